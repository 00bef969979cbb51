"""The bootstrap over transects. Each replicate has a random stream of its own, so any split gives the same numbers."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from transecta import limits
from transecta.abundance.counts import TransectCounts
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import Amount, Amounts, BootstrapSummary, Counted, DesignEstimates
from transecta.abundance.settings import Bootstrap
from transecta.arrays import Floats, Ints
from transecta.detection.distances import Window
from transecta.detection.fit import DetectionFit
from transecta.detection.model import FittedModel
from transecta.detection.replicates import ReplicateFits, fit_replicates
from transecta.detection.settings import Candidate
from transecta.errors import AnalysisError, InputError
from transecta.estimates import Estimate

Piece = Mapping[str, NDArray[Any]]
"""Some replicates: `densities` as `Resamples.densities` gives them, `empty`, and optionally `model` names."""

_MAX_VALUES = 50_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Resamples:
    """Resampled surveys laid end to end. Each has as many transects in each stratum as the real one."""

    plan: EstimationPlan
    transects: Ints
    """By replicate and place: the transect drawn. Flattened, these are the slots."""
    sightings: Ints
    """The sightings that come with them."""
    slot: Ints
    """For each of those, the slot that it came with."""
    offsets: Ints
    """Where each replicate's sightings start."""
    factors: Floats
    """By replicate and stratum: the product of the redrawn multipliers."""
    repeats: Floats
    """By replicate and stratum: how often the stratum was drawn, where strata are replicates; otherwise 1."""

    @classmethod
    def draw(cls, plan: EstimationPlan, seed: int, replicates: range) -> Self:
        """Transects are drawn within their stratum, and within any value of a `by` column that divides them."""
        survey, multipliers = plan.survey, plan.estimation.multipliers
        ordered, start, size, source = _pools(plan)
        uniform, normal = np.empty((len(replicates), len(ordered))), np.empty((len(replicates), len(multipliers)))
        repeats, strata = np.ones((len(replicates), len(survey.strata))), np.unique(survey.transects.stratum)
        strata = strata[np.argsort(survey.strata.label[strata])]
        for row, replicate in enumerate(replicates):
            random = np.random.default_rng([seed, replicate])
            uniform[row], normal[row] = random.random(len(ordered)), random.standard_normal(len(multipliers))
            if plan.estimation.stratification == "replicates":
                repeats[row, strata] = random.multinomial(len(strata), np.full(len(strata), 1 / len(strata)))
        transects = ordered[start + (uniform[:, source] * size).astype(np.int64)]
        held = np.bincount(survey.sightings.transect, minlength=len(ordered))
        counts = held[transects.ravel()]
        slot = np.repeat(np.arange(transects.size), counts)
        position = np.arange(len(slot)) + ((held.cumsum() - held)[transects.ravel()] - counts.cumsum() + counts)[slot]
        # Multipliers are log-normal, with the mean and the standard error that were given.
        value, se, power = np.array([[one.estimate, one.se, one.power] for one in multipliers]).reshape(-1, 3).T
        spread = np.log1p((se / value) ** 2)
        logs = power * (np.log(value) - spread / 2 + np.sqrt(spread) * normal)
        return cls(
            plan=plan,
            transects=transects,
            sightings=np.argsort(survey.sightings.transect, kind="stable")[position],
            slot=slot,
            offsets=np.searchsorted(slot, np.arange(len(replicates) + 1) * len(ordered)),
            factors=np.exp(np.einsum("rm,mh->rh", logs, plan.applies.astype(float))),
            repeats=repeats,
        )

    def densities(self, area: Floats, weight: Floats, g: Floats | None = None) -> Floats:
        """By replicate, subset, individuals then groups, and stratum then overall, in the survey's units.

        `area` is each slot's in m², shaped as `transects`; `weight` and `g` are for each of `sightings`. A replicate
        with NaN among them has failed, and is NaN throughout.
        """
        plan, drawn = self.plan, self.transects.ravel()
        survey, estimation, (replicates, strata) = plan.survey, plan.estimation, self.factors.shape
        tally = TransectCounts(
            replicates=replicates,
            strata=strata,
            cell=(np.arange(replicates)[:, None] * strata + survey.transects.stratum[self.transects]).ravel(),
            area=area.ravel() * plan.fraction[drawn] / survey.units.area_square_metres,
            transect=self.slot,
            size=survey.sightings.size[self.sightings],
            weight=weight,
            g=g,
        )
        found = np.empty((replicates, len(plan.subsets), 2, strata + 1))
        for position, subset in enumerate(plan.subsets):
            part = tally.select(subset.transects[drawn], subset.sightings[self.sightings])
            individuals = part.individuals(None, 1.0, estimation.group_size, estimation.pool_group_size)
            each = np.stack([individuals.estimate, part.groups(None).estimate], axis=1) * self.factors[:, None]
            weights = plan.weights(part.over_transects(part.area) * self.repeats)
            overall = np.where(weights.sum(axis=1, keepdims=True) > 0, np.sum(each * weights[:, None], axis=2), np.nan)
            found[:, position] = np.concatenate([each, overall[..., None]], axis=2)
        found[np.isnan(tally.over_transects(tally.area + tally.per_transect(weight))).any(axis=1)] = np.nan
        return found


