"""Keeping worker processes alive and within their memory, with the sweeper and the callbacks beside them."""

import json
import logging
import secrets
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from transecta_models.database import UNAVAILABLE
from transecta_workers import callbacks, lifeline, sweeper
from transecta_workers.backend import Backend
from transecta_workers.settings import Settings
from transecta_workers.worker_processes import Spawner, Starter, WorkerProcess

log = logging.getLogger(__name__)


def _starter(settings: Settings) -> Starter:
    if sys.platform == "linux" and settings.worker_start == "fork":
        from transecta_workers.fork_server import ForkServer

        return ForkServer(settings.log_level)
    return Spawner(settings.log_level)


class Supervisor:
    """Runs `count` workers for the enclosed block."""

    def __init__(self, backend: Backend, count: int) -> None:
        self._backend, self._count = backend, count
        self._children: list[WorkerProcess] = []
        self._stopping = threading.Event()
        self._threads = [
            threading.Thread(target=self._repeat, args=duty, daemon=True)
            for duty in (
                (self._watch, 0.2),
                (lambda: sweeper.sweep(backend), min(2, backend.settings.resend_seconds / 2)),
                (lambda: callbacks.deliver_due(backend), 0.5),
            )
        ]

    def __enter__(self) -> Self:
        settings = self._backend.settings
        self._starter, self._compiler = _starter(settings), None
        if settings.compile_at_start:
            self._compiler = lifeline.start("transecta_workers.compilation", settings.log_level)
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        """Let running steps finish for a while. Those that do not are put back, and it does not count against them."""
        self._stopping.set()
        self._starter.interrupt()
        self._threads[0].join()
        deadline = time.monotonic() + self._backend.settings.shutdown_seconds
        for child in self._children:
            child.ask_to_stop()
        for child in self._children:
            with suppress(*UNAVAILABLE):
                while child.alive() and time.monotonic() < deadline:
                    if not sweeper.steps_of(self._backend, child.name):
                        break
                    time.sleep(0.05)
            child.end()
            with suppress(*UNAVAILABLE):
                sweeper.take_back(self._backend, sweeper.steps_of(self._backend, child.name), counted=False)
        self._starter.close()
        if self._compiler:
            self._compiler.kill()
            lifeline.release(self._compiler)

    def _repeat(self, duty: Callable[[], None], interval: float) -> None:
        while not self._stopping.wait(interval):
            try:
                duty()
            except UNAVAILABLE as error:
                log.warning("the database is unavailable: %s", error)
                self._stopping.wait(1)
            except Exception:
                log.exception("a supervisor's duty failed")

    def _start_worker(self) -> WorkerProcess:
        name = f"{secrets.token_hex(4)}@{socket.gethostname()}"
        request = json.dumps([name, self._backend.settings.model_dump(mode="json")])
        child = self._starter.start(name, request.encode() + b"\n")
        if child.pid:
            log.info("worker started", extra={"fields": {"worker": name, "pid": child.pid}})
        return child

    def _watch(self) -> None:
        if self._compiler:
            self._compiler.poll()  # Or it would stay in the list of processes once it is done.
        while len(self._children) < self._count:
            self._children.append(self._start_worker())
        allowed = self._backend.settings.max_job_megabytes
        for at, child in enumerate(self._children):
            too_large = child.megabytes() > allowed
            # Waiting out its first second keeps a worker that cannot start from being restarted in a tight loop.
            if (child.alive() and not too_large) or time.monotonic() - child.born < 1:
                continue
            child.end()
            log.warning("worker ended", extra={"fields": {"worker": child.name, "over_memory": too_large}})
            self._children[at] = self._start_worker()
            held = sweeper.steps_of(self._backend, child.name)
            if too_large:
                reason = f"The job needs more than the limit of {allowed:,} MB (TRANSECTA_MAX_JOB_MEGABYTES)."
                sweeper.fail_past_limit(self._backend, [step.job for step in held], reason)
            else:
                sweeper.take_back(self._backend, held, counted=True)
