"""Years, visits or species side by side, turned into a row for each count; and the columns that tell visits apart."""

import re
from collections.abc import Sequence

import numpy as np

from transecta import limits
from transecta.dates import header_words
from transecta.errors import InputError
from transecta.notices import Fix
from transecta.readers.cells import Column
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import days, holds_dates, with_cells
from transecta.readers.surveys.groups import group
from transecta.readers.surveys.layouts import add_column
from transecta.readers.surveys.visit_columns import give_role, lookalikes
from transecta.tables import match_column
from transecta.wording import listed, quoted

_NUMBERED = re.compile(r"(.*?)[ _.]?(\d{1,4})")
_YEAR = re.compile(r"(?:19|20)\d\d")
_OF_COUNTS = frozenset({"", "x", "y", "c", "n", "v", "count", "counts", "visit", "round", "year", "yr", "total"})
_NO_SPECIES = frozenset({"total", "sum", "all", "year", "elevation", "altitude", "observers", "observer", "weight"})


def spread_counts(sheet: Sheet, options: SurveyOptions) -> tuple[str, tuple[str, ...]] | None:
    """Make a row of each cell of counts that stand side by side. Returns what the columns stood for, and they."""
    option = "counts_by_species" if options.counts_by_species else "counts_by_visit"
    names = [_column(sheet, header, option) for header in getattr(options, option)]
    if not names and not {"count", "size"} & {*sheet.roles} and "count" not in sheet.stated:
        names = numbered_counts(sheet)
    if not names:
        return None
    limits.require("rows", len(sheet) * len(names), "Counts", "Send fewer columns of counts.", file=sheet.file)
    for role in [role for role, name in sheet.roles.items() if role in ("count", "size") or name in names]:
        del sheet.roles[role]
    for name in names:  # Refused here, where the message can still name the cell's own column.
        sheet.roles["count"] = name
        sheet.refuse(sheet.numbers("count") < 0, "count", *NEGATIVE, code="value-impossible")
    del sheet.roles["count"]
    sheet.findings.stop_if_refused()
    labels, what = names, "species"
    if option == "counts_by_visit":
        numbers = [found[2] for name in names if (found := _NUMBERED.fullmatch(name))]
        labels = numbers if len(set(numbers)) == len(names) else names
        what = "year" if all(map(_YEAR.fullmatch, labels)) else "visit"
    families = _families(sheet, names, labels) if what != "species" else {}
    stacked = {stem: _stacked([sheet.columns.pop(name) for name in some]) for stem, some in families.items()}
    counts, rows = np.column_stack([sheet.columns.pop(name).numbers() for name in names]).ravel(), len(sheet)
    sheet.take(np.repeat(np.arange(rows), len(names)))
    sheet.columns |= {stem: Column.of(stem, cells) for stem, cells in stacked.items()}
    add_column(sheet, "count", "count", counts)
    add_column(sheet, "spread", what, np.tile(np.array(labels, dtype=object), rows))
    header = sheet.roles.pop("spread")
    if what != "species":
        give_role(sheet, "visit", f"{sheet.roles['visit']} + {header}" if "visit" in sheet else header)
    return what, tuple(names)


NEGATIVE = "A count cannot be {}.", "Correct it; or, if it means not counted, add it to `missing_values`."


def _column(sheet: Sheet, header: str, option: str) -> str:
    if (name := match_column(sheet.columns, header)) is None:
        message, remedy = f"There is no column {quoted(header)}.", f"The columns are {listed(sheet.columns, 40)}."
        raise InputError(message, remedy, file=sheet.file, column=header, field=option, code="column-missing")
    return name


def _free(sheet: Sheet) -> list[str]:
    return [name for name in sheet.columns if name not in sheet.roles.values()]


def numbered_counts(sheet: Sheet) -> list[str]:
    """The only run of headers such as 2019, 2020 or count1, count2."""
    runs: dict[str, list[str]] = {}
    for name in _free(sheet):
        if (found := _NUMBERED.fullmatch(name)) and (stem := plain(found[1])) in _OF_COUNTS:
            runs.setdefault(stem, []).append(name)
    long = [names for names in runs.values() if len(names) > 1]
    return long[0] if len(long) == 1 else []


