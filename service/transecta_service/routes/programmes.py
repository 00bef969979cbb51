"""Programmes, and starting their editions."""

from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from transecta_models import audit, editions, keys, programmes
from transecta_models.editions import Edition
from transecta_models.idempotency import Attempt
from transecta_service import bodies, openapi
from transecta_service.access import Anyone, Reader, Writer, backend_of
from transecta_service.concurrency import run_limited
from transecta_service.links import Paged, base_url
from transecta_service.parameters import STRICT
from transecta_service.programmes import documents, running
from transecta_service.programmes.documents import EditionDocument, EditionHead, ProgrammeDocument
from transecta_service.programmes.plan import ProgrammeRequest
from transecta_service.programmes.running import EditionRequest
from transecta_workers.documents import Document, Link

router = APIRouter(tags=["Programmes"], dependencies=[STRICT])


class ProgrammeList(Document):
    """Programmes, or the versions of one."""

    programmes: list[ProgrammeDocument]
    links: list[Link] = []  # noqa: RUF012 (pydantic copies it)


class EditionList(Document):
    """The editions of a programme, newest first."""

    editions: list[EditionHead]


def _history(request: Request, workspace: str, id: str) -> list[ProgrammeDocument]:
    with backend_of(request).database.reading() as connection:
        rows = programmes.history(connection, workspace, id)
    return [documents.programme_document(row, rows[-1].id, base_url(request)) for row in rows]


async def _save(request: Request, response: Response, caller: Any, key: str | None, changes: str | None) -> Any:
    asked = await bodies.read_json(request, ProgrammeRequest)
    attempt = Attempt(caller.workspace, key, bodies.fingerprint(changes, asked.model_dump(mode="json")))
    id = await run_limited(
        request, "uploads", lambda: running.save(backend_of(request), asked, attempt, caller.person, changes)
    )
    response.headers["Location"] = f"{base_url(request)}/programmes/{id}"
    return await run_in_threadpool(describe_programme, request, caller.workspace, id)


@router.post("/programmes", status_code=201, openapi_extra=openapi.json_body("ProgrammeRequest"))
async def create_programme(
    request: Request, response: Response, workspace: Writer, caller: Anyone, key: bodies.IdempotencyKey = None
) -> ProgrammeDocument:
    """Store a named set of analyses on a survey. They are checked against the survey, and nothing is run yet."""
    return await _save(request, response, caller, key, None)


@router.get("/programmes")
def list_programmes(request: Request, workspace: Reader, page: Paged) -> ProgrammeList:
    """The newest version of each of the workspace's programmes."""
    with backend_of(request).database.reading() as connection:
        rows, links = page.cut(programmes.page(connection, workspace, page.offset, page.limit + 1))
    found = [documents.programme_document(row, row.id, base_url(request)) for row in rows]
    return ProgrammeList(programmes=found, links=links)


@router.get("/programmes/{id}")
def describe_programme(request: Request, workspace: Reader, id: str) -> ProgrammeDocument:
    """One version of a programme."""
    return next(one for one in _history(request, workspace, id) if one.id == id)


@router.delete("/programmes/{id}", status_code=204)
def delete_programme(request: Request, workspace: Writer, caller: Anyone, id: str) -> None:
    """Delete all its versions, with its editions and their results; 409 if one was reviewed or published."""
    with backend_of(request).database.writing() as connection:
        keys.lock_workspace(connection, workspace)
        series = programmes.get(connection, workspace, id).series
        editions.remove(connection, editions.of_programme(connection, workspace, series), caller.person)
        audit.record(connection, workspace, caller.person, "delete", "programme", id)
        programmes.remove(connection, series)


@router.post("/programmes/{id}/versions", status_code=201, openapi_extra=openapi.json_body("ProgrammeRequest"))
async def change_programme(
    request: Request, response: Response, workspace: Writer, caller: Anyone, id: str, key: bodies.IdempotencyKey = None
) -> ProgrammeDocument:
    """Store the whole programme anew, with a `reason`. Its earlier versions and editions stay as they are."""
    return await _save(request, response, caller, key, id)


@router.get("/programmes/{id}/versions")
def list_programme_versions(request: Request, workspace: Reader, id: str) -> ProgrammeList:
    """Every version, oldest first."""
    return ProgrammeList(programmes=_history(request, workspace, id))


@router.post(
    "/programmes/{id}/editions", status_code=201, openapi_extra=openapi.json_body("EditionRequest", required=False)
)
async def start_edition(
    request: Request, response: Response, workspace: Writer, caller: Anyone, id: str, key: bodies.IdempotencyKey = None
) -> EditionDocument:
    """Run every analysis of the programme's newest version on the survey's newest version."""
    backend, base = backend_of(request), base_url(request)
    asked = await bodies.read_json(request, EditionRequest)
    attempt = Attempt(workspace, key, bodies.fingerprint(id, asked.reason))

    def start() -> EditionDocument:
        made = running.start(backend, id, asked, attempt, caller.person, base)
        with backend.database.reading() as connection:
            edition = Edition.get(connection, workspace, made)
            return documents.edition_document(connection, edition, request.app.state.findings, base)

    started = await run_limited(request, "uploads", start)
    response.headers["Location"] = f"{base}/editions/{started.id}"
    return started


@router.get("/programmes/{id}/editions")
def list_editions(request: Request, workspace: Reader, id: str) -> EditionList:
    """The editions of every version of the programme, newest first."""
    with backend_of(request).database.reading() as connection:
        found = editions.of_programme(connection, workspace, programmes.get(connection, workspace, id).series)
        return EditionList(editions=[documents.edition_head(connection, one, base_url(request)) for one in found])
