"""A scenario like a pilot survey gives the sightings and the CV that the design foresaw."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support.abundance import distances, survey
from tests.support.notices import warned
from transecta.design import LineDesign, Pilot, PointDesign, Region
from transecta.detection.settings import Candidate, Detection
from transecta.simulation import Scenario, Uniform, simulate
from transecta.simulation.pilot import like_pilot

REGION = Region.rectangle((0, 0, 10_000, 6_000), edges="wrap")
DETECTION = Detection(truncation=100, candidates=(Candidate(),))


def pilot_survey(kind):
    seen, sizes = distances(150, point=kind == "point"), 1 + np.random.default_rng(1).negative_binomial(2, 0.4, 150)
    return survey({"transect": np.arange(150) % 15, "effort": 10, "distance": seen, "size": sizes}, kind)


def scenario_for(kind, dispersion):
    read, effort = pilot_survey(kind), 100_000 if kind == "line" else 250
    pilot = Pilot(effort=float(read.transects.effort.sum()), detections=150, dispersion=dispersion)
    like = like_pilot(pilot, read, DETECTION, area=REGION.area, effort=effort, truncation=100)
    design = (LineDesign if kind == "line" else PointDesign)(effort=effort)
    parts = {name: getattr(like, name) for name in ("population", "detection", "analysis")}
    return Scenario(region=REGION, design=design, expected_cv=pilot.cv_at(effort), **parts), pilot.detections_at(effort)


@pytest.mark.parametrize(("kind", "dispersion"), [("line", 6), ("point", 8)])
def test_the_simulation_has_the_sightings_the_group_size_and_the_cv_of_the_design(kind, dispersion):
    scenario, sightings = scenario_for(kind, dispersion)
    result = simulate([scenario], replicates=500, seed=1)
    (found,) = result.scenarios
    assert scenario.population.group_size.mean == pytest.approx(pilot_survey(kind).sightings.size.mean(), rel=1e-3)
    assert found.mean_detections == pytest.approx(sightings, rel=0.03)
    assert next(iter(found.estimators.values())).cv_percent == pytest.approx(100 * scenario.expected_cv, rel=0.1)
    assert not warned(result, "simulation-unlike-design")


def test_a_simulation_that_is_far_more_precise_than_the_design_says_why():
    scenario, _ = scenario_for("line", 6)
    easy = replace(scenario, population=Uniform(size=round(scenario.population.size)), analysis="known")
    (warning,) = (
        one for one in simulate([easy], replicates=200, seed=1).warnings if one.code == "simulation-unlike-design"
    )
    assert "a CV of 24%" in warning and "taken as known" in warning and "spread evenly" in warning


def test_a_narrower_strip_holds_the_share_of_sightings_that_the_normal_curve_gives():
    like = like_pilot(
        Pilot(effort=150_000, detections=150),
        pilot_survey("line"),
        DETECTION,
        area=REGION.area,
        effort=1e5,
        truncation=40,
    )
    scale = like.detection.scale * np.sqrt(2)
    assert like.share_seen == pytest.approx(math.erf(40 / scale) / math.erf(100 / scale), abs=0.005)
    assert like.detection.truncation == 40
