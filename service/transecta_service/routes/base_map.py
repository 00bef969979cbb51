"""What lies under the web page's map: coastlines and borders, and the operator's tile server if there is one."""

import orjson
import shapely
from fastapi import APIRouter, Request, Response

from transecta.geometry.coastlines import CREDIT, NARROWEST, coastlines_within
from transecta_service import openapi
from transecta_service.parameters import STRICT, BoxText, parse_box
from transecta_service.problems import BadRequest
from transecta_workers.documents import Document

router = APIRouter(tags=["Service"], dependencies=[STRICT])


class BaseMap(Document):
    """What a map may draw under its layers."""

    tile_url: str | None
    """The address of the operator's map tiles, with `{z}`, `{x}` and `{y}`; null if none is set."""
    tile_attribution: str
    """The credit for those tiles, as plain text."""
    coastline_attribution: str
    """The credit for the coastlines."""
    narrowest: float
    """The least width in metres of a map on which the coastlines are true enough to draw."""


@router.get("/base-map")
async def base_map(request: Request) -> BaseMap:
    """The tile server, if the operator has set one, and the credits that a map owes."""
    settings = request.app.state.backend.settings
    return BaseMap(
        tile_url=settings.tile_url,
        tile_attribution=settings.tile_attribution,
        coastline_attribution=CREDIT,
        narrowest=NARROWEST,
    )


@router.get("/base-map/coastlines", **openapi.json_content("application/geo+json"))
def coastlines(bbox: BoxText = None) -> Response:
    """Features whose `kind` is `land`, `lake`, `shore` or `border`, in the order of drawing.

    A wide box is coarser. Its east may run past 180, as in 190. Without a box, the reply is the whole world.
    """
    west, south, east, north = parse_box(bbox) or (-180, -90, 180, 90)
    if not (-540 <= west < east <= 540 and -90 <= south < north <= 90):
        raise BadRequest("`bbox` must be west, south, east and north in degrees.", "Write -80,28,-65,42.", field="bbox")
    found = coastlines_within((west, south, east, north))
    kinds = ["land" if land else "lake" for land in found.is_land] + ["shore", "border"]
    shapes = [*found.areas, *(shapely.MultiLineString(list(lines)) for lines in (found.shores, found.borders))]
    features = [
        {"type": "Feature", "properties": {"kind": kind}, "geometry": orjson.Fragment(shapely.to_geojson(shape))}
        for kind, shape in zip(kinds, shapely.transform(shapes, lambda xy: xy.round(4)), strict=True)
        if not shape.is_empty
    ]
    content = orjson.dumps({"type": "FeatureCollection", "features": features})
    return Response(content, media_type="application/geo+json", headers={"Cache-Control": "max-age=86400"})
