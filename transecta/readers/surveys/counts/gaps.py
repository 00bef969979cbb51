"""Empty cells and absent rows: not counted, or counted and empty? In doubt, the uploader is asked."""

import numpy as np
import pandas as pd

from transecta import limits
from transecta.arrays import Bools, Floats, Ints, Labels
from transecta.notices import Fix
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.counts.layouts import NEGATIVE
from transecta.readers.surveys.counts.listing import Listing
from transecta.readers.surveys.groups import group
from transecta.readers.surveys.skipping import rows_meeting, skipped_effort
from transecta.tables import source_header
from transecta.wording import counted, quoted
from transecta.wording import listed as in_a_list

_YES, _NO = ("1", "true", "t", "yes", "y", "x"), ("0", "false", "f", "no", "n")


def yes_or_no(sheet: Sheet, role: str, yes: tuple[str, ...] = (), no: tuple[str, ...] = ()) -> tuple[Bools, Bools]:
    """The rows that say yes, and those that say no. Any other cell that is not empty is refused."""
    said, denied = (sheet.column(role).holds(words) for words in ((*_YES, *yes), (*_NO, *no)))
    wrong = ~said & ~denied & sheet.filled(role)
    sheet.refuse(wrong, role, "{} is neither 1 nor 0.", "Write 1 for yes and 0 for no.", code="value-unreadable")
    return said, denied


def ask(sheet: Sheet, rows: Bools | Ints, role: str | None, doubt: str) -> None:
    """Refuse with the two readings of what is empty, each as a fix."""
    first = np.arange(len(sheet))[rows][:1]
    for value, words in (("zero", "counted, with no animals"), ("not-counted", "not counted")):
        sheet.refuse(
            first,
            role,
            doubt,
            f"If they mean {words}, set `empty_counts` to {value}.",
            code="empty-counts-unclear",
            field="empty_counts",
            fix=Fix(f"Read them as {words}", {"empty_counts": value}),
        )


def read_numbers(sheet: Sheet, visit: Ints, of_list: tuple[Sheet, Bools] | None, options: SurveyOptions) -> Floats:
    """The animals in each row; NaN where it was not counted. `visit` numbers each row's visit to a plot.

    `of_list` is the file of plots, with the rows of counts that `skip_effort` leaves out by its columns.
    """
    role = "count" if "count" in sheet else "size"
    values = sheet.numbers(role) if role in sheet else np.ones(len(sheet))
    sheet.refuse(values < 0, role, *NEGATIVE, code="value-impossible")
    if (parts := values % 1 > 0).any() and not sheet.is_confirmed(sheet.roles[role]):
        sheet.warn(
            "counts-not-whole",
            f"Some counts are not whole numbers ({sheet.where(parts)}). They were kept. If the column holds densities "
            "or means, the totals will be wrong: give the animals that were counted.",
        )
    _refuse_total(sheet, values)
    skipped = _skipped(sheet, visit, options, of_list)
    values = np.where(_skipped_animals(sheet, options) & ~np.isnan(values), 0, values)
    empty = np.isnan(values) & ~skipped & ~sheet.filled(role)
    if "counted" in sheet:
        made = yes_or_no(sheet, "counted")[0]
        message, remedy = "The row has animals, but does not say that it was counted.", "Correct one of the two."
        sheet.refuse(~made & (values > 0), "counted", message, remedy, code="values-conflict")
        values = np.where(made, np.where(empty & (role == "count" or _alone(visit)), 0, values), np.nan)
        empty &= made & np.isnan(values)
    beside_others = empty & (np.bincount(visit, ~np.isnan(values)) > 0)[visit]
    if role == "size":
        remedy = "Give its size, or your best guess. A group without one would be left out of the total."
        sheet.refuse(beside_others, role, "The group has no size.", remedy, code="value-missing")
    if options.empty_counts == "zero":
        values = np.where(empty, 0, values)
    elif options.empty_counts is None and role == "count" and beside_others.any():
        ask(sheet, beside_others, role, "Some counts are empty, though others of the same plot and visit are not.")
    elif options.empty_counts is None and empty.any() and not (sheet.states_gaps or (values == 0).any()):
        doubt = f"The counts have {counted(int(empty.sum()), 'empty cell')}, and none is 0."
        if "visit" not in sheet:
            ask(sheet, empty, role, doubt)
        elif not sheet.is_confirmed(sheet.roles[role]):  # Gaps are usual in a series of counts.
            sheet.warn(
                "empty-counts-assumed",
                f"{doubt} They were read as not counted ({sheet.where(empty)}). If they mean that no animals were "
                "found, the estimates are too high. Say which is right: `empty_counts` is not-counted or zero.",
                subject=sheet.roles[role],
                fix=Fix("Read them as counted, with no animals", {"empty_counts": "zero"}),
            )
    _name_uncounted_years(sheet, np.isnan(values))
    return np.where(skipped, np.nan, values)


def _name_uncounted_years(sheet: Sheet, missing: Bools) -> None:
    """A year without a single count leaves no trace in the survey, so only the reader can say that it was there."""
    if "visit" not in sheet or not missing.any():
        return
    visit = sheet.labels("visit")
    if lost := sorted(one for one in set(visit[missing]) - set(visit[~missing]) if one.isdecimal()):
        text = f"In {sheet.file}, no plot has a count for {in_a_list(lost, 30)}, so no analysis has a result for that."
        sheet.warn("visit-without-counts", text, subject=", ".join(lost))


