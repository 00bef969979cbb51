"""Request files: one JSON document that names local files, a process and its inputs. And the files of its result."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError

from transecta.errors import InputError, Problem


class UploadRequest(BaseModel, extra="forbid"):
    """One survey or layer."""

    route: Literal["surveys", "layers"]
    files: dict[str, Path]
    options: dict[str, Any] = Field(default_factory=dict)


class JobRequest(BaseModel):
    """A process with its inputs. Other fields, such as a note, are ignored."""

    process: str = Field(pattern=r"^[\w-]+$")
    inputs: dict[str, Any]


class Request(JobRequest):
    """A whole job, with the files that it reads and the jobs that it builds on, which are run first in their order."""

    uploads: dict[str, UploadRequest] = Field(default_factory=dict)
    jobs: dict[str, JobRequest] = Field(default_factory=dict)


def read_request(path: Path) -> Request:
    """A request file, its files' paths taken from the folder that it lies in."""
    try:
        request = Request.model_validate(json.loads(path.read_bytes()))
    except OSError as error:
        raise InputError(
            f"The file cannot be read: {error.strerror}.", file=str(path), code="file-unreadable"
        ) from None
    except ValidationError as error:
        fields = ((f"{one['msg']}.", ".".join(map(str, one["loc"]))) for one in error.errors())
        found = (Problem(message, file=path.name, field=field, code="request-malformed") for message, field in fields)
        raise InputError.of(found) from None
    except ValueError as error:
        raise InputError(f"This is not valid JSON: {error}.", file=path.name, code="file-unreadable") from None
    for name, upload in request.uploads.items():
        upload.files = {field: path.parent / file for field, file in upload.files.items()}
        for file in upload.files.values():
            if not file.is_file():
                remedy = "Give its path from the request file's folder."
                raise InputError(
                    f"There is no file {file}.", remedy, file=path.name, field=f"uploads.{name}", code="file-missing"
                )
    return request


def with_ids(value: Any, ids: Mapping[str, str]) -> Any:
    """Inputs with each `"$name"` replaced by the id of that upload or earlier job."""
    if isinstance(value, dict):
        return {key: with_ids(item, ids) for key, item in value.items()}
    if isinstance(value, list):
        return [with_ids(item, ids) for item in value]
    return ids.get(value[1:], value) if isinstance(value, str) and value.startswith("$") else value


def usual_files(formats: Mapping[str, Iterable[str]]) -> list[str]:
    """The files of a result, from its outputs' formats: each in its first, a grid as GeoTIFF too, the report in all."""
    offered = ((name, at, extension) for name in formats for at, extension in enumerate(formats[name]))
    return [
        f"{name}.{extension}" for name, at, extension in offered if not at or name == "report" or extension == "tif"
    ]
