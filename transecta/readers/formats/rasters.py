"""GeoTIFF, Erdas Imagine and ASCII grids.

GDAL is given the bytes in memory, with the one driver that their first bytes call for and no file beside them.
"""

import html
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from typing import Any

import numpy as np

from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.geometry.tiles import SIDE, Place, Tile, Tiles
from transecta.layers import Raster
from transecta.readers.checks.raster_codes import clear_raster_codes
from transecta.readers.coordinates import carried_frame, stated_frame, warn_if_far_from_home
from transecta.readers.findings import Findings, parsing
from transecta.readers.formats.archives import require_unpacked
from transecta.readers.formats.opener import Opener, RasterFile
from transecta.readers.options import LayerOptions
from transecta.readers.source import Source
from transecta.wording import quoted

_DRIVERS = {"geotiff": "GTiff", "erdas": "HFA", "ascii-grid": "AAIGrid"}
_WORLD_FILES = (".tfw", ".tifw", ".wld")
_AUXILIARY = tuple(f".{suffix}.aux.xml" for suffix in ("tif", "tiff", "img", "asc"))

_GDAL = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "AAIGRID_DATATYPE": "Float64"}
_CACHE_BYTES = 64 << 20
"""GDAL would otherwise keep a second copy of the band, up to 5 % of the machine's memory."""
_FILL = 9e19
_ELSEWHERE = "The raster refers to another file, and such references are not followed."
_EXPORT = "Export it as a single GeoTIFF."


def find_raster(source: Source, opener: Opener) -> RasterFile:
    """The raster with the files beside it. It is read once its band and coordinate system are known."""
    return RasterFile(source, opener.beside(".prj", *_WORLD_FILES, *_AUXILIARY))


def find_encoded_grid(source: Source, opener: Opener) -> RasterFile:
    """An ASCII grid that was saved in another encoding, such as UTF-16."""
    return RasterFile(Source(source.name, opener.text.encode()), {})


def read_raster(source: Source, sidecars: Mapping[str, bytes], options: LayerOptions, findings: Findings) -> Raster:
    """One band as tiles, which apply its scale and offset and give NaN where there are no data."""
    with _opened(source) as dataset:
        with findings.collecting():
            band = _band(dataset, options.band, source.name)
        with findings.collecting():
            transform = _transform(dataset, sidecars, source.name)
            frame = _frame(_carried(dataset, sidecars, source.name, findings), options, source.name, findings)
            _check_extent(transform, dataset.shape, frame, source.name, findings)
        findings.stop_if_refused()
        tiles = _tiles(dataset, band, source.name)
        clear_raster_codes(tiles, options, source.name, findings)
        values = Tiles.held(dataset.shape, tiles)
        raster = Raster(values, transform, frame, options.unit or dataset.units[band - 1] or None)
        for suffix in sidecars.keys() & _AUXILIARY:
            _check_auxiliary(sidecars[suffix], raster, tiles.values(), dataset, band, source.name)
        return raster


def describe_raster(source: Source, sidecars: Mapping[str, bytes], findings: Findings) -> tuple[int, int, Frame | None]:
    """Its rows, its bands and the coordinate system that it carries."""
    with _opened(source) as dataset:
        return dataset.height, dataset.count, _carried(dataset, sidecars, source.name, findings)


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    import rasterio

    content = _ascii_grid(source) if source.container == "ascii-grid" else source.content
    if source.container == "erdas" and re.search(rb"ExternalRasterDMS\0", content, re.IGNORECASE):
        raise InputError(_ELSEWHERE, _EXPORT, file=source.name, code="file-unsuited")
    with warnings.catch_warnings(), parsing(source.name, "a raster"), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, **_GDAL):
        warnings.simplefilter("ignore")
        with rasterio.MemoryFile(content) as memory, memory.open(driver=_DRIVERS[source.container]) as dataset:
            if dataset.tags(ns="OVERVIEWS"):  # GDAL would open the file named there to look for a mask.
                raise InputError(_ELSEWHERE, _EXPORT, file=source.name, code="file-unsuited")
            yield dataset


