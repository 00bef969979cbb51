"""A recapture model and a detection function joined into each sighting's probability, for many data sets at once."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from transecta.arrays import Bools, Floats, Ints
from transecta.detection.batch import CandidateFits
from transecta.detection.observers.recapture import RecaptureFits, quadrature
from transecta.detection.replicates import ReplicateFits
from transecta.detection.settings import Candidate, Criterion

_STEP = 1e-6
_LARGEST_CV = 100.0
"""A chance of being seen that is known no better than this is not determined at all, or is on its way to zero."""


class CurvePart(NamedTuple):
    """A detection function fitted to every data set, and what it says of each counted sighting."""

    fits: CandidateFits
    design: Floats
    """The covariates of each sighting's scale."""
    p: Floats
    gradient: Floats
    g: Floats

    @classmethod
    def of(cls, found: ReplicateFits) -> Self:
        """From the fits of a single candidate."""
        design, profile = found.profiles[0]
        return cls(found.fits[0], design[profile], *found.probability, found.g)


@dataclass(frozen=True, eq=False, kw_only=True)
class JointFits:
    """One candidate in every data set. Gradients are by the recapture coefficients and then the curve's parameters."""

    candidate: Candidate
    recapture: RecaptureFits
    curve: CurvePart
    replicate: Ints
    """For each counted sighting, its data set."""
    on_line: Floats
    """For each counted sighting, p· where detection is best: on the transect, or at a gamma key's peak."""
    on_line_gradient: Floats
    p: Floats
    """For each counted sighting, its chance of being counted within the truncation distances."""
    p_gradient: Floats
    g: Floats
    """The chance at its own distance, as a share of that on the line."""
    distance_log_likelihood: Floats
    """For each data set, with distances in metres."""
    determined: Bools
    """For each data set, whether the histories give every counted sighting a chance."""

    @classmethod
    def of(cls, candidate: Candidate, recapture: RecaptureFits, curve: CurvePart, rows: Ints, replicate: Ints) -> Self:
        """`rows` are the counted sightings' positions among the groups of the recapture model."""
        sets, window = len(recapture.coefficients), curve.fits.distances.window
        size = curve.gradient.shape[1]
        on_line, slopes, by_curve = chance_at_peak(recapture, curve.fits, curve.design, rows, replicate, size)
        own, own_slopes, g, log_likelihood = on_line, slopes, curve.g, curve.fits.log_likelihood
        if candidate.independence == "full":
            nodes, weights = quadrature(window, window.cutpoints)
            parts, own, own_slopes = recapture.weighted(rows, replicate, nodes, weights)
            here = recapture.chance(recapture.data.design[rows], replicate)[0]
            g = here / np.maximum(on_line, 1e-300)
            if window.cutpoints is not None:
                bins = window.bin_of(recapture.data.sighted.distance[rows], window.cutpoints)
                here = (parts / weights.sum(axis=0))[np.arange(len(rows)), bins]
            # The curve is the uniform key, so its likelihood is that of distances spread like the ground.
            ratio = np.log(np.maximum(here, 1e-300) / np.maximum(own, 1e-300))
            log_likelihood = log_likelihood + np.bincount(replicate, ratio, sets)
        variance = np.einsum("ij,ijk,ik->i", own_slopes, recapture.covariance[replicate], own_slopes)
        vague = ~(variance < (_LARGEST_CV * own) ** 2) | (own < 1e-6)
        return cls(
            candidate=candidate,
            recapture=recapture,
            curve=curve,
            replicate=replicate,
            on_line=on_line,
            on_line_gradient=np.hstack([slopes, by_curve]),
            p=own * curve.p,
            p_gradient=np.hstack(
                [own_slopes * curve.p[:, None], own[:, None] * curve.gradient + by_curve * curve.p[:, None]]
            ),
            g=g,
            distance_log_likelihood=log_likelihood,
            determined=np.bincount(replicate, vague, sets) == 0,
        )

    @property
    def ok(self) -> Bools:
        """Which fits can be used."""
        enough = (self.df > 0) & (self.recapture.data.coding.fault is None)
        return self.determined & self.recapture.converged & self.curve.fits.ok & enough

    @property
    def n_parameters(self) -> Ints:
        """Of both parts."""
        return self.recapture.coefficients.shape[1] + self.curve.fits.n_parameters

    @property
    def df(self) -> Floats:
        """Counted sightings less parameters."""
        return self.curve.fits.distances.n - self.n_parameters

    @property
    def log_likelihood(self) -> Floats:
        """Of the histories and the distances together."""
        return self.recapture.log_likelihood + self.distance_log_likelihood

    @property
    def covariance(self) -> Floats:
        """A matrix for each data set. The two parts are fitted to separate factors of the likelihood."""
        first, size = self.recapture.coefficients.shape[1], self.p_gradient.shape[1]
        whole = np.zeros((len(self.determined), size, size))
        whole[:, :first, :first] = self.recapture.covariance
        whole[:, first:, first:] = self.curve.fits.covariance[:, : size - first, : size - first]
        return whole

    def name(self, index: int) -> str:
        """With the adjustment terms that one data set gained."""
        fits = self.curve.fits
        return self.candidate.name(int(fits.terms[index]) if fits.ok[index] else None)

    def score(self, criterion: Criterion, overdispersion: float = 1.0) -> Floats:
        """The criterion of both parts together; infinite for a failed fit."""
        k, deviance = self.n_parameters, -2 * self.log_likelihood
        value = deviance / overdispersion + 2 * (k + 1) if criterion == "qaic" else deviance + 2 * k
        if criterion == "aicc":
            value = value + 2 * k * (k + 1) / np.maximum(self.df - 1, 1e-9)
        return np.where(self.ok, value, np.inf)


def peak_distance(fits: CandidateFits, design: Floats, replicate: Ints) -> Floats:
    """Where a gamma key is 1 for rows with these covariates of the scale: at σ, or else at the truncation."""
    log_scale = np.sum(design * fits.parameters[replicate, : design.shape[1]], axis=1)
    return fits.distances.window.truncation * np.exp(np.clip(log_scale, -30, 0))


def chance_at_peak(
    recapture: RecaptureFits, fits: CandidateFits, design: Floats, rows: Ints, replicate: Ints, size: int
) -> tuple[Floats, Floats, Floats]:
    """p· where detection is best, and its gradients by the recapture coefficients and the curve's `size` parameters."""
    by_curve = np.zeros((len(rows), size))
    if fits.candidate.key != "gamma" or not size:
        sets = len(recapture.coefficients)
        pairs, pair = np.unique(recapture.data.profiles[1][rows] * sets + replicate, return_inverse=True)
        p, slopes = recapture.chance(recapture.data.on_line[pairs // sets], pairs % sets)
        return p[pair], slopes[pair], by_curve
    peak, profile = peak_distance(fits, design, replicate), recapture.data.profiles[1][rows]
    (p, slopes), (nearer, _) = (
        recapture.chance(recapture.data.at(profile, peak * np.exp(-step)), replicate) for step in (0.0, _STEP)
    )
    by_curve[:, : design.shape[1]] = ((p - nearer) / _STEP)[:, None] * design
    return p, slopes, by_curve
