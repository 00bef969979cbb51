"""Random points in polygons: independent, or kept apart by sequential inhibition."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from transecta.arrays import Floats, Geometries, Ints
from transecta.compiled import kernel
from transecta.errors import AnalysisError

MAX_PACKING = 0.5
"""The share of the ground that inhibition may fill with discs. Random sequential packing jams at 0.547."""
_RESTARTS = 200
_TRIES_PER_POINT = 2000


def capacity(area: float, min_distance: float) -> int:
    """How many points sequential inhibition can be relied on to place: n·π·(min_distance/2)² ≤ area/2."""
    return max(1, int(min(MAX_PACKING * area / (math.pi / 4) / min_distance / min_distance, 1e18)))


@dataclass(frozen=True, eq=False)
class Triangulation:
    """Polygons cut into triangles, so that a point costs the same in a winding valley as in a square."""

    corners: Floats
    """Triangles by three corners by x and y."""
    cumulative: Floats
    """The chance of falling in each triangle or an earlier one."""

    @classmethod
    def of(cls, polygons: Geometries, weights: Floats | None = None) -> Self:
        """The ground that `polygons` cover, with a relative density in each."""
        triangles, owner = shapely.get_parts(shapely.constrained_delaunay_triangles(polygons), return_index=True)
        mass = np.cumsum(shapely.area(triangles) * (1.0 if weights is None else weights[owner]))
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        return cls(np.ascontiguousarray(corners), mass / mass[-1])

    def scatter(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The x and y of independent points."""
        x, y = _scatter(self.corners, self.cumulative, int(count), rng)
        return x, y

    def inhibit(self, counts: Ints, min_distance: float, wrap: bool, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """One pattern for each count, end to end. A point is kept if no earlier one is within `min_distance`."""
        low, high = self.corners.min(axis=(0, 1)), self.corners.max(axis=(0, 1))
        size = high - low
        side = max(min_distance, math.sqrt(size.prod() / (4 * max(counts.max(), 1))))
        across, up = np.clip(size // side, 1, 4096).astype(int)
        x, y, placed = _inhibit(self.corners, self.cumulative, counts, min_distance, low, size, across, up, wrap, rng)
        if not placed:
            raise AnalysisError(
                f"No room was found for {counts.max():,} points that are {min_distance:g} apart. Ask for fewer.",
                code="setting-unsuited",
            )
        return x, y


@kernel(inline="always")
def _point(corners: Floats, cumulative: Floats, rng: np.random.Generator) -> tuple[float, float]:
    chance, at, span = rng.random(), 0, len(cumulative)
    while span > 1:
        half = span // 2
        at += half * (cumulative[at + half - 1] <= chance)
        span -= half
    first, second = rng.random(), rng.random()
    a, b = min(first, second), 1 - max(first, second)
    c = 1 - a - b
    return (
        a * corners[at, 0, 0] + b * corners[at, 1, 0] + c * corners[at, 2, 0],
        a * corners[at, 0, 1] + b * corners[at, 1, 1] + c * corners[at, 2, 1],
    )


@kernel()
def _scatter(corners: Floats, cumulative: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    x, y = np.empty(count), np.empty(count)
    for i in range(count):
        x[i], y[i] = _point(corners, cumulative, rng)
    return x, y


@kernel()
def _inhibit(
    corners: Floats,
    cumulative: Floats,
    counts: Ints,
    min_distance: float,
    low: Floats,
    size: Floats,
    across: int,
    up: int,
    wrap: bool,
    rng: np.random.Generator,
) -> tuple[Floats, Floats, bool]:
    """Each cell of a lattice chains its points, so a proposal meets only those of nine cells."""
    total = 0
    for count in counts:
        total += count
    x, y, earlier = np.empty(total), np.empty(total), np.empty(total, np.int64)
    latest = np.empty((across, up), np.int64)
    period_x, period_y = (size[0], size[1]) if wrap else (np.inf, np.inf)
    start = 0
    for count in counts:
        at = start
        for _ in range(_RESTARTS):
            latest[:] = -1
            at = start
            for _ in range(_TRIES_PER_POINT * count):
                px, py = _point(corners, cumulative, rng)
                column = min(int((px - low[0]) / size[0] * across), across - 1)
                row = min(int((py - low[1]) / size[1] * up), up - 1)
                free = True
                for i in (column, column - 1 if column else across - 1, column + 1 if column + 1 < across else 0):
                    for j in (row, row - 1 if row else up - 1, row + 1 if row + 1 < up else 0):
                        other = latest[i, j]
                        while other >= 0 and free:
                            dx, dy = abs(x[other] - px), abs(y[other] - py)
                            free = min(dx, period_x - dx) ** 2 + min(dy, period_y - dy) ** 2 >= min_distance**2
                            other = earlier[other]
                    if not free:
                        break
                if free:
                    x[at], y[at], earlier[at] = px, py, latest[column, row]
                    latest[column, row] = at
                    at += 1
                    if at == start + count:
                        break
            if at == start + count:
                break
        if at < start + count:
            return x, y, False
        start = at
    return x, y, True
