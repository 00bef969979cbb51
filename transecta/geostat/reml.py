"""Restricted maximum likelihood for the parameters of a covariance."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import lsq_linear
from scipy.spatial import KDTree

from transecta.arrays import Floats, Ints
from transecta.errors import AnalysisError
from transecta.geostat.covariance import Covariance
from transecta.geostat.factorisation import Method
from transecta.geostat.likelihood import Blocks, GeneralisedFit
from transecta.geostat.neighbourhoods import SingularError
from transecta.geostat.parameters import CovarianceSettings, ParameterSpace
from transecta.geostat.system import KrigingSystem
from transecta.notices import Notice
from transecta.progress import Progress, silent

_TOLERANCE = 1e-6
"""The fit has converged when a full step promises the deviance a smaller fall than this."""
_NOISE = 1e-3
"""A promised fall this small that no step delivers is rounding error, and counts as convergence too."""
_EVIDENCE = 4.0
"""The fall in deviance, from a model without correlation, below which correlation is not counted as shown."""
_LONGEST_STEP = 1.5


@dataclass(frozen=True, eq=False)
class RemlFit:
    """A covariance and a trend fitted together."""

    covariance: Covariance
    coefficients: Floats
    coefficient_covariance: Floats
    log_likelihood: float
    """The restricted log-likelihood."""
    converged: bool
    warnings: tuple[Notice, ...]
    """About parameters on their bounds, or a pure nugget. Failure to converge is for the caller to report."""
    blocks: Blocks
    space: ParameterSpace
    vector: Floats

    @property
    def system(self) -> KrigingSystem:
        """The factorised C of a fit without groups. It does not include the weights."""
        (system,) = self.blocks.systems
        return system


def fit_reml(
    xy: Floats,
    values: Floats,
    design: Floats,
    settings: CovarianceSettings,
    *,
    weights: Floats | None = None,
    groups: Ints | None = None,
    previous: RemlFit | None = None,
    steps: int = 100,
    method: Method = "auto",
    progress: Progress = silent,
) -> RemlFit:
    """Fit values = design·β + e, where Cov(e) = W^−½·C·W^−½ with W = diag(weights), and groups are independent.

    It takes up to `steps` Newton steps within the bounds, on the average information. `previous`, a fit to the same
    places with the same settings, gives the start and its factorisation, so one more step costs one factorisation.
    """
    root = np.ones(len(values)) if weights is None else np.sqrt(weights)
    problem = _Problem(values * root, design * root[:, None], progress)
    if previous is None:
        space, vector, fit = problem.start(np.asarray(xy, float), settings, groups, method)
    else:
        space, vector, fit = previous.space, previous.vector, problem.fit(previous.blocks)
    vector, fit, converged = problem.descend(space, vector, fit, steps)
    # Only a model that holds the pure nugget as a special case can be tested against it.
    nested = settings.nugget is True and settings.partial_sill is None
    correlated = not nested or problem.independent_deviance() - fit.deviance > _EVIDENCE
    return RemlFit(
        space.covariance(vector),
        fit.coefficients,
        fit.coefficient_covariance,
        float(np.log(root).sum()) - fit.deviance / 2,
        converged,
        tuple(space.warnings(vector, correlated=correlated)),
        fit.blocks,
        space,
        vector,
    )


@dataclass(eq=False)
class _Problem:
    values: Floats
    design: Floats
    progress: Progress
    done: float = 0.0

    def alive(self, fraction: float = 0.0, message: str = "Fitting the covariance by REML") -> None:
        self.progress(self.done, message)

    def fit(self, blocks: Blocks) -> GeneralisedFit:
        self.alive()
        return GeneralisedFit(blocks, self.values, self.design)

    def start(
        self, xy: Floats, settings: CovarianceSettings, groups: Ints | None, method: Method
    ) -> tuple[ParameterSpace, Floats, GeneralisedFit]:
        """The best of several scales, since the likelihood can have more than one peak along that parameter."""
        space = ParameterSpace(settings, self._variance(settings.n_estimated()), *_distances(xy))
        unit_reach = replace(settings.guess(1.0, 1.0), scale=1.0).reach()
        reaches = np.geomspace(2 * space.shortest, space.longest, 12 if settings.model == "spherical" else 5)
        starts = np.unique([space.vector(settings.guess(space.variance, r / unit_reach, 0.6)) for r in reaches], axis=0)
        rescale = settings.partial_sill is None and isinstance(settings.nugget, bool)
        blocks, best, least = None, None, np.inf
        for vector in starts:
            covariance = space.covariance(vector)
            with suppress(SingularError):
                if blocks is None:
                    blocks = Blocks.of(xy, covariance, groups, method, self.alive)
                else:
                    blocks = blocks.with_covariance(covariance)
                fit = self.fit(blocks)
                factor = fit.sum_of_squares / fit.df if rescale else 1.0
                deviance = fit.deviance + fit.df * np.log(factor) + fit.sum_of_squares * (1 / factor - 1)
                if deviance < least:
                    nugget, partial_sill = covariance.nugget * factor, covariance.partial_sill * factor
                    best, least = replace(covariance, nugget=nugget, partial_sill=partial_sill), deviance
        if blocks is None or best is None:
            raise SingularError
        vector = space.vector(best)
        return space, vector, self.fit(blocks.with_covariance(space.covariance(vector)))

    def descend(
        self, space: ParameterSpace, vector: Floats, fit: GeneralisedFit, steps: int
    ) -> tuple[Floats, GeneralisedFit, bool]:
        """Newton's method in a box. Where the information misjudged the last step's curvature, it is corrected."""
        last: tuple[Floats, Floats] | None = None
        for taken in range(steps if len(vector) else 0):
            self.done = 1 - 0.8**taken
            gradient, hessian = fit.derivatives(space.moves(vector))
            if last is not None:
                hessian = _secant_update(hessian, vector - last[0], gradient - last[1])
            step = _bounded_step(gradient, hessian, space.lower - vector, space.upper - vector)
            slope = float(gradient @ step)
            promised = -slope - step @ hessian @ step / 2
            if promised < _TOLERANCE:
                return vector, fit, True
            found = self._line_search(space, vector, fit, step, slope)
            if found is None and last is None:
                return vector, fit, bool(promised < _NOISE)
            last = None if found is None else (vector, gradient)
            vector, fit = found or (vector, fit)
        return vector, fit, not len(vector)

    def _line_search(
        self, space: ParameterSpace, vector: Floats, fit: GeneralisedFit, step: Floats, slope: float
    ) -> tuple[Floats, GeneralisedFit] | None:
        length = 1.0
        for _ in range(10):
            moved, shrink = np.clip(vector + length * step, space.lower, space.upper), 0.3
            with suppress(SingularError):
                trial = self.fit(fit.blocks.with_covariance(space.covariance(moved)))
                change = trial.deviance - fit.deviance
                if change <= 0.1 * length * slope:
                    return moved, trial
                shrink = float(np.clip(-slope * length / (2 * (change - slope * length)), 0.1, 0.6))
                del trial
            length *= shrink
        return None

    def independent_deviance(self) -> float:
        """The deviance of a pure nugget."""
        df, pivots = len(self.values) - self.design.shape[1], np.diagonal(np.linalg.qr(self.design, mode="r"))
        return float(df * (np.log(2 * np.pi * self._variance(0)) + 1) + 2 * np.log(np.abs(pivots)).sum())

    def _variance(self, parameters: int) -> float:
        df = len(self.values) - self.design.shape[1]
        if df <= parameters:
            raise AnalysisError(
                f"{len(self.values)} samples are too few to estimate {self.design.shape[1]} coefficients and "
                f"{parameters} covariance parameters. Simplify the model, or hold some parameters.",
                code="too-few-data",
            )
        basis = np.linalg.qr(self.design)[0]
        residuals = self.values - basis @ (basis.T @ self.values)
        if not np.linalg.norm(residuals) > 1e-12 * np.linalg.norm(self.values):
            raise AnalysisError(
                "The values do not vary about their mean or trend, so there is no covariance to fit.",
                code="not-estimable",
            )
        return float(residuals @ residuals / df)


def _distances(xy: Floats) -> tuple[float, float]:
    """A distance that is short among those to the nearest neighbour, and the diagonal of the samples' extent."""
    places = np.unique(xy, axis=0)
    if len(places) < 3:
        raise AnalysisError(
            "Spatial correlation cannot be estimated from fewer than three different places.", code="too-few-data"
        )
    nearest = KDTree(places).query(places[:: max(1, len(places) // 5_000)], [2])[0]
    return float(np.quantile(nearest, 0.25)), float(np.hypot.reduce(np.ptp(places, axis=0)))


def _secant_update(hessian: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update, damped as by Powell so that the matrix stays positive."""
    image = hessian @ step
    expected, seen = step @ image, step @ change
    if not expected > 0:
        return hessian
    share = 1.0 if seen >= 0.2 * expected else 0.8 * expected / (expected - seen)
    change = share * change + (1 - share) * image
    return hessian - np.outer(image, image) / expected + np.outer(change, change) / (step @ change)


def _bounded_step(gradient: Floats, hessian: Floats, lower: Floats, upper: Floats) -> Floats:
    """The minimum of g's + s'Hs/2 within the bounds and a trust region."""
    unit = 1 / np.sqrt(np.maximum(hessian.diagonal(), 0) + 1e-9)
    values, vectors = np.linalg.eigh(hessian * np.outer(unit, unit))
    roots = np.sqrt(np.maximum(values, 1e-9))
    bounds = np.maximum(lower, -_LONGEST_STEP) / unit, np.minimum(upper, _LONGEST_STEP) / unit
    target = -(vectors.T @ (gradient * unit)) / roots
    return unit * lsq_linear((vectors * roots).T, target, bounds, method="bvls", tol=1e-14).x
