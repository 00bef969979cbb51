"""Keeping worker processes alive and within their memory, with the sweeper and the callbacks beside them."""

import json
import logging
import os
import secrets
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

import psutil

from transecta_models.database import UNAVAILABLE
from transecta_workers import callbacks, sweeper
from transecta_workers.backend import Backend
from transecta_workers.fork_server import ForkServer

log = logging.getLogger(__name__)


class _Worker:
    def __init__(self, name: str, pid: int | None) -> None:
        """Without a `pid`, one that could not be started."""
        self.name, self.born, self._process = name, time.monotonic(), None
        with suppress(psutil.NoSuchProcess):
            self._process = psutil.Process(pid) if pid else None

    def alive(self) -> bool:
        with suppress(psutil.Error):
            return bool(self._process and self._process.is_running() and self._process.status() != psutil.STATUS_ZOMBIE)
        return False

    def megabytes(self) -> float:
        with suppress(psutil.Error):
            return float(self._process.memory_info().rss / 2**20) if self._process and self.alive() else 0
        return 0

    def signal(self, number: int) -> None:
        with suppress(psutil.NoSuchProcess):
            if self._process:
                self._process.send_signal(number)

    def end(self) -> None:
        self.signal(signal.SIGKILL)
        while self.alive():
            time.sleep(0.01)


class Supervisor:
    """Runs `count` workers for the enclosed block."""

    def __init__(self, backend: Backend, count: int) -> None:
        self._backend, self._count = backend, count
        self._children: list[_Worker] = []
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
        self._supervisor_pipe = os.pipe()
        self._fork_server = self._new_fork_server()
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        """Let running steps finish for a while. Those that do not are put back, and it does not count against them."""
        self._stopping.set()
        self._fork_server.end()  # Which frees the watching thread, if it waits for a worker.
        self._threads[0].join()
        deadline = time.monotonic() + self._backend.settings.shutdown_seconds
        for child in self._children:
            child.signal(signal.SIGTERM)
        for child in self._children:
            with suppress(*UNAVAILABLE):
                while child.alive() and time.monotonic() < deadline:
                    if not sweeper.steps_of(self._backend, child.name):
                        break
                    time.sleep(0.05)
            child.end()
            with suppress(*UNAVAILABLE):
                sweeper.take_back(self._backend, sweeper.steps_of(self._backend, child.name), counted=False)
        self._fork_server.end()
        for end in self._supervisor_pipe:
            os.close(end)

    def _repeat(self, duty: Callable[[], None], interval: float) -> None:
        while not self._stopping.wait(interval):
            try:
                duty()
            except UNAVAILABLE as error:
                log.warning("the database is unavailable: %s", error)
                self._stopping.wait(1)
            except Exception:
                log.exception("a supervisor's duty failed")

    def _new_fork_server(self) -> ForkServer:
        return ForkServer(self._supervisor_pipe[0], self._backend.settings.log_level)

    def _start_worker(self) -> _Worker:
        name = f"{secrets.token_hex(4)}@{socket.gethostname()}"
        pid = self._fork_server.fork(json.dumps([name, self._backend.settings.model_dump(mode="json")]))
        if pid is not None:
            log.info("worker started", extra={"fields": {"worker": name, "pid": pid}})
        elif not self._stopping.is_set():
            log.warning("the fork server of the workers died, and is started again")
            self._fork_server.end()
            self._fork_server = self._new_fork_server()
        return _Worker(name, pid)

    def _watch(self) -> None:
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
