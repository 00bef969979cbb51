"""Spline bases with a penalty on their roughness: thin plate (Wood 2003), cubic and cyclic (Wood 2017, section 5.3)."""

import itertools
import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import blas, eigh
from scipy.spatial.distance import cdist

from transecta.arrays import Floats
from transecta.formula.bases import Basis

MAX_KNOTS = 2000
"""A thin plate basis is built from at most this many of the sample's places."""
_ENTRIES_AT_ONCE = 200_000
_MANY_PLACES = 30_000
"""Beyond this many, a surface's radial functions are interpolated from a lattice."""
_INTERPOLATION_ERROR = 0.005
"""The root mean square error that this may cause in any column, whose own root mean square is 1."""


@dataclass(frozen=True, eq=False)
class Spline:
    """The roughness of the function `basis`·β is β'·`penalty`·β."""

    basis: Basis
    penalty: Floats
    nullity: int
    """How many independent functions have no roughness. The constant is one of them."""


def cubic(values: Floats, k: int) -> Spline:
    """A natural cubic spline with knots at equal quantiles of the distinct values. β is its height at the knots."""
    return _interpolating(np.quantile(values, np.linspace(0, 1, k)), np.eye(k), cyclic=False)


def cyclic(values: Floats, k: int, ends: tuple[float, float] | None) -> Spline:
    """A cubic spline that joins smoothly at the ends, which are the least and greatest value unless given."""
    knots = np.quantile(np.union1d(values, ends or []), np.linspace(0, 1, k))
    return _interpolating(knots, np.eye(k - 1)[np.arange(k) % (k - 1)], cyclic=True)


def _interpolating(knots: Floats, heights: Floats, *, cyclic: bool) -> Spline:
    from scipy.interpolate import CubicSpline  # Slow to import.

    curves = CubicSpline(knots, heights, bc_type="periodic" if cyclic else "natural")
    bends, gaps = curves(knots, 2), np.diff(knots)[:, None]
    middle, change = (bends[1:] + bends[:-1]) / 2, np.diff(bends, axis=0)
    penalty = middle.T @ (gaps * middle) + change.T @ (gaps * change) / 12  # The second derivative is piecewise linear.

    def basis(rows: Floats) -> Floats:
        if cyclic:
            return np.asarray(curves(rows[:, 0]))
        inside = np.clip(rows[:, 0], knots[0], knots[-1])
        return np.asarray(curves(inside) + curves(inside, 1) * (rows[:, 0] - inside)[:, None])

    return Spline(basis, penalty, 1 if cyclic else 2)


def thin_plate(places: Floats, centre: Floats, k: int) -> Spline:
    """The best approximation of rank k to the thin plate spline with a knot at each of these distinct, sorted places.

    With E the radial function between the knots, the radial coefficients are kept within the span of E's k eigenvectors
    of largest magnitude, and orthogonal to the polynomials. Every column has a mean square of 1 over the knots.
    """
    knots = _thinned(places, max(MAX_KNOTS, k)) - centre
    polynomials = _polynomials(knots)
    nullity = polynomials.shape[1]
    sizes, vectors = _leading_eigenvectors(knots, k)
    conditions = vectors.T @ (polynomials / np.linalg.norm(polynomials, axis=0))
    allowed = np.linalg.qr(conditions[::-1], mode="complete")[0][::-1, nullity:]
    allowed = allowed / np.linalg.norm(sizes[:, None] * allowed, axis=0) * math.sqrt(len(knots))
    radial, scales = vectors @ allowed, np.sqrt(np.mean(polynomials**2, axis=0))
    penalty = np.zeros((k, k))
    penalty[:-nullity, :-nullity] = allowed.T @ (sizes[:, None] * allowed)

    sums: Basis = partial(_radial_sums, knots=knots, weights=radial)
    if places.shape[1] == 2 and len(places) > _MANY_PLACES:
        sums = _from_lattice(sums, places - centre, min(50 * k, _MANY_PLACES))

    def basis(rows: Floats) -> Floats:
        rows = rows - centre
        return np.hstack([sums(rows), _polynomials(rows) / scales])

    return Spline(basis, penalty, nullity)


