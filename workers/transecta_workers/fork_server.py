"""The process that workers are forked from, and the class through which the supervisor controls it.

Loading the library takes seconds. It is done once, there, so that a dead worker is replaced at once and the workers
share that memory. The fork server has one thread and no connections, which is what makes it safe to fork. That holds
on Linux only: Windows cannot fork, and the system libraries of macOS do not survive it.
"""

import logging
import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from transecta_workers import lifeline
from transecta_workers.worker_processes import WorkerProcess

assert sys.platform == "linux"
log = logging.getLogger(__name__)


class ForkServer:
    """Starts the process, which reads requests from a socket on its standard input, one to a line."""

    def __init__(self, log_level: str) -> None:
        self._log_level, self._interrupted = log_level, False
        self._lifeline = os.pipe()  # That of the workers, which outlive a fork server.
        self._launch()

    def start(self, name: str, request: bytes) -> WorkerProcess:
        """A new worker, or one that is not alive if the fork server has died."""
        with suppress(OSError, ValueError), self._socket.makefile("rb") as replies:
            self._socket.sendall(request)
            return WorkerProcess(name, int(replies.readline()))
        if not self._interrupted:
            log.warning("the fork server of the workers died, and is started again")
            self._end()
            self._launch()
        return WorkerProcess(name, None)

    def interrupt(self) -> None:
        """Stop the fork server. The workers that it has started keep running."""
        self._interrupted = True
        self._end()

    def close(self) -> None:
        """Stop the fork server, and any worker that is left."""
        self._end()
        for end in self._lifeline:
            os.close(end)

    def _launch(self) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            pipe = self._lifeline[0]
            self._process = lifeline.start(
                "transecta_workers", self._log_level, str(pipe), stdin=theirs.fileno(), pass_fds=[pipe]
            )

    def _end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._socket.close()


def serve(work: Callable[[bytes], None], supervisor_pipe: int) -> None:
    """Fork a process to do `work` for each request, until the supervisor is gone. It ends when the pipe closes."""
    signal.signal(signal.SIGCHLD, _reap)
    with suppress(ConnectionError):
        for request in sys.stdin.buffer:
            if not (pid := os.fork()):
                _become_worker(work, request, supervisor_pipe)
            os.write(0, b"%d\n" % pid)


def _become_worker(work: Callable[[bytes], None], request: bytes, supervisor_pipe: int) -> NoReturn:
    status = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        lifeline.disconnect(0)  # Or the supervisor would not see the fork server die.
        lifeline.watch(os.fdopen(supervisor_pipe, "rb", buffering=0))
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
