"""Runs: jobs with their main settings and results, listed and compared."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from transecta import plots
from transecta.exports import export
from transecta.exports.formats import MEDIA_TYPES
from transecta_models import jobs
from transecta_service import runs
from transecta_service.access import Reader, backend_of
from transecta_service.comparison import Comparison, compare, comparison_chart, comparison_table
from transecta_service.concurrency import run_limited
from transecta_service.downloads import attachment
from transecta_service.links import Paged, base_url
from transecta_service.parameters import STRICT
from transecta_service.problems import BadRequest
from transecta_workers.documents import Document, Link
from transecta_workers.outcome import FIGURE_FORMATS

router = APIRouter(prefix="/runs", tags=["Jobs"], dependencies=[STRICT])
MAX_COMPARED = 30


class RunList(Document):
    """A page of runs."""

    runs: list[runs.Run]
    links: list[Link]


@router.get("", response_model_exclude_none=True)
def list_runs(
    request: Request,
    workspace: Reader,
    page: Paged,
    survey: Annotated[str | None, Query(description="Only the jobs that rest on the survey with this id.")] = None,
    of_edition: Annotated[bool | None, Query(description="Only the jobs of editions, or only the others.")] = None,
) -> RunList:
    """The jobs that were not dismissed, newest first, each with its survey, truncation, model, AIC and estimate."""
    selection = jobs.Selection(statuses=(*jobs.UNFINISHED, "successful", "failed"), needs=survey, of_edition=of_edition)
    with backend_of(request).database.reading() as connection:
        rows, links = page.cut(jobs.page(connection, workspace, selection, page.offset, page.limit + 1))
        return RunList(runs=runs.describe_all(connection, rows, base_url(request)), links=links)


@router.get("/comparison", response_class=Response, responses={200: {"model": Comparison, "content": {"*/*": {}}}})
async def compare_runs(
    request: Request,
    workspace: Reader,
    jobIDs: Annotated[str, Query(description="The ids of jobs, with commas between.")],
    f: Annotated[Literal["json", "csv", "svg", "png"], Query(description="The table, or the figure.")] = "json",
) -> Response:
    """Jobs side by side. Their AICs are compared only where they fitted the same data.

    A job without a result is left out, with a warning.
    """
    ids = list(dict.fromkeys(filter(None, jobIDs.split(","))))
    if not 1 <= len(ids) <= MAX_COMPARED:
        raise BadRequest(f"Name between 1 and {MAX_COMPARED} jobs.", field="jobIDs")

    def made() -> Response:
        with backend_of(request).database.reading() as connection:
            found = [runs.describe(connection, jobs.get(connection, workspace, id), base_url(request)) for id in ids]
        comparison = compare(found)
        if not comparison.runs:
            message = f"The job {found[0].name or found[0].jobID} has no result, and nor has any other that was named."
            raise BadRequest(message, "Choose jobs that were successful.", field="jobIDs", code="reference-unsuited")
        if f == "json":
            return Response(comparison.model_dump_json(exclude_none=True), media_type="application/json")
        if f == "csv":
            content = export(comparison_table(comparison), f)
            return Response(content, media_type=MEDIA_TYPES[f], headers=attachment("comparison.csv"))
        figure = plots.render(comparison_chart(comparison), f)
        return Response(figure, media_type=FIGURE_FORMATS[f], headers=attachment(f"comparison.{f}", "inline"))

    return await run_limited(request, "outputs", made)
