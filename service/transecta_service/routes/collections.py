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
from transecta_service.parameters import STRICT, BoxText, PeriodText, parse_box, parse_period
from transecta_service.problems import BadRequest, Unauthorised
from transecta_workers.documents import Document, Link

router = APIRouter(prefix="/collections", tags=["Collections"])
_SCHEMA_TYPE = "application/schema+json"
_OWN_CRS = "Only the collection's own coordinate system is accepted."


class Collection(Document):
    """A set of features of one geometry type."""

    id: str
    title: str
    description: str
    itemType: Literal["feature"] = "feature"
    extent: dict[str, Any] | None = None
    crs: list[str] | None = None
    """Only for plot coordinates: OGC's name for them. Without it, the system is CRS84."""
    storageCrs: str | None = None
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
    crs = features.crs_of(row)
    return Collection(
        id=row.id,
        title=about["title"],
        description=f"{origin} {LOCAL_NOTE}" if about["local"] else origin,
        extent={"spatial": {"bbox": [about["extent"]], "crs": crs}} if about["extent"] else None,
        crs=[crs] if about["local"] else None,
        storageCrs=crs if about["local"] else None,
        geometry_type=about["geometry_type"],
        n_features=about["count"],
        local=about["local"],
        links=[
            Link(href=address, rel="self"),
            Link(href=f"{address}/items", rel="items", type=features.MEDIA_TYPE),
            # GDAL 3.6 knows only the second spelling.
            *(Link(href=f"{address}/schema", rel=rel, type=_SCHEMA_TYPE) for rel in ("describedby", "describedBy")),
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
        schema = features.schema(_readable(connection, caller, collectionId))
    return Response(orjson.dumps(schema), media_type=_SCHEMA_TYPE)


@router.get("/{collectionId}/items", dependencies=[STRICT], **openapi.json_content(features.MEDIA_TYPE))
def collection_items(
    request: Request,
    caller: Anyone,
    collectionId: str,
    bbox: BoxText = None,
    period: PeriodText = None,
    limit: Limit = 1000,
    offset: Offset = 0,
    f: Annotated[Literal["json", "geojson"], Query(description="The reply is GeoJSON either way.")] = "json",
    crs: Annotated[str | None, Query(description=_OWN_CRS)] = None,
    bbox_crs: Annotated[str | None, Query(alias="bbox-crs", description=_OWN_CRS)] = None,
) -> Response:
    """A page of features as GeoJSON. They have no time, so any `datetime` matches them all."""
    parse_period(period)
    with backend_of(request).database.reading() as connection:
        collection = _readable(connection, caller, collectionId)
        own = features.crs_of(collection)
        for name, asked in (("crs", crs), ("bbox-crs", bbox_crs)):
            if asked not in (None, own):
                raise BadRequest("The collection is served in one coordinate system only.", f"Use {own}.", field=name)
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
    if collection.description["local"]:
        feature["coordinates_note"] = LOCAL_NOTE
    return Response(orjson.dumps(feature), headers=features.headers(collection), media_type=features.MEDIA_TYPE)
