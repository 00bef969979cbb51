"""The doubt about which model is right, and the average over models (Buckland, Burnham and Augustin 1997).

With Akaike weights wₘ, the variance of log density about the reported value c is Σ wₘ·[varₘ + (log Dₘ − c)²]. Each term
becomes parameters of an ordinary `Correction`: a model's own parameters, with their covariance times wₘ, and one more
that moves the result to that model's, with the variance wₘ. Whatever carries a detection function's error to strata,
maps or differences therefore carries this doubt too.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from transecta.arrays import Bools, Floats, Ints
from transecta.detection.correction import Correction
from transecta.ranking import akaike_weights, rank


def across_models(
    corrections: Sequence[Correction],
    support: ArrayLike,
    average: bool = False,
    replicates: tuple[Ints, Ints] | None = None,
) -> Correction:
    """The first correction, or with `average` the mean of all by their Akaike weights, with the doubt in its errors.

    The corrections must be of the same sightings and areas. For many surveys laid end to end, `support` has a column
    for each, and `replicates` says which one each sighting and each area is in. A model that failed in a survey must
    have no support there.
    """
    first, support = corrections[0], np.array(support, float).reshape(len(corrections), -1)
    surveys = support.shape[1]
    of_sighting, of_area = replicates or (np.zeros(len(first.weight), int), np.zeros(len(first.area), int))
    usable = [(support[at, of_sighting] > 0, support[at, of_area] > 0) for at in range(len(corrections))]
    weights = np.array(
        [np.where(ok, one.weight, first.weight) for one, (ok, _) in zip(corrections, usable, strict=True)]
    )
    areas = np.array([np.where(ok, one.area, first.area) for one, (_, ok) in zip(corrections, usable, strict=True)])
    weight, area = first.weight, first.area
    if average:
        weight = _mean(weights, support[:, of_sighting])
        area = area if (areas == area).all() else _inverse(_mean(_inverse(areas), support[:, of_area]))

    by_weight, by_area, blocks, log_variance = [], [], [], np.zeros(surveys)
    for at, (one, (seen, covered)) in enumerate(zip(corrections, usable, strict=True)):
        size = 0 if one.covariance is None else one.covariance.shape[-1]
        moves, slope = _changes(weight, weights[at], one.weight_gradient, size, seen, of_sighting, surveys)
        grows, area_slope = _changes(area, areas[at], one.area_gradient, size, covered, of_area, surveys)
        slope, block = slope - area_slope, np.zeros((surveys, size + 1, size + 1))
        block[:, :-1, :-1] = 0.0 if one.covariance is None else np.nan_to_num(one.covariance)
        # The variance of a logarithm is log(1 + cv²), which keeps a poorly determined rival from swamping the rest.
        own = np.log1p(np.maximum(np.einsum("ri,rij,rj->r", slope, block, slope), 0.0))
        block /= exprel(own)[:, None, None]
        block[:, -1, -1] = 1.0
        log_variance += support[at] * (own + slope[:, -1] ** 2)
        by_weight.append(moves)
        by_area.append(grows)
        blocks.append(block * support[at, :, None, None])
    covariance = _diagonal(blocks) * exprel(np.minimum(log_variance, 50.0))[:, None, None]
    weight_gradient, area_gradient = np.hstack(by_weight), np.hstack(by_area)
    return Correction(
        area=area,
        weight=weight,
        g=first.g,
        weight_gradient=None if first.weight_gradient is None and not weight_gradient.any() else weight_gradient,
        area_gradient=None if first.area_gradient is None and not area_gradient.any() else area_gradient,
        covariance=covariance if replicates else covariance[0],
        df=first.df if replicates or np.isfinite(first.df) else min(float(one.df) for one in corrections),
    )


def across_replicates(
    correct: Callable[[Ints], Correction], scores: Floats, replicate: Ints, average: bool
) -> Correction:
    """`across_models` in many surveys, whose `scores` are by candidate and survey.

    `correct` gives the weights on covered areas when each survey takes the candidate at a position; −1 is none.
    """
    # In each replicate the models are taken best first. One that repeats the model before it counts once.
    order = rank(scores)
    scores = np.take_along_axis(scores, order, axis=0)
    with np.errstate(invalid="ignore"):
        scores[1:][np.diff(scores, axis=0) < 1e-9] = np.inf
        support = np.nan_to_num(akaike_weights(scores)[1])
    each = [correct(chosen) for chosen in np.where(support > 0, order, -1)]
    # The areas are the same for every model, so it does not matter which replicate they are in.
    return across_models(each, support, average, (replicate, np.zeros(len(each[0].area), np.int64)))


def _changes(
    reported: Floats, rival: Floats, gradient: Floats | None, size: int, usable: Bools, owner: Ints, surveys: int
) -> tuple[Floats, Floats]:
    """The gradient of weights or areas by one model's parameters, and in each survey that of the log of their sum.

    The last column leads from the reported values to the model's. It is scaled so that the log of the sum moves by
    exactly the difference between the two logs.
    """
    total = np.bincount(owner, reported, surveys)
    known = total > 0
    ratio = np.divide(np.bincount(owner, rival, surveys), total, np.ones(surveys), where=known)
    columns = np.zeros((len(reported), size + 1))
    if gradient is not None:
        columns[usable, :-1] = (gradient / ratio[owner, None])[usable]
    columns[:, -1] = (rival - reported) / exprel(np.log(ratio))[owner]
    sums = np.column_stack([np.bincount(owner, column, surveys) for column in columns.T])
    return columns, np.divide(sums, total[:, None], np.zeros(sums.shape), where=known[:, None])


def _mean(values: Floats, shares: Floats) -> Floats:
    """The first row where no model has any support."""
    return np.asarray(values[0] + np.sum(shares * (values - values[0]), axis=0))


def _inverse(values: Floats) -> Floats:
    return np.divide(1.0, values, np.zeros(values.shape), where=values != 0)


def _diagonal(blocks: Sequence[Floats]) -> Floats:
    ends = np.cumsum([block.shape[-1] for block in blocks])
    whole = np.zeros((len(blocks[0]), ends[-1], ends[-1]))
    for block, end in zip(blocks, ends, strict=True):
        own = slice(end - block.shape[-1], end)
        whole[:, own, own] = block
    return whole
