"""From a change and its reason to the next version of a survey. The files are read and checked as a whole."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import shapely
from pydantic import ConfigDict, Field

from transecta.errors import InputError, Problem
from transecta.notices import Fix, Notice, merged
from transecta.readers import Source
from transecta.tables import Table
from transecta.trend.times import YEAR
from transecta.wording import listed, quoted
from transecta_models import audit, keys, schema, uploads, versions
from transecta_models.errors import Conflict
from transecta_models.idempotency import Attempt
from transecta_models.people import Person
from transecta_models.uploads import NewUpload, NewVersion
from transecta_service import ingest
from transecta_service.texts import Name, Reason
from transecta_service.versions import files as stored_files
from transecta_service.versions.appending import question_corrected, question_labels, question_units, refuse_overlap
from transecta_service.versions.changes import changes_between
from transecta_service.versions.files import Parts
from transecta_workers.backend import Backend
from transecta_workers.contract import Model

How = Literal["append", "replace"]
_SHEETS = {"observations": "sheet", "transects": "transect_sheet", "region": "region_sheet"}
_SHEETS |= {"triggers": "trigger_sheet", "signs": "sign_sheet", "trials": "trial_sheet"}
_OF_EVERY_PART = ("units", "transect_type", "crs", "angle_unit")
"""The options that cannot differ between the earlier files and an appended one."""


class VersionOptions(Model):
    """The `options` that come with new files. Any option of a survey may stand beside these, to change it."""

    model_config = ConfigDict(extra="allow")

    change: How | dict[str, How]
    """Whether the files' rows are added to the survey's, or take their place; or this for each form field."""
    reason: Reason
    """Why the survey is changed."""
    add_to_visits: bool = False
    """Whether appended sightings may belong to visits that the survey has already."""
    missing_columns: list[Name] = []  # noqa: RUF012 (pydantic copies it)
    """The survey's columns that an appended file is meant to lack. They are empty in its rows."""
    renamed_columns: dict[Name, Name] = {}  # noqa: RUF012
    """For each header that is new in an appended file, the survey's column that it stands for."""


class Correction(Model):
    """A cell to change, or a row to remove or to restore."""

    file: Name
    """The file's name as it was uploaded. Where that was used twice, it is the name that the survey's history gives."""
    row: Annotated[int, Field(ge=1, le=10**9)]
    """The row as a spreadsheet shows it."""
    column: Name | None = None
    """The header of the cell's column."""
    value: Annotated[str, Field(max_length=100_000)] | float | None = None
    """What the cell should hold. Null empties it."""
    remove: bool = False
    """Removes the whole row, in place of `column` and `value`."""
    restore: bool = False
    """Puts back a row that an earlier correction removed."""
    table: Literal["observations", "transects", "region"] | None = None
    """Which table is meant, where one file holds several. By default it is the one that the file was sent as."""


class Corrections(Model):
    """Corrections to the files that a survey has, or to the options that they are read with."""

    reason: Reason
    """Why the survey is changed."""
    corrections: Annotated[list[Correction], Field(max_length=1000)] = []  # noqa: RUF012 (pydantic copies it)
    options: dict[str, Any] = Field(default_factory=dict)
    """A JSON merge patch of the survey's options."""


@dataclass(frozen=True)
class Change:
    """What was asked, of the survey with the id `survey`."""

    survey: str
    asked: VersionOptions | Corrections
    files: Mapping[str, Source]


