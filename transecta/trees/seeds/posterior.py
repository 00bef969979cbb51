"""The posterior under a box prior."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from transecta.arrays import Floats
from transecta.errors import AnalysisError
from transecta.estimates import Estimate
from transecta.likelihood import maximise, whitening
from transecta.progress import Progress
from transecta.trees.seeds.fitting import Fit
from transecta.trees.seeds.importance import importance_sample
from transecta.trees.seeds.kernels import Distance
from transecta.trees.seeds.model import (
    DIRECTION,
    DRIFT,
    FECUNDITY,
    LOCATION,
    SHAPE,
    SLOTS,
    SeedModel,
    to_natural,
    to_working,
)
from transecta.trees.seeds.profiles import DISTANCES, quantities
from transecta.trees.seeds.search import SearchSpace
from transecta.trees.seeds.settings import Prior, SeedDispersalSettings, given

_MESSAGE = "Sampling the posterior"


@dataclass(frozen=True, eq=False)
class Draws:
    """A weighted sample of the posterior."""

    model: SeedModel
    x: Floats
    weights: Floats
    prior: dict[str, list[float]]
    """The box, with its defaults filled in."""
    pressed: list[str]
    """The prior's ranges against an end of which the posterior piles up."""

    def values(self) -> dict[str, Floats]:
        """The draws of each parameter and distance."""
        return {name: to_natural(name, values) for name, values in quantities(self.model, self.x).items()}

    def resampled(self, count: int) -> Floats:
        """Draws of equal weight, spread evenly over the kernel's location."""
        order = np.argsort(self.x[:, LOCATION], kind="stable")
        return self.x[order[np.searchsorted(np.cumsum(self.weights[order]), (np.arange(count) + 0.5) / count)]]

    def summarise(self, name: str, values: Floats, level: float) -> Estimate | None:
        """The median, standard deviation and equal-tailed interval; None if the median is infinite."""
        shares = [0.5, 0.5 - level / 2, 0.5 + level / 2]
        median, lower, upper = np.quantile(values, shares, weights=self.weights, method="inverted_cdf")
        if not np.isfinite(median):
            return None
        if values.min() == values.max():
            return Estimate(float(median))
        mean = self.mean(values)
        se = None if mean is None else math.sqrt(self.weights @ (values - mean) ** 2)
        estimate = Estimate.between(median, se, lower, upper)
        return replace(estimate, cv=None) if name == "direction" else estimate

    def mean(self, values: Floats) -> float | None:
        """Σwθ/Σw; None if some draws are infinite."""
        return float(self.weights @ values) if np.isfinite(values).all() else None


def sample_posterior(fit: Fit, settings: SeedDispersalSettings, seed: int | None, progress: Progress) -> Draws:
    """Draw from likelihood × prior, starting from the highest points within the prior's box."""
    model, free = fit.model, fit.model.free
    if not len(free):
        raise AnalysisError("Every parameter is fixed, so there is no posterior to sample.", code="settings-conflict")
    coordinates, names, box = _box(fit, settings.prior)
    target = _Target(coordinates, box)
    _, weights = importance_sample(
        target.log_density,
        target.sampled_box(),
        *target.proposal(*_modes(fit, coordinates, box, progress)),
        draws=settings.draws,
        generator=np.random.default_rng(seed),
        progress=progress,
    )
    x, weights = target.evaluated[weights > 0], weights[weights > 0]
    place = (coordinates.from_model(x)[:, free] - box[free, 0]) / np.ptp(box[free], axis=1)
    near = np.column_stack([weights @ (place < 0.05), weights @ (place > 0.95)]) > 0.025
    near[free == DRIFT, 0] &= box[DRIFT, 0] > 0
    near[free == DIRECTION] &= np.ptp(box[DIRECTION]) < 6.28
    prior = {names[slot]: [float(f"{end:.10g}") for end in to_natural(names[slot], box[slot])] for slot in free}
    return Draws(model, x, weights, prior, [names[slot] for slot in free[near.any(axis=1)]])


