"""The trend of counts on plots: each time has the estimate of `plot-abundance`, and the series is the usual one."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from transecta.abundance.plan import EstimationPlan, Subset
from transecta.abundance.settings import Estimation
from transecta.citations import Methods, paragraph
from transecta.counts import Counts
from transecta.errors import InputError, Refusal
from transecta.notices import Notice
from transecta.plot_abundance import notes as plot_notes
from transecta.plot_abundance.analysis import PlotAnalysis
from transecta.plot_abundance.design import DesignBased, is_per_plot
from transecta.plot_abundance.results import PlotAmount
from transecta.plot_abundance.searched import no_functions, refuse_for_counts
from transecta.plot_abundance.selection import Selection
from transecta.progress import Progress, silent
from transecta.resampling import Piece
from transecta.species import pooled_species_warnings
from transecta.trend import notes
from transecta.trend.layout import Layout
from transecta.trend.plot_densities import PlotDensities, plot_variation
from transecta.trend.populations import Reporting
from transecta.trend.results import AtTime, Series, StratifiedSeries, Trend
from transecta.trend.settings import TrendSettings
from transecta.trend.times import TimedSurvey

SeriesT = TypeVar("SeriesT", bound=Series)
_MOST_CELLS, _MOST_PAIRS = 3000, 50_000
_NOT_OF_A_SERIES = ("visits-averaged", "plots-clustered", "stratum-uncounted")


def refuse_estimation(estimation: Estimation) -> None:
    """Refuse the settings that only a survey of distances has a use for."""
    usual = Estimation(multipliers=estimation.multipliers, by=estimation.by)
    refuse_for_counts(**{name: value != getattr(usual, name) for name, value in vars(estimation).items()})


def plan_of(counts: Counts) -> EstimationPlan:
    """What shared code asks of a plan, which for counts is only their strata and visits."""
    sightings = replace(counts.sightings, size=np.nan_to_num(counts.sightings.size))
    transects = replace(counts.transects, length=np.ones(len(counts.transects)))
    return EstimationPlan.of(replace(counts, sightings=sightings, transects=transects, signs=None), Estimation())


@dataclass(frozen=True, eq=False)
class _Population:
    layout: Layout
    estimators: list[DesignBased]
    """One for each of its times."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PlotTrendAnalysis:
    """All the inputs of a trend of counts."""

    timed: TimedSurvey
    settings: TrendSettings
    plots: PlotAnalysis
    """Of the survey with its times, from before the filter."""

    def checked(self) -> Self:
        """Refuse what can be refused without fitting the series."""
        refuse_for_counts(detection_over_time=self.settings.detection_over_time != "shared")
        if self.settings.time in self.plots.settings.by:
            message, remedy = "Results are given for each time in any case.", "Leave it out of `by`."
            raise InputError(message, remedy, field="by", code="settings-conflict")
        times, strata = len(self.timed.labels), len(self.plots.counts.strata)
        if times * strata > _MOST_CELLS or (1 + len(self._levels)) * times**2 > 2 * _MOST_PAIRS:
            message = f"{times} times are too many for {strata:,} strata and {len(self._levels):,} values of `by`."
            raise InputError(message, "Use fewer of one of them.", field="by", code="past-limit")
        self._whole.layout.require_extent()
        return self

    def run(self, pieces: Iterable[Piece] = (), progress: Progress = silent) -> Trend:
        """The result. Counts have no bootstrap, and so no `pieces`."""
        counts, model, sample = self.plots.counts, self.plots.sightability, self._whole.estimators[-1].sample
        whole, own = self._series(self._whole)
        assert whole
        animals = counts.with_sightings(self.plots.selection.animals & (counts.sightings.size > 0))
        said = [*self.timed.warnings, *own, *pooled_species_warnings(animals, self.plots.settings.by)]
        said += notes.multiplier_warnings(counts, Estimation(multipliers=self.plots.settings.multipliers))
        if model:
            said += [*plot_notes.sightability_warnings(counts, model), notes.SIGHTABILITY_SHARED]
        found, each, warnings_by = list(said), dict[str, StratifiedSeries](), {}
        for done, (label, chosen) in enumerate(self._levels.items()):
            progress(done / len(self._levels), f"Fitting {label}")
            try:
                one, doubts = self._series(self._population(chosen))
            except Refusal as error:
                raise error.about(f"For '{label}': ") from None
            each |= {label: one} if one else {}
            warnings_by[label] = tuple(new.about(f"For '{label}': ", label) for new in doubts if new not in said)
            found += warnings_by[label]
        design = paragraph(plot_notes.design_methods(sample), plot_notes.correction_methods(model))
        shared = Methods("The times covary through the plots that were counted again, the trials and any multipliers.")
        per_plot = any(is_per_plot(one.sample) for one in self._whole.estimators)
        return Trend(
            **vars(whole),
            by=each,
            time_unit=self.timed.unit,
            units=counts.unit_names() | ({"density": "per plot"} if per_plot else {}),
            detection=no_functions(counts, self.plots.settings.confidence_level),
            detection_over_time=(),
            warnings=tuple(dict.fromkeys([*found, *([notes.POOLED] if each else [])])),
            warnings_by=warnings_by,
            methods=notes.methods(paragraph("At the last time:", design), whole, None, shared),
        )

    @cached_property
    def _levels(self) -> dict[str, Selection]:
        return self.plots.selection.levels(self.plots.settings.by)

    @cached_property
    def _whole(self) -> _Population:
        return self._population(self.plots.selection)

    @cached_property
    def _plan(self) -> EstimationPlan:
        return plan_of(self.plots.counts)

    def _population(self, chosen: Selection) -> _Population:
        counts, timed, estimators = self.plots.counts, self.timed, {}
        time, made = counts.transect_column(timed.label_column).to_numpy(), chosen.visits.copy()
        made[counts.sightings.transect[chosen.animals & np.isnan(counts.sightings.size)]] = False
        for at, label in enumerate(timed.labels):
            if ((visits := made & (time == label)) & chosen.inside).any():
                try:
                    estimators[at] = self.plots.estimator(replace(chosen, visits=visits))
                except Refusal as error:
                    raise error.about(f"For the time {label}: ") from None
        if not estimators:
            raise InputError("No plot has a count of these animals.", field="filter", code="too-few-data")
        subsets = [
            Subset({}, one.sample.selection.visits & chosen.inside, chosen.animals) for one in estimators.values()
        ]
        layout = Layout(
            timed=timed,
            estimation=self._plan.estimation,
            plan=self._plan,
            population=self._plan.subsets[0],
            times=np.array(list(estimators)),
            subsets=tuple(subsets),
            variation=plot_variation,
        )
        return _Population(layout, list(estimators.values()))

    def _series(self, population: _Population) -> tuple[StratifiedSeries | None, list[Notice]]:
        layout, joint = population.layout, PlotDensities.of_plots(self._plan, population.estimators)
        reporting = Reporting(settings=self.settings, level=self.plots.settings.confidence_level, every_pair=True)
        series, said = reporting.series(layout, joint), list(layout.warnings())
        if series is None:
            return None, said
        at = zip(layout.times, population.estimators, strict=True)
        alone = {self.timed.labels[time]: one.amounts({}) for time, one in at}
        series = replace(
            _with_intervals(series, {time: one.total for time, one in alone.items()}),
            by_stratum={
                label: _with_intervals(own, {time: one.strata.get(label) for time, one in alone.items()})
                for label, own in series.by_stratum.items()
            },
        )
        if joint.is_redrawn and not any(one.sample.is_derived.any() for one in population.estimators):
            series = replace(series, by_stratum={})
            said += _redrawn_warnings(joint, [self.timed.labels[at] for at in layout.times])
        for one in population.estimators:
            known = {*_NOT_OF_A_SERIES, *(notice.code for notice in said)}
            said += [new for new in plot_notes.sample_warnings(one.sample, is_modelled=False) if new.code not in known]
        return series, [*said, *notes.series_warnings(series)]


