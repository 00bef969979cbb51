"""Units that suit the size of a quantity: a sea is not measured in square metres.

Only what is printed changes. Summaries, CSV files and the workbook keep the units of the survey.
"""

import re
from dataclasses import replace

import pandas as pd

from transecta.tables import Table
from transecta.wording import readable_unit

_SCALED = ["estimate", "se", "lower", "upper"]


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


def _largest(values: pd.Series) -> float:
    return float(values.astype(float).abs().max())
