"""Independent points whose density varies over the map, drawn from a proposal and kept where they are inside."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from transecta.arrays import Floats
from transecta.design.aligned import AlignedPolygon
from transecta.design.region import Region
from transecta.design.scatter import Triangulation
from transecta.errors import InputError
from transecta.simulation.populations import Gradient, Hotspots

Scatter = Callable[[int, np.random.Generator], tuple[Floats, Floats]]
"""The x and y of so many independent points."""

LEAST_KEPT = 1e-3
ROUND = 1 << 20
"""The most points that are proposed at once."""
_TRIAL = 20_000


@dataclass(frozen=True)
class Thinned:
    """A proposal restricted to a region."""

    propose: Scatter
    region: Region
    kept: float
    """About what share of the proposals is inside."""

    @classmethod
    def of(cls, propose: Scatter, region: Region) -> Self:
        """Refuses a proposal that hardly ever lands in the region."""
        kept = float(region.contains(*propose(_TRIAL, np.random.default_rng(0))).mean())
        require_kept(kept)
        return cls(propose, region, kept)

    @property
    def work(self) -> float:
        """The cost of a point, relative to a uniform one."""
        return (2 if self.region.is_rectangle else 10) / self.kept

    def scatter(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Exactly `count` points in the region."""
        found, done = np.empty((2, count)), 0
        while done < count:
            x, y = self.propose(min(int((count - done) / self.kept) + 16, ROUND), rng)
            inside = np.flatnonzero(self.region.contains(x, y))[: count - done]
            found[0, done : done + len(inside)], found[1, done : done + len(inside)] = x[inside], y[inside]
            done += len(inside)
        return found[0], found[1]


def require_kept(share: float) -> None:
    """Refuse a population of which only `share` falls in the region."""
    if share < LEAST_KEPT:
        raise InputError(
            "Nearly all of this population falls outside the region, or where its density is zero.",
            "Check where it is centred and how far it spreads; lengths are in metres.",
            field="population",
            code="setting-unsuited",
        )


def gradient(population: Gradient, region: Region) -> Scatter:
    """A normal distribution along the gradient, cut at the region's extent, and a uniform one across it."""
    sheet = AlignedPolygon(region.outline, population.angle)
    low, high = ndtr((np.array([0.0, 1.0]) - population.centre) / population.sd)

    def propose(count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        along = population.centre + population.sd * ndtri(rng.uniform(low, high, count))
        return sheet.to_map(rng.random(count) * sheet.width, along * sheet.height)

    return propose


def hotspots(population: Hotspots, region: Region) -> Scatter:
    """A mixture of round normal distributions, or the four zones."""
    west, south, east, north = region.bounds

    def zones(count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        x, y = _zone_coordinate(0.25, 0.12, rng.random(count)), _zone_coordinate(0.3, 0.13, rng.random(count))
        return west + x * (east - west), south + y * (north - south)

    if not population.hotspots:
        return zones
    x, y, spread, weight = np.array([(spot.x, spot.y, spot.spread, spot.weight) for spot in population.hotspots]).T
    x, y = west + x * (east - west), south + y * (north - south)

    def mixture(count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        spot = rng.choice(len(weight), count, p=weight / weight.sum())
        return x[spot] + spread[spot] * rng.standard_normal(count), y[spot] + spread[spot] * rng.standard_normal(count)

    return mixture


def with_background(scatter: Scatter, share: float, region: Region) -> Scatter:
    """The same points, each replaced by a uniform one with the chance `share`."""
    if not share:
        return scatter
    ground = Triangulation.of(region.polygons)

    def mixed(count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        x, y = scatter(count, rng)
        even = rng.random(count) < share
        x[even], y[even] = ground.scatter(int(even.sum()), rng)
        return x, y

    return mixed


def _zone_coordinate(gap: float, sd: float, chance: Floats) -> Floats:
    """Quantiles of the density (t² − gap)²·exp(−½((t − ½)/sd)²) on [0, 1]. The four zones are a product of two."""
    quantiles = _zone_quantiles(gap, sd)
    place = chance * (len(quantiles) - 1)
    step = place.astype(int)
    low = quantiles[step]
    return low + (place - step) * (quantiles[step + 1] - low)


@cache
def _zone_quantiles(gap: float, sd: float) -> Floats:
    edges = np.linspace(0, 1, 2**16 + 1)
    t = (edges[:-1] + edges[1:]) / 2
    mass = np.append(0, np.cumsum((t * t - gap) ** 2 * np.exp(-0.5 * ((t - 0.5) / sd) ** 2)))
    return np.interp(edges, mass / mass[-1], edges)
