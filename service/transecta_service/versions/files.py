"""The files of a version. Each is a list of parts, and a part is stored only by the version that it came with."""

from collections import Counter
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from sqlalchemy import Connection

from transecta.readers import Source
from transecta.readers.formats.parts import pack_parts
from transecta_models import uploads, versions
from transecta_models.chunks import Stored
from transecta_models.errors import NotFound

Parts = list[dict[str, Any]]
"""Each has the `upload` that holds it, that upload's `version`, the name that it was `sent` under, the `name` that
tells it from the others, its `sha256`, its own `options` and its `corrections`."""


def parts_of(connection: Connection, workspace: str, id: str) -> dict[str, Parts]:
    """The parts of each of a survey's files, by form field."""
    files = uploads.get(connection, workspace, "survey", id).description["files"]
    if version := versions.find(connection, id):
        return dict(version.files)
    return {file["field"]: [new_part(id, 1, file["name"], file["sha256"], {})] for file in files}


def new_part(upload: str, version: int, name: str, sha256: str, options: dict[str, Any]) -> dict[str, Any]:
    """A file as it came."""
    about = {"upload": upload, "version": version, "sent": name, "name": name, "sha256": sha256}
    return about | {"options": options, "corrections": []}


def tell_apart(files: dict[str, Parts]) -> None:
    """Where the years were all sent as `obs.csv`, name each part after its version."""
    for parts in files.values():
        counts = Counter(part["sent"] for part in parts)
        for part in parts:
            path = PurePath(part["sent"])
            part["name"] = (
                f"{path.stem} (version {part['version']}){path.suffix}" if counts[part["sent"]] > 1 else part["sent"]
            )


def joined(connection: Connection, field: str, parts: Parts, new: dict[str, bytes] | None = None) -> Source:
    """The file that the parts make. `new` holds the content of one that is not stored yet, by its upload's id."""
    contents = [
        new[part["upload"]]
        if new and part["upload"] in new
        else Stored.of_upload(part["upload"], f"file/{field}").read(connection)
        for part in parts
    ]
    if len(parts) == 1 and not parts[0]["corrections"] and not parts[0]["options"]:
        return Source(parts[0]["name"], contents[0])
    more = f" and {len(parts) - 1} more" if len(parts) > 1 else ", corrected"
    return pack_parts(f"{PurePath(parts[0]['sent']).stem}{more}.zip", list(zip(parts, contents, strict=True)))


def as_read(connection: Connection, workspace: str, id: str) -> Iterator[Source]:
    """Each file of a survey or a layer as it was read."""
    version = versions.find(connection, id)
    for file in uploads.get(connection, workspace, uploads.kind_of(connection, id), id).description["files"]:
        field = file["field"]
        if version:
            yield joined(connection, field, version.files[field])
        else:
            yield Source(file["name"], Stored.of_upload(id, f"file/{field}").read(connection))


def download(connection: Connection, workspace: str, id: str, field: str, name: str | None) -> Source:
    """One part of a version's file as it was sent, or with no `name` the whole file as it was read."""
    parts = parts_of(connection, workspace, id).get(field)
    if parts and name is None:
        return joined(connection, field, parts)
    for part in (part for part in parts or () if part["name"] == name):
        return Source(part["sent"], Stored.of_upload(part["upload"], f"file/{field}").read(connection))
    raise NotFound("file", name or field)
