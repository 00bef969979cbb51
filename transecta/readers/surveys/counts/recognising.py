"""What a file's headers show of counts, before its uploader has said anything about it."""

from typing import Literal

from transecta.readers.options import SurveyOptions
from transecta.readers.roles import COUNT_ROLES, SIGHTING_ROLES, TRIAL_ROLES, plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.counts.files import found_roles, give_roles, holds_counts, lacks_distances
from transecta.readers.surveys.counts.layouts import find_visits, numbered_counts
from transecta.survey import SurveyType

_PLOTS = SurveyOptions(transect_type="plot")
_POINTS = SurveyOptions(transect_type="point")


def part_of_counts(sheet: Sheet) -> Literal["counts", "plots", "trials"] | None:
    """Which file of a survey of counts this would be.

    Sightings whose distances have an unusual header must not pass for counts. So a file whose rows are on transects,
    lines or points needs zeros, periods of detection, or counts side by side.
    """
    if not lacks_distances(sheet, _PLOTS):
        return None
    found = found_roles(sheet, (*COUNT_ROLES, *TRIAL_ROLES), {})
    if "seen" in found and "count" not in found and len(set(sheet.columns[found["seen"]].labels()) - {""}) == 2:
        return "trials"
    if "plot" not in found:
        return None
    header = found.get("count") or found.get("size")
    if "minute_from" in found or (header is None and numbered_counts(sheet)):
        return "counts"
    if header is None:
        return "plots"
    has_zeros = "count" in found and bool((sheet.columns[header].numbers() == 0).any())
    return "counts" if has_zeros or "transect" not in found_roles(sheet, SIGHTING_ROLES, {}) else None


def type_of_counts(sheet: Sheet) -> SurveyType:
    """For a file of counts: whether they were made at points, or on plots and strips."""
    label = plain(found_roles(sheet, COUNT_ROLES, {})["plot"])
    return "point" if label.startswith("point") and holds_counts(sheet, _POINTS, has_transects=False) else "plot"


def give_usual_roles(sheet: Sheet, *, of_counts: bool) -> None:
    """Give a file of counts, or of plots, the roles that an upload with no `columns` would."""
    give_roles(sheet, _PLOTS, "columns" if of_counts else "transect_columns")
    if of_counts:
        find_visits(sheet, None)
    if "transect" in sheet:
        sheet.roles["plot"] = sheet.roles.pop("transect")
