"""Tests of how well a detection function fits its distances."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, gammaln, kolmogorov, kve

from transecta.arrays import Floats
from transecta.detection.model import FittedModel


@dataclass(frozen=True, kw_only=True)
class FitTest:
    """A test of fit on exact distances. It takes no account of the parameters' being estimated, so it is lenient."""

    statistic: float
    """The test's statistic."""
    p_value: float
    """The chance of a statistic as large if the model is right."""


@dataclass(frozen=True, kw_only=True)
class ChiSquare:
    """Pearson's test on counts in bins."""

    statistic: float
    """Σ (observed − expected)²/expected."""
    df: int
    """Bins less parameters less 1."""
    p_value: float | None
    """The chance of a statistic as large if the model is right; null without degrees of freedom."""
    cutpoints: tuple[float, ...]
    """The bins' limits, in the distance unit."""
    observed: tuple[int, ...]
    """Sightings in each bin."""
    expected: tuple[float, ...]
    """What the model expects there."""


@dataclass(frozen=True, kw_only=True)
class GoodnessOfFit:
    """How well the model fits."""

    cramer_von_mises: FitTest | None
    """The Cramér–von Mises test; null for binned distances."""
    kolmogorov_smirnov: FitTest | None
    """The Kolmogorov–Smirnov test; null for binned distances."""
    chi_square: ChiSquare
    """The chi-square test."""


def goodness_of_fit(model: FittedModel, cutpoints: Floats, metres: float) -> GoodnessOfFit:
    """All the tests that the distances allow. `cutpoints` are in metres, and `metres` is the survey's unit."""
    shares = None if model.window.bins or not len(model.data.row) else fitted_shares(model)
    return goodness_of_shares(shares, chi_square(model, cutpoints, metres))


def goodness_of_shares(shares: Floats | None, binned: ChiSquare) -> GoodnessOfFit:
    """The tests of exact distances, from the sorted values of the fitted distribution function, beside `binned`."""
    if shares is None:
        return GoodnessOfFit(cramer_von_mises=None, kolmogorov_smirnov=None, chi_square=binned)
    n = len(shares)
    gaps = shares - (np.arange(n) + 0.5) / n
    squares, widest = float(1 / (12 * n) + gaps @ gaps), float(np.abs(gaps).max() + 0.5 / n)
    root = math.sqrt(n)
    return GoodnessOfFit(
        cramer_von_mises=FitTest(statistic=squares, p_value=cramer_von_mises_tail(squares)),
        # Stephens's (1970) correction for the sample's size.
        kolmogorov_smirnov=FitTest(statistic=widest, p_value=float(kolmogorov((root + 0.12 + 0.11 / root) * widest))),
        chi_square=binned,
    )


def fitted_shares(model: FittedModel) -> Floats:
    """The fitted distribution function at each sighting, sorted: uniform on 0 to 1 if the model is right."""
    distances = model.data.distances
    return np.sort(model.share_within(distances.distance, distances.sample.profile)[model.data.row])


def chi_square(model: FittedModel, cutpoints: Floats, metres: float) -> ChiSquare:
    """Observed against expected counts, the latter summed over the sightings' own curves."""
    distances, bins, profiles = model.data.distances, len(cutpoints) - 1, len(model.data.design)
    observed = np.bincount(model.window.bin_of(distances.distance, cutpoints), distances.count, bins)
    shares = model.shares_between(cutpoints)
    expected = np.bincount(model.data.profile, minlength=profiles) @ shares
    return pearson(observed, expected, model.n_parameters, cutpoints / metres)


def pearson(observed: NDArray[Any], expected: Floats, parameters: int, cutpoints: Floats) -> ChiSquare:
    """The chi-square test of counts in bins, whose limits are in the survey's unit."""
    expected = np.maximum(expected, 0.0)  # An adjusted curve can end a little below zero.
    statistic = float(np.sum((observed - expected) ** 2 / np.maximum(expected, 1e-12)))
    df = max(len(observed) - parameters - 1, 0)
    return ChiSquare(
        statistic=statistic,
        df=df,
        p_value=float(chdtrc(df, statistic)) if df and observed.any() else None,
        cutpoints=tuple(float(f"{value:.12g}") for value in cutpoints),
        observed=tuple(int(count) for count in observed),
        expected=tuple(expected.tolist()),
    )


def dispersion(test: ChiSquare) -> float:
    """χ²/df, with each bin that expects less than one sighting joined to a neighbour. Such a bin can swamp the sum."""
    bins: list[Floats] = []
    for pair in np.column_stack([test.observed, test.expected]):
        if bins and min(pair[1], bins[-1][1]) < 1:
            bins[-1] = bins[-1] + pair
        else:
            bins.append(pair)
    observed, expected = np.transpose(bins)
    return float(np.sum((observed - expected) ** 2 / expected)) / max(test.df - len(test.observed) + len(bins), 1)


def cramer_von_mises_tail(statistic: float) -> float:
    """The upper tail of the statistic's limiting distribution, by Anderson and Darling's (1952) series.

    >>> round(cramer_von_mises_tail(0.461), 3)
    0.05
    """
    if statistic > 5:
        return 0.0
    j = np.arange(12)
    z = (4 * j + 1) ** 2 / (16 * statistic)
    terms = np.exp(gammaln(j + 0.5) - gammaln(j + 1) - 2 * z) * np.sqrt(4 * j + 1) * kve(0.25, z)
    return float(np.clip(1 - terms.sum() / math.sqrt(math.pi**3 * statistic), 0, 1))
