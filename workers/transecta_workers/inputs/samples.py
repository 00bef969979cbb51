"""The inputs and outputs of the processes that work on measurements at points."""

from dataclasses import replace
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from transecta import tables
from transecta.covariates.attachment import Covariate, MissingCovariates, Places, attach
from transecta.estimates import ConfidenceLevel
from transecta.formula import parse_formula
from transecta.geostat.reporting import scores_table
from transecta.geostat.samples import Samples
from transecta.geostat.transforms import Transform
from transecta.geostat.validation import CrossValidation
from transecta.notices import Notice
from transecta_workers.contract import Context, Model, Output, PointsId, Summary
from transecta_workers.inputs.covariates import CovariateInputs, build_covariates

_Column = Annotated[str, Field(min_length=1, max_length=200)]


class SampleInputs(Model):
    """The base of such a process's inputs."""

    layer: PointsId
    """The samples: a layer of points."""
    value: _Column
    """The column that holds the measurements. Rows where it is empty are left out."""
    transform: Transform = "none"
    """What is modelled: the values, their natural log, log(1 + value), or their square root."""
    trend: Annotated[str, Field(max_length=2000)] | None = None
    """A formula for the mean, such as `x + y`, in the position in metres, the layer's columns and `covariates`."""
    group: _Column | None = None
    """A column such as the date. Samples of different groups are independent, and share one variogram."""
    covariates: CovariateInputs = []  # noqa: RUF012 (pydantic copies it)
    """Variables for the trend that are read from other layers."""
    missing_covariates: MissingCovariates = "refuse"
    """What to do with a sample or cell that lacks a variable of the trend, or a sample without a group."""
    confidence_level: ConfidenceLevel = 0.95
    """The level of every interval."""

    def samples(self, context: Context) -> Samples:
        """The samples, with their covariates."""
        layer = context.layer(self.layer)
        samples = Samples.from_layer(
            layer,
            self.value,
            transform=self.transform,
            trend=self.trend,
            group=self.group,
            covariates=self.covariate_values(context, Places(layer.points(), layer.frame)),
            missing_covariates=self.missing_covariates,
        )
        used = {one.name for one in self.used_covariates(context)}
        idle = [
            Notice("trend-doubtful", f"The covariate '{one.name}' plays no part, because `trend` does not name it.")
            for one in self.covariates
            if one.name not in used
        ]
        return replace(samples, warnings=(*samples.warnings, *idle))

    def used_covariates(self, context: Context) -> list[Covariate]:
        """Those that the trend names."""
        names = parse_formula(self.trend or "1", field="trend").variables
        return [one for one in build_covariates(self.covariates, context) if tables.match_column(names, one.name)]

    def covariate_values(self, context: Context, places: Places) -> pd.DataFrame:
        """A column for each of those."""
        found = attach(self.used_covariates(context), places, lambda _, message: context.progress(0, message))
        return found.drop(columns=["x", "y"])


def summary_values(summary: type[Summary], result: object) -> dict[str, Any]:
    """The attributes of a library's result that a summary has a field for."""
    values = {name: value for name, value in vars(result).items() if name in summary.model_fields}
    return values | {"warnings": list(values["warnings"])}


def validation_output(scores: CrossValidation | None, samples: Samples, level: float) -> dict[str, tables.Table]:
    """The output `validation`, where there are scores."""
    return {"validation": scores_table(scores, samples.label, samples.name, level)} if scores else {}


VARIOGRAM_OUTPUTS = {
    "validation": Output(
        "table", "Cross-validation", "How well each sample is predicted from the others.", in_report=True
    ),
    "models": Output("table", "Variogram models", "The models that were tried, best first.", in_report=True),
    "bins": Output("table", "Bins", "The empirical variogram, with the model's value in each bin."),
    "variogram_plot": Output("figure", "Variogram", "The bins and the model's curve."),
}
