"""Plots and maps of results.

A function such as `detection_chart` or `density_map` gives a figure as plain data, a `Chart` or a `Map`. `draw`,
`render` and `save` turn it into a picture.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from transecta.plots.drawing import draw, render, save
from transecta.plots.figures import Chart, Map

if TYPE_CHECKING:
    from transecta.plots.abundance import bootstrap_chart, survey_map, truncation_chart
    from transecta.plots.adaptive import layout_chart, layout_map
    from transecta.plots.change import change_map, decline_map, time_maps, times_chart
    from transecta.plots.comparison import estimators_chart
    from transecta.plots.count_index import count_index_chart
    from transecta.plots.detection import detection_chart, models_chart, qq_chart
    from transecta.plots.geostat import prediction_map, standard_error_map, validation_chart, variogram_chart
    from transecta.plots.map_checks import (
        core_area_map,
        cross_validation_chart,
        exceedance_map,
        extrapolation_map,
        observed_expected_chart,
        quantile_residuals_chart,
        surface_bootstrap_chart,
    )
    from transecta.plots.multipliers import activity_chart, decay_chart
    from transecta.plots.observers import conditional_chart, seen_chart
    from transecta.plots.simulation import coverage_map, design_map, replicate_map, sample_map, simulation_chart
    from transecta.plots.sites import site_density_map, site_detection_chart, site_effects_chart, sites_map
    from transecta.plots.smooths import smooths_chart
    from transecta.plots.surface import (
        class_maps,
        cv_map,
        density_map,
        effects_chart,
        residual_map,
        residual_variogram_chart,
        residuals_chart,
    )
    from transecta.plots.terrain import availability_chart, strips_map
    from transecta.plots.trees import (
        dispersal_kernel_chart,
        mark_correlation_chart,
        seed_rain_map,
        stand_map,
        trap_counts_chart,
    )
    from transecta.plots.trend import power_chart, trend_chart

__all__ = [
    "Chart",
    "Map",
    "activity_chart",
    "availability_chart",
    "bootstrap_chart",
    "change_map",
    "class_maps",
    "conditional_chart",
    "core_area_map",
    "count_index_chart",
    "coverage_map",
    "cross_validation_chart",
    "cv_map",
    "decay_chart",
    "decline_map",
    "density_map",
    "design_map",
    "detection_chart",
    "dispersal_kernel_chart",
    "draw",
    "effects_chart",
    "estimators_chart",
    "exceedance_map",
    "extrapolation_map",
    "layout_chart",
    "layout_map",
    "mark_correlation_chart",
    "models_chart",
    "observed_expected_chart",
    "power_chart",
    "prediction_map",
    "qq_chart",
    "quantile_residuals_chart",
    "render",
    "replicate_map",
    "residual_map",
    "residual_variogram_chart",
    "residuals_chart",
    "sample_map",
    "save",
    "seed_rain_map",
    "seen_chart",
    "simulation_chart",
    "site_density_map",
    "site_detection_chart",
    "site_effects_chart",
    "sites_map",
    "smooths_chart",
    "stand_map",
    "standard_error_map",
    "strips_map",
    "surface_bootstrap_chart",
    "survey_map",
    "time_maps",
    "times_chart",
    "trap_counts_chart",
    "trend_chart",
    "truncation_chart",
    "validation_chart",
    "variogram_chart",
]


def __getattr__(name: str) -> Any:
    """A subject's figure function. Its module is imported on first use, since that loads the subject's estimators."""
    for node in ast.walk(ast.parse(Path(__file__).read_bytes())) if name in __all__ else ():
        if isinstance(node, ast.ImportFrom) and any(one.name == name for one in node.names):  # As imported above.
            return globals().setdefault(name, getattr(import_module(str(node.module)), name))
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
