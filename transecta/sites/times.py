"""Which visits to a site count the same animals: those of one time, which is usually a year."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transecta.arrays import Ints
from transecta.dates import as_dates, header_words, names_a_visit
from transecta.errors import InputError
from transecta.survey import Survey
from transecta.tables import filled, labels

_YEAR = frozenset({"year", "yr", "jahr", "jaar", "ano", "año", "anno", "année", "annee", "år", "rok", "vuosi"})
_BETWEEN_SEASONS = np.timedelta64(120, "D")
_LONGEST_SEASON = np.timedelta64(300, "D")


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each visit."""

    name: str
    """What formulas call it."""
    values: pd.Series
    is_given: bool

    @property
    def order(self) -> tuple[Ints, list[str]]:
        """Each visit's position among the times, and their labels. Numbers and dates rise; names keep their order."""
        sortable = pd.api.types.is_numeric_dtype(self.values) or self.values.astype("str").str.match(r"\d{4}").all()
        position, distinct = pd.factorize(self.values, sort=bool(sortable))
        return position, labels(pd.Series(distinct)).tolist()


def visit_times(survey: Survey, column: str | None) -> Times | None:
    """From the column that was named, or else from a column of years or of dates. None if there is only one time."""
    if column is not None:
        try:
            values = survey.transect_column(column)
        except InputError as error:
            raise error.about(field="time") from None
        return Times(column, filled(values, "The time", "time"), True) if values.nunique() > 1 else None
    if survey.transects.visit is None:
        return None
    table = survey.transects.attributes
    for name in table.columns:
        if (words := header_words(name)) & _YEAR and words <= _YEAR | {"survey", "count"}:
            years = filled(table[name], "The year", "time")
            return Times(name, years, False) if years.nunique() > 1 else None
    for visits in (*(table[name] for name in table.columns if names_a_visit(name)), pd.Series(survey.transects.visit)):
        if (seasons := _seasons(visits)) is not None:
            return Times("year", seasons, False) if seasons.nunique() > 1 else None
    return None


def _seasons(visits: pd.Series) -> pd.Series | None:
    """The year in which the field season of each visit began, so that a season may run over New Year."""
    if visits.isna().any():
        return None
    if labels(visits).str.fullmatch(r"(19|20)\d\d").all():
        return pd.to_numeric(visits)
    with suppress(InputError):
        days, day = np.unique(as_dates(visits), return_inverse=True)
        opens = np.r_[True, np.diff(days) > _BETWEEN_SEASONS]
        first = days[opens][opens.cumsum() - 1]
        dates = first if (days - first).max() <= _LONGEST_SEASON else days
        return pd.Series(dates.astype("datetime64[Y]").astype(int)[day] + 1970, visits.index)
    return None
