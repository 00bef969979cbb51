"""Stored surveys and layers."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import orjson
from sqlalchemy import Connection, delete, insert, select

from transecta.geometry.tiles import Tiles
from transecta.layers import Layer, Raster
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.tables import Table
from transecta_models import archive, collections, differences, jobs, tiles, versions
from transecta_models.chunks import Stored, require_one_row
from transecta_models.database import Database, Record
from transecta_models.earlier_wording import with_notices
from transecta_models.errors import Conflict, NotFound
from transecta_models.idempotency import Attempt
from transecta_models.schema import new_id, now, survey_versions, upload_files, uploads

_LIGHT = (uploads.c.id, uploads.c.kind, uploads.c.created, uploads.c.description)


@dataclass(frozen=True, kw_only=True)
class NewVersion:
    """What makes an upload a version of an earlier survey."""

    previous: str
    reason: str
    files: dict[str, Any]
    changes: dict[str, Any]
    same_tables: Collection[str]
    """Its collections that are those of the previous version."""


@dataclass(frozen=True, kw_only=True)
class NewUpload:
    """A survey or layer that has been read and is not stored yet."""

    kind: str
    content: Survey | Layer
    description: dict[str, Any]
    files: Mapping[str, tuple[str, bytes]]
    """The name and bytes of each original, by its form field."""
    tables: Mapping[str, Table]
    """Its parts that have geometry, which become collections."""
    id: str = field(default_factory=new_id)
    author: str | None = None
    version: NewVersion | None = None


def add(connection: Connection, upload: NewUpload, attempt: Attempt) -> None:
    """Store an upload with its originals and its collections."""
    described = orjson.dumps(upload.description, option=orjson.OPT_SERIALIZE_NUMPY)
    require_one_row(len(described), "The description of the upload", "Use fewer columns, or shorter headers.")
    values = {"kind": upload.kind, "description": upload.description, "author": upload.author}
    connection.execute(insert(uploads).values(id=upload.id, created=now(), **values, **asdict(attempt)))
    content = archive.pack(upload.content)
    if upload.version:
        content = _add_version(connection, upload.id, upload.version, content)
    Stored.of_upload(upload.id, "content").write(connection, content)
    raster = upload.content.content if isinstance(upload.content, Layer) else None
    if isinstance(raster, Raster) and isinstance(raster.values, Tiles):
        tiles.add(connection, upload.id, raster.values)
    for part, (name, content) in upload.files.items():
        connection.execute(insert(upload_files).values(upload=upload.id, field=part, name=name))
        Stored.of_upload(upload.id, f"file/{part}").write(connection, content)
    for part, table in upload.tables.items():
        owner: dict[str, Any] = {"workspace": attempt.workspace, "upload": upload.id, "sensitive": True}
        if upload.version and part in upload.version.same_tables:
            earlier, own = (collections.collection_id(id, part) for id in (upload.version.previous, upload.id))
            collections.share(connection, earlier, own, **owner)
            continue
        title = f"{upload.description['name']}: {part}"
        writer = collections.Writer(connection, table, title, **owner)
        for chunk in writer.chunks():
            writer.write(connection, chunk)
        writer.reveal(connection, collections.collection_id(upload.id, part))


def _add_version(connection: Connection, id: str, version: NewVersion, content: bytes) -> bytes:
    """Store what made it, and return what must be stored of its content.

    That is its difference from the last version that is stored whole, unless this would save less than a third.
    """
    before = versions.find(connection, version.previous)
    base = (before and before.base) or version.previous
    known = archive.members(Stored.of_upload(base, "content").read(connection))
    small = differences.difference(known, archive.uncompressed(content))
    pays = len(small) < len(content) * 2 / 3
    place = {"series": before.series, "number": before.number + 1} if before else {"series": base, "number": 2}
    made = {name: getattr(version, name) for name in ("previous", "reason", "files", "changes")}
    connection.execute(insert(survey_versions).values(id=id, base=base if pays else None, **place, **made))
    return small if pays else content


def kind_of(connection: Connection, id: str) -> str:
    """Whether an upload is a survey or a layer."""
    return connection.scalar(select(uploads.c.kind).filter_by(id=id)) or "upload"


def get(connection: Connection, workspace: str, kind: str, id: str) -> Record:
    """An upload's id, kind, time and description."""
    row = connection.execute(select(*_LIGHT).filter_by(id=id, workspace=workspace, kind=kind)).first()
    if row is None:
        raise NotFound(kind, id)
    return row


def description(upload: Record) -> dict[str, Any]:
    """An upload's description, with what an earlier release did not store."""
    return with_notices(upload.description)


def descriptions(connection: Connection, workspace: str, ids: Collection[str]) -> dict[str, dict[str, Any]]:
    """The stored descriptions of those of these ids that are uploads of the workspace."""
    query = select(uploads.c.id, uploads.c.description).where(uploads.c.workspace == workspace, uploads.c.id.in_(ids))
    return {row.id: row.description for row in connection.execute(query)}


def load(database: Database, workspace: str, kind: str, id: str) -> Any:
    """The `Survey` or `Layer` itself. A raster fetches its tiles later, as its cells are read."""
    with database.reading() as connection:
        notices = description(get(connection, workspace, kind, id))["notices"]
        content = Stored.of_upload(id, "content").read(connection)
        if (version := versions.find(connection, id)) and version.base:
            known = archive.members(Stored.of_upload(version.base, "content").read(connection))
            content = differences.restored(known, content)
    read = archive.unpack(content, tiles=partial(tiles.fetch, database, id))
    return replace(read, warnings=tuple(map(Notice.of, notices)))  # The archive has only their sentences.


def page(connection: Connection, workspace: str, kind: str, offset: int, limit: int) -> Sequence[Record]:
    """A workspace's uploads, newest first."""
    query = select(*_LIGHT).where(uploads.c.workspace == workspace, uploads.c.kind == kind)
    return connection.execute(query.order_by(uploads.c.created.desc(), uploads.c.id).offset(offset).limit(limit)).all()


def original(connection: Connection, workspace: str, kind: str, id: str, part: str) -> tuple[str, Stored]:
    """The name of a file as it was uploaded, and its bytes, to be measured or read in part."""
    get(connection, workspace, kind, id)
    name = connection.scalar(select(upload_files.c.name).filter_by(upload=id, field=part))
    if name is None:
        raise NotFound("file", part)
    return name, Stored.of_upload(id, f"file/{part}")


def remove(connection: Connection, workspace: str, kind: str, id: str) -> None:
    """Delete an upload, unless an unfinished job, a published edition or a later version needs it."""
    get(connection, workspace, kind, id)
    jobs.refuse_if_needed(connection, workspace, id)
    if (standing := versions.standing(connection, id))["newest"] != id:
        raise Conflict(f"Later versions of the survey build on it. Delete version {standing['newest_version']} first.")
    connection.execute(delete(uploads).where(uploads.c.id == id))
