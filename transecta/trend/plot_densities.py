"""The totals of plots at several times, as the densities and errors that a series is fitted to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse.csgraph import connected_components

from transecta.abundance.contrasts import Totals
from transecta.abundance.covariance import JointDensities, JointError
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.variance import Source
from transecta.arrays import Bools, Floats, Ints
from transecta.plot_abundance.design import DesignBased, StratumTotals, is_per_plot
from transecta.plot_abundance.parts import Part
from transecta.trend.regression import own_variances
from transecta.trend.results import Variation
from transecta.trend.variation import count_variation

_ENDLESS = 1e12
"""The plots that stand in for a stratum of unknown size, so that it has no finite-population correction."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PlotDensities(JointDensities):
    """Each total is divided by the last size of its stratum. So the series follows the totals if strata are redrawn."""

    extent: Floats
    """That size, in the unit that densities are per; NaN where it is unknown."""
    room: Floats
    """By time and stratum, the plots that there is room for; NaN where unknown."""
    sampling: tuple[JointError, ...]
    """The errors that come from the choice of plots alone. `poisson` is a part of them."""

    @classmethod
    def of_plots(cls, plan: EstimationPlan, estimators: Sequence[DesignBased]) -> Self:
        """From the ratio estimator of each time."""
        room = np.array([one.sample.room for one in estimators])
        per_plot = any(is_per_plot(one.sample) for one in estimators)
        is_sized = (np.isfinite(room) | np.array([one.sample.number == 0 for one in estimators])).all(axis=0)
        estimators = [_endless(one, ~is_sized) for one in estimators]
        number, covered, extent, sightings, poisson, missed = np.stack([_sums(one, per_plot) for one in estimators], 1)
        last = extent[len(extent) - 1 - np.argmax(number[::-1] > 0, axis=0), np.arange(len(is_sized))]
        scale = np.divide(1, np.where(is_sized, last, extent), np.zeros(extent.shape), where=number > 0)
        found, both = StratumTotals.of(estimators), np.outer(scale, scale)
        df = np.maximum(np.array([one.sample.number for one in estimators]) - 1, 1).ravel()
        own, cells = found.sampling * both, np.arange(len(df))
        return cls(
            plan=plan,
            estimate=found.totals * scale,
            sightings=sightings,
            covered=covered,
            transects=number,
            poisson=poisson * scale**2,
            errors=(*_independent(own, df), _error("detection", cells, found.shared * both, np.full(len(df), np.inf))),
            sampling=tuple(_independent(own - np.diag((missed * scale**2).ravel()), df)),
            extent=np.where(is_sized, last, np.nan),
            room=np.where(is_sized, room, np.nan),
        )

    def totals(self, subsets: Sequence[int], strata: Bools) -> Floats:
        """Strata are weighted by their sizes or, if one of those is unknown, by what was searched in them."""
        weights = self.extent if self.area(strata) > 0 else self.covered[list(subsets)].sum(axis=0)
        coefficients = np.zeros((len(subsets), *self.estimate.shape))
        coefficients[np.arange(len(subsets)), list(subsets)] = np.where(strata, weights, 0) / weights[strata].sum()
        return coefficients.reshape(len(subsets), -1)

    def area(self, strata: Bools) -> float:
        """The size of these strata together."""
        return float(self.extent[strata].sum())

    @property
    def is_redrawn(self) -> bool:
        """Whether a stratum holds a different number of plots at some time."""
        room = np.ma.masked_invalid(np.where(self.transects > 0, self.room, np.nan))
        return bool((room.max(axis=0) > 1.001 * room.min(axis=0)).any())