def read_version(backend: Backend, workspace: str, change: Change, author: str | None) -> NewUpload:
    """The version that the change would make from the survey's newest."""
    id, asked = schema.new_id(), change.asked
    with backend.database.reading() as connection:
        seen = stored_files.parts_of(connection, workspace, change.survey)
        standing = versions.standing(connection, change.survey)
        previous, number = standing["newest"], standing["newest_version"] + 1
        before = uploads.description(uploads.get(connection, workspace, "survey", previous))
        files = stored_files.parts_of(connection, workspace, previous)
        options, appended = before["options"] | {"name": before["name"]}, list[str]()
        if isinstance(asked, Corrections):
            _correct(files, seen, asked.corrections, number)
            options = merged(options, asked.options)
        else:
            options, appended = _add_files(files, options, change.files, asked, id, number)
        stored_files.tell_apart(files)
        sent = {field: {id: file.content} for field, file in change.files.items()}
        sources = {
            field: stored_files.joined(connection, field, parts, sent.get(field)) for field, parts in files.items()
        }
    upload = _read(sources, options, getattr(asked, "missing_columns", []))
    old, new = uploads.load(backend.database, workspace, "survey", previous), upload.content
    description = dict(upload.description)
    carried = [Notice.of(one) for one in before["notices"] if one["code"] == "units-may-have-changed"]
    names = {part["sent"] for parts in files.values() for part in parts if not part["corrections"]}
    doubts = [one for one in carried if one.subject in names]
    if isinstance(asked, VersionOptions) and appended:
        name = files[appended[0]][-1]["sent"]
        if "observations" in appended and not asked.add_to_visits:
            refuse_overlap(old, new, name)  # type: ignore[arg-type]
        doubts += question_units(old, new, name)  # type: ignore[arg-type]
    corrected = {part["name"] for part in files["observations"] if part["corrections"]}
    doubts += question_corrected(new, corrected)  # type: ignore[arg-type]
    doubts += question_labels(new, options.get("confirmed_values", ()))  # type: ignore[arg-type]
    description["notices"] = [*(one.document() for one in doubts), *description["notices"]]
    description["warnings"] = [one["text"] for one in description["notices"]]
    changes = changes_between(old, new, [before, description])  # type: ignore[arg-type]
    new_files = {field: parts[-1] for field, parts in files.items() if parts[-1]["upload"] == id}
    if (
        changes.is_empty()
        and new_files.keys() <= {"observations", "transects", "region"}
        and (not new_files or appended)
    ):
        remedy = "The survey has those values already."
        raise InputError("The change would leave the survey as it is.", remedy, code="nothing-changed")
    tables = ingest.survey_tables(old)
    version = NewVersion(
        previous=previous,
        reason=asked.reason,
        files=files,
        changes=changes.model_dump(mode="json"),
        same_tables=[name for name, table in upload.tables.items() if _are_same(table, tables.get(name))],
    )
    originals = {field: (part["sent"], change.files[field].content) for field, part in new_files.items()}
    return replace(upload, id=id, description=description, files=originals, author=author, version=version)


def store_version(backend: Backend, upload: NewUpload, attempt: Attempt, by: Person) -> str:
    """Store it, unless somebody else has changed the survey meanwhile."""
    assert upload.version is not None
    backend.room.require()
    with backend.database.writing() as connection:
        keys.lock_workspace(connection, attempt.workspace)
        if earlier := attempt.earlier(connection, schema.uploads):
            return earlier
        uploads.get(connection, attempt.workspace, "survey", upload.version.previous)
        if versions.standing(connection, upload.version.previous)["newest"] != upload.version.previous:
            raise Conflict("Another version was stored while this one was read. Look at it, and send the change again.")
        uploads.add(connection, upload, attempt)
        noted = {"previous": upload.version.previous, "text": upload.version.reason}
        audit.record(connection, attempt.workspace, by, "change", "survey", upload.id, **noted)
    return upload.id


def _read(sources: Mapping[str, Source], options: dict[str, Any], missing: list[str]) -> NewUpload:
    try:
        return ingest.survey(sources, options)
    except InputError as error:
        changed = [one for one in error.problems if one.code == "columns-changed"]
        lacking = [one.column for one in changed if not one.subject]
        if options.get("transect_type") == "plot" and any(YEAR.fullmatch(one or "") for one in lacking):
            raise InputError(
                "The survey has a column for each year, and appending adds only rows.",
                "Add the new column to the survey's file, and replace the file by that.",
                field="options.change",
                code="columns-changed",
            ) from None
        empty = Fix("Leave those columns empty in its rows", {"missing_columns": [*missing, *lacking]})

        def fix(one: Problem) -> Fix:
            """A new header has as its subject the column that it may stand for."""
            if not (one.column and one.subject):
                return empty
            title = f"Read {quoted(one.column)} as {quoted(one.subject)}"
            return Fix(title, {"renamed_columns": {one.column: one.subject}})

        raise error.of(replace(one, fix=fix(one)) if one in changed else one for one in error.problems) from None


