"""The bootstrap of design-based estimates: transects are resampled, detection refitted and multipliers redrawn."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from transecta import limits
from transecta.abundance.counts import TransectCounts
from transecta.abundance.own_multipliers import own_multipliers
from transecta.abundance.plan import EstimationPlan, Subset
from transecta.abundance.results import Amount, Amounts, BootstrapSummary, Counted, DesignEstimates
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.arrays import Bools, Floats, Ints
from transecta.columns import varies_by_visit
from transecta.detection.correction import Correction
from transecta.detection.fitted_by_value import Reported, functions
from transecta.detection.interface import FittedDetection
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.progress import Progress
from transecta.resampling import Piece, Resamples, Resampling, percentile_estimate
from transecta.survey import Survey

_MAX_VALUES = 50_000_000
_PIECE_WORK = 4_000_000
"""Roughly a second's work, counted in sightings for the cheapest model."""


@dataclass(frozen=True, eq=False)
class Draws:
    """All that is random in some replicates. Each has as many transects in each stratum as the real survey."""

    plan: EstimationPlan
    resamples: Resamples
    factors: Floats
    """By replicate and stratum: the product of the redrawn multipliers that scale its whole density."""
    sighting_factors: Floats
    """For each sighting that was drawn: the product of the redrawn multipliers whose `where` it meets."""
    repeats: Floats
    """By replicate and stratum: how often the stratum was drawn, where strata are replicates; otherwise 1."""

    @classmethod
    def of(cls, plan: EstimationPlan, streams: Sequence[np.random.Generator]) -> Self:
        """Transects are drawn with all their visits, within their stratum and any `by` value that holds them whole."""
        survey, multipliers = plan.survey, plan.estimation.multipliers
        ordered, start, size, source = _pools(plan)
        uniform, normal = np.empty((len(streams), len(ordered))), np.empty((len(streams), len(multipliers)))
        repeats, strata = np.ones((len(streams), len(survey.strata))), np.unique(survey.transects.stratum)
        strata = strata[np.argsort(survey.strata.label[strata])]
        for row, random in enumerate(streams):
            uniform[row], normal[row] = random.random(len(ordered)), random.standard_normal(len(multipliers))
            if plan.estimation.stratification == "replicates":
                repeats[row, strata] = random.multinomial(len(strata), np.full(len(strata), 1 / len(strata)))
        resamples = Resamples.of(survey, ordered[start + (uniform[:, source] * size).astype(np.int64)])
        # Multipliers are log-normal, with the mean and the standard error that were given.
        value, se, power = np.array([[one.estimate, one.se, one.power] for one in multipliers]).reshape(-1, 3).T
        spread = np.log1p((se / value) ** 2)
        logs = power * (np.log(value) - spread / 2 + np.sqrt(spread) * normal)
        for one, fitted in own_multipliers(survey, multipliers).items():  # Those with data are estimated again.
            logs[:, multipliers.index(one)] = -np.log([fitted.redrawn(random) for random in streams])
        factors, own = np.exp(np.einsum("rm,mh->rh", logs, plan.applies.astype(float))), np.zeros(len(resamples.slot))
        for drawn, scope in zip(logs.T, plan.scopes, strict=True):
            if scope.multiplier.where:
                own += drawn[resamples.replicate] * scope.sightings[resamples.sightings]
        return cls(plan, resamples, factors, np.exp(own), repeats)

    def densities(self, correction: Correction) -> Floats:
        """By replicate, subset, individuals then groups, and stratum then overall, in the survey's units.

        A replicate with NaN among its areas or weights has failed, and is NaN throughout.
        """
        plan, resamples, drawn = self.plan, self.resamples, self.resamples.transects.ravel()
        survey, estimation, (replicates, strata) = plan.survey, plan.estimation, self.factors.shape
        area = np.where(resamples.present.ravel(), correction.area, 0.0)
        counts = TransectCounts(
            replicates=replicates,
            strata=strata,
            cell=(np.arange(replicates)[:, None] * strata + survey.transects.stratum[resamples.transects]).ravel(),
            area=area * plan.fraction[drawn] / survey.units.area_square_metres,
            transect=resamples.slot,
            size=survey.sightings.size[resamples.sightings],
            weight=correction.weight * self.sighting_factors,
            g=correction.g,
        )
        found = np.empty((replicates, len(plan.subsets), 2, strata + 1))
        for position, subset in enumerate(plan.subsets):
            part = counts.select(subset.transects[drawn], subset.sightings[resamples.sightings])
            individuals = part.individuals(None, 1.0, estimation.group_size, estimation.pool_group_size)
            each = np.stack([individuals.estimate, part.groups(None).estimate], axis=1) * self.factors[:, None]
            weights = plan.weights(part.over_transects(part.area) * self.repeats)
            overall = np.where(weights.sum(axis=1, keepdims=True) > 0, np.sum(each * weights[:, None], axis=2), np.nan)
            if position and survey.transects.visit is not None:  # No transect that was drawn may have had these visits.
                each = np.where(part.over_transects(part.area)[:, None] > 0, each, np.nan)
            found[:, position] = np.concatenate([each, overall[..., None]], axis=2)
        found[np.isnan(counts.over_transects(counts.area + counts.per_transect(counts.weight))).any(axis=1)] = np.nan
        return found


