"""Request files: one JSON document that names local files, a process and its inputs."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError

from transecta.errors import InputError, Problem


class UploadRequest(BaseModel, extra="forbid"):
    """One survey or layer."""

    route: Literal["surveys", "layers"]
    files: dict[str, Path]
    options: dict[str, Any] = Field(default_factory=dict)


class Request(BaseModel):
    """A whole job. Other top-level fields, such as a note, are ignored."""

    uploads: dict[str, UploadRequest] = Field(default_factory=dict)
    process: str = Field(pattern=r"^[\w-]+$")
    inputs: dict[str, Any]


def read_request(path: Path) -> Request:
    """A request file, its files' paths taken from the folder that it lies in."""
    try:
        request = Request.model_validate(json.loads(path.read_bytes()))
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.", file=str(path)) from None
    except ValidationError as error:
        found = (
            Problem(f"{one['msg']}.", file=path.name, field=".".join(map(str, one["loc"]))) for one in error.errors()
        )
        raise InputError.of(found) from None
    except ValueError as error:
        raise InputError(f"This is not valid JSON: {error}.", file=path.name) from None
    for name, upload in request.uploads.items():
        upload.files = {field: path.parent / file for field, file in upload.files.items()}
        for file in upload.files.values():
            if not file.is_file():
                remedy = "Give its path from the request file's folder."
                raise InputError(f"There is no file {file}.", remedy, file=path.name, field=f"uploads.{name}")
    return request


def with_ids(value: Any, ids: Mapping[str, str]) -> Any:
    """Inputs with each `"$name"` replaced by that upload's id."""
    if isinstance(value, dict):
        return {key: with_ids(item, ids) for key, item in value.items()}
    if isinstance(value, list):
        return [with_ids(item, ids) for item in value]
    return ids.get(value[1:], value) if isinstance(value, str) and value.startswith("$") else value
