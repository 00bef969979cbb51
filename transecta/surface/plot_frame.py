"""The ground of counts on plots: each plot's area, and the list of all plots as the cells of the map."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats, Ints
from transecta.counts import PLOT_AREA, Counts
from transecta.errors import InputError
from transecta.geometry.grid import Grid
from transecta.geometry.spacing import cell_size_of
from transecta.layers import Layer
from transecta.notices import Fix, Notice
from transecta.plot_abundance.sample import Sample
from transecta.tables import Table, match_column, unused_name
from transecta.wording import quantity

_FEWEST_CENTRES = 10


def with_areas(sample: Sample) -> tuple[Counts, list[Notice]]:
    """The survey with an area for each plot. Equal plots share their stratum, or fill the space between centres."""
    counts, plots = sample.counts, sample.counts.plots
    if sample.has_areas:
        return counts, []
    each, said, xy = sample.extent / np.maximum(sample.room, 1), [], _centres(counts, np.arange(len(plots)))
    if not np.isfinite(each[sample.number > 0]).all():
        if not is_frame(sample) or xy is None or len(xy) < _FEWEST_CENTRES:
            raise InputError(
                "A map of density needs the area of each plot.",
                "Upload the plots with `plot_area` or their outlines, or strips with their `width`.",
                field="survey",
                code="reference-unsuited",
            )
        each = np.full(len(each), area := _spacing(xy) ** 2)
        text = (
            "The plots have no areas, so each was taken to fill the space between the centres: "
            f"{quantity(area / counts.units.area_square_metres, counts.units.area)}. The densities depend on that, and "
            "totals over the list of plots do not. If the plots are smaller, upload them with `plot_area`."
        )
        said.append(Notice("plot-area-assumed", text))
    measures = {**counts.transects.measures, PLOT_AREA: each[counts.transects.stratum]}
    listed = each[pd.Index(counts.strata.label).get_indexer(plots.stratum)]
    transects, plots = replace(counts.transects, measures=measures), replace(plots, area=listed)
    return replace(counts, transects=transects, plots=plots), said


def is_frame(sample: Sample) -> bool:
    """Whether the list has every plot of the strata, each with its outline or its centre."""
    shapes = sample.counts.plots.geometry
    if shapes is None or sample.selection.listed is None or not sample.is_listed[sample.selection.strata].all():
        return False
    return set(shapely.get_dimensions(shapes[sample.frame]).tolist()) in ({0}, {2})


def frame_rows(sample: Sample) -> Ints:
    """The plots of a frame that the filter keeps."""
    assert sample.selection.listed is not None
    return sample.frame[sample.selection.listed[sample.frame]]


class FrameCells(NamedTuple):
    """The cells of a frame, with the columns of their plots."""

    grid: Grid
    layer: Layer
    area_column: str


def frame_cells(sample: Sample, cell_size: float | None, *, with_strata: bool) -> FrameCells:
    """Centres are cells themselves. Outlines are covered with cells, each of which is like the plot at its middle."""
    counts, plots, rows = sample.counts, sample.counts.plots, frame_rows(sample)
    assert plots.geometry is not None
    if (xy := _centres(counts, rows)) is None:
        grid = Grid.over(shapely.union_all(plots.geometry[rows]), cell_size)
        tree, area = shapely.STRtree(plots.geometry[rows]), grid.area
        rows = rows[tree.query_nearest(shapely.points(grid.centres), all_matches=False)[1]]
    elif cell_size is not None:
        raise InputError(
            "The cells of this map are the listed plots, so their size cannot be chosen.",
            "Leave it out, or give `grid.region` too.",
            field="grid.cell_size",
            code="settings-conflict",
            fix=Fix("Map the listed plots", {"grid": {"cell_size": None}}),
        )
    else:
        grid, area = (
            Grid.on_points(xy[:, 0], xy[:, 1], _spacing(shapely.get_coordinates(plots.geometry))),
            plots.area[rows],
        )
    table = plots.attributes.iloc[rows] if len(plots.attributes) else pd.DataFrame(index=range(len(rows)))
    roles = {*counts.columns.values(), *counts.transect_columns.values(), match_column(table, "stratum")}
    table = table[[name for name in table if name not in roles and table[name].notna().any()]]
    if with_strata:
        table = table.assign(stratum=pd.array(plots.stratum[rows], "str"))
    name = unused_name("area", table.columns)
    cells = Table(
        table.assign(**{name: area / counts.units.area_square_metres}), shapely.points(grid.centres), counts.frame
    )
    return FrameCells(grid, Layer("the list of plots", cells, plots.file), name)


def _spacing(xy: Floats) -> float:
    return cell_size_of(np.unique(xy, axis=0), has_areas=True)


def _centres(counts: Counts, rows: Ints) -> Floats | None:
    shapes = counts.plots.geometry
    return (
        None if shapes is None or shapely.get_dimensions(shapes[rows]).any() else shapely.get_coordinates(shapes[rows])
    )
