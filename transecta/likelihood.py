"""Maximum likelihood for any model with a few parameters: bounds, held values, several starts and a covariance.

A model gives one function, its `Score`. Parameters should be on a scale where a change of 1 is large but not absurd,
as logarithms, logits and the coefficients of standardised covariates are.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from transecta.arrays import Bools, Floats, Ints

Scored = tuple[float, Floats] | tuple[float, Floats, Floats]
Score = Callable[[Floats], Scored]
"""From the parameters to the log-likelihood and its gradient, and also the expected information if that is cheap."""


@dataclass(frozen=True, eq=False)
class Maximum:
    """The point at which a search ended."""

    score: Score
    bounds: Floats
    """Rows of lower and upper, which are equal for a parameter that was held."""
    parameters: Floats
    log_likelihood: float
    converged: bool
    """Whether no step within the bounds would gain anything. See `at_bound` and `covariance` too."""

    @property
    def free(self) -> Ints:
        """The places of the parameters that were estimated."""
        return np.flatnonzero(self.bounds[:, 1] > self.bounds[:, 0])

    @property
    def at_bound(self) -> Bools:
        """Which estimated parameters ended on a bound. The likelihood may go on rising beyond it."""
        return np.count_nonzero(np.abs(self.bounds - self.parameters[:, None]) < 1e-6, axis=1) == 1

    @cached_property
    def covariance(self) -> Floats:
        """The inverse of the observed information. A parameter that is held or on a bound counts as known."""
        inside = self.free[~self.at_bound[self.free]]
        return inverse_information(observed_information(self.score, self.parameters, inside), inside)


def maximise(
    score: Score,
    starts: ArrayLike,
    bounds: ArrayLike = (-np.inf, np.inf),
    tick: Callable[[], None] = lambda: None,
    *,
    held: Mapping[int, float] | None = None,
    tolerance: float = 1e-7,
) -> Maximum:
    """The highest maximum that is reached from one start, or from several in rows.

    `bounds` is a lower and an upper value, for all parameters or in a row for each. `held` fixes parameters by their
    place. `tick` is called at every step, and may raise to cancel. `tolerance` is the gain that counts as nothing.

    >>> found = maximise(lambda b: (12 * b[0] - 4 * np.exp(b[0]), 12 - 4 * np.exp(b)), [0.0])  # 12 birds on 4 plots
    >>> found.converged, np.exp(found.parameters).round(2), (1 / found.covariance).round(1)
    (True, array([3.]), array([[12.]]))
    """
    rows = np.atleast_2d(np.asarray(starts, float))
    box = np.array(np.broadcast_to(bounds, (rows.shape[1], 2)), float)
    for place, value in (held or {}).items():
        box[place] = value
    return ranked(_climb(score, start, box, tick, tolerance) for start in rows)[0]


def ranked(maxima: Iterable[Maximum]) -> list[Maximum]:
    """The highest first."""
    return sorted(maxima, key=lambda maximum: -maximum.log_likelihood)


def observed_information(score: Score, parameters: Floats, free: Ints) -> Floats:
    """Minus the second derivatives by the `free` parameters, from central differences of the gradient."""
    information, steps = np.zeros((len(parameters), len(parameters))), 1e-5 * np.eye(len(parameters))
    for place in free:
        information[place] = (score(parameters - steps[place])[1] - score(parameters + steps[place])[1]) / 2e-5
    return (information + information.T) / 2


def inverse_information(information: Floats, free: Ints) -> Floats:
    """The covariance of the `free` parameters, and 0 for the others. It is NaN if the data cannot tell them apart."""
    block, covariance = np.ix_(free, free), np.zeros_like(information)
    scale = np.sqrt(np.abs(np.outer(np.diag(information), np.diag(information))))[block] + 1e-150
    scaled = information[block] / scale
    regular = np.isfinite(scaled).all() and np.linalg.eigvalsh(scaled).min(initial=1) > 1e-9
    covariance[block] = np.linalg.inv(scaled) / scale if regular else np.nan
    return covariance


def whitening(information: Floats, floor: Floats | float) -> Floats:
    """A matrix W with WWᵀ the inverse of the information, after `floor` is added to its diagonal."""
    padded = information + np.eye(len(information)) * floor
    scale = np.sqrt(np.diag(padded))
    values, vectors = np.linalg.eigh(padded / np.outer(scale, scale))
    return vectors / np.sqrt(np.maximum(values, 1e-12)) / scale[:, None]


def _climb(score: Score, start: Floats, bounds: Floats, tick: Callable[[], None], tolerance: float) -> Maximum:
    """Quasi-Newton steps in coordinates whitened by the information, which is renewed until nothing is gained."""
    y, free = np.clip(start, bounds[:, 0], bounds[:, 1]), np.flatnonzero(bounds[:, 1] > bounds[:, 0])
    here, before = score(y), -np.inf
    if not _finite(here):
        return Maximum(score, bounds, y, -np.inf, False)
    for _ in range(20):
        information = here[2] if len(here) == 3 else _positive(observed_information(score, y, free))
        moving = free[np.where(here[1] > 0, bounds[:, 1] - y, y - bounds[:, 0])[free] > 1e-8]
        gain = np.sum((here[1][moving] @ whitening(information[np.ix_(moving, moving)], 1e-3)) ** 2) / 2
        if gain < tolerance or here[0] - before < 10 * tolerance:
            return Maximum(score, bounds, y, here[0], bool(gain < 0.05))
        basis = whitening(information[np.ix_(free, free)], 0.1 + np.abs(here[1][free]) / 2)
        before, (y, here) = here[0], _run_optimiser(score, y, here, bounds, basis, tick, tolerance)
    return Maximum(score, bounds, y, here[0], False)


def _finite(scored: Scored) -> bool:
    return bool(np.isfinite(scored[0]) and np.isfinite(scored[1]).all())


def _positive(information: Floats) -> Floats:
    """Away from the maximum the likelihood may curve upwards. The size of its curvature still sets a step's length."""
    values, vectors = np.linalg.eigh(np.nan_to_num(information, posinf=0, neginf=0))
    return vectors * np.abs(values) @ vectors.T


def _run_optimiser(
    score: Score, start: Floats, first: Scored, bounds: Floats, basis: Floats, tick: Callable[[], None], ftol: float
) -> tuple[Floats, Scored]:
    """One run of the optimiser; the best point that it met."""
    best, free = (start, first), bounds[:, 1] > bounds[:, 0]

    def loss(z: Floats) -> tuple[float, Floats]:
        nonlocal best
        tick()
        y = start.copy()
        y[free] = np.clip(y[free] + basis @ z, bounds[free, 0], bounds[free, 1])
        found = score(y) if z.any() else first
        if not _finite(found):
            return 1e30, np.zeros_like(z)
        if found[0] > best[1][0]:
            best = y, found
        return first[0] - found[0], -found[1][free] @ basis

    slack = np.concatenate([start[free] - bounds[free, 0], bounds[free, 1] - start[free]])
    sides, slack = np.vstack([basis, -basis])[np.isfinite(slack)], slack[np.isfinite(slack)]
    inside = [{"type": "ineq", "fun": lambda z: slack + sides @ z, "jac": lambda z: sides}] if len(slack) else []
    options = {"ftol": ftol, "maxiter": 30}
    minimize(loss, np.zeros(len(basis)), jac=True, method="SLSQP", constraints=inside, options=options)
    return best
