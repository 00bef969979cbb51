"""The processes: their descriptions, and running them."""

import logging
import math
import time
from functools import partial
from typing import Annotated, Any

import anyio
from fastapi import APIRouter, Header, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from transecta.examples import example_request
from transecta.version import __version__
from transecta_models import jobs
from transecta_models.errors import NotFound
from transecta_service import bodies, delivery, openapi, problems, schemas, submission
from transecta_service.access import Anyone, Writer, backend_of
from transecta_service.concurrency import run_checking
from transecta_service.links import Paged, base_url
from transecta_service.parameters import preferences
from transecta_workers import documents
from transecta_workers.contract import Holds, Process, Question
from transecta_workers.documents import OGC_REL, Document, JobStatus, Link
from transecta_workers.outcome import DOCUMENTS
from transecta_workers.processes import all_processes

router = APIRouter(prefix="/processes", tags=["Processes"])
log = logging.getLogger(__name__)
_PREFER = "`respond-async` not to wait, `wait=N` to wait N seconds at most, or `respond-sync` to wait to the end."
_MEDIA_TYPES = {
    "table": "text/csv",
    "features": "application/geo+json",
    "figure": "image/png",
    "file": "application/octet-stream",
}


class ProcessSummary(Document):
    """An analysis that the service can run."""

    id: str
    title: str
    description: str
    version: str = __version__
    jobControlOptions: tuple[str, ...] = ("sync-execute", "async-execute", "dismiss")
    outputTransmission: tuple[str, ...] = ("value", "reference")
    question: Question = Field(serialization_alias="x-question")
    """What it answers: how many animals there are, where they are, whether that is changing, or how to plan."""
    surveys: tuple[Holds, ...] = Field(serialization_alias="x-surveys")
    """What the surveys among its inputs may hold."""
    links: list[Link]


class Parameter(Document):
    """An input or an output."""

    title: str
    description: str
    json_schema: dict[str, Any] = Field(serialization_alias="schema")
    """A JSON Schema. `x-reference` marks a string that is the id of a survey, a layer or a job."""


class InputDescription(Parameter):
    """An input."""

    minOccurs: int
    maxOccurs: int = 1
    common: bool = Field(serialization_alias="x-common")
    """Whether most users set it."""
    suggested: Any = Field(default=None, serialization_alias="x-suggested")
    """A value to start with, where that is a better choice than the default."""


class ProcessDescription(ProcessSummary):
    """An analysis, with its inputs and outputs."""

    inputs: dict[str, InputDescription]
    outputs: dict[str, Parameter]
    needs: dict[Holds, tuple[str, ...]] = Field(serialization_alias="x-needs")
    """By what a survey holds: parts of its description, of which it should have one for this analysis to fit it."""
    suggested_for: dict[Holds, dict[str, Any]] = Field(serialization_alias="x-suggested-for")
    """By what a survey holds: inputs to start with."""
    example: dict[str, Any]
    """An execute request. `"$name"` stands for the id of an upload; the `example` link gives those files."""


class ProcessList(Document):
    """A page of processes."""

    processes: list[ProcessSummary]
    links: list[Link]


def find_process(id: str) -> Process[Any]:
    """The process with this id."""
    if id not in all_processes():
        raise NotFound("process", id)
    return all_processes()[id]


def _summary(process: Process[Any], base: str) -> dict[str, Any]:
    links = [
        Link(href=f"{base}/processes/{process.id}", rel="self"),
        Link(href=f"{base}/processes/{process.id}/execution", rel=f"{OGC_REL}execute"),
        Link(href=f"{base}/examples/{process.id}", rel="example"),
    ]
    own = ("id", "title", "description", "question", "surveys")
    return {name: getattr(process, name) for name in own} | {"links": links}


@router.get("", response_model_exclude_none=True)
def list_processes(request: Request, page: Paged) -> ProcessList:
    """The analyses."""
    shown, links = page.cut(list(all_processes().values())[page.offset :])
    return ProcessList(processes=[ProcessSummary(**_summary(one, base_url(request))) for one in shown], links=links)


