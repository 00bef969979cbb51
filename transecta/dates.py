"""Dates in their usual spellings. Tables hold them as text, which the survey reader rewrites as 2031-03-04."""

import datetime
import re
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from transecta.errors import InputError

DateOrder = Literal["day-first", "month-first"]
ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")

_MONTH_NAMES = (
    "january januar janvier enero janeiro", "february februar février febrero fevereiro",
    "march märz mrz mars marzo março", "april avril abril", "may mai mayo maio", "june juni juin junio junho",
    "july juli juillet julio julho", "august août agosto", "september septembre septiembre setembro",
    "october oktober octobre octubre outubro", "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro",
)  # fmt: skip
_TIME = re.compile(r"(?:t|,? +)(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)? ?([ap]m)?( ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?))?$")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.:])(\d\d?)\2(\d\d?)|(\d{4})()(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/]|\. ?)(\d\d?)\2(\d{4}|\d\d)")
_WORD, _DAY, _YEAR = r"(?P<month>[^\W\d_]{3,10})", r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4}|\d\d)"
_GAP = r"(?: de |[-/., ]{1,2})"
_NAMED = tuple(
    re.compile(form)
    for form in (
        f"{_DAY}{_GAP}?{_WORD}{_GAP}?{_YEAR}",
        f"{_WORD}{_GAP}{_DAY}{_GAP}{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}{_WORD}{_GAP}{_DAY}",
    )
)
DATE_WORDS = frozenset({"date", "datum", "fecha", "data", "datetime", "timestamp"})
_VISIT_WORDS = DATE_WORDS | {
    "visit", "revisit", "round", "flight", "year", "yr", "month", "week", "day", "night", "season", "occasion",
    "session", "replicate", "rep", "repeat", "pass", "trip", "cruise", "survey", "walk", "drive", "census",
    "sortie", "jahr", "monat", "begehung", "durchgang", "année", "annee", "mois", "passage", "visite", "año", "ano",
    "mes", "visita",
}  # fmt: skip
_FILLERS = frozenset({
    "id", "no", "nr", "num", "number", "code", "name", "label", "of", "the", "obs", "observation", "event", "sample",
    "sampling", "count",
})  # fmt: skip
_SERIALS = (20_000, 70_000)
"""A spreadsheet's numbers for the days from 1954 to 2091."""


def header_words(header: str) -> set[str]:
    """The words of a header such as `SurveyDate` or `visit_no`, without those that say nothing of what it holds."""
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).casefold())) - _FILLERS


def names_a_visit(header: str) -> bool:
    """Whether a header suggests a date, round, flight or year.

    >>> [names_a_visit(header) for header in ("eventDate", "visit_no", "month(date)", "time of day", "year class")]
    [True, True, True, False, False]
    """
    words = header_words(header)
    words = words - {"period"} if len(words) > 1 else words  # Alone, it is often a part of one point count.
    return bool(words) and (words <= _VISIT_WORDS or "date" in words) and words != {"data"}


def date_readings(text: str) -> dict[DateOrder, str]:
    """The date that a cell spells, with its time if it has one, for each order in which it is a date.

    >>> date_readings("4/3/2031")
    {'day-first': '2031-03-04', 'month-first': '2031-04-03'}
    >>> set(date_readings("March 4, 2031 2:05 PM").values())
    {'2031-03-04 14:05'}
    """
    if not 6 <= len(text) <= 45:
        return {}
    text, time = text.strip().casefold(), ""
    if clock := _TIME.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        text, time = text[: clock.start()], f" {hour:02}:{clock[2]}{clock[3] or ''}{(clock[5] or '').upper()}"
    parts: dict[DateOrder, tuple[str, str, str]] = {}
    if found := _YEAR_FIRST.fullmatch(text):
        year, _, month, day = (part for part in found.groups() if part is not None)
        parts = dict.fromkeys(ORDERS, (year, month, day))
    elif found := _YEAR_LAST.fullmatch(text):
        first, mark, second, year = found.groups()
        parts = {"day-first": (year, second, first)}
        parts["month-first"] = parts["day-first"] if "." in mark and int(second) <= 12 else (year, first, second)
    elif found := next(filter(None, (form.fullmatch(text) for form in _NAMED)), None):
        months = [n for n, names in enumerate(_MONTH_NAMES, 1) if f" {found['month']}" in f" {names}"]
        parts = dict.fromkeys(ORDERS, (found["year"], str(months[0]), found["day"])) if len(months) == 1 else {}
    return {order: date + time for order, numbers in parts.items() if (date := _written(*numbers))}


def cell_readings(text: str, header: str) -> dict[DateOrder, str]:
    """As `date_readings`, for a column. A bare number is a date only under a header that says so.

    >>> cell_readings("47931", "Date")["day-first"], cell_readings("47931", "object")
    ('2031-03-24', {})
    """
    is_named = bool(header_words(header) & (DATE_WORDS - {"data"}))
    if text.replace(".", "", 1).isdecimal():
        if is_named and _SERIALS[0] < float(text) < _SERIALS[1]:
            return date_readings(str(datetime.date(1899, 12, 30) + datetime.timedelta(int(float(text)))))
        return date_readings(text) if is_named else {}
    return date_readings(text) if is_named or len(text) > 8 or "/" in text else {}


def _written(year: str, month: str, day: str) -> str | None:
    """A year of two digits lies between 1950 and 2049."""
    whole = int(year) if len(year) == 4 else 1950 + (int(year) - 50) % 100
    try:
        return datetime.date(whole, int(month), int(day)).isoformat() if 1700 < whole < 2200 else None
    except ValueError:
        return None


def possible_orders(readings: Iterable[dict[DateOrder, str]]) -> list[DateOrder]:
    """The orders in which all of these cells are dates, those aside that are none in any order."""
    known = [one for one in readings if one]
    return [order for order in ORDERS if all(order in one for one in known)]


def as_dates(values: pd.Series, *, file: str | None = None) -> NDArray[np.datetime64]:
    """A column's days, NaT where empty, or an error that names a cell which is no date or could be two."""
    return np.array(_agreed(values, slice(0, 10), file), dtype="datetime64[D]")


def date_part(values: pd.Series, part: str, *, file: str | None = None) -> pd.Series:
    """The `year`, or the `month` from 1 to 12, of each date in a column."""
    found = _agreed(values, slice(0, 4) if part == "year" else slice(5, 7), file)
    return pd.to_numeric(pd.Series(found, index=values.index, name=f"{part}({values.name})"))


def _agreed(values: pd.Series, part: slice, file: str | None) -> NDArray[np.object_]:
    """A part of each date as it is written in ISO 8601, which must not depend on an order that is unknown."""
    codes, distinct = pd.factorize(values)
    cells = [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in distinct]
    readings = [date_readings(cell) or cell_readings(cell, str(values.name)) for cell in cells]
    orders = possible_orders(readings)
    found: list[str | None] = []
    for code, (cell, reading) in enumerate(zip(cells, readings, strict=True)):
        meanings = {reading[order][part] for order in orders or ORDERS if order in reading}
        if len(meanings) != 1:
            raise InputError(
                f"'{cell}' could have its day or its month first." if meanings else f"'{cell}' is not a date.",
                "Write it as 2031-03-24" + (", or upload the survey with `date_order`." if meanings else "."),
                file=file,
                row=values.index[int(np.argmax(codes == code))],
                column=str(values.name),
                code="value-unclear" if meanings else "value-unreadable",
            )
        found.append(meanings.pop())
    return np.array([*found, None], dtype=object)[codes]
