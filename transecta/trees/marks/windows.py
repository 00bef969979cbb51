"""The window: the area within which every tree was mapped."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from transecta.arrays import Bools, Floats
from transecta.errors import InputError
from transecta.geometry.grid import polygonal
from transecta.layers import Layer

TOLERANCE = 1e-3
"""A tree this many metres outside the window is on its edge: coordinates are rounded, and may be reprojected."""
MAX_VERTICES = 10_000


def window_of(trees: Layer, bounds: Sequence[float] | None, region: Layer | None) -> BaseGeometry:
    """The window in the trees' frame: a region, a rectangle in their file's coordinates, or else their outline."""
    if bounds is not None and region is not None:
        raise InputError("Give `window` or `region`, not both.", field="window", code="settings-conflict")
    if region is not None:
        window = polygonal(shapely.union_all(shapely.make_valid(region.geometries(trees.frame, "polygons"))))
    else:
        window = _outline(trees.points()) if bounds is None else _rectangle(trees, bounds)
    window = shapely.simplify(window, TOLERANCE / 100)
    if not window.area > 0:
        raise InputError(
            "The window has no area.",
            "Give the mapped area as `window` or `region`.",
            field="window",
            code="geometry-unsuited",
        )
    if (vertices := shapely.get_num_coordinates(window)) > MAX_VERTICES:
        raise InputError(
            f"The window has {vertices:,} vertices, more than the {MAX_VERTICES:,} that edge corrections can take.",
            "Simplify its outline.",
            field="region",
            code="setting-unsuited",
        )
    return window


def holds(window: BaseGeometry, xy: Floats) -> Bools:
    """Which points lie in the window or on its edge."""
    shapely.prepare(window)
    inside = shapely.intersects_xy(window, xy[:, 0], xy[:, 1])
    inside[~inside] = shapely.dwithin(window, shapely.points(xy[~inside]), TOLERANCE)
    return inside


def width(window: BaseGeometry) -> float:
    """The shorter side of the smallest rectangle, at any angle, that holds the window."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(window))
    return float(np.hypot(*np.diff(corners[:3], axis=0).T).min())


def _outline(xy: Floats) -> BaseGeometry:
    """The trees' bounding rectangle if they fill it, and their convex hull if the plot is round or oblique."""
    hull = shapely.convex_hull(shapely.multipoints(xy))
    return hull.envelope if hull.area >= 0.9 * hull.envelope.area else hull


def _rectangle(trees: Layer, bounds: Sequence[float]) -> BaseGeometry:
    frame = trees.source_frame or trees.frame
    west, south, east, north = bounds
    if frame.is_geographic and west > 0 > east:  # It straddles the antimeridian.
        east += 360
    if not (west < east and south < north):
        raise InputError(
            "The window's west must be less than its east, and its south less than its north.",
            "Give [west, south, east, north].",
            field="window",
            code="setting-invalid",
        )
    sides = shapely.segmentize(shapely.box(west, south, east, north), max(east - west, north - south) / 64)
    window = frame.move(np.array([sides]), trees.frame)[0]
    centre = frame.move(np.array([sides.centroid]), trees.frame)[0]  # Across the globe, a ring can turn inside out.
    if not (np.isfinite(shapely.get_coordinates(window)).all() and window.is_valid and window.contains(centre)):
        raise InputError(
            f"The window is no rectangle in {frame.name}, the coordinates that the trees were uploaded in.",
            "Give its bounds in those coordinates, or give a `region`.",
            field="window",
            code="setting-unsuited",
        )
    return window
