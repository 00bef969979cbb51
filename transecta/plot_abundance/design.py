"""Design-based estimates: the totals of a sample for any part of the region, and their covariance between samples."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from transecta.abundance.multipliers import scopes
from transecta.abundance.own_multipliers import own_multipliers
from transecta.abundance.settings import Multiplier
from transecta.arrays import Floats
from transecta.counts import Counts
from transecta.estimates import Estimate, satterthwaite
from transecta.plot_abundance.expansion import Expansion
from transecta.plot_abundance.parts import Part
from transecta.plot_abundance.results import PlotAmount, PlotAmounts, VarianceParts
from transecta.plot_abundance.sample import Sample
from transecta.plot_abundance.sightability import Corrections


@dataclass(frozen=True, eq=False)
class Scaling:
    """What the multipliers do to each stratum."""

    multipliers: tuple[Multiplier, ...]
    factor: Floats
    errors: Floats
    """For each multiplier, its relative error in each stratum."""
    df: Floats

    @classmethod
    def of(cls, counts: Counts, given: Sequence[Multiplier]) -> Self:
        """With the mean life of the survey's marked signs, if it has any."""
        every = (*given, *own_multipliers(counts, given))
        found, shape = scopes(counts, every), (len(every), len(counts.strata))
        factors = np.reshape([np.where(one.strata, one.factor, 1) for one in found], shape)
        errors = np.reshape([one.strata * math.sqrt(one.variance[0, 0]) for one in found], shape)
        return cls(every, factors.prod(axis=0), errors, np.array([one.df for one in found]))


@dataclass(frozen=True, eq=False)
class DesignBased:
    """The ratio estimator for one sample."""

    sample: Sample
    corrections: Corrections
    scaling: Scaling
    level: float

    def expansion(self, part: Part, animals: Floats | None = None) -> Expansion:
        """Of the animals in a part, or of another number that each sighting has."""
        sightings = self.sample.counts.sightings
        share = np.append(part.of_units, 0)[self.sample.unit_of_row[sightings.transect]]
        return Expansion(
            self.sample, self.corrections, share * np.nan_to_num(sightings.size if animals is None else animals)
        )

    def amounts(self, zones: Mapping[str, Floats]) -> PlotAmounts:
        """Overall, in each stratum that has counts, and in each zone."""
        whole, labels = Part.of(self.sample), self.sample.counts.strata.label
        counted = _Counted.of(self, whole)
        return PlotAmounts(
            total=counted.amount(whole),
            strata={
                labels[at]: counted.amount(replace(whole, strata=labels == labels[at]))
                for at in np.flatnonzero(whole.strata)
            },
            zones={
                name: _Counted.of(self, part := Part.of(self.sample, share)).amount(part)
                for name, share in zones.items()
            },
        )

    def ratio(self, numerator: Floats, denominator: Floats) -> Estimate | None:
        """Of two totals over the region. Multipliers scale both, and are left out."""
        sample, part = self.sample, Part.of(self.sample)
        above, below = (self.expansion(part, one).totals.sum() for one in (numerator, denominator))
        if not below > 0 or (part.strata.sum() > 1 and np.isnan(sample.room[part.strata]).any()):
            return None
        residual = self.expansion(part, numerator - above / below * denominator)
        parts = residual.covariance(residual)
        df = satterthwaite(
            [*parts.sampling.clip(0), parts.sightability.sum() + parts.model.sum()],
            [*np.maximum(sample.number - 1, 1), np.inf],
        )
        return Estimate.lognormal(above / below, parts.matrix.sum() / below**2, self.level, float(df))

    def extent(self, part: Part) -> float:
        """A part's size in the unit that densities are per; NaN where it has to be estimated."""
        sample, counts = self.sample, self.sample.counts
        per_stratum = sample.room if is_per_plot(sample) else sample.extent / counts.units.area_square_metres
        if part.is_whole:
            return float(per_stratum[part.strata].sum())
        if part.of_plots is None or not sample.is_listed[part.strata].all():
            return math.nan
        stratum = pd.Index(counts.strata.label).get_indexer(counts.plots.stratum[sample.frame])
        size = counts.plots.area[sample.frame] if sample.has_areas else np.ones(len(stratum))
        share = size * part.of_plots[sample.frame] / np.bincount(stratum, size)[stratum]
        return float((share * per_stratum[stratum])[part.strata[stratum]].sum())


def is_per_plot(sample: Sample) -> bool:
    """Whether no area is known that a density could be per."""
    return not sample.has_areas and not np.isfinite((sample.extent * sample.room)[sample.number > 0]).all()


def above_seen(total: float, seen: float, variance: float, level: float, df: float) -> Estimate:
    """With a log-normal interval for the animals that were not seen, so that it never reaches below those that were."""
    if variance <= 0:
        return Estimate.between(total, 0.0, *((total, total) if total else (None, None)))
    seen = seen if total > seen * (1 + 1e-9) else 0.0
    rest = Estimate.lognormal(total - seen, variance, level, df)
    return Estimate.between(total, rest.se, *(None if end is None else seen + end for end in (rest.lower, rest.upper)))


def wong_interval(total: float, seen: float, variance: float, level: float) -> Estimate:
    """As `above_seen`, but with the estimate as the mean of the log-normal distribution (Wong 1996)."""
    if not (total > seen and variance > 0):
        return above_seen(total, seen, variance, level, math.inf)
    k = 1 + variance / (total - seen) ** 2
    middle, reach = (total - seen) * math.sqrt(k), math.exp(ndtri(0.5 + level / 2) * math.sqrt(math.log(k)))
    return Estimate.between(total, math.sqrt(variance), seen + middle / reach, seen + middle * reach)


