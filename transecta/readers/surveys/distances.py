"""What was recorded of each sighting's place, and the distance on the map that follows from it.

In order of preference: the distance itself; r·|sin θ| from a radial distance r and an angle θ to the line, where
r = s·cos(inclination) for a slant distance s and θ = bearing − heading; the middle of a band; and, where the file has
none of these, the shortest distance from the sighting's position to its transect.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from transecta.arrays import Bools, Floats, Geometries, Ints
from transecta.geometry.frames import Frame, true_north
from transecta.notices import Fix
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.bands import read_bands
from transecta.readers.surveys.effort import Effort
from transecta.readers.surveys.lines import course
from transecta.wording import quoted

RECORDED = ("distance", "radial_distance", "slant_distance", "band", "band_lower", "band_upper")
_LENGTHS = ("distance", "radial_distance", "slant_distance")
_ANGLES = {"angle": (-360, 360), "bearing": (-180, 360), "heading": (-180, 360), "inclination": (-90, 90)}
_SIDES = dict.fromkeys(("l", "left", "p", "port", "-1"), -1.0) | dict.fromkeys(
    ("r", "right", "s", "starboard", "stbd", "1", "+1"), 1.0
)
_EXTRAS = (*_ANGLES, "side", "along", "left_width", "right_width")


@dataclass(eq=False, kw_only=True)
class RecordedDistances:
    """For each row of the file, in metres and degrees."""

    values: dict[str, Floats]
    """By role, for the roles that have a column."""
    bands: Floats | None
    filled: Bools
    """Whether the row says how far away something was."""
    left_out: Bools
    """Whether `bands` leaves the row out."""

    def get(self, role: str) -> Floats:
        """A role's values; NaN if it has no column."""
        return self.values.get(role, np.full(len(self.filled), np.nan))


def has_distances(sheet: Sheet) -> bool:
    """Whether any column records how far away the sightings were."""
    return any(role in sheet for role in RECORDED)


def withdraw_doubtful_roles(sheet: Sheet, options: SurveyOptions) -> None:
    """Leave as plain columns those whose usual header is all that speaks for a role which the survey does not need."""
    if "band" not in sheet.stated and not options.bands and any(role in sheet for role in set(RECORDED) - {"band"}):
        sheet.roles.pop("band", None)
    for role in RECORDED:
        if (
            role in sheet
            and role not in sheet.stated
            and not sheet.filled(role).any()
            and sheet.filled(*RECORDED).any()
        ):
            del sheet.roles[role]
    if "radial_distance" in sheet or "slant_distance" in sheet:
        return
    for role in _EXTRAS:
        if role in sheet and role not in sheet.stated and not _fits(sheet, role):
            del sheet.roles[role]


def _fits(sheet: Sheet, role: str) -> bool:
    if role == "side":
        return not (np.isnan(_sides(sheet)) & sheet.filled(role)).any()
    lowest, highest = _ANGLES.get(role, (0, np.inf))
    values = sheet.column(role).numbers()[sheet.filled(role)]
    return bool(len(values) and ((values >= lowest) & (values <= highest)).all())


def _sides(sheet: Sheet) -> Floats:
    return np.array([_SIDES.get(label.casefold(), np.nan) for label in sheet.labels("side")], dtype=float)


def read_records(sheet: Sheet, options: SurveyOptions) -> RecordedDistances:
    """The recorded distances and directions, checked cell by cell."""
    units = options.units
    values = {role: sheet.numbers(role) * units.distance_metres for role in _LENGTHS if role in sheet}
    for role, (lowest, highest) in _ANGLES.items():
        if role in sheet:
            values[role] = angles = sheet.numbers(role)
            remedy = f"Give degrees from {lowest} to {highest}; or, if it means missing, add it to `missing_values`."
            message = f"The {role} cannot be {{}}."
            sheet.refuse((angles < lowest) | (angles > highest), role, message, remedy, code="value-impossible")
    if "along" in sheet:
        values["along"] = sheet.numbers("along") * units.effort_metres
    if "side" in sheet:
        values["side"] = _sides(sheet)
        unknown = np.isnan(values["side"]) & sheet.filled("side")
        remedy = "Write L or R, or set `columns.side` to null."
        sheet.refuse(unknown, "side", "{} is not a side.", remedy, code="value-unreadable")
    if options.signed_distances and "distance" in values:
        sign = np.where(values["distance"] == 0, np.nan, np.sign(values["distance"]))
        side = values.get("side", sign)
        values["side"] = np.where(np.isnan(side), sign, side)
        values["distance"] = np.abs(values["distance"])
    for role in values.keys() & set(_LENGTHS):
        signed = " If the sign is the side of the line, set `signed_distances`." if role == "distance" else ""
        remedy = f"Correct it; or, if it is a code for a missing value, add it to `missing_values`.{signed}"
        negative = values[role] < 0
        are_signed = role == "distance" and len(np.unique(values[role][negative])) > 2  # A code would be one number.
        fix = Fix("Read the sign as the side of the line", {"signed_distances": True}) if are_signed else None
        sheet.refuse(negative, role, "A distance cannot be {}.", remedy, code="distance-negative", fix=fix)
    bands, left_out = read_bands(sheet, options)
    if bands is not None:
        bands = bands * units.distance_metres
    _question_meanings(sheet, values, options)
    return RecordedDistances(values=values, bands=bands, filled=sheet.filled(*RECORDED), left_out=left_out)


