"""Jobs: their status, their results, dismissing and publishing."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from transecta_models import audit, collections, jobs, keys, publications
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_service import bodies, delivery, features, openapi, runs
from transecta_service.access import Anyone, Caller, Reader, Writer, backend_of
from transecta_service.downloads import attachment, file_words
from transecta_service.links import Offset, Page, Paged, base_url
from transecta_service.parameters import STRICT, BoxText, Names, PeriodText, parse_box, parse_period, split_names
from transecta_service.problems import BadRequest
from transecta_service.publishing import entries, finding
from transecta_service.publishing.requests import PublicationDetails
from transecta_service.publishing.view import View
from transecta_service.submission import JobLabel
from transecta_workers import documents
from transecta_workers.documents import Document, JobStatus, Link, OutputLink

router = APIRouter(prefix="/jobs", tags=["Jobs"])
Seconds = Annotated[
    float | None, Query(description="Seconds since the job started, up to its end.", allow_inf_nan=False)
]
_SHOWN_IN_PLACE = ("json", "geojson", "html", "png", "svg")


class JobList(Document):
    """A page of jobs."""

    jobs: list[JobStatus]
    links: list[Link]


def _find(request: Request, caller: Caller, id: str) -> Record:
    with backend_of(request).database.reading() as connection:
        return finding.job(request, connection, caller, id)


def _file_prefix(request: Request, job: Record, owner: bool) -> str:
    """Words that tell a job's files from those of other jobs. The names are for its own workspace only."""
    names = [job.process]
    if owner:
        with backend_of(request).database.reading() as connection:
            names = [runs.survey_name(connection, job), job.name or job.process]
    return "".join(f"{words}-" for words in map(file_words, [*names, job.id[:6]]) if words)


@router.get("", response_model_exclude_none=True)
def list_jobs(
    request: Request,
    workspace: Reader,
    page: Paged,
    type: Names = None,
    processID: Names = None,
    status: Names = None,
    period: PeriodText = None,
    minDuration: Seconds = None,
    maxDuration: Seconds = None,
) -> JobList:
    """The workspace's jobs, newest first."""
    selection = jobs.Selection(
        processes=split_names(processID),
        statuses=split_names(status),
        created=parse_period(period),
        duration=(minDuration, maxDuration),
    )
    with backend_of(request).database.reading() as connection:
        found = jobs.page(connection, workspace, selection, page.offset, page.limit + 1)
    rows, links = page.cut(found if not type or "process" in split_names(type) else [])
    return JobList(jobs=[documents.status(job, base_url(request), owner=True) for job in rows], links=links)


@router.get("/{jobID}", response_model_exclude_none=True)
def job_status(request: Request, caller: Anyone, jobID: str) -> JobStatus:
    """Where a job stands, and why it failed if it did."""
    job = _find(request, caller, jobID)
    return documents.status(job, base_url(request), owner=job.workspace == caller.workspace)


@router.patch(
    "/{jobID}", dependencies=[STRICT], response_model_exclude_none=True, openapi_extra=openapi.json_body("JobLabel")
)
async def label_job(request: Request, workspace: Writer, caller: Anyone, jobID: str) -> JobStatus:
    """Change a job's name or notes. One that is left out stays, and null or empty text removes it."""
    backend = backend_of(request)
    label = bodies.validated(JobLabel, bodies.parse_json(await request.body(), backend.settings))

    def store() -> Record:
        with backend.database.writing() as connection:
            texts = label.model_dump(exclude_unset=True)
            noted = {name: text or "" for name, text in texts.items()}
            audit.record(connection, workspace, caller.person, "change", "job", jobID, **noted)
            jobs.label(connection, workspace, jobID, texts)
            return jobs.get(connection, workspace, jobID)

    return documents.status(await run_in_threadpool(store), base_url(request), owner=True)


@router.get("/{jobID}/inputs")
def job_inputs(request: Request, workspace: Reader, jobID: str) -> dict[str, Any]:
    """The inputs with every default filled in. A job that failed or was dismissed has them too."""
    with backend_of(request).database.reading() as connection:
        return jobs.document(connection, jobs.get(connection, workspace, jobID).id, "inputs")


@router.delete("/{jobID}", response_model_exclude_none=True)
def dismiss_job(request: Request, workspace: Writer, caller: Anyone, jobID: str) -> JobStatus:
    """Cancel a job, or delete its results if it has finished."""
    with backend_of(request).database.writing() as connection:
        keys.lock_workspace(connection, workspace)
        if jobs.get(connection, workspace, jobID).published:  # Deleting it would withdraw it.
            caller.require("publish")
        jobs.dismiss(connection, workspace, jobID)
        audit.record(connection, workspace, caller.person, "delete", "job", jobID)
        return documents.status(jobs.get(connection, workspace, jobID), base_url(request), owner=True)


@router.post("/{jobID}/cancellation", dependencies=[STRICT], response_model_exclude_none=True)
def cancel_job(request: Request, workspace: Writer, caller: Anyone, jobID: str) -> JobStatus:
    """Cancel a job unless it has finished, in which case nothing changes. The reply's `status` says which it was."""
    with backend_of(request).database.writing() as connection:
        keys.lock_workspace(connection, workspace)  # Before the job, as everything else that takes both locks.
        job = jobs.lock(connection, jobs.get(connection, workspace, jobID).id)
        if job is not None and job.status in jobs.UNFINISHED:
            jobs.dismiss(connection, workspace, jobID, "Cancelled")
            audit.record(connection, workspace, caller.person, "cancel", "job", jobID)
        return documents.status(jobs.get(connection, workspace, jobID), base_url(request), owner=True)


