"""Delimited text, as spreadsheets in any country save it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from transecta.errors import InputError
from transecta.readers.formats.archives import require_unpacked
from transecta.readers.formats.layout import CELL_BYTES, HEAD_ROWS, Row, require_rows, tabulate, usual_headers_in
from transecta.readers.formats.opener import Opener
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source

LONG_TEXT = 100_000
_DELIMITERS = ("\t", ";", ",", "|")
_TIMES_ALONE = re.compile(r"(?i)\S+\n(?:\d+[-/.]\w+[-/.]\d+ \d\d?:[\d:.+Z-]+(?: ?[AP]M| UTC)? *(?:\n+|$))+")
"""One header over dates with times, in which the space is no delimiter."""
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[ \t,;]*(?=[\r\n])', re.IGNORECASE)

csv.field_size_limit(max(csv.field_size_limit(), 1 << 24))  # A polygon as well-known text fills one cell.


def read_text(source: Source, opener: Opener) -> Sheet:
    """The table of a text that is in no other format."""
    if re.match(r'\s*(PROJ|GEOG|GEOD|COMPD_|COMPOUND)CR?S\s*\[\s*"', opener.text):
        remedy = "Zip it with the shapefile or raster that it belongs to. For a table, give its text as `crs`."
        message = "The file names a coordinate system, and holds no data."
        raise InputError(message, remedy, file=source.name, code="file-unsuited")
    text, delimiter = _split(opener.text, source.name)
    rows, whole = _rows(text, delimiter, source.name), text if len(text) > LONG_TEXT else None
    return tabulate(rows, source.name, opener.findings, opener.options.decimal_mark, delimiter, whole)


def _split(text: str, file: str) -> tuple[str, str]:
    """The text that holds the rows, and its delimiter."""
    lines = max(text.count("\n"), text.count("\r"))
    require_rows(lines - HEAD_ROWS, file, shown=lines - 1)
    require_unpacked(max(map(text.count, _DELIMITERS)) * CELL_BYTES, file)
    if declared := _DECLARED.match(text):
        return text[declared.end() :], declared[1]
    head = text[:200_000]
    scores = {delimiter: _score(head, delimiter) for delimiter in _DELIMITERS}
    delimiter = max(scores, key=lambda name: scores[name])
    known, regular = _score(head, " ")
    only_times = _TIMES_ALONE.fullmatch("\n".join(head.strip().splitlines()[:HEAD_ROWS]))
    if scores[delimiter][0] < 2 <= known or (not scores[delimiter][1] and regular > 0.9 and not only_times):
        delimiter = " "
    return text, delimiter


def _reader(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    if strict and delimiter != " " and '" ' in text:  # Spaces after a closing quote are harmless; nothing else is.
        text = re.sub(rf'(?<=[^"{re.escape(delimiter)}\n])" +(?=[{re.escape(delimiter)}\r\n])', '"', text)
    lines = (line.strip(" \r\n") + "\n" for line in _lines(text)) if delimiter == " " else _lines(text)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _lines(text: str) -> Iterator[str]:
    """A stretch at a time, since `StringIO` holds four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + LONG_TEXT) + 1 or len(text)
        yield from io.StringIO(text[start:end], newline="")
        start = end


def _score(head: str, delimiter: str) -> tuple[int, float]:
    """How many usual headers one row then has, and the share of rows that have the commonest width above one."""
    rows = [row for row in islice(_reader(head, delimiter, strict=False), HEAD_ROWS) if row]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    known = max((usual_headers_in(row) for row in rows if len(row) > 1), default=0)
    return known if known > 1 else 0, max(widths.values(), default=0) / max(len(rows), 1)


def _rows(text: str, delimiter: str, file: str) -> Iterator[Row]:
    number = 0
    try:
        for number, cells in enumerate(_reader(text, delimiter, strict=True), start=1):
            yield number, cells
    except (csv.Error, ValueError):
        raise InputError(
            "A quotation mark opens a cell and does not close it.",
            'Remove the stray ", or write "" for one inside a quoted cell.',
            file=file,
            row=number + 1,
            code="file-unreadable",
        ) from None
