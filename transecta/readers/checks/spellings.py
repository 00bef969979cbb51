"""Strata and transects that are one label spelt in several ways."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from unicodedata import normalize

import numpy as np
import pandas as pd

from transecta.arrays import Labels
from transecta.readers.cells import as_label, loosely
from transecta.readers.sheet import Sheet
from transecta.wording import listed, quoted

_SEPARATOR = re.compile(r"(?<=[^\W\d_])[ ._–-]+(?=\w)|(?<=\d)[ ._–-]+(?=[^\W\d_])")
_MARKUP = re.compile(r"\x1b\[[\d;]*m|</?(?:[biu]|em|strong|br ?/?)>|&nbsp;|[\u00ad\u200b-\u200f\u2060]")
"""What comes along unseen when a label is pasted from a page or a terminal."""
_NOTE = re.compile(r" ?(?:\([^\d()]{3,40}\)|\[[^\d\[\]]{3,40}\]|[*?!]{1,3})$")
_KEEP_APART = "If they are different strata, add one of them to `confirmed_values`."
_MOST_COMPARED = 200


def _key(label: str) -> str:
    """A label without markup, letter case, accents, and the spaces or hyphens beside its letters."""
    label = _MARKUP.sub("", label)
    return _SEPARATOR.sub("", re.sub("[\u0300-\u036f]", "", normalize("NFD", loosely(label))))


def _codes(label: str) -> list[str]:
    """The numbers and single letters in a label, by which `Meadow A` and `Meadow B` differ on purpose."""
    return re.findall(r"\d+|\b\w\b", label.casefold())


def merge_strata(sheets: Sequence[Sheet], region: Sheet | None) -> None:
    """Give each stratum one spelling in every file; refuse spellings that disagree on the area or on an effort."""
    sheets = [sheet for sheet in sheets if "stratum" in sheet]
    in_region = set() if region is None else set(region.labels("stratum"))
    settled = set(in_region)
    for sheet in sheets:
        labels = sheet.labels("stratum")
        counts = Counter(labels[labels != ""].tolist())
        alike: dict[str, list[str]] = {}
        for label, _ in counts.most_common():
            alike.setdefault(_key(label), []).append(label)
        for spellings in alike.values():
            is_meant = any(sheet.is_confirmed(sheet.roles["stratum"], label) for label in spellings)
            if len(spellings) > 1 and len(in_region.intersection(spellings)) < 2 and not is_meant:
                _merge(sheets, sheet, labels, sorted(spellings, key=lambda label: label not in in_region))
                settled.update(spellings[1:])
        if len(counts) <= _MOST_COMPARED:
            settled |= _question_slips(sheet, labels, counts, in_region)
            _question_lone_transects(sheet, labels, settled)


def _merge(sheets: Sequence[Sheet], sheet: Sheet, labels: Labels, spellings: list[str]) -> None:
    usual, *others = spellings
    if conflict := _conflict(sheet, labels, spellings):
        row, reason = conflict
        message = f"The strata {listed(spellings)} differ only in spelling, but {reason}."
        remedy = f"If they are one stratum, spell them alike and make the values agree. {_KEEP_APART}"
        sheet.refuse(np.array([row]), "stratum", message, remedy, field="confirmed_values", code="values-conflict")
        return
    sheet.warn(
        "strata-merged",
        f"Stratum {listed(others)} ({sheet.where(np.isin(labels, others))}) was read as {quoted(usual)}, since they "
        f"differ only in spelling and no area or effort disagrees. {_KEEP_APART}",
        subject=usual,
    )
    for each in sheets:
        column = each.column("stratum")
        cells = [usual if as_label(cell) in others else cell for cell in column.distinct]
        each.columns[each.roles["stratum"]] = replace(column, distinct=np.array(cells, dtype=object))


def _conflict(sheet: Sheet, labels: Labels, spellings: Sequence[str]) -> tuple[int, str] | None:
    """The first row whose area, or whose transect's effort, no row of the first spelling has; and that in words."""
    rows = np.flatnonzero(np.isin(labels, spellings))
    for role, within in (("area", np.full(len(sheet), "")), ("effort", sheet.labels("transect"))):
        if role not in sheet or (role == "effort" and "transect" not in sheet):
            continue
        table = pd.DataFrame({"within": within, "label": labels, "value": sheet.column(role).numbers()}).iloc[rows]
        table = table[table.value > 0].drop_duplicates()
        table = table.iloc[np.argsort(table.label.map(spellings.index).to_numpy(), kind="stable")]
        for name, own in table.groupby("within", sort=False):
            first = own[own.label == own.label.iloc[0]]
            agrees = np.isclose(own.value.to_numpy()[:, None], first.value.to_numpy(), rtol=1e-6, atol=0).any(axis=1)
            if not agrees.all():
                row, whose = own.index[~agrees][0], f"the effort of transect {quoted(name)}" if name else "the area"
                there = f"{first.value.iloc[0]:.15g} in {sheet.row_name(first.index[0])}"
                return int(row), f"{whose} is {own.value[row]:.15g} here and {there}"
    return None


