"""The whole analysis of an adaptive survey of lines and point counts."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from transecta.abundance.assembly import Abundance, abundance_from
from transecta.abundance.bootstrap import check_bootstrap
from transecta.abundance.comparison import compare
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import Counted
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.abundance.size_bias import check_size_treatment, size_bias_warnings
from transecta.adaptive.fit import AdaptiveEstimator, AdaptiveFit, BothDetections
from transecta.adaptive.layouts import SHAPES, Layout
from transecta.adaptive.records import POINT_PLACES, AdaptiveRecords
from transecta.citations import Methods, paragraph
from transecta.detection.fitted import DetectionFit
from transecta.detection.settings import Detection
from transecta.errors import InputError, require_one_of
from transecta.estimates import Estimate
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent, within
from transecta.resampling import Piece
from transecta.survey import Survey

ENOUGH_TRIALS = 30
TIGHT = 0.5
"""Where the lines alone give less than this share of the estimate, simulations find it biased."""

_METHODS = {
    "interrupted": "Each point count replaced the next {two:g} {unit} of its line, and gave that stretch its estimate.",
    "half-circle": "Each half circle replaced the next {one:g} {unit} of its line, and gave that stretch its estimate.",
    "overlapping": "The lines went on through the point counts, so the estimate rests on the lines alone.",
}


@dataclass(frozen=True, kw_only=True)
class PointCounts:
    """How the effort and the sightings divide between lines and points."""

    n_points: int
    """Point counts made, with or without sightings."""
    n_from_points: int
    """Sightings kept from them."""
    n_from_lines: int
    """Sightings kept from the lines."""
    share_replaced: float
    """The share of the planned length that point counts replaced."""


@dataclass(frozen=True, kw_only=True)
class Overlap:
    """What the animals seen ahead of point counts say of the lines."""

    trials: int
    """How many animals were seen ahead of a point count and within the lines' truncation distances."""
    seen_twice: int
    """How many of them were also seen from the line."""
    g0: Estimate | None
    """The chance that an animal on the line is seen from it; null if none was seen twice. Chance may put it above 1."""


@dataclass(frozen=True, eq=False, kw_only=True)
class AdaptiveAbundance(Abundance):
    """Density and abundance by the chosen estimator, in the survey's units."""

    estimator: AdaptiveEstimator
    """The chosen estimator."""
    estimators: dict[str, Counted]
    """The estimates of every estimator that the data allow, the chosen one first."""
    detection: DetectionFit
    """The detection function of the lines."""
    point_detection: DetectionFit | None
    """The detection function of the point counts."""
    point_counts: PointCounts
    """How effort and sightings divide."""
    overlap: Overlap | None
    """Where the counts overlap and animals seen twice were marked."""
    fit: AdaptiveFit
    """Both detection functions with the records that they were fitted to."""


def estimate_adaptive_abundance(
    survey: Survey,
    layout: Layout,
    detection: Detection | None = None,
    point_detection: Detection | None = None,
    *,
    radius: float | None = None,
    estimator: AdaptiveEstimator = "length-weighted",
    estimation: Estimation | None = None,
    filter: Mapping[str, Condition] | None = None,
    bootstrap: Bootstrap | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
    pieces: Iterable[Piece] = (),
) -> AdaptiveAbundance:
    """Estimate D = (n₁/2μ + n₂·2w/ν)/L, with the variance from whole transects.

    Parameters
    ----------
    survey
        A survey of lines, in which the role `point_count` marks the sightings from point counts.
    layout
        How a point count lies on its line: `interrupted`, `half-circle` or `overlapping`.
    detection
        The truncation, bins and candidates for the lines.
    point_detection
        The truncation, bins and candidates for the point counts.
    radius
        The radius w of a point count in the field, in the distance unit. By default it is the points' truncation.
    estimator
        The estimator to report. `mark-recapture`, for overlapping counts, divides by g(0) from animals seen twice.
    estimation
        The variance estimator, the treatment of group size, multipliers, and how strata combine.
    filter
        Which sightings to use. For each column it gives a value, a list of values, or a `Between`.
    bootstrap
        Asks for errors and intervals by resampling transects, beside the analytic ones.
    confidence_level
        The level of every interval.
    progress
        A function that is called with the fraction done and a few words on the current step.
    pieces
        Pieces of the bootstrap that were run elsewhere, as the service's workers do.

    Returns
    -------
    AdaptiveAbundance
        Density and abundance by that estimator, with those of the other estimators beside it.

    References
    ----------
    Afonso, A. (2009). Amostragem por distâncias: efeito da distribuição espacial e adaptação para terrenos
    montanhosos. Doctoral thesis, Universidade de Évora. Chapter 5.
    """
    curves = detection or Detection(), point_detection or Detection()
    estimation, share = estimation or Estimation(), 0.2 if bootstrap else 1.0
    records = AdaptiveRecords.of(filter_sightings(survey, filter), layout, *curves, radius)
    check_adaptive(records, curves, estimator, estimation, bootstrap)
    fit = AdaptiveFit.of(records, curves, estimator, confidence_level, within(progress, 0, share))
    notes = [*filter_warnings(survey, filter), *fit.records.warnings, *_warnings(fit), *_size_warnings(fit, estimation)]
    main = abundance_from(fit, estimation, bootstrap, notes, pieces, within(progress, share, 1))
    trials, counts = fit.records.trial_seen, fit.counts
    return AdaptiveAbundance(
        **vars(replace(main, methods=paragraph(_methods(fit), main.methods))),
        estimator=estimator,
        estimators=compare(fit.survey, fit.corrections, estimator, estimation, fit.line.confidence_level),
        point_detection=fit.point,
        point_counts=PointCounts(
            n_points=int(records.points.sum()),
            n_from_points=int(records.from_point.sum()),
            n_from_lines=int((~records.from_point).sum()),
            share_replaced=float(1 - counts.walked.sum() / counts.length.sum()),
        ),
        overlap=Overlap(trials=len(trials), seen_twice=int(trials.sum()), g0=fit.g0) if len(trials) else None,
        fit=fit,
    )


