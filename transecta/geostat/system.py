"""What a factorised covariance matrix offers, whichever way it was factorised."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Literal, NamedTuple, Self

import numpy as np
from scipy import sparse

from transecta.arrays import Floats
from transecta.geostat.covariance import Covariance
from transecta.geostat.summation import CovarianceProduct
from transecta.progress import Progress, silent

Sensitivity = tuple[float, Callable[[Floats], Floats]]
"""For a change dC of the matrix: the trace of M = W·dC·W', which is d log|C|, and multiplication by M."""

_ENTRIES_AT_ONCE = 10_000_000


class SumErrors(NamedTuple):
    """Of weighted sums of targets, with A holding a row of weights for each sum."""

    covariance: Floats
    """Of their simple-kriging errors: A(C₀₀ − C₀ᵧC⁻¹Cᵧ₀)A'."""
    with_samples: Floats
    """Cᵧ₀A'."""


class KrigingSystem(ABC):
    """The covariance matrix C = nugget·I + partial_sill·R of some samples, as a whitening W with W'W = C⁻¹.

    Targets share no nugget with samples, and none is counted in their errors.
    """

    method: Literal["exact", "vecchia"]
    log_determinant: float

    def __init__(self, xy: Floats, covariance: Covariance) -> None:
        self.xy, self.covariance = xy, covariance
        self._sensitivities: dict[str, Sensitivity] = {}

    @abstractmethod
    def with_covariance(self, covariance: Covariance) -> Self:
        """The same samples under another covariance."""

    @abstractmethod
    def whiten(self, columns: Floats) -> Floats:
        """W·columns. The rows of the result are in no particular order."""

    @abstractmethod
    def solve(self, columns: Floats, progress: Progress = silent) -> Floats:
        """C⁻¹·columns."""

    @abstractmethod
    def precision(self, columns: Floats) -> tuple[Floats, Floats]:
        """W'W·columns, and the diagonal of W'W."""

    @abstractmethod
    def predict(self, targets: Floats, columns: Floats, *, progress: Progress = silent) -> tuple[Floats, Floats]:
        """Simple kriging of each column, C₀ᵧC⁻¹·columns, and each target's variance partial_sill − C₀ᵧC⁻¹Cᵧ₀."""

    @abstractmethod
    def _differentiate(self, moved: Covariance, step: float) -> Sensitivity:
        """The sensitivity by a forward difference."""

    def sensitivity(self, name: str, moved: Covariance, step: float) -> Sensitivity:
        """To the parameter `name`, a small `step` in which gives the covariance `moved`. It is computed once."""
        if name not in self._sensitivities:
            self._sensitivities[name] = self._differentiate(moved, step)
        return self._sensitivities[name]

    def sum_covariance(
        self, targets: Floats, weights: Floats | sparse.sparray, *, progress: Progress = silent
    ) -> Floats:
        """The covariance of the simple-kriging errors of weighted sums of targets: A(C₀₀ − C₀ᵧC⁻¹Cᵧ₀)A'.

        `weights` is A, with a row for each sum and a column for each target.
        """
        return self.sum_errors(targets, weights, progress=progress).covariance

    def sum_errors(
        self, targets: Floats, weights: Floats | sparse.sparray, *, progress: Progress = silent
    ) -> SumErrors:
        """As `sum_covariance`, together with the sums' covariances with the samples."""
        rows, samples = sparse.csr_array(weights), len(self.xy)
        count, done = rows.shape[0], 0.0

        def alive(_: float, message: str) -> None:
            progress(done, message)

        # The sphere's mesh is coarse, which leaves a fine grid too many near pairs to take them all.
        n_summed = len(targets) if count == 1 and self.xy.shape[1] == 3 else 0
        multiply = CovarianceProduct(self.covariance, np.vstack([self.xy, targets]), alive, n_summed)
        prior, with_samples = np.empty((count, count)), np.empty((samples, count))
        step = max(1, _ENTRIES_AT_ONCE // (samples + len(targets)))
        for start in range(0, count, step):
            done, some = 0.8 * start / count, slice(start, start + step)
            block = rows[some].toarray().T
            product = multiply(np.vstack([np.zeros((samples, block.shape[1])), block]))
            with_samples[:, some], prior[:, some] = product[:samples], rows @ product[samples:]
        del multiply
        error = prior - with_samples.T @ self.solve(with_samples, alive)
        values, vectors = np.linalg.eigh((error + error.T) / 2)
        return SumErrors((vectors * np.maximum(values, 0)) @ vectors.T, with_samples)