def _carried(dataset: Any, sidecars: Mapping[str, bytes], file: str, findings: Findings) -> Frame | None:
    crs = dataset.crs.to_wkt() if dataset.crs else sidecars.get(".prj", b"").decode("utf-8-sig", "replace")
    return carried_frame(crs, file, findings)


def _ascii_grid(source: Source) -> bytes:
    """The grid once its cells are known to be numbers, one for each cell: GDAL reads anything else as zero."""
    content = source.content.removeprefix(b"\xef\xbb\xbf").lstrip().rstrip(b"\x1a").replace(b",", b".")
    content = content.replace(b"-nan", b"nan").replace(b"-NaN", b"nan")
    content = re.sub(rb"(?i)\bnodata\s", b"NODATA_value ", content[:1000]) + content[1000:]
    content = re.sub(rb"(?i)(nodata_value\s+)na\b", rb"\1nan", content[:1000]) + content[1000:]
    header = re.match(rb"(?:\s*(?!nan|null)[a-z_]+[ \t]+\S+){0,12}", content, re.IGNORECASE)
    assert header is not None
    size = [re.search(name + rb"\s+(\d{1,12})", header[0], re.IGNORECASE) for name in (b"ncols", b"nrows")]
    expected = int(size[0][1]) * int(size[1][1]) if size[0] and size[1] else 0
    require_unpacked(expected * 8, source.name)
    body = content[header.end() :]
    try:
        found = np.fromstring(body, sep=" ").size
    except ValueError:
        raise InputError(
            "A cell of the grid is not a number.", "Export the grid again.", file=source.name, code="file-unreadable"
        ) from None
    if found != expected:
        message = f"The grid has {found:,} values, but its header promises {expected:,}."
        raise InputError(message, "Export the grid again.", file=source.name, code="file-unreadable")
    return content


def _band(dataset: Any, band: int | None, file: str) -> int:
    if (band is None and dataset.count != 1) or not 1 <= (band or 1) <= dataset.count:
        remedy = "Set `band` to the one to use, counted from 1."
        raise InputError(
            f"The raster has {dataset.count} band(s).", remedy, file=file, field="band", code="setting-unsuited"
        )
    return band or 1


def _transform(
    dataset: Any, sidecars: Mapping[str, bytes], file: str
) -> tuple[float, float, float, float, float, float]:
    a, b, c, d, e, f = dataset.transform[:6]
    placed = not dataset.transform.is_identity
    world = next((content for suffix, content in sidecars.items() if suffix in _WORLD_FILES), None)
    if world and not placed:  # A world file gives the centre of the first cell.
        a, d, b, e, x, y = map(float, world.replace(b",", b".").split())
        c, f, placed = x - (a + b) / 2, y - (d + e) / 2, True
    if not placed or not np.isfinite([a, b, c, d, e, f]).all() or a * e == b * d:
        remedy = "Export it as a GeoTIFF with its position, or zip it with its world file."
        raise InputError("The raster does not say where its cells are.", remedy, file=file, code="geometry-missing")
    return a, b, c, d, e, f


def _frame(carried: Frame | None, options: LayerOptions, file: str, findings: Findings) -> Frame:
    frame = carried or stated_frame(options.crs)
    if frame is None:
        remedy = "Set `crs`, or zip the raster with its .prj file."
        raise InputError("The raster carries no coordinate system.", remedy, file=file, field="crs", code="crs-missing")
    if carried and options.crs and carried.name != Frame.parse(options.crs).name:
        findings.warn(
            "crs-chosen",
            f"{file} carries its own coordinate system, {quoted(carried.name)}, so `crs` was not used.",
            subject=file,
        )
    return frame


