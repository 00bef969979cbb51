"""From the visits of any survey to a table of sites by years, for all of its animals or for some of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from transecta import limits
from transecta.arrays import Bools, Floats, Ints, Labels
from transecta.auxiliary import SAMPLED_FRACTION
from transecta.columns import describes_effort
from transecta.count_index.model import SiteTable
from transecta.count_index.settings import IndexSettings
from transecta.counts import Counts
from transecta.errors import InputError
from transecta.filters import Condition
from transecta.resampling import stream
from transecta.species import names_the_animals
from transecta.survey import Survey
from transecta.tables import filled, labels, numbers
from transecta.trend.settings import TrendSettings
from transecta.trend.times import TimedSurvey, likely_time
from transecta.wording import quoted

MAX_POPULATIONS, MAX_CLASSES = 1000, 100
_LEAST_IN_STRATUM = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class Population:
    """The whole survey, or one value of `by`."""

    label: str
    sightings: Ints
    visits: Bools


@dataclass(frozen=True, eq=False, kw_only=True)
class Sites:
    """A survey's visits, each with its site and year. A row of a table is a site, or one season of a site."""

    timed: TimedSurvey
    settings: IndexSettings
    conditions: Mapping[str, Condition]

    @classmethod
    def of(cls, survey: Survey, settings: IndexSettings, conditions: Mapping[str, Condition] | None) -> Self:
        """Raises an `InputError` for whatever can be refused without fitting."""
        name = settings.time or _usual_time(survey)
        timed = TimedSurvey.of([survey], TrendSettings(time=name, time_values=settings.time_values), conditions)
        sites = cls(timed=timed, settings=settings, conditions=conditions or {})
        if settings.base_time is not None and not np.isclose(timed.values, settings.base_time, 0, 1e-6).any():
            message = f"There are no counts in {settings.base_time:g}."
            remedy = f"The counts run from {timed.labels[0]} to {timed.labels[-1]}."
            raise InputError(message, remedy, field="base_time", code="label-unknown")
        for field in ("by", "classes", "season"):
            if name in np.atleast_1d(getattr(settings, field)):
                message = "Results are given for each year in any case."
                raise InputError(message, f"Leave it out of `{field}`.", field=field, code="settings-conflict")
        limits.require("rows", sites.shape[0] * sites.shape[1], "Sites times years", "Use a `filter`.")
        if np.bincount(sites.row[np.unique(sites.cell, return_index=True)[1]]).max() < 2:
            message = "No site was counted in more than one year, so the years cannot be compared."
            remedy = "Give each site the same label and stratum in every year. For new sites each year, use `trend`."
            raise InputError(message, remedy, field="survey", code="not-estimable")
        _ = sites.classes, sites.weights, sites.populations
        return sites

    @property
    def survey(self) -> Survey:
        """After the filter."""
        return self.timed.survey

    @cached_property
    def row(self) -> Ints:
        """The row of each visit."""
        unit = self.survey.transects.unit
        if self.settings.season is None:
            return unit
        season = pd.factorize(self._column("season", "The season"))[0]
        return np.asarray(pd.factorize(unit * (season.max() + 1) + season)[0])

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of years."""
        return int(self.row.max()) + 1, len(self.timed.labels)

    @cached_property
    def cell(self) -> Ints:
        """The position of each visit in the flattened table."""
        return self.row * self.shape[1] + self.timed.time

    @cached_property
    def site(self) -> Ints:
        """The site of each row."""
        return self.survey.transects.unit[self.first_visits]

    @cached_property
    def names(self) -> Labels:
        """The label of each site."""
        return self.survey.transects.label[self.survey.transects.first_rows]

    @cached_property
    def classes(self) -> Labels:
        """The class of each row; empty without `classes`."""
        if self.settings.classes is None:
            return np.full(self.shape[0], "", object)
        values = labels(self._column("classes", "The class")).to_numpy(object)
        if (differs := values != values[self.first_visits][self.row]).any():
            at, name = int(differs.argmax()), self.settings.classes
            site, both = self.survey.transects.label[at], (values[self.first_visits][self.row[at]], values[at])
            message = f"The site {quoted(site)} has both {quoted(both[0])} and {quoted(both[1])} as its {quoted(name)}."
            remedy = "Give each site one class. If a site really changed, give it a new label from then on."
            raise InputError(message, remedy, field="classes", subject=site, code="column-unsuited")
        if (count := len(set(values))) > MAX_CLASSES:
            message = f"There are {count:,} classes, and the limit is {MAX_CLASSES}."
            raise InputError(message, "Join them into fewer.", field="classes", code="past-limit")
        return values[self.first_visits]

    @cached_property
    def weights(self) -> Floats:
        """The weight of each row and year. A year without a count takes that of the site's last count, or its first."""
        if self.settings.weights is None:
            return np.ones(self.shape)
        column = self._column("weights", "The weight")
        if (values := numbers(column, file=self.survey.file)).min() <= 0:
            site = self.survey.transects.label[values.argmin()]
            message, remedy = f"The site {quoted(site)} has the weight {values.min():g}.", "Give a weight above 0."
            raise InputError(message, remedy, column=str(column.name), field="weights", code="value-impossible")
        table = np.full(self.shape, np.nan)
        table.flat[self.cell] = values
        return np.asarray(pd.DataFrame(table.T).ffill().bfill().to_numpy().T)

    @cached_property
    def extent(self) -> Floats:
        """The area or the length of each visit, as a multiple of its site's mean."""
        survey = self.survey
        size = survey.areas if isinstance(survey, Counts) else np.full(len(self.row), np.nan)
        size = size if np.isfinite(size).all() else survey.transects.length
        if survey.cameras:
            size = survey.transects.visits
        size = size * survey.transects.measures.get(SAMPLED_FRACTION, 1.0)
        if not self.settings.adjust_for_effort:
            return np.ones(len(size))
        return np.asarray(size / (np.bincount(self.row, size) / np.bincount(self.row))[self.row])

    @cached_property
    def passes(self) -> Floats:
        """How many visits each row of the effort stands for. A camera's run is one."""
        return np.ones(len(self.row)) if self.survey.cameras else self.survey.transects.visits

    @cached_property
    def are_species(self) -> bool:
        """Whether the values of `by` are kinds of animal, rather than parts of the effort."""
        by, whole = self.settings.by, self.timed.unfiltered
        return bool(by) and all(names_the_animals(name) or not describes_effort(whole, name) for name in by)

    @cached_property
    def whole(self) -> Population:
        """All of the animals together."""
        return Population(
            label="", sightings=np.arange(len(self.survey.sightings)), visits=np.ones(len(self.row), bool)
        )

    @cached_property
    def populations(self) -> tuple[Population, ...]:
        """One for each combination of the values of `by`, in their order."""
        if not (by := self.settings.by):
            return ()
        survey = self.survey
        try:
            values = [labels(survey.sighting_column(name)).to_numpy(object, na_value=None) for name in by]
        except InputError as error:
            raise error.about(field="by") from None
        groups = pd.Series(self.whole.sightings).groupby(values).indices
        if len(groups) > MAX_POPULATIONS:
            message = f"`by` has {len(groups):,} values, and the limit is {MAX_POPULATIONS:,}."
            raise InputError(message, "Name the column of species.", field="by", code="past-limit")
        of_effort = {
            at: labels(survey.transect_column(name)).to_numpy(object, na_value=None)
            for at, name in enumerate(by)
            if describes_effort(self.timed.unfiltered, name)
        }
        found = []
        for key, rows in groups.items():
            parts = [str(one) for one in (key if isinstance(key, tuple) else (key,))]
            visits = np.all([self.whole.visits, *(own == parts[at] for at, own in of_effort.items())], axis=0)
            found.append(Population(label=" / ".join(parts), sightings=np.asarray(rows), visits=visits))
        return tuple(sorted(found, key=lambda one: one.label))

    def animals(self, population: Population) -> Floats:
        """The animals of each visit; NaN where they were not counted. A group of unknown size has the mean size."""
        sightings = self.survey.sightings
        visit, size = sightings.transect[population.sightings], sightings.size[population.sightings]
        if not isinstance(self.survey, Counts) and (unknown := np.isnan(size)).any():
            size = np.where(unknown, 1.0 if unknown.all() else size[~unknown].mean(), size)
        made = population.visits & (self.passes * self.extent > 0)
        if self.settings.absent_rows == "not-counted":
            made &= np.bincount(visit, minlength=len(made)) > 0
        return np.where(made, np.bincount(visit, size, len(made)), np.nan)

    def table(self, animals: Floats) -> SiteTable:
        """The table of these counts of each visit."""
        made, size = np.flatnonzero(~np.isnan(animals)), self.shape[0] * self.shape[1]
        effort = self.passes * self.extent
        if self.settings.combine_visits == "maximum":
            ranked = made[np.argsort(-animals[made] / effort[made], kind="stable")]
            made = ranked[np.unique(self.cell[ranked], return_index=True)[1]]
        counts, efforts = (
            np.bincount(self.cell[made], one[made], size).reshape(self.shape) for one in (animals, effort)
        )
        gaps = np.diff(self.timed.values)
        usual = np.quantile(gaps, 0.5, method="lower")
        return SiteTable(
            counts=np.where(efforts > 0, counts, np.nan),
            effort=np.where(efforts > 0, efforts, 1.0),
            weights=self.weights,
            site=self.site,
            empty=np.zeros(self.shape[1], bool),
            steps=np.append(0, np.clip(np.round(gaps / usual), 1, 1e6).cumsum()).astype(int),
        )

    @cached_property
    def resamples(self) -> Floats:
        """A random weight for each site in each resample (Rubin 1981). All species share them.

        No site ever drops out, so every resample can link its years. Large strata keep their total weight.
        """
        transects, settings = self.survey.transects, self.settings
        stratum = transects.stratum[transects.first_rows]
        group = np.where(np.bincount(stratum)[stratum] < _LEAST_IN_STRATUM, 0, stratum + 1)
        return np.column_stack(list(_weights(group, settings.seed, settings.resamples)))

    @cached_property
    def first_visits(self) -> Ints:
        """The first visit of each row."""
        return np.unique(self.row, return_index=True)[1]

    def _column(self, field: str, what: str) -> pd.Series:
        try:
            column = self.survey.transect_column(getattr(self.settings, field))
        except InputError as error:
            raise error.about(field=field) from None
        return filled(column, f"{what} of a site", field)


def _weights(group: Ints, seed: int, resamples: int) -> Iterator[Floats]:
    sizes = np.bincount(group)[group]
    # Fixing a group's total takes away some of the variance, which this shape of the gamma distribution gives back.
    shape = np.maximum(sizes - 2, 1) / sizes
    for replicate in range(resamples):
        drawn = stream(seed, replicate).gamma(shape) + 1e-6
        yield (drawn * sizes / np.bincount(group, drawn)[group]).astype(np.float32)


def _usual_time(survey: Survey) -> str:
    if name := likely_time(survey):
        return name
    remedy = "Name the column of years in `time`. The upload must tell the years apart, as with `columns.visit`."
    raise InputError("An index needs to know the year of each count.", remedy, field="time", code="setting-missing")
