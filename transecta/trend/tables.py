"""Trends and studies of power as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from transecta.estimates import Estimate, estimates_table
from transecta.notices import Notice, kinds
from transecta.tables import Table
from transecta.trend.programme import Effort, Power
from transecta.trend.results import Series, Trend


def labelled_series(trend: Trend) -> Iterator[tuple[dict[str, str], Series]]:
    """Every series under its value of `by` and its stratum, the whole first. A total has an empty stratum."""
    strata = any(one.by_stratum for one in (trend, *trend.by.values()))
    for name, whole in [("", trend), *trend.by.items()]:
        for stratum, series in [("", whole), *whole.by_stratum.items()]:
            where = {"scope": "total" if series is whole else "stratum", "stratum": stratum}
            yield ({"by": name} if trend.by else {}) | (where if strata else {}), series


def trend_table(trend: Trend) -> Table:
    """The rate and the change of every series, and then the density and abundance at each time."""
    density = f"individuals {trend.units['density']}"
    rows: list[tuple[dict[str, str], Estimate | None]] = []
    for labels, series in labelled_series(trend):
        span = labels | {"time": f"{series.times[0].time} to {series.times[-1].time}"}
        rows.append(({"quantity": "rate", **span, "unit": f"factor per {trend.time_unit}"}, series.rate))
        rows.append(({"quantity": "change", **span, "unit": "last over first"}, series.change))
    for labels, series in labelled_series(trend):
        for quantity, unit in (("density", density), ("abundance", "individuals"), ("index", "smooth, over first")):
            rows += [
                ({"quantity": quantity, **labels, "time": one.time, "unit": unit}, getattr(one, quantity))
                for one in series.times
            ]
    return estimates_table(rows)


def verdicts_table(trend: Trend) -> Table:
    """For each series, the rate as a percentage and what it shows."""
    rows = [
        labels
        | {"direction": series.direction, **percentages("rate", series.rate)}
        | {"confidence_of_decline": _percent(series.confidence_of_decline)}
        | {"threshold": series.threshold.verdict if series.threshold else ""}
        | _doubts(trend, labels.get("by", ""))
        for labels, series in labelled_series(trend)
    ]
    units = dict.fromkeys(percentages("rate", None), f"% per {trend.time_unit}")
    return Table(pd.DataFrame(rows), units=units | {"confidence_of_decline": "%"})


def _doubts(trend: Trend, name: str) -> dict[str, str]:
    """The titles of the warnings about one value of `by`, or about the whole, by their severity."""
    apart = {one for own in trend.warnings_by.values() for one in own} if not name else set()
    own = trend.warnings_by.get(name, ()) if name else [one for one in trend.warnings if one not in apart]
    return warning_titles(own)


def warning_titles(warnings: Sequence[Notice]) -> dict[str, str]:
    """The titles of some warnings, in a column for each severity."""
    return {
        column: "; ".join(
            dict.fromkeys(kinds()[one.code].title for one in map(Notice.of, warnings) if one.severity == severity)
        )
        for column, severity in (("serious_warnings", "grave"), ("other_warnings", "caution"))
    }


def changes_table(trend: Trend) -> Table:
    """The later density over the earlier, for every two times."""
    rows = [
        labels | {"first": one.first, "second": one.second} | _numbers(one.ratio) | {"p_value": one.p_value}
        for labels, series in labelled_series(trend)
        for one in series.changes
    ]
    return Table(pd.DataFrame(rows).astype(dict.fromkeys([*_numbers(None), "p_value"], float)))


def covariance_table(trend: Trend) -> Table:
    """The covariance between the densities at every two times."""
    rows = [
        labels | {"first": first.time, "second": second.time, "covariance": value}
        for labels, series in labelled_series(trend)
        for first, row in zip(series.times, series.covariance, strict=True)
        for second, value in zip(series.times, row, strict=True)
    ]
    return Table(pd.DataFrame(rows))


def choices_table(trend: Trend) -> Table | None:
    """The trend under each way in which detection may have changed."""
    rows = [
        {"detection_over_time": one.detection_over_time, "used": one.used}
        | {"n_parameters": one.n_parameters, "delta_aic": one.delta_aic, **percentages("rate", one.rate)}
        | {"change": percentages("change", one.change)["change"], "direction": one.direction or "not fitted"}
        for one in trend.detection_over_time
    ]
    units = dict.fromkeys(percentages("rate", None), f"% per {trend.time_unit}") | {"change": "%"}
    return Table(pd.DataFrame(rows).astype({"n_parameters": float, "delta_aic": float}), units=units) if rows else None


def efforts_table(efforts: Sequence[Effort]) -> Table:
    """One programme to a row, with its power as a percentage."""
    names = [one.name for one in fields(Effort)]
    data = pd.DataFrame(map(asdict, efforts), columns=names).astype(dict.fromkeys(names, int) | {"power": float})
    return Table(data.assign(power=100 * data["power"]), units={"power": "%"})


def needs_table(power: Power) -> Table:
    """The least years, and the variation that they follow from."""
    variation, least = power.variation, power.least_years
    rows = (
        ("years needed with the pilot's effort", least.years if least else None),
        ("CV by chance on one visit", variation.visit_cv),
        ("CV between transects, lasting", variation.transect_cv),
        ("CV between transects, anew each year", variation.transect_year_cv),
        ("CV between good and bad years", variation.year_cv),
    )
    return estimates_table(({"quantity": name}, Estimate(value)) for name, value in rows if value is not None)


def _numbers(estimate: Estimate | None) -> dict[str, Any]:
    return asdict(estimate or Estimate(np.nan))


def _percent(share: float | None) -> float:
    return np.nan if share is None else 100 * share


def percentages(name: str, factor: Estimate | None) -> dict[str, float]:
    """A factor and the ends of its interval as changes in percent, in three columns."""
    found = _numbers(factor)
    parts = {name: "estimate", f"{name}_lower": "lower", f"{name}_upper": "upper"}
    return {column: _percent(found[part]) - 100 for column, part in parts.items()}
