"""Figures of a survey on uneven ground."""

import math

import numpy as np
import pandas as pd
import shapely
from contourpy import contour_generator

from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.tables import Table
from transecta.terrain.analysis import TerrainAbundance
from transecta.terrain.fit import TerrainFit
from transecta.terrain.tables import strips_table, terrain_sightings_table

__all__ = ["availability_chart", "strips_map"]

_CELLS = 20_000
_CONTOURS = 14
_BINS = 32


def strips_map(result: TerrainAbundance, strips: Table | None = None, sightings: Table | None = None) -> Map | None:
    """Map the ground that the survey really covered, over the contour lines.

    Parameters
    ----------
    result : TerrainAbundance
        The result of `estimate_terrain_abundance`.
    strips : Table | None, optional
        The covered strips, if their table has been made already. By default it is made from the result.
    sightings : Table | None, optional
        The sightings to show. By default they are those of the result.

    Returns
    -------
    Map | None
        The map, or None if the analysis had no elevation model.
    """
    fit = result.fits.slant
    if fit is None:
        return None
    survey = fit.survey
    lines = Table(pd.DataFrame(index=range(len(survey.transects))), survey.transects.geometry, survey.frame)
    layers = [
        MapLayer(_contours(fit), "Contours"),
        MapLayer(
            strips_table(fit) if strips is None else strips, "Ground covered, as a share of a plain's", "share_of_flat"
        ),
        MapLayer(lines, "Transects"),
    ]
    layers = [layer for layer in layers if len(layer.table)]
    sightings = terrain_sightings_table(result) if sightings is None else sightings
    if sightings.geometry is not None:
        layers.append(MapLayer(sightings, "Sightings", sensitive=True))
    hidden = ", and gaps are ground hidden from the transect" if fit.ground.viewing.line_of_sight else ""
    caption = f"The strips are the ground within the slant truncation distance. They narrow on slopes{hidden}."
    return Map("Strips on the terrain", layers, caption)


def availability_chart(result: TerrainAbundance) -> Chart | None:
    """Plot the detection function beside the amount of ground that lies at each slant distance.

    Parameters
    ----------
    result : TerrainAbundance
        The result of `estimate_terrain_abundance`.

    Returns
    -------
    Chart | None
        The chart, or None if the analysis had no elevation model.
    """
    fit = result.fits.slant
    if fit is None:
        return None
    survey, window = fit.survey, fit.reported.window
    metres, test = survey.units.distance_metres, fit.reported.summary.gof.chi_square
    edges = np.linspace(0, window.truncation, _BINS + 1)
    area = (fit.passes @ fit.coverage.area).reshape(_BINS, -1).sum(axis=1)
    plain = np.diff(edges**2) * np.pi if survey.transect_type == "point" else np.diff(edges) * 2
    middles = (edges[:-1] + edges[1:]) / 2
    share = area / (plain * survey.transects.effort.sum())
    g = np.interp(middles, fit.available.nodes, fit.mean_curve[0], left=np.nan)
    x, x_label = middles / metres, f"Slant distance ({survey.units.distance})"
    causes = [
        Mark("line", x, g, "Detection probability", series=1),
        Mark("line", x, share, "Ground in view, as a share of a plain's", series=2),
        Mark("reference", y=[1.0]),
    ]
    expected = fit.reported.summary.n * g * area / np.nansum(g * area) / np.diff(edges / metres)
    seen = [
        Mark("bars", test.cutpoints, np.divide(test.observed, np.diff(test.cutpoints)), "Sightings", series=0),
        Mark("line", x, expected, "Expected from both", series=3),
    ]
    return Chart(
        "Detection and the ground available",
        [
            Panel(x_label, "Probability or share", causes, y_from_zero=True),
            Panel(x_label, f"Sightings per {survey.units.distance} of distance", seen, y_from_zero=True),
        ],
        "Sightings at a distance are the product of the two curves on the left. Without the terrain, missing ground "
        "would be mistaken for missing animals.",
    )


def _contours(fit: TerrainFit) -> Table:
    """Lines of equal height at a round interval, around the transects."""
    survey, reach = fit.survey, 1.2 * fit.reported.window.truncation
    west, south, east, north = shapely.total_bounds(survey.transects.geometry) + np.array([-1, -1, 1, 1]) * reach
    size = math.sqrt((east - west) * (north - south) / _CELLS)
    x, y = np.meshgrid(np.arange(west, east + size, size), np.arange(south, north + size, size))
    heights = np.ma.masked_invalid(fit.ground.heights(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape))
    levels, lines = list[float](), list[shapely.LineString]()
    if heights.count() and (relief := np.ptp(heights.compressed())) > 1e-3 * reach:
        power = 10.0 ** math.floor(math.log10(relief / _CONTOURS))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= relief / _CONTOURS)
        tracer = contour_generator(x, y, heights, line_type="Separate")
        for level in np.arange(math.ceil(heights.min() / step) * step, heights.max(), step):
            traced = [shapely.LineString(line) for line in tracer.lines(level) if len(line) > 1]
            levels, lines = levels + [float(level)] * len(traced), lines + traced
    shapes = shapely.simplify(np.array(lines, object), size / 8)
    return Table(pd.DataFrame({"elevation": np.array(levels, float)}), shapes, survey.frame, {"elevation": "m"})