def check_bootstrap(plan: EstimationPlan, bootstrap: Bootstrap) -> None:
    """Refuse a bootstrap that is too large, or has nothing to resample."""
    limits.require("replicates", bootstrap.replicates, "Bootstrap replicates", "Ask for fewer.")
    if bootstrap.replicates * len(plan.subsets) * 2 * (len(plan.survey.strata) + 1) > _MAX_VALUES:
        raise InputError(
            f"The bootstrap would hold more than {_MAX_VALUES:,} estimates.",
            "Ask for fewer replicates, or fewer results `by` other columns.",
            field="bootstrap.replicates",
        )
    if _pools(plan)[2].max() < 2 and plan.estimation.stratification != "replicates":
        raise InputError(
            "No stratum has more than one transect, so there is nothing to resample.",
            "Leave `bootstrap` out.",
            field="bootstrap",
        )


def refit_piece(fit: DetectionFit, plan: EstimationPlan, bootstrap: Bootstrap, replicates: range) -> Piece:
    """Draw these replicates, refit the detection function to each, and estimate its densities."""
    drawn = Resamples.draw(plan, bootstrap.seed or 0, replicates)
    refits, names = refit(fit, bootstrap, drawn.sightings, drawn.offsets)
    return {
        "densities": drawn.densities(fit.covered_area[drawn.transects], 1 / refits.p, refits.g),
        "empty": np.diff(drawn.offsets) == 0,
        "model": names,
    }


def refit(
    fit: DetectionFit, bootstrap: Bootstrap, sightings: Ints, offsets: Ints, *, window: Window | None = None
) -> tuple[ReplicateFits, NDArray[np.str_]]:
    """The fits to resamples of the fit's own sightings, and each one's name: empty where it failed."""
    models = [model for model in fit.models if not model.data.fault] if bootstrap.choose_model else [fit.model]
    candidates = [model.data.candidate if bootstrap.choose_model else as_fitted(model) for model in models]
    refits = fit_replicates(
        window or fit.window,
        fit.survey.sightings.distance[sightings],
        offsets,
        candidates,
        profiles=[(model.data.design, model.data.profile[sightings]) for model in models],
        criterion=fit.detection.criterion,
        overdispersion=fit.overdispersion,
    )
    names = [
        candidates[chosen].name(refits.fits[chosen].terms[row]) if chosen >= 0 else ""
        for row, chosen in enumerate(refits.chosen)
    ]
    return refits, np.array(names, str)


def as_fitted(model: FittedModel) -> Candidate:
    """The model's candidate with its terms fixed at those that were chosen."""
    candidate = model.data.candidate
    orders = candidate.series_orders[: model.fits.terms[0]]
    return replace(candidate, orders=orders or None, adjustment=candidate.adjustment if orders else "none")


def summarise_bootstrap(
    plan: EstimationPlan, estimates: DesignEstimates, bootstrap: Bootstrap, pieces: Iterable[Piece], level: float
) -> tuple[BootstrapSummary, list[str], Floats]:
    """The summary, its warnings, and the densities of all replicates."""
    gathered = list(pieces)
    densities, empty = (np.concatenate([piece[name] for piece in gathered]) for name in ("densities", "empty"))
    names = Counter(str(name) for piece in gathered for name in piece.get("model", ()) if name)
    usable = densities[np.isfinite(densities[:, 0, 0, 0])]
    if len(usable) < 2:
        raise AnalysisError(
            f"A detection function could be fitted to only {len(usable)} of the {len(densities)} resamples. "
            "Use a simpler model, or leave `bootstrap` out."
        )
    whole, *levels = (
        Counted(
            individuals=_amounts(plan, counted.individuals, usable[:, position, 0], level),
            groups=_amounts(plan, counted.groups, usable[:, position, 1], level),
        )
        for position, counted in enumerate([estimates, *estimates.by.values()])
    )
    summary = BootstrapSummary(
        individuals=whole.individuals,
        groups=whole.groups,
        by=dict(zip(estimates.by, levels, strict=True)),
        replicates=len(densities),
        failed=len(densities) - len(usable),
        empty=int(empty.sum()),
        seed=bootstrap.seed or 0,
        models=dict(sorted(names.items(), key=lambda item: (-item[1], item[0]))),
    )
    return summary, _warnings(plan, summary, level), densities


