"""The whole conventional analysis of a survey: detection, abundance and, if asked for, the bootstrap."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from transecta.abundance.activity import Activity, ActivityPattern
from transecta.abundance.bootstrap import bootstrap_estimates, chooses_again, default_bootstrap
from transecta.abundance.comparison import compare
from transecta.abundance.decay import Decay, DecayCurve
from transecta.abundance.design import design_estimates
from transecta.abundance.differences import Difference, compare_densities
from transecta.abundance.impact import BeforeAfter, Impact
from transecta.abundance.multipliers import check_where
from transecta.abundance.own_multipliers import Fitted, own_multipliers
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import BootstrapSummary, Counted, DesignEstimates
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.abundance.size_bias import check_size_treatment, size_bias_warnings
from transecta.abundance.truncation_scan import AtTruncation, TruncationScan, scan_truncation
from transecta.arrays import Floats
from transecta.detection.dispatch import fit_survey
from transecta.detection.fitted import DetectionFit
from transecta.detection.fitted_by_value import Reported, about, functions
from transecta.detection.interface import FittedDetection
from transecta.detection.settings import Detection
from transecta.detection.target import Target
from transecta.detection.unidentified import Unidentified
from transecta.errors import InputError
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.notices import Notice
from transecta.progress import Progress, silent, within
from transecta.resampling import Piece
from transecta.survey import Survey


@dataclass(frozen=True, eq=False, kw_only=True)
class Abundance(DesignEstimates):
    """Density and abundance of individuals and groups, in the survey's units."""

    detection: Reported
    """The detection function, or with `Detection.by` a `DetectionFits` that holds that of each value."""
    estimation: Estimation
    """The settings."""
    bootstrap: BootstrapSummary | None = None
    """The bootstrap's errors and intervals."""
    resampled_densities: Floats | None = None
    """The overall density of individuals in each resample; NaN where it failed."""
    each_model: dict[str, Counted] = field(default_factory=dict)
    """The estimates by each candidate detection function alone, the chosen one first."""
    truncation_scan: tuple[AtTruncation, ...] | None = None
    """The estimates at other truncation distances, if they were asked for."""
    differences: tuple[Difference, ...] = ()
    """The comparison of every two values of each column that was named in `differences`."""
    before_after: Impact | None = None
    """The change in an affected area against that in a control area."""
    own_multipliers: tuple[Fitted, ...] = ()
    """The fits behind `activity` and `decay`."""

    @property
    def activity(self) -> tuple[Activity, ...]:
        """The activity of each species, where the survey's times of triggering gave it."""
        level = self.detection.confidence_level
        return tuple(one.summary(level) for one in self.own_multipliers if isinstance(one, ActivityPattern))

    @property
    def decay(self) -> Decay | None:
        """The mean life of signs, where the survey's marked signs gave it."""
        level = self.detection.confidence_level
        return next((one.summary(level) for one in self.own_multipliers if isinstance(one, DecayCurve)), None)

    @property
    def chosen_model(self) -> Counted:
        """The estimates by the chosen detection function alone, without any doubt about the choice."""
        return next(iter(self.each_model.values()))


