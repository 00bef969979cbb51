"""Alembic migrations: the history of the stored format."""
