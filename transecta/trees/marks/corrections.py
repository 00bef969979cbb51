"""Edge corrections: how many pairs a pair stands for, given that those reaching out of the window go unseen."""

import math
from collections.abc import Callable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from transecta.arrays import Floats, Ints
from transecta.compiled import kernel
from transecta.progress import Progress
from transecta.trees.marks.settings import Correction

EdgeWeights = Callable[[Ints, Ints, Floats], Floats]
"""The weights of the pairs with these first trees, second trees and distances."""

MAX_WEIGHT = 100.0
"""Trees on opposite edges would have an infinite weight."""
EXACT_WORK = 2e8
"""Pairs times edges, past which translation weights are read from a table."""
_RADII, _ANGLES = 128, 720


def edge_weights(
    correction: Correction, window: BaseGeometry, xy: Floats, *, reach: float, pairs: float, progress: Progress
) -> EdgeWeights:
    """The weights for about `pairs` pairs of the trees at `xy`, none further apart than `reach`."""
    if correction == "none":
        return lambda first, second, distance: np.ones(len(distance))
    origin = np.array(window.bounds[:2])
    edges, local = _edges(window) - np.tile(origin, 2), xy - origin
    if correction == "isotropic":
        return _isotropic(edges, local, shapely.distance(window.boundary, shapely.points(xy)))
    overlap = _overlap(window, edges, reach, pairs, progress)
    x, y = local.T.copy()
    return lambda first, second, distance: _capped(overlap(x[second] - x[first], y[second] - y[first]) / window.area)


def _capped(share: Floats) -> Floats:
    return 1 / np.maximum(share, 1 / MAX_WEIGHT)


def _edges(window: BaseGeometry) -> Floats:
    """Rows of x₁, y₁, x₂, y₂, with the window on their left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(window)))
    return np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in map(shapely.get_coordinates, rings)])


def _isotropic(edges: Floats, xy: Floats, clearance: Floats) -> EdgeWeights:
    """Ripley's weight, one over the share of the circle through the other tree that is inside, from each end."""

    def one_way(trees: Ints, distance: Floats) -> Floats:
        weight = np.ones(len(trees))
        cut = np.flatnonzero(distance > clearance[trees])
        cut = cut[np.argsort(trees[cut], kind="stable")]
        weight[cut] = _capped(_circle_shares(edges, xy, trees[cut], distance[cut]))
        return weight

    return lambda first, second, distance: (one_way(first, distance) + one_way(second, distance)) / 2


@kernel()
def _circle_shares(edges: Floats, xy: Floats, trees: Ints, radii: Floats) -> Floats:
    """The share of each circle inside the window: the signed angle under which its centre sees the edges beyond it."""
    shares = np.empty(len(trees))
    whole = 0.0
    for at in range(len(trees)):
        fresh = at == 0 or trees[at] != trees[at - 1]
        whole = 0.0 if fresh else whole
        within = 0.0
        for edge in range(len(edges)):
            x, y = edges[edge, 0] - xy[trees[at], 0], edges[edge, 1] - xy[trees[at], 1]
            dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
            cross, length = x * dy - y * dx, dx * dx + dy * dy
            if cross == 0:
                continue
            if fresh:
                whole += math.atan2(cross, x * (x + dx) + y * (y + dy))
            chord = radii[at] ** 2 * length - cross * cross
            if chord > 0:
                foot, half = -(x * dx + y * dy) / length, math.sqrt(chord) / length
                enter, leave = max(foot - half, 0.0), min(foot + half, 1.0)
                if enter < leave:
                    dot = (x + enter * dx) * (x + leave * dx) + (y + enter * dy) * (y + leave * dy)
                    within += math.atan2((leave - enter) * cross, dot)
        shares[at] = (whole - within) / (2 * math.pi)
    return shares


def _overlap(
    window: BaseGeometry, edges: Floats, reach: float, pairs: float, progress: Progress
) -> Callable[[Floats, Floats], Floats]:
    """The area that the window shares with itself when moved by (dx, dy)."""
    if window.area >= window.envelope.area * (1 - 1e-9):
        across, up = edges[:, :2].max(axis=0)
        return lambda dx, dy: np.maximum(across - np.abs(dx), 0) * np.maximum(up - np.abs(dy), 0)
    spans = _spans(edges)
    if pairs * len(edges) <= EXACT_WORK or pairs <= _RADII * _ANGLES:
        return lambda dx, dy: _shared_areas(spans, dx, dy)
    angles, rings = np.linspace(0, np.pi, _ANGLES + 1), []
    for radius in np.linspace(0, reach, _RADII + 1):
        progress(0, "Measuring the window")
        rings.append(_shared_areas(spans, radius * np.cos(angles), radius * np.sin(angles)))
    table = np.array(rings)

    def interpolated(dx: Floats, dy: Floats) -> Floats:
        from scipy.ndimage import map_coordinates  # Slow to import, and seldom needed.

        place = np.hypot(dx, dy) * (_RADII / reach), np.arctan2(dy, dx) % np.pi * (_ANGLES / np.pi)
        return map_coordinates(table, place, order=1, mode="nearest")

    return interpolated


def _spans(edges: Floats) -> Floats:
    """Rows of west end, east end, height at the west end, slope, and +1 for a top edge or −1; from west to east."""
    x1, y1, x2, y2 = edges[np.abs(edges[:, 0] - edges[:, 2]) > 1e-9].T
    spans = [np.minimum(x1, x2), np.maximum(x1, x2), np.where(x1 < x2, y1, y2), (y2 - y1) / (x2 - x1), np.sign(x1 - x2)]
    return np.column_stack(spans)[np.argsort(spans[0])]


@kernel()
def _shared_areas(spans: Floats, dx: Floats, dy: Floats) -> Floats:
    """A polygon is a signed sum of the areas under its edges, so two share −½·Σ ±∫|height₁ − height₂| dx.

    The sum is over the pairs of edges that overlap from west to east, which a sweep finds.
    """
    areas = np.zeros(len(dx))
    count = len(spans)
    for at in range(len(dx)):
        still = moved = 0
        while still < count and moved < count:
            if spans[still, 0] <= spans[moved, 0] + dx[at]:
                edge, other, east, north = still, moved, dx[at], dy[at]
                still += 1
            else:
                edge, other, east, north = moved, still, -dx[at], -dy[at]
                moved += 1
            while other < count and spans[other, 0] + east < spans[edge, 1]:
                start = spans[other, 0] + east
                run = min(spans[edge, 1], spans[other, 1] + east) - start
                a = spans[edge, 2] + spans[edge, 3] * (start - spans[edge, 0]) - spans[other, 2] - north
                b = a + (spans[edge, 3] - spans[other, 3]) * run
                gap = abs(a + b) / 2 if a * b >= 0 else (a * a + b * b) / (2 * abs(a - b))
                areas[at] -= spans[edge, 4] * spans[other, 4] * gap * run / 2
                other += 1
    return areas
