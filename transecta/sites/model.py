"""The one likelihood of counts at sites, with its analytic gradient."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from transecta.arrays import Floats, Ints
from transecta.sites.chances import Factor, Linear, Scorer
from transecta.sites.data import SiteData
from transecta.sites.distances import Sight
from transecta.sites.mixture import Mixture, Summed
from transecta.sites.settings import Family

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(11)
_LOG_WEIGHTS = (np.log(_WEIGHTS / math.sqrt(2 * math.pi)) + _NODES**2 / 2)[:, None]
_CERTAIN = math.log1p(-1e-9)
_FAMILY = {"negative-binomial": (0.5, -7.0, 14.0), "zero-inflated-poisson": (-1.0, -14.0, 7.0)}
"""The start and the bounds of the log of k, and of the logit of the share of extra zeros."""
_SPREAD = (-0.7, -7.0, 1.6)
"""The same for the log of the random effect's standard deviation."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """One candidate. Its parameters are those of abundance, of each factor, of the family and of a random effect."""

    abundance: Linear
    factors: Mapping[str, Factor]
    """By the name of their part: `distances`, `removal` or `visits`."""
    family: Family
    group: Ints | None
    """With a random effect: for each population, the group that shares it."""

    @cached_property
    def places(self) -> dict[str, slice]:
        """Where each part's parameters are."""
        sizes = {"abundance": len(self.abundance.start)} | {name: len(one.start) for name, one in self.factors.items()}
        sizes |= {"family": int(self.family != "poisson"), "spread": int(self.group is not None)}
        edges = pairwise(accumulate(sizes.values(), initial=0))
        return {name: slice(*edge) for name, edge in zip(sizes, edges, strict=True)}

    @cached_property
    def bounds(self) -> Floats:
        """A row for each parameter."""
        rows = [self.abundance.bounds, *(one.bounds for one in self.factors.values())]
        return np.vstack([*rows, *(own[1:] for own in self._further)])

    @property
    def sight(self) -> Sight | None:
        """The detection function, where there are distances."""
        found = self.factors.get("distances")
        return found if isinstance(found, Sight) else None

    def start(self, data: SiteData) -> Floats:
        """Starting values that expect as many detections as there were."""
        parts = [self.abundance.start, *(one.start for one in self.factors.values())]
        theta = np.concatenate([*parts, [own[0] for own in self._further]])
        exposure = (data.area * data.passes)[data.population]
        theta[0] = math.log(data.counts.sum() / (exposure @ self.chance(data, theta)))
        return theta

    def chance(self, data: SiteData, theta: Floats) -> Floats:
        """For each visit, the chance that an animal of its population is detected."""
        logs = sum(one.chance(theta[self.places[name]])[0] for name, one in self.factors.items())
        return np.minimum(np.exp(logs) * data.covered, 1.0)

    def family_parameter(self, theta: Floats) -> float:
        """The log of k, or the logit of the share of extra zeros; 0 for the Poisson."""
        return float(theta[self.places["family"]].sum())

    def spread(self, theta: Floats) -> float:
        """The standard deviation of the random effect."""
        return 0.0 if self.group is None else math.exp(theta[-1])

    @property
    def _further(self) -> list[tuple[float, float, float]]:
        family = [_FAMILY[self.family]] if self.family in _FAMILY else []
        return family + ([] if self.group is None else [_SPREAD])