class _Target:
    """Likelihood × prior, as the sampler sees it.

    The counts fix the traps' total catch however loosely they fix fecundity, which makes the ridge thin and curved.
    So unless its prior is narrow, ln(expected catch) is sampled in its place: a shift, whose Jacobian is one.
    """

    def __init__(self, coordinates: SearchSpace, box: Floats) -> None:
        self._coordinates, self._model, self._box = coordinates, coordinates.model, box
        self._by_catch = np.ptp(box[FECUNDITY]) > 3
        self.evaluated: Floats = np.empty((0, SLOTS))
        """The model's parameters at the points last given to `log_density`."""

    def sampled_box(self) -> Floats:
        """The box that the sampler's points lie in."""
        box = self._box[self._model.free]
        if self._by_catch:
            box[FECUNDITY] = -100, 100
        return box

    def proposal(self, centres: Floats, roots: Floats) -> tuple[Floats, Floats]:
        """Centres and roots of covariances, moved from the prior's coordinates to the sampler's."""
        if self._by_catch:
            for centre, root in zip(centres, roots, strict=True):
                nearby = self._to_model(np.vstack([centre, centre + 1e-6 * root.T]))
                catch = np.log([self._model.expected(x).sum() for x in nearby])
                centre[FECUNDITY], root[FECUNDITY] = catch[0], (catch[1:] - catch[0]) / 1e-6
        return centres, roots

    def log_density(self, points: Floats, progress: Progress) -> Floats:
        """The log-likelihood at each point, or −∞ outside the prior."""
        model, (lower, upper) = self._model, self._box[FECUNDITY]
        least, most = np.log(model.kernel.shape_bounds)
        self.evaluated, values = self._to_model(points), np.full(len(points), -np.inf)
        for at, x in enumerate(self.evaluated):
            progress(at / len(points), _MESSAGE)
            if least - 1e-9 <= x[SHAPE] <= most + 1e-9:
                mean = model.expected(x)
                shift = x[FECUNDITY] - math.log(mean.sum()) if self._by_catch else 0.0
                x[FECUNDITY] += shift
                if lower <= x[FECUNDITY] <= upper:
                    values[at] = model.counts(x).log_likelihood(model.study.count, mean * math.exp(shift))
        return values

    def _to_model(self, points: Floats) -> Floats:
        y = np.tile(self._box[:, 0], (len(points), 1))
        y[:, self._model.free] = points
        return self._coordinates.to_model(y)


def _box(fit: Fit, prior: Prior) -> tuple[SearchSpace, dict[int, str], Floats]:
    """The coordinates in which the prior is uniform, their names, and its rows of lower and upper."""
    model, ranges = fit.model, given(prior)
    names = dict(model.names)
    if LOCATION in model.held or names[LOCATION] in ranges:
        coordinates = SearchSpace(model, "location")
    else:
        anchor: Distance = next((name for name in DISTANCES if name in ranges), "median_distance")
        coordinates = SearchSpace(model, anchor, with_mode={"mean_distance", "modal_distance"} <= ranges.keys())
        names |= {LOCATION: anchor} | ({SHAPE: "modal_distance"} if coordinates.with_mode else {})
    box = coordinates.bounds()
    ranges.setdefault("median_distance", [model.study.reach / 1000, model.study.reach * 10])
    ranges.setdefault("direction", np.degrees(fit.x[DIRECTION]) + np.array([-180, 180]))
    ranges.setdefault("theta", [0.01, 1000])
    finite = box[SHAPE, 0]
    for slot in model.free:
        if names[slot] in ranges:
            box[slot] = to_working(names[slot], np.array(ranges[names[slot]]))
    if coordinates.anchor == "mean_distance" and model.kernel.finite_mean_above:
        box[SHAPE, 0] = max(box[SHAPE, 0], finite)
        if math.exp(box[SHAPE, 1]) <= model.kernel.finite_mean_above + 1e-4:
            raise AnalysisError(
                "At these shapes the 2Dt kernel's mean is infinite. State the prior by its median.",
                code="setting-unsuited",
            )
    return coordinates, names, box


def _modes(fit: Fit, coordinates: SearchSpace, box: Floats, progress: Progress) -> tuple[Floats, Floats]:
    """The maxima within the box that matter, and the roots of their covariances, no wider than the box."""
    free = fit.model.free
    known = SearchSpace(fit.model).to_model(np.array([maximum.parameters for maximum in fit.maxima[:3]]))
    starts = np.vstack([coordinates.from_model(known), box.mean(axis=1)])
    starts[:, DIRECTION] -= np.round((starts[:, DIRECTION] - box[DIRECTION].mean()) / math.tau) * math.tau
    tick = partial(progress, 0, _MESSAGE)
    maxima = [maximise(coordinates.score, start, box, tick, tolerance=1e-3) for start in starts]
    highest = max(maximum.log_likelihood for maximum in maxima)
    centres = np.array([maximum.parameters for maximum in maxima if maximum.log_likelihood > highest - 8])
    roots = []
    for _, gradient, information in map(coordinates.score, centres):
        floor = 12 / np.ptp(box[free], axis=1) ** 2 + gradient[free] ** 2  # Against a side it falls exponentially.
        roots.append(whitening(information[np.ix_(free, free)], floor))
    return centres[:, free], np.array(roots)
