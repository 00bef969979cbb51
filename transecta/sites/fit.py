"""One fitted candidate: its covariance, what it expects, and whether the counts bound abundance at all."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit, ndtri

from transecta.arrays import Floats
from transecta.likelihood import Maximum, maximise, observed_information
from transecta.sites.data import SiteData
from transecta.sites.model import Likelihood, Model

_LEAST_INFORMATION = 1e-4
"""In a direction that the data say nothing about. What depends on it gets a huge error, and the rest keeps its own."""
_FAR = math.log(50)
"""Abundance has no upper bound if a population so many times as large explains the counts about as well."""
_NO_LOSS = 0.02


@dataclass(frozen=True, eq=False)
class SiteFit:
    """A model at its maximum."""

    likelihood: Likelihood
    maximum: Maximum
    overdispersion: float = 1.0

    @classmethod
    def of(cls, model: Model, data: SiteData, overdispersion: float, tick: Callable[[], None]) -> Self:
        """Fit the model from its own starting values."""
        likelihood = Likelihood(model, data)
        return cls(likelihood, maximise(likelihood.constrained, model.start(data), model.bounds, tick), overdispersion)

    @property
    def model(self) -> Model:
        """The candidate."""
        return self.likelihood.model

    @property
    def data(self) -> SiteData:
        """What it was fitted to."""
        return self.likelihood.data

    @property
    def theta(self) -> Floats:
        """The estimates."""
        return self.maximum.parameters

    @cached_property
    def log_likelihood(self) -> float:
        """With every constant."""
        return self.likelihood.score(self.theta)[0]

    @cached_property
    def covariance(self) -> Floats:
        """The inverse of the observed information. A parameter on a bound counts as known."""
        inside, covariance = np.flatnonzero(~self.maximum.at_bound), np.zeros((len(self.theta),) * 2)
        information = observed_information(self.likelihood.score, self.theta, inside)[np.ix_(inside, inside)]
        values, vectors = np.linalg.eigh(np.nan_to_num(information))
        covariance[np.ix_(inside, inside)] = vectors / np.maximum(np.abs(values), _LEAST_INFORMATION) @ vectors.T
        return covariance * self.overdispersion

    def variance(self, gradients: Floats) -> Floats:
        """By the delta method, for each row."""
        return np.maximum(np.sum(gradients @ self.covariance * gradients, axis=-1), 0)

    def density(self, matrix: Floats, theta: Floats | None = None) -> tuple[Floats, Floats]:
        """The animals or groups expected in a unit of area for rows of the design, and the gradient of their log.

        It is the mean over any random effect and any extra zeros.
        """
        model, theta = self.model, self.theta if theta is None else theta
        place, spread = model.places, model.spread(theta)
        zeros = expit(model.family_parameter(theta)) if model.family == "zero-inflated-poisson" else 0.0
        slopes = np.zeros((len(matrix), len(theta)))
        slopes[:, place["abundance"]], slopes[:, place["family"]], slopes[:, place["spread"]] = (
            matrix,
            -zeros,
            spread**2,
        )
        return np.exp(np.minimum(matrix @ theta[place["abundance"]] + spread**2 / 2, 200)) * (1 - zeros), slopes

    def chance(self, *parts: str) -> tuple[Floats, Floats]:
        """For each visit, the product of these factors of detection, and the gradient of its log."""
        logs, slopes = np.zeros(len(self.data.rows)), np.zeros((len(self.data.rows), len(self.theta)))
        for name in parts:
            place = self.model.places[name]
            own, slopes[:, place] = self.model.factors[name].chance(self.theta[place])
            logs += own
        return np.minimum(np.exp(logs), 1.0), slopes

    def expected_counts(self, theta: Floats | None = None) -> Floats:
        """The detections expected on each visit."""
        data, theta = self.data, self.theta if theta is None else theta
        animals = self.density(self.model.abundance.matrix, theta)[0] * data.area * data.passes
        return animals[data.population] * self.model.chance(data, theta)

    @cached_property
    def cv(self) -> float:
        """The coefficient of variation of the sites' mean density."""
        density, slopes = self.density(self.model.abundance.matrix)
        return math.sqrt(self.variance(density @ slopes / density.sum()))

    @cached_property
    def far_loss(self) -> float:
        """The log-likelihood that is lost by a far larger population, whose animals are each detected more rarely.

        It is about 0 or less where the likelihood keeps rising with abundance, and infinite where it was plainly
        needless to look.
        """
        model, best = self.model, -math.inf
        for name in ("visits", "removal"):
            if name in model.factors and (self.cv > 0.25 or self.chance(name)[0].mean() < 0.05):
                start = self.theta.copy()
                start[0] += _FAR
                at = model.places[name].start
                start[at] = min(start[at], model.factors[name].start[0] + 1) - _FAR
                found = maximise(self.likelihood.constrained, start, model.bounds, held={0: start[0]}, tolerance=1e-4)
                best = max(best, found.log_likelihood)
        return (self.maximum.log_likelihood - best) / self.overdispersion

    @property
    def has_estimate(self) -> bool:
        """Whether the likelihood has a maximum at a finite abundance."""
        return self.far_loss > _NO_LOSS

    def is_bounded(self, level: float) -> bool:
        """Whether an interval from the profile likelihood would end short of the far larger population."""
        return bool(self.far_loss > ndtri(0.5 + level / 2) ** 2 / 2)

    @property
    def failure(self) -> str | None:
        """Why it cannot be used, if it cannot."""
        if not np.isfinite(self.maximum.log_likelihood) or (not self.maximum.converged and self.has_estimate):
            return "The optimiser did not converge."
        if self.model.sight and self.chance("distances")[0].mean() < 1e-3:
            return "The detection function collapsed to a spike at zero."
        return None
