"""The limits that the label of a distance band spells out, such as `11-25 m`, `(10,25]`, `<10` or `>50 m`."""

import re
from collections.abc import Sequence

import numpy as np

from transecta.arrays import Floats
from transecta.readers.cells import readings
from transecta.readers.roles import unit_in
from transecta.units import METRES

_LENGTH = r"(\d+(?:[.,]\d+)?|\.\d+) ?(cm|km|nmi?|mi|miles?|ft|feet|m|met(?:er|re)s?)?\.?"
_BETWEEN = (
    re.compile(r"[\[(]([\d.]+)(),([\d.]+)()[\])]"),
    re.compile(rf"[\[(>≥]? ?{_LENGTH} ?(?:[-–—_;]|to|a|à|bis|, ) ?[<≤]? ?{_LENGTH} ?[\])]?"),
)
_BELOW = re.compile(rf"(?:<=?|≤|under|below|within|less than|up to) ?{_LENGTH}")
_BEYOND = (
    re.compile(rf"(?:>=?|≥|\+|over|above|beyond|(?:more|greater|further) than) ?{_LENGTH}"),
    re.compile(
        rf"[\[(]?{_LENGTH} ?(?:\+ ?(?:m|ft|km)?|>|plus|or more|and (?:over|more|beyond)|[-–,] ?(?:inf|∞)[\])]?)"
    ),
)
_STEPS = (1.0, 0.1, 0.01)


def spelt_limits(labels: Sequence[str], unit: str) -> Floats:
    """Each label's lower and upper limit in `unit`: infinite for an open end, and NaN where it spells none.

    Of several labels such as `<25` and `<50`, each begins where the one before it ends.
    """
    texts = [" ".join(label[:80].casefold().split()) for label in labels]
    limits = np.array([_limits(text, unit) for text in texts], dtype=float).reshape(-1, 2)
    is_below = np.array([_BELOW.fullmatch(text) is not None for text in texts], dtype=bool)
    for at in np.flatnonzero(is_below):
        limits[at, 0] = limits[is_below & (limits[:, 1] < limits[at, 1]), 1].max(initial=0)
    return np.where(limits[:, :1] < limits[:, 1:], limits, np.nan)


def _limits(text: str, unit: str) -> tuple[float, float]:
    for form in _BETWEEN:
        if found := form.fullmatch(text):
            return _length(found[1], found[2] or found[4], unit), _length(found[3], found[4] or found[2], unit)
    for form in _BEYOND:
        if found := form.fullmatch(text):
            after_the_sign = re.search(r"\+ ?(m|ft|km)$", text)
            return _length(found[1], after_the_sign[1] if after_the_sign else found[2], unit), np.inf
    found = _BELOW.fullmatch(text)
    return (0, _length(found[1], found[2], unit)) if found else (np.nan, np.nan)


def _length(number: str, written: str | None, unit: str) -> float:
    point, comma = readings(number)
    value = np.nan if abs(point - comma) > 0 else np.fmax(point, comma)
    return float(f"{value * METRES[(written and unit_in(written)) or unit] / METRES[unit]:.12g}")


def closed_gaps(bands: Floats) -> Floats:
    """Sorted bands that meet, from those such as 0-10, 11-25 that were written as if distances were whole numbers.

    They meet at the rounder number: 0-10, 11-25 at 10, and 0-9, 10-19 at 10, where the last band then ends at 20.
    """
    if len(bands) < 2:
        return bands
    gaps = bands[1:, 0] - bands[:-1, 1]
    finite = bands[np.isfinite(bands)]
    step = next((step for step in _STEPS if np.allclose(finite / step, np.round(finite / step), 0, 1e-6)), np.nan)
    widths = bands[:, 1] - bands[:, 0]
    # Among bands that are one unit wide, a gap of one unit is a band without sightings.
    narrow = (
        np.isclose(gaps, step) & (np.maximum(widths[1:], widths[:-1]) > 1.5 * step) & (np.median(widths) > 1.5 * step)
    )
    if not narrow.any():
        return bands
    closed = bands.copy()
    ends, starts = (np.round(limits[narrow] / step) % 5 == 0 for limits in (bands[:-1, 1], bands[1:, 0]))
    if starts.sum() > ends.sum():
        stops_short = np.append(narrow, False)
        stops_short[-1] = np.isfinite(bands[-1, 1]) and round(bands[-1, 1] / step) % 5 == 4
        closed[stops_short, 1] = np.round(bands[stops_short, 1] + step, 6)
    else:
        closed[np.append(False, narrow), 0] = bands[:-1, 1][narrow]
        closed[0, 0] = 0 if np.isclose(bands[0, 0], step) else bands[0, 0]
    return closed
