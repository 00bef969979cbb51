"""Choosing sightings and effort by their columns. A condition on the animals keeps all of the effort."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd
from annotated_types import Len, MaxLen

from transecta.arrays import Bools
from transecta.columns import (
    chance_unmixed,
    describes_effort,
    describes_strata,
    divides_transects,
    divides_visits,
    holds_distances,
    surely_of_effort,
)
from transecta.counts import MINUTE_FROM, MINUTE_TO
from transecta.dates import as_dates, cell_readings, date_readings, names_a_visit
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.species import names_the_animals
from transecta.survey import Strata, Survey
from transecta.tables import DATE_PART, labels, match_column, numbers
from transecta.wording import counted


@dataclass(frozen=True, kw_only=True)
class Between:
    """A range of numbers or of dates, ends included."""

    min: float | str | None = None
    """The smallest value, or the first date, as in 2031-03-24."""
    max: float | str | None = None
    """The largest value, or the last date."""


Value = bool | float | str
Condition = Value | Annotated[list[Value], Len(1, 1000)] | Between
Filter = Annotated[dict[str, Condition], MaxLen(50)]
"""For each column: the value to keep, a list of values, or a range."""


def filter_sightings(survey: Survey, conditions: Mapping[str, Condition] | None) -> Survey:
    """Keep only the sightings or the effort that meet some conditions, such as one species or one stratum.

    Parameters
    ----------
    survey : Survey
        The survey, as `read_survey` gives it.
    conditions : Mapping[str, Condition] | None
        For each column, the value to keep, a list of values, or a range given as `Between`.

    Returns
    -------
    Survey
        The survey with the sightings that meet every condition. A condition on the strata, transects or visits, such
        as a habitat or a month, keeps only the effort that meets it. One on the animals keeps all of the effort.

    Examples
    --------
    >>> from transecta import Units
    >>> from transecta.readers import Source, SurveyOptions, read_survey
    >>> flat = Source("flat.csv", b"transect,effort,distance,species\\nA,2,10,kudu\\nB,3,35,oryx")
    >>> options = SurveyOptions(transect_type="line", units=Units(distance="m", effort="km", area="ha"))
    >>> oryx = filter_sightings(read_survey(flat, options), {"species": "oryx"})
    >>> len(oryx.sightings), len(oryx.transects)
    (1, 2)
    """
    if not conditions:
        return survey
    seen, made = np.ones(len(survey.sightings), bool), np.ones(len(survey.transects), bool)
    strata = np.ones(len(survey.strata), bool)
    for name, condition in conditions.items():
        if not describes_effort(survey, name):
            seen &= matching(survey.sighting_column(name), condition, f"filter.{name}", survey.file)
            continue
        meets = matching(survey.transect_column(name), condition, f"filter.{name}", survey.file, noun=_row(survey))
        made &= meets
        if not meets.all() and describes_strata(survey, name):
            strata &= np.bincount(survey.transects.stratum, meets, len(strata)) > 0
    if not made.any():
        message, remedy = f"No {_row(survey)} meets all the conditions.", "Widen the filter."
        raise InputError(message, remedy, file=survey.file, field="filter", code="setting-unsuited")
    chosen = _with_periods(survey.with_sightings(seen), survey, conditions)
    return chosen if made.all() else with_strata(chosen.with_effort(made), strata)


def _with_periods(chosen: Survey, whole: Survey, conditions: Mapping[str, Condition]) -> Survey:
    """A condition on the minutes of first detection shortens the count. Without its first period, it has none."""
    headers = [whole.columns[role] for role in (MINUTE_FROM, MINUTE_TO) if role in whole.columns]
    names = [name for name in conditions if match_column(headers, name)]
    if whole.periods is None or not names:
        return chosen
    kept = [matching(whole.sighting_column(name), conditions[name], f"filter.{name}", whole.file) for name in names]
    start, end = (whole.sightings.measures[role][np.all(kept, axis=0)] for role in (MINUTE_FROM, MINUTE_TO))
    return replace(chosen, periods=whole.periods[whole.periods <= end.max()] if (start == 0).any() else None)


def _row(survey: Survey) -> str:
    return "transect" if survey.transects.visit is None else "visit"


def with_strata(survey: Survey, kept: Bools) -> Survey:
    """The survey without the other strata, which must have no effort."""
    if kept.all():
        return survey
    every, transects = survey.strata, survey.transects
    strata = Strata(
        label=every.label[kept],
        area=every.area[kept],
        geometry=None if every.geometry is None else every.geometry[kept],
        attributes=every.attributes[kept] if len(every.attributes) else every.attributes,
        left_out=(*every.left_out, *every.label[~kept]),
    )
    return replace(survey, strata=strata, transects=replace(transects, stratum=(kept.cumsum() - 1)[transects.stratum]))


def filter_warnings(survey: Survey, conditions: Mapping[str, Condition] | None) -> list[Notice]:
    """Where the conditions may change the density unasked. `survey` is as it was before the filter."""
    return [
        warning
        for name in conditions or ()
        for warning in (_of_effort if describes_effort(survey, name) else _of_sightings)(survey, name)
    ]


def _of_effort(survey: Survey, name: str) -> Iterator[Notice]:
    row = _row(survey)
    if blank := int(survey.transect_column(name).isna().sum()):
        yield Notice(
            "filter-removes-effort",
            f"The filter left out {counted(blank, row)} with no value of '{name}', and their effort.",
        )
    elif not surely_of_effort(survey, name):
        yield Notice(
            "filter-removes-effort",
            f"'{name}' has one value on each {row}, so the filter left out the other {row}s with their effort. If it "
            "describes the animals, the density is too high: give its column the header 'species'.",
        )
    is_time = DATE_PART.fullmatch(name) or names_a_visit(name) or divides_visits(survey, name)
    if not is_time and not describes_strata(survey, name) and np.isfinite(survey.strata.area).any():
        yield Notice(
            "filter-keeps-area",
            f"The filter on '{name}' keeps only some of a stratum's transects, and the abundance is their density "
            "times the area of the whole stratum. If they stand for a part of it, such as one habitat, report the "
            "density alone, or make that part a stratum with its own area.",
        )


def _of_sightings(survey: Survey, name: str) -> Iterator[Notice]:
    yield from unknown_visit_warnings(survey, name, "The filter on")
    is_open = not names_a_visit(name) and not names_the_animals(name)
    if is_open and (divides_transects(survey, name) or chance_unmixed(survey, name) < 0.001):
        yield Notice(
            "filter-biases",
            f"'{name}' never varies within a {_row(survey)}, but the filter kept all of the effort, as suits a "
            "species. If it is a habitat, an observer or the weather, the density is too low: give it for every "
            f"{_row(survey)}, those without sightings too, or upload it in the file of transects.",
        )
    if holds_distances(survey, name):
        yield Notice(
            "filter-biases",
            f"The filter on '{name}' removes sightings by their distance, but not the ground that they lie on, which "
            "biases the estimates. Use `detection.truncation` and `detection.left_truncation` instead.",
        )
    if blank := int(survey.sighting_column(name).isna().sum()):
        yield Notice(
            "filter-missing-values",
            f"{blank} sightings have no value of '{name}', and the filter left them out. If some of them belong with "
            "those that were kept, the density is too low.",
        )


def unknown_visit_warnings(survey: Survey, name: str, use: str) -> list[Notice]:
    """Where sightings are chosen by a column such as their date, but the effort cannot be."""
    if not names_a_visit(name) or divides_transects(survey, name) or survey.sighting_column(name).nunique() < 2:
        return []
    remedy = "upload the survey with `columns.visit`"
    if survey.transects.visit is not None:
        remedy = "give it one value on each visit, those without sightings too"
    return [
        Notice(
            "effort-of-levels-assumed",
            f"{use} '{name}' keeps all of the effort for each value, because the effort was not recorded by '{name}'. "
            f"If its values are different visits, the density is too low: {remedy}.",
        )
    ]


def matching(
    values: pd.Series,
    condition: Condition,
    field: str,
    file: str | None,
    *,
    noun: str = "sighting",
    strict: bool = True,
) -> Bools:
    """The rows that meet a condition. If `strict`, a value that no row has is refused as a likely slip."""
    if isinstance(condition, Between):
        return _between(values, condition, field, file)
    codes, distinct = pd.factorize(values)
    values = pd.Series(distinct, name=values.name)
    text, keep = labels(values), np.zeros(len(values), bool)
    for wanted in condition if isinstance(condition, list | tuple) else [condition]:
        if isinstance(wanted, bool):
            same = text.str.casefold() == str(wanted).casefold()
        elif isinstance(wanted, str):
            same = text == wanted.strip()
            same = same if same.any() else _on_date(text, wanted)
        else:
            same = pd.to_numeric(values, errors="coerce") == wanted
        if strict and not same.any():
            known = sorted(text.dropna().unique())
            raise InputError(
                f"No {noun} has the value '{f'{wanted:.15g}' if isinstance(wanted, float) else wanted}'.",
                f"The values are: {', '.join(known[:30])}{', ...' if len(known) > 30 else ''}.",
                file=file,
                column=str(values.name),
                field=field,
                code="label-unknown",
            )
        keep |= same.to_numpy(bool, na_value=False)
    return np.append(keep, False)[codes]


def _on_date(text: pd.Series, wanted: str) -> pd.Series:
    """The rows of the date that `wanted` spells, unless it could be either of two that the column has."""
    if text.str.fullmatch(r"[\d.]+", na=True).all():
        text = text.map({cell: cell_readings(cell, str(text.name)).get("day-first", cell) for cell in text.dropna()})
    found = [text.str.startswith(date, na=False) for date in set(date_readings(wanted).values())]
    found = [rows for rows in found if rows.any()]
    return found[0] if len(found) == 1 else pd.Series(False, index=text.index)


def _between(values: pd.Series, condition: Between, field: str, file: str | None) -> Bools:
    ends = [_end(end, field) for end in (condition.min, condition.max)]
    are_dates = {isinstance(end, np.datetime64) for end in ends if end is not None}
    if len(are_dates) > 1:
        raise InputError(
            "One end of the range is a date, and the other a number.",
            "Give two of a kind.",
            field=field,
            code="setting-invalid",
        )
    found = as_dates(values, file=file) if True in are_dates else numbers(values, file=file)
    keep = ~np.isnan(found)
    for end, within in zip(ends, (np.greater_equal, np.less_equal), strict=True):
        if end is not None:
            keep &= within(found, end)
    return np.asarray(keep)


def _end(end: float | str | None, field: str) -> float | np.datetime64 | None:
    if not isinstance(end, str):
        return end
    try:
        return float(end)
    except ValueError:
        if len(dates := set(date_readings(end).values())) == 1:
            return np.datetime64(dates.pop()[:10])
    raise InputError(
        f"'{end}' is neither a number nor one date.", "Write a date as 2031-03-24.", field=field, code="setting-invalid"
    )
