"""The tables. Any change here needs a migration; a test holds the two together."""

import secrets
from datetime import UTC, datetime
from typing import Any

from geoalchemy2 import Geometry
from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
)

DEFAULT_WORKSPACE = "default"


def now() -> datetime:
    """The time, in UTC."""
    return datetime.now(UTC)


def new_id() -> str:
    """An id that cannot be guessed."""
    return secrets.token_hex(12)


class Words(TypeDecorator[str]):
    """Text that may come from users. PostgreSQL cannot hold U+0000, so it becomes U+FFFD in both databases."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return None if value is None else value.replace("\0", "\ufffd").encode(errors="replace").decode()


class Moment(TypeDecorator[datetime]):
    """A time that is in UTC going in and coming out; SQLite keeps no zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def _column(name: str, kind: Any, *more: Any, null: bool = False, **options: Any) -> Column[Any]:
    return Column(name, kind, *more, nullable=null, **options)


def _part_of(name: str, owner: str, **options: Any) -> Column[Any]:
    return _column(name, Words, ForeignKey(f"{owner}.id", ondelete="CASCADE"), **options)


metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _series(name: str, *more: Column[Any]) -> Table:
    """A table of things that are numbered within a series, each with who made it, when and why."""
    return Table(
        name,
        metadata,
        _column("id", Words, primary_key=True),
        _part_of("workspace", "workspaces"),
        _column("series", Words),  # The id of the first version of the programme.
        _column("number", Integer),
        _column("created", Moment),
        *(_column(text, Words, null=True) for text in ("author", "previous", "reason", "idempotency_key")),
        _column("fingerprint", Words),
        *more,
        UniqueConstraint("series", "number"),
        UniqueConstraint("workspace", "idempotency_key"),
    )


def _chunks(name: str, owners: str) -> Table:
    return Table(
        name,
        metadata,
        _part_of("owner", owners, primary_key=True),
        _column("name", Words, primary_key=True),
        _column("start", BigInteger, primary_key=True),  # Where the chunk lies in its value.
        _column("total", BigInteger),  # The length of the whole value.
        _column("content", LargeBinary),
    )


workspaces = Table(
    "workspaces",
    metadata,
    _column("id", Words, primary_key=True),
    _column("created", Moment),
    _column("independent_review", Boolean, null=True),  # Whether an edition's author may not approve it.
)

api_keys = Table(
    "api_keys",
    metadata,
    _column("id", Words, primary_key=True),
    _part_of("workspace", "workspaces"),
    _column("digest", Words, unique=True),
    _column("name", Words),
    _column("read_only", Boolean),
    _column("created", Moment),
    _column("revoked", Moment, null=True),
    _column("roles", Words, null=True),  # With spaces between. Null in a key from before there were roles.
    _column("maker", Words, null=True),  # The admin who made it. Null if the operator did.
    _column("maker_identity", Words, null=True),
)

sessions = Table(
    "sessions",
    metadata,
    _column("digest", Words, primary_key=True),
    *(_column(text, Words) for text in ("name", "identity", "id_token")),
    _column("groups", JSON),
    _column("expires", Moment),
)

# Triggers refuse to change or delete a row. It refers to nothing, so that it outlasts what it describes.
audit_log = Table(
    "audit_log",
    metadata,
    _column("number", Integer, primary_key=True),
    _column("created", Moment),
    *(_column(text, Words) for text in ("workspace", "action", "kind", "subject")),
    *(_column(text, Words, null=True) for text in ("person", "identity", "key", "name")),
    _column("details", JSON),
    Index(None, "workspace", "number"),
)

uploads = Table(
    "uploads",
    metadata,
    _column("id", Words, primary_key=True),
    _part_of("workspace", "workspaces"),
    _column("kind", Words),
    _column("description", JSON),
    _column("created", Moment),
    _column("idempotency_key", Words, null=True),
    _column("fingerprint", Words),
    _column("author", Words, null=True),
    UniqueConstraint("workspace", "idempotency_key"),
    Index(None, "workspace", "kind", "created"),
)

