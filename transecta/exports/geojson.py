"""GeoJSON as RFC 7946 asks and as GIS programs need: valid shapes, one geometry type, and floats that stay floats."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import orjson
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from transecta.arrays import Floats, Geometries
from transecta.geometry.frames import LONLAT, Frame
from transecta.geometry.grid import polygonal
from transecta.tables import Table

LOCAL_NOTE = "Plot coordinates in metres, not longitude and latitude."
_LONGEST_EDGE = 20_000.0
"""Metres. A straight line in the working frame is curved in longitude and latitude, so longer edges get vertices."""
_TYPES = {0: "Point", 1: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString", 6: "MultiPolygon"}
_GATHER = {
    "MultiPoint": shapely.multipoints,
    "MultiLineString": shapely.multilinestrings,
    "MultiPolygon": shapely.multipolygons,
}


def published(geometry: Geometries, frame: Frame) -> Geometries:
    """Shapes as GeoJSON holds them: in degrees (to about a millimetre), cut at the antimeridian, wound anticlockwise.

    Plot coordinates stay as they are. An empty shape becomes None.
    """
    shapes = np.array(geometry, dtype=object)
    shapes[shapely.is_empty(shapes) | ~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    if not frame.is_local:
        west, south, east, north = shapely.bounds(shapes).T
        long = np.hypot(east - west, north - south) > _LONGEST_EDGE
        shapes[long] = shapely.segmentize(shapes[long], _LONGEST_EDGE)
        shapes = shapely.transform(
            shapes, lambda xy: np.column_stack(frame.move_points(xy[:, 0], xy[:, 1], LONLAT)).round(8)
        )
        west, _, east, _ = shapely.bounds(shapes).T
        for at in np.flatnonzero(east - west > 180):
            shapes[at] = _cut_at_antimeridian(shapes[at])
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    for at in areas[~shapely.is_valid(shapes[areas])]:
        repaired = polygonal(shapely.make_valid(shapes[at]))
        shapes[at] = None if repaired.is_empty else repaired
    shapes[areas] = shapely.orient_polygons(shapes[areas])
    return shapes


def common_type(type_ids: Iterable[int]) -> str | None:
    """The one type for shapes of these GEOS types: the multiple form, if any shape has it."""
    return _TYPES.get(max(type_ids, default=-1))


def as_type(shapes: Geometries, geometry_type: str | None) -> Geometries:
    """The shapes with single ones wrapped, where `geometry_type` is a multiple form."""
    single = np.isin(shapely.get_type_id(shapes), (0, 1, 3))
    if geometry_type in _GATHER and single.any():
        shapes = shapes.copy()
        shapes[single] = _GATHER[geometry_type](shapes[single, None])
    return shapes


def field_types(data: pd.DataFrame) -> dict[str, str]:
    """The JSON Schema type of each column. GDAL holds an `integer` in 32 bits, so larger ones are a `number`."""
    kinds = {"f": "number", "i": "integer", "u": "integer", "b": "boolean"}
    types = {name: kinds.get(dtype.kind, "string") for name, dtype in data.dtypes.items()}
    large = [name for name, kind in types.items() if kind == "integer" and (data[name].abs() >= 2**31).any()]
    return types | dict.fromkeys(large, "number")


def long_integers(data: pd.DataFrame) -> list[str]:
    """The columns of integers that a floating-point number would round."""
    return [name for name, dtype in data.dtypes.items() if dtype.kind in "iu" and (data[name].abs() > 2**53).any()]


def properties(data: pd.DataFrame) -> list[str]:
    """Each row as a JSON object, with null for what is missing or infinite."""
    names = list(data.columns)
    columns = [values.astype(object).where(values.notna(), None).tolist() for _, values in data.items()]
    rows = zip(*columns, strict=True) if columns else [()] * len(data)
    option = orjson.OPT_SERIALIZE_NUMPY
    return [orjson.dumps(dict(zip(names, row, strict=True)), str, option).decode() for row in rows]


def features(numbers: Iterable[int], shapes: Geometries, texts: Iterable[str], geometry_type: str | None) -> str:
    """Features separated by commas, from `published` shapes and `properties`."""
    return ",".join(
        f'{{"type":"Feature","id":{number},"geometry":{shape or "null"},"properties":{text}}}'
        for number, shape, text in zip(numbers, shapely.to_geojson(as_type(shapes, geometry_type)), texts, strict=True)
    )


def opening(local: bool, **members: object) -> bytes:
    """A FeatureCollection up to the start of its features. `]}` closes it."""
    head = {"type": "FeatureCollection", **members, **({"coordinates_note": LOCAL_NOTE} if local else {})}
    return orjson.dumps(head)[:-1] + b',"features":['


def write(table: Table) -> bytes:
    """A whole table as a FeatureCollection."""
    assert table.frame is not None
    shapes = published(table.geometries(), table.frame)
    geometry_type = common_type(shapely.get_type_id(shapes).tolist())
    body = features(range(1, len(table) + 1), shapes, properties(table.data), geometry_type)
    return opening(table.frame.is_local) + body.encode() + b"]}"


def _cut_at_antimeridian(shape: BaseGeometry) -> BaseGeometry:
    """Edges are short by now, so a step of over 180° between vertices is a crossing; without one, it is just wide."""
    parts = shapely.get_parts(shape)
    lines = shapely.get_rings(parts) if shapely.get_dimensions(shape) == 2 else parts
    if not any((np.abs(np.diff(shapely.get_coordinates(line)[:, 0])) > 180).any() for line in lines):
        return shape
    if shapely.get_dimensions(shape) == 1:
        return shapely.MultiLineString([piece for line in parts for piece in _cut_line(line)])
    pieces = []
    for part in parts:
        shell, *holes = map(_inside_ring, shapely.get_rings(part))
        pieces.extend(shapely.get_parts(polygonal(shapely.difference(shell, shapely.union_all(holes)))))
    return shapely.MultiPolygon([piece for piece in pieces if not piece.is_empty])


def _unwrapped(line: BaseGeometry) -> Floats:
    """The vertices, with longitudes that run on past ±180 rather than jump."""
    xy: Floats = shapely.get_coordinates(line)
    xy[1:, 0] -= 360 * np.cumsum(np.round(np.diff(xy[:, 0]) / 360))
    return xy


def _cut_line(line: BaseGeometry) -> list[Floats]:
    """The stretches between crossings, in the order and the direction in which they are walked."""
    xy = _unwrapped(line)
    stretches: list[tuple[float, list[Floats]]] = []
    for start, end in pairwise(xy):
        seam = 360 * np.floor((min(start[0], end[0]) + 180) / 360) + 180
        stops = [start, end]
        if seam < max(start[0], end[0]):
            stops.insert(1, np.array([seam, start[1] + (end - start)[1] * (seam - start[0]) / (end - start)[0]]))
        for a, b in pairwise(stops):
            shift = 360 * np.round((a[0] + b[0]) / 720)
            if not stretches or stretches[-1][0] != shift:
                stretches.append((shift, [a]))
            stretches[-1][1].append(b)
    return [(np.array(points) - [shift, 0]).round(8) for shift, points in stretches]


def _inside_ring(ring: BaseGeometry) -> BaseGeometry:
    """What a ring encloses, between -180 and 180. One that goes round the Earth encloses the nearer pole."""
    xy = _unwrapped(ring)
    if abs(xy[-1, 0] - xy[0, 0]) > 180:
        pole = np.copysign(90, xy[:, 1].mean())
        # From the vertex nearest the pole, the way there crosses no edge.
        first, vertices = np.argmax(xy[:-1, 1] * pole), shapely.get_coordinates(ring)[:-1]
        xy = _unwrapped(shapely.linearrings(np.roll(vertices, -first, axis=0)))
        xy = np.vstack([xy, [xy[-1, 0], pole], [xy[0, 0], pole]])
    world = shapely.box(-180, -90, 180, 90)
    turns = range(round(xy[:, 0].min() / 360), round(xy[:, 0].max() / 360) + 1)
    copies = [shapely.make_valid(shapely.polygons((xy - [360 * turn, 0]).round(8))) for turn in turns]
    return shapely.union_all([polygonal(shapely.intersection(polygonal(copy), world)) for copy in copies])
