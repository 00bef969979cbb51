"""Which of a file's tables holds the sightings, the transects or the region."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from transecta.errors import InputError
from transecta.readers.cells import Column
from transecta.readers.formats.cell_grids import FEWEST_CELLS, cells_of
from transecta.readers.formats.layout import require_cells
from transecta.readers.formats.opener import Opener
from transecta.readers.formats.stored_tables import StoredTable, quiet_look
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import SIGHTING_ROLES, candidates, plain
from transecta.readers.sheet import Sheet
from transecta.tables import match_column
from transecta.wording import listed, quoted

_OF_TRANSECTS = ("transects", "transect", "segments", "segdata", "segs", "sampletable", "samples", "effort")
_NAMES = {
    "observations": ("observations", "sightings", "obsdata", "obs", "obstable", "detections"),
    "line": (*_OF_TRANSECTS, "tracklines"),
    "point": (*_OF_TRANSECTS, "stations"),
    "transects": (*_OF_TRANSECTS, "tracklines", "stations"),
    "region": ("region", "regions", "regiontable", "strata", "studyarea", "surveyarea"),
}
"""The usual names, the surest first. They include those of the R packages mrds and dsm."""
_SHAPES = {"line": "lines", "transects": "lines", "region": "polygons"}
_DISTANCES = {"distance", "radial_distance", "slant_distance", "band", "band_lower"}


def shape_of(kind: str | None) -> str | None:
    """The `shape` of a table whose format calls its geometry so."""
    found = re.search("point|line|polygon", (kind or "").lower())
    return f"{found[0]}s" if found else None


def read_table(tables: Mapping[str, StoredTable], file: str, opener: Opener) -> Sheet:
    """The table that is named or that suits the use. The transects and the region may be among the others."""
    name = choose_likely(tables, _likely_tables(tables, opener.use), file, opener)
    opener.companion = partial(_companion, tables, name, file, opener)
    opener.other_tables = _siblings(tables, name)
    if opener.wanted is None and len(tables) > 1:
        opener.say_chosen(file, f"the tables {listed(tables, 20)}; {quoted(name)} was")
    return _read_sightings(tables, name) if opener.use == "observations" else tables[name].read()


def choose_likely(tables: Mapping[str, StoredTable], likely: list[str], file: str, opener: Opener) -> str:
    """The table that is named, or the only likely one."""
    guess = next(iter(likely or tables), None) if opener.take_first or len(likely) == 1 else None
    opener.parts, opener.part = list(tables), choose_table(tables, opener.wanted or guess, file, opener.option)
    return opener.part


def _companion(
    tables: Mapping[str, StoredTable], first: str, file: str, opener: Opener, use: str, wanted: str | None, option: str
) -> Sheet | None:
    likely = _likely_tables(_siblings(tables, first), use, by_shape=False)
    if use == "region" and not wanted:
        likely = [name for name in likely if not _is_grid(tables[name], opener)]
    if not (wanted or likely):
        return None
    name = choose_table(tables, wanted or (likely[0] if len(likely) == 1 else None), file, option)
    if wanted is None:
        what = "region was" if use == "region" else "transects were"
        said = f"The {what} read from the table {quoted(name)} of {file}. Set `{option}` for another."
        opener.findings.warn("table-chosen", said, subject=file)
    opener.other_tables = {other: table for other, table in opener.other_tables.items() if other != name}
    return tables[name].read()


def _is_grid(table: StoredTable, opener: Opener) -> bool:
    """A grid for a map has a stratum and an area in each row, as a table of strata does."""
    options = opener.options
    if not isinstance(options, SurveyOptions) or options.region_columns.get("cell_area") or table.rows < FEWEST_CELLS:
        return False
    sheet = quiet_look(table, opener.findings)
    return sheet is not None and cells_of(sheet, options.units) is not None


def _likely_tables(tables: Mapping[str, StoredTable], use: str, *, by_shape: bool = True) -> list[str]:
    """The tables that suit a use best: by their names, or else by their headers, or else by their shapes."""
    for usual in _NAMES.get(use, ()):
        if named := [name for name in tables if plain(name.rpartition("$")[2]) == usual]:
            return named
    fitting = [name for name, table in tables.items() if _suits(set(_roles(table)), use)]
    shaped = [name for name, table in tables.items() if by_shape and table.shape == _SHAPES.get(use, "")]
    depth = min((name.count("$") for name in fitting), default=0)  # A fitted model of R holds copies of its data.
    return [name for name in fitting if name.count("$") == depth] or shaped


def _siblings(tables: Mapping[str, StoredTable], name: str) -> dict[str, StoredTable]:
    """The other tables of the file or, for a table within a list of R, those of that list."""
    within = name.rpartition("$")[0]
    return {other: table for other, table in tables.items() if other != name and other.rpartition("$")[0] == within}


def _roles(table: StoredTable) -> dict[str, str]:
    headers = {header: header for header in table.headers}
    return {role.name: found[0][1] for role in SIGHTING_ROLES if (found := candidates(headers, role))}


def _suits(roles: set[str], use: str) -> bool:
    if roles & _DISTANCES or use in ("observations", "layer"):
        return use == "observations" and bool(roles & _DISTANCES)
    if use == "region":
        return {"stratum", "area"} <= roles and "transect" not in roles
    return {"transect", "effort"} <= roles and "object" not in roles


def choose_table(tables: Mapping[str, StoredTable], wanted: str | None, file: str, option: str) -> str:
    """The table that is named, or the only one. Otherwise the refusal says what each of them holds."""
    if wanted is None and len(tables) == 1:
        return next(iter(tables))
    if not tables:
        raise InputError("The file holds no table.", "Check that it is the right file.", file=file, code="file-empty")
    if wanted is not None and (found := match_column(tables, wanted)) is not None:
        return found
    message = "The file has several tables." if wanted is None else f"The file has no table {quoted(wanted)}."
    shown = ", ".join(f"{quoted(name)} ({table})" for name, table in list(tables.items())[:60])
    raise InputError(
        message,
        f"Set `{option}` to one of {shown}{', ...' if len(tables) > 60 else ''}.",
        file=file,
        field=option,
        code="table-unclear",
    )


def _read_sightings(tables: Mapping[str, StoredTable], name: str) -> Sheet:
    """A table of sightings. mrds and dsm keep the distances in one table and the transects' labels in another.

    Where `name` is one of such a pair, the two are joined by `object`, with a row for each row of the distances.
    """
    roles = {other: _roles(tables[other]) for other in (name, *_siblings(tables, name))}
    links = [one for one, has in roles.items() if {"object", "transect"} <= set(has)]
    measured = [one for one, has in roles.items() if "object" in has and _DISTANCES & set(has) and one not in links]
    links, measured = ([name] if name in some else some for some in (links, measured))
    if name not in links + measured or len(links) != 1 or len(measured) != 1:
        return tables[name].read()
    link, sheet = tables[links[0]].read(), tables[measured[0]].read()
    known, objects = (
        pd.Index(one.columns[roles[table]["object"].strip()].labels())
        for one, table in ((link, links[0]), (sheet, measured[0]))
    )
    if not known.is_unique or not known.isin(objects).all():
        if _DISTANCES & set(roles[links[0]]) and name == links[0]:
            return link
        raise InputError(
            f"{quoted(links[0])} repeats an object, or has one that is not in {quoted(measured[0])}.",
            "Give each object one row in the first, and its distance in the second.",
            file=sheet.file,
            code="values-conflict",
        )
    source = known.get_indexer(objects)
    kept = np.flatnonzero(source >= 0)
    require_cells(len(kept), len(link.columns) + len(sheet.columns), sheet.file)
    # Where both have a column, the linking table's counts, as it does in dsm; but it cannot tell observers apart.
    own, linked = _taken(sheet, kept), _taken(link, source[kept])
    columns = own | linked if objects.is_unique else linked | own
    said = f"In {sheet.file}, the tables {listed([links[0], measured[0]])} were joined by their objects."
    if len(kept) < len(sheet):
        said += f" {len(sheet) - len(kept):,} rows of the second have no transect in the first, and were left out."
    sheet.warn("table-chosen", said)
    geometry = None if sheet.geometry is None else sheet.geometry[kept]
    return replace(sheet, columns=columns, rows=sheet.rows[kept], geometry=geometry)


def _taken(sheet: Sheet, rows: np.ndarray) -> dict[str, Column]:
    return {name: replace(column, codes=column.codes[rows]) for name, column in sheet.columns.items()}
