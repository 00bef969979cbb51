"""Programmes. A change makes a new row that points to the old one, and the first one's id names their series."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from sqlalchemy import Connection, delete, exists, insert, select

from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_models.idempotency import Attempt
from transecta_models.schema import new_id, now, programmes


def add(
    connection: Connection,
    definition: dict[str, Any],
    attempt: Attempt,
    *,
    author: str | None,
    reason: str | None,
    previous: Record | None,
) -> str:
    """Store a programme, or the next version of `previous`."""
    id = new_id()
    place = {"series": previous.series, "number": previous.number + 1, "previous": previous.id} if previous else {}
    made = {"series": id, "number": 1, "created": now(), "author": author, "reason": reason} | place
    connection.execute(insert(programmes).values(id=id, definition=definition, **made, **asdict(attempt)))
    return id


def get(connection: Connection, workspace: str, id: str) -> Record:
    """One version of a programme of this workspace."""
    row = connection.execute(select(programmes).filter_by(id=id, workspace=workspace)).first()
    if row is None:
        raise NotFound("programme", id)
    return row


def history(connection: Connection, workspace: str, id: str) -> Sequence[Record]:
    """Every version of a programme, oldest first."""
    query = select(programmes).filter_by(series=get(connection, workspace, id).series)
    return connection.execute(query.order_by(programmes.c.number)).all()


def page(connection: Connection, workspace: str, offset: int, limit: int) -> Sequence[Record]:
    """The newest version of each of a workspace's programmes, the latest first."""
    later = programmes.alias()
    query = (
        select(programmes).filter_by(workspace=workspace).where(~exists().where(later.c.previous == programmes.c.id))
    )
    return connection.execute(query.order_by(programmes.c.created.desc()).offset(offset).limit(limit)).all()


def remove(connection: Connection, series: str) -> None:
    """Delete every version of a programme. Its editions must have been removed."""
    connection.execute(delete(programmes).filter_by(series=series))


def series_of(connection: Connection, id: str) -> str:
    """The id of the first version of a programme of any workspace. An id that is not known is given back."""
    return connection.scalar(select(programmes.c.series).filter_by(id=id)) or id
