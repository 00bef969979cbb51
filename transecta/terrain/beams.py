"""The map within reach of a transect, cut into narrow beams that leave the line at right angles.

Every place belongs to the nearest point of its transect. So on the outside of a bend the beams fan out, and on the
inside they stop where another part of the line is nearer. Nothing lies beyond the ends of a line.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from transecta.arrays import Floats, Geometries, Ints
from transecta.compiled import kernel

SHARE_STEPS = 32
BLOCK = 16
"""Edges that share one bounding circle in the search for a nearer part of the line."""
FAN_ANGLE = math.pi / 24
JOIN_GAP = 1e-6
"""Metres within which two vertices are the same."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Beams:
    """Beams, each side's in the order of travel. At map distance t one is (width + spread·t)·share(t) wide."""

    piece: Ints
    """Which of the given geometries it leaves from."""
    side: Ints
    """−1 for left and 1 for right."""
    origin: Floats
    direction: Floats
    width: Floats
    """Metres of line that it stands for."""
    spread: Floats
    """Radians that it fans out by."""
    share: Floats
    """For each beam and equal step of distance, the part that is nearer to no other point of the line."""

    def area(self, reach: float) -> Floats:
        """The map area of each beam, which is `reach` long."""
        steps = self.share.shape[1]
        middles = (np.arange(steps) + 0.5) * reach / steps
        return (self.width * self.share.sum(axis=1) + self.spread * (self.share @ middles)) * reach / steps


def around_points(centres: Floats) -> Beams:
    """A full fan about each point."""
    count = round(2 * math.pi / FAN_ANGLE)
    bearing = np.tile((np.arange(count) + 0.5) * FAN_ANGLE, len(centres))
    return Beams(
        piece=np.repeat(np.arange(len(centres)), count),
        side=np.ones(len(bearing), np.int64),
        origin=np.repeat(centres, count, axis=0),
        direction=np.column_stack([-np.sin(bearing), np.cos(bearing)]),
        width=np.zeros(len(bearing)),
        spread=np.full(len(bearing), FAN_ANGLE),
        share=np.ones((len(bearing), 1)),
    )


def along_straight_lines(start: Floats, end: Floats, spacing: float) -> Beams:
    """Beams at most `spacing` apart on both sides of straight lines that take no notice of each other."""
    length = np.hypot(*(end - start).T)
    line, middle, part = _subdivide(length, spacing)
    step = (end - start)[line]
    origin = start[line] + middle[:, None] * step
    right = _right_of(step / np.maximum(length[line, None], 1e-300))
    return Beams(
        piece=np.tile(line, 2),
        side=np.repeat([-1, 1], len(line)),
        origin=np.tile(origin, (2, 1)),
        direction=np.concatenate([-right, right]),
        width=np.tile(length[line] * part, 2),
        spread=np.zeros(2 * len(line)),
        share=np.ones((2 * len(line), 1)),
    )


def along_transect(pieces: Geometries, reach: float, spacing: float) -> Beams:
    """Beams for one transect of any shape, given whole or as its pieces in order."""
    start, end, piece = edges_of(pieces)
    length = np.hypot(*(end - start).T)
    tangent = (end - start) / length[:, None]
    straight = along_straight_lines(start, end, spacing)
    before, after, side, direction, spread = _fans(start, end, tangent)

    edge = np.concatenate([straight.piece, before])
    sides = np.concatenate([straight.side, side])
    order = np.lexsort((edge, sides))  # Stable, so an edge's own beams come before the fan at its end.
    edge, sides, other = edge[order], sides[order], np.concatenate([straight.piece, after])[order]
    origin = np.concatenate([straight.origin, end[before]])[order]
    direction = np.concatenate([straight.direction, direction])[order]
    width = np.concatenate([straight.width, np.zeros(len(before))])[order]
    spread = np.concatenate([straight.spread, spread])[order]

    share = np.ones((len(edge), 1))
    if len(start) > 1:
        local = np.column_stack([start - start[0], tangent, length])
        beams = np.column_stack([origin - start[0], direction, width, spread])
        share = _shares(beams, edge, other, local, _bounding_circles(start - start[0], end - start[0]), reach)
    return Beams(
        piece=piece[edge], side=sides, origin=origin, direction=direction, width=width, spread=spread, share=share
    )


