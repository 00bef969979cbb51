"""Tables as a reader wants them: headings in words, and numbers rounded to what they can tell."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.report.quantities import in_readable_units
from transecta.tables import Table
from transecta.wording import unit_text

ABSENT = "–"
MOST_ROWS = 200
ESTIMATE_COLUMNS = ("estimate", "se", "cv", "lower", "upper")
_CAPITALS = ("AIC", "AICc", "BIC", "QAIC", "CV", "SE", "SD", "RMSE", "MAE", "MSPE", "ID", "DF", "EDF")
_SPELT = {name.lower(): name for name in _CAPITALS} | {"gof": "goodness-of-fit"}


@dataclass(frozen=True)
class PrintedColumn:
    """A column ready to print."""

    heading: str
    cells: Sequence[str]
    style: str = "text"
    """`text`, `number`, or `main` for the estimates themselves."""
    unit: str = ""

    @property
    def header(self) -> str:
        """The heading with the unit."""
        return with_aside(self.heading, self.unit)

    @property
    def width(self) -> int:
        """The letters that it needs, margins included, where headings and long text may wrap."""
        longest = max(map(len, self.cells), default=0)
        return max(self.least_width, 2 + (min(longest, 24) if self.style == "text" else longest))

    @cached_property
    def least_width(self) -> int:
        """The letters that it needs where its cells may take two lines."""
        bold = [word + " " * (len(word) // 7) for word in re.split("(?<=-)| ", self.heading)]
        words = [*bold, *f"({self.unit})".split()]
        words += [word for cell in self.cells for word in cell.replace(" to ", "_to ").split()]
        halves = max(map(len, self.cells), default=0) // 2
        return 2 + min(max(halves, *map(len, words)), 24)


@dataclass(frozen=True)
class Headline:
    """An estimate to show in large type."""

    title: str
    estimate: str
    unit: str
    precision: str


def with_aside(text: str, aside: str | None) -> str:
    """The text, and after it in brackets its unit or the like, if it has one."""
    return f"{text} ({aside})" if aside else text


def heading(name: str) -> str:
    """A column's name in words. One of another shape than ours came from a user's file, and stays as it is.

    >>> heading("delta_aic")
    'Delta AIC'
    """
    if not re.fullmatch(r"[a-z][a-z0-9_]+|[A-Za-z0-9-]+(_[a-z]+)+", name):
        return name
    text = " ".join(_SPELT.get(word, word) for word in name.removeprefix("n_").split("_")) or name
    return text[0].upper() + text[1:]


def is_cv(name: str, unit: str) -> bool:
    """Whether a column holds coefficients of variation as fractions. They are shown as percentages."""
    return not unit and bool(re.fullmatch("(.+_)?cv", name))


def bootstrap_first(table: Table) -> Table:
    """The estimates with any bootstrap's rows first. The results of versions 1.0 and 1.1 have them last."""
    if "method" not in table.data:
        return table
    return replace(table, data=table.data.sort_values("method", key=lambda one: one != "bootstrap", kind="stable"))


def without_interval_kind(table: Table) -> tuple[Table, str]:
    """The table, and the one kind that its column `interval` names, which belongs in the headings."""
    kinds = set(table.data.get("interval", ()))
    if kinds not in ({"analytic"}, {"bootstrap"}):
        return table, ""
    return replace(table, data=table.data.drop(columns="interval")), kinds.pop()


def plain_columns(table: Table, level: float | None = None) -> list[PrintedColumn]:
    """Every column of a table that has something in it. The two ends of an interval share a column."""
    table, kind = without_interval_kind(in_readable_units(table))
    data = table.data.head(MOST_ROWS)
    intervals = {name: ends for name in data.columns if set(ends := _ends(name)) <= set(data.columns)}
    columns = []
    for name in (name for name in data.columns if not any(name in ends for ends in intervals.values())):
        unit = table.units.get(name, "")
        columns.append(_column(str(name), data[name], unit))
        if not intervals and re.fullmatch("(.+_)?(cv|se)", str(name)):
            columns[-1] = replace(columns[-1], heading=with_aside(columns[-1].heading, kind))
        if name in intervals:
            ends = data[list(intervals[name])].to_numpy(float, na_value=np.nan)
            places = [len(cell.partition(".")[2]) for cell in columns[-1].cells]
            spans = list(map(_span, ends[:, 0], ends[:, 1], places))
            columns.append(PrintedColumn(_interval_name(level, kind).capitalize(), spans, "number"))
    return _filled(columns)


def estimate_columns(table: Table, level: float | None) -> list[PrintedColumn]:
    """The labels, then each estimate beside its unit, its interval, its standard error and its CV in percent."""
    if not set(ESTIMATE_COLUMNS) <= set(table.data.columns):
        return plain_columns(table, level)
    table, kind = without_interval_kind(in_readable_units(table))
    data = table.data.head(MOST_ROWS)
    rows = data[list(ESTIMATE_COLUMNS)].to_numpy(float, na_value=np.nan)
    estimates, intervals, errors, cvs = list(zip(*(_estimate_cells(*row) for row in rows), strict=True)) or [()] * 4
    labels = [_column(name, data[name], "") for name in data.columns if name not in (*ESTIMATE_COLUMNS, "unit")]
    units = [unit_text(unit) for unit in data["unit"].fillna("")] if "unit" in data else []
    columns = [
        *labels,
        PrintedColumn("Estimate", estimates, "main"),
        PrintedColumn("Unit", units),
        PrintedColumn(_interval_name(level, kind).capitalize(), intervals, "number"),
        PrintedColumn("Standard error", errors, "number"),
        PrintedColumn("CV", cvs, "number"),
    ]
    return _filled(columns)


