"""Density and abundance on uneven ground."""

from transecta.abundance import Bootstrap, tables
from transecta.abundance.bootstrap import density_resampling, piece_size
from transecta.abundance.comparison import estimators_table
from transecta.abundance.results import Amounts, BootstrapSummary, Counted, EncounterSummary, Level
from transecta.detection import DetectionSummary
from transecta.plots.abundance import bootstrap_chart
from transecta.plots.comparison import estimators_chart
from transecta.plots.terrain import availability_chart, strips_map
from transecta.progress import Progress, within
from transecta.resampling import Resampling
from transecta.terrain.analysis import TerrainEstimator, TerrainFits, check_terrain, estimate_terrain_abundance
from transecta.terrain.surface import SurfaceDensities
from transecta.terrain.tables import strips_table, terrain_sightings_table, terrain_table
from transecta_workers.contract import Context, Output, Process, Result, Summary
from transecta_workers.inputs.detection import DETECTION_OUTPUTS, DetectionInputs, detection_outputs
from transecta_workers.inputs.estimation import BY_STRATUM, ESTIMATES, EstimationInputs
from transecta_workers.inputs.terrain import TerrainInput
from transecta_workers.resampling import bootstrap_split, with_intervals_named


class TerrainAbundanceInputs(EstimationInputs, DetectionInputs):
    """A survey on uneven ground, and how to analyse it. Truncation and cutpoints are slant distances."""

    terrain: TerrainInput | None = None
    """The elevation model. Without it, each line needs a recorded `left_width` and `right_width`."""
    estimator: TerrainEstimator | None = None
    """The estimator to report; the others stand beside it. By default `terrain`, or `conventional` without an
    elevation model. The staircases are estimators 1 to 5 of Afonso (2009)."""
    bootstrap: Bootstrap | None = None
    """Errors and intervals of the reported estimator by resampling transects, beside the analytic ones."""


class TerrainAbundanceSummary(Summary):
    """Density per map area and abundance, in the survey's units."""

    estimator: TerrainEstimator
    """The estimator that is reported."""
    individuals: Amounts
    """Individuals, overall and by stratum."""
    groups: Amounts
    """Groups; the same as individuals where sizes were not recorded."""
    surface: SurfaceDensities | None
    """The same densities per surface area; null without an elevation model."""
    estimators: dict[str, Counted]
    """The estimates of every estimator that the data allow, the reported one first."""
    encounters: EncounterSummary
    """Effort, the area really covered, sightings and group sizes."""
    detection: DetectionSummary
    """The reported estimator's detection function: of slant distance for `terrain`, and otherwise of map distance."""
    map_detection: DetectionSummary | None
    """The detection function of map distance, which the other estimators rest on."""
    chosen_model: Counted
    """The estimates by the chosen detection function alone, without any doubt about the choice."""
    each_model: dict[str, Counted]
    """The estimates by each candidate alone, the chosen one first."""
    by: dict[str, Level]
    """The results by each value of the `by` columns; several values are joined by " / "."""
    bootstrap: BootstrapSummary | None
    """The bootstrap's errors and intervals."""


def _check(inputs: TerrainAbundanceInputs, context: Context) -> None:
    survey, terrain = inputs.filtered_survey(context), inputs.terrain.build(context) if inputs.terrain else None
    check_terrain(survey, terrain, inputs.detection, inputs.estimator, inputs.estimation, inputs.bootstrap)


def _fit(inputs: TerrainAbundanceInputs, context: Context, progress: Progress) -> TerrainFits:
    survey, terrain = inputs.filtered_survey(context), inputs.terrain.build(context) if inputs.terrain else None
    return TerrainFits.of(survey, terrain, inputs.detection, inputs.estimator, inputs.confidence_level, progress)


def _piece_size(inputs: TerrainAbundanceInputs, context: Context) -> int:
    """A worker must sweep the ground before it can resample, so it takes five ordinary pieces at once."""
    assert inputs.bootstrap
    return 5 * piece_size(inputs.filtered_survey(context), inputs.detection, inputs.estimation, inputs.bootstrap)