def estimate_abundance(
    survey: Survey,
    detection: Detection | None = None,
    *,
    estimation: Estimation | None = None,
    filter: Mapping[str, Condition] | None = None,
    target: Mapping[str, Condition] | None = None,
    unidentified: Unidentified | None = None,
    differences: Sequence[str] = (),
    before_after: BeforeAfter | None = None,
    bootstrap: Bootstrap | None = None,
    truncation_scan: TruncationScan | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> Abundance:
    """Fit a detection function and estimate N = (A/a)·Σ sᵢ/pᵢ in each stratum, with its uncertainty.

    Parameters
    ----------
    survey
        The survey, as `read_survey` gives it.
    detection
        The truncation, bins and candidates. By default all distances are used, with the three standard candidates.
    estimation
        The variance estimator, the treatment of group size, multipliers, and how strata combine.
    filter
        Which sightings to use. For each column it gives a value, a list of values, or a `Between`.
    target
        Which of those sightings to count, given like `filter`. The others still inform the detection function.
    unidentified
        Sightings that were not identified, to be shared among species in proportion to those that were.
    differences
        Columns, such as "stratum" or "year", whose values are compared two by two with their shared error cancelled.
    before_after
        Asks whether an area changed more than a control area did.
    bootstrap
        Asks for errors and intervals by resampling transects, beside the analytic ones. A camera survey has them
        unasked.
    truncation_scan
        Asks for the same analysis at other truncation distances, to see how the estimate moves.
    confidence_level
        The level of every interval.
    progress
        A function that is called with the fraction done and a few words on the current step.

    Returns
    -------
    Abundance
        The density and abundance of individuals and groups, overall and by stratum, in the survey's units.

    References
    ----------
    Buckland, S. T., Anderson, D. R., Burnham, K. P., Laake, J. L., Borchers, D. L. and Thomas, L. (2001).
    Introduction to Distance Sampling. Oxford University Press.

    Fewster, R. M. and others (2009). Estimating the encounter rate variance in distance sampling. Biometrics 65,
    225–236.

    Examples
    --------
    In a strip count nothing is missed. Three animals on two strips of 1 km by 100 m are 15 to the square kilometre.

    >>> from transecta import Units
    >>> from transecta.detection import Candidate, Detection
    >>> from transecta.readers import Source, SurveyOptions, read_survey
    >>> sheet = Source("deer.csv", b"transect,effort,distance\\nA,1,10\\nA,1,35\\nB,1,20\\n")
    >>> options = SurveyOptions(transect_type="line", units=Units(distance="m", effort="km", area="km2"))
    >>> strip = Detection(truncation=50, candidates=[Candidate(key="uniform")])
    >>> round(estimate_abundance(read_survey(sheet, options), strip).individuals.total.density.estimate, 6)
    15.0
    """
    bootstrap = default_bootstrap(survey, bootstrap)
    chosen, share = filter_sightings(survey, filter), 0.1 if bootstrap else 1.0
    counted, estimation = Target(conditions=target, unidentified=unidentified), estimation or Estimation()
    check_counting(survey, chosen, counted, estimation)
    fit = fit_survey(chosen, detection, confidence_level=confidence_level, progress=within(progress, 0, share))
    notes, rest = filter_warnings(survey, filter), within(progress, share, 1)
    fitted = counted.of(fit)
    found = abundance_from(fitted, estimation, bootstrap, notes, progress=rest)
    found = with_comparisons(
        found, fitted, [differences] if isinstance(differences, str) else differences, before_after
    )
    if truncation_scan is None:
        return found
    scanned = scan_truncation(chosen, fit.reported.detection, counted, estimation, truncation_scan, confidence_level)
    return replace(found, truncation_scan=scanned)


def with_comparisons(
    found: Abundance, fitted: FittedDetection, columns: Sequence[str], design: BeforeAfter | None
) -> Abundance:
    """The estimates with the differences that were asked for."""
    if not columns and not design:
        return found
    plan = EstimationPlan.of(fitted.survey, found.estimation)
    differences, impact, warnings = compare_densities(plan, fitted, columns, design)
    if fitted.survey.cameras:
        warnings.append(
            Notice(
                "camera-intervals-narrow",
                "The comparisons have analytic errors, which take the cameras' distances as independent. An error of "
                "detection cancels in a ratio with one detection function. In a difference, or where detection differs "
                "between the two sides, the interval is too narrow and the p-value may be too small.",
            )
        )
    methods = (
        f"{found.methods} Comparisons allow for the errors that densities share: those of detection and multipliers, "
        "and those of transects that both were counted on. Their intervals are analytic."
    )
    return replace(
        found, differences=differences, before_after=impact, warnings=(*found.warnings, *warnings), methods=methods
    )


def check_counting(survey: Survey, filtered: Survey, target: Target, estimation: Estimation) -> None:
    """Refuse a target or a multiplier's `where` that names what the survey does not have."""
    target.check(filtered)
    check_where(survey, estimation.multipliers)
    if target.unidentified and estimation.group_size != "observed":
        message = "Unidentified groups are shared with the sizes that were observed."
        raise InputError(message, "Set `group_size` to 'observed'.", field="group_size")


def abundance_from(
    fitted: FittedDetection,
    estimation: Estimation,
    bootstrap: Bootstrap | None = None,
    warnings: Iterable[Notice] = (),
    pieces: Iterable[Piece] = (),
    progress: Progress = silent,
) -> Abundance:
    """The estimates from any fitted detection. `pieces` are those of the bootstrap that were run elsewhere."""
    fit = fitted.reported
    check_size_treatment(fit.survey, fit.detection, estimation)
    estimates = design_estimates(fitted.survey, fitted.correction, estimation, confidence_level=fit.confidence_level)
    found, methods = [*warnings, *fitted.warnings, *estimates.warnings], f"{fitted.methods} {estimates.methods}"
    found += size_bias_warnings(fit, estimation)
    if fit.survey.transect_type == "point" and not (bootstrap and bootstrap.choose_model):
        found += [about(name, text) for name, one in functions(fit).items() for text in _ignored_doubt(one)]
    alone = fitted.each_model()
    each = {name: Counted(individuals=estimates.individuals, groups=estimates.groups) for name in alone}
    if len(alone) > 1:
        each = compare(fitted.survey, alone, next(iter(alone)), estimation, fit.confidence_level)
    summary = resampled = None
    own = tuple(own_multipliers(fitted.survey, estimation.multipliers).values())
    if bootstrap:
        summary, more, densities = bootstrap_estimates(fitted, estimation, estimates, bootstrap, pieces, progress)
        resampled = densities[:, 0, 0, -1].copy()
        found += more
        if fitted.survey.cameras:
            found.append(
                "For a camera survey, report the bootstrap's intervals: the rows marked 'bootstrap', or in the summary "
                "`bootstrap.individuals`. Those in `individuals`, `groups` and `by` are analytic, and take the "
                "distances as independent, which they are not."
            )
        methods += (
            f" The bootstrap drew {summary.replicates:,} resamples of the transects within strata (seed {summary.seed})"
            f", {'choosing the model again' if chooses_again(bootstrap, fit) else 'refitting the chosen model'}"
            f"{' and redrawing the multipliers' * bool(estimation.multipliers)} in each; its intervals are percentiles."
            f"{' The activity or decay was estimated again in each, from its resampled data.' * bool(own)}"
        )
    changed = vars(replace(estimates, warnings=tuple(found), methods=methods))
    return Abundance(
        **changed,
        each_model=each,
        detection=fit,
        estimation=estimation,
        bootstrap=summary,
        resampled_densities=resampled,
        own_multipliers=own,
    )


def _ignored_doubt(fit: DetectionFit) -> Iterator[Notice]:
    if fit.detection.chooses and fit.detection.uncertainty == "ignore":
        setting = "`detection.model_uncertainty` set to 'include'" if len(fit.alone) > 1 else "`bootstrap.choose_model`"
        yield (
            Notice(
                "model-doubt-left-out",
                "The detection function was chosen from the data, and the intervals leave that doubt out. For points "
                f"it matters: they are too narrow. With {setting} they include it.",
            )
        )
