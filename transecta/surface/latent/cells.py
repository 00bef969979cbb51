"""The points over which the field is averaged in each cell, so that a large cell is more than its centre."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from transecta.arrays import Floats, Ints
from transecta.geometry.grid import Grid

_MOST_POINTS = 400_000


@dataclass(frozen=True, eq=False)
class CellPoints:
    """Points in the order of their cells. Each cell has at least one."""

    xy: Floats
    cell: Ints
    centres: Floats
    """One for each cell."""

    @classmethod
    def of(cls, centres: Floats, cells: Grid | None, spacing: float, land: shapely.Geometry | None) -> Self:
        """About `spacing` apart, within the cells and off the land. Without `cells`, the centres alone."""
        most = math.isqrt(_MOST_POINTS // len(centres))
        across = 1 if cells is None else min(round(cells.cell_size / spacing), most)
        if cells is None or across <= 1:
            return cls(centres, np.arange(len(centres)), centres)
        steps = ((np.arange(across) + 0.5) / across - 0.5) * cells.cell_size
        x, y = cells.square_x[:, None] + np.tile(steps, across), cells.square_y[:, None] + np.repeat(steps, across)
        kept = np.ones(x.shape, bool) if land is None else ~shapely.contains_xy(land, x, y)
        if cut := list(cells.clipped):
            kept[cut] &= shapely.contains_xy(np.array(list(cells.clipped.values()))[:, None], x[cut], y[cut])
        empty = ~kept.any(axis=1)
        x[empty, 0], y[empty, 0], kept[empty, 0] = *centres[empty].T, True
        return cls(np.column_stack([x[kept], y[kept]]), np.nonzero(kept)[0], centres)

    def of_cells(self, cells: Ints) -> Self:
        """Those of these cells, given in rising order, which are then numbered from 0."""
        near = slice(*np.searchsorted(self.cell, [cells[0], cells[-1] + 1]))
        kept = np.isin(self.cell[near], cells)
        return type(self)(self.xy[near][kept], np.searchsorted(cells, self.cell[near][kept]), self.centres[cells])


def outline_points(grid: Grid) -> Floats:
    """Points that a lattice must cover in order to cover the cells."""
    whole = np.delete(np.column_stack([grid.square_x, grid.square_y]), list(grid.clipped), axis=0)
    corners = whole[:, None] + np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) * grid.cell_size / 2
    return np.vstack([grid.centres, corners.reshape(-1, 2), shapely.get_coordinates(list(grid.clipped.values()))])
