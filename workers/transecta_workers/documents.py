"""A job's status, results and failure as OGC API - Processes documents, for replies and callbacks alike."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import Connection

from transecta.errors import Refusal
from transecta_models import jobs
from transecta_models.collections import collection_id
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_workers.descriptions import describe
from transecta_workers.outcome import DOCUMENTS, offered
from transecta_workers.validation import causes

OGC_REL = "http://www.opengis.net/def/rel/ogc/1.0/"
_TITLES = {
    "self": "This document",
    "next": "The next page",
    "collection": "The collection",
    "items": "The features",
    "describedby": "The schema of the features",
    "execute": "Run the process",
    "example": "A working example",
    "results": "The results",
}
Status = Literal["accepted", "running", "successful", "failed", "dismissed"]
_FAILURES = {
    "analysis": (422, "analysis-failed"),
    "limit": (422, "past-limit"),
    "interrupted": (500, "unforeseen"),
    "internal": (500, "unforeseen"),
}
"""For each kind of failure, the status of its reply and the code that it has where the job kept only a message."""


class Document(BaseModel):
    """The base of what the API sends."""

    model_config = ConfigDict(json_schema_extra=describe)


class Link(Document):
    """A link to a related resource."""

    href: str
    rel: str
    type: str = "application/json"
    title: str = Field(default_factory=lambda link: _TITLES[link["rel"].removeprefix(OGC_REL).lower()])


class JobStatus(Document):
    """Where a job stands."""

    type: Literal["process"] = "process"
    jobID: str
    processID: str
    name: str | None = None
    """What the analyst calls it. Like `notes`, it is shown only to the job's own workspace."""
    notes: str | None = None
    status: Status
    progress: int
    """Percent done."""
    message: str
    """The current step, or the reason for a failure."""
    published: bool
    """Whether the result can be read without a key."""
    finest_cell: float | None = None
    """For a sensitive species: the side in metres of the smallest cell that outsiders see."""
    created: datetime
    started: datetime | None = None
    finished: datetime | None = None
    updated: datetime
    links: list[Link]


class OutputLink(Document):
    """Where to get one output."""

    href: str
    type: str
    """The media type that `href` gives."""
    title: str
    description: str
    """What it holds; for a figure, its caption."""
    kind: Literal["table", "features", "figure", "file", "report"]
    formats: list[str]
    """What the parameter `f` of `href` may be."""
    in_report: bool
    """Whether the report shows it."""
    collection: str | None = None
    """The same features as a paged collection."""


def status(job: Record, base: str, *, owner: bool = False) -> JobStatus:
    """The status document. `base` is the service's address, without a final slash."""
    links = [Link(href=f"{base}/jobs/{job.id}", rel="self")]
    if job.status == "successful":
        links.append(Link(href=f"{base}/jobs/{job.id}/results", rel=f"{OGC_REL}results"))
    shown = ("status", "progress", "message", "published", "finest_cell", "created", "started", "finished", "updated")
    values = {name: getattr(job, name) for name in ((*shown, "name", "notes") if owner else shown)}
    return JobStatus(jobID=job.id, processID=job.process, links=links, **values)


def output_links(job: Record, listed: Sequence[Any], base: str) -> dict[str, OutputLink]:
    """The outputs that the reader may see, and the documents that are made from them."""
    address = f"{base}/jobs/{job.id}/results"
    rows: list[Any] = [*listed, *DOCUMENTS.values()]
    return {
        row.name: OutputLink(
            href=f"{address}/{row.name}",
            type=next(iter(row.formats.values())),
            title=row.title,
            description=row.description,
            kind=row.kind,
            formats=list(offered(row.formats)),
            in_report=row.in_report,
            collection=f"{base}/collections/{collection_id(job.id, row.name)}" if row.kind == "features" else None,
        )
        for row in rows
    }


def results(job: Record, summary: dict[str, Any], listed: Sequence[Any], base: str) -> dict[str, Any]:
    """The results document: the summary itself, and a link to everything else."""
    links = {name: link.model_dump(exclude_none=True) for name, link in output_links(job, listed, base).items()}
    return {"summary": {"value": summary, "mediaType": "application/json"}} | links


def failure(connection: Connection, job: Record, base: str) -> dict[str, Any]:
    """The problem document of a failed job."""
    status, code = _FAILURES[job.failure]
    try:
        refusal = jobs.document(connection, job.id, "refusal")
    except NotFound:
        refusal = causes(Refusal(job.message, code=code))
    return {
        "type": f"urn:transecta:problem:job-failed:{job.failure}",
        "title": "The job failed",
        "status": status,
        "detail": job.message,
        "instance": f"{base}/jobs/{job.id}",
        **refusal,
    }
