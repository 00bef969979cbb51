"""Products of a covariance matrix with vectors, for far more points than the matrix could be stored for.

The covariance is split as in particle-mesh methods. Rounding off its peak within a radius leaves a smooth part,
which is interpolated on a mesh and convolved by FFT; the rest is zero beyond the radius and is summed pair by pair.
The points need not lie on a lattice. Points on the sphere have three coordinates, and so has their mesh.
"""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np
from scipy import fft, sparse
from scipy.spatial import KDTree

from transecta.arrays import Floats
from transecta.geostat.covariance import Covariance
from transecta.progress import Progress, silent

DIRECT_POINTS = 2_000
"""Up to this many points the matrix is simply formed."""
_RADII = (32, 22, 16, 11, 8)
"""In mesh spacings. A larger one is more accurate, and is taken if it holds no more than `_CHEAP_PAIRS`."""
_CHEAP_PAIRS = 1_000_000
_NODES = (250_000, 2_500_000)
_PAIRS_AT_ONCE = 2_000_000
_PAIRS_KEPT = 20_000_000
_SUMMED_ROWS = 5_000


class CovarianceProduct:
    """Multiplies by partial_sill·R over some points, without the nugget, usually to five digits.

    It keeps the fewest, two or three, where a spherical model's range is some tens of mesh spacings.
    """

    def __init__(self, covariance: Covariance, xy: Floats, progress: Progress = silent, n_summed: int = 0) -> None:
        """The product's last `n_summed` rows will only be added up, so an even share of their near pairs will do."""
        self._covariance, self._progress, self._n_summed = covariance, progress, n_summed
        self._kept: list[tuple[slice, sparse.coo_array]] | None = None
        self._dense = covariance.matrix(xy, xy) if len(xy) <= DIRECT_POINTS else None
        if self._dense is not None:
            return
        points = covariance.isotropic(xy - xy.mean(axis=0))
        points = points @ np.linalg.eigh(points.T @ points)[1]  # A slanting strip then fills its mesh.
        self._points = points - points.min(axis=0)
        extent = self._points.max(axis=0)
        spacing = _spacing(extent, len(xy))
        self._tree = KDTree(self._points, balanced_tree=False)
        for radius in _RADII:
            self._radius, some = radius * spacing, self._points[:: len(xy) // 500]
            self._crowding = self._tree.query_ball_point(some, self._radius, return_length=True)
            if self._crowding.mean() * len(xy) <= _CHEAP_PAIRS:
                break
        self._shape = tuple(int(side) + 4 for side in extent / spacing)
        self._padded = tuple(fft.next_fast_len(2 * side + 24, real=True) for side in self._shape)
        self._interpolation = _splines(self._points / spacing, self._shape)
        offsets = [spacing * np.arange(side // 2 + 1) for side in self._padded]
        mirrored = [np.minimum(np.arange(side), side - np.arange(side)) for side in self._padded]
        self._spectrum = fft.rfftn(self._smooth(reduce(np.hypot.outer, offsets))[np.ix_(*mirrored)]).real.copy()
        # Splines smooth what they spread, and again what they gather; dividing that out makes them interpolate.
        *first, last = (((2 + np.cos(2 * np.pi * fft.fftfreq(side))) / 3) ** 2 for side in self._padded)
        self._spectrum /= reduce(np.multiply.outer, [*first, last[: self._spectrum.shape[-1]]])

    def __call__(self, columns: Floats) -> Floats:
        """The product with each column."""
        if self._dense is not None:
            return self._dense @ columns
        product = np.empty(columns.shape)
        for at, column in enumerate(columns.T):
            self._progress(0.0, "Summing covariances")
            mesh = (self._interpolation.T @ column).reshape(self._shape)
            spectrum = fft.rfftn(mesh, self._padded)
            spectrum *= self._spectrum
            mesh = fft.irfftn(spectrum, self._padded, overwrite_x=True)[tuple(map(slice, self._shape))]
            product[:, at] = self._interpolation @ mesh.ravel()
        for rows, block in self._kept or self._near_blocks():
            product[rows] += block @ columns
        return product

    def _smooth(self, u: Floats) -> Floats:
        """The covariance at a distance that is rounded off inside the radius, joining with three derivatives."""
        t = np.square(np.minimum(u / self._radius, 1.0))
        rounded = self._radius / 16 * (5 + t * (15 + t * (t - 5)))
        return self._covariance.correlate(np.where(u < self._radius, rounded, u))

    def _near_blocks(self) -> Iterator[tuple[slice, sparse.coo_array]]:
        """Rows of what the smooth part leaves out. They are kept for the next product if they are few enough."""
        step = max(1, _PAIRS_AT_ONCE // self._crowding.max())
        keep = self._crowding.mean() * len(self._points) <= _PAIRS_KEPT
        kept = []
        whole, stride = len(self._points) - self._n_summed, max(1, self._n_summed // _SUMMED_ROWS)
        blocks = [slice(start, min(start + step, whole), 1) for start in range(0, whole, step)]
        blocks += [slice(at, at + step * stride, stride) for at in range(whole, len(self._points), step * stride)]
        for rows in blocks:
            self._progress(0.0, "Summing covariances")
            pairs = KDTree(self._points[rows]).sparse_distance_matrix(self._tree, self._radius, output_type="ndarray")
            u = pairs["v"].copy()
            rest = rows.step * (-self._smooth(u) + self._covariance.correlate(u))
            shape = (len(self._points[rows]), len(self._points))
            block = sparse.coo_array((rest, (pairs["i"].astype(np.int32), pairs["j"].astype(np.int32))), shape=shape)
            if keep:
                kept.append((rows, block))
            yield rows, block
        self._kept = kept


def _spacing(extent: Floats, count: int) -> float:
    """That of a mesh with some nodes for each point. The sphere needs more, since most of its mesh is empty."""
    if len(extent) == 2:
        nodes = np.clip(4 * count, *_NODES)
        return float(max(np.sqrt(extent.prod() / nodes), 8 * extent.max() / nodes, 1e-9))
    spacing, nodes = extent.max() / _NODES[1] + 1e-9, np.clip(30 * count, *_NODES)
    while (extent / spacing + 16).prod() > nodes:  # A thin mesh is mostly its padding.
        spacing *= 1.02
    return float(spacing)


def _splines(points: Floats, shape: tuple[int, ...]) -> sparse.csr_array:
    """The cubic B-splines of the four nodes each way around each point, given in spacings from the second node."""
    corner = points.astype(np.int32)
    t = (points - corner).T
    s = 1 - t
    weights = np.stack([s**3, 4 - 3 * t * t * (1 + s), 4 - 3 * s * s * (1 + t), t**3], axis=2) / 6
    steps = np.arange(4, dtype=np.int32)
    nodes, values = corner[:, :1] + steps, weights[0]
    for axis in range(1, len(shape)):
        nodes = (nodes[:, :, None] * shape[axis] + corner[:, axis, None, None] + steps).reshape(len(points), -1)
        values = (values[:, :, None] * weights[axis][:, None, :]).reshape(len(points), -1)
    starts = np.arange(0, values.size + 1, values.shape[1], dtype=np.int32)
    return sparse.csr_array((values.ravel(), nodes.ravel(), starts), shape=(len(points), math.prod(shape)))
