"""Drawing a `Map`."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from transecta.geometry.frames import LOCAL, Frame
from transecta.geometry.grid import Grid
from transecta.plots.drawn.colouring import colour_rows
from transecta.plots.drawn.geography import View, add_coastlines, add_degrees, add_north_arrow
from transecta.plots.drawn.layers import Kind, ProjectedLayer, draw_layers
from transecta.plots.drawn.style import (
    GREY,
    INK,
    WIDTH,
    add_legend,
    new_figure,
    number_axis,
    tick_label,
    wrapped,
)
from transecta.plots.figures import Map, MapLayer
from transecta.tables import Table
from transecta.wording import unit_text

_KINDS: tuple[Kind, ...] = ("points", "lines", "polygons")


def draw_map(map: Map) -> Figure:
    """The layers at one scale in both directions, with colour bars, a legend, a scale bar and the geography."""
    layers = [layer for layer in map.layers if _has_shapes(layer.table)]
    if not layers:
        figure = new_figure(WIDTH, 1)
        figure.text(0.5, 0.4, "There is nothing to show on this map.", ha="center", color=GREY)
        return figure
    frame = _frame(layers[0].table)
    placed = [_place(layer, frame) for layer in layers]
    if map.panels:
        return _draw_panels(placed, map.panels, frame)
    west, south, east, north = _extent(placed)
    bars = sum(item.has_colour_bar for item in placed)
    margins, shape = 1.0 + 1.0 * bars, (north - south) / (east - west)
    height = min(5.6, (WIDTH - margins) * shape)
    figure = new_figure(max(5.5, height / shape + margins), height + 0.7)
    axes = figure.add_subplot(xlim=(west, east), ylim=(south, north), aspect="equal", autoscale_on=False)
    entries = draw_layers(axes, placed)
    for at, item in enumerate(item for item in placed if item.has_colour_bar):
        _add_colour_bar(axes, item, 1 + (0.15 + at) / (height / shape), 0.16 / (height / shape), height)
    axes.spines[:].set(visible=True, color="#c3cbce")
    if view := View.of(frame, (west, south, east, north)):
        add_coastlines(axes, view)
        add_degrees(axes, view, height / shape, height)
        add_north_arrow(axes, view, height / shape, height, np.vstack([item.places for item in placed]))
        if frame.name != "unknown":
            axes.set_xlabel(wrapped(f"Projection: {frame.name.replace('_', ' ')}", 70, 2), color=GREY, fontsize=7.5)
    else:
        _label_plot_axes(axes, east - west, north - south)
    _add_scale_bar(axes, east - west, north - south)
    add_legend(figure, entries)
    return figure


def _draw_panels(placed: list[ProjectedLayer], panels: Mapping[str, str], frame: Frame) -> Figure:
    """In the number of columns that makes each map largest. The first has a scale bar and north, if there is room."""
    first, (west, south, east, north) = placed[0], _extent(placed)
    count, shape = len(panels), (north - south) / (east - west)
    widths = {n: min((WIDTH - 1.1) / n, 7.5 / math.ceil(count / n) / shape) for n in range(1, count + 1)}
    columns = max(widths, key=lambda n: min(widths[n], 3.4 / max(shape, 0.55)) + n / 1000)
    rows, data = math.ceil(count / columns), first.layer.table.data
    figure = new_figure(max(5.5, columns * widths[columns] + 1.1), rows * (widths[columns] * shape + 0.3) + 0.4)
    shared = colour_rows(pd.concat([data[name] for name in panels.values()]), first.layer.palette, None)
    view = View.of(frame, (west, south, east, north))
    for at, (title, colours) in enumerate(zip(panels, np.split(shared.colours, count), strict=True)):
        axes = figure.add_subplot(rows, columns, at + 1, xlim=(west, east), ylim=(south, north), aspect="equal")
        axes.set(autoscale_on=False, xticks=[], yticks=[])
        axes.set_title(wrapped(title, 30, 2), fontsize=9)
        axes.spines[:].set(visible=True, color="#c3cbce")
        entries = draw_layers(axes, [replace(first, colouring=replace(shared, colours=colours)), *placed[1:]])
        if view:
            add_coastlines(axes, view, credited=at == count - 1)
    if view and widths[columns] > 2:
        add_north_arrow(figure.axes[0], view, widths[columns], widths[columns] * shape, first.places)
    if widths[columns] > 2:
        _add_scale_bar(figure.axes[0], east - west, north - south)
    if shared.scale:
        bar = figure.colorbar(shared.scale, ax=figure.axes, extend=shared.extend, shrink=0.85, aspect=25)
        bar.set_label(wrapped(unit_text(first.layer.label), int(figure.get_figheight() * 11)))
        bar.outline.set_visible(False)  # type: ignore[operator]
        number_axis(bar.ax.yaxis, logarithmic=False, ticks=8)
    add_legend(figure, entries)
    return figure


def _has_shapes(table: Table) -> bool:
    if table.geometry is None or not len(table):
        return False
    return isinstance(table.geometry, Grid) or bool(shapely.get_num_coordinates(table.geometry).any())


def _frame(table: Table) -> Frame:
    if table.frame is None or isinstance(table.geometry, Grid):
        return table.frame or LOCAL
    x, y = shapely.get_coordinates(table.geometries()).T
    return table.frame.working_frame(x, y)


def _place(layer: MapLayer, frame: Frame) -> ProjectedLayer:
    table, source, column = layer.table, layer.table.frame or frame, layer.colour_by
    as_it_is = isinstance(table.geometry, Grid) and source == frame
    shapes = table.geometry if as_it_is else source.move(table.geometries(), frame)
    assert shapes is not None
    kind: Kind = "polygons" if as_it_is else _KINDS[shapely.get_dimensions(shapes).max()]
    if column is None:
        return ProjectedLayer(layer, shapes, kind, None)
    colouring = colour_rows(table.data[column], layer.palette, layer.classes, pale=kind == "polygons")
    return ProjectedLayer(layer, shapes, kind, colouring)


def _extent(placed: list[ProjectedLayer]) -> tuple[float, float, float, float]:
    """The bounds with a margin, never a sliver, and with a strip along the bottom for the scale bar."""
    bounds = np.array([item.bounds for item in placed])
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    longest = float((high - low).max()) or 100.0
    reach = np.maximum(high - low, 0.3 * longest) / 2 + 0.025 * longest
    (west, south), (east, north) = (low + high) / 2 - reach, (low + high) / 2 + reach
    return west, south - 0.06 * longest, east, north


def _add_colour_bar(axes: Axes, item: ProjectedLayer, left: float, width: float, inches: float) -> None:
    assert item.colouring and item.colouring.scale
    scale = item.colouring.scale
    ends = None if item.layer.classes is None else "auto"
    place = axes.inset_axes((left, 0, width, 1))
    bar = axes.figure.colorbar(scale, cax=place, extend=item.colouring.extend, extendfrac=ends)
    bar.set_label(wrapped(unit_text(item.layer.label), int(inches * 13)))
    bar.outline.set_visible(False)  # type: ignore[operator]
    number_axis(bar.ax.yaxis, logarithmic=isinstance(scale.norm, LogNorm), ticks=8)
    if item.layer.classes is not None:
        bar.set_ticks(item.layer.classes)


def _label_plot_axes(axes: Axes, width: float, height: float) -> None:
    unit, metres = ("km", 1000) if max(width, height) >= 3000 else ("m", 1)
    axes.set_xlabel(f"x ({unit})", color=GREY, fontsize=8.5)
    axes.set_ylabel(f"y ({unit})", color=GREY, fontsize=8.5)
    for axis, length in ((axes.xaxis, width), (axes.yaxis, height)):
        axis.set_major_locator(MaxNLocator(max(3, round(9 * length / max(width, height))), steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: tick_label(round(value / metres, 6))))


def _add_scale_bar(axes: Axes, width: float, height: float) -> None:
    power = 10.0 ** math.floor(math.log10(width / 4))
    length = power * max(step for step in (1, 2, 5) if step * power <= width / 4 * (1 + 1e-9))
    label = f"{tick_label(length / 1000)} km" if length >= 1000 else f"{tick_label(length)} m"
    thickness = max(width, height) / 200
    bar = AnchoredSizeBar(
        axes.transData,
        length,
        label,
        "lower left",
        borderpad=0.5,
        color=INK,
        sep=4,
        frameon=False,
        size_vertical=thickness,
    )
    axes.add_artist(bar)
