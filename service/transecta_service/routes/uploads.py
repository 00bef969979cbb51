"""Surveys and layers, which have the same routes."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import create_model
from sqlalchemy import Connection
from starlette.concurrency import run_in_threadpool

from transecta.readers import Source
from transecta_models import audit, keys, schema, upload_names, uploads, versions
from transecta_models.collections import collection_id
from transecta_models.database import Record
from transecta_models.idempotency import Attempt
from transecta_service import bodies, openapi
from transecta_service.access import Anyone, Caller, Reader, Writer, backend_of
from transecta_service.concurrency import run_reading
from transecta_service.downloads import RangedFile, attachment
from transecta_service.ingest import UPLOADABLE, Uploadable, UploadLabel
from transecta_service.links import Paged, base_url
from transecta_service.parameters import STRICT
from transecta_service.versions import files as version_files
from transecta_workers.backend import Backend
from transecta_workers.documents import Document, Link

DryRun = Annotated[bool, Query(description="Read the files and report all their problems, but store nothing.")]
Part = Annotated[str | None, Query(description="One of the files that a version of a survey is made of, by name.")]


def described_upload(connection: Connection, row: Record, base: str) -> dict[str, Any]:
    """A survey or a layer as the API gives it."""
    address = f"{base}/{row.kind}s/{row.id}"
    links = [Link(href=address, rel="self")]
    for file in row.description["files"]:
        href = f"{address}/files/{file['field']}"
        links.append(Link(href=href, rel="enclosure", type="application/octet-stream", title=file["name"]))
    for part in row.description["collections"]:
        links.append(Link(href=f"{base}/collections/{collection_id(row.id, part)}", rel="collection", title=part))
    standing = versions.standing(connection, row.id) if row.kind == "survey" else {}
    return {**uploads.description(row), **standing, "id": row.id, "created": row.created, "links": links}


def _describe(backend: Backend, what: Uploadable, files: dict[str, Source], options: Any) -> dict[str, Any]:
    return what.read(files, options).description


def _store(
    backend: Backend, what: Uploadable, files: dict[str, Source], options: Any, caller: Caller, key: str | None
) -> str:
    backend.room.require(2 * sum(len(file.content) for file in files.values()))  # As sent, and as read.
    upload, workspace = replace(what.read(files, options), author=caller.person.name), caller.workspace
    assert workspace is not None
    sent = sorted(upload.description["files"], key=lambda file: file["field"])
    attempt = Attempt(workspace, key, bodies.fingerprint(what.kind, sent, options))
    with backend.database.writing() as connection:
        if key is not None:
            keys.lock_workspace(connection, workspace)
        id = attempt.earlier(connection, schema.uploads)
        if id is None:
            uploads.add(connection, upload, attempt)
            names = [file["name"] for file in sent]
            audit.record(connection, workspace, caller.person, "upload", what.kind, upload.id, files=names)
    return id or upload.id


def _router(what: Uploadable) -> APIRouter:
    kind, plural, described = what.kind, f"{what.kind}s", what.description
    router = APIRouter(prefix=f"/{plural}", tags=[plural.title()])
    fields: dict[str, Any] = {plural: list[described], "links": list[Link]}  # type: ignore[valid-type]
    listing = create_model(f"{kind.title()}List", __base__=Document, **fields)

    @router.post(
        "",
        name=f"upload_{kind}",
        status_code=201,
        response_model=described,
        responses={200: {"model": described, "description": "A dry run found no problem."}},
        openapi_extra=openapi.form_body(what.required, what.optional, what.options),
    )
    async def upload(
        request: Request,
        response: Response,
        workspace: Writer,
        caller: Anyone,
        dry_run: DryRun = False,
        key: bodies.IdempotencyKey = None,
    ) -> Any:
        """Read and store the files. If they have problems, the reply lists them all and nothing is stored."""
        backend = backend_of(request)
        files, text = await bodies.read_form(request, what.required, what.optional)
        options = bodies.parse_json(text, backend.settings, "options")
        if dry_run:
            response.status_code = 200
            return await run_reading(request, files.values(), _describe, what, files, options)
        id = await run_reading(request, files.values(), _store, what, files, options, caller, key)
        response.headers["Location"] = f"{base_url(request)}/{plural}/{id}"
        return await run_in_threadpool(describe, request, workspace, id)

    @router.get("", name=f"list_{plural}", response_model=listing)
    def listed(request: Request, workspace: Reader, page: Paged) -> Any:
        """Those of the workspace, newest first."""
        with backend_of(request).database.reading() as connection:
            rows, links = page.cut(uploads.page(connection, workspace, kind, page.offset, page.limit + 1))
            return {plural: [described_upload(connection, row, base_url(request)) for row in rows], "links": links}

    @router.get("/{id}", name=f"describe_{kind}", response_model=described)
    def describe(request: Request, workspace: Reader, id: str) -> Any:
        """How it was read: counts, columns, units and warnings."""
        with backend_of(request).database.reading() as connection:
            return described_upload(connection, uploads.get(connection, workspace, kind, id), base_url(request))

    @router.patch(
        "/{id}",
        name=f"rename_{kind}",
        response_model=described,
        dependencies=[STRICT],
        openapi_extra=openapi.json_body("UploadLabel"),
    )
    async def rename(request: Request, workspace: Writer, caller: Anyone, id: str) -> Any:
        """Give it another name. The reports of finished jobs keep the one that it had when they ran."""
        backend = backend_of(request)
        label = await bodies.read_json(request, UploadLabel)

        def store() -> Any:
            with backend.database.writing() as connection:
                audit.record(connection, workspace, caller.person, "change", kind, id, name=label.name)
                upload_names.rename(connection, workspace, kind, id, label.name)
            return describe(request, workspace, id)

        return await run_in_threadpool(store)

    @router.get("/{id}/files/{field}", name=f"download_{kind}_file", **openapi.any_content(ranges=True))
    def download(request: Request, workspace: Reader, id: str, field: str, part: Part = None) -> Response:
        """A file exactly as it was uploaded, by its form field.

        One that was appended to or corrected comes as a zip of its parts and corrections, which can be uploaded again.
        """
        database = backend_of(request).database
        with database.reading() as connection:
            if kind == "survey" and (part or versions.find(connection, id)):
                source = version_files.download(connection, workspace, id, field, part)
                name, stored = source.name, RangedFile.of(source.content)
            else:
                name, file = uploads.original(connection, workspace, kind, id, field)
                stored = RangedFile(file.size(connection), f"{id}-{field}", partial(file.blocks, database))
        response = stored.response(request, "application/octet-stream")
        response.headers.update(attachment(name))
        return response

    @router.delete("/{id}", name=f"delete_{kind}", status_code=204)
    def delete(request: Request, workspace: Writer, caller: Anyone, id: str) -> None:
        """Delete it with its collections; 409 if an unfinished job, a later version or a published edition needs it."""
        with backend_of(request).database.writing() as connection:
            audit.record(connection, workspace, caller.person, "delete", kind, id)
            uploads.remove(connection, workspace, kind, id)

    return router


routers = [_router(what) for what in UPLOADABLE.values()]
