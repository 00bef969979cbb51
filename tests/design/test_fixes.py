"""Each fix that a design or a simulation offers mends what it is offered for."""

import math

import numpy as np
import pytest
import shapely

from tests.support.abundance import distances, survey
from tests.support.notices import codes, mended, notice, refused, summary
from tests.support.trees import polygons
from transecta.citations import works

PILOT = survey({"transect": np.arange(150) ** 2 % 13, "effort": 10, "distance": distances(150)}, "line")
DETECTION = {"truncation": 100, "candidates": [{"key": "half-normal"}]}
INPUTS = {
    "region": {"bounds": [0, 0, 20_000, 20_000]},
    "design": {"type": "zigzag", "count": 12},
    "truncation": 100,
    "replicates": 10,
    "seed": 1,
    "pilot": {"survey": "pilot", "detection": DETECTION},
}


def design(inputs, **layers):
    return summary("survey-design", inputs, pilot=PILOT, **layers)


def test_the_effort_is_raised_to_the_target():
    found = mended("effort-short", design, INPUTS | {"target_cv": 0.03})
    assert found["precision"]["expected_cv"] == pytest.approx(0.03, rel=0.03)
    assert found["references"] == [works()["buckland-2001"], works()["strindberg-2004"]]


def test_the_strips_are_widened_to_those_of_the_pilot():
    found = mended("design-truncation-short", design, INPUTS | {"truncation": 20})
    assert found["provenance"]["inputs"]["truncation"] == 100


def test_uploaded_transects_are_kept_inside_the_region():
    layers = {
        "lines": polygons([shapely.LineString([(x, 0), (x, 1000)]) for x in (200, 700)]),
        "area": polygons([shapely.box(0, 0, 1000, 1000)]),
    }
    laid = {"region": {"layer": "area", "edges": "plus"}, "design": {"type": "uploaded", "layer": "lines"}}
    mended("edge-bias", lambda inputs: design(inputs, **layers), INPUTS | laid | {"pilot": None})


def test_a_warning_or_a_refusal_of_the_pilot_names_the_inputs_of_the_pilot():
    flat = {"survey": "pilot", "detection": DETECTION | {"candidates": [{"key": "uniform"}]}}
    found = notice(design(INPUTS | {"pilot": flat}), "strip-count-falls")
    assert found["field"] == "inputs.pilot.detection.candidates"
    assert not found["fix"] or list(found["fix"]["patch"]) == ["pilot"]
    with refused("column-missing", field="pilot.survey"):
        design(INPUTS | {"pilot": {"survey": "pilot", "filter": {"species": "wren"}}})


def test_a_simulation_gets_enough_replicates():
    study = design(INPUTS)["simulation"] | {"replicates": 20}
    found = mended("few-replicates", lambda inputs: summary("simulation", inputs), study)
    assert found["scenarios"][0]["replicates"] == 1000
    assert found["references"] == [works()["buckland-2001"], works()["strindberg-2004"]]


def test_an_assumed_dispersion_is_held_against_that_of_the_pilot():
    counts = np.array([20, 0, 1, 0, 14, 0, 0, 2, 0, 3])
    rows = {"transect": np.repeat(range(10), counts.clip(1)), "effort": 10}
    rows["distance"] = np.full(len(rows["transect"]), np.nan)
    rows["distance"][counts[rows["transect"]] > 0] = distances(40)
    patchy = survey(rows, "line")
    inputs = INPUTS | {"pilot": {"survey": "pilot"}, "design": {"type": "line"}, "target_cv": 0.2}

    def attempt(inputs):
        return summary("survey-design", inputs, pilot=patchy)

    first, second = attempt(inputs)["precision"], mended("dispersion-understated", attempt, inputs)["precision"]
    cv = summary("abundance", {"survey": "pilot"}, pilot=patchy)["individuals"]["total"]["density"]["cv"]
    assert first["own_dispersion"] == pytest.approx(40 * cv**2) and 40 * cv**2 > counts.var(ddof=1) / counts.mean()
    assert first["own_cv"] / first["expected_cv"] == pytest.approx(math.sqrt(40 * cv**2 / 3))
    assert second["required_effort"] == pytest.approx(100_000 * (cv / 0.2) ** 2, rel=0.005)
    even = survey({"transect": np.arange(40) % 9, "effort": 10, "distance": distances(40)}, "line")
    assert {"dispersion-assumed", "dispersion-understated"} & set(
        codes(summary("survey-design", inputs, pilot=even))
    ) == {"dispersion-assumed"}


def test_strips_that_overlap_are_pointed_out():
    inputs = INPUTS | {"pilot": None, "replicates": 40, "region": {"bounds": [0, 0, 6000, 6000], "edges": "wrap"}}
    close, touching = (design(inputs | {"design": {"type": "line", "spacing": spacing}}) for spacing in (150, 200))
    assert close["total"]["coverage"]["overlap"] == pytest.approx(1 - 150 / 200, abs=0.005)
    assert "strips-overlap" in codes(close) and "strips-overlap" not in codes(touching)
    assert "strips-overlap" not in codes(design(inputs | {"design": {"type": "zigzag", "count": 6}}))
    mended("strips-overlap", design, inputs | {"design": {"type": "line", "placement": "random", "count": 11}})
