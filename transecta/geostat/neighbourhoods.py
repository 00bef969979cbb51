"""Many small kriging systems, one to a target, solved side by side: for local kriging and Vecchia's approximation.

Arrays have the targets on their last axis, so that the processor's vector unit works on several systems at once.
"""

from collections.abc import Iterator

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.compiled import kernel
from transecta.errors import AnalysisError
from transecta.geostat.covariance import Covariance

SMALLEST_PIVOT = 1e-10
"""A sample whose variance given the others is a smaller share of the sill makes the system singular."""
_APART = 1e6
"""The scaled distance given to an absent neighbour, which so takes no part."""


class SingularError(AnalysisError):
    """The covariance matrix has no usable inverse."""

    def __init__(self, message: str | None = None) -> None:
        super().__init__(
            message
            or "The covariance matrix is singular: some samples lie at the same place, or so close that this model "
            "makes them all but identical. Allow a nugget, or choose a less smooth model such as the exponential.",
            code="not-estimable",
        )


def conditional_weights(covariance: Covariance, xy: Floats, targets: Floats, neighbours: Ints) -> tuple[Floats, Floats]:
    """Each target's simple-kriging weights C⁻¹c on its neighbours (−1 for none), and partial_sill − c'C⁻¹c."""
    weights, variance = np.empty(neighbours.shape), np.empty(len(targets))
    for batch, factors, whitened in _batches(covariance, xy, targets, neighbours, np.empty((len(xy), 0))):
        variance[batch] = covariance.partial_sill - np.einsum("ib,ib->b", whitened[0], whitened[0])
        _substitute_back(factors, whitened[0])
        weights[batch] = whitened[0].T
    return np.where(neighbours >= 0, weights, 0.0), variance


def cross_products(covariance: Covariance, xy: Floats, targets: Floats, neighbours: Ints, columns: Floats) -> Floats:
    """For each target, A'C⁻¹A over its neighbours, where A is the covariances c with the target and then `columns`."""
    products = np.empty((len(targets), columns.shape[1] + 1, columns.shape[1] + 1))
    for batch, _, whitened in _batches(covariance, xy, targets, neighbours, columns):
        products[batch] = np.einsum("pib,qib->pqb", whitened, whitened).transpose(2, 0, 1)
    return products


