"""What says where on the Earth a map lies: land and sea, borders, degrees and the direction of north."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from transecta.arrays import Floats, Geometries
from transecta.geometry.coastlines import CREDIT, NARROWEST, Box, coastlines_within
from transecta.geometry.frames import LONLAT, Frame, true_north
from transecta.plots.drawn.layers import MANY_VERTICES
from transecta.plots.drawn.shapes import line_vertices, polygon_paths
from transecta.plots.drawn.style import GREY, INK

LAND, WATER, SHORE = "#ebe6da", "#f3f8fb", "#8a9499"
_HALO = [withStroke(linewidth=2.2, foreground="white")]
_SAMPLES = 101


@dataclass(frozen=True, eq=False)
class View:
    """A map's rectangle, with the longitude and latitude of a mesh over it. They are NaN off the Earth."""

    frame: Frame
    extent: Box
    x: Floats
    y: Floats
    lon: Floats
    """Within 180 degrees of the middle's, so it runs on across the antimeridian."""
    lat: Floats
    box: Box
    """West, south, east and north in degrees, with a margin."""

    @classmethod
    def of(cls, frame: Frame, extent: Box) -> Self | None:
        """None for plot coordinates."""
        if frame.is_local:
            return None
        west, south, east, north = extent
        x, y = np.linspace(west, east, _SAMPLES), np.linspace(south, north, _SAMPLES)
        mesh_x, mesh_y = np.meshgrid(x, y)
        lon, lat = frame.move_points(mesh_x, mesh_y, LONLAT)
        lon, lat = np.where(np.isfinite(lon) & (np.abs(lat) <= 90), [lon, lat], np.nan)
        middle = lon[_SAMPLES // 2, _SAMPLES // 2]
        if np.isnan(middle):
            return None
        lon = middle + (lon - middle + 180) % 360 - 180
        low, high = np.nanmin([lon, lat], axis=(1, 2)), np.nanmax([lon, lat], axis=(1, 2))
        low, high = low - 0.03 * (high - low), high + 0.03 * (high - low)
        pole_x, pole_y = LONLAT.move_points(np.full(2, middle), np.array([-90.0, 90.0]), frame)
        south_pole, north_pole = (west < pole_x) & (pole_x < east) & (south < pole_y) & (pole_y < north)
        box = (
            max(low[0], middle - 179.999),
            -90.0 if south_pole else max(low[1], -90.0),
            min(high[0], middle + 179.999),
            90.0 if north_pole else min(high[1], 90.0),
        )
        return cls(frame, extent, x, y, lon, lat, box)

    @property
    def span(self) -> float:
        """The longer side, in metres."""
        return float(max(np.ptp(self.x), np.ptp(self.y)))

    def placed(self, shapes: Geometries) -> Geometries:
        """Shapes in degrees, on the map. Those that the projection cannot hold are None."""
        moved = LONLAT.move(shapely.segmentize(shapes, (self.box[2] - self.box[0]) / 200), self.frame)
        return np.where(np.isfinite(shapely.bounds(moved)).all(axis=1), moved, None)  # type: ignore[call-overload]

    def lines(self, shapes: Geometries) -> list[Floats]:
        """The vertices on the map of lines in degrees, with a gap where the projection tears one apart."""
        found = []
        for line in line_vertices(self.placed(shapes))[0]:
            found += np.split(line, np.flatnonzero(np.hypot(*np.diff(line, axis=0).T) > self.span / 4) + 1)
        return found


def add_coastlines(axes: Axes, view: View, *, credited: bool = True) -> None:
    """Land and water under the layers, and shores and borders over their surfaces."""
    if view.span < NARROWEST:
        return
    found = coastlines_within(view.box)
    # Where the Earth's edge is in view, a continent may be torn in two, and cannot be filled.
    if len(found.shores) and not np.isnan(view.lon).any():
        areas = view.placed(found.areas)
        colours = np.where(found.is_land, LAND, WATER).tolist()
        land = PathCollection(polygon_paths(areas), facecolors=colours, edgecolors="face", linewidths=0.2, zorder=0.1)
        land.set_rasterized(shapely.get_num_coordinates(areas).sum() > MANY_VERTICES)
        axes.set_facecolor(WATER)
        axes.add_collection(land, autolim=False)
    for shapes, colour, style in ((found.shores, SHORE, "-"), (found.borders, GREY, (0, (5, 2, 1, 2)))):
        if len(shapes):
            lines = LineCollection(view.lines(shapes), colors=colour, linewidths=0.5, linestyles=style, zorder=1.005)
            lines.set_rasterized(shapely.get_num_coordinates(shapes).sum() > MANY_VERTICES)
            axes.add_collection(lines, autolim=False)
    if credited and (len(found.shores) or len(found.borders)):
        axes.text(0.992, 0.008, CREDIT, transform=axes.transAxes, ha="right", va="bottom", fontsize=6, color=GREY)


def add_degrees(axes: Axes, view: View, width: float, height: float) -> None:
    """Meridians and parallels, named where they meet the bottom and the left side. The size is in inches."""
    west, south, east, north = view.box
    meridians, parallels = _round_degrees(west, east, width / 0.85), _round_degrees(south, north, height / 0.8)
    lines = [shapely.LineString([(lon, south), (lon, north)]) for lon in meridians]
    lines += [shapely.LineString([(west, lat), (east, lat)]) for lat in parallels]
    graticule = LineCollection(view.lines(np.array(lines, object)), colors="#d3dadd", linewidths=0.4, zorder=0.2)
    axes.add_collection(graticule, autolim=False)
    axes.set_xticks(*_crossings(view.x, view.lon[0], meridians, "EW", 0.6 / width))
    axes.set_yticks(*_crossings(view.y, view.lat[:, 0], parallels, "NS", 0.2 / height))


def add_north_arrow(axes: Axes, view: View, width: float, height: float, taken: Floats) -> None:
    """Towards true north as it is there: in the top left corner, or a right one with fewer `taken` places."""
    origin, size = np.array(view.extent[:2]), np.subtract(view.extent[2:], view.extent[:2])
    corners = np.array([(0.3, height - 0.36), (width - 0.3, height - 0.36), (width - 0.3, 0.45)])
    inches = (taken - origin) / size * (width, height)
    covered = [(np.abs(inches - corner) < (0.2, 0.33)).all(axis=1).sum() for corner in corners]
    at = corners[np.argmin(covered)] / (width, height)
    place = shapely.points([origin + at * size])
    if not np.isfinite(shapely.get_coordinates(view.frame.move(place, LONLAT))).all():
        return
    angle = np.radians(true_north(place, view.frame)[0])
    towards = np.array([np.sin(angle) / width, np.cos(angle) / height])
    arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 1, "shrinkA": 0, "shrinkB": 0, "path_effects": _HALO}
    axes.annotate("", tuple(at + 0.12 * towards), tuple(at - 0.2 * towards), "axes fraction", arrowprops=arrow)
    x, y = at + 0.2 * towards
    axes.text(x, y, "N", transform=axes.transAxes, ha="center", va="center", fontsize=8.5, path_effects=_HALO)


