"""The multipliers that a survey's own columns hold, where its upload names them in `multiplier_columns`."""

import math
import re
from collections.abc import Iterator, Sequence

import pandas as pd

from transecta.abundance.settings import Multiplier
from transecta.errors import InputError
from transecta.survey import Survey


def stated_multipliers(survey: Survey, given: Sequence[Multiplier]) -> Iterator[Multiplier]:
    """One for each value of each column. One among `given` with the column's name or value takes its place."""
    for name, error in survey.multiplier_columns.items():
        values = _values(survey, name, error)
        is_named = any(_plain(one.name) == _plain(name) for one in given)
        own = (one for one in given if one.name not in survey.multiplier_columns and one.operation == "divide")
        if is_named or any(math.isclose(one.estimate, value, rel_tol=1e-3) for one in own for value in values):
            continue
        for value, se in values.items():
            yield Multiplier(name=name, estimate=value, se=se, where={name: value} if len(values) > 1 else None)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _values(survey: Survey, name: str, error: str | None) -> dict[float, float]:
    """Each value with its standard error: those of the transects, or else those of the sightings."""
    names = [name, error] if error else [name]
    try:
        columns = [survey.transect_column(one) for one in names]
    except InputError:
        columns = [survey.sighting_column(one) for one in names]
    estimates, *errors = (pd.to_numeric(one, errors="coerce").astype(float).reset_index(drop=True) for one in columns)
    se = (errors[0] if errors else 0 * estimates).groupby(estimates).max().fillna(0)
    return {value: error for value, error in zip(se.index.tolist(), se.tolist(), strict=True) if value > 0}
