"""Each process's example request, and the generated files that it names."""

import mimetypes
from functools import cache
from typing import Any

from fastapi import APIRouter, Response

from transecta.examples import example_files, example_request
from transecta_models.errors import NotFound
from transecta_service import openapi
from transecta_service.downloads import attachment
from transecta_service.routes.processes import find_process

router = APIRouter(prefix="/examples", tags=["Processes"])
_files = cache(example_files)


@router.get("/{processID}")
def example(processID: str) -> dict[str, Any]:
    """A request file: `uploads`, `process` and `inputs`, in which `"$name"` stands for the id of that upload."""
    return example_request(find_process(processID).id)


@router.get("/{processID}/files/{name}", **openapi.any_content())
def example_file(processID: str, name: str) -> Response:
    """One of the example's files, generated from a known truth."""
    files = _files(find_process(processID).id)
    if name not in files:
        raise NotFound("file", name)
    return Response(
        files[name], headers=attachment(name), media_type=mimetypes.guess_type(name)[0] or "application/octet-stream"
    )
