"""Collections: tables with geometry, stored one feature to a row in longitude and latitude."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from sqlalchemy import (
    ColumnElement,
    Connection,
    LargeBinary,
    Select,
    and_,
    delete,
    false,
    func,
    insert,
    or_,
    select,
    update,
)

from transecta.exports import geojson
from transecta.tables import Table
from transecta_models.chunks import require_one_row
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_models.schema import collections, features, jobs, outputs, publications

Box = tuple[float, float, float, float]
CHUNK = 10_000
_KNOWN_AS: ColumnElement[str] = func.coalesce(collections.c.coarse_of, collections.c.id)
_COLUMNS = "collection, number, geometry, west, south, east, north, properties"


def collection_id(owner: str, name: str) -> str:
    """The id of an upload's or a job's collection."""
    return f"{owner}-{name}"


class Writer:
    """Writes a table chunk by chunk. Nobody sees it before `reveal`, so each chunk may have its own transaction."""

    def __init__(self, connection: Connection, table: Table, title: str, **columns: Any) -> None:
        assert table.frame is not None
        self.table, self.title, self.frame = table, title, table.frame
        self.postgis = connection.dialect.name == "postgresql"
        self.key = connection.scalar(insert(collections).values(description={}, **columns).returning(collections.c.key))
        self.type_ids: set[int] = set()
        self.bounds: list[Sequence[float]] = []

    def chunks(self) -> Iterator[list[tuple[Any, ...]]]:
        """The rows to write. Making them needs no connection."""
        for start in range(0, len(self.table), CHUNK):
            rows = slice(start, start + CHUNK)
            shapes = geojson.published(self.table.geometries(rows), self.frame)
            bounds = shapely.bounds(shapes)
            placed = ~np.isnan(bounds[:, 0])
            if placed.any():
                self.type_ids.update(np.unique(shapely.get_type_id(shapes[placed])).tolist())
                self.bounds.append([*bounds[placed, :2].min(axis=0), *bounds[placed, 2:].max(axis=0)])
            if self.postgis and not self.frame.is_local:
                shapes = shapely.set_srid(shapes, 4326)
            wkb = shapely.to_wkb(shapes, include_srid=self.postgis)
            sides = np.where(placed[:, None], bounds.astype(object), np.array(None)).tolist()
            parts = list(zip(wkb, sides, geojson.properties(self.table.data.iloc[rows]), strict=True))
            largest = max(len(blob or b"") + len(text) for blob, _, text in parts)
            require_one_row(largest, "One feature", "Simplify its shape, or split it into several features.")
            yield [(self.key, start + at, blob, *box, text) for at, (blob, box, text) in enumerate(parts, 1)]

    def write(self, connection: Connection, chunk: list[tuple[Any, ...]]) -> None:
        """Store one chunk in bulk."""
        if not self.postgis:
            connection.exec_driver_sql(f"INSERT INTO features ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)", chunk)
            return
        driver: Any = connection.connection.driver_connection
        # The binary form of a PostGIS geometry is its extended WKB.
        with driver.cursor() as cursor, cursor.copy(f"COPY features ({_COLUMNS}) FROM STDIN (FORMAT BINARY)") as copy:
            copy.set_types(["int4", "int8", "bytea", "float8", "float8", "float8", "float8", "text"])
            for row in chunk:
                copy.write_row(row)

    def reveal(self, connection: Connection, id: str) -> None:
        """Give the finished collection its id and description."""
        bounds = np.array(self.bounds)
        description = {
            "title": self.title,
            "count": len(self.table),
            "local": self.frame.is_local,
            "geometry_type": geojson.common_type(self.type_ids),
            "extent": [*bounds[:, :2].min(axis=0).tolist(), *bounds[:, 2:].max(axis=0).tolist()]
            if self.bounds
            else None,
            "fields": geojson.field_types(self.table.data),
            "long_integers": geojson.long_integers(self.table.data),
            "units": dict(self.table.units),
        }
        connection.execute(update(collections).filter_by(key=self.key).values(id=id, description=description))


def shorten_drafts(connection: Connection, job: str) -> bool:
    """Delete a few of the features that a job has not revealed, and say whether there were any.

    On a disk that is nearly full, SQLite has no room to delete them all in one transaction.
    """
    for key in connection.scalars(select(collections.c.key).filter_by(job=job, id=None)).all():
        if last := connection.scalar(select(func.max(features.c.number)).filter_by(collection=key)):
            connection.execute(delete(features).filter_by(collection=key).where(features.c.number > last - 1000))
            return True
    return False


def share(connection: Connection, earlier: str, id: str, **columns: Any) -> None:
    """Give a version of a survey the features of an earlier version's collection, which cannot be deleted before it."""
    row = connection.execute(select(collections).filter_by(id=earlier)).one()
    same = {"description": row.description, "same_as": features_key(row)}
    connection.execute(insert(collections).values(id=id, **same, **columns))


def features_key(collection: Record) -> int:
    """The key under which a collection's features are stored."""
    return int(collection.same_as or collection.key)


def add_coarse(connection: Connection, job: Record, output: str, title: str, table: Table) -> None:
    """Store the collection that outsiders get in the place of a job's grid."""
    id = collection_id(job.id, output)
    writer = Writer(connection, table, title, workspace=job.workspace, job=job.id, sensitive=False, coarse_of=id)
    for chunk in writer.chunks():
        writer.write(connection, chunk)
    writer.reveal(connection, f"{id}/coarse")


