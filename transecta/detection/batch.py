"""Fitting a candidate to many data sets at once: the replicates of a bootstrap or a simulation, or one survey."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from transecta.arrays import Bools, Floats, Ints
from transecta.detection import likelihood
from transecta.detection.distances import Distances
from transecta.detection.likelihood import Form
from transecta.detection.optimiser import CONSTRAINED, TOO_FEW, maximise
from transecta.detection.settings import Candidate, Criterion
from transecta.progress import Progress, silent

KEYS = {
    "uniform": likelihood.UNIFORM,
    "half-normal": likelihood.HALF_NORMAL,
    "negative-exponential": likelihood.EXPONENTIAL,
    "hazard-rate": likelihood.HAZARD_RATE,
    "gamma": likelihood.GAMMA,
}
_SERIES = {"cosine": likelihood.COSINE, "polynomial": likelihood.POLYNOMIAL, "hermite": likelihood.HERMITE}

_SHAPED_STARTS = {"hazard-rate": ((1.1, 2.5), (0.5, 1.5), (1.6, 7.0)), "gamma": ((0.5, 1.5), (0.9, 5.0))}
"""σ as a multiple of the distances' spread, and b."""
_SCALE_SHIFTS = (0.0, 0.7, -0.3)
"""Changes to log σ from which a model with one more term is started."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CandidateFits:
    """One candidate fitted to every data set. Each array has a row for each set."""

    distances: Distances
    candidate: Candidate
    parameters: Floats
    """In the order that `likelihood` describes; 0 for terms that a set did not gain."""
    information: Floats
    """The summed outer products of the scores."""
    terms: Ints
    log_likelihood: Floats
    status: Ints
    """One of the optimiser's codes."""

    @property
    def ok(self) -> Bools:
        """Which fits can be used."""
        return self.status <= CONSTRAINED

    @property
    def n_parameters(self) -> Ints:
        """How many parameters each fit has."""
        return self.parameters.shape[1] - len(self.candidate.series_orders) + self.terms

    @property
    def df(self) -> Floats:
        """The degrees of freedom of `covariance`: sightings less parameters."""
        return np.where(self.n_parameters > 0, self.distances.n - self.n_parameters, np.inf)

    @cached_property
    def covariance(self) -> Floats:
        """The inverse of the information; 0 in directions that do not change the curve."""
        information = np.where(self.ok[:, None, None], self.information, 0.0)
        diagonal = np.einsum("ijj->ij", information)
        scale = np.where(diagonal > 1e-200, diagonal, np.inf) ** -0.5
        scales = scale[:, :, None] * scale[:, None, :]
        return scales if scale.shape[1] < 2 else np.linalg.pinv(information * scales, 1e-13, True) * scales

    def score(self, criterion: Criterion = "aic", overdispersion: float = 1.0) -> Floats:
        """AIC = −2ℓ + 2k; AICc = AIC + 2k(k + 1)/(n − k − 1); QAIC = −2ℓ/ĉ + 2(k + 1). Infinite for a failed fit."""
        k, deviance = self.n_parameters, -2 * self.log_likelihood
        value = deviance / overdispersion + 2 * (k + 1) if criterion == "qaic" else deviance + 2 * k
        if criterion == "aicc":
            value = value + 2 * k * (k + 1) / np.maximum(self.distances.n - k - 1, 1e-9)
        return np.where(self.ok, value, np.inf)

    def integral(
        self,
        index: ArrayLike,
        profile: ArrayLike = 0,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        *,
        design: Floats | None = None,
    ) -> tuple[Floats, Floats]:
        """∫g dx for lines, ∫2πx·g dx for points or Σ weight·g, and its gradient along a further, last axis.

        The data set's index, the profile and the limits (by default the window's) are broadcast together.
        """
        window = self.distances.window
        lower, upper = window.left_truncation if lower is None else lower, window.truncation if upper is None else upper
        shape, sets, rows, (start, stop) = _flatten(index, profile, window.truncation, lower, upper)
        values, gradients = np.empty(len(sets)), np.zeros((len(sets), self.parameters.shape[1]))
        for own, form, thetas in self._by_terms(sets, design):
            found = likelihood.integrals(form, window.measure, thetas, sets[own], rows[own], start[own], stop[own])
            values[own], gradients[own, : thetas.shape[1]] = found
        return values.reshape(shape) * window.unit, gradients.reshape(*shape, gradients.shape[1]) * window.unit

    def curve(
        self, index: ArrayLike, distance: ArrayLike, profile: ArrayLike = 0, *, design: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """g and its gradient. The data set's index, the distance and the profile are broadcast together."""
        shape, sets, rows, (u,) = _flatten(index, profile, self.distances.window.truncation, distance)
        values, gradients = np.empty(len(sets)), np.zeros((len(sets), self.parameters.shape[1]))
        for own, form, thetas in self._by_terms(sets, design):
            values[own], gradients[own, : thetas.shape[1]] = likelihood.curves(
                form, thetas, sets[own], rows[own], u[own]
            )
        return values.reshape(shape), gradients.reshape(*shape, gradients.shape[1])

    def _by_terms(self, sets: Ints, design: Floats | None) -> Iterator[tuple[Bools | slice, Form, Floats]]:
        """Rows whose fits have equally many terms, with that form and all sets' parameters cut to its length."""
        design = self.distances.design if design is None else design
        counts, first = np.unique(self.terms), self.parameters.shape[1] - len(self.candidate.series_orders)
        for terms in counts:
            own = self.terms[sets] == terms if len(counts) > 1 else slice(None)
            yield own, curve_form(self.candidate, design, terms), self.parameters[:, : first + terms].copy()


def fit_candidate(
    distances: Distances,
    candidate: Candidate,
    *,
    criterion: Criterion = "aic",
    overdispersion: float = 1.0,
    progress: Progress = silent,
) -> CandidateFits:
    """Fit the key, then add the terms in turn: all that `orders` names, or else while the criterion falls."""
    sets, step = np.arange(len(distances)), f"Fitting {candidate.name()}"
    progress(0.0, step)
    key_starts = _key_starts(distances, candidate)
    size = key_starts.shape[2] + len(candidate.series_orders)
    unfitted = CandidateFits(
        distances=distances,
        candidate=candidate,
        parameters=np.zeros((len(sets), size)),
        information=np.zeros((len(sets), size, size)),
        terms=np.zeros(len(sets), np.int64),
        log_likelihood=np.full(len(sets), np.nan),
        status=np.full(len(sets), TOO_FEW),
    )
    best = _refit(unfitted, sets, key_starts)
    plain = np.where(best.ok[:, None], best.parameters[:, : key_starts.shape[2]], key_starts[:, 0])
    for terms in range(1, len(candidate.series_orders) + 1):
        progress(terms / (len(candidate.series_orders) + 1), step)
        starts = _term_starts(best, sets, terms, plain[sets])
        larger = _refit(best, sets, starts)
        if candidate.orders is None:
            sets = np.flatnonzero(larger.score(criterion, overdispersion) < best.score(criterion, overdispersion))
            larger = _merge(best, larger, sets)
        best = larger
        if not len(sets):
            break
    return best


def curve_form(candidate: Candidate, design: Floats | None, terms: int) -> Form:
    """The candidate with its first `terms` adjustments, as the compiled likelihood takes it."""
    if design is None or candidate.key == "uniform":
        design = np.ones((1 if design is None else len(design), int(candidate.key != "uniform")))
    orders = np.array(candidate.series_orders[:terms], np.int64)
    return Form(KEYS[candidate.key], _SERIES.get(candidate.adjustment, 0), orders, np.array(design, float, order="C"))


def _flatten(
    index: ArrayLike, profile: ArrayLike, truncation: float, *distances: ArrayLike
) -> tuple[tuple[int, ...], Ints, Ints, list[Floats]]:
    sets, rows, *rest = np.broadcast_arrays(index, profile, *distances)
    whole = [np.array(values, np.int64, order="C").ravel() for values in (sets, rows)]
    return sets.shape, whole[0], whole[1], [values.ravel() / float(truncation) for values in rest]


def _key_starts(distances: Distances, candidate: Candidate) -> Floats:
    """Starting values by data set, start and parameter. A half-normal's likelihood has a single peak."""
    if candidate.key == "uniform":
        return np.zeros((len(distances), 1, 0))
    columns = 1 if distances.design is None else distances.design.shape[1]
    guesses = np.log(_SHAPED_STARTS.get(candidate.key, [[1.1]]))
    starts = np.zeros((len(distances), len(guesses), columns + candidate.has_shape))
    starts[:, :, 0] = np.log(distances.spread)[:, None] + guesses[:, 0]
    if candidate.has_shape:
        starts[:, :, -1] = guesses[:, 1]
    return starts


def _term_starts(smaller: CandidateFits, sets: Ints, terms: int, plain: Floats) -> Floats:
    """Starting values from the fit with one term fewer, and from the plain key made wider and narrower."""
    first = plain.shape[1]
    shifts = _SCALE_SHIFTS if first else (0.0,)
    starts = np.zeros((len(sets), len(shifts), first + terms))
    ok = smaller.ok[sets]
    starts[:, :, :first] = plain[:, None]
    starts[ok, 0] = smaller.parameters[sets[ok], : first + terms]
    if first:
        starts[:, :, 0] += shifts
    return starts


def _refit(fits: CandidateFits, sets: Ints, starts: Floats) -> CandidateFits:
    """A copy in which `sets` have the best of the maxima found from `starts`."""
    distances, (_, tries, size) = fits.distances, starts.shape
    terms = size - fits.parameters.shape[1] + len(fits.candidate.series_orders)
    result = _merge(fits, fits, sets[:0])
    result.status[sets], result.terms[sets] = TOO_FEW, terms
    is_strip_count = not fits.parameters.shape[1]
    # The bins limit the parameters of one curve. A covariate's coefficient brings another curve with its own bins.
    of_curve = size - (0 if distances.design is None else distances.design.shape[1] - 1)
    enough = (distances.n[sets] > max(size, 1)) & (of_curve < (distances.window.bins or np.inf)) | is_strip_count
    sets, thetas = sets[enough], starts[enough].reshape(enough.sum() * tries, size)
    form = curve_form(fits.candidate, distances.design, terms)
    each_start, strict = np.repeat(sets, tries), fits.candidate.monotonicity == "strict"
    values, information, status = maximise(form, distances.window.measure, distances.sample, each_start, thetas, strict)
    merit = np.nan_to_num(values, nan=-1e12, neginf=-1e12) - 1e13 * np.maximum(status - CONSTRAINED, 0)
    best = np.arange(len(sets)) * tries + merit.reshape(-1, tries).argmax(axis=1)
    result.parameters[sets, :size], result.information[sets, :size, :size] = thetas[best], information[best]
    result.log_likelihood[sets], result.status[sets] = values[best] + distances.constant[sets], status[best]
    return result


def _merge(base: CandidateFits, other: CandidateFits, sets: Ints) -> CandidateFits:
    """A copy of `base` with the rows `sets` of `other`."""
    arrays = {}
    for name in ("parameters", "information", "terms", "log_likelihood", "status"):
        arrays[name] = getattr(base, name).copy()
        arrays[name][sets] = getattr(other, name)[sets]
    return replace(base, **arrays)
