"""The empirical variogram: half the mean squared difference of pairs of samples, by their distance apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.compiled import kernel
from transecta.errors import AnalysisError, InputError
from transecta.geostat.likelihood import group_rows
from transecta.progress import Progress, silent

Estimator = Literal["classical", "cressie-hawkins"]

COMPASS = (0.0, 45.0, 90.0, 135.0)
"""The directions to bin in for an anisotropic model."""
DEFAULT_BINS = 15
MOST_BINS = 500
MOST_PAIRS = 2e10
"""Past this many pairs to look at, only every k-th sample is paired with those after it."""
_PAIRS_AT_ONCE = 1e8
_RUN = 512
_EDGE = 1e-9
"""A pair this near a bin's upper end, in bin widths, is on it: on a lattice, rounding must not decide."""


@dataclass(frozen=True, kw_only=True)
class Bin:
    """The pairs of samples whose distance apart is above `lower` and at most `upper`."""

    direction: float | None
    """The middle of the sector in degrees clockwise from north; null for all directions."""
    lower: float
    """In metres."""
    upper: float
    """In metres."""
    n_pairs: int
    """How many pairs there are."""
    distance: float | None
    """Their mean distance in metres; null without pairs."""
    semivariance: float | None
    """Their semivariance; null without pairs."""


def bin_edges(xy: Floats, max_distance: float | None, bin_width: float | None) -> Floats:
    """By default 15 bins to a third of the diagonal of the samples' extent. The last bin may be narrower."""
    reach = max_distance or max(float(np.hypot.reduce(np.ptp(xy, axis=0))) / 3, bin_width or 0)
    if not reach > 0:
        raise AnalysisError("All the samples lie at one place, so there is no variogram.", code="too-few-data")
    width = bin_width or reach / DEFAULT_BINS
    check_bins(reach, width)
    return np.append(width * np.arange(max(1, math.ceil(reach / width - _EDGE))), reach)


def check_bins(max_distance: float, bin_width: float) -> None:
    """Refuse more bins than could be of use."""
    if not 0 < max_distance / bin_width <= MOST_BINS + _EDGE:
        raise InputError(
            f"Bins of {bin_width:g} m up to {max_distance:g} m would not number between 1 and {MOST_BINS}.",
            "Use a larger `bin_width`; it is in metres, not degrees or kilometres.",
            field="bin_width",
            code="setting-unsuited",
        )


def empirical_variogram(
    xy: Floats,
    values: Floats,
    *,
    max_distance: float | None = None,
    bin_width: float | None = None,
    estimator: Estimator = "classical",
    directions: Sequence[float] = (),
    angle_tolerance: float | None = None,
    groups: Ints | None = None,
    most_pairs: float = MOST_PAIRS,
    progress: Progress = silent,
) -> tuple[Bin, ...]:
    """The bins of each direction in turn. Only pairs within a group count, and none at one and the same place.

    Classical: Σ(zᵢ − zⱼ)²/2N. Cressie and Hawkins (1980): (Σ|zᵢ − zⱼ|^½/N)⁴/(2·(0.457 + 0.494/N)).
    """
    edges = bin_edges(xy, max_distance, bin_width)
    order, stops, anchors = _sweep(xy, groups, edges[-1], most_pairs)
    x, y, z = (np.ascontiguousarray(column[order], float) for column in (xy[:, 0], xy[:, 1], values))
    height = np.ascontiguousarray(xy[order, 2], float) if xy.shape[1] == 3 else np.zeros(len(xy))
    work = np.cumsum(stops[anchors] - anchors)
    chunks = np.split(anchors, np.searchsorted(work, np.arange(_PAIRS_AT_ONCE, work[-1], _PAIRS_AT_ONCE)))
    sectors: list[float | None] = [*directions] or [None]
    tolerance = math.radians(angle_tolerance or 90 / len(sectors))
    bins: list[Bin] = []
    for done, direction in enumerate(sectors):
        angle = math.radians(direction or 0)
        sector = (math.sin(angle), math.cos(angle), -1.0 if direction is None else math.cos(tolerance) - _EDGE)
        sums = np.zeros((len(edges), 4))
        for at, chunk in enumerate(chunks):
            progress((done + at / len(chunks)) / len(sectors), "Pairing samples")
            _add_pairs(x, y, height, z, chunk, stops, edges[1], edges[-1], sector, estimator != "classical", sums)
        bins += [_bin(direction, edges[k], edges[k + 1], sums[k + 1], estimator) for k in range(len(edges) - 1)]
    return tuple(bins)


