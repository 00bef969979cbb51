"""OGC API - Features: each spatial input and result as a collection."""

from typing import Annotated, Any, Literal

import orjson
from fastapi import APIRouter, Query, Request, Response
from sqlalchemy import Connection

from transecta.exports.geojson import LOCAL_NOTE
from transecta_models import collections, publications
from transecta_models.database import Record
from transecta_models.errors import NotFound
from transecta_service import features, openapi
from transecta_service.access import Anyone, backend_of
from transecta_service.conditions import conditions
from transecta_service.links import Limit, Offset, Page, Paged, base_url
from transecta_service.parameters import BoxText, PeriodText, parse_box, parse_period
from transecta_service.problems import BadRequest
from transecta_service.publishing import finding
from transecta_workers.documents import OGC_REL, Document, Link

router = APIRouter(prefix="/collections", tags=["Collections"])
_SCHEMA_TYPE = "application/schema+json"
_OWN_CRS = "Only the collection's own coordinate system is accepted."


class Collection(Document):
    """A set of features of one geometry type."""

    id: str
    title: str
    description: str
    type: Literal["Collection"] | None = None
    """Only the catalogue has it, as OGC API - Records asks."""
    itemType: Literal["feature", "record"] = "feature"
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


def catalogue(connection: Connection, base: str) -> Collection:
    """The collection whose items are the records of what is published."""
    address = f"{base}/collections/catalogue"
    return Collection(
        id="catalogue",
        title="Catalogue",
        description="The results and editions that have been published.",
        type="Collection",
        itemType="record",
        n_features=publications.search(connection, publications.Search(), 0, 0)[1],
        local=False,
        links=[Link(href=address, rel="self"), Link(href=f"{address}/items", rel="items", type=features.MEDIA_TYPE)],
    )


def _described(row: Record, base: str) -> Collection:
    about, address = row.description, f"{base}/collections/{row.id}"
    origin = f"From the job {row.job}." if row.job else f"From the upload {row.upload}."
    origin = (row.publication and row.publication["description"]) or origin
    crs = features.crs_of(row)
    maps = [
        Link(href=f"{address}/map/tiles", rel=f"{OGC_REL}tilesets-map", title="Map tiles"),
        Link(href=f"{address}/map/legend", rel=f"{OGC_REL}legend", title="The legend of the tiles"),
    ]
    return Collection(
        id=row.id,
        title=collections.title(row),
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
            *(maps if collections.is_grid(row) else ()),
        ],
    )


@router.get("", response_model_exclude_none=True)
def list_collections(request: Request, caller: Anyone, page: Paged) -> CollectionList:
    """The workspace's collections, newest first; without a key, the published ones.

    The catalogue comes first, once something has been published with a title.
    """
    base = base_url(request)
    with backend_of(request).database.reading() as connection:
        # A program that was written before there was a catalogue takes every entry for a map.
        listed = publications.any_titled(connection)
        found = [catalogue(connection, base)] if listed and not page.offset else []
        rows = collections.page(connection, caller.workspace, max(page.offset - listed, 0), page.limit + 1)
    shown, links = page.cut(found + [_described(row, base) for row in rows])
    return CollectionList(collections=list(shown), links=links)


@router.get("/{collectionId}", response_model_exclude_none=True)
def describe_collection(request: Request, caller: Anyone, collectionId: str) -> Collection:
    """A collection's title, extent and links."""
    with backend_of(request).database.reading() as connection:
        return _described(finding.collection(request, connection, caller, collectionId), base_url(request))


@router.get("/{collectionId}/schema", **openapi.json_content(_SCHEMA_TYPE))
def collection_schema(request: Request, caller: Anyone, collectionId: str) -> Response:
    """A JSON Schema of the features, from which GIS programs take the fields' types."""
    with backend_of(request).database.reading() as connection:
        schema = features.schema(finding.collection(request, connection, caller, collectionId))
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
    crs: Annotated[str | None, Query(description=_OWN_CRS)] = None,
    bbox_crs: Annotated[str | None, Query(alias="bbox-crs", description=_OWN_CRS)] = None,
    filter: Annotated[
        str | None, Query(description="Comparisons joined by AND, such as `density > 2.5`.", max_length=2000)
    ] = None,
) -> Response:
    """A page of features as GeoJSON. They have no time, so any `datetime` matches them all.

    A property's name is a parameter too, as in `stratum=North`.
    """
    parse_period(period)
    with backend_of(request).database.reading() as connection:
        collection = finding.collection(request, connection, caller, collectionId)
        own = features.crs_of(collection)
        for name, asked in (("crs", crs), ("bbox-crs", bbox_crs)):
            if asked not in (None, own):
                raise BadRequest("The collection is served in one coordinate system only.", f"Use {own}.", field=name)
        wanted = conditions(request, collection.description["fields"], filter)
        return features.stream(connection, collection, Page.clamped(request, offset, limit), parse_box(bbox), wanted)


@router.get("/{collectionId}/items/{featureId}", **openapi.json_content(features.MEDIA_TYPE))
def collection_item(request: Request, caller: Anyone, collectionId: str, featureId: str) -> Response:
    """One feature. Ids count from 1."""
    with backend_of(request).database.reading() as connection:
        collection = finding.collection(request, connection, caller, collectionId)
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
