"""Maximum likelihood from several starts."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import logsumexp

from transecta.arrays import Floats
from transecta.likelihood import Maximum, inverse_information, maximise, observed_information, ranked
from transecta.progress import Progress
from transecta.trees.seeds.model import (
    DIRECTION,
    DRIFT,
    FECUNDITY,
    INTERACTION,
    LOCATION,
    SHAPE,
    SIZE,
    SLOTS,
    THETA,
    SeedModel,
)
from transecta.trees.seeds.search import SearchSpace


@dataclass(frozen=True, eq=False)
class Fit:
    """A model and the local maxima that the optimiser found, in the default coordinates and highest first."""

    model: SeedModel
    maxima: list[Maximum]

    @cached_property
    def x(self) -> Floats:
        """The parameters at the maximum."""
        x = SearchSpace(self.model).to_model(self.maxima[0].parameters)
        x[DIRECTION] %= 2 * math.pi
        return x

    @property
    def log_likelihood(self) -> float:
        """The maximum."""
        return self.maxima[0].log_likelihood

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * len(self.model.free) - 2 * self.log_likelihood

    @cached_property
    def covariance(self) -> Floats:
        """The inverse of the observed information, or failing that of the expected; NaN if both are singular."""
        free = self.model.free
        # Ranks that change places put kinks in the likelihood, whose curvature then says nothing.
        if INTERACTION in self.model.held and not self.x[INTERACTION]:
            observed = inverse_information(observed_information(self.model.score, self.x, free), free)
            if np.isfinite(observed).all():
                return observed
        return inverse_information(self.model.score(self.x)[2], free)

    def improved_from(self, x: Floats, tick: Callable[[], None]) -> "Fit":
        """Run the optimiser again from `x`, and add the maximum that it finds to the fit."""
        coordinates = SearchSpace(self.model)
        maximum = maximise(coordinates.score, coordinates.from_model(x), coordinates.bounds(), tick)
        return Fit(self.model, ranked([maximum, *self.maxima]))


def fit_model(model: SeedModel, progress: Progress) -> Fit:
    """Maximise from short and long kernels of each shape, then add drift and interaction to the best of those."""
    message = f"Fitting the {model.kernel.title} kernel"
    extras = {slot: 0.0 for slot in (DRIFT, DIRECTION, INTERACTION) if slot not in model.held}
    plain = SearchSpace(replace(model, held={**model.held, **extras}))
    starts = list(_starts(plain, partial(progress, 0, message)))
    maxima = _maximise_from_each(plain, starts, progress, message, 0, 0.4 if extras else 1)
    if extras:
        coordinates = SearchSpace(model)
        # A plain maximum may lie far out on a ridge that the fuller model lacks, so one start is kept too.
        bases = [*((maximum.parameters, 0.4) for maximum in _distinct(maxima)[:2]), (starts[len(starts) // 2], 1.2)]
        starts = [y for base, drift in bases for y in _extended(base, drift, coordinates)]
        maxima = _maximise_from_each(coordinates, starts, progress, message, 0.4, 0.8)
        if {DRIFT, INTERACTION} <= extras.keys():  # So far each was started without the other.
            starts = list(_extended(ranked(maxima)[0].parameters, 1.2, coordinates))
            maxima += _maximise_from_each(coordinates, starts, progress, message, 0.8, 1)
    return Fit(model, _distinct(maxima))


def _maximise_from_each(
    coordinates: SearchSpace, starts: list[Floats], progress: Progress, message: str, begin: float, end: float
) -> list[Maximum]:
    ticks = (partial(progress, done, message) for done in np.linspace(begin, end, len(starts), endpoint=False))
    return [maximise(coordinates.score, y, coordinates.bounds(), tick) for y, tick in zip(starts, ticks, strict=True)]


def _starts(coordinates: SearchSpace, tick: Callable[[], None]) -> Iterator[Floats]:
    """For each of a few shapes, the likeliest median on a coarse scale with a weak and a strong effect of size."""
    model, bounds = coordinates.model, coordinates.bounds()
    medians = np.log(np.geomspace(model.study.reach / 300, model.study.reach, 7))
    tried = set()
    for shape in model.kernel.shape_starts:
        for exponent in (0.5, 3):
            y = np.zeros((len(medians), SLOTS))
            y[:, LOCATION], y[:, SHAPE], y[:, SIZE], y[:, THETA] = medians, math.log(shape), exponent, 1
            y = np.unique(np.clip(y, bounds[:, 0], bounds[:, 1]), axis=0)
            if y.tobytes() not in tried:
                tried.add(y.tobytes())
                tick()
                yield max((_levelled(row, coordinates) for row in y), key=lambda found: found[0])[1]


def _extended(y: Floats, drift: float, coordinates: SearchSpace) -> Iterator[Floats]:
    """A point of the plain model itself, and with a drift towards each quarter and either sign of interaction."""
    bounds = coordinates.bounds()
    changes = [{}, {INTERACTION: 1.0}, {INTERACTION: -0.4}]
    changes += [{DRIFT: drift, DIRECTION: quarter * math.pi / 2} for quarter in range(4)]
    starts = np.tile(y, (len(changes), 1))
    for start, change in zip(starts, changes, strict=True):
        start[list(change)] = list(change.values())
    for start in np.unique(np.clip(starts, bounds[:, 0], bounds[:, 1]), axis=0):
        yield _levelled(start, coordinates)[1]


def _levelled(y: Floats, coordinates: SearchSpace) -> tuple[float, Floats]:
    """The log-likelihood and the start, with the fecundity at which the traps expect as many seeds as they hold."""
    model, study, y = coordinates.model, coordinates.model.study, y.copy()
    log_mean = model.log_rain(coordinates.to_model(y), study.paths) + np.log(study.area)
    shift = 0 if FECUNDITY in model.held else math.log(study.count.sum()) - logsumexp(log_mean)
    y[FECUNDITY] += shift
    return model.counts(y).log_likelihood(study.count, np.exp(np.clip(log_mean + shift, -600, 200))), y


def _distinct(maxima: list[Maximum]) -> list[Maximum]:
    maxima = ranked(maxima)
    gaps = -np.diff([maximum.log_likelihood for maximum in maxima], prepend=math.inf)
    return [maximum for maximum, gap in zip(maxima, gaps, strict=True) if gap > 0.01]
