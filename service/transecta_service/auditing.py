"""The audit log as people get it, from the API and from the shell."""

import codecs
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import orjson
import pandas as pd

from transecta.exports.text import write_csv
from transecta.tables import Table
from transecta_models import audit
from transecta_models.database import Database, Record
from transecta_workers.documents import Document

_BLOCK = 2000


class AuditEntry(Document):
    """One act."""

    number: int
    """It rises with each entry. All workspaces share one count, so a workspace's numbers have gaps."""
    created: datetime
    person: str | None
    """The name at the time; null in a service without keys or sign-in."""
    identity: str | None
    """What stays when the name changes: the provider's issuer and subject, or the id of the operator's key."""
    key: str | None
    """The id of the API key that was used."""
    action: audit.Action
    kind: str
    """`survey`, `layer`, `job`, `programme`, `edition`, `key` or `workspace`."""
    subject: str
    """The id of the thing."""
    name: str | None
    """What the thing was called at the time."""
    details: dict[str, Any]


def entry(row: Record) -> AuditEntry:
    """An entry from its row."""
    return AuditEntry(**{name: getattr(row, name) for name in AuditEntry.model_fields})


def as_csv(database: Database, workspace: str, selection: audit.Selection) -> Iterator[bytes]:
    """Every selected entry, newest first, in blocks. A spreadsheet takes none of the text for a formula."""
    yield codecs.BOM_UTF8 + ",".join(AuditEntry.model_fields).encode() + b"\r\n"
    while True:
        with database.reading() as connection:
            rows = audit.page(connection, workspace, selection, _BLOCK)
        if not rows:
            return
        cells = [entry(row).model_dump(mode="json") | {"details": orjson.dumps(row.details).decode()} for row in rows]
        yield write_csv(Table(pd.DataFrame(cells))).partition(b"\r\n")[2]
        selection = replace(selection, before=rows[-1].number)
