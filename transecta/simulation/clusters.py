"""Poisson cluster populations whose expected density is the same up to the region's edge."""

import numpy as np

from transecta import limits
from transecta.arrays import Bools, Floats, Ints
from transecta.design.region import Region
from transecta.design.scatter import Triangulation
from transecta.simulation.intensities import ROUND, require_kept
from transecta.simulation.populations import Clusters

_MARGIN = 4.0
"""Standard deviations beyond a real boundary within which parents are drawn."""


class ClusterSampler:
    """Offspring that leave a wrapped or mirrored rectangle come back in by its edge rule.

    At a real boundary they are lost, and parents outside make up for them. Strata of lower density are thinned.
    """

    def __init__(self, population: Clusters, region: Region, weights: Floats) -> None:
        self.population, self.region, self.weights = population, region, weights
        self.folded = region.edges in ("wrap", "mirror")
        range_ = region.outline if self.folded else region.outline.buffer(_MARGIN * population.spread, quad_segs=4)
        self.kept = float(region.areas @ weights / range_.area)
        require_kept(self.kept)
        self.parents = population.parents * range_.area / region.area
        limits.require("population", self.parents, "Parents of clusters", "Lower `parents` or `spread`.")
        limits.require("population", population.size / self.kept / 4, "Animals to draw", "Lower `size` or `spread`.")
        self.range, self.home = Triangulation.of(np.array([range_])), Triangulation.of(region.polygons, weights)

    @property
    def work(self) -> float:
        """The cost of an animal, relative to a uniform one."""
        return (3 if self.region.is_rectangle else 12) / self.kept + self.parents / self.population.size

    def place(self, replicates: int, rng: np.random.Generator) -> tuple[Ints, Floats, Floats]:
        """How many animals each replicate has, and their x and y."""
        parents = rng.poisson(self.parents, replicates)
        if self.population.fixed_size:
            return self._place_exactly(np.maximum(parents, 1), rng)
        x, y = self.range.scatter(parents.sum(), rng)
        broods = rng.poisson(self.population.size / self.kept / self.parents, len(x))
        x, y, kept = self._offspring(np.repeat(x, broods), np.repeat(y, broods), rng)
        replicate = np.repeat(np.repeat(np.arange(replicates), parents), broods)
        return np.bincount(replicate[kept], minlength=replicates), x[kept], y[kept]

    def _place_exactly(self, parents: Ints, rng: np.random.Generator) -> tuple[Ints, Floats, Floats]:
        """Each animal picks a parent of its replicate at random, and picks again if it lands outside."""
        size, first = round(self.population.size), np.cumsum(parents) - parents
        parent_x, parent_y = self.range.scatter(parents.sum(), rng)
        # With no parent where animals can live, the picking might never end: such a replicate is given one.
        barren = first[np.add.reduceat(self._weight(parent_x, parent_y), first) < 1e-3]
        parent_x[barren], parent_y[barren] = self.home.scatter(len(barren), rng)
        x, y = np.empty((2, len(parents) * size))
        waiting, tries = np.arange(len(x)), 1
        while len(waiting):
            animal = np.tile(waiting, tries)
            replicate = animal // size
            parent = first[replicate] + (rng.random(len(animal)) * parents[replicate]).astype(int)
            new_x, new_y, kept = self._offspring(parent_x[parent], parent_y[parent], rng)
            x[animal[kept]], y[animal[kept]] = new_x[kept], new_y[kept]
            waiting = waiting[~kept.reshape(tries, -1).any(axis=0)]
            tries = max(1, min(2 * tries, ROUND // 256 // max(len(waiting), 1)))
        return np.full(len(parents), size), x, y

    def _offspring(self, x: Floats, y: Floats, rng: np.random.Generator) -> tuple[Floats, Floats, Bools]:
        spread = self.population.spread
        x, y = x + spread * rng.standard_normal(len(x)), y + spread * rng.standard_normal(len(x))
        if self.folded:
            west, south, east, north = self.region.bounds
            x, y = self._fold(x, west, east), self._fold(y, south, north)
        if self.weights.min() == 1:
            return x, y, self.region.contains(x, y)
        return x, y, rng.random(len(x)) < self._weight(x, y)

    def _weight(self, x: Floats, y: Floats) -> Floats:
        return np.append(self.weights, 0.0)[self.region.stratum_of(x, y)]

    def _fold(self, values: Floats, low: float, high: float) -> Floats:
        outside = np.flatnonzero((values < low) | (values > high))
        beyond, side = values[outside] - low, high - low
        inside = beyond % side if self.region.edges == "wrap" else side - np.abs(beyond % (2 * side) - side)
        values[outside] = np.minimum(low + inside, high)
        return values
