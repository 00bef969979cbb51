"""Densities of cells, and sums of cells with the covariances between them.

Kriging is done for a segment of mean area ā at each cell's centre, and the result is divided by ā, so that the map
does not depend on the cell size. With μ₀ = ā·exp(x₀'β):

    ŷ₀ = μ₀ + Σ₀ᵧΣ⁻¹(y − μ)
    MSPE = Σ₀₀ − Σ₀ᵧΣ⁻¹Σᵧ₀ + G·cov(β)·G',  G = D₀ − Σ₀ᵧΣ⁻¹D,  D = diag(μ)·X
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtr

from transecta.arrays import Floats, Ints
from transecta.errors import AnalysisError
from transecta.progress import Progress, silent, within
from transecta.surface.count_model import CountModel
from transecta.surface.interface import Prediction, SumError

_ENTRIES_AT_ONCE = 8_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class KrigedSurface(Prediction):
    """Its `density` is cut at zero and rescaled to the same total, and its `se` leaves out the nugget."""

    density_linear: Floats
    """ŷ₀/ā, which can be negative."""
    mspe: Floats
    """The mean squared error of `density_linear` as a forecast for one more segment. It includes the nugget."""

    @property
    def uncut(self) -> Floats:
        """`density_linear`."""
        return self.density_linear

    @property
    def columns(self) -> dict[str, Floats]:
        """The densities before the cut, and their errors as forecasts."""
        return {"density_linear": self.density_linear, "mspe": self.mspe}

    def averaged(self, shares: sparse.csr_array) -> Self:
        """The roots of `mspe` are averaged, as the standard errors are."""
        return replace(super().averaged(shares), mspe=np.square(shares @ np.sqrt(self.mspe)))

    def chance_above(self, threshold: float) -> Floats:
        """A kriged residual is normal."""
        return np.asarray(ndtr((self.density_linear - threshold) / np.maximum(self.se, 1e-300)))


def predict(
    model: CountModel, variables: pd.DataFrame, centres: Floats, areas: sparse.csr_array, progress: Progress = silent
) -> tuple[Prediction, KrigedSurface | None]:
    """The trend and, for a spatial model, the kriged surface.

    `areas` has a row for each sum, holding the area of each cell that belongs to it; the first is the total.
    """
    by_cell, width = sparse.csc_array(areas), model.design.width
    trend, kriged = (_RunningTotals(model, *areas.shape) for _ in range(2))
    spread, own = np.zeros(len(centres)), np.full(len(centres), np.nan)
    step, share = max(1000, _ENTRIES_AT_ONCE // (width + 1)), 0.7 if model.spatial else 1.0
    for start in range(0, len(centres), step):
        report = within(progress, share * start / len(centres), share * min(1, (start + step) / len(centres)))
        report(0, "Predicting the grid")
        matrix = model.design.matrix(variables.iloc[start : start + step])
        usable = ~np.isnan(matrix[:, 0])
        cells, matrix = start + np.flatnonzero(usable), matrix[usable]
        if not len(cells):
            continue
        weights, density = by_cell[:, cells], model.density(matrix)
        gradient = density[:, None] * matrix
        trend.add(cells, weights, matrix, density, gradient)
        if model.spatial:
            fit, area = model.trend, model.mean_area
            columns = np.column_stack([fit.residuals, fit.data.matrix * fit.root_weights[:, None]])
            borrowed, variance = model.spatial.krige(centres[cells], columns, report)
            spread[cells] = np.sqrt(fit.family.variance(area * density)) / area
            own[cells] = spread[cells] ** 2 * variance
            borrowed *= spread[cells, None] * (area * density.max() > 1e-6)  # Not at a time when nothing was seen.
            kriged.add(cells, weights, matrix, density + borrowed[:, 0], gradient - borrowed[:, 1:])
    if np.isnan(trend.density).all():
        raise nothing_predicted()
    if not model.spatial:
        return trend.surface(), None
    unexplained = model.spatial.reml.system.sum_covariance(
        centres, areas @ sparse.diags_array(spread), progress=within(progress, share, 1)
    )
    return trend.surface(), _finish_kriging(kriged, areas, spread, own, unexplained)


def nothing_predicted() -> AnalysisError:
    """What to raise when no cell has a density."""
    return AnalysisError(
        "No cell of the grid can be predicted: each lacks a covariate or has a level that was never sampled. "
        "Check that the grid and the covariates' layers cover the survey.",
        code="places-apart",
    )


class _RunningTotals:
    """What one predictor keeps of each chunk of cells, so that no design matrix of the whole grid is ever held."""

    def __init__(self, model: CountModel, sums: int, cells: int) -> None:
        self.model = model
        self.density, self.variance, self.shared = np.full((3, cells), np.nan)
        self.sums = np.zeros(sums)
        self.gradients, self.scalings = np.zeros((2, sums, model.design.width))

    def add(self, cells: Ints, weights: sparse.csc_array, matrix: Floats, density: Floats, g: Floats) -> None:
        """`g` is how the error of β enters each density. An error of detection rescales the density as it does μ₀."""
        self.density[cells] = density
        self.variance[cells] = _quadratic(g, self.model.covariance)
        self.shared[cells] = _quadratic(matrix, self.model.shared_covariance)
        self.sums += weights @ density
        self.gradients += weights @ g
        self.scalings += weights @ (density[:, None] * matrix)

    def surface(self, unexplained: Floats | float = 0.0) -> Prediction:
        model = self.model
        own = self.gradients @ model.covariance @ self.gradients.T + unexplained
        errors = [SumError("encounter_rate", own, model.interval_df)]
        for slope, error in zip(model.slopes, model.errors, strict=True):
            gradients = self.scalings @ slope
            errors.append(SumError(error.source, gradients @ error.covariance @ gradients.T, max(error.df, 1)))
        se = np.sqrt(self.variance + self.shared * self.density**2)
        return Prediction(density=self.density, se=se, sums=self.sums, sum_errors=tuple(errors))


def _finish_kriging(
    totals: _RunningTotals, areas: sparse.csr_array, spread: Floats, own: Floats, unexplained: Floats
) -> KrigedSurface:
    assert totals.model.spatial is not None
    linear = totals.surface(unexplained)
    if not linear.sums[0] > 0:
        raise AnalysisError(
            "The kriged total is not positive: the grid lies where the survey found nothing. "
            "Use a grid over the whole region, with this part among its `zones`, or leave out `correlation`.",
            code="not-estimable",
        )
    cut = np.maximum(linear.density, 0)
    sums = areas @ np.nan_to_num(cut)
    rescaling = float(linear.sums[0] / sums[0])
    return KrigedSurface(
        density=cut * rescaling,
        se=np.sqrt(linear.se**2 + own),
        sums=sums * rescaling,
        sum_errors=linear.sum_errors,
        density_linear=linear.density,
        mspe=totals.variance + own + spread**2 * totals.model.spatial.reml.covariance.nugget,
        rescaling=rescaling,
    )


def _quadratic(rows: Floats, matrix: Floats) -> Floats:
    return np.maximum(np.einsum("ij,ij->i", rows @ matrix, rows), 0)
