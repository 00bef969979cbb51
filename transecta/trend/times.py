"""When each visit was made: the times of a survey, in order and as numbers."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints, Labels
from transecta.columns import divides_transects
from transecta.counts import Counts
from transecta.dates import as_dates, cell_readings, date_readings, header_words
from transecta.errors import InputError
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.notices import Fix, Notice
from transecta.survey import Survey
from transecta.tables import filled, labels, source_header, unused_name
from transecta.trend.joining import as_one_place, join_surveys
from transecta.trend.settings import MAX_TIMES, TrendSettings
from transecta.wording import listed

YEAR = re.compile(r"(?<!\d)(?:1[7-9]|2[01])\d\d(?!\d)")
_MONTH = re.compile(r"(\d{4})[-/](0?[1-9]|1[0-2])")
_SEASONS_SPAN = 1.5
_NAME_THEM = "Use years or dates, or give the year that each value stands for in `time_values`."


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedSurvey:
    """One survey whose effort has two further columns: the label of its time, and that time as a number."""

    survey: Survey
    """After the filter."""
    unfiltered: Survey
    label_column: str
    number_column: str
    labels: tuple[str, ...]
    """The times that have effort, in order."""
    values: Floats
    unit: str
    """`year`, or `unit of time` where the numbers are not years."""
    least_span: float
    """A shorter series may show only the seasons, so it gets no verdict."""
    warnings: tuple[Notice, ...]
    header: str | None = None
    """The column that the times were read from."""

    @classmethod
    def of(
        cls, surveys: Sequence[Survey], settings: TrendSettings, conditions: Mapping[str, Condition] | None = None
    ) -> Self:
        """Raises an `InputError` unless the effort has two or more times that can be put in order."""
        for one in (one for one in surveys if not isinstance(one, Counts)):
            one.require_effort()
        survey, notes = join_surveys(surveys)
        column = _time_column(survey, surveys, settings)
        code, text = pd.factorize(labels(column))
        values, are_years, doubts = _numbers(column, list(text), settings)
        values, first, position = np.unique(values, return_index=True, return_inverse=True)
        alone = np.bincount(position) == 1
        names = np.where(alone, np.array(text, object)[first], [f"{value:.10g}" for value in values])
        time = position[code]
        if not isinstance(survey, Counts):
            _check_effort(surveys, survey, time, names)
        if len(values) > 1 and len(survey.strata) > 1 and _strata_are_times(survey, time):
            survey, more = as_one_place(survey)
            notes += more
        taken = [name for table in (survey.sightings, survey.transects, survey.strata) for name in table.attributes]
        label_column, number_column = unused_name("time", taken), unused_name("elapsed_time", taken)
        own = survey.transects.attributes
        added = {label_column: pd.array(names[time], "str"), number_column: values[time] - values[0]}
        attributes = (own if len(own) else pd.DataFrame(index=range(len(time)))).assign(**added)
        survey = replace(survey, transects=replace(survey.transects, attributes=attributes))
        chosen = filter_sightings(survey, conditions)
        kept = np.isin(names, chosen.transect_column(label_column).unique())
        _check_count(names[kept], settings.time)
        timed = cls(
            survey=chosen,
            unfiltered=survey,
            label_column=label_column,
            number_column=number_column,
            labels=tuple(map(str, names[kept])),
            values=values[kept],
            unit="year" if are_years else "unit of time",
            least_span=_SEASONS_SPAN if are_years else math.inf if _names_months(settings, values) else 0.0,
            warnings=(),
            header=settings.time,
        )
        if isinstance(survey, Counts):  # Their reader has asked about zeros, and their filter keeps the whole sample.
            return replace(timed, warnings=(*notes, *doubts, *(one for one in timed._gaps() if one.subject)))
        return replace(timed, warnings=(*notes, *doubts, *filter_warnings(survey, conditions), *timed._gaps()))

    def in_words(self, label: str) -> str:
        """A time as a sentence names it. A bare number that is no year comes after its column, as in "round 2"."""
        is_bare = self.header and not YEAR.search(label) and not any(letter.isalpha() for letter in label)
        return f"{self.header} {label}" if is_bare else label

    def of_part(self, survey: Survey) -> Self:
        """The same for some of its sightings or its effort."""
        if len(survey.transects) == len(self.survey.transects):
            return replace(self, survey=survey)
        kept = np.isin(self.labels, survey.transect_column(self.label_column).unique())
        return replace(self, survey=survey, labels=tuple(compress(self.labels, kept)), values=self.values[kept])

    @property
    def time(self) -> Ints:
        """For each row of the effort, the position of its time."""
        return np.asarray(pd.Index(self.labels).get_indexer(self.survey.transect_column(self.label_column)))

    def _gaps(self) -> Iterator[Notice]:
        """Effort without sightings is easily lost from a file, and a decline then looks smaller than it is."""
        survey, steps = self.unfiltered, np.diff(self.values)
        yearly = self.unit == "year" and steps.min() == 1 and (steps % 1 == 0).all()
        if yearly and steps.max() > 1 and len(self.labels) == survey.transect_column(self.label_column).nunique():
            missing = np.setdiff1d(np.arange(self.values[0], self.values[-1]), self.values).astype(int).tolist()
            empty = "plots with counts of 0" if isinstance(survey, Counts) else "transects with empty distances"
            yield Notice(
                "time-partly-surveyed",
                f"There is no effort in {listed(missing)}. If a survey was made then and nothing was seen, add "
                f"its {empty}: such a year is data.",
                subject=missing,
            )
        if not np.bincount(survey.sightings.transect, minlength=len(survey.transects)).all():
            return
        time = pd.factorize(survey.transect_column(self.label_column))[0]
        made, times = len(np.unique(time * len(time) + survey.transects.unit)), time.max() + 1
        if survey.transects.count < made < survey.transects.count * times:
            yield Notice(
                "time-partly-surveyed",
                "Some transects are missing at some times, and every visit that is listed has a sighting. If "
                "visits without sightings were left out of the file, a decline is hidden: add them with empty "
                "distances.",
            )


def likely_time(survey: Survey) -> str | None:
    """A column `year`, or else the column of visits or the year of its dates."""
    visit = survey.transect_columns.get("visit") or survey.columns.get("visit") or ""
    for name in filter(None, ("year", visit.split(" + ")[0])):
        try:
            first = labels(survey.transect_column(name).head(1)).dropna()
        except InputError:
            continue
        return f"year({name})" if any(map(date_readings, first)) else name
    return None


def _time_column(survey: Survey, surveys: Sequence[Survey], settings: TrendSettings) -> pd.Series:
    name = settings.time
    if settings.survey_times:
        if len(settings.survey_times) != len(surveys):
            message = f"There are {len(surveys)} surveys and {len(settings.survey_times)} times."
            raise InputError(message, "Give one time for each survey.", field="survey_times", code="settings-conflict")
        return pd.Series(np.repeat(np.array(settings.survey_times, float), [len(one.transects) for one in surveys]))
    if name is None:
        remedy = "Name the column of years in `time`, or give the year of each upload in `survey_times`."
        fix = Fix(f"Take the time from '{likely}'", {"time": likely}) if (likely := likely_time(survey)) else None
        raise InputError(
            "A trend needs to know when each visit was made.", remedy, field="time", code="setting-missing", fix=fix
        )
    if source_header(survey.sightings.attributes.columns, name) and not divides_transects(survey, name):
        _refuse_time_of_sightings(survey, name)
    try:
        column = survey.transect_column(name)
    except InputError as error:
        raise error.about(field="time") from None
    return filled(column, "The time of the effort", "time")


def _refuse_time_of_sightings(survey: Survey, name: str) -> None:
    """Unless it has one value or gaps, which have their own errors."""
    try:
        survey.transect_column(name)
    except InputError:
        raise InputError(
            f"The sightings have a '{name}', but the effort was not recorded by it, so its times have no effort.",
            "Upload the survey with `columns.visit`, and a row for every visit, those without sightings too.",
            field="time",
            code="column-unsuited",
        ) from None


def _numbers(column: pd.Series, text: list[str], settings: TrendSettings) -> tuple[Floats, bool, list[Notice]]:
    """Each distinct value as a number, whether those are years, and doubts about that reading."""
    name, given = settings.time, settings.time_values
    if given is not None:
        if unknown := [one for one in text if one not in given]:
            raise InputError(
                f"The time '{unknown[0]}' is not listed.",
                "Give every value.",
                field="time_values",
                code="setting-missing",
            )
        if unused := [one for one in given if one not in text]:
            remedy = f"Add its transects, or leave it out. The times are: {', '.join(text[:30])}."
            raise InputError(
                f"There is no effort at the time '{unused[0]}'.", remedy, field="time_values", code="label-unknown"
            )
        return np.array([given[one] for one in text], float), True, []
    if all(date_readings(one) or cell_readings(one, str(column.name)) for one in text):
        days = as_dates(column.drop_duplicates())
        year = days.astype("datetime64[Y]")
        values = 1970 + year.astype(float) + (days - year).astype(float) / 365.25
        doubt = Notice(
            "times-read",
            f"Each date is a time of its own, so seasons count as good and bad years. To join the dates of a year, set "
            f"`time` to 'year({name})'.",
            fix=Fix("Join the dates of each year", {"time": f"year({name})"}),
        )
        return values, True, [doubt] if len(np.unique(year)) < len(np.unique(days)) else []
    values = pd.to_numeric(pd.Series(text), errors="coerce").to_numpy(float)
    if np.isfinite(values).all():
        are_years = bool(((values > 1700) & (values < 2200)).all())
        return values, are_years or "year" in (name or "year").casefold(), [] if are_years else _codes(values, name)
    years = [YEAR.findall(one) for one in text]
    if all(years) and len({found[0] for found in years}) == len(text) and not _are_months(text):
        return np.array([found[0] for found in years], float), True, []
    if all(months := [_MONTH.fullmatch(one) for one in text]):
        return np.array([int(one[1]) + (int(one[2]) - 1) / 12 for one in months if one]), True, []
    odd = text[int(np.argmax(~np.isfinite(values)))]
    row = column.index[int(np.argmax(labels(column) == odd))]
    raise InputError(
        f"The time '{odd}' cannot be put in order.",
        _NAME_THEM,
        row=row,
        column=name,
        field="time",
        code="value-unreadable",
    )


def _are_months(text: Sequence[str]) -> bool:
    """2010-11 is a winter where every value names two successive years, and otherwise November."""
    months = [found for one in text if (found := _MONTH.fullmatch(one))]
    seasons = all((int(one[1]) + 1) % 100 == int(one[2]) for one in months)
    return len(months) == len(text) and not seasons


def _codes(values: Floats, name: str | None) -> list[Notice]:
    """Numbers that are not years may be codes, such as 792 for July 1992."""
    steps, ordered = np.diff(np.sort(values)), ", ".join(f"{value:.10g}" for value in np.sort(values)[:12])
    if name is None or len(values) < 2 or (np.allclose(steps, steps[0]) and len(values) > 2):
        return []
    whole = (values % 1 == 0).all()
    month_first = whole and ((values >= 100) & (values < 1300)).all() and not (np.diff(values) > 0).all()
    month_last = whole and ((values > 170_000) & (values < 220_000)).all()
    if month_first or month_last:
        message = f"The values of '{name}' ({ordered}) look like codes for months, which cannot be put in order."
        raise InputError(message, _NAME_THEM, field="time", code="value-unclear")
    text = f"The times were taken as the numbers {ordered}. If they are codes, give their years in `time_values`."
    return [Notice("times-read", text)]


def _names_months(settings: TrendSettings, values: Floats) -> bool:
    return bool(header_words(settings.time or "") & {"month", "monat", "mois", "mes"}) and float(np.ptp(values)) < 18


def _strata_are_times(survey: Survey, time: Ints) -> bool:
    """Whether each time has a stratum of its own."""
    pairs = np.unique(np.column_stack([survey.transects.stratum, time]), axis=0)
    return len(pairs) == len(np.unique(pairs[:, 0])) == len(np.unique(time))


def _check_effort(surveys: Sequence[Survey], joined: Survey, time: Ints, names: Labels) -> None:
    """The reader fills an empty effort from other visits. Rows with neither effort nor sightings may be no survey."""
    recorded = []
    for one in surveys:
        header, table = one.transect_columns.get("effort") or one.columns.get("effort"), one.transects.attributes
        recorded.append(table[header].notna().to_numpy() if header in table else np.ones(len(one.transects), bool))
    evidence = np.concatenate(recorded)
    evidence[joined.sightings.transect] = True
    if len(empty := np.flatnonzero(np.bincount(time, evidence) == 0)):
        raise InputError(
            f"The time {names[empty[0]]} has neither effort nor sightings.",
            "Fill in its effort if it was surveyed and nothing was seen. Otherwise remove its rows.",
            field="time",
            code="value-missing",
        )


def _check_count(names: Labels, column: str | None) -> None:
    field = "time" if column else "survey_times"
    if len(names) < 2:
        message = f"All of the effort is at one time, {names[0]}, and a trend needs two or more."
        remedy = "Add the surveys of other times. For a single time, use `abundance` or a map without `time`."
        raise InputError(message, remedy, field=field, code="too-few-data")
    if len(names) > MAX_TIMES:
        message = f"There are {len(names):,} times, and the limit is {MAX_TIMES}."
        raise InputError(message, f"Join them into years, as with 'year({column})'.", field=field, code="past-limit")
