"""Tables as CSV and as JSON."""

import re

import numpy as np
import orjson
import pandas as pd
import shapely

from transecta.exports import geojson
from transecta.geometry.frames import LONLAT
from transecta.geometry.grid import Grid
from transecta.tables import Table, unused_name

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def write_csv(table: Table) -> bytes:
    """CSV in UTF-8. Text that a spreadsheet would run as a formula gets a leading apostrophe.

    A byte-order mark is added only where there are letters beyond ASCII, which Excel misreads without one.
    """
    data = with_places(table)
    for name, values in data.items():
        if values.dtype.kind not in "biuf":
            data[name] = values.map(_inert, na_action="ignore")
    text: str = data.to_csv(index=False, header=[_inert(name) for name in data.columns], lineterminator="\r\n")
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def write_json(table: Table) -> bytes:
    """`{"columns": [...], "units": {...}, "rows": [{...}, ...]}`, without geometry."""
    head = orjson.dumps({"columns": list(table.data.columns), "units": dict(table.units)})
    return head[:-1] + b',"rows":[' + ",".join(geojson.properties(table.data)).encode() + b"]}"


def with_places(table: Table, *, outlines: bool = True) -> pd.DataFrame:
    """A copy of the rows with the coordinates of points and cells and, with `outlines`, the WKT of other shapes."""
    return table.data.assign(**_place(table, outlines))


def _inert(value: object) -> str:
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _place(table: Table, outlines: bool) -> dict[str, pd.Series]:
    """Columns that locate the rows: the coordinates of points and cell centres, or the WKT of other shapes."""
    if table.geometry is None or table.frame is None:
        return {}
    if isinstance(table.geometry, Grid):
        x, y = table.geometry.centres.T
    elif (shapely.get_type_id(table.geometry) <= 0).all():
        x, y = shapely.bounds(table.geometry)[:, :2].T
    elif not outlines:
        return {}
    else:
        wkt = shapely.to_wkt(geojson.published(table.geometry, table.frame), rounding_precision=8)
        return {unused_name("wkt", table.data.columns): pd.Series(wkt, table.data.index)}
    if table.frame.is_local:
        columns = {"x": x, "y": y}
    else:
        degrees = np.round(table.frame.move_points(x, y, LONLAT), 8)
        longitude, latitude = np.where(np.isfinite(degrees), degrees, np.nan)
        columns = {"longitude": longitude, "latitude": latitude}
    return {unused_name(name, table.data.columns): pd.Series(v, table.data.index) for name, v in columns.items()}
