"""Trends, differences and power through the HTTP API."""

from dataclasses import asdict

import pandas as pd
import pytest

from tests.support.abundance import STRIP, counted
from tests.support.trend import monitored, paired_cv, random_counts, yearly
from transecta.abundance import Bootstrap
from transecta.client import ServiceError
from transecta.examples import trend as example
from transecta.trend import TrendSettings, Variation, estimate_power, estimate_trend

OPTIONS = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "km2"}}
STRIP_COUNT = {"truncation": 100, "candidates": [{"key": "uniform"}]}
COUNTS = random_counts(3, rate=0.8)


def upload(api, table, **options):
    return api.upload_survey(("counts.csv", table.to_csv(index=False).encode()), **OPTIONS, **options)["id"]


def test_the_example_finds_its_truth_and_serves_as_a_pilot(api):
    survey = upload(api, example.sheet(), columns={"visit": "year"})
    job = api.run("trend", example.REQUEST["inputs"] | {"survey": survey})
    strata = job.summary["by_stratum"]
    for name, rate in example.RATES.items():
        assert strata[name]["rate"]["lower"] < rate < strata[name]["rate"]["upper"]
    assert job.table("verdicts")["direction"].tolist() == ["declining", "declining", "uncertain"]
    assert job.summary["conclusion"] in job.download("report", "html").decode()

    power = api.run("power", {"trend": job.id, "stratum": "Heath"})
    assert power.summary["surveys"] == list(job.summary["provenance"]["uploads"])
    expected = estimate_power(Variation(**strata["Heath"]["variation"]))
    assert power.summary["programmes"] == [asdict(one) for one in expected.programmes]
    for inputs, message in (
        ({"trend": job.id, "stratum": "Moor"}, "It has: Forest, Heath"),
        ({"trend": power.id}, "not a trend"),
        ({"trend": job.id, "survey": survey}, "one pilot"),
    ):
        with pytest.raises(ServiceError, match=message):
            api.run("power", inputs)

    design = {"before": {"year": {"max": 2023}}, "after": {"year": {"min": 2028}}}
    design |= {"impact": {"stratum": "Forest"}, "control": {"stratum": "Heath"}}
    compared = api.run("abundance", {"survey": survey, "differences": ["stratum"], "before_after": design})
    ratio = compared.summary["before_after"]["ratio"]
    assert ratio["lower"] < 0.92**7 < ratio["upper"] < 1
    assert compared.table("differences")["comparison"].iloc[-1] == "stratum: Heath against Forest"


def test_power_carries_the_warnings_of_its_trend(api):
    survey = upload(api, yearly([row[:4] for row in COUNTS]), columns={"visit": "year"})
    trend = api.run("trend", {"survey": survey, "time": "year", "detection": STRIP_COUNT})
    power, origin = api.run("power", {"trend": trend.id}), f"From the earlier trend job {trend.id}: "
    inherited = [one for one in power.summary["notices"] if (one["origin"] or {}).get("id") == trend.id]
    assert inherited and [one["code"] for one in inherited] == [one["code"] for one in trend.summary["notices"]]
    assert {one["field"] for one in inherited} == {"inputs.trend"}
    assert origin in power.download("report", "html").decode()


def test_one_upload_for_each_year_and_a_split_bootstrap(api):
    first, *others = (upload(api, counted(row)) for row in COUNTS)
    inputs = {"survey": first, "more_surveys": others, "survey_times": [2020, 2021, 2022], "detection": STRIP_COUNT}
    assert api.run("trend", inputs).summary["change"]["cv"] == pytest.approx(paired_cv(COUNTS[0], COUNTS[2]))
    found = api.run("trend", inputs | {"bootstrap": {"replicates": 2500, "seed": 4}}).summary
    bootstrap = Bootstrap(replicates=2500, seed=4)
    expected = estimate_trend(monitored(yearly(COUNTS)), TrendSettings(time="year"), STRIP, bootstrap=bootstrap)
    assert found["change"] == pytest.approx(asdict(expected.change))


def test_a_stratum_without_sightings_is_reported_and_drawn(embedded):
    table = pd.concat([yearly([[3, 1], [0, 0], [0, 0]]), yearly([[0, 0]] * 3, stratum="B")])
    survey = upload(embedded.client, table, columns={"visit": "year"})
    job = embedded.client.run("trend", {"survey": survey, "time": "year", "detection": STRIP_COUNT})
    assert job.summary["change"]["estimate"] == 0 and job.summary["by_stratum"]["B"]["rate"] is None
    assert b"Nothing was seen in 2021, 2022" in job.download("report", "html")


def test_bad_times_are_refused_before_a_job_is_made(embedded):
    survey = upload(embedded.client, yearly(COUNTS[:1]))
    for inputs, message in (
        ({"time": "year"}, "at one time, 2020"),
        ({"survey_times": [1, 2], "more_surveys": [survey]}, "given twice"),
        ({"survey_times": [1, 2], "time": "year"}, "cannot be combined"),
    ):
        with pytest.raises(ServiceError, match=message):
            embedded.client.submit("trend", {"survey": survey} | inputs)
