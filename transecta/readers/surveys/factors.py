"""The factors of the density that an upload states: the share that was searched, and columns of multipliers."""

from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.arrays import Bools
from transecta.auxiliary import FIELD_OF_VIEW, SAMPLED_FRACTION
from transecta.errors import InputError
from transecta.readers.checks.constants import MOST_VALUES
from transecta.readers.options import SurveyOptions
from transecta.survey import Survey
from transecta.tables import numbers
from transecta.wording import quoted


def with_factors(survey: Survey, options: SurveyOptions) -> Survey:
    """The survey with its `sampled_fraction` and its `multiplier_columns`, once they are known to be usable."""
    columns = {}
    for name in options.multiplier_columns:
        values = _column(survey, name, "multiplier_columns")
        _require(values, numbers(values, file=survey.file) > 0, "a number above 0", "multiplier_columns")
        if values.nunique() > MOST_VALUES:
            message = f"{quoted(name)} has more than {MOST_VALUES} different values."
            remedy = "Give one value for each stratum, season or species."
            raise InputError(message, remedy, column=name, field="multiplier_columns", code="column-unsuited")
        if error := options.multiplier_errors.get(name):
            errors = _column(survey, error, "multiplier_errors")
            _require(errors, numbers(errors, file=survey.file) >= 0, "a standard error", "multiplier_errors")
        columns[name] = error
    if (given := options.sampled_fraction) is None:
        return replace(survey, multiplier_columns=columns)
    transects = survey.transects
    if FIELD_OF_VIEW in transects.measures:
        message = "The cameras' field of view is allowed for already."
        raise InputError(message, "Leave this out.", field="sampled_fraction", code="settings-conflict")
    if isinstance(given, str):
        values = _column(survey, given, "sampled_fraction", of_transects=True)
        fraction = numbers(values)
        _require(values, (fraction > 0) & (fraction <= 1), "a share above 0 and up to 1", "sampled_fraction")
    else:
        fraction = np.full(len(transects), float(given))
    transects = replace(transects, measures={**transects.measures, SAMPLED_FRACTION: fraction})
    return replace(survey, transects=transects, multiplier_columns=columns)


def _column(survey: Survey, name: str, field: str, *, of_transects: bool = False) -> pd.Series:
    try:
        return survey.transect_column(name) if of_transects else survey.sighting_column(name)
    except InputError as error:
        raise error.about(field=field) from None


def _require(values: pd.Series, is_sound: Bools, what: str, field: str) -> None:
    if not is_sound.all():
        row, name = values.index[is_sound.argmin()], str(values.name)
        message = f"{quoted(name)} must be {what}, and is not in this row."
        raise InputError(
            message, "Correct it, or fill it in.", row=row, column=name, field=field, code="value-impossible"
        )
