"""Drawing one layer of a map, in colours that can be seen over what lies under it."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from transecta.arrays import Floats, Geometries
from transecta.geometry.grid import Grid
from transecta.plots.drawn.colouring import Colouring
from transecta.plots.drawn.shapes import grid_bounds, grid_outline, lattice, line_vertices, polygon_paths
from transecta.plots.drawn.style import GREY, INK, MARKERS, LegendEntry, tick_label
from transecta.plots.figures import MapLayer

Kind = Literal["points", "lines", "polygons"]

MANY_VERTICES = 4000
MANY_DIFFERING_POINTS = 400
"""Beyond these, an SVG file holds a layer as an image."""
_FURTHER_COLOURS = ("#56b4e9", "#cc79a7", "#e69f00", "#009e73")


@dataclass(frozen=True)
class ProjectedLayer:
    """A layer in the map's frame."""

    layer: MapLayer
    shapes: Geometries | Grid
    kind: Kind
    colouring: Colouring | None

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return grid_bounds(self.shapes) if isinstance(self.shapes, Grid) else shapely.total_bounds(self.shapes)

    @property
    def places(self) -> Floats:
        """The centres of its cells, or the vertices of its shapes."""
        return self.shapes.centres if isinstance(self.shapes, Grid) else shapely.get_coordinates(self.shapes)

    @property
    def has_colour_bar(self) -> bool:
        return self.colouring is not None and self.colouring.scale is not None


def draw_layers(axes: Axes, placed: list[ProjectedLayer]) -> list[LegendEntry]:
    """Draw the layers from first to last, and give their entries in the legend."""
    entries = []
    for at, item in enumerate(placed):
        # The topmost plain layer of each kind is the one that matters most, so it has the first style.
        turn = sum(
            later.kind == item.kind and later.colouring is None and not later.layer.hatch for later in placed[at + 1 :]
        )
        over_surface = any(under.kind == "polygons" and under.has_colour_bar for under in placed[:at])
        if item.kind == "points":
            artist, entry = _draw_points(axes, item, turn)
        else:
            pen = _pen(item.kind, turn, over_surface)
            pen = {"edgecolor": INK, "linewidth": 0.5, "hatch": item.layer.hatch} if item.layer.hatch else pen
            artist = _draw_lines(axes, item, pen) if item.kind == "lines" else _draw_polygons(axes, item, pen)
            entry = [] if item.colouring else [(_plain_swatch(item.kind, pen), item.layer.label)]
        if isinstance(item.shapes, Grid) or shapely.get_num_coordinates(item.shapes).sum() > MANY_VERTICES:
            artist.set_rasterized(True)
        artist.set_zorder(1 + at / 100)
        levels = item.colouring.levels.items() if item.colouring else ()
        entries += [*entry, *((_swatch(item.kind, colour), f"{item.layer.label}: {name}") for name, colour in levels)]
    return entries


def _pen(kind: Kind, turn: int, over_surface: bool) -> dict[str, Any]:
    """How to draw a plain line or outline. Over a colour scale, an edge keeps it visible at both of its ends."""
    if kind == "lines" and turn == 1:  # Under the main lines lie such things as contours; blue would read as rivers.
        return {"edgecolor": "#b39b7d", "linewidth": 0.6}
    colour = _FURTHER_COLOURS[(turn - 1) % 4] if turn else INK if kind == "lines" or over_surface else GREY
    if not over_surface:
        return {"edgecolor": colour, "linewidth": 0.9}
    if kind == "lines" and not turn:
        edge = withStroke(linewidth=1.1, foreground=INK, alpha=0.3)
        return {"edgecolor": "white", "linewidth": 0.5, "path_effects": [edge]}
    edge = withStroke(linewidth=1.7, foreground="white", alpha=0.55)
    return {"edgecolor": colour, "linewidth": 0.8, "path_effects": [edge]}


def _plain_swatch(kind: Kind, pen: dict[str, Any]) -> Artist:
    if kind == "polygons":
        return Patch(facecolor="none", edgecolor=pen["edgecolor"], hatch=pen.get("hatch"))
    edge = [withStroke(linewidth=2.2, foreground=GREY)] if pen["edgecolor"] == "white" else []
    return Line2D([], [], color=pen["edgecolor"], linewidth=1, path_effects=edge)


def _swatch(kind: Kind, colour: Any, marker: str = "o") -> Artist:
    if kind == "points":
        return Line2D([], [], marker=marker, color=colour, markeredgecolor=INK, markeredgewidth=0.5, linestyle="none")
    return Line2D([], [], color=colour, linewidth=2.2) if kind == "lines" else Patch(facecolor=colour)


