"""The stored form of surveys, layers, tables and figures: a zip of `manifest.json` and NumPy `.npy` arrays.

Nothing is pickled, so the format does not depend on any library's version and reading runs no stored code.
The class names in `_CLASSES` and their field names are part of the format: a new field needs a default.
Format 2 differs from format 1 in one thing: it has only the shape of a raster's values, whose tiles are stored apart.
"""

import io
import json
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from transecta.auxiliary import Cameras, MarkedSigns, Triggers
from transecta.counts import Counts, Plots, Trials
from transecta.geometry.frames import Frame
from transecta.geometry.grid import Grid
from transecta.geometry.tiles import Place, Tile, Tiles
from transecta.layers import Layer, Raster
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.survey import Sightings, Strata, Survey, Transects
from transecta.tables import Table
from transecta.units import Units

FORMAT = 2
_CLASSES: dict[str, Any] = {
    kind.__name__: kind
    for group in (
        (Survey, Strata, Transects, Sightings, Units, Cameras, Triggers, MarkedSigns),
        (Counts, Plots, Trials),
        (Layer, Raster, Table, Grid, Frame),
        (Chart, Panel, Mark, Map, MapLayer),
    )
    for kind in group
}


def pack(value: Any, elsewhere: Mapping[str, Table] | None = None) -> bytes:
    """The bytes to store. A table that is one of `elsewhere` is stored as its name only."""
    packer = _Packer({id(table): name for name, table in (elsewhere or {}).items()})
    manifest = json.dumps({"format": FORMAT, "value": packer.encode(value)})
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("manifest.json", manifest)
        for number, array in enumerate(packer.arrays):
            with archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return buffer.getvalue()


def uncompressed(content: bytes) -> bytes:
    """The same archive with its members as they are."""
    with zipfile.ZipFile(io.BytesIO(content)) as packed, zipfile.ZipFile(buffer := io.BytesIO(), "w") as plain:
        for name in packed.namelist():
            plain.writestr(zipfile.ZipInfo(name), packed.read(name))
    return buffer.getvalue()


def members(content: bytes) -> bytes:
    """The content of its members, one after another."""
    with zipfile.ZipFile(io.BytesIO(content)) as packed:
        return b"".join(map(packed.read, packed.namelist()))


def unpack(
    content: bytes,
    elsewhere: Callable[[str], Table] | None = None,
    tiles: Callable[[Sequence[Place]], Iterable[Tile]] | None = None,
) -> Any:
    """What `pack` was given, with lists as tuples.

    `elsewhere` loads a table that was stored by name, and `tiles` fetches a raster's tiles when they are needed.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:

        def decode(node: Any) -> Any:
            match node:
                case list():
                    return tuple(decode(item) for item in node)
                case {"array": number}:
                    with archive.open(f"{number}.npy") as member:
                        return np.lib.format.read_array(member, allow_pickle=False)
                case {"objects": values}:
                    return np.array(values, dtype=object)
                case {"wkb": joined, "lengths": lengths}:
                    return _from_wkb(decode(joined).tobytes(), decode(lengths))
                case {"shape": text}:
                    return shapely.from_wkb(text)
                case {"mapping": pairs}:
                    return {key: decode(item) for key, item in pairs}
                case {"columns": columns, "index": index}:
                    data = {name: pd.array(decode(values), dtype=kind) for name, kind, values in columns}
                    return pd.DataFrame(data, index=decode(index))
                case {"class": name, "fields": parts}:
                    return _CLASSES[name](**{key: decode(item) for key, item in parts.items()})
                case {"tiles": [rows, columns], "side": side}:
                    assert tiles is not None
                    return Tiles((rows, columns), tiles, side)
                case {"elsewhere": name} if elsewhere:
                    return elsewhere(name)
            return node

        return decode(json.loads(archive.read("manifest.json"))["value"])


class _Packer:
    def __init__(self, elsewhere: Mapping[int, str]) -> None:
        self.elsewhere = elsewhere
        self.arrays: list[NDArray[Any]] = []

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if value is None or isinstance(value, str | int | float):
            return value
        if id(value) in self.elsewhere:
            return {"elsewhere": self.elsewhere[id(value)]}
        if isinstance(value, Tiles):
            return {"tiles": list(value.shape), "side": value.side}
        if isinstance(value, pd.DataFrame):
            columns = [[name, *self._column(values)] for name, values in value.items()]
            return {"columns": columns, "index": self._array(value.index.to_numpy())}
        if isinstance(value, np.ndarray | pd.Series | pd.Index):
            return self._array(np.asarray(value))
        if isinstance(value, shapely.Geometry):
            return {"shape": value.wkb_hex}
        if isinstance(value, Mapping):
            return {"mapping": [[self.encode(key), self.encode(item)] for key, item in value.items()]}
        if isinstance(value, list | tuple | range):
            return [self.encode(item) for item in value]
        if _CLASSES.get(type(value).__name__) is type(value):
            parts = {part.name: self.encode(getattr(value, part.name)) for part in fields(value)}
            return {"class": type(value).__name__, "fields": parts}
        raise TypeError(f"{type(value).__name__} has no stored form")

    def _column(self, values: pd.Series) -> tuple[str, Any]:
        if values.dtype == object:
            values = values.convert_dtypes(convert_integer=False) if values.notna().any() else values
        if values.dtype.kind not in "biuf":
            values = values.astype("str")
        elif isinstance(values.dtype, np.dtype):
            return values.dtype.name, self._array(values.to_numpy())
        return str(values.dtype), {"objects": values.to_numpy(object, na_value=None).tolist()}

    def _array(self, array: NDArray[Any]) -> Any:
        if array.dtype != object:
            self.arrays.append(array)
            return {"array": len(self.arrays) - 1}
        if not shapely.is_geometry(array).any():
            return {"objects": [self.encode(item) for item in array]}
        blobs = [blob or b"" for blob in shapely.to_wkb(array)]
        lengths = np.array([len(blob) for blob in blobs], np.int64)
        return {"wkb": self._array(np.frombuffer(b"".join(blobs), np.uint8)), "lengths": self._array(lengths)}


def _from_wkb(joined: bytes, lengths: NDArray[np.int64]) -> NDArray[np.object_]:
    spans = zip(np.cumsum(lengths).tolist(), lengths.tolist(), strict=True)
    return shapely.from_wkb(np.array([joined[end - length : end] or None for end, length in spans], dtype=object))
