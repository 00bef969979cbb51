"""OGC API - Tiles: grids and raster layers as map tiles with a legend, and a view of a map for other sites to frame."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import FileResponse
from starlette.concurrency import run_in_threadpool

from transecta.exports.map_tiles import NO_VALUE_COLOUR
from transecta_models import collections
from transecta_models.errors import NotFound
from transecta_service import features, openapi, tiling
from transecta_service.access import Anyone, Reader, backend_of
from transecta_service.links import base_url
from transecta_service.middleware import mark_public, page_policy
from transecta_service.tiling import Drawable
from transecta_service.web import PAGES
from transecta_workers.documents import OGC_REL, Document

router = APIRouter(tags=["Maps"])
_MERCATOR = "WebMercatorQuad"
_MOST_ZOOM = 24
_PNG = openapi.any_content()
_TILE = "map/tiles/{tileMatrixSetId}/{tileMatrix}/{tileRow}/{tileCol}"
Band = Annotated[str | None, Query(description="The column to draw. By default it is the first that holds numbers.")]
TileSet = Annotated[Literal["WebMercatorQuad", "Plot"], Path(description="`Plot` is for data in plot coordinates.")]
Number = Annotated[int, Path(ge=-(2**40), le=2**40)]


class MapClass(Document):
    """One colour of a map."""

    label: str
    colour: str
    upper: float | None = None
    """The greatest value in it. The last class has none, and neither has one of text."""


class MapLegend(Document):
    """What the colours of a map's tiles mean."""

    title: str
    band: str | None
    """The column that is drawn. A raster layer has none."""
    unit: str | None
    classes: list[MapClass]
    bbox: list[float]
    """West, south, east and north."""
    local: bool
    """Whether it is in plot coordinates. Its tiles are then those of the set `Plot`."""


async def _legend(request: Request, drawable: Drawable) -> MapLegend:
    drawn = await drawable.drawn(request)
    legend, uppers = drawn.legend, dict(enumerate(drawn.legend.breaks.tolist()))
    classes = [
        MapClass(label=label, colour=colour, upper=uppers.get(at))
        for at, (label, colour) in enumerate(zip(legend.labels, legend.colours, strict=True))
    ]
    classes += [MapClass(label="no value", colour=NO_VALUE_COLOUR)] if drawn.has_gaps else []
    about = {"title": drawable.title, "band": drawable.band, "unit": drawn.unit, "bbox": drawable.box or drawn.box}
    return MapLegend(**about, classes=classes, local=drawn.frame.is_local)  # type: ignore[arg-type]


async def _tile(request: Request, drawable: Drawable, tile_set: str, zoom: int, row: int, column: int) -> Response:
    drawn = await drawable.drawn(request)
    if drawn.frame.is_local == (tile_set == _MERCATOR):
        raise NotFound("set of tiles", tile_set)
    on_earth = zoom >= 0 and min(row, column) >= 0 and max(row, column) < 2 ** min(zoom, _MOST_ZOOM)
    if abs(zoom) > _MOST_ZOOM or (tile_set == _MERCATOR and not on_earth):
        raise NotFound("tile", f"{zoom}/{row}/{column}")
    return Response(await run_in_threadpool(drawn.tile, zoom, row, column), media_type="image/png")


@router.get("/collections/{collectionId}/map/legend")
async def grid_legend(request: Request, caller: Anyone, collectionId: str, band: Band = None) -> MapLegend:
    """The classes and colours of a grid's tiles. They are those of its QGIS style."""
    return await _legend(request, await run_in_threadpool(tiling.grid, request, caller, collectionId, band))


@router.get(f"/collections/{{collectionId}}/{_TILE}", **_PNG)
async def grid_tile(
    request: Request,
    caller: Anyone,
    collectionId: str,
    tileMatrixSetId: TileSet,
    tileMatrix: Number,
    tileRow: Number,
    tileCol: Number,
    band: Band = None,
) -> Response:
    """A grid as a picture of 256 by 256 pixels, which is clear where there are no cells. The row comes first."""
    drawable = await run_in_threadpool(tiling.grid, request, caller, collectionId, band)
    return await _tile(request, drawable, tileMatrixSetId, tileMatrix, tileRow, tileCol)


@router.get("/collections/{collectionId}/map/tiles")
def list_tile_sets(request: Request, caller: Anyone, collectionId: str) -> dict[str, Any]:
    """A grid's sets of tiles. One in plot coordinates has none that the standard can describe."""
    drawable = tiling.grid(request, caller, collectionId, None)
    return {"tilesets": [] if drawable.local else [_tile_set(request, drawable, collectionId)]}


@router.get(f"/collections/{{collectionId}}/map/tiles/{_MERCATOR}")
def describe_tile_set(request: Request, caller: Anyone, collectionId: str) -> dict[str, Any]:
    """The extent of a grid's tiles, and the template of their addresses."""
    if (drawable := tiling.grid(request, caller, collectionId, None)).local:
        raise NotFound("set of tiles", _MERCATOR)
    return _tile_set(request, drawable, collectionId)


def _tile_set(request: Request, drawable: Drawable, id: str) -> dict[str, Any]:
    assert drawable.box is not None
    address = f"{base_url(request)}/collections/{id}/map/tiles/{_MERCATOR}"
    scheme = f"http://www.opengis.net/def/tilematrixset/OGC/1.0/{_MERCATOR}"
    template = f"{address}/{{tileMatrix}}/{{tileRow}}/{{tileCol}}"
    return {
        "title": drawable.title,
        "dataType": "map",
        "crs": "http://www.opengis.net/def/crs/EPSG/0/3857",
        "tileMatrixSetURI": scheme,
        "boundingBox": {"lowerLeft": drawable.box[:2], "upperRight": drawable.box[2:], "crs": features.CRS84},
        "links": [
            {"href": address, "rel": "self", "type": "application/json"},
            {"href": scheme, "rel": f"{OGC_REL}tiling-scheme", "type": "application/json"},
            {"href": template, "rel": "item", "type": "image/png", "templated": True},
        ],
    }


@router.get(
    "/collections/{collectionId}/map/view", response_class=Response, responses={200: {"content": {"text/html": {}}}}
)
def embedded_map(request: Request, collectionId: str, band: Band = None) -> Response:
    """A page with nothing but a published grid, as outsiders see it. Only the sites that are listed may frame it."""
    backend = backend_of(request)
    with backend.database.reading() as connection:
        if not collections.is_grid(collections.get(connection, None, collectionId)):
            raise NotFound("grid", collectionId)
    mark_public(request)
    framers = " ".join(["'self'", *backend.settings.embed_origins])
    policy = f"{page_policy(backend.settings)}; frame-ancestors {framers}"
    return FileResponse(PAGES / "embedded.html", headers={"Content-Security-Policy": policy})


@router.get("/layers/{id}/map/legend")
async def raster_legend(request: Request, workspace: Reader, id: str) -> MapLegend:
    """The classes and colours of a raster layer's tiles."""
    return await _legend(request, await run_in_threadpool(tiling.raster, request, workspace, id))


@router.get(f"/layers/{{id}}/{_TILE}", **_PNG)
async def raster_tile(
    request: Request,
    workspace: Reader,
    id: str,
    tileMatrixSetId: TileSet,
    tileMatrix: Number,
    tileRow: Number,
    tileCol: Number,
) -> Response:
    """A raster layer as a picture of 256 by 256 pixels, which is clear where it has no data."""
    drawable = await run_in_threadpool(tiling.raster, request, workspace, id)
    return await _tile(request, drawable, tileMatrixSetId, tileMatrix, tileRow, tileCol)
