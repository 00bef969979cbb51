"""The steps by which the parameters and the log means of a model with a field are moved."""

import numpy as np

from transecta.arrays import Floats
from transecta.gam.field.expected import Expected

_LEAST_INFORMATION = 0.1
"""A parameter with less is one that the data say next to nothing about, and that changes next to nothing."""


class ParameterSearch:
    """Newton steps within bounds. A parameter's steps grow while they keep their direction and shrink if they swing."""

    def __init__(self, parameters: Floats, bounds: Floats) -> None:
        self.parameters, self.bounds = np.clip(parameters, *bounds.T), bounds
        self._gain, self._last = np.ones_like(parameters), np.zeros_like(parameters)

    def newton(self, gradient: Floats, information: Floats) -> Floats:
        """The step towards the minimum. It is damped far from there, and leaves a parameter on its bound."""
        low, high = self.parameters <= self.bounds[:, 0], self.parameters >= self.bounds[:, 1]
        moving = ~((low & (gradient >= 0)) | (high & (gradient <= 0)))
        damped = information + np.diag(np.abs(gradient) / 2)
        while True:
            root = _inverse_root(damped * np.outer(moving, moving))
            step = -root @ (root.T @ (gradient * moving)) * moving
            if not (blocked := (low & (step < 0)) | (high & (step > 0))).any():
                return step
            moving &= ~blocked

    def move(self, step: Floats) -> None:
        """Take a step."""
        ratio = np.divide(step, self._last, out=np.zeros(len(step)), where=np.abs(self._last) > 1e-9)
        self._gain = np.clip(self._gain * np.where(ratio > 0.5, 1.3, np.where(ratio < -0.3, 0.6, 1.0)), 0.01, 3)
        self._last = step
        self.parameters = np.clip(self.parameters + np.clip(step * self._gain, -1.5, 1.5), *self.bounds.T)

    def error_root(self, information: Floats) -> Floats:
        """Columns R for which R·R' is the parameters' covariance. One that is on a bound counts as known."""
        inside = (self.parameters > self.bounds[:, 0]) & (self.parameters < self.bounds[:, 1])
        return _inverse_root(information * np.outer(inside, inside), _LEAST_INFORMATION)


class MomentSteps:
    """Steps of the log means and their variances. They are shortened while they swing, as large variances make them."""

    def __init__(self) -> None:
        self._share = 1.0
        self._last: Floats | None = None

    def move(self, before: Expected, after: Expected) -> tuple[Floats, Floats]:
        """The means and variances for the next round."""
        change = log_count_change(before, after)
        scaled = change * np.sqrt(np.maximum(before.weight, after.weight))
        if self._last is not None:
            swings = scaled @ self._last < -0.4 * (self._last @ self._last)
            self._share = max(0.6 * self._share, 0.02) if swings else min(1.15 * self._share, 1.0)
        self._last = scaled
        # A rise of log μ is taken as a rise of μ in proportion, as the Newton step assumed, lest it overshoot.
        rise = np.where(change > 1, 1 + np.log(np.maximum(change, 1)), change)
        growth = self._share * (after.variance - before.variance)
        return before.mean + self._share * rise - growth / 2, before.variance + growth


def log_count_change(before: Expected, after: Expected) -> Floats:
    """How much the logarithm of each expected count rose."""
    return after.mean - before.mean + (after.variance - before.variance) / 2


def _inverse_root(matrix: Floats, least: float = 1e-9) -> Floats:
    sizes, directions = np.linalg.eigh(matrix)
    kept = np.abs(sizes) > least
    return directions[:, kept] / np.sqrt(np.abs(sizes[kept]))
