"""Dates with times of day, as cameras and their keepers write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.dates import DateOrder, cell_readings, date_readings, possible_orders
from transecta.readers.cells import Column, as_text
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.wording import quoted

DAY = 86_400.0
_CLOCK = re.compile(
    r"(\d\d?)[:h](\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(z|utc|gmt|([+-]\d\d):?(\d\d)?)?", re.IGNORECASE
)
_SERIAL_OF_1970 = 25_569
"""A spreadsheet's number for 1 January 1970."""


@dataclass(frozen=True, eq=False)
class Moments:
    """A moment for each row, as far as its cells give one. What they leave out is NaN."""

    day: Floats
    """Seconds from 1970 to the midnight that begins the date."""
    time: Floats
    """Seconds after that midnight."""
    offset: Floats
    """Seconds that the clock is ahead of UTC."""

    def on_clock(self, offset: Floats) -> "Moments":
        """The same moments on clocks with these offsets. Where either offset is unknown, the clocks are the same."""
        days, time = np.divmod(self.time + np.nan_to_num(offset - self.offset), DAY)
        return Moments(self.day + np.nan_to_num(days) * DAY, time, offset)

    def seconds(self, otherwise: float = np.nan) -> Floats:
        """Seconds from 1970, with `otherwise` as the time of a bare date."""
        return self.day + np.where(np.isnan(self.time), otherwise, self.time)


def find_header(sheet: Sheet, headers: Iterable[str]) -> str | None:
    """The first of these headers that the sheet has, with something under it."""
    known = {plain(name): name for name in reversed(sheet.columns) if not sheet.columns[name].is_empty().all()}
    return next((known[plain(header)] for header in headers if plain(header) in known), None)


def shown_order(columns: Iterable[Column]) -> DateOrder | None:
    """The order of day and month that the dates of all these columns allow, if there is only one."""
    orders = possible_orders(date_readings(as_text(cell)) for column in columns for cell in column.distinct[:2000])
    return orders[0] if len(orders) == 1 else None


def read_moments(sheet: Sheet, role: str, order: DateOrder | None, times: Iterable[str] = ()) -> Moments:
    """A role's dates, times or both. Bare dates take their times from a column with one of the headers `times`."""
    found = _parse(sheet, role, sheet.column(role), order)
    if np.isnan(found.time).all() and (name := find_header(sheet, times)) and name != sheet.roles[role]:
        clock = _parse(sheet, None, sheet.columns[name], order)
        return Moments(found.day, clock.time, clock.offset)
    return found


def _parse(sheet: Sheet, role: str | None, column: Column, order: DateOrder | None) -> Moments:
    cells = [as_text(cell) for cell in column.distinct]
    numbers = np.full(len(cells), np.nan)
    numbers[column.codes] = column.numbers()
    readings = [date_readings(cell) if np.isnan(n) or n > 1e7 else {} for cell, n in zip(cells, numbers, strict=True)]
    readings = [
        one or (cell_readings(cell, "date") if n > 1e7 else {})
        for one, cell, n in zip(readings, cells, numbers, strict=True)
    ]
    orders = possible_orders(readings)
    orders = [order] if order in orders else orders
    dates, doubtful = np.full(len(cells), None), np.zeros(len(cells), bool)
    clock = np.full((len(cells), 2), np.nan)
    for at, (cell, reading) in enumerate(zip(cells, readings, strict=True)):
        meanings = {reading[one] for one in orders if one in reading}
        doubtful[at] = bool(reading) and len(meanings) != 1
        dates[at], _, time = meanings.pop().partition(" ") if len(meanings) == 1 else (None, "", cell)
        clock[at] = _clock(time)
        if dates[at] and time and np.isnan(clock[at, 0]):
            dates[at] = None
    day = (pd.to_datetime(pd.Series(dates), format="%Y-%m-%d") - pd.Timestamp(0)).dt.total_seconds().to_numpy(copy=True)
    serial, fraction = (numbers > 20_000) & (numbers < 70_000), (numbers >= 0) & (numbers < 1)
    day[serial] = (np.floor(numbers[serial]) - _SERIAL_OF_1970) * DAY
    timed = fraction | (serial & (numbers[serial] % 1 > 0).any())
    clock[timed, 0] = np.round(numbers[timed] % 1 * DAY)
    unread = (np.isnan(day) & np.isnan(clock[:, 0]) & ~doubtful)[column.codes] & ~column.is_empty()
    for rows, fault, remedy, code in (
        (doubtful[column.codes], "could have its day or its month first", "Set `date_order`.", "value-unclear"),
        (
            unread,
            "is not a date or a time",
            "Write it as 2031-03-24 14:05:30, or a time alone as 14:05.",
            "value-unreadable",
        ),
    ):
        sheet.refuse(rows, role, lambda row: f"{quoted(column.cell(row))} {fault}.", remedy, code=code)  # noqa: B023
    return Moments(day[column.codes], clock[column.codes, 0], clock[column.codes, 1])


def _clock(text: str) -> tuple[float, float]:
    """The seconds after midnight, and the offset from UTC."""
    if not (found := _CLOCK.fullmatch(text.strip())):
        return np.nan, np.nan
    hour, minute, second = int(found[1]), int(found[2]), float(found[3] or 0)
    hour = hour % 12 + 12 * (found[4].lower() == "pm") if found[4] else hour
    time = 3600 * hour + 60 * minute + second
    if time > DAY or minute > 59 or second > 60:
        return np.nan, np.nan
    if not found[6]:
        return time, 0.0 if found[5] else np.nan
    return time, 3600 * int(found[6]) + 60 * int(found[6][0] + (found[7] or "0"))
