"""Drawing populations in a region, many replicates at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from transecta import limits
from transecta.arrays import Floats, Ints
from transecta.design.region import Region
from transecta.design.scatter import Triangulation, capacity
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.simulation import intensities
from transecta.simulation.clusters import ClusterSampler
from transecta.simulation.group_sizes import draw_sizes
from transecta.simulation.intensities import Thinned
from transecta.simulation.populations import Clusters, Gradient, GroupSize, Hotspots, Inhibition, Population, Uniform
from transecta.simulation.surfaces import density_cells

Placer = Callable[[int, np.random.Generator], tuple[Ints, Floats, Floats]]
"""For a number of replicates: how many points each has, and all their x and y."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Animals:
    """The populations of many replicates, end to end. Each row is one animal, or one group."""

    first: Ints
    """Replicate r has the rows from `first[r]` up to `first[r + 1]`."""
    x: Floats
    y: Floats
    size: Floats
    """The animals in each group; 1 without herds."""

    @property
    def groups(self) -> Ints:
        """The rows of each replicate."""
        return np.diff(self.first)

    @cached_property
    def individuals(self) -> Floats:
        """The animals of each replicate."""
        totals, filled = np.zeros(len(self.groups)), self.groups > 0
        totals[filled] = np.add.reduceat(self.size, self.first[:-1][filled])
        return totals

    def repeated(self, replicates: int) -> Self:
        """One replicate's population, for each of many."""
        x, y, size = (np.tile(values, replicates) for values in (self.x, self.y, self.size))
        return type(self)(first=np.arange(replicates + 1) * len(self.x), x=x, y=y, size=size)


@dataclass(frozen=True, eq=False, kw_only=True)
class PopulationSampler:
    """A population fitted to a region."""

    size: float
    """The number of groups, or its expectation."""
    group_size: GroupSize | None
    place: Placer
    work: float = 1.0
    """Roughly how many points are tried for each that is kept."""
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, population: Population, region: Region) -> Self:
        """Prepare to draw `population`, or refuse it."""
        size, warnings = population.size or 0.0, tuple[Notice, ...]()
        _require_population(size)
        if isinstance(population, Clusters):
            clusters = ClusterSampler(population, region, _stratum_weights(population, region))
            return cls(size=size, group_size=population.group_size, place=clusters.place, work=clusters.work)
        if isinstance(population, Inhibition):
            place, work = _inhibited(population, region)
            return cls(size=size, group_size=population.group_size, place=place, work=work)
        scatter: intensities.Scatter
        if isinstance(population, Uniform):
            scatter, work = Triangulation.of(region.polygons, _stratum_weights(population, region)).scatter, 1.0
        elif isinstance(population, Gradient):
            thinned = Thinned.of(intensities.gradient(population, region), region)
            scatter, work = thinned.scatter, thinned.work
        elif isinstance(population, Hotspots):
            thinned = Thinned.of(intensities.hotspots(population, region), region)
            scatter, work = intensities.with_background(thinned.scatter, population.background, region), thinned.work
        else:
            cells = density_cells(population.density, region)
            size = size or _surface_size(cells.total, population.group_size)
            size = round(size) if population.fixed_size else size
            thinned = Thinned.of(cells.propose, region)
            scatter, work, warnings = thinned.scatter, 4 * thinned.work, cells.warnings

        def independent(replicates: int, rng: np.random.Generator) -> tuple[Ints, Floats, Floats]:
            counts = _counts(size, population.fixed_size, replicates, rng)
            return counts, *scatter(int(counts.sum()), rng)

        return cls(size=size, group_size=population.group_size, place=independent, work=work, warnings=warnings)

    @property
    def individuals(self) -> float:
        """The expected number of animals."""
        return self.size * (self.group_size.mean if self.group_size else 1.0)

    def draw(self, replicates: int, rng: np.random.Generator) -> Animals:
        """Independent populations."""
        counts, x, y = self.place(replicates, rng)
        x, y = np.ascontiguousarray(x), np.ascontiguousarray(y)
        return Animals(first=np.append(0, np.cumsum(counts)), x=x, y=y, size=draw_sizes(self.group_size, len(x), rng))


def _counts(size: float, fixed: bool, replicates: int, rng: np.random.Generator) -> Ints:
    return np.full(replicates, round(size)) if fixed else rng.poisson(size, replicates)


def _stratum_weights(population: Uniform | Clusters, region: Region) -> Floats:
    region.require_strata(population.relative_density, "population.relative_density")
    weights = np.array([population.relative_density.get(label, 1.0) for label in region.labels])
    if not weights.max() > 0:
        raise InputError(
            "Every stratum has a relative density of zero.", field="population.relative_density", code="setting-invalid"
        )
    return weights / weights.max()


def _inhibited(population: Inhibition, region: Region) -> tuple[Placer, float]:
    most = capacity(region.area, population.min_distance)
    needed = population.size + (0 if population.fixed_size else 4 * math.sqrt(population.size))
    if needed > most:
        varying = "" if population.fixed_size else f" (up to {needed:,.0f}, since the size varies)"
        raise InputError(
            f"{population.size:,.0f} territorial animals{varying} do not fit: placed at random "
            f"{population.min_distance:g} apart, the region has room for {most:,}.",
            "Lower `size` or `min_distance`.",
            field="population",
            code="setting-unsuited",
        )
    ground = Triangulation.of(region.polygons)

    def place(replicates: int, rng: np.random.Generator) -> tuple[Ints, Floats, Floats]:
        counts = np.minimum(_counts(population.size, population.fixed_size, replicates, rng), most)
        return counts, *ground.inhibit(counts, population.min_distance, region.edges == "wrap", rng)

    return place, 2 / (1.1 - population.size / most) ** 2 + 2


def _surface_size(total: float | None, groups: GroupSize | None) -> float:
    if total is None:
        raise InputError(
            "The map gives only relative density, so `size` is needed.", field="population.size", code="setting-missing"
        )
    if groups is not None:
        raise InputError(
            "A surface may count animals or groups, so herds need a `size`.",
            "Give the number of groups.",
            field="population.size",
            code="setting-missing",
        )
    if total < 1:
        raise InputError(
            f"The surface holds only {total:.2g} animals in the region.",
            "Give `size`.",
            field="population",
            code="setting-unsuited",
        )
    _require_population(total)
    return total


def _require_population(size: float) -> None:
    limits.require("population", size, "Animals in a population", "Simulate a smaller part of the region.")
