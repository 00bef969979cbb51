"""Cutting the rasters of format 1, each one array of 8-byte floats in an archive, into the tiles of format 2.

Format 1 applied the scale and the offset, and kept neither. They are looked for in the uploaded file. A tile gets a
smaller type only if that gives back every one of its values exactly, so a wrong guess can cost space but no value.
"""

import io
import json
import logging
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import JSON, Connection, text

from transecta_migrations.format_2.values import PIECE_BYTES, Column

SIDE = 256
_HEADER = struct.Struct("<3sIIdd")
_WHOLE_TYPES = ("|u1", "|i1", "<u2", "<i2", "<u4", "<i4")
_INSERT = text("INSERT INTO raster_tiles (owner, tile_row, tile_column, content) VALUES (:id, :row, :column, :content)")
log = logging.getLogger(__name__)


def cut_into_tiles(connection: Connection) -> None:
    """Give every raster its tiles, and take the array out of its archive."""
    layers = text("SELECT id, description FROM uploads WHERE kind = 'layer'").columns(description=JSON)
    for id, description in connection.execute(layers).all():
        if description["kind"] != "raster":
            continue
        log.info("converting the raster %s to tiles", id)
        try:
            _convert(connection, id, _scaling(connection, id, description["options"].get("band") or 1))
        except (zipfile.BadZipFile, zlib.error):  # One damaged layer must not keep the whole store shut.
            log.warning("the stored raster %s is damaged, and is kept as it is; upload its file again", id)
            connection.execute(text("DELETE FROM raster_tiles WHERE owner = :id"), {"id": id})


def _convert(connection: Connection, id: str, scaling: tuple[float, float]) -> None:
    with Column("uploads", "content").open(connection, "id = :id", {"id": id}) as file, zipfile.ZipFile(file) as old:
        manifest = json.loads(old.read("manifest.json"))
        raster = manifest["value"]["fields"]["content"]["fields"]
        with old.open(f"{raster['values']['array']}.npy") as array:
            np.lib.format.read_magic(array)
            shape, by_columns, kind = np.lib.format.read_array_header_1_0(array)
            assert not by_columns and len(old.namelist()) == 2
            for row, strip in enumerate(_strips(array, shape, kind)):
                tiles = (_tile(strip[:, left : left + SIDE], *scaling) for left in range(0, shape[1], SIDE))
                rows = [{"id": id, "row": row, "column": at, "content": tile} for at, tile in enumerate(tiles)]
                connection.execute(_INSERT, rows)
    raster["values"] = {"tiles": list(shape), "side": SIDE}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        new.writestr("manifest.json", json.dumps(manifest | {"format": 2}))
    connection.execute(text("UPDATE uploads SET content = :new WHERE id = :id"), {"id": id, "new": buffer.getvalue()})


def _strips(array: IO[bytes], shape: tuple[int, ...], kind: np.dtype[Any]) -> Iterator[NDArray[np.float64]]:
    for top in range(0, shape[0], SIDE):
        rows = min(SIDE, shape[0] - top)
        yield np.frombuffer(array.read(rows * shape[1] * kind.itemsize), kind).reshape(rows, shape[1])


def _scaling(connection: Connection, id: str, band: int) -> tuple[float, float]:
    """The scale and offset that GDAL wrote into a GeoTIFF as text, or else 1 and 0."""
    pattern = re.compile(rb'sample="%d" role="(scale|offset)">([^<]{1,40})<' % (band - 1))
    found, tail = {b"scale": 1.0, b"offset": 0.0}, b""
    with Column("upload_files", "content").open(connection, "upload = :id AND field = 'file'", {"id": id}) as file:
        while piece := file.read(PIECE_BYTES):
            for role, number in pattern.findall(tail + piece):
                with suppress(ValueError):
                    found[role] = float(number)
            tail = piece[-100:]
    return found[b"scale"], found[b"offset"]


def _tile(values: NDArray[np.float64], scale: float, offset: float) -> bytes:
    empty = np.isnan(values)
    kept, scale, offset = _smallest(values[~empty], scale, offset)
    numbers = np.zeros(values.shape, kept.dtype)
    numbers[~empty] = kept
    planes = numbers.view(np.uint8).reshape(-1, numbers.itemsize).T.tobytes()
    header = _HEADER.pack(numbers.dtype.str.encode(), *numbers.shape, scale, offset)
    return header + zlib.compress(planes + (np.packbits(empty).tobytes() if empty.any() else b""), 1)


def _smallest(values: NDArray[np.float64], scale: float, offset: float) -> tuple[NDArray[Any], float, float]:
    """Numbers of a small type, with the scale and offset that turn them into exactly these values."""
    with np.errstate(all="ignore"):
        unscaled = (values - offset) / scale
        whole = np.rint(unscaled)
        least, most = whole.min(initial=0), whole.max(initial=0)
        fitting = [kind for kind in _WHOLE_TYPES if np.iinfo(kind).min <= least and most <= np.iinfo(kind).max]
        for numbers in (*(whole.astype(kind) for kind in fitting[:1]), unscaled.astype("<f4")):
            if np.array_equal(numbers.astype(np.float64) * scale + offset, values):
                return numbers, scale, offset
    return values.astype("<f8"), 1.0, 0.0
