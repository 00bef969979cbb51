"""Rows that belong together: matching labels between files, and values that a group's rows must agree on."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints, Labels
from transecta.readers.cells import loosely
from transecta.readers.sheet import Sheet

_SAME = 1e-6
"""Numbers this close, relatively, are one number rounded twice."""


def group(*keys: Labels | Ints) -> tuple[Ints, Ints]:
    """Each row's group, numbered in order of first appearance, and each group's first row."""
    groups = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        codes, distinct = pd.factorize(key)
        groups = pd.factorize(groups * len(distinct) + codes)[0]
    return groups, np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))


def respell(labels: Labels, known: Iterable[str]) -> Labels:
    """Labels as another file spells them, where just one of its labels differs only in case, spaces or zeros."""
    exact = set(known)
    codes, distinct = pd.factorize(labels)
    if exact.issuperset(distinct):
        return labels
    alike: dict[str, list[str]] = {}
    for label in exact:
        alike.setdefault(loosely(label), []).append(label)
    spellings = [[label] if label in exact else alike.get(loosely(label), []) for label in distinct]
    chosen = [found[0] if len(found) == 1 else label for found, label in zip(spellings, distinct, strict=True)]
    return np.array(chosen, dtype=object)[codes]


def required_labels(sheet: Sheet, role: str) -> Labels:
    """A role's labels, refused where one is empty; all empty if no column has the role."""
    labels = sheet.labels(role)
    otherwise = {"stratum": " if there are no strata", "visit": " if each transect was surveyed once"}.get(role)
    if role in sheet and not (otherwise and sheet.refuse_if_blank(role, otherwise)):
        remedy = "Write it in every row (NA counts as empty), and remove rows of totals or notes."
        sheet.refuse(labels == "", role, f"The row has no {role} label.", remedy, code="value-missing")
    return labels


def one_each(sheet: Sheet, role: str, values: Floats, groups: Ints, count: int, whose: Callable[[int], str]) -> Floats:
    """The one value of each group, NaN where its rows give none. Rows in group -1 do not count.

    A row whose value is not that of its group's first is refused.
    """
    rows = np.flatnonzero((groups >= 0) & ~np.isnan(values))
    first = np.full(count, -1)
    first[groups[rows][::-1]] = rows[::-1]
    differing = rows[~np.isclose(values[rows], values[first[groups[rows]]], rtol=_SAME, atol=0)]
    differing = differing[group(groups[differing], values[differing].view(np.int64))[1]]

    def conflict(row: int) -> str:
        other = first[groups[row]]
        return (
            f"{whose(groups[row])} has two values for its {role.replace('_', ' ')}: "
            f"{values[row]:.15g} here, and {values[other]:.15g} in {sheet.row_name(other)}."
        )

    kind = "stratum" if role == "area" else "transect"
    remedy = f"Write the same value in all its rows; or, if they are not the same {kind}, give each its own label."
    sheet.refuse(differing, role, conflict, remedy, code="values-conflict")
    agreed = np.full(count, np.nan)
    np.fmax.at(agreed, groups[rows], values[rows])  # Not the first, which would depend on the order of the rows.
    return agreed


def summed_or_repeated(values: Floats, groups: Ints, measured: Floats) -> Floats:
    """Each group's total, from pieces that give their own share or else each repeat the total.

    Equal values are a repeated total if that is nearer than their sum to the size `measured` on the map.
    """
    by_group = pd.Series(values).groupby(groups)
    total, largest = by_group.sum(min_count=1).to_numpy(), by_group.max().to_numpy()
    repeated = (by_group.nunique() == 1).to_numpy() & (np.abs(largest - measured) < np.abs(total - measured))
    return np.where(repeated, largest, total)


def shared_values(table: pd.DataFrame, groups: Ints, count: int, *, keep_all: bool = False) -> pd.DataFrame:
    """One row for each group, with the columns on which every group's rows agree, empty cells aside.

    With `keep_all` the other columns stay too, empty for the groups that disagree. The index is that of each group's
    first row, or 0 for a group without rows.
    """
    table, groups = table[groups >= 0], groups[groups >= 0]
    first = np.full(count, -1)
    first[groups[::-1]] = np.arange(len(groups))[::-1]
    columns = {}
    for name, values in table.items():
        codes = pd.factorize(values)[0]
        rows = np.flatnonzero(codes >= 0)
        chosen = np.full(count, -1)
        chosen[groups[rows]] = rows
        disagreeing = groups[rows][codes[rows] != codes[chosen[groups[rows]]]]
        if keep_all or not len(disagreeing):
            chosen[disagreeing] = -1
            columns[name] = values.reset_index(drop=True).reindex(chosen).reset_index(drop=True)
    return pd.DataFrame(columns, index=pd.RangeIndex(count)).set_axis(pd.Index(np.append(table.index, 0)[first]))


def side_by_side(*tables: pd.DataFrame) -> pd.DataFrame:
    """Tables of the same rows as one, under the first's index. Where headers clash, the earlier table wins."""
    columns: dict[str, object] = {}
    for table in tables:
        columns |= {name: values.array for name, values in table.items() if name not in columns}
    return pd.DataFrame(columns, index=tables[0].index)
