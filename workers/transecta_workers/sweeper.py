"""Mending what faults leave behind: steps whose worker is gone, and jobs whose message is. Also limits and expiry.

Every supervisor sweeps. Each change is conditional on what was read, so several sweepers do no harm.
"""

import logging
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta

from transecta_models import jobs, steps
from transecta_models.database import Record
from transecta_models.errors import Conflict
from transecta_models.schema import now
from transecta_workers.backend import Backend

LAST_CALL_SECONDS = 8.0
MAX_RESENDS = 20
log = logging.getLogger(__name__)


def sweep(backend: Backend) -> None:
    """One round of everything. While the store is full, workers may be unable to speak, and no job is touched."""
    with backend.database.reading() as connection:
        has_jobs = steps.any_left(connection)
    if has_jobs and backend.room.is_left():
        _watch_steps(backend)
        _resume_postponed(backend)
        _resend_lost(backend)
    elif has_jobs:
        log.error("the disk is full: new work is refused, and accepted jobs wait")
    _expire(backend)


def _watch_steps(backend: Backend) -> None:
    settings, moment = backend.settings, now()
    with backend.database.reading() as connection:
        running = steps.running(connection)
    lapsed = moment - timedelta(seconds=settings.lease_seconds)
    if silent := [step for step in running if step.heartbeat < lapsed]:
        _let_workers_speak(backend)
        take_back(backend, silent, counted=True)

    seconds = Counter({step.job: step.seconds for step in running})
    for step in running:
        seconds[step.job] += (step.heartbeat - step.claimed).total_seconds()
    allowed = settings.max_job_seconds
    reason = f"The job needs more than the limit of {allowed:,g} seconds of work (TRANSECTA_MAX_JOB_SECONDS)."
    fail_past_limit(backend, [job for job, used in seconds.items() if used > allowed], reason)


def _resume_postponed(backend: Backend) -> None:
    """Some room may still be too little for a large result, so its step is tried again only now and then."""
    with backend.database.reading() as connection:
        due = steps.postponed(connection, now() - timedelta(seconds=backend.settings.lease_seconds))
    for job_id in due:
        with backend.database.writing() as connection:
            steps.resume(connection, job_id)
        backend.queue.send(job_id)


def steps_of(backend: Backend, worker: str) -> list[Record]:
    """The steps that a worker holds."""
    with backend.database.reading() as connection:
        return [step for step in steps.running(connection) if step.worker == worker]


def take_back(backend: Backend, interrupted: Iterable[Record], *, counted: bool) -> None:
    """Offer steps to the workers again."""
    for step in interrupted:
        with backend.database.writing() as connection:
            waiting = steps.take_back(connection, step, backend.settings.max_attempts if counted else None)
        log.warning("step interrupted", extra={"fields": {"job_id": step.job, "step": step.number, "again": waiting}})
        if waiting:
            backend.queue.send(step.job)


def fail_past_limit(backend: Backend, job_ids: Iterable[str], reason: str) -> None:
    """End jobs that have outgrown a limit."""
    for job_id in job_ids:
        with backend.database.writing() as connection:
            steps.fail(connection, job_id, "limit", f"{reason} Use a coarser grid or fewer replicates.")


def _let_workers_speak(backend: Backend) -> None:
    """No worker can be heard while the database is down or locked. Once it is open, give them time for a heartbeat."""
    with backend.database.writing():
        pass
    time.sleep(min(LAST_CALL_SECONDS, backend.settings.lease_seconds / 2))


def _resend_lost(backend: Backend) -> None:
    """A job that waits in a long queue is left alone: a message is missing only if there are fewer than jobs.

    Any message serves any job. A resend counts against a job only if the queue was empty, and took the message.
    """
    with backend.database.reading() as connection:
        waiting = steps.awaiting_message(connection)
    quiet = now() - timedelta(seconds=backend.settings.resend_seconds)
    overdue = [job for job in waiting if job.dispatched < quiet]
    if not overdue or (queued := backend.queue.length()) is None:
        return
    for job in overdue[queued:]:
        if not backend.queue.send(job.id):
            return
        log.info("job sent again", extra={"fields": {"job_id": job.id}})
        resends = job.resends + (queued == 0)
        with backend.database.writing() as connection:
            if steps.note_resend(connection, job, resends) and resends > MAX_RESENDS:
                message = "The queue lost this job again and again. Tell the service's operator, then submit it anew."
                steps.fail(connection, job.id, "interrupted", message)


def _expire(backend: Backend) -> None:
    days = backend.settings.keep_results_days
    if days is None:
        return
    with backend.database.reading() as connection:
        old = jobs.expired(connection, now() - timedelta(days=days))
    message = f"The result expired after {days:g} days (TRANSECTA_KEEP_RESULTS_DAYS)."
    for job in old:
        with suppress(Conflict), backend.database.writing() as connection:
            jobs.expire(connection, job, message)
