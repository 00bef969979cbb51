"""Programmes and their editions: running, reviewing, publishing, and a record that lasts."""

import io
import json
import time
import zipfile
from datetime import timedelta
from unittest.mock import ANY

import docx
import pandas as pd
import pytest
from sqlalchemy import func, select

from tests.support.scheme import DETECTION, analysis, append_year, upload_scheme, year_of
from tests.support.service import start_service
from transecta.client import Client, ServiceError
from transecta.errors import InputError
from transecta.report.edition import render_edition, run_lines
from transecta_models import jobs, keys, schema
from transecta_service.cli.reproducing import reproduce_archive

science = pytest.mark.science


def by_value(edition):
    return {run["value"]: run for run in edition.wait().describe()["runs"]}


def status_of(attempt):
    with pytest.raises(ServiceError) as caught:
        attempt()
    return caught.value.status


def test_an_edition_is_reviewed_published_and_then_kept(api, service):
    survey = upload_scheme(api, *range(2020, 2026))
    programme = api.create_programme("Birds", survey, [analysis()])
    first = programme.start_edition()
    runs = by_value(first)
    assert list(runs) == ["wren", "=robin"] and runs["wren"]["trend"]["direction"] == "declining"
    assert {one["value"] for one in first.describe()["left_out"]} == {"kite", "owl"}
    alone = api.run("trend", {"survey": survey, "filter": {"species": "wren"}} | analysis()["inputs"])
    assert runs["wren"]["trend"]["rate"] == alone.summary["rate"]

    row = year_of(2020)[0].query("species == '=robin' and distance < 100").index[0] + 2
    corrected = api.correct_survey(survey, [{"file": "obs.csv", "row": int(row), "remove": True}], reason="A thrush")
    second = programme.start_edition("Corrected")
    assert {value: run["changed"] for value, run in by_value(second).items()} == {"wren": False, "=robin": True}
    assert status_of(second.publish) == 409
    second.review("approve")
    assert second.describe()["status"] == "approved"
    assert second.rerun("Trend", "wren", inputs={"confidence_level": 0.9}).wait().describe()["status"] == "draft"
    second.review("approve", "Agreed")
    second.publish(title="Birds of 2022", licence="CC-BY-4.0")
    described = second.describe()
    assert described["status"] == "published" and [one["current"] for one in described["reviews"]] == [False, True]

    job = second.job("Trend", "wren").id
    kept = [
        f"/jobs/{job}",
        f"/jobs/{job}/publication",
        f"/surveys/{corrected['id']}",
        f"/editions/{second.id}",
        f"/programmes/{programme.id}",
    ]
    second.withdraw("The wrong year")
    assert [service.http.delete(path).status_code for path in kept] == [409] * len(kept)
    with service.backend.database.reading() as connection:
        old = select(schema.jobs.c.id).where(
            schema.jobs.c.id.in_([job, alone.id]), jobs.expires(schema.now() + timedelta(1))
        )
        assert connection.scalars(old).all() == [alone.id]
    assert second.describe()["status"] == "withdrawn" and status_of(second.publish) == 409
    assert [service.http.delete(path).status_code for path in (f"/jobs/{alone.id}", f"/editions/{first.id}")] == [
        200,
        204,
    ]


@science
def test_a_comparison_names_other_settings_and_lasts_once_it_is_published(api, service):
    each = {"column": "species", "min_sightings": 100}
    programme = api.create_programme("Birds", upload_scheme(api, 2020, 2021), [analysis("abundance", each=each)])
    first = programme.start_edition().wait()
    first.review("approve")
    first.publish()
    draft = programme.start_edition().wait().rerun("Trend", "wren", inputs={"detection": {"truncation": 80}}).wait()
    later = programme.start_edition()
    assert by_value(later)["wren"]["settings_changed"] == ["detection"] and later.describe()["previous_number"] == 2
    later.review("reject", "Why 100 m?")
    assert later.describe()["rejected"]
    later.review("approve")
    later.publish()
    assert not later.describe()["rejected"] and later.describe()["previous"] == first.id
    assert service.http.delete(f"/editions/{draft.id}").status_code == 204
    assert by_value(later)["wren"]["changed"] is False


@science
def test_rare_species_share_a_function_and_one_failure_stops_no_other(api):
    survey = upload_scheme(api, 2020, 2021, 2022)
    each = {"column": "species", "rare": {"min_sightings": 10, "share_with": "all"}}
    overrides = {"=robin": {"detection": {"truncation": 0.001}}, "kite": {"confidence_level": 0.9}}
    edition = api.create_programme(
        "Birds", survey, [analysis("abundance", each=each, overrides=overrides)]
    ).start_edition()
    runs = by_value(edition)
    assert (
        "kite" in runs
        and next(iter(runs)) == "=robin"
        and runs["=robin"]["status"] == "failed"
        and runs["=robin"]["notices"]
    )
    assert next(run_lines(edition.describe())) == ["Trend: =robin", ANY]
    assert render_edition(edition.describe() | {"runs": [runs["=robin"]]}, [])
    shared = api.run("abundance", {"survey": survey, "detection": DETECTION, "target": {"species": "owl"}})
    assert runs["owl"]["shared_detection"] and runs["owl"]["estimate"]["estimate"] == pytest.approx(
        shared.table("estimates").estimate[0]
    )
    again = by_value(edition.rerun("Trend", "=robin", inputs={"detection": {"truncation": 100}}))
    assert again["=robin"]["status"] == "successful" and again["wren"]["jobID"] == runs["wren"]["jobID"]


