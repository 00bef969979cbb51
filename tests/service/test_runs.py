"""Names and notes of jobs, runs side by side, and the distances behind the form's histogram."""

import csv
import html
import io
import json
import re
import zipfile

import pandas as pd
import pytest
from sqlalchemy import event

from tests.support.figures import svg_texts
from tests.support.page import NORTH, SURVEY, field_sheet
from tests.support.samples import STRIP, mapped_survey, study, upload_mapped
from transecta.tables import Table
from transecta_models import chunks, jobs
from transecta_service import runs
from transecta_service.cli import display
from transecta_workers.headlines import headline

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


def test_a_page_of_runs_takes_a_few_queries_and_a_result_of_an_earlier_release_reads_alike(api, service, survey):
    ids, queries = [run(api, survey, truncation=reach).id for reach in (50, 60, 70)], []
    with service.backend.database.writing() as connection:
        rows = [jobs.get(connection, "default", id) for id in ids]
        event.listen(connection, "before_cursor_execute", lambda *ignored: queries.append(1))
        stored = runs.describe_all(connection, rows, "")
        assert len(queries) == 3 and [one.detection.truncation for one in stored] == ["50 m", "60 m", "70 m"]
        for id in ids:
            chunks.remove_of_job(connection, id, "headlines")
        assert runs.describe_all(connection, rows, "") == stored


def test_a_comparison_outlives_one_of_its_runs_and_its_csv_says_what_sets_them_apart(api, service, survey):
    lost, filtered = run(api, survey, "Lost"), run(api, survey, filter={"Stratum": "South"})
    doubtful = run(api, survey, candidates=[{"key": "uniform"}], truncation=None)
    lost.dismiss()
    found = api.compare([lost, filtered, doubtful])
    assert [one["label"][0] for one in found["runs"]] == ["2", "3"] and "'Lost'" in found["warnings"][0]
    assert [one["jobID"] for one in found["left_out"]] == [lost.id]
    address = f"/runs/comparison?jobIDs={lost.id},{filtered.id},{doubtful.id}"
    rows = list(csv.DictReader(io.StringIO(service.http.get(f"{address}&f=csv").content.decode("utf-8-sig"))))
    assert [json.loads(row["filter"] or "null") for row in rows] == [{"Stratum": "South"}, None]
    grave = [one for one in doubtful.summary["notices"] if one["severity"] == "grave"]
    assert grave and all(one["title"] in rows[1]["serious_warnings"] for one in grave)
    assert [one["code"] for one in found["runs"][1]["grave_notices"]] == [one["code"] for one in grave]
    assert service.http.get(f"{address}&f=svg").status_code == 200
    assert service.http.get(f"/runs/comparison?jobIDs={lost.id}").status_code == 400


def test_a_bootstrap_leads_and_every_table_says_which_interval_it_holds(api, survey, capsys):
    inputs = {"survey": survey, "detection": {"truncation": 70, "candidates": [HALF_NORMAL]}}
    job = api.run("abundance", inputs | {"bootstrap": {"replicates": 60, "seed": 1}})
    analytic, resampled = job.summary["individuals"], job.summary["bootstrap"]["individuals"]
    total = resampled["total"]["abundance"]
    assert total["lower"] != analytic["total"]["abundance"]["lower"]
    assert job.table("estimates").lower[0] == job.table("by_stratum").abundance_lower.iloc[-1] == total["lower"]
    assert list(job.table("strata").abundance_se) == [one["abundance"]["se"] for one in resampled["strata"].values()]
    kinds = [job.table(name).interval[0] for name in ("by_stratum", "strata", "variance")]
    assert kinds == ["bootstrap", "bootstrap", "analytic"]
    assert all(text in job.download("report").decode() for text in ("95% bootstrap interval", "CV (analytic)"))
    display.result(job.summary, job.table("estimates"))
    printed = capsys.readouterr().out
    assert f"{total['lower']:,.0f} to {total['upper']:,.0f}" in printed[: printed.index("Density")]
    compared = api.compare([job, api.run("abundance", inputs)])
    first, second = (one["estimate"] for one in compared["runs"])
    assert (first["interval"], first["value"], second["interval"]) == ("bootstrap", total, "analytic")
    assert len(compared["warnings"]) == 1
    as_in_1_1 = Table(job.table("estimates").sort_values("method", kind="stable"))
    assert headline(job.summary, as_in_1_1).value.lower == total["lower"]


