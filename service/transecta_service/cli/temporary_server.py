"""`python -m transecta_service.cli.temporary_server FOLDER WORKERS` is the process behind `temporary_service`.

When its lifeline closes it shuts down and removes the folder, since the command may have been killed.
"""

import os
import shutil
import signal
import sys
import time

from transecta_service.cli import main
from transecta_service.cli.temporary import signals_as_exits
from transecta_workers import lifeline

_LONGEST_SHUTDOWN = 30


def _shut_down() -> None:
    signal.raise_signal(signal.SIGTERM)
    time.sleep(_LONGEST_SHUTDOWN)
    os._exit(1)


if __name__ == "__main__":
    folder, workers = sys.argv[1:]
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # The command may have been started with this signal ignored.
    with signals_as_exits():
        try:
            lifeline.watch(lifeline.take(), closed=_shut_down)
            sys.argv[1:] = ["serve", "--port=0", f"--data-dir={folder}", f"--workers={workers}"]
            main()
        finally:
            shutil.rmtree(folder, ignore_errors=True)
