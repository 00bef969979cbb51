"""Profile likelihood intervals for the parameters and for the distances that follow from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import get_args

import numpy as np
from scipy.special import ndtri

from transecta.arrays import Floats
from transecta.estimates import Estimate
from transecta.likelihood import maximise, whitening
from transecta.progress import Progress
from transecta.trees.seeds.fitting import Fit
from transecta.trees.seeds.kernels import Distance
from transecta.trees.seeds.model import (
    DIRECTION,
    DRIFT,
    FECUNDITY,
    LOCATION,
    SHAPE,
    SLOTS,
    SeedModel,
    is_logarithmic,
    to_natural,
)
from transecta.trees.seeds.search import MEDIAN_BOUNDS, SearchSpace

DISTANCES: tuple[Distance, ...] = get_args(Distance)
_Ends = tuple[float | None, float | None] | None
_CLOSE = 2e-3
"""How near to its target the root of the deviance must come."""


def quantities(model: SeedModel, x: Floats) -> dict[str, Floats]:
    """The parameters and the distances on the working scale, for one vector or for each row."""
    return {name: _quantity(model, name, x) for name in (*model.names.values(), *DISTANCES)}


def _quantity(model: SeedModel, name: str, x: Floats) -> Floats:
    for distance in DISTANCES:
        if name == distance:
            return x[..., LOCATION] + model.kernel.log_distance(distance, np.exp(x[..., SHAPE]), x[..., DRIFT])
    return x[..., _slot(model, name)]


def _slot(model: SeedModel, name: str) -> int:
    return next((slot for slot, known in model.names.items() if known == name), LOCATION)


@dataclass(frozen=True, eq=False)
class Profiles:
    """A fit with its intervals."""

    fit: Fit
    """The fit, which is a better one if a profile came upon a higher likelihood."""
    estimates: dict[str, Estimate | None]
    """Each parameter and distance; None for an infinite mean."""
    unbounded: list[str]
    """Those whose interval lacks an end."""


def profile(fit: Fit, level: float, progress: Progress) -> Profiles:
    """The values at which the likelihood, maximised over the other parameters, is χ²₁/2 below its maximum."""
    for _ in range(4):
        profiler = _Profiler(fit, float(ndtri(0.5 + level / 2)))
        values = quantities(fit.model, fit.x)
        ends: dict[str, _Ends] = {}
        for at, name in enumerate(values):
            tick = partial(progress, at / len(values), f"Profiling {name.replace('_', ' ')}")
            ends[name] = profiler.interval(name, ends, tick)
        estimates = {name: _estimate(fit, name, ends[name]) for name in values}
        found = Profiles(fit, estimates, [name for name, both in ends.items() if both and None in both])
        height, x = max(profiler.visited, key=lambda point: point[0])
        if height < fit.log_likelihood + 0.01:
            break
        fit = fit.improved_from(x, tick)
        if fit.log_likelihood < found.fit.log_likelihood + 0.01:
            break
    return found


def _estimate(fit: Fit, name: str, ends: _Ends) -> Estimate | None:
    working = _quantity(fit.model, name, fit.x + np.vstack([np.zeros(SLOTS), 1e-6 * np.eye(SLOTS)]))
    value = float(to_natural(name, working[0]))
    if ends is None:
        return Estimate(value) if math.isfinite(value) else None
    slope = (working[1:] - working[0]) / 1e-6 * (value if is_logarithmic(name) else float(to_natural(name, 1)))
    lower, upper = (None if end is None else float(to_natural(name, end)) for end in ends)
    se = math.sqrt(abs(slope @ fit.covariance @ slope))
    found = Estimate.between(value, se, lower, upper)
    return Estimate(value, found.se, None, lower, upper) if name == "direction" else found


@dataclass(eq=False)
class _Profiler:
    """Profiles the likelihood outwards from the maximum, one quantity at a time."""

    fit: Fit
    target: float
    """The root of the deviance at an interval's end."""
    visited: list[tuple[float, Floats]] = field(default_factory=list)
    """The log-likelihood and x of every point reached."""

    def __post_init__(self) -> None:
        coordinates = SearchSpace(self.fit.model)
        self._maxima = [self.fit.x]
        self.visited.append((self.fit.log_likelihood, self.fit.x))
        for maximum in self.fit.maxima[1:]:
            if self._root(maximum.log_likelihood) < self.target:
                x = coordinates.to_model(maximum.parameters)
                x[DIRECTION] -= round((x[DIRECTION] - self.fit.x[DIRECTION]) / math.tau) * math.tau
                self._maxima.append(x)

    def interval(self, name: str, done: dict[str, _Ends], tick: Callable[[], None]) -> _Ends:
        """The ends on the working scale, each None if the data set none; or None for what is not estimated."""
        model = self.fit.model
        if not np.isfinite(_quantity(model, name, self.fit.x)):
            return None
        if name in DISTANCES and LOCATION in model.held:
            return self._implied(name, done)
        if _slot(model, name) in model.held:
            return None
        if name == "median_distance" and model.kernel.name == "lognormal" and DRIFT not in model.names:
            return done["mu"]
        return self._end(name, -1, tick), self._end(name, 1, tick)

    def _implied(self, name: str, done: dict[str, _Ends]) -> _Ends:
        """With the location held, a distance's range over the points visited within the other intervals."""
        model = self.fit.model
        sources = [done[model.names[slot]] for slot in (SHAPE, DRIFT) if slot not in model.held]
        if not sources:
            return None
        if any(ends and None in ends for ends in sources):
            return None, None
        inside = np.array([x for height, x in self.visited if self._root(height) < self.target + _CLOSE])
        values = _quantity(model, name, inside)
        return float(values.min()), float(values.max()) if np.isfinite(values.max()) else None

    def _root(self, log_likelihood: float) -> float:
        return math.sqrt(2 * max(self.fit.log_likelihood - log_likelihood, 0))

    def _end(self, name: str, sign: int, tick: Callable[[], None]) -> float | None:
        """Step outwards until the deviance passes its target, then close in by the secant method."""
        model, slot = self.fit.model, _slot(self.fit.model, name)
        coordinates = _coordinates(model, name)
        bounds = coordinates.bounds()
        limit = self.fit.x[slot] + sign * math.pi if slot == DIRECTION else bounds[slot, int(sign > 0)]
        maxima = coordinates.from_model(np.array(self._maxima))
        inner = max(maxima[np.isfinite(maxima).all(axis=1)], key=lambda y: sign * y[slot])
        height, _, information = coordinates.score(inner)
        trend, spread = _tangent(information, model, slot)
        inner_root, outer, step = self._root(height), None, min(self.target * spread, 1.0)
        for attempt in range(60):
            if sign * (limit - inner[slot]) < 1e-6:
                return 0.0 if (slot, sign) == (DRIFT, -1) else None
            bounds[slot] = value = inner[slot] + sign * min(step, sign * (limit - inner[slot]))
            y, root = self._reach(coordinates, inner, trend * (value - inner[slot]), bounds, tick)
            if abs(root - self.target) < _CLOSE or step < 1e-6:
                return None if _is_set_by_bounds(coordinates, name, y) else float(value)
            if root > self.target:
                outer = value, root
            else:
                rate = (root - inner_root) / step
                trend, inner, inner_root = (y - inner) / (value - inner[slot]), y, root
                step = min(3 * step, (self.target - root) / max(rate, 1e-9))
            if outer is not None:
                share = (self.target - inner_root) / (outer[1] - inner_root)
                step = abs(outer[0] - inner[slot]) * (0.5 if attempt % 4 == 3 else max(share, 0.02))
                if abs(outer[0] - inner[slot]) < 0.02 * spread and outer[1] > inner_root + 0.3:
                    outer, step = None, 0.04 * min(spread, 1)  # The optimiser stopped early. Retry from nearer.
        return None if outer is None else float(inner[slot])

    def _reach(
        self, coordinates: SearchSpace, known: Floats, move: Floats, bounds: Floats, tick: Callable[[], None]
    ) -> tuple[Floats, float]:
        """The best point within `bounds` near a known one, and the root of its deviance."""
        starts = np.clip([known + move, known], bounds[:, 0], bounds[:, 1])
        start = max(starts, key=lambda y: coordinates.model.log_likelihood(coordinates.to_model(y)))
        maximum = maximise(coordinates.score, start, bounds, tick, tolerance=1e-4)
        self.visited.append((maximum.log_likelihood, coordinates.to_model(maximum.parameters)))
        return maximum.parameters, self._root(maximum.log_likelihood)