def plot_variation(totals: Totals, time: Floats, visits: float, year_variance: float | None) -> Variation:
    """As `count_variation`, but as if the region were endless, and with the errors of sightability apart."""
    joint, seen = totals.joint, totals.density > 0
    assert isinstance(joint, PlotDensities)
    sampling = replace(joint, errors=joint.sampling)
    found = count_variation(replace(totals, joint=sampling), time, 1.0, year_variance)
    relative = totals.coefficients[seen] / totals.density[seen, None]
    if seen.sum() > 1:  # An error that all times share cancels in the rate, as far as it moves them alike.
        others = own_variances(time[seen], joint.covariance(relative) - sampling.covariance(relative))
    else:
        others = np.diag(joint.covariance(relative, "encounter_rate") - sampling.covariance(relative))
    room = float(np.where(totals.coefficients != 0, joint.room.ravel(), 0).sum(axis=1).mean())
    left = 1 - found.transects / room if room > 0 else 1.0
    grown = 1 / math.sqrt(left) if left > 1e-9 else 0.0
    return replace(
        found,
        visits=visits,
        visit_cv=found.visit_cv * grown,
        transect_cv=found.transect_cv * grown,
        transect_year_cv=found.transect_year_cv * grown,
        sampling_unit="plot",
        plots=max(room, found.transects) if room > 0 else None,
        sightability_cv=math.sqrt(max(visits * found.transects * float(others.mean()), 0.0)),
    )


def _endless(estimator: DesignBased, strata: Bools) -> DesignBased:
    sample = estimator.sample
    mean = sample.by_stratum(sample.area) / np.maximum(sample.number, 1) if sample.has_areas else np.nan
    room, extent = np.where(strata, _ENDLESS, sample.room), np.where(strata, _ENDLESS * mean, sample.extent)
    return replace(estimator, sample=replace(sample, room=room, extent=extent, is_listed=sample.is_listed & ~strata))


def _sums(estimator: DesignBased, per_plot: bool) -> Floats:
    """By stratum: plots, ground searched, its size, sightings, and the variances from chance and from missed groups."""
    sample, part = estimator.sample, Part.of(estimator.sample)
    counts, expansion, strata = sample.counts, estimator.expansion(part), np.arange(len(sample.room))
    area: Floats = np.ones(len(sample.area))
    if not per_plot:
        area = sample.area if sample.has_areas else (sample.extent / sample.room)[sample.stratum]
        area = area / counts.units.area_square_metres
    searched, factor = sample.by_stratum(area * part.of_units), estimator.scaling.factor
    extent = sample.weight * searched
    if not part.is_whole and per_plot == is_per_plot(sample):
        listed = np.array([estimator.extent(replace(part, strata=strata == at)) for at in strata])
        extent = np.where(listed > 0, listed, extent)
    size = counts.sightings.size[expansion.rows]
    sightings = np.bincount(expansion.unit, None if counts.of_groups else size, len(area)).astype(float)
    each = estimator.corrections.factor[expansion.rows] * (size if counts.of_groups else 1.0)
    poisson = sample.by_stratum(expansion.by_unit(each)) * (1 - sample.fraction) * (sample.weight * factor) ** 2
    missed = expansion.covariance(expansion).sightability * factor**2
    covered = sample.by_stratum(area * part.of_units * sample.visits)
    return np.array([sample.by_stratum(part.of_units), covered, extent, sample.by_stratum(sightings), poisson, missed])


def _independent(covariance: Floats, df: Floats) -> Iterator[JointError]:
    """Times and strata with no plot in common are independent, and each brings its own degrees of freedom."""
    count, group = connected_components(covariance != 0, directed=False)
    for cells in (np.flatnonzero(group == one) for one in range(count)):
        yield _error("encounter_rate", cells, covariance[np.ix_(cells, cells)], df[cells])


def _error(source: Source, cells: Ints, covariance: Floats, df: Floats) -> JointError:
    """An estimated covariance may give some sum a variance below 0. That is dropped, and each cell keeps its own."""
    sizes, directions = np.linalg.eigh(covariance) if covariance.any() else (np.zeros(1), np.zeros((len(cells), 1)))
    kept = sizes >= 1e-13 * np.abs(sizes).max()
    loadings = directions[:, kept] * np.sqrt(sizes[kept])
    scale = np.sqrt(np.diag(covariance).clip(0) / np.maximum(np.sum(loadings**2, axis=1), 1e-300))
    return JointError(source, cells, loadings * scale[:, None], df)
