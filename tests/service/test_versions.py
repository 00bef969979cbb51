"""Versions of a survey: appended, replaced and corrected, each read as the same rows in one file would be."""

import io
import zipfile

import pandas as pd
import pytest
from sqlalchemy import func, select

from tests.support.notices import codes, mended, notice
from tests.support.scheme import DETECTION, OPTIONS, append_year, as_file, files_of, upload_scheme, year_of
from transecta.client import ServiceError
from transecta.errors import InputError, Problem
from transecta.notices import Fix
from transecta_models import schema

science = pytest.mark.science


def densities(api, survey):
    inputs = {"survey": survey, "detection": DETECTION, "time": "year", "filter": {"species": "wren"}}
    return [time["density"]["estimate"] for time in api.run("trend", inputs).summary["times"]]


def refusal(attempt):
    with pytest.raises(ServiceError) as caught:
        attempt()
    return caught.value


def test_a_survey_that_was_appended_to_and_corrected_is_the_one_that_has_those_rows(api, service):
    first = upload_scheme(api, 2020, 2021)
    old = api.run("abundance", {"survey": first, "detection": DETECTION, "filter": {"species": "wren"}})
    second = append_year(api, first, 2022)
    assert (second["version"], second["previous"]) == (2, first)
    assert [second["changes"][how] for how in ("added", "removed", "changed")] == [len(year_of(2022)[0]), 0, 0]
    cell = {"file": "obs2022.csv", "row": 2, "column": "distance", "value": 7.5}
    third = api.correct_survey(first, [cell, {"file": "obs.csv", "row": 3, "remove": True}], reason="Field notes")
    seen = third["changes"]["sightings"]
    assert (third["version"], seen["added"], seen["removed"], seen["changed"]) == (3, 0, 1, 1)
    assert [(one["file"], one["row"], one["after"]) for one in seen["cells"]] == [("obs2022.csv", 2, "7.5")]
    assert seen["removed_rows"] == [{"file": "obs.csv", "row": 3}]

    years = [year_of(year)[0] for year in (2020, 2021, 2022)]
    years[2].loc[0, "distance"], years[0] = 7.5, years[0].drop(1)
    whole = api.upload_survey(as_file("all.csv", pd.concat(years)), files_of(2020, 2021, 2022)[1], **OPTIONS)
    assert densities(api, third["id"]) == pytest.approx(densities(api, whole["id"]), rel=1e-12)
    assert len(densities(api, first)) == 2

    history = api.survey_versions(second["id"])
    assert [one["reason"] for one in history] == [None, "The season of 2022", "Field notes"]
    assert notice(api.job(old.id).summary, "survey-has-newer-version")["fix"]["patch"] == {"survey": third["id"]}
    assert service.http.delete(f"/surveys/{first}").status_code == 409
    path = f"/surveys/{third['id']}/files/observations"
    assert service.http.get(path, params={"part": "obs2022.csv"}).content == files_of(2022)[0][1]
    again = [
        (f"{field}.zip", service.http.get(f"/surveys/{third['id']}/files/{field}").content)
        for field in ("observations", "transects")
    ]
    assert api.upload_survey(*again, **OPTIONS)["n_sightings"] == third["n_sightings"]
    points = service.http.get(f"/collections/{third['id']}-transects/items", params={"limit": 1000}).json()
    assert len(points["features"]) == 90
    assert service.http.delete(f"/surveys/{third['id']}").status_code == 204
    assert api.survey_versions(first)[-1]["id"] == second["id"]


def test_a_correction_stores_little(api, service):
    def stored():
        with service.backend.database.reading() as connection:
            return connection.scalar(select(func.sum(func.length(schema.upload_chunks.c.content))))

    before = stored() or 0
    sightings, visits = year_of(2020, points=3000)
    survey = api.upload_survey(as_file("obs.csv", sightings), as_file("visits.csv", visits), **OPTIONS)["id"]
    whole = stored() - before
    api.correct_survey(survey, [{"file": "obs.csv", "row": 900, "column": "size", "value": 2}], reason="A pair")
    assert stored() - before - whole < whole / 50


@science
def test_an_appended_file_may_be_saved_in_another_way(api):
    sightings, visits = year_of(2022)
    shuffled = sightings[sightings.columns[::-1]].rename(columns=str.title)
    observations = "obs.csv", shuffled.to_csv(index=False, sep=";", decimal=",").encode("utf-16")
    survey = upload_scheme(api, 2020, 2021)
    new = api.add_survey_version(
        survey, observations, transects=as_file("visits.csv", visits), change="append", reason="2022"
    )
    assert densities(api, new["id"]) == pytest.approx(densities(api, upload_scheme(api, 2020, 2021, 2022)), rel=1e-12)
    cell = {"file": "obs.csv", "row": 2, "column": "size", "value": 2}
    assert refusal(lambda: api.correct_survey(survey, [cell], reason="Which one?")).codes == ["label-unknown"]
    named = api.correct_survey(survey, [cell | {"file": "obs (version 2).csv"}], reason="The later one")
    assert named["changes"]["changed"] == 1


