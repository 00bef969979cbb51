"""Child processes that end with their parent, however it ends, on every system.

The parent holds the pipe that is the child's standard input. The system closes it when the parent dies.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, BinaryIO, NoReturn

_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def start(
    module: str, *arguments: str, environment: Mapping[str, str] | None = None, **options: Any
) -> "subprocess.Popen[bytes]":
    """Run a module, with one thread for its numerical libraries. Ctrl-C reaches the parent only, which then ends it."""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "bufsize": 0} | options
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    own = dict.fromkeys((*_THREAD_COUNTS, "VECLIB_MAXIMUM_THREADS"), "1")
    # Celery warns when run as root because of pickled messages, which it does not accept here.
    own["PYTHONWARNINGS"] = "ignore:You're running the worker"
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],  # -P: a file in the current folder must not shadow a module.
        env={**(os.environ if environment is None else environment), **own},
        **options,
    )


def release(child: "subprocess.Popen[bytes]") -> None:
    """Close a child's lifeline, and wait until it has ended."""
    for pipe in (child.stdin, child.stdout):
        with suppress(OSError):
            if pipe:
                pipe.close()
    child.wait()


def take() -> BinaryIO:
    """In the child: the lifeline, moved away from standard input.

    On Windows, a library that looks at standard input as it loads would hang while another thread waits to read it.
    """
    pipe = os.fdopen(os.dup(0), "rb", buffering=0)
    disconnect(0)
    return pipe


def disconnect(descriptor: int) -> None:
    """Point a standard stream at the null device."""
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, descriptor)
    os.close(null)


def _exit() -> NoReturn:
    os._exit(1)


def watch(pipe: BinaryIO, *, told: Callable[[], None] = _exit, closed: Callable[[], None] = _exit) -> None:
    """In the child: from another thread, call `told` for each byte that the parent sends, and `closed` at the end."""

    def wait() -> None:
        with suppress(OSError):
            while pipe.read(1):
                told()
        closed()

    threading.Thread(target=wait, name="lifeline", daemon=True).start()
