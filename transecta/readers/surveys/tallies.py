"""Numbers of animals for each distance band, and the periods of a count in which they were first detected."""

import numpy as np

from transecta import limits
from transecta.arrays import Bools, Floats
from transecta.counts import MINUTE_FROM, MINUTE_TO
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import with_cells
from transecta.readers.surveys.distances import RECORDED
from transecta.readers.surveys.groups import group
from transecta.wording import quoted


def spread_tallies(sheet: Sheet) -> None:
    """Where each row counts the animals of one band, make a row of each animal. A row of 0 stands for its visit."""
    if "count" not in sheet and not take_count(sheet):
        return
    counts = sheet.numbers("count")
    wrong = (counts < 0) | (counts % 1 > 0)
    sheet.refuse(wrong, "count", "{} is not a count.", "Write a whole number, 0 or more.", code="value-impossible")
    if "visit" not in sheet.stated and (name := sheet.named("visit")):
        sheet.roles["visit"] = name
    visit = group(*map(sheet.labels, ("stratum", "transect", "visit")))[0]
    made = (np.bincount(visit, ~np.isnan(counts)) > 0)[visit]
    message, remedy = "The count is empty, but others of its visit are not.", "Write 0 where nothing was detected."
    sheet.refuse(made & ~sheet.filled("count"), "count", message, remedy, code="value-missing")
    counts = np.where(wrong, 0, np.nan_to_num(counts))
    limits.require("rows", counts.sum(), "Sightings", "Check the counts.", file=sheet.file)
    for role in {*RECORDED} & {*sheet.roles}:
        column = sheet.column(role)
        sheet.columns[sheet.roles[role]] = with_cells(column, np.where(counts > 0, column.distinct[column.codes], ""))
    # A zero is needed only for a visit without animals, or for a period of the count in which none was detected.
    is_needed = np.zeros(len(sheet), dtype=bool)
    for key in (visit, group(sheet.labels(MINUTE_TO), made.astype(int))[0]):
        is_needed[np.unique(key, return_index=True)[1][np.bincount(key, counts) == 0]] = True
    sheet.take(np.repeat(np.arange(len(sheet)), np.where(made & is_needed, 1, counts).astype(int)))
    name = sheet.roles.pop("count")
    del sheet.columns[name]
    sheet.roles.pop("object", None)
    sheet.stated = {"size": None, **sheet.stated}
    sheet.warn(
        "band-counts-read",
        f"{quoted(name)} was read as the number of animals in each row's band, and each animal as a sighting of its "
        "own. If it is the size of one group, name it in `columns.size`.",
    )


def take_count(sheet: Sheet) -> bool:
    """A `count` with zeros in rows of different bands is no group size."""
    name = sheet.named("count")
    if name is None or name in sheet.roles.values() or {"size", "count"} & {*sheet.roles, *sheet.stated}:
        return False
    role = "band" if "band" in sheet else "band_lower"
    bands = set(sheet.labels(role)[sheet.columns[name].numbers() == 0]) - {""}
    if len(bands) > 1:
        sheet.roles["count"] = name
    return len(bands) > 1


def read_periods(sheet: Sheet, is_seen: Bools) -> tuple[dict[str, Floats], Floats | None]:
    """Each row's period of first detection, and the minutes at which the periods begin and end."""
    roles = (MINUTE_FROM, MINUTE_TO)
    if not sheet.filled(*roles).any():
        return {}, None
    for role in roles:
        if role not in sheet:
            sheet.lacks(role, "Only one end of the periods has a column.")
            return {}, None
        message, remedy = "The animal has no period of first detection.", "Give the minutes at both ends."
        sheet.refuse(is_seen & ~sheet.filled(role), role, message, remedy, code="value-missing")
    start, end = map(sheet.numbers, roles)
    sheet.refuse(
        (start < 0) | (end <= start),
        MINUTE_TO,
        lambda row: f"A period cannot run from minute {start[row]:g} to {end[row]:g}.",
        "Count the minutes from the start of the count, and end each period after it begins.",
        code="value-impossible",
    )
    edges = np.unique([0.0, *np.unique(start), *np.unique(end)])
    return {MINUTE_FROM: start, MINUTE_TO: end}, edges[np.isfinite(edges)]
