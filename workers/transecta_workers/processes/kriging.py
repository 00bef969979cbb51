"""The process `kriging`."""

from dataclasses import replace
from typing import Literal

import pandas as pd

from transecta.covariates.attachment import Places
from transecta.estimates import Estimate, estimates_table
from transecta.geometry.grid import Grid
from transecta.geostat import Kriging, KrigingSettings, Samples, krige
from transecta.geostat.cells import cell_sources
from transecta.geostat.covariance import CovarianceSummary
from transecta.geostat.grids import default_grid, outline_grid, region_grid
from transecta.geostat.kriging import GroupSummary, KrigingGridSummary, check_kriging
from transecta.geostat.maps import Spread
from transecta.geostat.reporting import bins_table, models_table, parameter_rows
from transecta.geostat.selection import VariogramCandidate
from transecta.geostat.validation import CrossValidation
from transecta.layers import Layer
from transecta.plots.geostat import prediction_map, standard_error_map, validation_chart, variogram_chart
from transecta.tables import Table
from transecta_workers.contract import Context, Output, OutputValue, Process, Result, Summary
from transecta_workers.inputs.flat import flattened, gathered
from transecta_workers.inputs.grid import GridInput
from transecta_workers.inputs.samples import VARIOGRAM_OUTPUTS, SampleInputs, summary_values, validation_output


class KrigingGridInput(GridInput):
    """Where to predict. With neither `layer` nor `region`, the grid lies around the samples."""

    outline: bool = False
    """Keep the map to the outline of the samples, rather than fill a rectangle. A `layer` or `region` comes first."""


class KrigingInputs(flattened(KrigingSettings), SampleInputs):  # type: ignore[misc]
    """The samples, their variogram, and where to predict."""

    grid: KrigingGridInput = KrigingGridInput()
    """Where to predict: over a region, at a layer's points, within the samples' outline, or on a rectangle."""

    def settings(self) -> KrigingSettings:
        """The library's settings."""
        return gathered(KrigingSettings, self)

    def cells(self, context: Context, samples: Samples) -> tuple[Grid, Layer | None]:
        """The grid, and the layer whose points it is on."""
        if self.grid.region:
            return region_grid(samples, context.layer(self.grid.region), self.grid.cell_size), None
        if self.grid.layer:
            return self.grid.build(context, samples.frame, None)
        return (outline_grid if self.grid.outline else default_grid)(samples, self.grid.cell_size), None


class KrigingSummary(Summary):
    """A kriged grid. The variogram and the validation are on the transformed scale."""

    n_samples: int
    """How many samples were used, after those at one place were averaged."""
    n_dropped: int
    """How many rows were left out for a missing value."""
    kind: Literal["simple", "ordinary", "universal"]
    """Whether the mean was known, constant, or a trend."""
    approximation: Literal["vecchia"] | None
    """Named where all the samples were used, and were too many for exact algebra."""
    variogram: CovarianceSummary
    """The model that was used."""
    models: list[VariogramCandidate]
    """All the models that were tried, best first."""
    grid: KrigingGridSummary
    """The cells."""
    prediction: Spread
    """The predictions of all the maps."""
    variance: Spread
    """Their error variances."""
    grid_mean: Estimate | None
    """The mean over the grid's area, where there is one map. Local kriging gives it no standard error."""
    cross_validation: CrossValidation | None
    """How well each sample is predicted from the others, in the same way as the cells."""
    groups: list[GroupSummary]
    """The same figures for each group's map; empty without `group`."""


def check(inputs: KrigingInputs, context: Context) -> None:
    """Refuse unusable samples, a grid that is too large, and a trend that the grid cannot supply."""
    samples = inputs.samples(context)
    grid, layer = inputs.cells(context, samples)
    check_kriging(samples, len(grid), inputs.settings())
    headers = list(layer.table().data.columns) if layer else []
    cell_sources(samples, {*headers, *(one.name for one in inputs.used_covariates(context))})


def run(inputs: KrigingInputs, context: Context) -> Result:
    """Fit the variogram if it is not given, and krige."""
    samples = inputs.samples(context)
    grid, layer = inputs.cells(context, samples)
    covariates = inputs.covariate_values(context, Places(grid.centres, samples.frame, grid.polygons))
    if layer:
        taken = {name.strip().casefold() for name in covariates}
        own = layer.table().data.reset_index(drop=True)
        covariates = pd.concat(
            [covariates, own[[name for name in own if name.strip().casefold() not in taken]]], axis=1
        )
    level = inputs.confidence_level
    result = krige(
        samples, grid, inputs.settings(), covariates=covariates, confidence_level=level, progress=context.progress
    )
    if inputs.grid.layer or inputs.grid.region:  # The outline would not replace the user's own grid.
        own_grid = (one.about("", fix=None) if one.code == "grid-beyond-samples" else one for one in result.warnings)
        result = replace(result, warnings=tuple(own_grid))
    units = {"prediction": result.label, "variance": f"{result.label}, squared", "cross_validation": result.modelled}
    summary = KrigingSummary(
        **summary_values(KrigingSummary, result),
        n_samples=len(samples),
        n_dropped=samples.n_dropped,
        units=units | {"semivariance": f"{result.modelled}, squared", "distance": "m"},
    )
    outputs: dict[str, OutputValue] = {
        "estimates": _estimates(result),
        "grid": result.cells,
        "samples": result.samples,
        "prediction_map": prediction_map(result),
        "standard_error_map": standard_error_map(result),
        "validation_plot": validation_chart(result),
        **validation_output(result.cross_validation, samples, level),
        "models": models_table(result.models),
        "bins": bins_table(result.bins, result.variogram),
        "variogram_plot": variogram_chart(result.bins, result.variogram, label=samples.residual_label),
    }
    return Result(summary, outputs)


def _estimates(result: Kriging) -> Table:
    means = [({"group": one.group}, one.grid_mean) for one in result.groups] or [({}, result.grid_mean)]
    rows = [({"quantity": "mean over the grid", **group, "unit": result.label}, mean) for group, mean in means]
    every = dict.fromkeys(means[0][0], "")
    parameters = parameter_rows(result.variogram, result.modelled)
    return estimates_table(
        rows + [({"quantity": name, **every, "unit": unit}, value) for name, unit, value in parameters]
    )


PROCESS = Process(
    id="kriging",
    question="where",
    title="Kriging",
    description="A map of a quantity that was measured at points, with the standard error of every cell.",
    inputs=KrigingInputs,
    common=("layer", "value", "transform", "trend", "group", "grid"),
    summary=KrigingSummary,
    outputs={
        "estimates": Output("table", "Estimates", "The mean over the grid, and the variogram.", in_report=True),
        "grid": Output("features", "Grid", "Each cell's prediction, standard error, variance and interval."),
        "samples": Output("features", "Samples", "Each sample with its prediction from the others.", sensitive=True),
        "prediction_map": Output("figure", "Prediction", "The kriged values; with groups, the first group's."),
        "standard_error_map": Output("figure", "Standard error", "How uncertain each of those values is."),
        "validation_plot": Output("figure", "Validation", "Each sample against its prediction from the others."),
        **VARIOGRAM_OUTPUTS,
    },
    run=run,
    check=check,
    suggested={"grid": {"outline": True}},
)
