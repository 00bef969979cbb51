"""The sessions of people who have signed in on the web page. As with keys, only a digest of the secret is stored."""

import secrets
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import Connection, delete, insert, select

from transecta_models.database import Record
from transecta_models.keys import digest
from transecta_models.people import Person
from transecta_models.schema import now, sessions


def start(connection: Connection, person: Person, groups: Sequence[str], id_token: str, lasting: timedelta) -> str:
    """Begin a session and return its secret. Those that have run out are cleared away."""
    secret = secrets.token_urlsafe(32)
    connection.execute(delete(sessions).where(sessions.c.expires <= now()))
    who = {"name": person.name, "identity": person.identity, "groups": list(groups), "id_token": id_token}
    connection.execute(insert(sessions).values(digest=digest(secret), expires=now() + lasting, **who))
    return secret


def find(connection: Connection, secret: str) -> Record | None:
    """The row of a session that is in force."""
    return connection.execute(
        select(sessions).filter_by(digest=digest(secret)).where(sessions.c.expires > now())
    ).first()


def end(connection: Connection, secret: str) -> str | None:
    """End a session, and return the ID token that it began with."""
    return connection.scalar(delete(sessions).filter_by(digest=digest(secret)).returning(sessions.c.id_token))


def end_all(connection: Connection) -> int:
    """End every session, and return how many there were."""
    return connection.execute(delete(sessions)).rowcount