def test_the_shell_and_every_report_say_how_the_survey_was_read(api, survey, capsys):
    job = run(api, survey)
    sentences = job.summary["reading"][survey]
    display.result(job.summary, job.table("estimates"))
    texts = [capsys.readouterr().out, job.download("report").decode()]
    for file, part in ((("report", "docx"), "word/document.xml"), (("tables",), "xl/sharedStrings.xml")):
        with zipfile.ZipFile(io.BytesIO(job.download(*file))) as packed:
            texts.append(packed.read(part).decode())
    letters = [re.sub(r"\W", "", html.unescape(re.sub("<[^<>]*>", "", text))) for text in texts]
    assert len(sentences) > 3 and all(re.sub(r"\W", "", one) in text for one in sentences for text in letters)


def test_a_trend_says_that_it_holds_a_bootstrap(api):
    header, *rows = field_sheet().splitlines(keepends=True)
    sheets = (header + b"".join(rows[::step]) for step in (1, 3, 7))
    first, *more = (api.upload_survey(("year.csv", sheet), crs="local", **SURVEY)["id"] for sheet in sheets)
    inputs = {"survey": first, "more_surveys": more, "survey_times": [2020, 2021, 2022], "detection": STRIP}
    job = api.run("trend", inputs | {"bootstrap": {"replicates": 60, "seed": 1}})
    assert {job.table(name).interval[0] for name in ("estimates", "verdicts", "changes")} == {"bootstrap"}
    assert api.compare([job])["runs"][0]["estimate"]["interval"] == "bootstrap"


def test_cancelling_never_deletes_a_result(api, survey):
    done, long = run(api, survey), api.submit("simulation", study(1_000_000))
    assert (done.cancel(), long.cancel()) == (False, True)
    assert (done.status()["status"], long.status()["status"]) == ("successful", "dismissed")
    assert done.summary["detection"]["n"] > 0


def test_downloads_can_be_named_for_their_survey_and_run(api, service, survey):
    job = run(api, survey, 'Wide: "70/m"')

    def name(**query):
        return service.http.get(f"/jobs/{job.id}/results/estimates", params=query).headers["Content-Disposition"]

    assert f'filename="Sheet-Wide-70-m-{job.id[:6]}-estimates.csv"' in name(named=True)
    assert 'filename="estimates.csv"' in name()


def test_a_survey_and_a_layer_can_be_renamed(api, service):
    survey, layer = upload_mapped(api), api.upload_layer(mapped_survey()[2])["id"]
    before = api.run("abundance", {"survey": survey, "detection": STRIP})
    assert api.rename_survey(survey, " Süd ")["name"] == service.http.get(f"/surveys/{survey}").json()["name"] == "Süd"
    assert service.http.get(f"/collections/{survey}-transects").json()["title"] == "Süd: transects"
    after = api.run("abundance", {"survey": survey, "detection": STRIP})
    assert after.summary["provenance"]["uploads"][survey]["options"]["name"] == "Süd"
    assert [one["survey_name"] for one in api.compare([before, after])["runs"]] == ["Süd", "Süd"]
    assert api.rename_layer(layer, "Park")["name"] == "Park"
    for body in ({"name": " "}, {"name": "x" * 201}, {}, {"name": "a", "crs": "local"}):
        assert service.http.patch(f"/surveys/{survey}", json=body).status_code in (400, 422)
    assert service.http.patch(f"/layers/{survey}", json={"name": "a"}).status_code == 404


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
