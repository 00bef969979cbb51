"""Which column tells a survey's visits apart, and the question that is put where one seems to but has no role.

A column is given the role unasked only where that cannot change the total effort.
"""

from collections.abc import Iterator, Mapping
from functools import reduce

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats, Ints, Labels
from transecta.dates import header_words, names_a_visit
from transecta.notices import Fix
from transecta.readers.cells import Column, loosely
from transecta.readers.checks.levels import is_answered, open_columns
from transecta.readers.options import SurveyOptions
from transecta.readers.roles import Role, plain
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import days, holds_dates, nights, visit_labels, with_cells
from transecta.readers.surveys.effort import Effort
from transecta.readers.surveys.groups import group
from transecta.readers.surveys.layouts import add_column
from transecta.readers.surveys.occasions import seem_complete
from transecta.tables import DATE_PART, find_column, labels, match_column, source_header, unused_name
from transecta.wording import listed, quoted

_NOT_IN_THE_FIELD = frozenset(
    ["entered", "entry", "created", "modified", "edited", "edit", "updated", "identified", "interpreted", "parsed"]
)
_OF_THE_ANIMAL = frozenset(
    ["hatch", "hatching", "hatched", "birth", "born", "lay", "laying", "fledge", "fledging", "ringing", "tagging"]
)
_YES_OR_NO = frozenset({"yes", "no", "y", "n", "true", "false", "t", "f", ""})
_PERHAPS_VISITS = frozenset({"run", "lap", "circuit", "iteration", "repetition", "campaign"})
"""Headers that often mean something else, and so never stop an upload."""
_LONGEST_BREAK = pd.Timedelta(days=3)
REPEATS = frozenset({"repeats", "nrepeats", "numberofvisits", "revisits", "nvists"})
_DERIVED = ("visit", "stratum")
MATTERS = 1.2
"""The factor of the effort from which a doubt about visits may stop the upload."""


def assign_roles(sheet: Sheet, roles: tuple[Role, ...], stated: Mapping[str, str | None], option: str) -> None:
    """As `Sheet.assign`, but a visit or stratum such as `year(date)` or `year + round` waits for `find_visits`.

    The transect too may be several columns, as in `site + line`.
    """
    named = {role: name for role in (*_DERIVED, "transect") if (name := stated.get(role)) and _has(sheet, name)}
    waiting = {role: None for role, name in named.items() if not match_column(sheet.columns, name)}
    sheet.assign(roles, {**stated, **waiting}, option)
    sheet.stated = stated
    if "transect" in waiting:
        give_role(sheet, "transect", named["transect"])


def share_transect_parts(sheet: Sheet, lines: Sheet) -> None:
    """Where the sightings name their transect by several columns, so does a file of transects that has them."""
    name = sheet.stated.get("transect") or ""
    if "+" in name and "transect" not in lines.stated and _has(lines, name):
        give_role(lines, "transect", name)


def _parts(sheet: Sheet, name: str) -> list[str]:
    return [name] if source_header(sheet.columns, name) else [part.strip() for part in name.split("+")]


def _has(sheet: Sheet, name: str) -> bool:
    return all(source_header(sheet.columns, part) for part in _parts(sheet, name))


def _labels(sheet: Sheet, name: str) -> Labels:
    """For each row, the values that a name stands for, joined; empty where any of them is."""
    found = []
    for part in _parts(sheet, name):
        header = str(source_header(sheet.columns, part))
        if match_column(sheet.columns, part):
            found.append(nights(sheet, header))
        else:
            table = pd.DataFrame({header: sheet.columns[header].values()}).set_axis(pd.Index(sheet.rows))
            found.append(labels(find_column(table, part, file=sheet.file)).to_numpy(object, na_value=""))
    joined = reduce(lambda one, other: one + " " + other, found)
    return np.where(np.any([part == "" for part in found], axis=0), "", joined)


def give_role(sheet: Sheet, role: str, name: str) -> None:
    """Give a role to a column, or to what is derived from the columns."""
    if header := match_column(sheet.columns, name):
        sheet.roles[role] = header
    else:
        add_column(sheet, role, name, _labels(sheet, name))


