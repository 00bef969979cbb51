"""Layouts other than one row for each sighting with its effort, turned into that."""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from transecta import limits
from transecta.arrays import Floats, Ints
from transecta.readers.cells import Column
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.distances import has_distances
from transecta.readers.surveys.effort import ONLY_STRATUM, Effort
from transecta.readers.surveys.groups import group
from transecta.tables import match_column, unused_name
from transecta.wording import listed, quoted

_NUMBER = r"\d+(?:[.,]\d+)?"
_BAND_HEADER = re.compile(
    rf"(?:(?:x|n|d|dist|distance|band|bin|count)[ _]?)?[\[(]?"
    rf"(?:(?P<lower>{_NUMBER}) ?m? ?(?:-|–|to|_|_to_) ?(?P<upper>{_NUMBER})|< ?(?P<first>{_NUMBER})"
    rf"|(?P<open>[>≥] ?{_NUMBER}|{_NUMBER} ?m? ?\+))[\])]?[ _]?\(?(?P<unit>cm|m|km|ft|mi|nmi)?\)?",
    re.IGNORECASE,
)


def add_column(sheet: Sheet, role: str, header: str, cells: np.ndarray) -> None:
    """Give a role to a column that the file does not have."""
    name = unused_name(header, sheet.columns)
    sheet.columns[name], sheet.roles[role] = Column.of(name, cells), name


def give_line_length(sheet: Sheet, options: SurveyOptions) -> None:
    """Write `line_length` in every row of the file that lists the transects."""
    if options.line_length is None:
        return
    if "effort" in sheet:
        message = "The lines' lengths are given twice: in this column, and by `line_length`."
        remedy = f"Leave out `line_length`, or set `{sheet.option}.effort` to null."
        sheet.refuse_whole("effort", message, remedy, field="line_length", code="settings-conflict")
    else:
        add_column(sheet, "effort", "line_length", np.full(len(sheet), float(options.line_length)))


def spread_band_counts(sheet: Sheet, options: SurveyOptions, *, is_flat: bool) -> None:
    """Where each distance band has a column of counts, make a row of each sighting. A row of zeros stays one row."""
    bands = {} if has_distances(sheet) else band_columns(sheet, options.bands, options.units.distance)
    if len(bands) < 2:
        return
    counts = np.column_stack([_counts(sheet, name) for name in bands])
    blank = np.isnan(counts)
    remedy = "Write 0 where nothing was seen, or remove the row if it was not surveyed."
    message = "The row has no count in any band."
    sheet.refuse(np.flatnonzero(blank.all(axis=1) & is_flat), None, message, remedy, code="value-missing")
    if (partly := np.asarray(blank.any(axis=1) & ~blank.all(axis=1))).any():
        sheet.warn("band-counts-read", f"Empty cells among the counts were read as 0 ({sheet.where(partly)}).")
    counts = np.nan_to_num(counts)
    limits.require("rows", counts.sum(), "Sightings", "Check the counts.", file=sheet.file)
    sheet.columns = {name: column for name, column in sheet.columns.items() if name not in bands}
    totals = _totals(sheet, counts.sum(axis=1))
    if sheet.roles.get("size") in totals:
        sheet.warn(
            "band-counts-read", f"{quoted(sheet.roles.pop('size'))} adds up each row's counts, so it is no group size."
        )
    if "size" not in sheet and not sheet.parts_of_size:
        sheet.stated = {**sheet.stated, "size": None}  # The bands count the animals, so no other column is to.
    if is_flat:
        _refuse_repeated_rows(sheet, totals)
    times = np.column_stack([counts, counts.sum(axis=1) == 0]).astype(int)
    row, band = np.divmod(np.repeat(np.arange(times.size), times.ravel()), times.shape[1])
    sheet.take(row)
    sheet.roles.pop("object", None)
    add_column(sheet, "band", "band", np.array([*bands.values(), ""], dtype=object)[band])
    sheet.warn(
        "band-counts-read",
        f"The columns {listed(bands)} were read as counts in distance bands, and each animal counted as a sighting of "
        "its own. If the animals came in groups, give one row for each group, with its band and size.",
    )


