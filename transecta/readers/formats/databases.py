"""Files that hold named tables: R's data files and Access databases."""

import io
import json
from functools import partial
from typing import Any

import numpy as np
import shapely

from transecta import limits
from transecta.arrays import Ints
from transecta.errors import InputError
from transecta.readers.cells import Column
from transecta.readers.coordinates import carried_frame
from transecta.readers.findings import parsing
from transecta.readers.formats.distance_projects import DistanceProject
from transecta.readers.formats.isolation import run_parser
from transecta.readers.formats.layout import require_cells
from transecta.readers.formats.opener import Opener
from transecta.readers.formats.stored_tables import StoredTable
from transecta.readers.formats.table_choice import read_table, shape_of
from transecta.readers.roles import unit_in
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source
from transecta.wording import listed, quoted


def read_r(source: Source, opener: Opener) -> Sheet:
    """A data frame of an .rda or .rds file. One within a list is named as in R: `survey$segments`."""
    remedy = "In R, save the tables alone with save() or saveRDS(), or write them as CSV."
    most, zone = str(limits.limit("unpacked_bytes")), opener.options.time_zone or ""
    lines = run_parser("r_process.py", source, most, zone, kind="data file of R", smaller=remedy, remedy=remedy)
    if not (tables := _tables(lines, source, opener)):
        raise InputError(
            "The R file holds no data frame.",
            "Convert the data with as.data.frame(), or spatial data with sf::st_as_sf(), and save them again.",
            file=source.name,
            code="file-empty",
        )
    return read_table(tables, source.name, opener)


def read_access(source: Source, opener: Opener) -> Sheet:
    """A table of an .mdb or .accdb file, or a layer of the Distance project that it holds."""
    tables = _access_tables(source, opener)
    if not DistanceProject.holds(tables, source.name):
        return read_table(tables, source.name, opener)
    with parsing(source.name, "a Distance project"):
        settings = opener.archive and opener.archive.project_file(opener.member)
        return DistanceProject(tables, _access_tables(settings, opener) if settings else {}, source.name, opener).read()


def _access_tables(source: Source, opener: Opener) -> dict[str, StoredTable]:
    remedy = "Compact and repair it in Access, or export the data as text."
    lines = run_parser("access_process.py", source, kind="database", smaller=remedy, remedy=remedy)
    return _tables(lines, source, opener)


def _tables(lines: io.BytesIO, source: Source, opener: Opener) -> dict[str, StoredTable]:
    """A parser writes two lines of JSON for each table: a description, and then the cells."""
    tables = {}
    for line in lines:
        about = json.loads(line)
        read = partial(_sheet, about, next(lines), source.name, opener)
        table = StoredTable(about["rows"], tuple(about["headers"]), read, shape_of(about.get("shape")))
        tables[about["name"] or source.stem] = table
    return tables


def _filled_rows(columns: list[list[Any]], count: int) -> Ints:
    """The positions of the rows that hold anything. A spreadsheet's blank rows stay in a table that is made from it."""
    blank = list(range(count))
    for cells in filter(None, columns):
        blank = [row for row in blank if cells[row] is None or not str(cells[row]).strip()]
    return np.delete(np.arange(count), np.array(blank, dtype=int))


def _ask_for_zone(sheet: Sheet, headers: list[str], opener: Opener) -> None:
    cameras = getattr(opener.options, "cameras", None)
    if matters := bool(cameras and cameras.daily_period):
        effect = "sightings are left out as lying outside `cameras.daily_period`, and the estimates are wrong"
    else:
        effect = "the hours are shifted, and some dates are a day out"
    sheet.warn(
        "time-zone-missing" if matters else "time-zone-assumed",
        f"In {sheet.file}, R stored the times under {listed(headers)} without a time zone, so they were read in UTC: "
        f"the first is {sheet.columns[headers[0].strip()].distinct[0]}. If R showed you other hours, {effect}. Set "
        "`time_zone` to what Sys.timezone() gives on the computer that made the file, such as Asia/Bangkok.",
    )


def _sheet(about: dict[str, Any], line: bytes, file: str, opener: Opener) -> Sheet:
    if about.get("damaged"):
        message = f"Some rows of the table {quoted(about['name'] or file)} cannot be read."
        raise InputError(
            message,
            "Repair the file in the program that made it, or export it as text.",
            file=file,
            code="file-unreadable",
        )
    require_cells(about["rows"], len(about["headers"]), file)
    content, columns = json.loads(line), []
    rows = _filled_rows([*content["columns"], content.get("shapes", ())], about["rows"])
    for header, cells in zip(about["headers"], content["columns"], strict=True):
        columns.append(column := Column.of(header.strip(), np.array(cells, dtype=object)[rows]))
        column.unit = unit_in(about.get("units", {}).get(header) or "") or column.unit
    sheet = opener.sheet(file, columns, rows + 1)
    if about.get("left_out"):
        sheet.warn(
            "content-left-out", f"In {file}, the columns {listed(about['left_out'])} are lists, and were left out."
        )
    if about.get("zoneless") and opener.options.time_zone is None:
        _ask_for_zone(sheet, about["zoneless"], opener)
    if "shapes" in content:
        with parsing(file, "a data file of R"):
            sheet.geometry = shapely.from_geojson(np.array(content["shapes"], dtype=object)[rows])
        sheet.frame = carried_frame(about["crs"] or "", file, opener.findings)
    return sheet