@dataclass(frozen=True, eq=False)
class _Counted:
    """The expansion of the animals in a part, from which each of its strata and their sum are taken."""

    estimator: DesignBased
    expansion: Expansion
    variances: tuple[Floats, Floats, Floats]

    @classmethod
    def of(cls, estimator: DesignBased, part: Part) -> Self:
        return cls.of_expansion(estimator, estimator.expansion(part))

    @classmethod
    def of_expansion(cls, estimator: DesignBased, expansion: Expansion) -> Self:
        parts = expansion.covariance(expansion)
        return cls(estimator, expansion, (parts.sampling.clip(0), parts.sightability, parts.model))

    def amount(self, part: Part) -> PlotAmount:
        estimator, sample, scaling = self.estimator, self.estimator.sample, self.estimator.scaling
        own, weights = part.strata[sample.stratum], part.strata * scaling.factor
        seen, counted = float(self.expansion.by_unit()[own].sum()), int(np.count_nonzero(part.of_units[own]))
        total, (parts, df) = float(weights @ self.expansion.totals), self._variance(weights, self.expansion.totals)
        variance, floor = sum(vars(parts).values()), 0.0 if scaling.multipliers else seen
        is_sized, is_sampled = bool(np.isfinite(sample.room[part.strata]).all()), part.is_whole or counted > 1
        abundance = density = None
        if is_sized and is_sampled and parts.sightability:
            abundance = wong_interval(total, floor, variance, estimator.level)
        elif is_sized and is_sampled:
            abundance = above_seen(total, floor, variance, estimator.level, df)
        if abundance and (extent := estimator.extent(part)) > 0:
            density = abundance.scaled(1 / extent)
        elif is_sampled and (is_sized or part.strata.sum() == 1):
            density = self._density(part, total)
        return PlotAmount(
            abundance=abundance,
            density=density,
            seen=seen,
            corrected=float(self.expansion.corrected[own].sum()),
            plots_counted=counted,
            plots=float(sample.room[part.strata].sum()) if is_sized and part.is_whole else None,
            variance=parts if abundance else None,
        )

    def _variance(self, weights: Floats, totals: Floats) -> tuple[VarianceParts, float]:
        (sampling, sightability, model), scaling = self.variances, self.estimator.scaling
        sampling, scaled = sampling * weights**2, (scaling.errors @ (weights * totals)) ** 2
        parts = VarianceParts(
            sampling=float(sampling.sum()),
            sightability=float(sightability @ weights**2),
            model=max(float(weights @ model @ weights), 0.0),
            multipliers=float(scaled.sum()),
        )
        dfs = [*np.maximum(self.estimator.sample.number - 1, 1), *scaling.df, np.inf]
        return parts, float(satterthwaite([*sampling, *scaled, parts.sightability + parts.model], dfs))

    def _density(self, part: Part, total: float) -> Estimate:
        """Where the part's area is estimated from the sample too, the density is a ratio of two estimates."""
        estimator, sample = self.estimator, self.estimator.sample
        area = sample.area / sample.counts.units.area_square_metres if sample.has_areas else sample.area
        if not sample.has_areas and not is_per_plot(sample):
            area = (sample.extent / sample.room)[sample.stratum] / sample.counts.units.area_square_metres
        area, factor = area * part.of_units, estimator.scaling.factor
        extent = float((sample.weight * sample.by_stratum(area))[part.strata].sum())
        residual = replace(self.expansion, exact=-total / extent * area / factor[sample.stratum])
        parts, df = self.of_expansion(estimator, residual)._variance(part.strata * factor, self.expansion.totals)
        return Estimate.lognormal(total / extent, sum(vars(parts).values()) / extent**2, estimator.level, df)


@dataclass(frozen=True, eq=False, kw_only=True)
class StratumTotals:
    """The design-based totals of each stratum in several samples, such as years or species, with their covariance."""

    totals: Floats
    """A row for each sample and a column for each stratum. Where a stratum's size is unknown it is a plot's mean, and
    where none of its plots was counted it is 0."""
    sampling: Floats
    """The covariance of `totals.ravel()` that comes from the choice of plots and from seeing or missing each group."""
    shared: Floats
    """The covariance that comes from what the samples share: the model of sightability, and the multipliers."""

    @classmethod
    def of(cls, estimators: Sequence[DesignBased]) -> Self:
        """For estimators of one survey with the same corrections. Plots that were counted in two samples covary."""
        expansions, scaling = [one.expansion(Part.of(one.sample)) for one in estimators], estimators[0].scaling
        count, strata = len(expansions), len(scaling.factor)
        sampling, shared = np.zeros((2, count, strata, count, strata))
        for row, one in enumerate(expansions):
            for column, other in enumerate(expansions[: row + 1]):
                parts = one.covariance(other)
                own = parts.sampling.clip(0) if row == column else parts.sampling
                sampling[row, :, column] = sampling[column, :, row] = np.diag(own + parts.sightability)
                shared[row, :, column], shared[column, :, row] = parts.model, parts.model.T
        totals, factor = np.array([one.totals for one in expansions]) * scaling.factor, np.tile(scaling.factor, count)
        scale, errors = np.outer(factor, factor), np.tile(scaling.errors, count) * totals.ravel()
        sampling, shared = (part.reshape(scale.shape) * scale for part in (sampling, shared))
        return cls(totals=totals, sampling=sampling, shared=shared + errors.T @ errors)

    @property
    def covariance(self) -> Floats:
        """Of `totals.ravel()`."""
        return self.sampling + self.shared
