"""The posterior of the cells' densities, and of their sums.

Log density η is normal at each point, so the mean density is exp(m + v/2). A sum's error has a part that is linear in
η, whose covariance is exact, and a remainder that is uncorrelated with it and is measured on draws from the posterior.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from transecta.arrays import Floats, Ints
from transecta.gam.field.matern import FieldRows
from transecta.gam.field.normal import predictor
from transecta.gam.field.posterior import FieldFit
from transecta.progress import Progress
from transecta.surface.count_model import CountModel
from transecta.surface.counts import SharedError
from transecta.surface.interface import Prediction, SumError
from transecta.surface.latent.cells import CellPoints
from transecta.surface.latent.sizes import SizeField
from transecta.surface.prediction import nothing_predicted

_DRAWS = 400
_POINTS_AT_ONCE = 8000


@dataclass(frozen=True, eq=False, kw_only=True)
class LatentPredictor:
    """A fit with a field, and what else enters the densities of cells."""

    fit: FieldFit
    model: CountModel
    """The formula's part, with the errors that the segments share."""
    sizes: SizeField | None
    patchiness: Callable[[Floats], Floats]
    """For densities of cells, the variance of their logarithm that is due to patches too small for the field."""
    calibration: Callable[[Floats], Floats]
    """For points, what is added to log density."""
    level: float

    def predict(
        self, design_rows: Callable[[Ints], Floats], points: CellPoints, areas: sparse.csr_array, progress: Progress
    ) -> tuple[Prediction, Prediction]:
        """The trend and the posterior. `design_rows` gives the rows of some cells, with NaN where a cell has none."""
        fit, (sums, count), by_cell = self.fit, areas.shape, sparse.csc_array(areas)
        draws, factors = fit.draws(_DRAWS, np.random.default_rng(0))
        others = np.hstack([fit.parameter_errors, *(shift for _, shift in self._shifts)])
        size, size_variance, by_size = self.sizes.at(points.centres) if self.sizes else (np.ones(count), 0.0, None)
        trend, density, log_variance = np.full((3, count), np.nan)
        gradients, drawn = np.zeros((sums, len(draws))), np.zeros((sums, _DRAWS))
        step = max(1, _POINTS_AT_ONCE * count // len(points.cell))
        for start in range(0, count, step):
            progress(start / count, "Predicting the grid")
            matrix = design_rows(np.arange(start, min(start + step, count)))
            usable = ~np.isnan(matrix[:, 0])
            if not usable.any():
                continue
            cells = start + np.flatnonzero(usable)
            found = _Cells.of(fit, matrix[usable], points.of_cells(cells), draws, self.calibration)
            trend[cells], density[cells] = self.model.density(matrix[usable]), found.density * size[cells]
            log_variance[cells] = found.log_variance + self.patchiness(found.density)
            log_variance[cells] += np.square(found.gradient @ others).sum(axis=1)
            amounts = by_cell[:, cells] @ sparse.diags_array(density[cells])
            gradients += (amounts @ found.gradient).toarray()
            drawn += amounts @ found.relative
        if np.isnan(density).all():
            raise nothing_predicted()
        errors = self._sum_errors(gradients, drawn * factors - gradients @ draws)
        if self.sizes:
            gradients = (areas @ sparse.diags_array(np.nan_to_num(density)) @ by_size).toarray()
            errors.append(SumError("group_size", gradients @ self.sizes.fit.joint.times(gradients.T), np.inf))
        log_variance += size_variance
        median, reach = density * np.exp(-log_variance / 2), np.exp(ndtri(0.5 + self.level / 2) * np.sqrt(log_variance))
        posterior = Prediction(
            density=density,
            se=density * np.sqrt(np.expm1(np.minimum(log_variance, 200))),
            sums=areas @ np.nan_to_num(density),
            sum_errors=tuple(errors),
            lower=median / reach,
            upper=median * reach,
        )
        return _judged(trend, posterior, areas), posterior

    def contrasts(self, matrix: Floats, rows: FieldRows) -> tuple[Floats, Floats]:
        """The mean and whole variance of differences in log density, from those of the design's and field's rows."""
        fit = self.fit
        matrix = np.pad(matrix, [(0, 0), (0, len(fit.coefficients) - matrix.shape[1])])
        mean, variance = fit.log_density(matrix, rows)
        others = np.hstack([fit.parameter_errors, *(shift for _, shift in self._shifts)])
        return mean, variance + np.square(predictor(matrix, rows, others)).sum(axis=1)

    @cached_property
    def _shifts(self) -> list[tuple[SharedError, Floats]]:
        """Each shared error that no fit holds, with columns E for which E·E' is what it adds to the covariance."""
        one_size = all(len(error.covariance) == 1 for error in self.model.errors if error.source == "group_size")
        held, found = {"detection": self.model.is_propagated, "group_size": self.sizes is not None and one_size}, []
        for error in (error for error in self.model.errors if not held.get(error.source)):
            sizes, directions = np.linalg.eigh(error.covariance)
            changes = error.response_gradient / self.fit.mean[:, None] - error.offset_gradient
            found.append((error, self.fit.joint_shift(changes @ (directions * np.sqrt(np.maximum(sizes, 0))))))
        return found

    def _sum_errors(self, gradients: Floats, remainder: Floats) -> list[SumError]:
        """The part of the fit's own variance that is due to a propagated block is counted as that of detection."""
        fit, width, count = self.fit, self.model.design.width, len(self.fit.coefficients)
        columns = fit.joint.times(np.eye(count + len(fit.nodes), count - width, -width))
        by_detection = _square(np.linalg.solve(np.linalg.cholesky(columns[width:count]), (gradients @ columns).T).T)
        own = gradients @ fit.joint.times(gradients.T) + _square(gradients @ fit.parameter_errors)
        own += _square(remainder - remainder.mean(axis=1, keepdims=True)) / (_DRAWS - 1)
        return [
            SumError("encounter_rate", own - by_detection, np.inf),
            SumError("detection", by_detection, np.inf),
            *(SumError(error.source, _square(gradients @ shift), max(error.df, 1)) for error, shift in self._shifts),
        ]


def _judged(trend: Floats, posterior: Prediction, areas: sparse.csr_array) -> Prediction:
    """The trend with its mean squared error: the posterior's variance and the square of the gap between the two."""
    sums = areas @ np.nan_to_num(trend)
    gap = SumError("encounter_rate", _square((sums - posterior.sums)[:, None]), np.inf)
    se = np.hypot(posterior.se, trend - posterior.density)
    return Prediction(density=trend, se=se, sums=sums, sum_errors=(*posterior.sum_errors, gap))


@dataclass(frozen=True, eq=False)
class _Cells:
    """The mean density over the points of each of some cells."""

    density: Floats
    log_variance: Floats
    gradient: sparse.csr_array
    """Of its logarithm, by the coefficients and the nodes."""
    relative: Floats
    """Its draws, divided by its mean."""

    @classmethod
    def of(
        cls, fit: FieldFit, matrix: Floats, points: CellPoints, draws: Floats, calibration: Callable[[Floats], Floats]
    ) -> "_Cells":
        rows, cell, width = fit.rows_at(points.xy), points.cell, len(fit.coefficients)
        matrix = np.pad(matrix, [(0, 0), (0, width - matrix.shape[1])])
        mean, variance = fit.log_density(matrix[cell], rows)
        mean += fit.mean_of_levels(matrix)[cell] + calibration(points.xy)
        values = np.exp(np.clip(mean + variance / 2, -100, 100))
        total, number = np.bincount(cell, values), np.bincount(cell)
        shares = sparse.csr_array((values / total[cell], (cell, np.arange(len(cell)))))
        logs = rows.matrix @ draws[width:] + (matrix @ draws[:width])[cell]
        relative = shares @ np.exp(np.clip(logs - variance[:, None] / 2, -200, 200))
        log_variance = shares @ variance
        if number.max() > 1:  # The draws say only by how much averaging over the cell reduces the exact variance.
            log_variance *= np.log(relative).var(axis=1) / (shares @ logs.var(axis=1))
        gradient = sparse.hstack([sparse.csr_array(matrix), shares @ rows.matrix], "csr")
        return cls(total / number, log_variance, gradient, relative)


def _square(columns: Floats) -> Floats:
    return columns @ columns.T
