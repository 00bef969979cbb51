"""The test of a trend by generalised least squares, which allows for the likeness of neighbouring samples."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress
from typing import Literal

import numpy as np

from transecta.citations import Methods
from transecta.errors import AnalysisError
from transecta.formula.inference import Coefficient, TermTest, named_coefficients
from transecta.geostat.covariance import Covariance, CovarianceSummary
from transecta.geostat.likelihood import Blocks, GeneralisedFit
from transecta.geostat.parameters import CovarianceSettings, ParameterSpace
from transecta.geostat.reml import fit_reml
from transecta.geostat.samples import Samples
from transecta.geostat.selection import VariogramCandidate
from transecta.geostat.settings import VariogramSettings
from transecta.notices import Fix, Notice
from transecta.progress import Progress, within

MOST_REFITTED = 20_000
"""The most samples for which a variogram by least squares is fitted again by REML to test a trend."""
_FEW_DF = 3


@dataclass(frozen=True, kw_only=True)
class TrendTest:
    """The mean or trend on the modelled scale, by generalised least squares with independent groups."""

    formula: str
    """The trend; 1 for a constant mean."""
    coefficients: dict[str, Coefficient]
    """Each with its t test. Those of x and y are per metre."""
    terms: dict[str, TermTest]
    """The F test of each term, given the others."""
    df: int
    """Samples less coefficients. The tests have fewer degrees of freedom where the variogram had to be estimated."""
    coefficient_df: dict[str, float]
    """The degrees of freedom of each coefficient's test and interval."""
    variogram: CovarianceSummary
    """The variogram that the test rests on. It can differ from the chosen one, which is for prediction."""
    residual_variance: float
    """The variance that the standard errors rest on. The variogram supplies the correlation only."""
    approximation: Literal["vecchia"] | None
    """Named where there were too many samples for exact algebra."""


def estimate_trend(
    samples: Samples,
    settings: VariogramSettings,
    models: Sequence[VariogramCandidate],
    level: float,
    progress: Progress,
) -> tuple[TrendTest, list[Notice], Methods]:
    """The mean or the test of the trend, its warnings, and a sentence on its method. The first model is the chosen one.

    A variogram that was fitted to the bins, or chosen from several, tends to understate the correlation at long
    distances, and a trend then seems surer than it is. So a trend is tested with a fit by REML, of the exponential
    model unless another was named, and with degrees of freedom that allow for the error of that fit.
    """
    progress(0, "Testing the trend")
    chosen, model = models[0].variogram, settings.candidates()[0]
    assert chosen is not None
    fitted = samples.has_trend and bool(models[0].n_parameters)
    reml = _by_reml(samples, settings, model, models, within(progress, 0, 0.8)) if fitted else None
    trend = _test(samples, reml or chosen, model if reml else None, level, within(progress, 0.8, 1))
    doubtful = fitted and (reml is None or reml.model in ("spherical", "gaussian"))
    warnings = [*(_marginal_warnings(trend) if doubtful else ()), *(_weak_test_warnings(trend) if reml else ())]
    return trend, warnings, _describe(samples, trend, reml is not None)


def _by_reml(
    samples: Samples,
    settings: VariogramSettings,
    model: CovarianceSettings,
    models: Sequence[VariogramCandidate],
    progress: Progress,
) -> Covariance | None:
    """The model as REML fits it; None if that fails, or would take far longer than the least squares asked for."""
    if settings.method == "reml":
        return next((one.variogram for one in models if one.model == model.model and one.converged), None)
    if len(samples) <= MOST_REFITTED:
        with suppress(AnalysisError):
            data = samples.positions, samples.values, samples.matrix
            fit = fit_reml(*data, model, groups=samples.groups, progress=progress)
            return fit.covariance if fit.converged else None
    return None


