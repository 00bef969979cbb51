"""A map of density from counts on segments, covariates and spatial correlation."""

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from transecta.abundance.results import Amounts
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.detection import DetectionSummaries, DetectionSummary
from transecta.detection.target import Target
from transecta.errors import InputError
from transecta.formula.inference import coefficients_table, terms_table
from transecta.plot_abundance.results import SightabilitySummary
from transecta.plot_abundance.settings import Sightability
from transecta.plots import surface as plots
from transecta.plots.smooths import smooths_chart
from transecta.progress import Progress
from transecta.resampling import Resampling
from transecta.surface import CheckSettings, SurfaceSettings
from transecta.surface.analysis import analyse, check_surface, map_survey, surface_inputs
from transecta.surface.change_results import ChangeSummary
from transecta.surface.check_results import CoreArea, Exceedance, MapChecks
from transecta.surface.checks.bootstrap import piece_size, surface_resampling
from transecta.surface.inputs import SurfaceInputs, SurfaceRequest
from transecta.surface.results import GridSummary, MappedAmounts, MappedClass, ModelSummary, SurfaceBootstrap
from transecta.surface.smooth_summaries import smooths_table
from transecta.surface.tables import classes_table, formulas_table, totals_table
from transecta.surface.times import TimeSettings
from transecta.trend.settings import MAX_TIMES
from transecta.units import AreaUnit
from transecta_workers.contract import (
    BarrierId,
    Context,
    MappedSurveyId,
    Model,
    Output,
    Process,
    Result,
    Summary,
)
from transecta_workers.inputs.detection import DETECTION_OUTPUTS, OBSERVER_OUTPUTS, TargetInputs, detection_outputs
from transecta_workers.inputs.estimation import BY_STRATUM
from transecta_workers.inputs.flat import flattened, gathered
from transecta_workers.inputs.grid import GridInput
from transecta_workers.inputs.map_checks import CHECK_OUTPUTS, check_outputs
from transecta_workers.inputs.map_times import TIME_OUTPUTS, SurfaceCovariateInput, surface_covariates, time_outputs
from transecta_workers.inputs.mapped_survey import SURVEY_OUTPUTS, survey_outputs
from transecta_workers.inputs.terrain import TerrainInput
from transecta_workers.inputs.zones import ZonesInput
from transecta_workers.resampling import bootstrap_split, with_intervals_named

if TYPE_CHECKING:

    class _SurfaceFields(Model): ...

    class _EstimationFields(Model): ...

    class _CheckFields(Model): ...

    class _TimeFields(Model): ...

else:
    _SurfaceFields = flattened(SurfaceSettings)
    _TimeFields = flattened(TimeSettings)
    _CheckFields = flattened(CheckSettings)
    _EstimationFields = flattened(Estimation, without=("group_size", "pool_group_size", "by"))


class SurfaceGridInput(GridInput):
    """Where to predict. With neither `layer` nor `region`, the grid lies over the survey's region."""

    area_column: Annotated[str, Field(max_length=200)] | None = None
    """The column of `layer` that gives the area each cell stands for. By default each is a whole square."""
    area_unit: AreaUnit | None = None
    """The unit of that column. By default it is the survey's unit of area."""


class DensitySurfaceInputs(_CheckFields, _TimeFields, _EstimationFields, _SurfaceFields, TargetInputs):
    """A survey, its covariates, a count model and a grid."""

    more_surveys: Annotated[list[MappedSurveyId], Field(max_length=MAX_TIMES - 1)] = Field(default=[])
    """Further surveys of the same area, where the times were uploaded apart. Equal labels mean the same place."""
    survey: MappedSurveyId
    """The survey, with the positions of its transects or plots."""
    covariates: Annotated[list[SurfaceCovariateInput], Field(max_length=50)] = Field(default=[])
    """Variables to read from map layers, for segments and cells alike."""
    grid: SurfaceGridInput = SurfaceGridInput()
    """Where to predict. By default, cells clipped to the survey's region, or its list of all plots."""
    zones: ZonesInput | None = None
    """Polygons to give totals for, such as management units, or rings round a footprint."""
    barrier: BarrierId | None = None
    """Polygons of land, or lines such as a coast, that the latent field does not cross."""
    terrain: TerrainInput | None = None
    """An elevation model. The segments' effective areas are then those on that ground, by slant distance."""
    sightability: Sightability | None = None
    """For counts on plots: the correction for groups that were missed. A survey with trials has it unasked."""
    bootstrap: Bootstrap | None = None
    """Errors and intervals of the totals by resampling transects, beside the analytic ones. Each resample fits the map
    again: with the latent field, the default of 999 can take half an hour on one core, and 199 will often do."""

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        gathered(SurfaceSettings, self)
        gathered(Estimation, self)
        gathered(CheckSettings, self)
        gathered(TimeSettings, self)
        return self


