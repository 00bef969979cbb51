"""The inputs of a density surface with its times."""

from dataclasses import replace

from transecta.covariates.over_time import CovariateOverTime
from transecta.errors import InputError, LimitError
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.times import MapTimes
from transecta.trend.analysis import TrendAnalysis
from transecta.trend.of_plots import PlotTrendAnalysis

_MOST_CELLS = 2_000_000
_MOST_SUMS = 2000
"""Over all the times together."""


def over_times(inputs: SurfaceInputs, times: MapTimes | None) -> SurfaceInputs:
    """With the times in the detection function and the covariates. The survey must be that of `times`."""
    if times is None:
        for one in (one for one in inputs.covariates if isinstance(one, CovariateOverTime)):
            message = f"The covariate '{one.name}' has a layer for each time, but the survey's times are not named."
            raise InputError(
                message, "Name the column of years, seasons or dates in `time`.", field="time", code="setting-missing"
            )
        return inputs
    estimation, choice = inputs.estimation, times.settings.detection_over_time
    if len(inputs.survey.strata) == 1 and estimation.stratification == "repeats":
        estimation = replace(estimation, stratification="places")
    trend = TrendAnalysis(
        timed=times.timed,
        settings=times.settings.as_trend,
        detection=inputs.detection,
        estimation=estimation,
        target=inputs.target,
        bootstrap=None,
        level=inputs.confidence_level,
    )
    of_plots = inputs.plots and PlotTrendAnalysis(
        timed=times.timed, settings=trend.settings, plots=inputs.plots.analysis
    )
    inputs = replace(
        inputs,
        times=replace(times, trend=of_plots or trend),
        detection=inputs.detection if choice == "shared" else trend.checked().choices.settings(choice),
        covariates=[times.matched(one) for one in inputs.covariates],
        estimation=estimation,
    )
    _check_size(inputs, len(times.labels))
    return inputs


def _check_size(inputs: SurfaceInputs, count: int) -> None:
    if count * (cells := len(inputs.grid) * len(inputs.variables.combinations)) > _MOST_CELLS:
        message = f"{count} times of {cells:,} cells are more than the {_MOST_CELLS:,} that can be mapped."
        raise LimitError(message, "Use a larger `grid.cell_size`, or fewer times.", field="grid")
    areas = 1 + len(inputs.survey.strata) + (inputs.zones.count if inputs.zones else 0)
    areas *= 1 + len(inputs.classes.values) if inputs.classes else 1
    if count * areas > _MOST_SUMS:
        message = f"{count} times of {areas:,} areas are more than the {_MOST_SUMS:,} totals that can be given."
        raise LimitError(message, "Use fewer zones, or fewer times.", field="zones")