def _resampling(inputs: TerrainAbundanceInputs, context: Context, progress: Progress) -> Resampling:
    assert inputs.bootstrap
    return density_resampling(_fit(inputs, context, progress), inputs.estimation, inputs.bootstrap)


def _run(inputs: TerrainAbundanceInputs, context: Context) -> Result:
    terrain = inputs.terrain.build(context) if inputs.terrain else None
    found = estimate_terrain_abundance(
        context.survey(inputs.survey),
        terrain,
        inputs.detection,
        estimator=inputs.estimator,
        estimation=inputs.estimation,
        filter=inputs.filter,
        bootstrap=inputs.bootstrap,
        confidence_level=inputs.confidence_level,
        progress=within(context.progress, 0, 0.8),
        pieces=context.parts(),
    )
    fits, survey = found.fits, found.fits.survey
    summary = TerrainAbundanceSummary(
        warnings=list(found.warnings),
        units=survey.unit_names(),
        methods=found.methods,
        estimator=found.estimator,
        individuals=found.individuals,
        groups=found.groups,
        surface=found.surface,
        estimators=found.estimators,
        encounters=found.encounters,
        detection=found.detection.summary,
        map_detection=fits.projected.detection.summary if fits.projected else None,
        chosen_model=found.chosen_model,
        each_model=found.each_model,
        by=found.by,
        bootstrap=found.bootstrap,
    )
    strips = strips_table(fits.slant, progress=within(context.progress, 0.8, 1)) if fits.slant else None
    sightings = terrain_sightings_table(found)
    outputs = {
        "estimates": terrain_table(found),
        "estimators": estimators_table(survey, found.estimators),
        "variance": tables.variance_table(survey, found),
        "by_stratum": tables.by_stratum_table(survey, found, found.bootstrap),
        "strata": tables.strata_table(survey, found, found.bootstrap),
        "strips": strips,
        "sightings": sightings,
        "strips_map": strips_map(found, strips, sightings),
        "availability_plot": availability_chart(found),
        "estimators_plot": estimators_chart(survey, found.estimators),
        "bootstrap_plot": bootstrap_chart(found),
    }
    given = {name: one for name, one in outputs.items() if one is not None}
    result = Result(summary, detection_outputs(found.detection, found.each_model) | given)
    return with_intervals_named(result, found.bootstrap, "by_stratum", "strata")


PROCESS = Process(
    id="terrain-abundance",
    title="Abundance in mountains",
    description=(
        "Estimates density and abundance from transects on uneven ground, where animals are seen by slant distance, by "
        "integrating the detection function over an elevation model. The conventional estimate and the five of Afonso "
        "(2009) stand beside it."
    ),
    inputs=TerrainAbundanceInputs,
    common=("survey", "terrain", "detection", "filter"),
    summary=TerrainAbundanceSummary,
    outputs={
        "estimates": ESTIMATES,
        "estimators": Output("table", "Estimators compared", "The total by each estimator.", in_report=True),
        "strips_map": Output("figure", "Strips on the terrain", "The ground really covered, over the heights."),
        "availability_plot": Output("figure", "Detection and terrain", "The curve, and the ground at each distance."),
        **DETECTION_OUTPUTS,
        "estimators_plot": Output("figure", "Estimators compared", "Each estimator's density with its interval."),
        "variance": Output("table", "Sources of variance", "The share of each estimate's variance.", in_report=True),
        "by_stratum": BY_STRATUM,
        "strata": Output("features", "Strata", "Effort, sightings, density and abundance in each stratum."),
        "strips": Output("features", "Strips", "The ground within reach of each transect and in view, with its areas."),
        "sightings": Output("features", "Sightings", "Those kept, with both their distances.", sensitive=True),
        "bootstrap_plot": Output("figure", "Bootstrap", "The spread of the resamples' densities."),
    },
    run=_run,
    check=_check,
    split=bootstrap_split(_piece_size, _resampling),
)