def _batches(
    covariance: Covariance, xy: Floats, targets: Floats, neighbours: Ints, columns: Floats
) -> Iterator[tuple[slice, Floats, Floats]]:
    """Batches of targets, with their packed Cholesky factors L and L⁻¹[c, columns]."""
    size = neighbours.shape[1]
    stretch = covariance.isotropic(np.eye(2))
    sill = covariance.nugget + covariance.partial_sill
    lanes = 256 if size <= 32 else 128 if size <= 64 else 64
    xy, columns = np.ascontiguousarray(xy, float), np.ascontiguousarray(columns, float)
    targets, neighbours = np.ascontiguousarray(targets, float), np.ascontiguousarray(neighbours, np.int64)
    for start in range(0, len(targets), lanes):
        batch = slice(start, start + lanes)
        count = len(targets[batch])
        factors, whitened = np.empty((size * (size + 1) // 2, count)), np.empty((columns.shape[1] + 1, size, count))
        _gather(xy, targets[batch], neighbours[batch], stretch, columns, factors, whitened)
        covariance.correlate(factors)
        covariance.correlate(whitened[0])
        if not _factorise(factors, whitened, sill):
            raise SingularError
        yield batch, factors, whitened


@kernel(fastmath=True, error_model="numpy")
def _gather(
    xy: Floats, targets: Floats, neighbours: Ints, stretch: Floats, columns: Floats, among: Floats, sides: Floats
) -> None:
    """Fill in the scaled distances among neighbours and to the target, and the neighbours' rows of `columns`."""
    lanes, size = neighbours.shape
    x, y = np.empty((size, lanes)), np.empty((size, lanes))
    for lane in range(lanes):
        for i in range(size):
            sample = neighbours[lane, i]
            east, north = xy[sample, 0] - targets[lane, 0], xy[sample, 1] - targets[lane, 1]
            x[i, lane] = east * stretch[0, 0] + north * stretch[1, 0] if sample >= 0 else _APART * (i + 1)
            y[i, lane] = east * stretch[0, 1] + north * stretch[1, 1]
            for column in range(columns.shape[1]):
                sides[column + 1, i, lane] = columns[sample, column] if sample >= 0 else 0.0
    for i in range(size):
        for lane in range(lanes):
            sides[0, i, lane] = np.sqrt(x[i, lane] ** 2 + y[i, lane] ** 2)
        for j in range(i + 1):
            entry = among[i * (i + 1) // 2 + j]
            for lane in range(lanes):
                entry[lane] = np.sqrt((x[i, lane] - x[j, lane]) ** 2 + (y[i, lane] - y[j, lane]) ** 2)
    if xy.shape[1] == 3:  # On the sphere there is no anisotropy, and the third axis adds to each distance.
        for i in range(size):
            for lane in range(lanes):
                x[i, lane] = (xy[neighbours[lane, i], 2] - targets[lane, 2]) * stretch[0, 0]
                sides[0, i, lane] = np.sqrt(sides[0, i, lane] ** 2 + x[i, lane] ** 2)
            for j in range(i + 1):
                entry = among[i * (i + 1) // 2 + j]
                for lane in range(lanes):
                    entry[lane] = np.sqrt(entry[lane] ** 2 + (x[i, lane] - x[j, lane]) ** 2)


@kernel(fastmath=True, error_model="numpy")
def _eliminate(rows: Floats, row: int, factors: Floats, j: int) -> None:
    """One step of forward substitution: entry j of a row loses its product with row j of the factor."""
    first, entry = j * (j + 1) // 2, rows[row + j]
    for k in range(0, j - 3, 4):
        a, b, c, d = rows[row + k], rows[row + k + 1], rows[row + k + 2], rows[row + k + 3]
        p, q, r, s = factors[first + k], factors[first + k + 1], factors[first + k + 2], factors[first + k + 3]
        for lane in range(len(entry)):
            entry[lane] -= a[lane] * p[lane] + b[lane] * q[lane] + c[lane] * r[lane] + d[lane] * s[lane]
    for k in range(j - j % 4, j):
        a, p = rows[row + k], factors[first + k]
        for lane in range(len(entry)):
            entry[lane] -= a[lane] * p[lane]
    pivot = factors[first + j]
    for lane in range(len(entry)):
        entry[lane] *= pivot[lane]


@kernel(fastmath=True, error_model="numpy")
def _factorise(factors: Floats, sides: Floats, sill: float) -> bool:
    """Cholesky's factorisation and forward substitution, in place. The diagonal is stored as its reciprocal."""
    count, size, lanes = sides.shape
    for i in range(size):
        row = i * (i + 1) // 2
        pivot = factors[row + i]
        pivot[:] = sill
        for j in range(i):
            _eliminate(factors, row, factors, j)
            entry = factors[row + j]
            for lane in range(lanes):
                pivot[lane] -= entry[lane] ** 2
        for lane in range(lanes):
            if pivot[lane] <= SMALLEST_PIVOT * sill:
                return False
        for lane in range(lanes):
            pivot[lane] = 1 / np.sqrt(pivot[lane])
    rows = sides.reshape(count * size, lanes)
    for side in range(count):
        for j in range(size):
            _eliminate(rows, side * size, factors, j)
    return True


@kernel(fastmath=True, error_model="numpy")
def _substitute_back(factors: Floats, side: Floats) -> None:
    size, lanes = side.shape
    for i in range(size - 1, -1, -1):
        row, solved = i * (i + 1) // 2, side[i]
        for lane in range(lanes):
            solved[lane] *= factors[row + i, lane]
        for j in range(i):
            entry, factor = side[j], factors[row + j]
            for lane in range(lanes):
                entry[lane] -= factor[lane] * solved[lane]
