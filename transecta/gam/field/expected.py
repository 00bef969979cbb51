"""A family's negative log-likelihood, averaged over a normal distribution of each log mean."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from transecta.arrays import Floats
from transecta.gam.likelihood import Likelihood

_NODES, _WEIGHTS = hermegauss(13)
_WEIGHTS /= _WEIGHTS.sum()
_LIMITS = (-300.0, 60.0)


@dataclass(frozen=True, eq=False)
class Expected:
    """Its first three derivatives by each observation's log mean η, where η has this `mean` and `variance`."""

    likelihood: Likelihood
    own: Floats
    mean: Floats
    variance: Floats
    slope: Floats
    weight: Floats
    third: Floats

    @classmethod
    def of(cls, likelihood: Likelihood, own: Floats, mean: Floats, variance: Floats) -> Self:
        """Exact for the Poisson families, and otherwise by Gauss–Hermite quadrature."""
        if likelihood.name in ("poisson", "quasipoisson"):
            derivatives = likelihood.at(np.clip(mean + variance / 2, *_LIMITS), own)[1:]
        else:
            derivatives = np.tensordot(_WEIGHTS, [likelihood.at(eta, own)[1:] for eta in _points(mean, variance)], 1)
        return cls(likelihood, own, mean, variance, *derivatives)

    @property
    def counts(self) -> Floats:
        """The expected counts, E[exp η]."""
        return np.exp(np.clip(self.mean + self.variance / 2, *_LIMITS))

    def by_own(self) -> tuple[Floats, Floats, Floats]:
        """The gradient and the curvature by the family's own parameters, and as columns how they move `slope`."""
        if self.likelihood.name == "poisson":
            return np.empty(0), np.empty((0, 0)), np.empty((len(self.mean), 0))
        if self.likelihood.name == "quasipoisson":
            return self._by_dispersion()
        parts = [self.likelihood.by_own(eta, self.own) for eta in _points(self.mean, self.variance)]
        gradient, hessian, of_slope = (
            np.tensordot(_WEIGHTS, [getattr(part, name) for part in parts], 1)
            for name in ("gradient", "hessian", "of_slope")
        )
        return gradient, hessian, of_slope.T

    def _by_dispersion(self) -> tuple[Floats, Floats, Floats]:
        """Pearson's equation, in which each segment counts by μ/(μ + c), where c is the usual μ.

        Without that, one sighting on a very short segment would decide the dispersion.
        """
        counts = self.counts
        share = counts / (counts + math.sqrt(counts @ counts / len(counts)))
        squares = self.slope**2 / self.weight
        gradient = share @ (1 - self.weight * self.variance - squares) / 2
        return np.array([gradient]), np.array([[share @ squares / 2]]), -(np.sqrt(share) * self.slope)[:, None]


def _points(mean: Floats, variance: Floats) -> Floats:
    return np.clip(mean + _NODES[:, None] * np.sqrt(variance), *_LIMITS)