def band_columns(sheet: Sheet, keys: Iterable[str] = (), unit: str | None = None) -> dict[str, str]:
    """The label of the band that each such column counts: its key in `bands`, or the limits that its header spells."""
    found = {}
    for name in sheet.columns:
        if name in sheet.roles.values():
            continue
        if key := match_column(keys, name):
            found[name] = key
        elif (spelt := _BAND_HEADER.fullmatch(name)) and not _spans_years(spelt):
            span = spelt["open"] or f"{spelt['lower'] or 0}-{spelt['upper'] or spelt['first']}"
            found[name] = span if spelt["unit"] in (None, unit) else f"{span} {spelt['unit']}"
    return found or _renamed_by_r(sheet)


def _renamed_by_r(sheet: Sheet) -> dict[str, str]:
    """R writes `0-25` as `X0.25`. Such headers are bands if each begins where the one before it ends."""
    spelt = [found for name in sheet.columns if (found := re.fullmatch(r"X(\d+)\.(\d+)(?:\.?m)?", name))]
    is_chain = all(near[2] == far[1] for near, far in pairwise(spelt))
    return {one[0]: f"{one[1]}-{one[2]}{' m' * one[0].endswith('m')}" for one in spelt} if is_chain else {}


def _spans_years(header: re.Match[str]) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", header["lower"] or "") and not header["lower"].endswith("00"))


def _counts(sheet: Sheet, name: str) -> Floats:
    column = sheet.columns[name]
    counts = column.numbers()
    wrong = ~column.is_empty() & ~((counts >= 0) & (counts % 1 == 0))
    for row in np.flatnonzero(wrong)[:10]:
        message = f"{quoted(column.cell(row))} is not a count."
        sheet.findings.refuse(
            message,
            "Write a whole number, 0 or more.",
            file=sheet.file,
            row=sheet.rows[row],
            column=name,
            code="value-unreadable",
        )
    return np.where(wrong, 0, counts)


def _totals(sheet: Sheet, total: Floats) -> set[str]:
    """The columns that hold the sum of each row's counts, a few slips aside."""
    others = {header for role, header in sheet.roles.items() if role != "size"}
    return {
        name
        for name, column in sheet.columns.items()
        if name not in others
        and (total > 1).any()
        and (np.nan_to_num(column.numbers()) == total)[total > 0].mean() > 0.8
    }


def _refuse_repeated_rows(sheet: Sheet, totals: set[str]) -> None:
    """Rows of one transect that nothing tells apart are further visits, whose effort would be lost."""
    if "transect" not in sheet or "visits" in sheet:
        return
    same, first = group(*(column.labels() for name, column in sheet.columns.items() if name not in totals))
    sheet.refuse(
        first[same] != np.arange(len(sheet)),
        "transect",
        lambda row: f"Nothing but the counts tells this row from {sheet.row_name(first[same[row]])}.",
        "If they are different visits, number them in a column and name it in `columns.visit`. Otherwise add them up.",
        code="label-repeated",
    )


def has_distances_only(sheet: Sheet, options: SurveyOptions) -> bool:
    """Whether a file says how far away things were, and nothing of where or how much was searched."""
    named = any(role in sheet or sheet.stated.get(role) for role in ("transect", "effort", "visits", "visit"))
    return has_distances(sheet) and not named and options.line_length is None


def unknown_effort(sheet: Sheet) -> tuple[Effort, Ints]:
    """One entry for each stratum, which stands for whatever was searched, and the entry of each row."""
    stratum = sheet.labels("stratum")
    owner, first = group(stratum)
    sheet.warn(
        "no-effort",
        f"No column of {sheet.file} names transects or gives effort, so the survey can give a detection function but "
        "no density. For a density, name those columns in `columns`, or send a file of `transects`.",
    )
    label = np.full(len(first), ONLY_STRATUM, dtype=object)
    return Effort(sheet=sheet, row=first, label=label, stratum=stratum[first], is_known=False), owner
