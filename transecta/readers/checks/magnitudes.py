"""Lengths and areas that are far out of line with the rest, as when one is in another unit.

Real lengths and areas vary widely, so it is not the distance from the average that counts but a *jump*: the ratio of
two values that are neighbours in order of size. A jump is accepted where something else jumps with it: the sightings
on a long line, or the effort in a large stratum.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Ints
from transecta.readers.checks.codes import suspected_codes
from transecta.readers.sheet import Sheet
from transecta.units import METRES, SQUARE_METRES, GivenUnits
from transecta.wording import quoted

_EARTH = 5.1e14
_MOST_NUMBERED_BANDS = 8
_MEASUREMENT = re.compile(r"area|length|width|height|diam|dbh|girth|radius", re.IGNORECASE)


@dataclass(frozen=True)
class _Limits:
    """The least jumps that are warned of, up to a few large values and down to a few small ones, and refused."""

    up: float
    down: float
    refused: float = np.inf


_LINES = _Limits(up=10, down=100, refused=50)
_AREAS = _Limits(up=30, down=50, refused=1000)
_POINTS = _Limits(up=50, down=np.inf)
_DISTANCES = _Limits(up=10, down=np.inf)
_OF_LAYERS = _Limits(up=30, down=300)


def _beyond_jump(values: Floats, limits: _Limits) -> tuple[Bools, float] | None:
    """The values on the smaller side of the largest jump that passes its limit, and that jump."""
    ordered = np.sort(values[values > 0])
    jumps = ordered[1:] / ordered[:-1]
    few_above = np.arange(1, len(ordered)) >= len(ordered) / 2
    jumps = np.where(jumps >= np.where(few_above, limits.up, limits.down), jumps, 0)
    if not jumps.any():
        return None
    at = int(jumps.argmax())
    return (values > ordered[at] if few_above[at] else (values > 0) & (values <= ordered[at])), float(jumps[at])


def _by_group(sheet: Sheet, role: str, groups: Ints, count: int) -> tuple[Floats, Ints]:
    """Each group's largest value and the row of it; NaN where it has none, or a code that is named elsewhere."""
    values = sheet.column(role).numbers()
    rows = np.flatnonzero((groups >= 0) & (values > 0) & ~np.isin(values, list(suspected_codes(values))))
    best = pd.Series(values[rows], index=rows).groupby(groups[rows]).idxmax()
    row = np.full(count, -1)
    row[best.index.to_numpy(int)] = best.to_numpy(int)
    return np.append(values, np.nan)[row], row


def _unexplained(values: Floats, odd: Bools, support: Floats) -> float:
    """How many times the support for each unit differs between the odd values and the rest, in the jump's direction."""
    rest = ~odd & (values > 0)
    large, small = (odd, rest) if values[odd].max() > values[rest].max() else (rest, odd)
    if not support[small].any() and small is odd:
        return 0.0  # A very short line without sightings changes little, and is often the corner of a stratum.
    if not support[large | small].any():
        return np.inf
    rate_of_small = max(support[small].sum(), support[support > 0].min()) / values[small].sum()
    return float(rate_of_small * values[large].sum() / max(support[large].sum(), support[support > 0].min()))


def _report(sheet: Sheet, name: str, values: Floats, rows: Ints, odd: Bools, refused_role: str | None = None) -> None:
    rest = values[~odd & (values > 0)]
    chosen = np.sort(rows[odd][[not sheet.is_confirmed(name, value) for value in values[odd].tolist()]])
    if not len(chosen):
        return
    others = f"are {rest.min():g}" if rest.min() == rest.max() else f"run from {rest.min():g} to {rest.max():g}"
    remedy = (
        "Look for another unit or a lost decimal mark. If the value is right, add it to `confirmed_values`; "
        f"add {quoted(name)} there to confirm the whole column."
    )
    if refused_role:
        message = f"The {refused_role} {{}} is far out of line with the others, which {others}."
        sheet.refuse(chosen, refused_role, message, remedy, field="confirmed_values", code="value-out-of-line")
    else:
        sheet.warn(
            "value-out-of-line",
            f"{quoted(sheet.columns[name].cell(chosen[0]))} under {quoted(name)} is far out of line with the other "
            f"values, which {others} ({sheet.where(chosen)}). It was kept. {remedy}",
        )


