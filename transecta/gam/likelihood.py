"""Each family's negative log-likelihood as a function of η = log μ, with the derivatives that REML needs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import digamma, gammaln, xlogy, zeta

from transecta.arrays import Floats
from transecta.families import POWER_BOUNDS, THETA_BOUNDS, Family, FamilyName, tweedie_series


@dataclass(frozen=True, eq=False)
class FamilyDerivatives:
    """Derivatives by the family's own parameters. Arrays over the observations have a row for each parameter."""

    constant: float
    """The part of the negative log-likelihood that does not depend on η."""
    gradient: Floats
    hessian: Floats
    of_slope: Floats
    of_weight: Floats


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The family's own parameters are log theta; or log dispersion, and then the Tweedie's power.

    The quasi-Poisson family has the extended quasi-likelihood, −deviance/2φ − (n/2)·log φ.
    """

    y: Floats
    name: FamilyName
    power: float | None = None
    """Holds the Tweedie's power."""
    dispersion: float | None = None
    """Holds φ."""

    @property
    def bounds(self) -> Floats:
        """A row for each of the family's own parameters."""
        scale = (-25.0, 25.0) if self.dispersion is None else (math.log(self.dispersion),) * 2
        power = POWER_BOUNDS if self.power is None else (self.power, self.power)
        known = {"quasipoisson": [scale], "tweedie": [scale, power], "negative-binomial": [np.log(THETA_BOUNDS)]}
        return np.array(known.get(self.name, []), float).reshape(-1, 2)

    def family(self, own: Floats) -> Family:
        """At these values of its parameters."""
        if self.name == "negative-binomial":
            return Family(self.name, theta=math.exp(own[0]))
        return Family(self.name, power=float(own[1])) if self.name == "tweedie" else Family(self.name)

    def scale(self, own: Floats) -> float:
        """The dispersion φ."""
        return math.exp(own[0]) if Family(self.name).has_dispersion else 1.0

    def at(self, eta: Floats, own: Floats) -> tuple[float, Floats, Floats, Floats]:
        """The part of the negative log-likelihood that depends on η, and its first three derivatives by each ηᵢ."""
        y, scale = self.y, self.scale(own)
        if self.name == "tweedie":
            a, b = 1 - own[1], 2 - own[1]
            low, high = self._tweedie_parts(eta, own)
            return high.sum() / b - low.sum() / a, high - low, b * high - a * low, b * b * high - a * a * low
        if self.name == "negative-binomial":
            ratio, size = np.exp(eta - own[0]), y + math.exp(own[0])
            share = ratio / (1 + ratio)
            weight = size * share / (1 + ratio)
            return float(size @ np.log1p(ratio) - y @ eta), size * share - y, weight, weight * (1 - 2 * share)
        weight = np.exp(eta) / scale
        return float(weight.sum() - y @ eta / scale), weight - y / scale, weight, weight

    def by_own(self, eta: Floats, own: Floats) -> FamilyDerivatives:
        """How the likelihood, and its first two derivatives by η, change with the family's own parameters."""
        value, slope, weight, third = self.at(eta, own)
        values, repeats = self._distinct
        if self.name == "tweedie":
            return self._by_tweedie(eta, own, value, slope, weight)
        if self.name == "negative-binomial":
            theta, ratio = math.exp(own[0]), np.exp(eta - own[0])
            shrunk = theta * ratio / (1 + ratio)
            constant = repeats @ (gammaln(theta) - gammaln(values + theta) + gammaln(values + 1) + values * own[0])
            common = theta * (np.log1p(ratio).sum() - repeats @ (digamma(values + theta) - digamma(theta)))
            second = (
                common - np.sum(2 * shrunk - weight) - theta**2 * repeats @ (zeta(2, values + theta) - zeta(2, theta))
            )
            by_slope, by_weight = shrunk - weight, shrunk / (1 + ratio) - third
            gradient = np.array([common - slope.sum()])
            return FamilyDerivatives(constant, gradient, np.array([[second]]), by_slope[None], by_weight[None])
        if self.name == "quasipoisson":
            saturated, half = repeats @ (xlogy(values, values) - values) / self.scale(own), len(eta) / 2
            loss = np.array([value + saturated])
            return FamilyDerivatives(saturated + half * own[0], half - loss, loss[None], -slope[None], -weight[None])
        nothing = np.empty((0, len(eta)))
        return FamilyDerivatives(repeats @ gammaln(values + 1), np.empty(0), np.empty((0, 0)), nothing, nothing)

    @cached_property
    def _distinct(self) -> tuple[Floats, Floats]:
        """The counts above zero, and how often each occurs."""
        values, repeats = np.unique(self.y[self.y > 0], return_counts=True)
        return values, repeats.astype(float)

    def _tweedie_parts(self, eta: Floats, own: Floats) -> tuple[Floats, Floats]:
        """y·μ^(1−p)/φ and μ^(2−p)/φ."""
        return self.y * np.exp((1 - own[1]) * eta - own[0]), np.exp((2 - own[1]) * eta - own[0])

    def _by_tweedie(self, eta: Floats, own: Floats, value: float, slope: Floats, weight: Floats) -> FamilyDerivatives:
        first = second = 0.0
        for part, c, sign in zip(self._tweedie_parts(eta, own), (1 - own[1], 2 - own[1]), (-1, 1), strict=True):
            total, once, twice = part.sum(), part @ eta, part @ eta**2
            first += sign * (total / c**2 - once / c)
            second += sign * (twice / c - 2 * once / c**2 + 2 * total / c**3)
        series, by_series, twice_by_series = self._series(own)
        return FamilyDerivatives(
            -series,
            np.array([-value, first]) - by_series,
            np.array([[value, -first], [-first, second]]) - twice_by_series,
            np.array([-slope, -eta * slope]),
            np.array([-weight, -eta * weight - slope]),
        )

    def _series(self, own: Floats) -> tuple[float, Floats, Floats]:
        """Σ log a(y), with its derivatives: they are moments of the derivatives of the logarithms of a's terms."""
        (values, repeats), power = self._distinct, own[1]
        j, logs, total = tweedie_series(values, power, math.exp(own[0]))
        shares = np.exp(logs - total[:, None])
        r, shape = 1 / (power - 1), (2 - power) / (power - 1)
        distinct, where = np.unique(j, return_inverse=True)
        psi, trigamma = digamma(distinct * shape)[where], zeta(2, distinct * shape)[where]
        gap = psi - (np.log(values * r) - own[0])[:, None]
        by = np.array([-j * r, j * (r * r * gap - shape * r + 1 / (2 - power))])
        twice = j * (-2 * r**3 * gap - j * r**4 * trigamma + 2 * r**3 + shape * r * r + 1 / (2 - power) ** 2)
        means = np.sum(by * shares, axis=2)
        by -= means[:, :, None]
        shares *= repeats[:, None]
        mixed = np.sum(shares * j) * r * r
        hessian = np.einsum("aij,bij->ab", by * shares, by) + np.array([[0, mixed], [mixed, np.sum(shares * twice)]])
        return float(repeats @ total), means @ repeats, hessian
