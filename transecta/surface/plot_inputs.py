"""The inputs of a density surface where the survey holds counts on plots."""

from collections.abc import Mapping
from dataclasses import replace

from transecta.counts import Counts
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.filters import Condition
from transecta.notices import Fix
from transecta.plot_abundance.searched import refuse_for_counts
from transecta.plot_abundance.settings import PlotEstimation
from transecta.surface.classes import Classes
from transecta.surface.inputs import SurfaceInputs, SurfaceRequest
from transecta.surface.of_plots import MappedPlots
from transecta.surface.plot_frame import frame_cells, is_frame
from transecta.surface.times import MapTimes
from transecta.trend.of_plots import refuse_estimation


def plot_inputs(
    counts: Counts, request: SurfaceRequest, timed: MapTimes | None, conditions: Mapping[str, Condition] | None
) -> SurfaceInputs:
    """Unless the request has a grid of its own, a list of all the plots is the grid."""
    settings, multipliers = request.settings, request.estimation.multipliers
    refuse_estimation(request.estimation)
    refuse_for_counts(
        detection=request.detection != Detection(),
        target=request.target.conditions,
        unidentified=request.target.unidentified,
        terrain=request.terrain,
        detection_over_time=timed and timed.settings.detection_over_time != "shared",
        detection_variance=settings.detection_variance != "delta",
    )
    if not counts.of_groups and (settings.response == "groups" or settings.segments):
        name = "segments" if settings.segments else "response"
        raise InputError(
            "The survey has a count for each plot, so it does not tell the groups or where they were.",
            f"Leave out `{name}`, or upload a row for each group.",
            field=name,
            code="settings-conflict",
            fix=Fix(f"Leave out `{name}`", {name: None}),
        )
    estimation = PlotEstimation(
        filter=dict(conditions or {}),
        sightability=request.sightability,
        multipliers=multipliers,
        confidence_level=request.confidence_level,
    )
    plots = MappedPlots.of(counts, estimation, of_groups=settings.response == "groups")
    on_frame = request.cell_layer is None and request.region is None and is_frame(plots.sample)
    survey = plots.survey(on_frame=on_frame)
    if on_frame:
        grid, layer, column = frame_cells(plots.sample, request.cell_size, with_strata=not plots.strata_are_redrawn)
        request = replace(request, cell_layer=layer, area_column=column, area_unit=counts.units.area)
    else:
        grid = request.grid_for(survey)
    classes = Classes.of(survey, settings.classes, request.target) if settings.classes else None
    survey = classes.stacked() if classes else survey
    return SurfaceInputs(**vars(request), survey=survey, grid=grid, classes=classes, plots=plots)


def with_strata_in_formula(inputs: SurfaceInputs, request: SurfaceRequest) -> SurfaceInputs:
    """Rich strata are usually counted more fully, so a formula that the analyst left open gives each its own level."""
    plots, settings = inputs.plots, inputs.settings
    assert plots is not None
    is_open = request.settings.formula is None and not settings.candidates
    is_counted = len(set(inputs.survey.transects.stratum)) == len(inputs.survey.strata) > 1
    if is_open and is_counted and inputs.variables.strata_are_mapped and not plots.strata_are_redrawn:
        others = [one.text for one in settings.formulas(inputs.covariates) if one.terms]
        inputs = replace(inputs, settings=replace(settings, formula=" + ".join(["stratum", *others])))
    names = inputs.variables.names(*inputs.variables.formulas)
    return replace(inputs, warnings=tuple(plots.warnings(names, on_frame=inputs.cell_layer is not request.cell_layer)))
