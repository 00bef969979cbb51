"""Units that suit the size of a quantity: a sea is not measured in square metres.

Only what is printed changes. Summaries, CSV files and the workbook keep the units of the survey.
"""

import math
import re
from dataclasses import replace

import pandas as pd

from transecta.plots.unit_text import unit_text
from transecta.tables import Table

_LARGER = {"m2": ((1e6, "km2", 1e6), (1e5, "ha", 1e4)), "m": ((2e4, "km", 1e3),), "ft": ((1e5, "mi", 5280.0),)}
"""For a unit: from which size on another is used, that other unit, and how many of the first it holds."""
_PER_LARGER = {"m2": ((1e-4, "km2", 1e6), (1e-2, "ha", 1e4)), "m": ((0.1, "km", 1e3),), "ft": ((0.01, "mi", 5280.0),)}
"""The same for a rate or a density, which changes its unit below a size."""
_SCALED = ["estimate", "se", "lower", "upper"]
_QUOTED_OR_QUANTITY = re.compile(r"(?<!\w)'[^']*'|`[^`]*`|(?<![\w.,])(\d[\d,]{3,}(?:\.\d+)?) (m[²2]?)(?![\w/])")


def readable_unit(unit: str, size: float) -> tuple[str, float]:
    """The unit for quantities of up to this size, and what to multiply them by.

    >>> readable_unit("deer per m2", 0.003)
    ('deer per ha', 10000.0)
    """
    for least, other, holds in _LARGER.get(unit, ()):
        if size >= least:
            return other, 1 / holds
    if rate := re.fullmatch(r"(.*\bper )(\w+)", unit):
        for most, other, holds in _PER_LARGER.get(rate[2], ()):
            if 0 < size < most:
                return rate[1] + other, holds
    return unit, 1.0


def in_readable_units(table: Table) -> Table:
    """The table with its quantities in units that suit them. An estimate, its error and its interval change alike."""
    data, units = table.data.copy(), dict(table.units)
    alike: dict[tuple[str, str], list[str]] = {}
    for name, unit in units.items():
        if name in data.columns and name not in ("x", "y") and pd.api.types.is_numeric_dtype(data[name]):
            quantity = re.sub("(^|_)(estimate|se|lower|upper)$", "", name)
            alike.setdefault((unit, "" if "per " in unit else quantity), []).append(name)
    for (unit, _), names in alike.items():
        other, factor = readable_unit(unit, _largest(data[names[0]]))
        if other != unit:
            data[names] = data[names] * factor
            units |= dict.fromkeys(names, other)
    if {"quantity", "unit", *_SCALED} <= set(data.columns):
        for (_, unit), rows in table.data.groupby(["quantity", "unit"]):
            other, factor = readable_unit(unit, _largest(rows["estimate"]))
            if other != unit:
                data.loc[rows.index, _SCALED] *= factor
                data.loc[rows.index, "unit"] = other
    return replace(table, data=data, units=units)


def with_readable_units(text: str) -> str:
    """Sentences with their long distances and large areas in larger units. Names in quotes stay as they are.

    >>> with_readable_units("It has 127,159,004,700 m², and a range of 83,417 m in '20,000 m'.")
    "It has 127,159 km², and a range of 83.4 km in '20,000 m'."
    """

    def converted(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        if (value := float(found[1].replace(",", ""))) < 1000:
            return found[0]
        unit, factor = readable_unit(found[2].replace("²", "2"), value)
        if unit == "km" and "`" in text:  # It may be advice on a setting, which is typed in metres.
            return found[0]
        places = max(0, 2 - math.floor(math.log10(value * factor)))
        return f"{value * factor:,.{places}f} {unit_text(unit)}"

    return _QUOTED_OR_QUANTITY.sub(converted, text)


def _largest(values: pd.Series) -> float:
    return float(values.astype(float).abs().max())
