"""An elevation model in the frame of a survey: heights in metres anywhere, and the area of its surface."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
import shapely
from annotated_types import Interval
from shapely.geometry.base import BaseGeometry

from transecta.arrays import Floats
from transecta.compiled import kernel
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.layers import Raster
from transecta.terrain.windows import Corner, Windows

HeightUnit = Literal["cm", "m", "km", "ft"]
SURFACE_SAMPLES = 40_000
_STRIP = 256
_NEIGHBOURS = np.array([(-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1)], float)


@dataclass(frozen=True, kw_only=True)
class Viewing:
    """How the observer looks over the ground."""

    eye_height: Annotated[float, Interval(ge=0, le=10_000)] = 0.0
    """Metres from the ground to the observer's eye."""
    animal_height: Annotated[float, Interval(ge=0, le=1_000)] = 0.0
    """Metres from the ground to the part of an animal that is seen."""
    line_of_sight: bool = False
    """Whether ground hidden from the nearest point of the transect counts as not surveyed. Needs `eye_height`."""

    def __post_init__(self) -> None:
        if self.line_of_sight and not self.eye_height > 0:
            raise InputError(
                "From an eye on the ground, the least rise hides everything behind it.",
                "Give `terrain.eye_height` with `terrain.line_of_sight`, such as 1.6 for a person standing.",
                field="terrain.eye_height",
                code="setting-missing",
            )

    def require_reach(self, truncation: float) -> None:
        """Refuse a slant truncation, in metres, that does not reach the animals at the observer's feet."""
        if abs(self.eye_height - self.animal_height) >= truncation:
            raise InputError(
                "The eye is further above the animals than the truncation distance, which is a slant distance.",
                "Check `terrain.eye_height` and `terrain.animal_height`, which are in metres.",
                field="terrain.eye_height",
                code="setting-unsuited",
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class Ground:
    """A raster of heights, read by bilinear interpolation between cell centres at places given in `frame`."""

    raster: Raster
    frame: Frame
    near: tuple[float, float]
    """A place in the study area, where the size of a cell is measured."""
    metres: float = 1.0
    """Metres in one unit of height."""
    viewing: Viewing = Viewing()

    @cached_property
    def windows(self) -> Windows:
        """The raster's values as the compiled loops take them."""
        return Windows(self.raster.values)

    @cached_property
    def cell_sides(self) -> tuple[float, float]:
        """Metres from one row to the next, and from one column to the next."""
        down, across = np.hypot(*self._cell_vectors(np.array([self.near]))[0])
        return float(down), float(across)

    @property
    def cell_size(self) -> float:
        """The shorter side of a cell in metres."""
        return min(self.cell_sides)

    def locate(self, xy: Floats) -> Floats:
        """The fractional row and column of each place."""
        return np.column_stack(self.raster.locate(xy[:, 0], xy[:, 1], self.frame))

    def heights(self, xy: Floats) -> Floats:
        """Metres of height at each place; NaN where the raster has none."""
        return self.metres * self._interpolated(self.locate(xy))

    def extremes(self, xy: Floats, reach: float) -> tuple[float, float]:
        """The raster's least and greatest value in the block of cells that reaches `reach` metres beyond the places."""
        cells, margin = self.locate(xy), reach / self.cell_size + 1
        low, high = np.maximum(cells.min(axis=0) - margin, 0).astype(int), (cells.max(axis=0) + margin + 1).astype(int)
        strips = (
            self.raster.values[top : min(top + _STRIP, high[0]), low[1] : high[1]]
            for top in range(low[0], high[0], _STRIP)
        )
        ends = [end.reduce(strip, axis=None) for strip in strips if strip.size for end in (np.fmin, np.fmax)]
        return float(np.nanmin(ends)), float(np.nanmax(ends))

    def surface_ratios(self, xy: Floats) -> Floats:
        """Surface area over map area for a cell at each place; NaN where the raster has no height.

        As in Jenness (2004), the surface is eight triangles between the place and its neighbours one cell away.
        Triangles with a corner off the raster are left out.
        """
        cell = self.locate(xy)
        around = (cell[:, None] + _NEIGHBOURS).reshape(-1, 2)
        rise = self._interpolated(around).reshape(-1, 8) - self._interpolated(cell)[:, None]
        spokes = np.dstack([np.einsum("nij,kj->nki", self._cell_vectors(xy), _NEIGHBOURS), self.metres * rise])
        normals = np.cross(spokes, np.roll(spokes, 1, axis=1))
        ratios = np.linalg.norm(normals, axis=2) / np.abs(normals[..., 2])
        with np.errstate(invalid="ignore"):
            return np.nansum(ratios, axis=1) / np.isfinite(ratios).sum(axis=1)

    def surface_ratio(self, region: BaseGeometry) -> float:
        """Surface area over map area in a polygon; NaN unless the raster covers 99 % of it.

        It is the mean over the cells whose centres are inside, or over a regular sample of them if they are many.
        """
        outline = self.locate(shapely.get_coordinates(shapely.segmentize(region, region.length / 64)))
        if not len(outline) or not np.isfinite(outline).all():
            return math.nan
        low, high = np.floor(outline.min(axis=0)), np.ceil(outline.max(axis=0))
        cells = max(region.area / math.prod(self.cell_sides), np.prod(high - low) / 50)
        stride = math.ceil(math.sqrt(cells / SURFACE_SAMPLES)) if cells > 100 else math.sqrt(cells / 1000)
        row, column = np.mgrid[low[0] : high[0] : stride, low[1] : high[1] : stride].reshape(2, -1) + min(stride, 1) / 2
        a, b, c, d, e, f = self.raster.transform
        x, y = self.raster.frame.move_points(a * column + b * row + c, d * column + e * row + f, self.frame)
        ratios = self.surface_ratios(np.column_stack([x, y])[shapely.contains_xy(region, x, y)])
        known = np.isfinite(ratios)
        return float(ratios[known].mean()) if len(known) and known.mean() >= 0.99 else math.nan

    def _interpolated(self, cells: Floats) -> Floats:
        found = np.empty(len(cells))
        for group in self.windows.groups(cells):
            found[group] = _heights_at(*self.windows.around(cells[group]), cells[group])
        return found

    def _cell_vectors(self, xy: Floats) -> Floats:
        """For each place, the matrix that turns a change of row and column into metres east and north."""
        here = self.locate(xy)
        with np.errstate(invalid="ignore", divide="ignore"):
            (a, c), (b, d) = (self.locate(xy + [1, 0]) - here).T, (self.locate(xy + [0, 1]) - here).T  # noqa: RUF005
            return (np.array([[d, -b], [-c, a]]) / (a * d - b * c)).transpose(2, 0, 1)


@kernel(inline="always")
def height_at(values: Floats, corner: Corner, row: float, column: float) -> float:
    """The bilinear value at a fractional row and column of the raster, carried on to its rim; NaN outside.

    `values` is a window around that place, and `corner` is where the window starts.
    """
    rows, columns = values.shape
    row, column = row - corner[0], column - corner[1]
    if not (-1e-6 <= row <= rows + 1e-6 and -1e-6 <= column <= columns + 1e-6):
        return math.nan
    i, j = max(min(int(row - 0.5), rows - 2), 0), max(min(int(column - 0.5), columns - 2), 0)
    below, right = min(i + 1, rows - 1), min(j + 1, columns - 1)
    u, v = row - 0.5 - i, column - 0.5 - j
    return (1 - u) * ((1 - v) * values[i, j] + v * values[i, right]) + u * (
        (1 - v) * values[below, j] + v * values[below, right]
    )


@kernel()
def _heights_at(values: Floats, corner: Corner, cells: Floats) -> Floats:
    found = np.empty(len(cells))
    for i in range(len(cells)):
        found[i] = height_at(values, corner, cells[i, 0], cells[i, 1])
    return found
