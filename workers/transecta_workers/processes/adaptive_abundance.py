"""Density and abundance from lines with point counts made where animals are dense."""

from dataclasses import replace

from pydantic import PositiveFloat

from transecta.abundance import Bootstrap, tables
from transecta.abundance.bootstrap import density_resampling, piece_size
from transecta.abundance.comparison import estimators_table
from transecta.abundance.results import Amounts, BootstrapSummary, Counted, EncounterSummary, Level
from transecta.adaptive.analysis import Overlap, PointCounts, check_adaptive, estimate_adaptive_abundance
from transecta.adaptive.fit import AdaptiveEstimator, AdaptiveFit, BothDetections
from transecta.adaptive.layouts import Layout
from transecta.adaptive.records import AdaptiveRecords
from transecta.adaptive.tables import adaptive_sightings_table, adaptive_table, circles_table, lines_table
from transecta.detection import Detection, DetectionSummary
from transecta.plots.abundance import bootstrap_chart
from transecta.plots.adaptive import layout_chart, layout_map
from transecta.plots.comparison import estimators_chart
from transecta.plots.figures import Chart
from transecta.progress import Progress
from transecta.resampling import Resampling
from transecta_workers.contract import Context, Output, OutputValue, Process, Result, Summary
from transecta_workers.inputs.detection import DETECTION_OUTPUTS, DetectionInputs, detection_outputs
from transecta_workers.inputs.estimation import BY_STRATUM, ESTIMATES, EstimationInputs
from transecta_workers.resampling import bootstrap_split, with_intervals_named


class AdaptiveAbundanceInputs(EstimationInputs, DetectionInputs):
    """A survey of lines and their point counts, and how to analyse it. `detection` is that of the lines."""

    layout: Layout
    """How a point count lies on its line. `interrupted` replaces the next two radii of line with a circle,
    `half-circle` the next radius with a half circle, and with `overlapping` the line goes on."""
    point_detection: Detection = Detection()
    """Which distances from the point counts to use, and which detection functions to try."""
    radius: PositiveFloat | None = None
    """The radius of a point count in the field, in the distance unit. By default `point_detection.truncation`."""
    estimator: AdaptiveEstimator = "length-weighted"
    """The estimator to report. `mark-recapture`, for overlapping counts, divides by g(0) from animals seen twice."""
    bootstrap: Bootstrap | None = None
    """Errors and intervals of the reported estimator by resampling whole lines, beside the analytic ones."""

    @property
    def curves(self) -> BothDetections:
        """The settings of both detection functions."""
        return self.detection, self.point_detection


class AdaptiveAbundanceSummary(Summary):
    """Density and abundance in the survey's units."""

    estimator: AdaptiveEstimator
    """The estimator that is reported."""
    individuals: Amounts
    """Individuals, overall and by stratum."""
    groups: Amounts
    """Groups; the same as individuals where sizes were not recorded."""
    estimators: dict[str, Counted]
    """The estimates of every estimator that the data allow. `pooled` and `lines` are biased, and only to compare."""
    encounters: EncounterSummary
    """The planned effort, and the sightings of both kinds together."""
    point_counts: PointCounts
    """How they divide between lines and points."""
    overlap: Overlap | None
    """g(0) of the lines, where the counts overlap and animals seen twice were marked."""
    detection: DetectionSummary
    """The detection function of the lines."""
    point_detection: DetectionSummary | None
    """That of the point counts; null if they had too few sightings."""
    chosen_model: Counted
    """The estimates by the chosen detection function alone, without any doubt about the choice."""
    each_model: dict[str, Counted]
    """The estimates by each candidate alone, the chosen one first."""
    by: dict[str, Level]
    """The results by each value of the `by` columns; several values are joined by " / "."""
    bootstrap: BootstrapSummary | None
    """The bootstrap's errors and intervals."""


def _records(inputs: AdaptiveAbundanceInputs, context: Context) -> AdaptiveRecords:
    return AdaptiveRecords.of(inputs.filtered_survey(context), inputs.layout, *inputs.curves, inputs.radius)


def _check(inputs: AdaptiveAbundanceInputs, context: Context) -> None:
    check_adaptive(_records(inputs, context), inputs.curves, inputs.estimator, inputs.estimation, inputs.bootstrap)


def _fit(inputs: AdaptiveAbundanceInputs, context: Context, progress: Progress) -> AdaptiveFit:
    return AdaptiveFit.of(_records(inputs, context), inputs.curves, inputs.estimator, inputs.confidence_level, progress)


