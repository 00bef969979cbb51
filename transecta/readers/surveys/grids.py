"""A grid of cells is no table of strata, though its cells may add up to them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints
from transecta.notices import Fix
from transecta.readers.formats.cell_grids import FEWEST_CELLS, cells_of
from transecta.readers.formats.stored_tables import StoredTable, quiet_look
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.survey import Survey
from transecta.wording import listed, quoted

_TITLE = "Add up the cells' areas for each stratum"


def question_region(sheet: Sheet, owner: Ints, areas: Floats, options: SurveyOptions) -> None:
    """Of a table that was sent as the region."""
    name = sheet.roles["area"]
    if sheet.is_confirmed(name) or not (cells := cells_of(sheet, options.units)) or cells.area != name:
        return
    fix = Fix(_TITLE, {"region_columns": {"cell_area": name, "area": None}})
    found = f"{sheet.file} seems to be a grid of {len(sheet):,} cells, with the area of each under {quoted(name)}."
    remedy = "To add the cells up, name that column in `region_columns.cell_area`."
    if pd.Series(areas).groupby(owner).nunique().max() > 1:
        sheet.refuse_whole("area", found, remedy, code="values-conflict", field="region_columns.cell_area", fix=fix)
    else:
        sheet.warn(
            "cells-taken-for-strata",
            f"{found} Each stratum was given the area of one cell, so abundance would be about "
            f"{len(sheet) / (owner.max() + 1):,.0f} times too low. {remedy}",
            subject=name,
            fix=fix,
        )


def question_grids(survey: Survey, sightings: Sheet, tables: Mapping[str, StoredTable], options: SurveyOptions) -> None:
    """Of the tables that lie unread beside a survey that has no area."""
    if not np.isnan(survey.strata.area).all():
        return
    for name, table in tables.items():
        if table.rows < FEWEST_CELLS or name in options.confirmed_values:
            continue
        grid = quiet_look(table, sightings.findings)
        if grid is None or not (cells := cells_of(grid, options.units)):
            continue
        said = f"The table {quoted(name)} of {sightings.file} is a grid of {len(grid):,} cells, and was not used."
        stratum = _stratum_column(grid, survey)
        if cells.area is None or (stratum is None and len(survey.strata) > 1):
            sightings.warn("grid-left-alone", f"{said} To make a map on it, upload it as a layer.", subject=name)
            continue
        areas = pd.Series(grid.columns[cells.area].numbers())
        by_stratum = areas.groupby(grid.columns[stratum].labels()).sum()[survey.strata.label] if stratum else areas
        total = f"{by_stratum.sum():,.5g} {options.units.area}"
        effect = _effect(survey, by_stratum.to_numpy()) if len(survey.strata) > 1 else "the same density"
        patch = {"region_sheet": name, "region_columns": {"cell_area": cells.area, "stratum": stratum}}
        sightings.warn(
            "grid-unused",
            f"{said} The survey therefore has no area, and gives density alone. If the cells cover the study area, "
            f"their areas under {quoted(cells.area)} add up to {total}"
            f"{f' in the strata {listed(survey.strata.label)}' if stratum else ''}. That would give abundance, and "
            f"{effect}: set `region_sheet` and `region_columns.cell_area`.",
            subject=name,
            fix=Fix(_TITLE, patch),
        )


def _stratum_column(grid: Sheet, survey: Survey) -> str | None:
    wanted = set(survey.strata.label)
    found = {name: len(own) for name, column in grid.columns.items() if wanted <= (own := set(column.labels()))}
    return min(found, key=found.__getitem__, default=None)


def _effect(survey: Survey, areas: Floats) -> str:
    """Without areas, the strata count by their effort."""
    stratum, count = survey.transects.stratum, len(survey.strata)
    effort = np.bincount(stratum, survey.transects.effort, count)
    animals = np.bincount(stratum[survey.sightings.transect], np.nan_to_num(survey.sightings.size, nan=1), count)
    if not animals.sum() or not areas.sum():
        return "the same density"
    ratio = np.average(animals / effort, weights=areas) / (animals.sum() / effort.sum())
    return f"an overall density about {ratio:.2f} times the present one"
