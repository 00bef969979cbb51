"""Directions in clock hours or radians: converting those that are declared, and noticing those that are not."""

import re
from dataclasses import replace

import numpy as np

from transecta.arrays import Bools
from transecta.notices import Fix
from transecta.readers.cells import Column
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.wording import quoted

_TURN = 2 * np.pi + 0.02
"""A full turn in radians, rounded up to one decimal."""
_CLOCK = re.compile(r"(\d\d?)(?:[:h]([0-5]\d)(?::00)?)? ?(?:h|hrs?|o['’ ]?clock|uhr)?", re.IGNORECASE)
_DEGREE_SIGN = re.compile(r"\s*(?:[°º]|deg(?:rees)?)$", re.IGNORECASE)
_ENOUGH_TO_WARN, _ENOUGH_TO_REFUSE = 4, 8


def _hours(cell: object) -> object:
    found = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    return int(found[1]) + int(found[2] or 0) / 60 if found else cell


def _as_hours(column: Column) -> Column:
    return replace(column, distinct=np.array([*map(_hours, column.distinct)], dtype=object))


def convert_angles(sheet: Sheet, options: SurveyOptions, *, has_angle: bool) -> None:
    """Put directions into degrees. `angle_unit` is that of the angle, or else of the bearing and the heading."""
    unit = options.angle_unit
    for role in ("angle", "bearing", "heading", "inclination"):
        if role not in sheet:
            continue
        name, column = sheet.roles[role], sheet.column(role)
        if unit in (None, "degrees") or role not in (("angle",) if has_angle else ("bearing", "heading")):
            cells = [_DEGREE_SIGN.sub("", cell) if isinstance(cell, str) else cell for cell in column.distinct]
            sheet.columns[name] = replace(column, distinct=np.array(cells, dtype=object))
            continue
        if unit == "clock" and role != "angle":
            remedy = "Clock hours count from the direction of travel: name their column in `columns.angle`."
            message = f"A {role} cannot be in clock hours."
            sheet.refuse_whole(None, message, remedy, field="angle_unit", code="setting-unsuited")
            continue
        sheet.columns[name] = _as_hours(column) if unit == "clock" else column
        values = sheet.numbers(role)
        wrong = (values < 0) | (values > 13 - 1e-9) if unit == "clock" else np.abs(values) > _TURN
        words = "clock hours" if unit == "clock" else unit
        message = f"{{}} is not a direction in {words}."
        sheet.refuse(wrong, role, message, "Correct it, or `angle_unit`.", code="value-impossible")
        degrees = values % 12 * 30 if unit == "clock" else np.degrees(values) % 360
        sheet.columns[name] = Column.of(
            column.header, np.where(wrong | (np.isnan(values) & sheet.filled(role)), 0, degrees)
        )


def question_angles(sheet: Sheet, options: SurveyOptions) -> None:
    """Directions that never pass 12 would put every animal close to the line."""
    role = "angle" if "angle" in sheet else "bearing"
    if options.angle_unit is not None or role not in sheet or sheet.is_confirmed(name := sheet.roles[role]):
        return
    used: Bools = sheet.filled("radial_distance", "slant_distance") & ~sheet.filled("distance")
    values = _as_hours(sheet.column(role)).numbers()
    rows = np.flatnonzero(~np.isnan(values))
    values = values[rows]
    if len(rows) < _ENOUGH_TO_WARN or not values.any() or not used.any():
        return
    if values.min() >= 0 and values.max() < 13 and not (values % 0.25).any():
        unit, words = "clock", "clock hours"
    elif np.abs(values).max() <= _TURN:
        unit, words = "radians", "radians"
    else:
        return
    row = rows[np.abs(values).argmax()]
    message = (
        f"The {len(rows):,} directions under {quoted(name)} look like {words}, not degrees: the largest is "
        f"{quoted(sheet.column(role).cell(row))}"
    )
    remedy = f"Set `angle_unit` to '{unit}'; or to 'degrees' if they are degrees."
    fix = Fix(f"Read them as {words}", {"angle_unit": unit})
    if options.transect_type == "line" and len(rows) >= _ENOUGH_TO_REFUSE:
        message += ". As degrees they would put the animals at the wrong distance from the line."
        sheet.refuse(np.array([row]), role, message, remedy, code="angle-unit-doubtful", field="angle_unit", fix=fix)
    elif options.transect_type == "line" or role == "bearing":
        message += f" ({sheet.where(np.array([row]))}). They were read as degrees. {remedy}"
        sheet.warn("angle-unit-doubtful", message, fix=fix)