def _families(sheet: Sheet, counts: Sequence[str], labels: Sequence[str]) -> dict[str, list[str]]:
    """Columns such as wind1, wind2 that have one member for each visit, by their stem."""
    members: dict[str, dict[str, str]] = {}
    for name in _free(sheet):
        if name not in counts and (found := _NUMBERED.fullmatch(name)) and found[1] and found[1] not in sheet.columns:
            members.setdefault(found[1], {})[found[2]] = name
    return {stem: [own[label] for label in labels] for stem, own in members.items() if own.keys() >= set(labels)}


def _stacked(columns: Sequence[Column]) -> np.ndarray:
    cells = [one.numbers().astype(object) if one.holds_numbers else one.distinct[one.codes] for one in columns]
    return np.column_stack(cells).ravel()


def refuse_without_counts(sheet: Sheet) -> None:
    """Refuse a file in which no column is known to count the animals, and offer those that might."""
    likely = [
        name
        for name in _free(sheet)
        if name not in lookalikes(sheet)
        and plain(name) not in _NO_SPECIES
        and (column := sheet.columns[name]).holds_numbers
        and len(values := column.numbers()[~column.is_empty()])
        and ((values >= 0) & (values % 1 == 0)).all()
        and (values.min() <= 1 or column.is_empty().any())
    ]
    fix = None
    if len(likely) == 1:
        fix = Fix(f"Read the counts from {quoted(likely[0])}", {"columns": {"count": likely[0]}})
    elif likely:
        fix = Fix(f"Read {listed(likely)} as the counts of species", {"counts_by_species": likely})
    sheet.refuse_whole(
        None,
        "No column is known to hold the counts.",
        "Name it in `columns.count`, or in `columns.size` if each row is a group. If years or species stand side by "
        f"side, list them in `counts_by_visit` or `counts_by_species`. The columns are {listed(sheet.columns, 40)}.",
        field="columns.count",
        code="column-missing",
        fix=fix,
    )


def find_visits(sheet: Sheet, plots: Sheet | None) -> None:
    """Give the role `visit` to the columns that tell the counts of one plot apart, such as a year and a round."""
    for one in filter(None, (sheet, plots)):
        for role in ("visit", "stratum"):
            if role not in one and (name := one.stated.get(role)) and not one.findings.problems:
                give_role(one, role, name)
    if "visit" not in sheet.stated and "transect" in sheet:
        _guess_visits(sheet)
    if plots is not None and "visit" in sheet and "visit" not in plots.stated:
        name = sheet.roles["visit"]
        if all(match_column(plots.columns, part) for part in name.split(" + ")):
            give_role(plots, "visit", name)
    for one in filter(None, (sheet, plots)):
        if "visit" in one and holds_dates(column := one.column("visit")):
            one.columns[one.roles["visit"]] = with_cells(column, days(column))


def _guess_visits(sheet: Sheet) -> None:
    chosen = [sheet.roles["visit"]] if "visit" in sheet else []
    plot = group(sheet.labels("stratum"), sheet.labels("transect"))[0]
    key = group(plot, sheet.labels("visit"))[0]
    named = sorted(lookalikes(sheet), key=lambda name: (not _is_year(name), holds_dates(sheet.columns[name])))
    for name in named:
        labels = days(sheet.columns[name])
        filled = labels != ""
        finer = group(key, labels)[0]
        splits = len(np.unique(finer[filled])) > len(np.unique(key[filled]))
        is_seldom = np.mean(np.bincount(key[np.unique(finer, return_index=True)[1]]) > 1) < 0.5
        if splits and is_seldom and "count" not in sheet and holds_dates(sheet.columns[name]):
            sheet.warn(
                "plots-over-several-days",
                f"The groups of a few plots differ in {quoted(name)}. They were added up, as for a plot that took two "
                "days to search. If such a plot was counted twice, name the column in `columns.visit`.",
                fix=Fix(f"Tell the visits apart by {quoted(name)}", {"columns": {"visit": name}}),
            )
        elif splits or (_is_year(name) and len(set(labels[filled])) > 1 and not any(map(_is_year, chosen))):
            chosen.insert(0 if _is_year(name) else len(chosen), name)
            key = finer
    if chosen and chosen != [sheet.roles.get("visit")]:
        give_role(sheet, "visit", " + ".join(chosen))
        sheet.warn(
            "visits-read",
            f"{' and '.join(map(quoted, chosen))} was taken to tell the visits apart, so rows of one plot that differ "
            "in it are separate counts. If they are parts of one count, set `columns.visit` to null.",
        )


def _is_year(header: str) -> bool:
    return header_words(header) - {"survey"} in ({"year"}, {"yr"}, {"jahr"}, {"annee"}, {"année"}, {"año"}, {"ano"})
