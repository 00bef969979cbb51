"""Crossing a scenario with lists of values."""

import pytest

from tests.support.notices import refused
from transecta.simulation.crossing import combinations, cross

SCENARIO = {"name": "Plain", "design": {"type": "line", "count": 1}, "analysis": {"candidates": [{"key": "uniform"}]}}


def test_every_combination_comes_once_with_the_last_field_fastest():
    vary = {"design.count": [5, 10], "analysis.candidates.0.key": ["half-normal", "hazard-rate"], "seed": [3]}
    found = list(cross(SCENARIO, vary))
    assert len(found) == combinations(vary) == 4
    assert found[1] == {
        "name": "Plain, count 5, hazard-rate",
        "labels": {"design.count": "5", "analysis.candidates.0.key": "hazard-rate"},
        "design": {"type": "line", "count": 5},
        "analysis": {"candidates": [{"key": "hazard-rate"}]},
        "seed": 3,
    }
    assert SCENARIO["design"]["count"] == 1


def test_a_whole_field_is_set_before_its_parts_and_named_by_what_differs():
    designs = [{"type": "line", "count": 9}, {"type": "zigzag", "count": 9}]
    found = list(cross(SCENARIO, {"design.angle": [10, 20], "design": designs}))
    assert [(one["design"]["angle"], one["design"]["type"]) for one in found[1:3]] == [(10, "zigzag"), (20, "line")]
    assert found[3]["name"] == "Plain, angle 20, zigzag"
    assert "angle" not in designs[0]


@pytest.mark.parametrize(
    "path", ["analysis.candidates.1.key", "analysis.candidates.first", "name.x", "design.count.x.y"]
)
def test_a_path_that_leads_nowhere_is_refused(path):
    with refused("setting-unknown", field="vary"):
        list(cross(SCENARIO, {path: [1]}))


def test_a_large_scenario_cannot_be_copied_without_bound():
    with refused("past-limit", field="vary"):
        next(cross({"terrain": {"profile": [[0.0, 1.0]] * 5000}}, {"seed": list(range(1000))}))
