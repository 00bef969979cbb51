"""Each fix that a trend offers is applied once, and mends what it was offered for."""

import numpy as np

from tests.support.notices import mended, summary
from tests.support.trend import monitored, random_counts, with_distances, yearly

HALF_NORMAL = {"truncation": 100, "candidates": [{"key": "half-normal"}]}


def trend(table, visit="year"):
    read = monitored(table, visit=visit)
    return lambda inputs: summary("trend", {"survey": "s", "time": visit, "detection": HALF_NORMAL} | inputs, s=read)


def test_detection_is_allowed_to_change():
    table = yearly(random_counts(5, mean=15))
    run = trend(with_distances(table, 20 + 6 * (table["year"] - 2020)))
    assert mended("detection-changed", run, {})["provenance"]["inputs"]["detection_over_time"] != "shared"


def test_detection_is_allowed_to_differ_in_one_year():
    table = yearly(random_counts(5, mean=15, year_sd=0.5))
    run = trend(with_distances(table, np.where(table["year"] == 2022, 18, 35)))
    assert mended("detection-over-time-unsure", run, {})["provenance"]["inputs"]["detection_over_time"] != "shared"


def test_dates_are_joined_into_years():
    table = with_distances(yearly(random_counts(4)))
    dates = {2020: "2020-04-01", 2021: "2020-09-01", 2022: "2021-04-01", 2023: "2021-09-01"}
    run = trend(table.assign(date=table["year"].map(dates)).drop(columns="year"), "date")
    assert [one["time"] for one in mended("times-read", run, {})["times"]] == ["2020", "2021"]
