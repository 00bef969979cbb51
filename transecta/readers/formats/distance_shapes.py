"""The shapes of a Distance project's layers. Each is a shapefile beside the database, linked by the records' IDs."""

from collections.abc import Callable
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from transecta.arrays import Geometries, Labels
from transecta.geometry.frames import Frame
from transecta.readers.findings import Findings
from transecta.readers.sheet import Sheet
from transecta.tables import match_column
from transecta.wording import quoted

ShapefileReader = Callable[[str], Sheet | None]
"""Given a name without its extension, the shapefile of that name in the project's folder, if it was sent."""


def layer_shapes(
    table: dict[str, str], ids: Labels, read: ShapefileReader, has_crs: bool, file: str, findings: Findings
) -> tuple[Geometries, Frame | None] | None:
    """The shape of each record, from the shapefile that a row of `DataTables` names.

    Estimates need no shapes. So where these cannot be used, there is a warning and no refusal.
    """
    names = (PureWindowsPath(table[key]).name for key in ("SourceTableName", "SourceDatabaseName", "TableName"))
    sheet = next((one for name in names if (one := read(name.casefold().removesuffix(".shp"))) is not None), None)
    if sheet is None or sheet.geometry is None:
        cause = "its shapefile was not sent. Zip the project's .dst file together with its .dat folder"
    elif sheet.frame is None and not has_crs:
        cause = "its shapefile has no .prj file. Set `crs` to its coordinate system"
    else:
        link = match_column(sheet.columns, "LinkID")
        links = pd.Index(sheet.columns[link].labels() if link else [])
        if links.is_unique and ((rows := links.get_indexer(ids)) >= 0).all():
            return np.asarray(sheet.geometry)[rows], sheet.frame
        cause = "its shapefile does not have one shape for each record under 'LinkID'. Repair the project in Distance"
    findings.warn(
        "shapes-left-out",
        f"In {file}, the layer {quoted(table['LayerName'])} was read without its shapes, because {cause}.",
    )
    return None
