"""Finding the table among the rows of a text file or a worksheet: titles, the header, blank and ragged rows."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from transecta import limits
from transecta.arrays import Ints, Labels
from transecta.errors import InputError, Problem
from transecta.readers.cells import NO_TEXT, Column, as_text, readings, trimmed
from transecta.readers.findings import Findings
from transecta.readers.formats import distance_exports
from transecta.readers.formats.regular_text import regular_columns
from transecta.readers.options import DecimalMark
from transecta.readers.roles import PLOT_HEADERS, USUAL_HEADERS, plain, unit_in
from transecta.readers.sheet import Sheet
from transecta.wording import listed, quoted

Row = tuple[int, list[Any]]
"""A row's number in its file, and its cells."""

HEAD_ROWS = 50
MAX_COLUMNS = 16_384
CELL_BYTES = 32
_BLOCK_CELLS = 200_000
_TOTAL = re.compile(r"(grand )?tota|s[uo]m|gesamt", re.IGNORECASE)


def require_rows(count: int, file: str, *, shown: int | None = None) -> None:
    """Refuse a file with too many rows or features; `shown` is the number to report where `count` is a bound."""
    if count > limits.limit("rows"):
        limits.require("rows", shown or count, "Rows", "Split the file, or leave out rows not needed.", file=file)


def require_cells(rows: int, columns: int, file: str) -> None:
    """Refuse a table that is too long, too wide or too large to hold."""
    require_rows(rows, file)
    remedy = "Leave out the columns that are not needed."
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has {columns:,} columns; at most {MAX_COLUMNS:,} can be read.",
            remedy,
            file=file,
            code="past-limit",
        )
    limits.require("unpacked_bytes", rows * columns * CELL_BYTES, "Bytes of the table in memory", remedy, file=file)


def usual_headers_in(cells: Sequence[object]) -> int:
    """How many different usual headers a row holds."""
    return len({plain(cell) for cell in cells[:500] if isinstance(cell, str)} & USUAL_HEADERS)


def tabulate(
    rows: Iterator[Row],
    file: str,
    findings: Findings,
    decimal_mark: DecimalMark | None,
    delimiter: str | None = None,
    text: str | None = None,
) -> Sheet:
    """The table that these rows hold. With the `text` that they come from, most of them may not need to be read."""
    filled = (row for row in rows if row[1] and (trimmed(row[1][0]) != "" or set(map(trimmed, row[1])) != {""}))
    head = list(islice(filled, HEAD_ROWS))
    if not head:
        raise InputError("The file is empty.", "Send a table with a header row and data.", file=file, code="file-empty")
    layered = distance_exports.layered_headers([cells for _, cells in head])
    headers, start = layered or _find_header(head, file, findings)
    require_cells(0, len(headers), file)
    units: dict[int, str] = {}
    while start < len(head) and (found := _units(head[start][1], layered=bool(layered))) is not None:
        units, start = units | found, start + 1
    names = [header or f"column {position}" for position, header in enumerate(headers, start=1)]
    if text and delimiter and head[start:] and (regular := _regular(text, delimiter, head[start][0], headers, names)):
        numbers, columns = regular
        require_cells(len(numbers), len(headers), file)
    else:
        numbers, cells = _gather(chain(head[start:], filled), headers, file, findings, ragged=bool(layered))
        columns = list(map(Column.of, names, cells))
    for position, column in enumerate(columns):
        column.unit = units.get(position, column.unit)
    columns = [c for c, header in zip(columns, headers, strict=True) if header or (c.distinct != "").any()]
    distance_exports.fill_parents(columns)
    sheet = Sheet.of(file, columns, numbers, findings, decimal_mark=decimal_mark, delimiter=delimiter)
    if delimiter is not None:
        _warn_of_swallowed_rows(sheet, delimiter)
    _refuse_totals(sheet)
    return sheet


def _regular(
    text: str, delimiter: str, first_row: int, headers: list[str], names: list[str]
) -> tuple[Ints, list[Column]] | None:
    """The rows' numbers and the columns, if `_gather` would take every row as it is."""
    if (found := regular_columns(text, delimiter, first_row, len(headers))) is None:
        return None
    numbers, columns = found[0], [Column.coded(name, *coded) for name, coded in zip(names, found[1], strict=True)]
    for unwanted in ([NO_TEXT] * len(headers), [{header} for header in headers]):
        rows = np.ones(len(numbers), bool)
        for column, cells in zip(columns, unwanted, strict=True):
            if rows.any():
                rows &= np.fromiter(map(cells.__contains__, column.distinct), bool)[column.codes]
        if rows.any():
            return None
    return numbers, columns


def _units(cells: list[Any], *, layered: bool) -> dict[int, str] | None:
    """The units in a row that only describes the columns; None for a row of data."""
    texts = {index: text for index, cell in enumerate(cells) if (text := as_text(trimmed(cell)))}
    units = {index: unit for index, text in texts.items() if (unit := unit_in(text))}
    others = [text for index, text in texts.items() if index not in units]
    if layered:
        return units if all(map(distance_exports.describes_field, others)) else None
    return units if all(re.fullmatch(r"\([^\d,]*\d?\)|\[[^\d,]*\d?\]|%|-", text) for text in others) else None


