"""Figures of the checks of a density surface, and of its important areas."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import betaincinv, ndtri

from transecta.geometry.grid import Grid
from transecta.plots.abundance import resamples_chart
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.plots.surface import survey_layers
from transecta.surface.check_results import ObservedExpected
from transecta.surface.results import DensitySurface
from transecta.tables import Table

__all__ = [
    "core_area_map",
    "cross_validation_chart",
    "exceedance_map",
    "extrapolation_map",
    "observed_expected_chart",
    "quantile_residuals_chart",
    "surface_bootstrap_chart",
]

_MOST_POINTS = 5000
_MOST_PANELS = 8


def quantile_residuals_chart(surface: DensitySurface) -> Chart:
    """Plot the randomised quantile residuals against the normal curve, and against the fitted counts.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    data, level = surface.segments.data, surface.detection.confidence_level
    ordered, count, stride = np.sort(data["quantile_residual"].to_numpy()), len(data), 1 + len(data) // _MOST_POINTS
    ranks = np.unique(np.r_[0:count:stride, 0:20, count - 20 : count].clip(0, count - 1))
    normal = ndtri((ranks + 0.5) / count)
    lower, upper = (ndtri(betaincinv(ranks + 1, count - ranks, 0.5 + side * level / 2)) for side in (-1, 1))
    against_normal = [
        Mark("band", normal, label=f"{100 * level:g}% band for a correct model", lower=lower, upper=upper, series=1),
        Mark("points", normal, ordered[ranks], "Segments", series=0),
        Mark("reference", normal[[0, -1]], normal[[0, -1]]),
    ]
    fitted, shown = data["fitted"].to_numpy()[::stride], data["quantile_residual"].to_numpy()[::stride]
    against_fitted = [
        Mark("points", np.maximum(fitted, 1e-5 * fitted.max()), shown, "Segments", series=0),
        Mark("reference", y=[0.0]),
    ]
    panels = [
        Panel("Quantile of the normal curve", "Quantile residual", against_normal),
        Panel(f"Fitted count ({surface.model.counted} per segment)", "Quantile residual", against_fitted, x_log=True),
    ]
    caption = (
        "If the family suits the counts, the points on the left follow the dashed line, and those on the right form a "
        "level band. Points that rise above the line at the right end are counts far larger than the model expects."
    )
    return Chart("Randomised quantile residuals", panels, caption)


def observed_expected_chart(surface: DensitySurface) -> Chart | None:
    """Plot observed against expected counts, with one panel for each column that they were summed by.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Chart | None
        The chart, or None if the survey has no column to sum by.
    """
    found = surface.observed_expected
    if not found:
        return None
    panels = [_observed_panel(surface, name, rows) for name, rows in list(found.items())[:_MOST_PANELS]]
    caption = (
        "Counts summed over the segments that share a value. An observed sum far outside its bar means that the model "
        "lacks something about that column, in density or in detection."
    )
    return Chart(
        "Observed and expected counts",
        panels,
        f"{caption} The table has more." if len(found) > len(panels) else caption,
    )


def cross_validation_chart(surface: DensitySurface) -> Chart | None:
    """Plot each model's skill in cross-validation, and the map's predictions against the counts that were left out.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Chart | None
        The chart, or None without cross-validation.
    """
    found = surface.checks.cross_validation if surface.checks else None
    models = [row for row in found.models if row.skill is not None] if found else []
    if found is None or not models:
        return None
    skill, error = (np.array([getattr(row, name) for row in models], float) for name in ("skill", "skill_se"))
    marks = [Mark("reference", y=[0.0])]
    for series, (mapped, label) in enumerate([(True, "The map's model"), (False, "Other models")]):
        at = np.flatnonzero([row.mapped == mapped for row in models])
        if len(at):
            lower, upper = (skill - error)[at], (skill + error)[at]
            marks.append(Mark("points", 1.0 * at, skill[at], label, lower, upper, series=series))
    numbers = [f"{rank + 1}" for rank in range(len(models))]
    panels = [Panel("Model, the best first", "Skill ± standard error", marks, categories=numbers)]
    data = surface.segments.data.dropna(subset="predicted_left_out").sort_values("predicted_left_out", kind="stable")
    if len(data):
        tenths = np.array_split(data[["predicted_left_out", "count"]].to_numpy(), min(10, len(data)))
        means, counted = np.array([one.mean(axis=0) for one in tenths]), surface.model.counted
        reach = [0.0, float(means.max())]
        marks = [Mark("points", means[:, 0], means[:, 1], "The map's model", series=0), Mark("reference", reach, reach)]
        panels.append(
            Panel(f"Mean {counted} predicted when left out", f"Mean {counted} observed", marks, y_from_zero=True)
        )
    names = "; ".join(f"{at + 1}: {row.formula} ({row.family}, {row.method})" for at, row in enumerate(models))
    caption = (
        f"Skill is how much better than a constant density a model predicts {found.leave_out} that it has not seen. "
        f"The models are {names}. In the second panel, tenths of the segments should lie along the dashed line."
    )
    return Chart("Cross-validation", panels, caption)


