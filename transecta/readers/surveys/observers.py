"""Two observers: a row for each of them, or one row with a column for each, read as one sighting of each group."""

from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Ints
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import visit_labels, with_cells
from transecta.readers.surveys.distances import RECORDED
from transecta.readers.surveys.groups import group
from transecta.survey import Sightings
from transecta.tables import unused_name
from transecta.wording import listed, quoted

_ANSWERS = dict.fromkeys(("1", "true", "t", "yes", "y", "x", "seen", "detected"), 1.0)
_ANSWERS |= dict.fromkeys(("0", "false", "f", "no", "n", "missed"), 0.0)
_WIDE = ("detected_1", "detected_2")
_SURE_HEADERS = ("detected", "seenby")
_WIDE_HEADERS = (*_SURE_HEADERS, "seen", "observer", "obs", "team")
_OF_THE_GROUP = (*RECORDED, "size", "side", "bearing", "inclination", "along", "x", "y", "longitude", "latitude")


def find_observer_roles(sheet: Sheet) -> None:
    """Give the roles of two observers to their usual columns, where the cells bear that out.

    A column `observer` alone is an ordinary covariate, which says who surveyed.
    """
    named = {plain(column.header): name for name, column in sheet.columns.items() if name not in sheet.roles.values()}
    if not any(role in sheet for role in _WIDE):
        stated = "observer" in sheet or "detected" in sheet
        if stated or ("observer" in named and "detected" in named and _has_pairs(sheet)):
            sheet.roles |= {one: named[one] for one in ("observer", "detected") if one in named.keys() - sheet.stated}
    if "observer" not in sheet and "detected" not in sheet and not set(_WIDE) & set(sheet.stated):
        for stem in _WIDE_HEADERS:
            names = [named.get(f"{stem}{number}") for number in (1, 2)]
            if "detected_1" not in sheet and all(names) and _are_two_observers(sheet, stem, *map(str, names)):
                sheet.roles |= dict(zip(_WIDE, map(str, names), strict=True))


def find_observers(sheet: Sheet, options: SurveyOptions) -> None:
    """Find the columns of two observers, and check them."""
    find_observer_roles(sheet)
    if any(role in sheet for role in _WIDE):
        _check_columns(sheet, options)
    elif "observer" in sheet or "detected" in sheet:
        _check_rows(sheet, options)
    elif options.first_observer is not None:
        sheet.lacks("observer", "`first_observer` is set, but no column says which observer a row is for.")


def observer_labels(sheet: Sheet, options: SurveyOptions) -> tuple[str, str] | None:
    """The first observer and the second; None for a survey with one."""
    if "observer" not in sheet:
        return ("1", "2") if "detected_1" in sheet else None
    found = sorted(
        _labels(sheet),
        key=lambda label: (
            label != options.first_observer,
            label.casefold().zfill(9) if label.isdigit() else label.casefold(),
        ),
    )
    if found in ([], ["1"], ["2"]):
        return "1", "2"
    return found[0], found[1] if len(found) > 1 else "the other"


def one_for_each_group(sheet: Sheet, rows: Sightings, chosen: Bools, labels: tuple[str, str]) -> Sightings:
    """The sightings among these rows of the file, with who saw each. Groups that neither saw are left out."""
    if "observer" in sheet:
        merged, first_rows = _merge(sheet, rows, chosen & (rows.transect >= 0), labels)
    else:
        seen = np.column_stack([_answers(sheet, role, chosen) for role in _WIDE])[chosen]
        # Where an observer's column never records a miss, a blank is one.
        seen = np.where((seen == 0).any(), seen, np.nan_to_num(seen))
        merged, first_rows = replace(rows.select(chosen), seen=seen), np.flatnonzero(chosen)
    first, second = (np.asarray(merged.seen) == 1).T
    if (unseen := ~first & ~second).any():
        sheet.warn(
            "rows-not-sightings",
            f"{unseen.sum():,} group(s) were seen by neither observer, and were left out "
            f"({sheet.where(first_rows[unseen])}).",
        )
    table = merged.attributes.drop(columns=[sheet.roles[r] for r in ("observer", "detected") if r in sheet])
    who = pd.array(np.where(first & second, "both", np.where(first, *labels)), dtype="str")
    table[unused_name("seen_by", table.columns)] = who
    return replace(merged, attributes=table).select(~unseen)


