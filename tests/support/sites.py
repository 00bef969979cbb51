"""Small simulated surveys of points, with any of distances, minutes of first detection and repeated visits."""

import numpy as np
import pandas as pd

from tests.support.counts import counts

PERIODS = np.array([0, 2, 4, 6, 10])
HECTARES = np.pi
HALF_NORMAL = {"truncation": 100, "candidates": [{"key": "half-normal"}]}


def birds(seed=0, sites=40, mean=4.0, visits=1, years=1, present=1.0, cues=None, scale=None, site_sd=0.0):
    """A row for each bird that was detected, and one for each visit. A site holds mean·exp(0.5·forest) birds."""
    random, forest = np.random.default_rng(seed), np.linspace(-1, 1, sites).round(3)
    expected, seen, made = mean * np.exp(0.5 * forest + random.normal(0, site_sd, sites)), [], []
    for year in range(2030, 2030 + years):
        site = np.repeat(np.arange(sites), random.poisson(expected))
        for day in range(1, visits + 1):
            date, kept, table = f"{year}-05-{day:02}", random.random(len(site)) < present, {"point": site}
            if scale:
                table["distance"] = (100 * np.sqrt(random.random(len(site)))).round(1)
                kept &= random.random(len(site)) < np.exp(-0.5 * (table["distance"] / scale) ** 2)
            if cues:
                period = np.searchsorted(PERIODS, random.exponential(1 / cues, len(site)))
                kept &= period < len(PERIODS)
                table |= {"minute_from": PERIODS[period - 1], "minute_to": PERIODS[period % len(PERIODS)]}
            seen.append(pd.DataFrame(table)[kept].assign(date=date))
            effort = {"point": range(sites), "date": date, "forest": forest, "wind": random.random(sites).round(2)}
            made.append(pd.DataFrame(effort).assign(x=np.arange(sites) * 300, y=np.arange(sites) % 3 * 300))
    return pd.concat(seen, ignore_index=True), pd.concat(made, ignore_index=True)


def read(seen, made, **options):
    if "distance" in seen:
        visit = {"columns": {"visit": "date"}, "transect_columns": {"visit": "date"}}
        options = {"transect_type": "point", "units": {"distance": "m", "area": "ha"}, **visit, **options}
        return counts(seen.to_csv(index=False), {"transects": made.to_csv(index=False)}, crs="local", **options)
    table = made.merge(seen.assign(count=1), how="left").fillna({"count": 0}).drop(columns=["x", "y"])
    return counts(table.to_csv(index=False), transect_type="point", columns={"visit": "date", "count": "count"})


def survey(**settings):
    return read(*birds(**settings))
