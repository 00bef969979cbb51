"""The observer's rule: walk the line, and stop for a point count when sightings come close together."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Gt, Interval

from transecta.adaptive.layouts import SHAPES, Layout
from transecta.arrays import Bools, Floats, Ints
from transecta.compiled import kernel


@dataclass(frozen=True, kw_only=True)
class Trigger:
    """When the observer stops for a point count."""

    detections: Annotated[int, Interval(ge=1, le=1000)] = 2
    """This many sightings from the line."""
    within: Annotated[float, Gt(0)]
    """The first and the last of them no further apart than this, along the line."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Walk:
    """What was recorded, as positions in the animals that were passed."""

    from_line: Ints
    point_line: Ints
    """The line of each point count."""
    point_along: Floats
    """How far along that line its centre is."""
    from_point: Ints
    point: Ints
    """For each of `from_point`, the point count that it was seen from."""
    ahead: Floats
    """For each of `from_point`, how far along the line it is beyond the centre."""
    seen_twice: Bools
    """For each of `from_point`, whether it is also in `from_line`."""


def walk(
    line: Ints,
    along: Floats,
    offset: Floats,
    length: Floats,
    *,
    line_detection: Callable[[Floats], Floats],
    point_detection: Callable[[Floats], Floats],
    radius: float,
    layout: Layout,
    trigger: Trigger,
    rng: np.random.Generator,
) -> Walk:
    """Survey straight lines of `length` past animals at `along` and `offset` of their `line`.

    The detection functions give the chance of a sighting at any distance: zero beyond their truncation.
    """
    shape = SHAPES[layout]
    origin = np.concatenate([[0], np.cumsum(length + 4 * radius)])  # All lines end to end on one axis, well apart.
    place = origin[line] + along
    order = np.argsort(place)
    place = place[order]
    noticed = np.flatnonzero(rng.random(len(order)) < line_detection(np.abs(offset[order])))
    behind = radius if layout == "overlapping" else 0.0
    kept, stops = _stops(
        line[order[noticed]], along[order[noticed]], length, trigger.detections, float(trigger.within), behind,
        shape.ends * float(radius), shape.replaces > 0,
    )  # fmt: skip
    recorded = np.zeros(len(order), bool)
    recorded[noticed[kept]] = True

    stop = place[noticed[stops]]
    first = np.searchsorted(place, stop - behind, side="right")
    count = np.searchsorted(place, stop + shape.ends * radius) - first
    point = np.repeat(np.arange(len(stop)), count)
    near = np.arange(len(point)) + (first - np.cumsum(count) + count)[point]
    ahead = place[near] - stop[point] - shape.centre * radius
    seen = rng.random(len(near)) < point_detection(np.hypot(ahead, offset[order[near]]))
    return Walk(
        from_line=order[recorded],
        point_line=line[order[noticed[stops]]],
        point_along=along[order[noticed[stops]]] + shape.centre * radius,
        from_point=order[near[seen]],
        point=point[seen],
        ahead=ahead[seen],
        seen_twice=recorded[near[seen]],
    )


@kernel()
def _stops(
    line: Ints, along: Floats, length: Floats, needed: int, within: float, behind: float, ahead: float, replaces: bool
) -> tuple[Bools, Bools]:
    """Find which of the animals that would be seen from the line are recorded, and which set off a count."""
    kept, stops = np.ones(len(line), np.bool_), np.zeros(len(line), np.bool_)
    counted, resumes = 0, -np.inf
    for i in range(len(line)):
        if i and line[i] != line[i - 1]:
            counted, resumes = 0, -np.inf
        if along[i] < resumes:
            kept[i] = not replaces
            continue
        counted += 1
        if counted >= needed and along[i] - along[i - needed + 1] <= within:  # noqa: SIM102
            if behind <= along[i] <= length[line[i]] - ahead:
                stops[i], counted, resumes = True, 0, along[i] + ahead
    return kept, stops
