"""Laplace's approximation to the restricted likelihood (Wood 2011), and Newton's method for its maximum.

With the negative log-likelihood L, the prior precision P and H = X'WX + P at the posterior mode β, the criterion is

    V = L(β) + β'Pβ/2 + log|H|/2 − log|P|/2.

Its parameters are the logarithms of the smoothing parameters, and then the family's own. The gradient is exact. The
Hessian leaves out how the weights W follow β inside log|H|, which would cost a product X'·X for each parameter.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from transecta.arrays import Floats
from transecta.gam.blocks import Regression
from transecta.gam.glm import no_convergence
from transecta.gam.likelihood import FamilyDerivatives, Likelihood
from transecta.progress import Progress

_MAX_STEPS = 200
_ROWS_AT_ONCE = 2048
_LONGEST_STEP = 4.0
TOLERANCE = 1e-6
"""The search ends when V is expected to fall by less than this."""
ON_BOUND = 1e-4
"""A parameter that is so near to a bound counts as being on it."""


def weighted_square(matrix: Floats, weights: Floats) -> Floats:
    """X'WX, a few rows at a time so that they stay in the processor's cache."""
    square, roots = np.zeros((matrix.shape[1],) * 2), np.sqrt(weights)
    for start in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = matrix[start : start + _ROWS_AT_ONCE] * roots[start : start + _ROWS_AT_ONCE, None]
        square += rows.T @ rows
    return square


def inverse_factor(square: Floats, precision: Floats) -> Floats:
    """A lower triangle K with K'K = (square + diag(precision))⁻¹."""
    for jitter in (0, 1e-12, 1e-9):
        factor, failed = lapack.dpotrf(square + np.diag(precision + jitter * np.diag(square)), lower=True)
        if not failed and np.isfinite(factor).all():
            return np.asarray(lapack.dtrtri(factor, lower=True, overwrite_c=True)[0])
    raise no_convergence()


def row_variances(matrix: Floats, factor: Floats) -> Floats:
    """The diagonal of X·K'K·X' for a lower triangle K."""
    found = np.empty(len(matrix))
    for start in range(0, len(matrix), _ROWS_AT_ONCE):
        columns = blas.dtrmm(1.0, factor, matrix[start : start + _ROWS_AT_ONCE].T, lower=True)
        found[start : start + _ROWS_AT_ONCE] = np.einsum("ij,ij->j", columns, columns)
    return found