class DensitySurfaceSummary(Summary):
    """Three estimates of what `model.response` names, in the survey's units, and the model behind them."""

    conclusions: list[str] = Field(default=[])
    """With `time`, what the maps show of the change, in words."""
    over_time: ChangeSummary | None = None
    """With `time`, the totals at each time and their change. The other totals are then those of the last time."""
    kriged: MappedAmounts | None
    """From the covariates and the residuals nearby; null without `correlation`."""
    trend: MappedAmounts
    """From the covariates alone."""
    design_based: Amounts
    """The conventional estimate, from the same detection function."""
    classes: dict[str, MappedClass] = Field(default={})
    """With `classes`, the totals of each in the best map. The other totals are their sum."""
    chosen_model: MappedAmounts | None = None
    """The totals of the best map by the chosen detection function alone, without any doubt about the choice. Null if
    there is only one candidate, or if the probability of detection differs between sightings."""
    bootstrap: SurfaceBootstrap | None = None
    """The totals of the best map with errors from resampling; null unless it was asked for."""
    checks: MapChecks | None = None
    """Quantile residuals, extrapolation and any cross-validation."""
    core_areas: tuple[CoreArea, ...] = ()
    """The smallest areas that hold given shares of the animals."""
    exceedance: Exceedance | None = None
    """Where density exceeds `threshold`; null without one."""
    model: ModelSummary
    """The count model."""
    grid: GridSummary
    """The cells of the map."""
    detection: DetectionSummary | DetectionSummaries | None
    """The detection function, or with `detection.by` that of each value; null for counts on plots."""
    sightability: SightabilitySummary | None = None
    """For counts on plots, the correction for groups that were missed, if there is one."""


def _surface_inputs(inputs: DensitySurfaceInputs, context: Context) -> SurfaceInputs:
    if len(set(ids := [inputs.survey, *inputs.more_surveys])) < len(ids):
        raise InputError("A survey is given twice.", "Give each once.", field="more_surveys", code="label-repeated")
    grid = inputs.grid
    request = SurfaceRequest(
        detection=inputs.detection,
        target=Target(conditions=inputs.target, unidentified=inputs.unidentified),
        settings=gathered(SurfaceSettings, inputs),
        cell_size=grid.cell_size,
        region=context.layer(grid.region) if grid.region else None,
        cell_layer=context.layer(grid.layer) if grid.layer else None,
        area_column=grid.area_column,
        area_unit=grid.area_unit,
        covariates=surface_covariates(inputs.covariates, context),
        zones=inputs.zones.build(context) if inputs.zones else None,
        terrain=inputs.terrain.build(context) if inputs.terrain else None,
        barrier=context.layer(inputs.barrier) if inputs.barrier else None,
        sightability=inputs.sightability,
        estimation=gathered(Estimation, inputs),
        confidence_level=inputs.confidence_level,
    )
    return surface_inputs([context.survey(one) for one in ids], request, gathered(TimeSettings, inputs), inputs.filter)


def _check(inputs: DensitySurfaceInputs, context: Context) -> None:
    check_surface(_surface_inputs(inputs, context), gathered(CheckSettings, inputs), inputs.bootstrap)


def _piece_size(inputs: DensitySurfaceInputs, context: Context) -> int:
    return piece_size(gathered(SurfaceSettings, inputs))


def _resampling(inputs: DensitySurfaceInputs, context: Context, progress: Progress) -> Resampling:
    assert inputs.bootstrap
    data, _, mapped = map_survey(_surface_inputs(inputs, context), progress)
    return surface_resampling(data, mapped, inputs.bootstrap)


