"""A family's negative log-likelihood, averaged over a normal distribution of each log mean."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import digamma, zeta

from transecta.arrays import Floats, Ints
from transecta.families import Family, FamilyName
from transecta.gam.likelihood import Likelihood

_NODES, _WEIGHTS = hermegauss(11)
_WEIGHTS /= _WEIGHTS.sum()
_LIMITS = (-300.0, 60.0)
_USUAL_EXCESS, _PRIOR_POWER = 0.1, 1.5
"""The penalty `_PRIOR_POWER`·log(1 + δ/`_USUAL_EXCESS`) keeps the dispersion 1 + δ at 1 unless the counts demand more.
Without it, the dispersion takes over some of the field's variance."""
_LEAST_WEIGHT = 0.2
"""As a share of the Poisson weight. Without it, a large count with a small mean could have a weight below zero."""


@dataclass(frozen=True, eq=False)
class Expected:
    """The first three derivatives by each observation's log mean η, where η has this `mean` and `variance`."""

    mean: Floats
    variance: Floats
    slope: Floats
    weight: Floats
    third: Floats
    by_own: tuple[Floats, Floats, Floats]
    """The gradient and the curvature by the family's own parameters, and as columns how they move `slope`."""


class Averaged(Protocol):
    """A family's likelihood for some counts."""

    @property
    def bounds(self) -> Floats:
        """A row for each of the family's own parameters."""

    def expected(self, own: Floats, mean: Floats, variance: Floats) -> Expected:
        """Averaged over normal log means."""

    def family(self, own: Floats) -> Family:
        """At these values of its parameters."""

    def scale(self, own: Floats) -> float:
        """The dispersion φ."""


def averaged(
    y: Floats, name: FamilyName, power: float | None = None, sightings: Floats | Ints | None = None
) -> Averaged:
    """The likelihood of a family. `sightings` has the plain counts where `y` is a weighted one."""
    if name == "tweedie":
        return _Plain(y, name, power)
    unit = 1.0 if sightings is None else count_unit(y, sightings)
    sightings = y if sightings is None else np.where(y > 0, np.maximum(sightings, 1), 0.0)
    return _Rescaled(_Clustered(y / unit, sightings) if name == "quasipoisson" else _Plain(y / unit, name), unit)


def count_unit(y: Floats, sightings: Floats | Ints) -> float:
    """Σw²/Σw, where `y` sums the weights w of the sightings and those of a segment are taken as equal."""
    return float(y @ (y / np.maximum(sightings, 1)) / y.sum())


def expected_counts(mean: Floats, variance: Floats) -> Floats:
    """E[exp η]."""
    return np.exp(np.clip(mean + variance / 2, *_LIMITS))


@dataclass(frozen=True, eq=False)
class _Rescaled:
    """Sums of weights w, in units of Σw²/Σw. In that unit they vary as much as counts of the same mean do."""

    counted: Averaged
    unit: float

    @property
    def bounds(self) -> Floats:
        return self.counted.bounds

    def family(self, own: Floats) -> Family:
        return self.counted.family(own)

    def scale(self, own: Floats) -> float:
        return self.counted.scale(own) * self.unit

    def expected(self, own: Floats, mean: Floats, variance: Floats) -> Expected:
        return replace(self.counted.expected(own, mean - math.log(self.unit), variance), mean=mean)


class _Plain(Likelihood):
    """Exact for the Poisson family, and otherwise by Gauss–Hermite quadrature."""

    def expected(self, own: Floats, mean: Floats, variance: Floats) -> Expected:
        if self.name == "poisson":
            counts, nothing = expected_counts(mean, variance), (np.empty(0), np.empty((0, 0)), np.empty((len(mean), 0)))
            return Expected(mean, variance, counts - self.y, counts, counts, nothing)
        points = _points(mean, variance)
        slope, weight, third = np.tensordot(_WEIGHTS, [self.at(eta, own)[1:] for eta in points], 1)
        parts = [self.by_own(eta, own) for eta in points]
        gradient, hessian, of_slope = (
            np.tensordot(_WEIGHTS, [getattr(part, name) for part in parts], 1)
            for name in ("gradient", "hessian", "of_slope")
        )
        return Expected(mean, variance, slope, weight, third, (gradient, hessian, of_slope.T))


@dataclass(frozen=True, eq=False)
class _Clustered:
    """Counts of variance φμ: a Poisson number of clusters, whose sizes follow the logarithmic series.

    This is the negative binomial of size r = μ/δ, with φ = 1 + δ and the parameter log δ. Two segments' counts add up
    to a count of the same kind, so a very short segment has no special weight. Weighted counts enter with the mean
    weight of the segment's sightings.
    """

    y: Floats
    sightings: Floats | Ints

    @property
    def bounds(self) -> Floats:
        return np.log([[1e-3, 1e4]])

    def family(self, own: Floats) -> Family:
        return Family("quasipoisson")

    def scale(self, own: Floats) -> float:
        return 1 + math.exp(own[0])

    def expected(self, own: Floats, mean: Floats, variance: Floats) -> Expected:
        excess, counts, rows = math.exp(own[0]), expected_counts(mean, variance), self._several
        clusters, share = counts * math.log1p(excess) / excess, excess / (1 + excess)
        size = np.exp(_points(mean[rows], variance[rows]) - own[0]) * self.sightings.sum() / self.y.sum()
        after, before = size + self.sightings[rows], size + 1
        first = _WEIGHTS @ (size * (digamma(after) - digamma(before)))
        second = _WEIGHTS @ (size**2 * (zeta(2, after) - zeta(2, before)))
        third = _WEIGHTS @ (size**3 * 2 * (zeta(3, before) - zeta(3, after)))
        slope, weight, skew = clusters - self._each, clusters.copy(), clusters.copy()
        slope[rows] -= self._each[rows] * first
        weight[rows] -= self._each[rows] * (first + second)
        skew[rows] -= self._each[rows] * (first + 3 * second + third)
        of_slope, total = counts / (1 + excess) - weight, counts.sum() / (1 + excess)
        gradient = total - slope.sum() - self.y.sum() / (1 + excess)
        curvature = self.y.sum() * share / (1 + excess) - of_slope.sum() - total * share
        doubt = excess / (excess + _USUAL_EXCESS)
        gradient, curvature = gradient + _PRIOR_POWER * doubt, curvature + _PRIOR_POWER * doubt * (1 - doubt)
        by_own = np.array([gradient]), np.array([[curvature]]), of_slope[:, None]
        return Expected(mean, variance, slope, np.maximum(weight, _LEAST_WEIGHT * clusters), skew, by_own)

    @cached_property
    def _several(self) -> Ints:
        return np.flatnonzero(self.sightings > 1)

    @cached_property
    def _each(self) -> Floats:
        """The mean weight of each segment's sightings, or zero where there are none."""
        return self.y / np.maximum(self.sightings, 1)


def _points(mean: Floats, variance: Floats) -> Floats:
    return np.clip(mean + _NODES[:, None] * np.sqrt(variance), *_LIMITS)
