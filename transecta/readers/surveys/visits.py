"""Effort as one entry for each visit to a transect, where only the file of sightings names the visits."""

from dataclasses import replace

import numpy as np
import pandas as pd

from transecta import limits
from transecta.arrays import Bools, Floats, Ints, Labels
from transecta.dates import header_words, names_a_visit
from transecta.notices import Fix
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import holds_dates, visit_labels
from transecta.readers.surveys.effort import Effort
from transecta.readers.surveys.groups import group
from transecta.readers.surveys.occasions import are_occasions, seem_complete
from transecta.readers.surveys.skipping import Skipped
from transecta.readers.surveys.visit_columns import candidates, give_role, lookalikes, visits_shown
from transecta.wording import quoted

_TOO_MANY = "Check `columns.visit` and `visit_coverage`."
_OF_ANIMALS = frozenset(["species", "sp", "spp", "taxon", "sex", "age", "behaviour", "behavior", "cue", "call"])


def split_visits(
    effort: Effort,
    sheet: Sheet,
    owner: Ints,
    is_sighting: Bools,
    is_seen: Bools,
    skipped: Skipped,
    options: SurveyOptions,
) -> tuple[Effort, Ints, Ints]:
    """The effort by visit, the entry of each row of the sightings, and the first entry of each transect.

    `is_seen` marks the rows of animals, those that were left out too. Any other row stands for an empty visit.
    """
    if effort.visit is None and effort.is_known and "visit" not in sheet and "visit" not in sheet.stated:
        _find_counted_visits(effort, sheet, owner, options)
    if effort.visit is not None or "visit" not in sheet:
        return effort, owner, np.arange(len(effort))
    named = visit_labels(sheet)
    if not sheet.refuse_if_blank("visit", " if each transect was surveyed once"):
        message = "The sighting has no visit."
        sheet.refuse(is_sighting & (named == ""), "visit", message, "Write it in every row.", code="value-missing")
    rows = np.flatnonzero((owner >= 0) & (named != ""))
    visit, labels = pd.factorize(named[rows], sort=True)
    limits.require("unpacked_bytes", 8 * len(effort) * len(labels), "Bytes for the visits", _TOO_MANY, file=sheet.file)
    made = np.zeros((len(effort), max(len(labels), 1)), dtype=bool)
    made[owner[rows], visit] = True
    possible = _possible(effort, sheet, made, labels, skipped, options)
    if _all_were_made(effort, sheet, owner, is_seen, made, possible, options):
        made |= possible
    unnamed = made.sum(axis=1) == 0
    if not sheet.findings.problems:
        remedy = (
            "Give it a row for each visit; or, if every transect had every visit, set `visit_coverage` to 'complete'."
        )
        effort.refuse(unnamed, None, "has no visit.", remedy, code="value-missing")
    made[unnamed, 0] = True
    limits.require("rows", made.sum(), "Visits", _TOO_MANY, file=sheet.file)
    source, which = np.nonzero(made)
    first = np.searchsorted(source, np.arange(len(effort)))
    entry = np.append(first, -1)[owner]
    entry[rows] = np.searchsorted(source * made.shape[1] + which, owner[rows] * made.shape[1] + visit)
    split = _repeated(effort, source, np.append(labels, "")[which])
    if effort.sheet is sheet:
        split.row[entry[rows][::-1]] = rows[::-1]
    return split, entry, first


def _repeated(effort: Effort, source: Ints, visit: Labels) -> Effort:
    return replace(
        effort,
        row=effort.row[source],
        label=effort.label[source],
        stratum=effort.stratum[source],
        visit=visit,
        values={role: values[source] for role, values in effort.values.items()},
        geometry=None if effort.geometry is None else effort.geometry[source],
        attributes=None if effort.attributes is None else effort.attributes.iloc[source],
        passes=np.broadcast_to(effort.passes, len(effort))[source],
        share=np.broadcast_to(effort.share, len(effort))[source],
        rows_given=np.broadcast_to(effort.rows_given, len(effort))[source],
    )


def _visit_counts(effort: Effort, sheet: Sheet, owner: Ints, options: SurveyOptions) -> list[Floats]:
    """For each transect, whatever may be its number of visits."""
    roles = ("visits", "effort") if options.transect_type == "point" else ("visits",)
    found = [effort.values[role] for role in roles if role in effort.values]
    found += [_of_transects(sheet.column(role).numbers(), owner, len(effort)) for role in roles if role in sheet]
    return [*found, np.broadcast_to(effort.passes, len(effort))]


