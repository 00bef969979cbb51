"""Streaming a collection as GeoJSON, a chunk at a time, so that memory stays flat whatever its size."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from fastapi.responses import StreamingResponse
from sqlalchemy import Connection

from transecta.exports import geojson
from transecta_models import collections
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_service.access import backend_of
from transecta_service.links import Page, base_url
from transecta_service.problems import BadRequest
from transecta_workers.documents import Link

MEDIA_TYPE = "application/geo+json"
_CHUNK = 2000


def text(connection: Connection, collection: Record, numbers: Sequence[int]) -> str:
    """These features, separated by commas."""
    rows = collections.read(connection, collection.key, numbers)
    if len(rows) != len(numbers):  # It was deleted meanwhile: a stream must break, not end as if it were whole.
        raise NotFound("collection", collection.id)
    _, blobs, properties = zip(*rows, strict=True)
    shapes = shapely.from_wkb(np.array(blobs, dtype=object))
    return geojson.features(numbers, shapes, properties, collection.description["geometry_type"])


def stream(connection: Connection, collection: Record, page: Page, box: collections.Box | None) -> StreamingResponse:
    """One page of the features that meet `box`."""
    matched: Sequence[int] = range(1, collection.description["count"] + 1)
    if box:
        matched = collections.numbers_in_boxes(connection, collection.key, _parts(box, collection.description["local"]))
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

    return StreamingResponse(body(), media_type=MEDIA_TYPE)


def _parts(box: collections.Box, local: bool) -> list[collections.Box]:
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
