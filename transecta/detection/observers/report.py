"""g(0), who saw what, and the tests of the recapture model."""

import math

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit, logit

from transecta.arrays import Floats
from transecta.detection.goodness import ChiSquare
from transecta.detection.observer_summary import CountTest, ObserverSummary, SeenBy
from transecta.detection.observers import histories
from transecta.detection.observers.model import ObserverModel
from transecta.detection.settings import Independence
from transecta.estimates import Estimate
from transecta.tables import Table

_LEAST_EXPECTED = 2.0
"""Bins are pooled until each history is expected this often, or the test would reject sound models."""


def mean_on_line(model: ObserverModel, level: float, observer: int | None = None) -> Estimate:
    """g(0): the mean chance on the transect, weighted by 1/p, of being counted or of being seen by one observer.

    Its variance is the delta method's, plus that of which groups were seen. The interval is on the logit scale.
    """
    joint = model.joint
    chance, slopes = joint.on_line, joint.on_line_gradient
    if observer is not None:
        design = model.peak_design[:, observer]
        chance, slopes = expit(design @ joint.recapture.coefficients[0]), np.zeros(slopes.shape)
        slopes[:, : design.shape[1]] = (chance * (1 - chance))[:, None] * design
    share = 1 / joint.p / np.sum(1 / joint.p)
    mean = min(float(share @ chance), 1 - 1e-12)
    gradient = share @ slopes - (share * (chance - mean) / joint.p) @ joint.p_gradient
    variance = abs(gradient @ model.covariance @ gradient) + np.sum((1 - joint.p) * (share * (chance - mean)) ** 2)
    odds = Estimate.normal(logit(mean), variance / (mean * (1 - mean)) ** 2, level, model.df)
    lower, upper = (None if end is None else expit(end) for end in (odds.lower, odds.upper))
    return Estimate.between(mean, math.sqrt(variance), lower, upper)


def observer_summary(
    model: ObserverModel, cutpoints: Floats, distances: ChiSquare, covered: dict[Independence, float], level: float
) -> ObserverSummary:
    """`cutpoints` are in metres, and `distances` is the test of the distances."""
    recapture = model.joint.recapture
    sighted, coding = recapture.data.sighted, recapture.data.coding
    observed, expected = _counts(model, cutpoints)
    test = _test(observed, expected, recapture.coefficients.shape[1])
    back, limits = coding.to_named, [float(f"{limit:.12g}") for limit in cutpoints / sighted.metres]
    values, variances = back @ recapture.coefficients[0], np.diag(back @ recapture.covariance[0] @ back.T)

    def seen_by(lower: float, upper: float, found: Floats, fitted: Floats) -> SeenBy:
        removal = sighted.observers == "removal"
        return SeenBy(
            lower=lower,
            upper=upper,
            first_only=int(found[0]),
            second_only=int(found[1]),
            both=None if removal else int(found[2]),
            expected_first_only=None if sighted.observers == "trial" else float(fitted[0]),
            expected_second_only=float(fitted[1]),
            expected_both=None if removal else float(fitted[2]),
        )

    return ObserverSummary(
        configuration=sighted.observers,
        labels=sighted.labels,
        independence=model.joint.candidate.independence,
        recapture=model.joint.candidate.recapture or (),
        coefficients={
            name: Estimate.normal(value, variance, level, model.df)
            for name, value, variance in zip(coding.names, values, variances, strict=True)
        },
        g0_first=mean_on_line(model, level, 0),
        g0_second=None if sighted.observers == "trial" else mean_on_line(model, level, 1),
        seen=seen_by(limits[0], limits[-1], observed.sum(axis=0), expected.sum(axis=0)),
        by_distance=tuple(map(seen_by, limits[:-1], limits[1:], observed, expected)),
        recapture_gof=test,
        total_gof=_pearson(test.statistic + distances.statistic, test.df + distances.df),
        covered_groups=covered,
    )


def seen_table(summary: ObserverSummary, distance_unit: str) -> Table:
    """Who saw what in each bin of distance, with what the model expects."""
    data = pd.DataFrame([vars(row) for row in summary.by_distance]).dropna(axis=1)
    names = {"lower": "distance_from", "upper": "distance_to"}
    return Table(data.rename(columns=names), units=dict.fromkeys(names.values(), distance_unit))


def _counts(model: ObserverModel, cutpoints: Floats) -> tuple[Floats, Floats]:
    """Observed and expected, by bin and history (10, 01, 11)."""
    recapture = model.joint.recapture
    sighted = recapture.data.sighted
    history, bins = histories.history(sighted.observers, sighted.seen), model.window.bin_of(sighted.distance, cutpoints)
    observed, expected = np.zeros((2, len(cutpoints) - 1, 3))
    np.add.at(observed, (bins, history), 1)
    used = histories.informative(sighted.observers, sighted.seen)
    logits = recapture.data.design[used] @ recapture.coefficients[0]
    np.add.at(expected, bins[used], histories.history_chances(sighted.observers, logits))
    return observed, expected


def _test(observed: Floats, expected: Floats, parameters: int) -> CountTest:
    possible = expected.any(axis=0)
    pooled, held = [], np.zeros((2, possible.sum()))
    for counts in np.stack([observed[:, possible], expected[:, possible]], axis=1):
        held = held + counts
        if held[1].min() >= _LEAST_EXPECTED:
            pooled.append(held)
            held = np.zeros(held.shape)
    cells = np.array(pooled or [0 * held])
    cells[-1] += held
    statistic = np.sum((cells[:, 0] - cells[:, 1]) ** 2 / np.maximum(cells[:, 1], 1e-12))
    return _pearson(float(statistic), max(len(cells) * (int(possible.sum()) - 1) - parameters, 0))


def _pearson(statistic: float, df: int) -> CountTest:
    return CountTest(statistic=statistic, df=df, p_value=float(chdtrc(df, statistic)) if df else None)
