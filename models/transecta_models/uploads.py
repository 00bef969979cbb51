"""Stored surveys and layers."""

from collections.abc import Mapping, Sequence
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
from transecta_models import archive, collections, jobs, tiles
from transecta_models.chunks import Stored, require_one_row
from transecta_models.database import Database, Record
from transecta_models.earlier_wording import with_notices
from transecta_models.errors import NotFound
from transecta_models.idempotency import Attempt
from transecta_models.schema import new_id, now, upload_files, uploads

_LIGHT = (uploads.c.id, uploads.c.kind, uploads.c.created, uploads.c.description)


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


def add(connection: Connection, upload: NewUpload, attempt: Attempt) -> None:
    """Store an upload with its originals and its collections."""
    described = orjson.dumps(upload.description, option=orjson.OPT_SERIALIZE_NUMPY)
    require_one_row(len(described), "The description of the upload", "Use fewer columns, or shorter headers.")
    values = {"kind": upload.kind, "description": upload.description}
    connection.execute(insert(uploads).values(id=upload.id, created=now(), **values, **asdict(attempt)))
    Stored.of_upload(upload.id, "content").write(connection, archive.pack(upload.content))
    raster = upload.content.content if isinstance(upload.content, Layer) else None
    if isinstance(raster, Raster) and isinstance(raster.values, Tiles):
        tiles.add(connection, upload.id, raster.values)
    for part, (name, content) in upload.files.items():
        connection.execute(insert(upload_files).values(upload=upload.id, field=part, name=name))
        Stored.of_upload(upload.id, f"file/{part}").write(connection, content)
    for part, table in upload.tables.items():
        title = f"{upload.description['name']}: {part}"
        writer = collections.Writer(
            connection, table, title, workspace=attempt.workspace, upload=upload.id, sensitive=True
        )
        for chunk in writer.chunks():
            writer.write(connection, chunk)
        writer.reveal(connection, collections.collection_id(upload.id, part))


def get(connection: Connection, workspace: str, kind: str, id: str) -> Record:
    """An upload's id, kind, time and description."""
    row = connection.execute(select(*_LIGHT).filter_by(id=id, workspace=workspace, kind=kind)).first()
    if row is None:
        raise NotFound(kind, id)
    return row


def description(upload: Record) -> dict[str, Any]:
    """An upload's description, with what an earlier release did not store."""
    return with_notices(upload.description)


def load(database: Database, workspace: str, kind: str, id: str) -> Any:
    """The `Survey` or `Layer` itself. A raster fetches its tiles later, as its cells are read."""
    with database.reading() as connection:
        notices = description(get(connection, workspace, kind, id))["notices"]
        content = Stored.of_upload(id, "content").read(connection)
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
    """Delete an upload, unless an unfinished job needs it. Finished results do not depend on it."""
    get(connection, workspace, kind, id)
    jobs.refuse_if_needed(connection, workspace, id)
    connection.execute(delete(uploads).where(uploads.c.id == id))
