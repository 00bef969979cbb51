"""The stored outputs of finished jobs."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, insert, select

from transecta.tables import Table
from transecta_models import archive, chunks
from transecta_models.chunks import Stored
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_models.schema import job_chunks, outputs


def add(connection: Connection, rows: list[dict[str, Any]]) -> None:
    """Store a job's outputs. Each row has the columns of the table, and the `content`."""
    for row in rows:
        connection.execute(insert(outputs).values({column.name: row[column.name] for column in outputs.c}))
        stored(row["job"], row["name"]).write(connection, row["content"])


def stored(job: str, name: str) -> Stored:
    """An output's bytes, to be measured or read in part. They are the file itself if its kind is `file`."""
    return Stored.of_job(job, f"output/{name}")


def listed(connection: Connection, job: str, *, with_sensitive: bool) -> Sequence[Record]:
    """What is known of a job's outputs, short of their content."""
    query = select(outputs).where(outputs.c.job == job)
    if not with_sensitive:
        query = query.where(~outputs.c.sensitive)
    return connection.execute(query.order_by(outputs.c.position)).all()


def load(connection: Connection, job: str, name: str) -> Any:
    """An output's table or figure, or the bytes of a file."""
    kind = connection.scalar(select(outputs.c.kind).filter_by(job=job, name=name))
    if kind is None:
        raise NotFound("output", name)
    content = stored(job, name).read(connection)
    return content if kind == "file" else archive.unpack(content, lambda other: load(connection, job, other))


def add_coarse(connection: Connection, job: str, name: str, cell: float, table: Table) -> None:
    """Store a grid as outsiders get it under this finest cell."""
    stored(job, _coarse(cell) + name).write(connection, archive.pack(table))


def load_coarse(connection: Connection, job: str, name: str, cell: float) -> Any:
    """That grid. It is not found if the finest cell has been changed meanwhile."""
    return archive.unpack(stored(job, _coarse(cell) + name).read(connection))


def coarse_names(connection: Connection, job: str, cell: float) -> list[str]:
    """The outputs that have such a grid."""
    prefix = stored(job, _coarse(cell)).name
    query = select(job_chunks.c.name).filter_by(owner=job, start=0).where(job_chunks.c.name.startswith(prefix))
    return [name.removeprefix(prefix) for name in connection.scalars(query)]


def remove_coarse(connection: Connection, job: str) -> None:
    """Delete a job's coarse grids."""
    chunks.remove_of_job(connection, job, "output/coarse/")


def _coarse(cell: float) -> str:
    return f"coarse/{float(cell)}/"
