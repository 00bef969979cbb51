"""How lines, zigzags and points are drawn in one stratum, for many replicates at once."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import shapely

from transecta.arrays import Floats, Ints
from transecta.design.aligned import AlignedPolygon
from transecta.design.region import contains
from transecta.design.scatter import Triangulation

Drawn = tuple[Ints, Floats, Ints]
"""The replicate of each candidate transect; the legs that fall inside the stratum; the candidate of each leg."""

_PHASES = 64


class Pattern(Protocol):
    """A design in one stratum, with its amount settled."""

    @property
    def sheet(self) -> AlignedPolygon:
        """Where it is drawn."""

    @property
    def spacing(self) -> float:
        """The distance between neighbours, or its mean."""

    @property
    def effort(self) -> float:
        """The mean length of line, or number of points."""

    @property
    def candidates(self) -> int:
        """How many transects are tried for one replicate."""

    def draw(self, replicates: int, rng: np.random.Generator, balanced: bool) -> Drawn:
        """Lay it `replicates` times; if `balanced`, their random starts are spread evenly rather than independent."""


@dataclass(frozen=True, eq=False)
class Lines:
    """Parallel lines. Every placement gives each point of the stratum the same chance of lying on one."""

    sheet: AlignedPolygon
    spacing: float
    placement: str
    gap: float
    """The least distance between non-overlapping lines."""

    @property
    def effort(self) -> float:
        return float(self.sheet.polygon.area) / self.spacing

    @property
    def candidates(self) -> int:
        return _steps(self.sheet.width, self.spacing)

    def draw(self, replicates: int, rng: np.random.Generator, balanced: bool) -> Drawn:
        count, width = self.candidates, self.sheet.width
        if self.placement == "non-overlapping":
            # On a circle the slack is cut at random and the gaps are put back; a random turn then evens the coverage.
            slack = rng.random((replicates, count)) * (width - count * self.gap)
            slack[:, 0] = 0
            u = np.sort(slack) + np.arange(count) * self.gap
            u = np.sort((u + rng.random((replicates, 1)) * width) % width)
        else:
            u = _positions(width, self.spacing, self.placement == "systematic", _starts(replicates, rng, balanced), rng)
        u = u.ravel()
        legs, source = self.sheet.clip(np.column_stack([u, np.zeros(len(u)), u, np.full(len(u), self.sheet.height)]))
        return np.repeat(np.arange(replicates), count), legs, source


@dataclass(frozen=True, eq=False)
class Zigzag:
    """Legs between turns that are `spacing` apart across the sheet and lie on its two sides in turn."""

    sheet: AlignedPolygon
    spacing: float
    hull: bool

    @cached_property
    def effort(self) -> float:
        if not self.hull:
            return float(self.sheet.polygon.area) * math.hypot(1 / self.spacing, 1 / self.sheet.height)
        phases = max(2, min(_PHASES, 2 * (2048 // self.candidates)))
        legs = self._lay(2 * (np.arange(phases) + 0.5) / phases)[1]
        return float(np.hypot(*(legs[:, 2:] - legs[:, :2]).T).sum()) / phases

    @property
    def candidates(self) -> int:
        return _steps(self.sheet.width, self.spacing) + 2

    def draw(self, replicates: int, rng: np.random.Generator, balanced: bool) -> Drawn:
        return self._lay(2 * _starts(replicates, rng, balanced))

    def _lay(self, phase: Floats) -> Drawn:
        u = (np.arange(self.candidates + 1) - phase[:, None]) * self.spacing
        v = np.empty_like(u)
        v[:, ::2], v[:, 1::2] = np.interp(u[:, ::2], *self._banks[0]), np.interp(u[:, 1::2], *self._banks[1])
        lines = np.stack([u[:, :-1], v[:, :-1], u[:, 1:], v[:, 1:]], axis=2).reshape(-1, 4)
        return np.repeat(np.arange(len(phase)), self.candidates), *self.sheet.clip(lines)

    @cached_property
    def _banks(self) -> tuple[Floats, Floats]:
        """The lower and the upper side, each as its u and its v."""
        if not self.hull:
            return np.zeros((2, 1)), np.array([[0.0], [self.sheet.height]])
        ring = shapely.orient_polygons(self.sheet.polygon.convex_hull)
        uv = self.sheet.from_map(shapely.get_coordinates(ring))
        step = np.diff(uv[:, 0]) / self.sheet.width
        lower, upper = (np.unique([*uv[:-1][run], *uv[1:][run]], axis=0).T for run in (step > 1e-9, step < -1e-9))
        return lower, upper


@dataclass(frozen=True, eq=False)
class PointGrid:
    """Points where rows cross columns, up one column and down the next."""

    sheet: AlignedPolygon
    column_spacing: float
    row_spacing: float
    placement: str

    @property
    def spacing(self) -> float:
        return math.sqrt(self.column_spacing * self.row_spacing)

    @property
    def effort(self) -> float:
        return float(self.sheet.polygon.area) / self.spacing**2

    @property
    def candidates(self) -> int:
        return _steps(self.sheet.width, self.column_spacing) * _steps(self.sheet.height, self.row_spacing)

    def draw(self, replicates: int, rng: np.random.Generator, balanced: bool) -> Drawn:
        across, up = _starts(replicates, rng, balanced), _starts(replicates, rng, balanced)
        u = _positions(self.sheet.width, self.column_spacing, self.placement != "systematic-rows", across, rng)
        v = _positions(self.sheet.height, self.row_spacing, self.placement != "systematic-columns", up, rng)
        snake = np.where(np.arange(u.shape[1])[:, None] % 2, v[:, None, ::-1], v[:, None, :])
        x, y = self.sheet.to_map(np.repeat(u, v.shape[1]), snake.ravel())
        source = np.flatnonzero(contains(self.sheet.polygon, x, y))
        return np.repeat(np.arange(replicates), self.candidates), np.column_stack([x[source], y[source]] * 2), source


@dataclass(frozen=True, eq=False)
class RandomPoints:
    """Points placed independently, or one by one with a least distance `gap` between them."""

    sheet: AlignedPolygon
    candidates: int
    gap: float
    wrap: bool

    @property
    def spacing(self) -> float:
        return math.sqrt(self.sheet.polygon.area / self.candidates)

    @property
    def effort(self) -> float:
        return float(self.candidates)

    @cached_property
    def _ground(self) -> Triangulation:
        return Triangulation.of(np.array([self.sheet.polygon]))

    def draw(self, replicates: int, rng: np.random.Generator, balanced: bool) -> Drawn:
        if self.gap:
            x, y = self._ground.inhibit(np.full(replicates, self.candidates), self.gap, self.wrap, rng)
        else:
            x, y = self._ground.scatter(replicates * self.candidates, rng)
        return np.repeat(np.arange(replicates), self.candidates), np.column_stack([x, y, x, y]), np.arange(len(x))


def _steps(extent: float, spacing: float) -> int:
    return max(1, math.ceil(extent / spacing * (1 - 1e-12)))


def _starts(replicates: int, rng: np.random.Generator, balanced: bool) -> Floats:
    """Uniform on 0 to 1: independent, or a Latin hypercube sample."""
    starts = rng.random(replicates)
    return (starts + rng.permutation(replicates)) / replicates if balanced else starts


def _positions(extent: float, spacing: float, even: bool, starts: Floats, rng: np.random.Generator) -> Floats:
    """Rows of rising positions, one to each `spacing` on average. The last may lie past `extent`."""
    count = _steps(extent, spacing)
    if even:
        return (starts[:, None] + np.arange(count)) * spacing
    return np.sort(rng.random((len(starts), count))) * (count * spacing)
