"""Which points lie in the strip or circle of which transect."""

import math
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from transecta.arrays import Bools, Floats, Ints
from transecta.compiled import kernel
from transecta.design.layouts import Layouts
from transecta.design.region import Region


@dataclass(frozen=True, eq=False, kw_only=True)
class Encounters:
    """One row for each time that an animal is within reach of a leg, in order of leg."""

    animal: Ints
    """Its position among the points that were searched."""
    leg: Ints
    """Its position in `Layouts.legs`."""
    transect: Ints
    """Its position among the transects of all the replicates."""
    offset: Floats
    """The distance from the line, positive to the right of the way it runs; or from the point."""
    along: Floats
    """How far the foot of the perpendicular is from the start of the leg; 0 for a point."""
    x: Floats
    y: Floats
    """Where it is seen. Across a wrapped or mirrored edge this is its image, outside the region."""

    def __len__(self) -> int:
        return len(self.animal)

    @property
    def distance(self) -> Floats:
        """The distance on the map from the line or point."""
        return np.abs(self.offset)

    def select(self, rows: Bools | Ints) -> Self:
        """The chosen rows."""
        chosen = np.flatnonzero(rows) if rows.dtype == bool else rows
        return type(self)(**{part.name: getattr(self, part.name)[chosen] for part in fields(self)})


def find_encounters(
    region: Region, layouts: Layouts, x: Floats, y: Floats, first: Ints | None, reach: float, *, overhang: float = 0.0
) -> Encounters:
    """Pair legs with the points within `reach`. A strip is a rectangle that ends `overhang` past each end of its leg.

    Replicate r has the points from `first[r]` up to `first[r + 1]`; without `first`, all replicates share all points.
    With plus sampling, a transect meets only the points of its own stratum.
    """
    first_leg = layouts.first_leg
    if first is None:
        first, first_leg = np.array([0, len(x)]), first_leg[[0, -1]]
    geometry = (_images(region), np.array(region.bounds), _sorting_axis(region, layouts), float(reach), float(overhang))
    swept = 2 * reach * layouts.leg_length.sum() + len(layouts.legs) * 4 * reach * (reach + overhang)
    room = int(len(x) / (len(first) - 1) * min(1.5 * swept / region.area, 2.0 * layouts.replicates)) + 100
    while True:
        pairs, places = np.empty((2, room), np.int64), np.empty((4, room))
        count = _search(x, y, first, layouts.legs, first_leg, *geometry, pairs, places)
        if count <= room:
            break
        room = count
    (animal, leg), (offset, along, seen_x, seen_y) = pairs[:, :count], places[:, :count]
    transect = layouts.leg_transect[leg]
    found = Encounters(animal=animal, leg=leg, transect=transect, offset=offset, along=along, x=seen_x, y=seen_y)
    if region.edges == "plus" and len(region.labels) > 1:
        return found.select(region.stratum_of(found.x, found.y) == layouts.stratum[transect])
    return found


def _images(region: Region) -> Floats:
    """The copies of the region, itself among them, as rows (a, b, c, d): the image of x, y is a + b·x, c + d·y."""

    def copies(low: float, high: float) -> list[tuple[float, float]]:
        beyond = {"wrap": [(low - high, 1.0), (high - low, 1.0)], "mirror": [(2 * low, -1.0), (2 * high, -1.0)]}
        return [(0.0, 1.0), *beyond.get(region.edges, [])]

    west, south, east, north = region.bounds
    return np.array([[*across, *up] for across in copies(west, east) for up in copies(south, north)])


def _sorting_axis(region: Region, layouts: Layouts) -> Floats:
    """The direction in which the legs are narrowest, so that each meets few of the points once they are sorted."""
    if layouts.transect_type == "point":
        west, south, east, north = region.bounds
        return np.array([1.0, 0.0] if east - west >= north - south else [0.0, 1.0])
    dx, dy = (layouts.legs[:200, 2:] - layouts.legs[:200, :2]).T
    direction = math.atan2(2 * (dx * dy).sum(), (dx * dx - dy * dy).sum()) / 2
    return np.array([-math.sin(direction), math.cos(direction)])


