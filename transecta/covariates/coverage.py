"""The exact share of each raster cell that a polygon covers."""

from collections.abc import Iterator

import numpy as np
import shapely

from transecta.arrays import Floats, Geometries, Ints
from transecta.compiled import kernel
from transecta.geometry.frames import Frame
from transecta.layers import Raster

_CELLS_AT_ONCE = 2_000_000


def covered_cells(raster: Raster, shapes: Geometries, frame: Frame) -> Iterator[tuple[Ints, Floats, Floats]]:
    """In batches of whole shapes: a shape's position, the value of a cell that it covers, and the share covered."""
    parts, owner = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    shape = owner[part[ring]]
    starts = np.searchsorted(shape, np.arange(len(shapes) + 1))
    row, column = raster.locate(points[:, 0], points[:, 1], frame)
    height, width = raster.values.shape
    copies = 1
    if raster.frame.is_geographic:  # Keep each shape in one piece, on the turn of the globe nearest the raster.
        turn = 360 / abs(raster.transform[0])
        column = column - turn * np.round((column - column[starts[shape]]) / turn)
        column -= turn * np.round((column[starts[shape]] - width / 2) / turn)
        if abs(turn - width) < 0.01:  # A raster of the whole globe goes on beyond both its edges.
            column, copies = column + width, 3
    boxes = np.column_stack([*_span(row, starts, height), *_span(column, starts, copies * width)])
    boxes[np.unique(shape[~np.isfinite(row + column)])] = 0
    sizes = (boxes[:, 1] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 2])
    batch = np.cumsum(sizes) // _CELLS_AT_ONCE
    for chosen in np.split(np.arange(len(shapes)), np.flatnonzero(np.diff(batch)) + 1):
        at, rows, columns, shares = _cover(row, column, ring, starts, boxes, chosen, sizes[chosen].sum())
        yield at, raster.values[rows, columns % width].astype(float), shares


def _span(values: Floats, starts: Ints, size: int) -> tuple[Ints, Ints]:
    values = np.nan_to_num(values).clip(0, size)
    low, high = np.minimum.reduceat(values, starts[:-1]), np.maximum.reduceat(values, starts[:-1])
    return np.floor(low).astype(np.int64), np.ceil(high).astype(np.int64)


@kernel()
def _cover(
    row: Floats, column: Floats, ring: Ints, starts: Ints, boxes: Ints, chosen: Ints, most: int
) -> tuple[Ints, Ints, Ints, Floats]:
    """Green's theorem, one raster row at a time: each edge adds its signed height to all that lies to its right."""
    shapes, rows, columns = np.empty(most, np.int32), np.empty(most, np.int32), np.empty(most, np.int32)
    shares, count = np.empty(most), 0
    for shape in chosen:
        left, width = boxes[shape, 2], boxes[shape, 3] - boxes[shape, 2]
        steps = np.zeros(width + 1)
        for r in range(boxes[shape, 0], boxes[shape, 1]):
            for a in range(starts[shape], starts[shape + 1] - 1):
                enter, leave = min(max(row[a], r), r + 1), min(max(row[a + 1], r), r + 1)
                if ring[a] == ring[a + 1] and enter != leave:
                    slope, origin = (column[a + 1] - column[a]) / (row[a + 1] - row[a]), column[a] - left
                    one, other = origin + (enter - row[a]) * slope, origin + (leave - row[a]) * slope
                    _add_edge(steps, min(one, other), max(one, other), leave - enter)
            share = 0.0
            for c in range(width):
                share += steps[c]
                steps[c] = 0.0
                if abs(share) > 1e-9:
                    shapes[count], rows[count], columns[count], shares[count] = shape, r, left + c, abs(share)
                    count += 1
    return shapes[:count], rows[:count], columns[:count], shares[:count]


@kernel()
def _add_edge(steps: Floats, west: float, east: float, height: float) -> None:
    width = len(steps) - 1
    if east <= 0:
        steps[0] += height
    elif west < width:
        east = max(east, west + 1e-9)
        rise = height / (east - west)
        steps[0] += rise * max(-west, 0.0)
        for c in range(int(max(west, 0.0)), int(min(east, width - 1)) + 1):
            low, high = max(west, c), min(east, c + 1)
            beyond = (low + high) / 2 - c
            steps[c] += rise * (high - low) * (1 - beyond)
            steps[c + 1] += rise * (high - low) * beyond
