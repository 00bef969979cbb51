"""Two observers through the service, and in a density surface."""

import numpy as np
import pytest
import shapely

from tests.support.observers import paired_rows, read
from transecta.abundance import estimate_abundance
from transecta.client import JobFailed, ServiceError
from transecta.detection import Candidate, Detection, fit_observers
from transecta.segments import Segments

ROWS = paired_rows()
OPTIONS = {"transect_type": "line", "units": {"distance": "m", "effort": "m", "area": "m2"}}


def upload(api, rows=ROWS):
    return api.upload_survey(("pairs.csv", rows.to_csv(index=False).encode()), **OPTIONS)["id"]


def test_a_stored_survey_gives_the_librarys_estimate_with_its_table_and_figures(api):
    terms = ["distance", "observer", "skill"]
    detection = {"truncation": 100, "observers": "independent", "candidates": [{"recapture": terms}]}
    job = api.run("abundance", {"survey": upload(api), "detection": detection, "bootstrap": {"replicates": 20}})
    own = estimate_abundance(read(ROWS), Detection(**detection | {"candidates": [Candidate(recapture=terms)]}))
    assert job.summary["individuals"]["total"]["abundance"] == pytest.approx(vars(own.individuals.total.abundance))
    assert job.summary["detection"]["g0"] == pytest.approx(vars(own.detection.summary.g0))
    assert job.table("seen_by")[["first_only", "second_only", "both"]].to_numpy().sum() == len(ROWS) // 2
    report = job.download("report").decode()
    assert all(words in report for words in ("Who saw what", "Conditional detection", "g(0), was"))


def test_a_mistaken_term_is_refused_at_once_and_a_survey_without_duplicates_fails(api):
    survey = upload(api, ROWS[ROWS.groupby("object").detected.transform("sum") == 1])
    detection = {"observers": "trial", "candidates": [{"recapture": ["glare"]}]}
    with pytest.raises(ServiceError, match="no column 'glare'"):
        api.run("abundance", {"survey": survey, "detection": detection})
    with pytest.raises(JobFailed, match="no duplicates"):
        api.run("abundance", {"survey": survey, "detection": {"observers": "trial"}})


def test_two_observers_can_be_simulated_and_varied(api):
    scenario = {
        "region": {"bounds": [0, 0, 1, 1], "edges": "wrap"},
        "population": {"process": "uniform", "size": 1200},
        "design": {"type": "line", "count": 20},
        "detection": {"scale": 0.005, "truncation": 0.01},
        "observers": {"g0": 0.7},
        "analysis": {"candidates": [{"recapture": ["I(distance**2)"]}]},
    }
    inputs = {"scenarios": [scenario], "vary": {"observers.scale_spread": [0, 0.6]}, "replicates": 50, "seed": 1}
    alike, unlike = (
        one["estimators"]["full-independence"] for one in api.run("simulation", inputs).summary["scenarios"]
    )
    assert unlike["bias_percent"] < alike["bias_percent"] - 10


@pytest.mark.parametrize("independence", ["point", "full"])
@pytest.mark.parametrize(("term", "by_sighting"), [("wind", False), ("size", True), ("skill", True)])
def test_the_offsets_of_a_count_model_hold_g0(independence, term, by_sighting):
    candidate = Candidate(recapture=("distance", "observer", term), independence=independence)
    fit = fit_observers(read(ROWS), Detection(truncation=100, observers="independent", candidates=(candidate,)))
    found, own, where = (
        fit.on_segments(Segments.cut(shapely.linestrings([[(x, 0), (x, 200)] for x in range(20)]))),
        fit.correction,
        fit.survey.sightings.transect,
    )
    assert fit.varies_by_sighting == by_sighting
    assert found.weight / found.area[where] == pytest.approx(own.weight / own.area[where])
    slopes = (
        found.weight_gradient / found.weight[:, None]
        if by_sighting
        else -(found.area_gradient / found.area[:, None])[where]
    )
    np.testing.assert_allclose(slopes, own.weight_gradient / own.weight[:, None], atol=1e-10)