def _alone(visit: Ints) -> Bools:
    return np.asarray(np.bincount(visit)[visit] == 1)


def _refuse_total(sheet: Sheet, values: Floats) -> None:
    """A row of sums would be one more plot, with as many animals as all the others."""
    named = sheet.column("transect").holds(("total", "totals", "grand total", "sum")) if "transect" in sheet else None
    if named is not None and not named.all() and np.isclose(np.nansum(values[named]), np.nansum(values[~named])):
        message = "The row holds the sum of the other rows."
        sheet.refuse(np.flatnonzero(named)[:1], "transect", message, "Remove it.", code="value-impossible")


def _skipped(sheet: Sheet, visit: Ints, options: SurveyOptions, of_list: tuple[Sheet, Bools] | None) -> Bools:
    """The rows of the visits that `skip_effort` names. Their plots stay in the list, as not counted."""
    own = {
        name: one
        for name, one in options.skip_effort.items()
        if not (of_list and source_header(of_list[0].columns, name))
    }
    chosen = rows_meeting(sheet, own, "skip_effort") | (of_list[1] if of_list else False)
    if chosen.any():
        partly = chosen & (np.bincount(visit, ~chosen) > 0)[visit]
        message = "`skip_effort` names this row, but not the others of its plot and visit."
        sheet.refuse(partly, None, message, "Leave out single rows with `skip_sightings`.", code="setting-unsuited")
        sheet.warn("effort-skipped", f"As `skip_effort` asks, these were taken as not counted: {sheet.where(chosen)}.")
    return chosen


def skipped_by_list(listing: Listing, plot: Ints, visit: Labels, options: SurveyOptions) -> Bools:
    """Which of these plots and visits `skip_effort` leaves out by a column of the file of plots."""
    listed = listing.sheet
    chosen = skipped_effort(listed, options)
    if not chosen.any():
        return np.zeros(len(plot), dtype=bool)
    when = visit if "visit" in listed else visit * 0
    key = group(np.append(plot, listing.plot[chosen]), np.append(when, listed.labels("visit")[chosen]))[0]
    return np.isin(key[: len(plot)], key[len(plot) :])


def _skipped_animals(sheet: Sheet, options: SurveyOptions) -> Bools:
    chosen = rows_meeting(sheet, options.skip_sightings, "skip_sightings")
    if chosen.any():
        sheet.warn("rows-skipped", f"As `skip_sightings` asks, the animals of {sheet.where(chosen)} were left out.")
    return chosen


def absent_zeros(
    sheet: Sheet, listing: Listing, plot: Ints, values: Floats, options: SurveyOptions, *, is_tallied: bool
) -> tuple[Ints, Labels]:
    """The plots and visits that have no row of counts, but were counted and empty.

    `is_tallied` says that the region gives how many plots were counted, which settles the rest.
    """
    listed, visit = listing.sheet, sheet.labels("visit")
    is_apart = listed is not sheet
    if not is_apart and options.visit_coverage != "complete":
        return plot[:0], visit[:0]
    if is_apart and "visit" in listed:
        rows, visits = np.arange(len(listed)), listed.labels("visit")
    else:
        every = pd.unique(visit) if len(visit) else np.array([""], dtype=object)
        limits.require("rows", len(listing) * len(every), "Visits to plots", "Check `columns.visit`.", file=sheet.file)
        rows, visits = np.repeat(listing.first, len(every)), np.tile(every, len(listing))
    key, first = group(np.append(plot, listing.plot[rows]), np.append(visit, visits))
    absent = first[first >= len(plot)] - len(plot)
    if is_apart and "counted" in listed:
        made = yes_or_no(listed, "counted")[0][rows]
        denied = np.isin(key[: len(plot)], key[len(plot) :][~made]) & ~np.isnan(values)
        message = (
            f"The plot has a count, but {quoted(listed.roles['counted'])} of {listed.file} says it was not counted."
        )
        sheet.refuse(denied, "transect", message, "Correct one of the two.", code="values-conflict")
        absent = absent[made[absent]]
    elif options.visit_coverage == "listed":
        absent = absent[:0]
    elif options.empty_counts != "zero" and options.visit_coverage != "complete":
        if len(absent) and not (options.empty_counts or is_tallied or (values == 0).any()):
            lacking = counted(len(absent), "plot or visit", "plots or visits")
            doubt = f"No count is 0, and {sheet.file} has no row for {lacking}."
            ask(listed, rows[absent], "transect", doubt)
        absent = absent[:0]
    if is_apart:
        absent = absent[~skipped_by_list(listing, listing.plot[rows[absent]], visits[absent], options)]
    return listing.plot[rows[absent]], visits[absent]


def question_no_zeros(sheet: Sheet, totals: Floats) -> None:
    """Where every plot has animals, and some have few, those without any may have been left out of the file."""
    name = sheet.roles.get("count") or sheet.roles.get("size") or ""
    if len(totals) > 4 and 0 < totals.min() <= 2 and not sheet.is_confirmed(name):
        sheet.warn(
            "empty-plots-missing",
            f"Every plot in {sheet.file} has animals. If plots without any were left out, the estimates are too high: "
            "give each a row with 0, or give the region a column `plots_counted`. If none was empty, add "
            f"{quoted(name)} to `confirmed_values`.",
        )
