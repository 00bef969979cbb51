"""Uploaded map data: covariates, terrain, samples, trees, traps, regions and grids."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
import shapely

from transecta import tables
from transecta.arrays import Floats, Geometries
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.geometry.tiles import Tiles
from transecta.notices import Notice
from transecta.tables import Table

LayerKind = Literal["raster", "points", "lines", "polygons"]
_VECTOR_KINDS: tuple[LayerKind, ...] = ("points", "lines", "polygons")


@dataclass(frozen=True, eq=False)
class Raster:
    """One band of numbers, in the coordinate system of its file: a raster is never resampled on reading."""

    values: Floats | Tiles
    """Rows by columns, NaN where there are no data. `read_layer` gives an array; the service keeps tiles."""
    transform: tuple[float, float, float, float, float, float]
    """(a, b, c, d, e, f), where x = a·column + b·row + c and y = d·column + e·row + f at a cell's first corner."""
    frame: Frame
    unit: str | None = None
    """The unit of the values, where the file or the uploader gave one."""

    def locate(self, x: Floats, y: Floats, frame: Frame) -> tuple[Floats, Floats]:
        """The fractional row and column of points given in `frame`; a cell's centre is at its index plus a half."""
        x, y = frame.move_points(x, y, self.frame)
        a, b, c, d, e, f = self.transform
        with np.errstate(invalid="ignore"):
            if self.frame.is_geographic:  # A raster's longitudes may run from 0 to 360, or past 180.
                west = min(c, c + a * self.values.shape[1])
                x = np.where((x < west) | (x >= west + 360), (x - west) % 360 + west, x)
            determinant = a * e - b * d
            return (a * (y - f) - d * (x - c)) / determinant, (e * (x - c) - b * (y - f)) / determinant

    def sample(self, x: Floats, y: Floats, frame: Frame) -> Floats:
        """The value of the cell under each point; NaN outside."""
        row, column = self.locate(x, y, frame)
        inside = (row >= 0) & (row < self.values.shape[0]) & (column >= 0) & (column < self.values.shape[1])
        found = np.full(row.shape, np.nan)
        found[inside] = self.values[row[inside].astype(int), column[inside].astype(int)]
        return found


@dataclass(frozen=True, eq=False)
class Layer:
    """A raster, or features in a working frame (metres). Its accessors refuse the wrong kind in plain words."""

    name: str
    content: Raster | Table
    file: str | None = None
    """The name of the file it was read from, for messages."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The header that each role was read from."""
    warnings: tuple[Notice, ...] = ()
    source_frame: Frame | None = None
    """The coordinate system of the file, where the features were moved out of it."""

    @property
    def kind(self) -> LayerKind:
        """What the layer holds."""
        if isinstance(self.content, Raster):
            return "raster"
        return _VECTOR_KINDS[int(shapely.get_dimensions(self.content.geometries(slice(1)))[0])]

    @property
    def frame(self) -> Frame:
        """The coordinate system that the content is in."""
        assert self.content.frame is not None
        return self.content.frame

    def raster(self) -> Raster:
        """The raster."""
        if not isinstance(self.content, Raster):
            raise self._wrong_kind("a raster")
        return self.content

    def table(self) -> Table:
        """The features."""
        if not isinstance(self.content, Table):
            raise self._wrong_kind("points, lines or polygons")
        return self.content

    def geometries(self, frame: Frame | None = None, kind: LayerKind | None = None) -> Geometries:
        """The features' shapes, in `frame` if one is given, and refused unless they are of `kind`."""
        if kind not in (None, self.kind):
            raise self._wrong_kind(str(kind))
        return self.frame.move(self.table().geometries(), frame or self.frame)

    def points(self, frame: Frame | None = None) -> Floats:
        """One row of x and y for each feature of a layer of points."""
        xy = shapely.get_coordinates(self.geometries(kind="points"))
        if len(xy) != len(self.table()):
            raise self._wrong_kind("one point to a feature")
        return np.column_stack(self.frame.move_points(xy[:, 0], xy[:, 1], frame or self.frame))

    def column(self, name: str, *, field: str | None = None) -> pd.Series:
        """A column of the features. `field` is that of the request which names it."""
        return tables.column(self.table().data, name, file=self.file or self.name, field=field)

    def numbers(self, name: str, *, field: str | None = None) -> Floats:
        """A column as floats, NaN where empty."""
        return tables.numbers(self.column(name, field=field), file=self.file or self.name)

    def _wrong_kind(self, wanted: str) -> InputError:
        held = "a raster" if self.kind == "raster" else self.kind
        return InputError(
            f"The layer '{self.name}' holds {held}, but this input needs {wanted}.",
            file=self.file,
            code="reference-unsuited",
        )
