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
    "gpx": "application/gpx+xml",
}


def formats(table: Table) -> list[str]:
    """The extensions that suit a table, the most natural first."""
    if table.geometry is None or table.frame is None:
        return ["csv", "json"]
    mapped = ["geojson", "csv", "json", "gpkg"]
    if isinstance(table.geometry, Grid):
        return [*mapped, "tif"]
    navigable = not table.frame.is_local and (shapely.get_dimensions(table.geometry) < 2).all()
    return [*mapped, "gpx"] if navigable else mapped


def export(table: Table, format: str) -> bytes:
    """Write a table in a file format.

    Parameters
    ----------
    table : Table
        A table from a result, with or without geometry.
    format : str
        Any table can be written as "csv" or "json". One with geometry can also be "geojson" or "gpkg", a grid can be
        "tif", and lines or points can be "gpx".

    Returns
    -------
    bytes
        The content of the file. A format that does not suit the table raises `InputError`.
    """
    if format not in formats(table):
        remedy = f"Use one of {', '.join(formats(table))}."
        raise InputError(f"This table cannot be written as '{format}'.", remedy, code="setting-invalid")
    if format in ("geojson", "csv", "json"):
        return {"geojson": geojson.write, "csv": text.write_csv, "json": text.write_json}[format](table)
    from transecta.exports import gis  # It loads GDAL, which would slow the start of every command.

    return {"gpkg": gis.write_geopackage, "tif": gis.write_geotiff, "gpx": gis.write_gpx}[format](table)
