"""A survey's columns of dates, rewritten as 2031-03-04 so that files agree and dates sort in order."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.arrays import Labels
from transecta.dates import DateOrder, cell_readings, date_readings, possible_orders
from transecta.readers.cells import NO_TEXT, Column, as_text
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.distances import has_distances
from transecta.readers.surveys.groups import group
from transecta.wording import quoted

_Readings = list[dict[DateOrder, str]]
_LOOKED_AT = 20
_STAMP = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")
_LONGEST_PAUSE, _LONGEST_NIGHT = pd.Timedelta(hours=6), pd.Timedelta(hours=16)


def read_dates(sheets: Sequence[Sheet], options: SurveyOptions) -> None:
    """Rewrite each column of dates. Its order of day and month is shown by its cells, `date_order` or other columns.

    A column whose order nothing shows stays as it was written. So do numbers, which a formula may use as such.
    """
    found = [
        (sheet, name, readings)
        for sheet in sheets
        for name, column in sheet.columns.items()
        if name not in (header for role, header in sheet.roles.items() if role != "visit")
        and np.isnan(column.numbers()[~column.is_empty()]).any()
        and (readings := _readings(column))
    ]
    shown = {orders[0] for *_, readings in found if len(orders := possible_orders(readings)) == 1}
    usual = options.date_order or (shown.pop() if len(shown) == 1 else None)
    for sheet, name, readings in found:
        column, orders = sheet.columns[name], possible_orders(readings)
        if not orders:
            sheet.warn(
                "dates-doubtful",
                f"In {sheet.file}, some dates under {quoted(name)} have the day first and others the month, so they "
                "are kept as text. Write them all as 2031-03-24.",
            )
        elif len(orders) == 1 or usual or all(len(set(reading.values())) < 2 for reading in readings):
            order = usual if usual in orders else orders[0]
            cells = [reading.get(order, cell) for reading, cell in zip(readings, column.distinct, strict=True)]
            sheet.columns[name] = with_cells(column, np.array(cells, dtype=object)[column.codes])
            strays = np.array([not reading for reading in readings])[column.codes] & ~column.is_empty()
            if strays.any():
                cell = quoted(column.cell(int(strays.argmax())))
                sheet.warn("dates-doubtful", f"{cell} under {quoted(name)} is not a date ({sheet.where(strays)}).")


def _readings(column: Column) -> _Readings | None:
    """Those of each distinct cell, if most are dates."""

    def read(cell: object) -> dict[DateOrder, str]:
        return cell_readings(as_text(cell), column.header)

    first = [cell for cell in column.distinct[:_LOOKED_AT] if cell not in NO_TEXT]
    if not first or sum(bool(read(cell)) for cell in first) <= len(first) / 2:
        return None
    return [read(cell) for cell in column.distinct]


def holds_dates(column: Column) -> bool:
    """Whether most of its cells are dates."""
    return _readings(replace(column, distinct=column.distinct[:_LOOKED_AT])) is not None


def days(column: Column) -> Labels:
    """For each row, its label; of a date with a time, only the day."""
    labels = replace(column, codes=np.arange(len(column.distinct))).labels()
    for at, label in enumerate(labels):
        if label.replace(".", "", 1).isdecimal():
            labels[at] = cell_readings(label, column.header).get("day-first", label)
        elif ":" in label and (reading := date_readings(label)):
            dates = {date[:10] for date in reading.values()}
            labels[at] = dates.pop() if len(dates) == 1 else label.split()[0]
    return labels[column.codes]


def nights(sheet: Sheet, name: str) -> Labels:
    """A column's `days`, but a sighting that follows on from one before midnight has the date of that evening."""
    column = sheet.columns[name]
    labels = days(column)
    stamps = [cell[:16] if isinstance(cell, str) and _STAMP.match(cell) else None for cell in column.distinct]
    if "transect" not in sheet or not has_distances(sheet) or not any(stamps):
        return labels
    times = pd.to_datetime(pd.Series(stamps), format="%Y-%m-%d %H:%M", errors="coerce").array[column.codes]
    transect = group(sheet.labels("stratum"), sheet.labels("transect"))[0]
    rows = pd.DataFrame({"transect": transect, "time": times, "day": labels}).dropna().sort_values(["transect", "time"])
    walks = rows.groupby((~(rows.groupby("transect").time.diff() <= _LONGEST_PAUSE)).cumsum())
    is_one_night = walks.time.transform("last") - walks.time.transform("first") <= _LONGEST_NIGHT
    labels[rows.index[is_one_night]] = walks.day.transform("first")[is_one_night].to_numpy(object)
    return labels


def visit_labels(sheet: Sheet) -> Labels:
    """For each row, the label of its visit; an empty string where there is none."""
    return days(sheet.column("visit")) if "visit" in sheet else sheet.labels("visit")


def with_cells(column: Column, cells: Labels) -> Column:
    """A column with the header, unit and decimal mark of this one, and other cells."""
    fresh = Column.of(column.header, cells)
    return replace(column, distinct=fresh.distinct, codes=fresh.codes)
