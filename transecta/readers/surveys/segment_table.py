"""One table of line segments with their sightings, as the R package MRSea keeps it.

Each segment has a row for each visit, or one for each sighting then. Its coordinates are those of the segment's centre.
"""

import numpy as np
import shapely

from transecta.arrays import Geometries
from transecta.dates import names_a_visit
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.distances import RECORDED
from transecta.readers.surveys.groups import group
from transecta.wording import quoted

_HEADERS = {"transect": ("segmentlabel", "segmentid"), "effort": ("length",), "x": ("xpos",), "y": ("ypos",)}
_MANY_LINES = 20
_PHASES = ("impact", "phase")


def roles_of_segments(sheet: Sheet, options: SurveyOptions) -> dict[str, str]:
    """The roles in a flat file that has MRSea's headers, unless the uploader chose other transects."""
    headers = {plain(name): name for name in sheet.columns}
    found = {role: next(filter(None, map(headers.get, usual)), "") for role, usual in _HEADERS.items()}
    named = options.columns.get("transect", found["transect"])
    if options.transect_type != "line" or not all(found.values()) or plain(named or "") not in _HEADERS["transect"]:
        return {}
    segment = sheet.columns[found["transect"]].labels()
    times = [name for key, name in headers.items() if key in _PHASES] + list(filter(names_a_visit, sheet.columns))
    if times := [name for name in times if len(group(segment, sheet.columns[name].labels())[1]) > len(set(segment))]:
        found["visit"] = " + ".join(times)
    if found := {role: name for role, name in found.items() if role not in options.columns}:
        taken = ", ".join(f"the {role} from {quoted(name)}" for role, name in found.items())
        sheet.warn(
            "columns-guessed",
            f"{sheet.file} was read as a table of segments, with {taken}. If that is wrong, name the right columns in "
            "`columns`.",
        )
    return found


def take_centres(sheet: Sheet, places: Geometries | None, options: SurveyOptions) -> Geometries | None:
    """Each row's place, if these are the centres of its lines. The file then has no positions of animals.

    They are centres if all the rows of a line have one place, some rows repeat it, and rows without a sighting have it.
    """
    if options.transect_type != "line" or places is None or "transect" not in sheet or shapely.is_missing(places).any():
        return None
    line, first = group(sheet.labels("stratum"), sheet.labels("transect"))
    if len(first) == len(sheet) or sheet.filled(*RECORDED).all() or shapely.distance(places, places[first][line]).any():
        return None
    if not (span := np.hypot(*np.ptp(shapely.get_coordinates(places), axis=0))):
        return None  # One place for the whole file is that of the site.
    for role in ("x", "y", "longitude", "latitude"):
        sheet.roles.pop(role, None)
    sheet.warn(
        "positions-read",
        f"The coordinates in {sheet.file} are the same in all the rows of a line, so they were taken as its centre, "
        "not as the animals' positions.",
    )
    lengths = sheet.numbers("effort")[first] * options.units.effort_metres
    if len(first) >= _MANY_LINES and np.median(lengths) > span / 2:
        sheet.warn(
            "positions-doubtful",
            f"The centres of all {len(first):,} lines lie within {span:,.0f} m, although a typical line is "
            f"{np.median(lengths):,.0f} m long. If the coordinates are kilometres, give a `crs` in that unit, such as "
            "'+proj=utm +zone=32 +datum=WGS84 +units=km'.",
        )
    return places
