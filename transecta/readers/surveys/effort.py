"""The effort while it is being put together: from a flat file, or from a file of transects and the sightings' rows."""

from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Bools, Floats, Geometries, Ints, Labels
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.groups import group, one_each, required_labels
from transecta.units import METRES
from transecta.wording import listed, quoted

ONLY_STRATUM = "All"
MEASURES = ("left_width", "right_width", "heading", "field_of_view")

_CLOSE = 0.05
_ABSURD = 100
_ONCE = " if each transect was surveyed once"


@dataclass(eq=False, kw_only=True)
class Effort:
    """One entry for each transect, or for each visit to one. Numbers are in metres, and NaN until a file gives them."""

    sheet: Sheet
    """The file that lists the transects."""
    row: Ints
    """The position there of each transect's first row."""
    label: Labels
    stratum: Labels
    """Empty strings in a survey without strata."""
    visit: Labels | None = None
    values: dict[str, Floats] = field(default_factory=dict)
    """By role: `effort` (of one visit to a line; or a factor of a point's visits), `visits`, and the `MEASURES`."""
    geometry: Geometries | None = None
    attributes: pd.DataFrame | None = None
    passes: Floats | float = 1.0
    """Visits that were given as rows of their own."""
    share: Floats | float = 1.0
    """The part of the labelled line that this transect is, where a line was cut between strata."""
    rows_given: Floats | float = 1.0
    """The rows or features that it was put together from."""
    is_known: bool = True
    """False where the file has distances alone."""

    def __len__(self) -> int:
        return len(self.label)

    def name(self, index: int) -> str:
        """How a message that begins with a transect calls it."""
        within = f" of stratum {quoted(self.stratum[index])}" if self.stratum[index] else ""
        when = f" on visit {quoted(self.visit[index])}" if self.visit is not None else ""
        return f"Transect {quoted(self.label[index])}{within}{when}"

    def refuse(self, chosen: Bools, role: str | None, message: str, remedy: str, **about: Any) -> None:
        """Note a problem at the first row of each chosen transect; `message` follows its name."""
        at = dict(zip(self.row[chosen].tolist(), np.flatnonzero(chosen).tolist(), strict=True))
        rows = np.array(list(at), dtype=int)
        self.sheet.refuse(rows, role, lambda row: f"{self.name(at[row])} {message}", remedy, **about)


def are_centres(geometry: Geometries | None, options: SurveyOptions) -> bool:
    """Whether these shapes are only the centres of a survey's lines."""
    return options.transect_type == "line" and geometry is not None and not shapely.get_dimensions(geometry).any()


def transect_numbers(sheet: Sheet, options: SurveyOptions) -> dict[str, Floats]:
    """For each row, the numbers that describe its transect, by role and in the file's units."""
    found = {role: sheet.numbers(role) for role in ("effort", "visits", *MEASURES) if role in sheet}
    for role in found.keys() & {"effort", "visits"}:
        remedy = "Give a number above 0; or leave out a transect that was not surveyed, as `skip_effort` can."
        sheet.refuse(found[role] <= 0, role, f"The {role} cannot be {{}}.", remedy, code="value-impossible")
    for role in found.keys() & {"left_width", "right_width"}:
        remedy = "Give 0 or more, on either side."
        sheet.refuse(found[role] < 0, role, "A width cannot be {}.", remedy, code="value-impossible")
    if "effort" in sheet and options.transect_type == "line" and options.units.effort is None:
        message = "The lines' lengths have no unit."
        remedy = f"Set `units.effort` to one of {', '.join(METRES)}."
        sheet.refuse_whole("effort", message, remedy, field="units.effort", code="unit-missing")
    return found


def metres_in(role: str, options: SurveyOptions) -> float:
    """What turns one of `transect_numbers` into metres, where it is a length."""
    if role == "effort" and options.transect_type == "line":
        return options.units.effort_metres
    return options.units.distance_metres if role.endswith("_width") else 1.0


def flat_effort(sheet: Sheet) -> tuple[Effort, Ints]:
    """The transects that a flat file lists, and the transect of each row (-1 where it has no label)."""
    label, stratum = required_labels(sheet, "transect"), required_labels(sheet, "stratum")
    labelled = np.flatnonzero((label != "") & ((stratum != "") | ("stratum" not in sheet)))
    owner = np.full(len(sheet), -1)
    owner[labelled], first = group(*(sheet.label_numbers(role)[labelled] for role in ("stratum", "transect")))
    row = labelled[first]
    return Effort(sheet=sheet, row=row, label=label[row], stratum=stratum[row]), owner


def locate_points(effort: Effort, places: Geometries, owner: Ints) -> bool:
    """Take a flat file's coordinates as those of its points, if every row of a point has the same and some repeat."""
    if (owner < 0).any() or shapely.is_missing(places).any() or len(owner) == len(effort):
        return False
    if shapely.distance(places, places[effort.row][owner]).any():
        return False
    effort.geometry = places[effort.row]
    effort.sheet.warn(
        "positions-read",
        f"The coordinates in {effort.sheet.file} are the same in all the rows of a point, so they were taken as the "
        "point's, not the animals'.",
    )
    return True


