"""The whole conventional analysis of a survey: detection, abundance and, if asked for, the bootstrap."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from transecta.abundance.alone import each_alone
from transecta.abundance.assembly import Abundance, abundance_from
from transecta.abundance.bootstrap import (
    check_bootstrap,
    density_resampling,
    piece_size,
)
from transecta.abundance.cameras import camera_warnings, default_bootstrap
from transecta.abundance.clustering import beside_bootstrap
from transecta.abundance.differences import check_comparisons, compare_densities
from transecta.abundance.impact import BeforeAfter
from transecta.abundance.multipliers import check_where
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.abundance.size_bias import check_size_treatment
from transecta.abundance.truncation_scan import TruncationScan, check_scan, scan_truncation
from transecta.abundance.zones import ZONE_METHODS, check_zones, estimate_zones
from transecta.citations import paragraph
from transecta.detection.dispatch import check_survey, fit_survey
from transecta.detection.interface import FittedDetection
from transecta.detection.settings import Detection
from transecta.detection.target import Target
from transecta.detection.unidentified import Unidentified
from transecta.errors import InputError
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.notices import Notice
from transecta.progress import Progress, silent, within
from transecta.resampling import Piece, Resampling
from transecta.survey import Survey
from transecta.zones import Zones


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
    zones: Zones | None = None,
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
        Which sightings or effort to use. For each column it gives a value, a list of values, or a `Between`.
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
    zones
        Polygons, or rings round a footprint, that each get an estimate from the effort within them.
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
    return AbundanceAnalysis(
        survey=survey,
        detection=detection or Detection(),
        estimation=estimation or Estimation(),
        filter=filter,
        target=Target(conditions=target, unidentified=unidentified),
        differences=[differences] if isinstance(differences, str) else differences,
        before_after=before_after,
        requested_bootstrap=bootstrap,
        truncation_scan=truncation_scan,
        zones=zones,
        level=confidence_level,
    ).run(progress=progress)[0]


@dataclass(frozen=True, eq=False, kw_only=True)
class AbundanceAnalysis:
    """All the inputs of `estimate_abundance`, and the steps that a job takes with them."""

    survey: Survey
    detection: Detection
    estimation: Estimation
    filter: Mapping[str, Condition] | None
    target: Target
    differences: Sequence[str]
    before_after: BeforeAfter | None
    requested_bootstrap: Bootstrap | None
    truncation_scan: TruncationScan | None
    zones: Zones | None = None
    level: float

    @cached_property
    def filtered(self) -> Survey:
        """The survey after the filter. The target and the multipliers have been checked against it."""
        filtered = filter_sightings(self.survey, self.filter)
        check_counting(self.survey, filtered, self.target, self.estimation)
        return filtered

    @property
    def bootstrap(self) -> Bootstrap | None:
        """The one that was asked for, or else that of a camera survey."""
        return default_bootstrap(self.filtered, self.requested_bootstrap)

    def check(self) -> None:
        """Refuse what can be refused without fitting. A survey of distances alone passes if no more is asked."""
        survey = self.target.counted(check_survey(self.filtered, self.detection))[0]
        asked = self.bootstrap or self.truncation_scan or self.differences or self.before_after or self.zones
        if not survey.has_effort and not asked and self.estimation == Estimation():
            return
        plan = EstimationPlan.of(survey, self.estimation)
        check_size_treatment(plan.survey, self.detection, self.estimation)
        check_comparisons(plan, self.differences, self.before_after)
        if self.zones:
            check_zones(survey, self.zones)
        if self.bootstrap:
            check_bootstrap(plan, self.bootstrap)
        if self.truncation_scan:
            check_scan(self.detection, self.truncation_scan)

    def fit(self, progress: Progress) -> FittedDetection:
        """The detection for the sightings that are counted."""
        return self.target.of(fit_survey(self.filtered, self.detection, confidence_level=self.level, progress=progress))

    def piece_size(self) -> int:
        """How many resamples take about a second."""
        assert self.bootstrap
        return piece_size(self.filtered, self.detection, self.estimation, self.bootstrap)

    def resampling(self, progress: Progress) -> Resampling:
        """The bootstrap, ready to run."""
        assert self.bootstrap
        return density_resampling(self.fit(progress), self.estimation, self.bootstrap)

    def detection_alone(self, progress: Progress) -> tuple[FittedDetection, list[Notice]]:
        """All that a survey without effort can give, and its warnings."""
        alone = "The survey has distances but no effort, so there is a detection function and no density."
        fit = self.fit(progress)
        return fit, [Notice("no-effort-no-density", alone), *filter_warnings(self.survey, self.filter), *fit.warnings]

    def run(self, pieces: Iterable[Piece] = (), progress: Progress = silent) -> tuple[Abundance, FittedDetection]:
        """The result, and the detection behind it. `pieces` are those of the bootstrap that were run elsewhere."""
        fitted, notes = self.fit(within(progress, 0, 0.2)), filter_warnings(self.survey, self.filter)
        found = abundance_from(fitted, self.estimation, self.bootstrap, notes, pieces, within(progress, 0.2, 0.7))
        if self.estimation.by:
            found = replace(found, warnings=(*found.warnings, *self._of_each_value(fitted, found.warnings)))
        if self.differences or self.before_after:
            found = self._with_comparisons(found, fitted)
        if self.zones:
            found = self._with_zones(found, fitted, self.zones)
        if scan := self.truncation_scan:
            settings = fitted.reported.detection, self.target, self.estimation, scan, self.level
            found = replace(found, truncation_scan=scan_truncation(self.filtered, *settings, within(progress, 0.7, 1)))
        return found, fitted

    def _with_zones(self, found: Abundance, fitted: FittedDetection, zones: Zones) -> Abundance:
        each, differences, notes = estimate_zones(fitted, self.estimation, zones, self.differences)
        warnings = dict.fromkeys([*found.warnings, *notes, *camera_warnings(fitted.survey, compared=True)])
        found = replace(found, zones=each, differences=(*found.differences, *differences), warnings=tuple(warnings))
        return replace(found, methods=paragraph(found.methods, ZONE_METHODS))

    def _of_each_value(self, fitted: FittedDetection, said: Sequence[Notice]) -> Iterator[Notice]:
        """The warnings that each value of `by` would get alone."""
        subsets = EstimationPlan.of(fitted.survey, self.estimation).subsets[1:]
        for alone in each_alone(self.filtered, fitted, self.detection, subsets):
            own = alone.warnings(fitted, self.estimation)
            yield from alone.about(beside_bootstrap(own) if self.bootstrap else own, said)

    def _with_comparisons(self, found: Abundance, fitted: FittedDetection) -> Abundance:
        plan = EstimationPlan.of(fitted.survey, self.estimation)
        differences, impact, notes = compare_densities(plan, fitted, self.differences, self.before_after)
        warnings = (*found.warnings, *notes, *camera_warnings(fitted.survey, compared=True))
        methods = paragraph(
            found.methods,
            "Comparisons allow for the errors that densities share: those of detection and multipliers, and those of "
            "transects that both were counted on. Their intervals are analytic.",
        )
        return replace(found, differences=differences, before_after=impact, warnings=warnings, methods=methods)


def check_counting(survey: Survey, filtered: Survey, target: Target, estimation: Estimation) -> None:
    """Refuse a target or a multiplier's `where` that names what the survey does not have."""
    target.check(filtered)
    check_where(survey, estimation.multipliers)
    if target.unidentified and estimation.group_size != "observed":
        message = "Unidentified groups are shared with the sizes that were observed."
        raise InputError(message, "Set `group_size` to 'observed'.", field="group_size", code="settings-conflict")
