"""Fitting and choosing among the models of two observers in each of many surveys, resampled or simulated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from transecta.arrays import Floats, Ints
from transecta.detection.averaging import across_replicates
from transecta.detection.correction import Correction
from transecta.detection.observers.candidates import curve_of
from transecta.detection.observers.joint import CurvePart, JointFits
from transecta.detection.observers.recapture import RecaptureFits
from transecta.detection.replicates import ReplicateFits
from transecta.detection.settings import Candidate, ModelUncertainty
from transecta.ranking import rank


def fit_jointly(
    candidates: Sequence[Candidate],
    fit_recapture: Callable[[tuple[str, ...]], RecaptureFits],
    fit_curve: Callable[[Candidate], ReplicateFits],
    rows: Ints,
    replicate: Ints,
) -> list[JointFits]:
    """Each candidate in every replicate. A part that several candidates share is fitted once.

    `rows` are the counted sightings' positions among the groups of the recapture model.
    """
    recapture, curve = cache(fit_recapture), cache(lambda one: CurvePart.of(fit_curve(one)))
    return [
        JointFits.of(one, recapture(one.recapture or ()), curve(curve_of(one)), rows, replicate) for one in candidates
    ]


@dataclass(frozen=True, eq=False)
class JointChoice:
    """The best of some candidates in each replicate."""

    fits: Sequence[JointFits]
    scores: Floats
    """The criterion, by candidate and replicate."""

    @cached_property
    def chosen(self) -> Ints:
        """For each replicate a position in `fits`, or −1."""
        return np.where(np.isfinite(self.scores.min(axis=0)), rank(self.scores)[0], -1)

    @property
    def names(self) -> NDArray[np.str_]:
        """The name of each replicate's model; empty where none could be fitted."""
        return np.array([self.fits[at].name(row) if at >= 0 else "" for row, at in enumerate(self.chosen)], str)

    def correction(self, area: Floats, uncertainty: ModelUncertainty = "ignore") -> Correction:
        """Weights of 1/p on these covered areas, with the doubt or the average that `uncertainty` asks for."""
        if uncertainty == "ignore" or len(self.fits) == 1:
            return self._correction(area, self.chosen)
        return across_replicates(
            lambda chosen: self._correction(area, chosen), self.scores, self.fits[0].replicate, uncertainty == "average"
        )

    def _correction(self, area: Floats, chosen: Ints) -> Correction:
        n, size = len(self.fits[0].p), max(one.p_gradient.shape[1] for one in self.fits)
        (p, g), gradient = np.full((2, n), np.nan), np.zeros((n, size))
        covariance, df = np.zeros((len(chosen), size, size)), np.full(len(chosen), np.nan)
        for position, one in enumerate(self.fits):
            own, k = chosen == position, one.p_gradient.shape[1]
            rows = own[one.replicate]
            p[rows], g[rows], gradient[rows, :k] = one.p[rows], one.g[rows], one.p_gradient[rows]
            covariance[own, :k, :k], df[own] = one.covariance[own], one.df[own]
        return Correction(area=area, weight=np.ones(n), g=g, covariance=covariance, df=df).over(p, gradient)
