"""Request files: one JSON document that names local files, a process and its inputs. And the files of its result."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError

from transecta.errors import InputError, Problem


class UploadRequest(BaseModel, extra="forbid"):
    """One survey or layer."""

    route: Literal["surveys", "layers"]
    files: dict[str, Path]
    options: dict[str, Any] = Field(default_factory=dict)
    checksums: dict[str, str] = Field(default_factory=dict)
    """The SHA-256 that each of `files` must have."""


class JobRequest(BaseModel):
    """A process with its inputs. Other fields, such as a note, are ignored."""

    process: str = Field(pattern=r"^[\w-]+$")
    inputs: dict[str, Any]


class Request(JobRequest):
    """A whole job, with the files that it reads and the jobs that it builds on, which are run first in their order."""

    uploads: dict[str, UploadRequest] = Field(default_factory=dict)
    jobs: dict[str, JobRequest] = Field(default_factory=dict)


def read_request(path: Path) -> Request:
    """A request file, its files' paths taken from the folder that it lies in. Any checksums are checked."""
    content = read_file(path)[1]
    try:
        request = Request.model_validate(json.loads(content))
    except ValidationError as error:
        fields = ((f"{one['msg']}.", ".".join(map(str, one["loc"]))) for one in error.errors())
        found = (Problem(message, file=path.name, field=field, code="request-malformed") for message, field in fields)
        raise InputError.of(found) from None
    except ValueError as error:
        raise InputError(f"This is not valid JSON: {error}.", file=path.name, code="file-unreadable") from None
    for upload in request.uploads.values():
        upload.files = {field: _located(path.parent / file) for field, file in upload.files.items()}
    if problems := [replace(problem, file=path.name) for problem in _problems_of_files(request)]:
        raise InputError.of(problems)
    return request


def read_file(path: Path) -> tuple[str, bytes]:
    """The name and the content with which a file is uploaded. A package's folder is packed as the library packs it."""
    if path.is_dir() or path.name == "datapackage.json":
        from transecta.readers.source import load

        packed = load(path)
        return packed.name, packed.content
    try:
        return path.name, path.read_bytes()
    except OSError as error:
        raise InputError(
            f"The file cannot be read: {error.strerror}.", file=str(path), code="file-unreadable"
        ) from None


def _located(file: Path) -> Path:
    """A result records a package's folder as a zip of the same name."""
    return (
        file.with_suffix("") if file.suffix == ".zip" and not file.exists() and file.with_suffix("").is_dir() else file
    )


def _problems_of_files(request: Request) -> Iterator[Problem]:
    uploads = request.uploads
    owners = {sha.lower(): one.files.get(field) for one in uploads.values() for field, sha in one.checksums.items()}
    for name, upload in uploads.items():
        for field in upload.checksums.keys() - upload.files.keys():
            message, where = "This is the checksum of no file.", f"uploads.{name}.checksums.{field}"
            yield Problem(message, "Name it as in `files`.", field=where, code="setting-unknown")
        for field, file in upload.files.items():
            if not file.exists():
                remedy = "Give its path from the request file's folder."
                yield Problem(f"There is no file {file}.", remedy, field=f"uploads.{name}", code="file-missing")
            elif wanted := upload.checksums.get(field, "").lower():
                found = hashlib.sha256(read_file(file)[1]).hexdigest()
                if found != wanted:
                    message = f"{file} is not the file that the request was made with: its checksum differs."
                    remedy = "Put the original there. To run the request on other data, remove `checksums`."
                    remedy = f"This one belongs at {owners[found]}." if owners.get(found) else remedy
                    yield Problem(message, remedy, field=f"uploads.{name}", code="file-changed")


def with_ids(value: Any, ids: Mapping[str, str]) -> Any:
    """Inputs with each `"$name"` replaced by the id of that upload or earlier job."""
    if isinstance(value, dict):
        return {key: with_ids(item, ids) for key, item in value.items()}
    if isinstance(value, list):
        return [with_ids(item, ids) for item in value]
    return ids.get(value[1:], value) if isinstance(value, str) and value.startswith("$") else value


def usual_files(formats: Mapping[str, Iterable[str]]) -> list[str]:
    """The files of a result, from its outputs' formats: each in its first, a grid's GeoTIFF and style, both reports."""
    offered = ((name, at, extension) for name in formats for at, extension in enumerate(formats[name]))
    return [
        f"{name}.{extension}"
        for name, at, extension in offered
        if not at or name == "report" or extension in ("tif", "qml")
    ]
