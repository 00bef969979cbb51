"""What a worker does with a message: claim one step, run it, and record how it ended."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

import psutil
from sqlalchemy import Connection

from transecta.errors import LimitError, Refusal, TransectaError
from transecta.progress import Progress, within
from transecta_models import archive, jobs, steps, turns
from transecta_models.database import UNAVAILABLE
from transecta_models.room import StoreFull, is_full
from transecta_workers import logs, results
from transecta_workers.backend import Backend
from transecta_workers.context import StoredContext
from transecta_workers.heartbeat import Heartbeat
from transecta_workers.kept import Kept
from transecta_workers.processes import all_processes
from transecta_workers.validation import causes, with_sound_fixes

T = TypeVar("T")
log = logging.getLogger(__name__)
_kept = Kept(32)
"""What the pieces of a job share, by its id, and the uploads that the jobs of an edition share."""


def work(backend: Backend, worker: str) -> None:
    """Run the waiting step whose turn it is. If there is none, as after a duplicate message, nothing is done."""
    try:
        if claim := _claim(backend, worker):
            with logs.tagged(job_id=claim.job.id), backend.settings.limits.applied():
                _run_or_postpone(backend, claim)
    except UNAVAILABLE as error:
        cause = "the disk is full" if is_full(error) else "the database is unavailable"
        log.warning("%s; the sweeper will send the job again: %s", cause, error)
        time.sleep(1)


def _claim(backend: Backend, worker: str) -> steps.Claim | None:
    while backend.room.is_left():
        with backend.database.writing() as connection:
            if (job_id := turns.next_job(connection)) is None:
                return None
            claim, more = steps.claim(connection, job_id, worker)
        if more:  # The queue keeps a message for each job that has a waiting step, so that idle workers join in.
            backend.queue.send(job_id)
        if claim:  # Otherwise another worker was quicker.
            return claim
    return None


def _run_or_postpone(backend: Backend, claim: steps.Claim) -> None:
    try:
        try:
            with Heartbeat(backend.database, claim) as heartbeat:
                _run_or_fail(backend, claim, heartbeat.report)
        except (*UNAVAILABLE, OSError, StoreFull) as error:
            if not is_full(error):
                raise
            log.error("the disk is full: the step is postponed")
            _postpone(backend, claim)
    except steps.ClaimLost:
        log.info("step abandoned: the job ended, or the step was given to another worker")


def _postpone(backend: Backend, claim: steps.Claim) -> None:
    """Even this needs a little room. The worker waits for it, or its silence would count against the job."""
    while True:
        try:
            backend.room.is_left()  # Looking also frees what SQLite's log has taken.
            if _write(backend, lambda connection: steps.postpone(connection, claim)):
                return
        except UNAVAILABLE as error:
            if not is_full(error):
                raise
            time.sleep(1)


def _run_or_fail(backend: Backend, claim: steps.Claim, progress: Progress) -> None:
    started = time.monotonic()
    try:
        _run(backend, claim, progress)
    except UNAVAILABLE:
        raise
    except Exception as error:
        if is_full(error):
            raise
        _fail(backend, claim, error)
    else:
        fields = {"process": claim.job.process, "step": claim.number, "seconds": round(time.monotonic() - started, 3)}
        log.info("piece finished" if claim.is_piece else "job finished", extra={"fields": fields})


def _fail(backend: Backend, claim: steps.Claim, error: Exception) -> None:
    failure, message = _explain(error, claim.job.id)
    log.log(logging.INFO if failure != "internal" else logging.ERROR, "job failed", exc_info=failure == "internal")

    def end(connection: Connection) -> None:
        jobs.enter(connection, steps.hold(connection, claim), "failed", message, failure=failure)
        if isinstance(error, Refusal):
            jobs.add_document(connection, claim.job.id, "refusal", causes(error))

    _write(backend, end)


def _run(backend: Backend, claim: steps.Claim, progress: Progress) -> None:
    process = all_processes()[claim.job.process]
    with backend.database.reading() as connection:
        inputs = process.inputs.model_validate(jobs.document(connection, claim.job.id, "inputs"))
    context = _context(backend, claim, within(progress, 0, 0.9))
    if claim.job.delivery.get("unchecked") and not claim.job.pieces:
        with with_sound_fixes(inputs):
            pieces = process.checked_pieces(inputs, context)
        if pieces:
            _write(backend, lambda connection: steps.split(connection, claim, pieces))
            backend.queue.send(claim.job.id)
            return
    if claim.is_piece:
        assert process.split is not None
        with with_sound_fixes(inputs):
            piece = archive.pack(process.split.run(inputs, context, claim.number))
        if _write(backend, lambda connection: steps.finish_piece(connection, claim, piece)):
            backend.queue.send(claim.job.id)
    else:
        with with_sound_fixes(inputs):
            result = process.run(inputs, context)
        _patiently(backend, lambda: results.store(backend, claim, process, inputs, result, within(progress, 0.9, 1)))


def _context(backend: Backend, claim: steps.Claim, progress: Progress) -> StoredContext:
    """What is kept for other jobs counts towards this job's limit of memory, so it goes if the worker is large."""
    job, edition = claim.job, claim.job.delivery.get("unchecked")
    if psutil.Process().memory_info().rss > backend.settings.max_job_megabytes * 2**20 / 4:
        _kept.keep_only(lambda key: key in (job.id, edition))
    context = StoredContext(backend.database, job.workspace, progress, claim)
    if edition:  # Its jobs all read the same survey.
        context.loaded = _kept.get(edition, dict)
    if job.pieces:
        context.made = _kept.get(job.id, dict)
    if not claim.is_piece:
        _kept.keep_only(lambda key: key != job.id)
    return context


def _explain(error: Exception, job_id: str) -> tuple[str, str]:
    """The kind of failure, and what to tell the caller. A traceback goes to the log only."""
    if isinstance(error, TransectaError):
        return "limit" if isinstance(error, LimitError) else "analysis", str(error)
    if isinstance(error, MemoryError):
        return "limit", "The job needs more memory than the worker has. Use a coarser grid or fewer replicates."
    return (
        "internal",
        f"The job met a fault in Transecta itself. Tell the service's operator; the log has it under {job_id}.",
    )


def _write(backend: Backend, change: Callable[[Connection], T]) -> T:
    def transaction() -> T:
        with backend.database.writing() as connection:
            return change(connection)

    return _patiently(backend, transaction)


def _patiently(backend: Backend, action: Callable[[], T]) -> T:
    """Wait out a restart of the database rather than lose finished work."""
    deadline = None
    while True:
        try:
            return action()
        except UNAVAILABLE as error:
            deadline = deadline or time.monotonic() + backend.settings.lease_seconds
            if is_full(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.5)
