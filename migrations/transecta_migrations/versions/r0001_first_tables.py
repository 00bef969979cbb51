"""The first tables, and the default workspace."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry

revision = "0001"
down_revision = None

TIME = sa.DateTime(timezone=True)


def _table(name: str, key: list[str], columns: dict[str, Any], owners: dict[str, str], **options: Any) -> sa.Table:
    """A name ending in "?" may be null. Rows go when their owner does."""
    return op.create_table(
        name,
        *(sa.Column(column.rstrip("?"), kind, nullable=column.endswith("?")) for column, kind in columns.items()),
        sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"),
        *(
            sa.ForeignKeyConstraint([column], [owner], name=f"fk_{name}_{column}", ondelete="CASCADE")
            for column, owner in owners.items()
        ),
        *(sa.UniqueConstraint(*names, name=f"uq_{name}_{'_'.join(names)}") for names in options.pop("unique", [])),
        **options,
    )


def _index(table: str, *columns: str) -> None:
    op.create_index(f"ix_{table}_{'_'.join(columns)}", table, list(columns))


def upgrade() -> None:
    """Create everything."""
    postgis = op.get_bind().dialect.name == "postgresql"
    if postgis:
        op.execute("CREATE EXTENSION IF NOT EXISTS postgis")
    text, number, flag, blob = sa.Text, sa.Integer, sa.Boolean, sa.LargeBinary
    in_workspace, in_job = {"workspace": "workspaces.id"}, {"job": "jobs.id"}
    columns: dict[str, Any]

    workspaces = _table("workspaces", ["id"], {"id": text, "created": TIME}, {})
    op.bulk_insert(workspaces, [{"id": "default", "created": datetime.now(UTC)}])

    columns = {"id": text, "workspace": text, "digest": text, "name": text, "read_only": flag}
    _table("api_keys", ["id"], columns | {"created": TIME, "revoked?": TIME}, in_workspace, unique=[["digest"]])

    columns = {"id": text, "workspace": text, "kind": text, "description": sa.JSON, "created": TIME}
    columns |= {"idempotency_key?": text, "fingerprint": text, "content": blob}
    _table("uploads", ["id"], columns, in_workspace, unique=[["workspace", "idempotency_key"]])
    _index("uploads", "workspace", "kind", "created")
    columns = {"upload": text, "field": text, "name": text, "content": blob}
    _table("upload_files", ["upload", "field"], columns, {"upload": "uploads.id"})

    columns = {"id": text, "workspace": text, "process": text, "status": text, "progress": number, "message": text}
    columns |= {"failure?": text, "published": flag, "created": TIME, "started?": TIME, "finished?": TIME}
    columns |= {"updated": TIME, "pieces": number, "pieces_done": number, "seconds": sa.Double, "dispatched": TIME}
    columns |= {"resends": number, "idempotency_key?": text, "fingerprint": text}
    columns |= {"delivery": sa.JSON, "inputs": sa.JSON, "summary?": sa.JSON}
    _table("jobs", ["id"], columns, in_workspace, unique=[["workspace", "idempotency_key"]])
    _index("jobs", "status")
    _index("jobs", "workspace", "created")
    _table("job_inputs", ["job", "needs"], {"job": text, "needs": text}, in_job)
    _index("job_inputs", "needs")

    columns = {"job": text, "number": number, "state": text, "attempts": number, "worker?": text}
    _table("steps", ["job", "number"], columns | {"claimed?": TIME, "heartbeat?": TIME, "result?": blob}, in_job)
    _index("steps", "state", "job", "number")

    columns = {"job": text, "name": text, "position": number, "kind": text, "title": text, "description": text}
    columns |= {"formats": sa.JSON}
    _table("outputs", ["job", "name"], columns | {"in_report": flag, "sensitive": flag, "content": blob}, in_job)

    columns = {"key": number, "id?": text, "workspace": text, "upload?": text, "job?": text, "sensitive": flag}
    owners = in_workspace | in_job | {"upload": "uploads.id"}
    _table(
        "collections", ["key"], columns | {"description": sa.JSON}, owners, unique=[["id"]], sqlite_autoincrement=True
    )
    for owner in owners:
        _index("collections", owner)

    columns = {"collection": number, "number": sa.BigInteger}
    columns |= {"geometry?": Geometry(spatial_index=False) if postgis else blob}
    columns |= dict.fromkeys(("west?", "south?", "east?", "north?"), sa.Double) | {"properties": text}
    _table("features", ["collection", "number"], columns, {"collection": "collections.key"})
    if postgis:
        op.create_index("ix_features_geometry", "features", ["geometry"], postgresql_using="gist")
    else:
        op.create_index("ix_features_bounds", "features", ["collection", "south", "north", "west", "east"])

    columns = {"id": text, "job": text, "event": text, "url": text, "attempts": number, "due": TIME}
    _table("callbacks", ["id"], columns, in_job)
    _index("callbacks", "job")
    _index("callbacks", "due")
