"""The tiles of uploaded rasters, one to a row.

A stored tile is a header and then one zlib stream. The header has the NumPy type, the rows, the columns, the scale and
the offset. The stream has the first byte of every number, then the second byte of every number and so on, which packs
better than whole numbers do. If any cell is empty, a bit for each cell follows, and the number of an empty cell is 0.
"""

import struct
import zlib
from collections.abc import Sequence
from itertools import islice

import numpy as np
from sqlalchemy import Connection, insert, select, tuple_

from transecta.geometry.tiles import Place, Tile, Tiles
from transecta_models.database import Database
from transecta_models.errors import NotFound
from transecta_models.schema import raster_tiles

_HEADER = struct.Struct("<3sIIdd")
_TILES_AT_ONCE = 32


def add(connection: Connection, upload: str, tiles: Tiles) -> None:
    """Store every tile of an upload's raster."""
    rows = (
        {"owner": upload, "tile_row": row, "tile_column": column, "content": _pack(tile)}
        for (row, column), tile in tiles.items()
    )
    while batch := list(islice(rows, _TILES_AT_ONCE)):
        connection.execute(insert(raster_tiles), batch)


def fetch(database: Database, upload: str, places: Sequence[Place]) -> list[Tile]:
    """The tiles at these places. Empty tiles are stored too, so a lost one is never taken for missing data."""
    place = raster_tiles.c.tile_row, raster_tiles.c.tile_column
    rows = sorted({row for row, _ in places})  # SQLite uses its index for these, and not for the pairs.
    query = select(*place, raster_tiles.c.content).filter_by(owner=upload)
    with database.reading() as connection:
        found = connection.execute(query.where(place[0].in_(rows), tuple_(*place).in_(places))).all()
    contents = {(row, column): content for row, column, content in found}
    if contents.keys() != set(places):
        raise NotFound("layer", upload)
    return [_unpack(contents[one]) for one in places]


def _pack(tile: Tile) -> bytes:
    numbers = np.array(tile.numbers, tile.numbers.dtype.newbyteorder("<"), order="C")
    bits = b""
    if tile.empty is not None:
        numbers[tile.empty], bits = 0, np.packbits(tile.empty).tobytes()
    planes = numbers.view(np.uint8).reshape(-1, numbers.itemsize).T.tobytes()
    header = _HEADER.pack(numbers.dtype.str.encode(), *numbers.shape, tile.scale, tile.offset)
    return header + zlib.compress(planes + bits, 1)


def _unpack(content: bytes) -> Tile:
    name, rows, columns, scale, offset = _HEADER.unpack_from(content)
    kind, cells = np.dtype(name.decode()), rows * columns
    planes, bits = np.split(np.frombuffer(zlib.decompress(content[_HEADER.size :]), np.uint8), [cells * kind.itemsize])
    numbers = np.column_stack(list(planes.reshape(kind.itemsize, cells))).view(kind).reshape(rows, columns)
    empty = np.unpackbits(bits, count=cells).view(bool).reshape(rows, columns) if len(bits) else None
    return Tile(numbers, empty, scale, offset)
