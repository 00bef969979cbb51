"""Whether the store has room for more, and the errors that say that it has none."""

import errno
import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

import psycopg
from sqlalchemy import exc

from transecta.errors import TransectaError
from transecta_models.database import UNAVAILABLE, Database

RESERVE_BYTES = 64 << 20
"""What is left free, or a fifth of a small disk. Deleting from SQLite needs some room too."""
_FULL_DISK = {errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC)}
# PostgreSQL cannot tell how full its disk is. A temporary table takes real space, and is not written to its log.
_TRIAL = "CREATE TEMPORARY TABLE room ON COMMIT DROP AS SELECT repeat('x', 1000) FROM generate_series(1, 2000)"


class StoreFull(TransectaError):
    """There is no room for new work."""

    def __init__(self, *ignored: object) -> None:
        super().__init__(
            "The service's disk is full, or its store has reached TRANSECTA_MAX_STORE_BYTES. Nothing new can be "
            "stored. Accepted jobs are kept, and go on when there is room. Delete results or uploads that are no "
            "longer needed, or tell the service's operator."
        )


def is_full(error: BaseException) -> bool:
    """Whether an error means that a disk is full."""
    cause = getattr(error, "orig", error)
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorcode", None) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE)
    if isinstance(cause, OSError):
        return cause.errno in _FULL_DISK
    return isinstance(cause, StoreFull | psycopg.errors.DiskFull)


class Room:
    """Looks at the store's free space. PostgreSQL's answer stands for some seconds, since asking takes a write."""

    def __init__(self, database: Database, seconds: float) -> None:
        self._database, self._seconds = database, seconds
        self._is_left, self._until = True, 0.0

    def is_left(self, needed: int = 0) -> bool:
        """Whether there is room for new work. In SQLite, so many more bytes must fit as well."""
        try:
            return self._in_sqlite(needed) if self._database.engine.name == "sqlite" else self._in_postgresql()
        except UNAVAILABLE as error:
            if not is_full(error):
                raise
            self._is_left, self._until = False, time.monotonic() + self._seconds
            return False

    def require(self, needed: int = 0) -> None:
        """Refuse new work if there is none."""
        if not self.is_left(needed):
            raise StoreFull

    def _in_postgresql(self) -> bool:
        if time.monotonic() >= self._until:
            with suppress(exc.ProgrammingError), self._database.writing() as connection:  # It may not be allowed.
                connection.exec_driver_sql(_TRIAL)
            self._is_left, self._until = True, time.monotonic() + self._seconds
        return self._is_left

    def _in_sqlite(self, needed: int) -> bool:
        path, limit = Path(self._database.engine.url.database or ""), self._database.max_bytes
        disk = shutil.disk_usage(path.parent)
        reserve = min(RESERVE_BYTES, disk.total // 5)
        if disk.free >= reserve + 2 * needed and limit is None:
            return True
        if disk.free < reserve:  # A write that failed leaves the log as large as it had grown.
            with suppress(sqlite3.Error), closing(sqlite3.connect(path, timeout=0)) as store:
                store.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            disk = shutil.disk_usage(path.parent)
        with self._database.reading() as connection:
            size, pages, unused = (
                connection.exec_driver_sql(f"PRAGMA {name}").scalar_one()
                for name in ("page_size", "page_count", "freelist_count")
            )
        # The pages of what was deleted are used again, but every change passes through the log, which is on the disk.
        on_disk = disk.free + unused * size >= reserve + 2 * needed and disk.free >= reserve / 4 + needed
        return bool(on_disk and (limit is None or limit - (pages - unused) * size >= min(RESERVE_BYTES, limit // 20)))