def lookalikes(sheet: Sheet) -> list[str]:
    """The columns without a role that hold dates, or whose header suggests a round, flight or year."""
    return [
        name
        for name, column in sheet.columns.items()
        if name not in sheet.roles.values()
        and not header_words(name) & (_NOT_IN_THE_FIELD | _OF_THE_ANIMAL)
        and (names_a_visit(name) or _perhaps_visits(name) or holds_dates(column))
        and not _says_yes_or_no(name, column)
    ]


def _perhaps_visits(name: str) -> bool:
    return bool(words := header_words(name)) and words <= _PERHAPS_VISITS


def _says_yes_or_no(name: str, column: Column) -> bool:
    """`flight` may say whether a bird was flying, and `run` whether a deer fled."""
    answers = _YES_OR_NO | {"0", "1"} if header_words(name) in ({"flight"}, {"run"}) else _YES_OR_NO
    return header_words(name) <= {"flight", "run"} and {label.casefold() for label in set(column.labels())} <= answers


def visits_shown(owner: Ints, visits: Labels, count: int) -> Ints:
    """For each transect, how many different visits its rows name."""
    rows = np.flatnonzero((owner >= 0) & (visits != ""))
    return np.bincount(owner[rows[group(owner[rows], visits[rows])[1]]], minlength=count)


def candidates(sheet: Sheet, owner: Ints, names: list[str]) -> Iterator[tuple[str, Labels]]:
    """Each of these columns that varies within a transect, the finest first, and before them all if that is finer."""

    def finest(name: str) -> int:
        return int(np.maximum(visits_shown(owner, _labels(sheet, name), 0) - 1, 0).sum())

    varying = sorted(filter(finest, names), key=finest, reverse=True)
    if len(varying) > 1 and finest(together := " + ".join(sorted(varying, key=names.index))) > finest(varying[0]):
        varying.insert(0, together)
    return ((name, _labels(sheet, name)) for name in varying)


def find_visits(sheet: Sheet, lines: Sheet | None, options: SurveyOptions) -> None:
    """Give the role in one file where the other has it, or where the file of transects lists visits."""
    sheets = [sheet] if lines is None else [sheet, lines]
    for one in sheets:
        for role in _DERIVED:
            if role not in one and (name := one.stated.get(role)) and _has(one, name):
                give_role(one, role, name)
    if lines is not None and "stratum" not in lines and "stratum" not in lines.stated:
        name = sheet.roles.get("stratum", "")
        if DATE_PART.fullmatch(name) and _has(lines, name) and "visit" not in lines.stated:
            _find_listed_visits(sheet, lines, options)
        if DATE_PART.fullmatch(name) and _has(lines, name) and "visit" in lines:
            give_role(lines, "stratum", name)
    if lines is not None and "visit" not in sheet and "visit" not in lines:
        _find_listed_visits(sheet, lines, options)
    if options.effort_per == "visit" and "visit" not in sheet.stated and (lines is None or "visit" not in lines):
        for name, _ in candidates(sheet, _by_label(sheet), lookalikes(sheet)):
            give_role(sheet, "visit", name)
            break
    for one, other in ((sheet, lines), (lines, sheet)) if lines is not None else ():
        if "visit" in one and "visit" not in other and "visit" not in other.stated:
            dated = [name for name in lookalikes(other) if holds_dates(other.columns[name])]
            if _has(other, one.roles["visit"]):
                give_role(other, "visit", one.roles["visit"])
            elif len(dated) == 1 and holds_dates(one.column("visit")) and _most_are_in(one, other, dated[0]):
                give_role(other, "visit", dated[0])
    for one in sheets:
        if "visit" in one:
            _merge_spellings(one)
    if "visit" in sheet and (lines is None or "visit" not in lines):
        _join_nights(sheet)


