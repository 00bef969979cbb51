"""Jobs as workers see them: steps that are claimed, kept alive by heartbeats, and finished or taken back.

A step may be run twice, but only the claim that still holds it can finish it. So a job ends exactly once,
whatever the queue delivers and whichever workers die.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, select, update

from transecta_models import collections, jobs, turns
from transecta_models.chunks import Stored
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_models.schema import jobs as jobs_table
from transecta_models.schema import now, steps

PIECES_SHARE = 95
"""The percentage of a split job's progress that its pieces make up."""


class ClaimLost(BaseException):
    """The job was dismissed, or the step was given to another worker. No `except Exception` should swallow this."""


@dataclass(frozen=True)
class Claim:
    """One worker's hold on one step."""

    job: Record
    number: int
    worker: str
    claimed: datetime

    @property
    def is_piece(self) -> bool:
        """Whether this is a piece of split work, rather than the step that makes the result."""
        return bool(self.number < self.job.pieces)

    @property
    def held(self) -> dict[str, Any]:
        """What the step's row says for as long as this claim holds."""
        return {
            "job": self.job.id,
            "number": self.number,
            "state": "running",
            "worker": self.worker,
            "claimed": self.claimed,
        }


def claim(connection: Connection, job_id: str, worker: str) -> tuple[Claim | None, bool]:
    """Take a job's next waiting step, if it has one, and say whether another is waiting still."""
    job = jobs.lock(connection, job_id)
    query = select(steps.c.number).filter_by(job=job_id, state="waiting").order_by(steps.c.number).limit(2)
    waiting = connection.scalars(query).all()
    if job is None or not waiting:
        return None, False
    taken = Claim(job, waiting[0], worker, now())
    values = {"state": "running", "worker": worker, "claimed": taken.claimed, "heartbeat": taken.claimed}
    connection.execute(update(steps).filter_by(job=job_id, number=taken.number).values(values))
    if job.status == "accepted":
        jobs.enter(connection, job, "running", "Started")
    jobs.change(connection, job_id, resends=0, dispatched=now())
    turns.record(connection, job)
    return taken, len(waiting) > 1


def hold(connection: Connection, claim: Claim) -> Record:
    """Renew a claim and return its job, locked; or raise `ClaimLost`."""
    job = jobs.lock(connection, claim.job.id)
    if job is None or not connection.execute(update(steps).filter_by(**claim.held).values(heartbeat=now())).rowcount:
        raise ClaimLost
    return job


def split(connection: Connection, claim: Claim, pieces: int) -> None:
    """Replace the one step of an unchecked job by those of its pieces."""
    hold(connection, claim)
    connection.execute(delete(steps).filter_by(job=claim.job.id))
    jobs.add_steps(connection, claim.job.id, pieces)
    jobs.change(connection, claim.job.id, pieces=pieces, dispatched=now())


def finish_piece(connection: Connection, claim: Claim, result: bytes) -> bool:
    """Keep a piece's result, and say whether it was the last, so that the job's final step is now waiting."""
    job = hold(connection, claim)
    done = job.pieces_done + 1
    connection.execute(update(steps).filter_by(**claim.held).values(state="done"))
    Stored.of_job(job.id, f"piece/{claim.number}").write(connection, result)
    if done == job.pieces:
        connection.execute(update(steps).filter_by(job=job.id, state="blocked").values(state="waiting"))
    jobs.change(
        connection,
        job.id,
        pieces_done=done,
        progress=PIECES_SHARE * done // job.pieces,
        message=f"{done:,} of {job.pieces:,} pieces done{time_left(job.started, done, job.pieces)}",
        seconds=job.seconds + (now() - claim.claimed).total_seconds(),
        dispatched=now(),
    )
    return bool(done == job.pieces)


def time_left(started: datetime, done: int, pieces: int) -> str:
    """A clause on how long the other pieces will take at the pace so far, unless that is short."""
    minutes = (now() - started).total_seconds() / 60 * (pieces - done) / done
    if minutes < 2:
        return ""
    return f"; about {minutes:.0f} minutes left" if minutes < 120 else f"; about {minutes / 60:,.0f} hours left"


