"""Totals and densities from counts on plots and strips."""

from typing import TYPE_CHECKING, Self

import pydantic

from transecta.counts import require_counts
from transecta.estimates import Estimate
from transecta.plot_abundance import PlotEstimation, tables
from transecta.plot_abundance.analysis import PlotAnalysis
from transecta.plot_abundance.results import FrameModel, PlotAmounts, PlotLevel, SightabilitySummary
from transecta.plots.plot_abundance import counts_map, prediction_map, sightability_chart, strata_chart
from transecta_workers.contract import Context, CountsId, Model, Output, Process, Result, Summary
from transecta_workers.inputs.covariates import CovariateInputs, build_covariates
from transecta_workers.inputs.flat import flattened, gathered
from transecta_workers.inputs.zones import ZonesInput

if TYPE_CHECKING:
    _Fields = Model
else:
    _Fields = flattened(PlotEstimation)


class PlotAbundanceInputs(_Fields):
    """A survey of counts, and how to analyse it."""

    survey: CountsId
    """A survey of counts without distances."""
    zones: ZonesInput | None = None
    """Polygons to give totals for. The plots need positions."""
    covariates: CovariateInputs = pydantic.Field(default=[])
    """For `latent` and `block-kriging`: variables from map layers. The plots' own columns need not be named here."""

    @pydantic.model_validator(mode="after")
    def _check_estimation(self) -> Self:
        gathered(PlotEstimation, self)
        return self


class PlotAbundanceSummary(Summary):
    """Totals and densities in the survey's units."""

    individuals: PlotAmounts
    """The estimates by the chosen method. Where `by` parts the visits, they are those of its last value."""
    design_based: PlotAmounts | None
    """Beside `latent` or `block-kriging`, the estimates of the ratio estimator, which assume no model."""
    ratios: dict[str, Estimate | None]
    """The ratios of classes, which are always design-based."""
    by: dict[str, PlotLevel]
    """The results by each value of the `by` columns; several values are joined by " / "."""
    sightability: SightabilitySummary | None
    """The correction for groups that were missed, if there is one."""
    model: FrameModel | None
    """The model of `latent` or `block-kriging`."""


def _analysis(inputs: PlotAbundanceInputs, context: Context) -> PlotAnalysis:
    return PlotAnalysis(
        require_counts(context.survey(inputs.survey)),
        gathered(PlotEstimation, inputs),
        inputs.zones.build(context) if inputs.zones else None,
        build_covariates(inputs.covariates, context),
    )


def _run(inputs: PlotAbundanceInputs, context: Context) -> Result:
    analysis = _analysis(inputs, context)
    found, settings = analysis.run(context.progress), analysis.settings
    summary = {name: getattr(found, name) for name in PlotAbundanceSummary.model_fields}
    outputs = {
        "estimates": tables.abundance_table(found, settings.method),
        "by_stratum": tables.expansion_table(found, settings.method),
        "variance": tables.variance_table(found, settings.method),
        "coefficients": tables.coefficients_table(found),
        "plots": found.plots,
        "strata_plot": strata_chart(found, settings.method),
        "sightability_plot": sightability_chart(
            analysis.sightability, analysis.counts.trials, settings.confidence_level
        ),
        "map": prediction_map(found),
        "survey_map": counts_map(found),
    }
    given = {name: one for name, one in outputs.items() if one is not None}
    return Result(PlotAbundanceSummary(**summary | {"warnings": list(found.warnings)}), given)


PROCESS = Process(
    id="plot-abundance",
    title="Abundance from plots",
    description=(
        "Estimates totals and densities from counts on plots or strips that were searched whole, by stratum and zone. "
        "It corrects for sightability, gives ratios of classes, and can predict every plot by a spatial model."
    ),
    inputs=PlotAbundanceInputs,
    common=("survey", "method", "filter", "by", "sightability", "ratios"),
    summary=PlotAbundanceSummary,
    outputs={
        "estimates": Output(
            "table", "Estimates", "Every abundance, density and ratio with its interval.", in_report=True
        ),
        "by_stratum": Output(
            "table",
            "By stratum",
            "Seen are the animals that were recorded on the counted plots. Corrected adds those that were missed "
            "there, if sightability is known. Abundance is the estimate for all the plots.",
            in_report=True,
        ),
        "variance": Output(
            "table",
            "Sources of variance",
            "The share of each abundance's variance. Counting more plots lowers the part of sampling, and more trials "
            "lower that of a sightability model.",
            in_report=True,
        ),
        "coefficients": Output("table", "Coefficients", "Of the models of sightability and density.", in_report=True),
        "plots": Output("features", "Plots", "Each plot's count and, with a model, its prediction.", sensitive=True),
        "strata_plot": Output("figure", "Abundance by stratum", "The estimates with their intervals."),
        "sightability_plot": Output("figure", "Sightability", "The chance that a group is seen."),
        "map": Output("figure", "Animals in each plot", "The counts and the predictions.", sensitive=True),
        "survey_map": Output("figure", "Counted plots", "A map, where the plots have positions.", sensitive=True),
    },
    run=_run,
    check=lambda inputs, context: _analysis(inputs, context).check(),
    surveys=("counts",),
)
