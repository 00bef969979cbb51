"""Workspaces and their API keys. A key is 256 random bits, so a plain SHA-256 of it is all that need be stored."""

import hashlib
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, func, insert, select, update

from transecta.errors import InputError
from transecta_models.database import Record
from transecta_models.errors import Conflict, NotFound
from transecta_models.schema import api_keys, now, workspaces


@dataclass(frozen=True)
class Person:
    """Who does something: the name and the id of their key. A service without keys knows neither."""

    name: str | None = None
    key: str | None = None


def create(connection: Connection, workspace: str, *, name: str = "", read_only: bool = False) -> tuple[str, str]:
    """Make a key, and its workspace if that is new. Returns its id and the key itself, which cannot be had again."""
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,62}", workspace):
        raise InputError(
            f"'{workspace}' cannot name a workspace.",
            "Use lower-case letters, digits, - and _.",
            code="setting-invalid",
        )
    if not connection.scalar(select(workspaces.c.id).where(workspaces.c.id == workspace)):
        connection.execute(insert(workspaces).values(id=workspace, created=now()))
    id = secrets.token_hex(4)
    key = f"tk_{id}_{secrets.token_urlsafe(32)}"
    values = {"workspace": workspace, "digest": _digest(key), "name": name, "read_only": read_only, "created": now()}
    connection.execute(insert(api_keys).values(id=id, **values))
    return id, key


def revoke(connection: Connection, id: str) -> None:
    """End a key. Its row stays, so revoking the last key does not open the service."""
    revoked = func.coalesce(api_keys.c.revoked, now())
    if not connection.execute(update(api_keys).where(api_keys.c.id == id).values(revoked=revoked)).rowcount:
        raise NotFound("key", id)


def find(connection: Connection, key: str) -> Record | None:
    """The row of a key that is in force."""
    query = select(api_keys).where(api_keys.c.digest == _digest(key), api_keys.c.revoked.is_(None))
    return connection.execute(query).first()


def listed(connection: Connection) -> Sequence[Record]:
    """Every key ever made."""
    return connection.execute(select(api_keys).order_by(api_keys.c.created)).all()


def any_made(connection: Connection) -> bool:
    """Whether a key was ever made. Until then the service is open, on loopback only."""
    return connection.scalar(select(api_keys.c.id).limit(1)) is not None


def lock_workspace(connection: Connection, workspace: str) -> None:
    """Lock a workspace until the transaction ends, so that its submissions and deletions run one at a time."""
    connection.execute(select(workspaces.c.id).where(workspaces.c.id == workspace).with_for_update(key_share=True))


def needs_independent_review(connection: Connection, workspace: str) -> bool:
    """Whether an edition must be approved by someone other than its author."""
    return bool(connection.scalar(select(workspaces.c.independent_review).filter_by(id=workspace)))


def set_independent_review(connection: Connection, workspace: str, required: bool) -> None:
    """Require that, or stop requiring it."""
    if required and not any_made(connection):
        raise Conflict("Without keys, the service cannot tell people apart. First make a key for each person.")
    if not connection.execute(update(workspaces).filter_by(id=workspace).values(independent_review=required)).rowcount:
        raise NotFound("workspace", workspace)


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
