"""Versions of surveys, programmes, their editions, the record of what was done with each, and sign-in.

Nothing that an earlier format holds is moved or rewritten.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_MOMENT = sa.DateTime(timezone=True)


def _table(
    name: str, columns: dict[str, Any], key: list[str], owners: dict[str, str], *unique: list[str], null: str = ""
) -> None:
    op.create_table(
        name,
        *(sa.Column(one, kind, nullable=one in null.split(), autoincrement=False) for one, kind in columns.items()),
        sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"),
        *(
            sa.ForeignKeyConstraint([one], [f"{owner}.id"], name=f"fk_{name}_{one}", ondelete="CASCADE")
            for one, owner in owners.items()
        ),
        *(sa.UniqueConstraint(*some, name=f"uq_{name}_{'_'.join(some)}") for some in unique),
    )


def _texts(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), sa.Text)


def _add_access() -> None:
    for name in ("roles", "maker", "maker_identity"):
        op.add_column("api_keys", sa.Column(name, sa.Text, nullable=True))
    _table(
        "sessions", _texts("digest name identity id_token") | {"groups": sa.JSON, "expires": _MOMENT}, ["digest"], {}
    )
    op.create_table(
        "audit_log",
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("created", _MOMENT, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("workspace", "action", "kind", "subject")),
        *(sa.Column(name, sa.Text, nullable=True) for name in ("person", "identity", "key", "name")),
        sa.Column("details", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("number", name="pk_audit_log"),
    )
    op.create_index("ix_audit_log_workspace_number", "audit_log", ["workspace", "number"])
    refusal = "'The audit log cannot be changed.'"
    if op.get_bind().dialect.name == "sqlite":
        for act in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER audit_log_no_{act} BEFORE {act} ON audit_log BEGIN SELECT RAISE(ABORT, {refusal}); END"
            )
    else:
        op.execute(
            "CREATE OR REPLACE FUNCTION audit_log_refuse() RETURNS trigger LANGUAGE plpgsql "
            f"AS $$ BEGIN RAISE EXCEPTION {refusal}; END $$"
        )
        op.execute(
            "CREATE TRIGGER audit_log_unchanged BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_log "
            "FOR EACH STATEMENT EXECUTE FUNCTION audit_log_refuse()"
        )


def upgrade() -> None:
    """Make the new tables and columns."""
    _add_access()
    op.add_column("workspaces", sa.Column("independent_review", sa.Boolean, nullable=True))
    op.add_column("uploads", sa.Column("author", sa.Text, nullable=True))
    op.add_column("collections", sa.Column("same_as", sa.Integer, nullable=True))
    op.add_column("jobs", sa.Column("of_edition", sa.Boolean, nullable=False, server_default=sa.false()))
    _table("turns", {"workspace": sa.Text, "of_edition": sa.Boolean, "taken": _MOMENT}, ["workspace", "of_edition"], {})
    _table(
        "survey_versions",
        _texts("id series previous base reason") | {"number": sa.Integer, "files": sa.JSON, "changes": sa.JSON},
        ["id"],
        {"id": "uploads"},
        ["series", "number"],
        null="base",
    )
    made = {"number": sa.Integer, "created": _MOMENT} | _texts("author previous reason idempotency_key fingerprint")
    _table(
        "programmes",
        _texts("id workspace series") | made | {"definition": sa.JSON},
        ["id"],
        {"workspace": "workspaces"},
        ["series", "number"],
        ["workspace", "idempotency_key"],
        null="author previous reason idempotency_key",
    )
    _table(
        "editions",
        _texts("id workspace series programme survey") | made | {"left_out": sa.JSON},
        ["id"],
        {"workspace": "workspaces", "programme": "programmes"},
        ["series", "number"],
        ["workspace", "idempotency_key"],
        null="author previous reason idempotency_key",
    )
    _table(
        "edition_runs",
        _texts("edition analysis value job") | {"position": sa.Integer, "sightings": sa.Integer, "shared": sa.Boolean},
        ["edition", "position"],
        {"edition": "editions", "job": "jobs"},
        null="value sightings",
    )
    _table(
        "edition_events",
        _texts("edition kind author author_identity text idempotency_key")
        | {"number": sa.Integer, "created": _MOMENT, "details": sa.JSON},
        ["edition", "number"],
        {"edition": "editions"},
        null="author author_identity text idempotency_key",
    )
    _table("locks", _texts("id edition"), ["id", "edition"], {"edition": "editions"})
    op.add_column("jobs", sa.Column("finest_cell", sa.Double, nullable=True))
    op.add_column("collections", sa.Column("coarse_of", sa.Text, nullable=True))
    op.create_index("ix_collections_coarse_of", "collections", ["coarse_of"])
    _table(
        "publications",
        _texts("id job edition words first_day last_day")
        | {"created": _MOMENT, "updated": _MOMENT, "given": sa.JSON, "details": sa.JSON}
        | dict.fromkeys(["west", "south", "east", "north"], sa.Double),
        ["id"],
        {"job": "jobs", "edition": "editions"},
        null="job edition first_day last_day west south east north",
    )
