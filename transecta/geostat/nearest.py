"""The nearest samples of many targets. Successive cells of a grid have circles of neighbours of nearly one size, and
starting from the last one makes this several times as quick as a k-d tree, which starts afresh for each.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from transecta.arrays import Floats, Ints
from transecta.compiled import kernel

_CROWD = 8
"""A circle that holds this many times the neighbours wanted is abandoned for a smaller one."""


def nearest_samples(positions: Floats) -> Callable[[Floats, int, float], Ints]:
    """A search like `NearestSamples`, on a map or on the sphere. Strips need a map, so the sphere gets a k-d tree."""
    return NearestSamples(positions) if positions.shape[1] == 2 else partial(_in_tree, KDTree(positions))


def _in_tree(tree: KDTree, targets: Floats, count: int, radius: float) -> Ints:
    found = tree.query(targets, np.arange(min(count, tree.n)) + 1, distance_upper_bound=radius)[1]
    return np.where(found < tree.n, found, -1)


class NearestSamples:
    """Samples in east–west strips of equal number, each sorted from west to east."""

    def __init__(self, xy: Floats) -> None:
        northwards = np.lexsort(xy.T)
        self._per_strip = int(2 * np.sqrt(len(xy)))
        strip = np.arange(len(xy)) // self._per_strip
        self._order = northwards[np.lexsort([xy[northwards, 0], strip])]
        self._x, self._y = np.ascontiguousarray(xy[self._order].T, float)
        firsts = np.arange(0, len(xy), self._per_strip)
        self._south, self._north = np.minimum.reduceat(self._y, firsts), np.maximum.reduceat(self._y, firsts)
        self._typical = float(np.ptp(xy, axis=0).max() / np.sqrt(len(xy))) or 1.0

    def __call__(self, targets: Floats, count: int, radius: float = np.inf) -> Ints:
        """A row for each finite target: its `count` nearest within the radius, the very nearest first, then −1s.

        Of samples that are equally far, the same are always taken.
        """
        found = np.full((len(targets), min(count, len(self._x))), -1)
        strips = self._x, self._y, self._south, self._north, self._per_strip
        _search(strips, np.ascontiguousarray(targets, float), self._typical, float(radius), found)
        return np.where(found < 0, -1, self._order[found])


_Strips = tuple[Floats, Floats, Floats, Floats, int]


@kernel()
def _search(strips: _Strips, targets: Floats, typical: float, radius: float, found: Ints) -> None:
    wanted, last, total = found.shape[1], typical, len(strips[0])
    squares, positions = np.empty(total + 1), np.empty(total + 1, np.int64)
    for t in range(len(targets)):
        east, north = targets[t, 0], targets[t, 1]
        move = np.hypot(east - targets[t - 1, 0], north - targets[t - 1, 1]) if t else np.inf
        reach, small, large = min(radius, last + min(move, 0.2 * last) + 1e-9 * typical), 0.0, np.inf
        while True:
            settled = large - small <= 1e-9 * (small + typical)
            most = total if settled else _CROWD * (wanted + 4)
            count = _collect(strips, east, north, reach, most, squares, positions)
            if count > most:
                large = reach
            elif count < wanted and reach < radius:
                small = reach
            else:
                break
            reach = min(radius, 1.5 * small if large == np.inf else (small + large) / 2)
            if large - small <= 1e-9 * (small + typical):
                reach = large
        last = np.sqrt(_choose(squares[:count], positions, reach * reach, found[t]))


@kernel()
def _collect(
    strips: _Strips, east: float, north: float, reach: float, most: int, squares: Floats, positions: Ints
) -> int:
    """List the samples within a circle with their squared distances, stopping soon after there are `most`."""
    x, y, souths, norths, per_strip = strips
    count, limit = 0, reach * reach
    for strip in range(_first_at_least(norths, 0, len(norths), north - reach), len(norths)):
        gap = max(souths[strip] - north, north - norths[strip], 0.0)
        if gap > reach or count > most:
            break
        chord, stop = np.sqrt(limit - gap * gap) + 1e-7 * reach, min(len(x), (strip + 1) * per_strip)
        for at in range(_first_at_least(x, strip * per_strip, stop, east - chord), stop):
            if x[at] > east + chord:
                break
            square = (x[at] - east) ** 2 + (y[at] - north) ** 2
            squares[count], positions[count] = square, at
            count += square <= limit
    return count


@kernel()
def _first_at_least(rising: Floats, start: int, stop: int, value: float) -> int:
    length = stop - start
    while length > 1:
        half = length // 2
        start += half * (rising[start + half - 1] < value)
        length -= half
    return start + (rising[start] < value)


@kernel()
def _choose(squares: Floats, positions: Ints, limit: float, chosen: Ints) -> float:
    """Put the nearest in `chosen`, by bisection for the distance that holds just enough. Return about its square."""
    wanted, low, high, below, within = len(chosen), -1e-300, limit, 0, len(squares)
    while within > wanted:
        middle = (low + high) / 2
        if high - low <= 1e-14 * high or not low < middle < high:
            break
        count = 0
        for at in range(len(squares)):
            count += squares[at] <= middle
        if count >= wanted:
            high, within = middle, count
        else:
            low, below = middle, count
    taken, ties, nearest, least = 0, wanted - below, 0, np.inf
    for at in range(len(squares)):
        square = squares[at]
        if square <= low or (square <= high and ties > 0):
            ties -= square > low
            if square < least:
                nearest, least = taken, square
            chosen[taken] = positions[at]
            taken += 1
    chosen[0], chosen[nearest] = chosen[nearest], chosen[0]
    return high
