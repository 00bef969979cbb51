"""The barrier that a field does not cross, and the ground to map where a survey has no region."""

import numpy as np
import shapely

from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.geometry.grid import polygonal
from transecta.layers import Layer
from transecta.segments import line_lengths
from transecta.survey import Survey

_MARGIN = 0.02
"""Around the outermost transects, as a share of the survey's diameter."""


def barrier_shape(layer: Layer, frame: Frame, bounds: tuple[float, float, float, float]) -> shapely.Geometry:
    """The polygons or lines of a layer, as far as they lie in or near these bounds."""
    if layer.kind not in ("polygons", "lines"):
        held = "a raster" if layer.kind == "raster" else layer.kind
        message = f"The barrier '{layer.name}' holds {held}."
        raise InputError(
            message,
            "Use polygons of land, or the lines of a coast, river or fence.",
            field="barrier",
            code="geometry-unsuited",
        )
    shapes = layer.geometries(frame)
    shapes = shapely.make_valid(shapes[np.isfinite(shapely.bounds(shapes)).all(axis=1)])
    west, south, east, north = bounds
    near = shapely.box(*bounds).buffer(0.5 * max(east - west, north - south) + 1, join_style="mitre")
    joined = shapely.union_all(shapely.intersection(shapes[shapely.intersects(shapes, near)], near))
    return polygonal(joined) if layer.kind == "polygons" else joined


def surveyed_area(survey: Survey, barrier: Layer | None) -> shapely.Geometry:
    """The convex outline of the transects with a small margin, less any land and whatever a barrier cuts off."""
    shapes = survey.transects.geometry
    assert shapes is not None and survey.frame is not None
    hull = shapely.geometrycollections(shapes).convex_hull
    area = hull.buffer(_MARGIN * 2 * max(float(shapely.minimum_bounding_radius(hull)), 1.0))
    if barrier is None:
        return area
    shape = barrier_shape(barrier, survey.frame, area.bounds)
    if barrier.kind == "polygons":
        pieces = shapely.get_parts(polygonal(area.difference(shape)))
    else:
        outlines = shapely.union_all([area.boundary, shape.intersection(area.buffer(1))])
        pieces = shapely.get_parts(shapely.polygonize(shapely.get_parts(outlines)))
        pieces = pieces[shapely.contains(area, shapely.point_on_surface(pieces))]
    # A line that only grazes the land, as a coarse coast makes it do, does not make that land part of the survey.
    lines = shapes[line_lengths(shapes) > 0]
    middles = shapely.line_interpolate_point(lines[:, None], np.linspace(0.05, 0.95, 10), normalized=True).ravel()
    places = middles if len(lines) else shapes
    held = np.bincount(shapely.STRtree(places).query(pieces, "intersects")[0], minlength=len(pieces))
    kept = (held > 0) & (held / shapely.area(pieces) > 0.25 * len(places) / area.area) & (held > 0.01 * len(places))
    if not kept.any():
        raise InputError(
            "The transects lie on the barrier.",
            "Its polygons must be the land.",
            field="barrier",
            code="geometry-unsuited",
        )
    return shapely.union_all(pieces[kept])
