"""Which rows are sightings, and what else is checked of them."""

import numpy as np
import shapely

from transecta.arrays import Bools, Floats, Geometries, Ints
from transecta.notices import Fix
from transecta.readers.cells import NOT_RECORDED
from transecta.readers.options import SurveyOptions, also_skipping
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import visit_labels
from transecta.readers.surveys.distances import RECORDED, RecordedDistances, Surroundings, has_distances
from transecta.readers.surveys.groups import group
from transecta.readers.surveys.visit_columns import REPEATS
from transecta.wording import quoted

_LOOKALIKES = {
    "visits": (REPEATS, "the effort was not multiplied by it"),
    "stratum": (
        {"stratumcode", "strat"}
        | {"regionlab", "regionlabe", "stratumla", "stratumna", "rgnlbl", "strtml", "strtmn", "strtmd"},
        "the survey has no strata",
    ),
    "effort": ({"linelengt", "transectle", "surveyeff", "surveyeffo", "lnlngt", "srvyff"}, "it was not used as effort"),
}
"""Headers that suggest a role, among them usual ones as GDAL cuts them, or R's sf shortens them, for a shapefile."""


def sighting_rows(
    sheet: Sheet, records: RecordedDistances, placed: Bools, is_flat: bool, options: SurveyOptions
) -> Bools:
    """The rows that are sightings. A row without a distance stands for an empty transect, unless it shows otherwise."""
    is_recorded = has_distances(sheet)
    found = records.filled if is_recorded else placed
    blank = ~found & ~records.left_out
    labels = sheet.labels("transect")
    transect = group(*map(sheet.label_numbers, ("stratum", "transect", "point_count")), visit_labels(sheet))[0]
    alone = (np.bincount(transect)[transect] == 1) & (labels != "") & (is_flat or "point_count" in sheet)
    # A field computer notes its position at the start and the end of a line too, but no group size.
    has_sizes = is_recorded and found.any() and sheet.filled("size")[found].all()
    marked = (sheet.labels("object") != "") | (placed & (not has_sizes))
    role = next((role for role in (*RECORDED, "y", "latitude") if role in sheet), None)
    said_so = np.zeros(len(sheet), dtype=bool) if role is None else sheet.column(role).says(NOT_RECORDED)
    lost = blank & ((sheet.numbers("size") > 0) | said_so | (marked & ~alone))
    what = "distance" if is_recorded else "position"
    if options.missing_distances == "refuse":
        remedy = (
            f"Give the {what}; or set `missing_distances` to 'drop' to leave such sightings out; or, if the row only "
            "stands for a transect without sightings, clear its size, object and position."
        )
        message = f"The row looks like a sighting, but has no {what}."
        fix = Fix(f"Leave out sightings without a {what}", {"missing_distances": "drop"})
        sheet.refuse(lost, role, message, remedy, code="distance-missing", fix=fix)
    elif lost.any():
        sheet.warn(
            "sightings-dropped",
            f"{lost.sum():,} sighting(s) without a {what} were left out ({sheet.where(lost)}). If they were within the "
            f"truncation distance, the estimates are about {lost.sum() / (lost.sum() + found.sum()):.1%} too low.",
        )
    busy = np.bincount(transect, found)[transect] > 0
    doubtful = blank & ~lost & (busy | (placed & ~alone) | (labels == "") | (sheet.labels("object") != ""))
    if doubtful.any():
        sheet.warn(
            "rows-not-sightings",
            f"Rows without a {what} were not counted as sightings ({sheet.where(doubtful)}). If they are, give it.",
        )
    return found & ~records.left_out


def read_sizes(sheet: Sheet, rows: Bools, options: SurveyOptions) -> Floats:
    """The size of each row's group: 1 if none is recorded in the file, NaN if only this one's is not."""
    sizes = sheet.numbers("size")
    remedy = 'Give the number of animals; or leave such rows out by setting `skip_sightings` to {"size": 0}.'
    fix = Fix("Leave out the groups of size 0", {"skip_sightings": also_skipping(options.skip_sightings, "size", [0])})
    sheet.refuse(rows & (sizes == 0), "size", "A group's size cannot be {}.", remedy, code="group-size-zero", fix=fix)
    sheet.refuse(rows & (sizes < 0), "size", "A group's size cannot be {}.", remedy, code="value-impossible")
    if not (rows & sheet.filled("size")).any():
        if "size" in sheet and rows.any() and not sheet.is_confirmed(sheet.roles["size"]):
            sheet.warn(
                "group-size-unread",
                f"No sighting has a number under {quoted(sheet.roles['size'])} in {sheet.file}, so each counts as one "
                "animal. If they were groups, the estimates are of groups: fill the column in, or name another in "
                "`columns.size`. If they were single animals, set `columns.size` to null.",
            )
        return np.ones(len(sheet))
    if (missing := rows & ~sheet.filled("size")).any():
        sheet.warn("group-size-missing", f"{missing.sum():,} sighting(s) have no group size ({sheet.where(missing)}).")
    return sizes


