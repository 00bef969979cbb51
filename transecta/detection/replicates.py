"""A detection probability for every sighting of many replicate surveys, whether the curve is fitted or known."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from transecta.arrays import Floats, Ints
from transecta.detection.batch import CandidateFits, choose, fit_candidate
from transecta.detection.covariates import Coding
from transecta.detection.distances import Distances, Window
from transecta.detection.settings import Candidate, Criterion
from transecta.tables import column

Profiles = tuple[Floats, Ints]
"""The distinct rows of a candidate's design matrix, and each sighting's row."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ReplicateFits:
    """The best candidate for each replicate, and what it says of each sighting. NaN where none could be fitted."""

    fits: tuple[CandidateFits, ...]
    profiles: Sequence[Profiles]
    """For each candidate."""
    chosen: Ints
    """For each replicate a position in `fits`, or −1."""
    p: Floats
    """For each sighting."""
    p_gradient: Floats
    """A row for each sighting, by the parameters of its own replicate."""
    g: Floats
    """The curve at each sighting's own distance."""
    covariance: Floats
    """A matrix for each replicate, padded with zeros to one size."""
    df: Floats
    """For each replicate: sightings less parameters."""


def fit_replicates(
    window: Window,
    distance: Floats,
    offsets: Ints,
    candidates: Sequence[Candidate],
    *,
    covariates: Mapping[str, ArrayLike] | None = None,
    profiles: Sequence[Profiles] | None = None,
    criterion: Criterion = "aic",
    overdispersion: float = 1.0,
) -> ReplicateFits:
    """Fit and choose for replicate i on `distance[offsets[i]:offsets[i + 1]]`.

    Covariates are given as columns with a value for each sighting, or already coded as `profiles`.
    """
    replicates, n = len(offsets) - 1, len(distance)
    owner = np.repeat(np.arange(replicates), np.diff(offsets))
    profiles = profiles or [_profiles(candidate, covariates or {}, n) for candidate in candidates]
    fits = tuple(
        fit_candidate(
            Distances.gathered(window, distance, owner, replicates, *coded)[0],
            candidate,
            criterion=criterion,
            overdispersion=overdispersion,
        )
        for candidate, coded in zip(candidates, profiles, strict=True)
    )
    chosen = choose(fits, criterion, overdispersion)
    size = max(int(fit.n_parameters.max(initial=0)) for fit in fits)
    (p, g), gradient = np.full((2, n), np.nan), np.zeros((n, size))
    covariance, df = np.zeros((replicates, size, size)), np.full(replicates, np.nan)
    covered = np.broadcast_to(window.covered, replicates)
    for position, (fit, (design, profile)) in enumerate(zip(fits, profiles, strict=True)):
        own = chosen == position
        rows, k = np.flatnonzero(own[owner]), min(size, fit.parameters.shape[1])
        pairs, pair = np.unique(owner[rows] * len(design) + profile[rows], return_inverse=True)
        sets = pairs // len(design)
        values, slopes = fit.integral(sets, pairs % len(design))
        p[rows], gradient[rows, :k] = (values / covered[sets])[pair], (slopes[:, :k] / covered[sets, None])[pair]
        g[rows] = fit.curve(owner[rows], distance[rows], profile[rows])[0]
        covariance[own, :k, :k], df[own] = fit.covariance[own, :k, :k], fit.df[own]
    return ReplicateFits(
        fits=fits, profiles=profiles, chosen=chosen, p=p, p_gradient=gradient, g=g, covariance=covariance, df=df
    )


def _profiles(candidate: Candidate, covariates: Mapping[str, ArrayLike], n: int) -> Profiles:
    if not candidate.covariates or not n:
        return np.ones((1, 1)), np.zeros(n, np.int64)
    coding, design = Coding.of(candidate.covariates, partial(column, pd.DataFrame(covariates)), n)
    return coding.distinct(design)
