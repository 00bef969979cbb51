"""The count model with correlated segments (Gotway and Stroup 1997), fitted by restricted pseudo-likelihood."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Literal, get_args

import numpy as np
from scipy.spatial import KDTree

from transecta.arrays import Floats
from transecta.citations import Methods
from transecta.errors import AnalysisError, InputError, require_one_of
from transecta.gam import GlmFit
from transecta.geostat.covariance import CovarianceModel, CovarianceSummary
from transecta.geostat.empirical import COMPASS, Bin, empirical_variogram
from transecta.geostat.factorisation import Method
from transecta.geostat.least_squares import fit_least_squares
from transecta.geostat.parameters import CovarianceSettings, Search
from transecta.geostat.reml import RemlFit, fit_reml
from transecta.geostat.summation import CovarianceProduct
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent, within
from transecta.wording import quantity

CorrelationMethod = Literal["pseudo-likelihood", "variogram", "two-stage", "latent"]
USE_LATENT = Fix("Use the latent field", {"correlation": {"method": "latent"}})

_MAX_ROUNDS = 50
_TOLERANCE = 1e-6
"""The coefficients have settled when a round moves them by less than the root of this, in standard errors."""


@dataclass(frozen=True, kw_only=True)
class CorrelationSettings(CovarianceSettings):
    """Spatial correlation, as a latent field or between residuals. A parameter given as a number is held at it."""

    method: CorrelationMethod = "pseudo-likelihood"
    """`latent`, which gives the best map, adds a Matérn field to log density and needs no other setting. The other
    methods correlate the Pearson residuals. `pseudo-likelihood` finds their parameters in turn with the coefficients,
    and `variogram` from the independent model's residuals. `two-stage` uses REML about the independent model, whose
    coefficients are kept; the other two fall back on this where they do not settle."""
    algebra: Method = "auto"
    """Exact, Vecchia's approximation, or (`auto`) exact up to 3,000 segments."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, known in (("model", CovarianceModel), ("method", CorrelationMethod), ("algebra", Method)):
            require_one_of(getattr(self, name), get_args(known), name)
        if self.method == "latent":
            self._check_latent()

    def _check_latent(self) -> None:
        suits = {
            "model": self.model in ("exponential", "matern"),  # The first is the default, and so says nothing.
            "smoothness": self.smoothness in (None, 1),
            "nugget": isinstance(self.nugget, bool) or self.nugget == 0,
            "partial_sill": self.partial_sill != 0,
            "anisotropy": self.anisotropy is False,
            "algebra": self.algebra == "auto",
        }
        for name in (name for name, suitable in suits.items() if not suitable):
            message = (
                "The latent field is a Matérn field of smoothness 1, alike in all directions and without a nugget."
            )
            raise InputError(
                message,
                f"Leave out `correlation.{name}`, or use another `correlation.method`.",
                field=name,
                code="settings-conflict",
            )


@dataclass(frozen=True, eq=False)
class SpatialFit:
    """cov(y) = V^½·(nugget·I + partial_sill·R)·V^½, with the family's variances on the diagonal of V."""

    trend: GlmFit
    """The coefficients and means under that covariance."""
    reml: RemlFit
    """The fit to the segments whose means have not vanished."""
    method: CorrelationMethod
    rounds: int
    warnings: tuple[Notice, ...]

    def whiten(self, columns: Floats) -> Floats:
        """Rows that are uncorrelated and of variance 1, from rows on the scale of the Pearson residuals."""
        vanished = self.trend.vanished
        return np.concatenate([self.reml.system.whiten(columns[~vanished]), columns[vanished]])

    def correlate(self, columns: Floats) -> Floats:
        """The covariance matrix on that scale, times these columns."""
        rows, product = ~self.trend.vanished, columns.copy()
        shared = CovarianceProduct(self.reml.covariance, self.reml.system.xy)(columns[rows])
        product[rows] = shared + self.reml.covariance.nugget * columns[rows]
        return product

    def krige(self, targets: Floats, columns: Floats, progress: Progress) -> tuple[Floats, Floats]:
        """Simple kriging of columns on that scale, and its variance without the nugget."""
        return self.reml.system.predict(targets, columns[~self.trend.vanished], progress=progress)

    def methods(self, asked: CorrelationSettings) -> Methods:
        """A few sentences on what was fitted."""
        found = CovarianceSummary.of(self.reml.covariance)
        origin = "the residuals' variogram" if asked.method == "variogram" else "restricted pseudo-likelihood"
        algebra = "exact algebra" if self.reml.system.method == "exact" else "the approximation of Vecchia (1988)"
        stages = " The coefficients are the independent model's, with errors that allow for the correlation."
        text = (
            f"Segments were spatially correlated (Gotway and Stroup 1997), by the {found.model} model with a "
            f"practical range of {quantity(found.practical_range, 'm')}; parameters that were not held came from "
            f"{origin}, with {algebra}. The kriged map adds to the trend what nearby residuals predict for a segment "
            "of mean area, and is cut at zero and rescaled to the same "
            f"total.{stages if self.method == 'two-stage' else ''}"
        )
        return Methods(text, "gotway-1997", *(() if self.reml.system.method == "exact" else ["vecchia-1988"]))

    @property
    def has_structure(self) -> bool:
        """Whether more than a trace of the variance is spatially correlated."""
        return self.reml.covariance.partial_sill > 0.01 * self.reml.covariance.nugget


