"""Ranking models by an information criterion such as AIC. A model that could not be fitted scores infinity."""

import numpy as np
from numpy.typing import ArrayLike

from transecta.arrays import Floats, Ints


def rank(scores: ArrayLike) -> Ints:
    """The positions of the models, best first, along the first axis. Among equals the one given first comes first.

    >>> rank([12.0, float("inf"), 10.0, 10.0 - 1e-9]).tolist()
    [2, 3, 0, 1]
    """
    values = np.asarray(scores, float)
    best = values.min(axis=0)
    return np.argsort(np.where(values <= best + 1e-6, best, values.round(6)), axis=0, kind="stable")


def akaike_weights(scores: ArrayLike) -> tuple[Floats, Floats]:
    """Each score less the best, Δ, and each model's Akaike weight exp(−Δ/2)/Σ exp(−Δ/2), along the first axis.

    >>> akaike_weights([10.0, 12.0])[1].round(3).tolist()
    [0.731, 0.269]
    """
    values = np.asarray(scores, float)
    delta = values - values.min(axis=0)
    support = np.exp(-delta / 2)
    return delta, support / support.sum(axis=0)
