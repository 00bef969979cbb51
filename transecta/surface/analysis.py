"""The whole analysis: detection, counts on segments, the count model, the map and its totals."""

from collections.abc import Iterable, Mapping, Sequence

from transecta.abundance.analysis import check_counting
from transecta.abundance.bootstrap import check_bootstrap
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.counts import Counts
from transecta.covariates import Covariate
from transecta.detection.settings import Detection
from transecta.detection.target import Target
from transecta.detection.unidentified import Unidentified
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.layers import Layer
from transecta.plot_abundance.searched import refuse_for_distances
from transecta.plot_abundance.settings import Sightability
from transecta.progress import Progress, silent, within
from transecta.resampling import Piece
from transecta.surface.change.inputs import over_times
from transecta.surface.change.report import with_times
from transecta.surface.checks.report import check_request, with_bootstrap, with_checks
from transecta.surface.checks.settings import CheckSettings
from transecta.surface.classes import Classes, unstacked
from transecta.surface.fitting import fit
from transecta.surface.inputs import SurfaceInputs, SurfaceRequest
from transecta.surface.latent.defaults import with_latent_defaults
from transecta.surface.mapping import Mapped
from transecta.surface.plot_inputs import plot_inputs, with_strata_in_formula
from transecta.surface.report import report
from transecta.surface.results import DensitySurface
from transecta.surface.segment_data import SegmentData, prepare
from transecta.surface.selection import Choice
from transecta.surface.settings import SurfaceSettings
from transecta.surface.times import MapTimes, TimeSettings
from transecta.survey import Survey
from transecta.terrain.elevation import Terrain
from transecta.units import AreaUnit
from transecta.zones import Zones


