"""The covariance models. Each supplies a correlation ρ(u) of the scaled distance u; all else is derived."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from annotated_types import Interval
from scipy.optimize import brentq

from transecta.arrays import Floats
from transecta.compiled import kernel
from transecta.errors import InputError
from transecta.geostat.matern import matern

CovarianceModel = Literal["exponential", "spherical", "gaussian", "matern"]
Smoothness = Annotated[float, Interval(ge=0.1, le=10)]
Variance = Annotated[float, Interval(ge=0, le=1e100)]
Length = Annotated[float, Interval(ge=1e-9, le=1e12)]

_BLOCK = 65_536
"""Entries of a matrix made at once, so that they stay in the processor's cache."""
_FARTHEST = 100.0
"""Exponents are cut here: products of smaller correlations would be subnormal numbers, which are slow."""


@dataclass(frozen=True, kw_only=True)
class Anisotropy:
    """Geometric anisotropy: places of equal correlation lie on an ellipse."""

    angle: Annotated[float, Interval(ge=-360, le=360)]
    """The direction in which correlation reaches farthest, in degrees clockwise from north."""
    ratio: Annotated[float, Interval(ge=0.001, le=1)]
    """The scale across that direction as a fraction of the scale along it."""


@dataclass(frozen=True, kw_only=True)
class Covariance:
    """C(h) = partial_sill·ρ(h/scale) between two observations, and nugget + partial_sill of one with itself.

    Examples
    --------
    >>> Covariance(model="spherical", nugget=1, partial_sill=2, scale=100).semivariance(np.array([50.0, 200.0]))
    array([2.375, 3.   ])
    """

    model: CovarianceModel
    """The shape of ρ(u): exp(−u), 1 − 1.5u + 0.5u³ up to 1, exp(−u²), or 2^(1−ν)·u^ν·K_ν(u)/Γ(ν)."""
    nugget: Variance
    """The variance that no two observations share, however near."""
    partial_sill: Variance
    """The variance that is spatially correlated."""
    scale: Length
    """What distances are divided by, in metres; with anisotropy, along its `angle`."""
    smoothness: Smoothness | None = None
    """The Matérn model's ν. At 0.5 it is the exponential model."""
    anisotropy: Anisotropy | None = None
    """Null where correlation is the same in all directions."""

    def __post_init__(self) -> None:
        if (self.model == "matern") != (self.smoothness is not None):
            raise InputError(
                "The Matérn model, and no other, has a `smoothness`.", field="smoothness", code="settings-conflict"
            )
        if not (self.scale > 0 and self.nugget >= 0 and self.partial_sill >= 0):
            raise InputError(
                "The scale must be positive, and neither the nugget nor the partial sill negative.",
                code="setting-invalid",
            )

    def isotropic(self, xy: Floats) -> Floats:
        """Rescale coordinates so that the plain distance between two points is their scaled distance u.

        Parameters
        ----------
        xy : Floats
            One row of x and y for each point, in metres. Without anisotropy there may be a third coordinate.

        Returns
        -------
        Floats
            The coordinates, divided by the scale and corrected for any anisotropy.
        """
        if self.anisotropy is None:
            return np.asarray(xy, float) / self.scale
        angle, ratio = math.radians(self.anisotropy.angle), self.anisotropy.ratio
        east, north = math.sin(angle), math.cos(angle)
        return xy @ np.array([[east, north / ratio], [north, -east / ratio]]) / self.scale

    def correlate(self, u: Floats) -> Floats:
        """Replace scaled distances by their covariances, partial_sill·ρ(u), in place.

        Parameters
        ----------
        u : Floats
            A contiguous array of scaled distances. It is overwritten.

        Returns
        -------
        Floats
            The array `u`, which now holds the covariances.
        """
        if self.smoothness is None:
            _CORRELATIONS[self.model](u)
        else:
            matern(u, self.smoothness)
        u *= self.partial_sill
        return u

    def matrix(self, a: Floats, b: Floats | None = None) -> Floats:
        """Compute the covariances between two sets of points.

        Parameters
        ----------
        a : Floats
            One row of x and y for each point, in metres. Without anisotropy there may be a third coordinate.
        b : Floats | None, optional
            The second set of points. Without it, `a` is paired with itself and the nugget is included.

        Returns
        -------
        Floats
            A matrix with a row for each point of `a` and a column for each point of `b`.
        """
        rows = self.isotropic(a - a[:1])
        columns = rows if b is None else self.isotropic(b - a[:1])
        matrix, axes = np.empty((len(rows), len(columns))), np.ascontiguousarray(columns.T)
        step = max(1, _BLOCK // max(1, len(columns)))
        for start in range(0, len(rows), step):
            _distances(np.ascontiguousarray(rows[start : start + step]), axes, matrix[start : start + step])
            self.correlate(matrix[start : start + step])
        if b is None:
            matrix.flat[:: len(rows) + 1] = self.nugget + self.partial_sill
        return matrix

    def semivariance(self, distance: Floats, direction: Floats | float | None = None) -> Floats:
        """Compute the variogram γ(h) = nugget + partial_sill·(1 − ρ) at distances h > 0.

        Parameters
        ----------
        distance : Floats
            The distances, in metres.
        direction : Floats | float | None, optional
            The direction, in degrees clockwise from north. By default it is that of the longest range.

        Returns
        -------
        Floats
            The semivariance at each distance.
        """
        u = np.array(distance, float, ndmin=1) / self.scale
        if self.anisotropy is not None and direction is not None:
            turn = np.radians(direction - self.anisotropy.angle)
            u *= np.hypot(np.cos(turn), np.sin(turn) / self.anisotropy.ratio)
        return self.nugget + self.partial_sill - self.correlate(u)

    def reach(self) -> float:
        """Give the practical range of the correlation.

        Returns
        -------
        float
            The distance in metres at which correlation falls to exp(−3), about 5 %, or for the spherical model to zero.
        """
        if self.smoothness is not None:
            return self.scale * _matern_reach(self.smoothness)
        return self.scale * {"exponential": 3.0, "spherical": 1.0, "gaussian": math.sqrt(3)}[self.model]


@dataclass(frozen=True, kw_only=True)
class CovarianceSummary(Covariance):
    """A covariance model with the figures that follow from it."""

    sill: float
    """The whole variance: nugget + partial_sill."""
    practical_range: float
    """The distance in metres at which correlation has fallen to about 5 %, or for the spherical model to zero."""
    relative_structure: float
    """The share of the variance that is spatially correlated: partial_sill/sill."""

    @classmethod
    def of(cls, covariance: Covariance) -> Self:
        """The summary of a model."""
        sill = covariance.nugget + covariance.partial_sill
        return cls(
            **{field.name: getattr(covariance, field.name) for field in fields(Covariance)},
            sill=sill,
            practical_range=covariance.reach(),
            relative_structure=covariance.partial_sill / sill if sill else 0.0,
        )


@kernel(fastmath=True, error_model="numpy")
def _distances(points: Floats, axes: Floats, distances: Floats) -> None:
    east, north, up = axes[0], axes[1], axes[-1]
    for i in range(len(points)):
        x, y, z, row = points[i, 0], points[i, 1], points[i, -1], distances[i]
        if len(axes) == 2:
            for j in range(len(row)):
                row[j] = np.sqrt((east[j] - x) ** 2 + (north[j] - y) ** 2)
        else:
            for j in range(len(row)):
                row[j] = np.sqrt((east[j] - x) ** 2 + (north[j] - y) ** 2 + (up[j] - z) ** 2)


def _exponential(u: Floats) -> None:
    np.minimum(u, _FARTHEST, out=u)
    np.exp(np.negative(u, out=u), out=u)


def _gaussian(u: Floats) -> None:
    _exponential(np.square(u, out=u))


def _spherical(u: Floats) -> None:
    np.minimum(u, 1.0, out=u)
    np.multiply(np.square(1 - u), 1 + 0.5 * u, out=u)


_CORRELATIONS: dict[str, Callable[[Floats], None]] = {
    "exponential": _exponential,
    "spherical": _spherical,
    "gaussian": _gaussian,
}


@lru_cache(maxsize=64)
def _matern_reach(smoothness: float) -> float:
    return float(brentq(lambda u: matern(np.array([u]), smoothness)[0] - math.exp(-3), 1e-3, 50))
