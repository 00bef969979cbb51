"""Design-based density and abundance for one survey: by stratum, overall, and by the values of other columns."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.abundance.clustering import clustering_warnings
from transecta.abundance.counts import TransectCounts
from transecta.abundance.effort import encounters_of
from transecta.abundance.encounter import rate_variance
from transecta.abundance.notes import design_methods, design_warnings
from transecta.abundance.plan import EstimationPlan, Subset
from transecta.abundance.results import Amount, Amounts, DesignEstimates, Level, VarianceShares
from transecta.abundance.settings import Estimation
from transecta.abundance.variance import Densities, Separate, Shared, Uncertain
from transecta.arrays import Floats, Ints
from transecta.detection.correction import Correction
from transecta.survey import Survey


def design_estimates(
    survey: Survey, correction: Correction, estimation: Estimation | None = None, *, confidence_level: float = 0.95
) -> DesignEstimates:
    """N = (A/a)·Σ sᵢ/pᵢ in each stratum, combined as the stratification says, with analytic variances."""
    plan = EstimationPlan.of(survey, estimation or Estimation())
    counts = survey_counts(plan, correction)
    whole, *levels = (_level(plan, counts, subset, confidence_level) for subset in plan.subsets)
    return DesignEstimates(
        individuals=whole.individuals,
        groups=whole.groups,
        encounters=whole.encounters,
        by={subset.label: level for subset, level in zip(plan.subsets[1:], levels, strict=True)},
        warnings=(
            *design_warnings(plan, whole, levels),
            *clustering_warnings(survey, correction.weight, whole.individuals.total),
        ),
        methods=design_methods(plan, confidence_level),
    )


def survey_counts(plan: EstimationPlan, correction: Correction) -> TransectCounts:
    """The corrected sightings on each row of the effort, in the order on the ground and in the survey's units."""
    survey, correction = plan.survey, plan.multiplied(correction)
    order, scale, gradient = plan.order, plan.fraction / survey.units.area_square_metres, correction.area_gradient
    gradient = None if gradient is None else (gradient * scale[:, None])[order]
    return TransectCounts(
        strata=len(survey.strata),
        cell=survey.transects.stratum[order],
        transect=np.argsort(order)[survey.sightings.transect],
        size=survey.sightings.size,
        **vars(replace(correction, area=(correction.area * scale)[order], area_gradient=gradient)),
    )


def subset_counts(plan: EstimationPlan, counts: TransectCounts, subset: Subset) -> tuple[TransectCounts, Ints]:
    """A subset's counts with the visits to each transect added up, and a row of the effort for each transect."""
    transects = subset.transects[plan.order]
    rows = plan.order[transects]
    unit = pd.factorize(plan.survey.transects.unit[rows])[0]
    return counts.select(transects, subset.sightings).merged(unit), rows[np.unique(unit, return_index=True)[1]]


def _level(plan: EstimationPlan, counts: TransectCounts, subset: Subset, level: float) -> Level:
    estimation, (counts, rows) = plan.estimation, subset_counts(plan, counts, subset)
    variance = (plan.estimator, estimation.poisson_factor)
    groups = with_multipliers(plan, counts.groups(*variance))
    individuals = with_multipliers(
        plan, counts.individuals(*variance, estimation.group_size, estimation.pool_group_size)
    )
    twins = None if plan.twins is None else plan.twins[rows]
    sizes = counts.size if estimation.group_size == "observed" else 1.0
    both = [
        _amounts(plan, counts, densities, _overall(plan, counts, densities, size * counts.weight, twins), level)
        for densities, size in ((individuals, sizes), (groups, 1.0))
    ]
    sightings = plan.survey.sightings
    share = sightings.share[subset.sightings & subset.transects[sightings.transect]]
    unit = plan.survey.transects.unit
    effort = np.bincount(unit, plan.effort * subset.transects)[unit[rows]].astype(float)
    encounters = encounters_of(plan, counts, share, effort, level)
    return Level(levels=subset.levels, individuals=both[0], groups=both[1], encounters=encounters)


def with_multipliers(plan: EstimationPlan, densities: Densities) -> Densities:
    """Each multiplier is one parameter, shared by the strata that it applies to."""
    multipliers = plan.estimation.multipliers
    errors = (
        Shared(
            "multipliers",
            (plan.factors * applies).reshape(1, -1, 1),
            np.full((1, 1, 1), (one.se / one.estimate) ** 2),
            np.array([one.df or math.inf]),
        )
        for one, applies in zip(multipliers, plan.applies, strict=True)
        if applies.any()
    )
    return densities.times(plan.factors, *errors)


def _overall(
    plan: EstimationPlan, counts: TransectCounts, densities: Densities, counted: Floats, twins: Ints | None
) -> Uncertain:
    """The density over all strata. `counted` is what each sighting adds to its transect's count."""
    weights = plan.weights(counts.over_transects(counts.efforts))
    weighted, surveyed = densities.times(weights), int(np.sum(weights > 0))
    errors = list(weighted.errors)
    if plan.estimation.stratification == "replicates" and surveyed > 1:
        # The spread between replicates holds every error that they do not share.
        spread = np.sum(weights * (densities.estimate - weighted.estimate.sum()) ** 2) / (surveyed - 1)
        errors = [error for error in errors if isinstance(error, Shared) and not _of_one_stratum(error)]
        errors.append(Separate("encounter_rate", np.full((1, 1), spread), np.full((1, 1), surveyed - 1.0)))
    elif twins is not None:
        # Classes seen from the same transects rise and fall together, so their sum is taken transect by transect.
        totals = counts.over_transects(counts.per_transect(counted))[0]
        share = counted * (weighted.estimate[0] / np.where(totals > 0, totals, 1))[counts.cell[counts.transect]]
        first = np.sort(np.unique(twins, return_index=True)[1])
        sums = [np.bincount(twins, counts.per_transect(share**power)) for power in (1, 2)]
        count, squares = np.array(sums, float)[:, twins[first]]
        effort, poisson = counts.efforts[first], squares * plan.estimation.poisson_factor
        variance, df = rate_variance(plan.estimator, count, effort, np.zeros(len(first), int), 1, poisson=poisson)
        errors = [error for error in errors if error.source != "encounter_rate"]
        errors.append(Separate("encounter_rate", variance[None] * effort.sum() ** 2, df[None]))
    return replace(weighted, errors=tuple(errors)).summed()


def _of_one_stratum(error: Shared) -> bool:
    """Whether it is the error of a detection function, or of proportions, that only one stratum has."""
    return error.source in ("detection", "identification") and np.count_nonzero(error.gradient.any(axis=2)) == 1


def _amounts(
    plan: EstimationPlan, counts: TransectCounts, densities: Densities, overall: Uncertain, level: float
) -> Amounts:
    strata, unit = plan.survey.strata, plan.survey.units.area_square_metres
    surveyed, each = counts.over_transects()[0] > 0, densities.each()
    return Amounts(
        total=_amount(overall, (0,), plan.total_area(surveyed) / unit, level),
        strata={strata.label[h]: _amount(each, (0, h), strata.area[h] / unit, level) for h in surveyed.nonzero()[0]},
    )


def _amount(found: Uncertain, at: tuple[int, ...], area: float, level: float) -> Amount:
    variance, df = float(found.variance[at]), float(found.df[at])
    density = found.at(at, level)
    shares = {str(source): float(part[at]) / variance for source, part in found.parts.items() if variance > 0}
    return Amount(
        density=density,
        abundance=density.scaled(float(area)) if area > 0 else None,
        df=df if df < 1e9 else None,
        variance_shares=VarianceShares(**shares) if shares else None,
    )