def _question_slips(sheet: Sheet, labels: Labels, counts: Counter[str], in_region: set[str]) -> set[str]:
    """Warn of the labels in a row or two that are a letter away from a common one, and in nothing else different."""
    slips = set()
    for rare in (label for label, count in counts.items() if count <= 2 and label not in in_region):
        for usual in (label for label, count in counts.items() if count >= 5 * counts[rare]):
            one, other = _key(rare)[:100], _key(usual)[:100]
            is_near = one != other and len(other) >= 5 and SequenceMatcher(None, one, other).ratio() >= 0.8
            if not is_near or _codes(rare) != _codes(usual) or sheet.is_confirmed(sheet.roles["stratum"], rare):
                continue
            if _conflict(sheet, labels, [usual, rare]) is None:
                slips.add(rare)
                sheet.warn(
                    "stratum-misspelt",
                    f"Stratum {quoted(rare)} ({sheet.where(labels == rare)}) may be a slip for {quoted(usual)}. It was "
                    "kept as a stratum of its own, so its area and effort count again. If they are one stratum, "
                    f"spell them alike. {_KEEP_APART}",
                    subject=rare,
                )
    return slips


def _question_lone_transects(sheet: Sheet, labels: Labels, settled: set[str]) -> None:
    """However it is spelt, a stratum is doubtful if it only repeats the area and one transect of a larger one."""
    if not all(role in sheet for role in ("transect", "area", "effort")):
        return
    keys = pd.DataFrame({role: sheet.column(role).codes for role in ("stratum", "transect", "area", "effort")})
    rows = np.flatnonzero(~keys.duplicated())
    numbers = {role: sheet.column(role).numbers()[rows] for role in ("area", "effort")}
    table = pd.DataFrame({"stratum": labels[rows], "transect": sheet.labels("transect")[rows]} | numbers)
    table = table[(table.area > 0) & (table.stratum != "")].drop_duplicates()
    transects = table.groupby("stratum").transect.transform("nunique")
    pairs = table[transects == 1].merge(table[transects > 1], on=["transect", "area", "effort"])
    for lone, usual, transect in pairs.drop_duplicates("stratum_x")[["stratum_x", "stratum_y", "transect"]].to_numpy():
        is_settled = lone in settled or sheet.is_confirmed(sheet.roles["stratum"], lone)
        if _key(lone) != _key(usual) and _codes(lone) == _codes(usual) and not is_settled:
            sheet.warn(
                "stratum-misspelt",
                f"Stratum {quoted(lone)} ({sheet.where(labels == lone)}) has the area of {quoted(usual)}, and only its "
                f"transect {quoted(transect)}. It was kept as a stratum of its own, so that area and effort count "
                f"again. If they are one stratum, spell them alike. {_KEEP_APART}",
                subject=lone,
            )


def question_transects(sheet: Sheet) -> None:
    """In the file that lists the transects, `K (unfinished)` or `K*` beside `K` brings an effort of its own."""
    labels = sheet.labels("transect")
    known = set(labels) - {""}
    noted = [label for label in sorted(known) if _NOTE.search(label[-50:]) and _NOTE.sub("", label) in known]
    if noted := [label for label in noted if not sheet.is_confirmed(sheet.roles["transect"], label)]:
        sheet.warn(
            "transect-labels-doubtful",
            f"Transect {listed(noted)} ({sheet.where(np.isin(labels, noted))}) looks like "
            f"{listed(_NOTE.sub('', label) for label in noted)} with a note. It was kept as a transect of its own, "
            "with its own effort. If it is the same transect, move the note to another column; if it is not, add its "
            "label to `confirmed_values`.",
        )
