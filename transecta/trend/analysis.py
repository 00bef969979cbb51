"""The whole analysis of a monitored population: detection, the density at each time, and the trend."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, get_args

import numpy as np

from transecta.abundance.analysis import check_counting
from transecta.abundance.bootstrap import check_bootstrap, density_resampling, piece_size
from transecta.abundance.cameras import default_bootstrap
from transecta.abundance.clustering import beside_bootstrap
from transecta.abundance.covariance import JointDensities
from transecta.abundance.design import design_estimates
from transecta.abundance.own_multipliers import own_multipliers
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.abundance.size_bias import check_size_treatment, size_bias_warnings
from transecta.citations import Methods, paragraph
from transecta.detection.cameras import camera_defaults
from transecta.detection.dispatch import check_survey, fit_survey
from transecta.detection.fitted_by_value import Reported, functions
from transecta.detection.interface import FittedDetection
from transecta.detection.settings import Detection
from transecta.detection.target import Target
from transecta.detection.truncation import survey_window
from transecta.detection.unidentified import Unidentified
from transecta.errors import InputError, TransectaError
from transecta.estimates import check_confidence_level
from transecta.filters import Condition
from transecta.notices import Notice
from transecta.progress import Progress, silent, within
from transecta.resampling import Piece, Resampling
from transecta.survey import Survey
from transecta.trend import detectability, notes
from transecta.trend.layout import Layout
from transecta.trend.results import DetectionChoice, StratifiedSeries
from transecta.trend.series import SeriesFit
from transecta.trend.settings import DetectionOverTime, TrendSettings
from transecta.trend.times import TimedSurvey


@dataclass(frozen=True, eq=False, kw_only=True)
class Trend(StratifiedSeries):
    """The trend of the whole population, in the units of the first survey."""

    by: dict[str, StratifiedSeries]
    """The trend for each value of the `by` columns; several values are joined by " / "."""
    time_unit: str
    """`year`, or `unit of time` where the times are not years."""
    detection: Reported
    """The detection function, or with separate ones a `DetectionFits`."""
    detection_over_time: tuple[DetectionChoice, ...]
    """The trend under each way in which detection may have changed; empty for a strip count."""
    warnings: tuple[Notice, ...]
    """What should be known before relying on it."""
    methods: Methods
    """A few sentences on how it was found."""


def estimate_trend(
    survey: Survey | Sequence[Survey],
    settings: TrendSettings,
    detection: Detection | None = None,
    *,
    estimation: Estimation | None = None,
    filter: Mapping[str, Condition] | None = None,
    target: Mapping[str, Condition] | None = None,
    unidentified: Unidentified | None = None,
    bootstrap: Bootstrap | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> Trend:
    """Estimate the density at each time, the change between times, and the rate with good and bad years allowed for.

    Parameters
    ----------
    survey
        The survey, as `read_survey` gives it, or several. Strata and transects with equal labels are the same places.
    settings
        The times, how detection changes over them, and the decline that would call for action.
    detection
        The truncation, bins and candidates. By default all distances are used, with the three standard candidates.
    estimation
        As for `estimate_abundance`. Its `by` gives a further trend for each value of a column, such as the species.
    filter
        Which sightings or effort to use. For each column it gives a value, a list of values, or a `Between`.
    target
        Which of those sightings to count, given like `filter`. The others still inform the detection function.
    unidentified
        Sightings that were not identified, to be shared among species in proportion to those that were.
    bootstrap
        Takes the covariance between the densities from resampled transects, instead of from formulas.
    confidence_level
        The level of every interval.
    progress
        A function that is called with the fraction done and a few words on the current step.

    Returns
    -------
    Trend
        The series of densities with its `change`, `rate` and `conclusion`, overall and by stratum.

    References
    ----------
    Buckland, S. T., Anderson, D. R., Burnham, K. P., Laake, J. L., Borchers, D. L. and Thomas, L. (2004).
    Advanced Distance Sampling, chapter 5. Oxford University Press.

    Knapp, G. and Hartung, J. (2003). Improved tests for a random effects meta-regression with a single covariate.
    Statistics in Medicine 22, 2693–2710.

    Examples
    --------
    Two strips had four animals in one year, and two in the next.

    >>> from transecta import Units
    >>> from transecta.detection import Candidate, Detection
    >>> from transecta.readers import Source, SurveyOptions, read_survey
    >>> rows = "transect,year,effort,distance\\n" + "A,2030,1,10\\n" * 3 + "B,2030,1,20\\nA,2031,1,5\\nB,2031,1,30\\n"
    >>> units = Units(distance="m", effort="km", area="km2")
    >>> options = SurveyOptions(transect_type="line", units=units, columns={"visit": "year"})
    >>> survey = read_survey(Source("deer.csv", rows.encode()), options)
    >>> strip = Detection(truncation=50, candidates=[Candidate(key="uniform")])
    >>> round(estimate_trend(survey, TrendSettings(time="year"), strip).change.estimate, 6)
    0.5
    """
    check_confidence_level(confidence_level)
    analysis = TrendAnalysis(
        timed=TimedSurvey.of([survey] if isinstance(survey, Survey) else survey, settings, filter),
        settings=settings,
        detection=detection or Detection(),
        estimation=estimation or Estimation(),
        target=Target(conditions=target, unidentified=unidentified),
        bootstrap=bootstrap,
        level=confidence_level,
    )
    return analysis.checked().run(progress=progress)


@dataclass(frozen=True, eq=False, kw_only=True)
class TrendAnalysis:
    """All the inputs of a trend, and the steps that a job takes with them."""

    timed: TimedSurvey
    settings: TrendSettings
    detection: Detection
    estimation: Estimation
    target: Target
    bootstrap: Bootstrap | None
    level: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "bootstrap", default_bootstrap(self.timed.survey, self.bootstrap))

    def checked(self) -> Self:
        """Refuse what can be refused without fitting."""
        timed, choice = self.timed, self.settings.detection_over_time
        check_counting(timed.unfiltered, timed.survey, self.target, self.estimation)
        if choice != "shared" and not self._may_change:
            message = "`detection` is a strip count, or already has the time in it."
            raise InputError(
                message, "Leave `detection_over_time` out.", field="detection_over_time", code="settings-conflict"
            )
        if self.settings.time in self.estimation.by:
            raise InputError(
                "Results are given for each time in any case.",
                "Leave it out of `by`.",
                field="by",
                code="settings-conflict",
            )
        survey = self.target.counted(check_survey(timed.survey, self.detection_for(choice)))[0]
        plan = Layout.of(timed, survey, self.estimation).plan
        check_size_treatment(survey, self.detection, self.estimation)
        if self.bootstrap:
            check_bootstrap(plan, self.bootstrap)
        return self

    def detection_for(self, choice: DetectionOverTime) -> Detection:
        """The settings of detection for one choice. Separate functions all have the truncation of the shared one."""
        detection, survey = self.detection, self.timed.survey
        if choice == "separate" and detection.by is None:
            detection = camera_defaults(survey, detection)[0]
        if choice == "separate" and detection.by is None and not (detection.truncation or detection.cutpoints):
            reach = survey_window(survey, detection, None).truncation / survey.units.distance_metres
            detection = replace(detection, truncation=reach, truncation_percent=None)
        return detectability.over_time(detection, self.timed, choice)

    def fit(self, progress: Progress, choice: DetectionOverTime | None = None) -> FittedDetection:
        """The detection for the sightings that are counted."""
        detection = self.detection_for(choice or self.settings.detection_over_time)
        return self.target.of(fit_survey(self.timed.survey, detection, confidence_level=self.level, progress=progress))

    def piece_size(self) -> int:
        """How many resamples take about a second."""
        assert self.bootstrap
        detection = self.detection_for(self.settings.detection_over_time)
        return piece_size(self.timed.survey, detection, self.estimation, self.bootstrap)

    def resampling(self, progress: Progress) -> Resampling:
        """The bootstrap of the densities of all the subsets."""
        return self._resampling(self.fit(progress))

    def _resampling(self, fitted: FittedDetection) -> Resampling:
        assert self.bootstrap
        layout = Layout.of(self.timed, fitted.survey, self.estimation)
        return density_resampling(fitted, layout.estimation, self.bootstrap, layout.plan.subsets)

    def run(self, pieces: Iterable[Piece] = (), progress: Progress = silent) -> Trend:
        """The result. `pieces` are those of the bootstrap that were run elsewhere."""
        fitted, timed = self.fit(within(progress, 0, 0.2)), self.timed
        layout = Layout.of(timed, fitted.survey, self.estimation)
        joint = layout.densities(fitted.correction)
        choices = tuple(self._choices(fitted, within(progress, 0.2, 0.6)))
        estimation = replace(layout.estimation, by=self.estimation.by)
        design = design_estimates(fitted.survey, fitted.correction, estimation, confidence_level=self.level)
        found = [*timed.warnings, *layout.warnings(), *fitted.warnings, *design.warnings]
        if own_multipliers(fitted.survey, self.estimation.multipliers):
            found.append(
                Notice(
                    "multiplier-uncertain",
                    "One estimate of activity or decay serves all times. If it changed, that change is taken for a "
                    "change in density; give each time's value as a multiplier of that name with a `where`.",
                )
            )
        found += size_bias_warnings(fitted.reported, estimation)
        if self.bootstrap:
            resampled = self._resampling(fitted).finish(pieces, within(progress, 0.6, 0.9))
            joint = joint.resampled(resampled.usable[:, 1:, 0, :-1])
            found = [*beside_bootstrap(found), *notes.bootstrap_warnings(resampled)]
        each = {}
        for done, name in enumerate(layout.populations):
            progress(0.9 + 0.1 * done / len(layout.populations), "Estimating the trend")
            if series := self._series(layout, joint, name):
                each[name] = series
        whole = each.pop("")
        if choices:
            criterion = "QAIC" if _overdispersion(fitted) else "AIC"
            found = [*detectability.choice_warnings(choices, timed.unit, criterion), *found]
        if rival := detectability.decisive_rival(choices):
            what = "The size of the change" if rival.direction == whole.direction else "This verdict"
            doubt = f" {what} depends on how detection changed over time: see the warnings."
            whole = replace(whole, conclusion=whole.conclusion + doubt)
        return Trend(
            **vars(whole),
            by=each,
            time_unit=timed.unit,
            detection=fitted.reported,
            detection_over_time=choices,
            warnings=tuple(dict.fromkeys([*found, *notes.series_warnings(whole, each, timed)])),
            methods=paragraph(fitted.methods, notes.methods(design.methods, whole, self.bootstrap)),
        )

    @cached_property
    def _may_change(self) -> bool:
        """Whether there is a choice about detection over time."""
        given = self.settings.time is not None and self.detection.reads(self.settings.time)
        return not given and not self.detection.is_strip_count

    def _series(self, layout: Layout, joint: JointDensities, name: str) -> StratifiedSeries | None:
        if (extent := layout.extent(name)) is None:
            return None
        surveyed, labels = layout.surveyed(name), layout.plan.survey.strata.label
        fits: dict[str | None, SeriesFit] = {None: layout.fit(joint, name, *extent, self.level)}
        for h in np.flatnonzero(surveyed.sum(axis=0) > 1) if len(labels) > 1 else ():
            fits[labels[h]] = layout.fit(joint, name, surveyed[:, h], np.arange(len(labels)) == h, self.level)
        found = {h: fit.series(self.settings.threshold, self.timed.unit, layout.visits(fit)) for h, fit in fits.items()}
        return StratifiedSeries(**vars(found[None]), by_stratum={h: one for h, one in found.items() if h is not None})

    def _choices(self, used: FittedDetection, progress: Progress) -> Iterator[DetectionChoice]:
        if not self._may_change:
            return
        names = [one for one in get_args(DetectionOverTime) if one != "separate" or self.detection.by is None]
        found: list[tuple[DetectionChoice, float]] = []
        shared: FittedDetection | None = None
        overdispersion = _overdispersion(used) or 1.0
        for done, name in enumerate(names):
            row = DetectionChoice(detection_over_time=name, used=name == self.settings.detection_over_time)
            if name == "drifting" and len(self.timed.labels) == 2 and not row.used:
                continue
            try:
                fitted = used if row.used else self.fit(within(progress, done / 4, (done + 1) / 4), name)
            except TransectaError as error:
                found.append((replace(row, failure=str(error)), np.inf))
                continue
            layout = Layout.of(self.timed, fitted.survey, replace(self.estimation, by=()))
            extent, summary = layout.extent(""), fitted.reported.summary
            assert extent
            joint = layout.densities(fitted.correction)
            fit = layout.fit(joint, "", *extent, self.level)
            row = replace(row, n_parameters=summary.n_parameters, change=fit.change, rate=fit.over(1.0))
            shared = fitted if name == "shared" else shared
            compared = ((name == "separate" and self._shared_model_apart(shared)) or fitted.reported).summary
            penalty = 2 * compared.n_parameters
            found.append((replace(row, direction=fit.direction), (compared.aic - penalty) / overdispersion + penalty))
        least = min(aic for _, aic in found)
        yield from (row if row.failure else replace(row, delta_aic=aic - least) for row, aic in found)

    def _shared_model_apart(self, shared: FittedDetection | None) -> Reported | None:
        """The shared function's model, fitted to each time. Choosing again at every time lowers an AIC by luck."""
        if shared is None or not self.detection.chooses or self.detection.observers:
            return None
        model = functions(shared.reported)[""].model.candidate
        try:
            return fit_survey(self.timed.survey, replace(self.detection_for("separate"), candidates=(model,))).reported
        except TransectaError:
            return None


def _overdispersion(fitted: FittedDetection) -> float | None:
    """The mean ĉ of the functions that were chosen by QAIC."""
    each = [one.summary.overdispersion for one in functions(fitted.reported).values() if one.summary.overdispersion]
    return float(np.mean(each)) if each else None
