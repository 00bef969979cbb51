"""Bytes of any length, kept in chunks: uploaded files, surveys and layers, and the documents and outputs of jobs.

PostgreSQL sends a value as text of twice its length and cannot send more than 1 GB, so one value of 512 MB could be
neither read nor backed up. A value is written once, in one transaction, and is never changed.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Self

from sqlalchemy import ColumnElement, Connection, Table, and_, delete, func, insert, select

from transecta.errors import InputError
from transecta_models.database import Database
from transecta_models.errors import NotFound
from transecta_models.schema import job_chunks, upload_chunks

CHUNK_BYTES = 1 << 20
CHUNKS_AT_ONCE = 4
ROW_BYTES = 400_000_000
"""The most that a row which is not kept in chunks may hold."""


@dataclass(frozen=True)
class Stored:
    """One named value of an upload or of a job. Reading one that is not there raises `NotFound`."""

    table: Table
    owner: str
    name: str

    @classmethod
    def of_upload(cls, id: str, name: str) -> Self:
        """A value that is deleted with its upload."""
        return cls(upload_chunks, id, name)

    @classmethod
    def of_job(cls, id: str, name: str) -> Self:
        """A value that belongs to a job."""
        return cls(job_chunks, id, name)

    def write(self, connection: Connection, content: bytes) -> None:
        """Store it. An empty value has one empty chunk."""
        about = {"owner": self.owner, "name": self.name, "total": len(content)}
        for start in range(0, len(content) or 1, CHUNK_BYTES):
            chunk = content[start : start + CHUNK_BYTES]
            connection.execute(insert(self.table), about | {"start": start, "content": chunk})

    def size(self, connection: Connection) -> int:
        """Its length in bytes."""
        total: int | None = connection.scalar(select(self.table.c.total).where(self._rows(), self.table.c.start == 0))
        if total is None:
            raise self._missing()
        return total

    def read(self, connection: Connection, start: int = 0, stop: int | None = None) -> bytes:
        """Its bytes, or those from `start` up to but not including `stop`. Only the chunks that hold them are read."""
        blocks, more = [], True
        while more:
            block, more = self._block(connection, start, stop)
            blocks.append(block)
            start += len(block)
        return b"".join(blocks)

    def blocks(self, database: Database, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        """The same bytes, a few megabytes at a time. No connection is held between them, so a reader may be slow."""
        more = True
        while more:
            with database.reading() as connection:
                block, more = self._block(connection, start, stop)
            yield block
            start += len(block)

    def _block(self, connection: Connection, start: int, stop: int | None) -> tuple[bytes, bool]:
        """Some bytes from `start` on, and whether more follow before `stop`."""
        row = self.table.c
        query = select(row.start, row.total, row.content).where(self._rows())
        if start:
            holding = select(func.max(row.start)).where(self._rows(), row.start <= start).correlate(None)
            query = query.where(row.start >= holding.scalar_subquery())
        if stop is not None:
            query = query.where(row.start <= max(start, stop - 1))
        found = connection.execute(query.order_by(row.start).limit(CHUNKS_AT_ONCE)).all()
        if not found:
            raise self._missing()
        first, end = found[0].start, found[0].total if stop is None else min(stop, found[0].total)
        joined = b"".join(chunk.content for chunk in found)
        block = joined[start - first : max(end - first, 0)]
        if first + len(joined) != found[-1].start + len(found[-1].content) or (start < end and not block):
            raise RuntimeError(f"The store lacks a chunk of '{self.name}' of {self.owner}.")
        return block, start + len(block) < end

    def _rows(self) -> ColumnElement[bool]:
        return and_(self.table.c.owner == self.owner, self.table.c.name == self.name)

    def _missing(self) -> NotFound:
        return NotFound("upload" if self.table is upload_chunks else "result of the job", self.owner)


def read_of_jobs(connection: Connection, ids: Collection[str], name: str) -> dict[str, bytes]:
    """The value with this name of each of these jobs that has one, in one query."""
    row, found = job_chunks.c, dict[str, bytes]()
    query = select(row.owner, row.content).where(row.owner.in_(ids), row.name == name).order_by(row.owner, row.start)
    for owner, content in connection.execute(query) if ids else ():
        found[owner] = found.get(owner, b"") + content
    return found


def remove_of_job(connection: Connection, id: str, prefix: str) -> None:
    """Delete a job's values whose names start with `prefix`."""
    connection.execute(delete(job_chunks).where(job_chunks.c.owner == id, job_chunks.c.name.startswith(prefix)))


def require_one_row(size: int, what: str, remedy: str) -> None:
    """Refuse what must lie in one row, such as a feature, if PostgreSQL could not back that row up."""
    if size > ROW_BYTES:
        raise InputError(
            f"{what} takes {size:,} bytes, and at most {ROW_BYTES:,} can be stored.", remedy, code="past-limit"
        )
