"""One stratum turned so that its lines run up the page, and the cutting of lines at its boundary."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from transecta.arrays import Floats, Ints
from transecta.compiled import kernel
from transecta.errors import InputError

_SLIVER = 1e-9
_MOST_PAIRS = 3e8


@dataclass(frozen=True, eq=False)
class AlignedPolygon:
    """A polygon with coordinates u, across the lines, and v, along them, from a corner of the enclosing rectangle."""

    polygon: BaseGeometry
    angle: float
    """The direction of v, in degrees clockwise from north."""

    @cached_property
    def _axes(self) -> Floats:
        sine, cosine = (round(turn(math.radians(self.angle)), 15) for turn in (math.sin, math.cos))
        return np.array([[cosine, -sine], [sine, cosine]])

    @cached_property
    def _corners(self) -> Floats:
        turned = shapely.get_coordinates(self.polygon) @ self._axes.T
        return np.array([turned.min(axis=0), turned.max(axis=0)])

    @property
    def width(self) -> float:
        """The extent across the lines."""
        return float(self._corners[1, 0] - self._corners[0, 0])

    @property
    def height(self) -> float:
        """The extent along them."""
        return float(self._corners[1, 1] - self._corners[0, 1])

    @cached_property
    def sides(self) -> Floats:
        """The straight pieces of every ring, as rows of u and v at each end."""
        xy, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(self.polygon)), return_index=True)
        uv = self.from_map(xy)
        return np.column_stack([uv[:-1], uv[1:]])[ring[:-1] == ring[1:]]

    def from_map(self, xy: Floats) -> Floats:
        """Rows of u and v for rows of x and y."""
        return xy @ self._axes.T - self._corners[0]

    def to_map(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        """x and y."""
        (cosine, _), (sine, _) = self._axes
        u, v = u + self._corners[0, 0], v + self._corners[0, 1]
        return u * cosine + v * sine, v * cosine - u * sine

    def require_clippable(self, lines: float) -> None:
        """Refuse a layout that would take more than about a second to cut."""
        if lines * len(self.sides) > _MOST_PAIRS:
            raise InputError(
                f"{lines:,.0f} lines are too many to cut at a boundary of {len(self.sides):,} vertices.",
                "Simplify the region's outline, or use fewer lines.",
                field="design",
                code="setting-unsuited",
            )

    def clip(self, lines: Floats) -> tuple[Floats, Ints]:
        """The parts of straight lines (rows of u and v at each end) inside the polygon: on the map, with their rows."""
        room = 2 * len(lines)
        while True:
            spans, source = np.empty((room, 2)), np.empty(room, np.int64)
            count = _clip(lines, self.sides, spans, source)
            if count <= room:
                break
            room = count
        spans, source = spans[:count], source[:count]
        u, v, end_u, end_v = lines[source].T
        ends = [self.to_map(u + share * (end_u - u), v + share * (end_v - v)) for share in spans.T]
        return np.column_stack([*ends[0], *ends[1]]), source


@kernel()
def _clip(lines: Floats, sides: Floats, spans: Floats, source: Ints) -> int:
    """Even-odd rule: an endless line is inside between its first and second crossing, its third and fourth, and so on.

    Fills `spans` with fractions of each line's length as far as there is room, and returns how many there are.
    """
    crossings, count = np.empty(len(sides)), 0
    for at in range(len(lines)):
        u, v = lines[at, 0], lines[at, 1]
        du, dv = lines[at, 2] - u, lines[at, 3] - v
        found = 0
        for side in range(len(sides)):
            au, av, bu, bv = sides[side, 0] - u, sides[side, 1] - v, sides[side, 2] - u, sides[side, 3] - v
            a, b = au * dv - av * du, bu * dv - bv * du
            if (a > 0) != (b > 0):
                share = a / (a - b)
                crossing = ((au + share * (bu - au)) * du + (av + share * (bv - av)) * dv) / (du * du + dv * dv)
                place = found
                while place and crossings[place - 1] > crossing:
                    crossings[place] = crossings[place - 1]
                    place -= 1
                crossings[place] = crossing
                found += 1
        for pair in range(0, found - 1, 2):
            start, stop = max(crossings[pair], 0.0), min(crossings[pair + 1], 1.0)
            if stop - start > _SLIVER:
                if count < len(source):
                    spans[count, 0], spans[count, 1], source[count] = start, stop, at
                count += 1
    return count
