"""Indices as tables. The wider intervals come first, and TRIM's own stand beside them."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from transecta.count_index.analysis import CountIndex
from transecta.count_index.results import IndexSeries
from transecta.estimates import Estimate, estimates_table, interval_columns
from transecta.tables import Table
from transecta.trend.tables import percentages, warning_titles

_NONE = Estimate(float("nan"))


def labelled_series(found: CountIndex) -> Iterator[tuple[dict[str, str], IndexSeries]]:
    """Every series under its value of `by` and its class of site, the whole first."""
    classed = any(one.by_class for one in (found, *found.by.values()))
    for name, whole in [("indicator" if found.indicator_species else "", found), *found.by.items()]:
        for kind, series in [("", whole), *whole.by_class.items()]:
            yield ({"by": name} if found.by else {}) | ({"sites": kind or "all"} if classed else {}), series


def index_table(found: CountIndex) -> Table:
    """The rate of the whole and its yearly indices, with the wider intervals."""
    of_rate, of_year = ("indicator's rate", "indicator") if found.indicator_species else ("rate", "index")
    span, base = f"{found.times[0].time} to {found.times[-1].time}", f"relative to {found.base_time}"
    rate = {"quantity": of_rate, "time": span, "unit": f"factor per {found.time_unit}"}, found.wide_rate
    years = (({"quantity": of_year, "time": one.time, "unit": base}, one.wide_index) for one in found.times)
    return estimates_table([rate, *years])


def verdicts_table(found: CountIndex) -> Table:
    """For each series, the wider rate and what it shows, then TRIM's, and the titles of its warnings."""
    apart = {one for own in found.warnings_by.values() for one in own}
    rows: list[dict[str, Any]] = []
    for labels, series in labelled_series(found):
        is_whole = series is found or any(series is one for one in found.by_class.values())
        warnings = [one for one in found.warnings if one not in apart] if is_whole else found.warnings_by[labels["by"]]
        rows.append(
            labels
            | {"class": series.wide_class, **percentages("rate", series.wide_rate)}
            | {"threshold": series.threshold.verdict if series.threshold else ""}
            | {"trim_class": series.trim_class, **percentages("trim_rate", series.rate)}
            | warning_titles(warnings)
        )
    rows += [
        {"by": name, "class": "not estimated"} | warning_titles(own)
        for name, own in found.warnings_by.items()
        if name not in found.by
    ]
    rates = [*percentages("rate", None), *percentages("trim_rate", None)]
    return Table(pd.DataFrame(rows), units=dict.fromkeys(rates, f"% per {found.time_unit}"))


def trim_table(found: CountIndex) -> Table:
    """The totals and indices of the whole, with TRIM's standard errors."""
    rows = [
        {"time": one.time}
        | ({"species": one.n_species} if one.total is None else {"sites": one.n_sites, "counted": one.counted})
        | ({} if one.total is None else {"total": one.total.estimate, "total_se": one.total.se})
        | {"index": one.index.estimate, "index_se": one.index.se}
        | ({} if one.imputed_share is None else {"imputed": 100 * one.imputed_share})
        for one in found.times
    ]
    return Table(pd.DataFrame(rows), units={} if found.indicator_species else {"imputed": "%"})


def yearly_table(found: CountIndex) -> Table:
    """Every year of every series, with both kinds of error."""
    rows = [
        labels
        | {"time": one.time, "sites_counted": one.n_sites, "counted": one.counted, "imputed_share": one.imputed_share}
        | _columns("index", one.wide_index, one.index)
        | _columns("total", one.wide_total or _NONE, one.total or _NONE)
        for labels, series in labelled_series(found)
        for one in series.times
    ]
    data = pd.DataFrame(rows)
    return Table(data.astype(dict.fromkeys(data.columns[data.columns.get_indexer(["time"])[0] + 1 :], float)))


def _columns(name: str, wide: Estimate, trim: Estimate) -> dict[str, float | None]:
    own = {f"trim_{name}_{part}": asdict(trim)[part] for part in ("se", "lower", "upper")}
    return interval_columns(name, wide) | {f"{name}_se": wide.se} | own
