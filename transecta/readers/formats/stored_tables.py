"""A table of a file that has several, before it is read."""

from collections.abc import Callable
from dataclasses import dataclass

from transecta.errors import InputError
from transecta.readers.findings import Findings
from transecta.readers.sheet import Sheet

_MOST_LOOKED_AT = 250_000


@dataclass(frozen=True)
class StoredTable:
    """One of a file's tables. Its cells are checked against the limits and loaded only when it is read."""

    rows: int
    headers: tuple[str, ...]
    read: Callable[[], Sheet]
    shape: str | None = None
    """`points`, `lines` or `polygons`, where it has shapes of one kind."""

    def __str__(self) -> str:
        return f"{self.rows:,} {(self.shape or 'rows').removesuffix('s' if self.rows == 1 else '')}"


def quiet_look(table: StoredTable, findings: Findings) -> Sheet | None:
    """A table that may not be used, so that nothing about it is reported. None if it cannot be read, or is vast."""
    problems, warnings = list(findings.problems), list(findings.warnings)
    try:
        return table.read() if table.rows <= _MOST_LOOKED_AT and table.shape in (None, "points") else None
    except InputError:
        return None
    finally:
        findings.problems[:], findings.warnings[:] = problems, warnings