def edges_of(lines: Geometries) -> tuple[Floats, Floats, Ints]:
    """The start and end of each straight edge that has a length, and the geometry that it belongs to."""
    parts, owner = shapely.get_parts(lines, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    first = np.flatnonzero((part[1:] == part[:-1]) & (np.hypot(*np.diff(xy, axis=0).T) > JOIN_GAP))
    return xy[first], xy[first + 1], owner[part[first]]


def _right_of(tangent: Floats) -> Floats:
    return np.column_stack([tangent[:, 1], -tangent[:, 0]])


def _subdivide(size: Floats, step: float) -> tuple[Ints, Floats, Floats]:
    """Equal parts no larger than `step`: whose each is, and its middle and its size as fractions of the whole."""
    count = np.maximum(np.ceil(size / step), 1).astype(np.int64)
    owner = np.repeat(np.arange(len(size)), count)
    rank = np.arange(len(owner)) - (np.cumsum(count) - count)[owner]
    return owner, (rank + 0.5) / count[owner], 1 / count[owner]


def _fans(start: Floats, end: Floats, tangent: Floats) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """The beams on the outside of each bend: the edges before and after it, side, direction and spread."""
    before = np.arange(len(start))
    after = np.roll(before, -1)  # A closed loop bends from its last edge into its first.
    (ax, ay), (bx, by) = tangent.T, tangent[after].T
    turn = np.arctan2(ax * by - ay * bx, ax * bx + ay * by)
    bends = np.flatnonzero((np.hypot(*(start[after] - end).T) <= JOIN_GAP) & (np.abs(turn) > 1e-7))
    bend, middle, part = _subdivide(np.abs(turn[bends]), FAN_ANGLE)
    before, turn = bends[bend], turn[bends[bend]]
    side = np.where(turn > 0, 1, -1)
    angle = np.arctan2(ay, ax)[before] - side * math.pi / 2 + middle * turn
    return before, after[before], side, np.column_stack([np.cos(angle), np.sin(angle)]), np.abs(turn) * part


def _bounding_circles(start: Floats, end: Floats) -> Floats:
    first = np.arange(0, len(start), BLOCK)
    low = np.minimum.reduceat(np.minimum(start, end), first)
    high = np.maximum.reduceat(np.maximum(start, end), first)
    return np.column_stack([(low + high) / 2, np.hypot(*(high - low).T) / 2])


@kernel()
def _shares(beams: Floats, edge: Ints, other: Ints, edges: Floats, circles: Floats, reach: float) -> Floats:
    """Integrate each beam's clear distance across its width, halving until that distance is nearly linear."""
    share = np.zeros((len(beams), SHARE_STEPS))
    step = reach / SHARE_STEPS
    near = np.empty(len(circles), np.int64)
    pending = np.empty((32, 4))
    for b in range(len(beams)):
        near[0], count = edge[b] // BLOCK, 1
        for c in range(len(circles)):
            apart = (circles[c, 0] - beams[b, 0]) ** 2 + (circles[c, 1] - beams[b, 1]) ** 2
            if c != near[0] and apart < (2 * reach + circles[c, 2] + beams[b, 4]) ** 2:
                near[count] = c
                count += 1
        blocks = near[:count]
        left, right, waiting = -0.5, 0.5, 0
        at_left = _clear(beams[b], -0.4999, edge[b], other[b], edges, circles, blocks, reach)
        at_right = _clear(beams[b], 0.4999, edge[b], other[b], edges, circles, blocks, reach)
        while True:
            size, middle = right - left, (left + right) / 2
            at_middle = _clear(beams[b], middle, edge[b], other[b], edges, circles, blocks, reach)
            if abs(at_middle - (at_left + at_right) / 2) * size > reach / 1000 and size > 1e-3:
                pending[waiting, 0], pending[waiting, 1] = middle, right
                pending[waiting, 2], pending[waiting, 3] = at_middle, at_right
                right, at_right, waiting = middle, at_middle, waiting + 1
                continue
            _add_ramp(share[b], at_left / step, at_middle / step, size / 2)
            _add_ramp(share[b], at_middle / step, at_right / step, size / 2)
            if waiting == 0:
                break
            waiting -= 1
            left, right = pending[waiting, 0], pending[waiting, 1]
            at_left, at_right = pending[waiting, 2], pending[waiting, 3]
    return share


@kernel()
def _add_ramp(share: Floats, first: float, last: float, weight: float) -> None:
    """Add a part of a beam whose clear distance, in steps, runs evenly from `first` to `last`."""
    low, high = min(first, last), max(first, last)
    for k in range(min(len(share), int(high) + 1)):
        filled = min(max(low - k, 0.0), 1.0)
        if high - low > 1e-9:
            a, b = min(max(k, low), high), min(max(k + 1, low), high)
            filled += (b - a) * (high - (a + b) / 2) / (high - low)
        share[k] += weight * filled


@kernel()
def _clear(
    beam: Floats, across: float, own: int, other: int, edges: Floats, circles: Floats, blocks: Ints, reach: float
) -> float:
    """How far a ray of a beam runs before another edge is nearer than its own start.

    That is the radius of the largest circle that touches the line at the ray's start and crosses it nowhere.
    Where a line retraces itself, the ground belongs to the first pass.
    """
    x, y = beam[0] - across * beam[4] * beam[3], beam[1] + across * beam[4] * beam[2]
    cos, sin = math.cos(across * beam[5]), math.sin(across * beam[5])
    nx, ny = beam[2] * cos - beam[3] * sin, beam[2] * sin + beam[3] * cos
    t = reach
    for c in blocks:
        if (x + t * nx - circles[c, 0]) ** 2 + (y + t * ny - circles[c, 1]) ** 2 > (t + circles[c, 2]) ** 2:
            continue
        for e in range(c * BLOCK, min((c + 1) * BLOCK, len(edges))):
            if e == own or e == other:  # noqa: SIM109 (compiled)
                continue
            dx, dy, ux, uy, length = x - edges[e, 0], y - edges[e, 1], edges[e, 2], edges[e, 3], edges[e, 4]
            along, off = dx * ux + dy * uy, dx * uy - dy * ux
            forward, outward = nx * ux + ny * uy, nx * uy - ny * ux
            if abs(off) <= JOIN_GAP and -JOIN_GAP <= along <= length + JOIN_GAP:
                leaves = (forward > 1e-6 and along < length - JOIN_GAP) or (forward < -1e-6 and along > JOIN_GAP)
                if leaves or e < own:
                    return 0.0
                continue
            for gap in (-along, length - along):
                towards = gap * forward - off * outward
                if towards > 0 and gap * gap + off * off < 2 * towards * t:
                    t = (gap * gap + off * off) / (2 * towards)
            closing = 1 - outward if off > 0 else 1 + outward
            if abs(off) < closing * t and 0 <= along + abs(off) / closing * forward <= length:
                t = abs(off) / closing
    return t
