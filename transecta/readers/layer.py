"""Reading a layer: a raster, a vector file, or a table with coordinates."""

from dataclasses import replace

import numpy as np
import shapely

from transecta.layers import Layer, Raster
from transecta.readers.checks import codes
from transecta.readers.checks.magnitudes import question_measurements
from transecta.readers.coordinates import find_shapes, repair_polygons, stated_frame
from transecta.readers.findings import Findings, last_resort
from transecta.readers.formats.opener import Opener, RasterFile
from transecta.readers.formats.rasters import read_raster
from transecta.readers.options import LayerOptions
from transecta.readers.roles import LAYER_ROLES
from transecta.readers.sheet import Sheet
from transecta.readers.source import File, load
from transecta.tables import Table

SHAPE_NAMES = ("point", "line", "polygon")


def read_layer(file: File, options: LayerOptions = LayerOptions()) -> Layer:  # noqa: B008 (frozen)
    """Read a map layer: points, lines, polygons or a raster.

    A file that cannot be read raises one `InputError` that lists every problem found.

    Parameters
    ----------
    file : File
        The path of the file, or a `Source` that holds it in memory.
    options : LayerOptions, optional
        What the file does not say itself, such as its coordinate system.

    Returns
    -------
    Layer
        The layer. Features are converted to a coordinate system in metres, and a raster stays in its own.

    Examples
    --------
    >>> from transecta.readers import Source
    >>> trees = read_layer(Source("trees.csv", b"x;y;dbh\\n2;3;0,25\\n40;9;0,4"), LayerOptions(crs="local"))
    >>> trees.numbers("dbh").tolist()
    [0.25, 0.4]
    """
    layer = read_tiled_layer(file, options)
    if isinstance(layer.content, Raster):
        return replace(layer, content=replace(layer.content, values=layer.content.values[:, :]))
    return layer


def read_tiled_layer(file: File, options: LayerOptions) -> Layer:
    """As `read_layer`, but a raster stays in tiles of the file's own type, which take less memory than floats."""
    source, findings = load(file), Findings()
    with last_resort(source.name), findings.collecting():
        opened = Opener(options, findings, options.sheet).open(source)
        if isinstance(opened, RasterFile):
            raster = read_raster(opened.source, opened.sidecars, options, findings)
            layer = Layer(options.name or source.stem, raster, source.name, warnings=tuple(findings.warnings))
        else:
            layer = _features(opened.with_rows(), options.name or source.stem, options)
    findings.stop_if_refused()
    return layer


def _features(sheet: Sheet, name: str, options: LayerOptions) -> Layer:
    findings = sheet.findings
    sheet.assign(LAYER_ROLES, options.columns, "columns")
    sheet.confirmed = options.confirmed_values
    codes.refuse_unknown_columns([sheet], options)
    codes.clear_declared(sheet, options)
    codes.question_codes(sheet, options)
    shapes = find_shapes(sheet, stated_frame(options.crs))
    if shapes is None:
        if not findings.problems:
            sheet.lacks("x", "The file has no coordinates.", ", and likewise y; or longitude and latitude")
        raise findings.error()
    if shapes.role is not None:
        absent = ~sheet.filled(*sheet.roles)
        sheet.refuse(
            absent,
            shapes.role,
            "The row has no position.",
            "Give its coordinates, or remove the row.",
            code="geometry-missing",
        )
    elif not shapes.present.all():
        sheet.warn("shapes-left-out", f"Features without a shape were left out ({sheet.where(~shapes.present)}).")
    dimensions = shapely.get_dimensions(shapes.geometry)
    usual = int(np.bincount(dimensions[shapes.present]).argmax())
    sheet.refuse(
        shapes.present & (dimensions != usual),
        shapes.role,
        lambda row: f"The feature is a {SHAPE_NAMES[dimensions[row]]}, but most are {SHAPE_NAMES[usual]}s.",
        "Keep one kind of shape in a layer.",
        code="geometry-unsuited",
    )
    if SHAPE_NAMES[usual] == "point":  # Lines and polygons of very different sizes are usual on a map.
        question_measurements(sheet)
    frame = shapes.working_frame()
    geometry = repair_polygons(sheet, shapes.in_frame(frame))
    table = Table(sheet.attributes()[shapes.present], geometry[shapes.present], frame)
    moved_from = None if frame == shapes.frame else shapes.frame
    return Layer(name, table, sheet.file, sheet.roles, warnings=tuple(findings.warnings), source_frame=moved_from)
