"""Each fix that abundance in mountains offers mends what it is offered for."""

import numpy as np
import pytest

from tests.support.notices import mended, summary
from tests.support.terrain import elevation, half_normal, observe, rough, straight_lines, survey_of
from transecta.citations import works


@pytest.mark.parametrize("code", ["terrain-estimator-biased", "height-unit-read"])
def test_the_estimator_and_the_unit_of_height_are_settled(code):
    lines = straight_lines(3)
    survey = survey_of(lines, observe(lines, rough, half_normal(70), 60, 150, np.random.default_rng(2)))
    detection = {"truncation": 150, "candidates": [{"key": "half-normal"}]}
    inputs = {"survey": "s", "terrain": {"layer": "dem"}, "detection": detection, "estimator": "conventional"}
    found = mended(
        code, lambda one: summary("terrain-abundance", one, s=survey, dem=elevation(rough, unit=None)), inputs
    )
    assert {works()["afonso-2009"], works()["buckland-2001"]} <= set(found["references"])
