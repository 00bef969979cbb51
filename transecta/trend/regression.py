"""The line and the smooth curve through log densities, with good and bad years.

Log density is a line, plus a year's own deviation with variance τ², plus sampling error. Sampling error that is the
same at all times, or grows steadily with time, does not alter the generalised least squares weights (Rao 1967). They
therefore need only each time's own variance, and the whole covariance enters the error of the slope.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import chdtri, ndtr, ndtri, stdtr, stdtrit

from transecta.arrays import Floats
from transecta.estimates import satterthwaite

_TINY = 1e-10


@dataclass(frozen=True, eq=False)
class SlopeError:
    """The error of a slope, or of many. It is judged by the scatter about the line, and by the survey's own error."""

    variance: Floats
    """From the scatter, with any sampling error along the line that the scatter cannot show."""
    df: Floats
    sampling: Floats
    """The variance from the survey alone. An interval is never narrower than the normal one that this gives."""

    @classmethod
    def of(cls, scatter: ArrayLike, df: float, sampling: ArrayLike, expected: ArrayLike, sampling_df: float) -> Self:
        """`expected` is the part of the sampling variance that shows in the scatter."""
        scatter, hidden = np.asarray(scatter), np.maximum(np.subtract(sampling, expected), 0.0)
        parts = np.stack(np.broadcast_arrays(scatter, hidden), axis=-1)
        joint = np.minimum(satterthwaite(parts, [df, sampling_df], axis=-1), 1 / _TINY)
        return cls(np.maximum(scatter + hidden, 1e-30), joint, np.asarray(sampling))

    @property
    def se(self) -> float:
        """The larger of the two standard errors."""
        return float(np.sqrt(max(self.variance, self.sampling)))

    def reach(self, level: float) -> Floats:
        """Half the width of the interval."""
        tail = 0.5 + level / 2
        return np.asarray(np.maximum(stdtrit(self.df, tail) * self.variance**0.5, ndtri(tail) * self.sampling**0.5))

    def confidence(self, margin: float) -> float:
        """The one-sided confidence that the slope lies below a value that is `margin` above its estimate."""
        by_scatter = stdtr(self.df, abs(margin) / np.sqrt(self.variance))
        sure = min(by_scatter, ndtr(abs(margin) / np.sqrt(max(float(self.sampling), 1e-30))))
        return float(sure if margin > 0 else 1 - sure)


def own_variances(time: Floats, covariance: Floats) -> Floats:
    """The variances of independent errors that would scatter about a line as much as errors with this covariance."""
    design = np.vander(time - time.mean(), min(len(time) - 1, 2), increasing=True)
    residual = np.eye(len(time)) - design @ np.linalg.pinv(design)
    return np.maximum(np.diag(residual @ covariance @ residual) / np.diag(residual), 0.0)