def _test(
    samples: Samples, covariance: Covariance, estimated: CovarianceSettings | None, level: float, progress: Progress
) -> TrendTest:
    """With V the correlation matrix: β = (X'V⁻¹X)⁻¹X'V⁻¹z, σ² = r'V⁻¹r/(n − p) and cov(β) = σ²(X'V⁻¹X)⁻¹."""
    design, sill, moves = samples.design, covariance.nugget + covariance.partial_sill, []
    if estimated:
        space = ParameterSpace(estimated, sill, covariance.scale, covariance.scale)
        vector = space.vector(covariance)
        covariance, moves = space.covariance(vector), space.moves(vector)
    blocks = Blocks.of(samples.positions, covariance, samples.groups, progress=progress)
    fit = GeneralisedFit(blocks, samples.values, samples.matrix)
    df = fit.satterthwaite(moves) if moves else lambda _: fit.df
    contrasts = design.named(*[np.eye(len(design.names))] * 2)[0]
    coefficient_df = {name: df(row[None]) for name, row in zip(design.names, contrasts, strict=True)}
    factor = fit.sum_of_squares / fit.df
    estimates = fit.coefficients, factor * fit.coefficient_covariance
    statistics = design.wald(*estimates)
    return TrendTest(
        formula=design.formula.text,
        coefficients=named_coefficients(design, *estimates, level, coefficient_df),
        terms={term: TermTest.of(*statistics[term], df(contrasts[rows])) for term, rows in design.terms.items()},
        df=fit.df,
        coefficient_df=coefficient_df,
        variogram=CovarianceSummary.of(covariance),
        residual_variance=factor * sill,
        approximation="vecchia" if blocks.systems[0].method == "vecchia" else None,
    )


def _describe(samples: Samples, trend: TrendTest, by_reml: bool) -> Methods:
    correlation, df = "that correlation", f"{trend.df:,} degrees of freedom"
    if by_reml:
        correlation = f"the correlation of the {trend.variogram.model} model as fitted by restricted maximum likelihood"
        df = "Satterthwaite's degrees of freedom"
    text = (
        f"The {'trend' if samples.has_trend else 'mean'} was estimated by generalised least squares with {correlation}"
        f"{' and independent groups' if samples.group_labels else ''}, and tested on {df}"
    ) + (", using Vecchia's (1988) approximation." if trend.approximation else ".")
    return Methods(text, *compress(("satterthwaite-1946", "vecchia-1988"), (by_reml, trend.approximation)))


def group_mean_warnings(samples: Samples) -> Iterator[Notice]:
    """Pooled bins never compare two groups, but a likelihood does, and takes a gap between them for variance."""
    if len(samples.group_labels) < 2:
        return
    residuals, sizes = samples.residuals(), np.bincount(samples.groups)
    means = np.bincount(samples.groups, residuals) / sizes
    if sizes @ means**2 > 0.2 * (residuals @ residuals):
        yield Notice(
            "trend-doubtful",
            f"The groups of '{samples.group_column}' differ in their means, which REML and the test of the trend take "
            f"for spatial variation. If the difference is real, add factor({samples.group_column}) to `trend`.",
        )


def _marginal_warnings(trend: TrendTest) -> Iterator[Notice]:
    marginal = [f"'{term}'" for term, test in trend.terms.items() if 0.005 < test.p_value < 0.05]
    if marginal:
        yield Notice(
            "trend-doubtful",
            f"The evidence for {' and '.join(marginal)} in the trend may be weaker than its p-value says. With a "
            "spherical or Gaussian model, or one fitted by least squares, the test can find a false trend two or "
            "three times as often as it should. Check it with the exponential `model` and the `method` 'reml'.",
            fix=Fix("Fit the exponential model by REML", {"model": "exponential", "method": "reml"}),
        )


def _weak_test_warnings(trend: TrendTest) -> Iterator[Notice]:
    weak = [
        f"'{term}'" for term, test in trend.terms.items() if test.p_value >= 0.05 and (test.residual_df or 0) < _FEW_DF
    ]
    if weak:
        yield Notice(
            "trend-doubtful",
            f"The test of {' and '.join(weak)} has fewer than {_FEW_DF} degrees of freedom, because these samples can "
            "hardly tell a trend from correlation over long distances. A large p-value does not show that there is no "
            "trend.",
        )
