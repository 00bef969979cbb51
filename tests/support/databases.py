"""Small Access databases, Distance projects, R files and file geodatabases."""

import struct
import tempfile
from pathlib import Path

import rdata

from tests.support.readers import UTM, _write, zipped
from transecta.readers import Source

PAGE = 4096
_BOOLEAN, _INTEGER, _DOUBLE, _TEXT, _DECIMAL = 1, 4, 7, 10, 16


class Decimal(int):
    """A number of thousandths, to be stored in Access's type Decimal."""


def _kind(values):
    first = next((value for value in values if value is not None), "")
    return {bool: _BOOLEAN, int: _INTEGER, str: _TEXT, Decimal: _DECIMAL}.get(type(first), _DOUBLE)


def _row(kinds, values):
    fixed, texts = b"", []
    for kind, value in zip(kinds, values, strict=True):
        if kind == _TEXT:
            texts.append((value or "").encode("utf-16-le"))
        elif kind == _DECIMAL:
            fixed += struct.pack("<B4I", 128 * (value < 0), 0, 0, 0, abs(value))
        elif kind != _BOOLEAN:
            fixed += struct.pack("<i" if kind == _INTEGER else "<d", value or 0)
    offsets = [2 + len(fixed) + sum(map(len, texts[:at])) for at in range(len(texts) + 1)]
    present = sum((value is not None and value is not False) << at for at, value in enumerate(values))
    trailer = struct.pack(f"<{len(offsets) + 1}H", *offsets[::-1], len(texts)) if texts else b""
    mask = present.to_bytes((len(kinds) + 7) // 8, "little")
    return struct.pack("<H", len(kinds)) + fixed + b"".join(texts) + trailer + mask


def _pages(number, columns):
    """A table's definition and its one page of rows, in the Jet 4 layout.

    A column whose name begins with "deleted" is in the rows alone. One without values was added after the rows.
    """
    kinds, described, names, offset = [_kind(values) for values in columns.values()], [], b"", 0
    for at, (name, kind) in enumerate(zip(columns, kinds, strict=True)):
        size, slot = {_INTEGER: 4, _DOUBLE: 8, _DECIMAL: 17}.get(kind, 0), kinds[:at].count(_TEXT)
        if not name.startswith("deleted"):
            described.append(struct.pack("<B4x3H2B2xBx4x2H", kind, at, slot, at, 18, 3, kind != _TEXT, offset, size))
            names += struct.pack("<H", 2 * len(name)) + name.encode("utf-16-le")
        offset += size
    written = [values for values in columns.values() if values]
    rows = [_row(kinds[: len(written)], values) for values in zip(*written, strict=True)]
    head = b"\2\1" + struct.pack("<14xI20xB3H16x", len(rows), 0x4E, len(kinds), kinds.count(_TEXT), len(described))
    starts = [PAGE - sum(map(len, rows[: at + 1])) for at in range(len(rows))]
    top, body = b"\1\1" + struct.pack(f"<2xI4x{len(rows) + 1}H", number, len(rows), *starts), b"".join(rows[::-1])
    return (head + b"".join(described) + names).ljust(PAGE, b"\0") + top + bytes(PAGE - len(top + body)) + body


def access(tables, name="DistData.mdb"):
    """Each table is a dict of columns. The file has just the parts of the format that hold rows."""
    names = ["MSysObjects", *tables]
    numbers = [2 + 2 * at for at in range(len(names))]
    catalogue = {"Id": numbers, "Name": names, "Type": [1] * len(names), "Flags": [0] * len(names)}
    pages = b"".join(map(_pages, numbers, [catalogue, *tables.values()]))
    return Source(name, b"\0\1\0\0Standard Jet DB\0\1".ljust(2 * PAGE, b"\0") + pages)


def distance_database(layers, units, shapefiles=()):
    """`layers` are the tables of the study area, the strata, the transects and the observations, in that order."""
    names, keys = list(layers), {"ID": 10, "ParentID": 11, "Label": 12}
    fields = [(layer, name) for layer, columns in layers.items() for name in columns]
    stored = [*names, *shapefiles]
    catalogue = {
        "DataLayers": {"LayerName": names, "LayerType": [1, 10, 20, 30], "ParentLayerName": [None, *names[:-1]]},
        "DataTables": {
            "TableName": names + [f"{name} shapes" for name in shapefiles],
            "LayerName": stored,
            "SourceDatabaseType": ["Int"] * len(names) + ["Geog"] * len(shapefiles),
            "SourceDatabaseName": [None] * len(stored),
            "SourceTableName": stored,
            "PrimaryTable": [at < len(names) for at in range(len(stored))],
        },
        "DataFields": {
            "LayerName": [layer for layer, _ in fields],
            "FieldName": [name for _, name in fields],
            "FieldType": [keys.get(name, 2) for _, name in fields],
            "Units": [units.get(name) for _, name in fields],
            "OrdinalPosition": list(range(len(fields))),
        },
    }
    return access(catalogue | layers)


def project_file(survey, model="Engine=CDS;"):
    """A .dst file with the definitions of one survey and one model."""
    texts = {"Surveys": survey, "DataFilters": "Distance;", "ModelDefinitions": model}
    return access({name: {"Name": ["First"], "Definition": [text]} for name, text in texts.items()}, "Deer.dst")


def r_file(content, name="data.rda", **how):
    """An .rda file of the objects in a dict, or an .rds file of one object."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        (rdata.write_rds if name.endswith(".rds") else rdata.write_rda)(path, content, **how)
        return Source(name, path.read_bytes())


def geodatabase_files(crs=UTM, **layers):
    """Each layer is its shapes and a dict of columns."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "Survey.gdb")
        for name, (shapes, columns) in layers.items():
            _write(path, shapes, crs, columns, layer=name, driver="OpenFileGDB")
        return {f"Survey.gdb/{file.name}": file.read_bytes() for file in sorted(path.iterdir())}


def geodatabase(**layers):
    return zipped(geodatabase_files(**layers), "Survey.gdb.zip")
