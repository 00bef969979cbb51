"""The thread that keeps a claim alive, records progress, and learns of a cancellation."""

import logging
import os
import threading
import time
from typing import Self

from transecta_models import jobs, steps
from transecta_models.database import UNAVAILABLE, Database

INTERVAL = 0.4
GRACE_SECONDS = 15
log = logging.getLogger(__name__)


class Heartbeat:
    """Runs for the enclosed block. `report` is the computation's progress callback; it never touches the database."""

    def __init__(self, database: Database, claim: steps.Claim) -> None:
        self._database, self._claim = database, claim
        self._latest: tuple[float, str] | None = None
        self._lost = False
        self._ended = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self._ended.set()

    def report(self, fraction: float, message: str) -> None:
        """Note the progress, or raise `ClaimLost` if the work is no longer wanted."""
        if self._lost:
            raise steps.ClaimLost
        self._latest = (fraction, message)

    def _beat(self) -> None:
        while not self._ended.wait(INTERVAL):
            try:
                self._record()
            except UNAVAILABLE:
                time.sleep(1)
            except steps.ClaimLost:
                self._lost = True
                if not self._ended.wait(GRACE_SECONDS):
                    log.warning("a cancelled step did not stop, so its worker does")
                    os._exit(1)

    def _record(self) -> None:
        with self._database.writing() as connection:
            job = steps.hold(connection, self._claim)
            if self._latest and not self._claim.is_piece:
                fraction, message = self._latest
                start = steps.PIECES_SHARE if job.pieces else 0
                percent = int(start + (99 - start) * min(fraction, 1)) if fraction > 0 else start
                jobs.change(connection, job.id, progress=max(job.progress, percent), message=message)