def _question_meanings(sheet: Sheet, values: dict[str, Floats], options: SurveyOptions) -> None:
    """Columns whose neighbours suggest that they do not mean what their header is taken for."""
    header = sheet.roles.get("distance", "")
    bare = "distance" not in sheet.stated and plain(header) in ("distance", "dist")
    if (
        bare
        and options.transect_type == "line"
        and not {"radial_distance", "slant_distance", "point_count"} & {*sheet.roles}
    ):
        remedy = "Name it in `columns.distance` if it is perpendicular, or in `columns.radial_distance` if it is not."
        if "angle" in sheet and "angle" not in sheet.stated:
            message = "Beside a column of angles, this could be the distance from the line or from the observer."
            sheet.refuse_whole("distance", message, remedy, field="columns.distance", code="column-unclear")
        elif "angle" in sheet or "bearing" in sheet:
            sheet.warn(
                "distance-meaning-assumed",
                f"{quoted(header)} was read as the distance at right angles to the line. {remedy}",
            )
    level = [role for role in ("distance", "radial_distance") if role in sheet and role not in sheet.stated]
    if level and "inclination" in sheet and "slant_distance" not in sheet:
        sheet.warn(
            "distance-meaning-assumed",
            f"{quoted(sheet.roles[level[0]])} was read as a distance on the map, and the inclination was not applied "
            "to it. If it was measured along the line of sight, name it in `columns.slant_distance`.",
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Surroundings:
    """Where each row was recorded; geometries are None where unknown."""

    effort: Effort
    owner: Ints
    animal: Geometries
    observer: Geometries
    frame: Frame | None
    is_radial: Bools
    """Whether the row's distance is from a point rather than from a line."""

    @property
    def transect(self) -> Geometries:
        """The shape of each row's transect."""
        shapes = self.effort.geometry
        return np.full(len(self.owner), None) if shapes is None else np.append(shapes, np.full(1, None))[self.owner]


def derive_distances(sheet: Sheet, records: RecordedDistances, around: Surroundings) -> tuple[Floats, Geometries]:
    """Each row's distance in metres, and the animal's position where it is given or follows from the observer's."""
    if not has_distances(sheet):
        return _measured(sheet, around), around.animal
    slant, angle = records.get("slant_distance"), records.get("angle")
    radial = records.get("radial_distance")
    radial = np.where(np.isnan(radial), slant * np.cos(np.radians(records.get("inclination"))), radial)
    by_bearing, seen_at = _from_bearing(records, radial, around)
    across = np.where(np.isnan(angle), by_bearing, radial * np.abs(np.sin(np.radians(angle))))
    abeam = ~np.isnan(slant) & ~sheet.filled("angle", "bearing")
    distance = records.get("distance")
    distance = np.where(np.isnan(distance), np.where(around.is_radial | abeam, radial, across), distance)
    if records.bands is not None:
        distance = _with_bands(sheet, distance, records.bands, records.left_out)
    stuck = np.isnan(distance) & ~np.isnan(radial) & np.isnan(slant) & (around.owner >= 0)
    _refuse_without_direction(sheet, stuck)
    return distance, np.where(shapely.is_missing(around.animal), seen_at, around.animal)


def _from_bearing(records: RecordedDistances, radial: Floats, around: Surroundings) -> tuple[Floats, Geometries]:
    """The distance from the line, and the position, of animals recorded by compass."""
    bearing, heading, lines = records.get("bearing"), records.get("heading"), around.transect
    seen_at = np.full(len(radial), None)
    if "heading" in around.effort.values:
        own = np.append(around.effort.values["heading"], np.nan)[around.owner]
        heading = np.where(np.isnan(heading), own, heading)
    across = radial * np.abs(np.sin(np.radians(bearing - heading)))
    if around.frame is None or np.isnan(bearing + radial).all():
        return across, seen_at
    is_line = shapely.get_dimensions(lines) == 1
    start, along = np.where(is_line, around.observer, lines), np.full(len(radial), np.nan)
    start = np.where(shapely.is_missing(start), around.observer, start)
    along[is_line] = shapely.line_locate_point(lines[is_line], around.observer[is_line])
    along = np.where(np.isnan(along) & is_line, records.get("along"), along)
    # The observer is on the line: what separates the two on the map is the error of the GPS.
    on_line = ~np.isnan(along)
    start[on_line] = shapely.line_interpolate_point(lines[on_line], np.maximum(along[on_line], 0))
    if (known := ~np.isnan(bearing + radial) & ~shapely.is_missing(start)).any():
        turn = np.radians(bearing[known] + true_north(start[known], around.frame))
        step = radial[known, None] * np.column_stack([np.sin(turn), np.cos(turn)])
        seen_at[known] = shapely.points(shapely.get_coordinates(start[known]) + step)
    if (rows := np.isnan(across) & ~np.isnan(bearing + radial) & is_line).any():
        across[rows] = _from_drawn_line(
            lines[rows], along[rows], around.animal[rows], seen_at[rows], radial[rows], bearing[rows], around.frame
        )
    return across, seen_at


def _from_drawn_line(
    lines: Geometries,
    along: Floats,
    animal: Geometries,
    seen_at: Geometries,
    radial: Floats,
    bearing: Floats,
    frame: Frame,
) -> Floats:
    """To the line itself where the observer's place is known; else from the line's direction, if that can be told."""
    near = np.where(np.isnan(along), shapely.line_locate_point(lines, animal), along)
    ends = (shapely.line_interpolate_point(lines, end, normalized=True) for end in (0, 1))
    straight = shapely.length(lines) <= 1.0001 * shapely.distance(*ends)
    at = np.where(np.isnan(near), shapely.length(lines) / 2, near)
    north = true_north(shapely.line_interpolate_point(lines, np.maximum(at, 0)), frame)
    across = radial * np.abs(np.sin(np.radians(bearing + north - course(lines, at))))
    across[np.isnan(near) & ~straight] = np.nan
    beside = ~shapely.is_missing(seen_at) & ~past_the_ends(lines, seen_at)
    return np.where(beside, shapely.distance(lines, seen_at), across)


def past_the_ends(lines: Geometries, points: Geometries) -> Bools:
    """Whether the nearest place on each line is one of its ends."""
    return shapely.distance(shapely.boundary(lines), points) <= shapely.distance(lines, points) * (1 + 1e-12)


def _with_bands(sheet: Sheet, distance: Floats, bands: Floats, left_out: Bools) -> Floats:
    role = "band" if "band" in sheet else "band_lower"
    others = "`columns.band`" if role == "band" else "`columns.band_lower` and `columns.band_upper`"
    remedy = f"Correct the row; or, to analyse exact distances, set {others} to null."
    bandless = ~np.isnan(distance) & ~sheet.filled("band", "band_lower", "band_upper")
    message = "The sighting has a distance but, unlike the others, no band."
    sheet.refuse(bandless, role, message, remedy, code="value-missing")
    outside = (distance < bands[:, 0] * (1 - 1e-9)) | (distance > bands[:, 1] * (1 + 1e-9))
    message = "The sighting's distance is not in its band."
    sheet.refuse(outside & ~left_out, role, message, remedy, code="values-conflict")
    return np.where(np.isnan(distance), bands.mean(axis=1), distance)


def _refuse_without_direction(sheet: Sheet, rows: Bools) -> None:
    if rows.any() and "angle" not in sheet and "bearing" not in sheet:
        otherwise = " or `columns.bearing`; or, if the distance is perpendicular, name it in `columns.distance`"
        sheet.lacks(
            "angle", "A radial distance needs an angle or a bearing to give the distance from a line.", otherwise
        )
        return
    role = "angle" if "angle" in sheet else "bearing"
    aimless = rows & ~sheet.filled("angle", "bearing")
    message = f"The sighting has a radial distance but no {role}."
    sheet.refuse(aimless, role, message, "Give it, or clear the distance.", code="value-missing")
    if "bearing" in sheet:
        sheet.refuse(
            rows & ~np.isnan(sheet.column("bearing").numbers()),
            "bearing",
            "The direction of the line at this sighting is not known.",
            "Add a `heading` column; or send the lines as `transects`, with the observer's position if they bend.",
            code="value-missing",
        )


def _measured(sheet: Sheet, around: Surroundings) -> Floats:
    lines = around.transect
    distance = shapely.distance(lines, around.animal)
    if not np.isnan(distance).all():
        sheet.warn(
            "distance-meaning-assumed",
            "No column holds a distance, so each was measured from the sighting's position to its transect. That is "
            "right only if the positions are the animals', not the observer's.",
        )
    if (beyond := (distance > 0) & ~around.is_radial & past_the_ends(lines, around.animal)).any():
        sheet.warn(
            "positions-doubtful",
            f"{beyond.sum():,} sighting(s) lie past an end of their line ({sheet.where(beyond)}), and their distance "
            "is to that end. If they are outside the strip that was searched, remove them.",
        )
    return distance