def _from_lattice(exact: Basis, places: Floats, nodes: int) -> Basis:
    """Bicubic interpolation within the places' bounds; or `exact` itself, where they are too clustered for that."""
    from scipy.interpolate import NdBSpline, make_interp_spline

    low, high = places.min(axis=0), places.max(axis=0)
    counts = np.clip((high - low) * math.sqrt(nodes / np.prod(high - low)), 8, nodes / 8).astype(int)
    x, y = (np.linspace(*axis) for axis in zip(low, high, counts, strict=True))
    heights = exact(np.column_stack([np.repeat(x, len(y)), np.tile(y, len(x))])).reshape(len(x), len(y), -1)
    along_y = make_interp_spline(y, heights, axis=1)
    along_x = make_interp_spline(x, along_y.c, axis=1)
    coefficients = along_x.c.reshape(len(x) * len(y), -1)

    def interpolated(rows: Floats) -> Floats:
        inside = ((rows >= low) & (rows <= high)).all(axis=1)
        weights = NdBSpline.design_matrix(np.where(inside[:, None], rows, low), (along_x.t, along_y.t), 3)
        weights.resize(len(rows), len(coefficients))
        order = np.argsort(weights.indices[weights.indptr[:-1]])  # Neighbours use the same cached coefficients.
        found = np.empty((len(rows), coefficients.shape[1]))
        found[order] = weights[order] @ coefficients
        found[~inside] = exact(rows[~inside])
        return found

    sample = _thinned(places, 500)
    error = np.sqrt(np.mean((interpolated(sample) - exact(sample)) ** 2, axis=0)).max()
    return interpolated if error < _INTERPOLATION_ERROR else exact


def _thinned(places: Floats, most: int) -> Floats:
    """The same ones whenever the places are the same. A regular stride could pick out the rows of a lattice."""
    if len(places) <= most:
        return places
    if places.shape[1] == 1:
        return places[np.linspace(0, len(places) - 1, most).round().astype(int)]
    return places[np.sort(np.random.default_rng(0).choice(len(places), most, replace=False))]


def _polynomials(rows: Floats) -> Floats:
    """Those without roughness: up to the first degree, or in three dimensions the second."""
    pairs = itertools.combinations_with_replacement(rows.T, 2) if rows.shape[1] == 3 else ()
    return np.column_stack([np.ones(len(rows)), rows, *(a * b for a, b in pairs)])


def _radial(rows: Floats, knots: Floats) -> Floats:
    """r³, or in two dimensions r²·log r², which are the thin plate functions but for a positive factor."""
    squares = cdist(rows, knots, "sqeuclidean")
    squares += 1e-300
    squares *= np.log(squares) if knots.shape[1] == 2 else np.sqrt(squares)
    return np.asarray(squares)


def _radial_sums(rows: Floats, knots: Floats, weights: Floats) -> Floats:
    """`_radial`(rows, knots)·weights, without holding the whole matrix."""
    if knots.shape[1] == 1:  # Σ w·|x − t|³ is a cubic in x, whose coefficients are running sums over the sorted knots.
        x, before, sums = rows[:, :1], np.searchsorted(knots[:, 0], rows[:, 0]), np.zeros((len(rows), weights.shape[1]))
        running = np.zeros((len(knots) + 1, weights.shape[1]))
        for factor in (1, -3 * knots, 3 * knots * knots, -knots * knots * knots):
            np.cumsum(factor * weights, axis=0, out=running[1:])
            sums *= x
            sums += (2 * running - running[-1]).take(before, axis=0)
        return sums
    sums, step = np.empty((len(rows), weights.shape[1])), max(1, _ENTRIES_AT_ONCE // len(knots))
    for start in range(0, len(rows), step):
        np.matmul(_radial(rows[start : start + step], knots), weights, out=sums[start : start + step])
    return sums


def _leading_eigenvectors(knots: Floats, k: int) -> tuple[Floats, Floats]:
    """The k eigenvalues of E of largest magnitude, from the most positive to the most negative, and their vectors."""
    count = len(knots)
    if count < max(5 * k, 100):
        sizes, vectors = eigh(_radial(knots, knots), driver="evd", overwrite_a=True, check_finite=False)
    else:
        from scipy.sparse.linalg import LinearOperator, eigsh

        radial = None if knots.shape[1] == 1 else _radial(knots, knots).T

        def product(vector: Floats) -> Floats:
            if radial is None:
                return _radial_sums(knots, knots, vector.reshape(-1, 1))
            return np.asarray(blas.dsymv(1.0, radial, vector))

        matrix = LinearOperator((count, count), product, dtype=float)
        sizes, vectors = eigsh(matrix, k, v0=np.random.default_rng(0).normal(size=count), tol=1e-9)
    kept = np.argsort(-np.abs(sizes))[:k]
    kept = kept[np.argsort(-sizes[kept])]
    return sizes[kept], vectors[:, kept]
