"""Simulated surveys on uneven ground."""

import numpy as np
import pytest

from tests.support.notices import refused
from tests.support.terrain import SIDE, elevation, rough
from transecta.design.region import Region
from transecta.design.settings import LineDesign, PointDesign, ZigzagDesign
from transecta.simulation import Analysis, GroupSize, Scenario, TrueDetection, Uniform, simulate
from transecta.terrain import ProfileRelief, RasterRelief, Terrain, Viewing

ACROSS = np.linspace(0, 1, 101)
CURVED = ProfileRelief(tuple(zip(ACROSS, np.exp(-0.5 * (ACROSS / 0.2) ** 2) / (0.2 * np.sqrt(2 * np.pi)), strict=True)))


def run(replicates, **changes):
    settings = {
        "region": Region.rectangle((0, 0, 1, 1), edges="mirror"),
        "population": Uniform(size=510),
        "design": LineDesign(count=10, placement="random"),
        "detection": TrueDetection(scale=0.025, truncation=0.0491),
        "analysis": Analysis(),
        "terrain": CURVED,
    }
    return simulate([Scenario(**settings | changes)], replicates=replicates, seed=3).scenarios[0]


def unbiased(found):
    return abs(found.bias_percent) < 0.7 + 3 * found.cv_percent / np.sqrt(200)


def test_on_the_curved_slope_only_the_terrain_estimator_is_unbiased():
    """Afonso (2009), table B.5: estimates of 394, 579 and 559 for 510 animals."""
    found = run(400)
    line, across = np.meshgrid(np.linspace(0, 1, 501), np.linspace(-0.0491, 0.0491, 500))
    heights = (np.interp(np.abs(x), *np.transpose(CURVED.profile)) for x in (line, line + across))
    slant = np.hypot(across, np.subtract(*heights))
    expected = 5100 * 0.0982 * np.mean(np.exp(-0.5 * (slant / 0.025) ** 2) * (slant <= 0.0491))
    assert found.mean_detections == pytest.approx(expected, abs=3 * 0.19 * expected / np.sqrt(400))
    assert 92 <= found.estimators["terrain"].coverage_percent <= 98
    assert unbiased(found.estimators["terrain"])
    for name, published in {"conventional": 393.9, "staircase-mean": 578.6, "staircase-midrange": 558.8}.items():
        assert found.estimators[name].mean == pytest.approx(published, rel=0.06)


def test_on_a_constant_slope_all_estimators_agree():
    found = run(200, terrain=ProfileRelief(((-1, 2), (2, -1))), region=Region.rectangle((0, 0, 1, 1), edges="plus"))
    means = [one.mean for one in found.estimators.values()]
    assert means == pytest.approx([means[0]] * 7, rel=1e-3)
    assert unbiased(found.estimators["terrain"])


@pytest.mark.parametrize(
    "changes",
    [
        {
            "design": LineDesign(count=3, angle=60),
            "region": Region.rectangle((0, 0, 1, 1), edges="wrap"),
            "analysis": "known",
        },
        {"design": PointDesign(count=8), "analysis": "known"},
        {"analysis": Analysis(left_truncation=0.005, truncation=0.04)},
        {"analysis": Analysis(cutpoints=(0, 0.01, 0.02, 0.03, 0.0491))},
        {"redraw": ("population",), "design": LineDesign(count=10)},
        {
            "population": Uniform(size=510, group_size=GroupSize(mean=3)),
            "detection": TrueDetection(scale=0.015, truncation=0.0491, size_coefficient=0.2),
            "analysis": "known",
        },
    ],
)
def test_the_terrain_estimator_stays_unbiased(changes):
    assert unbiased(run(200, **changes).estimators["terrain"])


@pytest.mark.parametrize("edges", ["mirror", "plus"])
def test_on_a_raster_with_hidden_ground(edges):
    found = run(
        200,
        region=Region.rectangle((0, 0, SIDE / 2, SIDE / 2), edges=edges),
        design=ZigzagDesign(count=4) if edges == "plus" else LineDesign(count=4),
        population=Uniform(size=1000),
        detection=TrueDetection(scale=70, truncation=150),
        terrain=RasterRelief(Terrain(elevation(rough), Viewing(eye_height=1.6, line_of_sight=True))),
        analysis="known",
    )
    assert unbiased(found.estimators["terrain"])
    assert found.estimators["conventional"].bias_percent < -15


def test_ground_that_does_not_span_the_region_is_refused():
    with refused("setting-unsuited", field="scenarios.0.terrain.profile"):
        run(1, terrain=ProfileRelief(((0, 0), (0.5, 1))))
    with refused("setting-invalid", field="terrain.profile"):
        ProfileRelief(((1, 0), (0, 1)))
    with refused("places-apart", field="scenarios.0"):
        run(1, region=Region.rectangle((0, 0, 9000, 9000)), terrain=RasterRelief(Terrain(elevation(rough))))