def _run(inputs: DensitySurfaceInputs, context: Context) -> Result:
    prepared = _surface_inputs(inputs, context)
    found = analyse(prepared, gathered(CheckSettings, inputs), inputs.bootstrap, context.progress, context.parts())
    model = prepared.plots.analysis.sightability if prepared.plots else None
    summary = DensitySurfaceSummary(
        warnings=list(found.warnings),
        units=prepared.survey.unit_names(),
        methods=found.methods,
        conclusions=[found.over_time.summary.conclusion] if found.over_time else [],
        over_time=found.over_time.summary if found.over_time else None,
        kriged=found.kriged,
        trend=found.trend,
        design_based=found.design_based,
        classes=found.classes,
        chosen_model=found.chosen_model,
        bootstrap=found.bootstrap,
        checks=found.checks,
        core_areas=found.core_areas,
        exceedance=found.exceedance,
        model=found.model,
        grid=found.cells,
        detection=None if prepared.plots else found.detection.summary,
        sightability=model.summary if model else None,
    )
    outputs = {
        "estimates": totals_table(found),
        "classes": classes_table(found) if found.classes else None,
        "by_stratum": found.by_stratum,
        **time_outputs(found),
        "grid": found.grid,
        "segments": found.segments,
        "zones": found.zones,
        "footprint": found.footprint,
        "zone_covariances": found.zone_covariances,
        "coefficients": coefficients_table(found.model.coefficients),
        "terms": terms_table(found.model.terms) if found.model.terms else None,
        "smooths": smooths_table(found.model.smooths) if found.model.smooths else None,
        "formulas": formulas_table(found.model.formulas),
        "density_map": plots.density_map(found),
        "class_maps": plots.class_maps(found),
        "cv_map": plots.cv_map(found),
        "effects_plot": plots.effects_chart(found),
        "smooths_plot": smooths_chart(found),
        "residuals_plot": plots.residuals_chart(found),
        "residual_map": plots.residual_map(found),
        "variogram_plot": plots.residual_variogram_chart(found),
        **check_outputs(found),
        **survey_outputs(found.survey),
    }
    given = {name: one for name, one in outputs.items() if one is not None}
    result = Result(summary, given | detection_outputs(found.detection, found.design_based_by_model, in_table=False))
    return with_intervals_named(result, found.bootstrap, "zones")


PROCESS = Process(
    id="density-surface",
    question="where",
    title="Density surface",
    description=(
        "Models the counts on pieces of transect, or on plots, by covariates and, if asked, by a latent spatial "
        "field. Maps density with its error, and sets kriged, trend and design-based totals side by side, for strata "
        "and any polygons. With a time, it maps each time and where density changed."
    ),
    inputs=DensitySurfaceInputs,
    common=("survey", "detection", "segments", "covariates", "formula", "correlation", "barrier", "grid", "time"),
    suggested={"correlation": {"method": "latent"}},
    summary=DensitySurfaceSummary,
    outputs={
        "estimates": Output(
            "table",
            "Estimates",
            "Kriged, trend and design-based totals, with analytic intervals. Any rows marked as a bootstrap come "
            "first: they give the best map's totals again, with the intervals to report.",
            in_report=True,
        ),
        "classes": Output("table", "Classes", "The totals of each class. The estimates are their sum.", in_report=True),
        "by_stratum": BY_STRATUM,
        **TIME_OUTPUTS,
        "grid": Output("features", "Density grid", "Each cell's density, abundance, error, flags and covariates."),
        "density_map": Output("figure", "Density", "The map, with transects and sightings."),
        "class_maps": Output("figure", "Density of each class", "The maps side by side, on one colour scale."),
        "cv_map": Output("figure", "Uncertainty of the density", "Each cell's coefficient of variation."),
        "segments": Output("features", "Segments", "Counts, fitted values, residuals and covariates.", sensitive=True),
        "zones": Output("features", "Zones", "Each zone's abundance and density."),
        "footprint": Output("features", "Footprint", "What the zones are rings round."),
        "zone_covariances": Output("table", "Covariances of zones", "For the errors of their sums and differences."),
        "coefficients": Output("table", "Coefficients", "Of the log of density.", in_report=True),
        "terms": Output("table", "Tests of terms", "Whether each term can be left out.", in_report=True),
        "smooths": Output("table", "Smooths", "Their degrees of freedom, tests and checks.", in_report=True),
        "formulas": Output("table", "Formulas", "The formula and the candidates, by AIC.", in_report=True),
        "effects_plot": Output("figure", "Effects of the covariates", "How density changes with each variable."),
        "smooths_plot": Output("figure", "Partial effects", "What each smooth adds to the log of density."),
        "residuals_plot": Output("figure", "Residuals", "Residuals and mean counts against the fitted counts."),
        "residual_map": Output("figure", "Residuals on the map", "Where the model errs.", sensitive=True),
        "variogram_plot": Output("figure", "Residual variogram", "How alike the residuals are, by distance."),
        **SURVEY_OUTPUTS,
        **CHECK_OUTPUTS,
        **DETECTION_OUTPUTS,
        **OBSERVER_OUTPUTS,
    },
    run=_run,
    check=_check,
    split=bootstrap_split(_piece_size, _resampling),
    surveys=("distances", "counts"),
)
