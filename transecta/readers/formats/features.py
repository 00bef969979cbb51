"""GeoJSON, GPX and KML. They are parsed here rather than by GDAL, so that no link in them is ever followed."""

import json
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np
import shapely
import shapely.geometry

from transecta.errors import InputError
from transecta.geometry.frames import LONLAT, Frame
from transecta.readers.adapters import FORMATS
from transecta.readers.cells import Column
from transecta.readers.coordinates import carried_frame
from transecta.readers.findings import Findings, parsing
from transecta.readers.formats.archives import require_unpacked
from transecta.readers.formats.layout import require_cells, require_rows
from transecta.readers.formats.opener import Opener
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source
from transecta.wording import listed

Feature = tuple[dict[str, Any], Any]
"""Properties, and a shape or None."""

_VALUE_BYTES = 50
"""About what one value of a parsed document takes."""
_KML_PARTS = ("points", "lines", "polygons")
_SHAPES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")
_BAD_SHAPE = (ValueError, TypeError, KeyError, IndexError, AttributeError, OverflowError, shapely.errors.ShapelyError)


def _sheet(features: list[Feature], frame: Frame | None, file: str, opener: Opener) -> Sheet:
    names = list(dict.fromkeys(name for properties, _ in features for name in properties))
    require_cells(len(features), len(names), file)
    columns = [
        Column.of(_text(name).strip(), np.array([_cell(own.get(name)) for own, _ in features], dtype=object))
        for name in names
    ]
    sheet = opener.sheet(file, columns, np.arange(1, len(features) + 1))
    sheet.geometry = shapely.force_2d(np.array([shape for _, shape in features], dtype=object))
    sheet.frame = frame
    return sheet


def _text(value: str) -> str:
    """Text that any database can hold: JSON can spell a zero byte, and half of a character."""
    return value.replace("\0", "").encode(errors="replace").decode()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, list | dict) or (isinstance(value, int) and abs(value) > 2**53):
        return json.dumps(value)
    return _text(value) if isinstance(value, str) else value


def read_geojson(source: Source, opener: Opener) -> Sheet:
    """A feature collection, one feature or one geometry."""
    text, file, findings = opener.text, source.name, opener.findings
    require_rows(text.count('"Feature"'), file)
    require_unpacked(sum(map(text.count, "[{,")) * _VALUE_BYTES, file)
    with parsing(file, "GeoJSON"):
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            message = f"The JSON is not valid at line {error.lineno}, character {error.colno}: {error.msg}."
            raise InputError(message, "Export the file again.", file=file, code="file-unreadable") from None
        kind = document.get("type") if isinstance(document, dict) else None
        if kind not in ("FeatureCollection", "Feature", *_SHAPES):
            raise InputError("The file is JSON, but not GeoJSON.", FORMATS, file=file, code="file-unsuited")
        items = document["features"] if kind == "FeatureCollection" else [document]
        items = [{"geometry": document}] if kind in _SHAPES else items
        features = [_geojson_feature(item, file, number) for number, item in enumerate(items, start=1)]
        crs = document.get("crs") or _inner_crs(items, file)
        frame = _legacy_frame(crs, file, findings) if crs else LONLAT
        sheet = _sheet(features, frame, file, opener)
    sheet.frame_is_default = not crs
    return sheet


def _inner_crs(items: list[dict[str, Any]], file: str) -> Any:
    """The `crs` member of the geometries themselves, where PostGIS writes it."""
    members = [item["geometry"].get("crs") or item.get("crs") for item in items if item.get("geometry")]
    if any(member != members[0] for member in members):
        remedy = "Export them all in one system."
        raise InputError("The features are in different coordinate systems.", remedy, file=file, code="crs-unsuited")
    return members[0] if members else None


def _geojson_feature(item: dict[str, Any], file: str, number: int) -> Feature:
    properties = dict(item.get("properties") or {})
    if "id" in item:
        properties.setdefault("id", item["id"])
    try:
        with np.errstate(invalid="ignore"):
            return properties, shapely.geometry.shape(_flat(item["geometry"])) if item.get("geometry") else None
    except _BAD_SHAPE:
        remedy = "Give a line at least two positions and a ring at least three, each of two numbers."
        raise InputError(
            "The feature's geometry is not well formed.", remedy, file=file, row=number, code="file-unreadable"
        ) from None


def _flat(geometry: dict[str, Any]) -> dict[str, Any]:
    """The geometry without heights and times, which GPS programs give to some positions and not to others."""

    def cut(part: list[Any]) -> list[Any]:
        return [cut(inner) for inner in part] if part and isinstance(part[0], list) else part[:2]

    if geometry["type"] == "GeometryCollection":
        return {**geometry, "geometries": [_flat(part) for part in geometry["geometries"]]}
    return {**geometry, "coordinates": cut(geometry["coordinates"])}


def _legacy_frame(crs: Any, file: str, findings: Findings) -> Frame | None:
    """The system that a `crs` member names. One that only links to a definition names none."""
    properties = {"name": crs} if isinstance(crs, str) else crs.get("properties") or {}
    name = properties.get("name") or (f"EPSG:{properties['code']}" if "code" in properties else "")
    return carried_frame(str(name), file, findings)


