"""A grid in larger cells, for a species whose places must not be shown."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

from transecta.arrays import Floats, Ints
from transecta.geometry.frames import LONLAT, Frame
from transecta.geometry.grid import Grid
from transecta.tables import Table

LEAST_SHARE = 0.25
"""A square that the map covers less than this is pooled with another, or its value would be that of one corner."""
_MEANS = ("density", "prediction", "difference", "coverage")
_FLAGS = ("extrapolated", "unseen_level")


def coarsened(table: Table, size: float) -> Table | None:
    """The grid in whole squares of at least `size` metres, or None if none of its columns can be given for them.

    Densities and predictions are means by area, and `abundance` and `area` keep their totals. The error of a mean needs
    the cells' covariances, so `se_at_most` is the bound that holds if all of them err together. Other columns are left
    out, since a covariate or a label could tell the place.
    """
    grid, data = table.geometry, table.data
    assert isinstance(grid, Grid) and table.frame is not None
    numbers = list(data.select_dtypes("floating"))
    means = [name for name in numbers if name.partition("_")[0] in _MEANS and not name.endswith("_covariate")]
    if not means:
        return None
    squares, frame, shares = _squares(grid, table.frame, size)
    mapped = grid.area * data[means].notna().any(axis=1).to_numpy()
    covered = shares @ mapped
    if not len(kept := np.flatnonzero(covered > 0)):
        return None
    squares, shares, covered = squares.select(kept), shares[kept], covered[kept]
    pool = _pools(squares, covered)
    has_area = "area" in numbers and "area" in table.units
    if has_area:  # The cells of a layer may stand for other areas than their squares have.
        mapped = np.where(mapped > 0, data["area"].fillna(0), 0)

    def mean(values: pd.Series) -> Floats:
        known = values.to_numpy(float, na_value=np.nan)
        weights = np.where(np.isfinite(known), mapped, 0)
        total, area = (np.bincount(pool, shares @ one)[pool] for one in (np.nan_to_num(known) * weights, weights))
        return np.divide(total, area, out=np.full(len(area), np.nan), where=area > 0)

    found: dict[str, np.ndarray] = {name: mean(data[name]) for name in means}
    units = {name: table.units[name] for name in (*means, "area") if name in table.units}
    if "density_first" in found and "density_last" in found and "ratio" in numbers:
        found = {
            "ratio": found["density_last"] / np.where(found["density_first"], found["density_first"], np.nan)
        } | found
    if "abundance" in numbers:
        found["abundance"] = mean(data["abundance"] / np.where(mapped > 0, mapped, np.nan)) * (shares @ mapped)
    if has_area:
        found["area"] = shares @ mapped
    if "se" in numbers:
        found["se_at_most"] = mean(data["se"])
        units |= {"se_at_most": table.units["se"]} if "se" in table.units else {}
    for name in (name for name in _FLAGS if name in data):
        found[name] = mean(data[name]) > 0.5
    found["pooled"] = np.bincount(pool)[pool] > 1
    return Table(pd.DataFrame(found), squares, frame, units)


def _squares(grid: Grid, frame: Frame, size: float) -> tuple[Grid, Frame, sparse.csr_array]:
    """The squares, their frame, and the share of each cell (column) that lies in each square (row)."""
    x, y, cells = grid.square_x, grid.square_y, np.arange(len(grid))
    if frame.name.startswith("Equal-area about"):  # The centre of that projection would give the site away.
        lon, lat = frame.move_points(np.zeros(1), np.zeros(1), LONLAT)
        rounded = LONLAT.working_frame(lon.round(), lat.round())
        if grid.cell_size < size:
            (x, y), frame = frame.move_points(x, y, rounded), rounded
    if grid.cell_size >= size:
        return Grid(x, y, grid.cell_size), frame, sparse.csr_array(sparse.identity(len(grid)))
    (column, across), (row, up) = (_overlaps(along, grid.cell_size, size) for along in (x, y))
    west, south = column.min(), row.min()
    width = int(column.max() - west) + 2
    keys, weights, owners = [], [], []
    for north, east in np.ndindex(2, 2):
        weight = (1 - up if north else up) * (1 - across if east else across)
        some = weight > 0
        keys.append(((row + north - south) * width + column + east - west)[some])
        weights.append(weight[some])
        owners.append(cells[some])
    places, square = np.unique(np.concatenate(keys), return_inverse=True)
    shares = sparse.csr_array((np.concatenate(weights), (square, np.concatenate(owners))), (len(places), len(grid)))
    return Grid((places % width + west + 0.5) * size, (places // width + south + 0.5) * size, size), frame, shares


def _overlaps(centres: Floats, cell: float, size: float) -> tuple[Ints, Floats]:
    """Along one axis: the square in which each cell begins, and its share there. The rest lies in the next square."""
    start = centres - cell / 2
    first = np.floor(start / size + 1e-9).astype(np.int64)
    return first, np.minimum(((first + 1) * size - start) / cell, 1).round(6)


def _pools(squares: Grid, covered: Floats) -> Ints:
    """For each square, the one whose pool it joins: the nearest that is well covered. Without any, all are one pool."""
    full = np.flatnonzero(covered >= LEAST_SHARE * squares.cell_size**2)
    if not len(full):
        return np.zeros(len(squares), np.int64)
    return np.asarray(full[KDTree(squares.centres[full]).query(squares.centres)[1]])
