"""The file of transects: its features or rows become transects, each a stratum and a label."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats, Geometries, Ints, Labels
from transecta.readers.findings import listed, quoted
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.effort import MEASURES, Effort, are_centres, metres_in, transect_numbers
from transecta.readers.surveys.groups import (
    group,
    one_each,
    required_labels,
    respell,
    shared_values,
    summed_or_repeated,
)
from transecta.readers.surveys.lines import joined, share_out
from transecta.readers.surveys.region import RegionFile


@dataclass(frozen=True, eq=False)
class _Pieces:
    """Features, or their parts in each stratum."""

    row: Ints
    label: Labels
    stratum: Labels
    geometry: Geometries | None
    share: Floats
    """Of the feature's length."""

    def take(self, chosen: Ints) -> "_Pieces":
        geometry = None if self.geometry is None else self.geometry[chosen]
        return _Pieces(self.row[chosen], self.label[chosen], self.stratum[chosen], geometry, self.share[chosen])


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
    pieces = _checked_shapes(
        sheet, _Pieces(np.arange(len(sheet)), label, stratum, geometry, np.ones(len(sheet))), options
    )
    usable = len(sheet.findings.problems) == problems
    if "effort" not in sheet.stated and pieces.geometry is not None and not are_centres(pieces.geometry, options):
        _doubt_length_column(sheet, pieces, options)
    numbers = transect_numbers(sheet, options)
    if not usable:
        return None
    if "stratum" not in sheet:
        if (stratified := _stratified(pieces, sheet, sightings, region, options)) is None:
            return None
        pieces = stratified
    owner, first = group(pieces.stratum, pieces.label)
    effort = Effort(sheet=sheet, row=pieces.row[first], label=pieces.label[first], stratum=pieces.stratum[first])
    _combine(effort, pieces, owner, numbers, options)
    effort.attributes = shared_values(sheet.attributes().iloc[pieces.row], owner, len(first), keep_all=True)
    of_row = np.full(len(sheet), -1)
    of_row[pieces.row] = owner
    return effort, of_row


def _checked_shapes(sheet: Sheet, pieces: _Pieces, options: SurveyOptions) -> _Pieces:
    """The pieces, once each is known to have the right kind of shape. Lines of no length are left out."""
    if pieces.geometry is None:
        return pieces
    dimensions = shapely.get_dimensions(pieces.geometry)
    if options.transect_type == "line" and dimensions.max() == 0:
        return _centres(sheet, pieces) if _holds_centres(sheet, pieces) else _lines_through_points(sheet, pieces)
    sheet.refuse(dimensions < 0, None, "The transect has no shape.", "Give it one, or remove it.")
    kind = options.transect_type
    wrong = dimensions != 1 if kind == "line" else shapely.get_type_id(pieces.geometry) != 0
    remedy = "Check `transect_type`, and remove features that are not transects."
    sheet.refuse(wrong & (dimensions >= 0), None, f"The feature is not a {kind}.", remedy)
    still = (dimensions == 1) & (shapely.length(pieces.geometry) == 0)
    if still.all():
        sheet.refuse(still, None, "The line has no length.", "Check its coordinates.")
    elif still.any():
        sheet.findings.warn(f"Lines of no length were left out ({sheet.where(still)}).")
    return pieces.take(np.flatnonzero(~still))


def _holds_centres(sheet: Sheet, pieces: _Pieces) -> bool:
    """Whether points are the centres of lines rather than their corners: most labels have one place, and an effort."""
    owner = group(pieces.stratum, pieces.label)[0]
    places = np.bincount(owner[group(owner, shapely.to_wkb(pieces.geometry))[1]])
    return "effort" in sheet and bool((places == 1).mean() > 0.5)


