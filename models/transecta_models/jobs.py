"""Jobs as their callers see them. The job's row is the truth; every change to a job first locks that row."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

import orjson
from sqlalchemy import ColumnElement, Connection, delete, extract, func, insert, literal, or_, select, update

from transecta_models import audit, chunks, keys, versions
from transecta_models.chunks import Stored
from transecta_models.database import Record
from transecta_models.earlier_wording import with_notices, with_references
from transecta_models.errors import Conflict, NotFound
from transecta_models.idempotency import Attempt
from transecta_models.people import SERVICE
from transecta_models.schema import (
    Moment,
    callbacks,
    collections,
    editions,
    job_inputs,
    jobs,
    locks,
    new_id,
    now,
    outputs,
    steps,
)

UNFINISHED = ("accepted", "running")
SILENT_MILLISECONDS = 30_000
"""How long PostgreSQL lets a transaction that has locked a job stay idle before it ends it."""
_SUBSCRIBER_FIELDS = {"running": "inProgressUri", "successful": "successUri", "failed": "failedUri"}


@dataclass(frozen=True, kw_only=True)
class NewJob:
    """A valid request. With `unchecked` in its `delivery`, the worker checks it against its data, and splits it."""

    process: str
    inputs: dict[str, Any]
    delivery: dict[str, Any]
    pieces: int
    name: str | None = None
    notes: str | None = None


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which jobs to list."""

    processes: Sequence[str] = ()
    statuses: Sequence[str] = ()
    created: tuple[datetime | None, datetime | None] = (None, None)
    duration: tuple[float | None, float | None] = (None, None)
    needs: str | None = None
    """The id of an upload that they read, or that a job read on which they build."""
    of_edition: bool | None = None


def add(connection: Connection, job: NewJob, needs: Iterable[str], attempt: Attempt) -> str:
    """Accept a job, with a step for each of its pieces and one for its result."""
    id, moment = new_id(), now()
    state = {"status": "accepted", "progress": 0, "message": "Waiting for a worker", "published": False}
    counts = {"pieces_done": 0, "seconds": 0, "resends": 0}
    times = {"created": moment, "updated": moment, "dispatched": moment}
    given = {name: value for name, value in vars(job).items() if name != "inputs"}
    given["of_edition"] = "unchecked" in job.delivery
    connection.execute(insert(jobs).values(id=id, **state, **counts, **times, **given, **asdict(attempt)))
    add_document(connection, id, "inputs", job.inputs)
    add_steps(connection, id, job.pieces)
    for needed in set(needs):
        connection.execute(insert(job_inputs).values(job=id, needs=needed))
    return id


def add_steps(connection: Connection, id: str, pieces: int) -> None:
    """Give a job a step for each of its pieces, and one for its result."""
    states = ["waiting"] * pieces + ["blocked" if pieces else "waiting"]
    rows = [{"job": id, "number": number, "state": state, "attempts": 0} for number, state in enumerate(states)]
    connection.execute(insert(steps), rows)


def get(connection: Connection, workspace: str | None, id: str, *, or_published: bool = False) -> Record:
    """A job of this workspace."""
    owned = jobs.c.workspace == workspace
    query = select(jobs).where(jobs.c.id == id, or_(owned, jobs.c.published) if or_published else owned)
    row = connection.execute(query).first()
    if row is None:
        raise NotFound("job", id)
    return row


def lock(connection: Connection, id: str) -> Record | None:
    """A job of any workspace, locked until the transaction ends.

    A worker that froze here would otherwise block every sweeper, and so the recovery of all jobs, for good.
    """
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"SET LOCAL idle_in_transaction_session_timeout = {SILENT_MILLISECONDS}")
    return connection.execute(select(jobs).where(jobs.c.id == id).with_for_update(key_share=True)).first()


def document(connection: Connection, id: str, name: str) -> dict[str, Any]:
    """A job's `inputs`, its `summary` and `headlines`, or the `refusal` with which it failed."""
    found: dict[str, Any] = orjson.loads(Stored.of_job(id, name).read(connection))
    return found