def _with_intervals(series: SeriesT, alone: Mapping[str, PlotAmount | None]) -> SeriesT:
    """A total that `plot-abundance` also gives takes its interval, which never reaches below the animals seen."""

    def with_interval(time: AtTime) -> AtTime:
        own = (amount := alone[time.time]) and amount.abundance
        if own and own.estimate and time.abundance and math.isclose(own.estimate, time.abundance.estimate):
            return replace(time, abundance=own, density=own.scaled(time.density.estimate / own.estimate))
        return time

    return replace(series, times=tuple(map(with_interval, series.times)))


def _redrawn_warnings(joint: PlotDensities, labels: list[str]) -> Iterator[Notice]:
    yield Notice(
        "strata-redrawn",
        "The strata hold other plots at other times, so they have no trends of their own. The trend is that of the "
        "total, and each density is the total over the size of the region at the last time.",
    )
    room, complete = joint.room.sum(axis=1), np.flatnonzero((joint.transects > 0).all(axis=1))
    least, most = (complete[np.argsort(room[complete])][at] for at in (0, -1)) if len(complete) else (0, 0)
    if room[most] > 1.05 * room[least]:
        yield Notice(
            "region-changed",
            f"The region holds {room[least]:,.0f} plots in {labels[least]} and {room[most]:,.0f} in {labels[most]}. If "
            "the same ground was only divided anew, the totals can be compared. If the region grew or shrank, that "
            "is taken for a change in the population: leave those times out with a `filter`.",
        )
