"""A file of a later version of a survey: a zip of the files as they were sent, with the corrections made to them.

The parts are read by their own adapters, corrected, and laid end to end as one table.
"""

import io
import json
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from transecta.errors import InputError, Problem
from transecta.readers.cells import Column, as_text
from transecta.readers.findings import parsing
from transecta.readers.formats.archives import Archive
from transecta.readers.formats.opener import Opener
from transecta.readers.roles import split_unit
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source
from transecta.tables import match_column
from transecta.wording import listed, quoted

_INDEX = "transecta-parts.json"
Part = Mapping[str, Any]
"""A file's `name`, the `options` that are its own, and its `corrections` in the order in which they were made."""


def pack_parts(name: str, parts: Sequence[tuple[Part, bytes]]) -> Source:
    """One file from parts and their contents. It is not compressed, so that its bytes depend on nothing else."""
    index = [{key: part[key] for key in ("name", "options", "corrections")} for part, _ in parts]
    members = {_INDEX: json.dumps(index, indent=1).encode()}
    members |= {f"{at}/{part['name']}": content for at, (part, content) in enumerate(parts, 1)}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for member, content in members.items():
            about = zipfile.ZipInfo(member)
            about.create_system = 3  # It would otherwise differ on Windows.
            archive.writestr(about, content)
    return Source(name, buffer.getvalue())


def read_parts(source: Source, opener: Opener) -> Sheet:
    """The table that the parts make together."""
    Archive(source)  # It refuses one that would be too large once unpacked.
    with parsing(source.name, "a version of a survey's file"), zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        parts = json.loads(archive.read(_INDEX))
        files = [
            Source(part["name"], archive.read(member))
            for part, member in zip(parts, archive.infolist()[1:], strict=True)
        ]
        inner = [_opener_of(part, opener) for part in parts]
    if any(file.container == "parts" for file in files):
        raise InputError(
            "The archive holds another archive.", "Send the files themselves.", file=source.name, code="file-unsuited"
        )

    def joined(use: str, name: str, read: Callable[[Opener, Source], Sheet | None]) -> Sheet | None:
        table = {"line": "transects", "point": "transects"}.get(use, use)
        found = zip(parts, map(read, inner, files), strict=True)
        there = [(part, _corrected(sheet, part, table)) for part, sheet in found if sheet is not None]
        sheets, names = [sheet for _, sheet in there], list(there[0][1].columns) if there else []
        for part, sheet in there[1:]:
            _align(sheet, names, sheets[0], part["options"])
        return _joined(sheets, names, name, table, opener) if sheets else None

    def companion(use: str, wanted: str | None, option: str) -> Sheet | None:
        name = f"{source.stem}, {'region' if use == 'region' else 'transects'}"
        found = joined(use, name, lambda one, _: one.companion(use, wanted, option) if one.companion else None)
        opener.other_tables = inner[0].other_tables
        return found

    sheet = joined(
        opener.use, source.stem if opener.wanted is None else f"{source.stem}, {opener.wanted}", Opener.table
    )
    opener.parts, opener.part, opener.transect_type = inner[0].parts, inner[0].part, inner[0].transect_type
    opener.companion = companion if any(one.companion for one in inner) else None
    assert sheet is not None
    return sheet


def _opener_of(part: Part, outer: Opener) -> Opener:
    own = part["options"]
    options = replace(outer.options, **{name: own[name] for name in ("encoding", "decimal_mark") if name in own})
    return Opener(options, outer.findings, own.get(outer.option, outer.wanted), outer.option, outer.use)


def _corrected(sheet: Sheet, part: Part, table: str) -> Sheet:
    """The part's table with its corrections. Its rows keep the numbers that a spreadsheet shows."""
    sheet.file, kept = part["name"], np.ones(len(sheet), dtype=bool)
    for one in (one for one in part["corrections"] if one["table"] == table):
        place: dict[str, Any] = {"file": part["name"], "row": one["row"], "field": "corrections"}
        if not (row := (sheet.rows == one["row"]) & kept).any():
            remedy = "Give the row's number as a spreadsheet shows it, where the header is a row too."
            if (sheet.rows == one["row"]).any():
                raise InputError("That row has been removed.", "Restore it first.", **place, code="value-impossible")
            raise InputError("There is no such row of data.", remedy, **place, code="value-impossible")
        if one["column"] is None:
            kept &= ~row
        elif (name := match_column(sheet.columns, one["column"])) is None:
            remedy = f"The columns are {listed(sheet.columns, 40)}."
            raise InputError(f"There is no column {quoted(one['column'])}.", remedy, **place, code="column-missing")
        else:
            cells = (column := sheet.columns[name]).distinct[column.codes]
            cells[row] = "" if one["value"] is None else one["value"]
            sheet.columns[name] = replace(Column.of(column.header, cells), unit=column.unit, mark=column.mark)
    if not kept.all():
        sheet.take(np.flatnonzero(kept))
    return sheet


