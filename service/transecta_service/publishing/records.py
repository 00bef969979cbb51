"""The catalogue's entries as the records of OGC API - Records."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from sqlalchemy import Connection

from transecta_models import collections
from transecta_models.database import Record
from transecta_service.features import MEDIA_TYPE
from transecta_workers.documents import OGC_REL
from transecta_workers.outcome import DOCUMENTS

CATALOGUE = "collections/catalogue"
TILES = "map/tiles/WebMercatorQuad/{tileMatrix}/{tileRow}/{tileCol}"
_CORE = "http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/record-core"


def record(connection: Connection, entry: Record, base: str) -> dict[str, Any]:
    """A job is a `dataset`. An edition is a `series`, whose runs are datasets."""
    told, address = entry.details, f"{base}/{CATALOGUE}/items/{entry.id}"
    maps = maps_of(connection, entry)
    suggested = f"{told['title']} ({entry.created.year})."
    if told["creator"]:
        suggested = f"{told['creator']} ({entry.created.year}). {told['title'].rstrip('.')}."
    properties = {
        "type": "dataset" if entry.job else "series",
        "title": told["title"],
        "description": told["description"] or "",
        "keywords": told["species"] or [],
        "species": told["species"] or [],
        "period": told["period"],
        "created": entry.created,
        "updated": entry.updated,
        "license": told["licence"],
        "contacts": [{"name": told["contact"]}] if told["contact"] else None,
        "citation": told["citation"] or f"{suggested} Estimated with Transecta. {address}",
        "process": entry.process,
        "edition": entry.edition,
        "analysis": told.get("analysis"),
        "finest_cell": entry.finest_cell,
        "superseded_by": entry.superseded and entry.superseded["edition"],
    }
    tiles = {"rel": "item", "type": "image/png"}
    return {
        "type": "Feature",
        "id": entry.id,
        "conformsTo": [_CORE],
        "geometry": _outline(told["extent"]),
        **({"bbox": told["extent"]} if told["extent"] else {}),
        "time": {"interval": [entry.first_day, entry.last_day]} if entry.first_day else None,
        "properties": {name: value for name, value in properties.items() if value is not None},
        "links": [_link(address, "self", "This record", MEDIA_TYPE), *_links(entry, maps, base)],
        "linkTemplates": [
            tiles | {"title": one.output_title, "uriTemplate": f"{base}/collections/{one.id}/{TILES}"}
            for one in maps
            if not one.description["local"]
        ],
    }


def maps_of(connection: Connection, entry: Record) -> list[Record]:
    """The grids that anyone may see, the main one first."""
    found = collections.of_published_job(connection, entry.job) if entry.job else []
    return sorted(filter(collections.is_grid, found), key=lambda one: one.output != "grid")


def _links(entry: Record, maps: Sequence[Record], base: str) -> list[dict[str, str]]:
    items, links = f"{base}/{CATALOGUE}/items", [_link(f"{base}/{CATALOGUE}", "collection", "The catalogue")]
    page = f"{base}/?f=html#/{'jobs' if entry.job else 'editions'}/{entry.id}"
    links.append(_link(page, "alternate", "The web page", "text/html"))
    if entry.superseded:
        later = f"{items}/{entry.superseded['edition']}"
        links.append(_link(later, "successor-version", "The edition that corrects it", MEDIA_TYPE))
    if not entry.job:
        edition = f"{base}/editions/{entry.id}"
        return [
            *links,
            _link(edition, "describes", "The table of results"),
            _link(f"{items}?edition={entry.id}&type=dataset", "items", "The records of its results", MEDIA_TYPE),
            _link(f"{edition}/report", "enclosure", "The report", DOCUMENTS["report"].formats["docx"]),
            _link(f"{edition}/tables", "enclosure", "The tables", DOCUMENTS["tables"].formats["xlsx"]),
        ]
    results = f"{base}/jobs/{entry.job}/results"
    links += [
        _link(results, "describes", "The results"),
        _link(f"{results}/report", "enclosure", "The report", "text/html"),
    ]
    if entry.edition:
        links.append(_link(f"{items}/{entry.edition}", "up", "Its edition", MEDIA_TYPE))
    if (value := entry.details.get("value")) is not None:
        latest = f"{base}/programmes/{entry.series}/latest/{quote(value, safe='')}"
        latest += f"?analysis={quote(entry.details['analysis'], safe='')}"
        links.append(_link(latest, "latest-version", "The latest published result", MEDIA_TYPE))
    for one in maps:
        address, title = f"{base}/collections/{one.id}", one.output_title
        links += [
            _link(f"{address}/map/view", "preview", title, "text/html"),
            _link(f"{address}/map/legend", f"{OGC_REL}legend", title),
            _link(address, "related", title),
            _link(f"{results}/{one.output}.gpkg", "enclosure", title, one.formats["gpkg"]),
            _link(f"{results}/{one.output}.tif", "enclosure", title, one.formats["tif"]),
        ]
    return links


def _link(href: str, rel: str, title: str, media_type: str = "application/json") -> dict[str, str]:
    return {"href": href, "rel": rel, "title": title, "type": media_type}


def _outline(extent: Sequence[float] | None) -> dict[str, Any] | None:
    if not extent:
        return None
    west, south, east, north = extent
    sides = [(west, east)] if west <= east else [(west, 180), (-180, east)]
    parts = [[[[a, south], [b, south], [b, north], [a, north], [a, south]]] for a, b in sides]
    return (
        {"type": "MultiPolygon", "coordinates": parts} if west > east else {"type": "Polygon", "coordinates": parts[0]}
    )