def extrapolation_map(surface: DensitySurface) -> Map | None:
    """Map the cells whose covariates lie outside their sampled range, or form a combination that was not sampled.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map | None
        The map, or None if there is no such cell.
    """
    data = surface.grid.data
    flags = [data["extrapolated"] | data["unseen_level"], data.get("novel_combination", np.zeros(len(data), bool))]
    if not np.any(flags):
        return None
    kinds = np.select(flags, ["Outside the sampled range", "New combination of covariates"], "")
    caption = (
        "Where a cell is unlike every surveyed segment, its density follows from the form of the model and not from "
        "data. More transects there would improve the map most."
    )
    return Map("Extrapolation", _classes(surface, kinds, "Covariates"), caption)


def core_area_map(surface: DensitySurface) -> Map | None:
    """Map the smallest areas that hold given shares of the animals.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map | None
        The map, or None if no share was asked for or the density is constant.
    """
    denser, areas = surface.grid.data["core_share"], surface.core_areas
    if not areas or denser.nunique() < 2:
        return None
    names = [f"{100 * one.share:g}% on {100 * one.share_of_area:.2g}% of the area" for one in areas]
    kinds = np.select([denser < one.share for one in areas], names, "")
    caption = (
        f"The densest cells that together hold each share of the {surface.model.response}. Each area includes the "
        "smaller ones. They are as uncertain as the map that they are drawn from."
    )
    return Map("Core areas", _classes(surface, kinds, "Core area"), caption)


def exceedance_map(surface: DensitySurface) -> Map | None:
    """Map the chance that the density in each cell exceeds the threshold.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Map | None
        The map, or None if no threshold was given.
    """
    if surface.exceedance is None:
        return None
    found, units = surface.exceedance, surface.grid.units
    label = f"Chance of more than {found.threshold:g} {surface.model.response} {units['density']}"
    caption = (
        f"The chance is at least one half on {found.likely_area / surface.cells.area:.1%} of the area, and at least "
        f"{100 * surface.detection.confidence_level:g}% on {found.sure_area / surface.cells.area:.1%}. It holds for "
        "each cell alone, and not for all of them at once."
    )
    layers = [MapLayer(surface.grid, label, "chance_above"), *_survey_without_sightings(surface)]
    return Map("Chance of exceeding the threshold", layers, caption)


def surface_bootstrap_chart(surface: DensitySurface) -> Chart | None:
    """Plot a histogram of the map's total in the bootstrap resamples, with the estimate and its interval.

    Parameters
    ----------
    surface : DensitySurface
        The result of `fit_density_surface`.

    Returns
    -------
    Chart | None
        The chart, or None if no bootstrap was run.
    """
    if surface.bootstrap is None or surface.resampled_totals is None or surface.bootstrap.total.abundance is None:
        return None
    found, level = surface.bootstrap.total.abundance, surface.detection.confidence_level
    return resamples_chart(surface.resampled_totals, found, level, f"Total of the map ({surface.model.response})")


def _observed_panel(surface: DensitySurface, name: str, rows: Sequence[ObservedExpected]) -> Panel:
    at, data = np.arange(len(rows), dtype=float), pd.DataFrame(map(vars, rows))
    expected, lower, upper, observed = data[["expected", "lower", "upper", "observed"]].to_numpy().T
    label = f"Expected, with the {100 * surface.detection.confidence_level:g}% range of the count"
    marks = [
        Mark("points", at - 0.06, expected, label, lower, upper, series=0),
        Mark("points", at + 0.06, observed, "Observed", series=1),
    ]
    x_label = f"{name} ({unit})" if (unit := surface.segments.units.get(name)) else name
    return Panel(x_label, f"Count ({surface.model.counted})", marks, categories=list(data["value"]), y_from_zero=True)


def _classes(surface: DensitySurface, kinds: np.ndarray, label: str) -> list[MapLayer]:
    """Cells of no class are left blank."""
    grid, rows = surface.grid.geometry, np.flatnonzero(kinds != "")
    assert isinstance(grid, Grid)
    cells = Table(pd.DataFrame({"kind": pd.array(kinds[rows], "str")}), grid.select(rows), surface.grid.frame)
    return [MapLayer(cells, label, "kind"), *_survey_without_sightings(surface)]


def _survey_without_sightings(surface: DensitySurface) -> list[MapLayer]:
    return [layer for layer in survey_layers(surface) if not layer.sensitive]
