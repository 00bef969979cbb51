"""Seed rain and its likelihood: a trap of area a expects μ = a·m·Σⱼ wⱼ·(dbhⱼ / mean dbh)^β·p(rⱼ) seeds.

Parameters travel as one vector of eight, whatever the model; those that it lacks are held at values without effect.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import digamma, i0, i1

from transecta.arrays import Floats, Ints
from transecta.errors import InputError
from transecta.families import Family
from transecta.trees.seeds.data import Paths, SeedData
from transecta.trees.seeds.kernels import KERNELS, Kernel
from transecta.trees.seeds.settings import CountFamily, SeedDispersalSettings, given

FECUNDITY, SIZE, LOCATION, SHAPE, DRIFT, DIRECTION, INTERACTION, THETA = range(8)
SLOTS = 8
_LINEAR = ("size_exponent", "mu", "drift", "interaction")


def to_working(name: str, value: Floats | float) -> Floats:
    """A quantity as the vector holds it: angles in radians, and positive numbers as logarithms."""
    return np.asarray(value, float) if name in _LINEAR else np.radians(value) if name == "direction" else np.log(value)


def to_natural(name: str, value: Floats | float) -> Floats:
    """The inverse of `to_working`."""
    return np.asarray(value, float) if name in _LINEAR else np.degrees(value) if name == "direction" else np.exp(value)


def is_logarithmic(name: str) -> bool:
    """Whether the vector holds the quantity's logarithm."""
    return name not in (*_LINEAR, "direction")


