"""Simple, ordinary and universal kriging of one set of samples, from all of them or from each target's neighbours.

With c the covariances between a target and the samples, h = X'C⁻¹c, g = x₀ − h and Q = (X'C⁻¹X)⁻¹:

    prediction = c'C⁻¹z + g'·Q·X'C⁻¹z        variance = sill − c'C⁻¹c + g'Qg

Ordinary kriging has X = 1, and simple kriging no columns at all. At a sample's own place, the prediction is that
sample's value and its variance is zero.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from transecta.arrays import Floats, Ints
from transecta.geostat.covariance import Covariance
from transecta.geostat.factorisation import factorise
from transecta.geostat.nearest import nearest_samples
from transecta.geostat.neighbourhoods import cross_products
from transecta.progress import Progress, silent, within

MOST_NEIGHBOURS = 250
_WORK_AT_ONCE = 4e8
_ENTRIES_AT_ONCE = 4_000_000


class Prediction(NamedTuple):
    """For each target; NaN where the samples cannot determine the trend there."""

    mean: Floats
    variance: Floats
    smoothing: Floats
    """By how much the prediction varies less than the truth: variance − 2·x₀'Qg."""


class GlobalKriging:
    """Every prediction rests on all the samples.

    What is kriged is the residuals of least squares. The result is the same, but an approximate system errs in
    proportion to what it is given, and a mean can be a million times the variation about it.
    """

    def __init__(
        self, xy: Floats, values: Floats, design: Floats, covariance: Covariance, progress: Progress = silent
    ) -> None:
        self.system = factorise(xy, covariance, progress=progress)
        self._values, self._level = values, np.linalg.lstsq(design, values)[0]
        self._columns = np.column_stack([values - design @ self._level, design])
        self._tree = KDTree(xy)
        self._solved = self.system.solve(self._columns, within(progress, 0, 0))
        self._trend_covariance = np.linalg.inv(design.T @ self._solved[:, 1:])
        self._coefficients = self._trend_covariance @ (design.T @ self._solved[:, 0])

    def predict(self, targets: Floats, design: Floats, progress: Progress = silent) -> Prediction:
        """At targets with these rows of the trend."""
        kriged, variance = self.system.predict(targets, self._columns, progress=progress)
        variance += self.system.covariance.nugget
        distance, nearest = self._tree.query(targets, distance_upper_bound=_same_place(self.system.covariance))
        same = np.isfinite(distance)
        kriged[same], variance[same] = self._columns[nearest[same]], 0
        gap = design - kriged[:, 1:]
        pull = gap @ self._trend_covariance
        variance += _dot(gap, pull)
        mean = kriged[:, 0] + gap @ self._coefficients + design @ self._level
        return Prediction(mean, variance, variance - 2 * _dot(design, pull))

    def leave_one_out(self, progress: Progress = silent) -> Prediction:
        """Each sample from all the others, in closed form (Dubrule 1983).

        With P = C⁻¹ − C⁻¹XQX'C⁻¹, sample i's error is (Pz)ᵢ/Pᵢᵢ and its variance 1/Pᵢᵢ.
        """
        values, design = self._values, self._columns[:, 1:]
        solved, diagonal = self.system.precision(self._columns)
        pull = solved[:, 1:] @ np.linalg.inv(design.T @ solved[:, 1:])
        projected = diagonal - _dot(pull, solved[:, 1:])
        variance = 1 / np.where(projected > 1e-9 * diagonal, projected, np.nan)
        error = (solved[:, 0] - pull @ (design.T @ solved[:, 0])) * variance
        return Prediction(values - error, variance, variance * (1 - 2 * _dot(design, pull)))

    def sum_variance(self, targets: Floats, weights: Floats, design: Floats, progress: Progress = silent) -> float:
        """The error variance of a weighted sum of predictions, the covariances between them included.

        `design` is the same sum of the trend's rows. It stands for an integral over an area, in which the
        nugget averages out.
        """
        sums = self.system.sum_errors(targets, weights[None], progress=progress)
        gap = design - sums.with_samples[:, 0] @ self._solved[:, 1:]
        return float(sums.covariance[0, 0] + gap @ self._trend_covariance @ gap)


