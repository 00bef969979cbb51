"""Abundance at sites from distances, minutes of first detection and repeated visits."""

from typing import TYPE_CHECKING, Annotated

import shapely
from pydantic import Field

from transecta.errors import InputError
from transecta.estimates import Estimate
from transecta.filters import filter_sightings
from transecta.plots.sites import site_density_map, site_detection_chart, site_effects_chart, sites_map
from transecta.sites import FitCheck, SiteModel, tables
from transecta.sites.analysis import SiteAnalysis
from transecta.sites.results import Coefficient, FitTest, ModelRow, SiteMeans, Totals
from transecta_workers.contract import Context, Model, Output, Process, Result, Summary
from transecta_workers.inputs.covariates import CovariateInputs, build_covariates
from transecta_workers.inputs.detection import DetectionInputs
from transecta_workers.inputs.flat import flattened, gathered
from transecta_workers.inputs.grid import GridInput
from transecta_workers.inputs.zones import ZonesInput
from transecta_workers.resampling import bootstrap_split

if TYPE_CHECKING:

    class _ModelFields(Model): ...

else:
    _ModelFields = flattened(SiteModel)


class SiteAbundanceInputs(_ModelFields, DetectionInputs):
    """A survey of sites, and its model. The survey decides which parts of detection the model has."""

    covariates: CovariateInputs = Field(default=[])
    """Variables that are read from map layers, at the sites and in the cells."""
    grid: GridInput | None = None
    """The cells to map density on, and to add up for the totals. Without it there is no map."""
    zones: ZonesInput | None = None
    """Polygons, or rings round a footprint, that each get a total. They need a `grid`."""
    predict_at: Annotated[dict[str, float | str], Field(max_length=50)] | None = None
    """Values that variables of the formula take in every cell. By default the map is of the last time."""
    fit_check: FitCheck = FitCheck()
    """The parametric bootstrap that checks the fit."""


class SiteAbundanceSummary(Summary):
    """Abundance and density in the survey's units. They are null where the data cannot tell them from detection."""

    parts: tuple[str, ...]
    """What told of detection: `distances`, `removal`, `visits`, or several of them."""
    individuals: Totals | None
    """The totals over the grid or, without one, over strata of known area."""
    mean_abundance: Estimate | None
    """The animals that the model expects at a site, over all sites and times."""
    mean_density: Estimate | None
    """The same in a unit of area, where the sites' areas are known."""
    density_present: Estimate | None
    """With distances and repeated visits: the density of the animals that are present and detectable on one visit."""
    mean_count: Estimate
    """The animals that were detected on a visit. This is an index, which does not rest on the model."""
    by_time: dict[str, SiteMeans]
    """These means for the sites of each time, if there are several."""
    chances: dict[str, Estimate]
    """The mean of each factor of detection, by the name of its part, and of their product (`overall`)."""
    group_size: Estimate | None
    """The mean size, where groups were detected."""
    model: ModelRow
    """The model that is reported."""
    models: tuple[ModelRow, ...]
    """All of the candidates, best first."""
    coefficients: tuple[Coefficient, ...]
    """The parameters of the reported model."""
    fit_check: tuple[FitTest, ...]
    """The tests of the parametric bootstrap."""


def _analysis(inputs: SiteAbundanceInputs, context: Context) -> SiteAnalysis:
    survey, grid, layer = context.survey(inputs.survey), None, None
    if inputs.grid:
        if survey.frame is None:
            message, remedy = "The survey has no positions, so it has no map.", "Upload the sites with `x` and `y`."
            raise InputError(message, remedy, field="grid", code="geometry-missing")
        outlines = filter_sightings(survey, inputs.filter).strata.geometry
        grid, layer = inputs.grid.build(
            context, survey.frame, None if outlines is None else shapely.union_all(outlines)
        )
    return SiteAnalysis(
        survey=survey,
        model=gathered(SiteModel, inputs),
        detection=inputs.detection,
        filter=inputs.filter,
        covariates=build_covariates(inputs.covariates, context),
        grid=grid,
        cell_layer=layer,
        zones=inputs.zones.build(context) if inputs.zones else None,
        predict_at=inputs.predict_at,
        fit_check=inputs.fit_check,
        level=inputs.confidence_level,
    )


def _run(inputs: SiteAbundanceInputs, context: Context) -> Result:
    found = _analysis(inputs, context).run(context.parts(), context.progress)
    data = found.quantities.data
    summary = SiteAbundanceSummary(
        warnings=list(found.warnings),
        units=data.survey.unit_names(),
        methods=found.methods,
        parts=data.parts,
        individuals=found.individuals,
        mean_abundance=found.means.mean_abundance,
        mean_density=found.means.mean_density,
        density_present=found.means.density_present,
        mean_count=found.means.mean_count,
        by_time=found.by_time,
        chances=found.detection,
        group_size=found.quantities.group_size,
        model=found.model,
        models=found.models,
        coefficients=found.coefficients,
        fit_check=found.fit_check,
    )
    outputs = {
        "estimates": found.estimates,
        "chances": tables.chances_table(found.detection) if found.detection else None,
        "models": tables.models_table(found.models),
        "coefficients": tables.coefficients_table(found.coefficients) if found.coefficients else None,
        "fit_check": tables.fit_table(found.fit_check) if found.fit_check else None,
        "grid": found.grid,
        "sites": found.sites,
        "density_map": site_density_map(found),
        "effects_plot": site_effects_chart(found),
        "fit_plot": site_detection_chart(found),
        "sites_map": sites_map(found),
    }
    return Result(summary, {name: one for name, one in outputs.items() if one is not None})


PROCESS = Process(
    id="site-abundance",
    title="Abundance at sites",
    description=(
        "Estimates abundance from point counts and other counts at sites, with one model of the animals that were "
        "missed. It uses distances, the minute of first detection, repeated visits, or any of them together."
    ),
    inputs=SiteAbundanceInputs,
    common=("survey", "formula", "family", "visits", "removal", "filter"),
    summary=SiteAbundanceSummary,
    outputs={
        "estimates": Output("table", "Estimates", "Any totals, then the means over the sites.", in_report=True),
        "chances": Output("table", "Detection", "An animal's chances, as means over the visits.", in_report=True),
        "models": Output("table", "Models", "Every combination of the candidates, best first.", in_report=True),
        "coefficients": Output("table", "Coefficients", "The parameters of the chosen model.", in_report=True),
        "fit_check": Output(
            "table",
            "Check of fit",
            "The survey against others that were simulated from the model. A small p-value shows a poor fit.",
            in_report=True,
        ),
        "grid": Output("features", "Density grid", "Each cell's density, with its error and its abundance."),
        "sites": Output("features", "Sites", "Each site's abundance, given its own counts.", sensitive=True),
        "density_map": Output("figure", "Density", "The density that the formula gives in each cell."),
        "effects_plot": Output("figure", "Effects", "How abundance and detection change with each variable."),
        "fit_plot": Output("figure", "Observed and expected", "The counts, distances and minutes beside the model's."),
        "sites_map": Output("figure", "Abundance at the sites", "A map, where sites have positions.", sensitive=True),
    },
    run=_run,
    check=lambda inputs, context: _analysis(inputs, context).check(),
    split=bootstrap_split(
        lambda inputs, context: _analysis(inputs, context).piece_size(),
        lambda inputs, context, progress: _analysis(inputs, context).resampling(progress),
        lambda inputs, context: inputs.fit_check,
    ),
    surveys=("distances", "counts"),
    needs={"counts": ("n_visits", "columns.minute_from")},
)
