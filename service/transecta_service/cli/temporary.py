"""An embedded service that lasts for one command, however that command ends."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from transecta.errors import TransectaError
from transecta_service.cli.administration import LISTENING
from transecta_workers import lifeline


@contextmanager
def temporary_service(workers: int) -> Iterator[str]:
    """Yields its URL. Of the user's settings only the limits apply: their own store is never touched."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if name.startswith(("TRANSECTA_MAX_", "TRANSECTA_WORKER_START")) or not name.startswith("TRANSECTA_")
    }
    own = {"LOG_LEVEL": "error", "SHUTDOWN_SECONDS": "0.1", "COMPILE_AT_START": "false"}
    environment = kept | {f"TRANSECTA_{name}": value for name, value in own.items()}
    with signals_as_exits(), tempfile.TemporaryDirectory(prefix="transecta-", ignore_cleanup_errors=True) as folder:
        server = lifeline.start(
            "transecta_service.cli.temporary_server",
            folder,
            str(workers),
            environment=environment,
            stdout=subprocess.PIPE,
        )
        try:
            assert server.stdout is not None
            line = server.stdout.readline().decode(errors="replace")
            if not line.startswith(LISTENING):
                raise TransectaError("The embedded service did not start.")
            yield line.removeprefix(LISTENING).strip()
        finally:
            lifeline.release(server)


@contextmanager
def signals_as_exits() -> Iterator[None]:
    """So that `kill` or a closed terminal ends the service and removes its copy of the data."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    fatal = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, lambda received, frame: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