def fit_density_surface(
    survey: Survey | Sequence[Survey],
    detection: Detection | None = None,
    settings: SurfaceSettings | None = None,
    *,
    covariates: Sequence[Covariate] = (),
    cell_size: float | None = None,
    cell_layer: Layer | None = None,
    area_column: str | None = None,
    area_unit: AreaUnit | None = None,
    zones: Zones | None = None,
    terrain: Terrain | None = None,
    barrier: Layer | None = None,
    sightability: Sightability | None = None,
    times: TimeSettings | None = None,
    estimation: Estimation | None = None,
    filter: Mapping[str, Condition] | None = None,
    target: Mapping[str, Condition] | None = None,
    unidentified: Unidentified | None = None,
    checks: CheckSettings | None = None,
    bootstrap: Bootstrap | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> DensitySurface:
    """Fit E[nᵢ] = areaᵢ·exp(xᵢ'β) to the counts on segments, and map it.

    Parameters
    ----------
    survey
        A survey whose transects or plots have a place on the map. With `times`, it may be several of one area.
    detection
        The truncation, bins and candidates of the detection function.
    settings
        How lines are cut into segments, the formula, the family, any spatial correlation and any classes of sighting.
    covariates
        Variables to read from map layers, for segments and cells alike.
    cell_size
        The width of a cell in metres. The cells are clipped to the survey's region.
    cell_layer
        Points to centre the cells on instead. Its columns give their variables, and its spacing their default size.
    area_column
        The column of `cell_layer` that gives the area each cell stands for. By default each is a whole square.
    area_unit
        The unit of that column. By default it is the survey's unit of area.
    zones
        Polygons to give totals for.
    terrain
        An elevation model. The segments' effective areas are then those on that ground.
    barrier
        Polygons of land, or lines such as a coast, that the latent field does not cross.
    sightability
        For counts on plots: the correction for groups that were missed. A survey with trials has it unasked.
    times
        When each visit was made. The result then has a map for each time and a map of change, in `over_time`.
    estimation
        Multipliers, sampled fractions, and the variance of the design-based estimate.
    filter
        Which sightings to use. For each column it gives a value, a list of values, or a `Between`.
    target
        Which of those sightings to count, given like `filter`. The others still inform the detection function.
    unidentified
        Sightings that were not identified, to be shared among species in proportion to those that were.
    checks
        Cross-validation, further columns to compare observed and expected counts by, a threshold, and core areas.
    bootstrap
        Errors and intervals of the totals by resampling transects, beside the analytic ones.
    confidence_level
        The level of every interval.
    progress
        A function that is called with the fraction done and a few words on the current step.

    Returns
    -------
    DensitySurface
        The grid of densities, the totals of the region, strata and zones, and the model behind them.

    References
    ----------
    Hedley, S. L. and Buckland, S. T. (2004). Spatial models for line transect sampling. Journal of Agricultural,
    Biological, and Environmental Statistics 9, 181–199.

    Wood, S. N. (2011). Fast stable restricted maximum likelihood and marginal likelihood estimation of semiparametric
    generalized linear models. Journal of the Royal Statistical Society B 73, 3–36.

    Bravington, M. V., Miller, D. L. and Hedley, S. L. (2021). Variance propagation for density surface models. Journal
    of Agricultural, Biological and Environmental Statistics 26, 306–323.

    Gotway, C. A. and Stroup, W. W. (1997). A generalized linear model approach to spatial data analysis and
    prediction. Journal of Agricultural, Biological, and Environmental Statistics 2, 157–178.
    """
    request = SurfaceRequest(
        detection=detection or Detection(),
        target=Target(conditions=target, unidentified=unidentified),
        settings=settings or SurfaceSettings(),
        cell_size=cell_size,
        cell_layer=cell_layer,
        area_column=area_column,
        area_unit=area_unit,
        covariates=covariates,
        zones=zones,
        terrain=terrain,
        barrier=barrier,
        sightability=sightability,
        estimation=estimation or Estimation(),
        confidence_level=confidence_level,
    )
    inputs = surface_inputs([survey] if isinstance(survey, Survey) else survey, request, times, filter)
    return analyse(inputs, checks or CheckSettings(), bootstrap, progress)


def surface_inputs(
    surveys: Sequence[Survey],
    request: SurfaceRequest,
    times: TimeSettings | None,
    conditions: Mapping[str, Condition] | None,
) -> SurfaceInputs:
    """Join and filter the surveys, lay the grid, and fill in the defaults of the latent field."""
    name = request.settings.classes
    surveys = [unstacked(one, name) if name and not isinstance(one, Counts) else one for one in surveys]
    timed = MapTimes.of(surveys, times, conditions)
    whole = timed.timed.unfiltered if timed else surveys[0]
    if isinstance(whole, Counts):
        inputs = plot_inputs(whole, request, timed, conditions)
        return with_strata_in_formula(with_latent_defaults(over_times(inputs, timed)), request)
    refuse_for_distances(request.sightability)
    survey = filter_sightings(whole, conditions)
    check_counting(whole, survey, request.target, request.estimation)
    warnings = () if timed else filter_warnings(whole, conditions)
    grid, classes = request.grid_for(survey), Classes.of(survey, name, request.target) if name else None
    survey = classes.stacked() if classes else survey
    inputs = SurfaceInputs(**vars(request), survey=survey, grid=grid, warnings=warnings, classes=classes)
    return with_latent_defaults(over_times(inputs, timed))


def check_surface(inputs: SurfaceInputs, checks: CheckSettings, bootstrap: Bootstrap | None) -> None:
    """Refuse whatever can be found wrong quickly and without a fit."""
    inputs.check_data()
    check_request(inputs, checks)
    if bootstrap:
        check_bootstrap(EstimationPlan.of(inputs.survey, inputs.estimation), bootstrap)


def analyse(
    inputs: SurfaceInputs,
    checks: CheckSettings,
    bootstrap: Bootstrap | None,
    progress: Progress,
    pieces: Iterable[Piece] = (),
) -> DensitySurface:
    """Map the survey, report, and check the map. `pieces` hold the first replicates of the bootstrap."""
    check_request(inputs, checks)
    work = 1.1 + 5 * bool(checks.cross_validation) + 10 * bool(bootstrap)
    mapping, checking = 1 / work, 1 - 10 * bool(bootstrap) / work
    reported = mapping * (0.7 if inputs.times else 1)
    data, choice, mapped = map_survey(inputs, within(progress, 0, 0.95 * reported))
    found = report(data, choice, mapped, within(progress, 0.95 * reported, reported))
    found = with_times(found, data, mapped, within(progress, reported, mapping))
    found = with_checks(found, data, mapped, checks, within(progress, mapping, checking))
    if bootstrap:
        return with_bootstrap(found, data, mapped, bootstrap, pieces, within(progress, checking, 1))
    return found


def map_survey(inputs: SurfaceInputs, progress: Progress) -> tuple[SegmentData, Choice, Mapped]:
    """The first three stages: prepare the segments, fit the count model, and predict the grid."""
    data = prepare(inputs, within(progress, 0, 0.2))
    model, choice = fit(data, within(progress, 0.2, 0.7))
    return data, choice, Mapped.of(data.inputs, model, within(progress, 0.7, 1))
