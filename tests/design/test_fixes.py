"""Each fix that a design or a simulation offers mends what it is offered for."""

import numpy as np
import pytest
import shapely

from tests.support.abundance import distances, survey
from tests.support.notices import mended, notice, refused, summary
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
    found = notice(design(INPUTS | {"pilot": flat}), "poor-fit")
    assert found["field"] == "inputs.pilot.detection.candidates"
    assert not found["fix"] or list(found["fix"]["patch"]) == ["pilot"]
    with refused("column-missing", field="pilot.survey"):
        design(INPUTS | {"pilot": {"survey": "pilot", "filter": {"species": "wren"}}})


def test_a_simulation_gets_enough_replicates():
    study = design(INPUTS)["simulation"] | {"replicates": 20}
    found = mended("few-replicates", lambda inputs: summary("simulation", inputs), study)
    assert found["scenarios"][0]["replicates"] == 1000
    assert found["references"] == [works()["buckland-2001"], works()["strindberg-2004"]]
