"""The table of formats. Each has an adapter in `formats`, which is loaded when a file of its kind first comes.

An adapter is a function of a `Source` and an `Opener`. It gives a standard `Sheet`, or a raster that is not yet read.
"""

import re
from dataclasses import dataclass
from importlib import import_module
from typing import Any

FORMATS = (
    "Send CSV or other delimited text, an Excel or OpenDocument workbook, GeoJSON, GeoPackage, a zipped shapefile or "
    "file geodatabase, GPX, KML or KMZ, a Distance project, an Access database, TRIM's files, or R's .rda or .rds; "
    "or, for a raster, GeoTIFF, Erdas Imagine or an ASCII grid."
)


@dataclass(frozen=True)
class Format:
    """How to recognise one kind of file, and what reads it."""

    adapter: str
    """Its module in `formats`, and the function."""
    begins: bytes | str | None = None
    """A pattern of the file's first bytes or, as a string, of its first characters once they are decoded."""
    suffixes: str = ""
    """The endings by which its files are told from others in a zip archive."""
    folder: str | None = None
    """Where it may come as a folder: the function that names the files to read."""


_GRID = r"\s*(?i:ncols|nrows)[ \t]+\d+\s"
# R also packs its files with bzip2 or xz, which are taken for R's; gzip is unpacked for every format.
_R = rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0|B\n[\x02\x03]\0|A\r?\n[23](\r?\n\d{6}){2}\r?\n|BZh\d1AY&SY|\xfd7zXZ\0"
_TRIM_COMMANDS = r"(?is)\s*(FILE|TITLE)[ \t].{0,2000}?[\r\n][ \t]*(NTIMES|NCOVARS)[ \t]+\d"
ADAPTERS = {
    "parts": Format("parts.read_parts", rb"(?s)PK\x03\x04.{26}transecta-parts\.json"),
    "zip": Format("packed.read_zip", rb"PK\x03\x04|PK\x05\x06"),
    "gzip": Format("packed.read_gzip", rb"\x1f\x8b"),
    "camtrap-dp": Format("packed.read_zip", folder="camtrap_files.package_files"),
    "xls": Format("workbooks.read_workbook", rb"\xd0\xcf\x11\xe0", ".xlsx .xls .ods"),
    "access": Format("databases.read_access", rb"\x00\x01\x00\x00Standard (Jet|ACE) DB", ".mdb .accdb"),
    "r": Format("databases.read_r", _R, ".rda .rdata .rds"),
    "geodatabase": Format("vectors.read_geodatabase"),
    "geopackage": Format("vectors.read_geopackage", rb"SQLite format 3\0", ".gpkg"),
    "shp": Format("vectors.read_shapefile", rb"\0\0\x27\x0a", ".shp"),
    "geotiff": Format("rasters.find_raster", rb"II[*+]\0|MM\0[*+]", ".tif .tiff"),
    "erdas": Format("rasters.find_raster", rb"EHFA_HEADER_TAG", ".img"),
    "ascii-grid": Format("rasters.find_raster", rb"(\xef\xbb\xbf)?" + _GRID.encode(), ".asc"),
    "encoded-grid": Format("rasters.find_encoded_grid", _GRID),
    "geojson": Format("features.read_geojson", r'\s*(\{|\[\s*[\[{"])', ".geojson .json"),
    "xml": Format("features.read_xml", r"\s*<(\?xml|!|(\w+:)?(gpx|kml|html|\w*VRT\w*)\b|\w+\s+\w+[:=])", ".kml .gpx"),
    "trim-commands": Format("trim.read_commands", _TRIM_COMMANDS, ".tcf"),
    "trim": Format("trim.read_data", r"\s*\d+[ \t]+\d+([ \t]+-?\d+(\.\d*)?)+[ \t]*[\r\n]"),
    "text": Format("text.read_text", suffixes=".csv .tsv"),
}


def format_of(content: bytes | str) -> str:
    """The first format that begins like these bytes, or like this text. What has no other is delimited text."""
    patterns: dict[str, Any] = {name: one.begins for name, one in ADAPTERS.items() if type(one.begins) is type(content)}
    return next((name for name, pattern in patterns.items() if re.match(pattern, content)), "text")


def loaded(path: str) -> Any:
    """A function that the table names."""
    module, _, function = path.rpartition(".")
    return getattr(import_module(f"transecta.readers.formats.{module}"), function)
