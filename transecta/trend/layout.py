"""Which subsets of a survey make up each series. Nothing here needs a fit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from transecta.abundance.covariance import JointDensities
from transecta.abundance.plan import EstimationPlan, Subset
from transecta.abundance.settings import Estimation
from transecta.arrays import Bools
from transecta.detection.correction import Correction
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.trend.series import SeriesFit
from transecta.trend.times import TimedSurvey
from transecta.trend.variation import visits_made
from transecta.wording import listed

_MAX_CHANGES = 100_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    """The subsets of a survey by time, and by time and the `by` columns."""

    timed: TimedSurvey
    estimation: Estimation
    """The settings, with the time as `by`."""
    plan: EstimationPlan
    """Its subsets are the whole survey and then those of all the populations."""
    populations: dict[str, dict[int, int]]
    """For the whole survey, named "", and for each value of `by`: the position in `subsets` at each of its times."""

    @classmethod
    def of(cls, timed: TimedSurvey, survey: Survey, estimation: Estimation) -> Self:
        """`survey` holds the sightings that are counted."""
        column = timed.label_column
        if len(survey.strata) == 1:
            estimation = replace(estimation, stratification="places")
        by_time = replace(estimation, by=(column,))
        plan = EstimationPlan.of(survey, by_time)
        if estimation.by:
            more = EstimationPlan.of(survey, replace(estimation, by=(column, *estimation.by))).subsets[1:]
            plan = replace(plan, subsets=plan.subsets + more)
        populations: dict[str, dict[int, int]] = {}
        for position, subset in enumerate(plan.subsets[1:]):
            name = " / ".join(subset.levels[one] for one in estimation.by if one in subset.levels)
            populations.setdefault(name, {})[timed.labels.index(subset.levels[column])] = position
        layout = cls(
            timed=timed,
            estimation=by_time,
            plan=plan,
            populations={k: dict(sorted(v.items())) for k, v in populations.items()},
        )
        series = len(survey.strata) + (len(survey.strata) > 1)
        if (pairs := series * sum(math.comb(len(one), 2) for one in populations.values())) > _MAX_CHANGES:
            message = f"That makes {pairs:,} changes between two times, and the limit is {_MAX_CHANGES:,}."
            raise InputError(message, "Use fewer times, strata or values of `by`.", field="by", code="past-limit")
        if layout.extent("") is None:
            raise InputError(
                "No stratum was surveyed at every time, and no two times have all the strata, so their totals cannot "
                "be compared.",
                "Give a place the same stratum label at every time, or leave some times out with a `filter`.",
                field="time",
                code="too-few-data",
            )
        return layout

    @property
    def subsets(self) -> tuple[Subset, ...]:
        """Those of all the populations."""
        return self.plan.subsets[1:]

    def densities(self, correction: Correction) -> JointDensities:
        """The densities of `subsets`."""
        return JointDensities.of(self.plan, correction, self.subsets)

    def surveyed(self, population: str) -> Bools:
        """Whether each of the population's times (a row) has effort in each stratum (a column)."""
        stratum, strata = self.plan.survey.transects.stratum, len(self.plan.survey.strata)
        subsets = (self.subsets[at] for at in self.populations[population].values())
        return np.array([np.bincount(stratum[one.transects], minlength=strata) > 0 for one in subsets])

    def extent(self, population: str) -> tuple[Bools, Bools] | None:
        """The times and strata of its total: the strata that have every time, or the times that have every stratum.

        Of those two, it is the one that holds more surveys of a stratum.
        """
        surveyed = self.surveyed(population)
        some = surveyed.any(axis=0)
        options = [(np.ones(len(surveyed), bool), surveyed.all(axis=0)), (surveyed[:, some].all(axis=1), some)]
        usable = [
            (np.asarray(times), np.asarray(strata)) for times, strata in options if times.sum() > 1 and strata.any()
        ]
        return max(usable, key=lambda option: option[0].sum() * option[1].sum(), default=None)

    def fit(self, joint: JointDensities, population: str, times: Bools, strata: Bools, level: float) -> SeriesFit:
        """The series of a population at some of its times."""
        at, subsets = np.array(list(self.populations[population].items()))[times].T
        labels = [self.timed.labels[one] for one in at]
        return SeriesFit(
            joint=joint,
            subsets=subsets.tolist(),
            strata=strata,
            labels=labels,
            time=self.timed.values[at],
            least_span=self.timed.least_span,
            level=level,
        )

    def visits(self, fit: SeriesFit) -> float:
        """The mean number of visits to one transect at one time of a series."""
        transects = self.plan.survey.transects
        inside = fit.strata[transects.stratum]
        made = sum(transects.visits[self.subsets[at].transects & inside].sum() for at in fit.subsets)
        return visits_made(self.plan.survey, made, fit.totals.summed(fit.joint.transects).sum())

    def warnings(self) -> Iterator[Notice]:
        """Where a total leaves out strata or times."""
        for name, subsets in self.populations.items():
            extent, surveyed, whose = self.extent(name), self.surveyed(name), f" for '{name}'" if name else ""
            if extent is None:
                yield Notice(
                    "few-times",
                    f"There is no trend{whose}, because it has no two times with effort in the same strata.",
                    subject=name or None,
                )
            elif name and np.array_equal(surveyed, self.surveyed("")):
                continue
            elif len(left := self.plan.survey.strata.label[surveyed.any(axis=0) & ~extent[1]]):
                text = f"The totals{whose} leave out {listed(left)} at all times, for lack of effort there at some."
                yield Notice("stratum-unsurveyed", text, subject=left).about("", name or None)
            elif not extent[0].all():
                lost = [self.timed.labels[at] for at, ok in zip(subsets, extent[0], strict=True) if not ok]
                text = f"The totals{whose} leave out {', '.join(lost)}, when not every stratum was surveyed."
                yield Notice("stratum-unsurveyed", text, subject=lost).about("", name or None)
