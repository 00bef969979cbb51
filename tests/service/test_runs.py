"""Names and notes of jobs, runs side by side, and the distances behind the form's histogram."""

import csv
import io
import json

import pandas as pd
import pytest

from tests.support.figures import svg_texts
from tests.support.page import NORTH, SURVEY, field_sheet

HALF_NORMAL, HAZARD_RATE = {"key": "half-normal"}, {"key": "hazard-rate"}


@pytest.fixture(scope="module")
def survey(request, mode):
    api = request.getfixturevalue(mode).client
    return api.upload_survey(("sheet.csv", field_sheet()), crs="local", name="Sheet", **SURVEY)["id"]


def run(api, survey, name=None, filter=None, **detection):
    detection = {"truncation": 70, "candidates": [HALF_NORMAL]} | detection
    return api.run("abundance", {"survey": survey, "detection": detection, "filter": filter}, name=name)


def test_a_job_keeps_its_name_and_notes(api, service, survey):
    job = api.submit("abundance", {"survey": survey}, name=" Süd ", notes="Line 1\nLine 2").wait()
    assert (job.status()["name"], job.status()["notes"]) == ("Süd", "Line 1\nLine 2")
    job.label(name=NORTH)
    listed = next(one for one in service.http.get("/jobs").json()["jobs"] if one["jobID"] == job.id)
    assert (listed["name"], listed["notes"]) == (NORTH, "Line 1\nLine 2")
    job.label(notes="")
    assert job.status()["name"] == NORTH and "notes" not in job.status()
    for body in ({"name": "x" * 201}, {"status": "failed"}):
        assert service.http.patch(f"/jobs/{job.id}", json=body).status_code in (400, 422)
    assert service.http.patch("/jobs/unknown", json={"name": "a"}).status_code == 404


def test_aics_are_compared_only_on_the_same_data(api, service, survey):
    same = [run(api, survey, "=1+1"), run(api, survey, candidates=[HAZARD_RATE]), run(api, survey, by="Stratum")]
    others = [
        run(api, survey, truncation=70.01),  # It keeps the same sightings.
        run(api, survey, cutpoints=[0, 20, 40, 70]),
        run(api, survey, filter={"y": {"max": 800}}),
        run(api, survey, by="Stratum", each={"South": {"truncation": 70.01}}),
        run(api, survey, criterion="qaic", overdispersion=2),
    ]
    assert others[0].summary["detection"]["n"] == same[0].summary["detection"]["n"]
    found = api.compare(same + others)
    aics = [job.summary["detection"]["aic"] for job in same]
    assert [one["data_set"] for one in found["runs"]] == [1, 1, 1, 2, 3, 4, 5, 6]
    assert [one.get("delta") for one in found["runs"]] == [pytest.approx(aic - min(aics)) for aic in aics] + [None] * 5
    assert "compared only within" in found["warnings"][0] and api.compare(same)["warnings"] == []

    listed = service.http.get("/runs", params={"survey": survey}).json()["runs"]
    first = next(one for one in listed if one["jobID"] == same[0].id)
    assert {one["survey"] for one in listed} == {survey} and first["survey_name"] == "Sheet"
    assert (first["detection"]["truncation"], first["detection"]["model"]) == ("70 m", "half-normal")
    assert first["estimate"]["value"] == same[0].summary["individuals"]["total"]["abundance"]

    address = f"/runs/comparison?jobIDs={same[0].id},{others[0].id}"
    rows = list(csv.DictReader(io.StringIO(service.http.get(f"{address}&f=csv").content.decode("utf-8-sig"))))
    assert [(row["run"], row["delta"]) for row in rows] == [("1. =1+1", ""), ("2. abundance", "")]
    assert "1. =1+1" in svg_texts(service.http.get(f"{address}&f=svg").content)
    others[0].dismiss()
    assert "has no result" in service.http.get(address).text


def test_a_candidate_alone_gives_what_was_shown_of_it(api, survey):
    job = run(api, survey, candidates=[HAZARD_RATE, {"key": "uniform", "adjustment": "cosine"}, HALF_NORMAL])
    candidates = json.loads(job.download("candidates"))
    assert [one["model"] for one in candidates] == [one["model"] for one in job.summary["detection"]["models"]]
    for one in candidates[1:]:
        alone = run(api, survey, candidates=[one["candidate"]]).summary
        assert alone["detection"]["model"] == one["model"]
        assert alone["detection"]["gof"]["cramer_von_mises"] == pytest.approx(one["gof"]["cramer_von_mises"], rel=1e-3)
        assert alone["individuals"]["total"]["abundance"] == pytest.approx(one["abundance"], rel=1e-3)
        assert len(one["parameters"]) == one["n_parameters"] and one["plots"][0]["line"]["y"][0] == pytest.approx(1)


def test_distances_are_split_without_losing_any(service, survey):
    sheet = pd.read_csv(io.BytesIO(field_sheet()))

    def groups(**query):
        found = service.http.get(f"/surveys/{survey}/distances", params=query).json()
        return {one["label"]: dict(zip(one["distances"], one["counts"], strict=True)) for one in found["groups"]}

    assert groups(by="Stratum") == {name: dict(one.value_counts()) for name, one in sheet.groupby("Stratum").Distance}
    assert [sum(one.values()) for one in groups(by="x").values()] == [40, 40, 40]
    assert list(groups(by="Stratum", filter='{"Stratum": "South"}')) == ["South"]
    assert "no column 'wind'" in service.http.get(f"/surveys/{survey}/distances?by=wind").text