def documents(connection: Connection, ids: Collection[str], name: str) -> dict[str, dict[str, Any]]:
    """The document with this name of each of these jobs that has one."""
    return {id: orjson.loads(content) for id, content in chunks.read_of_jobs(connection, ids, name).items()}


def surveys_behind(connection: Connection, inputs: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """For jobs with these inputs: the survey that each read, or else that of the first job that it builds on."""
    found = {id: given["survey"] for id, given in inputs.items() if given.get("survey")}
    if others := inputs.keys() - found.keys():
        query = select(job_inputs).join(jobs, jobs.c.id == job_inputs.c.needs).where(job_inputs.c.job.in_(others))
        pairs = connection.execute(query.order_by(jobs.c.created)).all()
        earlier = documents(connection, {pair.needs for pair in pairs}, "inputs")
        for id, needed in pairs:
            if earlier[needed].get("survey"):
                found.setdefault(id, earlier[needed]["survey"])
    return found


def stored_summary(connection: Connection, id: str) -> dict[str, Any]:
    """A job's summary, with what an earlier release did not store."""
    return with_references(with_notices(document(connection, id, "summary")))


def summary(connection: Connection, id: str) -> dict[str, Any]:
    """The same, with a notice if its survey has changed since."""
    found = stored_summary(connection, id)
    newer = list(versions.newer_versions(connection, found["provenance"]))
    return found | {"notices": newer + found["notices"], "warnings": [one["text"] for one in newer] + found["warnings"]}


def add_document(connection: Connection, id: str, name: str, value: dict[str, Any]) -> None:
    """Store one of a job's documents."""
    Stored.of_job(id, name).write(connection, orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY))


def page(connection: Connection, workspace: str, selection: Selection, offset: int, limit: int) -> Sequence[Record]:
    """A workspace's jobs, newest first."""
    query = select(jobs).where(jobs.c.workspace == workspace)
    for column, wanted in ((jobs.c.process, selection.processes), (jobs.c.status, selection.statuses)):
        if wanted:
            query = query.where(column.in_(wanted))
    if selection.of_edition is not None:
        query = query.where(jobs.c.of_edition == selection.of_edition)
    if selection.needs is not None:
        readers = select(job_inputs.c.job).where(job_inputs.c.needs == selection.needs)
        later = job_inputs.alias()
        query = query.where(jobs.c.id.in_(readers.union(select(later.c.job).where(later.c.needs.in_(readers)))))
    for value, (least, most) in ((jobs.c.created, selection.created), (_duration(connection), selection.duration)):
        if least is not None:
            query = query.where(value >= least)
        if most is not None:
            query = query.where(value <= most)
    return connection.execute(query.order_by(jobs.c.created.desc(), jobs.c.id).offset(offset).limit(limit)).all()


def count_unfinished(connection: Connection, workspace: str) -> int:
    """How many of a workspace's jobs are waiting or running."""
    query = select(func.count()).where(jobs.c.workspace == workspace, jobs.c.status.in_(UNFINISHED))
    return connection.scalar(query) or 0


def count_by_status(connection: Connection) -> Sequence[Record]:
    """For each process and status: how many jobs there are, and when the oldest was created."""
    query = select(jobs.c.process, jobs.c.status, func.count(), func.min(jobs.c.created))
    return connection.execute(query.group_by(jobs.c.process, jobs.c.status)).all()


def change(connection: Connection, id: str, **values: Any) -> None:
    """Set columns of a job."""
    connection.execute(update(jobs).where(jobs.c.id == id).values(updated=now(), **values))


def enter(connection: Connection, job: Record, status: str, message: str, **values: Any) -> None:
    """Move a locked job to a new status. Its callback is queued in the same transaction, so none is lost."""
    if status in UNFINISHED:
        values["started"] = now()
    else:
        values["finished"] = job.finished or now()
        connection.execute(delete(steps).where(steps.c.job == job.id))
        chunks.remove_of_job(connection, job.id, "piece/")
        remove_drafts(connection, job.id)
    change(connection, job.id, status=status, message=message, **values)
    if url := (job.delivery.get("subscriber") or {}).get(_SUBSCRIBER_FIELDS.get(status)):
        connection.execute(
            insert(callbacks).values(id=new_id(), job=job.id, event=status, url=url, attempts=0, due=now())
        )


