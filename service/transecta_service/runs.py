"""Jobs as an analyst compares them: what each fitted, to which distances, and what it estimated."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection

from transecta_models import jobs, outputs, upload_names
from transecta_models.database import Record
from transecta_workers import documents
from transecta_workers.documents import JobStatus
from transecta_workers.headlines import GraveNotice, Headlines, RunDetection, RunEstimate, headlines


class Run(JobStatus):
    """A job with its main settings and result. Only a successful one has `detection` and `estimate`."""

    survey: str | None = None
    """The id of its survey."""
    survey_name: str | None = None
    selection: dict[str, Any] | None = None
    """Its `filter` and `target`, where it has them."""
    detection: RunDetection | None = None
    estimate: RunEstimate | None = None
    grave_notices: tuple[GraveNotice, ...] = ()


def describe(connection: Connection, job: Record, base: str) -> Run:
    """A job of the caller's own workspace as a run."""
    return describe_all(connection, [job], base)[0]


def describe_all(connection: Connection, listed: Sequence[Record], base: str) -> list[Run]:
    """Jobs of one workspace as runs, with a few queries for them all."""
    ids = [job.id for job in listed]
    inputs, stored = (jobs.documents(connection, ids, name) for name in ("inputs", "headlines"))
    surveys = jobs.surveys_behind(connection, inputs)
    names = _survey_names(connection, listed, surveys)
    runs = []
    for job in listed:
        found = stored.get(job.id, {})
        if job.status == "successful" and not found:
            found = dict(_of_earlier_release(connection, job.id, inputs[job.id], job.id in surveys))
        selection = {name: inputs[job.id][name] for name in ("filter", "target") if inputs[job.id].get(name)}
        about = {"survey": surveys.get(job.id), "survey_name": names.get(job.id), "selection": selection or None}
        runs.append(Run(**vars(documents.status(job, base, owner=True)), **about, **found))
    return runs


def survey_name(connection: Connection, job: Record) -> str | None:
    """What a job's survey is called now or, if it has been deleted, what it was called when the job ran."""
    surveys = jobs.surveys_behind(connection, jobs.documents(connection, [job.id], "inputs"))
    return _survey_names(connection, [job], surveys).get(job.id)


def _survey_names(connection: Connection, listed: Sequence[Record], surveys: Mapping[str, str]) -> dict[str, str]:
    current = upload_names.names_of(connection, listed[0].workspace, set(surveys.values())) if surveys else {}
    names = {job: current[survey] for job, survey in surveys.items() if survey in current}
    deleted = [job.id for job in listed if job.id in surveys and job.id not in names]
    for job, summary in jobs.documents(connection, deleted, "summary").items():
        if upload := summary["provenance"]["uploads"].get(surveys[job]):
            names[job] = upload["options"].get("name") or next(iter(upload["files"].values()))
    return names


def _of_earlier_release(connection: Connection, id: str, inputs: dict[str, Any], has_survey: bool) -> Headlines:
    estimates = outputs.load(connection, id, "estimates")
    return headlines(jobs.stored_summary(connection, id), inputs, estimates, has_survey=has_survey)