def question_efforts(sheet: Sheet, owner: Ints, sightings: Floats, drawn: Floats | None, *, of_lines: bool) -> None:
    """`sightings` is the number on each transect, and `drawn` its length on the map."""
    values, rows = _by_group(sheet, "effort", owner, len(sightings))
    limits = _LINES if of_lines else _POINTS
    if (found := _beyond_jump(values, limits)) is None:
        return
    odd, jump = found
    if drawn is not None and _unexplained(values, odd, drawn) < limits.up:
        return
    excess = min(jump, _unexplained(values, odd, sightings if drawn is None else drawn))
    is_long = values[odd].max() == np.nanmax(values)
    # One short line takes little from the total effort, unless it brings several sightings with it.
    is_gross = excess >= limits.refused and (is_long or sightings[odd].sum() >= max(3, 0.1 * sightings.sum()))
    if excess >= limits.up:
        _report(sheet, sheet.roles["effort"], values, rows, odd, "effort" if is_gross else None)


def question_areas(sheet: Sheet, stratum: Ints, units: GivenUnits, transects: Floats | None = None) -> None:
    """`stratum` is that of each row, and `transects` the number in each stratum, where that is known."""
    count = int(stratum.max(initial=-1)) + 1 if transects is None else len(transects)
    values, rows = _by_group(sheet, "area", stratum, count)
    name = sheet.roles["area"]
    past = np.flatnonzero(values * units.area_square_metres > _EARTH)
    huge = [rows[index] for index in past if not sheet.is_confirmed(name, float(values[index]))]
    remedy = f"Check `units.area`, which is {units.area}. If the value is meant, add it to `confirmed_values`."
    message = "An area of {} is larger than the Earth."
    sheet.refuse(np.array(huge, dtype=int), "area", message, remedy, code="value-impossible")
    if not huge and (found := _beyond_jump(values, _AREAS)) is not None:
        odd, jump = found
        excess = jump if transects is None else min(jump, _unexplained(values, odd, transects))
        if excess >= _AREAS.up:
            _report(sheet, name, values, rows, odd, "area" if excess >= _AREAS.refused else None)


def question_distances(sheet: Sheet) -> None:
    """A truncation may leave out a stray distance, so it is only warned of."""
    for role in ("distance", "radial_distance", "slant_distance"):
        if role in sheet:
            _question_column(sheet, sheet.roles[role], _DISTANCES)


def question_numbered_bands(sheet: Sheet, units: GivenUnits) -> None:
    """Many distances that are all 1, 2, 3 and so on, and never 0, are more likely the numbers of bands."""
    if "distance" not in sheet or sheet.is_confirmed(name := sheet.roles["distance"]):
        return
    values = sheet.column("distance").numbers()
    distinct = np.unique(values[~np.isnan(values)])
    is_count = 2 <= len(distinct) <= _MOST_NUMBERED_BANDS and (distinct == np.arange(1, len(distinct) + 1)).all()
    if is_count and (values > 0).sum() >= 10 * len(distinct):
        sheet.warn(
            "distances-may-be-bands",
            f"All the distances under {quoted(name)} in {sheet.file} are whole numbers from 1 to {len(distinct)}, as "
            f"the numbers of bands would be. They were read as {units.distance}. If they are bands, give the limits of "
            f'each in `bands`, as in {{"1": [0, 25]}}; if not, add {quoted(name)} to `confirmed_values`.',
        )


def question_measurements(sheet: Sheet) -> None:
    """The columns of a layer of points whose headers say that they are lengths or areas."""
    for name, column in sheet.columns.items():
        is_measurement = _MEASUREMENT.search(name) or column.unit in METRES or column.unit in SQUARE_METRES
        if is_measurement and name not in sheet.roles.values() and column.holds_numbers:
            _question_column(sheet, name, _OF_LAYERS)


def _question_column(sheet: Sheet, name: str, limits: _Limits) -> None:
    values = sheet.columns[name].numbers()
    values = np.where(np.isin(values, list(suspected_codes(values))), np.nan, np.abs(values))
    found = _beyond_jump(values, limits) if (values > 0).sum() >= 10 else None
    if found is not None and found[0].sum() <= 0.25 * (values > 0).sum():
        _report(sheet, name, values, np.arange(len(values)), found[0])


def question_unit_of_effort(sheet: Sheet, distances: Floats, units: GivenUnits) -> None:
    """Lines that are all a thousand times too long or too short show it beside the `distances`, which are in metres."""
    name, lengths = sheet.roles["effort"], sheet.column("effort").numbers()
    lengths, distances = lengths[lengths > 0], distances[distances > 0]
    if len(distances) < 10 or not len(lengths) or sheet.is_confirmed(name):
        return
    usual, seen = np.median(lengths) * units.effort_metres, np.median(distances)
    if usual < seen / 3 or (usual >= 400_000 and seen < 200):
        sheet.warn(
            "units-doubtful",
            f"A usual line is {np.median(lengths):g} {units.effort} long, by {quoted(name)} in {sheet.file}, and a "
            f"usual sighting is {seen / units.distance_metres:g} {units.distance} away. Check `units.effort` and "
            f"`units.distance`. If they are right, add {quoted(name)} to `confirmed_values`.",
        )
