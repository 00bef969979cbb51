"""Columns without a role that seem to hold a factor of the density: a rate of cues or dung, or a sampled fraction."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.notices import Fix
from transecta.readers.cells import Column
from transecta.readers.checks.levels import hints, is_answered, unaccented, unused_columns
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.wording import quoted

MOST_VALUES = 50
"""A multiplier may differ between strata, seasons or species, but is no measurement of each sighting."""
_RATE = re.compile(r"(?:cue|call|song|blow|ruf)?rate|tasa|taux|tasso|decay|defa?ecation|availability")
_FRACTION = re.compile(r"frac\w*|frazione|\w*anteil|multiplier")
_ERROR = re.compile(r"se|sd|ee|err|error|stderr")
_NEVER = re.compile(r"cv|df|encounter|heart|frame")
_OTHER = re.compile(
    r"year|yr|month|day|date|season|week|hour|time|visits?|repeats|round|observers?|team|version|zone"
    r"|x|y|lat|lon|long|latitude|longitude|area|width|length|effort|truncation|radius|altitude|height|speed|depth"
    r"|elevation|beaufort|wind|cloud|cover|temp|temperature|visibility|species|site|stratum|region|size"
)
_DURATION = re.compile(r"time|minutes|mins|hours|duration|dauer|duree|duracion|tiempo")
_FEWEST_ROWS = 10
_WORD = re.compile(r"(?!(?:col|column|var|field)\b)\b[a-z]{3}")


def question_constants(sheet: Sheet, options: SurveyOptions) -> None:
    """A column with one value throughout, or whose header suggests a factor. A standard error may stand beside it."""
    if len(sheet) < _FEWEST_ROWS:
        return
    numbers = {name: values for name in unused_columns(sheet) if len(values := _few_numbers(name, sheet.columns[name]))}
    settled = {*options.multiplier_columns, *options.multiplier_errors.values(), options.sampled_fraction}
    for name, after in pairwise([*sheet.columns, ""]):
        if name not in numbers or name in settled or hints(name, _ERROR) or numbers[name][0] == 0:
            continue
        values, error = numbers[name], after if after in numbers and _is_error(after, name, numbers) else None
        settled.add(error)
        if is_answered(sheet, name):
            continue
        is_constant = len(values) == 1
        is_share = values[-1] <= 1 and (is_constant or hints(name, _FRACTION) or values.tolist() == [0.5, 1])
        says_nothing = not _WORD.search(re.sub(r"[\d_]", " ", unaccented(name).casefold()))
        if is_share and not error and not hints(name, _RATE):
            _question_fraction(sheet, name, values, options)
        elif _is_named(name) or (is_constant and (error or (says_nothing and values[0] % 1))):
            _question_rate(sheet, name, error, options)


def _is_named(header: str) -> bool:
    return hints(header, _RATE) or "multiplier" in header.casefold()


def _few_numbers(name: str, column: Column) -> Floats:
    """Its different numbers; none unless they could be a factor or its error."""
    is_other = hints(name, _NEVER) or (hints(name, _OTHER) and not _is_named(name) and not hints(name, _FRACTION))
    if len(column.distinct) > MOST_VALUES + 1 or not column.holds_numbers or column.unit or is_other:
        return np.empty(0)
    values = np.sort(pd.unique(column.numbers()))
    values = values[~np.isnan(values)]
    is_year = (values >= 1900) & (values <= 2100)
    return values[:0] if (values < 0).any() or (values == 1).all() or is_year.all() else values


def _is_error(name: str, of: str, numbers: dict[str, Floats]) -> bool:
    error, estimate = numbers[name], numbers[of]
    is_small = len(error) == len(estimate) == 1 and 0.005 * estimate[0] < error[0] < 0.45 * estimate[0]
    return hints(name, _ERROR) or (is_small and not _is_named(name) and not hints(name, _FRACTION))


def _effect(factor: float) -> str:
    """What is wrong with estimates that lack this factor."""
    return f"{factor:.3g} times too low" if factor > 1 else f"{1 / factor:.3g} times too high"


def _shown(sheet: Sheet, name: str) -> tuple[str, float]:
    """How a warning begins, and the column's mean."""
    cells = sheet.columns[name].numbers()
    low, high = np.nanmin(cells), np.nanmax(cells)
    values = f"is {low:g} throughout" if low == high else f"runs from {low:g} to {high:g}"
    return f"{quoted(name)} in {sheet.file} {values}, and was not used.", float(np.nanmean(cells))


def _question_fraction(sheet: Sheet, name: str, values: Floats, options: SurveyOptions) -> None:
    if options.sampled_fraction is None and not options.cameras:
        found, mean = _shown(sheet, name)
        given = float(values[0]) if len(values) == 1 else name
        sheet.warn(
            "fraction-unused",
            f"{found} If it is the share of each strip or circle that was searched, the estimates are "
            f"{_effect(1 / mean)}: set `sampled_fraction` to {given!r}. If not, add {quoted(name)} to "
            "`confirmed_values`.",
            subject=name,
            fix=Fix(f"Take {quoted(name)} as the share that was searched", {"sampled_fraction": given}),
        )


def _duration(sheet: Sheet, rates: list[str]) -> str | None:
    """Where no column is the effort, the only one that seems to hold how long each count lasted."""
    if "effort" in sheet or "effort" in sheet.stated:
        return None
    timed = {name: sheet.columns[name] for name in unused_columns(sheet) if hints(name, _DURATION)}
    names = [
        name
        for name, column in timed.items()
        if name not in rates and not _is_named(name) and len(set(column.numbers())) == 1 and column.numbers()[0] > 0
    ]
    return names[0] if len(names) == 1 else None


def _question_rate(sheet: Sheet, name: str, error: str | None, options: SurveyOptions) -> None:
    found, mean = _shown(sheet, name)
    rates = [*options.multiplier_columns, name]
    patch: dict[str, object] = {"multiplier_columns": rates}
    patch |= {"multiplier_errors": {name: error}} if error else {}
    its_error = f", and {quoted(error)} as its standard error in `multiplier_errors`" if error else ""
    if options.transect_type == "point" and not options.cameras:
        duration = _duration(sheet, rates)
        patch |= {sheet.option: {"effort": duration}} if duration else {}
        its_error += f", and take the effort from {quoted(duration)}" if duration else ""
        its_error += ". In a count of cues, the effort must be the time at each point, in the rate's unit of time"
    # The share of the signs that goes each day multiplies the density, where the days that they last divide it.
    is_loss = mean < 1 and hints(name, re.compile("decay|disappearance|loss"))
    use = (
        f"If it is the share of the signs that vanishes each day, the estimates are {_effect(mean)}: give it "
        "to the analysis in `multipliers`, to multiply by"
        if is_loss
        else f"If it is a rate of cues or dung, a time to decay or a chance of being seen, the estimates of animals "
        f"are {_effect(1 / mean)}: name it in `multiplier_columns`{its_error}"
    )
    sheet.warn(
        "rate-unused",
        f"{found} {use}. If not, add {quoted(name)} to `confirmed_values`.",
        subject=name,
        fix=None if is_loss else Fix(f"Divide the estimates by {quoted(name)}", patch),
    )
