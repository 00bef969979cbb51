"""Columns without a role, as levels. The checks of a file's shape judge them by how their values lie."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from unicodedata import normalize

import numpy as np
import pandas as pd

from transecta.arrays import Ints, Labels
from transecta.dates import header_words
from transecta.readers.cells import Column
from transecta.readers.sheet import Sheet

UNLIKELY = np.log(1000)
"""A pattern counts as evidence if chance would give it less than once in a thousand files."""


@dataclass(frozen=True, eq=False)
class Levels:
    """The different labels of a column."""

    codes: Ints
    """For each row, its position in `labels`; -1 where it is empty."""
    labels: Labels

    @classmethod
    def of(cls, column: Column) -> "Levels":
        """In order of first appearance."""
        labels = replace(column, codes=np.arange(len(column.distinct))).labels()
        codes, distinct = pd.factorize(np.where(labels == "", None, labels))  # type: ignore[call-overload]
        return cls(codes[column.codes], distinct)


def is_answered(sheet: Sheet, name: str) -> bool:
    """Whether the uploader says that a column, or several as in `year + round`, was rightly left without a role."""
    return name in sheet.confirmed or sheet.is_confirmed(name)


def unused_columns(sheet: Sheet) -> list[str]:
    """The columns that have no role, and are no part of one such as `year(date)` or `males + females`."""
    used = set(sheet.roles.values())
    parts = {part.strip() for name in used for part in re.split(r"\+|^(?:year|month)\(|\)$", name)}
    return [name for name in sheet.columns if name not in used and name not in parts]


def open_columns(sheet: Sheet) -> Iterator[tuple[str, Column]]:
    """The unused columns, but for those that the uploader has confirmed and those that a warning asks about already."""
    asked = {warning.subject for warning in sheet.findings.warnings}
    for name in unused_columns(sheet):
        if name not in asked and not is_answered(sheet, name):
            yield name, sheet.columns[name]


def hints(header: str, words: re.Pattern[str]) -> bool:
    """Whether any word of a header, without its accents, is one of these."""
    return any(map(words.fullmatch, header_words(unaccented(header))))


def unaccented(text: str) -> str:
    """Text in the plain Latin letters."""
    return normalize("NFKD", text).encode("ascii", "ignore").decode()
