"""Workspaces and their API keys. A key is 256 random bits, so a plain SHA-256 of it is all that need be stored."""

import hashlib
import re
import secrets
from collections.abc import Sequence

from sqlalchemy import Connection, insert, select, update
from sqlalchemy.dialects import postgresql, sqlite

from transecta.errors import InputError
from transecta_models import audit
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_models.people import OPERATOR, ROLES, WORKSPACE_NAME, Person, Role
from transecta_models.schema import api_keys, now, workspaces

READ_WRITE: tuple[Role, ...] = ("analyst", "reviewer")
"""The roles of a key that was given none, and of whoever uses a service without keys."""


def create(
    connection: Connection,
    workspace: str,
    *,
    name: str = "",
    read_only: bool = False,
    roles: Sequence[Role] = (),
    by: Person = OPERATOR,
) -> tuple[str, str]:
    """Make a key, and its workspace if that is new. Returns its id and the key itself, which cannot be had again."""
    add_workspace(connection, workspace)
    id = secrets.token_hex(4)
    key = f"tk_{id}_{secrets.token_urlsafe(32)}"
    given = ["viewer"] if read_only else [role for role in ROLES if role in (roles or READ_WRITE)]
    values = {"workspace": workspace, "digest": digest(key), "name": name, "created": now()}
    rights = {"read_only": given == ["viewer"], "roles": " ".join(given)}
    maker = {"maker": by.name, "maker_identity": by.identity} if by.identity else {}
    connection.execute(insert(api_keys).values(id=id, **values, **rights, **maker))
    audit.record(connection, workspace, by, "create", "key", id, roles=given)
    return id, key


def revoke(connection: Connection, id: str, workspace: str | None = None, by: Person = OPERATOR) -> None:
    """End a key, of `workspace` if that is given. Its row stays, so revoking the last one does not open the service."""
    row = connection.execute(select(api_keys).filter_by(id=id).with_for_update()).first()
    if row is None or workspace not in (None, row.workspace):
        raise NotFound("key", id)
    if row.revoked is None:
        connection.execute(update(api_keys).filter_by(id=id).values(revoked=now()))
        audit.record(connection, row.workspace, by, "revoke", "key", id)


def roles_of(key: Record) -> tuple[Role, ...]:
    """A key's roles. One from before there were roles has those that give it the rights it had."""
    return tuple(key.roles.split()) if key.roles else ("viewer",) if key.read_only else READ_WRITE


def holder(key: Record) -> Person:
    """Whom a key stands for. The name of one that an admin made says so, whatever the admin called it."""
    if key.maker_identity:
        return Person(f"{key.name} (a key made by {key.maker})", key.maker_identity, key.id)
    return Person(key.name or f"key {key.id}", key.id, key.id)


def find(connection: Connection, key: str) -> Record | None:
    """The row of a key that is in force."""
    query = select(api_keys).where(api_keys.c.digest == digest(key), api_keys.c.revoked.is_(None))
    return connection.execute(query).first()


def listed(connection: Connection, workspace: str | None = None) -> Sequence[Record]:
    """Every key ever made, or those of one workspace."""
    query = select(api_keys).order_by(api_keys.c.created)
    return connection.execute(query.filter_by(workspace=workspace) if workspace else query).all()


def any_made(connection: Connection) -> bool:
    """Whether a key was ever made. Until then a service without sign-in is open, on loopback only."""
    return connection.scalar(select(api_keys.c.id).limit(1)) is not None


def has_workspace(connection: Connection, workspace: str) -> bool:
    """Whether the store knows this workspace."""
    return connection.scalar(select(workspaces.c.id).filter_by(id=workspace)) is not None


def add_workspace(connection: Connection, workspace: str) -> None:
    """Make a workspace, unless it is there or somebody else makes it at the same moment."""
    if not re.fullmatch(WORKSPACE_NAME, workspace):
        remedy = "Use lower-case letters, digits, - and _."
        raise InputError(f"'{workspace}' cannot name a workspace.", remedy, code="setting-invalid")
    adding = sqlite.insert(workspaces) if connection.dialect.name == "sqlite" else postgresql.insert(workspaces)
    connection.execute(adding.values(id=workspace, created=now()).on_conflict_do_nothing())


def lock_workspace(connection: Connection, workspace: str) -> None:
    """Lock a workspace until the transaction ends, so that its submissions and deletions run one at a time."""
    connection.execute(select(workspaces.c.id).where(workspaces.c.id == workspace).with_for_update(key_share=True))


def needs_independent_review(connection: Connection, workspace: str) -> bool:
    """Whether an edition must be approved by someone other than its author."""
    return bool(connection.scalar(select(workspaces.c.independent_review).filter_by(id=workspace)))


def set_independent_review(connection: Connection, workspace: str, required: bool, by: Person = OPERATOR) -> None:
    """Require that, or stop requiring it."""
    if not connection.execute(update(workspaces).filter_by(id=workspace).values(independent_review=required)).rowcount:
        raise NotFound("workspace", workspace)
    audit.record(connection, workspace, by, "change", "workspace", workspace, independent_review=required)


def digest(key: str) -> str:
    """What is stored in place of a secret."""
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