def _warn_of_swallowed_rows(sheet: Sheet, delimiter: str) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    for name, column in sheet.columns.items():
        if not any(map("".join(column.distinct).__contains__, "\r\n")):
            continue
        enough = max(len(sheet.columns) - 1, 2)
        holds_rows = [("\n" in cell or "\r" in cell) and cell.count(delimiter) >= enough for cell in column.distinct]
        if delimiter != " " and plain(name) not in ("geometry", "wkt", "geom") and any(holds_rows):
            sheet.warn(
                "cells-damaged",
                f"A cell under {quoted(name)} runs over several lines and may hold whole rows "
                f"({sheet.where(np.array(holds_rows)[column.codes])}). If so, remove the stray quotation mark.",
            )


def _refuse_totals(sheet: Sheet) -> None:
    """A last row whose numbers are the sums of their columns would be read as one more sighting or sample."""
    if len(sheet) < 3:
        return
    sums = []
    for column in sheet.columns.values():
        if column.holds_numbers and not np.isnan((values := column.numbers())[-1]):
            above = np.nan_to_num(values[:-1])
            sums.append(np.count_nonzero(above) > 1 and np.isclose(above.sum(), values[-1], rtol=1e-6, atol=0))
    named = any(_TOTAL.match(as_text(column.cell(-1))) for column in sheet.columns.values())
    if sum(sums) >= 2 and (sum(sums) > len(sums) / 2 if named else all(sums) and len(sheet) > 5):
        remedy = "Remove the row of totals."
        sheet.refuse(
            np.array([len(sheet) - 1]),
            None,
            "The row holds the sums of the rows above it.",
            remedy,
            code="value-impossible",
        )


def _find_header(head: list[Row], file: str, findings: Findings) -> tuple[list[str], int]:
    """The headers, and the position of the first row of data.

    The header is the row with most usual headers; failing that, the first that is more than half as full as any.
    """
    rows = [[trimmed(cell) for cell in cells] for _, cells in head]
    fullness = [sum(cell != "" for cell in row) for row in rows]
    known = [usual_headers_in(row) for row in rows]
    if max(known) >= 2:
        position = known.index(max(known))
    else:
        position = next(i for i, count in enumerate(fullness) if count > max(fullness) / 2)
        numeric = sum(not np.isnan(readings(cell)).all() for cell in rows[position])
        if numeric >= fullness[position] / 3 and not _heads_series(rows[position], numeric):
            findings.warn(
                "header-read",
                f"{file} has no header row, so its columns are called 'column 1', 'column 2' and so on.",
                subject=file,
            )
            return [""] * max(map(len, rows)), position
    skipped = [head[i][0] for i in range(position) if fullness[i] > max(2, fullness[position] / 2)]
    if skipped:
        findings.warn(
            "header-read",
            f"In {file}, the header is row {head[position][0]}; above it, row {listed(skipped)} was not read.",
            subject=file,
        )
    return [" ".join(as_text(cell).splitlines()) for cell in rows[position]], position + 1


def _heads_series(row: list[Any], numeric: int) -> bool:
    """Whether the numbers of a row are rising years, or 1, 2, 3 after a usual header, which head columns of counts."""
    values = np.array([value for cell in row if not np.isnan(value := readings(cell)[0])])
    if not 2 <= len(values) == numeric or not isinstance(row[0], str) or not np.isnan(readings(row[0])[0]):
        return False
    are_years = bool(np.isin(values, range(1900, 2100)).all() and (np.diff(values) > 0).all())
    return are_years or (plain(row[0]) in PLOT_HEADERS and values.tolist() == list(range(1, len(values) + 1)))


def _gather(
    rows: Iterator[Row], headers: list[str], file: str, findings: Findings, *, ragged: bool
) -> tuple[Ints, list[Labels]]:
    """The rows' numbers and each column's cells, in blocks so that equal cells come to share their memory."""
    width = len(headers)
    numbers: list[int] = []
    blocks: list[list[Labels]] = [[np.empty(0, dtype=object)] for _ in headers]
    long: list[int] = []
    short: list[int] = []
    repeated: list[int] = []
    while block := list(islice(rows, max(1, _BLOCK_CELLS // width))):
        kept = []
        for number, cells in block:
            first = trimmed(cells[0])
            if len(cells) > width and any(trimmed(cell) != "" for cell in cells[width:]):
                long.append(number)
            elif first == headers[0] and list(map(trimmed, cells[:width])) == headers:
                repeated.append(number)
            elif first not in NO_TEXT or not NO_TEXT.issuperset(map(trimmed, cells)):
                if len(cells) < width and any(headers[len(cells) :]):
                    short.append(number)
                numbers.append(number)
                kept.append(cells if len(cells) == width else (cells + [""] * width)[:width])
        require_cells(len(numbers) + len(long), width, file)
        for parts, values in zip(blocks, np.array(kept, dtype=object).reshape(-1, width).T, strict=True):
            codes, distinct = pd.factorize(values, use_na_sentinel=False)
            parts.append(distinct[codes])
    message = f"The row has more cells than the header's {width}."
    remedy = (
        "Put quotation marks round cells that hold the delimiter (a decimal comma, say), or add the missing header."
    )
    findings.refuse_each((Problem(message, remedy, file, number, code="file-unreadable") for number in long), len(long))
    if short and not ragged:
        findings.warn(
            "cells-damaged",
            f"In {file}, row {listed(short)} has fewer cells than the header, and the last were taken as empty. "
            "Check that no cell is missing further left, and that the file is not cut short.",
            subject=file,
        )
    if repeated:
        findings.warn(
            "header-read", f"In {file}, row {listed(repeated)} repeats the header, and was left out.", subject=file
        )
    return np.array(numbers, dtype=np.int64), [np.concatenate(parts) for parts in blocks]
