"""Which subsets of a survey make up a series. Nothing here needs a fit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from transecta.abundance.counts import TransectCounts
from transecta.abundance.covariance import JointDensities
from transecta.abundance.design import survey_counts
from transecta.abundance.plan import EstimationPlan, Subset, check_subset_sizes
from transecta.abundance.settings import Estimation
from transecta.arrays import Bools, Ints
from transecta.detection.correction import Correction
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.trend.series import SeriesFit
from transecta.trend.times import TimedSurvey
from transecta.trend.variation import FindVariation, count_variation, visits_made
from transecta.wording import listed


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    """One population at each of its times: the whole survey, or one value of the `by` columns."""

    timed: TimedSurvey
    estimation: Estimation
    """The settings, with the time as `by`."""
    plan: EstimationPlan
    """That of the whole survey."""
    population: Subset
    times: Ints
    """The positions of the times at which it has effort."""
    subsets: tuple[Subset, ...]
    """One for each of those times. Their `sightings` choose among those of the population."""
    variation: FindVariation = count_variation

    @classmethod
    def of(cls, timed: TimedSurvey, survey: Survey, estimation: Estimation) -> Self:
        """That of the whole. `survey` holds the sightings that are counted."""
        column = timed.label_column
        if len(survey.strata) == 1:
            estimation = replace(estimation, stratification="places")
        by_time = replace(estimation, by=(column,))
        plan = EstimationPlan.of(survey, by_time)
        at = {timed.labels.index(one.levels[column]): one for one in plan.subsets[1:]}
        times, subsets = np.array(sorted(at)), tuple(at[time] for time in sorted(at))
        layout = cls(
            timed=timed, estimation=by_time, plan=plan, population=plan.subsets[0], times=times, subsets=subsets
        )
        layout.require_extent()
        return layout

    def require_extent(self) -> None:
        """Refuse a layout in which no two times can be compared."""
        if self.extent is None:
            raise InputError(
                "No stratum was surveyed at every time, and no two times have all the strata, so their totals cannot "
                "be compared.",
                "Give a place the same stratum label at every time, or leave some times out with a `filter`.",
                field="time",
                code="too-few-data",
            )

    def within(self, population: Subset) -> Self:
        """From the layout of the whole, that of one value of `by`."""
        rows = np.flatnonzero(population.sightings)
        every = [
            Subset(one.levels | population.levels, one.transects & population.transects, one.sightings[rows])
            for one in self.subsets
        ]
        kept = np.array([one.transects.any() for one in every])
        subsets = tuple(one for one, has_effort in zip(every, kept, strict=True) if has_effort)
        check_subset_sizes(self.plan.survey.sightings.size[rows], subsets, self.plan.survey.file)
        return replace(self, population=population, times=self.times[kept], subsets=subsets)

    def densities(self, correction: Correction) -> JointDensities:
        """The densities of `subsets`."""
        return self.densities_from(survey_counts(self.plan, correction))

    def densities_from(self, counts: TransectCounts) -> JointDensities:
        """The same from the counts of the whole survey, which serve every population."""
        if self.population.levels:
            counts = counts.select(np.ones(len(counts.cell), bool), self.population.sightings).without_idle_blocks()
        return JointDensities.of_counts(self.plan, counts, self.subsets)

    def subsets_of_survey(self) -> Iterator[Subset]:
        """`subsets`, with `sightings` that choose among those of the whole survey."""
        for one in self.subsets:
            sightings = self.population.sightings.copy()
            sightings[self.population.sightings] = one.sightings
            yield replace(one, sightings=sightings)

    @cached_property
    def surveyed(self) -> Bools:
        """Whether each of the times (a row) has effort in each stratum (a column)."""
        stratum, strata = self.plan.survey.transects.stratum, len(self.plan.survey.strata)
        return np.array([np.bincount(stratum[one.transects], minlength=strata) > 0 for one in self.subsets])

    @property
    def extent(self) -> tuple[Bools, Bools] | None:
        """The times and strata of its total: the strata that have every time, or the times that have every stratum.

        Of those two, it is the one that holds more surveys of a stratum.
        """
        surveyed = self.surveyed
        some = surveyed.any(axis=0)
        options = [(np.ones(len(surveyed), bool), surveyed.all(axis=0)), (surveyed[:, some].all(axis=1), some)]
        usable = [
            (np.asarray(times), np.asarray(strata)) for times, strata in options if times.sum() > 1 and strata.any()
        ]
        return max(usable, key=lambda option: option[0].sum() * option[1].sum(), default=None)

    def fit(self, joint: JointDensities, times: Bools, strata: Bools, level: float) -> SeriesFit:
        """The series at some of the times."""
        return SeriesFit(
            joint=joint,
            subsets=np.flatnonzero(times).tolist(),
            strata=strata,
            labels=[self.timed.labels[one] for one in self.times[times]],
            time=self.timed.values[self.times[times]],
            least_span=self.timed.least_span,
            in_words=self.timed.in_words,
            level=level,
            variation=self.variation,
        )

    def visits(self, fit: SeriesFit) -> float:
        """The mean number of visits to one transect at one time of a series."""
        transects = self.plan.survey.transects
        inside = fit.strata[transects.stratum]
        made = sum(transects.visits[self.subsets[at].transects & inside].sum() for at in fit.subsets)
        return visits_made(self.plan.survey, made, fit.totals.summed(fit.joint.transects).sum())

    def warnings(self) -> Iterator[Notice]:
        """Where the total leaves out strata or times."""
        if (extent := self.extent) is None:
            yield Notice("few-times", "There is no trend, because no two times have effort in the same strata.")
        elif len(left := self.plan.survey.strata.label[self.surveyed.any(axis=0) & ~extent[1]]):
            text = f"The totals leave out {listed(left)} at all times, for lack of effort there at some."
            yield Notice("stratum-unsurveyed", text, subject=left)
        elif not extent[0].all():
            lost = [self.timed.labels[at] for at in self.times[~extent[0]]]
            text = f"The totals leave out {', '.join(lost)}, when not every stratum was surveyed."
            yield Notice("stratum-unsurveyed", text, subject=lost)
