"""Names and notes of jobs."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    """Add the two columns. Earlier jobs have neither."""
    for column in ("name", "notes"):
        op.add_column("jobs", sa.Column(column, sa.Text, nullable=True))