@science
@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"process": "kriging"}, "analyses.0.process"),
        ({"each": {"column": "taxon"}}, "analyses.0.each.column"),
        ({"overrides": {"wern": {}}}, "analyses.0.overrides.wern"),
        ({"inputs": {"time": "season", "detection": DETECTION}}, "analyses.0.inputs.time"),
    ],
)
def test_a_programme_that_cannot_run_is_refused_when_it_is_made(api, change, field):
    with pytest.raises(ServiceError) as caught:
        api.create_programme("Birds", upload_scheme(api, 2020, 2021), [analysis() | change])
    assert caught.value.problem["errors"][0]["field"] == field


@science
def test_the_report_the_workbook_and_an_archive_that_reproduces(api, tmp_path, capsys):
    survey = upload_scheme(api, 2020, 2021)
    append_year(api, survey, 2022)
    resampled = {"detection": DETECTION, "filter": {"species": "wren"}, "bootstrap": {"replicates": 40}}
    analyses = [analysis(), {"name": "Wrens", "process": "abundance", "inputs": resampled}]
    edition = api.create_programme("Birds", survey, analyses).start_edition().wait()
    report, tables, archive = edition.save(tmp_path)
    headings = [one.text for one in docx.Document(report).paragraphs if one.style.name == "Heading 1"]
    assert {"Results", "Wrens", "wren", "=robin"} <= set(headings)
    with zipfile.ZipFile(tables) as workbook:
        assert not any(b"<f>" in workbook.read(name) for name in workbook.namelist())
    assert len(pd.read_excel(tables, None, engine="calamine")) >= 4
    assert reproduce_archive(archive)

    zipfile.ZipFile(archive).extractall(folder := tmp_path / "unpacked")
    crate = json.loads((folder / "ro-crate-metadata.json").read_text())["@graph"]
    files = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    assert files - {one.get("name") for one in crate} == {"ro-crate-metadata.json", "manifest-sha256.txt"}
    for name in (
        next(name for name in files if name.startswith("data/")),
        "edition.json",
        "manifest-sha256.txt",
        "ro-crate-metadata.json",
    ):
        whole = (folder / name).read_bytes()
        (folder / name).write_bytes(whole[:40] + bytes([whole[40] ^ 1]) + whole[41:])
        with pytest.raises(InputError) as caught:
            reproduce_archive(folder)
        assert [(one.code, one.file) for one in caught.value.problems] == [("file-changed", name)]
        (folder / name).write_bytes(whole)
    content = bytearray(archive.read_bytes())
    content[zipfile.ZipFile(io.BytesIO(content)).getinfo("edition.json").header_offset + 200] ^= 1
    archive.write_bytes(content)
    with pytest.raises(InputError) as caught:
        reproduce_archive(archive)
    assert [one.file for one in caught.value.problems] == ["edition.json"]


def test_a_killed_service_finishes_its_edition_once_and_a_colleague_approves_it(request, mode):
    with start_service(request, mode, lease_seconds=2, resend_seconds=0.5) as service:
        with service.backend.database.writing() as connection:
            author, colleague = (
                Client(service.url, key=keys.create(connection, "default", name=name)[1]) for name in "AB"
            )
            keys.set_independent_review(connection, "default", True)
        analyses = [analysis("abundance", f"Density {at}") for at in range(5)]
        programme = author.create_programme("Birds", upload_scheme(author, 2020, 2021, 2022), analyses)
        edition = programme.start_edition()
        while not (before := edition.describe())["counts"].get("successful"):
            time.sleep(0.01)
        service.kill()
        assert before["status"] == "running"
        done = [run["jobID"] for run in before["runs"] if run["status"] == "successful"]
        with service.backend.database.reading() as connection:
            finished = [jobs.get(connection, "default", id).finished for id in done]
        service.start()
        assert edition.wait(timeout=120).describe()["counts"] == {"successful": 10}
        with service.backend.database.reading() as connection:
            assert [jobs.get(connection, "default", id).finished for id in done] == finished
            assert connection.scalar(select(func.count()).select_from(schema.jobs)) == 10

        headers = {"Authorization": f"Bearer {service.make_key()}"}
        lists = [service.http.get(f"/runs?of_edition={which}", headers=headers).json() for which in ("true", "false")]
        assert [len(one["runs"]) for one in lists] == [10, 0]

        assert status_of(lambda: edition.review("approve")) == 403
        colleague.edition(edition.id).review("approve")
        assert service.http.get(f"/editions/{edition.id}").status_code == 401
        edition.publish()
        outside = service.http.get(f"/editions/{edition.id}").json()
        assert (len(outside["runs"]), outside["author"], outside["reviews"]) == (10, None, [])
        assert service.http.get(f"/editions/{edition.id}/archive").status_code == 401

        later = programme.start_edition()
        later.cancel()
        assert later.describe()["counts"]["dismissed"] and later.rerun().wait().describe()["counts"] == {
            "successful": 10
        }
        colleague.edition(later.id).review("approve")
        later.publish(supersedes=edition.id, reason="Run again")
        assert service.http.get(f"/editions/{edition.id}").json()["publication"]["superseded"]["edition"] == later.id
