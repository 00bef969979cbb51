"""Kernel sums Σ mᵢmⱼ·K(r − dᵢⱼ)·eᵢⱼ for many sets of marks at once.

The ends of all the kernels, r ± h, cut the distances into segments. Within one, K is a quadratic in d, so three
moments of its pairs serve every r. The sums are exact, and a pair is visited once however many r it counts for.
"""

from dataclasses import dataclass

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.compiled import kernel

LANES = 32
"""Sets of marks in a block: enough to fill the vector registers, few enough for the neighbourhood to stay in cache."""


@dataclass(frozen=True, eq=False)
class SortedPairs:
    """Pairs in runs of one class and one segment."""

    first: Ints
    second: Ints
    offset: Floats
    """The distance past the segment's start, in half-widths."""
    weight: Floats
    runs: Ints
    """For each run: its first pair, the pair after its last, its class and its segment."""


class Smoother:
    """The Epanechnikov kernel K(t) ∝ 1 − (t/h)² around each of some rising distances."""

    def __init__(self, distances: Floats, half_width: float) -> None:
        self._half_width = half_width
        self._centres = distances / half_width
        # A pair within rounding of a kernel's end has no weight there, and must not count as a pair.
        lower, upper = self._centres - (1 - 1e-7), self._centres + (1 - 1e-7)
        self._breaks = np.unique([-1.0, *lower, *upper])
        self._covered = np.column_stack([np.searchsorted(end, self._breaks, side="right") for end in (upper, lower)])

    def sort(self, first: Ints, second: Ints, distance: Floats, weight: Floats, classes: Ints) -> SortedPairs:
        """Arrange pairs for `add` and `count`."""
        scaled = distance / self._half_width
        segment = np.searchsorted(self._breaks, scaled, side="right") - 1
        key = classes * len(self._breaks) + segment
        order = np.argsort(key.astype(np.min_scalar_type(key.max(initial=0))), kind="stable")
        sizes = np.bincount(key)
        used = np.flatnonzero(sizes)
        stops = np.cumsum(sizes[used])
        runs = np.column_stack([stops - sizes[used], stops, *np.divmod(used, len(self._breaks))])
        offset = scaled - self._breaks[segment]
        return SortedPairs(first[order], second[order], offset[order], weight[order], runs)

    def add(self, pairs: SortedPairs, marks: Floats, sums: Floats) -> None:
        """Add to `sums` (class, distance, lane) what the pairs give with `marks` (tree, lane)."""
        kernels = self._breaks, self._covered, self._centres
        _add(pairs.first, pairs.second, pairs.offset, pairs.weight, pairs.runs, *kernels, marks, sums)

    def count(self, pairs: SortedPairs, counts: Ints) -> None:
        """Add to `counts` (class, distance) the number of pairs under each kernel."""
        start, stop, classes, segment = pairs.runs.T
        steps = np.zeros((len(counts), len(self._centres) + 1), int)
        np.add.at(steps, (classes, self._covered[segment, 0]), stop - start)
        np.add.at(steps, (classes, self._covered[segment, 1]), start - stop)
        counts += np.cumsum(steps, axis=1)[:, :-1]


@kernel(fastmath={"contract"})
def _add(
    first: Ints,
    second: Ints,
    offset: Floats,
    weight: Floats,
    runs: Ints,
    breaks: Floats,
    covered: Ints,
    centres: Floats,
    marks: Floats,
    sums: Floats,
) -> None:
    lanes = marks.shape[1]
    total, linear, square = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    for run in range(len(runs)):
        for lane in range(lanes):
            total[lane] = linear[lane] = square[lane] = 0.0
        for pair in range(runs[run, 0], runs[run, 1]):
            i, j, t, e = np.uint64(first[pair]), np.uint64(second[pair]), offset[pair], weight[pair]
            for lane in range(lanes):
                product = marks[i, lane] * marks[j, lane]
                total[lane] += product * e
                linear[lane] += product * (e * t)
                square[lane] += product * (e * t * t)
        kind, segment = np.uint64(runs[run, 2]), runs[run, 3]
        for at in range(covered[segment, 0], covered[segment, 1]):
            gap = centres[at] - breaks[segment]
            for lane in range(lanes):
                sums[kind, np.uint64(at), lane] += (1 - gap * gap) * total[lane] + 2 * gap * linear[lane] - square[lane]
