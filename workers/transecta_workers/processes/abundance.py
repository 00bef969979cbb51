"""Density and abundance by conventional and multiple-covariate distance sampling."""

from dataclasses import replace
from typing import Annotated

from annotated_types import MaxLen

from transecta.abundance import BeforeAfter, Bootstrap, Estimation, tables
from transecta.abundance.activity import Activity
from transecta.abundance.analysis import abundance_from, with_comparisons
from transecta.abundance.bootstrap import check_bootstrap, default_bootstrap, density_resampling, piece_size
from transecta.abundance.decay import Decay
from transecta.abundance.differences import Difference, check_comparisons, differences_table
from transecta.abundance.impact import Impact
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import Amounts, BootstrapSummary, Counted, EncounterSummary, Level
from transecta.abundance.size_bias import check_size_treatment
from transecta.abundance.truncation_scan import AtTruncation, TruncationScan, check_scan, scan_table, scan_truncation
from transecta.detection import DetectionSummaries, DetectionSummary
from transecta.detection.dispatch import fit_survey
from transecta.detection.interface import FittedDetection
from transecta.detection.settings import ColumnName
from transecta.detection.target import detection_probabilities
from transecta.estimates import estimates_table
from transecta.notices import Notice
from transecta.plots.abundance import bootstrap_chart, survey_map, truncation_chart
from transecta.plots.multipliers import activity_chart, decay_chart
from transecta.progress import Progress, within
from transecta.resampling import Resampling
from transecta_workers.contract import Context, Output, Process, Result, Summary
from transecta_workers.inputs.detection import DETECTION_OUTPUTS, OBSERVER_OUTPUTS, TargetInputs, detection_outputs
from transecta_workers.inputs.estimation import BY_STRATUM, EstimationInputs
from transecta_workers.resampling import bootstrap_split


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


class AbundanceSummary(Summary):
    """Density and abundance in the survey's units. A survey of distances alone has only `detection`."""

    individuals: Amounts | None
    """Individuals, overall and by stratum, with analytic errors. For cameras, report `bootstrap.individuals`."""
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
    bootstrap: BootstrapSummary | None
    """The bootstrap's errors and intervals. For a camera survey these are the ones to report."""
    activity: tuple[Activity, ...] = ()
    """The activity of each species, where the survey's times of triggering gave it."""
    decay: Decay | None = None
    """The mean life of dung or nests, where the survey's marked signs gave it."""
    truncation_scan: tuple[AtTruncation, ...] | None = None
    """The estimates at other truncation distances, if they were asked for."""


def _check(inputs: AbundanceInputs, context: Context) -> None:
    survey = inputs.checked_target(context, inputs.estimation).counted(inputs.check_detection(context))[0]
    asked = inputs.bootstrap or inputs.truncation_scan or inputs.differences or inputs.before_after
    if not survey.has_effort and not asked and inputs.estimation == Estimation():
        return
    plan = EstimationPlan.of(survey, inputs.estimation)
    check_size_treatment(plan.survey, inputs.detection, inputs.estimation)
    check_comparisons(plan, inputs.differences, inputs.before_after)
    if bootstrap := _bootstrap(inputs, context):
        check_bootstrap(plan, bootstrap)
    if inputs.truncation_scan:
        check_scan(inputs.detection, inputs.truncation_scan)


def _bootstrap(inputs: AbundanceInputs, context: Context) -> Bootstrap | None:
    return default_bootstrap(context.survey(inputs.survey), inputs.bootstrap)


def _fit(inputs: AbundanceInputs, context: Context, progress: Progress) -> FittedDetection:
    survey = inputs.filtered_survey(context)
    fitted = fit_survey(survey, inputs.detection, confidence_level=inputs.confidence_level, progress=progress)
    return inputs.checked_target(context, inputs.estimation).of(fitted)


def _piece_size(inputs: AbundanceInputs, context: Context) -> int:
    bootstrap = _bootstrap(inputs, context)
    assert bootstrap
    return piece_size(inputs.filtered_survey(context), inputs.detection, inputs.estimation, bootstrap)


def _resampling(inputs: AbundanceInputs, context: Context, progress: Progress) -> Resampling:
    bootstrap = _bootstrap(inputs, context)
    assert bootstrap
    return density_resampling(_fit(inputs, context, progress), inputs.estimation, bootstrap)


def _run(inputs: AbundanceInputs, context: Context) -> Result:
    fit, estimation = _fit(inputs, context, within(context.progress, 0, 0.5)), inputs.estimation
    survey, notes, rest = fit.survey, inputs.filter_warnings(context), within(context.progress, 0.5, 0.7)
    if not survey.has_effort:
        return _detection_alone(fit, notes)
    found = abundance_from(fit, estimation, _bootstrap(inputs, context), notes, context.parts(), rest)
    found = with_comparisons(found, fit, inputs.differences, inputs.before_after)
    if scan := inputs.truncation_scan:
        target, rest = inputs.checked_target(context, estimation), within(context.progress, 0.7, 1)
        settings = inputs.detection, target, estimation, scan, inputs.confidence_level
        found = replace(found, truncation_scan=scan_truncation(inputs.filtered_survey(context), *settings, rest))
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
        bootstrap=found.bootstrap,
        activity=found.activity,
        decay=found.decay,
        truncation_scan=found.truncation_scan,
    )
    transects = tables.transects_table(fit, estimation, found)
    sightings = tables.sightings_table(survey, detection_probabilities(fit))
    outputs = {
        "estimates": tables.abundance_table(survey, found, found.bootstrap),
        "by_stratum": tables.by_stratum_table(survey, found, found.bootstrap),
        "differences": differences_table(survey, found.differences, found.before_after),
        "variance": tables.variance_table(survey, found),
        "strata": tables.strata_table(survey, found),
        "transects": transects,
        "sightings": sightings,
        "survey_map": survey_map(survey, transects, sightings),
        "multipliers": tables.multipliers_table(found.activity, found.decay),
        "activity_plot": activity_chart(found),
        "decay_plot": decay_chart(found),
        "bootstrap_plot": bootstrap_chart(found),
        "truncation_scan": scan_table(survey, found.truncation_scan) if found.truncation_scan else None,
        "truncation_plot": truncation_chart(found),
    }
    given = {name: one for name, one in outputs.items() if one is not None}
    return Result(summary, detection_outputs(fit.reported, found.each_model) | given)


def _detection_alone(fit: FittedDetection, notes: list[str]) -> Result:
    units, found = fit.survey.unit_names(), fit.reported.summary
    alone = "The survey has distances but no effort, so there is a detection function and no density."
    summary = AbundanceSummary(
        warnings=[Notice("no-effort-no-density", alone), *notes, *fit.warnings],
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
            ("detection probability" + " by the chosen model" * (one.model_uncertainty != "ignore"), "", one.p),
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
        "estimates": Output("table", "Estimates", "Every abundance and density with its interval.", in_report=True),
        "by_stratum": BY_STRATUM,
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
        "multipliers": Output("table", "Activity and decay", "As the survey's own data give them.", in_report=True),
        "activity_plot": Output("figure", "Activity", "The times at which animals set off the cameras."),
        "decay_plot": Output("figure", "Decay", "The share of marked signs that were still there, by age."),
        "bootstrap_plot": Output("figure", "Bootstrap", "The spread of the resamples' densities."),
    },
    run=_run,
    check=_check,
    split=bootstrap_split(_piece_size, _resampling, _bootstrap),
)