def _join_nights(sheet: Sheet) -> None:
    """A walk that goes on past midnight is one visit, though its sightings have two dates."""
    name = sheet.roles["visit"]
    joined = nights(sheet, name)
    if (late := joined != days(sheet.columns[name])).any():
        column, copy = sheet.columns[name], unused_name(f"{name} (as recorded)", sheet.columns)
        sheet.columns[copy] = column
        sheet.columns[name] = with_cells(column, np.where(late, joined, column.distinct[column.codes]))
        sheet.warn(
            "visits-read",
            f"By {quoted(name)}, {late.sum():,} row(s) after midnight continue a visit of the evening before, and were "
            f"given its date ({sheet.where(late)}). Their own times are kept under {quoted(copy)}.",
        )


def _by_label(sheet: Sheet) -> Ints:
    return group(sheet.labels("stratum"), sheet.labels("transect"))[0]


def _most_are_in(one: Sheet, other: Sheet, name: str) -> bool:
    own, theirs = set(visit_labels(one)) - {""}, set(_labels(other, name)) - {""}
    return len(own & theirs) > min(len(own), len(theirs)) / 2


def _find_listed_visits(sheet: Sheet, lines: Sheet, options: SurveyOptions) -> None:
    """Rows of one transect that differ in a date or round, which the sightings have too."""
    if "visit" in sheet.stated or "visit" in lines.stated or "transect" not in lines:
        return
    is_table = lines.geometry is None and not any(role in lines for role in ("x", "longitude", "geometry"))
    is_whole = "effort" not in lines and lines.geometry is not None and shapely.get_dimensions(lines.geometry).max() > 0
    if not (options.repeat_visits or options.transect_type == "point" or is_table or is_whole):
        return  # The rows may be corners of a line, or pieces that each repeat its whole length.
    names = lookalikes(lines)
    dated = [name for name in lookalikes(sheet) if holds_dates(sheet.columns[name])]
    for name, listed_visits in candidates(lines, _by_label(lines), names):
        is_date = name in lines.columns and holds_dates(lines.columns[name]) and len(dated) == 1
        theirs = name if _has(sheet, name) else dated[0] if is_date else None
        # Without `repeat_visits` the rows are refused anyway, and an empty cell is the cause to name.
        if theirs is None or (listed_visits == "").mean() > (0 if options.repeat_visits else 0.5):
            continue
        named = _labels(sheet, theirs)
        if pd.Series(named).isin(listed_visits).mean() > 0.5:
            give_role(lines, "visit", name)
            give_role(sheet, "visit", theirs)
            return


def _merge_spellings(sheet: Sheet) -> None:
    """`Late` among `late` would be a visit of its own, with its own effort."""
    written = pd.Series(sheet.labels("visit"))
    usual: dict[str, str] = {}
    spelling = {label: usual.setdefault(loosely(label), label) for label in written.value_counts().index}
    if slips := [label for label, same in spelling.items() if label != same and not label[:1].isdecimal()]:
        mended = written.replace({label: spelling[label] for label in slips}).to_numpy(object)
        sheet.columns[sheet.roles["visit"]] = with_cells(sheet.column("visit"), mended)
        sheet.warn(
            "visits-read", f"In {sheet.file}, the visit {listed(slips)} was read as {listed(map(spelling.get, slips))}."
        )


def _rounds(owner: Ints, named: Labels, shown: Ints) -> int:
    """The number of values if every transect seems to have had each, and otherwise 0. Rare animals show few visits."""
    rows = (owner >= 0) & (named != "")
    return len(set(named[rows])) if (shown > 1).sum() > 1 and seem_complete(owner[rows], named[rows]) else 0


def _follow_one_another(owner: Ints, named: Labels) -> bool:
    """Whether each line was covered on days close together before the next was begun, as by one ship."""
    rows = (owner >= 0) & (named != "")
    dates = pd.Series(pd.to_datetime(named[rows], format="%Y-%m-%d", errors="coerce"))
    if dates.isna().any() or (dates.sort_values().groupby(pd.Series(owner[rows])).diff() > _LONGEST_BREAK).any():
        return False
    spans = dates.groupby(owner[rows]).agg(["min", "max"]).sort_values(["min", "max"]).to_numpy()
    return len(spans) > 2 and bool((spans[1:, 0] >= spans[:-1, 1]).all())