def piece_result(connection: Connection, job_id: str, number: int) -> bytes:
    """What a finished piece returned."""
    try:
        return Stored.of_job(job_id, f"piece/{number}").read(connection)
    except NotFound:
        raise ClaimLost from None


def any_left(connection: Connection) -> bool:
    """Whether any job is unfinished."""
    return connection.execute(select(steps.c.job).limit(1)).first() is not None


def running(connection: Connection) -> Sequence[Record]:
    """Every claimed step, with its job's worker time so far."""
    query = select(
        steps.c.job, steps.c.number, steps.c.worker, steps.c.claimed, steps.c.heartbeat, jobs_table.c.seconds
    )
    return connection.execute(query.join(jobs_table).where(steps.c.state == "running")).all()


def take_back(connection: Connection, step: Record, max_attempts: int | None) -> bool:
    """Put one of `running`'s steps back to waiting, unless it has moved on since; say whether it is waiting now.

    The interruption counts against `max_attempts`, past which the job fails. With None it does not count.
    """
    job = jobs.lock(connection, step.job)
    unchanged = {"job": step.job, "number": step.number, "state": "running", "heartbeat": step.heartbeat}
    values = {"state": "waiting", "attempts": steps.c.attempts + (0 if max_attempts is None else 1)}
    attempts = connection.scalar(update(steps).filter_by(**unchanged).values(values).returning(steps.c.attempts))
    if job is None or attempts is None:
        return False
    if max_attempts is not None and attempts >= max_attempts:
        message = (
            f"The worker stopped while running this job, {attempts} times (TRANSECTA_MAX_ATTEMPTS). It may need more "
            "memory than the machine has: try a coarser grid or fewer replicates, or tell the service's operator."
        )
        jobs.enter(connection, job, "failed", message, failure="interrupted")
        return False
    jobs.remove_drafts(connection, job.id)
    jobs.change(connection, job.id, message="Interrupted; waiting for a worker", dispatched=now())
    return True


def postpone(connection: Connection, claim: Claim) -> bool:
    """Give up a step whose result found no room, which counts as no attempt. Call it again until it returns true."""
    hold(connection, claim)
    if collections.shorten_drafts(connection, claim.job.id):
        return False
    jobs.remove_drafts(connection, claim.job.id)
    connection.execute(update(steps).filter_by(**claim.held).values(state="postponed"))
    jobs.change(connection, claim.job.id, message="The disk is full. The job is kept, and goes on when there is room")
    return True


def postponed(connection: Connection, before: datetime) -> Sequence[str]:
    """The jobs with a step that was postponed before this time."""
    query = select(steps.c.job).where(steps.c.state == "postponed", steps.c.heartbeat < before)
    return connection.scalars(query.distinct()).all()


def resume(connection: Connection, job_id: str) -> None:
    """Put a job's postponed steps back to waiting."""
    jobs.lock(connection, job_id)
    if connection.execute(update(steps).filter_by(job=job_id, state="postponed").values(state="waiting")).rowcount:
        jobs.change(connection, job_id, dispatched=now())


def fail(connection: Connection, job_id: str, failure: str, message: str) -> None:
    """End a job with a reason, unless it has ended already."""
    job = jobs.lock(connection, job_id)
    if job is not None and job.status in jobs.UNFINISHED:
        jobs.enter(connection, job, "failed", message, failure=failure)


def awaiting_message(connection: Connection) -> Sequence[Record]:
    """The jobs that have a waiting step, oldest first. The queue should have a message for each."""
    waiting = select(steps.c.job).where(steps.c.state == "waiting")
    query = select(jobs_table.c.id, jobs_table.c.dispatched, jobs_table.c.resends).where(jobs_table.c.id.in_(waiting))
    return connection.execute(query.order_by(jobs_table.c.created)).all()


def note_resend(connection: Connection, job: Record, resends: int) -> bool:
    """Record that one of `awaiting_message`'s jobs is being sent again; false if somebody else just did."""
    statement = update(jobs_table).filter_by(id=job.id, dispatched=job.dispatched)
    return bool(connection.execute(statement.values(dispatched=now(), resends=resends)).rowcount)
