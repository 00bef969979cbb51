"""Figures of a density surface over time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.plots.surface import density_label, outlines
from transecta.surface.results import DensitySurface
from transecta.tables import Table

__all__ = ["change_map", "decline_map", "time_maps", "times_chart"]

_MOST_PANELS = 24


def time_maps(surface: DensitySurface) -> Map | None:
    """Map the density at each time, side by side and on one colour scale.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map | None
        The maps, or None if the surface has no times. Of more than 24 times, 24 are shown.
    """
    if (found := surface.over_time) is None:
        return None
    every = list(found.density_columns.items())
    shown = dict(every[at] for at in np.unique(np.linspace(0, len(every) - 1, _MOST_PANELS).round().astype(int)))
    cells = replace(found.grid, data=found.grid.data[list(shown.values())], units={})
    layer = MapLayer(cells, density_label(surface), every[-1][1])
    caption = "All the maps have the same colours. Where a time had no transects, its map borrows from the other times."
    caption += f" Of the {len(every)} times, {len(shown)} are shown." if len(shown) < len(every) else ""
    return Map("Density at each time", [layer, *outlines(surface)], caption, panels=shown)


def change_map(surface: DensitySurface) -> Map | None:
    """Map the change of density from the first time to the last, with the significant cells and any footprint.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map | None
        The map, or None if the surface has no times.
    """
    if (found := surface.over_time) is None:
        return None
    grid, change = found.change_grid, found.summary.change
    cells = replace(grid, data=grid.data[["ratio"]], units={})
    layer = MapLayer(cells, f"Density in {change.second} over that in {change.first}", "ratio", palette="ratio")
    caption = (
        "Red cells lost animals and blue ones gained: 0.5 is a halving and 2 a doubling. "
        f"{'The change is significant in the outlined cells' if found.change_areas else 'In no cell is it significant'}"
        f", by the {100 * surface.detection.confidence_level:g}% interval of each cell alone. A zone can show a clear "
        "change although its single cells do not."
    )
    return Map(f"Change from {change.first} to {change.second}", [layer, *_marks(surface)], caption)


def decline_map(surface: DensitySurface) -> Map | None:
    """Map the chance that density fell from the first time to the last.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map | None
        The map, or None if the surface has no times.
    """
    if (found := surface.over_time) is None:
        return None
    grid, change = found.change_grid, found.summary.change
    cells = replace(grid, data=grid.data[["chance_of_decline"]], units={})
    layer = MapLayer(cells, "Chance of decline", "chance_of_decline", palette="chance")
    caption = (
        "Near 1 density almost surely fell, near 0 it almost surely rose, and near 0.5 the data cannot tell. Each cell "
        "is judged by itself, so among many cells a few may look sure by chance."
    )
    return Map(f"Chance of decline from {change.first} to {change.second}", [layer, *_marks(surface)], caption)


def times_chart(surface: DensitySurface) -> Chart | None:
    """Plot the map's mean density at each time, with the design-based estimate beside it.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Chart | None
        The chart, or None if the surface has no times.
    """
    if (found := surface.over_time) is None:
        return None
    times, marks = found.summary.times, []
    named = len(times) <= 12
    x = np.arange(len(times), dtype=float) if named else np.array([one.value for one in times]) - times[0].value
    sides = ("Map", -1, [one.total for one in times]), ("Design-based", 1, [one.design_based for one in times])
    # The interval of a time with very few transects must not flatten the others.
    ceiling = 3 * max(one.density.estimate for _, _, amounts in sides for one in amounts)
    for label, side, amounts in sides:
        ends = [(one.density.estimate, one.density.lower, one.density.upper) for one in amounts]
        y, lower, upper = np.array(ends, float).T
        marks.append(Mark("points", x + side * 0.08 * np.diff(x).min(), y, label, lower, np.minimum(upper, ceiling)))
    categories = [one.time for one in times] if named else None
    x_label = "Time" if named else f"Time since {times[0].time} ({found.summary.time_unit})"
    panel = Panel(x_label, density_label(surface), marks, categories=categories, y_from_zero=True)
    caption = (
        f"With {100 * surface.detection.confidence_level:g}% intervals, cut off at three times the highest estimate. "
        "The times share some of their errors, so intervals that overlap do not rule out a change."
    )
    return Chart("Mean density at each time", [panel], caption)


def _marks(surface: DensitySurface) -> list[MapLayer]:
    """The cells whose change is significant, and the outlines over them."""
    layers, areas = [], surface.over_time.change_areas if surface.over_time else None
    for at, direction in enumerate(areas.data["direction"] if areas else ()):
        assert areas is not None
        shape = Table(pd.DataFrame(index=[0]), areas.geometries()[[at]], areas.frame)
        label, hatch = ("Significant fall", "///") if direction == "declining" else ("Significant rise", "..")
        layers.append(MapLayer(shape, label, hatch=hatch))
    return [*layers, *outlines(surface)]
