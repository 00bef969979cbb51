"""Fitting a model of counts, with or without blocks, and what its posterior offers."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from transecta.arrays import Floats, Ints
from transecta.errors import AnalysisError
from transecta.families import Family, FamilyName
from transecta.gam.blocks import Regression
from transecta.gam.glm import GlmFit, fit_glm
from transecta.gam.likelihood import Likelihood
from transecta.gam.reml import (
    ON_BOUND,
    TOLERANCE,
    Criterion,
    inverse_factor,
    minimise,
    posterior_mode,
    row_variances,
    weighted_square,
)
from transecta.progress import Progress, silent, within

_REACH = 22.0
"""How far the logarithm of a smoothing parameter may go from its usual start."""
_VANISHED_VARIANCE = 2000.0
"""A row whose log mean has a greater variance than this is held up by the vague prior alone."""
_MANY_ROWS, _TOLERANCE_FOR_MANY = 30_000, 0.01
"""Where each step is costly, the search ends sooner. A hundredth of a unit of log-likelihood changes no result."""
_COLLAPSED_SCALE, _COLLAPSED_VARIANCE = 0.3, 100.0
"""A quasi-Poisson fit has collapsed if its scale is less than this share of the typical count above zero, and the log
mean of some row has a greater variance than this."""


@dataclass(frozen=True, eq=False)
class GamFit(GlmFit):
    """A fit with blocks. The posterior is taken as normal about its mode, with the covariance (X'WX/φ + P)⁻¹."""

    parameters: Floats
    """The logarithms of the smoothing parameters, and then the family's own parameters."""
    parameter_covariance: Floats
    """Of `parameters`; zero for one that is at a bound or without effect."""
    slopes: Floats
    """∂β/∂parameters, as rows."""
    precision: Floats
    """The diagonal of the prior precision P."""
    information: Floats
    """X'WX/φ, with Fisher's weights."""
    scale: float
    reml: float
    """The negative logarithm of the restricted likelihood."""
    likelihood: Likelihood

    @property
    def smoothing_scale(self) -> float:
        """The dispersion that the smoothness was chosen for. Only for the quasi-Poisson family is it not `scale`."""
        return self.likelihood.scale(self.parameters[len(self.data.penalties) :])

    @property
    def log_smoothing(self) -> Floats:
        """One for each of the data's `penalties`."""
        return self.parameters[: len(self.data.penalties)]

    @property
    def dispersion(self) -> float:
        """Fletcher's estimate for the quasi-Poisson family, REML's for the Tweedie, and otherwise 1."""
        return self.scale

    @cached_property
    def covariance(self) -> Floats:
        """The Bayesian covariance of the coefficients, for known smoothing parameters."""
        factor = inverse_factor(self.information, self.precision)
        return factor.T @ factor

    @cached_property
    def edf(self) -> Floats:
        """The effective degrees of freedom of each coefficient. Their sum is the trace of the influence matrix."""
        return np.einsum("ij,ij->i", self.covariance, self.information)

    @cached_property
    def reference_df(self) -> Floats:
        """The diagonal of 2F − F², where that of F is `edf`. It allows for the bias that smoothing causes."""
        shrunk = self.covariance * self.precision
        return 1 - np.einsum("ij,ji->i", shrunk, shrunk)

    @property
    def n_parameters(self) -> float:
        """The effective degrees of freedom, with what choosing the smoothness adds (Wood, Pya and Säfken 2016)."""
        count = len(self.data.penalties)
        slopes = self.slopes[:count]
        added = np.sum(self.parameter_covariance[:count, :count] * (slopes @ self.information @ slopes.T))
        return float(min(self.edf.sum() + added, self.reference_df.sum()))

    @property
    def df(self) -> float:
        """The residual degrees of freedom."""
        return float(np.sum(~self.vanished) - self.edf.sum())

    def shift(self, changes: Floats) -> Floats:
        """How a refit would move the coefficients, for each column of small changes in the rows' log counts."""
        return self.covariance @ (self.data.matrix.T @ (changes * self.root_weights[:, None] ** 2)) / self.scale


def fit_counts(
    data: Regression,
    name: FamilyName,
    *,
    power: float | None = None,
    start: GlmFit | None = None,
    progress: Progress = silent,
) -> GlmFit:
    """Fit by maximum likelihood, or where there are blocks by REML, which gives a `GamFit`.

    `power` holds the Tweedie's power. `start` is a fit of the same model to similar rows, and saves most of the work.
    """
    if not data.blocks:
        return fit_glm(data, name, power=power, progress=progress)
    likelihood = Likelihood(data.y, name, power)
    if name != "quasipoisson" or np.median(data.y) > 0:
        return _fit_reml(data, likelihood, start, progress)
    # Among many zeros the deviance understates the scale. That roughens the smooths, which lowers the deviance again,
    # until they pass through every count. The typical count is about the least scale that such data can have.
    typical = float(np.median(data.y[data.y > 0]))
    if not (isinstance(start, GamFit) and start.likelihood.dispersion):
        with suppress(AnalysisError):
            fit = _fit_reml(data, likelihood, start, progress)
            if not _has_collapsed(fit, typical):
                return fit
    return _fit_reml(data, Likelihood(data.y, name, dispersion=typical), start, progress)


def _has_collapsed(fit: GamFit, typical: float) -> bool:
    if fit.smoothing_scale >= _COLLAPSED_SCALE * typical:
        return False
    variances = row_variances(fit.data.matrix, inverse_factor(fit.information, fit.precision))
    return bool(variances.max() > _COLLAPSED_VARIANCE) or fit.scale < _COLLAPSED_SCALE * typical


def _fit_reml(data: Regression, likelihood: Likelihood, start: GlmFit | None, progress: Progress) -> GamFit:
    coefficients, parameters = usual_start(data, likelihood)
    usual = parameters[: len(data.penalties), None]
    bounds = np.vstack([usual + np.array([-_REACH, _REACH]), likelihood.bounds])
    if isinstance(start, GamFit) and start.coefficients.shape == coefficients.shape:
        coefficients, parameters = start.coefficients, start.parameters
    tolerance = _TOLERANCE_FOR_MANY if len(data.y) > _MANY_ROWS else TOLERANCE
    with np.errstate(over="ignore", invalid="ignore"):
        if start is None and (rows := _pilot_rows(data)) is not None:
            with suppress(AnalysisError):
                pilot = Criterion.at(data.select(rows), replace(likelihood, y=data.y[rows]), parameters, coefficients)
                pilot = minimise(pilot, bounds, within(progress, 0, 0), 0.1)
                coefficients, parameters = pilot.coefficients, pilot.parameters
                # A smooth that the pilot could not see must not start where the criterion is flat.
                unseen = np.flatnonzero(pilot.room < 0.5)
                parameters[unseen] = np.minimum(parameters[unseen], usual[unseen, 0])
        first = Criterion.at(data, likelihood, np.clip(parameters, *bounds.T), coefficients)
        return _posterior(minimise(first, bounds, progress, tolerance), bounds)


def _pilot_rows(data: Regression) -> Ints | None:
    """A tenth of very many rows, if they have counts enough to give the whole fit a good start."""
    if len(data.y) <= _MANY_ROWS or np.count_nonzero(data.y) < 30 * data.matrix.shape[1]:
        return None
    return np.sort(np.random.default_rng(0).choice(len(data.y), len(data.y) // 10, replace=False))


def usual_start(data: Regression, likelihood: Likelihood) -> tuple[Floats, Floats]:
    """A constant density, and penalties that leave their coefficients four tenths of their freedom."""
    coefficients = np.zeros(data.matrix.shape[1])
    coefficients[0] = math.log(data.y.sum() / np.exp(data.offset).sum())
    mean, power = data.mean(coefficients), likelihood.power or 1.4
    own = {
        "poisson": [],
        "quasipoisson": [math.log(max(Family("poisson").deviances(data.y, mean).mean(), 1e-3))],
        "negative-binomial": [0.0],
        "tweedie": [(2 - power) * math.log(data.y[data.y > 0].mean()) + 0.5, power],
    }[likelihood.name]
    weights = likelihood.at(np.log(mean), np.array(own))[2]
    information = np.einsum("i,ij,ij->j", weights, data.matrix, data.matrix) + 1e-12
    log_smoothing = []
    for penalty in data.penalties:
        ratios = penalty[penalty > 0] / information[penalty > 0]
        log_smoothing.append(brentq(lambda rho, r=ratios: np.mean(1 / (1 + math.exp(rho) * r)) - 0.4, -200, 200))
    return coefficients, np.array([*log_smoothing, *own])


def _posterior(best: Criterion, bounds: Floats) -> GamFit:
    data, likelihood, coefficients, precision = best.data, best.likelihood, best.coefficients, best.precision
    family, scale, mean = likelihood.family(best.own), likelihood.scale(best.own), data.mean(coefficients)
    vanished = np.zeros(len(mean), bool)
    if np.diag(best.covariance)[data.free].sum() > _VANISHED_VARIANCE / len(mean):
        vanished = (data.y == 0) & (mean < 1e-4) & (row_variances(data.matrix, best.factor) > _VANISHED_VARIANCE)
    if family.name == "quasipoisson":  # The extended quasi-likelihood is good for smoothness, but not for the scale.
        residual_df = np.sum(~vanished) - np.sum(1 - precision * np.diag(best.covariance))
        least = data.y[data.y > 0].min() if likelihood.dispersion else 0.0
        ratio = max(_fletcher_scale(data.y[~vanished], mean[~vanished], residual_df), least) / scale
        scale, precision = scale * ratio, data.known + (precision - data.known) / ratio
        coefficients, information, _ = posterior_mode(
            data, likelihood, np.log([scale]), precision, coefficients, best.square / ratio
        )
        mean = data.mean(coefficients)
    elif family.name == "poisson":
        information = best.square
    else:
        information = weighted_square(data.matrix, mean**2 / family.variance(mean) / scale)
    inside = (best.parameters > bounds[:, 0] + ON_BOUND) & (best.parameters < bounds[:, 1] - ON_BOUND)
    sizes, directions = np.linalg.eigh(best.hessian * np.outer(inside, inside))
    directions = directions[:, sizes > 1e-4] / np.sqrt(sizes[sizes > 1e-4])
    return GamFit(
        *(data, family, coefficients, mean, vanished),
        parameters=best.parameters,
        parameter_covariance=directions @ directions.T,
        slopes=best.slopes,
        precision=precision,
        information=information,
        scale=scale,
        reml=best.value,
        likelihood=likelihood,
    )


def _fletcher_scale(y: Floats, mean: Floats, df: float) -> float:
    """Pearson's scale with Fletcher's (2012) correction, which steadies it where many means are small."""
    pearson = np.sum((y - mean) ** 2 / mean) / max(df, 1)
    return max(float(pearson / max(float(np.mean(y / mean)), 0.1)), 1e-10)
