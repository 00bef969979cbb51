"""Drawing a `Chart`."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from transecta.arrays import Floats
from transecta.plots.drawn.style import (
    COLOURS,
    GREY,
    INK,
    MARKERS,
    WIDTH,
    LegendEntry,
    add_legend,
    new_figure,
    number_axis,
    wrapped,
)
from transecta.plots.figures import Chart, Mark, Numbers, Panel
from transecta.wording import unit_text

MANY_POINTS = 1500
"""Beyond this many, an SVG file holds a series as an image."""

Handle = Artist | tuple[Artist, ...]


def draw_chart(chart: Chart) -> Figure:
    """The panels in rows of one or two, over one legend."""
    panels = chart.panels
    crowded = any(len(panel.categories or ()) > 4 for panel in panels)
    columns = 1 if len(panels) < 2 or crowded else 2
    rows = max(1, -(-len(panels) // columns))
    figure = new_figure(WIDTH, 3.8 if len(panels) < 2 else 3.1 if rows == 1 else min(2.7 * rows, 60))
    entries: dict[str, LegendEntry] = {}
    named: dict[str, int] = {}
    for at, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, at + 1)
        for mark, series in zip(panel.marks, _series(panel.marks, named), strict=True):
            handle = _DRAWERS[mark.kind](axes, mark, series)
            if mark.label:
                entries.setdefault(f"{mark.kind} {series} {mark.label}", (handle, mark.label))
        _label(axes, panel, 84 // columns)
    add_legend(figure, list(entries.values()))
    return figure


def _series(marks: Sequence[Mark], named: dict[str, int]) -> Iterator[int | None]:
    """Each mark's colour number. A label keeps its colour from panel to panel, since they share a legend."""
    taken = {mark.series for mark in marks} | set(named.values())
    free = (number for number in count() if number not in taken)
    for mark in marks:
        if mark.series is not None or mark.kind == "reference":
            yield mark.series
        elif not mark.label:
            yield next(free)
        else:
            if mark.label not in named:
                named[mark.label] = next(free)
            yield named[mark.label]


