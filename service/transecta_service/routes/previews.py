"""A first look at a file, before its units are known."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from transecta.readers import Source
from transecta.readers.options import FileOptions
from transecta.readers.previews import Preview, Use, preview
from transecta.survey import SurveyType
from transecta_service import bodies, openapi
from transecta_service.access import Writer, backend_of
from transecta_service.concurrency import run_reading
from transecta_service.ingest import PreviewForm
from transecta_workers.backend import Backend

router = APIRouter(tags=["Surveys"])


@router.post("/previews", openapi_extra=openapi.form_body("file", (), FileOptions))
async def preview_file(
    request: Request,
    workspace: Writer,
    use: Annotated[Use, Query(description="What the file is for.")] = "observations",
    transect_type: Annotated[
        SurveyType | None, Query(description="With `plot`, the roles are those of counts.")
    ] = None,
) -> Preview:
    """A file's columns and first rows, and the role that each column would get. Nothing is stored."""
    files, text = await bodies.read_form(request, "file")
    form = bodies.validated(PreviewForm, {"options": bodies.parse_json(text, backend_of(request).settings, "options")})
    return await run_reading(request, files.values(), _preview, files["file"], form.options, use, transect_type)


def _preview(
    backend: Backend, file: Source, options: FileOptions, use: Use, transect_type: SurveyType | None
) -> Preview:
    return preview(file, options, use=use, transect_type=transect_type)
