"""Rows that the uploader asks to leave out, before anything in them can be refused. Each kind is counted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Labels
from transecta.errors import InputError
from transecta.filters import Between, Condition, matching
from transecta.readers.cells import loosely
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import TRANSECT_ROLES
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import visit_labels, with_cells
from transecta.readers.surveys.groups import group
from transecta.tables import find_column, source_header
from transecta.wording import listed, quoted

_EMPTY = ("", "NA")
_KEYS = ("stratum", "transect", "visit")


@dataclass(frozen=True, eq=False)
class Skipped:
    """What is left of the rows that were skipped."""

    sightings: Bools
    """For each row that remains in the file of sightings, whether it now stands only for its transect."""
    visits: frozenset[tuple[str, ...]]
    """The stratum, transect and visit of effort that was taken from that file."""


def skip_rows(sheet: Sheet, lines: Sheet | None, options: SurveyOptions) -> Skipped:
    """Apply `skip_effort` and then `skip_sightings`."""
    gone = _skip_effort(sheet, lines, options.skip_effort) if options.skip_effort else frozenset()
    if options.skip_effort and not len(sheet if lines is None else lines):
        raise InputError("No effort is left.", "Narrow the conditions.", field="skip_effort", code="setting-unsuited")
    chosen = rows_meeting(sheet, options.skip_sightings, "skip_sightings")
    if not chosen.any():
        return Skipped(chosen, gone)
    effortless = np.zeros(len(sheet), dtype=bool)
    if lines is None and "transect" in sheet:
        effortless = chosen & (sheet.labels("transect") == "")
        if "effort" in sheet:
            effortless |= chosen & ~(sheet.column("effort").numbers() > 0)
    kept = ", but for those rows that give none" if effortless.any() else ""
    sheet.warn(
        "rows-skipped",
        f"{chosen.sum():,} row(s) were left out, as `skip_sightings` asks ({sheet.where(chosen)}). The effort of "
        f"their transects was kept{kept}.",
    )
    sheet.take(np.flatnonzero(~effortless))
    chosen = chosen[~effortless]
    _clear_sightings(sheet, chosen, keep_places=lines is None and options.transect_type == "point")
    return Skipped(chosen, gone)


def skipped_effort(lines: Sheet, options: SurveyOptions) -> Bools:
    """The rows of a file of transects that `skip_effort` will leave out."""
    return rows_meeting(
        lines, {name: one for name, one in options.skip_effort.items() if _header(lines, name)}, "skip_effort"
    )


def _clear_sightings(sheet: Sheet, rows: Bools, *, keep_places: bool) -> None:
    """In a flat file of points, the coordinates may be the point's."""
    kept = {role.name for role in TRANSECT_ROLES if keep_places or role.kind != "coordinate"} | {"point_count"}
    for role, name in sheet.roles.items():
        if role not in kept:
            column = sheet.columns[name]
            sheet.columns[name] = with_cells(column, np.where(rows, "", column.distinct[column.codes]))
    if sheet.geometry is not None and not keep_places:
        sheet.geometry = np.where(rows, np.full(1, None), sheet.geometry)


def _skip_effort(sheet: Sheet, lines: Sheet | None, conditions: Mapping[str, Condition]) -> frozenset[tuple[str, ...]]:
    """Take out effort and the sightings made on it. With a file of transects, only whole visits can be named here."""
    own = dict(conditions)
    if lines is not None:
        own = {name: one for name, one in conditions.items() if not _header(lines, name) and "visit" in sheet}
        own = {} if "visit" in lines else own
        _skip_listed(sheet, lines, {name: one for name, one in conditions.items() if name not in own})
    else:
        _spread_effort(sheet)
    chosen = rows_meeting(sheet, own, "skip_effort")
    keys = list(zip(sheet.labels("stratum"), sheet.labels("transect"), visit_labels(sheet), strict=True))
    staying = {key for key, out in zip(keys, chosen, strict=True) if not out}
    partly = chosen & np.array([key in staying for key in keys], dtype=bool)
    otherwise = "" if "visit" in sheet else "; or, if these rows are a visit, set `columns.visit`"
    remedy = f"Leave out single sightings with `skip_sightings`{otherwise}."
    message = "`skip_effort` names this row, but not the others of its transect."
    sheet.refuse(partly, "transect", message, remedy, code="setting-unsuited")
    if chosen.any():
        sheet.warn(
            "effort-skipped",
            f"{chosen.sum():,} row(s) were left out with their effort, as `skip_effort` asks ({sheet.where(chosen)}).",
        )
        sheet.take(np.flatnonzero(~chosen))
    return frozenset(keys).difference(staying)


