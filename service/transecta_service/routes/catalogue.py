"""OGC API - Records: the catalogue of what is published, and the stable address of each species' latest result."""

from typing import Annotated, Any, Literal

import orjson
from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse

from transecta_models import programmes, publications
from transecta_models.errors import NotFound
from transecta_service import features, openapi
from transecta_service.access import backend_of
from transecta_service.links import Limit, Offset, Page, base_url
from transecta_service.middleware import mark_public
from transecta_service.parameters import STRICT, BoxText, Names, PeriodText, parse_box, parse_period, split_names
from transecta_service.problems import BadRequest
from transecta_service.publishing import records
from transecta_service.publishing.records import CATALOGUE
from transecta_service.routes.collections import Collection, catalogue

router = APIRouter(tags=["Catalogue"], dependencies=[Depends(mark_public)])
_MOST_WORDS = 50
_MOST_RECORDS = 500


def _reply(content: dict[str, Any]) -> Response:
    return Response(orjson.dumps(content, option=orjson.OPT_UTC_Z), media_type=features.MEDIA_TYPE)


@router.get(f"/{CATALOGUE}", response_model_exclude_none=True)
def describe_catalogue(request: Request) -> Collection:
    """The catalogue's title and links."""
    with backend_of(request).database.reading() as connection:
        return catalogue(connection, base_url(request))


@router.get(f"/{CATALOGUE}/items", dependencies=[STRICT], **openapi.json_content(features.MEDIA_TYPE))
def search_catalogue(
    request: Request,
    q: Annotated[
        list[str] | None, Query(description="Words that must all occur. Commas separate alternatives.")
    ] = None,
    bbox: BoxText = None,
    period: PeriodText = None,
    type: Annotated[list[str] | None, Query(description="`dataset` for results, `series` for editions.")] = None,
    ids: Names = None,
    edition: Annotated[str | None, Query(description="Only this edition and its results.")] = None,
    limit: Limit = 100,
    offset: Offset = 0,
    f: Annotated[Literal["json", "geojson"], Query(description="The reply is GeoJSON either way.")] = "json",
) -> Response:
    """What every workspace has published, newest first, and at most 500 to a page. It is the same for every caller."""
    box, (start, end) = parse_box(bbox), parse_period(period)
    if len(publications.folded(" ".join(split_names(q))).split()) > _MOST_WORDS:
        raise BadRequest("There are too many words to search for.", f"Give at most {_MOST_WORDS}.", field="q")
    asked = publications.Search(
        phrases=split_names(q),
        boxes=features.box_parts(box, local=False) if box else (),
        days=(start.date().isoformat() if start else None, end.date().isoformat() if end else None),
        ids=split_names(ids),
        kinds=split_names(type),
        edition=edition,
    )
    page = Page.clamped(request, offset, min(limit, _MOST_RECORDS))
    with backend_of(request).database.reading() as connection:
        entries, count = publications.search(connection, asked, page.offset, page.limit)
        found = [records.record(connection, entry, base_url(request)) for entry in entries]
    links = [link.model_dump() for link in page.links(page.offset + page.limit < count, features.MEDIA_TYPE)]
    counts = {"numberMatched": count, "numberReturned": len(found)}
    return _reply({"type": "FeatureCollection", **counts, "links": links, "features": found})


@router.get(f"/{CATALOGUE}/items/{{recordId}}", **openapi.json_content(features.MEDIA_TYPE))
def catalogue_record(request: Request, recordId: str) -> Response:
    """The record of one published job or edition, under the same id."""
    with backend_of(request).database.reading() as connection:
        entries, _ = publications.search(connection, publications.Search(ids=[recordId]), 0, 1)
        if not entries:
            raise NotFound("record", recordId)
        return _reply(records.record(connection, entries[0], base_url(request)))


@router.get("/programmes/{id}/latest/{value:path}", dependencies=[STRICT], status_code=307, response_class=Response)
def latest_result(
    request: Request,
    id: str,
    value: str,
    analysis: Annotated[str | None, Query(description="By default, the first that has what `view` asks for.")] = None,
    view: Annotated[Literal["record", "map", "report", "results"], Query(description="Where to go.")] = "record",
) -> Response:
    """A redirect to a species' result in the newest published edition that has one. The address never changes."""
    base = base_url(request)
    with backend_of(request).database.reading() as connection:
        for entry in publications.latest(connection, programmes.series_of(connection, id), value, analysis):
            results = f"{base}/jobs/{entry.id}/results"
            places = {
                "record": f"{base}/{CATALOGUE}/items/{entry.id}",
                "report": f"{results}/report",
                "results": results,
            }
            if maps := records.maps_of(connection, entry):
                places["map"] = f"{base}/collections/{maps[0].id}/map/view"
            if view in places:
                return RedirectResponse(places[view])
    raise NotFound(f"published {view} for", value)
