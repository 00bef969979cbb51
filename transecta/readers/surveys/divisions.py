"""The questions that are put where a column without a role divides the transects into visits or points."""

import numpy as np

from transecta.arrays import Bools, Floats, Ints
from transecta.notices import Fix
from transecta.readers.checks.levels import hints
from transecta.readers.checks.rounds import POINTS, Division, divisions
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.effort import Effort
from transecta.readers.surveys.visit_columns import (
    MATTERS,
    allowed_visits,
    question_visits,
    stands_for_no_effort,
    with_visit,
)
from transecta.wording import quoted


def question_divisions(
    sheet: Sheet, owner: Ints, is_blank: Bools, effort: Effort, length: Floats, visits: Floats, options: SurveyOptions
) -> None:
    """Ask first about the columns whose headers or dates suggest visits, and then about any whose values do."""
    if stands_for_no_effort(effort, sheet):
        return
    asked = question_visits(sheet, owner, effort, length, visits, options)
    is_named = any(one.code == "transect-labels-doubtful" and one.fix for one in sheet.findings.warnings)
    if sheet.findings.problems or options.cameras or is_named:
        return
    of_points, allowed = options.transect_type == "point", allowed_visits(effort, sheet, visits)
    is_settled = options.effort_per == "transect" or sheet.stated.get("visit", "") is None
    is_settled = is_settled or (options.effort_per == "visit" and "visit" in sheet)
    for found in divisions(sheet, owner, len(effort), is_blank, of_points=of_points):
        are_points = of_points and effort.sheet is sheet and (found.is_nested or hints(found.name, POINTS))
        shown = np.maximum(found.shown, allowed)
        factor = float(length @ shown / (length @ allowed))
        if factor < MATTERS * asked or (is_settled and not are_points):
            continue
        if are_points:
            _question_points(sheet, found, effort, float(np.maximum(found.shown, 1) @ allowed / allowed.sum()))
        else:
            _question_rounds(sheet, found, effort, factor)
        return


def _question_points(sheet: Sheet, found: Division, effort: Effort, factor: float) -> None:
    name, most = found.name, int(found.shown.argmax())
    label = name if found.is_nested and found.is_everywhere else f"{sheet.roles['transect']} + {name}"
    sheet.warn(
        "points-nested",
        f"{effort.name(most)} counts as one point, but has {found.shown[most]} different values of {quoted(name)}, as "
        f"a route of several points would. If each is a point or a visit, the whole effort is at least {factor:.3g} "
        f"times what was read, and the density that many times too high. For points, set `columns.transect` to "
        f"{quoted(label)}; for visits, set `columns.visit` to {quoted(with_visit(sheet, name))}. If it is neither, add "
        f"{quoted(name)} to `confirmed_values`.",
        subject=name,
        fix=Fix(f"Count each {quoted(name)} as a point", {"columns": {"transect": label}}),
    )


def _question_rounds(sheet: Sheet, found: Division, effort: Effort, factor: float) -> None:
    name, most = found.name, int(found.shown.argmax())
    patch: dict[str, object] = {"columns": {"visit": with_visit(sheet, name)}}
    if found.is_nested != (not found.is_everywhere):
        patch["visit_coverage"] = "listed" if found.is_nested else "complete"
    sheet.warn(
        "visits-uncounted",
        f"{effort.name(most)} has {found.shown[most]} different values of {quoted(name)}, and they lie in the file as "
        f"visits would. If they are separate visits, the whole effort is at least {factor:.3g} times what was read, "
        f"and the density that many times too high: set `columns.visit` to {quoted(with_visit(sheet, name))}. If they "
        f"are not, or the effort covers them all, add {quoted(name)} to `confirmed_values`.",
        subject=name,
        fix=Fix(f"Count each {quoted(name)} as a visit", patch),
    )
