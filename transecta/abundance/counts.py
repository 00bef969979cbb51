"""The Horvitz–Thompson-like estimator on arrays: one survey or thousands of replicates, ragged, by the same code."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse import csc_array

from transecta.abundance.encounter import rate_variance
from transecta.abundance.group_size import expected_size
from transecta.abundance.settings import EncounterVariance, GroupSize
from transecta.abundance.variance import Densities, Separate, Shared
from transecta.arrays import Bools, Floats, Ints
from transecta.detection.correction import Correction, dense


@dataclass(frozen=True, eq=False, kw_only=True)
class TransectCounts(Correction):
    """The transects and corrected sightings of all replicates, laid end to end. An area of 0 leaves a transect out."""

    replicates: int = 1
    strata: int = 1
    cell: Ints
    """For each transect: replicate·strata + stratum. Neighbours on the ground are next to each other."""
    effort: Floats | None = None
    """For each transect, what its count is compared by in the variance; by default its area."""
    transect: Ints
    """For each sighting: a position among the transects."""
    size: Floats
    """For each sighting, the animals in its group."""

    def select(self, transects: Bools, sightings: Bools) -> Self:
        """Only these transects, and these sightings on them."""
        rows = np.flatnonzero(sightings & transects[self.transect])
        changes: dict[str, Any] = {}
        for names, chosen in (
            (("transect", "size", "weight", "g", "weight_gradient"), rows),
            (("cell", "area", "effort", "area_gradient"), transects),
        ):
            changes |= {name: getattr(self, name)[chosen] for name in names if getattr(self, name) is not None}
        changes["transect"] = (transects.cumsum() - 1)[changes["transect"]]
        return replace(self, **changes)

    def merged(self, transect: Ints) -> Self:
        """With visits added up. `transect` numbers the transect of each, from 0."""
        first = np.unique(transect, return_index=True)[1]
        changes: dict[str, Any] = {"cell": self.cell[first], "transect": transect[self.transect]}
        for name in ("area", "effort", "area_gradient"):
            if (values := getattr(self, name)) is not None:
                changes[name] = np.zeros((len(first), *values.shape[1:]))
                np.add.at(changes[name], transect, values)
        return replace(self, **changes)

    def over_transects(self, values: Floats | None = None) -> Floats:
        """The sum of a value of the transects, or their number, by replicate and stratum."""
        sums = np.bincount(self.cell, values, self.replicates * self.strata)
        return sums.astype(float).reshape(self.replicates, self.strata)

    def per_transect(self, values: Floats | None = None) -> Floats:
        """The sum of a value of the sightings, or their number, on each transect."""
        return np.bincount(self.transect, values, len(self.cell)).astype(float)

    @cached_property
    def efforts(self) -> Floats:
        """`effort`, or else `area`."""
        return self.area if self.effort is None else self.effort

    def groups(self, estimator: EncounterVariance | None, poisson_factor: float = 1.0) -> Densities:
        """The density of groups. Without an estimator of the variance, it has no errors."""
        return self._density(np.ones(len(self.size)), estimator, poisson_factor)

    def individuals(
        self,
        estimator: EncounterVariance | None,
        poisson_factor: float = 1.0,
        group_size: GroupSize = "observed",
        pooled: bool = False,
    ) -> Densities:
        """The density of individuals."""
        if group_size == "observed":
            return self._density(self.size, estimator, poisson_factor)
        size, error = self.expected_size(group_size, pooled)
        return self.groups(estimator, poisson_factor).times(size, error)

    def expected_size(self, group_size: GroupSize, pooled: bool) -> tuple[Floats, Separate | Shared]:
        """The mean or predicted size by replicate and stratum, and its error."""
        g = self.g if group_size == "regression" else None
        return expected_size(self.size, g, self.cell[self.transect], (self.replicates, self.strata), pooled)

    def _density(self, size: Floats, estimator: EncounterVariance | None, poisson_factor: float) -> Densities:
        """The variance between transects is that of Σ size·weight per unit of effort (Innes et al. 2002)."""
        counted, area = self.per_transect(size * self.weight), self.over_transects(self.area)
        per_area = np.divide(1, area, np.zeros(area.shape), where=area > 0)
        density = self.over_transects(counted) * per_area
        if estimator is None:
            return Densities(density, ())
        poisson = poisson_factor * self.per_transect((size * self.weight) ** 2)
        variance, df = rate_variance(estimator, counted, self.efforts, self.cell, area.size, poisson=poisson)
        variance = np.where(area > 0, variance.reshape(area.shape), 0.0)
        encounters = Separate("encounter_rate", variance, df.reshape(area.shape))
        errors: list[Separate | Shared] = [encounters.scaled(self.over_transects(self.efforts) * per_area)]
        if self.covariance is not None:
            gradient = np.zeros((area.size, self.covariance.shape[-1]))
            if self.weight_gradient is not None:
                gradient += _sums(self.weight_gradient, size, self.cell[self.transect], area.size)
            if self.area_gradient is not None:
                gradient -= _sums(self.area_gradient, density.ravel()[self.cell], self.cell, area.size)
            gradient = gradient.reshape(*area.shape, -1) * per_area[..., None]
            for block, own in self.block_columns():
                df = np.broadcast_to(block.df, self.replicates)
                errors.append(Shared(block.source, gradient[..., own], self.covariance[..., own, own], df))
        return Densities(density, tuple(errors))


def _sums(rows: Floats, factor: Floats, cell: Ints, cells: int) -> Floats:
    """The sum of factor·row in each cell."""
    return dense(csc_array((factor, cell, np.arange(len(cell) + 1)), shape=(cells, len(cell))) @ rows)
