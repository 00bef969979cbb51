"""One candidate fitted to the two observers of one survey, in metres."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.detection.covariates import Columns
from transecta.detection.goodness import GoodnessOfFit, goodness_of_shares, pearson
from transecta.detection.model import FittedModel
from transecta.detection.observers.joint import CurvePart, JointFits, chance_at_peak, peak_distance
from transecta.detection.observers.recapture import RecaptureFits, quadrature
from transecta.detection.settings import Candidate

_STEPS = 24
"""The distribution of distances under full independence is integrated exactly up to so many distances."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ObserverModel(FittedModel):
    """`data`, `fits` and `curve` are those of the ordinary detection function. Probabilities are of both parts."""

    joint: JointFits
    rows: Ints
    """The counted sightings' positions among the groups of the recapture model."""

    @classmethod
    def of(cls, candidate: Candidate, recapture: RecaptureFits, plain: FittedModel, rows: Ints) -> Self:
        """Join the two parts."""
        data, n = plain.data, len(rows)
        p, gradient = (np.full(n, np.nan), np.zeros((n, 0))) if plain.failure else plain.probability()
        g = p if plain.failure else plain.curve(data.distances.distance, data.distances.sample.profile)[0][data.row]
        curve = CurvePart(plain.fits, data.design[data.profile], p, gradient, g)
        joint = JointFits.of(candidate, recapture, curve, rows, np.zeros(n, np.int64))
        return cls(data=data, fits=plain.fits, joint=joint, rows=rows)

    @cached_property
    def plain(self) -> FittedModel:
        """The ordinary detection function alone; under full independence, the uniform key."""
        return FittedModel(data=self.data, fits=self.fits)

    @property
    def is_full(self) -> bool:
        """Whether the observers are taken as independent at every distance."""
        return self.joint.candidate.independence == "full"

    @property
    def name(self) -> str:
        """Such as "half-normal; recapture ~ distance"."""
        return self.joint.name(0)

    @property
    def candidate(self) -> Candidate:
        """The candidate with its adjustment terms fixed at those that were chosen."""
        given = self.joint.candidate
        return given if self.is_full else replace(self.plain.candidate, recapture=given.recapture)

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns that either part reads, other than distance and observer."""
        return tuple(dict.fromkeys((*self.plain.covariates, *self.joint.recapture.data.values)))

    @cached_property
    def failure(self) -> str | None:
        """Why it cannot be used, if it cannot."""
        joint = self.joint
        if known := self.plain.failure or joint.recapture.data.coding.fault:
            return known
        if not joint.determined[0]:
            removal = joint.recapture.data.sighted.observers == "removal"
            cause = "the second observer found as many as the first" if removal else "there are no duplicates"
            return f"The chance of seeing some groups cannot be estimated, as happens in a class where {cause}."
        if not joint.recapture.converged[0]:
            return "The recapture model did not converge."
        return None if joint.ok[0] else "There are too few sightings for its parameters."

    @property
    def n_parameters(self) -> int:
        """Of both parts."""
        return int(self.joint.n_parameters[0])

    @property
    def df(self) -> float:
        """Counted sightings less parameters."""
        return float(self.joint.df[0])

    @cached_property
    def covariance(self) -> Floats:
        """Of the recapture coefficients and then the curve's parameters."""
        return np.asarray(self.joint.covariance[0])

    def probability(self) -> tuple[Floats, Floats]:
        """For each sighting, the chance p of counting a group between the truncation distances, and its gradient."""
        return self.joint.p, self.joint.p_gradient

    def probability_for(self, columns: Columns, size: int) -> tuple[Floats, Floats]:
        """The same for other rows, such as transects, whose covariates are in `columns`."""
        recapture, rows, first = self.joint.recapture, np.arange(size), np.zeros(size, np.int64)
        recapture = replace(recapture, data=recapture.data.for_rows(columns, size))
        if self.is_full:
            return recapture.weighted(rows, first, *quadrature(self.window))[1:]
        design = self.data.coding.design(columns, size)
        p, gradient = (part / self.window.covered[0] for part in self.plain.effective(design))
        own, slopes, by_curve = chance_at_peak(recapture, self.fits, design, rows, first, gradient.shape[1])
        return own * p, np.hstack([slopes * p[:, None], own[:, None] * gradient + by_curve * p[:, None]])

    @cached_property
    def peak_design(self) -> Floats:
        """The recapture model's design where detection is best: by counted sighting, observer and coefficient."""
        joint, data = self.joint, self.joint.recapture.data
        if self.fits.candidate.key != "gamma":
            return np.asarray(data.on_line[data.profiles[1][self.rows]])
        return data.at(data.profiles[1][self.rows], peak_distance(self.fits, joint.curve.design, joint.replicate))

    def chance(self, sightings: Ints, distance: Floats) -> Floats:
        """By sighting and distance, the chance that a group like it is counted."""
        if not self.is_full:
            return self.joint.on_line[sightings, None] * self.plain.curves().curve(sightings, distance)[0]
        first = np.zeros(len(sightings), np.int64)
        return self.joint.recapture.weighted(self.rows[sightings], first, distance, np.eye(len(distance)))[0]

    def goodness(self, cutpoints: Floats, metres: float) -> GoodnessOfFit:
        """Under full independence, the tests of the distances against the recapture model."""
        distance = self.joint.recapture.data.sighted.distance[self.rows]
        observed = np.bincount(self.window.bin_of(distance, cutpoints), minlength=len(cutpoints) - 1)
        shares = None if self.window.bins else self.fitted_shares
        # No parameter was fitted to the distances, so none is taken from the degrees of freedom.
        return goodness_of_shares(shares, pearson(observed, self._shares(cutpoints).sum(axis=0), 0, cutpoints / metres))

    @cached_property
    def fitted_shares(self) -> Floats:
        """Under full independence, the fitted distribution function at each sighting, sorted."""
        window, distance = self.window, self.joint.recapture.data.sighted.distance[self.rows]
        power = 2 if window.transect_type == "point" else 1
        edges = window.left_truncation + (window.truncation - window.left_truncation) * np.linspace(0, 1, _STEPS + 1)
        shares, step, each = self._shares(edges), window.bin_of(distance, edges), np.arange(len(distance))
        # Within a step, by the trapezium rule on the ground between its start and the sighting.
        start, stop = (self.chance(each, edges)[each, step + end] for end in (0, 1))
        part = (distance**power - edges[step] ** power) / np.diff(edges**power)[step]
        part *= (2 * start + part * (stop - start)) / np.maximum(start + stop, 1e-300)
        return np.sort(shares.cumsum(axis=1)[each, step] - (1 - part) * shares[each, step])

    def _shares(self, cutpoints: Floats) -> Floats:
        nodes, weights = quadrature(self.window, cutpoints)
        parts, whole, _ = self.joint.recapture.weighted(self.rows, self.joint.replicate, nodes, weights)
        return parts / whole[:, None]
