"""Storing a programme, and starting, cancelling and rerunning its editions.

An edition and all its jobs are stored in one transaction, and a job ends exactly once. So a service that is killed
loses nothing of an edition, and runs nothing of it twice.
"""

from typing import Any

from pydantic import Field
from sqlalchemy import Connection

from transecta.errors import InputError
from transecta.notices import merged
from transecta.wording import quoted
from transecta_models import audit, editions, jobs, keys, programmes, schema, uploads, versions
from transecta_models.database import Record
from transecta_models.editions import Edition
from transecta_models.errors import Conflict, NotFound
from transecta_models.idempotency import Attempt
from transecta_models.people import Person
from transecta_service.programmes.plan import (
    PlannedRun,
    ProgrammeRequest,
    check_overrides,
    plan,
    seeded_inputs,
    within,
)
from transecta_service.submission import check_references, refuse_if_full
from transecta_service.texts import Name, Reason
from transecta_workers.backend import Backend
from transecta_workers.context import StoredContext
from transecta_workers.contract import Model, references
from transecta_workers.processes import all_processes

_TRIED = 3
"""An analysis is refused if the runs of this many of its commonest values would all be refused."""


class EditionRequest(Model):
    """A request for a new edition."""

    reason: Reason | None = None
    """Why it is run, such as "The season of 2023"."""


class RerunRequest(Model):
    """Which runs of an edition to do again. With no `analysis`, it is every run that has no result."""

    analysis: Name | None = None
    value: str | None = None
    """The one value to run again, where the analysis has a run for each."""
    inputs: dict[str, Any] = Field(default_factory=dict)
    """A JSON merge patch of the run's inputs, for this edition alone. To keep it, make it an override as well."""
    reason: Reason | None = None


def save(backend: Backend, request: ProgrammeRequest, attempt: Attempt, by: Person, changes: str | None) -> str:
    """Store a programme, or a new version of the programme `changes`, once it is known to suit its survey."""
    workspace = attempt.workspace
    if changes and not request.reason:
        raise InputError("A change needs a reason.", "Say why it is made.", field="reason", code="setting-missing")
    with backend.database.reading() as connection:
        if earlier := attempt.earlier(connection, schema.programmes):
            return earlier
        if changes:
            programmes.get(connection, workspace, changes)
        check_references(connection, workspace, request)
        survey_id = versions.standing(connection, request.survey)["newest"]
    context = StoredContext(backend.database, workspace)
    runs = plan(request, context.survey(survey_id), survey_id)[0]
    check_overrides(request, context.survey(survey_id))
    for at, analysis in enumerate(request.analyses):
        with within(f"analyses.{at}.inputs"):
            _check_some([run for run in runs if run.analysis == analysis.name], context)
    with backend.database.writing() as connection:
        keys.lock_workspace(connection, workspace)
        previous = programmes.history(connection, workspace, changes)[-1] if changes else None
        definition = request.model_dump(mode="json", exclude={"reason"})
        if earlier := attempt.earlier(connection, schema.programmes):
            return earlier
        id = programmes.add(connection, definition, attempt, author=by.name, reason=request.reason, previous=previous)
        noted = {"previous": previous.id if previous else None, "text": request.reason}
        audit.record(connection, workspace, by, "change" if changes else "create", "programme", id, **noted)
        return id


def start(backend: Backend, programme: str, request: EditionRequest, attempt: Attempt, by: Person, base: str) -> str:
    """Run the newest version of a programme on the newest version of its survey, and return the edition's id."""
    workspace = attempt.workspace
    with backend.database.reading() as connection:
        if earlier := attempt.earlier(connection, schema.editions):
            return earlier
        backend.room.require()
        row = programmes.history(connection, workspace, programme)[-1]
        definition = ProgrammeRequest.model_validate(row.definition)
        survey_id = versions.standing(connection, definition.survey)["newest"]
    try:
        survey = uploads.load(backend.database, workspace, "survey", survey_id)
    except NotFound:
        raise Conflict("The programme's survey was deleted. Change the programme to name another.") from None
    runs, left_out = plan(definition, survey, survey_id)
    if not runs:
        remedy = "Lower the fewest sightings that it asks for, or let rare values share a detection function."
        raise InputError("No value has enough sightings for the programme.", remedy, code="too-few-data")
    with backend.database.writing() as connection:
        keys.lock_workspace(connection, workspace)
        if earlier := attempt.earlier(connection, schema.editions):
            return earlier
        programmes.get(connection, workspace, row.id)
        ids = _add_jobs(backend, connection, workspace, runs, base)
        rows = [
            {"analysis": run.analysis, "value": run.value, "sightings": run.sightings, "shared": run.shared, "job": job}
            for run, job in zip(runs, ids, strict=True)
        ]
        left = [one.model_dump() for one in left_out]
        id = editions.add(connection, row, survey_id, rows, left, attempt, by, request.reason)
    for job in ids:
        backend.queue.send(job)
    return id


