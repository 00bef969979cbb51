"""The times of a density surface: how they are read, and what they add to its formula and its cells."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Literal, Self, get_args

import numpy as np
import pandas as pd
import shapely
from annotated_types import Interval, MaxLen

from transecta.arrays import Floats, Geometries, Ints
from transecta.covariates.attachment import Covariate
from transecta.covariates.over_time import CovariateOverTime
from transecta.dates import as_dates
from transecta.detection.settings import ColumnName
from transecta.errors import InputError, require_one_of
from transecta.filters import Condition, filter_sightings
from transecta.formula import Formula, parse_formula
from transecta.surface.settings import formula_name
from transecta.survey import Survey
from transecta.tables import labels, match_column
from transecta.trend.analysis import TrendAnalysis
from transecta.trend.of_plots import PlotTrendAnalysis
from transecta.trend.settings import MAX_TIMES, DetectionOverTime, TrendSettings
from transecta.trend.times import TimedSurvey
from transecta.wording import listed

ChangeBy = Literal["time", "formula"]
_Year = Annotated[float, Interval(ge=-1e9, le=1e9)]


@dataclass(frozen=True, kw_only=True)
class TimeSettings:
    """When each visit was made, for a map at each time and a map of change."""

    time: ColumnName | None = None
    """The column of the visits, transects or strata that holds the year, season or date. `year(date)` takes the year
    of a column of dates. It gives a map for each time and a map of change; the usual results are for the last time."""
    survey_times: Annotated[tuple[_Year, ...], MaxLen(MAX_TIMES)] = ()
    """Instead of `time`, where each time was uploaded as a survey of its own: the year of each survey, in order."""
    time_values: Annotated[dict[str, _Year], MaxLen(1000)] | None = field(default=None, hash=False)
    """For a `time` column of names or codes: the year that each stands for, such as 2031.25 for "spring"."""
    detection_over_time: DetectionOverTime = "shared"
    """How detection changes. `shared` fits one function to all times. `drifting` lets its scale change steadily,
    `varying` gives each time its own scale, and `separate` its own function."""
    change_by: ChangeBy = "time"
    """What lets density change. With `time`, each time has a level of its own and the latent field changes too. With
    `formula`, only the formula's variables do, which suits many dates that each cover a small part of the area."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "survey_times", self.as_trend.survey_times)
        require_one_of(self.change_by, get_args(ChangeBy), "change_by")

    @property
    def as_trend(self) -> TrendSettings:
        """The same times for the design-based trend."""
        shared = ("time", "survey_times", "time_values", "detection_over_time")
        return TrendSettings(**{name: getattr(self, name) for name in shared})


