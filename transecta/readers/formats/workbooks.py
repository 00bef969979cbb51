"""Excel and OpenDocument workbooks."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from transecta import limits
from transecta.readers.findings import Findings
from transecta.readers.formats.isolation import run_parser
from transecta.readers.formats.layout import HEAD_ROWS, Row, require_rows, tabulate, usual_headers_in
from transecta.readers.formats.opener import Opener
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source
from transecta.tables import match_column
from transecta.wording import listed, quoted

# The two records of the old Excel format that can hold an error: a constant, and a formula's result. Each has its row.
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00(..).{5}\x01|\x06\x00..(..).{4}\x02\x00.\x00{3}\xff\xff", re.DOTALL)
_TOP_ROWS = 10
_OTHER_SHEETS = {"transect_sheet": ("transects",), "region_sheet": ("region", "strata")}


@dataclass(frozen=True)
class _Workbook:
    """The first rows of each sheet that holds anything, and all the rows of one of them."""

    heads: dict[str, list[list[str]]]
    heights: dict[str, int]
    chosen: str | None
    rows: Iterator[Row]

    def having(self, headers: list[str]) -> list[str]:
        """The sheets that have most of these headers in one row."""
        wanted = set(map(plain, headers)) - {""}
        if not wanted:
            return list(self.heads)
        found = {
            name: max((len(wanted.intersection(map(plain, row))) for row in rows), default=0)
            for name, rows in self.heads.items()
        }
        return [name for name, count in found.items() if count == max(found.values())]

    def likeliest(self, names: list[str], *, or_longest: bool) -> str:
        """The sheet with most usual headers in one row; among equals, the first that is a table.

        Where no header is known, the longest table is likelier to hold the records than a summary is.
        """

        def likelihood(name: str) -> tuple[int, bool, int]:
            rows = self.heads[name][:_TOP_ROWS]
            usual = max(map(usual_headers_in, rows), default=0)
            return usual, len(rows) > 1 and len(rows[0]) > 1, self.heights[name] if or_longest and not usual else 0

        return max(names, key=likelihood)


def read_workbook(source: Source, opener: Opener) -> Sheet:
    """The sheet that is named, or has the columns that are named, or has a usual name, or else the likeliest."""
    book = _parse(source, opener.wanted)
    sheets = list(book.heads)
    if opener.wanted is None and len(sheets) > 1:
        fitting = book.having(named := opener.named_columns)
        if (usual := opener.preferred(fitting)) is None:
            opener.wanted = book.likeliest(fitting, or_longest=opener.use == "observations" and not named)
            opener.say_chosen(source.name, f"the sheets {listed(sheets)}; {quoted(opener.wanted)} was")
        opener.wanted = opener.wanted or usual
    if (name := opener.choose(sheets, source.name)) != book.chosen:
        book = _parse(source, name)
    warn_of_errors(source, opener.findings)
    file = f"{source.name} (sheet {name})" if len(sheets) > 1 else source.name
    sheet = tabulate(book.rows, file, opener.findings, opener.options.decimal_mark)
    if others := [other for other in sheets if other != name]:
        sheet.elsewhere = f" Or set `{opener.option}` to another sheet: {listed(others, 20)}."
    if opener.use == "observations" and any(_other_sheet(others, opener, option) for option in _OTHER_SHEETS):
        opener.companion = partial(_companion, source, others, opener)
    return sheet


def _other_sheet(sheets: list[str], opener: Opener, option: str) -> str | None:
    """The sheet of the transects or of the region: the one that is named, or else the one with a usual name."""
    usual = _OTHER_SHEETS[option]
    if option == "transect_sheet" and getattr(opener.options, "cameras", None):
        usual = ("deployments", *usual, "cameras")
    found = (match_column(sheets, name) for name in usual)
    return getattr(opener.options, option, None) or next(filter(None, found), None)


def _companion(source: Source, sheets: list[str], first: Opener, use: str, _: str | None, option: str) -> Sheet | None:
    if (name := _other_sheet(sheets, first, option)) is None:
        return None
    first.findings.without_sheets[option] = first.part or ""
    if getattr(first.options, option) is None:
        what = "region was" if use == "region" else "transects were"
        first.findings.warn(
            "table-chosen",
            f"The {what} read from the sheet {quoted(name)} of {source.name}. Set `{option}` for another sheet, or to "
            f"{quoted(first.part)} for none.",
            subject=source.name,
        )
    return read_workbook(source, replace(first, wanted=name, option=option, use=use)).with_rows()


def _parse(source: Source, sheet: str | None) -> _Workbook:
    """The workbook with the rows of `sheet`, if it has one of just that name, or by default of its first."""
    lines = run_parser(
        "workbook_process.py",
        source,
        str(limits.limit("rows") + HEAD_ROWS),
        json.dumps(sheet),
        kind="workbook",
        smaller="Delete stray cells far from the table, or save the sheet as CSV.",
        remedy="Save it again as .xlsx without a password, or as CSV.",
    )
    about = json.loads(lines.readline())
    height = about["heights"].get(about["chosen"], 0)
    require_rows(height - HEAD_ROWS, source.name, shown=height - 1)
    return _Workbook(about["heads"], about["heights"], about["chosen"], (tuple(json.loads(line)) for line in lines))


def warn_of_errors(source: Source, findings: Findings) -> None:
    """The parser reads the error cells of an .xls file as empty, and an empty distance means "nothing seen"."""
    if source.container != "xls":
        return
    rows = {int.from_bytes(found[1] or found[2], "little") + 1 for found in _XLS_ERROR.finditer(source.content)}
    if rows:
        findings.warn(
            "cells-damaged",
            f"{source.name} has error cells such as #DIV/0! (row {listed(sorted(rows))} of one of its sheets), which "
            "were read as empty. If they are in the data, correct them.",
            subject=source.name,
        )
