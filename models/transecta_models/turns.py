"""Whose turn it is: the job of which a free worker takes a step.

Workspaces take turns. Within a workspace, the editions take turns with the jobs that people submitted one by one.
In both cases, the one with fewer running steps goes first, and then the one that has gone longer without a turn.
"""

from collections import Counter
from datetime import UTC, datetime

from sqlalchemy import Connection, bindparam, exists, select, text

from transecta_models.database import Record
from transecta_models.jobs import UNFINISHED
from transecta_models.schema import Moment, jobs, now, steps, turns

_NEVER = datetime.min.replace(tzinfo=UTC)
_CAN_START = jobs.c.status.in_(UNFINISHED), exists().where(steps.c.job == jobs.c.id, steps.c.state == "waiting")
_WAITING = select(jobs.c.workspace, jobs.c.of_edition).where(*_CAN_START).distinct()
_RUNNING = select(jobs.c.workspace, jobs.c.of_edition).join(steps).where(steps.c.state == "running")
_FIRST = select(jobs.c.id).where(jobs.c.workspace == bindparam("workspace"), *_CAN_START).limit(1)
# An edition's jobs are finished one after another, so that a worker can keep the fit that a job's pieces share.
_FIRST_OF_EDITIONS = _FIRST.where(jobs.c.of_edition).order_by(jobs.c.created)
_FIRST_OF_OTHERS = _FIRST.where(~jobs.c.of_edition).order_by(jobs.c.dispatched)
_RECORD = text(
    "INSERT INTO turns (workspace, of_edition, taken) VALUES (:workspace, :of_edition, :taken) "
    "ON CONFLICT (workspace, of_edition) DO UPDATE SET taken = excluded.taken"
).bindparams(bindparam("taken", type_=Moment))


def next_job(connection: Connection) -> str | None:
    """The job whose turn it is, among those that have a waiting step."""
    while waiting := [(row.workspace, row.of_edition) for row in connection.execute(_WAITING)]:
        workspace, of_edition = _first(connection, waiting) if len(waiting) > 1 else waiting[0]
        if id := connection.scalar(_FIRST_OF_EDITIONS if of_edition else _FIRST_OF_OTHERS, {"workspace": workspace}):
            return str(id)
    return None


def record(connection: Connection, job: Record) -> None:
    """Note that a job has had a turn."""
    connection.execute(_RECORD, {"workspace": job.workspace, "of_edition": job.of_edition, "taken": now()})


def _first(connection: Connection, waiting: list[tuple[str, bool]]) -> tuple[str, bool]:
    running = Counter((row.workspace, row.of_edition) for row in connection.execute(_RUNNING))
    query = select(turns).where(turns.c.workspace.in_({workspace for workspace, _ in waiting}))
    taken = {(row.workspace, row.of_edition): row.taken for row in connection.execute(query)}

    def place(whose: tuple[str, bool]) -> tuple[object, ...]:
        both = (whose[0], False), (whose[0], True)
        of_workspace = sum(running[one] for one in both), max(taken.get(one, _NEVER) for one in both), whose[0]
        return *of_workspace, running[whose], taken.get(whose, _NEVER), whose[1]

    return min(waiting, key=place)