def _states_total_effort(effort: Effort) -> bool:
    """Whether the files were prepared for Distance, in which a transect's effort includes all its visits."""
    header = plain(effort.sheet.roles.get("transect", ""))
    return "effort" in effort.sheet and header in ("samplelabel", "linetransectlabel", "pointtransectlabel")


def stands_for_no_effort(effort: Effort, sheet: Sheet) -> bool:
    """Whether the effort is unknown. One transect with an effort of 1 stands for an effort that is not given."""
    is_one = len(effort) == 1 and "effort" in sheet and bool((sheet.column("effort").numbers() == 1).all())
    return is_one or not effort.is_known


def _is_dated(effort: Effort, sheet: Sheet) -> bool:
    return effort.sheet is not sheet and any(map(holds_dates, effort.sheet.columns.values()))


def allowed_visits(effort: Effort, sheet: Sheet, visits: Floats) -> Floats:
    """For each transect, how many visits its effort may include."""
    return np.maximum(visits, effort.rows_given if _is_dated(effort, sheet) else 1)


def with_visit(sheet: Sheet, name: str) -> str:
    """What `columns.visit` must be for this column to tell visits apart too."""
    own = sheet.roles.get("visit")
    return f"{own} + {name}" if own and not DATE_PART.match(own) else name


def question_visits(
    sheet: Sheet, owner: Ints, effort: Effort, length: Floats, visits: Floats, options: SurveyOptions
) -> float:
    """Refuse, or warn, where a date or a round shows more visits than the effort allows for. Returns the factor."""
    if options.effort_per or sheet.stated.get("visit", "") is None:
        return 1.0
    is_dated, allowed = _is_dated(effort, sheet), allowed_visits(effort, sheet, visits)
    unanswered = dict(open_columns(sheet))
    for name, named in candidates(sheet, owner, [name for name in lookalikes(sheet) if name in unanswered]):
        shown = visits_shown(owner, named, len(effort))
        weight = np.where(length > 0, length, 1)
        factor, how = (weight * np.maximum(shown, allowed)).sum() / (weight * allowed).sum(), "at least"
        if (allowed <= 1).all() and "visit" not in sheet and (every := _rounds(owner, named, shown)) > factor:
            factor, how = every, "probably"
        if factor <= (1.05 if is_dated else 1) or is_answered(sheet, name):
            break
        most, whole = int(np.argmax(shown - allowed)), with_visit(sheet, name)
        message = (
            f"{effort.name(most)} has {shown[most]} different values of {quoted(name)}, but its effort counts "
            f"{'once' if allowed[most] <= 1 else f'{allowed[most]:g} times'}. If they are separate visits, the whole "
            f"effort is {how} {factor:.3g} times what was read, and the density that many times too high."
        )
        remedy = (
            f"If each was a visit to the whole transect, set `columns.visit` to {quoted(whole)}. If the effort already "
            f"covers them all, set `effort_per` to '{'visit' if 'visit' in sheet else 'transect'}'."
        )
        # Beside a column such as `repeats`, the effort is often multiplied already, or is so in the analysis.
        has_repeats = any(plain(header) in REPEATS for header in sheet.columns if header not in sheet.roles.values())
        is_one_pass = options.transect_type == "line" and _follow_one_another(owner, named)
        may_be_right = is_dated or has_repeats or is_one_pass or _states_total_effort(effort) or _perhaps_visits(name)
        fix = Fix(f"Count each {quoted(name)} as a visit", {"columns": {"visit": whole}})
        if factor >= MATTERS and "visit" not in sheet and not may_be_right:
            place = {"file": sheet.file, "column": name if name in sheet.columns else None, "field": "columns.visit"}
            sheet.findings.refuse(message, remedy, code="visits-uncounted", fix=fix, **place)
        else:
            sheet.warn("visits-uncounted", f"{message} {remedy}", subject=name, fix=fix)
        return float(factor)
    return 1.0
