"""The mean life of dung or nests, from a logistic regression of marked signs on their age (Laing et al. 2003)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from transecta.arrays import Floats, Ints
from transecta.auxiliary import MarkedSigns
from transecta.errors import AnalysisError
from transecta.estimates import Estimate
from transecta.resampling import redrawn_weights

_RIDGE = 1e-7
"""Keeps the coefficients finite in a resample where every young sign is present and every old one gone."""


@dataclass(frozen=True, kw_only=True)
class Decay:
    """How long a sign lasts."""

    n: int
    """The marked signs that were used."""
    mean_life: Estimate
    """The mean number of days until a sign can no longer be recognised. Density is divided by this."""


@dataclass(frozen=True, eq=False)
class DecayCurve:
    """The chance that a sign is still there, by its age."""

    signs: MarkedSigns

    @cached_property
    def coefficients(self) -> Floats:
        """The intercept and the slope by day, on the logit scale."""
        found, converged = self._fit(np.ones(len(self.signs.age)))
        if not converged:
            remedy = "Check their ages, or give a multiplier named 'decay'."
            raise AnalysisError("The regression of the marked signs did not converge.", remedy, code="not-converged")
        return found

    @cached_property
    def covariance(self) -> Floats:
        """Their covariance. Where signs were revisited several times, it comes from the signs' summed scores."""
        design = np.column_stack([np.ones(len(self.signs.age)), self.signs.age])
        p = expit(design @ self.coefficients)
        inverse = np.linalg.inv(design.T * (p * (1 - p)) @ design)
        if self.signs.sign is None:
            return inverse
        scores = np.array([np.bincount(self._units, column * (self.signs.present - p)) for column in design.T])
        return np.asarray(inverse @ scores @ scores.T @ inverse * self._count / max(self._count - 1, 1))

    @cached_property
    def estimate(self) -> float:
        """The mean life in days; NaN if older signs are not more often gone."""
        return _mean_life(self.coefficients)

    @cached_property
    def se(self) -> float:
        """Its standard error, by the delta method."""
        (intercept, slope), life = self.coefficients, self.estimate
        gradient = np.array([(np.exp(-intercept) * np.logaddexp(0, intercept) - 1) / slope, -life / slope])
        return float(np.sqrt(gradient @ self.covariance @ gradient))

    def redrawn(self, random: np.random.Generator) -> float:
        """The mean life in one resample of the signs; NaN, which fails that resample, if its fit does not converge."""
        found, converged = self._fit(redrawn_weights(self._units, random))
        return _mean_life(found) if converged else np.nan

    def summary(self, level: float) -> Decay:
        """The estimate with a log-normal interval."""
        return Decay(n=self._count, mean_life=Estimate.lognormal(self.estimate, self.se**2, level))

    @cached_property
    def _units(self) -> Ints:
        sign = self.signs.sign
        return np.arange(len(self.signs.age)) if sign is None else np.unique(sign.astype(str), return_inverse=True)[1]

    @property
    def _count(self) -> int:
        return int(self._units.max()) + 1

    def _fit(self, weights: Floats) -> tuple[Floats, bool]:
        """The coefficients, and whether Newton's method came to rest."""
        present, scale = self.signs.present, np.array([1.0, self.signs.age.max()])
        if not 0 < weights @ present < weights.sum():
            return np.full(2, np.nan), True
        design, found = np.column_stack([np.ones(len(weights)), self.signs.age]) / scale, np.zeros(2)
        for _ in range(60):
            p = expit(design @ found)
            information = design.T * (weights * p * (1 - p)) @ design + _RIDGE * np.eye(2)
            step = np.linalg.solve(information, design.T @ (weights * (present - p)) - _RIDGE * found)
            found = found + step
            if np.abs(step).max() < 1e-8:
                break
        return np.asarray(found / scale), bool(step @ information @ step < 1e-8)


def _mean_life(coefficients: Floats) -> float:
    """The area under the curve, once that is scaled to begin at 1: −(1 + e^−β₀)·ln(1 + e^β₀)/β₁."""
    intercept, slope = coefficients
    return float(-np.logaddexp(0, intercept) / expit(intercept) / slope) if slope < 0 else np.nan
