"""Reading a value of format 1 in pieces, however large it is, and moving it to chunks."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, text

CHUNK_BYTES = 1 << 20
PIECE_BYTES = 16 << 20
"""What is read at once. PostgreSQL unpacks a compressed value from its start for every piece, so pieces are large."""


@dataclass(frozen=True)
class Column:
    """A column of bytes or of JSON."""

    table: str
    name: str
    is_json: bool = False

    def open(self, connection: Connection, where: str, key: Mapping[str, Any]) -> io.BufferedReader:
        """The value of the one row that the SQL condition `where` picks, as a file."""
        return io.BufferedReader(_Value(connection, self, f"FROM {self.table} WHERE {where}", key), PIECE_BYTES)

    def move(self, connection: Connection, target: str, owner: str, name: str) -> None:
        """Copy every value to the table of chunks `target`, and empty it here so that its space can be used again."""
        value = self.as_bytes(connection)
        insert = f"INSERT INTO {target} (owner, name, start, total, content)"
        small = f"SELECT {owner}, {name}, 0, length({value}), {value} FROM {self.table} WHERE length({value}) <= :most"
        connection.execute(text(f"{insert} {small}"), {"most": CHUNK_BYTES})
        large = f"SELECT {owner}, {name}, length({value}) FROM {self.table} WHERE length({value}) > :most"
        where = f"{owner} = :owner AND {name} = :name"
        empty = f"UPDATE {self.table} SET {self.name} = " + ("'0'" if self.is_json else "''")
        for found in connection.execute(text(large), {"most": CHUNK_BYTES}).all():
            row = dict(zip(("owner", "name", "total"), found, strict=True))
            with self.open(connection, where, row) as file:
                for start in range(0, row["total"], CHUNK_BYTES):
                    chunk = row | {"start": start, "content": file.read(CHUNK_BYTES)}
                    connection.execute(text(f"{insert} VALUES (:owner, :name, :start, :total, :content)"), chunk)
            connection.execute(text(f"{empty} WHERE {where}"), row)
        connection.execute(text(empty))

    def as_bytes(self, connection: Connection) -> str:
        """The SQL for the value as bytes."""
        if not self.is_json:
            return self.name
        if connection.dialect.name == "sqlite":
            return f"CAST({self.name} AS BLOB)"
        return f"convert_to(CAST({self.name} AS TEXT), 'UTF8')"


class _Value(io.RawIOBase):
    def __init__(self, connection: Connection, column: Column, source: str, key: Mapping[str, Any]) -> None:
        self.connection, self.column, self.source, self.key, self.position = connection, column, source, key, 0
        self.size: int = self._select(f"length({column.as_bytes(connection)})")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.position = max(offset + (0, self.position, self.size)[whence], 0)
        return self.position

    def readinto(self, buffer: Any) -> int:
        count = max(min(len(buffer), PIECE_BYTES, self.size - self.position), 0)
        if count:
            buffer[:count] = self._piece(count)
            self.position += count
        return count

    def _piece(self, count: int) -> bytes:
        if self.connection.dialect.name == "postgresql":
            value = self.column.as_bytes(self.connection)
            return bytes(self._select(f"substring({value} FROM {self.position + 1} FOR {count})"))
        driver: Any = self.connection.connection.driver_connection  # SQLite's substr would load the whole value.
        with driver.blobopen(self.column.table, self.column.name, self._select("rowid"), readonly=True) as blob:
            blob.seek(self.position)
            return bytes(blob.read(count))

    def _select(self, what: str) -> Any:
        return self.connection.execute(text(f"SELECT {what} {self.source}"), self.key).scalar_one()
