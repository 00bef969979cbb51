"""From cells as people type them to columns of numbers or text.

A cell is a string, or a number where the file's format has numbers of its own. Each distinct cell is looked at once.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from transecta.arrays import Bools, Floats, Ints, Labels
from transecta.readers.options import DecimalMark
from transecta.readers.roles import split_unit

NO_TEXT = frozenset({"", "NA", "N/A", "n/a", "#N/A", "#NV", "<NA>", "NaN", "nan", "NULL", "null"})
"""What stands for an empty cell in any column."""
NOT_RECORDED = "not recorded"
NO_NUMBER = frozenset({"", "na", "n/a", "n.a.", "nan", "null", "none", "-", "--", "–", "—", ".", NOT_RECORDED})
"""What does so too, in any letter case, among numbers."""

_EDGES = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u200b\u202f\u3000\ufeff\x1a"
_NARROW = str.maketrans("−－＋．，０１２３４５６７８９", "--+.,0123456789")
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ \xa0\u2009\u202f'’]\d{3})+(?:[.,]\d*)?")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?:(?:{group}\d\d)*{group}\d{{3}}|(?:{group}\d{{3}})+)(?:{point}\d*)?)"
    )
    for mark, point, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_PLAIN = re.compile(r"-?(?:0|[1-9]\d{0,14})(\.(?:\d{1,2}|\d{4,}))?")
_NOT_PLAIN = re.compile(r"[^0-9.eE+-]")
_LONGEST = 60
_SEXAGESIMAL = re.compile(
    r"([NSEW]?) ?(-?)(\d{1,3}(?:\.\d+)?)"
    r"(?:[°º: ] ?(?:(\d\d?(?:\.\d+)?)(?:['′’: ] ?(?:(\d\d?(?:\.\d+)?)(?:\"|″|”|'')?)?)?)?)?"
    r" ?([NSEW]?)"
)
_STOPWATCH = re.compile(r"0?0:\d\d:\d\d\.\d{6}")
"""What Excel makes of degrees and minutes typed as 41:30.5, which it takes for minutes and seconds."""
_MARKED = re.compile(
    r"[(<>≤≥~]=? ?-?\d[\d.,]{0,20}\)?|-?\d[\d.,]{0,20} ?[-+?*%]|-?inf(?:inity)?|#[a-z/0]{3,7}[!?]", re.IGNORECASE
)
"""A number with a sign beside it, or what a program writes for a failed calculation."""
_CODE = re.compile(r"0\d+|\d{16,}|\d+[eE]\d+")
_CODE_START = re.compile(r"\n0\d|\n\d{16}")
_ZERO_DECIMALS = re.compile(r"[.,]0+$", re.MULTILINE)
_WHOLE = re.compile(r"(-?\d+)[.,]0{1,2}|(-?\d+)[.,]0{4,}")


def trimmed(cell: object) -> object:
    """A cell without the spaces round it, and with each accented letter spelt in one way."""
    if not isinstance(cell, str):
        return cell
    return cell.strip(_EDGES) if cell.isascii() else normalize("NFC", cell.strip(_EDGES))


def _joined(cells: Iterable[Any], between: str) -> str | None:
    """The cells as one text, which is quicker to search than each of them; None if some are numbers."""
    try:
        return between.join(cells)
    except TypeError:
        return None


def readings(cell: object) -> tuple[float, float]:
    """A cell's value if the decimal mark is a point, and if it is a comma; NaN where it is then no number."""
    if not isinstance(cell, str):
        return (float(cell), float(cell)) if isinstance(cell, int | float) else (np.nan, np.nan)
    if len(cell) <= _LONGEST and (usual := _PLAIN.fullmatch(cell)):
        return float(cell), np.nan if usual[1] else float(cell)
    if len(cell) > _LONGEST:
        return np.nan, np.nan
    text = cell.translate(_NARROW)
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,+-]", "", text)
    point = float(text.replace(",", "")) if _FORMS["point"].fullmatch(text) else np.nan
    comma = float(text.replace(".", "").replace(",", ".")) if _FORMS["comma"].fullmatch(text) else np.nan
    return point, comma


