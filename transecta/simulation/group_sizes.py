"""The sizes of simulated groups: drawing them, and making them like those of a real survey."""

import math
from dataclasses import replace

import numpy as np

from transecta.abundance.group_size import lognormal_excess
from transecta.arrays import Floats
from transecta.simulation.populations import GroupSize


def draw_sizes(groups: GroupSize | None, count: int, rng: np.random.Generator) -> Floats:
    """One animal in each group, and a Poisson number more whose mean varies between groups."""
    if groups is None:
        return np.ones(count)
    mean = groups.mean - 1
    excess = (groups.sd or 0.0) ** 2 - mean
    if excess <= 1e-6 * mean:
        return 1.0 + rng.poisson(mean, count)
    if groups.distribution == "negative-binomial":
        return 1.0 + rng.poisson(rng.gamma(mean * mean / excess, excess / mean, count))
    variance = math.log1p(excess / mean**2)
    return 1.0 + rng.poisson(rng.lognormal(math.log(mean) - variance / 2, math.sqrt(variance), count))


def regression_excess(groups: GroupSize) -> float:
    """The factor by which a regression of log size overstates the mean of such groups, however many are seen."""
    return lognormal_excess(np.log(draw_sizes(groups, 50_000, np.random.default_rng(0))))


def shaped_like(groups: GroupSize, sizes: Floats) -> GroupSize:
    """With the distribution that a regression of log size treats most nearly as it treats these real sizes."""
    real = lognormal_excess(np.log(sizes[sizes > 0]))
    both = replace(groups, distribution="negative-binomial"), replace(groups, distribution="log-normal")
    return min(both, key=lambda one: abs(regression_excess(one) - real))
