"""Bringing a store, empty or older, to the current format."""

from importlib import resources

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import func, select

from transecta.errors import TransectaError
from transecta_models.database import Database

_LOCK = 0x7472616E73


def upgrade(database: Database) -> None:
    """Run the migrations that the store lacks, in one transaction. Several processes may call this at once."""
    config = Config()
    config.set_main_option("script_location", str(resources.files("transecta_migrations")).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    with database.writing() as connection:
        if connection.dialect.name == "postgresql":
            connection.execute(select(func.pg_advisory_xact_lock(_LOCK)))
        current = MigrationContext.configure(connection).get_current_revision()
        if current is not None and current not in known:
            raise TransectaError(
                f"The store has format {current}, written by a newer Transecta. Upgrade this installation to open it."
            )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