def _add_files(
    files: dict[str, Parts],
    options: dict[str, Any],
    sent: Mapping[str, Source],
    asked: VersionOptions,
    id: str,
    number: int,
) -> tuple[dict[str, Any], list[str]]:
    """Put the new files among the parts. Returns the options of the whole, and the fields that were appended to."""
    patch, appended = dict(asked.model_extra or {}), []
    ways = asked.change if isinstance(asked.change, dict) else dict.fromkeys(sent, asked.change)
    if not sent or ways.keys() != sent.keys():
        remedy = f"Send at least one of {listed(_SHEETS)}, and say of each whether to append or to replace."
        raise InputError("The files and the change do not match.", remedy, field="options.change", code="file-missing")
    for field, file in sent.items():
        appends, digest = ways[field] == "append" and field in files, hashlib.sha256(file.content).hexdigest()
        own = {name: patch[name] for name in (_SHEETS[field], "encoding", "decimal_mark") if appends and name in patch}
        own |= {"missing_columns": asked.missing_columns} if appends and asked.missing_columns else {}
        own |= {"renamed_columns": asked.renamed_columns} if appends and asked.renamed_columns else {}
        part = stored_files.new_part(id, number, file.name, digest, own)
        if [(one["sha256"], one["corrections"]) for one in files.get(field, ())] == [(digest, [])] and not own:
            continue  # It is the file that the survey has.
        files[field] = [*files[field], part] if appends else [part]
        appended += [field] if appends else []
    if "append" in ways.values():
        for name in (*(_SHEETS[field] for field in appended), "encoding", "decimal_mark"):
            patch.pop(name, None)
        for name in (name for name in _OF_EVERY_PART if merged(options, patch).get(name) != options.get(name)):
            message = f"The survey's earlier files are read with another `{name}`, and it holds for all of them."
            remedy = "Convert the appended file to the survey's units and coordinates."
            raise InputError(message, remedy, field=f"options.{name}", code="units-changed")
    return merged(options, patch), appended


def _correct(files: dict[str, Parts], seen: dict[str, Parts], corrections: list[Correction], number: int) -> None:
    """Add each correction to its part. `seen` has the files of the version that the caller was looking at."""
    every = [(field, part) for field, parts in files.items() for part in parts]
    for at, one in enumerate(corrections):
        field_name = f"corrections.{at}"
        is_cell = one.column is not None
        if is_cell + one.remove + one.restore != 1 or (is_cell and "value" not in one.model_fields_set):
            message = "Give either a column and its value, or remove the row, or restore it."
            raise InputError(message, field=field_name, code="settings-conflict")
        named = [(field, part) for field, part in every if one.file in (part["name"], part["sent"])]
        named = [pair for pair in named if pair[0] == one.table] or named
        if len(named) != 1:
            message = f"The survey has {'several files' if named else 'no file'} called {quoted(one.file)}."
            remedy = f"Name one of {listed([part['name'] for _, part in named or every], 40)}."
            if len({part["name"] for _, part in named}) == 1:
                remedy = "Say which `table` is meant."
            raise InputError(message, remedy, field=f"{field_name}.file", code="label-unknown")
        field, part = named[0]
        if field not in ("observations", "transects", "region"):
            message = "Only the sightings, the transects and the region can be corrected cell by cell."
            raise InputError(
                message, "Replace this file by a corrected one.", field=f"{field_name}.file", code="file-unsuited"
            )
        looked_at = [other["upload"] for other in seen.get(field, ()) if other["sent"] == part["sent"]]
        if looked_at and part["upload"] not in looked_at and one.file == part["sent"]:
            raise Conflict(
                f"{one.file} has been replaced since that version. Check the rows against the newest version."
            )
        if one.restore:
            removal = (one.row, None, one.table or field)
            kept = [old for old in part["corrections"] if (old["row"], old["column"], old["table"]) != removal]
            if len(kept) == len(part["corrections"]):
                raise InputError("That row has not been removed.", field=f"{field_name}.row", code="nothing-changed")
            part["corrections"] = kept
            continue
        made = {
            "row": one.row,
            "column": one.column,
            "value": one.value,
            "table": one.table or field,
            "version": number,
        }
        part["corrections"] = [*part["corrections"], made]


def _are_same(table: Table, earlier: Table | None) -> bool:
    if earlier is None or table.frame != earlier.frame or table.units != earlier.units:
        return False
    return table.data.equals(earlier.data) and bool(
        (shapely.to_wkb(table.geometry) == shapely.to_wkb(earlier.geometry)).all()
    )
