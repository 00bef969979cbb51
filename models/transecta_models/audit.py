"""The audit log. An entry is written in the transaction of its act, and the database refuses to change or delete it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection, insert, or_, select

from transecta_models.database import Record
from transecta_models.people import Person
from transecta_models.schema import api_keys, audit_log, editions, jobs, now, programmes, uploads

Action = Literal[
    "upload",
    "create",
    "run",
    "cancel",
    "change",
    "comment",
    "approve",
    "reject",
    "publish",
    "withdraw",
    "supersede",
    "delete",
    "revoke",
]


@dataclass(frozen=True)
class Selection:
    """Which entries are wanted. None means any."""

    person: str | None = None
    """A name, an identity or the id of a key."""
    action: str | None = None
    kind: str | None = None
    subject: str | None = None
    period: tuple[datetime | None, datetime | None] = (None, None)
    before: int | None = None
    """Only entries with a lower number."""


def record(
    connection: Connection, workspace: str, by: Person, action: Action, kind: str, subject: str, /, **details: Any
) -> None:
    """Add an entry about the thing of this `kind` whose id is `subject`.

    The entry keeps the name that the thing has now, so call this after making a thing and before deleting one.
    """
    who = {"person": by.name, "identity": by.identity, "key": by.key}
    what = {"action": action, "kind": kind, "subject": subject, "name": _name(connection, kind, subject)}
    given = {name: value for name, value in details.items() if value is not None}
    connection.execute(insert(audit_log).values(workspace=workspace, created=now(), details=given, **who, **what))


def page(connection: Connection, workspace: str, selection: Selection, limit: int) -> Sequence[Record]:
    """Entries of a workspace, newest first."""
    log, (start, end) = audit_log.c, selection.period
    same = {name: value for name in ("action", "kind", "subject") if (value := getattr(selection, name))}
    query = select(audit_log).filter_by(workspace=workspace, **same)
    if selection.person:
        query = query.where(or_(*(one == selection.person for one in (log.person, log.identity, log["key"]))))
    if start:
        query = query.where(log.created >= start)
    if end:
        query = query.where(log.created <= end)
    if selection.before is not None:
        query = query.where(log.number < selection.before)
    return connection.execute(query.order_by(log.number.desc()).limit(limit)).all()


def _name(connection: Connection, kind: str, id: str) -> str | None:
    if kind in ("survey", "layer"):
        return (connection.scalar(select(uploads.c.description).filter_by(id=id)) or {}).get("name")
    if kind == "programme":
        return (connection.scalar(select(programmes.c.definition).filter_by(id=id)) or {}).get("name")
    if kind == "job":
        row = connection.execute(select(jobs.c.name, jobs.c.process).filter_by(id=id)).first()
        return (row.name or row.process) if row else None
    if kind == "edition":
        row = connection.execute(select(editions.c.programme, editions.c.number).filter_by(id=id)).first()
        return f"{_name(connection, 'programme', row.programme)}, edition {row.number}" if row else None
    return connection.scalar(select(api_keys.c.name).filter_by(id=id)) if kind == "key" else id