@kernel()
def _sort(x: Floats, y: Floats, start: int, stop: int, axis: Floats, low: float, span: float) -> tuple[Ints, Ints]:
    """A counting sort along the axis: the points' order, and where each of as many buckets as points begins in it."""
    count = stop - start
    bucket, order, begins = np.empty(count, np.int64), np.empty(count, np.int64), np.zeros(count + 2, np.int64)
    scale = count / span
    for i in range(count):
        bucket[i] = max(0, min(int((x[start + i] * axis[0] + y[start + i] * axis[1] - low) * scale), count - 1))
        begins[bucket[i] + 2] += 1
    for i in range(2, count + 2):
        begins[i] += begins[i - 1]
    for i in range(count):
        order[begins[bucket[i] + 1]] = start + i
        begins[bucket[i] + 1] += 1
    return order, begins


@kernel()
def _search(
    x: Floats,
    y: Floats,
    first: Ints,
    legs: Floats,
    first_leg: Ints,
    images: Floats,
    bounds: Floats,
    axis: Floats,
    reach: float,
    overhang: float,
    pairs: Ints,
    places: Floats,
) -> int:
    """Fill `pairs` and `places` as far as there is room, and return how many encounters there are."""
    middle_x, middle_y = (bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2
    half_x, half_y = bounds[2] - middle_x, bounds[3] - middle_y
    span = 2 * (half_x * abs(axis[0]) + half_y * abs(axis[1]))
    low = middle_x * axis[0] + middle_y * axis[1] - span / 2
    found = 0
    for replicate in range(len(first) - 1):
        count = first[replicate + 1] - first[replicate]
        if count == 0:
            continue
        order, begins = _sort(x, y, first[replicate], first[replicate + 1], axis, low, span)
        for leg in range(first_leg[replicate], first_leg[replicate + 1]):
            dx, dy = legs[leg, 2] - legs[leg, 0], legs[leg, 3] - legs[leg, 1]
            length = math.sqrt(dx * dx + dy * dy)
            centre_x, centre_y = legs[leg, 0] + dx / 2, legs[leg, 1] + dy / 2
            dx, dy, half = (dx / length, dy / length, length / 2 + overhang) if length else (0.0, 1.0, reach)
            room_x = (half_x + half * abs(dx) + reach * abs(dy)) * (1 - 1e-12)
            room_y = (half_y + half * abs(dy) + reach * abs(dx)) * (1 - 1e-12)
            for image in range(len(images)):
                a, b, c, d = images[image, 0], images[image, 1], images[image, 2], images[image, 3]
                if abs(a + b * middle_x - centre_x) > room_x or abs(c + d * middle_y - centre_y) > room_y:
                    continue
                axis_x, axis_y = b * axis[0], d * axis[1]
                centre = (centre_x - a) * axis_x + (centre_y - c) * axis_y - low
                extent = half * abs(dx * axis_x + dy * axis_y) + reach * abs(dy * axis_x - dx * axis_y)
                lowest = int(max(0.0, min((centre - extent) / span * count, count - 1)))
                highest = int(max(0.0, min((centre + extent) / span * count, count - 1)))
                for at in range(begins[lowest], begins[highest + 1]):
                    point = order[at]
                    seen_x, seen_y = a + b * x[point], c + d * y[point]
                    east, north = seen_x - centre_x, seen_y - centre_y
                    along, offset = east * dx + north * dy, east * dy - north * dx
                    if abs(along) > half or abs(offset) > reach:
                        continue
                    if length == 0:
                        along, offset = 0.0, math.sqrt(east * east + north * north)
                        if offset > reach:
                            continue
                    if found < pairs.shape[1]:
                        pairs[0, found], pairs[1, found] = point, leg
                        places[0, found], places[1, found] = offset, along + length / 2
                        places[2, found], places[3, found] = seen_x, seen_y
                    found += 1
    return found
