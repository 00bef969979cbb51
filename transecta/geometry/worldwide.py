"""Working frames for data that go round the globe. An azimuthal map has no place for the point opposite its centre."""

import numpy as np
import pyproj
import shapely

from transecta.arrays import Floats, Geometries
from transecta.geometry.frames import LONLAT, Frame

_NEAR_RIM = 12_700_000.0
"""Metres from the centre of an azimuthal equal-area map. It is about 9° short of the opposite point."""


def reaches_rim(polygons: Geometries, frame: Frame) -> bool:
    """Whether polygons in degrees come near the point opposite the centre of `frame`, or surround it."""
    turn = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    lon, lat = frame.move_points(_NEAR_RIM * np.cos(turn), _NEAR_RIM * np.sin(turn), LONLAT)
    if _is_inside(polygons, lon, lat):
        return True
    xy = shapely.get_coordinates(polygons)
    return bool((np.hypot(*LONLAT.move_points(xy[:, 0], xy[:, 1], frame)) > _NEAR_RIM).any())


def cylindrical_frame(polygons: Geometries) -> Frame:
    """An equal-area map that is cut where the polygons' own longitudes end, so that it tears none of them."""
    west, _, east, _ = shapely.total_bounds(polygons)
    middle = 0.0 if west >= -180 and east <= 180 else float(west + east) / 2
    projection = pyproj.crs.coordinate_operation.LambertCylindricalEqualAreaConversion(30, middle)
    name = f"Cylindrical equal-area about {middle:.2f}"
    return Frame(pyproj.crs.ProjectedCRS(projection, name=name, geodetic_crs=pyproj.CRS("EPSG:4326")).to_wkt())


def _is_inside(polygons: Geometries, lon: Floats, lat: Floats) -> bool:
    places = shapely.points(np.concatenate([lon - 360, lon, lon + 360]), np.tile(lat, 3))
    return bool(shapely.STRtree(places).query(polygons, predicate="intersects").size)
