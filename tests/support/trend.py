"""Small monitoring surveys with counts that can be followed by hand."""

import numpy as np
import pandas as pd

from tests.support.abundance import STRIP, counted, survey
from transecta.trend import TrendSettings, estimate_trend


def yearly(counts, first=2020, **columns):
    """A flat table with a row of `counts` for each year. A negative count is a transect that was not surveyed."""
    tables = []
    for passed, row in enumerate(np.asarray(counts)):
        table = counted(np.maximum(row, 0), year=first + passed, **columns)
        tables.append(table[table["transect"].isin([f"T{k}" for k in np.flatnonzero(row >= 0)])])
    return pd.concat(tables, ignore_index=True)


def monitored(*tables, visit="year"):
    return survey(pd.concat(tables, ignore_index=True), columns={"visit": visit})


def trend_of(*tables, detection=STRIP, settings=None, **options):
    return estimate_trend(monitored(*tables), settings or TrendSettings(time="year"), detection, **options)


def random_counts(years, transects=12, mean=8.0, rate=1.0, year_sd=0.0, seed=1):
    """Counts on transects that differ in a lasting way."""
    random = np.random.default_rng(seed)
    level = mean * rate ** np.arange(years) * np.exp(random.normal(0, year_sd, years))
    return random.poisson(np.outer(level, random.gamma(4, 1 / 4, transects)))


def with_distances(table, scale=40.0, seed=1):
    """The table with half-normal distances. `scale` may be given for each row."""
    distance = np.abs(np.random.default_rng(seed).normal(0, scale, len(table)))
    return table.assign(distance=table["distance"] * 0 + distance)


def paired_cv(first, second):
    """The closed form for K transects that were walked twice."""
    k = len(first)
    return np.sqrt(k / (k - 1) * np.sum((second / second.sum() - first / first.sum()) ** 2))