def read_xml(source: Source, opener: Opener) -> Sheet:
    """One kind of feature of a GPX file (tracks, routes, waypoints) or of a KML file (points, lines, polygons)."""
    text, file, findings = opener.text, source.name, opener.findings
    if re.search(r"<!(ENTITY|DOCTYPE[^>]*\[)", text):
        raise InputError(
            "The file declares XML entities, which are not read.", FORMATS, file=file, code="file-unsuited"
        )
    require_rows(sum(text.count(tag) for tag in ("<trkpt", "<rtept", "<wpt", "<Placemark")), file)
    require_unpacked(text.count("<") * 2 * _VALUE_BYTES, file)
    with parsing(file, "GPX or KML"):
        try:
            root = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
        except ParseError as error:
            raise InputError(
                f"The XML is not well formed: {error}.", "Export the file again.", file=file, code="file-unreadable"
            ) from None
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        if root.tag not in ("gpx", "kml"):
            raise InputError("The file is XML, but neither GPX nor KML.", FORMATS, file=file, code="file-unsuited")
        if root.find(".//NetworkLink") is not None:
            findings.warn(
                "content-left-out",
                f"{file} links to other files. Links are not followed: only its own features were read.",
                subject=file,
            )
        parts = _gpx(root) if root.tag == "gpx" else _kml(root, file, findings)
    kind = opener.choose([name for name, features in parts.items() if features], file)
    if kind == "tracks" and parts["routes"] and opener.wanted is None:
        opener.say_chosen(file, "both tracks and routes; only the tracks were")
    return _sheet(parts[kind], LONLAT, file, opener)


def _lines(parts: list[list[tuple[float, float]]]) -> Any:
    lines = [shapely.LineString(part) for part in parts if len(part) > 1]
    return shapely.MultiLineString(lines) if len(lines) > 1 else lines[0] if lines else None


def _gpx(root: Element) -> dict[str, list[Feature]]:
    def place(point: Element) -> tuple[float, float]:
        return float(point.attrib["lon"]), float(point.attrib["lat"])

    def described(element: Element) -> dict[str, Any]:
        leaves = [*element, *element.iterfind("extensions//*")]
        return {leaf.tag: leaf.text for leaf in leaves if not len(leaf) and (leaf.text or "").strip()}

    return {
        # The gaps between a track's segments were not travelled on effort.
        "tracks": [
            (
                described(track),
                _lines([[place(p) for p in part.iterfind("trkpt")] for part in track.iterfind("trkseg")]),
            )
            for track in root.iterfind("trk")
        ],
        "routes": [(described(r), _lines([[place(p) for p in r.iterfind("rtept")]])) for r in root.iterfind("rte")],
        "waypoints": [(described(point), shapely.Point(place(point))) for point in root.iterfind("wpt")],
    }


def _kml(root: Element, file: str, findings: Findings) -> dict[str, list[Feature]]:
    shapeless = []
    parts: dict[str, list[Feature]] = {name: [] for name in _KML_PARTS}
    for number, mark in enumerate(root.iter("Placemark"), start=1):
        properties = {tag: mark.findtext(tag) for tag in ("name", "description") if mark.find(tag) is not None}
        properties |= {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
        properties |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
        if shapes := list(_kml_shapes(mark, file, number)):
            # A line or polygon often comes with a point that only places its label.
            dimension = int(shapely.get_dimensions(shapes).max())
            shapes = [shape for shape in shapes if shapely.get_dimensions(shape) == dimension]
            shape = shapes[0] if len(shapes) == 1 else shapely.GeometryCollection(shapes)
            parts[_KML_PARTS[dimension]].append((properties, shape))
        else:
            shapeless.append(_text(properties.get("name") or "").strip() or f"number {number}")
    if shapeless:
        findings.warn(
            "shapes-left-out",
            f"In {file}, placemark {listed(shapeless)} was left out: it has no point, no polygon, and no line or track "
            "of two or more positions.",
            subject=file,
        )
    return parts


def _kml_shapes(mark: Element, file: str, number: int) -> Iterator[Any]:
    def places(element: Element) -> list[tuple[float, float]]:
        tuples = re.sub(r",\s+", ",", element.findtext(".//coordinates") or "").split()
        if any(entry.rstrip(",").count(",") > 2 for entry in tuples):
            remedy = "Write longitude,latitude,height with decimal points, and a space between positions."
            raise InputError(
                "A position of the placemark has more than three numbers.",
                remedy,
                file=file,
                row=number,
                code="file-unreadable",
            )
        return [(float(x), float(y)) for x, y, *_ in (entry.split(",") for entry in tuples)]

    yield from (shapely.Point(places(point)[0]) for point in mark.iter("Point"))
    lines = [places(line) for line in mark.iter("LineString")]
    for track in mark.iter("Track"):
        lines.append([(float(x), float(y)) for x, y, *_ in ((c.text or "").split() for c in track.iter("coord"))])
    yield from (shapely.LineString(line) for line in lines if len(line) > 1)
    for polygon in mark.iter("Polygon"):
        holes = [places(ring) for ring in polygon.iterfind("innerBoundaryIs/LinearRing")]
        yield shapely.Polygon(places(next(polygon.iter("outerBoundaryIs"))), holes)