def _coordinates(model: SeedModel, name: str) -> SearchSpace:
    if name == model.kernel.location_name:
        return SearchSpace(model, "location")
    return SearchSpace(model, next((distance for distance in DISTANCES if distance == name), None))


def _tangent(information: Floats, model: SeedModel, slot: int) -> tuple[Floats, float]:
    """How the others move with one parameter along the ridge, and roughly its standard error."""
    basis = np.zeros((SLOTS, len(model.free)))
    basis[model.free] = whitening(information[np.ix_(model.free, model.free)], 0.1)
    covariances = basis @ basis[slot]
    return covariances / covariances[slot], math.sqrt(covariances[slot])


def _is_set_by_bounds(coordinates: SearchSpace, name: str, y: Floats) -> bool:
    """Whether an end was set by the edge of the search, on the ridge of ever more seed going ever further."""
    model, slot = coordinates.model, _slot(coordinates.model, name)
    if slot not in (FECUNDITY, LOCATION, SHAPE):
        return False
    pressed = np.abs(coordinates.bounds() - y[:, None]) < 1e-4
    median = SearchSpace(model).from_model(coordinates.to_model(y))[LOCATION]
    pressed[LOCATION] = not math.log(MEDIAN_BOUNDS[0]) + 1e-4 < median < math.log(MEDIAN_BOUNDS[1]) - 1e-4
    side = model.kernel.runaway if name == model.kernel.location_name else model.kernel.heaviest
    pressed[SHAPE, 1 - side] = False
    pressed[list(model.held)] = False
    return bool(pressed[[FECUNDITY, LOCATION, SHAPE]].any())
