"""Processes in which the API reads large files. In one of its own threads, the reading would slow every request.

A process starts when it is first needed, and ends when it has been idle for a while, or with the API. Requests and
replies are pickled, and pass only through the pipes between the two.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from transecta.errors import LimitError
from transecta_workers import lifeline, logs
from transecta_workers.backend import Backend
from transecta_workers.startup import keep_freed_memory, loading

T = TypeVar("T")
IDLE_SECONDS = 600
_Process = subprocess.Popen[bytes]


class ReadingProcesses:
    """Those of one app. Its limit on uploads at once is also the limit on their number."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self._lock = backend, threading.Lock()
        self._idle: dict[_Process, threading.Timer] = {}

    def call(self, apart: bool, function: Callable[..., T], *arguments: Any) -> T:
        """`function(backend, *arguments)`, in one of the processes if `apart`, and otherwise in this thread."""
        if not apart:
            return function(self._backend, *arguments)
        process = self._take()
        assert process.stdin and process.stdout
        try:
            pickle.dump((function, arguments), process.stdin)
            process.stdin.flush()
            error, value = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            lifeline.release(process)
            message = "The process that read the files stopped. They may need more memory than the machine has."
            raise LimitError(message, "Send them again, or leave out the columns that are not needed.") from None
        with self._lock:
            timer = self._idle[process] = threading.Timer(IDLE_SECONDS, self._end, [process])
            timer.daemon = True
            timer.start()
        if error:
            raise error
        return value  # type: ignore[no-any-return]

    def _take(self) -> _Process:
        with self._lock:
            while self._idle:
                process, timer = self._idle.popitem()
                timer.cancel()
                if process.poll() is None:
                    return process
                lifeline.release(process)
        process = lifeline.start(__name__, self._backend.settings.log_level, stdout=subprocess.PIPE, bufsize=-1)
        assert process.stdin
        pickle.dump(self._backend.settings, process.stdin)
        return process

    def _end(self, process: _Process) -> None:
        with self._lock:
            is_idle = self._idle.pop(process, None)
        if is_idle:
            lifeline.release(process)


def _serve() -> None:
    requests: queue.Queue[Any] = queue.Queue()
    pipe, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        lifeline.disconnect(stream)

    def receive() -> None:
        """In a thread of its own, so that the API's end is noticed during the work."""
        try:
            with suppress(EOFError):
                with loading():  # The settings, and the first request, which imports its function.
                    requests.put(pickle.load(pipe))
                    requests.put(pickle.load(pipe))
                while True:
                    requests.put(pickle.load(pipe))
        except Exception:
            traceback.print_exc()
        os._exit(0)

    keep_freed_memory()
    threading.Thread(target=receive, daemon=True).start()
    backend = Backend.of(requests.get())
    while True:
        replies.write(_reply(backend, *requests.get()))
        replies.flush()


def _reply(backend: Backend, function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    try:
        with backend.settings.limits.applied():
            return pickle.dumps((None, function(backend, *arguments)))
    except Exception as error:
        trace = traceback.format_exc()
        error.add_note(trace)
        with suppress(Exception):
            pickle.loads(reply := pickle.dumps((error, None)))
            return reply
        return pickle.dumps((RuntimeError(trace), None))


if __name__ == "__main__":
    logs.configure(sys.argv[1])
    _serve()
