"""An embedded service that lasts for one command."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from transecta.errors import TransectaError
from transecta_service.cli.administration import LISTENING


@contextmanager
def temporary_service(workers: int) -> Iterator[str]:
    """Yields its URL. Of the user's settings only the limits apply: their own store is never touched."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if name.startswith("TRANSECTA_MAX_") or not name.startswith("TRANSECTA_")
    }
    environment = kept | {"TRANSECTA_LOG_LEVEL": "error", "TRANSECTA_SHUTDOWN_SECONDS": "0.1"}
    with signals_as_exits(), tempfile.TemporaryDirectory(prefix="transecta-") as folder:
        command = [
            sys.executable,
            "-P",
            "-m",
            "transecta_service",
            "serve",
            "--port=0",
            f"--data-dir={folder}",
            f"--workers={workers}",
        ]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout is not None
                line = server.stdout.readline()
                if not line.startswith(LISTENING):
                    raise TransectaError("The embedded service did not start.")
                yield line.removeprefix(LISTENING).strip()
            finally:
                server.terminate()
                server.wait()  # After Ctrl-C, Popen would not, and the service would write to its folder again.


@contextmanager
def signals_as_exits() -> Iterator[None]:
    """So that `kill` or a closed terminal ends the service and removes its copy of the data."""
    fatal = [number for number in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, lambda received, frame: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
