"""Reading requests' bodies, after the caller has been checked: JSON, forms, and the key that makes a retry safe."""

import hashlib
from collections.abc import Collection
from typing import Annotated, Any, TypeVar

import orjson
from fastapi import Header, Request
from pydantic import BaseModel
from python_multipart.multipart import parse_options_header
from starlette.datastructures import UploadFile
from starlette.types import Message

from transecta import limits
from transecta.readers import Source
from transecta_service.problems import BadRequest
from transecta_workers.settings import Settings
from transecta_workers.validation import validated as validated

ModelT = TypeVar("ModelT", bound=BaseModel)
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        max_length=255,
        description="Any unique text. The same request sent with it again creates nothing, and gives the first id.",
    ),
]


def parse_json(content: bytes, settings: Settings, field: str | None = None) -> Any:
    """JSON within the limits of size and depth."""
    limits.refuse_past("json_bytes", settings.max_json_bytes, len(content), "Bytes of JSON", "Send less.")
    try:
        value = orjson.loads(content.removeprefix(b"\xef\xbb\xbf"))
    except orjson.JSONDecodeError as error:
        if "depth" in str(error) or "recursion" in str(error):
            _check_depth(settings, 1024)
        raise BadRequest(f"This is not valid JSON: {error}.", field=field) from None
    level, depth = [value], 0
    while nested := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        _check_depth(settings, depth)
        level = [child for item in nested for child in (item.values() if isinstance(item, dict) else item)]
    return value


async def read_json(request: Request, model: type[ModelT]) -> ModelT:
    """The body as a model. No body at all is an object with no fields."""
    return validated(model, parse_json(await request.body() or b"{}", request.app.state.backend.settings))


async def read_form(
    request: Request, required: str | None, optional: Collection[str] = ()
) -> tuple[dict[str, Source], bytes]:
    """A multipart form's files by field, and its `options`. A field that would be ignored is refused."""
    files: dict[str, Source] = {}
    options = b"{}"
    known = [*filter(None, [required]), *optional, "options"]
    async with _whole(request).form(max_files=10, max_fields=10) as form:
        for name, part in form.multi_items():
            if name not in known or len(form.getlist(name)) > 1:
                remedy = f"Send each of {', '.join(known)} at most once."
                raise BadRequest("This form field is unknown, or repeated.", remedy, field=name[:80])
            if name == "options":
                options = (await part.read() if isinstance(part, UploadFile) else part.encode()) or options
            elif isinstance(part, UploadFile) and (part.filename or part.size):
                file_name = (part.filename or name).replace("\\", "/").rpartition("/")[2][-200:]
                files[name] = Source(file_name or name, await part.read())
            elif isinstance(part, str) and part:
                raise BadRequest("This must be a file, not text.", f"With curl: -F {name}=@FILE.", field=name)
    if required and required not in files:
        raise BadRequest(
            "This file is required.", f"Send a multipart form; with curl: -F {required}=@FILE.", field=required
        )
    return files, options


def fingerprint(*parts: Any) -> str:
    """A digest of JSON values, whatever the order of their keys."""
    return hashlib.sha256(orjson.dumps(parts, option=orjson.OPT_SORT_KEYS)).hexdigest()


def _whole(request: Request) -> Request:
    """The request, refused if its form has no closing boundary: the parser would drop the unfinished file silently."""
    boundary = parse_options_header(request.headers.get("content-type"))[1].get(b"boundary")
    if not boundary:
        return request
    closing, tail, closed = b"--" + boundary + b"--", b"", False

    async def receive() -> Message:
        nonlocal tail, closed
        message = await request.receive()
        text = tail + message.get("body", b"")
        tail, closed = text[-len(closing) :], closed or closing in text
        if message["type"] == "http.request" and not message.get("more_body") and not closed:
            raise BadRequest("The form was cut short: it has no closing boundary.", "Send it again.")
        return message

    return Request(request.scope, receive)


def _check_depth(settings: Settings, depth: int) -> None:
    limits.refuse_past("json_depth", settings.max_json_depth, depth, "Levels of nesting in the JSON", "Flatten it.")
