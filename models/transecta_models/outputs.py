"""The stored outputs of finished jobs."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, insert, select

from transecta_models import archive
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_models.schema import outputs


def add(connection: Connection, rows: list[dict[str, Any]]) -> None:
    """Store a job's outputs."""
    for row in rows:
        connection.execute(insert(outputs).values(row))


def listed(connection: Connection, job: str, *, with_sensitive: bool) -> Sequence[Record]:
    """What is known of a job's outputs, short of their content."""
    query = select(*(column for column in outputs.c if column.name != "content")).where(outputs.c.job == job)
    if not with_sensitive:
        query = query.where(~outputs.c.sensitive)
    return connection.execute(query.order_by(outputs.c.position)).all()


def load(connection: Connection, job: str, name: str) -> Any:
    """An output's table or figure, or the bytes of a file."""
    row = connection.execute(select(outputs.c.kind, outputs.c.content).filter_by(job=job, name=name)).first()
    if row is None:
        raise NotFound("output", name)
    if row.kind == "file":
        return row.content
    return archive.unpack(row.content, lambda other: load(connection, job, other))