def headlines(table: Table, level: float | None) -> list[Headline]:
    """The first abundance and the first density, where the table opens with one of them."""
    table, kind = without_interval_kind(bootstrap_first(in_readable_units(table)))
    data = table.data
    if not {"quantity", "unit", *ESTIMATE_COLUMNS} <= set(data.columns):
        return []
    chosen = data[data["quantity"].isin(["abundance", "density"])].drop_duplicates("quantity")
    found = []
    for _, row in chosen.iterrows() if len(chosen) and chosen.index[0] == data.index[0] else ():
        estimate, interval, _, cv = _estimate_cells(*row[list(ESTIMATE_COLUMNS)].astype(float))
        labels = ", ".join(filter(None, map(_text, row.drop(["quantity", "unit", *ESTIMATE_COLUMNS]))))
        title = with_aside(heading(row["quantity"]), labels)
        known = [
            f"{name} {text}" for name, text in ((_interval_name(level, kind), interval), ("CV", cv)) if text != ABSENT
        ]
        found.append(Headline(title, estimate, unit_text(_text(row["unit"])), "; ".join(known)))
    return found


def _filled(columns: list[PrintedColumn]) -> list[PrintedColumn]:
    return [column for column in columns if set(column.cells) - {"", ABSENT}]


def _interval_name(level: float | None, kind: str) -> str:
    return " ".join(filter(None, [f"{level * 100:.6g}%" if level else "", kind, "interval"]))


def _estimate_cells(estimate: float, se: float, cv: float, lower: float, upper: float) -> tuple[str, str, str, str]:
    """Three significant digits of the estimate, and more where the standard error is too small to show in them."""
    places = _places(estimate, 3) if estimate else _places(se, 2)
    if se > abs(estimate) * 1e-6:
        places = max(places, _places(se, 2)) if se < abs(estimate) else places
    elif float(estimate).is_integer():
        places = 0
    return (
        _fixed(estimate, places),
        _span(lower, upper, places),
        _fixed(se, max(places, _places(se, 2))),
        _percent(cv),
    )


def _column(name: str, values: pd.Series, unit: str) -> PrintedColumn:
    if pd.api.types.is_bool_dtype(values) or not pd.api.types.is_numeric_dtype(values):
        return PrintedColumn(heading(name), [_text(value) for value in values], "text", unit_text(unit))
    numbers = values.to_numpy(float, na_value=np.nan)
    if is_cv(name, unit):
        cells = list(map(_percent, numbers))
    elif re.fullmatch("(.+_)?p_value|.+_p", name):
        cells = ["<0.001" if number < 0.001 else _fixed(number, 3) for number in numbers]
    elif re.fullmatch("q?aicc?|bic|log_likelihood", name):  # Only their differences matter, however large they are.
        cells = [_fixed(number, 1) for number in numbers]
    elif re.fullmatch("delta(_q?aicc?|_bic)?", name):
        cells = [_fixed(round(number, 2), 2) for number in numbers]
    else:
        cells = _numbers(numbers)
    return PrintedColumn(heading(name), cells, "number", unit_text(unit))


def _numbers(numbers: Floats) -> list[str]:
    """Three significant digits, and the same decimal places where the numbers are of a size."""
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    if (sizes == np.rint(sizes)).all():
        places = [0] * len(numbers)
    elif sizes.min() >= 1e-3 and sizes.max() < 100 * sizes.min():
        places = [max(_places(sizes.min(), 3), int(sizes.max() < 2000))] * len(numbers)
    else:
        places = [max(_places(number, 3), int(0 < abs(number) < 2000)) for number in numbers]
    return list(map(_fixed, numbers, places))


def _ends(name: str) -> tuple[str, str]:
    return ("lower", "upper") if name == "estimate" else (f"{name}_lower", f"{name}_upper")


def _span(lower: float, upper: float, places: int) -> str:
    """An interval to the decimal places of its estimate, and to at least two significant digits."""
    ends = [_fixed(end, max(places, _places(end, 2))) for end in (lower, upper)]
    return ABSENT if ends == [ABSENT, ABSENT] else " to ".join(ends)


def _percent(share: float) -> str:
    return f"{_fixed(round(share * 100, 1), 1)}%" if math.isfinite(share) else ABSENT


def _text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return "" if pd.isna(value) else str(value)


def _places(value: float, digits: int) -> int:
    """The decimal places that show this many significant digits."""
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value and math.isfinite(value) else 0


def _fixed(value: float, places: int) -> str:
    if not math.isfinite(value):
        return ABSENT
    if value and not 1e-4 <= abs(value) < 1e15:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.2e}").replace("-", "−")
    return f"{value + 0.0:,.{places}f}".replace("-", "−")
