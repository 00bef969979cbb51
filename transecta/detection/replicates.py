"""Fitting and choosing a detection function in each of many replicate surveys, resampled or simulated."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from transecta.arrays import Floats, Ints
from transecta.detection.averaging import across_replicates
from transecta.detection.batch import CandidateFits, fit_candidate
from transecta.detection.correction import Correction
from transecta.detection.covariates import Coding, Columns
from transecta.detection.curves import Curves, Profiles
from transecta.detection.distances import Distances, Window
from transecta.detection.settings import Candidate, Criterion, ModelUncertainty
from transecta.ranking import rank
from transecta.tables import column

Probability = Callable[[Curves], tuple[Floats, Floats]]
"""From the sightings' curves, each one's probability of detection and its gradient."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ReplicateFits:
    """The best candidate for each replicate, and what it says of each sighting. NaN where none could be fitted."""

    fits: tuple[CandidateFits, ...]
    """One for each candidate."""
    codings: Sequence[Coding]
    """For each candidate, how its covariates are coded."""
    profiles: Sequence[Profiles]
    """For each candidate, the covariates of the sightings."""
    scores: Floats
    """The criterion, by candidate and replicate."""
    uncertainty: ModelUncertainty
    distance: Floats
    replicate: Ints
    """The replicate that each sighting is in."""
    chosen: Ints
    """For each replicate a position in `fits`, or −1."""

    @cached_property
    def curves(self) -> Curves:
        """The curve of each sighting."""
        return Curves.of(self.fits, self.profiles, self.chosen, self.replicate)

    @cached_property
    def probability(self) -> tuple[Floats, Floats]:
        """Each sighting's probability of detection, and its gradient by the parameters of its own replicate."""
        n, size = len(self.distance), self.curves.parameters
        p, gradient = np.full(n, np.nan), np.zeros((n, size))
        for fit, (design, profile), rows in self._by_candidate():
            covered, k = np.broadcast_to(fit.distances.window.covered, len(self.chosen)), fit.parameters.shape[1]
            pairs, pair = np.unique(self.replicate[rows] * len(design) + profile[rows], return_inverse=True)
            sets = pairs // len(design)
            values, slopes = fit.integral(sets, pairs % len(design))
            p[rows], gradient[rows, :k] = (values / covered[sets])[pair], (slopes[:, :size] / covered[sets, None])[pair]
        return p, gradient

    @cached_property
    def g(self) -> Floats:
        """The curve at each sighting's own distance."""
        g = np.full(len(self.distance), np.nan)
        for fit, (_, profile), rows in self._by_candidate():
            g[rows] = fit.curve(self.replicate[rows], self.distance[rows], profile[rows])[0]
        return g

    @cached_property
    def covariance(self) -> Floats:
        """A matrix for each replicate, padded with zeros to one size."""
        size = self.curves.parameters
        covariance = np.zeros((len(self.chosen), size, size))
        for position, fit in enumerate(self.fits):
            own, k = self.chosen == position, fit.parameters.shape[1]
            covariance[own, :k, :k] = fit.covariance[own, :size, :size]
        return covariance

    @property
    def df(self) -> Floats:
        """For each replicate: sightings less parameters."""
        df = np.array([fit.df for fit in self.fits])[self.chosen, np.arange(len(self.chosen))]
        return np.where(self.chosen < 0, np.nan, df)

    @property
    def names(self) -> NDArray[np.str_]:
        """The name of each replicate's model; empty where none could be fitted."""
        fits = [self.fits[at] if at >= 0 else None for at in self.chosen]
        return np.array([fit.candidate.name(fit.terms[row]) if fit else "" for row, fit in enumerate(fits)], str)

    def only(self, position: int) -> "ReplicateFits":
        """The fits as if this had been the only candidate."""
        own = slice(position, position + 1)
        fits, codings, profiles = self.fits[own], self.codings[own], self.profiles[own]
        return replace(
            self,
            fits=fits,
            codings=codings,
            profiles=profiles,
            scores=self.scores[own],
            chosen=np.where(self.fits[position].ok, 0, -1),
        )

    def correction(self, area: Floats, probability: Probability | None = None) -> Correction:
        """Weights of 1/p on these covered areas, with the doubt or the average that `uncertainty` asks for.

        `probability` replaces the p of a plain.
        """
        if self.uncertainty == "ignore" or len(self.fits) == 1:
            seen = Correction(area=area, weight=np.ones(len(self.g)), g=self.g, covariance=self.covariance, df=self.df)
            return seen.over(*probability(self.curves) if probability else self.probability)

        def correct(chosen: Ints) -> Correction:
            return replace(self, uncertainty="ignore", chosen=chosen).correction(area, probability)

        return across_replicates(correct, self.scores, self.replicate, self.uncertainty == "average")

    def curves_for(self, columns: Columns | None, rows: Ints, replicate: Ints) -> Curves:
        """The curves that these replicates give to other sightings, whose covariates are these rows of `columns`."""
        profiles = [(coding.design(columns, rows.max(initial=0) + 1), rows) for coding in self.codings]
        return Curves.of(self.fits, profiles, self.chosen, replicate)

    def _by_candidate(self) -> Iterator[tuple[CandidateFits, Profiles, Ints]]:
        """Each candidate, with the sightings of the replicates that chose it."""
        for position, (fit, profiles) in enumerate(zip(self.fits, self.profiles, strict=True)):
            yield fit, profiles, np.flatnonzero(self.chosen[self.replicate] == position)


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
    uncertainty: ModelUncertainty = "ignore",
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
    return ReplicateFits(
        fits=fits,
        codings=codings,
        profiles=profiles,
        scores=scores,
        uncertainty=uncertainty,
        distance=distance,
        replicate=replicate,
        chosen=np.where(np.isfinite(scores.min(axis=0)), rank(scores)[0], -1),
    )


def _coded(candidate: Candidate, covariates: Mapping[str, ArrayLike], n: int) -> tuple[Coding, Profiles]:
    if not candidate.covariates or not n:
        return Coding(), (np.ones((1, 1)), np.zeros(n, np.int64))
    coding, design = Coding.of(candidate.covariates, partial(column, pd.DataFrame(covariates)), n)
    return coding, coding.distinct(design)