def check_adaptive(
    records: AdaptiveRecords,
    curves: BothDetections,
    estimator: AdaptiveEstimator,
    estimation: Estimation,
    bootstrap: Bootstrap | None,
) -> None:
    """Refuse the settings that the records cannot support, as far as that is known without fitting."""
    _check_estimator(records, estimator)
    plan = EstimationPlan.of(records.survey, estimation)
    check_size_treatment(records.line_survey, curves[0], estimation)
    if SHAPES[records.layout].replaces and records.from_point.any():
        check_size_treatment(records.point_survey, curves[1], estimation)
    if bootstrap:
        check_bootstrap(plan, bootstrap)


def _check_estimator(records: AdaptiveRecords, estimator: AdaptiveEstimator) -> None:
    require_one_of(estimator, ("length-weighted", "mark-recapture"), "estimator")
    if estimator == "mark-recapture" and not len(records.trials):
        raise InputError(
            "Nothing in the survey shows how often an animal on the line is missed.",
            "That needs the layout 'overlapping', and `angle` and `seen_twice` for the sightings from point counts.",
            field="estimator",
            code="setting-unsuited",
        )


def _warnings(fit: AdaptiveFit) -> Iterator[Notice]:
    records, g0 = fit.records, fit.g0
    if fit.point is not None:
        yield from (one.moved("Point counts: ", POINT_PLACES) for one in fit.point.warnings)
    elif records.points.any():
        yield Notice(
            "point-counts-few",
            "The point counts have too few sightings for a detection function, so `pooled` is not given. "
            "The reported estimate does not need one.",
        )
    else:
        yield Notice("point-counts-few", "No point count was made, so this is an ordinary line transect estimate.")
    if "lines" in fit.corrections and (share := _density(fit, "lines") / _density(fit, "length-weighted")) < TIGHT:
        yield Notice(
            "tight-clusters",
            f"The lines alone give only {share:.0%} of the estimate, so the animals seem to be in clusters no "
            "wider than a point count. They are then not spread evenly over a circle, and the estimate can be "
            "off by a fifth or more. Simulate the design; next time record tight clusters as groups, or let the "
            "counts overlap.",
        )
    if g0 is not None and len(records.trials) < ENOUGH_TRIALS:
        yield Notice(
            "point-counts-few",
            f"g(0) rests on only {len(records.trials)} animals seen ahead of point counts, so it is very rough.",
        )
    if fit.estimator != "mark-recapture" and len(records.trials) and (g0 is None or (g0.upper or 1) < 1):
        yield Notice(
            "missed-on-line",
            f"The animals seen twice put g(0) at {g0.estimate if g0 else 0:.2g}, so animals on the line are "
            "missed and the estimate is too low. Set `estimator` to 'mark-recapture' to correct for that.",
            fix=Fix("Correct for the animals missed on the line", {"estimator": "mark-recapture"}) if g0 else None,
        )


def _size_warnings(fit: AdaptiveFit, estimation: Estimation) -> Iterator[Notice]:
    records = fit.records
    if SHAPES[records.layout].replaces:
        if fit.point is not None:
            yield from (one.moved("Point counts: ", POINT_PLACES) for one in size_bias_warnings(fit.point, estimation))
    elif estimation.group_size != "observed" and records.from_point.any():
        yield Notice(
            "group-size-uncertain",
            "The expected group size rests on the sightings from point counts too, and a group seen both ways "
            "enters it twice. Set `group_size` to 'observed' for an estimate from the lines alone.",
            fix=Fix("Use the observed group sizes", {"group_size": "observed"}),
        )


def _density(fit: AdaptiveFit, estimator: str) -> float:
    corrected = fit.corrections[estimator]
    return max(float(corrected.weight.sum()), 1e-300) / max(float(corrected.area.sum()), 1e-300)


def _methods(fit: AdaptiveFit) -> Methods:
    records, units = fit.records, fit.records.survey.units
    radius = records.radius / units.distance_metres
    parts = [
        f"The observer made {records.points.sum():g} point counts where sightings from the lines came close together.",
        _METHODS[records.layout].format(one=radius, two=2 * radius, unit=units.distance),
    ]
    if fit.estimator == "mark-recapture":
        parts.append(f"It was divided by g(0), from {len(records.trials)} animals seen ahead of the point counts.")
    if fit.point is not None and SHAPES[records.layout].replaces:
        parts += ["For the point counts:", fit.point.methods]
    return paragraph(*parts, cites=["afonso-2009"])
