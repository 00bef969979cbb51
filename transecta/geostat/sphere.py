"""Distances through the Earth, for samples that are spread too widely for a flat map.

Places become points in three dimensions, so that the plain distance between two of them is their chord. Every model
here is a valid covariance in three dimensions, and so on the globe. With distances along the surface, the Gaussian
model and the smoother Matérn models would not be (Gneiting 2013).
"""

import numpy as np
import pyproj

from transecta.arrays import Bools, Floats
from transecta.geometry.frames import LONLAT, Frame

FLAT_ENOUGH = 0.01
"""A flat map is used while it gives short distances at every sample to within this share."""
RADIUS = 6_371_008.8
"""The Earth's mean radius in metres."""
_AT_POLE = 1.0
"""Metres. A projection gives a pole back only to some decimetres."""
_STEP = 100.0
_MOST_CHECKED = 2_000


def on_sphere(xy: Floats, frame: Frame) -> Floats:
    """Metres from the Earth's centre along three axes; NaN for a point that is off the map."""
    with np.errstate(invalid="ignore"):
        east, north = np.radians(frame.move_points(xy[:, 0], xy[:, 1], LONLAT))
        from_axis = np.where(RADIUS * np.cos(north) < _AT_POLE, 0, np.cos(north))
        return RADIUS * np.column_stack([from_axis * np.cos(east), from_axis * np.sin(east), np.sin(north)])


def on_map(xy: Floats, frame: Frame) -> Bools:
    """Whether each point is a place on the Earth. A map of the whole globe is a disc, with nothing in its corners."""
    longitude, latitude = frame.move_points(xy[:, 0], xy[:, 1], LONLAT)
    return np.isfinite(longitude) & np.isfinite(latitude)


def distortion(xy: Floats, frame: Frame) -> float:
    """The largest share by which the map stretches a short distance at these points, or shrinks it."""
    if frame.is_local:
        return 0.0
    outermost = np.square(xy - xy.mean(axis=0)).sum(axis=1).argmax()
    some = np.vstack([xy[:: len(xy) // _MOST_CHECKED + 1], xy[[outermost, *xy.argmin(axis=0), *xy.argmax(axis=0)]]])
    lon, lat = frame.move_points(some[:, 0], some[:, 1], LONLAT)
    earth, ones = pyproj.Geod(ellps="WGS84"), np.ones(len(some))
    origin = np.array(LONLAT.move_points(lon, lat, frame))
    ends = [LONLAT.move_points(*earth.fwd(lon, lat, way * ones, _STEP * ones)[:2], frame) for way in (90, 0)]
    with np.errstate(invalid="ignore", divide="ignore"):
        jacobian = (np.array(ends) - origin).transpose(2, 1, 0) / _STEP
        if not np.isfinite(jacobian).all():
            return np.inf
        scales = np.linalg.svd(jacobian, compute_uv=False)
        return float(max(scales.max(), 1 / scales.min()) - 1)
