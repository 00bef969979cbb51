"""What was searched and seen, before any correction for detection."""

import math
from dataclasses import replace

import numpy as np

from transecta.abundance.counts import TransectCounts
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import Encounter, EncounterSummary
from transecta.abundance.variance import Densities, Uncertain
from transecta.arrays import Floats
from transecta.estimates import Estimate


def encounters_of(
    plan: EstimationPlan, counts: TransectCounts, share: Floats, effort: Floats, level: float
) -> EncounterSummary:
    """The effort and sightings of one survey, given each sighting's share and each transect's effort."""
    strata, unit = plan.survey.strata, plan.survey.units.area_square_metres
    seen = TransectCounts(
        strata=counts.strata, cell=counts.cell, area=effort, transect=counts.transect, size=counts.size, weight=share
    )
    sums = np.array(
        [counts.over_transects(values)[0] for values in (counts.area, effort, None, counts.per_transect(share))]
    )
    surveyed = sums[2] > 0
    rates = seen.groups(plan.estimator, plan.estimation.poisson_factor)
    sizes, pooled = (seen.expected_size("mean", pool) for pool in (False, True))
    rate, size = rates.each(), Densities(sizes[0], sizes[1:]).each()
    expected, expected_overall = _expected_sizes(plan, counts)
    each = {
        label: _encounter(
            strata.area[h] / unit,
            sums[:, h],
            rate.at((0, h), level),
            size.at((0, h), level),
            expected.at((0, h), level),
        )
        for h, label in enumerate(strata.label)
        if surveyed[h]
    }
    total = _encounter(
        plan.total_area(surveyed) / unit,
        sums.sum(axis=1),
        rates.total(sums[1] / sums[1].sum()).at((0,), level),
        Densities(pooled[0], pooled[1:]).each().at((0, 0), level),
        expected_overall.at((0,), level),
    )
    return EncounterSummary(total=total, strata=each)


def _expected_sizes(plan: EstimationPlan, counts: TransectCounts) -> tuple[Uncertain, Uncertain]:
    """Individuals over groups, by stratum and overall. That ratio E errs as does Σ (size − E)/p over Σ 1/p."""
    estimation, variance = plan.estimation, (plan.estimator, plan.estimation.poisson_factor)
    sizes = (estimation.group_size, estimation.pool_group_size)
    groups, individuals = counts.groups(None).estimate, counts.individuals(None, 1.0, *sizes).estimate

    def excess(ratio: Floats) -> Densities:
        if estimation.group_size == "observed":
            return replace(counts, size=counts.size - ratio[0, counts.cell[counts.transect]]).individuals(*variance)
        size, error = counts.expected_size(*sizes)
        return counts.groups(*variance).times(size - ratio, error)

    per_group = 1 / np.where(groups > 0, groups, np.inf)
    weights = plan.weights(counts.over_transects(counts.efforts)) * plan.factors
    weights = weights / (np.sum(weights * groups) or np.inf)
    each, overall = individuals * per_group, np.sum(weights * individuals, axis=1)
    return (
        replace(excess(each).times(per_group).each(), estimate=each),
        replace(excess(np.full(each.shape, overall[0])).total(weights), estimate=overall),
    )


def _encounter(area: float, sums: Floats, rate: Estimate, size: Estimate, expected: Estimate) -> Encounter:
    covered, effort, transects, n = sums.tolist()
    return Encounter(
        area=float(area) if area > 0 else None,
        covered_area=covered,
        effort=effort,
        n_transects=int(transects),
        n=math.ceil(n - 1e-6),
        encounter_rate=rate,
        mean_group_size=size if n else None,
        expected_group_size=expected if n else None,
    )
