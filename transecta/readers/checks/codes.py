"""Numbers such as -999 that stand for a missing value: those that the uploader declares, and those that show it."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from transecta.arrays import Bools, Floats
from transecta.notices import Fix
from transecta.readers.options import LayerOptions, SurveyOptions, ValueOptions
from transecta.readers.sheet import Sheet
from transecta.tables import match_column
from transecta.wording import listed, quoted

_NINES = [10.0**digits - last for digits in range(2, 10) for last in (1, 0.1, 0.01)]
_OF_INTEGER_TYPES = [-32767, -32768, 32767, 65535, 1 - 2**31, -(2**31), 2**31 - 1, 2**32 - 1]
_TYPED = np.array([-1, -9, -888, -8888, -7777, -9998, *_NINES, *np.negative(_NINES), *_OF_INTEGER_TYPES])
CODES = np.union1d(_TYPED, _TYPED[np.abs(_TYPED) < 1e5].astype(np.float32))
"""With those that a format gives back after it has stored them in four bytes."""
_MULTIPLY_THE_ESTIMATE = ("size", "count", "effort", "visits", "area")
_NEVER_NEGATIVE = (*_MULTIPLY_THE_ESTIMATE, "distance", "radial_distance", "slant_distance")
_FEW_LEVELS = 10

Certainty = Literal["likely", "clear"]


def suspected_codes(values: Floats) -> dict[float, Certainty]:
    """The usual codes among the values that do not fit in with the rest, and how sure that is."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    is_code = np.isin(distinct, CODES)
    found: dict[float, Certainty] = {}
    for code, count in zip(distinct[is_code].tolist(), counts[is_code].tolist(), strict=True):
        # A smaller code, such as 99 beside 999, may be a true value, and a larger one must not hide this one.
        others = (~is_code | (np.abs(distinct) < abs(code))) & ~np.isin(distinct, list(found))
        if certainty := _certainty(code, count, distinct[others], counts[others]):
            found[code] = certainty
    return found


def _certainty(code: float, count: int, rest: Floats, counts: Floats) -> Certainty | None:
    if not len(rest):
        return "likely" if code <= -999 else None
    reach, rows = np.abs(rest).max(), counts.sum()
    if code == -1:
        return "likely" if count > 1 and rest[0] >= 0 and (rest % 1 > 0).sum() >= _FEW_LEVELS else None
    if code < 0 <= rest[0] and (code <= -99 or rows >= 10):
        return "clear" if code <= -999 or (code <= -99 and reach < 30) else "likely"
    if abs(code) < 100 and rows < 10:
        return None
    gap = max(rest[0] - code, code - rest[-1])
    if gap > 2 * reach:
        return "clear" if rows >= 5 and gap > (2 if code <= -999 else 9) * reach else "likely"
    is_heaped = abs(code) >= 999 and count >= 3 and len(rest) >= _FEW_LEVELS
    return "likely" if is_heaped and (gap > np.ptp(rest) / 4 or count >= 5 * counts.max()) else None


def clear_declared(sheet: Sheet, options: ValueOptions) -> dict[str, Bools]:
    """Empty the cells that `missing_values` names, and return their rows by column."""
    declared = options.missing_values
    if isinstance(declared, Mapping):
        codes = {name: own for header, own in declared.items() if (name := match_column(sheet.columns, header))}
    else:
        labels = {name for role, name in sheet.roles.items() if sheet.kind(role) == "label" and role != "band"}
        codes = {name: declared for name in sheet.columns if declared and name not in labels}
    cleared = {name: rows for name, own in codes.items() if (rows := sheet.columns[name].holds(own)).any()}
    for name, rows in cleared.items():
        sheet.columns[name] = sheet.columns[name].without(rows)
    if cleared:
        counts = ", ".join(f"{rows.sum():,} under {quoted(name)}" for name, rows in cleared.items())
        sheet.warn(
            "missing-values-cleared", f"In {sheet.file}, cells were read as empty, as `missing_values` asks: {counts}."
        )
    return cleared


def refuse_unknown_columns(sheets: Sequence[Sheet], options: ValueOptions) -> None:
    """A mistyped header in `missing_values` would leave its codes in place."""
    headers = list(dict.fromkeys(name for sheet in sheets for name in sheet.columns))
    for header in options.missing_values if isinstance(options.missing_values, Mapping) else ():
        if not any(match_column(sheet.columns, header) for sheet in sheets):
            message, remedy = f"There is no column {quoted(header)}.", f"The columns are {listed(headers, 40)}."
            sheets[0].findings.refuse(message, remedy, column=header, field="missing_values", code="column-missing")


def question_codes(sheet: Sheet, options: LayerOptions | SurveyOptions) -> None:
    """Refuse, empty or point out the codes that nobody declared, by what each would do to an estimate."""
    roles = {name: role for role, name in sheet.roles.items()}
    is_signed = isinstance(options, SurveyOptions) and options.signed_distances
    for name, column in list(sheet.columns.items()):
        role = roles.get(name)
        kind = sheet.kind(role) if role else None
        if kind == "label" or (kind == "coordinate" and options.crs != "local") or not column.holds_numbers:
            continue
        values = column.numbers()
        for code, certainty in suspected_codes(values).items():
            rows = values == code
            is_refused_anyway = code < 0 and role in _NEVER_NEGATIVE and not (is_signed and role == "distance")
            if is_refused_anyway or sheet.is_confirmed(name, code) or (kind == "coordinate" and abs(code) < 999):
                continue
            rest = values[~rows & ~np.isnan(values)]
            beside = f", while the other values run from {rest.min():g} to {rest.max():g}" if len(rest) else ""
            fix = read_as_missing(code, options, name)
            if certainty == "clear" and (role in _MULTIPLY_THE_ESTIMATE or kind == "coordinate"):
                message = f"{{}} looks like a code for a missing value{beside}."
                remedy = code_remedy(code)
                sheet.refuse(
                    rows, role, message, remedy, code="missing-value-suspected", field="missing_values", fix=fix
                )
            elif certainty == "clear" and code <= -999 and role is None and _is_measured(rest):
                sheet.columns[name] = sheet.columns[name].without(rows)
                sheet.warn(
                    "missing-value-assumed",
                    f"{code:.15g} under {quoted(name)} was read as a missing value ({sheet.where(rows)}){beside}. "
                    "If it is a true value, add it to `confirmed_values`.",
                )
            else:
                sheet.warn(
                    "missing-value-suspected",
                    f"{code:.15g} under {quoted(name)} looks like a code for a missing value ({sheet.where(rows)})"
                    f"{beside}. It was kept as a number, which spoils any result that uses it. {code_remedy(code)}",
                    fix=fix,
                )


def code_remedy(code: float) -> str:
    """What to do about a number that may be a code."""
    return f"If {code:.15g} means missing, add it to `missing_values`; if it is right, add it to `confirmed_values`."


def read_as_missing(code: float, options: ValueOptions, column: str | None = None) -> Fix:
    """The fix that declares a code: in its column alone, unless the other codes are declared for all of them."""
    declared, title = options.missing_values, f"Read {code:.15g} as missing"
    if column is None or (declared and not isinstance(declared, Mapping)):
        return Fix(title, {"missing_values": [*declared, code]})
    own = declared if isinstance(declared, Mapping) else {}
    header = match_column(own, column) or column
    return Fix(title, {"missing_values": {header: [*own.get(header, ()), code]}})


def _is_measured(values: Floats) -> bool:
    """Whether the numbers are measurements. Among a few classes, a code may be used as the class "unknown"."""
    return bool((values % 1 > 0).any()) or len(np.unique(values)) > _FEW_LEVELS