upload_files = Table(
    "upload_files",
    metadata,
    _part_of("upload", "uploads", primary_key=True),
    _column("field", Words, primary_key=True),
    _column("name", Words),
)

# `content` is the survey or layer as read, packed by `archive`. `file/FIELD` is a file as it was sent.
upload_chunks = _chunks("upload_chunks", "uploads")

raster_tiles = Table(
    "raster_tiles",
    metadata,
    _part_of("owner", "uploads", primary_key=True),
    _column("tile_row", Integer, primary_key=True),
    _column("tile_column", Integer, primary_key=True),
    _column("content", LargeBinary),
)

jobs = Table(
    "jobs",
    metadata,
    _column("id", Words, primary_key=True),
    _part_of("workspace", "workspaces"),
    _column("process", Words),
    _column("status", Words, index=True),
    _column("progress", Integer),
    _column("message", Words),
    _column("failure", Words, null=True),  # The kind of failure, which sets the status of the results' reply.
    _column("published", Boolean),
    _column("created", Moment),
    _column("started", Moment, null=True),
    _column("finished", Moment, null=True),
    _column("updated", Moment),
    _column("pieces", Integer),
    _column("pieces_done", Integer),
    _column("seconds", Double),  # Worker time of the finished steps.
    _column("dispatched", Moment),  # When its last message was sent.
    _column("resends", Integer),  # Messages lost in a row.
    _column("idempotency_key", Words, null=True),
    _column("fingerprint", Words),
    _column("delivery", JSON),  # How the caller asked for the results: response, outputs, subscriber, base URL.
    _column("name", Words, null=True),
    _column("notes", Words, null=True),
    _column("finest_cell", Double, null=True),  # In metres: the smallest cell that outsiders see.
    _column("of_edition", Boolean, server_default=false()),
    UniqueConstraint("workspace", "idempotency_key"),
    Index(None, "workspace", "created"),
)

# `inputs`, `summary` and `headlines` are JSON. `piece/NUMBER` and `output/NAME` are packed by `archive`, unless a file.
# `output/coarse/METRES/NAME` is a grid as outsiders get it.
job_chunks = _chunks("job_chunks", "jobs")

job_inputs = Table(
    "job_inputs",
    metadata,
    _part_of("job", "jobs", primary_key=True),
    _column("needs", Words, primary_key=True, index=True),  # The id of an upload or of another job.
)

# An unfinished job's work: its pieces, numbered from 0, and then the step that makes the result.
steps = Table(
    "steps",
    metadata,
    _part_of("job", "jobs", primary_key=True),
    _column("number", Integer, primary_key=True, autoincrement=False),
    _column("state", Words),  # blocked, waiting, running, postponed or done
    _column("attempts", Integer),
    _column("worker", Words, null=True),
    _column("claimed", Moment, null=True),
    _column("heartbeat", Moment, null=True),
    Index(None, "state", "job", "number"),
)

# When a worker last took a step of a workspace's editions, and of its other jobs. It has no foreign key, so that a
# worker never waits for a request that has locked the workspace.
turns = Table(
    "turns",
    metadata,
    _column("workspace", Words, primary_key=True),
    _column("of_edition", Boolean, primary_key=True),
    _column("taken", Moment),
)

outputs = Table(
    "outputs",
    metadata,
    _part_of("job", "jobs", primary_key=True),
    _column("name", Words, primary_key=True),
    _column("position", Integer),
    _column("kind", Words),
    _column("title", Words),
    _column("description", Words),
    _column("formats", JSON),  # Extension to media type; the first is the default.
    _column("in_report", Boolean),
    _column("sensitive", Boolean),
)