def refuse_repeated_objects(sheet: Sheet, rows: Bools, owner: Ints) -> None:
    """Refuse an object that is listed twice on a transect, as by two observers: it would be counted twice."""
    objects = sheet.labels("object")
    chosen = np.flatnonzero(rows & (objects != "") & (owner >= 0))
    same, first = group(owner[chosen], *(sheet.label_numbers(role)[chosen] for role in ("object", "point_count")))
    earlier = np.zeros(len(sheet), dtype=np.int64)
    earlier[chosen] = chosen[first[same]]
    again = chosen != chosen[first[same]]
    remedy = (
        "Keep one row for each sighting; or, if each of two observers has a row, set `columns.observer`; or set "
        "`columns.object` to null."
    )
    if (sheet.is_appended(chosen[again]) & ~sheet.is_appended(chosen[first[same]][again])).any():
        remedy = (
            "The survey seems to have these sightings already, and they would count twice. Append only the new rows, "
            "or replace the survey's files by a whole one."
        )
    sheet.refuse(
        chosen[again],
        "object",
        lambda row: f"Object {quoted(objects[row])} of this transect is in {sheet.row_name(earlier[row])} too.",
        remedy,
        code="label-repeated",
    )


def warn_of_unused_columns(sheet: Sheet, other: Sheet, is_sighting: Bools, options: SurveyOptions) -> None:
    """Point out columns that would change the estimates if they mean what they seem to."""
    unused = {name: column for name, column in sheet.columns.items() if name not in sheet.roles.values()}
    for name, column in unused.items():
        for role, (headers, effect) in _LOOKALIKES.items():
            is_open = role not in sheet and role not in sheet.stated and role not in other
            is_open = is_open and not (role == "visits" and "visit" in sheet)
            if is_open and plain(name) in headers and (column.labels() != "1").any():
                sheet.warn(
                    "column-unused",
                    f"The column {quoted(name)} of {sheet.file} was given no role, so {effect}. "
                    f"If it is the {role}, name it in `{sheet.option}.{role}`.",
                    fix=Fix(f"Take the {role} from {quoted(name)}", {sheet.option: {role: name}}),
                )
        if plain(name) == "detected" and (missed := is_sighting & (column.numbers() == 0)).any():
            sheet.warn(
                "empty-sightings-counted",
                f"Rows with 0 under {quoted(name)} count as sightings like any other ({sheet.where(missed)}). If they "
                "are animals that an observer missed, leave them out with `skip_sightings`, or set "
                "`columns.observer` and `columns.detected`.",
                fix=Fix("Leave these rows out", {"skip_sightings": also_skipping(options.skip_sightings, name, [0])}),
            )


def check_positions(sheet: Sheet, around: Surroundings, rows: Bools, recorded: Floats | None) -> None:
    """Warn of positions that are much further from their transect than any recorded, or usual, distance."""
    places = np.where(shapely.is_missing(around.animal), around.observer, around.animal)
    gaps = np.where(rows, shapely.distance(around.transect, places), np.nan)
    if np.isnan(gaps).all():
        return
    known = recorded[rows & ~np.isnan(recorded)] if recorded is not None else np.empty(0)
    reach = 2 * known.max() if len(known) else 20 * np.nanmedian(gaps)
    if (far := gaps > reach + 50).any():
        sheet.warn(
            "positions-doubtful",
            f"{far.sum():,} sighting(s) lie far from their transect, up to {np.nanmax(gaps):,.0f} m "
            f"({sheet.where(far)}). They were kept: check their positions and labels, and `units.distance`, and remove "
            "sightings made off effort.",
        )


def check_along(sheet: Sheet, along: Floats, around: Surroundings, length: Floats) -> None:
    """Refuse places along a line that cannot be used because the line was cut, and warn of those off its ends."""
    share = np.append(np.broadcast_to(around.effort.share, len(length)), 1)[around.owner]
    remedy = "Send its parts as transects of their own, each with its stratum; or set `columns.along` to null."
    message = "The line was cut between strata."
    sheet.refuse(~np.isnan(along) & (share < 1 - 1e-9), "along", message, remedy, code="column-unsuited")
    if (off := (along < 0) | (along > 1.02 * np.append(length, np.inf)[around.owner])).any():
        sheet.warn(
            "positions-doubtful",
            f"{quoted(sheet.roles['along'])} is past the end of the line ({sheet.where(off)}). It is read in the unit "
            "of effort, not of distance.",
        )


def point_counts(sheet: Sheet, owner: Ints, transects: int) -> tuple[Floats, Floats]:
    """For an adaptive survey: the number of each row's point count (NaN on the line), and how many each line has."""
    labels = sheet.labels("point_count")
    rows = np.flatnonzero((labels != "") & (owner >= 0))
    number = np.full(len(sheet), np.nan)
    number[rows], first = group(owner[rows], labels[rows])
    return number, np.bincount(owner[rows[first]], minlength=transects).astype(float)


def coordinates(points: Geometries) -> Floats | None:
    """Rows of x and y, NaN where missing; None if all are."""
    xy = np.column_stack([shapely.get_x(points), shapely.get_y(points)])
    return None if np.isnan(xy).all() else xy
