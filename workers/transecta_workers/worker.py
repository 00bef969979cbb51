"""One Celery worker process. It runs one task at a time, in its main thread."""

import importlib
import json

import numba
from celery import signals
from threadpoolctl import threadpool_limits

from transecta_workers import lifecycle, logs
from transecta_workers.backend import Backend
from transecta_workers.processes import all_processes
from transecta_workers.queue import TASK
from transecta_workers.settings import Settings
from transecta_workers.startup import keep_freed_memory


def preload() -> None:
    """Load what every worker would otherwise load at its start or in its first job."""
    all_processes()
    threadpool_limits(1)
    numba.njit(lambda: 0)()
    for module in ("celery.apps.worker", "celery.worker.consumer"):
        importlib.import_module(module)


def main(request: bytes) -> None:
    """Work until told to stop. `request` has the name and settings as JSON."""
    name, settings = json.loads(request)
    backend = Backend.of(Settings(**settings))
    logs.configure(backend.settings.log_level)
    signals.setup_logging.connect(lambda **ignored: None, weak=False)
    keep_freed_memory()
    celery = backend.queue.celery

    @celery.task(name=TASK)
    def work(job_id: str) -> None:
        lifecycle.work(backend, name)

    quiet = {"quiet": True, "without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    celery.Worker(pool_cls="solo", concurrency=1, hostname=name, redirect_stdouts=False, **quiet).start()