def _merge(sheet: Sheet, rows: Sightings, chosen: Bools, labels: tuple[str, str]) -> tuple[Sightings, Ints]:
    """One sighting from each object's rows, and the row that its distance and size are from."""
    objects, observer = sheet.labels("object"), sheet.labels("observer")
    for role, values in (("object", objects), ("observer", observer)):
        remedy = "Write it in every row of a sighting, so that the two observers' rows can be matched."
        sheet.refuse(chosen & (values == ""), role, f"The row has no {role} label.", remedy, code="value-missing")
    detected = _answers(sheet, "detected", chosen) if "detected" in sheet else np.ones(len(sheet))
    sheet.refuse(
        chosen & np.isnan(detected) & (sheet.labels("detected") == "") & (detected == 0).any(),
        "detected",
        "The row does not say whether this observer saw the group.",
        "Write 1 if so and 0 if not.",
        code="value-missing",
    )
    at = np.flatnonzero(chosen & (objects != "") & (observer != ""))
    which, starts = group(rows.transect[at], objects[at])
    side, pair = (observer[at] != labels[0]).astype(int), np.full((len(starts), 2), -1)
    pair[which[::-1], side[::-1]] = at[::-1]
    earlier = dict(zip(at.tolist(), pair[which, side].tolist(), strict=True))
    sheet.refuse(
        at[pair[which, side] != at],
        "object",
        lambda row: f"Object {quoted(objects[row])} is in {sheet.row_name(earlier[row])} too, for the same observer.",
        "Keep one row for each observer and object.",
        code="label-repeated",
    )
    # A file that lists only detections says that a group was missed by having no row.
    absent = np.nan if (detected[at] != 1).any() else 0.0
    seen = np.where(pair >= 0, np.nan_to_num(detected)[pair], absent)
    own = np.where((seen[:, 0] == 1) | (pair[:, 1] < 0), pair[:, 0], pair[:, 1])
    _report_disagreements(sheet, rows, pair[(pair >= 0).all(axis=1)])
    _report_parted_rows(sheet, at, which, side)
    merged, differing = rows.select(own), {}
    table, sides = (
        merged.attributes.copy(),
        [rows.attributes.iloc[pair[:, j]].set_axis(merged.attributes.index) for j in (0, 1)],
    )
    for name in table.columns.difference(list(sheet.roles.values()), sort=False):
        first, second = (one[name].where(pair[:, j] >= 0) for j, one in enumerate(sides))
        filled = first.fillna(second)
        table[name] = filled.astype(table[name].dtype) if filled.notna().all() else filled
        if (first.notna() & second.notna() & (first != second)).any():
            differing[name] = first, second
    each = [pd.DataFrame({name: both[j].array for name, both in differing.items()}, table.index) for j in (0, 1)]
    first_own, second_own = each if differing else (None, None)
    return replace(merged, seen=seen, attributes=table, first_attributes=first_own, second_attributes=second_own), own


def _report_disagreements(sheet: Sheet, rows: Sightings, pairs: Ints) -> None:
    for what, values in (("distance", rows.distance), ("size", rows.size)):
        first, second = values[pairs].T
        if (differs := np.abs(first - second) > 1e-6 * np.abs(first)).any():
            sheet.warn(
                "observer-rows-disagree",
                f"The two rows of {differs.sum():,} object(s) disagree on the {what} "
                f"({sheet.where(pairs[differs].ravel())}). The first observer's was used if that observer saw the "
                "group, and otherwise the second's. Check that each pair is one group.",
            )


def _report_parted_rows(sheet: Sheet, rows: Ints, sighting: Ints, side: Ints) -> None:
    """An object with just one row for each observer, but on two transects, is probably one group counted twice."""
    label = group(sheet.labels("object")[rows])[0]
    is_pair = (np.bincount(label) == 2) & (np.bincount(label, side) == 1)
    if (parted := is_pair[label] & (np.bincount(sighting)[sighting] == 1)).any():
        sheet.warn(
            "observer-rows-disagree",
            f"The two observers' rows of {parted.sum() // 2:,} object(s) are on different transects "
            f"({sheet.where(rows[parted])}), so each was read as two groups. If it is one, give both rows one "
            "transect.",
        )