def cancel(connection: Connection, edition: Edition, by: Person) -> None:
    """Stop the runs that have not finished. Those that have keep their results."""
    # A job is locked before it is looked at, so that one which ends at this moment keeps its result.
    waiting = [run for run in edition.runs if run.status in jobs.UNFINISHED]
    stopped = [run for run in waiting if (job := jobs.lock(connection, run.job)) and job.status in jobs.UNFINISHED]
    for run in stopped:
        jobs.dismiss(connection, edition.row.workspace, run.job, "The edition was cancelled.")
    if stopped:
        edition.record(connection, "cancel", by, None, runs=len(stopped))


def rerun(
    backend: Backend, id: str, request: RerunRequest, workspace: str, by: Person, key: str | None, base: str
) -> None:
    """Give some runs new jobs, on the same version of the survey. An approval of the old results lapses."""
    backend.room.require()
    with backend.database.writing() as connection:
        edition = Edition.locked(connection, workspace, id)
        if edition.has_recorded(key):
            return
        edition.require("running", "draft", "approved", otherwise="Its results stay as they are. Run a new edition.")
        chosen = _chosen(edition, request)
        runs = [_again(connection, run, request.inputs, edition.row.survey) for run in chosen]
        ids = _add_jobs(backend, connection, workspace, runs, base)
        for run, job in zip(chosen, ids, strict=True):
            editions.replace_job(connection, run, job)
        replaced = [{"analysis": run.analysis, "value": run.value, "earlier_job": run.job} for run in chosen]
        edition.record(connection, "rerun", by, request.reason, key, runs=replaced, inputs=request.inputs)
    for job in ids:
        backend.queue.send(job)


def _check_some(runs: list[PlannedRun], context: StoredContext) -> None:
    refusals = []
    commonest = sorted(runs, key=lambda run: -(run.sightings or 0))[:_TRIED]
    for run in commonest:
        with context.database.reading() as connection:
            check_references(connection, context.workspace, run.inputs)
        try:
            all_processes()[run.process].checked_pieces(run.inputs, context)
        except InputError as error:
            refusals.append(error)
        else:
            return
    if refusals:
        raise refusals[0]


def _chosen(edition: Edition, request: RerunRequest) -> list[Record]:
    if request.analysis is None:
        if request.value is not None or request.inputs:
            raise InputError("Name the analysis to run again.", field="analysis", code="setting-missing")
        if found := [run for run in edition.runs if run.status in ("failed", "dismissed")]:
            return found
        raise Conflict("Every run has a result or is still going. Name the one to run again.")
    found = [run for run in edition.runs if run.analysis == request.analysis and request.value in (None, run.value)]
    if not found:
        named = " for ".join(quoted(part) for part in (request.analysis, request.value) if part is not None)
        raise InputError(f"The edition has no run of {named}.", field="analysis", code="label-unknown")
    if any(run.status in jobs.UNFINISHED for run in found):
        raise Conflict("That run has not finished yet. Wait for it, or cancel the edition.")
    return found


def _again(connection: Connection, run: Record, patch: dict[str, Any], survey: str) -> PlannedRun:
    sent = merged(jobs.document(connection, run.job, "inputs"), patch) | {"survey": survey}
    name = " ".join(filter(None, (run.analysis, run.value)))
    inputs = seeded_inputs(all_processes()[run.process], sent, name, "inputs")
    return PlannedRun(analysis=run.analysis, value=run.value, process=run.process, inputs=inputs)


def _add_jobs(backend: Backend, connection: Connection, workspace: str, runs: list[PlannedRun], base: str) -> list[str]:
    """The workers check each job, so that hundreds are accepted at once, and one's refusal stops no other."""
    refuse_if_full(backend, connection, workspace, len(runs))
    delivery: dict[str, Any] = {
        "outputs": {},
        "response": "document",
        "subscriber": None,
        "base_url": base,
        "unchecked": schema.new_id(),
    }
    ids, known = [], set[str]()
    for run in runs:
        if not (needs := {str(id) for _, id in references(run.inputs)}) <= known:
            check_references(connection, workspace, run.inputs)
            known |= needs
        name = ": ".join(filter(None, (run.analysis, run.value)))[:200]
        inputs = run.inputs.model_dump(mode="json")
        job = jobs.NewJob(process=run.process, inputs=inputs, delivery=delivery, pieces=0, name=name)
        ids.append(jobs.add(connection, job, needs, Attempt(workspace, None, "")))
    return ids
