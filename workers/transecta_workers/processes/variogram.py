"""The process `variogram`."""

from typing import Any, Self

from pydantic import model_validator

from transecta.estimates import Estimate, estimates_table
from transecta.formula.inference import coefficients_table, terms_table
from transecta.geostat import VariogramSettings, fit_variogram
from transecta.geostat.covariance import CovarianceSummary
from transecta.geostat.empirical import Bin
from transecta.geostat.reporting import bins_table, models_table, parameter_rows
from transecta.geostat.selection import VariogramCandidate
from transecta.geostat.trend_fit import TrendTest
from transecta.geostat.validation import CrossValidation
from transecta.geostat.variogram import check_variogram
from transecta.plots.geostat import variogram_chart
from transecta_workers.contract import Context, Output, OutputValue, Process, Result, Summary
from transecta_workers.inputs.flat import flattened, gathered
from transecta_workers.inputs.samples import VARIOGRAM_OUTPUTS, SampleInputs, summary_values, validation_output


class VariogramInputs(flattened(VariogramSettings), SampleInputs):  # type: ignore[misc]
    """The samples, their bins, and the model to fit."""

    def settings(self) -> VariogramSettings:
        """The library's settings."""
        return gathered(VariogramSettings, self)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.settings()
        return self


class VariogramSummary(Summary):
    """An empirical variogram and its model. Variances are on the transformed scale."""

    n_samples: int
    """How many samples were used, after those at one place were averaged."""
    n_dropped: int
    """How many rows were left out for a missing value."""
    variogram: CovarianceSummary
    """The chosen model."""
    r_squared: float | None
    """The weighted share of the variation among the bins that its curve accounts for."""
    models: list[VariogramCandidate]
    """All the models that were tried, best first."""
    bins: list[Bin]
    """The empirical variogram, direction by direction."""
    trend: TrendTest | None
    """The mean or trend, by generalised least squares."""
    cross_validation: CrossValidation | None
    """How well the chosen model predicts each sample from the others."""
    kriging: dict[str, Any] | None = None
    """Inputs for the process `kriging` that map these samples with this variogram, within their outline."""


def check(inputs: VariogramInputs, context: Context) -> None:
    """Refuse unknown columns, unusable values, a bad trend, and too few samples."""
    check_variogram(inputs.samples(context), inputs.settings())


def run(inputs: VariogramInputs, context: Context) -> Result:
    """Estimate and fit the variogram."""
    samples = inputs.samples(context)
    fit = fit_variogram(samples, inputs.settings(), confidence_level=inputs.confidence_level, progress=context.progress)
    summary = VariogramSummary(
        **summary_values(VariogramSummary, fit),
        n_samples=len(samples),
        n_dropped=samples.n_dropped,
        kriging=_kriging(inputs),
        r_squared=fit.models[0].r_squared,
        units={"distance": "m", "direction": "degrees from north", "semivariance": f"{samples.label}, squared"},
    )
    rows = parameter_rows(fit.variogram, samples.label)
    outputs: dict[str, OutputValue] = {
        **validation_output(fit.cross_validation, samples, inputs.confidence_level),
        "models": models_table(fit.models),
        "bins": bins_table(fit.bins, fit.variogram),
        "variogram_plot": variogram_chart(fit.bins, fit.variogram, label=samples.residual_label),
    }
    if fit.trend and samples.has_trend:
        outputs |= {"coefficients": coefficients_table(fit.trend.coefficients), "terms": terms_table(fit.trend.terms)}
    elif fit.trend:
        (mean,) = fit.trend.coefficients.values()
        rows.append(("mean", samples.label, Estimate(mean.estimate, mean.se, mean.cv, mean.lower, mean.upper)))
    outputs["estimates"] = estimates_table(({"quantity": name, "unit": unit}, value) for name, unit, value in rows)
    return Result(summary, outputs)


def _kriging(inputs: VariogramInputs) -> dict[str, Any]:
    given = inputs.model_dump(mode="json", exclude_none=True)
    samples = {name: given.pop(name) for name in SampleInputs.model_fields if name in given}
    return samples | {"variogram": given, "grid": {"outline": True}}


PROCESS = Process(
    id="variogram",
    question="where",
    title="Variogram",
    description="How far and how strongly measurements at points resemble each other, and the test of a trend.",
    inputs=VariogramInputs,
    common=("layer", "value", "transform", "trend", "group", "model"),
    summary=VariogramSummary,
    outputs={
        "estimates": Output("table", "Estimates", "The variogram's parameters.", in_report=True),
        **VARIOGRAM_OUTPUTS,
        "coefficients": Output("table", "Trend", "Its coefficients by generalised least squares.", in_report=True),
        "terms": Output("table", "Tests of the trend's terms", "Each given the others.", in_report=True),
    },
    run=run,
    check=check,
)
