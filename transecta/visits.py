"""Adding up the visits to each transect, for analyses that need one count for each place."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Ints
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.survey import Survey

_NAME = re.compile(r"\b(?:year|month)\([^()]*\)|`[^`]+`|[^\W\d][\w.]*")


def merge_visits(survey: Survey, apart: Iterable[str] = ()) -> Survey:
    """The survey with one row of effort for each transect and each value of the columns `apart`, such as `year(date)`.

    Visits that took another course or had other widths stay apart too. A column that differs among merged visits is
    dropped. A name in `apart` that is no column of the transects is ignored.
    """
    transects = survey.transects
    if transects.visit is None:
        return survey
    apart = list(dict.fromkeys(apart))
    named = [column for name in apart if (column := _of_visits(survey, name)) is not None]
    row = merged_rows(survey, apart)
    first, visits = np.unique(row, return_index=True)[1], np.bincount(row, transects.visits).astype(float)
    attributes = transects.attributes
    if len(attributes):
        attributes = attributes.loc[:, attributes.groupby(row).nunique(dropna=False).max() == 1].iloc[first]
    else:
        attributes = pd.DataFrame(index=range(len(first)))
    attributes = attributes.assign(**{str(column.name): column.array[first] for column in named})
    labels = pd.Series(transects.visit).groupby(row).agg(", ".join).to_numpy(object)
    measures = {
        role: np.bincount(row, values).astype(float) if role == "point_counts" else values[first]
        for role, values in transects.measures.items()
    }
    rows = replace(
        transects,
        label=transects.label[first],
        stratum=transects.stratum[first],
        length=np.bincount(row, transects.effort) / visits,
        visits=visits,
        visit=None if len(first) == transects.count else labels,
        geometry=None if transects.geometry is None else transects.geometry[first],
        attributes=attributes,
        measures=measures,
    )
    return replace(survey, transects=rows, sightings=replace(survey.sightings, transect=row[survey.sightings.transect]))


def merged_rows(survey: Survey, apart: Iterable[str]) -> Ints:
    """For each row of effort, the row that `merge_visits` makes it part of."""
    transects = survey.transects
    keys = [transects.unit, *(column.array for name in apart if (column := _of_visits(survey, name)) is not None)]
    keys += [values for role, values in transects.measures.items() if role != "point_counts"]
    keys += [] if transects.geometry is None else [shapely.to_wkb(shapely.normalize(transects.geometry))]
    merged = pd.DataFrame(dict(enumerate(keys))).groupby(list(range(len(keys))), sort=False, dropna=False).ngroup()
    return np.asarray(merged)


def names_in(*settings: object) -> Iterator[str]:
    """Whatever in some settings could name a column: each text and key, and the names within it if it is a formula.

    >>> sorted(set(names_in({"sea state": 2}, ["log(wind) + month(date)"])))
    ['log', 'log(wind) + month(date)', 'month(date)', 'sea', 'sea state', 'state', 'wind']
    """
    for one in settings:
        if isinstance(one, str):
            yield from (one, *(name.replace("`", "") for name in _NAME.findall(one)))
        elif isinstance(one, Mapping):
            yield from names_in(*one, *one.values())
        elif isinstance(one, list | tuple):
            yield from names_in(*one)
        elif is_dataclass(one):
            yield from names_in(*(getattr(one, part.name) for part in fields(one)))


def unmerged_visit_warnings(survey: Survey) -> list[Notice]:
    """For a model that takes the rows of a survey from `merge_visits` as independent."""
    if survey.transects.visit is None:
        return []
    return [
        Notice(
            "repeats-taken-as-independent",
            "Visits to one transect are separate counts, because they differ in their course or in a column that the "
            "analysis uses. If the same places are rich on every visit, the intervals of a model without `correlation` "
            "are too narrow. The design-based estimate allows for this.",
        )
    ]


def _of_visits(survey: Survey, name: str) -> pd.Series | None:
    """A column of the strata cannot differ among visits, and must stay theirs alone."""
    try:
        column = survey.transect_column(name)
    except InputError:
        return None
    codes, transects = pd.factorize(column)[0], survey.transects
    varies = (codes != codes[transects.first_rows][transects.unit]).any()
    return column if varies or column.name == "visit" or "(" in str(column.name) else None