def residual_variogram(
    fit: GlmFit, xy: Floats, progress: Progress = silent, directions: Sequence[float] = ()
) -> tuple[Bin, ...]:
    """The variogram of the Pearson residuals, in 20 bins that are about as wide as neighbouring segments are apart."""
    xy, residuals = xy[~fit.vanished], fit.residuals[~fit.vanished]
    places = np.unique(xy, axis=0)
    if len(places) < 3:
        return ()
    spacing = float(np.median(KDTree(places).query(places[:: 1 + len(places) // 5000], [2])[0]))
    extent = float(np.hypot(*np.ptp(places, axis=0)))
    reach = max(min(20 * 1.05 * spacing, extent / 3), extent / 50, 3.15 * spacing)
    width = max(reach / 20, 1.05 * spacing)
    return empirical_variogram(
        xy, residuals, max_distance=reach, bin_width=width, directions=directions, progress=progress
    )


def fit_spatial(start: GlmFit, xy: Floats, settings: CorrelationSettings, progress: Progress = silent) -> SpatialFit:
    """Fit the spatial model from the independent one, by the method that the settings name or else in two stages."""
    rows = ~start.vanished
    y, matrix = start.data.y[rows], start.data.matrix[rows] @ start.estimable
    search, warnings = _search(start, xy, _within_survey(settings, xy[rows]), progress)

    def improve(trend: GlmFit, previous: RemlFit | None, steps: int, progress: Progress) -> RemlFit:
        """Raise the restricted likelihood of z = Xβ + (y − μ)/μ."""
        z = matrix @ (trend.coefficients @ start.estimable) + y / trend.mean[rows] - 1
        weights, method = trend.root_weights[rows] ** 2, settings.algebra
        return fit_reml(
            xy[rows],
            z,
            matrix,
            search,
            weights=weights,
            previous=previous,
            steps=steps,
            method=method,
            progress=progress,
        )

    if settings.method != "two-stage":
        if found := _iterate(start, improve, within(progress, 0, 0.8)):
            trend, reml, rounds = found
            return SpatialFit(trend, reml, settings.method, rounds, warnings + reml.warnings)
        warnings += (
            Notice(
                "fitted-in-two-stages",
                "The coefficients did not settle when fitted together with the correlation, as happens when the two "
                "describe the same pattern. The model was fitted in two stages instead: the coefficients are those "
                "of the independent model, and their errors, the kriged map and the totals allow for the correlation.",
            ),
        )
    reml = improve(start, None, 100, within(progress, 0.8, 1))
    if not reml.converged:
        raise AnalysisError(
            "The spatial correlation could not be estimated from these counts. Use the exponential model without "
            "anisotropy, hold some of its parameters, or use longer segments.",
            code="not-converged",
        )
    return SpatialFit(start, reml, "two-stage", 1, warnings + reml.warnings)


def _iterate(
    start: GlmFit, improve: Callable[[GlmFit, RemlFit | None, int, Progress], RemlFit], progress: Progress
) -> tuple[GlmFit, RemlFit, int] | None:
    """Improve the covariance, update β by generalised least squares, and repeat; None if they run away.

    The fixed point is that of maximising fully in each round, but a round takes only a few Newton steps.
    """
    rows, trend, reml, relaxation, last = ~start.vanished, start, None, 1.0, None
    with suppress(AnalysisError):
        for done in range(_MAX_ROUNDS):
            reml = improve(trend, reml, 1 if done < 8 else 5, within(progress, 1 - 0.8**done, 1 - 0.8 ** (done + 1)))
            step = start.estimable @ (reml.coefficients - trend.coefficients @ start.estimable)
            change = (start.data.matrix @ step)[rows]
            move = reml.system.whiten(change * trend.root_weights[rows])
            if move @ move < _TOLERANCE and reml.converged:
                return trend.at(trend.coefficients + step), reml, done + 1
            if last is not None:  # Sparse counts can make the rounds swing to and fro; shorter steps end that.
                relaxation = relaxation * 0.6 if move @ last < -0.5 * (last @ last) else min(1.0, relaxation * 1.2)
            last = move
            trend = trend.at(trend.coefficients + step * relaxation / max(1.0, np.abs(change).max() / 3))
            if not (
                trend.pearson_scale < 1000 * start.pearson_scale and 0.1 < trend.mean.sum() / start.mean.sum() < 10
            ):
                break
    return None


def _within_survey(settings: CorrelationSettings, xy: Floats) -> CorrelationSettings:
    """Unless told otherwise, correlation ends within the survey's extent.

    One that reaches further cannot be told from the intercept, which then drifts from round to round.
    """
    search = Search() if settings.scale is None else settings.scale
    if not isinstance(search, Search) or search.upper is not None:
        return settings
    upper = float(np.hypot(*np.ptp(xy, axis=0))) / replace(settings.guess(1.0, 1.0), scale=1.0).reach()
    if upper <= max(search.lower or 1e-6, search.start or 0):
        return settings
    return replace(settings, scale=replace(search, upper=upper))


def _search(
    start: GlmFit, xy: Floats, settings: CorrelationSettings, progress: Progress
) -> tuple[CovarianceSettings, tuple[Notice, ...]]:
    """What is left for the pseudo-likelihood to estimate: nothing, if the variogram decides."""
    if settings.method != "variogram":
        return settings, ()
    bins = residual_variogram(start, xy, within(progress, 0, 0), COMPASS if settings.anisotropy else ())
    fitted = fit_least_squares(bins, settings)
    held = {field.name: getattr(fitted.covariance, field.name) for field in fields(CovarianceSettings)}
    held["anisotropy"] = held["anisotropy"] or False
    return CovarianceSettings(**held), fitted.warnings
