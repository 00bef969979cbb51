"""A worker's process as its supervisor sees it, and the way of starting one that every system has."""

import logging
import os
import signal
import subprocess
import time
from contextlib import suppress
from typing import Protocol

import psutil

from transecta_workers import lifeline

log = logging.getLogger(__name__)


class WorkerProcess:
    """Watching and stopping one worker."""

    def __init__(self, name: str, pid: int | None) -> None:
        """Without a `pid`, one that could not be started."""
        self.name, self.pid, self.born, self._process = name, pid, time.monotonic(), None
        with suppress(psutil.NoSuchProcess):
            self._process = psutil.Process(pid) if pid else None

    def alive(self) -> bool:
        """Whether it still runs."""
        with suppress(psutil.Error):
            return bool(self._process and self._process.is_running() and self._process.status() != psutil.STATUS_ZOMBIE)
        return False

    def megabytes(self) -> float:
        """Its resident memory."""
        with suppress(psutil.Error):
            return float(self._process.memory_info().rss / 2**20) if self._process and self.alive() else 0
        return 0

    def ask_to_stop(self) -> None:
        """It finishes the step that it has, and takes no other."""
        with suppress(psutil.NoSuchProcess):
            if self._process:
                self._process.terminate()

    def end(self) -> None:
        """Kill it, and wait until it is gone."""
        with suppress(psutil.NoSuchProcess):
            if self._process:
                self._process.kill()
        while self.alive():
            time.sleep(0.01)


class Starter(Protocol):
    """A way of starting workers."""

    def start(self, name: str, request: bytes) -> WorkerProcess:
        """A new worker. `request` is one line for `worker.main`."""

    def interrupt(self) -> None:
        """Start no more, and free a thread that waits in `start`."""

    def close(self) -> None:
        """Release what is held, once the workers have ended."""


class _Spawned(WorkerProcess):
    def __init__(self, name: str, request: bytes, log_level: str) -> None:
        self._child = lifeline.start("transecta_workers", log_level, stdout=subprocess.PIPE)
        assert self._child.stdout is not None
        # On Windows the child is a launcher of the virtual environment, so the worker itself must say which it is.
        pid = next((int(line) for line in self._child.stdout if line.strip().isdigit()), None)
        self._send(request)
        super().__init__(name, pid)

    def _send(self, content: bytes) -> None:
        assert self._child.stdin is not None
        with suppress(OSError, ValueError):
            self._child.stdin.write(content)

    def ask_to_stop(self) -> None:
        self._send(b".")  # Windows has no signal that one process can send and another can catch.

    def end(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            if self._child.returncode is None and not self.alive() and (status := self._child.wait(1)):
                log.warning("worker died", extra={"fields": {"pid": self.pid, "exit_status": status}})
        super().end()
        lifeline.release(self._child)


class Spawner:
    """Starts each worker as a new interpreter, which takes some seconds to load the library."""

    def __init__(self, log_level: str) -> None:
        self._log_level = log_level

    def start(self, name: str, request: bytes) -> WorkerProcess:
        """A new worker."""
        return _Spawned(name, request, self._log_level)

    def interrupt(self) -> None:
        """Nothing is needed, since `start` does not wait for the worker to load."""

    def close(self) -> None:
        """Nothing is held."""


def join_supervisor() -> bytes:
    """In a spawned worker: answer the supervisor, follow its orders from here on, and return its request."""
    os.write(1, b"\n%d\n" % os.getpid())
    lifeline.disconnect(1)
    pipe = lifeline.take()
    request = pipe.readline()
    lifeline.watch(pipe, told=lambda: signal.raise_signal(signal.SIGTERM))
    return request