@dataclass(frozen=True, eq=False)
class MapTimes:
    """A survey's times, as `trend` reads them."""

    timed: TimedSurvey
    settings: TimeSettings
    trend: TrendAnalysis | PlotTrendAnalysis | None = None
    """The design-based analysis of the same survey."""

    @classmethod
    def of(
        cls, surveys: Sequence[Survey], settings: TimeSettings | None, conditions: Mapping[str, Condition] | None
    ) -> Self | None:
        """None for one survey that is mapped without regard to time."""
        settings = settings or TimeSettings()
        if settings == TimeSettings() and len(surveys) == 1:
            return None
        timed = TimedSurvey.of(surveys, settings.as_trend, conditions)
        placed = _placed(timed.unfiltered, surveys)
        return cls(replace(timed, unfiltered=placed, survey=filter_sightings(placed, conditions)), settings)

    @property
    def labels(self) -> tuple[str, ...]:
        """In order."""
        return self.timed.labels

    @property
    def column(self) -> str:
        """The column of the effort, and of the segments' and cells' variables, that holds the label."""
        return self.timed.label_column

    @property
    def is_free(self) -> bool:
        """Whether density may change beyond what the formula's variables explain."""
        return self.settings.change_by == "time"

    @cached_property
    def elapsed(self) -> Floats:
        """Each time as a share of the way from the first to the last."""
        return np.asarray((self.timed.values - self.timed.values[0]) / np.ptp(self.timed.values))

    def positions(self, variables: pd.DataFrame) -> Ints:
        """The position of each row's time."""
        return np.asarray(pd.Index(self.labels).get_indexer(variables[self.column]))

    def by_time(self, name: str) -> pd.Series | None:
        """The value at each time of a column of the effort that changes with time alone, or else None."""
        with suppress(InputError):
            column = self.timed.survey.transect_column(name).reset_index(drop=True)
            groups = column.groupby(self.timed.time)
            if column.notna().all() and column.nunique() > 1 and groups.nunique().max() == 1:
                return groups.first()
        return None

    def added_to(self, formula: Formula, others: Sequence[str]) -> Formula:
        """With a level for each time, unless it has a term of time alone. The names in `others` are never of time."""
        taken = {name.casefold() for name in others}
        own = {name for name in formula.variables if name.casefold() not in taken and self.by_time(name) is not None}
        if not self.is_free or any(all(own.issuperset(part.variables) for part in term) for term in formula.terms):
            return formula
        text = (f"{formula.text} + " if formula.terms else "") + f"factor({formula_name(self.column)})"
        return parse_formula(text, field=formula.field, smooths=True)

    def check(self, others: Sequence[str], formula_changes: bool) -> None:
        """Refuse the time among the `others`, which are the covariates and the held values, and maps all alike."""
        if match_column(others, self.column) or match_column(others, self.settings.time or self.column):
            message = f"'{self.settings.time or self.column}' is the time, and each time is mapped."
            raise InputError(
                message,
                "Do not use that name in `predict_at`, `average_over` or `classes`, or for a covariate.",
                field="time",
                code="settings-conflict",
            )
        if not formula_changes:
            remedy = "Add a covariate with a layer for each time, or leave out `change_by`."
            raise InputError(
                "Nothing in the formula changes with time.", remedy, field="change_by", code="settings-conflict"
            )

    def matched(self, covariate: Covariate) -> Covariate:
        """A covariate whose layers are listed under the labels of the times, in their order."""
        if not isinstance(covariate, CovariateOverTime):
            return covariate
        about, found = f"The covariate '{covariate.name}'", {}
        known = {self._key(one): one for one in self.timed.unfiltered.transect_column(self.column).unique()}
        for key in map(str, covariate.layers):
            if (label := known.get(self._key(key))) is None:
                remedy = f"Correct it, or leave it out. The times are: {listed(self.labels, 30)}."
                raise InputError(
                    f"{about} has a layer for '{key}', when there is no effort.",
                    remedy,
                    field="covariates",
                    code="label-unknown",
                )
            if label in found:
                raise InputError(
                    f"{about} has two layers for the time {label}.",
                    "Give one.",
                    field="covariates",
                    code="label-repeated",
                )
            found[label] = key
        if lacking := [label for label in self.labels if label not in found]:
            remedy = "Give a layer for every time, or leave that time out with a `filter`."
            raise InputError(
                f"{about} has no layer for {', '.join(lacking[:8])}.",
                remedy,
                field="covariates",
                code="setting-missing",
            )
        return covariate.renamed({label: found[label] for label in self.labels})

    def _key(self, text: str) -> object:
        """Two texts name one time if they are the same number, date or word, or have the same `time_values`."""
        given = {name.strip().casefold(): value for name, value in (self.settings.time_values or {}).items()}
        if (word := text.strip().casefold()) in given:
            return float(f"{given[word]:.10g}")
        with suppress(ValueError):
            return float(f"{float(text):.10g}")
        return self._dates.get(text) or _date(text) or word

    @cached_property
    def _dates(self) -> dict[str, str]:
        """Whether the day or the month comes first is settled by all of the survey's dates together."""
        column = labels(self.timed.unfiltered.transect_column(self.column)).drop_duplicates()
        with suppress(InputError):
            return dict(zip(column, map(str, as_dates(column)), strict=True))
        return {}


def _date(text: str) -> str | None:
    with suppress(InputError):
        return str(as_dates(pd.Series([text], dtype="str"))[0])
    return None


def _placed(joined: Survey, surveys: Sequence[Survey]) -> Survey:
    """The survey with the places that joining its uploads or its strata dropped, in the frame of the first."""
    frame = surveys[0].frame
    if frame is None or any(one.frame is None or one.transects.geometry is None for one in surveys):
        return replace(joined, frame=None)
    lines, positions, outlines = [], [], dict[str, Geometries]()
    for one in surveys:
        assert one.frame is not None
        assert one.transects.geometry is not None
        lines.append(one.frame.move(one.transects.geometry, frame))
        xy = np.full((len(one.sightings), 2), np.nan) if one.sightings.position is None else one.sightings.position
        positions.append(np.column_stack(one.frame.move_points(xy[:, 0], xy[:, 1], frame)))
        if one.strata.geometry is not None:
            shapes = one.frame.move(one.strata.geometry, frame)
            own = dict(zip(one.strata.label, shapes, strict=True))
            outlines = (
                {joined.strata.label[0]: shapely.union_all(shapes)} if len(joined.strata) == 1 else own
            ) | outlines
    position = np.vstack(positions)
    position[~np.isfinite(position)] = np.nan
    known = [outlines[label] for label in joined.strata.label if label in outlines]
    return replace(
        joined,
        frame=frame,
        strata=replace(joined.strata, geometry=np.array(known) if len(known) == len(joined.strata) else None),
        transects=replace(joined.transects, geometry=np.concatenate(lines)),
        sightings=replace(joined.sightings, position=None if np.isnan(position).all() else position),
    )
