"""A file's bytes, and what kind of file they are. The content decides; the name is only for messages."""

import io
import os
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Literal

from transecta.errors import InputError

Container = Literal["zip", "gzip", "xls", "geopackage", "shp", "geotiff", "erdas", "ascii-grid", "access", "r", "text"]

_SIGNATURES: dict[tuple[bytes, ...], Container] = {
    (b"PK\x03\x04", b"PK\x05\x06"): "zip",
    (b"\x1f\x8b",): "gzip",
    (b"\xd0\xcf\x11\xe0",): "xls",
    (b"SQLite format 3\0",): "geopackage",
    (b"\0\0\x27\x0a",): "shp",
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): "geotiff",
    (b"EHFA_HEADER_TAG",): "erdas",
}
_ACCESS = re.compile(rb"\x00\x01\x00\x00Standard (Jet|ACE) DB")
# R also packs its files with bzip2 or xz, which are taken for R's; gzip is unpacked for every format.
_R = re.compile(
    rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0|B\n[\x02\x03]\0|A\r?\n[23](\r?\n\d{6}){2}\r?\n|BZh\d1AY&SY|\xfd7zXZ\0"
)
_ASCII_GRID = re.compile(rb"(\xef\xbb\xbf)?\s*(ncols|nrows)[ \t]+\d+\s", re.IGNORECASE)
_OF_A_PACKAGE = ("observations.csv", "deployments.csv")

FORMATS = (
    "Send CSV or other delimited text, an Excel or OpenDocument workbook, GeoJSON, GeoPackage, a zipped shapefile or "
    "file geodatabase, GPX, KML or KMZ, a Distance project, an Access database, or R's .rda or .rds; "
    "or, for a raster, GeoTIFF, Erdas Imagine or an ASCII grid."
)


@dataclass(frozen=True)
class Source:
    """A file held in memory."""

    name: str
    """What messages call it."""
    content: bytes = field(repr=False)

    @property
    def stem(self) -> str:
        """The name without folder or extension."""
        return PurePath(self.name).stem or self.name

    @property
    def container(self) -> Container:
        """The kind of file that the first bytes show it to be."""
        for signatures, container in _SIGNATURES.items():
            if self.content.startswith(signatures):
                return container
        patterns: dict[Container, re.Pattern[bytes]] = {"access": _ACCESS, "r": _R, "ascii-grid": _ASCII_GRID}
        return next((kind for kind, pattern in patterns.items() if pattern.match(self.content[:200])), "text")


File = Source | os.PathLike[str] | str


def load(file: File) -> Source:
    """The source itself, or the file at a path. A Camtrap DP package's folder gives a zip of its two tables."""
    if isinstance(file, Source):
        return file
    path = Path(file)
    folder = path.parent if path.name == "datapackage.json" else path
    try:
        if all((folder / name).is_file() for name in _OF_A_PACKAGE):
            with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
                for name in _OF_A_PACKAGE:
                    archive.writestr(zipfile.ZipInfo(name), (folder / name).read_bytes())
            return Source(f"{folder.resolve().name}.zip", buffer.getvalue())
        return Source(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}.", "Check the path.", file=str(path)) from None