def remove_coarse(connection: Connection, job: str) -> None:
    """Delete those of a job."""
    connection.execute(delete(collections).where(collections.c.job == job, collections.c.coarse_of.is_not(None)))


def get(connection: Connection, workspace: str | None, id: str) -> Record:
    """A collection of this workspace, or else one that is published."""
    own = and_(collections.c.id == id, collections.c.coarse_of.is_(None))
    query = _described().where(or_(own, collections.c.coarse_of == id))
    query = query.where(or_(_owned(workspace), _published()))
    row = connection.execute(query.order_by(collections.c.key)).first()  # A grid is older than its coarse copy.
    if row is None:
        raise NotFound("collection", id)
    return row


def page(connection: Connection, workspace: str | None, offset: int, limit: int) -> Sequence[Record]:
    """A workspace's collections, or without one the published collections; newest first."""
    query = _described().where(_owned(workspace) if workspace else _published())
    return connection.execute(query.order_by(collections.c.key.desc()).offset(offset).limit(limit)).all()


def of_published_job(connection: Connection, job: str) -> Sequence[Record]:
    """The collections of a job that outsiders see."""
    query = _described().where(collections.c.job == job, _published())
    return connection.execute(query.order_by(outputs.c.position)).all()


def is_grid(collection: Record) -> bool:
    """Whether its features are the cells of a grid."""
    return "tif" in (collection.formats or ())


def title(collection: Record) -> str:
    """Its title, which begins with that of its publication if it has one."""
    if collection.publication:
        return f"{collection.publication['title']}: {collection.output_title}"
    return str(collection.description["title"])


def numbers_in_boxes(connection: Connection, key: int, boxes: Sequence[Box]) -> Sequence[int]:
    """The features that meet any of these boxes, and those without geometry, as OGC API - Features asks; in order."""
    meets = or_(*(_meets(connection, box) for box in boxes))
    indexed = features.c.geometry if connection.dialect.name == "postgresql" else features.c.south
    numbers = select(features.c.number).where(features.c.collection == key)
    return sorted(connection.scalars(numbers.where(meets).union_all(numbers.where(indexed.is_(None)))))


def read(connection: Connection, key: int, numbers: Sequence[int]) -> Sequence[Record]:
    """The number, WKB and properties of these features."""
    number = features.c.number
    wkb: Any = features.c.geometry
    if connection.dialect.name == "postgresql":
        wkb = func.ST_AsBinary(wkb, type_=LargeBinary)
    query = select(number, wkb, features.c.properties).where(features.c.collection == key, _among(numbers))
    return connection.execute(query.order_by(number)).all()


def properties(connection: Connection, key: int, numbers: Sequence[int]) -> Sequence[Record]:
    """The number and properties of these features."""
    query = select(features.c.number, features.c.properties).where(features.c.collection == key, _among(numbers))
    return connection.execute(query.order_by(features.c.number)).all()


def _among(numbers: Sequence[int]) -> ColumnElement[bool]:
    number = features.c.number
    return number.between(numbers[0], numbers[-1]) if isinstance(numbers, range) else number.in_(numbers)


def _meets(connection: Connection, box: Box) -> ColumnElement[bool]:
    west, south, east, north = box
    row = features.c
    if connection.dialect.name == "postgresql":
        # ST_Intersects refuses mixed SRIDs, and the planner may try it on other collections' rows first.
        # ST_Envelope makes a box without area a line or a point: as a polygon it is invalid, and misses shapes.
        envelope = func.ST_Envelope(func.ST_MakeEnvelope(*box))
        near: Any = row.geometry.op("&&", is_comparison=True)(envelope)
        exact: Any = func.ST_Intersects(func.ST_SetSRID(row.geometry, 0), envelope)
    else:
        near = and_(row.south <= north, row.north >= south, row.west <= east, row.east >= west)
        exact = func.intersects_box(row.geometry, *box)
    return and_(near, or_(and_(row.south >= south, row.north <= north, row.west >= west, row.east <= east), exact))


def _described() -> Select[Any]:
    """The finished collections, each with its output and its publication where it has them."""
    own = (column for column in collections.c if column.name != "id")
    output = outputs.c.name.label("output"), outputs.c.title.label("output_title"), outputs.c.formats
    joined = (
        collections.outerjoin(jobs, jobs.c.id == collections.c.job)
        .outerjoin(outputs, and_(outputs.c.job == jobs.c.id, outputs.c.job + "-" + outputs.c.name == _KNOWN_AS))
        .outerjoin(publications, and_(publications.c.id == jobs.c.id, jobs.c.published))
    )
    query = select(*own, _KNOWN_AS.label("id"), *output, publications.c.details.label("publication"))
    return query.select_from(joined).where(collections.c.id.is_not(None))


def _owned(workspace: str | None) -> ColumnElement[bool]:
    return and_(collections.c.workspace == workspace, collections.c.coarse_of.is_(None)) if workspace else false()


def _published() -> ColumnElement[bool]:
    """Under a finest cell, nothing is published but the coarse grids."""
    is_fit = or_(jobs.c.finest_cell.is_(None), collections.c.coarse_of.is_not(None))
    return and_(~collections.c.sensitive, jobs.c.published, is_fit)
