"""The conditional likelihood of who saw what, maximised for many data sets at once.

Each observer j sees a group with the chance pⱼ, whose logit ηⱼ is linear in the coefficients. Arrays have an axis of
two for the observers.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from transecta.arrays import Bools, Floats, Ints
from transecta.detection.settings import Observers

_MAX_STEPS = 200
_RIDGE = 1e-10
"""Added to the information, so that a coefficient which the data do not determine has a huge variance."""


class Maxima(NamedTuple):
    """Each array has a row for each data set."""

    coefficients: Floats
    covariance: Floats
    """The inverse of the expected information."""
    log_likelihood: Floats
    converged: Bools


def counted(observers: Observers, seen: Bools) -> Bools:
    """The groups that the estimates count."""
    return seen[:, 0] if observers == "trial" else seen[:, 0] | seen[:, 1]


def informative(observers: Observers, seen: Bools) -> Bools:
    """The groups whose history enters the conditional likelihood."""
    return seen[:, 1] if observers == "trial" else seen[:, 0] | seen[:, 1]


def history(observers: Observers, seen: Bools) -> Ints:
    """For each group, the position of its history among 10, 01 and 11."""
    return np.where(seen[:, 0], 2 * (seen[:, 1] & (observers != "removal")), 1)


def chance_counted(observers: Observers, logit: Floats) -> tuple[Floats, Floats]:
    """p·, the chance of being counted, and its derivatives by the two logits."""
    p = expit(logit)
    if observers == "trial":
        return p[..., 0], p * (1 - p) * np.array([1.0, 0.0])
    first, second = p[..., 0], p[..., 1]
    return first + second - first * second, p * ((1 - first) * (1 - second))[..., None]


def history_chances(observers: Observers, logit: Floats) -> Floats:
    """Along the last axis, the chances of the histories 10, 01 and 11 for a group that is `informative`.

    In a removal survey all that the first observer saw is 10.
    """
    first, second = expit(logit[..., 0]), expit(logit[..., 1])
    none = np.zeros(first.shape)
    chances = {
        "independent": (first * (1 - second), (1 - first) * second, first * second),
        "trial": (none, 1 - first, first),
        "removal": (first, (1 - first) * second, none),
    }[observers]
    return np.stack(chances, axis=-1) / np.maximum(np.sum(chances, axis=0), 1e-300)[..., None]


def maximise(observers: Observers, design: Floats, seen: Bools, weight: Floats) -> Maxima:
    """Fisher scoring with halved steps, from an intercept of 1.

    `design` is by data set, observer, group and coefficient; `seen` by data set, observer and group; and `weight` by
    data set and group, with 0 for rows that only pad a set.
    """
    sets, size = len(design), design.shape[-1]
    beta = np.zeros((sets, size))
    beta[:, 0] = 1.0
    value, score, information = _evaluate(observers, design, seen, weight, beta)
    active, length, converged = np.arange(sets), np.ones(sets), np.zeros(sets, bool)
    for _ in range(_MAX_STEPS):
        step = np.linalg.solve(information[active], score[active, :, None])[..., 0]
        gain = np.sum(step * score[active], axis=1)
        stuck = length[active] < 1e-7
        converged[active] = (gain < 1e-10) | (stuck & (gain < 1e-4))
        going = ~converged[active] & ~stuck
        active, step = active[going], step[going]
        if not len(active):
            break
        reach = np.minimum(1, 5 / np.abs(step).max(axis=1))
        trial = beta[active] + step * (length[active] * reach)[:, None]
        rows = slice(None) if len(active) == sets else active
        found = _evaluate(observers, design[rows], seen[rows], weight[rows], trial)
        better = found[0] > value[active]
        moved = active[better]
        beta[moved] = trial[better]
        value[moved], score[moved], information[moved] = (part[better] for part in found)
        length[active] = np.where(better, 1.0, length[active] / 4)
    return Maxima(beta, np.linalg.inv(information), value, converged)


def _evaluate(
    observers: Observers, design: Floats, seen: Bools, weight: Floats, beta: Floats
) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood, the score and the expected information of each data set."""
    logit = np.clip((design @ beta[:, None, :, None])[..., 0], -200, 200)
    odds, other = np.exp(logit[:, 0]), np.exp(logit[:, 1])
    x, z, saw = design[:, 0], design[:, 1], seen[:, 0]
    if observers == "independent":
        total = odds + other + odds * other
        value = saw * logit[:, 0] + seen[:, 1] * logit[:, 1] - np.log(total)
        only_first, only_second = odds / total, other / total
        residual = (saw - 1 + only_second) * weight, (seen[:, 1] - 1 + only_first) * weight
        score = (residual[0][:, None] @ x + residual[1][:, None] @ z)[:, 0]
        cross = (-only_first * only_second * weight)[..., None]
        own, theirs = ((missed * (1 - missed) * weight)[..., None] for missed in (only_second, only_first))
        information = x.transpose(0, 2, 1) @ (own * x + cross * z) + z.transpose(0, 2, 1) @ (cross * x + theirs * z)
    else:
        if observers == "removal":
            # The odds that it was the first who saw it are p₁/((1 − p₁)p₂).
            odds, x = odds * (1 + 1 / other), x - z / (1 + other)[..., None]
        value, missed = saw * np.log(odds) - np.log1p(odds), 1 / (1 + odds)
        score = (((saw - 1 + missed) * weight)[:, None] @ x)[:, 0]
        information = x.transpose(0, 2, 1) @ ((missed * (1 - missed) * weight)[..., None] * x)
    return np.sum(value * weight, axis=1), score, information + _RIDGE * np.eye(beta.shape[1])
