"""Grids and rasters as the square pictures of a web map, in the classes and colours of their QGIS style."""

import io
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd
import shapely
from PIL import Image
from scipy.spatial import KDTree

from transecta.arrays import Floats, Ints
from transecta.exports.styles import Legend
from transecta.geometry.frames import LONLAT, Frame
from transecta.geometry.grid import Grid
from transecta.geometry.tiles import KEPT_BYTES
from transecta.layers import Raster
from transecta.tables import Table
from transecta.wording import unit_text

SIDE = 256
"""Pixels along the side of a tile."""
_KNOTS = 33
_OUTSIDE, _NO_VALUE, _FIRST_CLASS = 0, 1, 2
"""Positions in a tile's palette."""
NO_VALUE_COLOUR = "#d5dadc"


@dataclass(frozen=True, eq=False)
class TiledMap:
    """One column of a grid, or a raster, ready to draw. Each pixel takes the class of the cell under its centre."""

    legend: Legend
    frame: Frame
    colours_at: Callable[[Floats, Floats], Ints]
    """The position in the palette at points in `frame`."""
    size: int
    """About how many bytes of memory it may take."""
    unit: str | None
    has_gaps: bool = False
    """Whether some cells are drawn as having no value."""
    box: list[float] | None = None
    """For a raster: its west, south, east and north."""
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @classmethod
    def of_grid(cls, table: Table, column: str) -> Self:
        """Any column will do: text and flags have a colour for each value."""
        grid, values = table.geometry, table.data[column]
        assert isinstance(grid, Grid) and table.frame is not None
        if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
            numbers = values.to_numpy(float, na_value=np.nan)
            legend = Legend.of_numbers(column, numbers)
            classes = legend.classes(numbers)
        else:
            legend, classes = Legend.of_levels(values)
        palette = np.append(classes + _FIRST_CLASS, _OUTSIDE).astype(np.uint8)
        cells, unit, gaps = _Cells(grid), unit_text(table.units.get(column, "")) or None, bool((classes < 0).any())
        return cls(legend, table.frame, lambda x, y: palette[cells.at(x, y)], 48 * len(grid), unit, gaps)

    @classmethod
    def of_raster(cls, raster: Raster) -> Self:
        """The classes come from a lattice of at most 256 by 256 of its cells."""
        rows, columns = raster.values.shape
        down, across = (np.unique(np.linspace(0, count - 1, SIDE).astype(np.int64)) for count in (rows, columns))
        legend = Legend.of_numbers("", raster.values[down[:, None], across[None, :]].ravel())

        def colours_at(x: Floats, y: Floats) -> Ints:
            classes = legend.classes(raster.sample(x, y, raster.frame))
            return np.where(classes < 0, _OUTSIDE, classes + _FIRST_CLASS)

        size = min(8 * rows * columns, KEPT_BYTES)
        return cls(legend, raster.frame, colours_at, size, raster.unit, box=_box(raster))

    def tile(self, zoom: int, row: int, column: int) -> bytes:
        """A PNG. On the Earth it is of WebMercatorQuad. On a plot, a pixel is 2^-zoom m, and rows run south from 0."""
        x, y = (along.ravel() for along in _pixels(self.frame, zoom, row, column))
        placed = np.isfinite(x) & np.isfinite(y)
        found = np.full(SIDE * SIDE, _OUTSIDE, np.uint8)
        with self._lock:  # Neither a prepared shape nor a raster's kept tiles may be used by two threads.
            found[placed] = self.colours_at(x[placed], y[placed])
        picture = Image.frombytes("P", (SIDE, SIDE), found.tobytes())
        colours = ["#000000", NO_VALUE_COLOUR, *self.legend.colours]
        picture.putpalette(b"".join(bytes.fromhex(colour[1:]) for colour in colours))
        picture.save(buffer := io.BytesIO(), "PNG", transparency=_OUTSIDE)
        return buffer.getvalue()


