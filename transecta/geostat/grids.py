"""Grids to krige on. The samples' map of the whole globe is a disc, whose rim is the place opposite its centre."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.geometry.grid import Grid, default_cell_size, polygonal
from transecta.geostat import sphere
from transecta.geostat.outline import outline_of
from transecta.geostat.samples import Samples
from transecta.layers import Layer

_DISC = 0.998 * 2 * sphere.RADIUS
"""Within this distance of its centre, an azimuthal equal-area map of the ellipsoid is defined in every direction."""
_LONGEST_EDGE = 20_000.0
"""Metres. A longer straight edge on one map is noticeably curved on another."""


def default_grid(samples: Samples, cell_size: float | None) -> Grid:
    """Cells on a rectangle around the samples, cut off where that passes the rim of the map."""
    grid = Grid.covering(samples.bounds, cell_size)
    if not samples.coordinates.on_sphere:
        return grid
    (west, south), (east, north) = grid.centres[0] - grid.cell_size / 2, grid.centres[-1] + grid.cell_size / 2
    rectangle = shapely.box(west, south, east, north)
    if sphere.on_map(shapely.get_coordinates(rectangle), samples.frame).all():
        return grid
    return Grid.over(shapely.intersection(_disc(), rectangle), grid.cell_size)


def outline_grid(samples: Samples, cell_size: float | None) -> Grid:
    """Cells clipped to the outline of the samples."""
    outline = outline_of(samples.xy)
    return Grid.over(shapely.intersection(_disc(), outline) if samples.coordinates.on_sphere else outline, cell_size)


def region_grid(samples: Samples, region: Layer, cell_size: float | None) -> Grid:
    """Cells clipped to a region. One that reaches the rim has no outline there, and gets the cells centred in it."""
    if not samples.coordinates.on_sphere:
        return Grid.over(shapely.union_all(shapely.make_valid(region.geometries(samples.frame, "polygons"))), cell_size)
    own = shapely.union_all(shapely.make_valid(region.geometries(kind="polygons")))
    if (outline := _outline(own, region.frame, samples.frame)) is not None:
        return Grid.over(outline, cell_size)
    grid = Grid.over(_disc(), cell_size or default_cell_size(own.area))
    x, y = samples.frame.move_points(grid.centres[:, 0], grid.centres[:, 1], region.frame)
    if not len(inside := np.flatnonzero(shapely.intersects_xy(own, x, y))):
        remedy = "Use a smaller `grid.cell_size`, or give the places to predict as `grid.layer`."
        raise InputError(
            "No cell of the samples' map has its centre in the region.", remedy, field="grid", code="places-apart"
        )
    return grid.select(inside)


def _disc() -> BaseGeometry:
    return shapely.Point(0, 0).buffer(_DISC, quad_segs=256)


def _outline(region: BaseGeometry, frame: Frame, target: Frame) -> BaseGeometry | None:
    """The region on another equal-area map; None if it would be torn or turned inside out there."""
    moved, within = frame.move(np.array([shapely.segmentize(region, _LONGEST_EDGE), region.point_on_surface()]), target)
    if not np.isfinite(shapely.get_coordinates([moved, within])).all():
        return None
    moved = polygonal(shapely.make_valid(moved))
    return moved if abs(moved.area - region.area) <= 0.02 * region.area and moved.intersects(within) else None
