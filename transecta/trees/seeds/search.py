"""The coordinates in which the likelihood is maximised, with a chosen distance for the kernel's location."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from transecta.arrays import Floats
from transecta.trees.seeds.kernels import Distance
from transecta.trees.seeds.model import DIRECTION, DRIFT, LOCATION, SHAPE, SLOTS, SeedModel, to_working
from transecta.trees.seeds.settings import ALLOWED

MEDIAN_BOUNDS = (0.01, 1e6)
"""The median distances, in metres and without drift, among which the maximum is sought."""
_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """Vectors y that differ from the model's x in holding the logarithm of a distance in the location's place.

    By default it is the median without drift, along which the likelihood's ridge is nearly straight for every kernel.
    A location that is held stays as it is.
    """

    model: SeedModel
    anchor: Distance | Literal["location"] | None = None
    with_mode: bool = False
    """For a lognormal kernel anchored on its mean: the mode's logarithm takes the shape's place."""

    def to_model(self, y: Floats) -> Floats:
        """x for one vector, or for each row."""
        x = y.copy()
        if self.with_mode:  # ln(mean) − ln(mode) = 2.5σ², besides the drift's part.
            drifted = self.model.kernel.log_distance("mean_distance", 0.0, y[..., DRIFT])
            x[..., SHAPE] = np.log(np.maximum((y[..., LOCATION] - drifted - y[..., SHAPE]) / 2.5, 1e-4)) / 2
        x[..., LOCATION] -= self._offset(x)
        return x

    def from_model(self, x: Floats) -> Floats:
        """The inverse of `to_model`."""
        y = x.copy()
        y[..., LOCATION] += self._offset(x)
        if self.with_mode:
            y[..., SHAPE] = x[..., LOCATION] + self.model.kernel.log_mode(np.exp(x[..., SHAPE]))
        return y

    def score(self, y: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and the information, by y."""
        x = self.to_model(y + np.vstack([np.zeros(SLOTS), _STEP * np.eye(SLOTS)]))
        chain = (x[1:] - x[0]) / _STEP
        value, gradient, information = self.model.score(x[0])
        return value, chain @ gradient, chain @ information @ chain.T

    def bounds(self) -> Floats:
        """Rows of lower and upper: as far as the search goes."""
        model = self.model
        bounds = np.zeros((SLOTS, 2))
        for slot, name in model.names.items():
            bounds[slot] = to_working(name, np.array(model.kernel.shape_bounds if slot == SHAPE else ALLOWED[name]))
        bounds[LOCATION] = np.log((1e-30, 1e12) if self.anchor else MEDIAN_BOUNDS)
        bounds[DIRECTION] = -4 * math.pi, 6 * math.pi
        if self.anchor == "mean_distance" and model.kernel.finite_mean_above:
            bounds[SHAPE, 0] = math.log(model.kernel.finite_mean_above + 1e-4)
        for slot, value in model.held.items():
            bounds[slot] = value
        return bounds

    def _offset(self, x: Floats) -> Floats | float:
        if self.anchor == "location" or LOCATION in self.model.held:
            return 0.0
        kernel, shape = self.model.kernel, np.exp(x[..., SHAPE])
        return kernel.log_distance(self.anchor, shape, x[..., DRIFT]) if self.anchor else kernel.log_median(shape)
