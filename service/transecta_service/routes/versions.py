"""The versions of a survey."""

import hashlib
from datetime import datetime
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from transecta_models import schema, uploads, versions
from transecta_models.idempotency import Attempt
from transecta_models.people import Person
from transecta_service import bodies, openapi
from transecta_service.access import Anyone, Reader, Writer, backend_of
from transecta_service.concurrency import has_many_rows, run_reading
from transecta_service.ingest import SurveyDescription
from transecta_service.links import base_url
from transecta_service.parameters import STRICT
from transecta_service.routes.uploads import DryRun, described_upload
from transecta_service.versions import files
from transecta_service.versions.changes import Changes
from transecta_service.versions.making import Change, Corrections, VersionOptions, read_version, store_version
from transecta_workers.backend import Backend
from transecta_workers.documents import Document
from transecta_workers.reading import FURTHER_FILES

router = APIRouter(prefix="/surveys/{id}/versions", tags=["Surveys"], dependencies=[STRICT])
_FIELDS = ("observations", *FURTHER_FILES)


class VersionDescription(SurveyDescription):
    """A new version of a survey. It is an ordinary survey, which any job can read."""

    changes: Changes


class VersionFile(Document):
    """One of the files that a version is made of."""

    field: str
    name: str
    """The name that a correction gives. The file is at `/surveys/{id}/files/{field}?part={name}`."""
    version: int
    """The version that it came with."""
    sha256: str
    corrections: list[dict[str, Any]]
    """Every correction that has been made to it, each with the `version` that made it."""


class Version(Document):
    """One step in a survey's history."""

    id: str
    version: int
    previous: str | None
    created: datetime
    author: str | None
    """The name of the person or the key that made it. A service without keys does not know who it was."""
    reason: str | None
    n_sightings: int
    files: list[VersionFile]
    changes: Changes | None
    """Null for the first version."""


class VersionList(Document):
    """The history of a survey, oldest first."""

    versions: list[Version]


def _body() -> dict[str, Any]:
    body = openapi.form_body(None, _FIELDS, VersionOptions)
    body["requestBody"]["content"] |= openapi.json_body("Corrections")["requestBody"]["content"]
    return body


def _add(
    backend: Backend, workspace: str, change: Change, by: Person, key: str | None, base: str, dry_run: bool
) -> dict[str, Any]:
    digests = {field: hashlib.sha256(file.content).hexdigest() for field, file in change.files.items()}
    attempt = Attempt(workspace, key, bodies.fingerprint(change.survey, change.asked.model_dump(mode="json"), digests))
    with backend.database.reading() as connection:
        stored = None if dry_run else attempt.earlier(connection, schema.uploads)
    if stored is None:
        upload = read_version(backend, workspace, change, by.name)
        if dry_run and upload.version:
            return upload.description | {
                "previous": upload.version.previous,
                "version": None,
                "changes": upload.version.changes,
            }
        stored = store_version(backend, upload, attempt, by)
    with backend.database.reading() as connection:
        version = versions.find(connection, stored)
        assert version is not None
        row = uploads.get(connection, workspace, "survey", stored)
        return described_upload(connection, row, base) | {"changes": version.changes}


@router.post(
    "",
    status_code=201,
    response_model=VersionDescription,
    responses={200: {"model": VersionDescription, "description": "A dry run found no problem."}},
    openapi_extra=_body(),
)
async def add_survey_version(
    request: Request,
    response: Response,
    workspace: Writer,
    caller: Anyone,
    id: str,
    dry_run: DryRun = False,
    key: bodies.IdempotencyKey = None,
) -> Any:
    """Append or replace files (a form), or correct cells (JSON). The change is made to the survey's newest version."""
    backend, base = backend_of(request), base_url(request)
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        sent, text = await bodies.read_form(request, None, _FIELDS)
        options = bodies.parse_json(text, backend.settings, "options")
        change = Change(id, bodies.validated(VersionOptions, options), sent)
    else:
        change = Change(id, await bodies.read_json(request, Corrections), {})

    arguments = workspace, change, caller.person, key, base, dry_run
    is_large = await run_in_threadpool(has_many_rows, backend, workspace, [id])
    found = await run_reading(request, change.files.values(), _add, *arguments, is_large=is_large)
    response.status_code = 200 if dry_run else 201
    if not dry_run:
        response.headers["Location"] = f"{base}/surveys/{found['id']}"
    return found


@router.get("")
def list_survey_versions(request: Request, workspace: Reader, id: str) -> VersionList:
    """Every version: who made it, when and why, its files, and the rows that were added, removed and changed."""
    with backend_of(request).database.reading() as connection:
        uploads.get(connection, workspace, "survey", id)
        found = [
            Version(
                **{name: getattr(row, name) for name in ("id", "previous", "created", "author", "reason", "changes")},
                version=row.number,
                n_sightings=row.description["n_sightings"],
                files=[
                    VersionFile(field=field, **part)
                    for field, parts in files.parts_of(connection, workspace, row.id).items()
                    for part in parts
                ],
            )
            for row in versions.history(connection, id)
        ]
    return VersionList(versions=found)
