"""Tables as GeoPackage and GPX. The first stays in the frame that the work was done in."""

import io
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pyogrio.raw
import shapely

from transecta.exports import geojson
from transecta.exports.styles import NOT_XML, write_style
from transecta.geometry.frames import Frame
from transecta.tables import Table, labels, unused_name

_PLOT_CRS = 'LOCAL_CS["Plot coordinates",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
_STYLES = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT, f_table_schema TEXT, f_table_name TEXT,
    f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT, ui TEXT, update_time DATETIME
);
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
"""


def write_geopackage(table: Table, coloured: str | None = None) -> bytes:
    """One layer named `features`, which QGIS draws by the column `coloured`."""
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
        crs=crs_text(table.frame),
        dataset_options={"VERSION": "1.2"},
    )
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(buffer.getvalue())
        if coloured is not None:
            field = names[list(table.data).index(coloured)]
            _add_style(database, field, write_style(table, coloured, field=field).decode())
        return _undated(database)


def _add_style(database: sqlite3.Connection, name: str, style: str) -> None:
    database.executescript(_STYLES)
    database.execute(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, "
        "styleQML, useAsDefault) VALUES ('', '', 'features', 'geom', ?, ?, 1)",
        (name, style),
    )


def _undated(database: sqlite3.Connection) -> bytes:
    """Without the time of writing, one table always gives the same bytes, so the file can be fetched in parts."""
    database.execute("UPDATE gpkg_contents SET last_change = '1970-01-01T00:00:00.000Z'")
    database.execute("VACUUM")  # Earlier forms of that row may lie in free space.
    return database.serialize()


def write_gpx(table: Table) -> bytes:
    """GPX 1.1: points as waypoints and lines as tracks, named by a column such as `transect`, or else numbered."""
    assert table.frame is not None
    header = next((name for name in ("gps_name", "transect", "plot") if name in table.data), None)
    names = labels(table.data[header]).fillna("") if header else range(1, len(table) + 1)
    root = ElementTree.Element("gpx", version="1.1", creator="Transecta", xmlns="http://www.topografix.com/GPX/1/1")

    def add_points(parent: ElementTree.Element, tag: str, shape: shapely.Geometry) -> list[ElementTree.Element]:
        places = shapely.get_coordinates(shape)
        return [
            ElementTree.SubElement(parent, tag, lat=f"{y:.7f}", lon=f"{min(x, 179.9999999):.7f}") for x, y in places
        ]

    for name, shape in zip(names, geojson.published(table.geometries(), table.frame), strict=True):
        is_line = shapely.get_dimensions(shape) == 1
        for element in [ElementTree.SubElement(root, "trk")] if is_line else add_points(root, "wpt", shape):
            ElementTree.SubElement(element, "name").text = NOT_XML.sub("\ufffd", str(name))
            for part in shapely.get_parts(shape) if is_line else ():
                add_points(ElementTree.SubElement(element, "trkseg"), "trkpt", part)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def crs_text(frame: Frame | None) -> str:
    """A frame as GDAL takes it."""
    return _PLOT_CRS if frame is None or frame.is_local else frame.crs
