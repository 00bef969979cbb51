"""The sum over the unknown number of animals N, done exactly.

The counts n₁, n₂, … of one population enter its likelihood through Πₜ N!/(N − nₜ)!. That product is a sum of falling
factorials N!/(N − m)!, where m is the number of different animals that were counted, from the largest count to the
total. For each m the sum over N is a derivative of the family's generating function (Dennis et al. 2015). So no
largest N is needed, and the work does not grow with abundance.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, gammaln

from transecta.arrays import Bools, Floats, Ints
from transecta.sites.settings import Family


@lru_cache(maxsize=20_000)
def _log_ways(counts: tuple[int, ...]) -> Floats:
    """The log of the coefficient of each m, for positive counts in falling order."""
    if len(counts) < 2:
        return np.zeros(1)
    before, n = _log_ways(counts[:-1]), counts[-1]
    m, factorial = counts[0] + np.arange(len(before)), gammaln(np.arange(1, sum(counts) + 2))
    ways = np.full(len(before) + n, -np.inf)
    for again in range(n + 1):  # So many of this visit's animals were counted before.
        term = before + factorial[m] - factorial[m - again] + factorial[n] - factorial[again] - factorial[n - again]
        ways[n - again : len(ways) - again] = np.logaddexp(ways[n - again : len(ways) - again], term)
    return ways


class Summed(NamedTuple):
    """For each population, along the last axis."""

    log_sum: Floats
    slope: Floats
    """Its derivative by log λ."""
    animals: Floats
    """The mean of N given the counts, which is also the derivative by the log of the chance of never being counted."""
    family_slope: Floats
    """Its derivative by the family's parameter."""
    curvature: Floats
    """Its second derivative by log λ, if that was asked for."""
    variance: Floats
    """The variance of N given the counts, if that was asked for."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Mixture:
    """The terms of every population's sum, end to end."""

    family: Family
    population: Ints
    starts: Ints
    different: Ints
    """Each term's m."""
    log_ways: Floats
    is_extra_zero: Bools
    """With extra zeros, a population that was never seen has a second term, for a site that holds no animals."""

    @classmethod
    def of(cls, counts: Ints, population: Ints, family: Family) -> Self:
        """From the count of each visit. The visits are sorted by their population."""
        first = np.flatnonzero(np.diff(population, prepend=-1))
        table = np.zeros((len(first), np.bincount(population).max()), np.int64)
        table[population, np.arange(len(counts)) - first[population]] = counts
        table = -np.sort(-table, axis=1)
        ways = [_log_ways(tuple(filter(None, row))) for row in table.tolist()]
        has_extra = (table[:, 0] == 0) & (family == "zero-inflated-poisson")
        own = table[:, 1:].sum(axis=1) + 1
        owner = np.repeat(np.arange(len(table)), own + has_extra)
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        place = np.arange(len(owner)) - starts[owner]
        is_extra, log_ways = place == own[owner], np.zeros(len(owner))
        log_ways[~is_extra] = np.concatenate(ways)
        m = np.where(is_extra, 0, table[owner, 0] + place)
        return cls(
            family=family, population=owner, starts=starts, different=m, log_ways=log_ways, is_extra_zero=is_extra
        )

    def summed(self, log_mean: Floats, log_missed: Floats, parameter: float, *, second: bool = False) -> Summed:
        """log Σ Pr(N)·Q^N·Πₜ N!/(N − nₜ)!, where Q is the chance of being missed on every visit.

        `parameter` is the log of the negative binomial's k, or the logit of the share of extra zeros. `log_mean` may
        have a first axis, for the values of a random effect.
        """
        at, m, mean = self.population, self.different, np.exp(log_mean)
        seen, unseen = (mean * -np.expm1(log_missed))[..., at], (mean * np.exp(log_missed))[..., at]
        terms, k = self.log_ways + m * (log_mean + log_missed)[..., at], np.inf
        by_family = np.zeros(1)
        if self.family == "negative-binomial":
            k, steps = np.exp(parameter), np.arange(m.max())
            rising = np.concatenate([[0], np.log1p(steps / k).cumsum()])[m]
            rising_slope = np.concatenate([[0], (steps / (k + steps)).cumsum()])[m]
            logged, factor = np.log1p(seen / k), (k + m) / (k + seen)
            terms += rising - (k + m) * logged
            damping = k / (k + seen)
            seen, unseen = factor * seen, factor * unseen
            by_family = seen - k * logged - rising_slope
        else:
            damping = np.ones(1)
            if self.family == "zero-inflated-poisson":
                seen, unseen = seen * ~self.is_extra_zero, unseen * ~self.is_extra_zero
                terms += parameter * self.is_extra_zero - np.logaddexp(0, parameter)
                by_family = self.is_extra_zero - expit(parameter)
            terms -= seen
        top = np.maximum.reduceat(terms, self.starts, axis=-1)
        weights = np.exp(terms - top[..., at])
        total = np.add.reduceat(weights, self.starts, axis=-1)

        def average(values: Floats) -> Floats:
            return np.add.reduceat(weights * values, self.starts, axis=-1) / total

        slope, animals = average(m - seen), average(m + unseen)
        curvature: Floats = np.empty(0)
        variance: Floats = np.empty(0)
        if second:
            curvature = average((m - seen - slope[..., at]) ** 2 - seen * damping)
            variance = average((m + unseen - animals[..., at]) ** 2 + unseen * (1 + unseen / (k + m)))
        return Summed(top + np.log(total), slope, animals, average(by_family), curvature, variance)
