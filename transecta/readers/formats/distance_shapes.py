"""The shapes of a Distance project's layers. Each is a shapefile beside the database, linked by the records' IDs."""

from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from transecta.arrays import Geometries, Labels
from transecta.geometry.frames import Frame
from transecta.readers.formats.opener import Opener
from transecta.readers.formats.vectors import read_shapefile
from transecta.tables import match_column
from transecta.wording import quoted


def layer_shapes(
    table: dict[str, str], ids: Labels, file: str, opener: Opener
) -> tuple[Geometries, Frame | None] | None:
    """The shape of each record, from the shapefile that a row of `DataTables` names.

    Estimates need no shapes. So where these cannot be used, there is a warning and no refusal.
    """
    names = (PureWindowsPath(table[key]).name for key in ("SourceTableName", "SourceDatabaseName", "TableName"))
    sheet = None
    if archive := opener.archive:
        paths = (archive.shapefile_beside(opener.member, name.casefold().removesuffix(".shp")) for name in names)
        if path := next(filter(None, paths), None):
            sheet = read_shapefile(archive.read(path), replace(opener, member=path))
    if sheet is None or sheet.geometry is None:
        cause = "its shapefile was not sent. Zip the project's .dst file together with its .dat folder"
    elif sheet.frame is None and getattr(opener.options, "crs", None) is None:
        cause = "its shapefile has no .prj file. Set `crs` to its coordinate system"
    else:
        link = match_column(sheet.columns, "LinkID")
        links = pd.Index(sheet.columns[link].labels() if link else [])
        if links.is_unique and ((rows := links.get_indexer(ids)) >= 0).all():
            return np.asarray(sheet.geometry)[rows], sheet.frame
        cause = "its shapefile does not have one shape for each record under 'LinkID'. Repair the project in Distance"
    opener.findings.warn(
        "shapes-left-out",
        f"In {file}, the layer {quoted(table['LayerName'])} was read without its shapes, because {cause}.",
        subject=file,
    )
    return None
