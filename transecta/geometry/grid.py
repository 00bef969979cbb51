"""The one prediction grid: square cells, some of them clipped."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from scipy import sparse
from shapely.geometry.base import BaseGeometry

from transecta import limits
from transecta.arrays import Floats, Geometries, Ints
from transecta.errors import InputError

DEFAULT_CELLS = 2500
_CHUNK = 50_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Square cells in a frame whose unit is the metre. Polygons are made only when asked for, so a million fit."""

    square_x: Floats
    square_y: Floats
    """The centres of the whole squares."""
    cell_size: float
    clipped: Mapping[int, BaseGeometry] = field(default_factory=dict)
    """What remains of each cell that a boundary cuts, by the cell's position."""

    @classmethod
    def on_points(cls, x: Floats, y: Floats, cell_size: float) -> Self:
        """Make a grid with one whole cell centred on each point.

        Parameters
        ----------
        x : Floats
            The eastings of the centres, in metres.
        y : Floats
            The northings of the centres, in metres.
        cell_size : float
            The side of a cell, in metres.

        Returns
        -------
        Grid
            The cells, in the order of the points.
        """
        _require_cells(len(x))
        return cls(np.asarray(x, float), np.asarray(y, float), _checked_size(cell_size))

    @classmethod
    def covering(cls, bounds: tuple[float, float, float, float], cell_size: float | None = None) -> Self:
        """Make a grid of whole cells that covers a rectangle.

        Parameters
        ----------
        bounds : tuple[float, float, float, float]
            The west, south, east and north edges, in metres.
        cell_size : float | None, optional
            The side of a cell, in metres. By default it is chosen from the area.

        Returns
        -------
        Grid
            The cells, row by row from the south-west corner.

        Examples
        --------
        >>> len(Grid.covering((0, 0, 300, 200), 100))
        6
        """
        west, south, east, north = bounds
        size = _checked_size(cell_size if cell_size is not None else default_cell_size((east - west) * (north - south)))
        across, up = (max(1.0, np.ceil(extent / size - 1e-9)) for extent in (east - west, north - south))
        _require_cells(across * up)
        x, y = np.meshgrid(west + (np.arange(across) + 0.5) * size, south + (np.arange(up) + 0.5) * size)
        return cls(x.ravel(), y.ravel(), size)

    @classmethod
    def over(cls, region: BaseGeometry, cell_size: float | None = None) -> Self:
        """Make a grid whose cells are clipped to a polygon.

        Parameters
        ----------
        region : BaseGeometry
            A Shapely polygon or multipolygon, in metres.
        cell_size : float | None, optional
            The side of a cell, in metres. By default it is chosen from the area.

        Returns
        -------
        Grid
            The cells. Their areas sum to the area of the polygon.
        """
        size = _checked_size(cell_size if cell_size is not None else default_cell_size(region.area))
        _require_cells(region.area / size / size)
        west, south, east, north = region.bounds
        rows = max(1.0, np.ceil((north - south) / size - 1e-9))
        _require_cells(max(rows, (east - west) / size))
        xs, ys, clipped, count = [], [], {}, 0
        # A band one cell high is cut out first: each cell then meets a few vertices, not the whole coastline.
        for y in south + (np.arange(rows) + 0.5) * size:
            band = polygonal(shapely.intersection(region, shapely.box(west, y - size / 2, east, y + size / 2)))
            if band.is_empty:
                continue
            reach = (shapely.bounds(shapely.get_parts(band))[:, [0, 2]] - west) / size
            columns = np.unique(np.concatenate([np.arange(np.floor(a), np.ceil(b)) for a, b in reach]))
            x = west + (columns + 0.5) * size
            shapely.prepare(band)
            whole = shapely.contains(band, _squares(x, y, size * (1 - 1e-9)))
            pieces = shapely.intersection(band, _squares(x[~whole], y, size))
            real = shapely.area(pieces) > 1e-9 * size * size
            keep = whole.copy()
            keep[~whole] = real
            positions = count + np.flatnonzero(~whole[keep])
            clipped.update({int(at): polygonal(piece) for at, piece in zip(positions, pieces[real], strict=True)})
            xs.append(x[keep])
            ys.append(np.full(keep.sum(), y))
            count += int(keep.sum())
            _require_cells(count)
        if not count:
            raise InputError(
                "The region has no area to lay cells in.",
                "Check its polygons, and `grid.cell_size`.",
                code="geometry-unsuited",
            )
        return cls(np.concatenate(xs), np.concatenate(ys), size, clipped)

    def __len__(self) -> int:
        return len(self.square_x)

    @cached_property
    def area(self) -> Floats:
        """Each cell's area in square metres."""
        area = np.full(len(self), self.cell_size**2)
        area[list(self.clipped)] = shapely.area(list(self.clipped.values()))
        return area

    @cached_property
    def centres(self) -> Floats:
        """Where each cell is predicted, as rows of x and y: its centroid, or a point inside where that is outside."""
        centres = np.column_stack([self.square_x, self.square_y])
        if self.clipped:
            pieces = np.array(list(self.clipped.values()))
            points = shapely.centroid(pieces)
            points = np.where(shapely.contains(pieces, points), points, shapely.point_on_surface(pieces))
            centres[list(self.clipped)] = shapely.get_coordinates(points)
        return centres

    def polygons(self, cells: Ints | slice = slice(None)) -> Geometries:
        """Give the outlines of the cells.

        Parameters
        ----------
        cells : Ints | slice, optional
            The positions of the cells that are wanted. By default all are.

        Returns
        -------
        Geometries
            One Shapely geometry for each of those cells.
        """
        chosen = np.arange(len(self))[cells]
        polygons = _squares(self.square_x[chosen], self.square_y[chosen], self.cell_size)
        for at in np.flatnonzero(np.isin(chosen, list(self.clipped))):
            polygons[at] = self.clipped[int(chosen[at])]
        return polygons

    def select(self, cells: Ints) -> Self:
        """Keep some of the cells.

        Parameters
        ----------
        cells : Ints
            The positions of the cells to keep.

        Returns
        -------
        Grid
            A grid of those cells, in that order.
        """
        cut = np.flatnonzero(np.isin(cells, list(self.clipped)))
        clipped = {int(at): self.clipped[int(cells[at])] for at in cut}
        return type(self)(self.square_x[cells], self.square_y[cells], self.cell_size, clipped)

    def shares(self, polygons: Geometries) -> sparse.csr_array:
        """Find the fraction of each cell that lies in each polygon.

        Parameters
        ----------
        polygons : Geometries
            An array of Shapely polygons in the grid's coordinate system.

        Returns
        -------
        sparse.csr_array
            The fractions, with a row for each polygon and a column for each cell.
        """
        shapely.prepare(polygons)
        blocks = []
        for start in range(0, len(self), _CHUNK):
            cells = self.polygons(slice(start, start + _CHUNK))
            row, column = shapely.STRtree(cells).query(polygons, predicate="intersects")
            share = np.ones(len(row))
            cut = ~shapely.contains(polygons[row], cells[column])
            inside = shapely.area(shapely.intersection(polygons[row[cut]], cells[column[cut]]))
            share[cut] = inside / self.area[start + column[cut]]
            blocks.append(sparse.csr_array((share, (row, column)), shape=(len(polygons), len(cells))))
        return sparse.hstack(blocks, format="csr")


def default_cell_size(area: float) -> float:
    """A round size (1, 2 or 5 times a power of ten) that gives `area` at least `DEFAULT_CELLS` cells."""
    if not area > 0:
        raise InputError(
            "The place to lay a grid on has no area.",
            "Give a region, or a layer of cell centres.",
            code="geometry-unsuited",
        )
    size = math.sqrt(area / DEFAULT_CELLS)
    power = 10.0 ** math.floor(math.log10(size))
    return power * max(step for step in (1, 2, 5) if step * power <= size * (1 + 1e-9))


def polygonal(geometry: BaseGeometry) -> BaseGeometry:
    """The polygons of an overlay's result, without the lines and points where shapes only touched."""
    if geometry.geom_type in ("Polygon", "MultiPolygon"):
        return geometry
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


def _squares(x: Floats, y: Floats | float, size: float) -> Geometries:
    return shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2)


def _checked_size(cell_size: float) -> float:
    if not 0 < cell_size < math.inf:
        raise InputError(
            "The cell size must be a positive number of metres.", field="grid.cell_size", code="setting-invalid"
        )
    return float(cell_size)


def _require_cells(count: float) -> None:
    limits.require("grid_cells", count, "Grid cells", "Use a larger `cell_size`; it is in metres.")
