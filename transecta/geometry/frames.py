"""Coordinate systems, and the choice of one in which lengths and areas can be trusted."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyproj
import shapely
from pyproj.exceptions import ProjError

from transecta.arrays import Floats, Geometries
from transecta.errors import InputError

MAX_AREA_DISTORTION = 0.01
MAX_LENGTH_DISTORTION = 0.03


@dataclass(frozen=True)
class Frame:
    """A coordinate system, with x east (or longitude) and y north (or latitude) whatever its authority says."""

    crs: str
    """WKT, an authority code such as `EPSG:28992`, or `local` for plot coordinates in metres."""

    @classmethod
    def parse(cls, crs: str) -> "Frame":
        """Check the coordinate system that a user or a file names.

        Parameters
        ----------
        crs : str
            A code such as "EPSG:4326", the text of a .prj file, or "local" for plot coordinates in metres.

        Returns
        -------
        Frame
            The coordinate system. One that is not known raises `InputError`.
        """
        if crs.strip().lower() == "local":
            return LOCAL
        try:
            system = _system(crs)
        except ProjError:
            system = None
        if system is None or not (system.is_projected or system.is_geographic):
            raise InputError(
                f"'{crs[:60]}' is not a known geographic or projected coordinate system.",
                "Give a code such as EPSG:4326, the text of a .prj file, or 'local' for plot coordinates in metres.",
                field="crs",
                code="crs-unsuited",
            )
        return cls(system.to_wkt())

    @property
    def is_local(self) -> bool:
        """Whether the coordinates are metres on a plot, with no place on the Earth."""
        return self.crs == "local"

    @property
    def is_geographic(self) -> bool:
        """Whether the coordinates are longitude and latitude."""
        return not self.is_local and _system(self.crs).is_geographic

    @property
    def name(self) -> str:
        """A short name for people."""
        return "local" if self.is_local else _system(self.crs).name

    def move_points(self, x: Floats, y: Floats, target: "Frame") -> tuple[Floats, Floats]:
        """Convert coordinates from this coordinate system to another.

        Parameters
        ----------
        x : Floats
            The eastings or longitudes.
        y : Floats
            The northings or latitudes.
        target : Frame
            The coordinate system to convert to.

        Returns
        -------
        tuple[Floats, Floats]
            The new x and y. They are infinite where a point has no place in `target`.
        """
        if self == target:
            return x, y
        if self.is_local or target.is_local:
            raise InputError(
                "Plot coordinates (crs 'local') cannot be combined with data that have a place on the Earth.",
                "Upload all of them with real coordinate systems, or all as 'local'.",
                code="crs-unsuited",
            )
        try:
            moved = _transformer(self.crs, target.crs).transform(np.asarray(x, float), np.asarray(y, float))
        except ProjError:
            raise InputError(
                f"There is no way to convert from {self.name} to {target.name}.", code="crs-unsuited"
            ) from None
        return np.asarray(moved[0]), np.asarray(moved[1])

    def move(self, geometry: Geometries, target: "Frame") -> Geometries:
        """Convert shapes to another coordinate system, vertex by vertex.

        Parameters
        ----------
        geometry : Geometries
            An array of Shapely geometries in this coordinate system.
        target : Frame
            The coordinate system to convert to.

        Returns
        -------
        Geometries
            The shapes in `target`.
        """
        if self == target:
            return geometry
        return shapely.transform(geometry, lambda xy: np.column_stack(self.move_points(xy[:, 0], xy[:, 1], target)))

    def working_frame(self, x: Floats, y: Floats) -> "Frame":
        """Choose the coordinate system to compute in, for data at these coordinates.

        Parameters
        ----------
        x : Floats
            The eastings or longitudes.
        y : Floats
            The northings or latitudes.

        Returns
        -------
        Frame
            This system, if it is in metres and nearly true to scale there. Otherwise (degrees, feet, Web Mercator) it
            is a Lambert azimuthal equal-area projection centred on the data, which may straddle the antimeridian.
        """
        if self.is_local:
            return self
        step = max(1, len(x) // 2000)
        lon, lat = self.move_points(x[::step], y[::step], LONLAT)
        placed = np.isfinite(lon) & (np.abs(lat) <= 90)
        if not placed.any():
            raise InputError(
                f"The coordinates lie outside the coordinate system {self.name}.",
                "Check `crs`, and that x and y are not swapped.",
                code="crs-unsuited",
            )
        lon, lat = lon[placed], lat[placed]
        if self._is_true_to_scale(lon, lat):
            return self
        directions = _directions(lon, lat)
        a, b, c = middle = directions.mean(axis=1)
        centre_lon, centre_lat = np.degrees(np.arctan2(b, a)), np.degrees(np.arctan2(c, np.hypot(a, b)))
        if (middle @ directions).min() <= 0:
            centre_lon, centre_lat = _clear_of_antipode(centre_lon, centre_lat, *self.move_points(x, y, LONLAT))
        return _equal_area(round(float(centre_lon), 2), round(float(centre_lat), 2))

    def _is_true_to_scale(self, lon: Floats, lat: Floats) -> bool:
        system = _system(self.crs)
        if not system.is_projected or system.axis_info[0].unit_conversion_factor != 1:
            return False
        # The images of one metre east and one metre north on the ground.
        earth, ones = pyproj.Geod(ellps="WGS84"), np.ones(len(lon))
        origin = np.array(LONLAT.move_points(lon, lat, self))
        steps = [np.array(LONLAT.move_points(*earth.fwd(lon, lat, az * ones, ones)[:2], self)) for az in (90, 0)]
        jacobian = (np.array(steps) - origin).transpose(2, 1, 0)
        if not np.isfinite(jacobian).all():
            return False
        scales = np.linalg.svd(jacobian, compute_uv=False)
        return bool(
            (np.linalg.det(jacobian) > 0).all()
            and np.abs(scales.prod(axis=1) - 1).max() <= MAX_AREA_DISTORTION
            and np.abs(scales - 1).max() <= MAX_LENGTH_DISTORTION
        )


LOCAL = Frame("local")
LONLAT = Frame("OGC:CRS84")


def _directions(lon: Floats, lat: Floats) -> Floats:
    """Unit vectors from the Earth's centre, as columns."""
    east, north = np.radians(lon), np.radians(lat)
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def _clear_of_antipode(centre_lon: float, centre_lat: float, lon: Floats, lat: Floats) -> tuple[float, float]:
    """The centre, moved a little if a point lies opposite it, where an azimuthal map has no place for one."""
    known = np.isfinite(lon + lat)
    points, steps = _directions(lon[known], lat[known]), np.arange(12)
    east, north = (centre_lon + 0.37 * steps + 180) % 360 - 180, centre_lat - np.copysign(0.23, centre_lat) * steps
    nearest = np.array([(centre @ points).min() for centre in _directions(east, north).T])
    best = np.minimum(nearest, -np.cos(np.radians(0.2))).argmax()
    return float(east[best]), float(north[best])


@lru_cache(maxsize=64)
def _system(crs: str) -> pyproj.CRS:
    return pyproj.CRS.from_user_input(crs).to_2d()


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(_system(source), _system(target), always_xy=True)


def true_north(points: Geometries, frame: Frame) -> Floats:
    """The direction of north at each point, in degrees clockwise from the map's y axis."""
    if frame.is_local:
        return np.zeros(len(points))
    x, y = shapely.get_coordinates(points).T
    lon, lat = frame.move_points(x, y, LONLAT)
    (x0, y0), (x1, y1) = (LONLAT.move_points(lon, np.clip(lat + step, -90, 90), frame) for step in (-1e-4, 1e-4))
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(np.degrees(np.arctan2(x1 - x0, y1 - y0)))


@lru_cache(maxsize=64)
def _equal_area(lon: float, lat: float) -> Frame:
    projection = pyproj.crs.coordinate_operation.LambertAzimuthalEqualAreaConversion(lat, lon)
    name = f"Equal-area about {lon:.2f}, {lat:.2f}"
    return Frame(pyproj.crs.ProjectedCRS(projection, name=name, geodetic_crs=_system("EPSG:4326")).to_wkt())