collections = Table(
    "collections",
    metadata,
    _column("key", Integer, primary_key=True),
    _column("id", Words, null=True, unique=True),  # Null, and so unseen, until all its features are written.
    _part_of("workspace", "workspaces", index=True),
    _part_of("upload", "uploads", null=True, index=True),
    _part_of("job", "jobs", null=True, index=True),
    _column("sensitive", Boolean),
    _column("description", JSON),
    _column("same_as", Integer, null=True),  # The collection of an earlier version that holds the same features.
    _column("coarse_of", Words, null=True, index=True),  # The grid in whose place outsiders get this one.
    sqlite_autoincrement=True,
)

features = Table(
    "features",
    metadata,
    _column("collection", Integer, ForeignKey("collections.key", ondelete="CASCADE"), primary_key=True),
    _column("number", BigInteger, primary_key=True, autoincrement=False),
    # Longitude and latitude (SRID 4326), or plot coordinates (SRID 0). Plain WKB in SQLite.
    _column("geometry", LargeBinary().with_variant(Geometry(spatial_index=False), "postgresql"), null=True),
    *(_column(side, Double, null=True) for side in ("west", "south", "east", "north")),
    _column("properties", Text),  # JSON, kept as written so that 0.0 stays a float.
    Index("ix_features_geometry", "geometry", postgresql_using="gist", info={"dialect": "postgresql"}).ddl_if(
        dialect="postgresql"
    ),
    Index("ix_features_bounds", "collection", "south", "north", "west", "east", info={"dialect": "sqlite"}).ddl_if(
        dialect="sqlite"
    ),
)

callbacks = Table(
    "callbacks",
    metadata,
    _column("id", Words, primary_key=True),
    _part_of("job", "jobs", index=True),
    _column("event", Words),  # The status that it announces.
    _column("url", Words),
    _column("attempts", Integer),
    _column("due", Moment, index=True),
)

# A survey that was made from an earlier one. Its upload holds only the files that came with the change.
survey_versions = Table(
    "survey_versions",
    metadata,
    _part_of("id", "uploads", primary_key=True),
    _column("series", Words),  # The id of the first version.
    _column("number", Integer),
    _column("previous", Words),
    _column("base", Words, null=True),  # The version whose `content` its own is stored as a difference from.
    _column("reason", Words),
    _column("files", JSON),  # For each form field, the uploads that hold its parts, and their corrections.
    _column("changes", JSON),
    UniqueConstraint("series", "number"),
)

programmes = _series("programmes", _column("definition", JSON))

editions = _series("editions", _part_of("programme", "programmes"), _column("survey", Words), _column("left_out", JSON))

edition_runs = Table(
    "edition_runs",
    metadata,
    _part_of("edition", "editions", primary_key=True),
    _column("position", Integer, primary_key=True, autoincrement=False),
    _column("analysis", Words),
    _column("value", Words, null=True),
    _part_of("job", "jobs"),
    _column("sightings", Integer, null=True),
    _column("shared", Boolean),  # Whether it shares its detection function with other values.
)

edition_events = Table(
    "edition_events",
    metadata,
    _part_of("edition", "editions", primary_key=True),
    _column("number", Integer, primary_key=True, autoincrement=False),
    _column("kind", Words),
    _column("created", Moment),
    *(_column(text, Words, null=True) for text in ("author", "author_identity", "text", "idempotency_key")),
    _column("details", JSON),
)

# The jobs and uploads that an edition holds for good, once it has been published.
locks = Table(
    "locks", metadata, _column("id", Words, primary_key=True), _part_of("edition", "editions", primary_key=True)
)

# The catalogue. A run of an edition has a job and an edition, and an edition's own entry has no job.
publications = Table(
    "publications",
    metadata,
    _column("id", Words, primary_key=True),  # That of the job, or else of the edition.
    _part_of("job", "jobs", null=True),
    _part_of("edition", "editions", null=True),
    _column("created", Moment),
    _column("updated", Moment),
    _column("given", JSON),  # What was sent when the job was published by itself.
    _column("details", JSON),  # What readers are told.
    _column("words", Words),
    *(_column(day, Words, null=True) for day in ("first_day", "last_day")),
    *(_column(side, Double, null=True) for side in ("west", "south", "east", "north")),  # East may pass 180.
)
