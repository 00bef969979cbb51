"""Excel and OpenDocument workbooks."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

from transecta import limits
from transecta.readers.findings import Findings
from transecta.readers.formats.isolation import run_parser
from transecta.readers.formats.layout import HEAD_ROWS, Row, require_rows, tabulate, usual_headers_in
from transecta.readers.formats.opener import Opener
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source
from transecta.wording import listed, quoted

# The two records of the old Excel format that can hold an error: a constant, and a formula's result. Each has its row.
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00(..).{5}\x01|\x06\x00..(..).{4}\x02\x00.\x00{3}\xff\xff", re.DOTALL)


@dataclass(frozen=True)
class _Workbook:
    """The first rows of each sheet that holds anything, and all the rows of one of them."""

    heads: dict[str, list[list[str]]]
    chosen: str | None
    rows: Iterator[Row]

    def likeliest(self) -> str:
        """The sheet with most usual headers in one row; among equals, the first that is a table."""

        def likelihood(name: str) -> tuple[int, bool]:
            rows = self.heads[name]
            return max(map(usual_headers_in, rows), default=0), len(rows) > 1 and len(rows[0]) > 1

        return max(self.heads, key=likelihood)


def read_workbook(source: Source, opener: Opener) -> Sheet:
    """The sheet that is named, or has a usual name, or else the likeliest."""
    book = _parse(source, opener.wanted)
    sheets = list(book.heads)
    if opener.wanted is None and len(sheets) > 1 and opener.preferred(sheets) is None:
        opener.wanted = book.likeliest()
        opener.say_chosen(source.name, f"the sheets {listed(sheets)}; only {quoted(opener.wanted)} was")
    if (name := opener.choose(sheets, source.name)) != book.chosen:
        book = _parse(source, name)
    warn_of_errors(source, opener.findings)
    return tabulate(book.rows, source.name, opener.findings, opener.options.decimal_mark)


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
    require_rows(about["rows"] - HEAD_ROWS, source.name, shown=about["rows"] - 1)
    return _Workbook(about["heads"], about["chosen"], (tuple(json.loads(line)) for line in lines))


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
