"""Figures of a density surface."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
import shapely

from transecta.plots.abundance import survey_map
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.plots.geostat import variogram_chart
from transecta.surface.effects import Effect
from transecta.surface.results import DensitySurface
from transecta.tables import Table
from transecta.wording import quantity

__all__ = [
    "class_maps",
    "cv_map",
    "density_map",
    "effects_chart",
    "residual_map",
    "residual_variogram_chart",
    "residuals_chart",
]

_MOST_POINTS = 5000
CV_CLASSES = (0.15, 0.3, 0.5, 1.0, 2.0, 5.0)
"""The same on every map, so that two can be compared. The web page's map has them too."""
RESIDUAL_CLASSES = (-2.0, -1.0, -0.25, 0.25, 1.0, 2.0)
"""In units of the residuals' own spread, since they are not divided by the dispersion."""


def density_map(surface: DensitySurface) -> Map:
    """Map the density that the best model predicts, with the strata, transects and sightings.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    density = surface.grid.data["density"]
    skewed = density.median() < 0.15 * density.max()
    palette: Literal["square-root", "sequential"] = "square-root" if skewed else "sequential"
    cells = MapLayer(surface.grid, density_label(surface), "density", palette=palette)
    source = "the covariates and the counts nearby" if surface.kriged else "the covariates"
    caption = f"Predicted from {source}, for cells of {quantity(surface.cells.cell_size, 'm')}."
    caption += f" It is the map of {surface.over_time.summary.change.second}." if surface.over_time else ""
    if skewed:
        caption += " The colours follow the square root of density, so that low densities can be told apart."
    return Map("Density", [cells, *survey_layers(surface)], caption)


def class_maps(surface: DensitySurface) -> Map | None:
    """Map the density of each class, side by side and on one colour scale.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map | None
        The maps, or None if the surface has no classes.
    """
    if not (columns := list(surface.class_columns.values())):
        return None
    layer = MapLayer(
        replace(surface.grid, data=surface.grid.data[columns], units={}), density_label(surface), columns[0]
    )
    caption = "All the maps have the same colours. The map of density is their sum."
    return Map("Density of each class", [layer, *outlines(surface)], caption, panels=surface.class_columns)


def cv_map(surface: DensitySurface) -> Map:
    """Map the coefficient of variation of the density in each cell, in classes that are the same on every map.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    cells = MapLayer(surface.grid, "CV (standard error over density)", "cv", classes=CV_CLASSES)
    caption = (
        "Above about 0.5 a single cell says little. Sums over many cells are far more precise, since their errors "
        "partly cancel. A cell whose density is zero has no CV."
    )
    if surface.grid.data["cv"].median() > 1:
        caption += " Here most cells are above 1: quote the totals of strata or zones, and not the values of cells."
    effort = [layer for layer in survey_layers(surface) if not layer.sensitive]
    return Map("Uncertainty of the density", [cells, *effort], caption)