def _round_degrees(low: float, high: float, most: float) -> Floats:
    steps = [1, 2, 3, 6, 10] if high - low > 90 else [1, 2, 5, 10]
    values = np.asarray(MaxNLocator(max(3, round(most) + 1), steps=steps).tick_values(low, high))
    return values[(low < values) & (values < high)]


def _crossings(along: Floats, degrees: Floats, wanted: Floats, sides: str, gap: float) -> tuple[list[float], list[str]]:
    """Where along a side each value is passed, and its name. `gap` is the least share of the side between two."""
    found = []
    for value in wanted:
        before, after = degrees[:-1] - value, degrees[1:] - value
        for at in np.flatnonzero(((before <= 0) != (after <= 0)) & (np.abs(after - before) < 90)):
            found.append((along[at] + (along[at + 1] - along[at]) * before[at] / (before[at] - after[at]), value))
    decimals = next((n for n in range(8) if np.allclose(wanted, wanted.round(n), rtol=0, atol=1e-10)), 8)
    places: list[float] = []
    names = []
    for place, value in sorted(found):
        if not places or place - places[-1] >= gap * np.ptp(along):
            signed = round((value + 180) % 360 - 180, decimals)
            places.append(place)
            names.append(f"{abs(signed):.{decimals}f}°{sides[int(signed < 0)] if signed % 180 else ''}")
    return places, names
