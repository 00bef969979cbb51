"""The share of time that animals are active, from the times at which they set off cameras (Rowcliffe et al. 2014)."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import ive

from transecta.arrays import Floats, Labels
from transecta.auxiliary import Cameras
from transecta.estimates import Estimate
from transecta.resampling import redrawn_weights

MINUTES = 1440
_FEWEST_CAMERAS = 10
"""With fewer, resampling whole cameras would understate the error, so single times are resampled."""


@dataclass(frozen=True, kw_only=True)
class Activity:
    """How much of the time animals can be seen by a camera."""

    species: str | None
    """The species, where the times tell them apart."""
    n: int
    """The times of triggering that were used."""
    level: Estimate
    """The share of the whole day that an animal is active, if all are active at the daily peak."""
    availability: Estimate
    """The share of the surveyed hours that an animal is active. Density is divided by this."""


@dataclass(frozen=True, eq=False)
class ActivityPattern:
    """A von Mises kernel density of one species' times of triggering, taken to the minute."""

    cameras: Cameras
    species: str | None
    hour: Floats
    camera: Labels | None

    @cached_property
    def counts(self) -> Floats:
        """The triggers in each minute of the day."""
        return self._counts(np.ones(len(self.hour)))

    @property
    def resamples_cameras(self) -> bool:
        """Whether a resample draws whole cameras rather than single times."""
        return self.camera is not None and len(set(self.camera)) >= _FEWEST_CAMERAS

    @cached_property
    def estimate(self) -> float:
        """The availability."""
        return float(self.availability(self.counts[None])[0])

    @cached_property
    def se(self) -> float:
        """Its standard error, from `resampled`."""
        return float(self.availability(self.resampled).std(ddof=1))

    @cached_property
    def resampled(self) -> Floats:
        """The counts of 400 resamples. Their seed is fixed, so that the same times always give the same error."""
        random = np.random.default_rng(0)
        return np.array([self._redrawn_counts(random) for _ in range(400)])

    def redrawn(self, random: np.random.Generator) -> float:
        """The availability in one resample."""
        return float(self.availability(self._redrawn_counts(random)[None])[0])

    def availability(self, counts: Floats) -> Floats:
        """For each row of counts: the active hours that fall within the surveyed hours, as a share of those."""
        inside = counts[:, self.cameras.covers(np.arange(MINUTES) / 60)].sum(axis=1) / counts.sum(axis=1)
        return np.asarray(np.clip(activity_level(counts) * inside * 24 / self.cameras.hours_per_day, 1e-6, 1.0))

    def summary(self, level: float) -> Activity:
        """The estimates with log-normal intervals, which end at 1."""
        whole_day = float(activity_level(self.counts[None])[0]), float(activity_level(self.resampled).std(ddof=1))
        shares = (Estimate.lognormal(value, se**2, level) for value, se in (whole_day, (self.estimate, self.se)))
        active, available = (Estimate.between(s.estimate, s.se, s.lower, min(s.upper or 1.0, 1.0)) for s in shares)
        return Activity(species=self.species, n=len(self.hour), level=active, availability=available)

    @cached_property
    def _units(self) -> np.ndarray:
        by_camera = self.camera is not None and self.resamples_cameras
        return (
            np.unique(np.asarray(self.camera, str), return_inverse=True)[1] if by_camera else np.arange(len(self.hour))
        )

    def _redrawn_counts(self, random: np.random.Generator) -> Floats:
        return self._counts(redrawn_weights(self._units, random))

    def _counts(self, weights: Floats) -> Floats:
        return np.bincount(np.round(self.hour * 60).astype(int) % MINUTES, weights, MINUTES).astype(float)


def activity_level(counts: Floats) -> Floats:
    """For each row of counts by minute: the density's mean over its peak, 1/(2π·max f)."""
    return np.asarray(1 / relative_density(counts).max(axis=1))


def relative_density(counts: Floats) -> Floats:
    """For each row of counts by minute, the kernel density times 2π. Its concentration is that of Taylor (2008)."""
    n = counts.sum(axis=1)
    moments = np.fft.rfft(counts) / n[:, None]
    log_kappa, ratios = _mean_resultant_lengths()
    kappa = np.exp(np.max([np.interp(np.abs(moments[:, k]), ratios[k - 1], log_kappa) for k in (1, 2, 3)], axis=0))
    concentration = (3 * n * kappa**2 * ive(2, 2 * kappa) / (4 * np.sqrt(np.pi) * ive(0, kappa) ** 2)) ** 0.4
    kernel = np.exp(concentration[:, None] * (np.cos(2 * np.pi * np.arange(MINUTES) / MINUTES) - 1))
    return np.fft.irfft(moments * np.fft.rfft(kernel / kernel.mean(axis=1, keepdims=True)), MINUTES)


@cache
def _mean_resultant_lengths() -> tuple[Floats, Floats]:
    """A table of log κ, and of Iₖ(κ)/I₀(κ) for k = 1, 2 and 3."""
    kappa = np.geomspace(1e-4, 500, 4000)
    return np.log(kappa), ive(np.arange(1, 4)[:, None], kappa) / ive(0, kappa)
