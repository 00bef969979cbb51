"""Large values in chunks, rasters in tiles, and the names and notes of jobs.

This runs in the caller's one transaction, so an interrupted upgrade leaves the store as it was.
"""

import sqlalchemy as sa
from alembic import op

from transecta_migrations.format_2.rasters import cut_into_tiles
from transecta_migrations.format_2.values import Column

revision = "0002"
down_revision = "0001"

MOVED = (
    (Column("uploads", "content"), "upload_chunks", "id", "'content'"),
    (Column("upload_files", "content"), "upload_chunks", "upload", "'file/' || field"),
    (Column("jobs", "inputs", is_json=True), "job_chunks", "id", "'inputs'"),
    (Column("jobs", "summary", is_json=True), "job_chunks", "id", "'summary'"),
    (Column("steps", "result"), "job_chunks", "job", "'piece/' || CAST(number AS TEXT)"),
    (Column("outputs", "content"), "job_chunks", "job", "'output/' || name"),
)
"""Each column, the table that its values go to, and the SQL that gives a value's owner and name there."""


def _table(name: str, owners: str, key: dict[str, type], others: dict[str, type]) -> None:
    columns = {"owner": sa.Text, **key, **others, "content": sa.LargeBinary}
    op.create_table(
        name,
        *(sa.Column(column, kind, nullable=False) for column, kind in columns.items()),
        sa.PrimaryKeyConstraint("owner", *key, name=f"pk_{name}"),
        sa.ForeignKeyConstraint(["owner"], [f"{owners}.id"], name=f"fk_{name}_owner", ondelete="CASCADE"),
    )


def upgrade() -> None:
    """Make the new tables, move the values to them, and drop the columns that held the values."""
    connection = op.get_bind()
    if connection.dialect.name == "postgresql":  # What an old process wrote meanwhile would be dropped uncopied.
        op.execute("LOCK TABLE uploads, upload_files, jobs, steps, outputs IN ACCESS EXCLUSIVE MODE")
    for name, owners in (("upload_chunks", "uploads"), ("job_chunks", "jobs")):
        _table(name, owners, {"name": sa.Text, "start": sa.BigInteger}, {"total": sa.BigInteger})
    _table("raster_tiles", "uploads", {"tile_row": sa.Integer, "tile_column": sa.Integer}, {})
    cut_into_tiles(connection)
    for column, target, owner, name in MOVED:
        column.move(connection, target, owner, name)
        op.execute(f"ALTER TABLE {column.table} DROP COLUMN {column.name}")
    for name in ("name", "notes"):
        op.add_column("jobs", sa.Column(name, sa.Text, nullable=True))
