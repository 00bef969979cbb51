"""Detection functions that are known rather than fitted: the truth of a simulation."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Interval
from numpy.typing import ArrayLike

from transecta.arrays import Floats
from transecta.detection import likelihood
from transecta.detection.batch import KEYS
from transecta.detection.distances import Window
from transecta.detection.settings import SHAPED_KEYS, Key
from transecta.errors import InputError
from transecta.units import Length


@dataclass(frozen=True, kw_only=True)
class TrueDetection:
    """The chance g(x) of detecting an animal at distance x."""

    key: Key = "half-normal"
    """Half-normal, exp(−x²/2σ²); hazard-rate, 1 − exp(−(x/σ)^−b); uniform, which misses nothing; gamma,
    (x/σ·exp(1 − x/σ))^b; or negative-exponential, exp(−x/σ)."""
    scale: Length | None = None
    """σ for a single animal, in metres."""
    shape: Annotated[float, Interval(ge=0.5, le=50)] | None = None
    """b, for the hazard rate and the gamma."""
    truncation: Length
    """Nothing is recorded beyond this distance, in metres."""
    size_coefficient: Annotated[float, Interval(ge=-10, le=10)] = 0.0
    """For herds: what each further animal in a group adds to log σ."""

    def __post_init__(self) -> None:
        if (self.scale is None) != (self.key == "uniform") or (self.size_coefficient and self.scale is None):
            needs = "takes no `scale` or `size_coefficient`" if self.key == "uniform" else "needs a `scale`"
            raise InputError(f"The {self.key} key {needs}.", code="settings-conflict")
        if (self.shape is None) == (self.key in SHAPED_KEYS):
            raise InputError(
                f"The {self.key} key {'needs a' if self.shape is None else 'takes no'} `shape`.",
                code="settings-conflict",
            )
        if self.scale is not None and self.scale < 1e-3 * self.truncation:
            raise InputError(
                "`scale` is less than a thousandth of `truncation`.",
                "Give both in the same unit.",
                code="setting-invalid",
            )

    def probability(self, distance: Floats, size: Floats | None = None, stretch: Floats | float = 1.0) -> Floats:
        """g at each distance, for groups of these sizes whose σ is times `stretch`; 0 beyond the truncation."""
        scale = self._scale(size) * stretch
        return known_curve(self.key, distance, scale, self.shape or 1.0) * (distance <= self.truncation)

    def effective(self, window: Window, size: Floats | None = None) -> Floats:
        """∫g dx for lines, or ∫2πx·g dx for points, over `window`: one value, or one for each size."""
        scale = np.broadcast_to(self._scale(size), 1 if size is None else len(size))
        return known_probability(self.key, window, scale, self.shape or 1.0) * window.covered[0]

    def _scale(self, size: Floats | None) -> Floats | float:
        scale = self.scale or self.truncation
        if size is None or not self.size_coefficient:
            return scale
        return scale * np.exp(np.clip(self.size_coefficient * (size - 1), -20, 20))


def known_curve(key: Key, distance: ArrayLike, scale: ArrayLike = 1.0, shape: float = 1.0) -> Floats:
    """g of a plain key. Distances and scales are broadcast together."""
    ratio = np.asarray(np.divide(distance, scale), float)
    form, thetas = _known(key, np.ones(1), shape)
    first = np.zeros(ratio.size, np.int64)
    return likelihood.curves(form, thetas, first, first, ratio.ravel())[0].reshape(ratio.shape)


def known_probability(key: Key, window: Window, scale: ArrayLike = 1.0, shape: float = 1.0) -> Floats:
    """The mean of that curve over the window's ground, for each scale."""
    scales, position = np.unique(scale, return_inverse=True)
    form, thetas = _known(key, scales / window.truncation, shape)
    lower, first = np.full(len(scales), window.measure.edges[0]), np.zeros(len(scales), np.int64)
    values, _ = likelihood.integrals(
        form, window.measure, thetas, first, np.arange(len(scales)), lower, np.ones(len(scales))
    )
    return np.asarray(values[position] * window.unit / window.covered[0])


def _known(key: Key, scales: Floats, shape: float) -> tuple[likelihood.Form, Floats]:
    """A model whose one covariate is log σ itself."""
    design = np.log(scales).reshape(-1, 1)[:, : int(key != "uniform")].copy()
    theta = [1.0, np.log(shape)][: (key != "uniform") + (key in SHAPED_KEYS)]
    return likelihood.Form(KEYS[key], 0, np.zeros(0, np.int64), design), np.array([theta], float)
