"""Tables as GeoPackage, GeoTIFF and GPX. The first two stay in the frame that the work was done in."""

import io
import re
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pyogrio.raw
import rasterio
import shapely
from scipy.spatial import KDTree

from transecta import limits
from transecta.exports import geojson
from transecta.geometry.frames import Frame
from transecta.geometry.grid import Grid
from transecta.tables import Table, labels, unused_name

_PLOT_CRS = 'LOCAL_CS["Plot coordinates",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_geopackage(table: Table) -> bytes:
    """One layer named `features`."""
    shapes = table.geometries()
    geometry_type = geojson.common_type(shapely.get_type_id(shapes).tolist())
    names: list[str] = []
    columns = []
    for name, values in table.data.items():
        names.append(unused_name(name, [*names, "fid", "geom"]))  # SQLite ignores letter case in column names.
        if values.dtype.kind not in "biuf":
            columns.append(values.astype("str").to_numpy(object, na_value=None))
        else:
            columns.append(values.to_numpy(getattr(values.dtype, "numpy_dtype", values.dtype), na_value=0))
    buffer = io.BytesIO()
    pyogrio.raw.write(
        buffer,
        shapely.to_wkb(geojson.as_type(shapes, geometry_type)),
        columns,
        np.array(names, dtype=object),
        field_mask=[values.isna().to_numpy() for _, values in table.data.items()],
        layer="features",
        driver="GPKG",
        geometry_type=geometry_type or "Unknown",
        crs=_crs(table.frame),
        dataset_options={"VERSION": "1.2"},
    )
    return _undated(buffer.getvalue())


def _undated(package: bytes) -> bytes:
    """Without the time of writing, one table always gives the same bytes, so the file can be fetched in parts."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(package)
        database.execute("UPDATE gpkg_contents SET last_change = '1970-01-01T00:00:00.000Z'")
        database.execute("VACUUM")  # Earlier forms of that row may lie in free space.
        return database.serialize()


def write_geotiff(table: Table) -> bytes:
    """One band for each numeric column, named after it. A pixel takes the values of the cell that holds its centre."""
    grid = table.geometry
    assert isinstance(grid, Grid)
    size, west, north = grid.cell_size, grid.square_x.min(), grid.square_y.max()
    width, height = (round(np.ptp(values) / size) + 1 for values in (grid.square_x, grid.square_y))
    remedy = "The cells are scattered over too wide an area for a raster; use GeoPackage."
    limits.require("unpacked_bytes", 8 * width * height, "Bytes in one band", remedy)
    tree = KDTree(np.column_stack([grid.square_x, grid.square_y]), balanced_tree=False)
    x = west + size * np.arange(width)
    cell = np.empty((height, width), np.int32)
    for row in range(height):
        centres = np.column_stack([x, np.full(width, north - size * row)])
        cell[row] = tree.query(centres, p=np.inf, distance_upper_bound=size * 0.500001)[1]
    names = [name for name, dtype in table.data.dtypes.items() if dtype.kind in "biuf"]
    profile = {"width": width, "height": height, "count": len(names), "dtype": "float64", "nodata": np.nan}
    transform = rasterio.Affine(size, 0, west - size / 2, 0, -size, north + size / 2)
    layout = {"compress": "deflate", "interleave": "band", "bigtiff": "if_safer"}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", crs=_crs(table.frame), transform=transform, **profile, **layout) as raster:
            for band, name in enumerate(names, 1):
                # The tree answers "no cell" with the position after the last, which is NaN here.
                raster.write(np.append(table.data[name].to_numpy(float, na_value=np.nan), np.nan)[cell], band)
                raster.set_band_description(band, name)
                raster.set_band_unit(band, table.units.get(name, ""))
        return bytes(memory.read())


def write_gpx(table: Table) -> bytes:
    """GPX 1.1: points as waypoints and lines as tracks, named by the column `transect` or else numbered."""
    assert table.frame is not None
    names = labels(table.data["transect"]).fillna("") if "transect" in table.data else range(1, len(table) + 1)
    root = ElementTree.Element("gpx", version="1.1", creator="Transecta", xmlns="http://www.topografix.com/GPX/1/1")

    def add_points(parent: ElementTree.Element, tag: str, shape: shapely.Geometry) -> list[ElementTree.Element]:
        places = shapely.get_coordinates(shape)
        return [
            ElementTree.SubElement(parent, tag, lat=f"{y:.7f}", lon=f"{min(x, 179.9999999):.7f}") for x, y in places
        ]

    for name, shape in zip(names, geojson.published(table.geometries(), table.frame), strict=True):
        is_line = shapely.get_dimensions(shape) == 1
        for element in [ElementTree.SubElement(root, "trk")] if is_line else add_points(root, "wpt", shape):
            ElementTree.SubElement(element, "name").text = _NOT_XML.sub("\ufffd", str(name))
            for part in shapely.get_parts(shape) if is_line else ():
                add_points(ElementTree.SubElement(element, "trkseg"), "trkpt", part)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def _crs(frame: Frame | None) -> str:
    return _PLOT_CRS if frame is None or frame.is_local else frame.crs
