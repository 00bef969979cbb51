"""Distances as the likelihood takes them: any number of data sets, in any one unit of length."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from transecta.arrays import Bools, Floats, Ints
from transecta.detection.likelihood import GIVEN, LINE, POINT, Measure, Sample
from transecta.survey import TransectType

TOLERANCE = 1e-9
"""The fraction of the truncation distance within which a distance is on a limit, whatever units did to it."""


@dataclass(frozen=True, eq=False)
class Availability:
    """How much ground lies at each distance, where it is not as on a plain: ∫g becomes Σ weightₖ·g(nodeₖ)."""

    nodes: Floats
    """Distances: one row for all data sets, or a row for each. Those outside the truncation distances are ignored."""
    weights: Floats
    """The ground that each node stands for, in any unit: one row for all data sets, or a row for each."""

    @classmethod
    def from_histogram(cls, edges: Floats, area: Floats) -> "Availability":
        """From the ground in each bin of distance (a row for each data set, or one), spread evenly within the bin."""
        middles, reach = (edges[:-1] + edges[1:]) / 2, np.diff(edges) / (2 * math.sqrt(3))
        return cls(np.column_stack([middles - reach, middles + reach]).ravel(), np.repeat(area, 2, axis=-1) / 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class Window:
    """The distances that count, and how animals are spread over them."""

    transect_type: TransectType
    truncation: float
    left_truncation: float = 0.0
    cutpoints: Floats | None = None
    """For binned distances: the bins' limits, from the left truncation to the right."""
    availability: Availability | None = None

    @property
    def bins(self) -> int | None:
        """How many bins there are, if any."""
        return None if self.cutpoints is None else len(self.cutpoints) - 1

    @cached_property
    def measure(self) -> Measure:
        """The window as the compiled likelihood takes it, in fractions of the truncation distance."""
        limits = [self.left_truncation, self.truncation] if self.cutpoints is None else self.cutpoints
        edges = np.array(limits, float) / self.truncation
        if self.availability is None:
            return Measure(POINT if self.transect_type == "point" else LINE, edges, np.empty((1, 0)), np.empty((1, 0)))
        nodes = np.array(self.availability.nodes, float, ndmin=2, order="C") / self.truncation
        return Measure(GIVEN, edges, nodes, np.array(self.availability.weights, float, ndmin=2, order="C"))

    @property
    def unit(self) -> float:
        """What turns an integral over `measure` into a half-width, an area of circle, or the availability's unit."""
        if self.availability is not None:
            return 1.0
        return 2 * math.pi * self.truncation**2 if self.transect_type == "point" else self.truncation

    @property
    def covered(self) -> Floats:
        """The half-width, circle or ground that is covered: one value, or one for each data set."""
        kind, edges, nodes, weights = self.measure
        if kind == GIVEN:
            return np.sum(weights * ((nodes >= edges[0]) & (nodes <= 1)), axis=1)
        return np.array([(1 - edges[0] ** 2) / 2 if kind == POINT else 1 - edges[0]]) * self.unit

    def ground_between(self, cutpoints: Floats) -> Floats:
        """The share of the covered ground that lies in each bin, for a single data set."""
        if self.availability is None:
            parts: Any = np.diff(cutpoints ** (2 if self.transect_type == "point" else 1))
        else:
            nodes, weights = np.ravel(self.availability.nodes), np.ravel(self.availability.weights)
            parts = np.bincount(self.bin_of(nodes, cutpoints), weights * self.contains(nodes), len(cutpoints) - 1)
        return parts / parts.sum()

    def contains(self, distance: Floats) -> Bools:
        """Which distances are within both truncation distances, ends included."""
        margin = TOLERANCE * self.truncation
        return (distance >= self.left_truncation - margin) & (distance <= self.truncation + margin)

    def binned(self, distance: Floats) -> Floats:
        """The distances as a model takes them: with bins, each is the middle of its bin."""
        if self.cutpoints is None:
            return distance
        return ((self.cutpoints[:-1] + self.cutpoints[1:]) / 2)[self.bin_of(distance, self.cutpoints)]

    def bin_of(self, distance: Floats, cutpoints: Floats) -> Ints:
        """The bin (lower, upper] of each distance; the first bin has its lower limit too."""
        return np.searchsorted(cutpoints[1:-1] + TOLERANCE * self.truncation, distance)


@dataclass(frozen=True, eq=False, kw_only=True)
class Distances:
    """Data sets laid end to end: set i is `distance[offsets[i]:offsets[i + 1]]`, all of it within the window."""

    window: Window
    distance: Floats
    offsets: Ints
    count: Floats | None = None
    """How many sightings each row stands for; by default one."""
    design: Floats | None = None
    """With covariates: a row for each profile (distinct combination), of 1 and then centred, scaled columns."""
    profile: Ints | None = None
    """With covariates: each sighting's row of `design`. Fits are fastest when it is sorted within each set."""

    @classmethod
    def gathered(
        cls, window: Window, distance: Floats, owner: Ints, sets: int, design: Floats, profile: Ints
    ) -> tuple[Self, Ints]:
        """Sightings alike in data set, profile and distance share a row, so their order cannot matter.

        Also returns each sighting's row.
        """
        values, value = np.unique(distance, return_inverse=True)
        width = max(len(values), 1)
        key = (owner.astype(np.int64) * len(design) + profile) * width + value
        kinds, row, count = np.unique(key, return_inverse=True, return_counts=True)
        gathered = cls(
            window=window,
            distance=values[kinds % width],
            offsets=np.searchsorted(kinds // (width * len(design)), np.arange(sets + 1)),
            count=count.astype(float),
            design=design,
            profile=kinds // width % len(design),
        )
        return gathered, row

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def sample(self) -> Sample:
        """The distances as the compiled likelihood takes them, in fractions of the truncation distance."""
        distance = self.window.binned(np.asarray(self.distance, float))
        return Sample(
            distance / self.window.truncation,
            np.ones(len(distance)) if self.count is None else np.array(self.count, float),
            np.zeros(len(distance), np.int64) if self.profile is None else np.array(self.profile, np.int64),
            np.array(self.offsets, np.int64),
        )

    @cached_property
    def owner(self) -> Ints:
        """The data set of each row."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    @cached_property
    def n(self) -> Floats:
        """The sightings in each data set."""
        return self.sums(1.0)

    @cached_property
    def spread(self) -> Floats:
        """Roughly the σ of a half-normal for each data set, as a fraction of the truncation distance."""
        dimensions = 2 if self.window.transect_type == "point" else 1
        return np.sqrt(np.maximum(self.sums(self.sample.distance**2) / np.maximum(dimensions * self.n, 1), 1e-12))

    @cached_property
    def constant(self) -> Floats:
        """The part of each log-likelihood that no parameter touches, which puts it in the distances' unit.

        At a point a distance of exactly 0 has no density; here alone it counts as a thousandth of the truncation.
        """
        window, u = self.window, self.sample.distance
        if window.cutpoints is not None or window.availability is not None:
            return np.zeros(len(self))
        rings = self.sums(np.log(np.where(u > 0, u, 1e-3))) if window.transect_type == "point" else 0.0
        return rings - self.n * math.log(window.truncation)

    def sums(self, values: Floats | float) -> Floats:
        """The sum over each data set's sightings."""
        return np.bincount(self.owner, self.sample.weight * values, len(self)).astype(float)
