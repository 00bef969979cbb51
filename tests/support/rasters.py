"""A GeoTIFF with a scale, an offset and a gap. It has two rows of three tiles, and covers `samples.mapped_survey`."""

import numpy as np
import rasterio

SCALE, OFFSET, NO_DATA = 0.37, -12.1, 0


def numbers():
    row, column = np.mgrid[:300, :520]
    found = (1 + (row // 4 + column // 4) % 200).astype("uint16")
    found[:10, 250:270] = NO_DATA
    return found


def values():
    return np.where(numbers() == NO_DATA, np.nan, numbers().astype(float) * SCALE + OFFSET)


def geotiff(cells, **options):
    """The name and bytes of a file with these numbers, a little more than a tenth of a degree square."""
    rows, columns = cells.shape
    transform = rasterio.Affine(0.12 / columns, 0, 9.99, 0, -0.12 / rows, 50.11)
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", columns, rows, 1, "EPSG:4326", transform, cells.dtype, NO_DATA, **options) as file:
            file.write(cells, 1)
            file.scales, file.offsets = [SCALE], [OFFSET]
        return "heights.tif", memory.read()
