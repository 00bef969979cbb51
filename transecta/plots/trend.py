"""Figures of a trend, and of the power to detect one."""

import numpy as np

from transecta.plots.figures import Chart, Mark, Panel
from transecta.trend.programme import Power
from transecta.trend.results import Series, Trend
from transecta.trend.tables import labelled_series
from transecta.wording import counted

__all__ = ["power_chart", "trend_chart"]

_MOST_PANELS = 12


def trend_chart(trend: Trend) -> Chart:
    """Plot the density at each time with its interval, the line of the steady rate, and the smooth curve.

    Parameters
    ----------
    trend : Trend
        The result of `estimate_trend`.

    Returns
    -------
    Chart
        A panel for the whole population, and one for each stratum and each value of `by`, up to twelve.
    """
    y_label = f"Density (individuals {trend.units['density']})"
    named = [
        ([labels[key] for key in ("by", "stratum") if labels.get(key)], one) for labels, one in labelled_series(trend)
    ]
    every = sorted(named, key=lambda one: len(one[0]))
    panels = [
        Panel(
            _time_label(trend),
            y_label,
            _series_marks(series),
            " / ".join(names) or ("All" if len(every) > 1 else None),
            y_from_zero=True,
            x_years=trend.time_unit == "year",
        )
        for names, series in every[:_MOST_PANELS]
    ]
    caption = (
        "The bars hold errors that all times share, such as that of detection, so a change can be certain even where "
        "they overlap. Judge it by the rate and the changes."
    )
    if any(mark.label == "Smooth" for panel in panels for mark in panel.marks):
        caption += " Where the smooth curve finds no bend, it hides the line of the steady rate."
    more = f" Only the first {_MOST_PANELS} of {len(every)} series are drawn." if len(every) > _MOST_PANELS else ""
    return Chart("Density over time", panels, caption + more)


def index_chart(trend: Trend) -> Chart | None:
    """The smooth index of the whole population, where there are enough times."""
    found = [one.index for one in trend.times if one.index]
    if not found:
        return None
    value, lower, upper = np.array([[one.estimate, one.lower, one.upper] for one in found], float).T
    marks = [Mark("reference", y=[1.0]), Mark("line", [one.value for one in trend.times], value, None, lower, upper)]
    return Chart(
        "Smooth index",
        [
            Panel(
                _time_label(trend),
                f"Index (1 in {trend.times[0].time})",
                marks,
                y_from_zero=True,
                x_years=trend.time_unit == "year",
            )
        ],
        "Good and bad years are smoothed out. Where the band lies below 1, the population is smaller than at first.",
    )


def power_chart(power: Power) -> Chart:
    """Plot the chance of detecting the decline against the years of monitoring.

    Parameters
    ----------
    power : Power
        The result of `estimate_power`.

    Returns
    -------
    Chart
        A panel for each number of visits, with a line for each number of transects.
    """
    panels = []
    for visits in sorted({one.visits for one in power.programmes}):
        marks = [Mark("reference", y=[100 * power.wanted_power], label="Wanted")]
        for number, transects in enumerate(sorted({one.transects for one in power.programmes})):
            own = [one for one in power.programmes if (one.visits, one.transects) == (visits, transects)]
            x, y = [float(one.years) for one in own], [100 * one.power for one in own]
            marks += [Mark("line", x, y, series=number), Mark("points", x, y, f"{transects} transects", series=number)]
        title = f"{counted(visits, 'visit')} to each transect"
        panels.append(Panel("Years of monitoring", "Chance of detection (%)", marks, title, y_from_zero=True))
    caption = "Where the lines lie close together, good and bad years limit the power, and only more years raise it."
    return Chart("Power to detect the decline", panels, caption)


def _time_label(trend: Trend) -> str:
    return "Year" if trend.time_unit == "year" else "Time"


def _series_marks(series: Series) -> list[Mark]:
    time = [one.value for one in series.times]
    value, lower, upper, fitted, smooth = np.array(
        [[one.density.estimate, one.density.lower, one.density.upper, one.fitted, one.smooth] for one in series.times],
        float,
    ).T
    marks = [Mark("points", time, value, "Estimate", lower, upper)]
    curves = (("Steady rate", fitted), ("Smooth", smooth))
    return marks + [Mark("line", time, curve, name) for name, curve in curves if np.isfinite(curve).all()]