@router.put(
    "/{jobID}/publication",
    response_model_exclude_none=True,
    openapi_extra=openapi.json_body("PublicationDetails", required=False),
)
async def publish_job(request: Request, workspace: Writer, caller: Anyone, jobID: str) -> JobStatus:
    """Let anyone read the result, except for the outputs that locate sightings, and list it in the catalogue.

    A field of the body that is left out stays as it was last sent.
    """
    sent, database = await bodies.read_json(request, PublicationDetails), backend_of(request).database

    def store() -> Record:
        with database.writing() as connection:
            entries.publish_job(database, connection, workspace, jobID, sent)
            told = sent.model_dump(exclude_unset=True)
            told |= {"finest_cell": "lifted"} if told.get("finest_cell", 0) is None else {}
            audit.record(connection, workspace, caller.person, "publish", "job", jobID, **told)
            return jobs.get(connection, workspace, jobID)

    return documents.status(await run_in_threadpool(store), base_url(request), owner=True)


@router.delete("/{jobID}/publication", response_model_exclude_none=True)
def withdraw_job(request: Request, workspace: Writer, caller: Anyone, jobID: str) -> JobStatus:
    """Close the result to outsiders again."""
    with backend_of(request).database.writing() as connection:
        jobs.publish(connection, workspace, jobID, False)
        audit.record(connection, workspace, caller.person, "withdraw", "job", jobID)
        return documents.status(jobs.get(connection, workspace, jobID), base_url(request), owner=True)


@router.get("/{jobID}/publication", dependencies=[STRICT])
def job_publication(request: Request, workspace: Reader, jobID: str) -> dict[str, Any]:
    """The fields that have been sent to publish it. What readers are told is its record in the catalogue."""
    with backend_of(request).database.reading() as connection:
        entry = publications.find(connection, jobs.get(connection, workspace, jobID).id)
    return dict(entry.given) if entry else {}


@router.get("/{jobID}/results", responses=openapi.RESULTS, response_class=Response)
async def job_results(request: Request, caller: Anyone, jobID: str) -> Response:
    """The summary, and a link to each other output. 404 until the job has finished."""
    job = await run_in_threadpool(_find, request, caller, jobID)
    return await delivery.results(request, job, owner=job.workspace == caller.workspace)


@router.get("/{jobID}/outputs", response_model=dict[str, OutputLink], response_model_exclude_none=True)
def list_outputs(request: Request, caller: Anyone, jobID: str) -> Any:
    """Every output besides the summary, whatever the execute request asked for."""
    job = _find(request, caller, jobID)
    if refusal := delivery.unless_successful(request, job):
        return refusal
    with backend_of(request).database.reading() as connection:
        return documents.output_links(
            job, View(connection, job, job.workspace == caller.workspace).listed, base_url(request)
        )


@router.get("/{jobID}/results/{output}", **openapi.any_content(ranges=True))
async def job_output(
    request: Request,
    caller: Anyone,
    jobID: str,
    output: str,
    f: Annotated[str | None, Query(description="One of the output's `formats`; by default the first.")] = None,
    bbox: BoxText = None,
    limit: Annotated[int | None, Query(description="For GeoJSON: page it. By default all of it is streamed.")] = None,
    offset: Offset = 0,
    band: Annotated[
        str | None,
        Query(description="For a grid: the one band of a `tif`, or the column that `qml` or `gpkg` colours."),
    ] = None,
    named: Annotated[bool, Query(description="Begin the file's name with the survey and the job.")] = False,
) -> Response:
    """One output, whole: a table, features, a figure, a file, the `summary`, the `report` or all the `tables`.

    The format may also follow the name, as in `grid.tif`. GeoTIFF and GeoPackage take a `Range` header.
    """
    name, dot, ending = output.partition(".")
    if dot and not f:
        output = name
    base, database = base_url(request), backend_of(request).database
    job = await run_in_threadpool(_find, request, caller, jobID)
    if job.status != "successful" and (refusal := await run_in_threadpool(delivery.unless_successful, request, job)):
        return refusal
    owner = job.workspace == caller.workspace

    def offered() -> dict[str, str]:
        with database.reading() as connection:
            return delivery.Outputs(connection, job, owner, base).formats(output)

    def streamed() -> Response:
        with database.reading() as connection:
            collection = collections.get(connection, caller.workspace, collections.collection_id(job.id, output))
            page = Page.clamped(request, offset, limit or 0)
            page = page if limit is not None else Page(request, page.offset, collection.description["count"])
            return features.stream(connection, collection, page, parse_box(bbox))

    formats = await run_in_threadpool(offered)
    extension = f or (ending if dot else next(iter(formats)))
    if dot and extension not in formats:  # GDAL looks for files beside the one it opens, and expects a 404.
        raise NotFound("output", f"{name}.{ending}")
    if extension not in formats:
        raise BadRequest(f"'{output}' has no such format.", f"Use one of {', '.join(formats)}.", field="f")
    if band is not None and ("qml" not in formats or extension not in ("tif", "qml", "gpkg")):
        raise BadRequest("`band` applies only to a grid, as `tif`, `qml` or `gpkg`.", field="band")
    if extension == "geojson" and "csv" in formats:
        response = await run_in_threadpool(streamed)
    elif any(bbox or ()) or offset or limit is not None:
        raise BadRequest("`bbox`, `limit` and `offset` apply to GeoJSON only.")
    else:
        response = await delivery.output(request, job, output, extension, formats[extension], owner=owner, band=band)
    prefix = await run_in_threadpool(_file_prefix, request, job, owner) if named else ""
    suffix = f"-{file_words(band)}" if band else ""
    response.headers.update(
        attachment(f"{prefix}{output}{suffix}.{extension}", "inline" if extension in _SHOWN_IN_PLACE else "attachment")
    )
    return response