@dataclass(frozen=True, eq=False)
class Line:
    """The regression of log density on time."""

    time: Floats
    logarithm: Floats
    own: Floats
    """Each time's own sampling variance."""

    @cached_property
    def design(self) -> Floats:
        """The intercept, and the time about its mean."""
        return np.column_stack([np.ones(len(self.time)), self.time - self.time.mean()])

    @property
    def df(self) -> int:
        """The degrees of freedom of the scatter."""
        return len(self.time) - 2

    @cached_property
    def year_variance(self) -> float:
        """τ² by restricted maximum likelihood; 0 for two times, which leave no scatter."""
        if not self.df:
            return 0.0
        low, high = 0.0, 3 * float(np.std(self.logarithm)) + 1e-6
        for _ in range(4):
            grid = np.linspace(low, high, 61)
            best = int(np.argmin(self._deviance(grid)))
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, 60)]
        return float(grid[best] ** 2)

    @property
    def typical_year_variance(self) -> float:
        """τ² at the median of the restricted likelihood of τ. It is never 0, so it is safer to plan with."""
        grid = (np.arange(100) + 0.5) / 100 * 6 * np.sqrt(self.year_variance + self.own.mean() + _TINY)
        deviance = self._deviance(grid)
        weight = np.exp((deviance.min() - deviance) / 2)
        return float(np.interp(weight.sum() / 2, weight.cumsum() - weight / 2, grid) ** 2)

    def year_variance_limits(self, level: float) -> tuple[float, float]:
        """The values of τ² at which the weighted scatter reaches the quantiles of χ² (Viechtbauer 2007)."""

        def limit(tail: float) -> float:
            quantile = chdtri(self.df, tail)
            if self._fit(0.0)[1] <= quantile:
                return 0.0
            most = 2 * len(self.time) * np.var(self.logarithm) / quantile
            return float(brentq(lambda variance: self._fit(variance)[1] - quantile, 0.0, most))

        return limit(0.5 - level / 2), limit(0.5 + level / 2)

    @cached_property
    def operator(self) -> Floats:
        """The two rows that turn log densities into the intercept and the slope."""
        return self._fit(self.year_variance)[0]

    @property
    def slope(self) -> float:
        """The change of log density in one unit of time."""
        return float(self.operator[1] @ self.logarithm)

    @property
    def fitted(self) -> Floats:
        """The line at each time."""
        return self.design @ self.operator @ self.logarithm

    def error(self, sampling: float, sampling_df: float) -> SlopeError:
        """The slope's error, given its variance from the survey alone. The scatter is Knapp and Hartung's (2003)."""
        if not self.df:
            return SlopeError.of(0.0, 1, sampling, 0.0, sampling_df)
        squares = self.operator[1] ** 2
        scatter = squares @ (self.own + self.year_variance) * self._fit(self.year_variance)[1] / self.df
        return SlopeError.of(scatter, self.df, sampling, squares @ self.own, sampling_df)

    def _fit(self, year_variance: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """For each τ²: the operator, the weighted sum of squares, and the restricted likelihood's log determinants."""
        weight = 1 / (self.own + np.asarray(year_variance)[..., None] + _TINY)
        weighted = self.design.T * weight[..., None, :]
        information = weighted @ self.design
        operator = np.linalg.solve(information, weighted)
        residual = self.logarithm - operator @ self.logarithm @ self.design.T
        determinants = np.linalg.slogdet(information)[1] - np.log(weight).sum(axis=-1)
        return operator, np.sum(weight * residual**2, axis=-1), determinants

    def _deviance(self, sd: Floats) -> Floats:
        _, squares, determinants = self._fit(sd**2)
        return squares + determinants


def smooth(line: Line, covariance: Floats) -> tuple[Floats, Floats]:
    """A cubic smoothing spline through the log densities, and the variance of its change since the first time.

    The curve is averaged over its smoothness and τ² by their restricted likelihood, so that doubt about them is
    included. `covariance` is the whole sampling covariance.
    """
    time, y, design = (line.time - line.time[0]) / np.ptp(line.time), line.logarithm, line.design
    low, high, identity = np.minimum.outer(time, time), np.maximum.outer(time, time), np.eye(len(time))
    since = identity - identity[0]
    wiggle = low**2 * (3 * high - low) / 6
    wiggle /= own_variances(time, wiggle).mean()
    spread = np.sqrt(np.mean((y - line.fitted) ** 2) + line.own.mean() + _TINY)
    grid = (spread * np.linspace(0.02, 1.8, 12) ** 2) ** 2
    curves, variances, deviances = [], [], []
    for bend in grid:
        for year in grid:
            total = bend * wiggle + np.diag(line.own + year)
            inverse = np.linalg.inv(total)
            information = design.T @ inverse @ design
            to_line = design @ np.linalg.solve(information, design.T @ inverse)
            to_residual = inverse @ (identity - to_line)
            operator = to_line + bend * wiggle @ to_residual
            noise, bias = since @ operator, since @ (operator - identity)
            sampling = np.maximum(np.sum(noise @ covariance * noise, axis=1), noise**2 @ line.own)
            variances.append(sampling + year * np.sum(noise**2, axis=1) + bend * np.sum(bias @ wiggle * bias, axis=1))
            curves.append(operator @ y)
            deviances.append(np.linalg.slogdet(total)[1] + np.linalg.slogdet(information)[1] + y @ to_residual @ y)
    weight = np.exp((min(deviances) - np.array(deviances)) / 2)
    weight /= weight.sum()
    curve = weight @ np.array(curves)
    return curve, np.maximum(weight @ (np.array(variances) + ((np.array(curves) - curve) @ since.T) ** 2), 0.0)