def pair_thinning(xy: Floats, groups: Ints | None, max_distance: float) -> int:
    """The k such that about one pair in k is used: 1 unless there are some hundreds of thousands of samples."""
    return round(len(xy) / len(_sweep(xy, groups, max_distance, MOST_PAIRS)[2]))


def _sweep(xy: Floats, groups: Ints | None, reach: float, most_pairs: float) -> tuple[Ints, Ints, Ints]:
    """The order by group and along the longest side; where each sample's partners end in it; the samples to pair."""
    along, *across = xy.T[np.argsort(-np.ptp(xy, axis=0), kind="stable")]
    groups = np.zeros(len(xy), int) if groups is None else groups
    order = np.lexsort([*across, along, groups])
    along, stops = along[order], np.empty(len(xy), np.int64)
    for rows in group_rows(groups[order]):
        stops[rows] = rows[0] + np.searchsorted(along[rows], along[rows] + reach * (1 + _EDGE), side="right")
    return order, stops, np.arange(0, len(xy), math.ceil((stops - np.arange(len(xy))).sum() / most_pairs))


def _bin(direction: float | None, lower: float, upper: float, sums: Floats, estimator: Estimator) -> Bin:
    count, distance, semivariance = int(sums[0]), None, None
    if count:
        distance, mean = float(sums[1] / count), float(sums[2] / count)
        semivariance = mean / 2 if estimator == "classical" else mean**4 / (2 * (0.457 + 0.494 / count))
    return Bin(
        direction=direction,
        lower=float(lower),
        upper=float(upper),
        n_pairs=count,
        distance=distance,
        semivariance=semivariance,
    )


@kernel(fastmath=True, error_model="numpy")
def _add_pairs(
    x: Floats,
    y: Floats,
    height: Floats,
    z: Floats,
    anchors: Ints,
    stops: Ints,
    width: float,
    reach: float,
    sector: tuple[float, float, float],
    robust: bool,
    sums: Floats,
) -> None:
    """Add each pair's count, distance and difference to its row of `sums`; row 0 stands for the pairs left out.

    The arithmetic is a loop of its own, without branches, so that it runs on the processor's vector unit.
    """
    distances, terms = np.empty(_RUN), np.empty(_RUN)
    slots, kept = np.empty(_RUN, np.uint32), np.empty(_RUN, np.uint32)
    per_metre, farthest, last = 1 / width, reach + _EDGE * width / 2, len(sums) - 1.0
    for i in anchors:
        x0, y0, h0, z0 = x[i], y[i], height[i], z[i]
        for start in range(i + 1, stops[i], _RUN):
            stop = min(start + _RUN, stops[i])
            xs, ys, hs, zs = x[start:stop], y[start:stop], height[start:stop], z[start:stop]
            for j in range(len(xs)):
                east, north, up, difference = xs[j] - x0, ys[j] - y0, hs[j] - h0, zs[j] - z0
                distance = np.sqrt(east * east + north * north + up * up)
                inside = (distance <= farthest) & (abs(east * sector[0] + north * sector[1]) >= distance * sector[2])
                slots[j] = np.int32(min(np.ceil(distance * per_metre - _EDGE), last) if inside else 0.0)
                distances[j] = distance
                terms[j] = np.sqrt(abs(difference)) if robust else difference * difference
            count = np.uint32(0)
            for j in range(len(xs)):
                kept[count] = j
                count += np.uint32(slots[j] > 0)
            for pair in kept[:count]:
                slot = slots[pair]
                sums[slot, 0] += 1.0
                sums[slot, 1] += distances[pair]
                sums[slot, 2] += terms[pair]
