"""Spatially balanced sampling by the local pivotal method (Grafström, Lundström and Schelin 2012)."""

import numpy as np
from scipy.spatial import KDTree

from transecta.arrays import Floats, Ints

_DECIDED = 1e-9


def balanced_sample(xy: Floats, count: int, rng: np.random.Generator) -> Ints:
    """The positions of `count` places, each with the same chance, of which few are neighbours.

    Two places that are each other's nearest pool their chances. One takes as much of the sum as it can hold, and the
    other the rest, with odds that leave the expected chance of both as it was. So one of them is decided. All such
    pairs are disjoint, and are treated at once.
    """
    chance = np.full(len(xy), count / len(xy))
    xy = _untied(xy, rng)
    while len(undecided := np.flatnonzero((chance > _DECIDED) & (chance < 1 - _DECIDED))) > 1:
        nearest = KDTree(xy[undecided]).query(xy[undecided], k=[2])[1][:, 0]
        own = np.arange(len(undecided))
        mutual = (nearest[nearest] == own) & (own < nearest)
        first, second = (undecided[mutual], undecided[nearest[mutual]]) if mutual.any() else undecided[:2, None]
        both = chance[first] + chance[second]
        more = np.minimum(both, 1)
        less = both - more
        wins = rng.random(len(first)) * (more - less) < chance[first] - less
        chance[first], chance[second] = np.where(wins, more, less), np.where(wins, less, more)
    return np.flatnonzero(chance > 0.5)


def imbalance(xy: Floats, chosen: Ints, rng: np.random.Generator) -> float:
    """The variance of the sums of inclusion probability in the sample's Voronoi polygons; 0 for a perfect spread."""
    xy = _untied(xy, rng)
    nearest = KDTree(xy[chosen]).query(xy)[1]
    return float(np.var(np.bincount(nearest, minlength=len(chosen)) * len(chosen) / len(xy)))


def _untied(xy: Floats, rng: np.random.Generator) -> Floats:
    """On a lattice several neighbours are equally near. A tiny shift lets chance choose among them."""
    return np.asarray(xy - xy[0] + 1e-7 * (np.ptp(xy, axis=0).max() or 1.0) * rng.random(xy.shape))
