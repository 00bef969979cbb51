"""The ground that the samples cover, and how much of a grid lies outside it."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from transecta.arrays import Bools, Floats
from transecta.geometry.grid import Grid
from transecta.notices import Fix, Notice

_WIDEST_GAP = 4.0
"""In mean spacings of the samples. The outline follows a bay whose mouth is wider."""
_LATTICE = 40
"""Of many samples, one is kept in each square of a lattice with this many steps on its longer side."""
_MOST_OUTSIDE_RECTANGLE, _MOST_OUTSIDE_REGION = 0.25, 0.5


def outline_of(xy: Floats, *, widened: bool = False) -> BaseGeometry:
    """The concave hull of the places. It is widened by half their mean spacing if asked, or if they lie in a row."""
    extent = float(np.ptp(xy, axis=0).max())
    if len(xy) > _LATTICE**2 and extent:
        xy = xy[np.unique(np.round(xy * _LATTICE / extent) @ [1, 1j], return_index=True)[1]]
    points = shapely.multipoints(np.unique(xy, axis=0))
    hull, count = points.convex_hull, len(points.geoms)
    spacing = max(math.sqrt(hull.area / count), extent / count) or 1.0
    if hull.area > 0:
        edges = shapely.length(shapely.get_parts(shapely.delaunay_triangles(points, only_edges=True)))
        if edges.max() > _WIDEST_GAP * spacing > edges.min():
            hull = shapely.concave_hull(points, (_WIDEST_GAP * spacing - edges.min()) / np.ptp(edges))
    wide = hull.buffer(spacing / 2, quad_segs=4)
    return wide if widened or hull.area < wide.area / 4 else hull


def cells_outside(xy: Floats, grid: Grid, *, widened: bool = False) -> Bools:
    """Whether the centre of each cell lies outside the outline of the places."""
    outline = outline_of(xy, widened=widened)
    shapely.prepare(outline)
    return np.asarray(~shapely.intersects_xy(outline, *grid.centres.T))


def outline_warnings(xy: Floats, grid: Grid, outside: Bools, predictions: Floats) -> Iterator[Notice]:
    """Say so if the mean over the grid is largely that of ground without samples. `predictions` has a row for a map."""
    share = float(np.average(outside, weights=grid.area))
    across, up = (np.ptp(values) / grid.cell_size + 1 for values in (grid.square_x, grid.square_y))
    is_rectangle = not grid.clipped and math.isclose(across * up, len(grid))
    most = _MOST_OUTSIDE_RECTANGLE if is_rectangle else _MOST_OUTSIDE_REGION
    # Even samples that are spread over the whole grid leave a margin outside their outline.
    if share <= most or np.average(cells_outside(xy, grid, widened=True), weights=grid.area) <= most:
        return
    text = f"{share:.0%} of the grid lies outside the outline of the samples, where the map rests on no measurement."
    known = ~np.isnan(predictions[0])
    if len(predictions) == 1 and (known & ~outside).any():
        whole, inside = (np.average(predictions[0, at], weights=grid.area[at]) for at in (known, known & ~outside))
        text += f" The mean is {whole:.4g} over the whole grid, and {inside:.4g} over the cells inside the outline."
    if is_rectangle:
        yield Notice(
            "grid-beyond-samples",
            f"{text} Keep the map to that outline, or give the region that was sampled.",
            fix=Fix("Keep the map to the outline of the samples", {"grid": {"outline": True}}),
        )
    else:
        yield Notice("extrapolated", text)