def _pools(plan: EstimationPlan) -> tuple[Ints, Ints, Ints, Ints]:
    """The transects sorted by pool and label; for each place, its pool's start and size, and whose draw it uses."""
    survey = plan.survey
    stratum = np.unique(survey.strata.label.astype(str), return_inverse=True)[1][survey.transects.stratum]
    part = np.argmax([subset.transects for subset in plan.subsets[1:] or plan.subsets], axis=0)
    ordered = np.lexsort((survey.transects.label.astype(str), part, stratum))
    key = (stratum * len(plan.subsets) + part)[ordered]
    _, start, pool, size = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    source = np.arange(len(ordered))
    if plan.twins is not None:
        source = np.unique(plan.twins[ordered], return_index=True)[1][plan.twins[ordered]]
    return ordered, start[pool], size[pool], source


def _amounts(plan: EstimationPlan, point: Amounts, values: Floats, level: float) -> Amounts:
    columns = {label: h for h, label in enumerate(plan.survey.strata.label)}
    return Amounts(
        total=_amount(plan, point.total, values[:, -1], level, np.isin(list(columns), list(point.strata))),
        strata={
            label: _amount(plan, amount, values[:, columns[label]], level, np.arange(len(columns)) == columns[label])
            for label, amount in point.strata.items()
        },
    )


def _amount(plan: EstimationPlan, point: Amount, values: Floats, level: float, strata: NDArray[np.bool_]) -> Amount:
    """The percentiles are the (B + 1)α-th and (B + 1)(1 − α)-th of the B ordered values."""
    values = values[np.isfinite(values)]
    density = Estimate(point.density.estimate)
    if len(values) > 1:
        lower, upper = np.quantile(values, [0.5 - level / 2, 0.5 + level / 2], method="weibull")
        density = Estimate.between(density.estimate, float(values.std(ddof=1)), lower, upper)
    area = plan.total_area(strata) / plan.survey.units.area_square_metres
    return Amount(density=density, abundance=density.scaled(area) if area > 0 else None)


def _warnings(plan: EstimationPlan, summary: BootstrapSummary, level: float) -> list[str]:
    found, used = [], summary.replicates - summary.failed
    if summary.failed:
        effect = " With so many the intervals may mislead; try a simpler model." * (summary.failed > 0.05 * used)
        unsized = ", or no group had a size" * bool(np.isnan(plan.survey.sightings.size).any())
        found.append(
            f"In {summary.failed} of the {summary.replicates} resamples no detection function could be "
            f"fitted{unsized}; they were left out.{effect}"
        )
    total = summary.individuals.total.density
    if total.lower is not None and total.upper is not None and (total.se or 0) > total.upper - total.lower > 0:
        found.append(
            "A few resamples gave extreme estimates, and they dominate the bootstrap's standard error. Rely on its "
            "interval instead, and try a simpler model."
        )
    if summary.empty:
        found.append(f"{summary.empty} of the {summary.replicates} resamples had no sightings, and count as 0.")
    if (used + 1) * (1 - level) / 2 < 4.999:
        found.append(f"{used} resamples are too few for steady {100 * level:g}% percentiles. Ask for more.")
    if plan.estimator[0] in "SO":
        found.append("The bootstrap takes transects as placed at random, so it gains nothing from a systematic design.")
    _, start, size, _ = _pools(plan)
    strata = len(np.unique(plan.survey.transects.stratum))
    if len(np.unique(start)) > strata:
        found.append(
            "Transects were resampled within each value of `by`, so the bootstrap of the whole survey leaves out the "
            "differences between those values. That suits years; if chance decided how many transects each value has, "
            "as for a habitat, it is too narrow: take it from a run without `by`."
        )
    if plan.estimation.stratification == "replicates" and strata < 5:
        found.append(
            f"Resampling only {strata} replicate surveys understates the variance between them, so prefer the analytic "
            "interval for the overall estimate."
        )
    if size.min() < 5:
        found.append(
            "A stratum has fewer than 5 transects. Resampling so few understates their variance, and finds none for a "
            "single transect, so the bootstrap intervals are too narrow."
        )
    return found
