"""Adaptive importance sampling in a box.

The proposal is a mixture of multivariate t distributions, refitted to the weighted draws of each round, so that it
can follow a curved ridge. Draws outside the box are dropped unevaluated; that changes every weight by one factor,
which cancels when the weights are divided by their sum.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from transecta.arrays import Floats
from transecta.errors import AnalysisError
from transecta.progress import Progress, within

ROUNDS = 8
ROUND_DRAWS = 800
_FREEDOM = 5
_COMPONENTS = 5


@dataclass(frozen=True, eq=False)
class _Mixture:
    shares: Floats
    centres: Floats
    roots: Floats
    """Each component's scale matrix is root·rootᵀ."""

    def draw(self, count: int, box: Floats, generator: np.random.Generator) -> Floats:
        """Draws within the box."""
        kept = np.empty((0, len(box)))
        for _ in range(500):
            which = generator.choice(len(self.shares), count, p=self.shares)
            spread = np.sqrt(_FREEDOM / generator.chisquare(_FREEDOM, (count, 1)))
            steps = np.einsum("nij,nj->ni", self.roots[which], generator.standard_normal((count, len(box))))
            points = self.centres[which] + steps * spread
            kept = np.vstack([kept, points[((points > box[:, 0]) & (points < box[:, 1])).all(axis=1)]])
            if len(kept) >= count:
                return kept[:count]
        raise AnalysisError(
            "The posterior is pressed into a corner of the prior. Widen the prior's ranges.", code="setting-unsuited"
        )

    def log_terms(self, points: Floats) -> Floats:
        """The logarithm of each component's (row's) part of the density, up to a constant."""
        whitened = np.linalg.solve(self.roots, (points - self.centres[:, None]).transpose(0, 2, 1))
        tails = (_FREEDOM + points.shape[1]) / 2 * np.log1p((whitened**2).sum(axis=1) / _FREEDOM)
        return (np.log(self.shares) - np.linalg.slogdet(self.roots)[1])[:, None] - tails


def effective_size(weights: Floats) -> float:
    """(Σw)²/Σw²: how many independent draws the weighted ones are worth."""
    return float(weights.sum() ** 2 / (weights @ weights))


def importance_sample(
    log_density: Callable[[Floats, Progress], Floats],
    box: Floats,
    centres: Floats,
    roots: Floats,
    *,
    draws: int,
    generator: np.random.Generator,
    progress: Progress,
) -> tuple[Floats, Floats]:
    """Draws from a density on `box` (rows of lower and upper), and their weights, which sum to one.

    The first proposal has a component at each of `centres`. The draws returned are fresh ones from the last.
    """

    def weighed(proposal: _Mixture, count: int, step: Progress) -> tuple[Floats, Floats]:
        points = proposal.draw(count, box, generator)
        log_weights = log_density(points, step) - logsumexp(proposal.log_terms(points), axis=0)
        if np.isfinite(log_weights).sum() < 50:
            raise AnalysisError(
                "The prior leaves almost no kernel possible. Widen its ranges.", code="setting-unsuited"
            )
        return points, log_weights

    proposal = _Mixture(np.full(len(centres), 1 / len(centres)), centres, 1.3 * roots)
    pool, credit = np.empty((0, len(box))), np.empty(0)
    for number in range(ROUNDS):
        points, log_weights = weighed(
            proposal, ROUND_DRAWS, within(progress, number / ROUNDS / 2, (number + 1) / ROUNDS / 2)
        )
        worth = effective_size(softmax(log_weights))
        pool, credit = np.vstack([pool, points]), np.concatenate([credit / 2, _tempered(log_weights)])
        proposal = _refitted(pool, credit / credit.sum(), generator)
        if number and worth > ROUND_DRAWS / 2:
            break
    points, log_weights = weighed(proposal, draws, within(progress, 0.5, 1))
    return points, softmax(log_weights)


def _tempered(log_weights: Floats) -> Floats:
    """Weights flattened until enough draws count for a proposal to be fitted to them."""
    for power in 0.7 ** np.arange(80):
        weights = softmax(power * log_weights)
        if effective_size(weights) > np.isfinite(log_weights).sum() / 10:
            break
    return weights


def _refitted(points: Floats, weights: Floats, generator: np.random.Generator) -> _Mixture:
    """A mixture fitted by weighted EM, with one wide component that keeps the weights bounded."""
    centre, worth = weights @ points, effective_size(weights)
    overall = (weights * (points - centre).T) @ (points - centre)
    overall += 1e-10 * np.diag(np.diag(overall))
    root = np.linalg.cholesky(overall)
    seeds = points[generator.choice(len(points), _COMPONENTS, replace=False, p=weights)]
    mixture = _Mixture(np.full(_COMPONENTS, 1 / _COMPONENTS), seeds, np.array([root] * _COMPONENTS))
    for _ in range(15):
        parts = softmax(mixture.log_terms(points), axis=0) * weights + 1e-300
        shares = parts.sum(axis=1)
        centres = parts @ points / shares[:, None]
        gaps = points - centres[:, None]
        scatter = (gaps.transpose(0, 2, 1) * parts[:, None]) @ gaps * worth
        scales = (scatter + overall) / (shares * worth + 1)[:, None, None]
        mixture = _Mixture(shares / shares.sum(), centres, np.linalg.cholesky(scales))
    return _Mixture(
        np.append(0.9 * mixture.shares, 0.1),
        np.vstack([mixture.centres, centre]),
        np.concatenate([0.9 * mixture.roots, [1.5 * root]]),
    )
