"""The values of a large raster, kept in square tiles in the type of its file and turned into floats only where read."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from transecta.arrays import Bools, Floats, Ints

SIDE = 256
"""Cells along the side of a tile."""
KEPT_BYTES = 256 << 20
"""The memory that tiles may take after they were fetched, so that they need not be fetched again."""
_TILES_AT_ONCE = 32

Place = tuple[int, int]
"""The row and column of a tile among the tiles."""


@dataclass(frozen=True, eq=False)
class Tile:
    """A block of cells. The value of a cell is its number times `scale`, plus `offset`."""

    numbers: NDArray[Any]
    empty: Bools | None = None
    """The cells that have no data, if there are any."""
    scale: float = 1.0
    offset: float = 0.0

    def unscaled(self, cells: Any = ...) -> Floats:
        """The numbers of some cells, or of all, as floats; NaN where there are no data."""
        found = self.numbers[cells].astype(np.float64)
        if self.empty is not None:
            found[self.empty[cells]] = np.nan
        return found

    def values(self, cells: Any = ...) -> Floats:
        """The values of some cells, or of all."""
        return self.unscaled(cells) * self.scale + self.offset

    def without(self, cells: Bools) -> "Tile":
        """The tile with these cells emptied too."""
        if not cells.any():
            return self
        return Tile(self.numbers, cells if self.empty is None else self.empty | cells, self.scale, self.offset)


class Tiles:
    """Rows by columns of floats, which are indexed as an array is: by two slices, or by two arrays of positions.

    `fetch` gives the tiles at some places, in that order. It is asked only for those that hold the cells wanted.
    """

    def __init__(
        self, shape: tuple[int, int], fetch: Callable[[Sequence[Place]], Iterable[Tile]], side: int = SIDE
    ) -> None:
        self.shape, self.fetch, self.side = shape, fetch, side
        self._kept: dict[Place, Tile] = {}
        self._kept_bytes = 0

    @classmethod
    def held(cls, shape: tuple[int, int], tiles: Mapping[Place, Tile]) -> Self:
        """Tiles that are all in memory."""
        return cls(shape, partial(_look_up, tiles))

    def items(self) -> Iterable[tuple[Place, Tile]]:
        """Every tile with its place, row by row."""
        rows, columns = (range(-(-count // self.side)) for count in self.shape)
        return self._at(list(product(rows, columns)))

    def __getitem__(self, cells: tuple[slice, slice] | tuple[Ints, Ints]) -> Floats:
        rows, columns = cells
        if isinstance(rows, slice) and isinstance(columns, slice):
            return self._window(range(self.shape[0])[rows], range(self.shape[1])[columns])
        return self._cells(*np.broadcast_arrays(np.asarray(rows), np.asarray(columns)))

    def _window(self, rows: range, columns: range) -> Floats:
        if rows.step != 1 or columns.step != 1:
            raise IndexError("A window of tiles has no step.")
        found, side = np.empty((len(rows), len(columns))), self.side
        if not found.size:
            return found
        down, along = (range(span[0] // side, span[-1] // side + 1) for span in (rows, columns))
        for (row, column), tile in self._at(list(product(down, along))):
            inside, target = zip(_overlap(rows, row * side, side), _overlap(columns, column * side, side), strict=True)
            found[target] = tile.values(inside)
        return found

    def _cells(self, rows: Ints, columns: Ints) -> Floats:
        found, side = np.empty(rows.size), self.side
        if not rows.size:
            return found.reshape(rows.shape)
        if min(rows.min(), columns.min()) < 0 or rows.max() >= self.shape[0] or columns.max() >= self.shape[1]:
            raise IndexError("A cell lies outside the raster.")
        across = -(-self.shape[1] // side)
        (down, row), (along, column) = np.divmod(rows.ravel(), side), np.divmod(columns.ravel(), side)
        numbers = down.astype(np.int64) * across + along
        order = np.argsort(numbers, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
        places = [divmod(int(numbers[group[0]]), across) for group in groups]
        for group, (_, tile) in zip(groups, self._at(places), strict=True):
            found[group] = tile.values((row[group], column[group]))
        return found.reshape(rows.shape)

    def _at(self, places: Sequence[Place]) -> Iterable[tuple[Place, Tile]]:
        for start in range(0, len(places), _TILES_AT_ONCE):
            batch = places[start : start + _TILES_AT_ONCE]
            found = {place: self._kept[place] for place in batch if place in self._kept}
            if lacking := [place for place in batch if place not in found]:
                for place, tile in zip(lacking, self.fetch(lacking), strict=True):
                    found[place] = tile
                    self._keep(place, tile)
            yield from ((place, found[place]) for place in batch)

    def _keep(self, place: Place, tile: Tile) -> None:
        self._kept[place] = tile
        self._kept_bytes += _size(tile)
        while self._kept_bytes > KEPT_BYTES:
            self._kept_bytes -= _size(self._kept.pop(next(iter(self._kept))))


def _look_up(tiles: Mapping[Place, Tile], places: Sequence[Place]) -> list[Tile]:
    return [tiles[place] for place in places]


def _overlap(wanted: range, first: int, side: int) -> tuple[slice, slice]:
    """The rows or columns that are both wanted and in a tile, counted within the tile and within those wanted."""
    start, stop = max(wanted.start, first), min(wanted.stop, first + side)
    return slice(start - first, stop - first), slice(start - wanted.start, stop - wanted.start)


def _size(tile: Tile) -> int:
    return tile.numbers.nbytes + (0 if tile.empty is None else tile.empty.nbytes)