def _check_columns(sheet: Sheet, options: SurveyOptions) -> None:
    for role in _WIDE:
        if role not in sheet:
            sheet.lacks(role, "One observer has a column that says what they saw, but the other has none.")
    if "observer" in sheet or "detected" in sheet or options.first_observer is not None:
        message = "The observers are given both by a column for each and by a row for each."
        remedy = "Use `detected_1` and `detected_2`, or else `observer`, `detected` and `first_observer`."
        sheet.refuse_whole(None, message, remedy, field="columns", code="settings-conflict")
    sheet.findings.stop_if_refused()


def _check_rows(sheet: Sheet, options: SurveyOptions) -> None:
    if "observer" not in sheet:
        sheet.lacks("observer", "No column says which observer a row is for.")
    if "object" not in sheet:
        sheet.lacks("object", "No column says which rows of the two observers are one group.")
    found = sorted(_labels(sheet))
    if len(found) > 2:
        sheet.refuse_whole(
            "observer",
            f"There must be two observers, but there are {len(found):,}: {listed(found)}.",
            "Name the column of the two teams or positions, such as 1 and 2; people's names can be a covariate. If "
            "each transect had one observer, set `columns.observer` to null.",
            field="columns.observer",
            code="column-unsuited",
        )
    elif options.first_observer not in (None, *found):
        message, remedy = f"There is no observer {quoted(options.first_observer)}.", f"They are {listed(found)}."
        sheet.refuse_whole(None, message, remedy, field="first_observer", code="label-unknown")
    sheet.findings.stop_if_refused()
    labels = observer_labels(sheet, options)
    if labels and labels != ("1", "2") and options.first_observer is None:
        sheet.warn(
            "first-observer-assumed",
            f"Observer {quoted(labels[0])} was taken as the first, and {quoted(labels[1])} as the second. That matters "
            "for a trial or removal survey: if it is wrong, set `first_observer`.",
        )
    _complete(sheet)


def _complete(sheet: Sheet) -> None:
    """An observer who missed a group has no distance or size to write, so they are taken from the other's row."""
    objects = _objects(sheet)
    for roles in (RECORDED, *((role,) for role in _OF_THE_GROUP if role not in RECORDED)):
        filled, source = sheet.filled(*roles), np.full(len(sheet), -1)
        source[objects[filled]] = np.flatnonzero(filled)
        blank = ~filled & (source[objects] >= 0) & (sheet.labels("object") != "")
        for name in {sheet.roles[role] for role in roles if role in sheet and blank.any()}:
            column = sheet.columns[name]
            codes = np.where(blank, column.codes[source[objects]], column.codes)
            sheet.columns[name] = with_cells(column, column.distinct[codes])


def _objects(sheet: Sheet) -> Ints:
    return group(sheet.labels("stratum"), sheet.labels("transect"), visit_labels(sheet), sheet.labels("object"))[0]


def _has_pairs(sheet: Sheet) -> bool:
    return bool((np.bincount(_objects(sheet)[sheet.labels("object") != ""]) > 1).any())


def _labels(sheet: Sheet) -> set[str]:
    """The observers in rows of sightings. The row of an empty transect may name anyone."""
    return set(sheet.labels("observer")[sheet.labels("object") != ""]) - {""}


def _are_two_observers(sheet: Sheet, stem: str, *names: str) -> bool:
    """Columns such as `observer1` may only mark who was on duty. Two observers' have duplicates, and misses by each."""
    cells = {
        (a.casefold(), b.casefold()) for a, b in set(zip(*(sheet.columns[n].labels() for n in names), strict=True))
    }
    found = {tuple(_ANSWERS.get(cell or "0") for cell in pair) for pair in cells if any(pair)}
    if not found or any(None in pair for pair in found):
        return False
    return stem in _SURE_HEADERS or found == {(1, 0), (0, 1), (1, 1)}


def _answers(sheet: Sheet, role: str, rows: Bools) -> Floats:
    """1 for yes, 0 for no, and NaN for a blank."""
    codes, distinct = pd.factorize(sheet.labels(role))
    found = np.array([_ANSWERS.get(label.casefold(), np.nan) for label in distinct])[codes]
    message = "{} does not say whether the observer saw the group."
    remedy = "Write 1 if so and 0 if not."
    sheet.refuse(rows & np.isnan(found) & (sheet.labels(role) != ""), role, message, remedy, code="value-unreadable")
    return found