class Likelihood:
    """A model with its data."""

    def __init__(self, model: Model, data: SiteData) -> None:
        self.model, self.data = model, data
        self._mixture = Mixture.of(data.counts.astype(np.int64), data.population, model.family)
        self._scorers: dict[str, Scorer] = {name: one.scorer(data.detections) for name, one in model.factors.items()}
        self._offset, self._log_covered = np.log(data.area * data.passes), np.log(data.covered)
        self._constant = float(data.counts @ self._log_covered) - _log_factorials(data)
        if model.group is not None:
            every = np.arange(len(model.group))
            self._grouping = sparse.csr_array((np.ones(len(every)), (model.group, every)))

    def score(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient, and the summed outer products of the independent units' scores."""
        model, data, places = self.model, self.data, self.model.places
        with np.errstate(all="ignore"):
            scored = {name: scorer(theta[places[name]]) for name, scorer in self._scorers.items()}
            log_chance = np.minimum(self._log_covered + sum(one.log_chance for one in scored.values()), _CERTAIN)
            log_missed = np.log(-np.expm1(log_chance))
            value, summed, weights, effect = self._integrated(theta, np.add.reduceat(log_missed, data.first))
            slope, animals, by_family = (np.sum(weights * one, axis=0) for one in summed[1:4])
            by_chance = ((data.counts - animals[data.population]) * np.exp(log_chance - log_missed))[:, None]
            scores = np.empty((len(data.first), len(theta)))
            scores[:, places["abundance"]] = slope[:, None] * model.abundance.matrix
            scores[:, places["family"]] = by_family[:, None]
            for name, one in scored.items():
                scores[:, places[name]] = np.add.reduceat(one.scores + by_chance * one.slope, data.first)
            if model.group is not None:
                scores[:, -1] = np.sum(weights * effect * summed.slope, axis=0)
                scores = self._grouping @ scores
            value += self._constant + sum(one.log_likelihood for one in scored.values())
            return float(value - data.counts @ log_missed), scores.sum(axis=0), scores.T @ scores

    def constrained(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """`score`, less the penalty on a detection function that rises."""
        value, gradient, information = self.score(theta)
        if sight := self.model.sight:
            place = self.model.places["distances"]
            penalty, slope = sight.penalty(theta[place])
            value -= penalty
            gradient[place] -= slope
            information[place, place] += np.outer(slope, slope) / max(2 * penalty, 1e-300)
        return value, gradient, information

    def animals(self, theta: Floats) -> tuple[Floats, Floats]:
        """For each population, the mean and the variance of its number, given its own counts."""
        missed = np.log1p(-np.minimum(self.model.chance(self.data, theta), math.exp(_CERTAIN)))
        _, summed, weights, _ = self._integrated(theta, np.add.reduceat(missed, self.data.first), second=True)
        mean = np.sum(weights * summed.animals, axis=0)
        return mean, np.sum(weights * (summed.variance + (summed.animals - mean) ** 2), axis=0)

    def _integrated(
        self, theta: Floats, log_missed: Floats, *, second: bool = False
    ) -> tuple[float, Summed, Floats, Floats]:
        """The sums at each value of the random effect, along a first axis, with their weights and those values.

        The values are Gauss–Hermite nodes about each group's own most likely effect.
        """
        model, parameter = self.model, self.model.family_parameter(theta)
        log_mean = np.minimum(self._offset + model.abundance.matrix @ theta[model.places["abundance"]], 100)
        if (group := model.group) is None:
            summed = self._mixture.summed(log_mean[None], log_missed, parameter, second=second)
            return float(summed.log_sum.sum()), summed, np.ones((1, 1)), np.zeros((1, 1))
        spread, mode = model.spread(theta), np.zeros(self._grouping.shape[0])
        for _ in range(30):
            here = self._mixture.summed(log_mean + spread * mode[group], log_missed, parameter, second=True)
            precision = 1 + spread**2 * np.maximum(-np.bincount(group, here.curvature), 0)
            step = (spread * np.bincount(group, here.slope) - mode) / precision
            mode += np.clip(step, -1 / spread, 1 / spread)
            if not np.max(step**2 * precision) > 1e-3:
                break
        z = mode + _NODES[:, None] / np.sqrt(precision)
        effect = spread * z[:, group]
        summed = self._mixture.summed(log_mean + effect, log_missed, parameter, second=second)
        logs = (self._grouping @ summed.log_sum.T).T + _LOG_WEIGHTS - (z**2 + np.log(precision)) / 2
        total = np.logaddexp.reduce(logs, axis=0)
        return float(total.sum()), summed, np.exp(logs - total)[:, group], effect


def _log_factorials(data: SiteData) -> float:
    """Σ log y! over the cells of every visit. Exact distances have no cells."""
    found = data.detections
    if data.window is not None and data.window.cutpoints is None:
        return 0.0
    cell = found.visit
    for values in (found.distance, *(found.minutes or ())):
        if values is not None:
            distinct, value = np.unique(values, return_inverse=True)
            cell = cell * len(distinct) + value
    return float(gammaln(np.bincount(np.unique(cell, return_inverse=True)[1], found.number) + 1).sum())
