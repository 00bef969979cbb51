"""The parts of an elevation model that are needed, as plain arrays for compiled loops."""

from collections.abc import Sequence

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.geometry.tiles import Tiles

Corner = tuple[float, float]
"""The row and column in the raster at which a window starts."""

SIDE = 2048
"""A window up to this many cells square counts as small."""
_MARGIN = 2
"""Cells kept beyond every place, so that interpolation meets the edge of a window only where the raster ends."""


class Windows:
    """Reads windows of a raster in tiles, and keeps the last. An array is its own one window."""

    def __init__(self, values: Floats | Tiles) -> None:
        self.tiles = values if isinstance(values, Tiles) else None
        self.kept: Floats = np.empty((0, 0))
        self.start = np.zeros(2, int)
        if not isinstance(values, Tiles):
            self.kept = np.ascontiguousarray(values, np.float32 if values.dtype == np.float32 else np.float64)

    def groups(self, cells: Floats) -> Sequence[Ints | slice]:
        """The places, given as fractional rows and columns, in groups that each fit a small window."""
        if self.tiles is None or np.prod(self.tiles.shape) <= SIDE**2:
            return [slice(None)]
        down, along = (np.nan_to_num(cells).clip(0, self.tiles.shape) // SIDE).astype(np.int64).T
        squares = down * (self.tiles.shape[1] // SIDE + 1) + along
        order = np.argsort(squares, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(squares[order])) + 1)

    def around(self, *places: Floats) -> tuple[Floats, Corner]:
        """A window that holds all these places as far as the raster does, and its corner."""
        if self.tiles is not None and self.kept.shape != self.tiles.shape:
            cells = np.concatenate(places)
            cells = cells[np.isfinite(cells).all(axis=1)].clip(0, self.tiles.shape)
            if len(cells):
                self._cover(self.tiles, cells.min(axis=0) - _MARGIN, cells.max(axis=0) + _MARGIN)
        return self.kept, (float(self.start[0]), float(self.start[1]))

    def _cover(self, tiles: Tiles, low: Floats, high: Floats) -> None:
        start = (low // tiles.side * tiles.side).clip(0).astype(int)
        stop = np.minimum((high // tiles.side + 1) * tiles.side, tiles.shape).astype(int)
        if self.kept.size:
            both = np.minimum(start, self.start), np.maximum(stop, self.start + self.kept.shape)
            size = np.prod(both[1] - both[0])
            if size == self.kept.size:
                return
            if size <= max(SIDE**2, 1.5 * np.prod(stop - start)):  # A simulation comes back to the same ground.
                start, stop = both
        self.kept = np.empty((0, 0))  # Frees the old window before the new one is made.
        self.kept, self.start = tiles[start[0] : stop[0], start[1] : stop[1]], start
