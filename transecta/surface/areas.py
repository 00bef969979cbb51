"""The areas that totals are given for: strata and zones, as shares of the grid's cells."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from transecta import tables
from transecta.arrays import Floats, Geometries, Ints
from transecta.geometry.frames import Frame
from transecta.geometry.grid import Grid
from transecta.layers import Layer
from transecta.progress import Progress
from transecta.survey import Survey
from transecta.zones import Zones

_CHUNK = 50_000


@dataclass(frozen=True, eq=False)
class Areas:
    """Named areas, and the share of each cell (column) that is in each (row)."""

    labels: tuple[str, ...]
    shares: sparse.csr_array
    whole: Floats
    """Their own square metres; NaN where unknown."""

    def select(self, cells: Ints) -> "Areas":
        """The areas on a grid of only the cells at these positions."""
        return Areas(self.labels, self.shares[:, cells], self.whole)

    @property
    def largest(self) -> Ints:
        """For each cell, the area that holds most of it, or −1."""
        found, shares = np.full(self.shares.shape[1], -1), self.shares.tocoo()
        order = np.argsort(shares.data, kind="stable")
        order = order[shares.data[order] > 0]
        found[shares.col[order]] = shares.row[order]
        return found


def no_areas(grid: Grid) -> Areas:
    """None at all."""
    return Areas((), sparse.csr_array((0, len(grid))), np.empty(0))


def zone_areas(
    zones: Zones, frame: Frame, grid: Grid, cell_areas: Floats, progress: Progress
) -> tuple[dict[str, shapely.Geometry], Areas]:
    """The outlines and the areas. A cell counts by the part of it that lies inside.

    The zone beyond the rings is all the rest of the grid, and its outline ends at the grid's convex hull.
    """
    shapes = zones.shapes(frame, _hull(grid) if zones.rings else None)
    polygons = np.array(list(shapes.values()))
    shares, whole = _shares(grid, polygons, progress), shapely.area(polygons)
    if zones.beyond in shapes:
        whole[-1] = (shares @ cell_areas)[-1]
    return shapes, Areas(tuple(shapes), shares, whole)


def _hull(grid: Grid) -> shapely.Geometry:
    centres = shapely.get_coordinates(shapely.multipoints(np.column_stack([grid.square_x, grid.square_y])).convex_hull)
    corners = centres[:, None] + np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) * grid.cell_size / 2
    return shapely.multipoints(corners.reshape(-1, 2)).convex_hull


def strata_are_mapped(survey: Survey, cell_layer: Layer | None) -> bool:
    """Whether the cells can be shared among the strata."""
    return survey.strata.geometry is not None or len(survey.strata) == 1 or _stratum_header(cell_layer) is not None


def stratum_areas(survey: Survey, grid: Grid, cell_layer: Layer | None, progress: Progress) -> Areas:
    """By the strata's outlines, or else by the column `stratum` of the grid's layer.

    A layer's cells are not clipped: each stands for its whole square, so the strata that it touches share all of it.
    """
    strata, header = survey.strata, _stratum_header(cell_layer)
    if strata.geometry is not None:
        shares = _shares(grid, strata.geometry, progress)
        if cell_layer is not None:
            shares = sparse.csr_array(shares @ sparse.diags_array(1 / np.maximum(shares.sum(axis=0), 1e-300)))
        return Areas(tuple(strata.label), shares, strata.area)
    stratum = np.zeros(len(grid), int)
    if cell_layer is not None and header is not None and len(strata) > 1:
        stratum = pd.Index(strata.label).get_indexer(tables.labels(cell_layer.column(header)))
    cells = np.flatnonzero(stratum >= 0)
    shares = sparse.csr_array((np.ones(len(cells)), (stratum[cells], cells)), shape=(len(strata), len(grid)))
    return Areas(tuple(strata.label), shares, strata.area)


def _stratum_header(layer: Layer | None) -> str | None:
    return None if layer is None else tables.match_column(layer.table().data, "stratum")


def _shares(grid: Grid, polygons: Geometries, progress: Progress) -> sparse.csr_array:
    blocks = []
    for start in range(0, len(grid), _CHUNK):
        progress(start / len(grid), "Sharing the cells among areas")
        blocks.append(grid.select(np.arange(start, min(start + _CHUNK, len(grid)))).shares(polygons))
    shares = sparse.hstack(blocks, format="csr")
    shares.data[shares.data < 1e-9] = 0
    shares.eliminate_zeros()
    return shares