def residual_map(surface: DensitySurface) -> Map:
    """Map the segments of the transects, coloured by their Pearson residuals.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    outline = [layer for layer in survey_layers(surface) if layer.label == "Study area"]
    spread = float(f"{np.sqrt(np.square(surface.segments.data['residual']).mean()):.1g}") or 1.0
    classes = [spread * limit for limit in RESIDUAL_CLASSES]
    segments = MapLayer(
        surface.segments, "Pearson residual", "residual", palette="diverging", sensitive=True, classes=classes
    )
    caption = (
        "In red, more was seen than the covariates explain, and in blue less. An empty segment where little was "
        "expected is grey. Patches of one colour are spatial correlation."
    )
    return Map("Residuals on the map", [*outline, segments], caption)


def effects_chart(surface: DensitySurface) -> Chart | None:
    """Plot the fitted density against each variable of the formula, with one panel for each.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Chart | None
        The chart, or None if the model has a constant density.
    """
    if not surface.effects:
        return None
    fit = f"Model, with its {100 * surface.detection.confidence_level:g}% interval"
    caption = (
        "The trend along each variable, with the others at their median or commonest level. Where the observed "
        "points bend away from a curve, the formula is too stiff."
    )
    panels = [_effect_panel(effect, density_label(surface), fit) for effect in surface.effects]
    if any(panel.y_log for panel in panels):
        caption += " A very wide interval is drawn on a logarithmic axis, which cannot show groups with no sightings."
    if any(np.isnan(effect.upper).any() for effect in surface.effects):
        caption += " Where the interval is left out, it is too wide to draw: the data say almost nothing there."
    return Chart("Effects of the covariates", panels, caption)


def residuals_chart(surface: DensitySurface) -> Chart:
    """Plot residuals against fitted counts, and observed against expected counts in ten groups of segments.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    data, counted = surface.segments.data, surface.model.counted
    shown = data.sort_values("fitted").iloc[:: 1 + len(data) // _MOST_POINTS]
    scatter = [
        Mark("points", shown["fitted"].to_numpy(), shown["residual"].to_numpy(), "Segments", series=0),
        Mark("reference", y=[0.0]),
    ]
    groups = np.array_split(np.argsort(data["fitted"].to_numpy(), kind="stable"), min(10, len(data)))
    expected, seen = (np.array([data[name].to_numpy()[rows].mean() for rows in groups]) for name in ("fitted", "count"))
    reach = [0.0, float(max(expected.max(), seen.max()))]
    calibration = [Mark("points", expected, seen, "Tenths of the segments", series=1), Mark("reference", reach, reach)]
    fitted = f"Fitted count ({counted} per segment)"
    panels = [
        Panel(fitted, "Pearson residual", scatter),
        Panel(fitted, f"Mean count ({counted} per segment)", calibration, y_from_zero=True),
    ]
    caption = (
        "Left: counts are whole numbers, so residuals lie on curves; their spread should not grow from left to right. "
        "Right: segments grouped by their fitted count should lie along the dashed line."
    )
    return Chart("Residuals of the count model", panels, caption)


def residual_variogram_chart(surface: DensitySurface) -> Chart | None:
    """Plot the variogram of the Pearson residuals, with the fitted correlation if the model has one.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Chart | None
        The chart, or None if there are too few segments for a variogram.
    """
    bins = surface.model.residual_variogram
    if not any(one.n_pairs for one in bins):
        return None
    return variogram_chart(
        bins, None if surface.model.latent_field else surface.model.correlation, label="the Pearson residuals"
    )


def density_label(surface: DensitySurface) -> str:
    """What a map or an axis of density is labelled with."""
    return f"Density ({surface.model.response} {surface.grid.units['density']})"


def outlines(surface: DensitySurface) -> list[MapLayer]:
    """The study area, and the zones or the footprint that they are rings round."""
    survey, layers = surface.survey, []
    if survey.strata.geometry is not None:
        strata = Table(pd.DataFrame(index=range(len(survey.strata))), survey.strata.geometry, survey.frame)
        layers.append(MapLayer(strata, "Study area"))
    for table, label in ((surface.zones, "Zones"), (surface.footprint, "Footprint")):
        layers += [MapLayer(replace(table, data=table.data[["zone"]], units={}), label)] if table else []
    return layers


def survey_layers(surface: DensitySurface) -> list[MapLayer]:
    """The study area, the transects and the sightings."""
    survey = surface.survey
    position, size = survey.sightings.position, survey.sightings.size
    sightings = Table(pd.DataFrame())
    if position is not None and (placed := np.isfinite(position).all(axis=1)).any():
        sightings = Table(pd.DataFrame({"size": size[placed]}), shapely.points(position[placed]), survey.frame)
    drawn = survey_map(survey, sightings=sightings)
    return list(drawn.layers) if drawn else []


def _effect_panel(effect: Effect, y_label: str, fit: str) -> Panel:
    x_label = f"{effect.variable} ({effect.unit})" if effect.unit else effect.variable
    if effect.levels is not None:
        marks = [Mark("points", effect.values, effect.density, fit, effect.lower, effect.upper, series=0)]
        return Panel(x_label, y_label, marks, categories=effect.levels, y_from_zero=True)
    observed = Mark("points", effect.observed[:, 0], effect.observed[:, 1], "Observed, in groups of segments", series=1)
    if np.ptp(effect.density) < 0.01 * effect.density.max():  # Its band would show only the error of the other terms.
        marks = [Mark("line", effect.values, effect.density, series=0), observed]
        return Panel(x_label, y_label, marks, "No effect in the model", y_from_zero=True)
    marks = [Mark("line", effect.values, effect.density, fit, effect.lower, effect.upper, series=0), observed]
    highest = float(np.nanmax([*effect.density, *effect.observed[:, 1], 0]))
    flaring = effect.upper > 3 * highest
    if flaring.sum() > 0.2 * np.isfinite(effect.upper).sum():  # Cut off, such a band would fill the panel.
        lowest = max(float(np.nanmin(effect.lower)), 1e-6 * highest)
        limits = (lowest / 2, 2 * min(float(np.nanmax(effect.upper)), 1e6 * highest))
        return Panel(x_label, y_label, marks, y_log=True, y_limits=limits)
    return Panel(x_label, y_label, marks, y_from_zero=True, y_limits=(0, 3 * highest) if flaring.any() else None)