def _box(raster: Raster) -> list[float]:
    """A raster's box in degrees or plot coordinates. East passes 180 where the raster does."""
    (rows, columns), (a, b, c, d, e, f) = raster.values.shape, raster.transform
    row, column = np.meshgrid(np.linspace(0, rows, _KNOTS), np.linspace(0, columns, _KNOTS))
    east, north = (a * column + b * row + c).ravel(), (d * column + e * row + f).ravel()
    x, y = raster.frame.move_points(east, north, raster.frame if raster.frame.is_local else LONLAT)
    x, y = (along[np.isfinite(x + y)] for along in (x, y))
    if not raster.frame.is_local and np.ptp(x % 360) < min(float(np.ptp(x)), 180) - 1e-6:
        x = x % 360
    return [float(x.min()), float(y.min()), float(x.max()), float(y.max())]


class _Cells:
    """Finds the cell under each point: by arithmetic where the cells form a lattice, and otherwise in a tree."""

    def __init__(self, grid: Grid) -> None:
        self.count, self.size = len(grid), grid.cell_size
        self.origin = np.array([grid.square_x.min(), grid.square_y.min()])
        places = (np.column_stack([grid.square_x, grid.square_y]) - self.origin) / self.size
        whole = places.round()
        self.last = whole.max(axis=0)
        self.tree = KDTree(places, balanced_tree=False) if np.abs(places - whole).max() > 1e-4 else None
        keys = self._keys(whole)
        self.order = np.argsort(keys, kind="stable")
        self.keys = keys[self.order]
        self.outlines = np.full(self.count + 1, None, object)
        self.outlines[list(grid.clipped)] = list(grid.clipped.values())
        shapely.prepare(self.outlines)

    def at(self, x: Floats, y: Floats) -> Ints:
        """Positions in the grid; the one after the last where there is no cell."""
        places = (np.column_stack([x, y]) - self.origin) / self.size
        found = np.full(len(x), self.count)
        near = np.flatnonzero(((places > -1) & (places < self.last + 1)).all(axis=1))
        if self.tree:
            found[near] = self.tree.query(places[near], p=np.inf, distance_upper_bound=0.500001)[1]
        else:
            keys = self._keys(places[near].round())
            at = np.searchsorted(self.keys, keys).clip(max=self.count - 1)
            found[near] = np.where(self.keys[at] == keys, self.order[at], self.count)
        outlines = self.outlines[found]
        cut = np.flatnonzero(shapely.is_geometry(outlines))
        found[cut[~shapely.intersects_xy(outlines[cut], x[cut], y[cut])]] = self.count
        return found

    def _keys(self, whole: Floats) -> Ints:
        return np.asarray(whole[:, 1] * (self.last[0] + 3) + whole[:, 0], np.int64)


def _pixels(frame: Frame, zoom: int, row: int, column: int) -> tuple[Floats, Floats]:
    """The centres of a tile's pixels in `frame`. A few are projected and the rest interpolated, where that is true."""
    centres = (np.arange(SIDE) + 0.5) / SIDE

    def projected(steps: Floats) -> Floats:
        across, down = np.meshgrid((column + steps) / 2.0**zoom, (row + steps) / 2.0**zoom)
        if frame.is_local:
            return np.array([across * SIDE, -down * SIDE])
        latitude = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * down))))
        return np.array(LONLAT.move_points(360 * across - 180, latitude, frame))

    steps = np.linspace(0, 1, _KNOTS)
    knots = projected(steps)
    if np.isfinite(knots).all():
        pixel = np.median(np.hypot(*np.diff(knots, axis=2))) * (_KNOTS - 1) / SIDE
        if max(np.abs(np.diff(knots, 2, axis=axis)).max() for axis in (1, 2)) < pixel / 4:
            weights = np.maximum(1 - np.abs(centres[:, None] - steps) * (_KNOTS - 1), 0)
            x, y = weights @ knots @ weights.T
            return x, y
    x, y = projected(centres)
    return x, y