def _plain_readings(cells: Labels) -> Floats | None:
    """The `readings` of cells and of a last, empty one, all at once; None unless all are as a program writes them."""
    try:
        if _NOT_PLAIN.search(text := "".join(cells)):
            return None
        point = np.where(cells == "", np.nan, cells).astype(float)
    except (TypeError, ValueError):
        return None
    mark = np.fromiter(map(str.find, cells, repeat(".")), int) if "." in text else np.full(len(cells), -1)
    length = np.fromiter(map(len, cells), int)
    both = np.column_stack([point, np.where(mark < 0, point, np.nan)])
    for row in np.flatnonzero(((mark > 0) & (mark <= 4) & (length - mark == 4)) | (length > _LONGEST)):
        both[row] = readings(cells[row])
    return np.vstack([both, [np.nan, np.nan]])


def _degrees(cell: str, hemispheres: str) -> str | float:
    """The signed degrees that a cell spells; the cell itself if it spells none."""
    found = _SEXAGESIMAL.fullmatch(cell.upper().translate(_NARROW).replace(",", ".")) if len(cell) < 40 else None
    if found is None or _STOPWATCH.fullmatch(cell):
        return cell
    before, minus, *parts, after = found.groups(default="")
    numbers = [float(part) for part in parts if part]
    is_sound = all(part < 60 for part in numbers[1:]) and all(part % 1 == 0 for part in numbers[:-1])
    if not is_sound or before + after not in ("", *hemispheres) or (minus and before + after):
        return cell
    size = sum(part / 60**place for place, part in enumerate(numbers))
    return -size if minus or before + after == hemispheres[1] else size