@dataclass(frozen=True, eq=False)
class SeedModel:
    """One kernel and one family on a study."""

    study: SeedData
    kernel: Kernel
    family: CountFamily
    names: Mapping[int, str]
    """The parameters that the model has, by their place in the vector."""
    held: Mapping[int, float]
    """The places that are not estimated, and their values."""

    @cached_property
    def free(self) -> Ints:
        """The places that are estimated."""
        return np.array([slot for slot in range(SLOTS) if slot not in self.held], int)

    def log_rain(self, x: Floats, paths: Iterable[Paths]) -> Floats:
        """The logarithm of the seeds per m² at the paths' ends."""
        return np.concatenate([self._shares(x, self._stretched(x, part))[0] for part in paths]) + _log_level(x)

    def log_rain_slopes(self, x: Floats, paths: Iterable[Paths]) -> tuple[Floats, Floats]:
        """The same, and its derivatives by each parameter (column)."""
        rain, slopes = zip(*(self._slopes(x, part) for part in paths), strict=True)
        return np.concatenate(rain) + _log_level(x), np.vstack(slopes)

    def expected(self, x: Floats) -> Floats:
        """The mean count of each trap."""
        return self._counts(self.log_rain(x, self.study.paths))

    def counts(self, x: Floats) -> Family:
        """The distribution of a count."""
        return Family(self.family, math.inf if self.family == "poisson" else math.exp(x[THETA]))

    def log_likelihood(self, x: Floats) -> float:
        """With the factorials."""
        return self.counts(x).log_likelihood(self.study.count, self.expected(x))

    def score(self, x: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and the expected information."""
        log_rain, slopes = self.log_rain_slopes(x, self.study.paths)
        count, mean, family = self.study.count, self._counts(log_rain), self.counts(x)
        damping = 1 + mean / family.theta
        gradient, information = (count - mean) / damping @ slopes, (slopes.T * (mean / damping)) @ slopes
        if THETA not in self.held:
            theta = family.theta
            scores = digamma(count + theta) - digamma(theta) - np.log1p(mean / theta) + (mean - count) / (mean + theta)
            gradient[THETA], information[THETA, THETA] = theta * scores.sum(), theta**2 * scores @ scores
        return family.log_likelihood(count, mean), gradient, information

    def _counts(self, log_rain: Floats) -> Floats:
        return self.study.area * np.exp(np.clip(log_rain, -600, 200))

    def _stretched(self, x: Floats, paths: Paths) -> Floats:
        """The kernel's z along each path."""
        z = paths.log_distance - x[LOCATION]
        if x[DRIFT]:
            z -= paths.east * (x[DRIFT] * math.sin(x[DIRECTION])) + paths.north * (x[DRIFT] * math.cos(x[DIRECTION]))
        return z

    def _shares(self, x: Floats, z: Floats) -> tuple[Floats, Floats, Floats | None]:
        """The logarithm of each row's sum over trees, the terms up to a factor, and the logarithms of their ranks."""
        terms = self.kernel.log_density(z, math.exp(x[SHAPE]))
        terms += x[SIZE] * self.study.log_size
        top = terms.max(axis=1)
        terms -= top[:, None]
        log_ranks = None
        if x[INTERACTION] or INTERACTION not in self.held:
            log_ranks = np.empty_like(terms)
            np.put_along_axis(log_ranks, np.argsort(terms, axis=1), np.log(np.arange(terms.shape[1], 0, -1)), axis=1)
            terms -= x[INTERACTION] * log_ranks
        np.exp(np.maximum(terms, -200, out=terms), out=terms)
        return np.log(terms.sum(axis=1)) + top, terms, log_ranks

    def _slopes(self, x: Floats, paths: Paths) -> tuple[Floats, Floats]:
        z = self._stretched(x, paths)
        log_sum, terms, log_ranks = self._shares(x, z)
        by_z, by_shape = self.kernel.slopes(z, math.exp(x[SHAPE]))
        slopes = np.zeros((len(z), SLOTS))
        slopes[:, FECUNDITY], slopes[:, SIZE] = terms.sum(axis=1), terms @ self.study.log_size
        slopes[:, LOCATION], slopes[:, SHAPE] = -np.vecdot(terms, by_z), np.vecdot(terms, by_shape)
        if x[DRIFT] or DRIFT not in self.held:
            by_z *= terms
            east, north = np.vecdot(by_z, paths.east), np.vecdot(by_z, paths.north)
            sine, cosine = math.sin(x[DIRECTION]), math.cos(x[DIRECTION])
            slopes[:, DRIFT] = -east * sine - north * cosine
            slopes[:, DIRECTION] = x[DRIFT] * (north * sine - east * cosine)
        if log_ranks is not None:
            slopes[:, INTERACTION] = -np.vecdot(terms, log_ranks)
        slopes /= slopes[:, [FECUNDITY]]
        slopes[:, LOCATION] -= 2
        slopes[:, DRIFT] -= 2 * i1(2 * x[DRIFT]) / i0(2 * x[DRIFT])
        return log_sum, slopes


def _log_level(x: Floats) -> float:
    return x[FECUNDITY] - 2 * x[LOCATION] - math.log(i0(2 * x[DRIFT]))


def candidate_models(study: SeedData, settings: SeedDispersalSettings) -> list[SeedModel]:
    """Each kernel with each family, refused if the study cannot tell their parameters."""
    fixed = given(settings.fixed)
    idle = {"size_exponent": not np.ptp(study.log_size), "interaction": len(study.trees) == 1}
    for name in filter(idle.get, idle):
        if getattr(settings.prior, name):
            raise InputError(
                f"With these trees, {name} has no effect and is held at 0.",
                field=f"prior.{name}",
                code="setting-unsuited",
            )
        fixed.setdefault(name, 0.0)
    models = [
        _model(study, KERNELS[kernel], family, settings, fixed)
        for kernel in settings.kernels
        for family in settings.families
    ]
    if (most := max(len(model.free) for model in models)) >= len(study.count):
        raise InputError(
            f"{len(study.count)} traps with counts are too few to estimate {most} parameters.",
            "Use a simpler model, or hold some parameters with `fixed`.",
            field="traps",
            code="too-few-data",
        )
    return models


def _model(
    study: SeedData, kernel: Kernel, family: CountFamily, settings: SeedDispersalSettings, fixed: Mapping[str, float]
) -> SeedModel:
    names = {FECUNDITY: "fecundity", SIZE: "size_exponent", LOCATION: kernel.location_name, SHAPE: kernel.shape_name}
    if settings.direction:
        names |= {DRIFT: "drift", DIRECTION: "direction"}
    if settings.interaction:
        names[INTERACTION] = "interaction"
    if family == "negative-binomial":
        names[THETA] = "theta"
    held = {slot: 0.0 for slot in range(SLOTS) if slot not in names}
    held |= {slot: float(to_working(name, fixed[name])) for slot, name in names.items() if name in fixed}
    return SeedModel(study, kernel, family, names, held)
