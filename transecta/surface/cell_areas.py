"""The areas that the cells of a grid stand for, where a column of the grid's layer gives them."""

from collections.abc import Iterator

import numpy as np

from transecta.arrays import Floats
from transecta.errors import InputError
from transecta.layers import Layer
from transecta.notices import Notice
from transecta.units import SQUARE_METRES


def read_cell_areas(layer: Layer, column: str, unit: str | None, usual_unit: str, cell_size: float) -> Floats:
    """In square metres. Areas that cannot belong to cells of this size are refused, for the unit is then wrong."""
    values = layer.numbers(column, field="grid.area_column")
    if (unusable := ~((values >= 0) & np.isfinite(values))).any():
        raise InputError(
            f"The area is missing or negative for {unusable.sum():,} of the cells, first here.",
            "Fill it in. A cell that should not count has the area 0.",
            file=layer.file,
            row=layer.table().data.index[unusable.argmax()],
            column=column,
            code="value-impossible",
        )
    if not values.any():
        raise InputError(
            f"Every area in '{column}' is zero.",
            "Name another column.",
            field="grid.area_column",
            code="column-unsuited",
        )
    areas, square = values * SQUARE_METRES[unit or usual_unit], cell_size**2
    if np.median(areas) > 2 * square or (unit is None and areas.max() < 0.05 * square):
        fitting = [name for name, size in SQUARE_METRES.items() if 0.8 < values.max() * size / square < 1.25]
        raise InputError(
            f"The areas in '{column}' reach {values.max():,.6g} {unit or usual_unit}, but a cell of {cell_size:,.6g} m "
            f"has {square / SQUARE_METRES[unit or usual_unit]:,.6g}.",
            f"Give their unit in `grid.area_unit`{f' (they would fit as {fitting[0]})' if fitting else ''}, or correct "
            "`grid.cell_size`, which is in metres.",
            field="grid.area_column",
            code="values-conflict",
        )
    return areas


def cell_area_warnings(areas: Floats, cell_size: float) -> Iterator[Notice]:
    """Where the areas are far from that of a cell. Some may be clipped, and on a grid in degrees some are larger."""
    if (ratio := areas.max() / cell_size**2) <= 0.6 or np.median(areas) >= 1.6 * cell_size**2:
        yield Notice(
            "grid-area-mismatch",
            f"The largest area in `grid.area_column` is {ratio:.2g} times that of a cell of {cell_size:,.6g} m. "
            "The totals rest on the column, so check its unit, which is the survey's unless `grid.area_unit` is "
            "given.",
        )
