"""Shapefiles, GeoPackages and file geodatabases, the only vector formats that GDAL is shown.

GDAL picks a driver by a file's name and first bytes. So each file is written to an empty folder under a name of ours,
and only once its first bytes are those of the format. Both have a zero byte there, which ends the search of any driver
that looks for text, such as VRT. A geodatabase is a folder, which is given nothing but the files of its tables.
"""

import re
import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

from transecta.errors import InputError
from transecta.readers.cells import Column
from transecta.readers.coordinates import carried_frame
from transecta.readers.findings import parsing
from transecta.readers.formats.encodings import code_page
from transecta.readers.formats.layout import require_cells
from transecta.readers.formats.opener import Opener
from transecta.readers.formats.stored_tables import StoredTable
from transecta.readers.formats.table_choice import read_table, shape_of
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source

_MAX_LAYERS = 500

_HARMLESS = re.compile(
    r"""CREATE\s+((UNIQUE\s+)?INDEX|TRIGGER|VIEW)\b"""
    r"""|CREATE VIRTUAL TABLE (\w+|"[^"]+"|'[^']+') USING rtree ?\([\w"', ]*\)$""",
    re.IGNORECASE,
)
"""Besides tables: what is never run here, and spatial indexes."""


def read_shapefile(source: Source, opener: Opener) -> Sheet:
    """The features of a .shp file and the files beside it."""
    parts = opener.beside(".shx", ".dbf", ".prj", ".cpg")
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(
            f"The shapefile lacks its {' and '.join(missing)}.",
            "Zip the .shp, .shx, .dbf and .prj files together, and send the archive.",
            file=source.name,
            code="file-missing",
        )
    table = parts[".dbf"]
    count, start, width = (int.from_bytes(table[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    shapes = (len(parts[".shx"]) - 100) // 8
    require_cells(shapes, max(start // 32 - 1, 1), source.name)
    if count != shapes or len(table) < start + count * width:
        raise InputError(
            f"The shapefile has {max(shapes, 0):,} shapes, but its .dbf does not have a whole row for each.",
            "Export it again from a GIS; a .dbf that was edited in a spreadsheet no longer fits its shapes.",
            file=source.name,
            code="file-unreadable",
        )
    if len(source.content) < 2 * int.from_bytes(source.content[24:28], "big"):
        raise InputError(
            "The .shp file is cut short.",
            "Export or copy the shapefile again.",
            file=source.name,
            code="file-unreadable",
        )
    encoding = opener.options.encoding
    page = parts.get(".cpg", b"").strip()
    if encoding is None and page.endswith(b"65001"):  # Windows' number for UTF-8, which GDAL does not know.
        encoding = "utf-8"
    if encoding is None and not page and table[29:30] in (b"\0", b"\x57"):
        encoding = "utf-8" if _is_utf8(table[start:]) else code_page(table[start:])
    with TemporaryDirectory(prefix="transecta-") as folder, parsing(source.name, "a shapefile"):
        for suffix, content in {".shp": source.content, **parts}.items():
            if suffix != ".prj":
                Path(folder, f"data{suffix}").write_bytes(content)
        sheet, _ = _read(Path(folder, "data.shp"), source.name, opener, encoding=encoding)
    sheet.frame = carried_frame(
        parts.get(".prj", b"").decode("utf-8-sig", errors="replace"), source.name, opener.findings
    )
    return sheet


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _geopackage_layers(source: Source) -> dict[str, tuple[int, int]]:
    """The rows and columns of each layer that is a plain table. Views and virtual tables can name other files."""
    with parsing(source.name, "a GeoPackage"), closing(sqlite3.connect(":memory:")) as database:
        # Bytes 18 and 19 ask for a write-ahead log, which a database in memory cannot have.
        database.deserialize(source.content[:18] + b"\1\1" + source.content[20:])
        database.execute("PRAGMA trusted_schema = OFF")
        tables = set()
        for name, sql in database.execute("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall():
            if re.match(r"CREATE\s+TABLE\b", sql, re.IGNORECASE):
                tables.add(name)
            elif not _HARMLESS.match(sql) or (name.lower().startswith("gpkg") and re.match(r"\w+\s+VIEW", sql, re.I)):
                raise InputError(
                    "The GeoPackage has a table whose rows come from elsewhere.",
                    "Export the layer to a new GeoPackage.",
                    file=source.name,
                    code="file-unsuited",
                )
        layers = {}
        listing = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
        for (name,) in database.execute(listing).fetchall():
            if name in tables and name != "layer_styles":
                hidden = [row[0] for row in database.execute("SELECT hidden FROM pragma_table_xinfo(?)", (name,))]
                if not any(hidden):  # A generated column is an expression, as a view is.
                    escaped = name.replace('"', '""')
                    layers[name] = database.execute(f'SELECT count(*) FROM "{escaped}"').fetchone()[0], len(hidden)
        return layers


def read_geopackage(source: Source, opener: Opener) -> Sheet:
    """One layer of a GeoPackage."""
    layers = _geopackage_layers(source)
    require_cells(*layers[layer := opener.choose(list(layers), source.name)], source.name)
    with TemporaryDirectory(prefix="transecta-") as folder, parsing(source.name, "a GeoPackage"):
        path = Path(folder, "data.gpkg")
        path.write_bytes(source.content)
        sheet, crs = _read(path, source.name, opener, layer=layer, LIST_ALL_TABLES="NO")
    if crs and "undefined" not in crs[:60].lower():
        sheet.frame = carried_frame(crs, source.name, opener.findings)
    return sheet


@contextmanager
def _geodatabase(files: Mapping[str, bytes], file: str) -> Iterator[Path]:
    with TemporaryDirectory(prefix="transecta-") as folder, parsing(file, "a file geodatabase"):
        (path := Path(folder, "data.gdb")).mkdir()
        for name, content in files.items():
            (path / name).write_bytes(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield path


def read_geodatabase(source: Source, opener: Opener) -> Sheet:
    """A feature class or table of the file geodatabase in a zip archive."""
    import pyogrio.raw

    assert opener.archive
    file, files = source.name, opener.archive.geodatabase(opener.member)
    with _geodatabase(files, file) as path:
        _, numbers, _, (catalogue, *_) = pyogrio.raw.read(path, layer="GDB_SystemCatalog", return_fids=True)
        for number, name in zip(numbers, catalogue, strict=True):  # GDAL passes over a table that it cannot open.
            content, has_index = files.get(f"a{number:08x}.gdbtable", b""), f"a{number:08x}.gdbtablx" in files
            if not name.startswith("GDB_") and (not has_index or len(content) < _stated_size(content)):
                raise ValueError(name)
        names = pyogrio.list_layers(path)[:, 0]
        if len(names) > _MAX_LAYERS:
            remedy = "Copy the layers that are needed to a new geodatabase."
            raise InputError(
                f"The geodatabase has more than {_MAX_LAYERS} layers.", remedy, file=file, code="past-limit"
            )
        found = {str(name): pyogrio.read_info(path, layer=name, force_feature_count=True) for name in names}
    tables = {}
    for name, one in found.items():
        read = partial(_geodatabase_layer, files, name, (one["features"], len(one["fields"])), file, opener)
        tables[name] = StoredTable(one["features"], tuple(one["fields"]), read, shape_of(one["geometry_type"]))
    return read_table(tables, file, opener)


def _stated_size(table: bytes) -> int:
    return max(40, int.from_bytes(table[24:32], "little"))


def _geodatabase_layer(
    files: Mapping[str, bytes], layer: str, size: tuple[int, int], file: str, opener: Opener
) -> Sheet:
    require_cells(*size, file)
    with _geodatabase(files, file) as path:
        sheet, crs = _read(path, file, opener, layer=layer)
        if len(sheet) != size[0]:
            raise ValueError("Some rows were passed over.")
    sheet.frame = carried_frame(crs or "", file, opener.findings)
    return sheet


def _read(path: Path, file: str, opener: Opener, **how: Any) -> tuple[Sheet, str | None]:
    import pyogrio.raw

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        meta, ids, shapes, fields = pyogrio.raw.read(
            path, force_2d=True, datetime_as_string=True, return_fids=True, **how
        )
    columns = [
        Column.of(str(name).strip(), _cells(values)) for name, values in zip(meta["fields"], fields, strict=True)
    ]
    sheet = opener.sheet(file, columns, np.arange(1, len(ids) + 1))
    if shapes is not None:
        with np.errstate(invalid="ignore"):
            sheet.geometry = shapely.from_wkb(shapes, on_invalid="fix")
    return sheet, meta["crs"]


def _cells(values: np.ndarray) -> np.ndarray:
    if values.dtype == np.float32:  # By way of text, so that 0.1 stays 0.1.
        return values.astype(str).astype(float)
    if values.dtype.kind in "iuf":
        return values
    if values.dtype == bool:
        return np.where(values, "TRUE", "FALSE").astype(object)
    return np.array([None if v is None or isinstance(v, bytes) else str(v) for v in values], dtype=object)