def posterior_mode(
    data: Regression, likelihood: Likelihood, own: Floats, precision: Floats, start: Floats, near: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """The mode, with X'WX and the `inverse_factor` of H there, by Newton's method with step halving.

    `near` is X'WX from a fit nearby. A factor of H is used for as long as it converges fast, for it is costly.
    """

    def assess(beta: Floats) -> tuple[float, Floats, Floats]:
        value, slope, weight, _ = likelihood.at(data.log_mean(beta), own)
        return float(value + precision @ beta**2 / 2), slope, weight

    beta, (value, slope, weight) = start, assess(start)
    square = weighted_square(data.matrix, weight) if near is None else near
    factor, fresh, before = inverse_factor(square, precision), near is None, float("inf")
    for _ in range(2 * _MAX_STEPS):
        gradient = slope @ data.matrix + precision * beta
        score = factor @ gradient
        if not fresh and (score @ score < 1e-13 or score @ score > before / 10):
            square = weighted_square(data.matrix, weight)
            factor, fresh = inverse_factor(square, precision), True
            score = factor @ gradient
        gain, step = float(score @ score), -score @ factor
        if fresh and gain < 1e-11:
            return beta, square, factor
        for _ in range(60):
            trial = assess(beta + step)
            if trial[0] <= value + 1e-12 * (1 + abs(value)):
                break
            step = step / 2
        if fresh and gain < 1e-5 and gain > before / 2:  # Rounding error is all that is left.
            return beta, square, factor
        beta, (value, slope, weight), fresh, before = beta + step, trial, False, gain
    raise no_convergence()


@dataclass(frozen=True, eq=False)
class Criterion:
    """V and its derivatives at one set of parameters."""

    data: Regression
    likelihood: Likelihood
    parameters: Floats
    coefficients: Floats
    square: Floats
    """X'WX."""
    factor: Floats

    @classmethod
    def at(
        cls, data: Regression, likelihood: Likelihood, parameters: Floats, start: Floats, near: Floats | None = None
    ) -> "Criterion":
        """Find the posterior mode, from the coefficients `start`."""
        log_smoothing, own = np.split(parameters, [len(data.penalties)])
        mode = posterior_mode(data, likelihood, own, data.precision(log_smoothing), start, near)
        return cls(data, likelihood, parameters, *mode)

    @property
    def own(self) -> Floats:
        """The family's parameters."""
        return self.parameters[len(self.data.penalties) :]

    @cached_property
    def penalties(self) -> Floats:
        """∂P/∂ρⱼ, as rows."""
        return np.exp(self.parameters[: len(self.data.penalties), None]) * self.data.penalties

    @cached_property
    def precision(self) -> Floats:
        """The diagonal of P."""
        return self.data.known + self.penalties.sum(axis=0)

    @cached_property
    def covariance(self) -> Floats:
        """H⁻¹."""
        return self.factor.T @ self.factor

    @cached_property
    def value(self) -> float:
        """V, in which the columns that no block restrains count as having a flat prior."""
        determinants = -np.log(np.diag(self.factor)).sum() - np.log(self.precision[~self.data.free]).sum() / 2
        flat = self.data.free.sum() * np.log(2 * np.pi) / 2
        prior = self.precision @ self.coefficients**2 / 2
        return float(self._by_eta[0] + self._by_own.constant + prior + determinants - flat)

    @cached_property
    def slopes(self) -> Floats:
        """∂β/∂parameters, as rows."""
        return -self._mixed @ self.covariance

    @cached_property
    def gradient(self) -> Floats:
        """Of V."""
        variances = row_variances(self.data.matrix, self.factor)
        direct = self.penalties @ (self.coefficients**2 + np.diag(self.covariance) - 1 / self.precision) / 2
        own = self._by_own.gradient + self._by_own.of_weight @ variances / 2
        return np.concatenate([direct, own]) + self.slopes @ ((self._by_eta[3] * variances) @ self.data.matrix) / 2

    @cached_property
    def hessian(self) -> Floats:
        """Of V, nearly."""
        count, squares, variances = len(self.penalties), self.covariance**2, np.diag(self.covariance)
        hessian, relative = self.slopes @ self._mixed.T, self.penalties / self.precision
        direct = self.penalties @ (self.coefficients**2 + variances - 1 / self.precision)
        hessian[:count, :count] += (
            np.diag(direct) + relative @ relative.T - self.penalties @ squares @ self.penalties.T
        ) / 2
        hessian[count:, count:] += self._by_own.hessian
        if self.likelihood.family(self.own).has_dispersion:  # ∂H/∂log φ = P − H.
            left = (variances - squares @ self.precision) / 2
            hessian[count, :count] += self.penalties @ left
            hessian[:count, count] += self.penalties @ left
            hessian[count, count] += self.precision @ left
        return hessian

    @cached_property
    def room(self) -> Floats:
        """For each smoothing parameter, the degrees of freedom that it could still take away."""
        return (self.penalties / self.precision) @ (1 - self.precision * np.diag(self.covariance))

    @cached_property
    def _eta(self) -> Floats:
        return self.data.log_mean(self.coefficients)

    @cached_property
    def _by_eta(self) -> tuple[float, Floats, Floats, Floats]:
        return self.likelihood.at(self._eta, self.own)

    @cached_property
    def _by_own(self) -> FamilyDerivatives:
        return self.likelihood.by_own(self._eta, self.own)

    @cached_property
    def _mixed(self) -> Floats:
        """The derivatives of the penalised score by the parameters, as rows."""
        return np.vstack([self.penalties * self.coefficients, self._by_own.of_slope @ self.data.matrix])


def minimise(here: Criterion, bounds: Floats, progress: Progress, tolerance: float = TOLERANCE) -> Criterion:
    """Newton's method within bounds, with step halving."""
    correction: Floats = np.zeros((len(bounds),) * 2)
    for done in range(_MAX_STEPS):
        progress(1 - 0.85**done, "Choosing the smoothness")
        step = _step(here, here.hessian + correction, bounds)
        if -step @ here.gradient < 2 * tolerance:
            return here
        for _ in range(12):
            parameters = np.clip(here.parameters + step, *bounds.T)
            trial = Criterion.at(here.data, here.likelihood, parameters, here.coefficients, here.square)
            if trial.value < here.value:
                break
            if -step @ here.gradient < 1e-4:  # V cannot be told from its rounding error.
                return here
            # A bound turns a step aside, perhaps uphill. Cutting it at the bound lets the next step go along that.
            moved = np.divide(parameters - here.parameters, step, out=np.ones(len(step)), where=step != 0)
            step = step * (moved.min() if moved.min() < 1 - 1e-9 else 1 / 3)
        else:
            break
        correction, here = _secant_correction(here, trial), trial
    raise no_convergence()


def _secant_correction(before: Criterion, after: Criterion) -> Floats:
    """What the last step showed to be missing from the Hessian, as a symmetric matrix of rank one."""
    step = after.parameters - before.parameters
    missed = after.gradient - before.gradient - (before.hessian + after.hessian) @ step / 2
    along = missed @ step
    if np.abs(step).max() > 1 or abs(along) <= 0.1 * np.linalg.norm(missed) * np.linalg.norm(step):
        return np.zeros((len(step),) * 2)
    return np.outer(missed, missed) / along


def _step(here: Criterion, hessian: Floats, bounds: Floats) -> Floats:
    gradient, (low, high), count = here.gradient, bounds.T, len(here.penalties)
    at_low, at_high = here.parameters <= low + ON_BOUND, here.parameters >= high - ON_BOUND
    moving = ~((at_low & (gradient >= 0)) | (at_high & (gradient <= 0))) & (np.abs(gradient) > 1e-7)
    while True:
        step = np.zeros(len(gradient))
        sizes, directions = np.linalg.eigh(hessian[np.ix_(moving, moving)])
        lengths = gradient[moving] @ directions / np.maximum(np.abs(sizes), 1e-8)
        step[moving] = -directions @ np.clip(lengths, -_LONGEST_STEP, _LONGEST_STEP)
        blocked = (at_low & (step < 0)) | (at_high & (step > 0))
        if not blocked.any():
            break
        moving &= ~blocked
    # Where V only levels off as a smoothing parameter or theta grows, Newton's steps would stay near 1 for ever.
    levelling = (step > 0.7) & (gradient < 0) & (gradient > -0.1)
    levelling[:count] &= here.room < 0.2
    step[levelling] = _LONGEST_STEP
    if here.likelihood.name == "tweedie":  # The likelihood is far from quadratic in the power and the dispersion.
        step /= max(1, abs(step[-1]) / 0.2, abs(step[-2]))
    return step
