"""Run by `isolation`: write the tables of a Microsoft Access database, in the lines that `databases` reads.

Only stored rows are read. Queries, macros and tables that are linked to other files are passed over.
"""

import json
import logging
import struct
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

# The parser loads tabulate only to print tables, and that would take over half of this script's time.
sys.modules.setdefault("tabulate", ModuleType("tabulate")).__dict__.setdefault("tabulate", None)

from access_parser import access_parser  # noqa: E402

_BYTE, _MONEY, _SINGLE, _DATE, _BINARY, _DECIMAL = 2, 5, 6, 8, 9, 16
_OFFSET, _DELETED = 0x1FFF, 0x8000


def _single(value: float) -> float:
    """The shortest decimal that is stored as this number in single precision, so that 0.1 stays 0.1."""
    stored = struct.pack("f", value)
    shorter = (float(f"{value:.{digits}g}") for digits in range(6, 10))
    return next((one for one in shorter if abs(one) < 3e38 and struct.pack("f", one) == stored), value)


def _cell(value: Any, column: Any) -> object:
    if value is not None and column.type == _DECIMAL:
        negative, *words = struct.unpack("<B4I", value)
        whole = sum(word << 32 * (3 - at) for at, word in enumerate(words))
        return (-whole if negative else whole) / 10**column.various.scale
    if value is None or isinstance(value, bytes):
        return None
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if column.type == _DATE:
        return None if value.startswith("(") else value.removesuffix(" 00:00:00")
    if column.type == _SINGLE:
        return _single(value)
    # The parser takes a byte to have a sign, and leaves money in ten-thousandths.
    return value % 256 if column.type == _BYTE else value / 1e4 if column.type == _MONEY else value


def _allow_for_changed_columns(table: Any, version: int) -> None:
    """A row keeps the layout that it was written in, but the parser assumes that no column came or went since."""
    header, parse_row = table.table_header, table._parse_row
    header.column_count = max(header.column_count, header.next_column_id)
    columns = list(table.columns.values())
    if slots := {one.variable_column_number: one for one in columns if not one.column_flags.fixed_length}:
        deleted = next(iter(slots.values())).copy()
        deleted.update({"col_name_str": "", "type": _BINARY})
        fixed = {-1 - at: one for at, one in enumerate(columns) if one.column_flags.fixed_length}
        table.columns = fixed | dict.fromkeys(range(max(slots)), deleted) | slots

    def parse_padded(row: bytes) -> None:
        """A row begins with its number of columns, and ends with a bit for each that has a value."""
        written = row[0] if version == 3 else int.from_bytes(row[:2], "little")
        parse_row(row + bytes(max(0, (header.column_count + 7) // 8 - (written + 7) // 8)))

    table._parse_row = parse_padded


def _row_at(table: Any, pointer: int) -> bytes | None:
    """A row that grew and was moved to another page, or a long text. It ends where the row before it begins.

    The parser's own function leaves the flags in that offset, and then reads on to the end of the page.
    """
    page, row = table._data_pages.get((pointer >> 8) * table.page_size), pointer & 255
    offsets = access_parser.parse_data_page_header(page, version=table.version).record_offsets if page else ()
    if row >= len(offsets):
        return None
    return bytes(page[offsets[row] & _OFFSET : offsets[row - 1] & _OFFSET if row else None])


def _pages_in_use(table: Any, content: bytes) -> list[int] | None:
    """The pages that the table's map of usage lists; None if it has no map. A freed page keeps its old rows."""
    (pointer,) = struct.unpack_from("<I", table.table.value, 35 if table.version == 3 else 55)
    if not (usage := _row_at(table, pointer)) or usage[0] > 1:
        return None
    numbers = struct.unpack_from(f"<{(len(usage) - 1) // 4}I", usage, 1)
    size = table.page_size
    if usage[0] == 0:  # The first page's number, and a bit for each page from there on.
        maps = {numbers[0]: usage[5:]}
    else:  # The numbers of whole pages of such bits.
        maps = {8 * (size - 4) * at: content[size * n + 4 : size * (n + 1)] for at, n in enumerate(numbers) if n}
    return [
        first + 8 * at + bit
        for first, bits in maps.items()
        for at, byte in enumerate(bits)
        for bit in range(8 if byte else 0)
        if byte >> bit & 1
    ]


def _settle_rows(table: Any, content: bytes) -> int:
    """Keep the table's own pages, and count their rows. The count in its header is not always kept up to date."""
    used, linked = _pages_in_use(table, content), set(map(id, table.table.linked_pages))
    pages = [table._data_pages.get(number * table.page_size) for number in used or ()]
    if used is None or not all(id(page) in linked for page in pages):
        return int(table.table_header.number_of_rows)
    table.table.linked_pages = pages
    headers = (access_parser.parse_data_page_header(page, version=table.version) for page in pages)
    return sum(not offset & _DELETED for header in headers for offset in header.record_offsets)


def main(content: bytes) -> None:
    """The parser skips what it cannot make out, so a table is `damaged` unless each column has every row."""
    logging.disable()
    access_parser.numeric_to_string = lambda raw, scale: raw  # It would read 0.05 as 5.
    access_parser.AccessTable._get_overflow_record = _row_at
    with TemporaryDirectory(prefix="transecta-") as folder:
        Path(folder, "data.mdb").write_bytes(content)
        database = access_parser.AccessParser(str(Path(folder, "data.mdb")))
    if len(content) % database.page_size:
        raise ValueError("The file is cut short.")
    database.extra_props = {}  # These are formats for display, which would round the numbers.
    for name in database.catalog:
        if not name.startswith("MSys"):
            table = database.get_table(name)
            fields = {column.col_name_str: column for _, column in sorted(table.columns.items())}
            _allow_for_changed_columns(table, database.version)
            rows, parsed = _settle_rows(table, content), table.parse()
            columns = [[_cell(value, column) for value in parsed[header]] for header, column in fields.items()]
            damaged = any(len(column) != rows for column in columns)
            print(json.dumps({"name": name, "rows": rows, "headers": list(fields), "damaged": damaged}))
            print(json.dumps({"columns": columns}))
