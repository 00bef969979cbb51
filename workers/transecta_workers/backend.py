"""What the API and the workers share, and nothing else: the settings, the database, its room and the queue."""

from dataclasses import dataclass
from typing import Self

from sqlalchemy import URL

from transecta_models.database import Database
from transecta_models.room import Room
from transecta_workers.queue import JobQueue
from transecta_workers.settings import Settings


@dataclass(frozen=True)
class Backend:
    """The handles that one process holds. Making them connects to nothing."""

    settings: Settings
    database: Database
    queue: JobQueue
    room: Room

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """The backend that the settings name: by default SQLite and a folder queue in the data folder."""
        embedded = URL.create("sqlite", database=str(settings.data_dir.resolve() / "transecta.sqlite"))
        database = Database(settings.database_url or embedded, settings.max_store_bytes)
        return cls(settings, database, JobQueue(settings), Room(database, settings.resend_seconds))
