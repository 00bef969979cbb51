"""Counts through the service: stored, mapped, appended to, run for each species, and written up."""

import io

import docx
import pytest

HEADER = "plot,x,y,year,geese,swans\n"
FIRST = HEADER + "A,0,0,2030,4,0\nB,100,0,2030,0,1\nC,200,0,2030,8,2\nD,300,0,2030,,"
SECOND = HEADER + "A,0,0,2031,5,0\nB,100,0,2031,2,0\nD,300,0,2031,8,3"


def test_a_year_of_counts_is_appended_and_each_species_estimated(api):
    options = {
        "transect_type": "plot",
        "crs": "local",
        "counts_by_species": ["geese", "swans"],
        "columns": {"visit": "year"},
    }
    first = api.upload_survey(("2030.csv", FIRST.encode()), **options)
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
