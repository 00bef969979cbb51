"""Density and abundance by conventional and multiple-covariate distance sampling."""

from typing import Annotated

from annotated_types import MaxLen

from transecta.abundance import BeforeAfter, Bootstrap, tables
from transecta.abundance.activity import Activity
from transecta.abundance.analysis import AbundanceAnalysis
from transecta.abundance.availability import CueAvailability
from transecta.abundance.decay import Decay
from transecta.abundance.differences import Difference, differences_table
from transecta.abundance.impact import Impact
from transecta.abundance.results import Amounts, BootstrapSummary, Counted, EncounterSummary, Level
from transecta.abundance.truncation_scan import AtTruncation, TruncationScan, scan_table
from transecta.abundance.zones import ZoneEstimates, zones_table
from transecta.detection import DetectionSummaries, DetectionSummary
from transecta.detection.interface import FittedDetection
from transecta.detection.settings import ColumnName
from transecta.detection.target import Target, detection_probabilities
from transecta.estimates import estimates_table
from transecta.notices import Notice
from transecta.plots.abundance import bootstrap_chart, survey_map, truncation_chart
from transecta.plots.multipliers import activity_chart, decay_chart
from transecta_workers.contract import Context, Output, Process, Result, Summary
from transecta_workers.inputs.detection import DETECTION_OUTPUTS, OBSERVER_OUTPUTS, TargetInputs, detection_outputs
from transecta_workers.inputs.estimation import BY_STRATUM, ESTIMATES, EstimationInputs
from transecta_workers.inputs.zones import ZonesInput
from transecta_workers.resampling import analysis_split, with_intervals_named


class AbundanceInputs(EstimationInputs, TargetInputs):
    """A survey, and how to analyse it."""

    differences: Annotated[tuple[ColumnName, ...], MaxLen(3)] = ()
    """Columns, such as `stratum` or the year, whose values are compared two by two, with shared errors cancelled."""
    before_after: BeforeAfter | None = None
    """Asks whether an area changed more than a control area did."""
    bootstrap: Bootstrap | None = None
    """Errors and intervals by resampling transects, beside the analytic ones. A camera survey has them unasked."""
    truncation_scan: TruncationScan | None = None
    """The same analysis at other truncation distances, to see how the estimate moves."""
    zones: ZonesInput | None = None
    """Polygons, or rings round a footprint, that each get an estimate from the effort within them."""


class AbundanceSummary(Summary):
    """Density and abundance in the survey's units. A survey of distances alone has only `detection`."""

    individuals: Amounts | None
    """Individuals, overall and by stratum, with analytic errors. Report `bootstrap.individuals` if given."""
    groups: Amounts | None
    """Groups; the same as individuals where sizes were not recorded."""
    encounters: EncounterSummary | None
    """Effort, sightings and group sizes."""
    detection: DetectionSummary | DetectionSummaries
    """The detection function, or with `detection.by` that of each value."""
    chosen_model: Counted | None
    """The estimates by the chosen detection function alone, without any doubt about the choice."""
    each_model: dict[str, Counted]
    """The estimates by each candidate alone, the chosen one first."""
    by: dict[str, Level]
    """The results by each value of the `by` columns; several values are joined by " / "."""
    differences: tuple[Difference, ...] = ()
    """The comparison of every two values of each column that was named in `differences`."""
    before_after: Impact | None = None
    """The change in an affected area against that in a control area."""
    zones: dict[str, ZoneEstimates] = {}  # noqa: RUF012
    """The estimates for each zone that has effort, with analytic errors."""
    bootstrap: BootstrapSummary | None
    """The bootstrap's errors and intervals. Where there is one, these are the ones to report."""
    activity: tuple[Activity, ...] = ()
    """The activity of each species, where the survey's times of triggering gave it."""
    removal: tuple[CueAvailability, ...] = ()
    """The share of animals that give a cue, where the survey's minutes of first detection gave it."""
    decay: Decay | None = None
    """The mean life of dung or nests, where the survey's marked signs gave it."""
    truncation_scan: tuple[AtTruncation, ...] | None = None
    """The estimates at other truncation distances, if they were asked for."""


def _analysis(inputs: AbundanceInputs, context: Context) -> AbundanceAnalysis:
    return AbundanceAnalysis(
        survey=context.survey(inputs.survey),
        detection=inputs.detection,
        estimation=inputs.estimation,
        filter=inputs.filter,
        target=Target(conditions=inputs.target, unidentified=inputs.unidentified),
        differences=inputs.differences,
        before_after=inputs.before_after,
        requested_bootstrap=inputs.bootstrap,
        truncation_scan=inputs.truncation_scan,
        zones=inputs.zones.build(context) if inputs.zones else None,
        level=inputs.confidence_level,
    )


