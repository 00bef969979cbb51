"""Maximising the likelihood, in coordinates that put a chosen distance in the place of the kernel's location."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import minimize

from transecta.arrays import Floats, Ints
from transecta.trees.seeds.kernels import Distance
from transecta.trees.seeds.model import DIRECTION, DRIFT, LOCATION, SHAPE, SLOTS, SeedModel, to_working
from transecta.trees.seeds.settings import ALLOWED

MEDIAN_BOUNDS = (0.01, 1e6)
"""The median distances, in metres and without drift, among which the maximum is sought."""
_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """Vectors y that differ from the model's x in holding the logarithm of a distance in the location's place.

    By default it is the median without drift, along which the likelihood's ridge is nearly straight for every kernel.
    A location that is held stays as it is.
    """

    model: SeedModel
    anchor: Distance | Literal["location"] | None = None
    with_mode: bool = False
    """For a lognormal kernel anchored on its mean: the mode's logarithm takes the shape's place."""

    def to_model(self, y: Floats) -> Floats:
        """x for one vector, or for each row."""
        x = y.copy()
        if self.with_mode:  # ln(mean) − ln(mode) = 2.5σ², besides the drift's part.
            drifted = self.model.kernel.log_distance("mean_distance", 0.0, y[..., DRIFT])
            x[..., SHAPE] = np.log(np.maximum((y[..., LOCATION] - drifted - y[..., SHAPE]) / 2.5, 1e-4)) / 2
        x[..., LOCATION] -= self._offset(x)
        return x

    def from_model(self, x: Floats) -> Floats:
        """The inverse of `to_model`."""
        y = x.copy()
        y[..., LOCATION] += self._offset(x)
        if self.with_mode:
            y[..., SHAPE] = x[..., LOCATION] + self.model.kernel.log_mode(np.exp(x[..., SHAPE]))
        return y

    def score(self, y: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and the information, by y."""
        x = self.to_model(y + np.vstack([np.zeros(SLOTS), _STEP * np.eye(SLOTS)]))
        chain = (x[1:] - x[0]) / _STEP
        value, gradient, information = self.model.score(x[0])
        return value, chain @ gradient, chain @ information @ chain.T

    def bounds(self) -> Floats:
        """Rows of lower and upper: as far as the search goes."""
        model = self.model
        bounds = np.zeros((SLOTS, 2))
        for slot, name in model.names.items():
            bounds[slot] = to_working(name, np.array(model.kernel.shape_bounds if slot == SHAPE else ALLOWED[name]))
        bounds[LOCATION] = np.log((1e-30, 1e12) if self.anchor else MEDIAN_BOUNDS)
        bounds[DIRECTION] = -4 * math.pi, 6 * math.pi
        if self.anchor == "mean_distance" and model.kernel.finite_mean_above:
            bounds[SHAPE, 0] = math.log(model.kernel.finite_mean_above + 1e-4)
        for slot, value in model.held.items():
            bounds[slot] = value
        return bounds

    def _offset(self, x: Floats) -> Floats | float:
        if self.anchor == "location" or LOCATION in self.model.held:
            return 0.0
        kernel, shape = self.model.kernel, np.exp(x[..., SHAPE])
        return kernel.log_distance(self.anchor, shape, x[..., DRIFT]) if self.anchor else kernel.log_median(shape)


@dataclass(frozen=True, eq=False)
class LocalMaximum:
    """The local maximum at which one run of the optimiser ended."""

    y: Floats
    log_likelihood: float
    converged: bool


def maximise(
    score: Callable[[Floats], tuple[float, Floats, Floats]],
    start: Floats,
    bounds: Floats,
    tick: Callable[[], None],
    *,
    tolerance: float = 1e-7,
) -> LocalMaximum:
    """Maximise within bounds, holding the places whose bounds are equal.

    Quasi-Newton steps are taken in coordinates whitened by the information, which is renewed until nothing is gained.
    """
    y = np.clip(start, bounds[:, 0], bounds[:, 1])
    free = np.flatnonzero(bounds[:, 1] > bounds[:, 0])
    here = score(y)
    for _ in range(20):
        if not len(free) or _expected_gain(y, here, bounds, free) < tolerance:
            return LocalMaximum(y, here[0], True)
        before = here[0]
        y, here = _run_optimiser(score, y, here, bounds, free, tick, tolerance)
        if here[0] - before < 10 * tolerance:
            return LocalMaximum(y, here[0], _expected_gain(y, here, bounds, free) < 0.05)
    return LocalMaximum(y, here[0], False)


def whitening(information: Floats, floor: Floats | float) -> Floats:
    """A matrix W with WWᵀ the inverse of the information, after `floor` is added to its diagonal."""
    padded = information + np.eye(len(information)) * floor
    scale = np.sqrt(np.diag(padded))
    values, vectors = np.linalg.eigh(padded / np.outer(scale, scale))
    return vectors / np.sqrt(np.maximum(values, 1e-12)) / scale[:, None]


def _expected_gain(y: Floats, here: tuple[float, Floats, Floats], bounds: Floats, free: Ints) -> float:
    """What a scoring step would gain, moving only the parameters that are not pressed against a bound."""
    _, gradient, information = here
    room = np.where(gradient > 0, bounds[:, 1] - y, y - bounds[:, 0])
    free = free[room[free] > 1e-8]
    return float(np.sum((gradient[free] @ whitening(information[np.ix_(free, free)], 1e-3)) ** 2) / 2)


def _run_optimiser(
    score: Callable[[Floats], tuple[float, Floats, Floats]],
    start: Floats,
    first: tuple[float, Floats, Floats],
    bounds: Floats,
    free: Ints,
    tick: Callable[[], None],
    tolerance: float,
) -> tuple[Floats, tuple[float, Floats, Floats]]:
    """One run of the optimiser; the best point that it met."""
    basis = whitening(first[2][np.ix_(free, free)], 0.1 + np.abs(first[1][free]) / 2)
    best = start, first

    def loss(z: Floats) -> tuple[float, Floats]:
        nonlocal best
        tick()
        y = start.copy()
        y[free] = np.clip(y[free] + basis @ z, bounds[free, 0], bounds[free, 1])
        found = score(y) if z.any() else first
        if found[0] > best[1][0]:
            best = y, found
        return first[0] - found[0], -found[1][free] @ basis

    sides = np.vstack([basis, -basis])
    slack = np.concatenate([start[free] - bounds[free, 0], bounds[free, 1] - start[free]])
    inside = {"type": "ineq", "fun": lambda z: slack + sides @ z, "jac": lambda z: sides}
    options = {"ftol": tolerance, "maxiter": 30}
    minimize(loss, np.zeros(len(free)), jac=True, method="SLSQP", constraints=inside, options=options)
    return best