def check_bootstrap(plan: EstimationPlan, bootstrap: Bootstrap) -> None:
    """Refuse a bootstrap that is too large, or has nothing to resample."""
    limits.require("replicates", bootstrap.replicates, "Bootstrap replicates", "Ask for fewer.")
    if bootstrap.replicates * len(plan.subsets) * 2 * (len(plan.survey.strata) + 1) > _MAX_VALUES:
        raise InputError(
            f"The bootstrap would hold more than {_MAX_VALUES:,} estimates.",
            "Ask for fewer replicates, or fewer results `by` other columns.",
            field="bootstrap.replicates",
            code="past-limit",
        )
    if _pools(plan)[2].max() < 2 and plan.estimation.stratification != "replicates":
        raise InputError(
            "No stratum has more than one transect, so there is nothing to resample.",
            "Leave `bootstrap` out.",
            field="bootstrap",
            code="too-few-data",
        )


def piece_size(survey: Survey, detection: Detection, estimation: Estimation, bootstrap: Bootstrap) -> int:
    """How many replicates take about a second, judged without fitting."""
    costs = [
        (9 if one.has_shape else 1) * (1 + 3 * len(one.series_orders[:3])) * (8 if one.covariates else 1)
        for one in detection.all_models
    ]
    cost = (sum(costs) if bootstrap.chooses(detection) else max(costs)) + 2 + 10 * len(estimation.by)
    return min(max(_PIECE_WORK // (cost * (len(survey.sightings) + 100) + len(survey.transects)), 1), 2000)


def chooses_again(bootstrap: Bootstrap, reported: Reported) -> bool:
    """Whether each resample chooses its models afresh. If one function does, all do."""
    return any(bootstrap.chooses(one.detection) for one in functions(reported).values())


def density_resampling(
    fitted: FittedDetection, estimation: Estimation, bootstrap: Bootstrap, subsets: tuple[Subset, ...] = ()
) -> Resampling:
    """The bootstrap whose statistic is `Draws.densities`, of these subsets or else of those that `by` gives."""
    plan, fit = EstimationPlan.of(fitted.survey, estimation), fitted.reported
    plan = replace(plan, subsets=subsets or plan.subsets)
    check_bootstrap(plan, bootstrap)
    return Resampling(
        statistic=partial(_resampled_densities, fitted, plan, chooses_again(bootstrap, fit)),
        replicates=bootstrap.replicates,
        seed=bootstrap.seed or 0,
        at_once=min(piece_size(fitted.survey, fit.detection, estimation, bootstrap), fit.most_resamples),
    )


def bootstrap_estimates(
    fitted: FittedDetection,
    estimation: Estimation,
    estimates: DesignEstimates,
    bootstrap: Bootstrap,
    pieces: Iterable[Piece],
    progress: Progress,
) -> tuple[BootstrapSummary, list[Notice], Floats]:
    """The summary, its warnings, and the densities of all replicates, of which `pieces` may hold the first."""
    plan, level = EstimationPlan.of(fitted.survey, estimation), fitted.reported.confidence_level
    found = density_resampling(fitted, estimation, bootstrap).finish(pieces, progress)
    whole, *levels = (
        Counted(
            individuals=_amounts(plan, counted.individuals, found.usable[:, position, 0], level),
            groups=_amounts(plan, counted.groups, found.usable[:, position, 1], level),
        )
        for position, counted in enumerate([estimates, *estimates.by.values()])
    )
    summary = BootstrapSummary(
        individuals=whole.individuals,
        groups=whole.groups,
        by=dict(zip(estimates.by, levels, strict=True)),
        replicates=len(found.values),
        failed=found.failed,
        empty=found.empty,
        seed=bootstrap.seed or 0,
        models=found.models,
    )
    unsized = ", or no group had a size" if np.isnan(plan.survey.sightings.size).any() else ""
    unsized += ", or the marked signs gave no mean life" if plan.survey.signs else ""
    warnings = found.warnings(whole.individuals.total.density, level, f"no detection function could be fitted{unsized}")
    return summary, [*warnings, *design_warnings(plan)], found.values


def _resampled_densities(
    fitted: FittedDetection, plan: EstimationPlan, choose_model: bool, streams: Sequence[np.random.Generator]
) -> Piece:
    draws = Draws.of(plan, streams)
    correction, names = fitted.refit(draws.resamples, choose_model)
    empty = np.bincount(draws.resamples.replicate, minlength=len(streams)) == 0
    return {"densities": draws.densities(correction), "empty": empty, "model": names}


def _pools(plan: EstimationPlan) -> tuple[Ints, Ints, Ints, Ints]:
    """The transects sorted by pool and label; for each place, its pool's start and size, and whose draw it uses."""
    survey, first = plan.survey, plan.survey.transects.first_rows
    stratum = np.unique(survey.strata.label.astype(str), return_inverse=True)[1][survey.transects.stratum[first]]
    subsets = plan.subsets[1:] or plan.subsets
    whole = [name for name in plan.estimation.by if not varies_by_visit(survey, name)]
    values = [tuple(subset.levels[name] for name in whole) for subset in subsets]
    part = np.array([values.index(one) for one in values])[np.argmax([one.transects[first] for one in subsets], axis=0)]
    ordered = np.lexsort((survey.transects.label[first].astype(str), part, stratum))
    key = (stratum * len(plan.subsets) + part)[ordered]
    _, start, pool, size = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    source = np.arange(len(ordered))
    if plan.twins is not None:
        twins = plan.twins[first][ordered]
        source = np.unique(twins, return_index=True)[1][twins]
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


def _amount(plan: EstimationPlan, point: Amount, values: Floats, level: float, strata: Bools) -> Amount:
    density = percentile_estimate(point.density.estimate, values, level)
    area = plan.total_area(strata) / plan.survey.units.area_square_metres
    return Amount(density=density, abundance=density.scaled(area) if area > 0 else None)


def design_warnings(plan: EstimationPlan) -> Iterator[Notice]:
    """Where resampling transects does not suit the design."""
    if plan.estimator[0] in "SO":
        yield Notice(
            "bootstrap-limited",
            "The bootstrap takes transects as placed at random, so it gains nothing from a systematic design.",
        )
    _, start, size, _ = _pools(plan)
    strata = len(np.unique(plan.survey.transects.stratum))
    if len(np.unique(start)) > strata:
        yield Notice(
            "bootstrap-limited",
            "Transects were resampled within each value of `by`, so the bootstrap of the whole survey leaves out "
            "the differences between those values. That suits years; if chance decided how many transects each "
            "value has, as for a habitat, it is too narrow: take it from a run without `by`.",
        )
    if plan.estimation.stratification == "replicates" and strata < 5:
        yield Notice(
            "bootstrap-limited",
            f"Resampling only {strata} replicate surveys understates the variance between them, so prefer the "
            "analytic interval for the overall estimate.",
        )
    if size.min() < 5:
        yield Notice(
            "bootstrap-limited",
            "A stratum has fewer than 5 transects. Resampling so few understates their variance, and finds none "
            "for a single transect, so the bootstrap intervals are too narrow.",
        )
