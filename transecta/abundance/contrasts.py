"""Ratios and differences of densities whose errors are correlated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr

from transecta.abundance.covariance import JointDensities
from transecta.arrays import Bools, Floats
from transecta.estimates import Estimate


@dataclass(frozen=True, eq=False)
class Totals:
    """Some densities, each of one subset over some strata, and what they can be compared by."""

    joint: JointDensities
    coefficients: Floats
    """A row for each density, and a column for each cell of `joint`."""
    level: float

    @classmethod
    def of(cls, joint: JointDensities, groups: Sequence[tuple[Sequence[int], Bools]], level: float) -> "Totals":
        """The densities of each group's subsets over that group's strata, one group after another."""
        return cls(joint, np.vstack([joint.totals(subsets, strata) for subsets, strata in groups]), level)

    @cached_property
    def density(self) -> Floats:
        """The estimates."""
        return self.coefficients @ self.joint.estimate.ravel()

    @cached_property
    def sightings(self) -> Floats:
        """The sightings that each rests on."""
        return self.summed(self.joint.sightings)

    @cached_property
    def per_sighting(self) -> Floats:
        """The density that one sighting stands for, were it like those of the other densities in all but effort."""
        covered = self.summed(self.joint.covered)
        return np.asarray(np.sum(self.density * covered) / max(self.sightings.sum(), 1) / covered)

    def summed(self, values: Floats) -> Floats:
        """The plain sum, for each density, of a value of its cells."""
        return np.asarray((self.coefficients != 0) @ values.ravel())

    def estimates(self) -> list[Estimate]:
        """Each with its interval. Where nothing was seen, the upper end is that of a Poisson count of 0."""
        found, most = self.joint.combined(self.coefficients), -math.log(0.5 - self.level / 2) * self.per_sighting
        return [
            found.at((at,), self.level) if density > 0 else Estimate.between(0.0, None, 0.0, most[at] or None)
            for at, density in enumerate(self.density)
        ]

    def difference(self, factors: Floats) -> Estimate:
        """Σ factor·density, with a t interval."""
        found = self.joint.combined(factors[None] @ self.coefficients)
        return Estimate.normal(float(found.estimate[0]), float(found.variance[0]), self.level, float(found.df[0]))

    def product(self, powers: Floats) -> tuple[Estimate | None, float | None]:
        """Π density^power with a log-normal interval, and the two-sided p-value of its being 1."""
        used = powers != 0
        if not (self.density[used] > 0).all():
            return None, None
        found = self.joint.combined((powers[used] / self.density[used])[None] @ self.coefficients[used])
        return self._lognormal(float(powers[used] @ np.log(self.density[used])), found.variance[0], found.df[0])

    def ratios(self, pairs: Sequence[tuple[int, int]]) -> list[tuple[Estimate | None, float | None]]:
        """`ratio` for many pairs at once."""
        (first, second), seen = np.transpose(pairs), self.density > 0
        density = np.where(seen, self.density, 1.0)
        relative, logarithm = self.coefficients / density[:, None], np.log(density)
        found = self.joint.combined(relative[second] - relative[first])
        return [
            self._lognormal(logarithm[t] - logarithm[s], variance, df) if seen[s] and seen[t] else self.ratio(s, t)
            for (s, t), variance, df in zip(pairs, found.variance, found.df, strict=True)
        ]

    def _lognormal(self, logarithm: float, relative: float, df: float) -> tuple[Estimate, float | None]:
        value = math.exp(logarithm)
        if relative < 1e-20:  # The transects agree exactly, which says nothing about the error.
            return Estimate(value), None
        p_value = 2 * stdtr(min(df, 1e10), -abs(logarithm) / math.sqrt(math.log1p(relative)))
        return Estimate.lognormal(value, relative * value**2, self.level, df), float(p_value)

    def ratio(self, first: int, second: int) -> tuple[Estimate | None, float | None]:
        """The second density over the first, and the p-value of their being equal. There is no ratio to 0.

        Where one has no sighting, both follow from the chance that all the sightings fall in the other (Clopper and
        Pearson 1934). They count as no more than 1/cv², which allows for clumping.
        """
        seen, empty = (first, second) if self.density[first] > 0 else (second, first)
        if self.density[empty] > 0 or not self.density[seen] > 0:
            return self.product(np.eye(len(self.density))[second] - np.eye(len(self.density))[first])
        variance = self.joint.covariance(self.coefficients[[seen]], "encounter_rate")[0, 0]
        count = 1 / max(1 / self.sightings[seen], variance / self.density[seen] ** 2)
        odds = self.per_sighting[empty] / self.per_sighting[seen]
        upper = odds * math.expm1(-math.log(0.5 - self.level / 2) / count)
        p_value = min(2 * (odds / (1 + odds)) ** count, 1.0)
        return Estimate.between(0.0, None, 0.0, upper) if seen == first else None, float(p_value)
