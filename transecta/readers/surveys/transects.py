"""The file of transects: its features or rows become transects, each a stratum and a label."""

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats, Geometries, Ints
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import visit_labels
from transecta.readers.surveys.effort import Effort, are_centres, metres_in, transect_numbers
from transecta.readers.surveys.groups import group, required_labels, shared_values, summed_or_repeated
from transecta.readers.surveys.lines import joined
from transecta.readers.surveys.pieces import Pieces, checked_shapes
from transecta.readers.surveys.region import RegionFile
from transecta.readers.surveys.repeats import fix_for_repeats
from transecta.readers.surveys.stratifying import stratified
from transecta.wording import listed, quoted


def read_transects(
    sheet: Sheet,
    geometry: Geometries | None,
    sightings: Sheet | None,
    region: RegionFile | None,
    options: SurveyOptions,
) -> tuple[Effort, Ints] | None:
    """The transects, and one that each row went into (-1 for none). None if they cannot be told apart."""
    problems = len(sheet.findings.problems)
    label, stratum = required_labels(sheet, "transect"), required_labels(sheet, "stratum")
    if "transect" not in sheet:
        label = np.arange(1, len(sheet) + 1).astype(str).astype(object)
    required_labels(sheet, "visit")
    pieces = checked_shapes(
        sheet,
        Pieces(np.arange(len(sheet)), label, stratum, visit_labels(sheet), geometry, np.ones(len(sheet))),
        options,
    )
    usable = len(sheet.findings.problems) == problems
    if "effort" not in sheet.stated and pieces.geometry is not None and not are_centres(pieces.geometry, options):
        _doubt_length_column(sheet, pieces, options)
    numbers = transect_numbers(sheet, options)
    if not usable:
        return None
    if "stratum" not in sheet:
        if (placed := stratified(pieces, sheet, sightings, region, options)) is None:
            return None
        pieces = placed
    owner, first = pieces.entries()
    effort = Effort(sheet=sheet, row=pieces.row[first], label=pieces.label[first], stratum=pieces.stratum[first])
    effort.visit = pieces.visit[first] if "visit" in sheet else None
    effort.rows_given = np.bincount(owner).astype(float)
    _combine(effort, pieces, owner, numbers, sightings, options)
    effort.attributes = shared_values(sheet.attributes().iloc[pieces.row], owner, len(first), keep_all=True)
    of_row = np.full(len(sheet), -1)
    of_row[pieces.row] = owner
    return effort, of_row


def _doubt_length_column(sheet: Sheet, pieces: Pieces, options: SurveyOptions) -> None:
    """A GIS writes a `length` column in a unit of its own, so one that was not asked for is used only if it is near."""
    if "effort" not in sheet or plain(header := sheet.roles["effort"]) != "length":
        return
    if options.transect_type == "line" and options.units.effort is not None:
        stated = np.nansum(sheet.column("effort").numbers()[pieces.row]) * options.units.effort_metres
        drawn = np.nansum(shapely.length(pieces.geometry))
        if drawn / 1.5 < stated < drawn * 1.5:
            return
        sheet.warn(
            "effort-differs-from-map",
            f"The column {quoted(header)} of {sheet.file} is far from the lines' length in {options.units.effort}, so "
            "their length on the map was used. To use the column, name it in `transect_columns.effort`.",
        )
    del sheet.roles["effort"]


def _combine(
    effort: Effort,
    pieces: Pieces,
    owner: Ints,
    numbers: dict[str, Floats],
    sightings: Sheet | None,
    options: SurveyOptions,
) -> None:
    """Make one transect of the pieces under a label: those with a shape of their own add length, and repeats visits."""
    count = len(effort)
    is_drawn = options.transect_type == "line" and pieces.geometry is not None
    is_drawn = is_drawn and not are_centres(pieces.geometry, options)
    places = owner if pieces.geometry is None else shapely.to_wkb(shapely.normalize(pieces.geometry))
    place, distinct = group(owner, places)
    _check_repeats(effort, pieces, owner, place, distinct, sightings, options)
    size = shapely.length(pieces.geometry) if is_drawn else np.ones(len(owner))
    if pieces.geometry is not None:
        effort.geometry = pieces.geometry[group(owner)[1]]
        for index, members in pd.Series(owner[distinct]).groupby(owner[distinct]).indices.items():
            if is_drawn and len(members) > 1:
                effort.geometry[index] = joined(pieces.geometry[distinct[members]])
    travelled = np.bincount(owner, size, count).astype(float)
    effort.passes = travelled / np.bincount(owner[distinct], size[distinct], count)
    effort.share = travelled / np.bincount(owner, size / pieces.share, count)
    values = {role: column[pieces.row] * metres_in(role, options) for role, column in numbers.items()}
    weight = size
    if "effort" in values:
        stated = values.pop("effort") * pieces.share
        total = np.bincount(owner, stated, count)
        if is_drawn:
            total = np.where(effort.passes > 1, total, summed_or_repeated(stated, owner, travelled))
            total[np.bincount(owner, np.isnan(stated), count) > 0] = np.nan
        effort.values["effort"] = total / effort.passes
        weight = np.where(stated > 0, stated, size)
    for role, column in values.items():  # Weighted so that effort × visits, and length × width, add up.
        effort.values[role] = np.bincount(owner, column * weight, count) / np.bincount(owner, weight, count)
        lowest, highest = (pd.Series(column).groupby(owner).agg(how).to_numpy() for how in ("min", "max"))
        mixed = np.nan if role == "heading" else effort.values[role]
        effort.values[role] = np.where(lowest == highest, lowest, mixed)


def _check_repeats(
    effort: Effort,
    pieces: Pieces,
    owner: Ints,
    place: Ints,
    distinct: Ints,
    sightings: Sheet | None,
    options: SurveyOptions,
) -> None:
    sheet = effort.sheet
    repeat = distinct[place] != np.arange(len(place))
    at = dict(zip(pieces.row.tolist(), range(len(owner)), strict=True))
    if repeat.any() and not options.repeat_visits:
        sheet.refuse(
            pieces.row[repeat],
            "transect",
            lambda row: (
                f"{effort.name(owner[at[row]])} is in {sheet.row_name(pieces.row[distinct[place[at[row]]]])} too."
            ),
            "Remove the copy; or, if each row is a visit, name their dates or rounds in `transect_columns.visit` or "
            "set `repeat_visits`; or give each its own label or stratum.",
            code="transect-repeated",
            fix=fix_for_repeats(sheet, pieces.row, place, sightings),
        )
    several = np.bincount(owner[distinct]) > 1
    if options.transect_type == "point":
        remedy = "Give each point its own label or stratum."
        effort.refuse(several, "transect", "is at more than one place.", remedy, code="label-repeated")
    elif are_centres(pieces.geometry, options):
        sheet.refuse(
            pieces.row[np.setdiff1d(distinct, group(owner)[1])],
            "transect",
            lambda row: (
                f"{effort.name(owner[at[row]])} is in {sheet.row_name(effort.row[owner[at[row]]])} too, with another "
                "centre."
            ),
            "Give each segment its own label.",
            code="label-repeated",
        )
    elif several.any():
        sheet.warn(
            "transects-from-pieces",
            f"Several lines of {sheet.file} share the label {listed(pd.unique(effort.label[several]))}. Each label is "
            "one transect, with the lengths added, whether they are pieces of a line or passes along it; columns on "
            "which they differ are left empty. If they are separate transects, give them their own labels.",
        )
