"""The test of a trend by generalised least squares, which allows for the likeness of neighbouring samples."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from transecta.formula.inference import Coefficient, TermTest, named_coefficients, wald_tests
from transecta.geostat.covariance import Covariance
from transecta.geostat.likelihood import Blocks, GeneralisedFit
from transecta.geostat.samples import Samples
from transecta.progress import Progress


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
    """Samples less coefficients."""
    residual_variance: float
    """The variance that the standard errors rest on. The variogram supplies the correlation only."""
    approximation: Literal["vecchia"] | None
    """Named where there were too many samples for exact algebra."""


def estimate_trend(samples: Samples, covariance: Covariance, level: float, progress: Progress) -> TrendTest:
    """With V the correlation matrix: β = (X'V⁻¹X)⁻¹X'V⁻¹z, σ² = r'V⁻¹r/(n − p) and cov(β) = σ²(X'V⁻¹X)⁻¹."""
    progress(0, "Testing the trend")
    blocks = Blocks.of(samples.positions, covariance, samples.groups, progress=progress)
    fit = GeneralisedFit(blocks, samples.values, samples.matrix)
    factor = fit.sum_of_squares / fit.df
    estimates = samples.design, fit.coefficients, factor * fit.coefficient_covariance
    return TrendTest(
        formula=samples.design.formula.text,
        coefficients=named_coefficients(*estimates, level, fit.df),
        terms=wald_tests(*estimates, fit.df),
        df=fit.df,
        residual_variance=factor * (covariance.nugget + covariance.partial_sill),
        approximation="vecchia" if blocks.systems[0].method == "vecchia" else None,
    )


def group_mean_warnings(samples: Samples) -> list[str]:
    """Pooled bins never compare two groups, but a likelihood does, and takes a gap between them for variance."""
    if len(samples.group_labels) < 2:
        return []
    residuals, sizes = samples.residuals(), np.bincount(samples.groups)
    means = np.bincount(samples.groups, residuals) / sizes
    if not sizes @ means**2 > 0.2 * (residuals @ residuals):
        return []
    return [
        f"The groups of '{samples.group_column}' differ in their means, which REML and the test of the trend take for "
        f"spatial variation. If the difference is real, add factor({samples.group_column}) to `trend`."
    ]


def marginal_warnings(trend: TrendTest) -> list[str]:
    """Removing a trend also removes some long-range variation, so a variogram fitted afterwards flatters the trend."""
    marginal = [f"'{term}'" for term, test in trend.terms.items() if 0.005 < test.p_value < 0.05]
    if not marginal:
        return []
    return [
        f"The evidence for {' and '.join(marginal)} in the trend is weaker than its p-value says. With a variogram "
        "fitted to the same samples, the test can find a false trend two or three times as often as it should."
    ]
