"""Which formats a table can be written in."""

import shapely

from transecta.errors import InputError
from transecta.exports import geojson, text
from transecta.geometry.grid import Grid
from transecta.tables import Table

MEDIA_TYPES = {
    "geojson": "application/geo+json",
    "csv": "text/csv",
    "json": "application/json",
    "gpkg": "application/geopackage+sqlite3",
    "tif": "image/tiff; application=geotiff",
    "qml": "application/x-qgis-layer-settings",
    "gpx": "application/gpx+xml",
}


def formats(table: Table) -> list[str]:
    """The extensions that suit a table, the most natural first."""
    if table.geometry is None or table.frame is None:
        return ["csv", "json"]
    mapped = ["geojson", "csv", "json", "gpkg"]
    if isinstance(table.geometry, Grid):
        return [*mapped, "tif", "qml"]
    navigable = not table.frame.is_local and (shapely.get_dimensions(table.geometry) < 2).all()
    return [*mapped, "gpx"] if navigable else mapped


def export(table: Table, format: str, *, band: str | None = None) -> bytes:
    """Write a table in a file format.

    Parameters
    ----------
    table : Table
        A table from a result, with or without geometry.
    format : str
        Any table can be written as "csv" or "json". One with geometry can also be "geojson" or "gpkg", a grid can be
        "tif", and lines or points can be "gpx". A grid's "qml" is its style for QGIS.
    band : str | None, optional
        A numeric column of a grid. The GeoTIFF then has that band alone, and the style or the GeoPackage is coloured
        by it. By default the GeoTIFF has them all, and the colours are those of the first.

    Returns
    -------
    bytes
        The content of the file. A format that does not suit the table raises `InputError`.
    """
    if format not in formats(table):
        remedy = f"Use one of {', '.join(formats(table))}."
        raise InputError(f"This table cannot be written as '{format}'.", remedy, code="setting-invalid")
    bands = _bands(table, format, band)
    if format in ("geojson", "csv", "json"):
        return {"geojson": geojson.write, "csv": text.write_csv, "json": text.write_json}[format](table)
    from transecta.exports import geotiff, gis, styles  # They load GDAL, which would slow the start of every command.

    if format == "gpkg":
        return gis.write_geopackage(table, next(iter(bands), None))
    if format == "gpx":
        return gis.write_gpx(table)
    if not bands:
        raise InputError("This grid has no column of numbers.", "Use 'gpkg'.", code="setting-invalid")
    return geotiff.write_geotiff(table, bands) if format == "tif" else styles.write_style(table, bands[0])


def _bands(table: Table, format: str, band: str | None) -> list[str]:
    """A grid's columns of numbers, or the one that was asked for."""
    numeric = [str(name) for name, dtype in table.data.dtypes.items() if dtype.kind in "biuf"]
    bands = numeric if isinstance(table.geometry, Grid) else []
    if band is None:
        return bands
    if not bands or format not in ("tif", "qml", "gpkg"):
        message = "A band can be chosen only of a grid, as 'tif', 'qml' or 'gpkg'."
        raise InputError(message, field="band", code="setting-invalid")
    if band not in bands:
        remedy = f"The bands are: {', '.join(bands)}."
        raise InputError(f"The grid has no band '{band}'.", remedy, field="band", code="column-missing")
    return [band]