def add_from_sightings(
    effort: Effort, sheet: Sheet, numbers: dict[str, Floats], owner: Ints, options: SurveyOptions
) -> None:
    """Take in what the sightings' rows say of their transects. It must agree with the file of transects."""
    for role, values in numbers.items():
        if role == "heading" and (role in effort.values or pd.Series(values).groupby(owner).nunique().max() > 1):
            continue  # It is the heading at each sighting.
        own = one_each(sheet, role, values, owner, len(effort), effort.name) * metres_in(role, options)
        if role == "effort" and options.transect_type == "line":
            own = own * effort.share
        known = effort.values.get(role, own)
        differing = np.flatnonzero(np.abs(own - known) > 1e-3 * np.abs(known))
        rows = np.flatnonzero(np.isin(owner, differing) & ~np.isnan(values))
        in_units = known / metres_in(role, options)
        sheet.refuse(
            rows[group(owner[rows])[1]],
            role,
            lambda row: (
                f"{effort.name(owner[row])} has {values[row]:.15g} for its {role} here, "  # noqa: B023 (called at once)
                f"but {in_units[owner[row]]:.15g} in {effort.sheet.file}."  # noqa: B023
            ),
            f"Make them agree, or set `columns.{role}` to null.",
            code="values-conflict",
        )
        effort.values[role] = np.where(np.isnan(known), own, known)


def lengths_and_visits(effort: Effort, sightings: Sheet, owner: Ints, options: SurveyOptions) -> tuple[Floats, Floats]:
    """Each transect's length in metres (1 for a point) and its visits."""
    ones = np.ones(len(effort))
    if not effort.is_known:
        return ones * np.nan, ones
    stated, visits = effort.values.get("effort"), effort.values.get("visits", ones)
    _refuse_gaps(effort, "visits", sightings, owner)
    _warn_of_visits_twice(effort, options)
    if options.transect_type == "point":
        _refuse_gaps(effort, "effort", sightings, owner)
        if stated is None and "visits" not in effort.values and effort.sheet is sightings and effort.visit is None:
            sightings.warn(
                "effort-assumed",
                "No column gives the effort, so each point counts as visited once. If that is wrong, set "
                "`columns.effort` to the column of visits (or of minutes, in a cue count).",
            )
        return ones, (ones if stated is None else stated) * visits * effort.passes
    if effort.geometry is None or are_centres(effort.geometry, options):
        _refuse_gaps(effort, "effort", sightings, owner, ", and give `line_length` if all the lines have one length")
        if stated is None:
            otherwise = ", or set `line_length` if all have one length, or send the lines as `transects`"
            effort.sheet.lacks("effort", "Nothing gives the lines' lengths.", otherwise)
        return ones if stated is None else stated, visits * effort.passes
    drawn = shapely.length(effort.geometry)
    if stated is None:
        return drawn, visits * effort.passes
    _compare_with_map(effort, stated, drawn, effort.sheet if "effort" in effort.sheet else sightings)
    return np.where(np.isnan(stated), drawn, stated), visits * effort.passes


def _warn_of_visits_twice(effort: Effort, options: SurveyOptions) -> None:
    """Two factors of the visits that agree on every transect are likely to be one number."""
    roles = ("effort", "visits") if options.transect_type == "point" else ("visits",)
    factors = {f"the column of {role}": effort.values[role] for role in roles if role in effort.values}
    factors["the repeated rows"] = np.broadcast_to(effort.passes, len(effort))
    for (name, values), (other_name, other) in combinations(factors.items(), 2):
        if (values > 1).any() and np.allclose(values, other):
            effort.sheet.warn(
                "effort-counted-twice",
                f"For every transect, {name} and {other_name} give the same number, and the two were multiplied. If "
                "both are the number of visits, set the role of one column to null.",
            )


def _refuse_gaps(effort: Effort, role: str, sightings: Sheet, owner: Ints, otherwise: str = _ONCE) -> None:
    """Refuse transects that lack a value which others have, unless their cell has been refused already."""
    if role in effort.values:
        lacking = np.isnan(effort.values[role])
        if lacking.all() and (effort.sheet if role in effort.sheet else sightings).refuse_if_blank(role, otherwise):
            return
        if sightings.findings.problems:
            lacking &= ~effort.sheet.filled(role)[effort.row]
            lacking[owner[sightings.filled(role) & (owner >= 0)]] = False
        remedy = (
            "Give it for every transect, those without sightings too; or leave such transects out by setting "
            f'`skip_effort` to {{"{role}": "NA"}}.'
        )
        effort.refuse(lacking, role, f"has no {role}.", remedy, code="value-missing")


def _compare_with_map(effort: Effort, stated: Floats, drawn: Floats, sheet: Sheet) -> None:
    known = stated > 0
    if not known.any():
        return
    ratio, header = stated[known].sum() / drawn[known].sum(), sheet.roles["effort"]
    remedy = f"Check `units.effort`; to use the lengths on the map, set `{sheet.option}.effort` to null."
    differing = np.abs(stated / drawn - 1) > _CLOSE
    if not 1 / _ABSURD < ratio < _ABSURD:
        message = f"The efforts come to {ratio:.4g} times the lines' length on the map."
        sheet.refuse_whole("effort", message, remedy, field="units.effort", code="units-doubtful")
    elif differing.any():
        sheet.warn(
            "effort-differs-from-map",
            f"The effort in {quoted(header)} was used, but differs by more than 5 % from the length on the map for "
            f"transect {listed(effort.label[differing])}; in all it is {ratio:.3g} times as much. {remedy}",
        )
    if np.isnan(stated).any():
        sheet.warn(
            "effort-assumed",
            f"Transect {listed(effort.label[np.isnan(stated)])} has no effort in {quoted(header)}, "
            "so its length on the map was used.",
        )