def _centres(sheet: Sheet, pieces: _Pieces) -> _Pieces:
    """Rows that are segments, each known by its centre and its effort."""
    if (missing := shapely.is_missing(pieces.geometry)).any():
        sheet.findings.warn(f"Some segments have no position ({sheet.where(missing)}), so the survey cannot be mapped.")
        return replace(pieces, geometry=None)
    sheet.refuse(shapely.get_type_id(pieces.geometry) != 0, None, "The centre is not a single point.", "Give it one.")
    return pieces


def _lines_through_points(sheet: Sheet, pieces: _Pieces) -> _Pieces:
    """Rows that are a line's corners, in order."""
    assert pieces.geometry is not None
    owner, first = group(pieces.stratum, pieces.label)
    sheet.refuse(shapely.is_missing(pieces.geometry), None, "The corner has no position.", "Give it one, or remove it.")
    order = np.argsort(owner, kind="stable")
    xy, corner = shapely.get_coordinates(pieces.geometry[order], return_index=True)
    runs = np.split(xy, np.searchsorted(owner[order][corner], np.arange(1, len(first))))
    lines = np.array([shapely.LineString(run) if len(run) > 1 else None for run in runs], dtype=object)
    remedy = (
        "Send lines, or two or more points in order under each label; or, if the points are the centres of segments, "
        "name their lengths in `transect_columns.effort`; or set `transect_type` to 'point'."
    )
    sheet.refuse(first[~(shapely.length(lines) > 0)], "transect", "The line has only one point.", remedy)
    sheet.findings.warn(f"The points of {sheet.file} were joined into lines, label by label in the order of the rows.")
    sheet.roles.pop("heading", None)
    for role in ("effort", "visits", *MEASURES):
        one_each(
            sheet, role, sheet.numbers(role), owner, len(first), lambda i: f"Line {quoted(pieces.label[first[i]])}"
        )
    return replace(pieces.take(first), geometry=lines)


def _doubt_length_column(sheet: Sheet, pieces: _Pieces, options: SurveyOptions) -> None:
    """A GIS writes a `length` column in a unit of its own, so one that was not asked for is used only if it is near."""
    if "effort" not in sheet or plain(header := sheet.roles["effort"]) != "length":
        return
    if options.transect_type == "line" and options.units.effort is not None:
        stated = np.nansum(sheet.column("effort").numbers()[pieces.row]) * options.units.effort_metres
        drawn = np.nansum(shapely.length(pieces.geometry))
        if drawn / 1.5 < stated < drawn * 1.5:
            return
        sheet.findings.warn(
            f"The column {quoted(header)} of {sheet.file} is far from the lines' length in {options.units.effort}, so "
            "their length on the map was used. To use the column, name it in `transect_columns.effort`."
        )
    del sheet.roles["effort"]


def _stratified(
    pieces: _Pieces, sheet: Sheet, sightings: Sheet | None, region: RegionFile | None, options: SurveyOptions
) -> _Pieces | None:
    """Pieces without a stratum of their own take it from the sightings' rows, or else from where they lie."""
    mapped = region is not None and len(region.label) > 1 and not options.strata_share_region
    mapped = mapped and region is not None and region.geometry is not None and pieces.geometry is not None
    named = set() if sightings is None else set(sightings.labels("stratum")) - {""}
    if sightings is not None and named and (found := _strata_of_sightings(pieces, sheet, sightings, mapped)):
        return found
    if mapped and region is not None:
        return _strata_on_map(pieces, sheet, region)
    if len(named) > 1 or (named and region is not None and len(region.label) > 1 and not options.strata_share_region):
        sheet.lacks(
            "stratum",
            "The sightings have strata, but nothing tells the stratum of every transect.",
            ", or send a `region` with a polygon for each stratum, or set `columns.stratum` to null",
        )
        return None
    return replace(pieces, stratum=np.full(len(pieces.row), named.pop() if named else "", dtype=object))


