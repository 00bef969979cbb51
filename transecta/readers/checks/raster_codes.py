"""Numbers such as -9999 that stand for a missing value in a raster. They are looked for one tile at a time."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from transecta.arrays import Floats
from transecta.errors import InputError
from transecta.geometry.tiles import SIDE, Place, Tile
from transecta.readers.cells import among
from transecta.readers.checks.codes import CODES, code_remedy, read_as_missing
from transecta.readers.findings import Findings
from transecta.readers.options import ValueOptions


def clear_raster_codes(tiles: dict[Place, Tile], options: ValueOptions, file: str, findings: Findings) -> None:
    """Empty the cells that hold a declared code, or an undeclared one that lies far from all the other values."""
    if isinstance(options.missing_values, Mapping):
        remedy = "Give the codes as a list."
        raise InputError("A raster has no columns.", remedy, file=file, field="missing_values", code="setting-unsuited")
    if declared := _numbers(options.missing_values):
        _clear(tiles, [*declared, *(float(np.float32(code)) for code in declared)])
    ends = _range(tiles)
    if ends is None:
        message = "Every cell of the raster is empty."
        raise InputError(message, "Check the file, and the band.", file=file, code="file-empty")
    for end, code in zip(("lowest", "highest"), ends, strict=True):
        is_usual = abs(code) >= 999 and code in CODES
        if not is_usual and code not in (-99, 255):
            continue
        if among([float(f"{code:.7g}"), code], options.confirmed_values).any():
            continue
        least, most = _range(tiles, but=code) or (code, code)
        gap, span = min(abs(least - code), abs(most - code)), most - least
        count, (row, column) = _occurrences(tiles, code)
        shown = f"{code:.{10 if code % 1 == 0 else 7}g}"
        found = (
            f"The {end} value in {file} is {shown}, in {count:,} cell(s), the first in row {row + 1:,} and "
            f"column {column + 1:,}. It often stands for missing data, though the file does not say so"
        )
        if is_usual and code != 999 and gap > max(span, abs(code) / 2):
            _clear(tiles, [code])
            findings.warn(
                "missing-value-assumed",
                f"{found}. The other values run from {least:g} to {most:g}, so those cells were read as "
                f"empty. If {shown} is a true value, add it to `confirmed_values`.",
                subject=file,
            )
        elif gap > span or (is_usual and (abs(code) > 1000 or gap > span / 20)):
            text = f"{found}, and it was kept as a value. {code_remedy(float(shown))}"
            findings.warn("missing-value-suspected", text, subject=file, fix=read_as_missing(float(shown), options))


def _clear(tiles: dict[Place, Tile], codes: list[float]) -> None:
    for place, tile in tiles.items():
        tiles[place] = tile.without(np.isin(tile.unscaled(), codes))


def _range(tiles: Mapping[Place, Tile], but: float = np.nan) -> tuple[float, float] | None:
    """The least and the greatest number other than `but`, if there is any."""

    def known() -> Iterator[Floats]:
        for tile in tiles.values():
            numbers = tile.unscaled()
            yield numbers[~np.isnan(numbers) & (numbers != but)]

    ends = [float(end) for numbers in known() if len(numbers) for end in (numbers.min(), numbers.max())]
    return (min(ends), max(ends)) if ends else None


def _occurrences(tiles: Mapping[Place, Tile], code: float) -> tuple[int, tuple[int, int]]:
    """How many cells hold the code, and the row and column of the first."""
    count, firsts = 0, []
    for (down, along), tile in tiles.items():
        if (cells := tile.unscaled() == code).any():
            row, column = divmod(int(cells.argmax()), cells.shape[1])
            count += int(cells.sum())
            firsts.append((down * SIDE + row, along * SIDE + column))
    return count, min(firsts)


def _numbers(codes: Iterable[float | str]) -> list[float]:
    try:
        return [code for code in map(float, codes) if abs(code) < 1e38]
    except ValueError:
        message = "A raster holds only numbers."
        remedy = "Give each code as a number."
        raise InputError(message, remedy, field="missing_values", code="setting-unsuited") from None
