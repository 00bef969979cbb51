"""Remarks on the truncation, and advice that suits a strip count."""

import numpy as np
import pytest

from tests.support.notices import codes, mended, summary
from tests.support.readers import survey
from transecta.abundance import estimate_abundance
from transecta.detection import Candidate, Detection

DISTANCES = np.abs(np.random.default_rng(1).normal(0, 20, 200)).round(1)


def lines(distances=DISTANCES):
    return survey("transect,effort,distance\n" + "\n".join(f"T{at % 10},1,{one}" for at, one in enumerate(distances)))


def test_a_truncation_far_beyond_every_distance():
    def attempt(inputs):
        return summary("abundance", inputs, s=lines())

    found = mended("truncation-far", attempt, {"survey": "s", "detection": {"truncation": 1000}})
    assert found["detection"]["truncation"] == pytest.approx(DISTANCES.max())
    assert "truncation-far" not in codes(attempt({"survey": "s", "detection": {"truncation": 100}}))


def test_a_strip_count_is_doubted_only_if_sightings_thin_out():
    def found(distances):
        strip = Detection(truncation=50, candidates=(Candidate(key="uniform"),))
        return set(codes(estimate_abundance(lines(distances), strip))) & {"poor-fit", "strip-count-falls"}

    assert found(DISTANCES) == {"strip-count-falls"}
    inputs = {"survey": "s", "detection": {"truncation": 50, "candidates": [{"key": "uniform"}]}}
    mended("strip-count-falls", lambda given: summary("abundance", given, s=lines()), inputs)
    assert not found(np.full(40, 25.0)) and not found(np.full(40, 0.0)) and not found(np.linspace(0, 50, 40))


def test_sightings_off_effort_inform_detection_alone():
    rows = [f"T{at % 10},1,{one},{'yes' if at % 7 else 'no'}" for at, one in enumerate(DISTANCES)]
    both = survey("transect,effort,distance,on\n" + "\n".join(rows))
    detection = Detection(truncation=70, candidates=(Candidate(key="half-normal"),))
    every, counted = estimate_abundance(both, detection), estimate_abundance(both, detection, target={"on": "yes"})
    assert counted.detection.summary.n == 200 and counted.encounters.total.n == 171
    assert counted.individuals.total.density.estimate == pytest.approx(
        every.individuals.total.density.estimate * 171 / 200
    )
