"""The whole analysis of a monitored population: detection, the density at each time, and the trend."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Self

from transecta.abundance.alone import each_alone
from transecta.abundance.analysis import check_counting
from transecta.abundance.bootstrap import check_bootstrap, density_resampling, piece_size
from transecta.abundance.cameras import default_bootstrap
from transecta.abundance.clustering import beside_bootstrap
from transecta.abundance.counts import TransectCounts
from transecta.abundance.design import design_estimates, survey_counts
from transecta.abundance.plan import MAX_SUBSETS, EstimationPlan, Subset
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.abundance.size_bias import check_size_treatment, size_bias_warnings
from transecta.arrays import Floats
from transecta.citations import paragraph
from transecta.counts import Counts
from transecta.detection.dispatch import check_survey
from transecta.detection.fitted_by_value import functions
from transecta.detection.interface import FittedDetection
from transecta.detection.settings import Detection
from transecta.detection.target import Target
from transecta.detection.unidentified import Unidentified
from transecta.errors import InputError
from transecta.estimates import check_confidence_level
from transecta.filters import Condition
from transecta.plot_abundance.analysis import PlotAnalysis
from transecta.plot_abundance.searched import refuse_for_counts, refuse_for_distances
from transecta.plot_abundance.settings import PlotEstimation, Sightability
from transecta.progress import Progress, silent, within
from transecta.resampling import Piece, Resampling
from transecta.survey import Survey
from transecta.trend import detectability, notes
from transecta.trend.choices import Choices
from transecta.trend.layout import Layout
from transecta.trend.of_plots import PlotTrendAnalysis, refuse_estimation
from transecta.trend.populations import Reporting, choice_warnings, choices_alone, doubted
from transecta.trend.results import StratifiedSeries, Trend
from transecta.trend.settings import TrendSettings
from transecta.trend.times import TimedSurvey

_MAX_CHANGES, _MAX_COVARIANCES = 100_000, 2_000_000
_MOST_FUNCTIONS_COMPARED = 50
"""With more detection functions, a change in detection is tested for each value of `by` but not for their total."""


def estimate_trend(
    survey: Survey | Sequence[Survey],
    settings: TrendSettings,
    detection: Detection | None = None,
    *,
    estimation: Estimation | None = None,
    filter: Mapping[str, Condition] | None = None,
    target: Mapping[str, Condition] | None = None,
    unidentified: Unidentified | None = None,
    sightability: Sightability | None = None,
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
    sightability
        For counts on plots: the correction for groups that were missed. A survey with trials has it unasked.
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
    return analysis.suited(filter, sightability).checked().run(progress=progress)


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

    def suited(
        self, conditions: Mapping[str, Condition] | None, sightability: Sightability | None
    ) -> Self | PlotTrendAnalysis:
        """This analysis or, where the survey holds counts on plots, that of counts. `conditions` are the filter."""
        counts, estimation = self.timed.unfiltered, self.estimation
        if not isinstance(counts, Counts):
            refuse_for_distances(sightability)
            return self
        refuse_estimation(estimation)
        refuse_for_counts(
            detection=self.detection != Detection(),
            target=self.target.conditions,
            unidentified=self.target.unidentified,
            bootstrap=self.bootstrap,
        )
        settings = PlotEstimation(
            filter=dict(conditions or {}),
            by=estimation.by,
            sightability=sightability,
            multipliers=estimation.multipliers,
            confidence_level=self.level,
        )
        return PlotTrendAnalysis(timed=self.timed, settings=self.settings, plots=PlotAnalysis(counts, settings))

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
        survey = self.target.counted(check_survey(timed.survey, self.choices.settings(choice)))[0]
        plan = self._layout(survey)[0].plan
        check_size_treatment(survey, self.detection, self.estimation)
        if self.bootstrap:
            check_bootstrap(plan, self.bootstrap)
        return self

    @cached_property
    def choices(self) -> Choices:
        """The ways of fitting detection."""
        return Choices(
            timed=self.timed, detection=self.detection, target=self.target, estimation=self.estimation, level=self.level
        )

    def fit(self, progress: Progress) -> FittedDetection:
        """The detection for the sightings that are counted."""
        return self.choices.fit(self.settings.detection_over_time, progress)

    def piece_size(self) -> int:
        """How many resamples take about a second."""
        assert self.bootstrap
        detection = self.choices.settings(self.settings.detection_over_time)
        return piece_size(self.timed.survey, detection, self.estimation, self.bootstrap)

    def resampling(self, progress: Progress) -> Resampling:
        """The bootstrap of the densities of all the subsets."""
        fitted = self.fit(progress)
        return self._resampling(fitted, *self._layout(fitted.survey))

    def run(self, pieces: Iterable[Piece] = (), progress: Progress = silent) -> Trend:
        """The result. `pieces` are those of the bootstrap that were run elsewhere."""
        fitted, timed, choice = self.fit(within(progress, 0, 0.15)), self.timed, self.settings.detection_over_time
        layout, populations = self._layout(fitted.survey)
        compare = self._may_change and len(functions(fitted.reported)) <= _MOST_FUNCTIONS_COMPARED
        choices = tuple(self.choices.compared(choice, fitted, within(progress, 0.15, 0.3))) if compare else ()
        estimation = replace(layout.estimation, by=self.estimation.by)
        design = design_estimates(fitted.survey, fitted.correction, estimation, confidence_level=self.level)
        found = [*choice_warnings(choices, fitted, timed.unit), *timed.warnings, *layout.warnings(), *fitted.warnings]
        if self._may_change and not compare and not populations:
            found.append(detectability.UNTESTED)
        found += [*design.warnings, *notes.multiplier_warnings(fitted.survey, estimation)]
        found += size_bias_warnings(fitted.reported, estimation)
        draws = None
        if self.bootstrap:
            resampled = self._resampling(fitted, layout, populations).finish(pieces, within(progress, 0.3, 0.6))
            draws, found = (
                resampled.usable[:, 1:, 0, :-1],
                [*beside_bootstrap(found), *notes.bootstrap_warnings(resampled)],
            )
        series = self._each_series(layout, populations, survey_counts(layout.plan, fitted.correction), draws)
        whole = next(series)[1]
        assert whole
        found += [*notes.series_warnings(whole), *notes.other_transects(timed)]
        each, warnings_by, said = {}, {}, tuple(found)
        apart = each_alone(timed.survey, fitted, self.choices.settings(choice), populations)
        for done, (alone, (own, one)) in enumerate(zip(apart, series, strict=True)):
            label = alone.subset.label
            within(progress, 0.6 if self.bootstrap else 0.3, 1)(done / len(populations), f"Checking {label}")
            doubts = list(own.warnings())
            if one:
                compared = tuple(choices_alone(self.choices, alone, choice)) if self._may_change else ()
                doubts += [*choice_warnings(compared, alone.fitted, timed.unit), *alone.warnings(fitted, estimation)]
                doubts += notes.series_warnings(one)
                each[label] = doubted(one, compared)
            new = alone.about(beside_bootstrap(doubts) if self.bootstrap else doubts, said)
            warnings_by[label] = (*new, *(notice for notice in said if notice.subject == label))
            found += new
        return Trend(
            **vars(doubted(whole, choices)),
            by=each,
            time_unit=timed.unit,
            units=fitted.survey.unit_names(),
            detection=fitted.reported,
            detection_over_time=choices,
            warnings=tuple(dict.fromkeys([*found, *([notes.POOLED] if each else [])])),
            warnings_by=warnings_by,
            methods=paragraph(fitted.methods, notes.methods(design.methods, whole, self.bootstrap)),
        )

    @cached_property
    def _may_change(self) -> bool:
        """Whether there is a choice about detection over time."""
        given = self.settings.time is not None and self.detection.reads(self.settings.time)
        return not given and not self.detection.is_strip_count

    def _layout(self, counted: Survey) -> tuple[Layout, tuple[Subset, ...]]:
        """That of the whole, and the values of `by`."""
        layout = Layout.of(self.timed, counted, self.estimation)
        populations = EstimationPlan.of(counted, replace(layout.estimation, by=self.estimation.by)).subsets[1:]
        times, series = len(layout.times), _count_series(layout, populations)
        if series * times**2 > _MAX_COVARIANCES:
            message = (
                f"That makes {series:,} series of {times} times, and the limit is {_MAX_COVARIANCES // times**2:,}."
            )
            raise InputError(message, "Use fewer times, strata or values of `by`.", field="by", code="past-limit")
        if self.bootstrap and len(populations) * times > MAX_SUBSETS:
            message = f"A bootstrap takes up to {MAX_SUBSETS} densities, and there are {len(populations) * times:,}."
            raise InputError(message, "Run each value alone, with a `filter`.", field="bootstrap", code="past-limit")
        return layout, populations

    def _resampling(self, fitted: FittedDetection, layout: Layout, populations: Sequence[Subset]) -> Resampling:
        assert self.bootstrap
        of_each = (subset for one in populations for subset in layout.within(one).subsets_of_survey())
        subsets = (layout.population, *layout.subsets, *of_each)
        return density_resampling(fitted, layout.estimation, self.bootstrap, subsets)

    def _each_series(
        self, whole: Layout, populations: Sequence[Subset], counts: TransectCounts, draws: Floats | None
    ) -> Iterator[tuple[Layout, StratifiedSeries | None]]:
        """That of the whole, and then of each population. They are made one by one, to hold little in memory."""
        times, done = len(whole.times), 0
        pairs = _count_series(whole, populations) * math.comb(times, 2)
        every_pair = pairs <= _MAX_CHANGES and len(populations) * times <= MAX_SUBSETS
        reporting = Reporting(settings=self.settings, level=self.level, every_pair=every_pair)
        for layout in chain([whole], map(whole.within, populations)):
            joint = layout.densities_from(counts)
            if draws is not None:
                joint, done = joint.resampled(draws[:, done : done + len(layout.times)]), done + len(layout.times)
            yield layout, reporting.series(layout, joint)


def _count_series(layout: Layout, populations: Sequence[Subset]) -> int:
    strata = len(layout.plan.survey.strata)
    return (1 + len(populations)) * (strata + (strata > 1))
