"""The log-linear model of independent counts: E[y] = exp(offset + x'β)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize_scalar

from transecta.arrays import Bools, Floats
from transecta.errors import AnalysisError
from transecta.families import POWER_BOUNDS, Family, FamilyName, most_likely_theta
from transecta.gam.blocks import Regression
from transecta.progress import Progress, silent

_MAX_STEPS = 200


@dataclass(frozen=True, eq=False)
class GlmFit:
    """A fitted model of independent counts."""

    data: Regression
    family: Family
    coefficients: Floats
    mean: Floats
    vanished: Bools
    """Rows whose mean falls without end, as in a level where nothing was seen. They say nothing of dispersion."""

    def at(self, coefficients: Floats) -> "GlmFit":
        """The same model with other coefficients."""
        return replace(self, coefficients=coefficients, mean=self.data.mean(coefficients))

    @cached_property
    def estimable(self) -> Floats:
        """Orthonormal columns that span the coefficients which the rows that have not vanished determine."""
        if not self.vanished.any():
            return np.eye(len(self.coefficients))
        _, sizes, directions = np.linalg.svd(self.data.matrix[~self.vanished], full_matrices=False)
        return directions[sizes > 1e-7 * sizes[0]].T

    @property
    def df(self) -> float:
        """The residual degrees of freedom."""
        return int(np.sum(~self.vanished)) - self.estimable.shape[1]

    @property
    def edf(self) -> Floats:
        """The effective degrees of freedom of each coefficient: 1 where nothing restrains it."""
        return np.ones(len(self.coefficients))

    @property
    def n_parameters(self) -> float:
        """What the coefficients count for in AIC."""
        return len(self.coefficients)

    @cached_property
    def covariance(self) -> Floats:
        """Of the coefficients."""
        root = inverse_root(self.data.matrix * self.root_weights[:, None])
        return root @ root.T * self.dispersion

    def mean_of_levels(self, matrix: Floats) -> Floats:
        """What to add to the log mean of rows that have no sampled level of a random intercept.

        It is the logarithm of the mean of exp(effect) over the sample, for leaving the effect at zero would run low.
        """
        found = np.zeros(len(matrix))
        for columns in self.data.random_intercepts:
            effect = self.data.matrix[:, columns] @ self.coefficients[columns]
            found[~matrix[:, columns].any(axis=1)] += math.log(self.mean.sum() / (self.mean @ np.exp(-effect)))
        return found

    def shift(self, changes: Floats) -> Floats:
        """How a refit would move the coefficients, for each column of small changes in the rows' log counts."""
        columns = self.data.matrix * self.root_weights[:, None]
        root = inverse_root(columns)
        return root @ (root.T @ (columns.T @ (changes * self.root_weights[:, None])))

    @property
    def deviance(self) -> float:
        """Twice the log-likelihood lost against a perfect fit, at a dispersion of 1."""
        return float(self.family.deviances(self.data.y, self.mean).sum())

    @property
    def residuals(self) -> Floats:
        """Pearson's: (y − μ)/√v(μ)."""
        return (self.data.y - self.mean) / np.sqrt(self.family.variance(self.mean))

    @property
    def pearson_scale(self) -> float:
        """Pearson's χ² over its degrees of freedom."""
        return float(self.residuals @ self.residuals / max(self.df, 1))

    @property
    def dispersion(self) -> float:
        """Pearson's scale for the families that have a dispersion, and otherwise 1."""
        return self.pearson_scale if self.family.has_dispersion else 1.0

    @property
    def root_weights(self) -> Floats:
        """μ/√v(μ), which brings the working response to constant variance."""
        return self.mean / np.sqrt(self.family.variance(self.mean))


def fit_glm(data: Regression, name: FamilyName, *, power: float | None = None, progress: Progress = silent) -> GlmFit:
    """Fit by maximum likelihood, with the negative binomial's theta or (unless given) the Tweedie's power."""
    if name == "tweedie":
        return _fit_tweedie(data, power, progress)
    fit = fit_family(data, Family("poisson" if name == "negative-binomial" else name), None, progress)
    if name != "negative-binomial":
        return fit
    for _ in range(_MAX_STEPS):
        theta, before = most_likely_theta(data.y, fit.mean), fit.family.theta
        fit = fit_family(data, Family(name, theta=theta), fit.coefficients, progress)
        if abs(before / theta - 1) < 1e-7 * max(1, theta):
            return fit
    raise no_convergence()


def fit_family(data: Regression, family: Family, start: Floats | None = None, progress: Progress = silent) -> GlmFit:
    """Newton's method with step halving. The deviance is convex in β, so there is one minimum."""
    if start is None:
        level = math.log(data.y.sum() / np.exp(data.offset).sum())
        start = np.linalg.lstsq(data.matrix, np.full(len(data.y), level), rcond=None)[0]
    fit = GlmFit(data, family, start, data.mean(start), np.zeros(len(data.y), bool))
    for _ in range(_MAX_STEPS):
        root = inverse_root(data.matrix * np.sqrt(family.curvature(data.y, fit.mean))[:, None])
        score = root.T @ (data.matrix.T @ (fit.residuals * fit.root_weights))
        step, deviance = root @ score, fit.deviance
        progress(0, "Fitting the count model")
        gain, vanished = score @ score / (1 + deviance), (data.matrix @ step < -0.1) & (data.y == 0)
        if gain < 1e-14 and vanished.any():  # One more step would only push those means into rounding error.
            return replace(fit, vanished=vanished)
        for _ in range(60):
            trial = fit.at(fit.coefficients + step)
            if trial.deviance <= deviance + 1e-11 * (1 + deviance):
                break
            step = step / 2
        fit = trial
        if gain < 1e-10:
            return replace(fit, vanished=vanished)
    raise no_convergence()


def inverse_root(matrix: Floats) -> Floats:
    """A triangle R with R·R' = (X'X)⁻¹, found without squaring X."""
    triangle = np.asarray(np.linalg.qr(matrix, mode="r"))
    if not (np.isfinite(triangle).all() and np.diag(triangle).all()):
        raise no_convergence()
    return np.asarray(solve_triangular(triangle, np.eye(len(triangle))))


def _fit_tweedie(data: Regression, power: float | None, progress: Progress) -> GlmFit:
    start = fit_family(data, Family("poisson"), None, progress).coefficients

    def fitted(power: float) -> GlmFit:
        return fit_family(data, Family("tweedie", power=float(power)), start, progress)

    def loss(power: float) -> float:
        fit = fitted(power)
        return -fit.family.log_likelihood(data.y, fit.mean)

    return fitted(power or minimize_scalar(loss, bounds=POWER_BOUNDS, method="bounded", options={"xatol": 1e-4}).x)


def no_convergence() -> AnalysisError:
    """What to raise when a fit fails."""
    return AnalysisError(
        "The count model did not converge. The usual cause is too few sightings for the formula. "
        "Use fewer terms or smaller splines, merge factor levels in which nothing was seen, or try another `family`.",
        code="not-converged",
    )
