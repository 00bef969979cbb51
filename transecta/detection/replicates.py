"""Fitting and choosing a detection function in each of many replicate surveys, resampled or simulated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from transecta.arrays import Floats, Ints
from transecta.detection.batch import CandidateFits, fit_candidate
from transecta.detection.correction import Correction
from transecta.detection.covariates import Coding, Columns
from transecta.detection.curves import Curves, Profiles
from transecta.detection.distances import Distances, Window
from transecta.detection.settings import Candidate, Criterion
from transecta.ranking import rank
from transecta.tables import column


@dataclass(frozen=True, eq=False, kw_only=True)
class ReplicateFits:
    """The best candidate for each replicate, and what it says of each sighting. NaN where none could be fitted."""

    fits: tuple[CandidateFits, ...]
    """One for each candidate."""
    codings: Sequence[Coding]
    """For each candidate, how its covariates are coded."""
    chosen: Ints
    """For each replicate a position in `fits`, or −1."""
    curves: Curves
    """The curve of each sighting."""
    p: Floats
    """Each sighting's probability of detection."""
    p_gradient: Floats
    """A row for each sighting, by the parameters of its own replicate."""
    g: Floats
    """The curve at each sighting's own distance."""
    covariance: Floats
    """A matrix for each replicate, padded with zeros to one size."""
    df: Floats
    """For each replicate: sightings less parameters."""

    @property
    def names(self) -> NDArray[np.str_]:
        """The name of each replicate's model; empty where none could be fitted."""
        fits = [self.fits[at] if at >= 0 else None for at in self.chosen]
        return np.array([fit.candidate.name(fit.terms[row]) if fit else "" for row, fit in enumerate(fits)], str)

    def correction(self, area: Floats, probability: tuple[Floats, Floats] | None = None) -> Correction:
        """Weights of 1/p on these covered areas. `probability` replaces the p of a plain and its gradient."""
        seen = Correction(area=area, weight=np.ones(len(self.p)), g=self.g, covariance=self.covariance, df=self.df)
        return seen.over(*probability or (self.p, self.p_gradient))

    def curves_for(self, columns: Columns | None, rows: Ints, replicate: Ints) -> Curves:
        """The curves that these replicates give to other sightings, whose covariates are these rows of `columns`."""
        profiles = [(coding.design(columns, rows.max(initial=0) + 1), rows) for coding in self.codings]
        return Curves.of(self.fits, profiles, self.chosen, replicate)


def fit_replicates(
    window: Window,
    distance: Floats,
    replicate: Ints,
    replicates: int,
    candidates: Sequence[Candidate],
    *,
    covariates: Mapping[str, ArrayLike] | None = None,
    coded: Sequence[tuple[Coding, Profiles]] | None = None,
    criterion: Criterion = "aic",
    overdispersion: float = 1.0,
) -> ReplicateFits:
    """Fit every candidate to each replicate's distances, and choose one. A replicate that fails does not raise.

    `replicate` says which replicate each distance is in. Covariates are given as columns with a value for each
    sighting, or already `coded` for each candidate.
    """
    n = len(distance)
    codings, profiles = zip(*coded or [_coded(one, covariates or {}, n) for one in candidates], strict=True)
    fits = tuple(
        fit_candidate(
            Distances.gathered(window, distance, replicate, replicates, *rows)[0],
            candidate,
            criterion=criterion,
            overdispersion=overdispersion,
        )
        for candidate, rows in zip(candidates, profiles, strict=True)
    )
    scores = np.array([fit.score(criterion, overdispersion) for fit in fits])
    chosen = np.where(np.isfinite(scores.min(axis=0)), rank(scores)[0], -1)
    curves = Curves.of(fits, profiles, chosen, replicate)
    (p, g), size = np.full((2, n), np.nan), curves.parameters
    gradient, covariance, df = np.zeros((n, size)), np.zeros((replicates, size, size)), np.full(replicates, np.nan)
    covered = np.broadcast_to(window.covered, replicates)
    for position, (fit, (design, profile)) in enumerate(zip(fits, profiles, strict=True)):
        own = chosen == position
        rows, k = np.flatnonzero(own[replicate]), min(size, fit.parameters.shape[1])
        pairs, pair = np.unique(replicate[rows] * len(design) + profile[rows], return_inverse=True)
        sets = pairs // len(design)
        values, slopes = fit.integral(sets, pairs % len(design))
        p[rows], gradient[rows, :k] = (values / covered[sets])[pair], (slopes[:, :k] / covered[sets, None])[pair]
        g[rows] = fit.curve(replicate[rows], distance[rows], profile[rows])[0]
        covariance[own, :k, :k], df[own] = fit.covariance[own, :k, :k], fit.df[own]
    found = {"p": p, "p_gradient": gradient, "g": g, "covariance": covariance, "df": df}
    return ReplicateFits(fits=fits, codings=codings, chosen=chosen, curves=curves, **found)


def _coded(candidate: Candidate, covariates: Mapping[str, ArrayLike], n: int) -> tuple[Coding, Profiles]:
    if not candidate.covariates or not n:
        return Coding(), (np.ones((1, 1)), np.zeros(n, np.int64))
    coding, design = Coding.of(candidate.covariates, partial(column, pd.DataFrame(covariates)), n)
    return coding, coding.distinct(design)
