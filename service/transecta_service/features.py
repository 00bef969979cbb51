"""A collection as GeoJSON, with its schema. It is streamed, so that memory stays flat whatever its size."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import orjson
import shapely
from fastapi.responses import StreamingResponse
from sqlalchemy import Connection

from transecta.exports import geojson
from transecta_models import collections
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_service.access import backend_of
from transecta_service.conditions import Condition
from transecta_service.links import Page, base_url
from transecta_service.middleware import is_head
from transecta_service.problems import BadRequest
from transecta_workers.documents import Link

MEDIA_TYPE = "application/geo+json"
CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
PLOT_CRS = "http://www.opengis.net/def/crs/OGC/0/Engineering2D"
"""OGC's name for plane coordinates that have no known place on the Earth."""
_CHUNK = 2000


def crs_of(collection: Record) -> str:
    """The coordinate system that a collection is served in."""
    return PLOT_CRS if collection.description["local"] else CRS84


def headers(collection: Record) -> dict[str, str]:
    """The header that names the coordinate system of a reply with features."""
    return {"Content-Crs": f"<{crs_of(collection)}>"}


def text(connection: Connection, collection: Record, numbers: Sequence[int]) -> str:
    """These features, separated by commas."""
    rows = collections.read(connection, collections.features_key(collection), numbers)
    if len(rows) != len(numbers):  # It was deleted meanwhile: a stream must break, not end as if it were whole.
        raise NotFound("collection", collection.id)
    _, blobs, properties = zip(*rows, strict=True)
    if next(iter(collection.description["fields"]), None) == "id":
        properties = tuple(map(_id_last, properties))
    shapes = shapely.from_wkb(np.array(blobs, dtype=object))
    return geojson.features(numbers, shapes, properties, collection.description["geometry_type"])


def stream(
    connection: Connection,
    collection: Record,
    page: Page,
    box: collections.Box | None,
    conditions: Sequence[Condition] = (),
) -> StreamingResponse:
    """One page of the features that meet all the conditions, and that meet `box` or have no geometry."""
    matched: Sequence[int] = range(1, collection.description["count"] + 1)
    if box:
        matched = collections.numbers_in_boxes(
            connection, collections.features_key(collection), box_parts(box, collection.description["local"])
        )
    if conditions:
        matched = list(_meeting(connection, collections.features_key(collection), matched, conditions))
    shown = matched[page.offset : page.offset + page.limit]
    links = page.links(page.offset + page.limit < len(matched), MEDIA_TYPE)
    links.append(Link(href=f"{base_url(page.request)}/collections/{collection.id}", rel="collection"))
    members = {"numberMatched": len(matched), "numberReturned": len(shown), "units": collection.description["units"]}
    database = backend_of(page.request).database

    def body() -> Iterator[bytes]:
        yield geojson.opening(
            collection.description["local"], **members, links=[link.model_dump(exclude_none=True) for link in links]
        )
        for start in range(0, len(shown), _CHUNK):
            with database.reading() as own:
                chunk = text(own, collection, shown[start : start + _CHUNK])
            yield (f",{chunk}" if start else chunk).encode()
        yield b"]}"

    return StreamingResponse(
        () if is_head(page.request) else body(), headers=headers(collection), media_type=MEDIA_TYPE
    )


def schema(collection: Record) -> dict[str, Any]:
    """The JSON Schema of a feature."""
    about = collection.description
    # GDAL reads a field whose type is a list, such as ["number", "null"], as text.
    fields = {name: {"type": kind, "nullable": True} for name, kind in about["fields"].items()}
    for name in fields.keys() & about["units"].keys():
        fields[name]["x-ogc-unit"] = about["units"][name]
    properties: dict[str, Any] = {"type": "object", "properties": fields}
    # Where there is an `allOf`, GDAL reads that instead, and finds the fields that it lacks in the first features.
    # It would split a name at a slash, double a lone `id`, and round long integers unless they are read as text.
    safe = {name: field for name, field in fields.items() if "/" not in name and list(fields) != ["id"]}
    safe |= {name: {"type": ["integer", "null"]} for name in about.get("long_integers", ()) if name in safe}
    if safe != fields:
        properties["allOf"] = [{"type": "object", "properties": safe}]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": collections.title(collection),
        "type": "object",
        "properties": {
            "type": {"const": "Feature"},
            "id": {"type": "integer"},
            "geometry": {"type": ["object", "null"], "properties": {"type": {"const": about["geometry_type"]}}},
            "properties": properties,
        },
    }


def _meeting(
    connection: Connection, key: int, numbers: Sequence[int], conditions: Sequence[Condition]
) -> Iterator[int]:
    for start in range(0, len(numbers), _CHUNK):
        for number, stored in collections.properties(connection, key, numbers[start : start + _CHUNK]):
            properties = orjson.loads(stored)
            if all(one.holds(properties) for one in conditions):
                yield number


def _id_last(properties: str) -> str:
    """GDAL takes a leading `id` for the feature's own, and adds it to the schema's columns a second time."""
    values = orjson.loads(properties)
    values["id"] = values.pop("id")
    return orjson.dumps(values).decode()


def box_parts(box: collections.Box, local: bool) -> list[collections.Box]:
    """A box as those on either side of the antimeridian. It crosses if west > east, or, as web maps do, passes ±180."""
    west, south, east, north = box
    if local:
        if west > east:
            raise BadRequest(
                "In plot coordinates, west cannot exceed east.", "Give west,south,east,north.", field="bbox"
            )
        return [box]
    if east - west >= 360:
        return [(-180.0, south, 180.0, north)]
    west, east = (side if abs(side) <= 180 else (side + 180) % 360 - 180 for side in (west, east))
    if west <= east:
        return [(west, south, east, north)]
    return [(west, south, 180.0, north), (-180.0, south, east, north)]
