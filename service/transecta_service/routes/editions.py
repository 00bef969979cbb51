"""Editions: their table, their review, their publication and their downloads."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy import Connection
from starlette.concurrency import run_in_threadpool

from transecta_models import editions
from transecta_models.editions import Edition
from transecta_models.errors import Conflict, NotFound
from transecta_service import bodies, openapi
from transecta_service.access import Anyone, Caller, Reader, Writer, backend_of
from transecta_service.concurrency import run_limited
from transecta_service.downloads import attachment
from transecta_service.links import base_url
from transecta_service.parameters import STRICT
from transecta_service.problems import Gone
from transecta_service.programmes import crate, documents, printed, review, running
from transecta_service.programmes.documents import DOWNLOADS, EditionDocument
from transecta_service.programmes.layout import file_name
from transecta_service.programmes.review import PublicationRequest, ReviewRequest
from transecta_service.programmes.running import RerunRequest
from transecta_service.publishing import finding

router = APIRouter(prefix="/editions", tags=["Programmes"], dependencies=[STRICT])


def _document(request: Request, connection: Connection, caller: Caller, edition: Edition) -> EditionDocument:
    owner = edition.row.workspace == caller.workspace
    return documents.edition_document(connection, edition, request.app.state.findings, base_url(request), owner=owner)


def _changed(
    request: Request, caller: Caller, id: str, change: Callable[[Connection, Edition], None]
) -> EditionDocument:
    assert caller.workspace is not None
    with backend_of(request).database.writing() as connection:
        change(connection, Edition.locked(connection, caller.workspace, id))
    return describe_edition(request, caller, id)


@router.get("/{id}")
def describe_edition(request: Request, caller: Anyone, id: str) -> EditionDocument:
    """Its status and its table. A published edition can be read without a key."""
    with backend_of(request).database.reading() as connection:
        return _document(request, connection, caller, finding.edition(request, connection, caller, id))


@router.delete("/{id}", status_code=204)
def delete_edition(request: Request, workspace: Writer, caller: Anyone, id: str) -> None:
    """Delete it with its results; 409 once it has been reviewed or published."""
    with backend_of(request).database.writing() as connection:
        editions.remove(connection, [Edition.locked(connection, workspace, id)], caller.person)


@router.post("/{id}/cancellation")
def cancel_edition(request: Request, workspace: Writer, caller: Anyone, id: str) -> EditionDocument:
    """Stop the runs that have not finished. The others keep their results."""
    return _changed(request, caller, id, lambda connection, edition: running.cancel(connection, edition, caller.person))


@router.post("/{id}/reruns", status_code=201, openapi_extra=openapi.json_body("RerunRequest", required=False))
async def rerun_edition(
    request: Request, workspace: Writer, caller: Anyone, id: str, key: bodies.IdempotencyKey = None
) -> EditionDocument:
    """Do one run again, with other inputs if wanted, or every run that has no result."""
    asked, backend = await bodies.read_json(request, RerunRequest), backend_of(request)
    await run_in_threadpool(running.rerun, backend, id, asked, workspace, caller.person, key, base_url(request))
    return await run_in_threadpool(describe_edition, request, caller, id)


@router.post("/{id}/reviews", status_code=201, openapi_extra=openapi.json_body("ReviewRequest"))
async def review_edition(
    request: Request, workspace: Writer, caller: Anyone, id: str, key: bodies.IdempotencyKey = None
) -> EditionDocument:
    """Add a comment, an approval or a rejection. A review is never changed or removed."""
    asked = await bodies.read_json(request, ReviewRequest)
    if asked.verdict != "comment":
        caller.require("review")
    return await run_in_threadpool(
        _changed, request, caller, id, lambda connection, one: review.review(connection, one, asked, caller.person, key)
    )


@router.put("/{id}/publication", openapi_extra=openapi.json_body("PublicationRequest", required=False))
async def publish_edition(request: Request, workspace: Writer, caller: Anyone, id: str) -> EditionDocument:
    """Let anyone read an approved edition. Its jobs and its data can then never be deleted."""
    asked = await bodies.read_json(request, PublicationRequest)

    def publish(connection: Connection, edition: Edition) -> None:
        review.publish(backend_of(request).database, connection, edition, asked, caller.person)

    return await run_in_threadpool(_changed, request, caller, id, publish)


@router.delete("/{id}/publication")
def withdraw_edition(
    request: Request,
    workspace: Writer,
    caller: Anyone,
    id: str,
    reason: Annotated[str, Query(description="Why. Anyone can read it.", max_length=2000, pattern=r"\S")],
) -> EditionDocument:
    """Withdraw a published edition. Outsiders then see only the reason, and the workspace keeps all of it."""
    return _changed(
        request, caller, id, lambda connection, edition: review.withdraw(connection, edition, reason, caller.person)
    )


async def _download(
    request: Request, caller: Caller, id: str, name: Literal["report", "tables", "archive"]
) -> Response:
    def made() -> Response:
        with backend_of(request).database.reading() as connection:
            edition = finding.edition(request, connection, caller, id)
            owner = edition.row.workspace == caller.workspace
            if name == "archive" and not owner:
                raise NotFound("edition", id)
            if edition.status == "withdrawn" and not owner:
                raise Gone("The edition was withdrawn.")
            if edition.status == "running":
                raise Conflict("The edition is still running. Ask again when it has finished, or cancel it.")
            document = _document(request, connection, caller, edition)
            make, extension = {
                "report": (printed.word_report, "docx"),
                "tables": (printed.workbook, "xlsx"),
                "archive": (crate.archive, "zip"),
            }[name]
            content = make(printed.Contents(connection, edition.row.workspace, document, owner))
        file = f"{file_name(document.name)}-edition-{document.number}.{extension}"
        return Response(content, media_type=DOWNLOADS[name][1], headers=attachment(file))

    return await run_limited(request, "outputs" if caller.workspace else "published", made)


@router.get("/{id}/report", **openapi.any_content())
async def edition_report(request: Request, caller: Anyone, id: str) -> Response:
    """One Word report: the table, and then a page for each species."""
    return await _download(request, caller, id, "report")


@router.get("/{id}/tables", **openapi.any_content())
async def edition_tables(request: Request, caller: Anyone, id: str) -> Response:
    """One Excel workbook: the table, every estimate of every run, and the warnings."""
    return await _download(request, caller, id, "tables")


@router.get("/{id}/archive", **openapi.any_content())
async def edition_archive(request: Request, workspace: Reader, caller: Anyone, id: str) -> Response:
    """An RO-Crate that `transecta reproduce` reruns. It holds the raw data, so it is for the workspace alone."""
    return await _download(request, caller, id, "archive")
