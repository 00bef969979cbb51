"""What the transects of a survey cover on an elevation model, and the outline of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from transecta.arrays import Bools, Floats, Geometries, Ints
from transecta.errors import InputError
from transecta.progress import Progress, silent
from transecta.terrain.beams import Beams, along_transect, around_points
from transecta.terrain.ground import Ground
from transecta.terrain.sweep import BINS, Sweep, sweep

MOST_STATIONS = 200_000
"""Past this many, the beams are spaced more widely: they then sample the ground instead of tiling it."""
OUTLINE_STATIONS = 20_000
MOST_VERTICES = 10_000
"""The most vertices that one transect may have, once it has been thinned."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CoveredGround:
    """The ground surveyed in one visit to each transect or piece of one."""

    area: Floats
    """Square metres of map in view, for each piece and each equal bin of slant distance up to the truncation."""
    sides: Floats
    """Square metres of map within the truncation distance on the left and on the right, in view or not."""
    flat: Floats
    """Square metres that would be within the truncation distance if the ground were flat."""
    farthest: float
    """The largest map distance, in metres, that is within the truncation distance anywhere."""
    missing: Bools
    """Whether the elevation model lacks heights in a piece's strip."""


def cover(
    ground: Ground, pieces: Geometries, transect: Ints, truncation: float, *, progress: Progress = silent
) -> CoveredGround:
    """Sweep lines or points out to `truncation` metres. Pieces of one `transect` share its ground between them."""
    area, sides = np.zeros((len(pieces), BINS)), np.zeros((len(pieces), 2))
    flat, missing, farthest = np.zeros(len(pieces)), np.zeros(len(pieces), bool), 0.0
    spacing = max(beam_spacing(ground, truncation), shapely.length(pieces).sum() / MOST_STATIONS)
    for rows, beams, swept in _sweeps(ground, pieces, transect, truncation, spacing, progress):
        area[rows] = swept.area
        np.add.at(sides, (rows[beams.piece], (beams.side + 1) // 2), swept.within)
        flat[rows] = np.bincount(beams.piece, beams.area(truncation), len(rows))
        missing[rows[beams.piece[swept.missing]]] = True
        farthest = max(farthest, swept.farthest.max(initial=0))
    return CoveredGround(area=area, sides=sides, flat=flat, farthest=float(farthest), missing=missing)


def cover_transects(ground: Ground, shapes: Geometries, truncation: float, progress: Progress) -> CoveredGround:
    """The ground of whole transects. A course that was taken on several visits is swept once."""
    _, first, course = np.unique(shapely.to_wkb(shapes), return_index=True, return_inverse=True)
    found = cover(ground, shapes[first], first, truncation, progress=progress)
    return replace(found, **{name: values[course] for name, values in vars(found).items() if name != "farthest"})


def beam_spacing(ground: Ground, truncation: float) -> float:
    """About a beam to a cell, but from 4 to 16 to a truncation distance."""
    return float(np.clip(ground.cell_size, truncation / 16, truncation / 4))


def outlines(ground: Ground, transects: Geometries, truncation: float, *, progress: Progress = silent) -> Geometries:
    """For each transect, the polygons within `truncation` metres of slant distance and in view."""
    found = np.full(len(transects), shapely.MultiPolygon())
    spacing = max(truncation / 8, shapely.length(transects).sum() / OUTLINE_STATIONS)
    smooth = shapely.simplify(transects, truncation / 50)
    for rows, beams, swept in _sweeps(ground, smooth, np.arange(len(transects)), truncation, spacing, progress):
        found[rows[0]] = _outline(beams, swept.covered, truncation)
    return found


def _sweeps(
    ground: Ground, pieces: Geometries, transect: Ints, truncation: float, spacing: float, progress: Progress
) -> Iterator[tuple[Ints, Beams, Sweep]]:
    order = np.argsort(transect, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(transect[order])) + 1)
    for done, rows in enumerate(groups):
        progress(done / len(groups), "Following the transects over the terrain")
        if shapely.get_dimensions(pieces[rows[0]]) == 0:
            beams = around_points(shapely.get_coordinates(shapely.centroid(pieces[rows])))
        else:
            beams = along_transect(_thinned(pieces[rows], truncation), truncation, spacing)
        yield rows, beams, sweep(beams, ground, truncation, len(rows))


def _thinned(pieces: Geometries, truncation: float) -> Geometries:
    """A track of very many fixes, less those that move it by the smallest part of the truncation distance."""
    for part in (0, 1e-4, 1e-3, 0.01, 0.05):
        thinned = shapely.simplify(pieces, part * truncation, preserve_topology=False) if part else pieces
        if shapely.get_num_coordinates(thinned).sum() - 2 * len(pieces) <= MOST_VERTICES:
            return thinned
    raise InputError(
        f"A transect has more than {MOST_VERTICES:,} bends.",
        "Split it into several.",
        field="survey",
        code="geometry-unsuited",
    )


def _outline(beams: Beams, covered: Bools, truncation: float) -> BaseGeometry:
    """Join each beam's covered stretches to the next beam's into ribbons, and merge those."""
    beam, step = np.nonzero(np.diff(covered, axis=1, prepend=False, append=False))
    beam, limits = beam[::2], step.reshape(-1, 2) * truncation / covered.shape[1]
    if not len(beam):
        return shapely.MultiPolygon()
    direction = beams.direction[beam, None]
    middle = beams.origin[beam, None] + limits[..., None] * direction
    forward = beams.side[beam, None, None] * direction[..., ::-1] * [-1, 1]
    half = forward * (beams.width[beam, None] + beams.spread[beam, None] * limits)[..., None] / 2
    back, front = middle - half, middle + half
    ribbons = [
        shapely.Polygon(np.vstack([back[chain[0]], middle[chain, 1], front[chain[-1], ::-1], middle[chain[::-1], 0]]))
        for chain in _chains(beam, limits, back[:, 0], front[:, 0], truncation)
    ]
    seam = truncation / 100
    grown = shapely.buffer(shapely.make_valid(ribbons, method="structure"), seam, join_style="bevel")
    merged = shapely.union_all(grown).buffer(-seam, join_style="mitre").simplify(seam / 2)
    return shapely.MultiPolygon([part for part in shapely.get_parts(merged) if not part.is_empty])


def _chains(beam: Ints, limits: Floats, back: Floats, front: Floats, truncation: float) -> list[list[int]]:
    """Runs of stretches on neighbouring beams whose near and far limits are alike."""
    chains: list[list[int]] = []
    previous: list[list[int]] = []
    current: list[list[int]] = []
    tolerance = truncation / 6
    for i, (near, far) in enumerate(limits.tolist()):
        if i and beam[i] != beam[i - 1]:
            previous, current = current if beam[i] == beam[i - 1] + 1 else [], []
        for chain in previous:
            j = chain[-1]
            alike = abs(limits[j, 0] - near) < tolerance and abs(limits[j, 1] - far) < tolerance
            if alike and beam[j] != beam[i] and abs(back[i] - front[j]).max() < tolerance and len(chain) < 40:
                break
        else:
            chain = []
            chains.append(chain)
        chain.append(i)
        current.append(chain)
    return chains
