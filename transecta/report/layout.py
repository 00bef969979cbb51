"""Fitting a table to a page, so that it stays in one piece wherever it can."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, takewhile
from typing import Literal, Self

from transecta.report.cells import PrintedColumn

UPRIGHT, SIDEWAYS = 116, 190
"""Letters of small type across an A4 page, upright and on its side."""
_ROOMY = 88
"""Letters of ordinary type across an upright page."""


@dataclass(frozen=True, kw_only=True)
class PrintedTable:
    """A table ready to print."""

    title: str
    parts: Sequence[Sequence[PrintedColumn]]
    """Its columns, in several parts only if no page is wide enough. An empty table has none."""
    fit: Literal["roomy", "small", "tight"]
    """Whether it is set in ordinary type, in small type, or in small type with cells of two lines."""
    landscape: bool
    """Whether its page lies on its side."""
    note: str

    @classmethod
    def of(
        cls, title: str, columns: Sequence[PrintedColumn], rows: int, notes: Iterable[str], *, upright: bool
    ) -> Self:
        """The layout of these columns of a table of `rows` rows. With `upright`, the page may not be turned."""
        landscape = not upright and _least_width(columns) > UPRIGHT
        room = SIDEWAYS if landscape else UPRIGHT
        parts = parts_within(columns, room)
        widest = max((sum(column.width for column in part) for part in parts), default=0)
        shown = len(columns[0].cells) if columns else rows
        cut = f"The first {shown} of {rows:,} rows. The job's CSV file has them all." if shown < rows else ""
        return cls(
            title=title,
            parts=parts,
            fit="tight" if widest > room else "small" if widest > _ROOMY * room / UPRIGHT else "roomy",
            landscape=landscape,
            note=" ".join(filter(None, [*notes, cut])),
        )

    @property
    def fits_a_page(self) -> bool:
        """Whether each part has few enough rows to be kept on one page."""
        lines = len(self.parts[0][0].cells) * (1.6 if self.fit == "tight" else 1)
        return lines <= (26 if self.landscape else 36)


def parts_within(columns: Sequence[PrintedColumn], room: int) -> list[list[PrintedColumn]]:
    """A table in as few parts as fit `room` letters, of about one width, each led by the columns that name the rows."""
    if _least_width(columns) <= room:
        return [list(columns)] if columns else []
    keys = [columns[0]]
    for column in takewhile(lambda column: column.style == "text", columns[1:]):
        if len(keys) < 2 or _distinct_rows([*keys, column]) > _distinct_rows(keys):
            keys.append(column)
    together: list[list[PrintedColumn]] = []
    for column in (column for column in columns if not any(column is key for key in keys)):
        if together and column.heading.lower().endswith(("interval", "unit")):
            together[-1].append(column)
        else:
            together.append([column])
    widths = [_least_width(group) for group in together]
    middles = [(end - width / 2) / sum(widths) for end, width in zip(accumulate(widths), widths, strict=True)]
    for count in range(2, len(together)):
        parts = [list(keys) for _ in range(count)]
        for group, middle in zip(together, middles, strict=True):
            parts[int(middle * count)] += group
        if max(map(_least_width, parts)) <= room:
            return [part for part in parts if len(part) > len(keys)]
    return [keys + group for group in together] or [keys]


def _least_width(columns: Sequence[PrintedColumn]) -> int:
    return sum(column.least_width for column in columns)


def _distinct_rows(columns: Sequence[PrintedColumn]) -> int:
    return len(set(zip(*(column.cells for column in columns), strict=True)))
