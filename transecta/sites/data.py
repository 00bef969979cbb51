"""A survey as the model sees it: visits sorted into populations, each of one site at one time, and the detections."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from transecta import removal
from transecta.abundance.plan import searched_fraction
from transecta.arrays import Bools, Floats, Ints
from transecta.counts import Counts, visit_totals
from transecta.detection.distances import Window
from transecta.detection.settings import Detection
from transecta.detection.truncation import survey_window, within_bands
from transecta.errors import InputError
from transecta.sites.settings import SiteModel
from transecta.sites.times import Times
from transecta.survey import Survey
from transecta.tables import filled, numbers

_MOST_WORK = 5e7
"""The sum over a population's animals takes its largest count times its total count to set up."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Detections:
    """What was detected, in a real survey or a simulated one."""

    visit: Ints
    number: Floats
    """The animals or groups that each row stands for."""
    distance: Floats | None = None
    minutes: tuple[Floats, Floats] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteData:
    """Arrays are by visit, in the order of `rows`, unless they are said to be by population."""

    survey: Survey
    rows: Ints
    """Positions in `Survey.transects`."""
    population: Ints
    time: Ints
    times: tuple[str, ...]
    """The labels of the times; none if there is only one."""
    ground: Floats | None
    """The square metres that each visit covered, where that is known."""
    window: Window | None
    duration: Floats | None
    detections: Detections
    sizes: Floats | None
    """Where groups were counted, their sizes."""

    @classmethod
    def of(cls, survey: Survey, model: SiteModel, detection: Detection, times: Times | None, usable: Bools) -> Self:
        """`usable` marks the rows of effort that have all of their covariates."""
        window = None if isinstance(survey, Counts) else survey_window(survey, detection)
        if window:
            survey = within_bands(survey, window)
            survey = survey.with_sightings(window.contains(survey.sightings.distance))
        duration = _durations(survey, model.removal.duration) if removal.has_periods(survey) else None
        of_groups = not isinstance(survey, Counts) or survey.of_groups
        usable = usable & (survey.transects.visits > 0) & (of_groups | ~np.isnan(visit_totals(survey)))
        sightings = survey.sightings
        kept = usable[sightings.transect] & (sightings.size != 0)
        if duration is not None:
            kept &= _within_duration(survey, duration, kept)
        survey = survey.with_sightings(kept)
        sightings = survey.sightings
        if not len(sightings):
            remedy = "Check the `filter`, and any truncation."
            raise InputError("No animal was detected, so there is no model to fit.", remedy, code="too-few-data")
        time, names = times.order if times else (np.zeros(len(usable), np.int64), [])
        key = survey.transects.unit * max(len(names), 1) + time
        rows = np.flatnonzero(usable)[np.argsort(key[usable], kind="stable")]
        present, time = np.unique(time[rows], return_inverse=True)
        place = np.zeros(len(usable), np.int64)
        place[rows] = np.arange(len(rows))
        ground = _ground(survey, window)[rows]
        detections = Detections(
            visit=place[sightings.transect],
            number=np.ones(len(sightings)) if of_groups else _whole(survey),
            distance=window.binned(sightings.distance) if window else None,
            minutes=None if duration is None else removal.minutes(survey),
        )
        sizes = sightings.size[np.isfinite(sightings.size)]
        data = cls(
            survey=survey,
            rows=rows,
            population=np.unique(key[rows], return_inverse=True)[1],
            time=time,
            times=tuple(names[at] for at in present) if names else (),
            ground=ground if (ground > 0).all() else None,
            window=window,
            duration=None if duration is None else duration[rows],
            detections=detections,
            sizes=sizes if of_groups and (sizes != 1).any() else None,
        )
        data._check()
        return data

    def with_detections(self, detections: Detections) -> Self:
        """The same visits with other detections."""
        return replace(self, detections=detections)

    @cached_property
    def first(self) -> Ints:
        """For each population, its first visit."""
        return np.flatnonzero(np.diff(self.population, prepend=-1))

    @cached_property
    def counts(self) -> Floats:
        """The animals or groups that were detected on each visit."""
        return np.bincount(self.detections.visit, self.detections.number, len(self.rows)).astype(float)

    @property
    def is_repeated(self) -> bool:
        """Whether any population was counted more than once."""
        return len(self.first) < len(self.rows)

    @cached_property
    def area(self) -> Floats:
        """For each population, its ground in the survey's unit of area, or 1 where that is unknown."""
        if self.ground is None:
            return np.ones(len(self.first))
        return np.maximum.reduceat(self.ground, self.first) / self.survey.units.area_square_metres

    @cached_property
    def covered(self) -> Floats:
        """The share of its population's ground that each visit covered."""
        if self.ground is None:
            return np.ones(len(self.rows))
        return self.ground / np.maximum.reduceat(self.ground, self.first)[self.population]

    @cached_property
    def passes(self) -> Floats:
        """For each population, the visits that its one row of effort pools; otherwise 1."""
        return self.survey.transects.visits[self.rows[self.first]]

    @cached_property
    def site(self) -> Ints:
        """For each population, the number of its site."""
        return np.unique(self.survey.transects.unit[self.rows[self.first]], return_inverse=True)[1]

    @cached_property
    def stratum(self) -> Ints:
        """For each population, its position in `Strata`."""
        return self.survey.transects.stratum[self.rows[self.first]]

    @property
    def parts(self) -> tuple[str, ...]:
        """What tells of detection."""
        has = {"distances": self.window is not None, "removal": self.duration is not None, "visits": self.is_repeated}
        return tuple(name for name, is_there in has.items() if is_there)

    def by_population(self, values: pd.Series, field: str) -> pd.Series:
        """A column of the visits, as one value for each population. It must not change between their visits."""
        codes = pd.factorize(values)[0]
        if (differs := codes != codes[self.first][self.population]).any():
            site = self.survey.transects.label[self.rows[differs.argmax()]]
            raise InputError(
                f"'{values.name}' differs between visits to '{site}', but those visits count the same animals.",
                "Use it in `visits.formula` instead; or name it as the `time`, if the animals change with it.",
                field=field,
                column=str(values.name),
                code="column-unsuited",
            )
        return values.iloc[self.first]

    def _check(self) -> None:
        if not self.parts:
            raise InputError(
                "Each site was counted once" + (" at each time" if self.times else "") + ", without distances or "
                "minutes of first detection, so nothing tells how many animals were missed.",
                "Use `count-index` for change over the years, or `plot-abundance` if no animal was missed.",
                field="survey",
                code="detection-data-needed",
            )
        is_shared = np.bincount(self.population)[self.population] > 1
        if (self.survey.transects.visits[self.rows][is_shared] != 1).any():
            raise InputError(
                "Some rows of effort pool several visits, beside other visits to the same site.",
                "Give each visit a row of its own.",
                field="survey",
                code="reference-unsuited",
            )
        largest, total = np.maximum.reduceat(self.counts, self.first), np.add.reduceat(self.counts, self.first)
        if np.sum((total - largest) ** 2) > _MOST_WORK or total.sum() > 2e6:
            raise InputError(
                f"The counts reach {largest.max():,.0f}, which is too many for a model that detects each animal alone.",
                "Count flocks as groups with a `size`, or use `count-index`.",
                field="survey",
                code="past-limit",
            )


