"""Walking out along beams over an elevation model: how much map area lies at each slant distance, and in view.

From an eye at height z₀ + eye, an animal at map distance t on ground of height z is at the slant distance
r = √(t² + (z + animal − z₀ − eye)²). It is in view if no ground nearer than t rises above the line to it.
"""

import math
from dataclasses import dataclass

import numpy as np

from transecta.arrays import Bools, Floats, Ints
from transecta.compiled import kernel
from transecta.terrain.beams import Beams
from transecta.terrain.ground import Ground, height_at
from transecta.terrain.windows import Corner

BINS = 128
"""Equal bins of slant distance from 0 to the truncation distance."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep:
    """What a set of beams covers."""

    area: Floats
    """Square metres of map in view, for each piece and bin of slant distance."""
    within: Floats
    """For each beam, square metres of map within the truncation distance, in view or not."""
    farthest: Floats
    """For each beam, the largest map distance that is within the truncation distance."""
    covered: Bools
    """For each beam and equal step of map distance, whether it is within the truncation distance and in view."""
    missing: Bools
    """For each beam, whether it ran into ground of unknown height while still within the truncation distance."""


def sweep(beams: Beams, ground: Ground, truncation: float, pieces: int) -> Sweep:
    """Integrate over beams out to `truncation` metres of slant distance."""
    count = len(beams.piece)
    found = Sweep(
        area=np.zeros((pieces, BINS)),
        within=np.zeros(count),
        farthest=np.zeros(count),
        covered=np.zeros((count, _steps(ground, truncation)), bool),
        missing=np.zeros(count, bool),
    )
    rays = _rays(ground, beams.origin, beams.origin + truncation * beams.direction)
    values, corner = _window(ground, rays)
    _sweep(
        values, corner, rays, beams.piece, beams.width, beams.spread, beams.share, _view(ground), float(truncation),
        found.area, found.within, found.farthest, found.covered, found.missing,
    )  # fmt: skip
    return found


def look(ground: Ground, observer: Floats, animal: Floats, truncation: float) -> tuple[Floats, Bools]:
    """The metres by which each animal is above the observer's eye (NaN where unknown), and whether it is in view."""
    rise, visible = np.empty(len(animal)), np.ones(len(animal), bool)
    steps = np.hypot(*(animal - observer).T) * _steps(ground, truncation) / truncation
    rays = _rays(ground, observer, animal)
    for group in ground.windows.groups(rays[:, :2]):
        rises, seen = rise[group], visible[group]
        _look(*_window(ground, rays[group]), rays[group], steps[group], _view(ground), rises, seen)
        rise[group], visible[group] = rises, seen
    return rise, visible


def _steps(ground: Ground, truncation: float) -> int:
    return BINS * int(np.clip(math.ceil(truncation / ground.cell_size / BINS), 1, 4))


def _rays(ground: Ground, start: Floats, end: Floats) -> Floats:
    """Row and column of each ray's start, and their change to its end: rays are short, so straight in any system."""
    first, last = ground.locate(start), ground.locate(end)
    with np.errstate(invalid="ignore"):
        return np.column_stack([first, last - first])


def _window(ground: Ground, rays: Floats) -> tuple[Floats, Corner]:
    with np.errstate(invalid="ignore"):
        return ground.windows.around(rays[:, :2], rays[:, :2] + rays[:, 2:])


def _view(ground: Ground) -> tuple[float, float, float, bool]:
    viewing = ground.viewing
    return ground.metres, float(viewing.eye_height), float(viewing.animal_height), bool(viewing.line_of_sight)


@kernel()
def _sweep(
    values: Floats, corner: Corner, rays: Floats, piece: Ints, width: Floats, spread: Floats, share: Floats,
    view: tuple[float, float, float, bool], truncation: float,
    area: Floats, within: Floats, farthest: Floats, covered: Bools, missing: Bools,
) -> None:  # fmt: skip
    metres, eye, animal, line_of_sight = view
    steps, bins = covered.shape[1], area.shape[1]
    step, per_metre = truncation / steps, bins / truncation
    for b in range(len(rays)):
        eye_level = metres * height_at(values, corner, rays[b, 0], rays[b, 1]) + eye
        last, last_seen, horizon = abs(eye - animal) * per_metre, 1.0, -np.inf
        for k in range(steps):
            part = share[b, k * share.shape[1] // steps]
            if part == 0:
                break
            t, out = (k + 1) * step, (k + 1) / steps
            row, column = rays[b, 0] + out * rays[b, 2], rays[b, 1] + out * rays[b, 3]
            rise = metres * height_at(values, corner, row, column) - eye_level
            if math.isnan(rise):
                missing[b] = last < bins - bins / steps - 1e-6
                break
            now, seen = math.sqrt(t * t + (rise + animal) ** 2) * per_metre, 1.0
            if line_of_sight:
                seen = 1.0 if rise + animal >= horizon * t else 0.0
                horizon = max(horizon, rise / t)
            low, high = min(last, now), max(last, now, min(last, now) + 1e-9)
            if low < bins:
                patch = (width[b] + spread[b] * (t - step / 2)) * step * part
                inside = (min(high, bins) - low) / (high - low)
                within[b] += patch * inside
                farthest[b] = t - step * (1 - inside) if now > last else t
                covered[b, k] = inside >= 0.5 and seen > 0
                density = patch * (last_seen + seen) / 2 / (high - low)
                for m in range(int(low), min(int(high) + 1, bins)):
                    area[piece[b], m] += density * (min(high, m + 1) - max(low, m))
            last, last_seen = now, seen


@kernel()
def _look(
    values: Floats, corner: Corner, rays: Floats, steps: Floats, view: tuple[float, float, float, bool],
    rise: Floats, visible: Bools,
) -> None:  # fmt: skip
    metres, eye, animal, line_of_sight = view
    for i in range(len(rays)):
        row, column, down, across = rays[i, 0], rays[i, 1], rays[i, 2], rays[i, 3]
        eye_level = metres * height_at(values, corner, row, column) + eye
        rise[i] = metres * height_at(values, corner, row + down, column + across) + animal - eye_level
        if line_of_sight and math.isfinite(rise[i]):
            for k in range(1, int(min(steps[i], 10_000) + 0.5)):
                out = k / steps[i]
                between = height_at(values, corner, row + out * down, column + out * across)
                if metres * between - eye_level > out * rise[i]:
                    visible[i] = False
                    break