def as_text(cell: object) -> str:
    """A cell as text: the number 3.0 is "3"."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def loosely(label: str) -> str:
    """A label without what a slip of the keyboard changes: letter case, spaces, a full stop, leading zeros."""
    number = readings(label)[0]
    if abs(number) < 1e15 and number == int(number):
        return f"{number:.15g}"
    return " ".join(normalize("NFKC", label).casefold().rstrip(".").split())


def near_twins(labels: Iterable[str]) -> list[list[str]]:
    """Each set of labels that are `loosely` the same."""
    alike: dict[str, list[str]] = {}
    for label in labels:
        alike.setdefault(loosely(label), []).append(label)
    return [spellings for spellings in alike.values() if len(spellings) > 1]


def among(values: Iterable[object], named: Iterable[float | str]) -> Bools:
    """For each value, whether an option names it: as the same number, or as the same text."""
    texts = {as_text(trimmed(name)) for name in named}
    numbers = {number for text in texts if not np.isnan(number := readings(text)[0])}
    return np.array([as_text(value) in texts or readings(value)[0] in numbers for value in values], dtype=bool)


def as_label(cell: object) -> str:
    """A cell as a label: "3.0" is "3" too, but "007" and "1.10" stay as they are."""
    whole = _WHOLE.fullmatch(text := as_text(cell))
    return whole[1] or whole[2] if whole else text


@dataclass(eq=False)
class Column:
    """The cells under one header."""

    header: str
    """As written; two columns may share it."""
    distinct: Labels
    codes: Ints
    """For each row, its position in `distinct`."""
    unit: str | None = None
    """The unit that the file states for it."""
    mark: DecimalMark | None = None
    """How to read a cell such as 1,234, which is a number with either mark; None where nothing tells."""

    @classmethod
    def of(cls, header: str, cells: NDArray[np.generic]) -> "Column":
        """The column of these cells; None and NaN are empty."""
        codes, distinct = pd.factorize(cells)
        return cls.coded(header, distinct, codes)

    @classmethod
    def coded(cls, header: str, distinct: NDArray[np.generic], codes: Ints) -> "Column":
        """The column with these different cells, and each row's position among them; −1 is empty."""
        cells = distinct.tolist()
        is_trim = (
            (text := _joined(cells, "")) is not None and text.isascii() and not any(map(text.__contains__, _EDGES))
        )
        known = np.array([*(cells if is_trim else map(trimmed, cells)), ""], dtype=object)
        return cls(header, known, codes % len(known), split_unit(header)[1])

    @cached_property
    def _readings(self) -> Floats:
        both = _plain_readings(self.distinct[:-1])
        if both is None:
            both = np.fromiter(map(readings, self.distinct), dtype=(float, 2), count=len(self.distinct))
        return np.where(np.isfinite(both), both, np.nan)

    @cached_property
    def _no_number(self) -> Bools:
        absent = np.isnan(np.fmax(*self._readings.T))
        absent[absent] = [cell in NO_TEXT or as_text(cell).casefold() in NO_NUMBER for cell in self.distinct[absent]]
        return absent

    @cached_property
    def _two_ways(self) -> Bools:
        return np.abs(self._readings[:, 0] - self._readings[:, 1]) > 0

    @property
    def holds_numbers(self) -> bool:
        """Whether every cell is a number, with one mark or the other, or empty."""
        return bool((self._no_number | ~np.isnan(self._readings).all(axis=1)).all())

    def marks_shown(self) -> set[DecimalMark]:
        """The decimal marks of the cells that can be read in one way only."""
        point, comma = ~np.isnan(self._readings.T)
        marks: dict[DecimalMark, Bools] = {"point": point & ~comma, "comma": comma & ~point}
        return {mark for mark, cells in marks.items() if cells.any()}

    def doubtful(self) -> Labels:
        """The distinct cells that are a different number with each mark."""
        return self.distinct[self._two_ways]

    def cell(self, row: int) -> object:
        """The cell at a position."""
        return self.distinct[self.codes[row]]

    def is_ambiguous(self) -> Bools:
        """For each row, whether its number depends on a decimal mark that is not known."""
        return (self._two_ways & (self.mark is None))[self.codes]

    def is_empty(self) -> Bools:
        """For each row, whether it is empty or says that there is no number."""
        return self._no_number[self.codes]

    def says(self, words: str) -> Bools:
        """For each row, whether it is these words in any letter case."""
        return np.array([isinstance(cell, str) and cell.casefold() == words for cell in self.distinct])[self.codes]

    def holds(self, codes: Iterable[float | str]) -> Bools:
        """For each row, whether it is one of these numbers, or one of these words in any letter case."""
        texts = {as_text(trimmed(code)).casefold() for code in codes} - {""}
        numbers = np.array([np.fmax(*readings(text)) if "," in text else readings(text)[0] for text in texts])
        numbers = numbers[np.abs(numbers) < 1e38]
        as_words = np.array([isinstance(cell, str) and cell.casefold() in texts for cell in self.distinct])
        # A format that stores four bytes for a number gives -99.9 back as -99.90000153.
        return as_words[self.codes] | np.isin(self.numbers(), [*numbers, *numbers.astype(np.float32).tolist()])

    def without(self, rows: Bools) -> "Column":
        """The column with these rows empty."""
        kept, codes = np.unique(np.where(rows, len(self.distinct) - 1, self.codes), return_inverse=True)
        return replace(self, distinct=np.append(self.distinct[kept], np.array([""], dtype=object)), codes=codes)

    def numbers(self) -> Floats:
        """For each row, its number or NaN."""
        point, comma = self._readings.T
        chosen = np.full(len(point), np.nan) if self.mark is None else point if self.mark == "point" else comma
        return np.where(self._two_ways, chosen, np.fmax(point, comma))[self.codes]

    @cached_property
    def _labels(self) -> Labels:
        if (text := _joined(self.distinct, "\n")) is not None and not _ZERO_DECIMALS.search(text):
            return np.where(np.fromiter(map(NO_TEXT.__contains__, self.distinct), bool), "", self.distinct)
        return np.array(["" if cell in NO_TEXT else as_label(cell) for cell in self.distinct], dtype=object)

    @cached_property
    def _label_numbers(self) -> Ints:
        return pd.factorize(self._labels)[0]

    def labels(self) -> Labels:
        """For each row, its label; an empty string where there is none."""
        return self._labels[self.codes]

    def label_numbers(self) -> Ints:
        """For each row, a number that only the rows with the same label have."""
        return self._label_numbers[self.codes]

    def values(self, *, as_labels: bool = False) -> pd.Series:
        """Integers or floats where that loses nothing, and otherwise text."""
        if self.holds_numbers and not self.is_ambiguous().any() and not self._has_codes():
            numbers = self.numbers()
            if not as_labels or len(pd.unique(numbers)) == len(pd.unique(self.label_numbers())):
                whole = len(numbers) and bool(((numbers == np.round(numbers)) & (np.abs(numbers) < 2**53)).all())
                return pd.Series(numbers.astype(np.int64) if whole else numbers)
        text = np.array([None if cell in NO_TEXT else as_text(cell) for cell in self.distinct], dtype=object)
        return pd.Series(pd.array(text, dtype="str").take(self.codes))

    def in_degrees(self, hemispheres: str) -> "Column":
        """The column with cells such as 41°14.5'N as numbers. A place on the Earth has no thousands to separate."""
        cells = [_degrees(cell, hemispheres) if isinstance(cell, str) else cell for cell in self.distinct]
        return replace(self, distinct=np.array(cells, dtype=object))

    def strays(self) -> Ints:
        """The rows that hold text in a column of numbers: a few of any kind, or many such as `<5` and `(2.5)`."""
        is_word = ~self._no_number & np.isnan(np.fmax(*self._readings.T))
        is_text = is_word[self.codes]
        texts, numbers = is_text.sum(), (~is_text & ~self.is_empty()).sum()
        are_few = 4 * texts <= numbers or (texts == 1 and numbers > 1)
        are_marked = numbers > 0 and all(_MARKED.fullmatch(as_text(cell)) for cell in self.distinct[is_word])
        return np.flatnonzero(is_text & (are_few or are_marked))

    def _has_codes(self) -> bool:
        """Whether some cells are identifiers that only look like numbers: 007, 1E3, or too long for a float."""
        whole = self.distinct[self._readings[:, 0] == self._readings[:, 1]]
        if (
            (text := _joined(whole, "\n")) is not None
            and "e" not in text.lower()
            and not _CODE_START.search(f"\n{text}")
        ):
            return False
        return any(not isinstance(cell, float) and _CODE.fullmatch(str(cell)) for cell in whole)


def settle_marks(columns: Iterable[Column], stated: DecimalMark | None, delimiter: str | None) -> list[Column]:
    """Give each column its decimal mark, and return those in which a separator is then taken to mark thousands.

    The mark is the one stated, or else the one shown by the column's other cells, the other columns or the delimiter.
    """
    columns = list(columns)
    in_file = {mark for column in columns if column.holds_numbers for mark in column.marks_shown()}
    grouped = []
    for column in columns:
        doubtful = column.doubtful()
        written: set[DecimalMark] = {"comma" if "," in cell else "point" for cell in doubtful}
        usual: DecimalMark = "comma" if delimiter == ";" else "point"
        shown = column.marks_shown() or (in_file if len(in_file) == 1 else {usual} if written == {usual} else set())
        column.mark = stated or (next(iter(shown)) if len(shown) == 1 else None)
        if not stated and column.mark and column.holds_numbers and written - {column.mark}:
            grouped.append(column)
    return grouped