def _run(inputs: AbundanceInputs, context: Context) -> Result:
    analysis = _analysis(inputs, context)
    if not analysis.survey.has_effort:
        return _detection_alone(*analysis.detection_alone(context.progress))
    found, fit = analysis.run(context.parts(), context.progress)
    survey = fit.survey
    summary = AbundanceSummary(
        warnings=list(found.warnings),
        units=survey.unit_names(),
        methods=found.methods,
        individuals=found.individuals,
        groups=found.groups,
        encounters=found.encounters,
        detection=fit.reported.summary,
        chosen_model=found.chosen_model,
        each_model=found.each_model,
        by=found.by,
        differences=found.differences,
        before_after=found.before_after,
        zones=found.zones,
        bootstrap=found.bootstrap,
        activity=found.activity,
        removal=found.removal,
        decay=found.decay,
        truncation_scan=found.truncation_scan,
    )
    transects = tables.transects_table(fit, inputs.estimation, found)
    sightings = tables.sightings_table(survey, detection_probabilities(fit))
    outputs = {
        "estimates": tables.abundance_table(survey, found, found.bootstrap),
        "by_stratum": tables.by_stratum_table(survey, found, found.bootstrap),
        "by_zone": zones_table(survey, found.zones),
        "differences": differences_table(survey, found.differences, found.before_after),
        "variance": tables.variance_table(survey, found),
        "strata": tables.strata_table(survey, found, found.bootstrap),
        "transects": transects,
        "sightings": sightings,
        "survey_map": survey_map(survey, transects, sightings),
        "multipliers": tables.multipliers_table(found.activity, found.decay, found.removal),
        "activity_plot": activity_chart(found),
        "decay_plot": decay_chart(found),
        "bootstrap_plot": bootstrap_chart(found),
        "truncation_scan": scan_table(survey, found.truncation_scan) if found.truncation_scan else None,
        "truncation_plot": truncation_chart(found),
    }
    given = {name: one for name, one in outputs.items() if one is not None}
    result = Result(summary, detection_outputs(fit.reported, found.each_model) | given)
    return with_intervals_named(result, found.bootstrap, "by_stratum", "strata")


def _detection_alone(fit: FittedDetection, warnings: list[Notice]) -> Result:
    units, found = fit.survey.unit_names(), fit.reported.summary
    summary = AbundanceSummary(
        warnings=warnings,
        units=units,
        methods=fit.methods,
        individuals=None,
        groups=None,
        encounters=None,
        detection=found,
        chosen_model=None,
        each_model={},
        by={},
        bootstrap=None,
    )
    each = found.each if isinstance(found, DetectionSummaries) else {"": found}
    rows = [
        ({"quantity": quantity, **({"function": value} if value else {}), "unit": unit}, estimate)
        for value, one in each.items()
        for quantity, unit, estimate in (
            (
                "detection probability" + ("" if one.model_uncertainty == "ignore" else " by the chosen model"),
                "",
                one.p,
            ),
            ("effective distance", units["distance"], one.effective_distance_across_models or one.effective_distance),
        )
    ]
    sightings = tables.sightings_table(fit.survey, detection_probabilities(fit))
    outputs = {"estimates": estimates_table(rows), "sightings": sightings}
    return Result(summary, detection_outputs(fit.reported) | outputs)


PROCESS = Process(
    id="abundance",
    title="Abundance",
    description=(
        "Fits and chooses a detection function for a line or point transect survey, and estimates the density and "
        "abundance of groups and individuals, by stratum and overall, with analytic or bootstrap intervals."
    ),
    inputs=AbundanceInputs,
    common=("survey", "detection", "filter"),
    summary=AbundanceSummary,
    outputs={
        "estimates": ESTIMATES,
        "by_stratum": BY_STRATUM,
        "by_zone": Output("table", "Zones", "The individuals in each zone, with analytic intervals.", in_report=True),
        "differences": Output("table", "Differences", "Ratios and differences of densities.", in_report=True),
        **DETECTION_OUTPUTS,
        **OBSERVER_OUTPUTS,
        "variance": Output("table", "Sources of variance", "The share of each estimate's variance.", in_report=True),
        "strata": Output("features", "Strata", "Effort, sightings, density and abundance in each stratum."),
        "transects": Output("features", "Transects", "Effort, sightings and density on each.", sensitive=True),
        "sightings": Output("features", "Sightings", "Those kept, with their detection probability.", sensitive=True),
        "survey_map": Output("figure", "Transects and sightings", "A map, where there is geometry.", sensitive=True),
        "truncation_scan": Output("table", "Other truncations", "The estimate at each distance.", in_report=True),
        "truncation_plot": Output("figure", "Density by truncation", "How the estimate moves with the distance."),
        "multipliers": Output(
            "table", "Multipliers", "Activity, removal and decay, from the survey's own data.", in_report=True
        ),
        "activity_plot": Output("figure", "Activity", "The times at which animals set off the cameras."),
        "decay_plot": Output("figure", "Decay", "The share of marked signs that were still there, by age."),
        "bootstrap_plot": Output("figure", "Bootstrap", "The spread of the resamples' densities."),
    },
    run=_run,
    check=lambda inputs, context: _analysis(inputs, context).check(),
    split=analysis_split(_analysis),
)
