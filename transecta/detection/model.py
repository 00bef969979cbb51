"""One candidate fitted to the sightings of one survey, in metres."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from transecta.arrays import Floats, Ints
from transecta.columns import holds_distances
from transecta.detection.batch import CandidateFits, fit_candidate
from transecta.detection.covariates import Coding, Columns, refuse_who_saw
from transecta.detection.curves import Curves
from transecta.detection.distances import Distances, Window
from transecta.detection.optimiser import NOT_CONVERGED, SPIKE, TOO_FEW
from transecta.detection.settings import Candidate, Criterion
from transecta.errors import InputError
from transecta.progress import Progress
from transecta.survey import Survey
from transecta.tables import labels

MAX_PROFILES = 20_000
"""Each combination of covariates has its own integral in every step of a fit."""
_FAILURES = {
    SPIKE: (
        "The curve collapsed to a spike at zero, as happens when many distances are recorded as 0 or close to it, or "
        "when a class of a covariate has only sightings in the nearest bin."
    ),
    NOT_CONVERGED: "The optimiser did not converge from any start.",
    TOO_FEW: "There are too few sightings or bins for its parameters.",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class CandidateData:
    """A candidate's data."""

    candidate: Candidate
    coding: Coding
    distances: Distances
    row: Ints
    """Each sighting's row of `distances`."""

    @classmethod
    def of(cls, survey: Survey, window: Window, candidate: Candidate) -> Self:
        """From a survey whose sightings are all within the window."""
        n = len(survey.sightings)
        coding, design = Coding.of(candidate.covariates, partial(_covariate, survey), n, survey.file)
        for name in coding.covariates:
            refuse_who_saw(survey, name)
            if holds_distances(survey, name):
                raise InputError(
                    f"'{name}' is the distance itself, so it cannot also set the scale of detection.",
                    "Leave it out of the covariates.",
                    field="detection.candidates",
                    code="column-unsuited",
                )
        profiles, profile = coding.distinct(design)
        if len(profiles) > MAX_PROFILES:
            raise InputError(
                f"The covariates of '{candidate.name()}' take {len(profiles):,} combinations of values, and at most "
                f"{MAX_PROFILES:,} can be fitted.",
                "Round those that are numbers.",
                field="detection.candidates",
                code="past-limit",
            )
        owner = np.zeros(n, np.int64)
        distances, row = Distances.gathered(window, survey.sightings.distance, owner, 1, profiles, profile)
        return cls(candidate=candidate, coding=coding, distances=distances, row=row)

    @cached_property
    def profile(self) -> Ints:
        """Each sighting's row of `design`."""
        return self.distances.sample.profile[self.row]

    @property
    def design(self) -> Floats:
        """The distinct rows of covariates."""
        assert self.distances.design is not None
        return self.distances.design

    @property
    def fault(self) -> str | None:
        """Why it cannot be fitted, where that is known beforehand."""
        if self.candidate.key == "gamma" and not self.distances.sample.distance.all():
            return "The gamma key gives no chance to a sighting at distance 0. Use a left truncation, or bins."
        return self.coding.fault

    def fit(self, criterion: Criterion, overdispersion: float, progress: Progress) -> "FittedModel":
        """The fit, which may have failed."""
        fits = fit_candidate(
            self.distances, self.candidate, criterion=criterion, overdispersion=overdispersion, progress=progress
        )
        return FittedModel(data=self, fits=fits)


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedModel:
    """A fitted detection function. Gradients are by the parameters that `covariance` is of."""

    data: CandidateData
    fits: CandidateFits
    """The optimiser's results, for this survey as its only data set."""

    @property
    def name(self) -> str:
        """Such as "half-normal + cosine(2)"."""
        return self.data.candidate.name(None if self.failure else int(self.fits.terms[0]))

    @property
    def candidate(self) -> Candidate:
        """The candidate with its adjustment terms fixed at those that were chosen."""
        given = self.data.candidate
        orders = given.series_orders[: self.fits.terms[0]]
        return replace(given, orders=orders or None, adjustment=given.adjustment if orders else "none")

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns that its covariates read."""
        return self.data.coding.covariates

    @property
    def failure(self) -> str | None:
        """Why it cannot be used, if it cannot."""
        return self.data.fault or _FAILURES.get(int(self.fits.status[0]))

    @property
    def window(self) -> Window:
        """The distances that count."""
        return self.data.distances.window

    @property
    def n_parameters(self) -> int:
        """How many parameters were estimated."""
        return int(self.fits.n_parameters[0])

    @property
    def df(self) -> float:
        """The degrees of freedom of `covariance`: sightings less parameters."""
        return float(self.fits.df[0])

    @property
    def parameters(self) -> Floats:
        """The estimates, in the order that `likelihood` describes."""
        return self.fits.parameters[0, : self.n_parameters]

    @property
    def covariance(self) -> Floats:
        """The inverse of the summed outer products of the scores."""
        return self.fits.covariance[0, : self.n_parameters, : self.n_parameters]

    def effective(self, design: Floats | None = None) -> tuple[Floats, Floats]:
        """The effective half-width (m) or circle (m²) for each sighting, or each row of a design, and its gradient."""
        if design is None:
            values, gradients = self._by_profile
            return values[self.data.profile], gradients[self.data.profile]
        profiles, profile = self.data.coding.distinct(design)
        values, gradients = self.fits.integral(0, np.arange(len(profiles)), design=profiles)
        return values[profile], gradients[profile, : self.n_parameters]

    def probability(self) -> tuple[Floats, Floats]:
        """For each sighting, the chance p of detecting a group between the truncation distances, and its gradient."""
        values, gradients = self.effective()
        covered = self.window.covered[0]
        return (values / covered if self.n_parameters else np.ones(len(values))), gradients / covered

    def curve(self, distance: ArrayLike, profile: ArrayLike = 0) -> tuple[Floats, Floats]:
        """g at distances in metres for rows of `data.design` (the two are broadcast), and its gradient."""
        values, gradients = self.fits.curve(0, distance, profile)
        return values, gradients[..., : self.n_parameters]

    def curves(self, columns: Columns | None = None, rows: int = 0) -> Curves:
        """The curve of each sighting, or of each of some other `rows` whose covariates are in `columns`."""
        data = self.data
        profiles = data.coding.distinct(data.coding.design(columns, rows)) if columns else (data.design, data.profile)
        return Curves.of([self.fits], [profiles], np.zeros(1, np.int64), np.zeros_like(profiles[1]))

    def share_within(self, distance: ArrayLike, profile: ArrayLike = 0) -> Floats:
        """The fitted distribution function: the share of sightings expected up to each distance."""
        if self.window.availability is None or self.window.bins:
            return self.fits.integral(0, profile, upper=distance)[0] / self._by_profile[0][np.asarray(profile)]
        distance, profile = np.broadcast_arrays(distance, profile)
        nodes, weights = (np.ravel(part) for part in (self.window.availability.nodes, self.window.availability.weights))
        order = np.flatnonzero(self.window.contains(nodes))
        order = order[np.argsort(nodes[order])]
        knots, shares = (
            np.r_[self.window.left_truncation, nodes[order], self.window.truncation],
            np.empty(profile.shape),
        )
        for row in np.unique(profile):
            mass = weights[order] * self.curve(nodes[order], row)[0]
            reached = np.r_[0, (mass.cumsum() - mass / 2) / mass.sum(), 1]
            shares[profile == row] = np.interp(distance[profile == row], knots, reached)
        return shares

    def shares_between(self, cutpoints: Floats) -> Floats:
        """For each row of `data.design`, the share of sightings expected in each bin."""
        profiles = np.arange(len(self.data.design))[:, None]
        if self.window.availability is not None:
            return np.diff(self.share_within(cutpoints[1:], profiles), prepend=0.0)
        blocks = np.array_split(profiles, len(profiles) // 500 + 1)
        parts = np.vstack([self.fits.integral(0, block, cutpoints[:-1], cutpoints[1:])[0] for block in blocks])
        return parts / parts.sum(axis=1, keepdims=True)

    @cached_property
    def _by_profile(self) -> tuple[Floats, Floats]:
        values, gradients = self.fits.integral(0, np.arange(len(self.data.design)))
        return values, gradients[:, : self.n_parameters]


def _covariate(survey: Survey, name: str) -> pd.Series:
    """The labels of strata and transects are classes, even where they are numbers."""
    values, files = survey.sighting_column(name), (survey.columns, survey.transect_columns)
    is_label = any(values.name == roles.get(role) for roles in files for role in ("stratum", "transect"))
    return labels(values) if is_label else values
