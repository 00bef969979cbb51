"""Telling subscribers of their jobs: signed, and retried with growing waits."""

import hashlib
import hmac
import logging
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import orjson

from transecta_models import callbacks, jobs, outputs
from transecta_models.database import Record
from transecta_models.schema import now
from transecta_workers import documents, outbound
from transecta_workers.backend import Backend

log = logging.getLogger(__name__)


def deliver_due(backend: Backend) -> None:
    """Try every callback whose time has come; several at once, so that a slow receiver holds up few others."""
    with backend.database.reading() as connection:
        due = callbacks.due(connection)
    if due:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda callback: _attempt(backend, callback), due))


def _attempt(backend: Backend, callback: Record) -> None:
    settings = backend.settings
    wait = timedelta(seconds=settings.callback_wait_seconds * 2 ** min(callback.attempts, 12))
    with backend.database.writing() as connection:
        if not callbacks.begin_attempt(connection, callback, now() + wait):
            return
        job = jobs.get(connection, callback.workspace, callback.job)
        base = job.delivery["base_url"]
        if callback.event == "successful":
            listed = outputs.listed(connection, job.id, with_sensitive=True)
            body = orjson.dumps(documents.results(job, jobs.summary(connection, job.id), listed, base))
        elif callback.event == "failed":
            body = orjson.dumps(documents.failure(connection, job, base))
        else:
            body = documents.status(job, base, owner=True).model_dump_json(exclude_none=True).encode()
    stamp = str(int(time.time()))
    signed = f"{stamp}.{job.id}.{callback.event}.".encode() + body
    signature = hmac.new((settings.callback_secret or "").encode(), signed, hashlib.sha256).hexdigest()
    headers = {
        "Content-Type": "application/json",
        "Transecta-Job": job.id,
        "Transecta-Event": callback.event,
        "Transecta-Timestamp": stamp,
        "Transecta-Signature": f"sha256={signature}",
    }
    delivered = bool(settings.callback_secret) and outbound.post(settings, callback.url, body, headers)
    last = callback.attempts + 1 >= settings.callback_attempts
    outcome = "delivered" if delivered else "given up" if last else "not accepted"
    log.log(
        logging.INFO if delivered else logging.WARNING, "callback %s", outcome, extra={"fields": {"job_id": job.id}}
    )
    if delivered or last:
        with backend.database.writing() as connection:
            callbacks.remove(connection, callback.id)
