"""What a worker does with a message: claim one step of the job, run it, and record how it ended."""

import logging
import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from sqlalchemy import Connection

from transecta.errors import LimitError, Refusal, TransectaError
from transecta.progress import Progress, within
from transecta_models import archive, jobs, steps
from transecta_models.database import UNAVAILABLE
from transecta_workers import logs, results
from transecta_workers.backend import Backend
from transecta_workers.context import StoredContext
from transecta_workers.heartbeat import Heartbeat
from transecta_workers.processes import all_processes
from transecta_workers.validation import causes, with_sound_fixes

T = TypeVar("T")
log = logging.getLogger(__name__)


def work(backend: Backend, worker: str, job_id: str) -> None:
    """Run the job's next waiting step. A message for a job that has none, such as a duplicate, does nothing."""
    with logs.tagged(job_id=job_id), backend.settings.limits.applied():
        try:
            with backend.database.writing() as connection:
                claim, more = steps.claim(connection, job_id, worker)
            if more:
                # A job keeps one message in the queue, at the back: idle workers join in, and jobs alternate.
                backend.queue.send(job_id)
            if claim:
                with Heartbeat(backend.database, claim) as heartbeat:
                    _run_or_fail(backend, claim, heartbeat.report)
        except steps.ClaimLost:
            log.info("step abandoned: the job ended, or the step was given to another worker")
        except UNAVAILABLE as error:
            log.warning("the database is unavailable; the sweeper will send the job again: %s", error)
            time.sleep(1)


def _run_or_fail(backend: Backend, claim: steps.Claim, progress: Progress) -> None:
    started = time.monotonic()
    try:
        _run(backend, claim, progress)
    except UNAVAILABLE:
        raise
    except Exception as error:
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
    context = StoredContext(backend.database, claim.job.workspace, within(progress, 0, 0.9), claim)
    if claim.job.delivery.get("unchecked"):
        context.loaded = _loaded_for(claim.job.delivery["unchecked"])
        with with_sound_fixes(inputs):
            pieces = 0 if claim.job.pieces else process.checked_pieces(inputs, context)
        if pieces:
            _write(backend, lambda connection: steps.split(connection, claim, pieces))
            backend.queue.send(claim.job.id)
            return
    else:
        _loaded_for.cache_clear()
    if claim.is_piece:
        assert process.split is not None
        with with_sound_fixes(inputs):
            piece = archive.pack(process.split.run(inputs, context, claim.number))
        if _write(backend, lambda connection: steps.finish_piece(connection, claim, piece)):
            backend.queue.send(claim.job.id)
    else:
        with with_sound_fixes(inputs):
            result = process.run(inputs, context)
        _patiently(
            backend, lambda: results.store(backend.database, claim, process, inputs, result, within(progress, 0.9, 1))
        )


@lru_cache(maxsize=1)
def _loaded_for(batch: str) -> dict[tuple[str, str], Any]:
    """The uploads that this worker has loaded for the jobs of one edition, which all read the same survey."""
    return {}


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
        except UNAVAILABLE:
            deadline = deadline or time.monotonic() + backend.settings.lease_seconds
            if time.monotonic() > deadline:
                raise
            time.sleep(0.5)
