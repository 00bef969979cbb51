"""Run by `isolation`: write one sheet of a workbook as lines of JSON.

The parser lays a sheet out as a full rectangle and aborts its process if that does not fit, so a few hundred bytes can
ask for any amount of memory. Here it has a process of its own, with a ceiling.

Arguments: the most rows, and the sheet's name or null as JSON. The first line written describes the workbook.
"""

import datetime
import io
import json
import re
import zipfile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_HEAD_ROWS = 50

_FORMULA = rb"<f\b[^<>]*(?:/>|>[^<]*</f>)"
_UNCALCULATED = rb'<c \1 t="str"><v>#UNCALCULATED</v></c>'
_AS_TEXT = (
    (rb'(<c [^<>]*\bt=)"e"', rb'\1"str"'),
    (rb'<c (r="\w+")[^<>]*>' + _FORMULA + rb"</c>", _UNCALCULATED),
    # An empty result is a true one only where it is text.
    (rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*>' + _FORMULA + rb"(?:<v ?/>|<v></v>)</c>", _UNCALCULATED),
    (rb' office:string-value=""( calcext:value-type="error")', rb"\1"),
)


def _with_errors_as_text(content: bytes) -> io.BytesIO:
    """The parser reads an error, or a formula never calculated, as an empty cell, which would mean "nothing seen"."""
    if not content.startswith(b"PK"):
        return io.BytesIO(content)
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.ZipFile(packed, "w") as copy:
        is_stale = False
        for member in sorted(book.infolist(), key=lambda member: member.filename != "xl/workbook.xml"):
            with book.open(member) as stream:
                part = stream.read(member.file_size + 1)
            if member.filename == "xl/workbook.xml":
                is_stale = b'fullCalcOnLoad="1"' in part
            elif is_stale and not re.search(_FORMULA + rb"<v>(?!0?</v>)", part):
                # XlsxWriter gives every formula the result 0, and asks for them to be calculated on opening.
                part = re.sub(rb'<c (r="\w+")[^<>]*>' + _FORMULA + rb"<v>0</v></c>", _UNCALCULATED, part)
            for pattern, replacement in _AS_TEXT if member.filename.endswith(".xml") else ():
                part = re.sub(pattern, replacement, part)
            copy.writestr(member.filename, part, zipfile.ZIP_DEFLATED, 1)
    packed.seek(0)
    return packed


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return str(value) if isinstance(value, datetime.date | datetime.time | datetime.timedelta) else value


def _write_rows(sheet: CalamineSheet) -> None:
    """Each row after its number. The value of cells merged down a column stands in all of them."""
    rows = sheet.to_python(skip_empty_area=True)
    top, left = sheet.start or (0, 0)
    for (first, column), (last, _) in sheet.merged_cell_ranges or ():
        if 0 <= first - top < len(rows) and 0 <= column - left < len(rows[0]):
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]
    for number, row in enumerate(rows, start=top + 1):
        if row.count("") < len(row):
            print(json.dumps([number, [_cell(value) for value in row]]))


def main(content: bytes, rows: str, wanted: str) -> None:
    """Write the first rows of the visible sheets that hold anything, and the rows of the one wanted or the only one."""
    book = CalamineWorkbook.from_filelike(_with_errors_as_text(content))
    heads, heights, chosen = {}, {}, None
    for about in book.sheets_metadata:
        asked = about.name == json.loads(wanted)
        if about.typ == SheetTypeEnum.WorkSheet and (asked or about.visible == SheetVisibleEnum.Visible):
            sheet = book.get_sheet_by_name(about.name)
            if sheet.start is not None:
                heads[about.name] = [list(map(str, row[:200])) for row in sheet.to_python(nrows=_HEAD_ROWS)]
                heights[about.name] = sheet.height
                chosen = sheet if asked or (len(heads) == 1 and json.loads(wanted) is None) else chosen
    print(json.dumps({"heads": heads, "heights": heights, "chosen": chosen and chosen.name}))
    if chosen is not None and chosen.height <= int(rows):
        _write_rows(chosen)