def remove_drafts(connection: Connection, id: str) -> None:
    """Delete the features of a result that was not finished."""
    connection.execute(delete(collections).where(collections.c.job == id, collections.c.id.is_(None)))


def dismiss(connection: Connection, workspace: str, id: str, message: str = "Dismissed") -> None:
    """Cancel an unfinished job, or remove a finished one's results. The record of the job stays."""
    get(connection, workspace, id)
    refuse_if_needed(connection, workspace, id)
    job = lock(connection, id)
    assert job is not None
    for table in (outputs, collections, callbacks):
        connection.execute(delete(table).where(table.c.job == id))
    for results in ("summary", "headlines", "refusal", "output/"):
        chunks.remove_of_job(connection, id, results)
    enter(connection, job, "dismissed", message, published=False)


def publish(connection: Connection, workspace: str, id: str, published: bool) -> None:
    """Open a result to anonymous reading, or close it again."""
    get(connection, workspace, id)
    refuse_if_locked(connection, workspace, id)
    job = lock(connection, id)
    if job is None or (published and job.status != "successful"):
        raise Conflict("Only a successful job has a result to publish.")
    change(connection, id, published=published)


def label(connection: Connection, workspace: str, id: str, texts: dict[str, str | None]) -> None:
    """Set a job's `name`, its `notes` or both."""
    get(connection, workspace, id)
    refuse_if_locked(connection, workspace, id)
    lock(connection, id)
    change(connection, id, **texts)


def expires(before: datetime) -> ColumnElement[bool]:
    """Whether a job is a result that was finished before a time, and that is neither published nor locked."""
    is_free = ~jobs.c.published & jobs.c.id.not_in(select(locks.c.id))
    return (jobs.c.status == "successful") & (jobs.c.finished < before) & is_free


def expired(connection: Connection, before: datetime) -> Sequence[Record]:
    """Some of those results."""
    return connection.execute(select(jobs.c.id, jobs.c.workspace).where(expires(before)).limit(50)).all()


def expire(connection: Connection, job: Record, message: str) -> None:
    """Remove one of `expired`'s results, unless it has been published since."""
    keys.lock_workspace(connection, job.workspace)
    current = lock(connection, job.id)
    if current is not None and current.status == "successful" and not current.published:
        dismiss(connection, job.workspace, job.id, message)
        audit.record(connection, job.workspace, SERVICE, "delete", "job", job.id, text=message)


def refuse_if_locked(connection: Connection, workspace: str, id: str) -> None:
    """Refuse to change an upload or a job that a published edition holds. None can be published meanwhile."""
    keys.lock_workspace(connection, workspace)
    if edition := connection.execute(select(editions).join(locks).where(locks.c.id == id).limit(1)).first():
        raise Conflict(f"It is part of the record of edition {edition.number} ({edition.id}), which was published.")


def refuse_if_needed(connection: Connection, workspace: str, id: str) -> None:
    """Refuse to remove an upload or a result that an unfinished job reads, or that is locked."""
    refuse_if_locked(connection, workspace, id)
    query = select(jobs.c.id).join(job_inputs).where(job_inputs.c.needs == id, jobs.c.status.in_(UNFINISHED))
    if user := connection.scalar(query.limit(1)):
        raise Conflict(f"The job {user} still needs it. Wait for that job to finish, or dismiss it.")


def _duration(connection: Connection) -> ColumnElement[Any]:
    end = func.coalesce(jobs.c.finished, literal(now(), Moment))
    if connection.dialect.name == "sqlite":
        return (func.julianday(end) - func.julianday(jobs.c.started)) * 86400.0
    return extract("epoch", end) - extract("epoch", jobs.c.started)
