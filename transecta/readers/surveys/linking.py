"""Which transect each row of the sightings belongs to, by its labels and, where they leave it open, its position."""

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Bools, Geometries, Ints
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import visit_labels
from transecta.readers.surveys.effort import Effort
from transecta.readers.surveys.groups import group, respell
from transecta.wording import listed, quoted


def link(sheet: Sheet, effort: Effort, places: Geometries, is_sighting: Bools, skipped: Bools) -> Ints:
    """The position in `effort` of each row's transect; -1 where it has none. A sighting without one is refused."""
    labels = respell(sheet.labels("transect"), effort.label)
    strata = respell(sheet.labels("stratum"), effort.stratum)
    placed = ~shapely.is_missing(places) & (effort.geometry is not None)
    owner = np.full(len(sheet), -1)
    if "transect" not in effort.sheet and (labels != "").any():
        if not _give_up_labels(sheet, effort.sheet, placed):
            return owner
        labels = np.full(len(sheet), "", dtype=object)
    by_label, by_stratum = (pd.Series(keys).groupby(keys).indices for keys in (effort.label, effort.stratum))
    unknown, open_, undated = np.zeros((3, len(sheet)), dtype=bool)
    visits = np.full(len(sheet), "") if effort.visit is None else respell(visit_labels(sheet), effort.visit)
    kinds, first = group(strata, labels, visits)
    for kind, rows in pd.Series(kinds).groupby(kinds).indices.items():
        label, stratum = labels[first[kind]], strata[first[kind]]
        options = by_label.get(label) if label else by_stratum.get(stratum) if stratum else np.arange(len(effort))
        if options is not None and label and stratum:
            options = options[effort.stratum[options] == stratum]
        if options is not None and effort.visit is not None and visits[first[kind]]:
            options = options[effort.visit[options] == visits[first[kind]]]
        if options is None or not len(options):
            unknown[rows] = True
        elif len(options) == 1:
            owner[rows] = options[0]
        elif effort.visit is not None and not visits[first[kind]] and len(set(effort.visit[options])) > 1:
            undated[rows] = True
        else:
            owner[rows[placed[rows]]] = _nearest(effort, options, places[rows[placed[rows]]])
            open_[rows] = owner[rows] < 0
    _refuse_unknown(sheet, effort, unknown & ~skipped, kinds)
    _refuse_undated(sheet, effort, undated & is_sighting)
    _refuse_open(sheet, effort, open_ & is_sighting, placed)
    if "transect" in sheet and (guessed := is_sighting & (labels == "") & (owner >= 0)).any():
        sheet.warn(
            "sightings-linked-by-position",
            f"Sightings without a transect label went to the nearest one ({sheet.where(guessed)}).",
        )
    return owner


def _give_up_labels(sheet: Sheet, lines: Sheet, placed: Bools) -> bool:
    """Where only the sightings have labels, use their positions if they have any; the rows' numbers are no labels."""
    used = set(sheet.labels("transect")) - {""}
    holders = [name for name, column in lines.columns.items() if used <= set(column.labels())]
    hint = f" Its column {listed(holders)} holds all of the sightings' labels." if holders else ""
    if not placed.any():
        lines.lacks("transect", f"The sightings name their transects, but no header here is a usual one.{hint}")
        return False
    sheet.warn(
        "sightings-linked-by-position",
        f"No column of {lines.file} was taken for labels, so {quoted(sheet.roles.pop('transect'))} of {sheet.file} was "
        f"not used: each sighting went to the nearest transect. To use labels, set `transect_columns.transect`.{hint}",
    )
    return True


def _nearest(effort: Effort, options: Ints, points: Geometries) -> Ints:
    """The nearest of some transects; -1 where that is the same line or point in two strata."""
    if effort.geometry is None or not len(points):
        return np.full(len(points), -1)
    options = options[np.lexsort((effort.label[options], effort.stratum[options]))]  # Ties do not go by file order.
    asked, found = shapely.STRtree(effort.geometry[options]).query_nearest(points)
    best = np.full(len(points), len(options))
    np.minimum.at(best, asked, found)
    chosen, rivals = options[best], options[found]
    across = np.flatnonzero(effort.stratum[rivals] != effort.stratum[chosen[asked]])
    twins = shapely.equals(effort.geometry[rivals[across]], effort.geometry[chosen[asked[across]]])
    chosen[asked[across[twins]]] = -1
    return chosen


def _refuse_unknown(sheet: Sheet, effort: Effort, unknown: Bools, kinds: Ints) -> None:
    labels, strata, visits = sheet.labels("transect"), sheet.labels("stratum"), visit_labels(sheet)

    def message(row: int) -> str:
        within = f"stratum {quoted(strata[row])}" if strata[row] else ""
        what = " in ".join(filter(None, [labels[row] and f"transect {quoted(labels[row])}", within]))
        if effort.visit is not None and visits[row]:
            what = " to ".join(filter(None, [f"visit {quoted(visits[row])}", what]))
        same = np.flatnonzero(kinds == kinds[row])[1:]
        file, *_ = sheet.findings.place(sheet.file, int(sheet.rows[row]))
        places = (sheet.findings.place(sheet.file, number) for number in sheet.rows[same].tolist())
        others = [number for name, number in places if name == file]
        also = f" It is in row {listed(others)} too." if others else ""
        return f"There is no {what} in {effort.sheet.file}.{also}"

    rows = np.flatnonzero(unknown)
    remedy = "Correct the label, or add the transect; or set `columns.transect` to null to go by position. "
    if sheet.is_appended(rows).any():
        remedy = "If these are new transects or visits, append their file together with the sightings. " + remedy
    remedy += f"The labels there are {listed(pd.unique(effort.label))}"
    remedy += f", in the strata {listed(pd.unique(effort.stratum))}." if effort.stratum[0] else "."
    remedy += "" if effort.visit is None else f" The visits are {listed(pd.unique(effort.visit))}."
    sheet.refuse(
        rows[group(kinds[rows])[1]],
        "transect" if "transect" in sheet else "stratum",
        message,
        remedy,
        code="label-unknown",
    )


def _refuse_undated(sheet: Sheet, effort: Effort, rows: Bools) -> None:
    if rows.any() and "visit" not in sheet:
        message = f"{effort.sheet.file} lists visits, but nothing tells on which each sighting was made."
        sheet.lacks("visit", message, ", or set `transect_columns.visit` to null and `repeat_visits` to true")
    else:
        sheet.refuse(rows, "visit", "The sighting has no visit.", "Write it in every row.", code="value-missing")


def _refuse_open(sheet: Sheet, effort: Effort, rows: Bools, placed: Bools) -> None:
    labelled = sheet.labels("transect") != ""
    message = "The sighting's transect is in more than one stratum, and nothing tells in which it was made."
    remedy = "Give the sightings a stratum column, or positions if the strata are places."
    sheet.refuse(rows & (labelled | placed), "transect", message, remedy, code="value-unclear")
    if "transect" not in sheet and not placed.any() and rows.any():
        position = ", or give the sightings' positions" if effort.geometry is not None else ""
        sheet.lacks("transect", "Nothing tells which transect each sighting belongs to.", position)
    else:
        message = "The sighting has neither a transect label nor a position on the map."
        sheet.refuse(rows & ~labelled & ~placed, "transect", message, "Give one of them.", code="value-missing")