class LocalKriging:
    """Each prediction rests on the nearest samples, from which the mean or trend is estimated too."""

    def __init__(
        self,
        xy: Floats,
        values: Floats,
        design: Floats,
        covariance: Covariance,
        neighbours: int | None = None,
        radius: float | None = None,
    ) -> None:
        self._xy, self._covariance, self._columns = xy, covariance, np.column_stack([values, design])
        self._nearest, self._neighbours = nearest_samples(xy), neighbours
        self._radius = np.inf if radius is None else radius * (1 + 1e-12)
        self.capped = False
        """Whether a radius held more than `MOST_NEIGHBOURS` samples, so that only the nearest were used."""

    def predict(self, targets: Floats, design: Floats, progress: Progress = silent) -> Prediction:
        """At targets with these rows of the trend."""
        return self._krige(targets, design, 0, progress)

    def leave_one_out(self, progress: Progress = silent, rows: Ints | slice = slice(None)) -> Prediction:
        """Each sample, or each of some, from its neighbours."""
        return self._krige(self._xy[rows], self._columns[rows, 1:], 1, progress)

    def _krige(self, targets: Floats, design: Floats, skip: int, progress: Progress) -> Prediction:
        found = np.empty((3, len(targets)))
        width = self._columns.shape[1] + 1
        size = max(1, min(self._neighbours or MOST_NEIGHBOURS, len(self._xy) - skip))
        work = size**3 / 6 + 20 * size**2 + width * size * (size + width)
        step = max(1, int(min(_WORK_AT_ONCE / work, _ENTRIES_AT_ONCE / width**2, 20_000)))
        for start in range(0, len(targets), step):
            progress(start / len(targets), "Validating" if skip else "Kriging")
            some = slice(start, start + step)
            found[:, some] = _combine(self._products(targets[some], size, skip), design[some], self._covariance)
        return Prediction(*found)

    def _products(self, targets: Floats, size: int, skip: int) -> Floats:
        """[c, z, X]'·C⁻¹·[c, z, X] over each target's neighbours, of which the first `skip` are passed over."""
        near = self._nearest(targets, skip + size, self._radius)[:, skip:]
        most = int((near >= 0).any(axis=0).sum())
        if self._neighbours is None and most == size and not self.capped:
            self.capped = bool((self._nearest(targets, skip + size + 1, self._radius)[:, skip + size :] >= 0).any())
        near = near[:, :most] if most else np.full((len(targets), 1), -1)
        products = cross_products(self._covariance, self._xy, targets, near, self._columns)
        reach = -1 if skip else _same_place(self._covariance)
        same = (near[:, 0] >= 0) & (np.linalg.norm(self._xy[near[:, 0]] - targets, axis=1) <= reach)
        products[same, 0, 0] = self._covariance.nugget + self._covariance.partial_sill
        products[same, 0, 1:] = self._columns[near[same, 0]]
        return products


def _same_place(covariance: Covariance) -> float:
    """Metres within which a target is on a sample. A change of projection can move a point by a millimetre or so."""
    return min(2e-3, 1e-4 * covariance.scale)


def _combine(products: Floats, design: Floats, covariance: Covariance) -> Prediction:
    gap = design - products[:, 0, 2:]
    pull = _solve_each(products[:, 2:, 2:], gap)
    variance = np.maximum(covariance.nugget + covariance.partial_sill - products[:, 0, 0] + _dot(gap, pull), 0)
    return Prediction(products[:, 0, 1] + _dot(pull, products[:, 1, 2:]), variance, variance - 2 * _dot(design, pull))


def _solve_each(matrices: Floats, sides: Floats) -> Floats:
    """Solve each symmetric system; NaN where it has no solution.

    A singular one, as where a factor has one level among the neighbours, serves if the target needs no more of it.
    """
    if sides.shape[1] <= 1:
        diagonal = np.diagonal(matrices, axis1=1, axis2=2)
        return sides / np.where(diagonal > 0, diagonal, np.nan)
    values, vectors = np.linalg.eigh(matrices)
    known, parts = values > 1e-14 * values[:, -1:], np.einsum("tij,ti->tj", vectors, sides)
    beyond = (np.abs(parts * ~known) > 1e-5 * (1 + np.abs(sides).max(axis=1, keepdims=True))).any(axis=1)
    solutions = np.einsum("tij,tj->ti", vectors, np.divide(parts, values, out=np.zeros(parts.shape), where=known))
    solutions[beyond] = np.nan
    return solutions


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->i", a, b)


class TrendBasis:
    """The part of a trend that one group's samples can determine: within a date, a term for the date is constant."""

    def __init__(self, design: Floats) -> None:
        values, vectors = np.linalg.eigh(design.T @ design / len(design))
        known = values > 1e-13 * values.max(initial=0)
        self._basis, self._rest = vectors[:, known] / np.sqrt(values[known]), vectors[:, ~known]

    def __call__(self, design: Floats) -> Floats:
        """Rows in that basis; NaN where they need more, as for a level that the group lacks."""
        reduced = design @ self._basis
        slack = 1e-5 * (1 + np.abs(design).max(axis=1, keepdims=True, initial=0))
        reduced[(np.abs(design @ self._rest) > slack).any(axis=1)] = np.nan
        return reduced
