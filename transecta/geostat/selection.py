"""Fitting each candidate model, validating it, and choosing one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from transecta.errors import AnalysisError
from transecta.geostat.covariance import Covariance, CovarianceSummary
from transecta.geostat.empirical import Bin
from transecta.geostat.factorisation import EXACT_SAMPLES
from transecta.geostat.least_squares import BinnedValues, fit_least_squares
from transecta.geostat.likelihood import group_rows
from transecta.geostat.parameters import CovarianceSettings
from transecta.geostat.predictors import GlobalKriging, LocalKriging, Prediction, TrendBasis
from transecta.geostat.reml import fit_reml
from transecta.geostat.samples import Samples
from transecta.geostat.settings import VariogramSettings
from transecta.geostat.validation import CrossValidation
from transecta.notices import Notice
from transecta.progress import Progress, within

_SCORE_MARGIN = 0.1
"""A least-squares fit whose validation log score is this much worse than the best one's is not chosen."""
_VALIDATED_SAMPLES = 10_000
_VALIDATION_NEIGHBOURS = 40


@dataclass(frozen=True, kw_only=True)
class VariogramCandidate:
    """One model that was tried."""

    model: str
    """Its name."""
    variogram: CovarianceSummary | None = None
    """Its parameters; null if it could not be fitted."""
    n_parameters: int
    """How many of them were estimated."""
    converged: bool = False
    """Whether the search for them ended at an optimum."""
    r_squared: float | None = None
    """The weighted share of the variation among the bins that its curve accounts for."""
    log_likelihood: float | None = None
    """The restricted log-likelihood, if it was fitted by REML."""
    aic: float | None = None
    """−2·log_likelihood + 2·n_parameters. It compares models with the same trend only."""
    approximation: str | None = None
    """`vecchia` if that likelihood is approximate."""
    cross_validation: CrossValidation | None = None
    """How well it predicts each sample from the others."""
    warnings: tuple[Notice, ...] = ()
    """What should be known of this fit, or why there is none."""


def fit_candidates(
    samples: Samples,
    bins: Sequence[Bin],
    settings: VariogramSettings,
    level: float,
    validate: bool,
    progress: Progress,
) -> tuple[VariogramCandidate, ...]:
    """Every candidate, the chosen one first. The fault of the first is raised if none can be fitted."""
    models, found, faults = settings.candidates(), [], []
    for at, model in enumerate(models):
        report = within(progress, at / len(models), (at + 1) / len(models))
        report(0, f"Fitting the {model.model} model")
        try:
            found.append(_fit(samples, bins, model, settings, level, validate or len(models) > 1, report))
        except AnalysisError as fault:
            faults.append(fault)
            why = Notice("candidate-failed", str(fault))
            found.append(VariogramCandidate(model=model.model, n_parameters=model.n_estimated(), warnings=(why,)))
    if len(faults) == len(models):
        raise faults[0]
    return _ranked(found, sum(one.n_pairs > 0 for one in bins))


def leave_one_out(samples: Samples, covariance: Covariance, level: float, progress: Progress) -> CrossValidation | None:
    """Each sample from the rest of its group. Of very many, some thousands are predicted from their neighbours."""
    groups = group_rows(samples.groups)
    exact = max(map(len, groups)) <= EXACT_SAMPLES and sum(len(rows) ** 3 for rows in groups) <= 4 * EXACT_SAMPLES**3
    residuals, stride = samples.residuals(), math.ceil(len(samples) / _VALIDATED_SAMPLES)
    taken, parts = [], []
    for at, rows in enumerate(groups):
        progress(at / len(groups), "Validating")
        xy, values, design = samples.positions[rows], samples.values[rows], samples.matrix[rows]
        if exact:
            taken.append(rows)
            parts.append(GlobalKriging(xy, values, TrendBasis(design)(design), covariance).leave_one_out())
        else:
            some = slice(None, None, stride)
            local = LocalKriging(xy, residuals[rows], design[:, :1], covariance, _VALIDATION_NEIGHBOURS)
            found = local.leave_one_out(rows=some)
            taken.append(rows[some])
            parts.append(found._replace(mean=found.mean + (values - residuals[rows])[some]))
    return CrossValidation.of(samples, np.concatenate(taken), Prediction(*np.hstack(parts)), level)


def _fit(
    samples: Samples,
    bins: Sequence[Bin],
    model: CovarianceSettings,
    settings: VariogramSettings,
    level: float,
    validate: bool,
    progress: Progress,
) -> VariogramCandidate:
    count, likelihood, approximation = model.n_estimated(), None, None
    warnings: tuple[Notice, ...] = ()
    if not count:
        covariance, converged = model.guess(1.0, 1.0), True
    elif settings.method == "reml":
        report = within(progress, 0, 0.9)
        reml = fit_reml(
            samples.positions, samples.values, samples.matrix, model, groups=samples.groups, progress=report
        )
        covariance, converged, warnings = reml.covariance, reml.converged, reml.warnings
        # The restricted likelihood depends on the trend's basis; other programs state it for the named columns.
        back = samples.design.named(*[np.eye(len(samples.design.names))] * 2)[0]
        likelihood = reml.log_likelihood + float(np.log(np.abs(back.diagonal())).sum())
        approximation = "vecchia" if reml.blocks.systems[0].method == "vecchia" else None
        del reml
    else:
        fit = fit_least_squares(bins, model, weights=settings.weights)
        covariance, converged, warnings = fit.covariance, fit.converged, fit.warnings
    if not converged:
        warnings += (
            Notice(
                "variogram-unsettled",
                "The search for the variogram's parameters did not converge. Give starts, or hold some of them.",
            ),
        )
    return VariogramCandidate(
        model=model.model,
        variogram=CovarianceSummary.of(covariance),
        n_parameters=count,
        converged=converged,
        r_squared=BinnedValues(bins).r_squared(settings.weights, covariance),
        log_likelihood=likelihood,
        aic=None if likelihood is None else 2 * (count - likelihood),
        approximation=approximation,
        cross_validation=leave_one_out(samples, covariance, level, within(progress, 0.9, 1)) if validate else None,
        warnings=warnings,
    )


def _ranked(candidates: list[VariogramCandidate], n_bins: int) -> tuple[VariogramCandidate, ...]:
    """By AIC, or by the weighted residual mean square. A curve can follow the bins closely and still krige badly
    (the Gaussian model with too small a nugget does), so one that validates clearly worse than the best goes last.
    """
    scores = [one.cross_validation.log_score for one in candidates if one.cross_validation]

    def rank(one: VariogramCandidate) -> tuple[bool, bool, bool, float]:
        if one.aic is not None:
            return False, False, not one.converged, one.aic
        poor = one.cross_validation is not None and one.cross_validation.log_score > min(scores) + _SCORE_MARGIN
        spare = n_bins - one.n_parameters
        misfit = (1 - one.r_squared) / spare if one.r_squared is not None and spare > 0 else math.inf
        return one.variogram is None, poor, not one.converged, misfit

    return tuple(sorted(candidates, key=rank))
