"""Transects cut into segments, and the segment that each sighting belongs to."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np
import shapely
from annotated_types import Gt

from transecta import limits
from transecta.arrays import Floats, Geometries, Ints
from transecta.errors import InputError, Problem
from transecta.notices import Fix
from transecta.survey import Survey

KEEP_WHOLE = Fix("Take each transect as one segment", {"segments": None})
_SLIVER = 1e-6
"""A remainder below this fraction of a segment is rounding error, and stays with the segment before it."""


@dataclass(frozen=True, kw_only=True)
class SegmentSettings:
    """How lines are cut."""

    length: Annotated[float, Gt(0)]
    """The length of a segment in metres, along the line. A line's last segment is shorter."""
    equal: bool = False
    """Cut each line into equal pieces instead, as many as bring them nearest to `length`."""

    def __post_init__(self) -> None:
        if not self.length > 0:
            raise InputError(
                "The length of a segment must be a positive number of metres.",
                field="segments.length",
                code="setting-invalid",
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class Segments:
    """Pieces of transects, in their order and then in order along each. A point or an outline is one segment."""

    transect: Ints
    """Positions in `Transects`."""
    start: Floats
    stop: Floats
    """Where each begins and ends, as fractions of its transect."""
    geometry: Geometries

    @classmethod
    def cut(cls, shapes: Geometries, settings: SegmentSettings | None = None) -> Self:
        """Cut lines, straight or curved. The gaps in a line of several parts have no length."""
        lengths = line_lengths(shapes)
        counts = segment_counts(lengths, settings)
        transect = np.repeat(np.arange(len(shapes)), counts)
        number = _ranks(counts)
        step = 1 / counts if settings is None or settings.equal else settings.length / np.maximum(lengths, 1e-9)
        start = number * step[transect]
        stop = np.where(number == counts[transect] - 1, 1.0, (number + 1) * step[transect])
        geometry, cut = shapes[transect], counts[transect] > 1
        if cut.any():
            geometry[cut] = stretches(shapes, transect[cut], start[cut], stop[cut])
        return cls(transect=transect, start=start, stop=stop, geometry=geometry)

    def __len__(self) -> int:
        return len(self.transect)

    @property
    def share(self) -> Floats:
        """The fraction of its transect's effort that each has."""
        return self.stop - self.start

    @property
    def number(self) -> Ints:
        """The place of each along its transect, counted from 1."""
        return np.arange(len(self)) - np.searchsorted(self.transect, self.transect) + 1

    @cached_property
    def centres(self) -> Floats:
        """Rows of x and y, halfway along each."""
        points = shapely.centroid(self.geometry)
        lines = line_lengths(self.geometry) > 0
        points[lines] = shapely.line_interpolate_point(self.geometry[lines], 0.5, normalized=True)
        return np.asarray(shapely.get_coordinates(points))

    def strips(self, half_width: float, rows: slice = slice(None)) -> Geometries:
        """The ground within `half_width` metres to either side of each line, or around each point; or an outline."""
        shapes = self.geometry[rows]
        strips = shapely.buffer(shapes, half_width, cap_style="flat")
        points = shapely.is_empty(strips)
        strips[points] = shapely.buffer(shapes[points], half_width, quad_segs=16)
        return np.where(shapely.get_dimensions(shapes) == 2, shapes, strips)

    def select(self, rows: Ints) -> Self:
        """The segments at these positions."""
        chosen = {name: getattr(self, name)[rows] for name in ("transect", "start", "stop", "geometry")}
        return replace(self, **chosen)

    def locate(self, survey: Survey) -> Ints:
        """For each sighting, the nearest segment of its transect."""
        sightings = survey.sightings
        found = np.searchsorted(self.transect, sightings.transect)
        rows = np.flatnonzero(np.bincount(self.transect)[sightings.transect] > 1)
        if len(rows):
            assert survey.transects.geometry is not None
            lines = survey.transects.geometry[sightings.transect[rows]]
            along = shapely.line_locate_point(lines, shapely.points(require_positions(survey, rows)), normalized=True)
            found[rows] = np.searchsorted(2 * self.transect + self.start, 2 * sightings.transect[rows] + along, "right")
            found[rows] -= 1
        return found


def line_lengths(shapes: Geometries) -> Floats:
    """The metres along each line; 0 for a point or an outline."""
    return np.where(shapely.get_dimensions(shapes) == 1, shapely.length(shapes), 0.0)


def segment_counts(lengths: Floats, settings: SegmentSettings | None) -> Ints:
    """How many segments each line gives; too many in all are refused."""
    counts = np.ones(len(lengths))
    if settings is not None:
        with np.errstate(over="ignore"):
            pieces = lengths / settings.length
        counts = np.maximum(1, np.floor(pieces + 0.5) if settings.equal else np.ceil(pieces - _SLIVER))
    limits.require("segments", counts.sum(), "Segments", "Use a greater `segments.length`; it is in metres.")
    return counts.astype(int)


def require_positions(survey: Survey, rows: Ints) -> Floats:
    """The positions of these sightings, or an error that names those without one."""
    sightings = survey.sightings
    remedy = "Give its coordinates, or leave out `segments` so that each transect is one segment."
    if sightings.position is None:
        raise InputError(
            "The sightings have no coordinates, so they cannot be shared among a transect's segments.",
            remedy.replace("its", "their"),
            file=survey.file,
            field="segments",
            code="lines-uncuttable",
            fix=KEEP_WHOLE,
        )
    missing = rows[np.isnan(sightings.position[rows].sum(axis=1))]
    if len(missing):
        numbers = sightings.attributes.index if len(sightings.attributes) else np.arange(len(sightings)) + 1
        message = "The sighting has no position, so its segment is unknown."
        raise InputError.of(
            Problem(message, remedy, survey.file, int(numbers[at]), code="value-missing") for at in missing[:100]
        )
    return sightings.position[rows]


def edges(shapes: Geometries) -> tuple[Floats, Floats, Ints, Ints]:
    """The straight pieces of lines: their first and last points, and the part and the shape that each is in."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    at = np.flatnonzero((part[1:] == part[:-1]) & (points[1:] != points[:-1]).any(axis=1))
    return points[at], points[at + 1], part[at], owner[part[at]]


def stretches(lines: Geometries, line: Ints, start: Floats, stop: Floats) -> Geometries:
    """The part of `lines[line]` between two fractions of its length, for many such stretches at once."""
    tails, heads, part, owner = edges(lines)
    lengths = np.hypot(*(heads - tails).T)
    marks = np.concatenate([[0], np.cumsum(lengths)])
    first, last = np.searchsorted(owner, line), np.searchsorted(owner, line, "right") - 1
    begin, end = (marks[first] + share * (marks[last + 1] - marks[first]) for share in (start, stop))
    slack = 1e-7 * (end - begin)
    low = np.clip(np.searchsorted(marks, begin + slack, "right") - 1, first, last)
    high = np.clip(np.searchsorted(marks, end - slack) - 1, low, last)
    stretch = np.repeat(np.arange(len(line)), high - low + 1)
    edge = low[stretch] + _ranks(high - low + 1)

    def point_at(distance: Floats) -> Floats:
        fraction = np.clip((distance[stretch] - marks[edge]) / lengths[edge], 0, 1)
        return tails[edge] + fraction[:, None] * (heads[edge] - tails[edge])

    opens = np.concatenate([[True], (np.diff(stretch) != 0) | (np.diff(part[edge]) != 0)])
    needed = np.column_stack([opens, np.ones_like(opens)])
    points = np.stack([point_at(begin), point_at(end)], axis=1)[needed]
    runs = shapely.linestrings(points, indices=np.repeat(np.cumsum(opens) - 1, needed.sum(axis=1)))
    if len(runs) == len(line):
        return np.asarray(runs)
    joined = shapely.multilinestrings(runs, indices=stretch[opens])
    return np.where(shapely.get_num_geometries(joined) == 1, shapely.get_geometry(joined, 0), joined)


def _ranks(counts: Ints) -> Ints:
    """0, 1, … up to each count in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
