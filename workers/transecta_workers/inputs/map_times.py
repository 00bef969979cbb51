"""The inputs and outputs of a density surface over time."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from transecta.covariates import Covariate, CovariateOverTime
from transecta.covariates.attachment import check_names
from transecta.errors import InputError
from transecta.plots import change as plots
from transecta.surface import DensitySurface
from transecta.surface.change.tables import changes_table, times_table
from transecta.trend.settings import MAX_TIMES
from transecta_workers.contract import Context, LayerId, Output, OutputValue
from transecta_workers.inputs.covariates import CovariateInput


class SurfaceCovariateInput(CovariateInput):
    """A variable that is read from a map layer, or from another layer at each time."""

    layer: LayerId | None = None  # type: ignore[assignment]
    """A raster or polygons; for `distance`, points, lines or polygons."""
    layers: Annotated[dict[str, LayerId], Field(max_length=MAX_TIMES)] | None = None
    """Instead of `layer`, for a covariate that changes: the layer for each value of `time`."""

    @model_validator(mode="after")
    def _check_layers(self) -> Self:
        if (self.layer is None) == (not self.layers):
            remedy = "Give one `layer`, or in `layers` one for each time."
            raise InputError(
                f"The covariate '{self.name}' needs either `layer` or `layers`.",
                remedy,
                field="layer",
                code="settings-conflict",
            )
        return self


def surface_covariates(inputs: Sequence[SurfaceCovariateInput], context: Context) -> list[Covariate]:
    """The covariates with their layers, checked against what those hold."""
    covariates = [
        Covariate(name=one.name, layer=context.layer(one.layer), method=one.method, column=one.column)
        if one.layer
        else CovariateOverTime(
            name=one.name,
            layers={time: context.layer(layer) for time, layer in (one.layers or {}).items()},
            method=one.method,
            column=one.column,
        )
        for one in inputs
    ]
    check_names(covariates)
    return covariates


TIME_OUTPUTS = {
    "change": Output(
        "table",
        "Change",
        "From the first time to the last. A ratio of 0.9 is a fall of 10 %. The map ratio is that before an area's "
        "own counts corrected it.",
        in_report=True,
    ),
    "times": Output("table", "Totals at each time", "The map's and the design-based ones.", in_report=True),
    "changes": Output("table", "Changes between times", "Of the total, for every two times."),
    "change_grid": Output("features", "Change grid", "Each cell's change from first to last, and chance of decline."),
    "change_areas": Output("features", "Significant change", "The outline of the cells that clearly fell or rose."),
    "time_grid": Output("features", "Density grid at each time", "Each cell's density and error at each time."),
    "time_maps": Output("figure", "Density at each time", "The maps side by side, on one colour scale."),
    "change_map": Output(
        "figure", "Change", "Each cell's last density over its first, with the significant cells marked."
    ),
    "decline_map": Output("figure", "Chance of decline", "How sure it is that density fell in each cell."),
    "times_plot": Output("figure", "Mean density at each time", "The map's estimates beside the design-based ones."),
}


def time_outputs(surface: DensitySurface) -> dict[str, OutputValue | None]:
    """The values of `TIME_OUTPUTS`, for a surface with times."""
    if (found := surface.over_time) is None:
        return {}
    return {
        "change": changes_table(found.summary),
        "times": times_table(surface, found.summary),
        "changes": changes_table(found.summary, every_pair=True) if len(found.summary.times) > 2 else None,
        "change_grid": found.change_grid,
        "change_areas": found.change_areas,
        "time_grid": found.grid,
        "time_maps": plots.time_maps(surface),
        "change_map": plots.change_map(surface),
        "decline_map": plots.decline_map(surface),
        "times_plot": plots.times_chart(surface),
    }
