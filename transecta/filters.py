"""Choosing sightings and visits by their columns. Effort goes only with the visits that are left out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
from annotated_types import Len, MaxLen

from transecta.arrays import Bools
from transecta.dates import as_dates, cell_readings, date_readings, names_a_visit
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.tables import labels, match_column, numbers, source_header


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
    """Keep only the sightings that meet some conditions, such as those of one species.

    Parameters
    ----------
    survey : Survey
        The survey, as `read_survey` gives it.
    conditions : Mapping[str, Condition] | None
        For each column of the sightings, the value to keep, a list of values, or a range given as `Between`.

    Returns
    -------
    Survey
        The survey with the sightings that meet every condition. A condition on the visits, such as their date or
        round, keeps only the effort of the visits that meet it. Any other keeps all of the effort.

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
    for name, condition in conditions.items():
        if divides_visits(survey, name):
            made &= matching(survey.transect_column(name), condition, f"filter.{name}", survey.file, noun="visit")
        else:
            seen &= matching(survey.sighting_column(name), condition, f"filter.{name}", survey.file)
    if not made.any():
        raise InputError(
            "No visit meets all the conditions.",
            "Widen the filter.",
            file=survey.file,
            field="filter",
            code="setting-unsuited",
        )
    return survey.with_sightings(seen) if made.all() else survey.with_sightings(seen).with_effort(made)


def filter_warnings(survey: Survey, conditions: Mapping[str, Condition] | None) -> list[Notice]:
    """Where the conditions may lower the density unasked. `survey` is as it was before the filter."""
    found = []
    for name in conditions or ():
        if divides_visits(survey, name):
            if blank := int(survey.transect_column(name).isna().sum()):
                found.append(
                    Notice(
                        "filter-removes-effort",
                        f"{blank} visits have no value of '{name}'. The filter left them out, with their effort.",
                    )
                )
            elif not names_a_visit(name) and source_header(survey.sightings.attributes.columns, name):
                found.append(
                    Notice(
                        "filter-removes-effort",
                        f"'{name}' has one value on each visit, so the filter left out the other visits with their "
                        "effort. If it describes the animals and not the visits, the density is too high.",
                    )
                )
            continue
        found += unknown_visit_warnings(survey, name, "The filter on")
        if divides_transects(survey, name):
            found.append(
                Notice(
                    "filter-biases",
                    f"The filter on '{name}' removes sightings but no effort, and '{name}' describes whole transects: "
                    "those with other values count as surveyed and empty. If they were not searched for these "
                    "animals, the density is too low; upload only the transects that were, or ask `abundance` for "
                    "results `by` that column.",
                )
            )
        elif not names_a_visit(name) and _seems_of_effort(survey, name):
            unit = "transect" if survey.transects.visit is None else "visit"
            found.append(
                Notice(
                    "filter-biases",
                    f"'{name}' never varies within a {unit}, but the filter kept all of the effort, as suits a "
                    f"species. If it is an observer or the weather, the density is too low: give it for every {unit}, "
                    "those without sightings too, and leave the others out with `skip_effort` when uploading.",
                )
            )
        if holds_distances(survey, name):
            found.append(
                Notice(
                    "filter-biases",
                    f"The filter on '{name}' removes sightings by their distance, but not the ground that they lie on, "
                    "which biases the estimates. Use `detection.truncation` and `detection.left_truncation` instead.",
                )
            )
        if blank := int(survey.sighting_column(name).isna().sum()):
            found.append(
                Notice(
                    "filter-missing-values",
                    f"{blank} sightings have no value of '{name}', and the filter left them out. If some of them "
                    "belong with those that were kept, the density is too low.",
                )
            )
    return found


def _seems_of_effort(survey: Survey, name: str) -> bool:
    """Whether the sightings of each transect or visit share one value, though chance would often have mixed them."""
    codes, rows = pd.factorize(survey.sighting_column(name))[0], survey.sightings.transect
    codes, rows = codes[codes >= 0], rows[codes >= 0]
    if not len(codes) or pd.Series(codes).groupby(rows).nunique().max() > 1:
        return False
    sizes, times = np.unique(np.unique(rows, return_counts=True)[1], return_counts=True)
    unmixed = ((np.bincount(codes) / len(codes)) ** sizes[:, None]).sum(axis=1)
    return bool(np.prod(unmixed**times) < 0.001)


def unknown_visit_warnings(survey: Survey, name: str, use: str) -> list[Notice]:
    """Where sightings are chosen by a column such as their date, but the effort cannot be."""
    if not names_a_visit(name) or divides_transects(survey, name) or survey.sighting_column(name).nunique() < 2:
        return []
    return [
        Notice(
            "effort-of-levels-assumed",
            f"{use} '{name}' keeps all of the effort for each value, because the effort was not recorded by '{name}'. "
            "If its values are different visits, the density is too low: upload the survey with `columns.visit`.",
        )
    ]


def holds_distances(survey: Survey, name: str) -> bool:
    """Whether the column is one that says how far away the sightings were."""
    header = match_column(survey.sightings.attributes.columns, name)
    roles = ("distance", "radial_distance", "slant_distance", "band", "band_lower", "band_upper")
    return header is not None and header in map(survey.columns.get, roles)


def divides_visits(survey: Survey, name: str) -> bool:
    """Whether the column belongs to visits: it differs among those to one transect, or is such as their date."""
    transects = survey.transects
    if transects.visit is None or not divides_transects(survey, name):
        return False
    codes = pd.factorize(survey.transect_column(name))[0]
    is_visit = (codes == pd.factorize(transects.visit)[0]).all() and name != "transect"
    return bool(is_visit or names_a_visit(name) or varies_by_visit(survey, name))


def varies_by_visit(survey: Survey, name: str) -> bool:
    """Whether it is a column of the effort that differs among the visits to one transect."""
    transects = survey.transects
    try:
        codes = pd.factorize(survey.transect_column(name))[0]
    except InputError:
        return False
    return bool((codes != codes[transects.first_rows][transects.unit]).any())


def divides_transects(survey: Survey, name: str) -> bool:
    """Whether the column belongs to visits, transects or strata, and differs among them.

    A column of a flat file that is blank just where nothing was seen describes the sightings.
    """
    try:
        values = survey.transect_column(name)
    except InputError:
        return False
    of_sightings = source_header(survey.sightings.attributes.columns, name) is not None and values.isna().any()
    return bool(values.nunique() > 1 and not of_sightings)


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
    text = labels(values)
    keep = np.zeros(len(values), bool)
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
    return keep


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
