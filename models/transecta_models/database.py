"""The connection to PostGIS or SQLite, and transactions on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import orjson
import psycopg
import shapely
from sqlalchemy import URL, Connection, Row, create_engine, event, exc, make_url

UNAVAILABLE = (
    exc.OperationalError,
    exc.InterfaceError,
    exc.TimeoutError,
    psycopg.OperationalError,
    psycopg.errors.IdleInTransactionSessionTimeout,
)
"""The errors that mean "try again later" rather than a fault in what was asked."""

Record = Row[*tuple[Any, ...]]
"""A row of any query."""

# A machine that dies closes no connection, and by TCP's defaults the other end waits two hours, keeping its locks.
_KEEPALIVES = {"keepalives_idle": 15, "keepalives_interval": 5, "keepalives_count": 3}
_UNACKNOWLEDGED = {"tcp_user_timeout": 60_000}
# Behind a pooler such as PgBouncer each transaction may run in another session, so no statement is kept in one.
_POSTGRESQL = {"connect_timeout": 5, "prepare_threshold": None} | _KEEPALIVES | _UNACKNOWLEDGED


class Database:
    """A pool of connections. `reading` and `writing` are the only ways to one."""

    def __init__(self, url: str | URL, max_bytes: int | None = None) -> None:
        """`max_bytes` limits the size of a SQLite file."""
        self.max_bytes = max_bytes
        address = make_url(url)
        embedded = address.get_backend_name() == "sqlite"
        self.engine = create_engine(
            address if embedded else address.set(drivername="postgresql+psycopg"),
            connect_args={"timeout": 120} if embedded else _POSTGRESQL,
            pool_pre_ping=not embedded,
            pool_size=10,
            max_overflow=20,
            hide_parameters=True,
            json_serializer=lambda value: orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY).decode(),
            json_deserializer=orjson.loads,
        )
        event.listen(self.engine, "connect", _configure_sqlite if embedded else _configure_postgresql)
        if embedded and max_bytes:
            event.listen(self.engine, "connect", partial(_limit_sqlite, max_bytes))

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection for queries. It never waits for a writer."""
        with self.engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction, committed if the block ends normally.

        SQLite has no row locks, so its one write lock is taken at the start and stands in for `FOR UPDATE`.
        """
        try:
            with self.engine.begin() as connection:
                if connection.dialect.name == "sqlite":
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
        except exc.InternalError as error:
            if isinstance(error.orig, UNAVAILABLE):  # The server ended a transaction that had fallen silent.
                raise error.orig from None
            raise

    def close(self) -> None:
        """Close the pool's connections."""
        self.engine.dispose()


def _configure_postgresql(connection: Any, record: Any) -> None:
    """A pooler shows itself by a made-up process id. Its sessions are shared with others, so they are left alone."""
    if connection.execute("SELECT pg_backend_pid()").fetchone()[0] == connection.info.backend_pid:
        settings = {f"tcp_{name}": value for name, value in _KEEPALIVES.items()} | _UNACKNOWLEDGED
        connection.execute("; ".join(f"SET {name} = {value}" for name, value in settings.items()))
    connection.commit()


def _configure_sqlite(connection: Any, record: Any) -> None:
    connection.isolation_level = None
    for setting in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "journal_size_limit = 67108864"):
        connection.execute(f"PRAGMA {setting}")
    connection.create_function("intersects_box", 5, _intersects_box, deterministic=True)


def _limit_sqlite(max_bytes: int, connection: Any, record: Any) -> None:
    (page_size,) = connection.execute("PRAGMA page_size").fetchone()
    connection.execute(f"PRAGMA max_page_count = {max(max_bytes // page_size, 1)}")


def _intersects_box(wkb: bytes, west: float, south: float, east: float, north: float) -> bool:
    return bool(
        shapely.intersects(shapely.from_wkb(wkb), shapely.envelope(shapely.multipoints([(west, south), (east, north)])))
    )