def _of_transects(values: Floats, owner: Ints, count: int) -> Floats:
    """NaN for a transect whose rows differ."""
    by_transect = pd.Series(values).groupby(owner)
    return by_transect.max().where(by_transect.nunique() == 1).reindex(range(count)).to_numpy(float)


def _find_counted_visits(effort: Effort, sheet: Sheet, owner: Ints, options: SurveyOptions) -> None:
    """Give the role to a column that has as many values as each transect is said to have had visits."""
    names = lookalikes(sheet)
    if not names or options.effort_per == "transect":
        return
    counts = _visit_counts(effort, sheet, owner, options)
    for name, named in candidates(sheet, owner, names):
        if (named == "").any():
            continue
        shown, every = visits_shown(owner, named, len(effort)), len(set(named))
        if any((count == shown).all() or (count == every).all() for count in counts):
            give_role(sheet, "visit", name)
            return


def _possible(
    effort: Effort, sheet: Sheet, made: Bools, labels: Labels, skipped: Skipped, options: SurveyOptions
) -> Bools:
    """By transect and visit, whether it would have been made if none was missed. An occasion has its own visits."""
    stratum = group(effort.stratum)[0] if are_occasions(sheet, options) else np.zeros(len(effort), dtype=int)
    possible = pd.DataFrame(made).groupby(stratum).any().to_numpy()[stratum]
    for within, label, visit in skipped.visits:
        transect = (effort.label == label) & ((effort.stratum == within) | (not within))
        possible[np.ix_(transect, labels == visit)] = False
    return possible


def _all_were_made(
    effort: Effort, sheet: Sheet, owner: Ints, seen: Bools, made: Bools, possible: Bools, options: SurveyOptions
) -> bool:
    """Whether the visits that no row shows were made, without a sighting."""
    missing, shown = int((possible & ~made).sum()), made.sum(axis=1)
    if missing and options.visit_coverage == "listed" and seen[owner >= 0].all():
        sheet.warn(
            "empty-visits-missing",
            f"Each of the {made.sum():,} visits that were counted has a sighting. If there were visits without any, "
            "the density is too high, most of all at times when animals were scarce: give each of those a row.",
        )
    if not missing or options.visit_coverage:
        return options.visit_coverage == "complete"
    counts = [count for count in _visit_counts(effort, sheet, owner, options) if (count > 1).any()]
    if any((count == possible.sum(axis=1)).all() for count in counts):
        return True
    named = visit_labels(sheet)
    entry = group(owner, named)[0]
    empty = (np.bincount(entry, seen)[entry] == 0) & (owner >= 0) & (named != "")
    lists_empty_visits = (shown[owner[empty]] > 1).any() and shown.all()
    if lists_empty_visits or any((count == shown).all() for count in counts):
        return False
    header, factor = quoted(sheet.roles["visit"]), possible.sum() / max(made.sum(), 1)
    if effort.sheet is sheet:
        sheet.warn(
            "empty-visits-missing",
            f"No row stands for a visit without sightings, so only the {made.sum():,} visits that the rows show were "
            "counted. If there were others, the density is too high: add a row without a distance for each. If every "
            f"transect was surveyed on every {header}, which is {factor:.3g} times as many visits, set "
            "`visit_coverage` to 'complete'.",
            fix=Fix("Count every transect as surveyed each time", {"visit_coverage": "complete"}),
        )
        return False
    rows = seen & (owner >= 0) & (named != "")
    if holds_dates(sheet.column("visit")) or not seem_complete(
        owner[rows], named[rows], possible.sum() / possible.size
    ):
        sheet.refuse_whole(
            "visit",
            f"Nothing says which transects were surveyed on each {header}. The sightings show {made.sum():,} visits; "
            f"if every transect was surveyed each time, there were {possible.sum():,}.",
            f"List the visits in {effort.sheet.file}, one in each row, with the column {header}. Or set "
            "`visit_coverage` to 'complete' if none was missed, or to 'listed' to count only those that the rows show.",
            field="visit_coverage",
            code="setting-missing",
        )
    else:
        sheet.warn(
            "visits-assumed",
            f"Every transect of {effort.sheet.file} was taken to be surveyed on every {header}, which adds "
            f"{missing:,} visit(s) without sightings. If some were missed, list the visits in that file.",
        )
    return True


