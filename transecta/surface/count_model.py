"""The fitted count model, independent or spatial, with the errors that detection and multipliers add to it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from transecta.arrays import Floats
from transecta.formula import Design
from transecta.gam import GlmFit
from transecta.gam.glm import inverse_root
from transecta.surface.correlation import SpatialFit
from transecta.surface.counts import SharedError
from transecta.surface.propagation import propagated_slope


@dataclass(frozen=True, eq=False)
class CountModel:
    """log density = x'β, in the survey's unit of area."""

    design: Design
    independent: GlmFit
    spatial: SpatialFit | None
    errors: tuple[SharedError, ...]

    @property
    def trend(self) -> GlmFit:
        """The coefficients and the segments' means."""
        return self.spatial.trend if self.spatial else self.independent

    @property
    def is_propagated(self) -> bool:
        """Whether the error of detection is a block of the fit, after the design's columns."""
        return len(self.independent.coefficients) > self.design.width

    @property
    def test_covariance(self) -> Floats:
        """The covariance that tests of coefficients use. It includes the error of detection if that was propagated."""
        return self.independent.covariance if self.is_propagated else self.covariance

    @property
    def df(self) -> float:
        """The degrees of freedom of `covariance`; infinite where no dispersion was estimated."""
        return max(self.trend.df, 1) if self.spatial or self.trend.family.has_dispersion else math.inf

    @cached_property
    def interval_df(self) -> float:
        """The degrees of freedom of a total's variance: 2·(n − p)/(kurtosis − 1) of the whitened residuals.

        That is n − p for normal residuals, and fewer where a few large counts decide the dispersion.
        """
        squares = np.square(self.spatial.whiten(self.trend.residuals) if self.spatial else self.trend.residuals)
        if math.isinf(self.df) or not squares.any():
            return self.df
        kurtosis = np.sum(~self.trend.vanished) * np.sum(np.square(squares / squares.sum()))
        return max(1.0, float(2 * self.df / (max(kurtosis, 3) - 1)))

    @cached_property
    def covariance(self) -> Floats:
        """The covariance of the coefficients, for a known detection function."""
        if not self.spatial:
            known, width = self.independent.covariance, self.design.width
            by_detection = known[:width, width:] @ np.linalg.solve(known[width:, width:], known[width:, :width])
            return known[:width, :width] - by_detection
        columns = self._weigh(self.trend.data.matrix)
        root = inverse_root(columns)
        if self.spatial.method == "two-stage":  # The sandwich of Liang and Zeger (1986).
            basis = columns @ root
            return root @ (basis.T @ self.spatial.correlate(basis)) @ root.T
        return root @ root.T

    @cached_property
    def slopes(self) -> list[Floats]:
        """For each of `errors`, ∂β/∂θ: how a refit would move the coefficients.

        With one effective strip width for all segments only the intercept moves, and the squared CVs simply add.
        """
        trend = self.trend
        changes = [error.response_gradient / trend.mean[:, None] - error.offset_gradient for error in self.errors]
        if not self.spatial:
            width = self.design.width
            return [
                propagated_slope(trend.covariance, width, error)
                if self.is_propagated and error.source == "detection"
                else trend.shift(change)[:width]
                for error, change in zip(self.errors, changes, strict=True)
            ]
        columns = self._weigh(trend.data.matrix)
        root = inverse_root(columns)
        return [root @ (root.T @ (columns.T @ self._weigh(change))) for change in changes]

    @cached_property
    def shared_covariance(self) -> Floats:
        """What all of `errors` add to `covariance`."""
        parts = (slope @ error.covariance @ slope.T for slope, error in zip(self.slopes, self.errors, strict=True))
        return sum(parts, np.zeros(self.covariance.shape))

    @property
    def mean_area(self) -> float:
        """The mean of the segments' offsets, as an area: the support on which the correlation was measured."""
        return float(np.exp(self.trend.data.offset).mean())

    def density(self, matrix: Floats) -> Floats:
        """The trend for rows of the design."""
        logs = matrix @ self.trend.coefficients[: self.design.width] + self.trend.mean_of_levels(matrix)
        return np.exp(np.clip(logs, -100, 100))

    def _weigh(self, columns: Floats) -> Floats:
        """Take columns from the scale of log μ to that on which β was found by least squares."""
        weighted = columns * self.trend.root_weights[:, None]
        generalised = self.spatial is not None and self.spatial.method != "two-stage"
        return self.spatial.whiten(weighted) if self.spatial and generalised and weighted.size else weighted
