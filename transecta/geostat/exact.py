"""The exact system, by Cholesky's factorisation C = LL'."""

from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import blas, lapack, solve_triangular

from transecta.arrays import Floats, Ints
from transecta.compiled import kernel
from transecta.geostat.covariance import Covariance
from transecta.geostat.neighbourhoods import SMALLEST_PIVOT, SingularError
from transecta.geostat.system import KrigingSystem, Sensitivity
from transecta.progress import Progress, silent

_ENTRIES_AT_ONCE = 2_000_000
_MUCH_WORK = 1e10
_TRIALS, _TOLERANCE = 200, 2e-6
_NEGLIGIBLE = 1e-15
"""Smaller entries are set to zero: their products would be subnormal in single precision, which is slow."""


class ExactSystem(KrigingSystem):
    """Time grows as the cube of the number of samples, and memory as its square."""

    method = "exact"

    def __init__(self, xy: Floats, covariance: Covariance) -> None:
        super().__init__(xy, covariance)
        self._matrix = covariance.matrix(xy)
        self._factor, failed = lapack.dpotrf(self._matrix.T, lower=True)
        pivots = np.square(self._factor.diagonal())
        if failed or not pivots.min() > SMALLEST_PIVOT * self._matrix[0, 0]:
            raise SingularError
        self.log_determinant = float(np.log(pivots).sum())

    def with_covariance(self, covariance: Covariance) -> Self:
        return type(self)(self.xy, covariance)

    def whiten(self, columns: Floats) -> Floats:
        return solve_triangular(self._factor, columns, lower=True, check_finite=False)

    def solve(self, columns: Floats, progress: Progress = silent) -> Floats:
        return self._whiten_transposed(self.whiten(columns))

    def precision(self, columns: Floats) -> tuple[Floats, Floats]:
        return self.solve(columns), np.einsum("ij,ij->j", self._inverse_factor, self._inverse_factor)

    def predict(self, targets: Floats, columns: Floats, *, progress: Progress = silent) -> tuple[Floats, Floats]:
        solved = self.solve(columns)
        kriged, variance = np.empty((len(targets), *columns.shape[1:])), np.empty(len(targets))
        step = max(1, _ENTRIES_AT_ONCE // len(self.xy))
        quick = len(targets) * len(self.xy) ** 2 > _MUCH_WORK and self._single_precision_serves(targets)
        explained = self._explained_in_two_parts if quick else self._explained
        for start in range(0, len(targets), step):
            progress(start / len(targets), "Kriging")
            some = slice(start, start + step)
            cross = self.covariance.matrix(targets[some], self.xy)
            kriged[some] = cross @ solved
            variance[some] = self.covariance.partial_sill - explained(cross)
        return kriged, np.maximum(variance, 0)

    def _explained(self, cross: Floats) -> Floats:
        """c'C⁻¹c for each row c."""
        whitened = blas.dtrmm(1.0, self._inverse_factor, cross.T, lower=True, overwrite_b=True)
        return np.einsum("ij,ij->j", whitened, whitened)

    def _explained_in_two_parts(self, cross: Floats) -> Floats:
        """Compute c'C⁻¹c for each row c, as `_explained` does, in half the time.

        With i the nearest sample and r = c − Cᵢ·cᵢ/Cᵢᵢ, it is cᵢ²/Cᵢᵢ + r'C⁻¹r. The first term is most of it and
        costs nothing. The second is all the work, and usually small enough for single precision.
        """
        sill, nearest = self._matrix[0, 0], cross.argmax(axis=1)
        shares = cross[np.arange(len(cross)), nearest] / sill
        rest = np.empty(cross.shape, np.float32)
        _subtract_rows(cross, self._matrix, nearest, shares, rest)
        whitened = blas.strmm(1.0, self._single_inverse_factor, rest.T, lower=True, overwrite_b=True)
        return sill * (shares**2 + np.einsum("ij,ij->j", whitened, whitened, dtype=float))

    def _single_precision_serves(self, targets: Floats) -> bool:
        """Whether it gives the variances of some trial targets to about six digits."""
        cross = self.covariance.matrix(targets[:: len(targets) // _TRIALS + 1], self.xy)
        quick, exact = self._explained_in_two_parts(cross), self._explained(cross)
        return bool((np.abs(quick - exact) <= _TOLERANCE * (self._matrix[0, 0] - exact)).all())

    def _whiten_transposed(self, columns: Floats) -> Floats:
        return solve_triangular(self._factor, columns, lower=True, trans="T", check_finite=False)

    @cached_property
    def _inverse_factor(self) -> Floats:
        return lapack.dtrtri(self._factor, lower=True)[0]

    @cached_property
    def _single_inverse_factor(self) -> Floats:
        scaled = self._inverse_factor * np.sqrt(self._matrix[0, 0])
        scaled[np.abs(scaled) < _NEGLIGIBLE] = 0
        return scaled.astype(np.float32)

    @cached_property
    def _precision_triangle(self) -> Floats:
        return lapack.dpotri(self._factor, lower=True)[0].T

    def _differentiate(self, moved: Covariance, step: float) -> Sensitivity:
        """A change of the nugget or the partial sill alone is a·I + b·C, and needs no new matrix."""
        old, precision, factor = self.covariance, self._precision_triangle, self._factor

        # The result is cached on the system, so it must not refer to the system: that would keep its matrices alive.
        def sandwich(columns: Floats, change: Floats | None = None) -> Floats:
            inner = solve_triangular(factor, columns, lower=True, trans="T", check_finite=False)
            return solve_triangular(factor, inner if change is None else change @ inner, lower=True, check_finite=False)

        if (moved.scale, moved.smoothness, moved.anisotropy) == (old.scale, old.smoothness, old.anisotropy):
            b = (moved.partial_sill / old.partial_sill - 1) / step if old.partial_sill else 0.0
            a = (moved.nugget - old.nugget) / step - b * old.nugget
            return a * np.trace(precision) + b * len(factor), lambda columns: a * sandwich(columns) + b * columns
        change = moved.matrix(self.xy)
        change -= self._matrix
        trace = 2 * np.vdot(precision, change) - precision.diagonal() @ change.diagonal()
        return float(trace) / step, lambda columns: sandwich(columns, change) / step


@kernel(error_model="numpy")
def _subtract_rows(cross: Floats, matrix: Floats, nearest: Ints, shares: Floats, rest: Floats) -> None:
    """Each row of `cross` less its share of a row of `matrix`, in units of the sill."""
    per_sill = 1 / matrix[0, 0]
    for target in range(len(cross)):
        row, share = matrix[nearest[target]], shares[target]
        for sample in range(len(row)):
            value = (cross[target, sample] - share * row[sample]) * per_sill
            rest[target, sample] = value if abs(value) > _NEGLIGIBLE else 0.0