def _label(axes: Axes, panel: Panel, letters: int) -> None:
    axes.set_xlabel(wrapped(unit_text(panel.x_label), letters))
    axes.set_ylabel(wrapped(unit_text(panel.y_label), 36))
    if panel.title:
        axes.set_title(wrapped(panel.title, letters - 4))
    # A logarithmic axis needs something positive to show.
    x_log, y_log = panel.x_log and axes.dataLim.x1 > 0, panel.y_log and axes.dataLim.y1 > 0
    if x_log:
        axes.set_xscale("log")
    if y_log:
        axes.set_yscale("log")
    elif panel.y_from_zero and axes.dataLim.y0 >= 0:
        axes.update_datalim([(0, 0)], updatex=False)
        axes.autoscale_view()
        axes.set_ylim(bottom=0)
    if panel.y_limits:
        axes.set_ylim(*panel.y_limits)
    if panel.equal_scales:
        axes.set_aspect("equal")
    axes.grid(axis="y")
    number_axis(axes.yaxis, logarithmic=y_log, ticks=7)
    if panel.categories is None:
        widest = 0 if x_log else len(f"{max(axes.get_xlim(), key=abs):,.0f}")
        number_axis(axes.xaxis, logarithmic=x_log, ticks=min(9, letters // max(7, widest + 3)))
        if panel.x_years:
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_major_locator(MaxNLocator(min(9, letters // 7), steps=[1, 2, 5, 10], integer=True))
    else:
        _name_categories(axes, panel.categories, letters)


def _name_categories(axes: Axes, names: Sequence[str], letters: int) -> None:
    room = letters // max(1, len(names))
    positions = range(0, len(names), max(1, -(-len(names) // 40)))
    if all(len(word) <= room for name in names for word in str(name).replace("-", "- ").split()) and room > 1:
        axes.set_xticks(positions, [wrapped(names[at], room, 5) for at in positions], color=INK)
    else:
        labels = [wrapped(names[at], 28, 2) for at in positions]
        axes.set_xticks(positions, labels, color=INK, rotation=40, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.6, len(names) - 0.4)


def _floats(values: Numbers | None) -> Floats:
    numbers = np.asarray(() if values is None else values, float).ravel()
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _colour(series: int | None) -> str:
    return GREY if series is None else COLOURS[series % len(COLOURS)]


def _band(axes: Axes, mark: Mark, series: int | None) -> Artist:
    fill = to_rgba(_colour(series), 0.2)
    axes.fill_between(_floats(mark.x), _floats(mark.lower), _floats(mark.upper), facecolor=fill, linewidth=0)
    return Patch(facecolor=fill)


def _line(axes: Axes, mark: Mark, series: int | None) -> Handle:
    dashes = ("-", "-.", ":")[(series or 0) // len(COLOURS) % 3]
    (line,) = axes.plot(_floats(mark.x), _floats(mark.y), color=_colour(series), linestyle=dashes, lw=1.8, zorder=3)
    return line if mark.lower is None or mark.upper is None else (_band(axes, mark, series), line)


def _points(axes: Axes, mark: Mark, series: int | None) -> Handle:
    x, y, colour = _floats(mark.x), _floats(mark.y), _colour(series)
    marker = MARKERS[(series or 0) % len(MARKERS)] if mark.label or mark.series else "o"
    area: Floats | float = 26.0 if len(x) <= 60 else 12.0 if len(x) <= 600 else 5.0
    if mark.weights is not None and (largest := np.nanmax(_floats(mark.weights), initial=0)) > 0:
        area = np.maximum(4, 3.5 * area * np.nan_to_num(_floats(mark.weights)) / largest)
    if mark.lower is not None and mark.upper is not None:
        axes.vlines(x, _floats(mark.lower), _floats(mark.upper), color=colour, linewidth=1.2)
    alpha = 0.9 if len(x) <= 60 else 0.55
    axes.scatter(
        x, y, area, color=colour, marker=marker, alpha=alpha, lw=0, zorder=2.5, rasterized=len(x) > MANY_POINTS
    )
    return Line2D([], [], color=colour, marker=marker, markersize=5, linestyle="none")


def _bars(axes: Axes, mark: Mark, series: int | None) -> Handle:
    edges, heights, fill = _floats(mark.x), _floats(mark.y), to_rgba(_colour(series), 0.4)
    if len(heights) > 100:
        axes.stairs(np.nan_to_num(heights), edges, fill=True, facecolor=fill)
    elif len(heights):
        axes.bar(edges[:-1], heights, np.diff(edges), align="edge", facecolor=fill, edgecolor="white", linewidth=0.8)
    return Patch(facecolor=fill)


def _boxes(axes: Axes, mark: Mark, series: int | None) -> Handle:
    x, colour = _floats(mark.x), _colour(series)
    names = ("whislo", "q1", "med", "q3", "whishi")
    fill = to_rgba(colour, 0.3)
    gaps = np.diff(np.unique(x))
    if len(x):
        axes.bxp(
            [dict(zip(names, row, strict=True)) for row in _floats(mark.y).reshape(-1, 5)],
            x,
            widths=0.5 * min(1.0, gaps.min(initial=1.0)),
            patch_artist=True,
            showfliers=False,
            manage_ticks=False,
            boxprops={"facecolor": fill, "edgecolor": colour},
            whiskerprops={"color": colour},
            capprops={"color": colour},
            medianprops={"color": colour, "linewidth": 2, "solid_capstyle": "butt"},
        )
    return Patch(facecolor=fill, edgecolor=colour)


def _reference(axes: Axes, mark: Mark, series: int | None) -> Handle:
    x, y, colour = _floats(mark.x), _floats(mark.y), INK if series is None else _colour(series)
    if len(x) and len(y):
        axes.plot(x, y, color=colour, linestyle="--", linewidth=1, zorder=2.8)
    else:
        rule, positions = (axes.axhline, y) if len(y) else (axes.axvline, x)
        for position in positions[np.isfinite(positions)]:
            rule(position, color=colour, linestyle="--", linewidth=1, zorder=2.8)
    return Line2D([], [], color=colour, linestyle="--", linewidth=1)


_DRAWERS: dict[str, Callable[[Axes, Mark, int | None], Handle]] = {
    "line": _line,
    "points": _points,
    "band": _band,
    "bars": _bars,
    "boxes": _boxes,
    "reference": _reference,
}
