"""The ratio estimator of each stratum's total, and the covariance of any two such estimates.

With sightability this is the estimator of Steinhorst and Samuel (1989) with the variance of Wong (1996). Her sums over
pairs of groups are taken through a factor of the corrections' covariance, so the work grows only with the groups.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.plot_abundance.sample import Sample
from transecta.plot_abundance.sightability import Corrections


@dataclass(frozen=True, eq=False)
class CovarianceParts:
    """Between the strata's totals of two expansions. Strata covary only through the model of sightability."""

    sampling: Floats
    sightability: Floats
    model: Floats
    """A matrix, where the other two are diagonals."""

    @property
    def matrix(self) -> Floats:
        """All three together."""
        return np.diag(self.sampling + self.sightability) + self.model


@dataclass(frozen=True, eq=False)
class Expansion:
    """The estimated total of something in each stratum."""

    sample: Sample
    corrections: Corrections
    animals: Floats
    """What each sighting of the survey adds. It is corrected for sightability."""
    exact: Floats | float = 0.0
    """What each unit adds besides, such as its area."""

    @cached_property
    def rows(self) -> Ints:
        """The sightings that add something."""
        sample = self.sample
        is_used = sample.selection.animals & (sample.unit_of_row[sample.counts.sightings.transect] >= 0)
        return np.flatnonzero(is_used & (self.animals != 0))

    @cached_property
    def unit(self) -> Ints:
        """The unit of each of those."""
        return self.sample.unit_of_row[self.sample.counts.sightings.transect[self.rows]]

    @cached_property
    def values(self) -> Floats:
        """What they add to the mean of their plot's visits."""
        return self.animals[self.rows] / self.sample.visits[self.unit]

    def by_unit(self, factors: Floats | float = 1.0) -> Floats:
        """The sum of the `values` times these factors on each unit."""
        return np.bincount(self.unit, self.values * factors, len(self.sample.first)).astype(float)

    @cached_property
    def corrected(self) -> Floats:
        """On each unit."""
        return self.by_unit(self.corrections.factor[self.rows]) + self.exact

    @cached_property
    def totals(self) -> Floats:
        """In each stratum."""
        return self.sample.weight * self.sample.by_stratum(self.corrected)

    @cached_property
    def model_errors(self) -> Floats:
        """For each column of the corrections' `loadings`, its sum on each unit."""
        loadings = self.corrections.loadings[self.rows].T
        return np.array([self.by_unit(column) for column in loadings]).reshape(len(loadings), len(self.sample.first))

    def covariance(self, other: "Expansion") -> CovarianceParts:
        """With another expansion of the same survey, which may be of other animals or other visits."""
        mine, theirs, signs = self.sample, other.sample, self.corrections.signs
        plot = mine.counts.transects.unit
        _, here, there = np.intersect1d(plot[mine.first], plot[theirs.first], True, True)
        stratum, strata = mine.stratum[here], len(mine.room)
        products = np.append(1, -signs) @ (self._residuals[:, here] * other._residuals[:, there])
        spread = np.sqrt(mine.spread * theirs.spread) * _overlap(mine, theirs, np.bincount(stratum, minlength=strata))
        sampling = spread * np.bincount(stratum, products, strata)

        rows, here, there = np.intersect1d(self.rows, other.rows, True, True)
        unit = self.unit[here]
        chance = self.values[here] * other.values[there] * self.corrections.own_variance[rows]
        own = np.bincount(mine.stratum[unit], chance, strata)
        # The plots' totals vary by that chance too, which is counted under sightability and so taken out here.
        sampling -= spread * np.bincount(mine.stratum[unit], chance * self._leverage[unit], strata)
        return CovarianceParts(sampling, own * mine.weight * theirs.weight, self._loadings.T * signs @ other._loadings)

    @cached_property
    def _residuals(self) -> Floats:
        """Of the corrected counts, and then of each of the `model_errors`, from their stratum's density."""
        sample, rows = self.sample, np.vstack([self.corrected, self.model_errors])
        return rows - self._share * np.array([sample.by_stratum(row)[sample.stratum] for row in rows])

    @cached_property
    def _share(self) -> Floats:
        return self.sample.size / self.sample.by_stratum(self.sample.size)[self.sample.stratum]

    @cached_property
    def _leverage(self) -> Floats:
        """How much of a unit's own variance its stratum's sum of squared residuals holds."""
        return 1 - 2 * self._share + self.sample.by_stratum(self._share**2)[self.sample.stratum]

    @cached_property
    def _loadings(self) -> Floats:
        sums = [self.sample.by_stratum(row) for row in self.model_errors]
        return np.reshape(sums, (len(sums), len(self.sample.room))) * self.sample.weight


def _overlap(one: Sample, other: Sample, shared: Ints) -> Floats:
    """Two samples covary only as far as they share more plots than chance would give them. One sample has 1."""
    common = shared / np.sqrt(np.maximum(one.number * other.number, 1))
    scale = common * np.sqrt((1 - one.fraction) * (1 - other.fraction))
    excess = common - np.sqrt(one.fraction * other.fraction)
    return np.clip(np.divide(excess, scale, np.zeros(len(scale)), where=scale > 0), 0, 1)