def settle_effort(effort: Effort, options: SurveyOptions) -> None:
    """Give a visit the numbers that its transect's other visits agree on, and share out those that are totals."""
    if effort.visit is None:
        return
    unit, first = group(effort.stratum, effort.label)
    for role, values in effort.values.items():
        effort.values[role] = np.where(np.isnan(values), _of_transects(values, unit, len(first))[unit], values)
        if role == "effort" and options.effort_per != "transect":
            _warn_of_filled_effort(effort, np.isnan(values) & ~np.isnan(effort.values[role]))
    made = np.bincount(unit)[unit]
    roles = ("visits", "effort") if options.transect_type == "point" or options.effort_per else ("visits",)
    counts = {role: effort.values[role] for role in roles if role in effort.values}
    counts["passes"] = np.broadcast_to(effort.passes, len(effort))
    for role, count in counts.items() if options.effort_per != "visit" and (made > 1).any() else ():
        is_one_number = ~np.isnan(_of_transects(count, unit, len(first)))[unit]
        if options.effort_per == "transect":
            remedy = "Write the same total in all of them, or set `effort_per` to 'visit'."
            message = "has another effort than the transect's other visits."
            effort.refuse(~is_one_number, role, message, remedy, code="values-conflict")
        elif not (is_one_number.all() and _seems_total(role, count, made)):
            continue
        else:
            _question_total(effort, role, count, made)
        if role == "passes":
            effort.passes = count / made
        else:
            effort.values[role] = count / made
        if options.effort_per:
            return


def _warn_of_filled_effort(effort: Effort, filled: Bools) -> None:
    """A row of its own with an empty effort may stand for a visit that was called off."""
    if (filled := filled & (visit_labels(effort.sheet)[effort.row] == effort.visit)).any():
        effort.sheet.warn(
            "effort-assumed",
            f"{filled.sum():,} visit(s) have no effort, and were given that of their transect's other visits "
            f"({effort.sheet.where(effort.row[filled])}). If they were not made, remove their rows.",
        )


def _seems_total(role: str, count: Floats, made: Ints) -> bool:
    """A point's effort may be minutes, so it must equal the number of its visits to be taken for that."""
    equal = (count == made)[made > 1]
    return bool(equal.mean() > 0.5 or ((count >= made).all() and (role != "effort" or equal.any())))


def _question_total(effort: Effort, role: str, count: Floats, made: Ints) -> None:
    what = "repeated rows" if role == "passes" else f"column of {role}"
    otherwise = "If it holds for each visit, set `effort_per` to 'visit'"
    differs = count != made
    differs[np.setdiff1d(np.arange(len(effort)), group(effort.stratum, effort.label)[1])] = False
    message = f"has another number of visits by the {what} than the rows show."
    remedy = f"Add a row for each visit without sightings. {otherwise}; to share it among those shown, to 'transect'."
    replace(effort, visit=None).refuse(differs, role, message, remedy, code="values-conflict")
    if (
        not differs.any()
        and effort.sheet.stated.get("visit")
        and "visit" not in header_words(effort.sheet.roles["visit"])
    ):
        effort.sheet.warn(
            "effort-assumed",
            f"The {what} equals the number of each transect's visits, so it was not counted again. {otherwise}.",
        )


def visit_attributes(attributes: pd.DataFrame, effort: Effort, sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    """The entries' columns, with those of visits that have no row filled in from their transect or their label."""
    if effort.visit is None or "visit" not in sheet:
        return attributes
    animals = [name for name in attributes if name in table and header_words(name) & _OF_ANIMALS]
    attributes = attributes.drop(columns=animals if effort.sheet is sheet else [])
    named, unit = visit_labels(sheet), group(effort.stratum, effort.label)[0]
    if effort.sheet is sheet:
        rowless = attributes.index == 0
        for name, values in attributes.items():
            by_transect = values.groupby(unit)
            if rowless.any() and values[~rowless].notna().all() and by_transect.nunique().max() == 1:
                attributes[name] = by_transect.transform("first").array
    for name in table.columns if "visit" not in effort.sheet or effort.sheet is sheet else ():
        by_visit = table[name].groupby(named)
        if (name == sheet.roles["visit"] or names_a_visit(name)) and by_visit.nunique().max() == 1:
            attributes[name] = by_visit.first().reindex(effort.visit).array
    for one in (sheet, effort.sheet):
        if "visit" in one and (one.roles["visit"] not in attributes or holds_dates(one.column("visit"))):
            as_read = pd.Series(effort.visit, dtype="str")
            is_number = one.column("visit").values().dtype != "str"
            attributes[one.roles["visit"]] = (pd.to_numeric(as_read, errors="coerce") if is_number else as_read).array
    return attributes
