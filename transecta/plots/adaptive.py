"""Figures of an adaptive survey of lines and point counts."""

from dataclasses import replace

import numpy as np

from transecta.adaptive.analysis import AdaptiveAbundance
from transecta.adaptive.layouts import SHAPES
from transecta.adaptive.tables import adaptive_sightings_table, circles_table, lines_table
from transecta.plots.abundance import survey_map
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.tables import Table

__all__ = ["layout_chart", "layout_map"]


def layout_chart(result: AdaptiveAbundance) -> Chart:
    """Draw a stretch of line with one point count, to show the layout that the analysis assumed.

    Parameters
    ----------
    result : AdaptiveAbundance
        The result of `estimate_adaptive_abundance`.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    records, metres = result.fit.records, result.fit.records.survey.units.distance_metres
    shape, half_width = SHAPES[records.layout], result.detection.window.truncation / metres
    fitted = result.point_detection.window.truncation if result.point_detection else half_width * metres
    radius = (records.radius or fitted) / metres
    end, turn = 3 * max(radius, half_width), np.linspace(-np.pi, np.pi, 91) * shape.circle
    x = np.array([shape.centre * radius - end, 0, np.nan, shape.replaces * radius, shape.centre * radius + end])
    turn = np.append(turn, turn[0])
    marks = [
        Mark("band", x, label="Searched from the line", lower=0 * x - half_width, upper=0 * x + half_width, series=0),
        Mark("line", x, 0 * x, series=0),
        Mark(
            "line", radius * (shape.centre + np.cos(turn)), radius * np.sin(turn), "Searched from the point", series=1
        ),
        Mark("points", [shape.centre * radius], [0.0], series=1),
        Mark("reference", [0.0], label="Where the count was set off"),
    ]
    unit = records.survey.units.distance
    return Chart(
        f"The {records.layout} layout",
        [Panel(f"Along the line ({unit})", f"From the line ({unit})", marks, equal_scales=True)],
        "Check that this is what was done in the field: the estimate depends on how much line a point count replaces.",
    )


def layout_map(
    result: AdaptiveAbundance, lines: Table | None = None, sightings: Table | None = None, circles: Table | None = None
) -> Map | None:
    """Map the lines of an adaptive survey, with their point counts and sightings.

    Parameters
    ----------
    result : AdaptiveAbundance
        The result of `estimate_adaptive_abundance`.
    lines : Table | None, optional
        The lines, if their table has been made already. By default it is made from the result.
    sightings : Table | None, optional
        The sightings to show. By default they are those of the result.
    circles : Table | None, optional
        The circles of the point counts. By default they are those of the result.

    Returns
    -------
    Map | None
        The map, or None if the survey has no geometry.
    """
    sightings = adaptive_sightings_table(result) if sightings is None else sightings
    drawn = survey_map(result.fit.records.survey, lines_table(result) if lines is None else lines, sightings)
    circles = circles_table(result) if circles is None else circles
    if drawn is None:
        return None
    counts = [] if circles is None else [MapLayer(circles, "Point counts with sightings", sensitive=True)]
    caption = "Point counts gather where animals do, which is why their sightings cannot be pooled with the lines'."
    return replace(drawn, title="Lines and point counts", layers=[*drawn.layers, *counts], caption=caption)
