"""Lines on the map: cutting them between strata, and finding places and directions along them."""

from itertools import pairwise

import numpy as np
import shapely
from shapely.ops import substring

from transecta.arrays import Floats, Geometries, Ints

_SLIVER = 0.01
"""A line's part in a stratum is too small to be a transect below this share of its length."""


def joined(pieces: Geometries) -> shapely.Geometry:
    """Lines as one, in their order and direction; one that begins where the last ended continues it."""
    runs: list[list[Floats]] = []
    for part in shapely.get_parts(pieces):
        xy = shapely.get_coordinates(part)
        if runs and (runs[-1][-1][-1] == xy[0]).all():
            runs[-1].append(xy[1:])
        else:
            runs.append([xy])
    lines = [np.vstack(run) for run in runs]
    return shapely.LineString(lines[0]) if len(lines) == 1 else shapely.MultiLineString(lines)


def nearest(tree: shapely.STRtree, shapes: Geometries) -> Ints:
    """For each shape, the first of the tree's shapes that are nearest to it."""
    asked, found = tree.query_nearest(shapes)
    first = np.full(len(shapes), len(tree.geometries))
    np.minimum.at(first, asked, found)
    return first


def share_out(shapes: Geometries, strata: Geometries) -> tuple[Ints, Ints, Geometries]:
    """Lines or points by stratum: for each part, the shape that it comes from, its stratum and its own shape.

    A line that runs through several strata is cut where it passes from one to the next. What lies outside them all
    goes with the part before it, or with the nearest stratum, so no effort is lost.
    """
    tree = shapely.STRtree(strata)
    touched = np.bincount(tree.query(shapes, predicate="intersects")[0], minlength=len(shapes))
    home = nearest(tree, shapes)
    parts: list[tuple[int, int, shapely.Geometry]] = []
    for index, shape in enumerate(shapes):
        crosses = touched[index] > 1 and shapely.get_dimensions(shape) == 1
        parts += [(index, *part) for part in _cut(shape, tree)] if crosses else [(index, home[index], shape)]
    source, stratum, pieces = zip(*parts, strict=True)
    return np.array(source), np.array(stratum), np.array(pieces, dtype=object)


def _cut(line: shapely.Geometry, tree: shapely.STRtree) -> list[tuple[int, shapely.Geometry]]:
    borders = shapely.union_all(shapely.boundary(tree.geometries[tree.query(line, predicate="intersects")]))
    shapely.prepare(borders)
    pieces = np.array([piece for part in shapely.get_parts(line) for piece in _split(part, borders)], dtype=object)
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    stratum, length = nearest(tree, middles), shapely.length(pieces)
    inside = shapely.dwithin(middles, tree.geometries[stratum], 1e-3)
    totals = np.bincount(stratum, length * inside)
    settled = inside & (totals[stratum] >= min(_SLIVER * length.sum(), totals.max()))
    stratum = stratum[np.maximum.accumulate(np.where(settled, np.arange(len(pieces)), settled.argmax()))]
    return [(index, joined(pieces[stratum == index])) for index in dict.fromkeys(stratum.tolist())]


def _split(line: shapely.Geometry, borders: shapely.Geometry) -> list[shapely.Geometry]:
    """The line between its crossings, found leg by leg so that a line which retraces itself keeps its length."""
    xy = shapely.get_coordinates(line)
    legs = shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1))
    starts = np.concatenate([[0], np.cumsum(shapely.length(legs))])
    crossing = np.flatnonzero(shapely.intersects(borders, legs))
    points, leg = shapely.get_coordinates(shapely.intersection(legs[crossing], borders), return_index=True)
    cuts = starts[crossing[leg]] + np.hypot(*(points - xy[crossing[leg]]).T)
    cuts = np.unique(np.concatenate([[0, starts[-1]], cuts]))
    return [substring(line, begin, end) for begin, end in pairwise(cuts) if end - begin > 1e-9]


def outside_share(shapes: Geometries, outlines: Geometries) -> Floats:
    """The share of each line that lies outside its outline, judged at ten places; 0 or 1 for a point."""
    shapely.prepare(outlines)
    if shapely.get_dimensions(shapes[0]) == 0:
        return 1.0 - shapely.intersects(outlines, shapes)
    places = shapely.line_interpolate_point(shapes[:, None], np.arange(0.05, 1, 0.1), normalized=True)
    return 1 - shapely.dwithin(outlines[:, None], places, 1e-3).mean(axis=1)


def course(lines: Geometries, along: Floats) -> Floats:
    """The direction of travel at a distance along each line, in degrees clockwise from the map's y axis."""
    at = np.clip(along, 0, shapely.length(lines))
    behind, ahead = (shapely.line_interpolate_point(lines, np.maximum(at + step, 0)) for step in (-0.01, 0.01))
    east, north = (shapely.get_coordinates(ahead) - shapely.get_coordinates(behind)).T
    return np.degrees(np.arctan2(east, north))
