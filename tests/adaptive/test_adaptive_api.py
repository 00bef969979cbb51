"""`adaptive-abundance` and the adaptive scenario through the service."""

from dataclasses import asdict

import pytest

from tests.support.adaptive import OPTIONS, RADIUS, WIDTH, field_sheet, read
from transecta.abundance import Bootstrap, Estimation
from transecta.abundance.bootstrap import piece_size
from transecta.adaptive.analysis import estimate_adaptive_abundance
from transecta.client import ServiceError
from transecta.detection import Candidate, Detection

CURVE = {"candidates": [{"key": "half-normal"}]}


def test_a_field_sheet_gives_g0_and_a_wrong_layout_is_refused(api):
    sheet = field_sheet("overlapping", 1, g0=0.7).to_csv(index=False).encode()
    inputs = {
        "survey": api.upload_survey(("sheet.csv", sheet), **OPTIONS)["id"],
        "layout": "overlapping",
        "estimator": "mark-recapture",
        "detection": CURVE | {"truncation": WIDTH},
        "point_detection": CURVE | {"truncation": RADIUS},
    }
    job = api.run("adaptive-abundance", inputs)
    summary, lines = job.summary, job.summary["estimators"]["length-weighted"]["individuals"]["total"]["abundance"]
    corrected = summary["individuals"]["total"]["abundance"]["estimate"]
    assert corrected == pytest.approx(lines["estimate"] / summary["overlap"]["g0"]["estimate"])
    assert job.table("estimates").quantity.tolist() == ["abundance", "density", "g(0)"]
    assert job.table("transects").point_counts.sum() == summary["point_counts"]["n_points"]
    with pytest.raises(ServiceError, match="share no ground"):
        api.run("adaptive-abundance", inputs | {"layout": "interrupted"})


def test_a_simulated_survey_uploads_and_gives_its_estimate_again(api):
    scenario = {
        "region": {"bounds": [0, 0, 1000, 1000], "edges": "wrap"},
        "population": {"process": "clusters", "size": 900, "parents": 20, "spread": 40},
        "design": {
            "type": "adaptive",
            "count": 10,
            "trigger": {"detections": 2, "within": 20},
            "point_detection": {"scale": 14, "truncation": 20},
        },
        "detection": {"scale": 10, "truncation": 20},
        "analysis": CURVE,
    }
    job = api.run("simulation", {"scenarios": [scenario], "replicates": 5, "seed": 1})
    drawn = job.summary["inspected"]
    files = {name: (f"{name}.csv", job.download(output, "csv")) for name, output in drawn["files"].items()}
    survey = api.upload_survey(**files, **drawn["options"])["id"]
    again = api.run(drawn["request"]["process"], drawn["request"]["inputs"] | {"survey": survey}).summary
    assert again["individuals"]["total"]["abundance"] == pytest.approx(drawn["estimates"]["length-weighted"], rel=1e-5)


def test_a_bootstrap_split_among_workers_gives_the_library_s_numbers(api):
    sheet = field_sheet("interrupted", 1)
    candidates = [{"key": "half-normal"}, {"key": "hazard-rate", "adjustment": "cosine"}]
    inputs = {
        "survey": api.upload_survey(("sheet.csv", sheet.to_csv(index=False).encode()), **OPTIONS)["id"],
        "layout": "interrupted",
        "detection": {"truncation": WIDTH, "candidates": candidates},
        "point_detection": CURVE | {"truncation": RADIUS},
        "bootstrap": {"replicates": 100, "seed": 1},
    }
    curves = (
        Detection(truncation=WIDTH, candidates=[Candidate(**one) for one in candidates]),
        Detection(truncation=RADIUS, candidates=[Candidate()]),
    )
    bootstrap = Bootstrap(**inputs["bootstrap"])
    assert piece_size(read(sheet), curves[0], Estimation(), bootstrap) < bootstrap.replicates
    expected = estimate_adaptive_abundance(read(sheet), "interrupted", *curves, bootstrap=bootstrap).bootstrap
    found = api.run("adaptive-abundance", inputs).summary["bootstrap"]
    assert found["individuals"]["total"]["density"] == pytest.approx(asdict(expected.individuals.total.density))
