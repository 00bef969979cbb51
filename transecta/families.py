"""Distributions of counts: each gives its variance function, deviance and likelihood."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import digamma, gammaln, xlogy

from transecta.arrays import Floats

FamilyName = Literal["poisson", "quasipoisson", "negative-binomial", "tweedie"]
THETA_BOUNDS = (1e-4, 1e6)
POWER_BOUNDS = (1.1, 1.9)
"""Nearer to 1 a Tweedie density is a comb, which whole numbers fit for no good reason."""


@dataclass(frozen=True)
class Family:
    """var(y) = dispersion·(μ^power + μ²/theta)."""

    name: FamilyName
    theta: float = math.inf
    power: float = 1.0

    @property
    def has_dispersion(self) -> bool:
        """Whether the dispersion is estimated rather than 1."""
        return self.name in ("quasipoisson", "tweedie")

    def variance(self, mean: Floats) -> Floats:
        """The variance at a dispersion of 1."""
        return mean + mean * mean / self.theta if self.power == 1 else mean**self.power

    def curvature(self, y: Floats, mean: Floats) -> Floats:
        """Half the second derivative of the deviance by log μ; always positive."""
        if self.power == 1:
            return mean * (1 + y / self.theta) / (1 + mean / self.theta) ** 2
        return mean ** (1 - self.power) * ((2 - self.power) * mean + (self.power - 1) * y)

    def deviances(self, y: Floats, mean: Floats) -> Floats:
        """Each observation's deviance."""
        if self.name == "tweedie":
            a, b = 1 - self.power, 2 - self.power
            return 2 * (y**b / (a * b) - y * mean**a / a + mean**b / b)
        if self.name == "negative-binomial":
            return 2 * (xlogy(y, y / mean) - (y + self.theta) * np.log1p((y - mean) / (mean + self.theta)))
        return 2 * (xlogy(y, y / mean) - (y - mean))

    def log_likelihood(self, y: Floats, mean: Floats) -> float:
        """Poisson's for the quasi-Poisson too; the Tweedie's at its most likely dispersion."""
        if self.name == "tweedie":
            return _tweedie_profile(y, mean, self.power)
        if self.name == "negative-binomial":
            theta = self.theta
            kernel = xlogy(y, mean / (mean + theta)) - theta * np.log1p(mean / theta)
            return float(np.sum(gammaln(y + theta) - gammaln(theta) - gammaln(y + 1) + kernel))
        return float(np.sum(xlogy(y, mean) - mean - gammaln(y + 1)))


def most_likely_theta(y: Floats, mean: Floats) -> float:
    """The negative binomial's theta for these means; its upper bound where the counts vary no more than Poisson's."""

    def score(log_theta: float) -> float:
        theta = math.exp(log_theta)
        terms = digamma(y + theta) - digamma(theta) - np.log1p(mean / theta) + (mean - y) / (mean + theta)
        return float(terms.sum())

    low, high = np.log(THETA_BOUNDS)
    if score(high - 3) >= 0:  # Beyond this the score is lost in rounding.
        return THETA_BOUNDS[1]
    return THETA_BOUNDS[0] if score(low) <= 0 else math.exp(brentq(score, low, high - 3, xtol=1e-10))


def tweedie_series(y: Floats, power: float, dispersion: float) -> tuple[Floats, Floats, Floats]:
    """The terms of a(y) for each y > 0: their numbers j, their logarithms, and the logarithm of their sum.

    y is a sum of j gamma variables, j being Poisson. The terms form a bell in j, so a wide one is summed in strides.
    """
    shape = (2 - power) / (power - 1)
    log_z = shape * np.log(y / (power - 1)) - math.log(2 - power) - (1 + shape) * math.log(dispersion)
    peak = y ** (2 - power) / (dispersion * (2 - power))
    stride = np.maximum(1, np.floor(np.sqrt(peak / (1 + shape))))
    j = np.maximum(1, np.round(peak) - 20 * stride)[:, None] + np.arange(45) * stride[:, None]
    logs = j * log_z[:, None] - gammaln(j + 1) - gammaln(j * shape) + np.log(stride / y)[:, None]
    largest = logs.max(axis=1)
    return j, logs, largest + np.log(np.exp(logs - largest[:, None]).sum(axis=1))


def tweedie_log_series(y: Floats, power: float, dispersion: float) -> Floats:
    """log a(y), where the density at y > 0 is a(y)·exp((y·μ^(1−p)/(1−p) − μ^(2−p)/(2−p))/φ)."""
    return tweedie_series(y, power, dispersion)[2]


def _tweedie_profile(y: Floats, mean: Floats, power: float) -> float:
    values, repeats = np.unique(y[y > 0], return_counts=True)
    kernel = np.sum(y * mean ** (1 - power) / (1 - power) - mean ** (2 - power) / (2 - power))

    def loss(log_dispersion: float) -> float:
        dispersion = math.exp(log_dispersion)
        return -float(repeats @ tweedie_log_series(values, power, dispersion) + kernel / dispersion)

    guess = math.log(max(Family("tweedie", power=power).deviances(y, mean).sum() / repeats.sum(), 1e-6))
    start = min(guess + np.linspace(-4, 2, 13), key=loss)
    return -float(minimize_scalar(loss, bounds=(start - 0.5, start + 0.5), method="bounded").fun)
