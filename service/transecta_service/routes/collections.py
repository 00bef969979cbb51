"""OGC API - Features: each spatial input and result as a collection."""

from typing import Annotated, Any, Literal

import orjson
from fastapi import APIRouter, Query, Request, Response
from sqlalchemy import Connection

from transecta.exports.geojson import LOCAL_NOTE
from transecta_models import collections
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_service import features, openapi
from transecta_service.access import KEY_NEEDED, Anyone, Caller, backend_of
from transecta_service.links import Limit, Offset, Page, Paged, base_url
from transecta_service.parameters import BoxText, PeriodText, parse_box, parse_period
from transecta_service.problems import BadRequest, Unauthorised
from transecta_workers.documents import Document, Link

router = APIRouter(prefix="/collections", tags=["Collections"])
CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
_SCHEMA_TYPE = "application/schema+json"
_ITEM_PARAMETERS = ("bbox", "datetime", "limit", "offset", "f")


class Collection(Document):
    """A set of features of one geometry type."""

    id: str
    title: str
    description: str
    itemType: Literal["feature"] = "feature"
    extent: dict[str, Any] | None = None
    geometry_type: str | None = None
    n_features: int
    local: bool
    """Whether it is in plot coordinates rather than longitude and latitude."""
    links: list[Link]


class CollectionList(Document):
    """A page of collections."""

    collections: list[Collection]
    links: list[Link]


def _readable(connection: Connection, caller: Caller, id: str) -> Record:
    try:
        return collections.get(connection, caller.workspace, id)
    except NotFound:
        if caller.workspace is None:
            raise Unauthorised(KEY_NEEDED) from None
        raise


def _described(row: Record, base: str) -> Collection:
    about, address = row.description, f"{base}/collections/{row.id}"
    origin = f"From the job {row.job}." if row.job else f"From the upload {row.upload}."
    spatial = {"bbox": [about["extent"]]} | ({} if about["local"] else {"crs": CRS84})
    return Collection(
        id=row.id,
        title=about["title"],
        description=f"{origin} {LOCAL_NOTE}" if about["local"] else origin,
        extent={"spatial": spatial} if about["extent"] else None,
        geometry_type=about["geometry_type"],
        n_features=about["count"],
        local=about["local"],
        links=[
            Link(href=address, rel="self"),
            Link(href=f"{address}/items", rel="items", type=features.MEDIA_TYPE),
            Link(href=f"{address}/schema", rel="describedby", type=_SCHEMA_TYPE),
        ],
    )


@router.get("", response_model_exclude_none=True)
def list_collections(request: Request, caller: Anyone, page: Paged) -> CollectionList:
    """The workspace's collections, newest first; without a key, the published ones."""
    with backend_of(request).database.reading() as connection:
        rows, links = page.cut(collections.page(connection, caller.workspace, page.offset, page.limit + 1))
    return CollectionList(collections=[_described(row, base_url(request)) for row in rows], links=links)


@router.get("/{collectionId}", response_model_exclude_none=True)
def describe_collection(request: Request, caller: Anyone, collectionId: str) -> Collection:
    """A collection's title, extent and links."""
    with backend_of(request).database.reading() as connection:
        return _described(_readable(connection, caller, collectionId), base_url(request))


@router.get("/{collectionId}/schema", **openapi.json_content(_SCHEMA_TYPE))
def collection_schema(request: Request, caller: Anyone, collectionId: str) -> Response:
    """A JSON Schema of the features, from which GIS programs take the fields' types."""
    with backend_of(request).database.reading() as connection:
        about = _readable(connection, caller, collectionId).description
    # GDAL reads a field whose type is a list, such as ["number", "null"], as text.
    fields = {name: {"type": kind, "nullable": True} for name, kind in about["fields"].items()}
    for name in fields.keys() & about["units"].keys():
        fields[name]["x-ogc-unit"] = about["units"][name]
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": about["title"],
        "type": "object",
        "properties": {
            "type": {"const": "Feature"},
            "id": {"type": "integer"},
            "geometry": {"type": ["object", "null"], "properties": {"type": {"const": about["geometry_type"]}}},
            "properties": {"type": "object", "properties": fields},
        },
    }
    return Response(orjson.dumps(schema), media_type=_SCHEMA_TYPE)


@router.get("/{collectionId}/items", **openapi.json_content(features.MEDIA_TYPE))
def collection_items(
    request: Request,
    caller: Anyone,
    collectionId: str,
    bbox: BoxText = None,
    period: PeriodText = None,
    limit: Limit = 1000,
    offset: Offset = 0,
    f: Annotated[Literal["json", "geojson"], Query(description="The reply is GeoJSON either way.")] = "json",
) -> Response:
    """A page of features as GeoJSON. They have no time, so any `datetime` matches them all."""
    if unknown := [name for name in request.query_params if name not in _ITEM_PARAMETERS]:
        raise BadRequest("There is no such parameter.", f"Use {', '.join(_ITEM_PARAMETERS)}.", field=unknown[0][:80])
    parse_period(period)
    with backend_of(request).database.reading() as connection:
        collection = _readable(connection, caller, collectionId)
        return features.stream(connection, collection, Page.clamped(request, offset, limit), parse_box(bbox))


@router.get("/{collectionId}/items/{featureId}", **openapi.json_content(features.MEDIA_TYPE))
def collection_item(request: Request, caller: Anyone, collectionId: str, featureId: str) -> Response:
    """One feature. Ids count from 1."""
    with backend_of(request).database.reading() as connection:
        collection = _readable(connection, caller, collectionId)
        number = int(featureId) if featureId.isdecimal() and len(featureId) < 12 else 0
        if not 1 <= number <= collection.description["count"]:
            raise NotFound("feature", featureId)
        feature = orjson.loads(features.text(connection, collection, [number]))
    address = f"{base_url(request)}/collections/{collection.id}"
    links = [
        Link(href=f"{address}/items/{number}", rel="self", type=features.MEDIA_TYPE),
        Link(href=address, rel="collection"),
    ]
    feature["links"] = [link.model_dump(exclude_none=True) for link in links]
    return Response(orjson.dumps(feature), media_type=features.MEDIA_TYPE)