@science
def test_what_is_wrong_with_an_appended_file_is_named_and_nothing_is_stored(api):
    survey = upload_scheme(api, 2020, 2021)
    sightings, visits = year_of(2022)

    def append(table, visited=visits, **options):
        files = {"observations": as_file("new.csv", table), "transects": as_file("new visits.csv", visited)}
        return api.add_survey_version(survey, **files, change="append", reason="2022", **options)

    bad = sightings.astype({"distance": object})
    bad.loc[4, "distance"] = "near"
    (error,) = refusal(lambda: append(bad)).problem["errors"]
    assert (error["file"], error["row"], error["column"]) == ("new.csv", 6, "distance")
    assert refusal(lambda: append(*year_of(2021))).codes == ["visits-overlap"]
    renamed = sightings.rename(columns={"species": "Art"})
    offered = [one["fix"]["patch"] for one in refusal(lambda: append(renamed)).problem["notices"]]
    assert offered == [{"renamed_columns": {"Art": "species"}}, {"missing_columns": ["species"]}]
    assert append(renamed, dry_run=True, **offered[0])["fields"] == append(sightings, dry_run=True)["fields"]
    assert refusal(lambda: append(sightings, units={"distance": "ft"})).codes == ["units-changed"]
    feet = append(sightings.assign(distance=sightings.distance * 3.28, wind=1), dry_run=True)
    assert {"units-may-have-changed", "columns-differ"} <= set(codes(feet)) and feet["id"] is None
    for cell, code in (
        ({"row": 9999}, "value-impossible"),
        ({"column": "range"}, "column-missing"),
        ({}, "nothing-changed"),
    ):
        asked = {"file": "obs.csv", "row": 2, "column": "size", "value": 1} | cell
        assert refusal(lambda asked=asked: api.correct_survey(survey, [asked], reason="Try")).codes == [code]
    assert len(api.survey_versions(survey)) == 1

    def attempt(table, visited):
        def send(options):
            try:
                return append(table, visited, dry_run=True, **options)
            except ServiceError as error:
                found = error.problem["notices"]
                raise InputError.of(Problem("", code=one["code"], fix=Fix(**one["fix"])) for one in found) from None

        return send

    assert mended("visits-overlap", attempt(*year_of(2021)), {})["changes"]["added"] == len(year_of(2021)[0])
    mended("columns-changed", attempt(sightings.drop(columns="size"), visits), {})


@science
def test_a_removed_row_is_restored_and_a_refusal_blames_only_the_new_file(api):
    survey = api.upload_survey(*files_of(2020, 2021), **OPTIONS | {"columns": {}, "transect_columns": {}})

    def correct(**asked):
        return api.correct_survey(survey["id"], [{"file": "obs.csv", "row": 3} | asked], reason="Try")

    assert refusal(lambda: correct(restore=True)).codes == ["nothing-changed"]
    assert correct(remove=True)["n_sightings"] == survey["n_sightings"] - 1
    assert refusal(lambda: correct(column="size", value=2)).codes == ["value-impossible"]
    assert correct(restore=True)["n_sightings"] == survey["n_sightings"]

    unlisted = as_file("new.csv", year_of(2022)[0])
    first = refusal(lambda: api.add_survey_version(survey["id"], unlisted, change="append", reason="2022"))
    rows = year_of(2022)[0].query("point == 'P2'").index + 2
    error = first.problem["errors"][2]
    assert error["row"] == rows[0] and f"row {rows[1]}" in error["message"]


@science
def test_doubts_about_an_appended_file_outlast_a_correction(api):
    survey, (sightings, visits) = upload_scheme(api, 2020, 2021), year_of(2022)

    def append(table, **options):
        files = {"observations": as_file("new.csv", table), "transects": as_file("new visits.csv", visits)}
        return api.add_survey_version(survey, **files, change="append", reason="2022", **options)

    renamed = sightings.replace({"wren": "Eurasian wren"})
    mended("labels-may-have-changed", lambda options: append(renamed, dry_run=True, **options), {})
    assert not codes(append(sightings.query("species != 'wren'"), dry_run=True))
    unnamed = append(sightings.drop(columns="species"), missing_columns=["species"], dry_run=True)
    assert "labels-may-have-changed" in codes(unnamed)
    append(renamed.assign(distance=renamed.distance * 3.28))
    later = api.correct_survey(survey, [{"file": "new.csv", "row": 2, "column": "distance", "value": 9}], reason="Try")
    assert sorted(codes(later)) == ["labels-may-have-changed", "units-may-have-changed"]


@science
def test_a_replaced_file_is_compared_row_by_row_and_old_results_lead_to_it(api, service):
    survey, sightings = upload_scheme(api, 2020), year_of(2020)[0]
    edited = pd.concat([sightings.drop(0), sightings.tail(2).assign(distance=1.5)])
    edited.iloc[5, edited.columns.get_loc("size")] = 3
    new = api.add_survey_version(survey, as_file("checked.csv", edited), change="replace", reason="Checked")
    net = new["changes"]["added"] - new["changes"]["removed"]
    assert net == 1 and new["changes"]["added"] + new["changes"]["changed"] == 3
    assert new["changes"]["transects"]["changed"] == 0
    inputs = {"survey": survey, "detection": DETECTION, "filter": {"species": "wren"}}
    mended("survey-has-newer-version", lambda sent: api.run("abundance", sent).summary, inputs)
    cell = {"file": "checked.csv", "row": 2, "column": "size", "value": 4}
    corrected = api.correct_survey(survey, [cell], reason="Four")["id"]
    parts = zipfile.ZipFile(io.BytesIO(service.http.get(f"/surveys/{corrected}/files/observations").content))
    assert parts.read("1/checked.csv") == as_file("checked.csv", edited)[1]
