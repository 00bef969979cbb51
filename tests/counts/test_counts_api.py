"""Counts through the service: stored, mapped, appended to, run for each species, and written up."""

import io

import docx
import pytest

from transecta.client import ServiceError

HEADER = "plot,x,y,year,geese,swans\n"
FIRST = HEADER + "A,0,0,2030,4,0\nB,100,0,2030,0,1\nC,200,0,2030,8,2\nD,300,0,2030,,"
SECOND = HEADER + "A,0,0,2031,5,0\nB,100,0,2031,2,0\nD,300,0,2031,8,3"
OPTIONS = {"transect_type": "plot", "crs": "local", "counts_by_species": ["geese", "swans"]}
OPTIONS |= {"columns": {"visit": "year"}}


def test_a_year_of_counts_is_appended_and_each_species_estimated(api):
    first = api.upload_survey(("2030.csv", FIRST.encode()), **OPTIONS)
    assert (first["holds"], first["n_plots"], first["n_transects"]) == ("counts", 4, 3) and "plots" in first[
        "collections"
    ]
    second = api.add_survey_version(first["id"], ("2031.csv", SECOND.encode()), change="append", reason="A year more")
    each = {"column": "species", "min_sightings": 1}
    analysis = {"name": "Totals", "process": "plot-abundance", "inputs": {"by": ["year"]}, "each": each}
    runs = api.create_programme("Delta", first["id"], [analysis]).start_edition().wait().describe()["runs"]
    assert {run["value"]: run["estimate"]["estimate"] for run in runs} == pytest.approx({"geese": 20, "swans": 4})
    job = api.run("plot-abundance", {"survey": second["id"], "filter": {"species": "geese", "year": 2030}})
    report = docx.Document(io.BytesIO(job.download("report", "docx")))
    assert job.summary["individuals"]["total"]["abundance"]["estimate"] == 16
    assert any("Jolly" in paragraph.text for paragraph in report.paragraphs)


def test_counts_are_corrected_and_a_programme_follows_their_trend(api):
    first = api.upload_survey(("2030.csv", FIRST.encode()), **OPTIONS)
    api.add_survey_version(first["id"], ("2031.csv", SECOND.encode()), change="append", reason="A year more")
    cell = {"file": "2031.csv", "row": 3, "column": "geese", "value": 5}
    changes = api.correct_survey(first["id"], [cell], reason="Field notes")["changes"]
    assert [changes[how] for how in ("added", "removed", "changed")] == [0, 0, 1]
    (changed,) = changes["sightings"]["cells"]
    assert [changed[name] for name in ("file", "row", "before", "after", "visit")] == ["2031.csv", 3, "2", "5", "2031"]
    listed = api.add_survey_version(
        first["id"], ("more.csv", f"{HEADER}E,400,0,2031,,".encode()), change="append", reason="One more"
    )
    assert (listed["changes"]["added"], listed["changes"]["plots"]["added"]) == (0, 1)

    analysis = {
        "name": "Trend",
        "process": "trend",
        "inputs": {"time": "year"},
        "each": {"column": "species", "rare": {"min_sightings": 1}},
    }
    edition = api.create_programme("Delta", first["id"], [analysis]).start_edition().wait()
    geese = next(run for run in edition.describe()["runs"] if run["value"] == "geese")
    assert geese["estimate"]["estimate"] == pytest.approx((5 + 5 + 8) / (4 + 0 + 8))
    job = api.run("trend", {"survey": listed["id"], "time": "year", "filter": {"species": "geese"}})
    assert [one["abundance"]["estimate"] for one in job.summary["times"]] == pytest.approx([20, 30])
    report = docx.Document(io.BytesIO(job.download("report", "docx")))
    assert any("Jolly" in paragraph.text for paragraph in report.paragraphs)
    assert api.run("power", {"trend": job.id}).summary["variation"]["plots"] == 5


def test_a_year_in_a_column_of_its_own_cannot_be_appended(api):
    first = api.upload_survey(("all.csv", b"plot,2030,2031\nA,4,2\nB,0,1"), transect_type="plot")
    with pytest.raises(ServiceError) as caught:
        api.add_survey_version(first["id"], ("new.csv", b"plot,2032\nA,0\nB,3"), change="append", reason="A year more")
    assert [(one["code"], one["field"]) for one in caught.value.problem["notices"]] == [
        ("columns-changed", "options.change")
    ]