def _ground(survey: Survey, window: Window | None) -> Floats:
    if window is None:
        assert isinstance(survey, Counts)
        return survey.areas
    near, far = window.left_truncation, window.truncation
    each = 2 * (far - near) if window.transect_type == "line" else math.pi * (far**2 - near**2)
    return each * survey.transects.length * searched_fraction(survey, 1.0)


def _whole(survey: Survey) -> Floats:
    size, rows = survey.sightings.size, survey.sightings.attributes.index
    if (broken := size % 1 != 0).any():
        raise InputError(
            f"The count {size[broken][0]:g} is not a whole number.",
            "Give the animals that were counted, and not a mean or a rate.",
            file=survey.file,
            row=rows[broken.argmax()] if len(rows) else None,
            code="value-impossible",
        )
    return size


def _durations(survey: Survey, given: float | str | None) -> Floats:
    if given is None:
        return removal.durations(survey)
    field = "removal.duration"
    if isinstance(given, str):
        found = numbers(filled(survey.transect_column(given), "The duration of a count", field))
    else:
        found = np.full(len(survey.transects), float(given))
    assert survey.periods is not None
    if found.min() <= 0 or found.max() <= survey.periods[1]:
        message, remedy = "A count must last some minutes, and longer than its first period.", "Check the duration."
        raise InputError(message, remedy, field=field, code="setting-unsuited")
    return found


def _within_duration(survey: Survey, duration: Floats, counted: Bools) -> Bools:
    (start, end), limit = removal.minutes(survey), duration[survey.sightings.transect]
    if (cut := counted & (start < limit) & (limit < end)).any():
        at = cut.argmax()
        raise InputError(
            f"A count of {limit[at]:g} minutes ends within the period from minute {start[at]:g} to {end[at]:g}.",
            "Give the end of a period.",
            field="removal.duration",
            code="setting-unsuited",
        )
    return end <= limit
