"""Figures of an index from counts with gaps."""

import numpy as np

from transecta.count_index.analysis import CountIndex
from transecta.count_index.results import IndexSeries
from transecta.count_index.tables import labelled_series
from transecta.plots.figures import Chart, Mark, Panel

__all__ = ["count_index_chart"]

_MOST_PANELS = 12


def count_index_chart(found: CountIndex) -> Chart:
    """Plot each year's index with its wider interval, and the line of the steady rate.

    Parameters
    ----------
    found : CountIndex
        The result of `estimate_count_index`.

    Returns
    -------
    Chart
        A panel for the whole, and then for the classes of site and the commonest values of `by`, up to twelve.
    """
    whole, *others = labelled_series(found)
    others.sort(key=lambda one: -sum(year.counted or 0 for year in one[1].times))
    panels = []
    for labels, series in [whole, *others][:_MOST_PANELS]:
        title = " / ".join(name for name in labels.values() if name not in ("", "all")) or "All"
        title = "Indicator" if series is found and found.indicator_species else title
        panels.append(_panel(found, f"Index (1 in {series.base_time})", _marks(series), title if others else None))
    more = f" Only {_MOST_PANELS} of the {len(others) + 1} series are drawn." if len(others) >= _MOST_PANELS else ""
    caption = "The bars allow for the choice of sites. Each also holds the error of the base year, so judge the trend "
    return Chart("Yearly index", panels, f"{caption}by the rate.{more}")


def totals_chart(found: CountIndex) -> Chart | None:
    """Each year's total beside the part of it that was counted. An indicator has none."""
    if found.indicator_species:
        return None
    time, totals = [one.value for one in found.times], [one.total for one in found.times if one.total]
    value, lower, upper = np.array([[one.estimate, one.lower, one.upper] for one in totals], float).T
    counted = value * [1 - (one.imputed_share or 0) for one in found.times]
    marks = [Mark("line", time, value, "Total", lower, upper), Mark("points", time, counted, "Counted")]
    caption = "The gap between the line and the points is imputed. The band is TRIM's, and is for these very sites."
    return Chart("Yearly totals", [_panel(found, "Animals", marks, None)], caption)


def _panel(found: CountIndex, y_label: str, marks: list[Mark], title: str | None) -> Panel:
    are_years = found.time_unit == "year"
    return Panel("Year" if are_years else "Time", y_label, marks, title, y_from_zero=True, x_years=are_years)


def _marks(series: IndexSeries) -> list[Mark]:
    rows = [(one.value, one.fitted, one.wide_index) for one in series.times]
    time, fitted, value, lower, upper = np.array([(*xy, one.estimate, one.lower, one.upper) for *xy, one in rows]).T
    return [
        Mark("reference", y=[1.0]),
        Mark("points", time, value, "Index", lower, upper),
        Mark("line", time, fitted, "Steady rate"),
    ]
