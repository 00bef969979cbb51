"""A quick way to the columns of a long text whose rows are all alike, as programs write them.

The cells are found and compared as bytes, so only the different ones become strings. A text with anything unusual,
such as a short row or a line break in a cell, is left to be read row by row. Both ways give the same cells.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from transecta.arrays import Ints, Labels

Coded = tuple[Labels, Ints]
"""The different cells of a column in order of appearance, and each row's position among them."""

_LONGEST_COMPARED = 64
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_NEWLINE, _QUOTE = b'\n"'


def regular_columns(text: str, delimiter: str, first_row: int, width: int) -> tuple[Ints, list[Coded]] | None:
    """The numbers and the columns of the rows from `first_row` on, if each has `width` cells or is an empty line."""
    content = text.encode(errors="surrogatepass").replace(b"\r\n", b"\n")
    if delimiter == " " or not delimiter.isascii() or width < 2 or b"\r" in content or b"\0" in content:
        return None
    content += b"\n" + bytes(_LONGEST_COMPARED + 8)
    data = np.frombuffer(content, np.uint8)
    if (ends := _cell_ends(data, ord(delimiter))) is None:
        return None
    last = np.flatnonzero(data[ends] == _NEWLINE)
    is_empty = np.diff(ends[last], prepend=-1) == 1
    rows = np.flatnonzero(~is_empty & (np.arange(len(last)) >= first_row - 1))
    if not len(rows) or (np.diff(last, prepend=-1)[rows] != width).any():
        return None
    before, columns = np.append(-1, ends)[last[rows] - width + 1], []
    for position in range(width):
        end = ends[last[rows] - width + 1 + position]
        is_quoted = data[before + 1] == _QUOTE
        columns.append(_coded(content, before + 1 + is_quoted, end - is_quoted))
        before = end
    return rows + 1, columns


def _cell_ends(data: NDArray[np.uint8], delimiter: int) -> Ints | None:
    """Where each cell ends; None unless all quotation marks stand round whole cells of one line."""
    is_end = (data == delimiter) | (data == _NEWLINE)
    ends, quotes = np.flatnonzero(is_end), np.flatnonzero(data == _QUOTE)
    if not len(quotes):
        return ends
    opening, closing = quotes[::2], quotes[1::2]
    if len(quotes) % 2 or not (is_end[opening - 1] | (opening == 0)).all() or not is_end[closing + 1].all():
        return None
    is_within = np.searchsorted(quotes, ends) % 2 == 1
    return None if (data[ends[is_within]] == _NEWLINE).any() else ends[~is_within]


def _coded(content: bytes, start: Ints, end: Ints) -> Coded:
    length = end - start
    if (longest := int(length.max())) > _LONGEST_COMPARED:
        cells = [content[one:other] for one, other in zip(start.tolist(), end.tolist(), strict=True)]
        codes, distinct = pd.factorize(_decoded(cells))
        return distinct, codes
    words = np.ndarray(len(content) - 7, "<u8", content, strides=1)  # The eight bytes from each position on.
    parts = [words[start + at] & _FIRST_BYTES[np.clip(length - at, 0, 8)] for at in range(0, longest or 1, 8)]
    codes = pd.factorize(parts[0])[0]
    for own, seen in map(pd.factorize, parts[1:]):
        codes = pd.factorize(codes * len(seen) + own)[0]
    first = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    padded = np.column_stack([part[first] for part in parts]).astype("<u8").view(f"S{8 * len(parts)}")
    return _decoded(padded.ravel().tolist()), codes


def _decoded(cells: list[bytes]) -> Labels:
    return np.array(b"\n".join(cells).decode(errors="surrogatepass").split("\n"), dtype=object)
