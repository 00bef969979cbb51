"""Callbacks that are owed. One stays in the table until it is delivered or given up."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, delete, select, update

from transecta_models.database import Record
from transecta_models.schema import callbacks, jobs, now


def due(connection: Connection) -> Sequence[Record]:
    """The callbacks to try now, oldest first, each with its job's workspace."""
    query = select(callbacks, jobs.c.workspace).join(jobs).where(callbacks.c.due <= now())
    return connection.execute(query.order_by(callbacks.c.due).limit(20)).all()


def begin_attempt(connection: Connection, callback: Record, next_try: datetime) -> bool:
    """Book the next try before making this one; false if another process got there first."""
    statement = update(callbacks).filter_by(id=callback.id, attempts=callback.attempts)
    return bool(connection.execute(statement.values(attempts=callback.attempts + 1, due=next_try)).rowcount)


def remove(connection: Connection, id: str) -> None:
    """Forget a callback."""
    connection.execute(delete(callbacks).where(callbacks.c.id == id))
