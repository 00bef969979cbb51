"""The date of each visit, where its rows do not all have the same one."""

import numpy as np
import pandas as pd

from transecta.arrays import Ints
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.dates import days, holds_dates
from transecta.readers.surveys.effort import Effort
from transecta.readers.surveys.visit_columns import MATTERS, lookalikes
from transecta.wording import counted, quoted

_LONGEST_VISIT = pd.Timedelta(days=3)


def with_visit_dates(attributes: pd.DataFrame, effort: Effort, sheet: Sheet, owner: Ints) -> pd.DataFrame:
    """The visits' columns, with each visit's commonest date, year or round, so that a filter can choose its effort.

    That is done where few visits have a second value, or where none lasts more than a few days.
    """
    for name in lookalikes(sheet) if effort.visit is not None else ():
        if name in attributes:
            continue
        column = sheet.columns[name]
        codes, labels = pd.factorize(days(column))
        rows = np.flatnonzero((owner >= 0) & (labels != "")[codes])
        pairs, first, times = np.unique(owner[rows] * len(labels) + codes[rows], return_index=True, return_counts=True)
        visit, value = np.divmod(pairs, len(labels))
        order = np.lexsort((first, -times, visit))
        usual = order[np.unique(visit[order], return_index=True)[1]]
        dates = pd.Series(pd.to_datetime(labels, format="%Y-%m-%d", errors="coerce")[value]).groupby(visit)
        are_few = len(pairs) < MATTERS * len(effort)
        if len(usual) < len(effort) or not (are_few or (dates.max() - dates.min() <= _LONGEST_VISIT).all()):
            continue
        own = pd.Series(labels[value[usual]], dtype="str")
        is_text = holds_dates(column) and not column.holds_numbers
        attributes = attributes.assign(**{name: (own if is_text else column.values().iloc[rows[first[usual]]]).array})
        if are_few and len(strays := rows[codes[rows] != value[usual][owner[rows]]]):
            sheet.warn(
                "visit-dates-differ",
                f"The rows of {counted(len(np.unique(owner[strays])), 'visit')} differ in {quoted(name)} "
                f"({sheet.where(strays)}). Each counts as one visit, with the value that most of its rows have. If "
                f"they are separate visits, the effort is {len(pairs) / len(effort):.3g} times what was read: give "
                "them labels of their own.",
                subject=name,
            )
    return attributes
