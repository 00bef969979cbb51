"""The areas that totals are given for: strata and zones, as shares of the grid's cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from transecta import tables
from transecta.arrays import Floats, Geometries, Ints
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.geometry.grid import Grid, polygonal
from transecta.layers import Layer
from transecta.progress import Progress
from transecta.survey import Survey

MAX_ZONES = 500
_CHUNK = 50_000


@dataclass(frozen=True, eq=False)
class Zones:
    """Polygons to give totals for, such as management units. They may overlap."""

    layer: Layer
    label: str | None = None
    """The column that names them; polygons of one name are one zone. By default they are numbered from 1."""

    def __post_init__(self) -> None:
        self.layer.geometries(kind="polygons")
        if (count := self.names.nunique()) > MAX_ZONES:
            message = f"There are {count:,} zones, and totals can be given for at most {MAX_ZONES}."
            raise InputError(
                message, "Merge them by a `label`, or use several jobs.", field="zones", code="setting-unsuited"
            )

    @cached_property
    def names(self) -> pd.Series:
        """For each polygon."""
        if self.label is None:
            return pd.Series(np.arange(len(self.layer.table())) + 1).astype("str")
        names = tables.labels(self.layer.column(self.label, field="zones.label"))
        if names.isna().any():
            row = names.index[names.isna().argmax()]
            raise InputError(
                "The zone has no name.",
                "Fill it in.",
                file=self.layer.file,
                row=row,
                column=self.label,
                code="value-missing",
            )
        return names

    def shapes(self, frame: Frame) -> dict[str, shapely.Geometry]:
        """Each zone's outline."""
        polygons = shapely.make_valid(self.layer.geometries(frame))
        members = self.names.groupby(self.names.to_numpy(), sort=False).indices
        return {name: polygonal(shapely.union_all(polygons[members[name]])) for name in self.names.unique()}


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


def zone_areas(shapes: dict[str, shapely.Geometry], grid: Grid, progress: Progress) -> Areas:
    """A cell counts by the part of it that lies inside."""
    polygons = np.array(list(shapes.values()))
    return Areas(tuple(shapes), _shares(grid, polygons, progress), shapely.area(polygons))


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
