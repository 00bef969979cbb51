"""A raster or a fitted grid as cells that animals can be drawn from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from transecta import limits
from transecta.arrays import Floats
from transecta.design.region import Region
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.geometry.grid import Grid
from transecta.layers import Raster
from transecta.notices import Notice
from transecta.tables import Table
from transecta.units import SQUARE_METRES

_NOTABLE_GAP = 0.02


@dataclass(frozen=True, eq=False)
class DensityCells:
    """Equal parallelograms in the map's own frame, so that nothing is resampled."""

    corners: Floats
    """Rows of x and y."""
    sides: Floats
    """The two sides that leave each corner, as rows."""
    weights: Floats
    """Density times area, for the whole of each cell."""
    frame: Frame
    region: Region
    total: float | None
    """The animals inside the region, where the density has a unit."""
    warnings: tuple[Notice, ...]

    @cached_property
    def _cumulative(self) -> Floats:
        return np.cumsum(self.weights)

    def propose(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Points in the region's frame, some of which may lie outside it."""
        cell = np.searchsorted(self._cumulative[:-1], rng.random(count) * self._cumulative[-1], side="right")
        x, y = (self.corners[cell] + rng.random((count, 2)) @ self.sides).T
        return self.frame.move_points(x, y, self.region.frame)


def density_cells(density: Raster | Table, region: Region) -> DensityCells:
    """The cells of `density` that may touch `region`."""
    if isinstance(density, Raster):
        (corners, sides, values), frame, total = _raster_cells(density, region), density.frame, None
    else:
        grid = density.geometry
        if not isinstance(grid, Grid) or density.frame is None or "density" not in density.data:
            raise InputError(
                "That is not a grid with a column `density`.", field="population", code="reference-unsuited"
            )
        corners = np.column_stack([grid.square_x, grid.square_y]) - grid.cell_size / 2
        sides, values, frame = grid.cell_size * np.eye(2), density.data["density"].to_numpy(float), density.frame
    origin, first, second = (
        np.column_stack(frame.move_points(corners[:, 0] + east, corners[:, 1] + north, region.frame))
        for east, north in ((0, 0), *sides)
    )
    first, second = first - origin, second - origin
    area = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    known = np.isfinite(values) & np.isfinite(area)
    share = np.zeros(len(values))
    share[known] = _share_inside(region, origin[known], first[known], second[known])
    if (values[share > 0] < 0).any():
        raise InputError(
            "The map of density has negative values inside the region.", field="population", code="value-impossible"
        )
    used = (share > 0) & (values > 0)
    if not used.any():
        raise InputError(
            "The map has no positive density inside the region.",
            "Check both coordinate systems.",
            field="population",
            code="places-apart",
        )
    weights = values[used] * area[used]
    if isinstance(density, Table):
        square_metres = SQUARE_METRES.get(density.units.get("density", "").removeprefix("per "))
        total = None if square_metres is None else float(weights @ share[used]) / square_metres
    gap = 1 - area[known] @ share[known] / region.area
    warning = Notice(
        "density-map-incomplete",
        f"The map of density has no value in {gap:.0%} of the region; no animals were put there.",
    )
    return DensityCells(corners[used], sides, weights, frame, region, total, (warning,) if gap >= _NOTABLE_GAP else ())


def _raster_cells(raster: Raster, region: Region) -> tuple[Floats, Floats, Floats]:
    west, south, east, north = region.bounds
    x, y = np.meshgrid(np.linspace(west, east, 65), np.linspace(south, north, 65))
    window = []
    for places, count in zip(raster.locate(x.ravel(), y.ravel(), region.frame), raster.values.shape, strict=True):
        places = np.clip(places[np.isfinite(places)], 0, count).astype(int)
        window.append(np.arange(max(places.min(initial=count) - 1, 0), min(places.max(initial=0) + 2, count)))
    limits.require("grid_cells", len(window[0]) * len(window[1]), "Raster cells in the region", "Use a coarser raster.")
    row, column = (index.ravel() for index in np.meshgrid(*window, indexing="ij"))
    a, b, c, d, e, f = raster.transform
    corners = np.column_stack([a * column + b * row + c, d * column + e * row + f])
    return corners, np.array([[a, d], [b, e]]), raster.values[row, column].astype(float)


def _share_inside(region: Region, origin: Floats, first: Floats, second: Floats) -> Floats:
    """The fraction of each parallelogram in the region. Only those near its boundary are cut."""
    x, y = (origin + (first + second) / 2).T
    share = region.contains(x, y).astype(float)
    if not len(share):
        return share
    reach = float((np.hypot(*first.T) + np.hypot(*second.T)).max())
    margin = region.outline.boundary.simplify(reach / 8).buffer(reach * 0.7, quad_segs=4)
    shapely.prepare(margin)
    near = np.flatnonzero(shapely.intersects_xy(margin, x, y))
    rings = np.stack([origin[near] + step for step in (0, first[near], first[near] + second[near], second[near])], 1)
    cells = shapely.polygons(rings)
    cut = shapely.intersects(region.outline, cells) & ~shapely.contains(region.outline, cells)
    inside = [shapely.clip_by_rect(region.outline, *bounds) for bounds in shapely.bounds(cells[cut])]
    share[near[cut]] = shapely.area(shapely.intersection(shapely.make_valid(inside), cells[cut])) / shapely.area(
        cells[cut]
    )
    return share
