"""The process that workers are forked from, and the class through which the supervisor controls it.

Loading the library takes seconds. It is done once, there, so that a dead worker is replaced at once and the workers
share that memory. The fork server has one thread and no connections, which is what makes it safe to fork.
"""

import logging
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

_ONE_THREAD = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
log = logging.getLogger(__name__)


class ForkServer:
    """Starts the process, which reads requests from a socket on its standard input, one to a line."""

    def __init__(self, supervisor_pipe: int, log_level: str) -> None:
        """`supervisor_pipe` is the reading end of a pipe that the supervisor holds open for as long as it lives."""
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                # -P: a file in the current directory must not shadow a module.
                [sys.executable, "-P", "-m", "transecta_workers", str(supervisor_pipe), log_level],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                pass_fds=[supervisor_pipe],
                # Celery warns when run as root because of pickled messages, which it does not accept here.
                env=os.environ
                | dict.fromkeys(_ONE_THREAD, "1")
                | {"PYTHONWARNINGS": "ignore:You're running the worker"},
                start_new_session=True,
            )

    def fork(self, request: str) -> int | None:
        """The id of a new worker's process, or None if the fork server has died."""
        with suppress(OSError, ValueError), self._socket.makefile("rb") as replies:
            self._socket.sendall(request.encode() + b"\n")
            return int(replies.readline())
        return None

    def end(self) -> None:
        """Stop the fork server. The workers that it has started keep running."""
        self._process.kill()
        self._process.wait()
        self._socket.close()


def serve(work: Callable[[bytes], None]) -> None:
    """Fork a process to do `work` for each request, until the supervisor is gone."""
    signal.signal(signal.SIGCHLD, _reap)
    with suppress(ConnectionError):
        for request in sys.stdin.buffer:
            if not (pid := os.fork()):
                _become_worker(work, request)
            os.write(0, b"%d\n" % pid)


def _become_worker(work: Callable[[bytes], None], request: bytes) -> NoReturn:
    status = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # Or the supervisor would not see the fork server die.
        work(request)
        status = 0
    except Exception:
        log.exception("a worker failed")
    finally:
        os._exit(status)


def _reap(*ignored: object) -> None:
    with suppress(ChildProcessError):
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            if status := os.waitstatus_to_exitcode(ended[1]):
                log.warning("worker died", extra={"fields": {"pid": ended[0], "exit_status": status}})
