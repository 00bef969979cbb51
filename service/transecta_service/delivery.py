"""A finished job's outputs in the form that the caller asked for. Figures and reports are drawn here, on request."""

import base64
import secrets
from dataclasses import dataclass
from typing import Any

import orjson
from fastapi import Request, Response
from starlette.concurrency import run_in_threadpool

from transecta_models import jobs, publications
from transecta_models.database import Record
from transecta_service import problems
from transecta_service.access import backend_of
from transecta_service.concurrency import WorkKind, run_limited
from transecta_service.downloads import RangedFile
from transecta_service.links import base_url
from transecta_service.presentation import Finished, output_content
from transecta_service.publishing.view import View
from transecta_workers import documents
from transecta_workers.outcome import DOCUMENTS, offered
from transecta_workers.processes import all_processes

_READ_IN_PARTS = ("tif", "gpkg")
"""The formats that take Range requests. Their writers give the same bytes every time."""


@dataclass(frozen=True)
class Outputs(View):
    """The outputs that one caller may see, as files."""

    base: str

    def formats(self, name: str) -> dict[str, str]:
        """An output's media types by extension, the default first."""
        always = {"summary": {"json": "application/json"}} | {name: one.formats for name, one in DOCUMENTS.items()}
        return always.get(name) or offered(self.entry(name).formats)

    def content(self, name: str, extension: str, band: str | None = None) -> bytes:
        """An output in one of its formats."""
        if name == "summary":
            return orjson.dumps(self.summary())
        if name in DOCUMENTS:
            return self.finished().content(name, extension)
        return output_content(self.entry(name).kind, self.load(name), extension, band)

    def finished(self) -> Finished:
        """The result, from which its reports are made."""
        listed = self.listed
        # Read second: if the job was dismissed meanwhile, this raises, and no report goes out without its tables.
        summary = self.summary()
        status = documents.status(self.job, self.base, owner=self.owner).model_dump(mode="json")
        entry = publications.find(self.connection, self.job.id) if self.job.published and not self.owner else None
        title = entry.details["title"] if entry else None
        return Finished(all_processes()[self.job.process].title, status, summary, listed, self.load, title)


def unless_successful(request: Request, job: Record) -> Response | None:
    """The reply for a job that has no result."""
    if job.status in jobs.UNFINISHED:
        raise problems.NotReady(f"The job is {job.status}, at {job.progress} %. Ask again when it is successful.")
    if job.status == "dismissed":
        raise problems.Gone(f"The job has no result: {job.message}")
    if job.status != "failed":
        return None
    with backend_of(request).database.reading() as connection:
        return problems.reply(documents.failure(connection, job, base_url(request)))


async def results(request: Request, job: Record, *, owner: bool) -> Response:
    """The results as the execute request's `response` and `outputs` ask (OGC API - Processes, section 7.11.4)."""
    if owner and job.status == "successful" and (job.delivery["outputs"] or job.delivery["response"] == "raw"):
        return await run_limited(request, "outputs", lambda: _results(request, job, owner))
    return await run_in_threadpool(_results, request, job, owner)


async def output(
    request: Request, job: Record, name: str, extension: str, media_type: str, *, owner: bool, band: str | None = None
) -> Response:
    """One output in one of its formats. All but the summary are made in memory, so only a few are made at once."""
    kind: WorkKind = "outputs" if owner else "published"

    def make() -> bytes:
        with backend_of(request).database.reading() as connection:
            return Outputs(connection, job, owner, base_url(request)).content(name, extension, band)

    if extension in _READ_IN_PARTS:
        recent, key = request.app.state.downloads, (job.id, name, extension, None if owner else job.finest_cell, band)
        download: RangedFile = recent.find(key) or await run_limited(
            request, kind, lambda: recent.find(key) or RangedFile.of(make())
        )
        recent.keep(key, download)
        return download.response(request, media_type)
    content = await (run_in_threadpool(make) if name == "summary" else run_limited(request, kind, make))
    return Response(content, media_type=media_type)


def _results(request: Request, job: Record, owner: bool) -> Response:
    base = base_url(request)
    if refusal := unless_successful(request, job):
        return refusal
    asked = job.delivery["outputs"] if owner else {}
    raw = owner and (job.delivery["response"] or ("raw" if asked else "document")) == "raw"
    with backend_of(request).database.reading() as connection:
        available = Outputs(connection, job, owner, base)
        listed = available.listed
        document = documents.results(job, available.summary(), listed, base)
        parts = [_Part.of(available, name, asked.get(name), raw) for name in asked or document if name in document]
    if raw:
        return _raw(parts)
    return Response(
        orjson.dumps({part.name: part.entry(document[part.name]) for part in parts}), media_type="application/json"
    )


@dataclass(frozen=True)
class _Part:
    name: str
    href: str
    media_type: str | None
    """None where the caller left a document's entry as it comes."""
    content: bytes | None = None

    @classmethod
    def of(cls, available: Outputs, name: str, wanted: dict[str, Any] | None, raw: bool) -> "_Part":
        mode, media_type = (wanted["transmissionMode"], wanted["format"]["mediaType"]) if wanted else (None, None)
        href = f"{available.base}/jobs/{available.job.id}/results/{name}"
        if not (raw or mode or media_type):
            return cls(name, href, None)
        formats = available.formats(name)
        extension = next((key for key, value in formats.items() if value == media_type), next(iter(formats)))
        by_value = mode == "value" or (mode is None and (raw or name == "summary"))
        return cls(
            name, f"{href}?f={extension}", formats[extension], available.content(name, extension) if by_value else None
        )

    def entry(self, default: dict[str, Any]) -> dict[str, Any]:
        if self.media_type is None:
            return default
        if self.content is None:
            return {"href": self.href, "type": self.media_type}
        if self.media_type.endswith("json"):
            return {"value": orjson.Fragment(self.content), "mediaType": self.media_type}
        if self.media_type.startswith("text/") or self.media_type.endswith("xml"):
            return {"value": self.content.decode("utf-8-sig"), "mediaType": self.media_type}
        return {"value": base64.b64encode(self.content).decode(), "mediaType": self.media_type, "encoding": "base64"}


def _raw(parts: list[_Part]) -> Response:
    if all(part.content is None for part in parts):
        response = Response(status_code=204)
        for part in parts:
            response.headers.append("Link", f'<{part.href}>; rel="item"; type="{part.media_type}"; title="{part.name}"')
        return response
    if len(parts) == 1:
        return Response(parts[0].content, media_type=parts[0].media_type)
    boundary, body = secrets.token_hex(16), b""
    for part in parts:
        location = "" if part.content is not None else f"Content-Location: {part.href}\r\n"
        head = f"--{boundary}\r\nContent-ID: <{part.name}>\r\nContent-Type: {part.media_type}\r\n{location}\r\n"
        body += head.encode() + (part.content or b"") + b"\r\n"
    media_type = f'multipart/related; boundary={boundary}; type="{parts[0].media_type}"'
    return Response(body + f"--{boundary}--\r\n".encode(), media_type=media_type)
