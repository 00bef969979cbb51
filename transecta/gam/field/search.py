"""The steps by which the parameters of a model with a field are moved."""

import numpy as np

from transecta.arrays import Floats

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
        self._gain = np.clip(self._gain * np.where(ratio > 0.5, 1.3, np.where(ratio < -0.3, 0.6, 1.0)), 0.1, 3)
        self._last = step
        self.parameters = np.clip(self.parameters + np.clip(step * self._gain, -1.5, 1.5), *self.bounds.T)

    def error_root(self, information: Floats) -> Floats:
        """Columns R for which R·R' is the parameters' covariance. One that is on a bound counts as known."""
        inside = (self.parameters > self.bounds[:, 0]) & (self.parameters < self.bounds[:, 1])
        return _inverse_root(information * np.outer(inside, inside), _LEAST_INFORMATION)


def _inverse_root(matrix: Floats, least: float = 1e-9) -> Floats:
    sizes, directions = np.linalg.eigh(matrix)
    kept = np.abs(sizes) > least
    return directions[:, kept] / np.sqrt(np.abs(sizes[kept]))
