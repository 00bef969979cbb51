"""Run by `isolation`: write the data frames of an .rda or .rds file, in the lines that `databases` reads.

The file is parsed into plain values. R is not started, and its functions, promises and environments are passed over.
"""

import bz2
import contextlib
import datetime
import importlib.util
import io
import json
import lzma
import sys
import warnings
import zoneinfo
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

# The package's own module would load xarray and pandas, which the parser does not need and which take a second.
if "rdata" not in sys.modules and (_package := importlib.util.find_spec("rdata")):
    sys.modules["rdata"] = importlib.util.module_from_spec(_package)

from rdata.parser import CharFlags, RObjectType, _parser, parse_data

_DEEPEST = 3
"""How far lists within lists are searched for data frames."""
_SHAPES = {
    name.upper(): name for name in ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon")
}
_BYTECODE, _SEEN_CALL, _SHARED_CALL = 21, 243, 244
_CALLS, _CALLS_WITH_ATTRIBUTES = (2, 6), (239, 240)
_VECTORS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL, RObjectType.STR)
_STORED_LIKE = {24: RObjectType.CHAR, 248: RObjectType.NAMESPACE, 250: RObjectType.BASEENV, 252: RObjectType.BASEENV}
"""Types that the parser lacks, and that a workspace with a fitted model has: raw bytes, a package's environment, the
base namespace and an unbound value. Each is stored in the same way as a type that the parser can pass over."""


def _pass_over_bytecode(parser: Any, references: list[Any], _: object = None) -> None:
    """A ggplot holds compiled functions. The parser loses its place in those whose calls have attributes."""
    parser.parse_int()
    pending = [_BYTECODE]
    while pending:
        kind = pending.pop()
        kind = parser.parse_int() if kind < 0 else kind
        if kind == _SHARED_CALL:
            parser.parse_int()
            kind = parser.parse_int()
        if kind == _SEEN_CALL:
            parser.parse_int()
            continue
        if kind in _CALLS_WITH_ATTRIBUTES:
            parser.parse_R_object(references)
        parser.parse_R_object(references)  # The instructions, a call's tag, or an ordinary constant.
        parts = parser.parse_int() if kind == _BYTECODE else 2 * (kind in (*_CALLS, *_CALLS_WITH_ATTRIBUTES))
        pending += [-1] * parts  # Each begins with its own kind.


def _integer_sequence(state: Any) -> tuple[Any, Any]:
    """R stores 30:1 as a length, a start and a step. The parser drops the last two numbers of one that descends."""
    info, values = _parser.compact_realseq_constructor(state)
    return replace(info, type=RObjectType.INT), np.round(values).astype(np.int32)


def _numbers_as_text(state: Any) -> tuple[Any, Any]:
    """R stores the result of as.character() as the numbers. The parser fails on a missing one."""
    numbers = np.ma.masked_invalid(state.value[0].value.astype(float))
    filled = replace(state, value=(replace(state.value[0], value=numbers.filled(0)), state.value[1]))
    info, texts = _parser.deferred_string_constructor(filled)
    is_missing = np.ma.getmaskarray(numbers)
    return info, [replace(one, value=None) if gone else one for one, gone in zip(texts, is_missing, strict=True)]


_COMPACT = dict(_parser.DEFAULT_ALTREP_MAP) | {
    b"compact_intseq": _integer_sequence,
    b"deferred_string": _numbers_as_text,
    b"wrap_list": _parser.wrap_constructor,
}


def _allow_for_workspaces() -> None:
    describe = _parser.parse_r_object_info

    def substitute(flags: int) -> Any:
        like = _STORED_LIKE.get(flags & 255)
        return describe(flags if like is None else flags & ~255 | like.value)

    _parser.parse_r_object_info = substitute
    _parser.Parser._parse_bytecode = _pass_over_bytecode  # type: ignore[method-assign,assignment]
    sys.setrecursionlimit(50_000)  # The parser goes one call deeper for each object of a workspace.


def _text(item: Any) -> str | None:
    item = item.referenced_object or item
    if item.info.type is RObjectType.SYM:
        return _text(item.value)
    if item.value is None:
        return None
    with contextlib.suppress(UnicodeDecodeError):
        if not item.info.gp & CharFlags.LATIN1:
            return str(item.value.decode())
    return str(item.value.decode("cp1252", errors="replace"))


def _pairs(node: Any) -> dict[str, Any]:
    found = {}
    while node is not None and node.info.type is RObjectType.LIST:
        found[(node.tag and _text(node.tag)) or ""], node = node.value
    return found


def _texts(item: Any, attribute: str) -> list[Any]:
    value = _pairs(item.attributes).get(attribute)
    return [_text(one) for one in value.value] if value is not None and value.info.type is RObjectType.STR else []


def _members(item: Any) -> Iterator[tuple[str, Any]]:
    names = _texts(item, "names")
    for at, member in enumerate(item.value):
        yield (names[at] if at < len(names) else None) or str(at + 1), member