@router.get("/{processID}")
def describe_process(request: Request, processID: str) -> ProcessDescription:
    """An analysis's inputs and outputs, with their schemas, units and a working example."""
    process = find_process(processID)
    inputs = {
        name: InputDescription(
            title=name.replace("_", " ").capitalize(),
            description=schema.get("description", ""),
            json_schema=schema,
            minOccurs=int(process.inputs.model_fields[name].is_required()),
            common=name in process.common,
            suggested=process.suggested.get(name),
        )
        for name, schema in schemas.input_schemas(process).items()
    }

    def file(title: str, description: str, media_type: str) -> Parameter:
        return Parameter(
            title=title, description=description, json_schema={"type": "string", "contentMediaType": media_type}
        )

    summary = Parameter(
        title="Summary",
        description="The estimates and how they were made.",
        json_schema=schemas.summary_schema(process),
    )
    outputs = {name: file(one.title, one.description, _MEDIA_TYPES[one.kind]) for name, one in process.outputs.items()}
    outputs |= {
        name: file(one.title, one.description, next(iter(one.formats.values()))) for name, one in DOCUMENTS.items()
    }
    return ProcessDescription(
        **_summary(process, base_url(request)),
        inputs=inputs,
        needs=dict(process.needs),
        suggested_for={holds: dict(values) for holds, values in process.suggested_for.items()},
        outputs={"summary": summary, **outputs},
        example={"inputs": example_request(process.id)["inputs"], "response": "document"},
    )


def _patience(preferred: dict[str, str], longest: float) -> float:
    """The seconds to wait for a job. OWSLib sends `respond-sync`, and takes whatever comes back for the results."""
    if "respond-async" not in preferred and "respond-sync" in preferred:
        longest = math.inf
    if (wait := preferred.get("wait", "")).isdecimal():
        return min(float(wait), longest)
    return 0.0 if "respond-async" in preferred else longest


@router.post(
    "/{processID}/execution",
    responses={
        **openapi.RESULTS,
        201: {"model": JobStatus, "description": "The job was accepted, and has not been waited for or is not done."},
    },
    response_class=Response,
    openapi_extra=openapi.json_body("Execute"),
)
async def execute(
    request: Request,
    workspace: Writer,
    caller: Anyone,
    processID: str,
    prefer: Annotated[str, Header(description=_PREFER)] = "",
    key: bodies.IdempotencyKey = None,
) -> Response:
    """Check the inputs and queue a job. Unless told otherwise, wait a bounded time and reply with its results."""
    backend, base, process = backend_of(request), base_url(request), find_process(processID)
    body = bodies.parse_json(await request.body(), backend.settings)
    kind = await run_in_threadpool(submission.kind_of_work, backend, body, workspace, base)
    id = await run_checking(
        request, kind, partial(submission.submit, backend, process, body, workspace, caller.person, key, base)
    )
    log.info("job accepted", extra={"fields": {"job_id": id, "process": process.id}})

    def current() -> Any:
        with backend.database.reading() as connection:
            return jobs.get(connection, workspace, id)

    preferred = preferences(request)
    patience = _patience(preferred, backend.settings.sync_seconds)
    started = time.monotonic()
    while (job := await run_in_threadpool(current)).status in jobs.UNFINISHED:
        waited = time.monotonic() - started
        if waited >= patience or request.app.state.is_stopping() or await request.is_disconnected():
            break
        await anyio.sleep(min(0.5, 0.01 + waited / 20))
    if patience and job.status not in jobs.UNFINISHED:
        response = await delivery.results(request, job, owner=True)
        response.headers.append("Link", f'<{base}/jobs/{id}>; rel="monitor"')
    elif patience == math.inf:
        detail = f"The service is stopping. The job is not lost: ask {base}/jobs/{id} for it when the service is back."
        response = problems.explain(problems.Stopping(detail))
    else:
        status = documents.status(job, base, owner=True).model_dump_json(exclude_none=True)
        response = Response(status, 201, media_type="application/json")
        if "respond-async" in preferred:
            response.headers["Preference-Applied"] = "respond-async"
    response.headers["Location"] = f"{base}/jobs/{id}"
    return response
