"""A first look at a file, so that a person can confirm its columns before units are known."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import shapely

from transecta.layers import LayerKind
from transecta.notices import Notice
from transecta.readers.cells import as_text
from transecta.readers.findings import Findings, last_resort
from transecta.readers.formats.camtrap import is_camtrap
from transecta.readers.formats.opener import Opener, RasterFile
from transecta.readers.formats.rasters import describe_raster
from transecta.readers.options import FileOptions
from transecta.readers.roles import (
    COUNT_ROLES,
    LAYER_ROLES,
    PLOT_REGION_ROLES,
    PLOT_ROLES,
    REGION_ROLES,
    SIGHTING_ROLES,
    SIGN_ROLES,
    TRANSECT_ROLES,
    TRIAL_ROLES,
    TRIGGER_ROLES,
    Role,
    candidates,
)
from transecta.readers.sheet import Sheet
from transecta.readers.source import File, Source, load
from transecta.readers.surveys.camera_columns import find_camera_roles, lists_deployments
from transecta.readers.surveys.counts.recognising import give_usual_roles, part_of_counts, type_of_counts
from transecta.readers.surveys.distances import RECORDED, has_distances
from transecta.readers.surveys.layouts import band_columns
from transecta.readers.surveys.observers import find_observer_roles
from transecta.readers.surveys.tallies import take_count
from transecta.survey import SurveyType

Use = Literal["observations", "transects", "region", "triggers", "signs", "trials", "layer"]
Held = Literal["camtrap-dp", "deployments", "triggers", "signs", "counts", "plots", "trials"]

ROLES: dict[Use, tuple[Role, ...]] = {
    "observations": SIGHTING_ROLES,
    "transects": TRANSECT_ROLES,
    "region": REGION_ROLES,
    "triggers": TRIGGER_ROLES,
    "signs": SIGN_ROLES,
    "trials": TRIAL_ROLES,
    "layer": LAYER_ROLES,
}
_ON_PLOTS = ROLES | {"observations": COUNT_ROLES, "transects": PLOT_ROLES, "region": PLOT_REGION_ROLES}
_ROWS = 10
_LEVELS = 30
_CELL_LENGTH = 200
_SHAPES: tuple[LayerKind, ...] = ("points", "lines", "polygons")


@dataclass(frozen=True, kw_only=True)
class Preview:
    """What a file holds, as the readers see it."""

    file: str
    """The file's name."""
    kind: Literal["table"] | LayerKind
    """What the file holds; a table has no shapes of its own, though it may have columns of coordinates."""
    sheets: tuple[str, ...] = ()
    """The sheets, layers or members of a file that has them."""
    sheet: str | None = None
    """The one shown."""
    crs: str | None = None
    """The name of the coordinate system that the file carries."""
    band_count: int | None = None
    """The number of bands in a raster."""
    row_count: int
    """Rows of data, features, or rows of a raster."""
    headers: tuple[str, ...] = ()
    """The columns, under the names by which `columns` can refer to them."""
    rows: tuple[tuple[str, ...], ...] = ()
    """The first rows, as text."""
    columns: dict[str, str] = field(default_factory=dict)
    """The header that each role would be read from, by the usual names alone."""
    band_counts: tuple[str, ...] = ()
    """The headers that would be read as counts in distance bands, such as `0-25`."""
    header_units: dict[str, str] = field(default_factory=dict)
    """The units that headers such as "Distance (m)" state, under `distance`, `effort` and `area`."""
    transect_type: SurveyType | None = None
    """Whether the transects are lines, points or plots, where a Distance project or a file of counts shows it."""
    holds: Held | None = None
    """What its headers show it to be, where that is part of a survey with cameras, of dung, or of counts."""
    levels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The different values of each column that has at most 30, such as the letters of distance bands."""
    roles: tuple[Role, ...] = ()
    """The roles that a column of this file can be given."""
    warnings: tuple[Notice, ...] = ()
    """What the reader had to settle, and what would stop an upload."""


def preview(
    file: File,
    options: FileOptions = FileOptions(),  # noqa: B008
    *,
    use: Use = "observations",
    transect_type: SurveyType | None = None,
) -> Preview:
    """Look at a file that is meant for this `use`. Raises `InputError` only if it cannot be opened at all.

    With a `transect_type` of `plot`, its columns get the roles of counts without distances.
    """
    source = load(file)
    with last_resort(source.name):
        return _preview(source, options, use, on_plots=transect_type == "plot")


def _preview(source: Source, options: FileOptions, use: Use, *, on_plots: bool) -> Preview:
    findings = Findings()
    opener = Opener(
        options,
        findings,
        options.sheet,
        use="layer" if use in ("triggers", "signs", "trials") else use,
        take_first=True,
    )
    opened = opener.open(source)
    sheets = tuple(opener.parts)
    if isinstance(opened, RasterFile):
        height, bands, frame = describe_raster(opened.source, opened.sidecars, findings)
        crs = frame.name if frame else None
        return Preview(
            file=source.name,
            kind="raster",
            sheets=sheets,
            sheet=opener.part,
            crs=crs,
            band_count=bands,
            row_count=height,
        )
    columns, roles = dict(opened.columns), (_ON_PLOTS if on_plots else ROLES)[use]
    holds = _holds(opened) or part_of_counts(opened)
    transect_type = type_of_counts(opened) if (holds, use) == ("counts", "observations") else opener.transect_type
    if on_plots and use in ("observations", "transects"):
        give_usual_roles(opened, of_counts=use == "observations")
    else:
        opened.assign(roles, {}, "columns")
        _find_further_roles(opened, use, holds)
        columns = opened.columns
    counts = tuple(band_columns(opened)) if use == "observations" and not has_distances(opened) else ()
    units = {role.kind: unit for role in roles if role.name in opened and (unit := opened.column(role.name).unit)}
    return Preview(
        file=source.name,
        sheets=sheets,
        sheet=opener.part,
        kind=_kind(opened),
        crs=opened.frame.name if opened.frame else None,
        row_count=len(opened),
        headers=tuple(columns),
        rows=tuple(
            tuple(as_text(column.cell(row))[:_CELL_LENGTH] for column in columns.values())
            for row in range(min(_ROWS, len(opened)))
        ),
        columns=opened.roles,
        band_counts=counts if len(counts) > 1 else (),
        header_units={kind: unit for kind in ("distance", "effort", "area") if (unit := units.get(kind))},
        transect_type=transect_type,
        holds=holds,
        levels={
            name: tuple(label[:_CELL_LENGTH] for label in sorted(set(column.labels()) - {""}))
            for name, column in columns.items()
            if len(column.distinct) <= _LEVELS + 1
        },
        roles=roles,
        warnings=(*findings.warnings, *(Notice(one.code, str(one)) for one in findings.problems)),
    )


def _find_further_roles(sheet: Sheet, use: Use, holds: Held | None) -> None:
    """Those that the readers give by more than a column's header."""
    if (holds, use) in (("camtrap-dp", "observations"), ("deployments", "transects")):
        find_camera_roles(sheet, of_sightings=use == "observations")
    elif (holds, use) == ("counts", "observations"):
        if name := sheet.named("count"):
            sheet.roles["count"] = name
    elif use == "observations":
        find_observer_roles(sheet)
        if take_count(sheet) and (name := sheet.named("visit")):
            sheet.roles["visit"] = name


def _holds(sheet: Sheet) -> Held | None:
    headers = {name: column.header for name, column in sheet.columns.items()}
    found = {role.name for role in (*SIGHTING_ROLES, *TRIGGER_ROLES, *SIGN_ROLES) if candidates(headers, role)}
    if is_camtrap(sheet):
        return "camtrap-dp"
    if found & {*RECORDED, "effort"} or sheet.geometry is not None:
        return None
    if lists_deployments(sheet):
        return "deployments"
    if "present" in found and found & {"age", "marked"}:
        return "signs"
    return "triggers" if {"hour", "minute"} <= found or {"timestamp", "camera"} <= found else None


def _kind(sheet: Sheet) -> Literal["table"] | LayerKind:
    dimension = -1 if sheet.geometry is None else int(np.max(shapely.get_dimensions(sheet.geometry), initial=-1))
    return "table" if dimension < 0 else _SHAPES[dimension]