def _spread_effort(sheet: Sheet) -> None:
    """An effort that is written in only one row of a visit holds for its other rows too."""
    if "effort" in sheet:
        column = sheet.column("effort")
        cells = pd.Series(column.distinct[column.codes], dtype=object).mask(column.is_empty())
        visit = group(sheet.labels("stratum"), sheet.labels("transect"), visit_labels(sheet))[0]
        spread = cells.where(cells.notna(), cells.groupby(visit).transform("first"))
        sheet.columns[sheet.roles["effort"]] = with_cells(column, spread.to_numpy(object))


def _skip_listed(sheet: Sheet, lines: Sheet, conditions: Mapping[str, Condition]) -> None:
    chosen = rows_meeting(lines, conditions, "skip_effort")
    if not chosen.any():
        return
    roles = [role for role in _KEYS if role in sheet and role in lines]
    of_lines, of_sightings = (_keys(one, roles) for one in (lines, sheet))
    orphans = np.isin(of_sightings, of_lines[chosen])
    doubtful = (orphans & np.isin(of_sightings, of_lines[~chosen])) | (sheet.labels("transect") == "")
    if len(sheet) and ("transect" not in roles or doubtful.any()):
        sheet.refuse_whole(
            None,
            "The sightings' labels do not tell which of them were made on the effort that `skip_effort` leaves out.",
            "Give each row of the transects its own label or visit, and the sightings the same.",
            field="skip_effort",
            code="setting-unsuited",
        )
    sheet.warn(
        "effort-skipped",
        f"{chosen.sum():,} row(s) of effort were left out, as `skip_effort` asks ({lines.where(chosen)}), and with "
        f"them {orphans.sum():,} row(s) of {sheet.file}.",
    )
    lines.take(np.flatnonzero(~chosen))
    sheet.take(np.flatnonzero(~orphans))


def _keys(sheet: Sheet, roles: list[str]) -> np.ndarray:
    parts: list[Labels] = [visit_labels(sheet) if role == "visit" else sheet.labels(role) for role in roles]
    return np.array(["\t".join(loosely(part[row]) for part in parts) for row in range(len(sheet))], dtype=str)


def _header(sheet: Sheet, name: str) -> str | None:
    return source_header(sheet.columns, name) or sheet.roles.get(name)


def rows_meeting(sheet: Sheet, conditions: Mapping[str, Condition], option: str) -> Bools:
    """The rows that meet any of the conditions."""
    chosen = np.zeros(len(sheet), dtype=bool)
    for name, condition in conditions.items():
        field = f"{option}.{name}"
        if (header := _header(sheet, name)) is None:
            remedy = f"The columns are {listed(sheet.columns, 40)}."
            message = f"There is no column {quoted(name)}."
            raise InputError(message, remedy, file=sheet.file, field=field, code="column-missing")
        table = pd.DataFrame({header: sheet.columns[header].values()}).set_axis(pd.Index(sheet.rows))
        values = find_column(table, name, file=sheet.file)
        values = table[header] if values is None else values
        found = np.zeros(len(sheet), dtype=bool)
        if isinstance(condition, Between):
            found = matching(values, condition, field, sheet.file)
        else:
            for wanted in condition if isinstance(condition, list | tuple) else [condition]:
                found |= values.isna().to_numpy() if wanted in _EMPTY else _having(values, wanted)
        if not found.any():
            sheet.warn("skip-unmatched", f"No row of {sheet.file} meets the condition on {quoted(name)} in `{option}`.")
        chosen |= found
    return chosen


def _having(values: pd.Series, wanted: Condition) -> Bools:
    try:
        return matching(values, wanted, "", None)
    except InputError:  # A filter takes a value that no row has for a slip.
        return np.zeros(len(values), dtype=bool)