def _check_auxiliary(content: bytes, raster: Raster, tiles: Iterable[Tile], dataset: Any, band: int, file: str) -> None:
    """A GIS lets an .aux.xml overrule its raster. It is not applied here, so it may not say anything different."""
    text = content[:2_000_000].decode("utf-8-sig", "replace")
    of_band = text.partition(f'<PAMRasterBand band="{band}"')[2].partition("</PAMRasterBand>")[0]

    def said(tag: str, within: str) -> str:
        return within.partition(f"<{tag}")[2].partition(">")[2].partition("<")[0].strip()

    a, b, c, d, e, f = raster.transform
    differs = {"position": "<SourceGCPs" in text}
    if corner := said("GeoTransform", text):
        differs["position"] |= not np.allclose([*map(float, corner.split(","))], [c, a, b, f, d, e], 1e-7, 1e-12)
    if (other := carried_frame(html.unescape(said("SRS", text)), file, Findings())) and not raster.frame.is_local:
        (x,), (y,) = other.move_points(np.array([c]), np.array([f]), raster.frame)
        differs["coordinate system"] = not np.hypot(x - c, y - f) < np.hypot(a, d)
    scale, offset = dataset.scales[band - 1], dataset.offsets[band - 1]
    if stated := said("NoDataValue", of_band):
        differs["no-data value"] = any((tile.values() == float(stated) * scale + offset).any() for tile in tiles)
    for what, value in (("scale", scale), ("offset", offset)):
        differs[what] = not np.isclose(float(said(what.title(), of_band) or value), value, 1e-6, 0)
    if found := [what for what, is_different in differs.items() if is_different]:
        message = f"The .aux.xml file gives the raster another {' and '.join(found)}, and such files are not applied."
        raise InputError(
            message,
            "Export it as a single GeoTIFF; or, if that file is wrong, leave it out.",
            file=file,
            code="values-conflict",
        )


def _tiles(dataset: Any, band: int, file: str) -> dict[Place, Tile]:
    kind = np.dtype(dataset.dtypes[band - 1])
    if kind.kind == "c":
        raise InputError(
            "The raster holds complex numbers.", "Export a band of real numbers.", file=file, code="file-unsuited"
        )
    scale, offset = dataset.scales[band - 1], dataset.offsets[band - 1]
    rows, columns = dataset.block_shapes[band - 1]
    require_unpacked(max(dataset.width * dataset.height * 8, rows * columns * dataset.count * kind.itemsize), file)
    tiles, whole = {}, np.empty(dataset.shape, kind)  # One large block goes back to the system when it is freed.
    height = -(-rows // SIDE) * SIDE  # At least one of the file's blocks, so that none is unpacked many times.
    for first in range(0, dataset.height, height):
        window = ((first, min(first + height, dataset.height)), (0, dataset.width))
        numbers = dataset.read(band, window=window, out=whole[first : first + height])
        masks = dataset.read_masks(band, window=window)
        for top, left in product(range(0, len(numbers), SIDE), range(0, dataset.width, SIDE)):
            cells = np.s_[top : top + SIDE, left : left + SIDE]
            tile, empty = Tile(numbers[cells], None, scale, offset), masks[cells] == 0
            if kind.kind == "f":
                # Fill values such as 1e20 and 3.4e38 are no one's measurement, whatever the file says about them.
                empty |= ~(np.abs(tile.unscaled()) <= _FILL)
            tiles[(first + top) // SIDE, left // SIDE] = tile.without(empty)
    return tiles


def _check_extent(
    transform: tuple[float, ...], shape: tuple[int, ...], frame: Frame, file: str, findings: Findings
) -> None:
    a, b, c, d, e, f = transform
    column, row = np.array([0.5, shape[1] - 0.5] * 2), np.repeat([0.5, shape[0] - 0.5], 2)
    x, y = a * column + b * row + c, d * column + e * row + f
    in_degrees = np.abs(x).max() <= 360.001 and np.abs(y).max() <= 90.001
    if frame.is_geographic and not in_degrees:
        message = "The raster's coordinates are not degrees, but its coordinate system is in degrees."
        raise InputError(
            message, "Give the projected system that it is really in.", file=file, field="crs", code="crs-unsuited"
        )
    if in_degrees and not frame.is_geographic and not frame.is_local and np.hypot(a, d) < 0.5:
        message = f"The raster's coordinates look like degrees, but {quoted(frame.name)} is a projected system."
        raise InputError(
            message, "For longitude and latitude, use EPSG:4326.", file=file, field="crs", code="crs-unsuited"
        )
    if not frame.is_geographic and not frame.is_local:
        warn_if_far_from_home(frame, x.mean(), y.mean(), file, findings)
