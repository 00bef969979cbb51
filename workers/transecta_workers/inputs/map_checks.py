"""The outputs that check a density surface, and those of its important areas."""

from transecta.plots import map_checks as plots
from transecta.plots.figures import Chart, Map
from transecta.surface import DensitySurface
from transecta.surface.checks import tables
from transecta.tables import Table
from transecta_workers.contract import Output

CHECK_OUTPUTS = {
    "core_areas": Output("table", "Core areas", "The smallest areas that hold shares of the animals.", in_report=True),
    "core_area_map": Output("figure", "Core areas on the map", "The densest cells that hold each share."),
    "exceedance": Output("table", "Area above the threshold", "Expected, likely, sure and possible.", in_report=True),
    "exceedance_map": Output("figure", "Chance of exceeding the threshold", "For each cell."),
    "extrapolation_map": Output("figure", "Extrapolation", "The cells that are unlike every surveyed segment."),
    "cross_validation": Output("table", "Cross-validation", "Models by how well they predict.", in_report=True),
    "cross_validation_plot": Output("figure", "Skill of the models", "In predicting what was left out."),
    "observed_expected": Output(
        "table", "Observed and expected counts", "Summed by the values of each column.", sensitive=True
    ),
    "observed_expected_plot": Output(
        "figure", "Observed and expected counts by column", "Where the model errs.", sensitive=True
    ),
    "quantile_residuals_plot": Output("figure", "Quantile residuals", "Whether the family suits the counts."),
    "bootstrap_plot": Output("figure", "Bootstrap", "The map's total in the resamples."),
}


def check_outputs(surface: DensitySurface) -> dict[str, Table | Chart | Map | None]:
    """Each of `CHECK_OUTPUTS`, or None where there is nothing to show."""
    return {
        "core_areas": tables.core_areas_table(surface),
        "core_area_map": plots.core_area_map(surface),
        "exceedance": tables.exceedance_table(surface),
        "exceedance_map": plots.exceedance_map(surface),
        "extrapolation_map": plots.extrapolation_map(surface),
        "cross_validation": tables.cross_validation_table(surface),
        "cross_validation_plot": plots.cross_validation_chart(surface),
        "observed_expected": tables.observed_expected_table(surface),
        "observed_expected_plot": plots.observed_expected_chart(surface),
        "quantile_residuals_plot": plots.quantile_residuals_chart(surface),
        "bootstrap_plot": plots.surface_bootstrap_chart(surface),
    }