def _cells(item: Any, local: datetime.tzinfo = datetime.UTC) -> list[Any]:
    if item.info.type is RObjectType.STR:
        return [_text(one) for one in item.value]
    classes = _texts(item, "class")
    if "integer64" in classes:
        return [None if one == -(2**63) else str(one) for one in np.asarray(item.value, float).view(np.int64).tolist()]
    values = [None if one != one else one for one in item.value.tolist()]
    levels, zone = _texts(item, "levels"), _zone(item) or local if "POSIXct" in classes else None

    def cell(value: Any) -> object:
        if item.info.type is RObjectType.LGL:
            return "TRUE" if value else "FALSE"
        if "factor" in classes:
            return levels[value - 1] if value > 0 else None  # Some writers other than R give NA the code 0.
        with contextlib.suppress(OverflowError, ValueError):
            if "Date" in classes:
                return str(datetime.date(1970, 1, 1) + datetime.timedelta(days=value // 1))
            if {"hms", "ITime"} & set(classes) and value >= 0:
                minutes, seconds = divmod(round(value), 60)
                return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
            if zone:
                # Windows cannot turn a time stamp from before 1970 into a time, so the seconds are added here.
                moment = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC) + datetime.timedelta(seconds=value)
                return moment.astimezone(zone).strftime("%Y-%m-%d %H:%M:%S")
        return value

    return [None if value is None else cell(value) for value in values]


def _zone(item: Any) -> datetime.tzinfo | None:
    """Without one, R shows a time on the clock of whichever computer opens the file."""
    with contextlib.suppress(LookupError, ValueError, TypeError, OSError):
        return zoneinfo.ZoneInfo(_texts(item, "tzone")[0])
    return None


def _unit(item: Any) -> str | None:
    """That of a column of the package units, such as m or km^2."""
    unit = _pairs(item.attributes).get("units")
    if unit is None or unit.info.type is not RObjectType.VEC:
        return None
    above, below = (_cells(part) for part in unit.value[:2])
    return None if below or len(set(above)) != 1 else above[0] + ("" if len(above) == 1 else str(len(above)))


def _coordinates(item: Any) -> list[Any]:
    if item.info.type is RObjectType.VEC:
        return [_coordinates(part) for part in item.value]
    size = _pairs(item.attributes).get("dim")
    return list((item.value[:2] if size is None else item.value.reshape(size.value, order="F")[:, :2]).tolist())


def _shape(item: Any) -> str | None:
    """A shape of the package sf, as GeoJSON; None for an empty one."""
    kind = _texts(item, "class")[1]
    if kind == "GEOMETRYCOLLECTION":
        parts = ", ".join(filter(None, map(_shape, item.value)))
        return f'{{"type": "GeometryCollection", "geometries": [{parts}]}}'
    coordinates = _coordinates(item)
    is_empty = not coordinates or (kind == "POINT" and np.isnan(coordinates).any())
    return None if is_empty else json.dumps({"type": _SHAPES[kind], "coordinates": coordinates})


def _crs(item: Any) -> str | None:
    stated = _pairs(item.attributes).get("crs")
    given = {name: _cells(value)[0] for name, value in _members(stated)} if stated is not None else {}
    return given.get("wkt") or (f"EPSG:{given['epsg']:.0f}" if given.get("epsg") else given.get("proj4string"))


def _write(name: str, frame: Any, local: datetime.tzinfo) -> None:
    names = _pairs(frame.attributes)["row.names"].value
    is_compact = isinstance(names, np.ndarray) and len(names) == 2 and np.ma.is_masked(names[0])
    rows = abs(int(names[1])) if is_compact else len(names)
    about: dict[str, Any] = {"name": name, "rows": rows, "headers": [], "units": {}, "left_out": []}
    content: dict[str, Any] = {"columns": []}
    for header, item in _members(frame):
        classes = _texts(item, "class")
        if "sfc" in classes and "shapes" not in content and _texts(frame, "sf_column") in ([], [header]):
            content["shapes"], about["crs"] = [_shape(one) for one in item.value], _crs(item)
            about["shape"] = classes[0]
        elif item.info.type in _VECTORS:
            cells = _cells(item, local)
            if "POSIXct" in classes and _zone(item) is None and any(cells):
                about.setdefault("zoneless", []).append(header)
            width = len(cells) // rows if rows else 1  # A column may be a matrix, as scale() makes it.
            about["headers"] += [header] if width == 1 else [f"{header}.{at + 1}" for at in range(width)]
            about["units"][header] = _unit(item)
            content["columns"] += [cells[at * rows : (at + 1) * rows] for at in range(width)]
            about["damaged"] = about.get("damaged") or len(cells) != rows * width or not width
        else:
            about["left_out"].append(header)
    print(json.dumps(about))
    print(json.dumps(content))


def _search(name: str, item: Any, depth: int, local: datetime.tzinfo) -> None:
    if item.info.type is RObjectType.VEC and "data.frame" in _texts(item, "class"):
        _write(name, item, local)
    elif item.info.type is RObjectType.VEC and depth < _DEEPEST:
        for key, member in _members(item):
            _search(f"{name}${key}" if name else key, member, depth + 1, local)


def main(content: bytes, most_bytes: str, zone: str) -> None:
    """An .rda file holds named objects, and an .rds file one without a name."""
    if content.startswith((b"BZh", b"\xfd7zXZ")):
        with (bz2.BZ2File if content.startswith(b"BZh") else lzma.LZMAFile)(io.BytesIO(content)) as stream:
            content = stream.read(int(most_bytes) + 1)
        if len(content) > int(most_bytes):
            raise MemoryError
    warnings.simplefilter("ignore")
    _allow_for_workspaces()
    top = parse_data(content, altrep_constructor_dict=_COMPACT).object
    for name, item in (_pairs(top) if content.startswith(b"RD") else {"": top}).items():
        _search(name, item, 0, zoneinfo.ZoneInfo(zone) if zone else datetime.UTC)