def _piece_size(inputs: AdaptiveAbundanceInputs, context: Context) -> int:
    assert inputs.bootstrap
    survey = inputs.filtered_survey(context)
    return min(piece_size(survey, one, inputs.estimation, inputs.bootstrap) for one in inputs.curves)


def _resampling(inputs: AdaptiveAbundanceInputs, context: Context, progress: Progress) -> Resampling:
    assert inputs.bootstrap
    return density_resampling(_fit(inputs, context, progress), inputs.estimation, inputs.bootstrap)


def _of_points(output: OutputValue) -> OutputValue:
    return replace(output, title=f"{output.title} (point counts)") if isinstance(output, Chart) else output


def _run(inputs: AdaptiveAbundanceInputs, context: Context) -> Result:
    found = estimate_adaptive_abundance(
        context.survey(inputs.survey),
        inputs.layout,
        *inputs.curves,
        radius=inputs.radius,
        estimator=inputs.estimator,
        estimation=inputs.estimation,
        filter=inputs.filter,
        bootstrap=inputs.bootstrap,
        confidence_level=inputs.confidence_level,
        progress=context.progress,
        pieces=context.parts(),
    )
    point, survey = found.point_detection, found.fit.survey
    summary = AdaptiveAbundanceSummary(
        warnings=list(found.warnings),
        units=survey.unit_names(),
        methods=found.methods,
        estimator=found.estimator,
        individuals=found.individuals,
        groups=found.groups,
        estimators=found.estimators,
        encounters=found.encounters,
        point_counts=found.point_counts,
        overlap=found.overlap,
        detection=found.detection.summary,
        point_detection=point.summary if point else None,
        chosen_model=found.chosen_model,
        each_model=found.each_model,
        by=found.by,
        bootstrap=found.bootstrap,
    )
    lines, sightings, circles = lines_table(found), adaptive_sightings_table(found), circles_table(found)
    outputs = {
        "estimates": adaptive_table(found),
        "estimators": estimators_table(survey, found.estimators),
        **detection_outputs(found.detection, found.each_model),
        **{f"point_{name}": _of_points(one) for name, one in (detection_outputs(point) if point else {}).items()},
        "variance": tables.variance_table(survey, found),
        "by_stratum": tables.by_stratum_table(survey, found, found.bootstrap),
        "strata": tables.strata_table(survey, found, found.bootstrap),
        "transects": lines,
        "point_counts": circles,
        "sightings": sightings,
        "layout_plot": layout_chart(found),
        "layout_map": layout_map(found, lines, sightings, circles),
        "estimators_plot": estimators_chart(survey, found.estimators),
        "bootstrap_plot": bootstrap_chart(found),
    }
    result = Result(summary, {name: one for name, one in outputs.items() if one is not None})
    return with_intervals_named(result, found.bootstrap, "by_stratum", "strata")


PROCESS = Process(
    id="adaptive-abundance",
    needs={"distances": ("columns.point_count",)},
    title="Abundance from adaptive lines and points",
    description=(
        "Estimates density and abundance from line transects on which the observer stopped for a point count where "
        "animals were dense, without the bias that pooling the two brings."
    ),
    inputs=AdaptiveAbundanceInputs,
    common=("survey", "layout", "detection", "point_detection", "filter"),
    summary=AdaptiveAbundanceSummary,
    outputs={
        "estimates": ESTIMATES,
        "estimators": Output("table", "Estimators compared", "The total by each estimator.", in_report=True),
        "layout_plot": Output("figure", "Layout", "How a point count was taken to lie on its line."),
        "layout_map": Output("figure", "Lines and point counts", "A map, where there is geometry.", sensitive=True),
        **DETECTION_OUTPUTS,
        **{
            f"point_{name}": replace(one, title=f"{one.title} (point counts)")
            for name, one in DETECTION_OUTPUTS.items()
        },
        "estimators_plot": Output("figure", "Estimators compared", "Each estimator's density with its interval."),
        "variance": Output("table", "Sources of variance", "The share of each estimate's variance.", in_report=True),
        "by_stratum": BY_STRATUM,
        "strata": Output("features", "Strata", "Effort, sightings, density and abundance in each stratum."),
        "transects": Output("features", "Transects", "Each line's point counts and density.", sensitive=True),
        "point_counts": Output("features", "Point counts", "The ground of those with sightings.", sensitive=True),
        "sightings": Output("features", "Sightings", "Those kept, with their detection probability.", sensitive=True),
        "bootstrap_plot": Output("figure", "Bootstrap", "The spread of the resamples' densities."),
    },
    run=_run,
    check=_check,
    split=bootstrap_split(_piece_size, _resampling),
)