def _draw_polygons(axes: Axes, item: ProjectedLayer, pen: dict[str, Any]) -> Artist:
    shapes = item.shapes
    if isinstance(shapes, Grid) and item.colouring and (image := _draw_image(axes, shapes, item.colouring.colours)):
        return image
    paths = polygon_paths(shapes.polygons() if isinstance(shapes, Grid) else shapes)
    if item.colouring:
        collection = PathCollection(paths, facecolors=item.colouring.colours, edgecolors="face", linewidths=0.3)
    else:
        collection = PathCollection(paths, facecolors="none", **pen | ({"linewidth": 0.4} if len(paths) > 200 else {}))
    return axes.add_collection(collection, autolim=False)


def _draw_image(axes: Axes, grid: Grid, colours: Floats) -> Artist | None:
    """The cells as pixels, cut to their outlines; None if they do not lie on one lattice."""
    cells = lattice(grid)
    if cells is None:
        return None
    row, column = cells
    pixels = np.zeros((row.max() + 1, column.max() + 1, 4), np.uint8)
    pixels[row, column] = np.rint(colours * 255)
    west, south, east, north = grid_bounds(grid)
    image = axes.imshow(pixels, origin="lower", extent=(west, east, south, north), interpolation="nearest")
    if grid.clipped:
        image.set_clip_path(grid_outline(grid, row, column), axes.transData)
    return image


def _draw_lines(axes: Axes, item: ProjectedLayer, pen: dict[str, Any]) -> Artist:
    assert not isinstance(item.shapes, Grid)
    vertices, owner = line_vertices(item.shapes)
    if item.colouring:
        # The middle of a diverging scale is white, and would vanish without an edge.
        white = item.layer.palette == "diverging" and item.layer.classes is None
        edge = [withStroke(linewidth=3.2, foreground="#aab4b8")] if white else []
        pen = {"edgecolor": item.colouring.colours[owner], "linewidth": 2.4, "path_effects": edge}
        if item.layer.palette == "diverging":  # The lines that stray most lie on top, and are the widest.
            stray = np.abs(np.nan_to_num(item.layer.table.data[item.layer.colour_by].to_numpy(float)))[owner]
            order = np.argsort(stray, kind="stable")
            vertices, pen["edgecolor"] = [vertices[at] for at in order], pen["edgecolor"][order]
            if item.layer.classes is not None:
                pen |= {"linewidth": 2 + 2.5 * (stray[order] / max(item.layer.classes)).clip(0, 1), "capstyle": "round"}
    return axes.add_collection(LineCollection(vertices, **pen), autolim=False)


def _draw_points(axes: Axes, item: ProjectedLayer, turn: int) -> tuple[Artist, list[LegendEntry]]:
    layer, colouring = item.layer, item.colouring
    xy, owner = shapely.get_coordinates(item.shapes, return_index=True)
    marker = "o" if colouring else MARKERS[turn % len(MARKERS)]
    fill: Any = colouring.colours[owner] if colouring else _FURTHER_COLOURS[(turn - 1) % 4] if turn else "#f07020"
    usual = np.clip(6000 / len(xy), 3, 40) if colouring else np.clip(2500 / len(xy), 2, 20)
    swatch = _swatch("points", "white" if colouring else fill, marker)
    areas: Any = usual
    entries: list[LegendEntry] = [] if colouring else [(swatch, layer.label)]
    sizes = np.zeros(1) if layer.size_by is None else _sizes(layer, layer.size_by)[owner]
    if sizes.max() > sizes.min():
        order = np.argsort(-sizes, kind="stable")
        xy, areas = xy[order], np.maximum(3, 4 * usual * sizes[order] / sizes.max())
        fill = fill[order] if colouring else fill
        largest = tick_label(float(f"{sizes.max():.4g}"))
        key = f"area shows {str(layer.size_by).replace('_', ' ')}, up to {largest}"
        entries = [(swatch, f"{'Points' if colouring else layer.label} ({key})")]
    edge = 0.5 if usual > 10 else 0.25 if len(xy) < 2000 else 0
    artist = axes.scatter(xy[:, 0], xy[:, 1], areas, facecolors=fill, edgecolors=INK, marker=marker, linewidths=edge)
    artist.set_rasterized(bool(colouring or np.ndim(areas)) and len(xy) > MANY_DIFFERING_POINTS)
    return artist, entries


def _sizes(layer: MapLayer, column: str) -> Floats:
    return np.nan_to_num(layer.table.data[column].to_numpy(float, na_value=np.nan), posinf=0).clip(min=0)
