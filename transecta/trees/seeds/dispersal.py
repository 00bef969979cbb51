"""Seed dispersal from trees and traps, from layers to result."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from transecta.arrays import Bools, Floats
from transecta.errors import AnalysisError
from transecta.estimates import Estimate
from transecta.layers import Layer
from transecta.progress import Progress, silent, within
from transecta.ranking import akaike_weights, rank
from transecta.tables import Table
from transecta.trees.seeds import diagnostics
from transecta.trees.seeds.data import read_study
from transecta.trees.seeds.fitting import Fit, fit_model
from transecta.trees.seeds.importance import effective_size
from transecta.trees.seeds.model import FECUNDITY, SIZE, candidate_models
from transecta.trees.seeds.posterior import Draws, sample_posterior
from transecta.trees.seeds.profiles import DISTANCES, profile, quantities
from transecta.trees.seeds.results import POSTERIOR_MAPS, DispersalModel, Posterior, SeedDispersal
from transecta.trees.seeds.settings import SeedDispersalSettings


def fit_seed_dispersal(
    trees: Layer,
    traps: Layer,
    settings: SeedDispersalSettings | None = None,
    *,
    seed: int | None = None,
    progress: Progress = silent,
) -> SeedDispersal:
    """Estimate how many seeds trees shed and how far these travel, from the counts in seed traps.

    A trap of area a expects a·fecundity·Σ (dbh / mean dbh)^size_exponent·p(r) seeds, where p is the dispersal kernel
    and the sum is over the trees at their distances r. Each model is fitted, and the one of lowest AIC gives the
    estimates.

    Parameters
    ----------
    trees : Layer
        A layer with a point for each tree, and its diameter where size is to matter.
    traps : Layer
        A layer with a point for each trap, and its count of seeds.
    settings : SeedDispersalSettings | None, optional
        The columns to read, the kernels and count distributions to compare, and the method of estimation.
    seed : int | None, optional
        The seed of the random numbers for importance sampling. By default a new one is drawn.
    progress : Progress, optional
        A function that is called now and then with the fraction done and a message.

    Returns
    -------
    SeedDispersal
        The parameters and the dispersal distances with their intervals, and the comparison of the models.

    References
    ----------
    Clark, J. S., Silman, M., Kern, R., Macklin, E. and HilleRisLambers, J. (1999). Seed dispersal near and far:
    patterns across temperate and tropical forests. Ecology 80, 1475-1494.

    Näther, W. and Wälder, K. (2003). Experimental design and statistical inference for cluster point processes, with
    applications to the fruit dispersion of anemochorous forest trees. Biometrical Journal 45, 1006-1022.

    Ribbens, E., Silander, J. A. and Pacala, S. W. (1994). Seedling recruitment in forests: calibrating models to
    predict patterns of tree seedling dispersion. Ecology 75, 1794-1806.

    Wagner, S., Wälder, K., Ribbens, E. and Zeibig, A. (2004). Directionality in fruit dispersal models for anemochorous
    forest trees. Ecological Modelling 179, 487-498.
    """
    settings = settings or SeedDispersalSettings()
    study = read_study(trees, traps, settings)
    models, sampled = candidate_models(study, settings), settings.method == "importance-sampling"
    fitting = within(progress, 0, 0.3 if sampled else 1)
    steps = np.linspace(0, 0.5, len(models) + 1)
    fits = [fit_model(model, within(fitting, *steps[at : at + 2])) for at, model in enumerate(models)]
    fits = [fits[at] for at in rank([fit.aic for fit in fits])]
    if fits[0].model.expected(fits[0].x)[study.count > 0].min() < 1e-200:
        raise AnalysisError(
            "Some traps hold seed that, by the kernel, no tree could have sent there. "
            "Free the parameters that are fixed, or check the positions.",
            code="not-estimable",
        )
    profiles = profile(fits[0], settings.confidence_level, within(fitting, 0.5, 1))
    fits[0] = fit = profiles.fit
    fitted = fit.model.expected(fit.x)
    residual = (study.count - fitted) / np.sqrt(fit.model.counts(fit.x).variance(fitted))
    columns = {"fitted": fitted, "residual": residual}
    draws = sample_posterior(fit, settings, seed, within(progress, 0.3, 0.95)) if sampled else None
    if draws:
        columns["fitted_posterior"] = _mean_fitted(draws, partial(progress, 0.95, "Averaging over the posterior"))
    result = SeedDispersal(
        kernel=fit.model.kernel.name,
        family=fit.model.family,
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        **_arranged(profiles.estimates),
        **_agreement(study.count, fitted),
        overdispersion=float(residual @ residual / (len(residual) - len(fit.model.free))),
        models=_compared(fits),
        posterior=_posterior(draws, columns["fitted_posterior"], settings) if draws else None,
        mean_dbh=study.mean_dbh,
        n_trees=len(study.trees),
        n_traps=len(study.count),
        n_seeds=int(study.count.sum()),
        reach=study.reach,
        warnings=list(study.warnings),
        trees=_trees(trees, fit),
        traps=_traps(traps, trees, study.counted, columns),
        settings=settings,
        _fits=fits,
        _draws=list(draws.resampled(POSTERIOR_MAPS)) if draws else [],
    )
    result.warnings.extend(diagnostics.warnings(result, profiles, draws))
    return result


def _arranged(estimates: dict[str, Estimate | None]) -> dict[str, Any]:
    parameters = {name: estimate for name, estimate in estimates.items() if name not in DISTANCES}
    return {"parameters": parameters, **{name: estimates[name] for name in DISTANCES}}


def _agreement(count: Floats, fitted: Floats) -> dict[str, Any]:
    varied, sloped = np.ptp(count) > 0, np.ptp(fitted) > 1e-9 * fitted.max()
    return {
        "explained_variance": float(1 - np.mean((count - fitted) ** 2) / count.var()) if varied else None,
        "correlation": float(np.corrcoef(count, fitted)[0, 1]) if varied and sloped else None,
    }


def _compared(fits: list[Fit]) -> list[DispersalModel]:
    rows = []
    for fit, weight in zip(fits, akaike_weights([fit.aic for fit in fits])[1], strict=True):
        mean, median = (math.exp(quantities(fit.model, fit.x)[name]) for name in ("mean_distance", "median_distance"))
        rows.append(
            DispersalModel(
                kernel=fit.model.kernel.name,
                family=fit.model.family,
                chosen=fit is fits[0],
                n_parameters=len(fit.model.free),
                log_likelihood=fit.log_likelihood,
                aic=fit.aic,
                delta=fit.aic - fits[0].aic,
                weight=float(weight),
                mean_distance=mean if math.isfinite(mean) else None,
                median_distance=median,
                converged=fit.maxima[0].converged,
            )
        )
    return rows


def _mean_fitted(draws: Draws, tick: Callable[[], None]) -> Floats:
    total, chosen = np.zeros(len(draws.model.study.count)), draws.resampled(400)
    for x in chosen:
        tick()
        total += draws.model.expected(x)
    return total / len(chosen)


def _posterior(draws: Draws, fitted: Floats, settings: SeedDispersalSettings) -> Posterior:
    values = draws.values()
    return Posterior(
        **_arranged(
            {name: draws.summarise(name, column, settings.confidence_level) for name, column in values.items()}
        ),
        means={name: draws.mean(column) for name, column in values.items()},
        **_agreement(draws.model.study.count, fitted),
        draws=settings.draws,
        effective_sample_size=effective_size(draws.weights),
        prior=draws.prior,
    )


def _trees(trees: Layer, fit: Fit) -> Table:
    table, seeds = trees.table(), np.exp(fit.x[FECUNDITY] + fit.x[SIZE] * fit.model.study.log_size)
    return Table(table.data.assign(fitted_seeds=seeds), table.geometry, table.frame, table.units)


def _traps(traps: Layer, trees: Layer, counted: Bools, columns: dict[str, Floats]) -> Table:
    added = np.full((len(columns), len(counted)), np.nan)
    added[:, counted] = list(columns.values())
    data = traps.table().data.assign(**dict(zip(columns, added, strict=True)))
    return Table(data, traps.geometries(trees.frame), trees.frame, traps.table().units)