def _joined(sheets: list[Sheet], names: list[str], name: str, table: str, opener: Opener) -> Sheet:
    first, findings = sheets[0], opener.findings
    if table != "observations" and not getattr(opener.options, "repeat_visits", False):
        _drop_repeats(sheets, names)
    starts = np.cumsum([0, *(sheet.rows.max(initial=0) for sheet in sheets[:-1])]).tolist()
    name = name if len(sheets) > 1 else first.file
    findings.parts[name] = table, tuple((sheet.file, start) for sheet, start in zip(sheets, starts, strict=True))
    shapes = None if first.geometry is None else np.concatenate([sheet.geometry for sheet in sheets])
    rows = np.concatenate([sheet.rows + start for sheet, start in zip(sheets, starts, strict=True)])
    return replace(first, file=name, columns={one: _column(sheets, one) for one in names}, rows=rows, geometry=shapes)


def _align(sheet: Sheet, names: list[str], first: Sheet, own: Mapping[str, Any]) -> None:
    """Give a later part's columns the names that they have in the earlier ones, and name what differs."""
    if (sheet.geometry is None) != (first.geometry is None) or sheet.frame != first.frame:
        message = f"Its shapes or their coordinate system are not like those of {first.file}."
        raise InputError(message, "Save it as that file was saved.", file=sheet.file, code="crs-unsuited")
    may_lack, headers = own.get("missing_columns", []), list(sheet.columns)
    renamed = {new: old for new, old in own.get("renamed_columns", {}).items() if not match_column(headers, old)}
    sheet.columns = {match_column(names, renamed.get(name, name)) or name: sheet.columns[name] for name in headers}
    earlier = {split_unit(name)[0].casefold(): column for name, column in first.columns.items()}
    for name, column in sheet.columns.items():
        old = earlier.get(split_unit(name)[0].casefold())
        if old and old.unit and column.unit and old.unit != column.unit:
            message = f"It is in {column.unit}, but {quoted(old.header)} of {first.file} is in {old.unit}."
            remedy = f"Convert it to {old.unit}, and give it the same header."
            raise InputError(message, remedy, file=sheet.file, column=name, code="units-changed")
    lacking, new = [name for name in names if name not in sheet.columns], [n for n in sheet.columns if n not in names]
    if unexpected := [name for name in lacking if match_column(may_lack, name) is None]:
        message = "The file lacks this column of the survey." + (f" It has {listed(new, 20)} instead." if new else "")
        remedy = "Give its columns the headers of the earlier files. A column that it lacks would be empty in its rows."
        problems = [Problem(message, remedy, sheet.file, column=one, code="columns-changed") for one in unexpected]
        for name, header in zip(new, unexpected, strict=True) if len(new) == len(unexpected) else ():
            message, remedy = "The survey has no such column.", "If it has only a new header, say which column it is."
            unknown = Problem(message, remedy, sheet.file, column=name, code="columns-changed", subject=header)
            problems.insert(0, unknown)
        raise InputError.of(problems)
    if lacking or new:
        said = [f"lacks {listed(lacking, 20)}"] if lacking else []
        said += [f"is the first to have {listed(new, 20)}"] if new else []
        text = f"{sheet.file} {', and '.join(said)}. A column is empty in the rows of a file that lacks it."
        sheet.warn("columns-differ", text)
    names += new


def _drop_repeats(sheets: list[Sheet], names: list[str]) -> None:
    """A table of transects or strata often comes again whole with each year. The rows that it repeats are not new."""
    seen: set[tuple[Any, ...]] = set()
    for sheet in sheets:
        cells = [sheet.columns[name].labels() if name in sheet.columns else [""] * len(sheet) for name in names]
        rows = list(zip(*cells, *([] if sheet.geometry is None else [sheet.geometry]), strict=True))
        is_new = np.array([row not in seen for row in rows], dtype=bool)
        if not is_new.all():
            sheet.take(np.flatnonzero(is_new))
        seen.update(rows)


def _column(sheets: list[Sheet], name: str) -> Column:
    """Each part has settled its own decimal mark. Where these differ, the numbers themselves are joined."""
    own = [sheet.columns.get(name) for sheet in sheets]
    given = [column for column in own if column is not None]
    marks = {column.mark for column in given if len(column.doubtful()) or column.marks_shown()}
    blocks = []
    for sheet, column in zip(sheets, own, strict=True):
        cells = np.full(len(sheet), "", dtype=object) if column is None else column.distinct[column.codes]
        if column is not None and len(marks) > 1:
            numbers = column.numbers()
            is_fraction = np.isfinite(numbers) & np.array([not as_text(cell).isdecimal() for cell in cells], dtype=bool)
            cells[is_fraction] = numbers[is_fraction]
        blocks.append(cells)
    mark = next(iter(marks)) if len(marks) == 1 else None
    return replace(Column.of(given[0].header, np.concatenate(blocks)), unit=given[0].unit, mark=mark)