def _strata_of_sightings(pieces: _Pieces, sheet: Sheet, sightings: Sheet, mapped: bool) -> _Pieces | None:
    """If every transect has rows among the sightings. In a flat file it may be in several strata, such as years."""
    if "transect" not in sheet:
        return None
    pairs = pd.DataFrame(
        {"label": respell(sightings.labels("transect"), pieces.label), "stratum": sightings.labels("stratum")}
    )
    pairs = pairs[pairs.stratum != ""].drop_duplicates()
    found = pd.DataFrame({"label": pieces.label}).reset_index().merge(pairs, on="label")
    shared_labels = len(set(pieces.label)) < len(pieces.label)
    repeats_allowed = "effort" in sightings and not shared_labels and not mapped
    if found["index"].nunique() < len(pieces.row) or (len(found) > len(pieces.row) and not repeats_allowed):
        return None
    if mapped and shared_labels:
        return None
    return replace(pieces.take(found["index"].to_numpy()), stratum=found["stratum"].to_numpy(object))


def _strata_on_map(pieces: _Pieces, sheet: Sheet, region: RegionFile) -> _Pieces | None:
    assert pieces.geometry is not None and region.geometry is not None
    if shapely.area(region.geometry).sum() > 1.05 * shapely.area(shapely.union_all(region.geometry)):
        sheet.lacks("stratum", "The region's strata overlap, so a transect's place does not tell its stratum.")
        return None
    source, stratum, shapes = share_out(pieces.geometry, region.geometry)
    cut = np.bincount(source) > 1
    if cut.any():
        sheet.findings.warn(
            f"Transect {listed(pd.unique(pieces.label[cut]))} crosses from one stratum into another, and was cut "
            "there: each part is a transect of its own stratum."
        )
    share = np.ones(len(source))
    np.divide(shapely.length(shapes), shapely.length(pieces.geometry)[source], out=share, where=cut[source])
    return replace(pieces.take(source), stratum=region.label[stratum], geometry=shapes, share=share)


def _combine(effort: Effort, pieces: _Pieces, owner: Ints, numbers: dict[str, Floats], options: SurveyOptions) -> None:
    """Make one transect of the pieces under a label: those with a shape of their own add length, and repeats visits."""
    count = len(effort)
    is_drawn = options.transect_type == "line" and pieces.geometry is not None
    is_drawn = is_drawn and not are_centres(pieces.geometry, options)
    places = owner if pieces.geometry is None else shapely.to_wkb(shapely.normalize(pieces.geometry))
    place, distinct = group(owner, places)
    _check_repeats(effort, pieces, owner, place, distinct, options)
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
    effort: Effort, pieces: _Pieces, owner: Ints, place: Ints, distinct: Ints, options: SurveyOptions
) -> None:
    sheet = effort.sheet
    repeat = distinct[place] != np.arange(len(place))
    at = dict(zip(pieces.row.tolist(), range(len(owner)), strict=True))
    if not options.repeat_visits:
        sheet.refuse(
            pieces.row[repeat],
            "transect",
            lambda row: (
                f"{effort.name(owner[at[row]])} is in row {sheet.rows[pieces.row[distinct[place[at[row]]]]]} too."
            ),
            "Remove the copy; or, if each row is a visit, set `repeat_visits`; or give each its own label or stratum.",
        )
    several = np.bincount(owner[distinct]) > 1
    if options.transect_type == "point":
        effort.refuse(several, "transect", "is at more than one place.", "Give each point its own label or stratum.")
    elif are_centres(pieces.geometry, options):
        sheet.refuse(
            pieces.row[np.setdiff1d(distinct, group(owner)[1])],
            "transect",
            lambda row: (
                f"{effort.name(owner[at[row]])} is in row {sheet.rows[effort.row[owner[at[row]]]]} too, with another "
                "centre."
            ),
            "Give each segment its own label.",
        )
    elif several.any():
        sheet.findings.warn(
            f"Several lines of {sheet.file} share the label {listed(pd.unique(effort.label[several]))}. Each label is "
            "one transect, with the lengths added, whether they are pieces of a line or passes along it; columns on "
            "which they differ are left empty. If they are separate transects, give them their own labels."
        )
