"""Densities by replicate and stratum with the sources of their error, and how those add up in a total."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from scipy.special import stdtrit

from transecta.arrays import Floats
from transecta.estimates import Estimate, satterthwaite

Source = Literal["detection", "encounter_rate", "group_size", "multipliers", "identification"]


@dataclass(frozen=True, eq=False)
class Separate:
    """An error that each stratum has independently of the others. The arrays are by replicate and stratum."""

    source: Source
    variance: Floats
    df: Floats

    def scaled(self, factor: Floats) -> Self:
        """The error of the densities times `factor`."""
        return replace(self, variance=self.variance * factor**2)

    def each(self) -> tuple[Floats, Floats]:
        """The variance in each stratum, and its degrees of freedom."""
        return self.variance, np.broadcast_to(self.df, self.variance.shape)

    def summed(self) -> tuple[Floats, Floats]:
        """The variance of the sum over strata, and its degrees of freedom."""
        return self.variance.sum(axis=1), satterthwaite(*self.each(), axis=1)


@dataclass(frozen=True, eq=False)
class Shared:
    """An error in parameters that the strata share, carried to the densities by the delta method."""

    source: Source
    gradient: Floats
    """The gradient of the densities, by replicate, stratum and parameter."""
    covariance: Floats
    """One matrix, or one for each replicate."""
    df: Floats
    """The degrees of freedom in each replicate."""

    def scaled(self, factor: Floats) -> Self:
        """The error of the densities times `factor`."""
        return replace(self, gradient=self.gradient * factor[..., None])

    def each(self) -> tuple[Floats, Floats]:
        """The variance in each stratum, and its degrees of freedom."""
        variance = np.maximum(np.sum(self.gradient @ self.covariance * self.gradient, axis=2), 0.0)
        return variance, np.broadcast_to(self.df[:, None], variance.shape)

    def summed(self) -> tuple[Floats, Floats]:
        """The variance of the sum over strata, and its degrees of freedom."""
        variance, df = replace(self, gradient=self.gradient.sum(axis=1, keepdims=True)).each()
        return variance[:, 0], df[:, 0]


@dataclass(frozen=True, eq=False)
class Uncertain:
    """Estimates, the parts of their variance, and Satterthwaite's degrees of freedom (Σv)²/Σ(v²/df)."""

    estimate: Floats
    parts: Mapping[Source, Floats]
    df: Floats

    @cached_property
    def variance(self) -> Floats:
        """The sum of the parts."""
        return sum(self.parts.values(), np.zeros(self.estimate.shape))

    def at(self, index: tuple[int, ...], level: float) -> Estimate:
        """One of them, with its log-normal interval."""
        return Estimate.lognormal(
            float(self.estimate[index]), float(self.variance[index]), level, float(self.df[index])
        )

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """The log-normal interval, as `Estimate.lognormal` gives it; from 0 to 0 for an estimate of 0."""
        relative = self.variance / np.where(self.estimate == 0, np.inf, self.estimate**2)
        factor = np.exp(stdtrit(np.minimum(self.df, 1e10), 0.5 + level / 2) * np.sqrt(np.log1p(relative)))
        return self.estimate / factor, self.estimate * factor


@dataclass(frozen=True, eq=False)
class Densities:
    """A density for each replicate and stratum; 0 for a stratum without effort."""

    estimate: Floats
    errors: tuple[Separate | Shared, ...]

    def times(self, factor: Floats, *errors: Separate | Shared) -> "Densities":
        """The product with an independent factor, given the errors of that factor."""
        factor = np.broadcast_to(factor, self.estimate.shape)
        both = [error.scaled(factor) for error in self.errors] + [error.scaled(self.estimate) for error in errors]
        return Densities(self.estimate * factor, tuple(both))

    def each(self) -> Uncertain:
        """The density in each replicate and stratum, with its variance."""
        return self._gather(self.estimate, [error.each() for error in self.errors])

    def total(self, weights: Floats) -> Uncertain:
        """Σ weight·density for each replicate. With the strata's areas as the weights, that is abundance."""
        return self.times(weights).summed()

    def summed(self) -> Uncertain:
        """The plain sum over strata, for each replicate."""
        return self._gather(self.estimate.sum(axis=1), [error.summed() for error in self.errors])

    def _gather(self, estimate: Floats, terms: list[tuple[Floats, Floats]]) -> Uncertain:
        parts: dict[Source, Floats] = {}
        for error, (variance, _) in zip(self.errors, terms, strict=True):
            parts[error.source] = parts.get(error.source, 0.0) + variance
        variances, dfs = np.stack(terms, axis=1) if terms else np.zeros((2, 1, *estimate.shape))
        return Uncertain(estimate, parts, satterthwaite(variances, dfs))
