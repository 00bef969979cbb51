"""A grid as a cloud-optimised GeoTIFF, in the frame that the work was done in."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import rasterio
import rasterio.shutil
from scipy.spatial import KDTree

from transecta import limits
from transecta.arrays import Floats, Ints
from transecta.exports.gis import crs_text
from transecta.geometry.grid import Grid
from transecta.tables import Table

_LAYOUT = {"compress": "deflate", "blocksize": 256, "overview_resampling": "nearest", "bigtiff": "if_safer"}


def write_geotiff(table: Table, bands: list[str]) -> bytes:
    """One band for each of these columns, named after it."""
    assert isinstance(table.geometry, Grid)
    pixels = _Pixels.of(table.geometry)
    height, width = pixels.cell.shape
    profile = {"width": width, "height": height, "count": len(bands), "dtype": "float64", "nodata": np.nan}
    profile |= {"crs": crs_text(table.frame), "transform": pixels.transform}
    with rasterio.MemoryFile() as plain, rasterio.MemoryFile() as tiled:
        with plain.open(
            driver="GTiff", compress="deflate", zlevel=1, interleave="band", bigtiff="if_safer", **profile
        ) as raster:
            for band, name in enumerate(bands, 1):
                values = table.data[name].to_numpy(float, na_value=np.nan)
                raster.write(pixels.shared(values) if _is_total(name) else pixels.sampled(values), band)
                raster.set_band_description(band, name)
                raster.set_band_unit(band, table.units.get(name, ""))
        rasterio.shutil.copy(plain.name, tiled.name, driver="COG", **_LAYOUT)
        return bytes(tiled.read())


def _is_total(name: str) -> bool:
    """Whether the column holds an amount in each cell, which adds up over the grid."""
    return name == "area" or (name.partition("_")[0] == "abundance" and not name.endswith("_covariate"))


@dataclass(frozen=True)
class _Pixels:
    """A north-up lattice of the cells' size. Cells on the points of a layer need not lie on it, and may overlap."""

    transform: rasterio.Affine
    row: Floats
    column: Floats
    """Where each cell's centre lies, counted in pixels from the centre of the first."""
    cell: Ints
    """The cell that holds each pixel's centre, or the position after the last."""

    @classmethod
    def of(cls, grid: Grid) -> Self:
        size, west, north = grid.cell_size, grid.square_x.min(), grid.square_y.max()
        row, column = ((north - grid.square_y) / size).round(6), ((grid.square_x - west) / size).round(6)
        height, width = (round(values.max()) + 1 for values in (row, column))
        remedy = "The cells are scattered over too wide an area for a raster; use GeoPackage."
        limits.require("unpacked_bytes", 8 * width * height, "Bytes in one band", remedy)
        tree, cell = KDTree(np.column_stack([row, column]), balanced_tree=False), np.empty((height, width), np.int64)
        for at in range(height):
            centres = np.column_stack([np.full(width, at), np.arange(width)])
            cell[at] = tree.query(centres, p=np.inf, distance_upper_bound=0.500001)[1]
        return cls(rasterio.Affine(size, 0, west - size / 2, 0, -size, north + size / 2), row, column, cell)

    def sampled(self, values: Floats) -> Floats:
        """Each pixel takes the value of the cell that holds its centre."""
        return np.append(values, np.nan)[self.cell]

    def shared(self, amounts: Floats) -> Floats:
        """Each cell's amount is shared among the mapped pixels that it overlaps, by area, so that the sum is kept."""
        known, mapped = np.isfinite(amounts), np.isfinite(self.sampled(amounts))
        row, column = self.row[known], self.column[known]
        mapped[row.round().astype(int), column.round().astype(int)] = True  # Even if a cell without a value is nearer.
        padded, parts = np.pad(mapped, (0, 1)), []
        for down, across in np.ndindex(2, 2):
            y, x = row.astype(int) + down, column.astype(int) + across
            parts.append((y, x, (1 - abs(y - row)) * (1 - abs(x - column)) * padded[y, x]))
        each, sums = amounts[known] / sum(overlap for _, _, overlap in parts), np.zeros(padded.shape)
        for y, x, overlap in parts:
            np.add.at(sums, (y, x), each * overlap)
        return np.where(mapped, sums[:-1, :-1], np.nan)
