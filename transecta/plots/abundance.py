"""Figures of design-based estimates."""

import numpy as np
import pandas as pd

from transecta.abundance.assembly import Abundance
from transecta.abundance.tables import sightings_table
from transecta.arrays import Floats, Geometries
from transecta.estimates import Estimate
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.survey import Survey
from transecta.tables import Table

__all__ = ["bootstrap_chart", "survey_map", "truncation_chart"]


def survey_map(survey: Survey, transects: Table | None = None, sightings: Table | None = None) -> Map | None:
    """Map the strata, transects and sightings of a survey, as far as they have geometry.

    Parameters
    ----------
    survey : Survey
        The survey, as `read_survey` gives it.
    transects : Table | None, optional
        A table of the transects with a `density` column, by which they are then coloured.
    sightings : Table | None, optional
        The sightings to show. By default they are all those of the survey.

    Returns
    -------
    Map | None
        The map, or None if no part of the survey has geometry.
    """
    layers = []
    if survey.strata.geometry is not None:
        layers.append(MapLayer(_shapes(survey, survey.strata.geometry), "Study area"))
    if transects is not None and transects.geometry is not None:
        layers.append(MapLayer(transects, f"Density on each transect ({transects.units['density']})", "density"))
    elif survey.transects.geometry is not None:
        layers.append(MapLayer(_shapes(survey, survey.transects.geometry), "Transects"))
    if sightings is None:
        sightings = sightings_table(survey, np.full(len(survey.sightings), np.nan))
    if sightings.geometry is not None:
        sized = "size" if sightings.data["size"].nunique() > 1 else None
        layers.append(MapLayer(sightings, "Sightings", size_by=sized, sensitive=True))
    caption = "Check that the transects cover the area evenly: the estimates assume that they represent it."
    return Map("Transects and sightings", layers, caption) if layers else None


def bootstrap_chart(result: Abundance) -> Chart | None:
    """Plot a histogram of the overall density in the bootstrap resamples, with the estimate and its interval.

    Parameters
    ----------
    result : Abundance
        The result of `estimate_abundance`.

    Returns
    -------
    Chart | None
        The chart, or None if no bootstrap was run.
    """
    if result.bootstrap is None or result.resampled_densities is None:
        return None
    found, level = result.bootstrap.individuals.total.density, result.detection.confidence_level
    x_label = f"Density (individuals {result.detection.survey.unit_names()['density']})"
    return resamples_chart(result.resampled_densities, found, level, x_label)


def resamples_chart(values: Floats, found: Estimate, level: float, x_label: str) -> Chart:
    """The histogram of any bootstrap."""
    values = values[np.isfinite(values)]
    counts, edges = np.histogram(values, 30, (values.min(), float(np.quantile(values, 0.995))))
    interval = f"{100 * level:g}% interval"
    marks = [
        Mark("bars", edges, counts.astype(float), "Resamples"),
        Mark("reference", [found.estimate], label="Estimate"),
        Mark("line", np.repeat([found.lower, found.upper], 3), [0, counts.max(), np.nan] * 2, interval),
    ]
    return Chart(
        "Bootstrap",
        [Panel(x_label, "Resamples", marks, y_from_zero=True)],
        "Two humps, or an estimate far from the middle, mean that a few transects or the choice of model decide the "
        "result. The highest 0.5% of resamples are not shown.",
    )


def truncation_chart(result: Abundance) -> Chart | None:
    """Plot the overall density and its interval against the truncation distance.

    Parameters
    ----------
    result : Abundance
        The result of `estimate_abundance` with a `truncation_scan`.

    Returns
    -------
    Chart | None
        The chart, or None if there was no scan, or no distance gave an estimate.
    """
    rows = [
        (row.truncation, row.density.estimate, row.density.lower, row.density.upper)
        for row in result.truncation_scan or ()
        if row.density
    ]
    if not rows:
        return None
    (x, density, lower, upper), units = np.array(rows, float).T, result.detection.survey.unit_names()
    marks = [
        Mark("reference", y=[result.individuals.total.density.estimate], label="The reported estimate"),
        Mark("points", x, density, None, lower, upper),
    ]
    labels = f"Truncation distance ({units['distance']})", f"Density (individuals {units['density']})"
    return Chart(
        "The estimate at other truncation distances",
        [Panel(*labels, marks, y_from_zero=True)],
        "A sound estimate moves little beside its interval. A jump usually means that another model was chosen. Do "
        "not pick the distance by the estimate that it gives.",
    )


def _shapes(survey: Survey, geometry: Geometries) -> Table:
    return Table(pd.DataFrame(index=range(len(geometry))), geometry, survey.frame)
