"""Files that hold named tables: R's data files, Access databases and file geodatabases."""

import io
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import shapely

from transecta import limits
from transecta.arrays import Ints
from transecta.errors import InputError
from transecta.readers.cells import Column
from transecta.readers.coordinates import carried_frame
from transecta.readers.findings import Findings, parsing
from transecta.readers.formats import vectors
from transecta.readers.formats.isolation import run_parser
from transecta.readers.formats.layout import require_cells
from transecta.readers.options import FileOptions
from transecta.readers.roles import unit_in
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source
from transecta.wording import listed, quoted


@dataclass(frozen=True)
class StoredTable:
    """One of a file's tables. Its cells are checked against the limits and loaded only when it is read."""

    rows: int
    headers: tuple[str, ...]
    read: Callable[[], Sheet]
    shape: str | None = None
    """`points`, `lines` or `polygons`, where it has shapes of one kind."""

    def __str__(self) -> str:
        return f"{self.rows:,} {(self.shape or 'rows').removesuffix('s' if self.rows == 1 else '')}"


def r_tables(source: Source, options: FileOptions, findings: Findings) -> dict[str, StoredTable]:
    """The data frames of an .rda or .rds file. One within a list is named as in R: `survey$segments`."""
    remedy = "In R, save the tables alone with save() or saveRDS(), or write them as CSV."
    most = str(limits.limit("unpacked_bytes"))
    lines = run_parser("r_process.py", source, most, kind="data file of R", smaller=remedy, remedy=remedy)
    if not (tables := _tables(lines, source, options, findings)):
        raise InputError(
            "The R file holds no data frame.",
            "Convert the data with as.data.frame(), or spatial data with sf::st_as_sf(), and save them again.",
            file=source.name,
        )
    return tables


def access_tables(source: Source, options: FileOptions, findings: Findings) -> dict[str, StoredTable]:
    """The tables of an .mdb or .accdb file."""
    remedy = "Compact and repair it in Access, or export the data as text."
    lines = run_parser("access_process.py", source, kind="database", smaller=remedy, remedy=remedy)
    return _tables(lines, source, options, findings)


def geodatabase_tables(
    files: Mapping[str, bytes], file: str, options: FileOptions, findings: Findings
) -> dict[str, StoredTable]:
    """The feature classes and tables of a file geodatabase."""
    return {
        name: StoredTable(
            rows,
            headers,
            partial(vectors.read_geodatabase, files, name, (rows, len(headers)), file, options, findings),
            _shape(kind),
        )
        for name, (rows, headers, kind) in vectors.geodatabase_layers(files, file).items()
    }


def _shape(kind: str | None) -> str | None:
    found = re.search("point|line|polygon", (kind or "").lower())
    return f"{found[0]}s" if found else None


def _tables(lines: io.BytesIO, source: Source, options: FileOptions, findings: Findings) -> dict[str, StoredTable]:
    """A parser writes two lines of JSON for each table: a description, and then the cells."""
    tables = {}
    for line in lines:
        about = json.loads(line)
        read = partial(_sheet, about, next(lines), source.name, options, findings)
        table = StoredTable(about["rows"], tuple(about["headers"]), read, _shape(about.get("shape")))
        tables[about["name"] or source.stem] = table
    return tables


def _filled_rows(columns: list[list[Any]], count: int) -> Ints:
    """The positions of the rows that hold anything. A spreadsheet's blank rows stay in a table that is made from it."""
    blank = list(range(count))
    for cells in filter(None, columns):
        blank = [row for row in blank if cells[row] is None or not str(cells[row]).strip()]
    return np.delete(np.arange(count), np.array(blank, dtype=int))


def _sheet(about: dict[str, Any], line: bytes, file: str, options: FileOptions, findings: Findings) -> Sheet:
    if about.get("damaged"):
        message = f"Some rows of the table {quoted(about['name'] or file)} cannot be read."
        raise InputError(message, "Repair the file in the program that made it, or export it as text.", file=file)
    require_cells(about["rows"], len(about["headers"]), file)
    content, columns = json.loads(line), []
    rows = _filled_rows([*content["columns"], content.get("shapes", ())], about["rows"])
    for header, cells in zip(about["headers"], content["columns"], strict=True):
        columns.append(column := Column.of(header.strip(), np.array(cells, dtype=object)[rows]))
        column.unit = unit_in(about.get("units", {}).get(header) or "") or column.unit
    sheet = Sheet.of(file, columns, rows + 1, findings, decimal_mark=options.decimal_mark)
    if about.get("left_out"):
        findings.warn(
            "content-left-out", f"In {file}, the columns {listed(about['left_out'])} are lists, and were left out."
        )
    if "shapes" in content:
        with parsing(file, "a data file of R"):
            sheet.geometry = shapely.from_geojson(np.array(content["shapes"], dtype=object)[rows])
        sheet.frame = carried_frame(about["crs"] or "", file, findings)
    return sheet
