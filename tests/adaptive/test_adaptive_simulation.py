"""The observer's rule, and simulated adaptive surveys."""

import numpy as np
import pytest

from tests.support.notices import refused
from transecta.adaptive import AdaptiveDesign, Trigger
from transecta.adaptive.walk import walk
from transecta.design.region import Region
from transecta.simulation import Analysis, Clusters, Scenario, TrueDetection, Uniform, simulate

ALONG = np.array([5.0, 20, 22, 25, 31, 33, 50, 51, 52, 97, 98])


@pytest.mark.parametrize(
    ("layout", "centres", "from_line", "from_point"),
    [
        ("interrupted", [27, 56], [5, 20, 22, 33, 50, 51, 97, 98], [25, 31, 52]),
        ("half-circle", [22, 33, 51], [5, 20, 22, 31, 33, 50, 51, 97, 98], [25, 52]),
        ("overlapping", [22, 33, 51], ALONG, [20, 22, 25, 31, 33, 50, 51, 52]),
    ],
)
def test_the_rule_counts_afresh_and_never_overruns_the_line(layout, centres, from_line, from_point):
    along = np.tile(ALONG, 2)
    found = walk(
        np.repeat([0, 1], len(ALONG)),
        along,
        0 * along,
        np.array([100.0, 100.0]),
        line_detection=np.ones_like,
        point_detection=lambda distance: distance <= 5,
        radius=5,
        layout=layout,
        trigger=Trigger(detections=2, within=3),
        rng=np.random.default_rng(0),
    )
    assert found.point_along.tolist() == 2 * centres
    assert along[found.from_line].tolist() == 2 * list(from_line)
    assert along[found.from_point].tolist() == 2 * from_point
    assert (found.seen_twice == (layout == "overlapping")).all()


def run(layout, *, g0=1.0, radius=0.02, **changes):
    design = AdaptiveDesign(
        count=20,
        layout=layout,
        g0=g0,
        trigger=Trigger(detections=2, within=0.02),
        point_detection=TrueDetection(scale=0.014, truncation=radius),
    )
    settings = {
        "region": Region.rectangle((0, 0, 1, 1), edges="wrap"),
        "population": Clusters(size=510, parents=15, spread=0.04),
        "detection": TrueDetection(scale=0.01, truncation=0.02),
    }
    return simulate([Scenario(design=design, **settings | changes)], replicates=500, seed=2).scenarios[0].estimators


@pytest.mark.parametrize("analysis", ["known", Analysis()])
def test_only_the_length_weighted_estimator_is_unbiased_in_clusters(analysis):
    found = run("interrupted", analysis=analysis)
    assert abs(found["length-weighted"].bias_percent) < 2
    assert found["length-weighted"].coverage_percent > 92
    assert found["pooled"].bias_percent < -2
    assert found["lines"].bias_percent < -25


@pytest.mark.parametrize("layout", ["interrupted", "half-circle", "overlapping"])
def test_without_clusters_every_layout_is_unbiased(layout):
    found = run(layout, population=Uniform(size=1000, fixed_size=False), radius=0.03)["length-weighted"]
    assert abs(found.bias_percent) < 1
    assert 92 <= found.coverage_percent <= 98


@pytest.mark.parametrize("analysis", ["known", Analysis()])
def test_mark_recapture_allows_for_animals_missed_on_the_line(analysis):
    found = run("overlapping", g0=0.7, analysis=analysis, population=Clusters(size=1500, parents=40, spread=0.04))
    assert found["length-weighted"].bias_percent == pytest.approx(-30, abs=1.5)
    assert abs(found["mark-recapture"].bias_percent) < 2.5
    assert found["mark-recapture"].coverage_percent > 92


def test_a_circle_wider_than_the_region_is_refused():
    with refused("setting-unsuited", field="scenarios.0.design.point_detection.truncation"):
        run("interrupted", radius=0.6)
