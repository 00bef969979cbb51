"""Design-based density and abundance for one survey: by stratum, overall, and by the values of other columns."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from transecta.abundance.counts import TransectCounts
from transecta.abundance.effort import encounters_of
from transecta.abundance.encounter import rate_variance
from transecta.abundance.notes import design_methods, design_warnings
from transecta.abundance.plan import EstimationPlan, Subset
from transecta.abundance.results import Amount, Amounts, DesignEstimates, Level, VarianceShares
from transecta.abundance.settings import Estimation
from transecta.abundance.variance import Densities, Separate, Shared, Uncertain
from transecta.arrays import Floats, Ints
from transecta.detection.fit import DetectionFit
from transecta.survey import Survey


@dataclass(frozen=True, eq=False, kw_only=True)
class Corrected:
    """A survey's sightings with their correction for detection."""

    survey: Survey
    """With only the sightings that were kept."""
    area: Floats
    """For each transect, in m²: covered, or effective."""
    weight: Floats
    """For each sighting: 1/p, or 1 where the areas are effective."""
    covariance: Floats
    df: float = math.inf
    weight_gradient: Floats | None = None
    area_gradient: Floats | None = None
    g: Floats | None = None

    @classmethod
    def of(cls, fit: DetectionFit) -> Self:
        """The conventional correction: 1/p on the covered area."""
        model = fit.model
        p, gradient = model.probability()
        return cls(
            survey=fit.survey,
            area=fit.covered_area,
            weight=1 / p,
            weight_gradient=-gradient / p[:, None] ** 2,
            covariance=model.covariance,
            df=model.df,
            g=model.curve(fit.survey.sightings.distance, model.data.profile)[0],
        )

    def tally(self, plan: EstimationPlan) -> TransectCounts:
        """With the transects in the plan's order, and their areas in the survey's unit."""
        survey, order = self.survey, plan.order
        scale = plan.fraction / survey.units.area_square_metres
        return TransectCounts(
            strata=len(survey.strata),
            cell=survey.transects.stratum[order],
            area=(self.area * scale)[order],
            transect=np.argsort(order)[survey.sightings.transect],
            size=survey.sightings.size,
            weight=self.weight,
            g=self.g,
            weight_gradient=self.weight_gradient,
            area_gradient=None if self.area_gradient is None else (self.area_gradient * scale[:, None])[order],
            covariance=self.covariance[None],
            df=np.array([self.df]),
        )


def design_estimates(
    corrected: Corrected, estimation: Estimation | None = None, *, confidence_level: float = 0.95
) -> DesignEstimates:
    """N = (A/a)·Σ sᵢ/pᵢ in each stratum, combined as the stratification says, with analytic variances."""
    plan = EstimationPlan.of(corrected.survey, estimation or Estimation())
    tally = corrected.tally(plan)
    whole, *levels = (_level(plan, tally, subset, confidence_level) for subset in plan.subsets)
    return DesignEstimates(
        individuals=whole.individuals,
        groups=whole.groups,
        encounters=whole.encounters,
        by={subset.label: level for subset, level in zip(plan.subsets[1:], levels, strict=True)},
        warnings=tuple(design_warnings(plan, whole, levels)),
        methods=design_methods(plan, confidence_level),
    )


def _level(plan: EstimationPlan, tally: TransectCounts, subset: Subset, level: float) -> Level:
    estimation, transects = plan.estimation, subset.transects[plan.order]
    tally = tally.select(transects, subset.sightings)
    variance = (plan.estimator, estimation.poisson_factor)
    groups = _multiplied(plan, tally.groups(*variance))
    individuals = _multiplied(plan, tally.individuals(*variance, estimation.group_size, estimation.pool_group_size))
    twins = None if plan.twins is None else plan.twins[plan.order][transects]
    sizes = tally.size if estimation.group_size == "observed" else 1.0
    both = [
        _amounts(plan, tally, densities, _overall(plan, tally, densities, size * tally.weight, twins), level)
        for densities, size in ((individuals, sizes), (groups, 1.0))
    ]
    encounters = encounters_of(plan, tally, plan.effort[plan.order][transects], level)
    return Level(levels=subset.levels, individuals=both[0], groups=both[1], encounters=encounters)


def _multiplied(plan: EstimationPlan, densities: Densities) -> Densities:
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
    )
    return densities.times(plan.factors, *errors)


def _overall(
    plan: EstimationPlan, tally: TransectCounts, densities: Densities, counted: Floats, twins: Ints | None
) -> Uncertain:
    """The density over all strata. `counted` is what each sighting adds to its transect's count."""
    weights = plan.weights(tally.over_transects(tally.efforts))
    weighted, surveyed = densities.times(weights), int(np.sum(weights > 0))
    errors = list(weighted.errors)
    if plan.estimation.stratification == "replicates" and surveyed > 1:
        # The spread between replicates holds every error that they do not share.
        spread = np.sum(weights * (densities.estimate - weighted.estimate.sum()) ** 2) / (surveyed - 1)
        errors = [error for error in errors if isinstance(error, Shared)]
        errors.append(Separate("encounter_rate", np.full((1, 1), spread), np.full((1, 1), surveyed - 1.0)))
    elif twins is not None:
        # Classes seen from the same transects rise and fall together, so their sum is taken transect by transect.
        totals = tally.over_transects(tally.per_transect(counted))[0]
        share = counted * (weighted.estimate[0] / np.where(totals > 0, totals, 1))[tally.cell[tally.transect]]
        first = np.sort(np.unique(twins, return_index=True)[1])
        sums = [np.bincount(twins, tally.per_transect(share**power)) for power in (1, 2)]
        count, squares = np.array(sums, float)[:, twins[first]]
        effort, poisson = tally.efforts[first], squares * plan.estimation.poisson_factor
        variance, df = rate_variance(plan.estimator, count, effort, np.zeros(len(first), int), 1, poisson=poisson)
        errors = [error for error in errors if error.source != "encounter_rate"]
        errors.append(Separate("encounter_rate", variance[None] * effort.sum() ** 2, df[None]))
    return replace(weighted, errors=tuple(errors)).summed()


def _amounts(
    plan: EstimationPlan, tally: TransectCounts, densities: Densities, overall: Uncertain, level: float
) -> Amounts:
    strata, unit = plan.survey.strata, plan.survey.units.area_square_metres
    surveyed, each = tally.over_transects()[0] > 0, densities.each()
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
