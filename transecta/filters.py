"""Choosing sightings by their columns. Effort is never touched."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
from annotated_types import Len, MaxLen

from transecta.arrays import Bools
from transecta.errors import InputError
from transecta.survey import Survey
from transecta.tables import labels, match_column, numbers


@dataclass(frozen=True, kw_only=True)
class Between:
    """A range of numbers, ends included."""

    min: float | None = None
    """The smallest value to keep."""
    max: float | None = None
    """The largest value to keep."""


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
        The survey with the sightings that meet every condition. All of its effort is kept.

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
    keep = np.ones(len(survey.sightings), bool)
    for name, condition in conditions.items():
        keep &= matching(survey.sighting_column(name), condition, f"filter.{name}", survey.file)
    return survey.with_sightings(keep)


def filter_warnings(survey: Survey, conditions: Mapping[str, Condition] | None) -> list[str]:
    """Where the conditions may lower the density unasked. `survey` is as it was before the filter."""
    found = []
    for name in conditions or ():
        if divides_transects(survey, name):
            found.append(
                f"The filter on '{name}' removes sightings but no effort, and '{name}' describes whole transects: "
                "those with other values count as surveyed and empty. If they were not searched for these animals, the "
                "density is too low; upload only the transects that were, or ask `abundance` for results `by` that "
                "column."
            )
        if holds_distances(survey, name):
            found.append(
                f"The filter on '{name}' removes sightings by their distance, but not the ground that they lie on, "
                "which biases the estimates. Use `truncation` and `left_truncation` instead."
            )
        if blank := int(survey.sighting_column(name).isna().sum()):
            found.append(
                f"{blank} sightings have no value of '{name}', and the filter left them out. If some of them belong "
                "with those that were kept, the density is too low."
            )
    return found


def holds_distances(survey: Survey, name: str) -> bool:
    """Whether the column is one that says how far away the sightings were."""
    header = match_column(survey.sightings.attributes.columns, name)
    roles = ("distance", "radial_distance", "slant_distance", "band", "band_lower", "band_upper")
    return header is not None and header in map(survey.columns.get, roles)


def divides_transects(survey: Survey, name: str) -> bool:
    """Whether the column belongs to transects or strata, and differs among them.

    A column of a flat file that is blank just where nothing was seen describes the sightings.
    """
    try:
        values = survey.transect_column(name)
    except InputError:
        return False
    of_sightings = match_column(survey.sightings.attributes.columns, name) is not None and values.isna().any()
    return bool(values.nunique() > 1 and not of_sightings)


def matching(values: pd.Series, condition: Condition, field: str, file: str | None, *, noun: str = "sighting") -> Bools:
    """The rows that meet a condition. A value that no row has is refused as a likely slip."""
    if isinstance(condition, Between):
        found = numbers(values, file=file)
        lower = -np.inf if condition.min is None else condition.min
        return (found >= lower) & (found <= (np.inf if condition.max is None else condition.max))
    text = labels(values)
    keep = np.zeros(len(values), bool)
    for wanted in condition if isinstance(condition, list | tuple) else [condition]:
        if isinstance(wanted, bool):
            same = text.str.casefold() == str(wanted).casefold()
        elif isinstance(wanted, str):
            same = text == wanted.strip()
        else:
            same = pd.to_numeric(values, errors="coerce") == wanted
        if not same.any():
            known = sorted(text.dropna().unique())
            raise InputError(
                f"No {noun} has the value '{f'{wanted:.15g}' if isinstance(wanted, float) else wanted}'.",
                f"The values are: {', '.join(known[:30])}{', ...' * (len(known) > 30)}.",
                file=file,
                column=str(values.name),
                field=field,
            )
        keep |= same.to_numpy(bool, na_value=False)
    return keep
