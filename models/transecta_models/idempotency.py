"""Recognising a request that was sent before."""

from dataclasses import dataclass

from sqlalchemy import Connection, Table, select

from transecta_models.errors import Conflict


@dataclass(frozen=True)
class Attempt:
    """A request that creates something: who sent it, its `Idempotency-Key` if any, and a digest of its content."""

    workspace: str
    idempotency_key: str | None
    fingerprint: str

    def earlier(self, connection: Connection, table: Table) -> str | None:
        """The id of what this key already created in `table`."""
        if self.idempotency_key is None:
            return None
        query = select(table.c.id, table.c.fingerprint).where(
            table.c.workspace == self.workspace, table.c.idempotency_key == self.idempotency_key
        )
        row = connection.execute(query).first()
        if row and row.fingerprint != self.fingerprint:
            raise Conflict("This Idempotency-Key was already used for a different request. Use a new key.")
        return row.id if row else None
