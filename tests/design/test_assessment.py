"""Coverage, travel and effort, against closed forms."""

import math

import numpy as np
import pytest
import shapely

from tests.support.notices import codes, warned
from tests.support.simulation import lake, park, square
from transecta.design import LineDesign, Pilot, PointDesign, Region, ZigzagDesign, design_survey
from transecta.geometry.grid import Grid


def assess(region, design, truncation, replicates=1000, cell_size=None, seed=1):
    grid = Grid.over(region.outline, cell_size or math.sqrt(region.area / 300))
    return design_survey(region, design, truncation=truncation, seed=seed, replicates=replicates, grid=grid)


@pytest.mark.parametrize(
    ("design", "probability", "times"),
    [
        (LineDesign(count=10), 0.4, 0.4),
        (LineDesign(count=10, placement="non-overlapping"), 0.4, 0.4),
        (LineDesign(count=10, placement="random"), 1 - 0.96**10, 0.4),
        (PointDesign(rows=10, columns=20), 0.08 * math.pi, 0.08 * math.pi),
        (PointDesign(count=200, placement="random"), 1 - (1 - 0.0004 * math.pi) ** 200, 0.08 * math.pi),
    ],
)
def test_coverage_on_a_torus_is_known_exactly(design, probability, times):
    result = assess(square(), design, 0.02, 2000)
    assert result.total.coverage.mean == pytest.approx(probability, rel=0.015)
    assert result.total.coverage.cv < 0.03
    assert result.coverage.data["times_covered"].mean() == pytest.approx(times, rel=0.015)
    assert result.total.coverage.overlap == pytest.approx(1 - probability / times, abs=0.01)
    assert codes(result) == ([] if probability == times else ["strips-overlap"])


def test_minus_sampling_loses_coverage_at_the_edge_and_plus_sampling_does_not():
    for edges, at_edge in (("minus", 0.25 + 0.0625), ("plus", 0.5)):
        result = assess(square(edges), LineDesign(spacing=0.2), 0.05, 4000, 0.025)
        x, probability = result.coverage.geometry.centres[:, 0], result.coverage.data["coverage_probability"]
        assert probability[x < 0.02].mean() == pytest.approx(at_edge, abs=0.025)
        assert probability[abs(x - 0.5) < 0.4].mean() == pytest.approx(0.5, abs=0.005)
        widened = [
            float(text.split(" they are ")[1].split()[0]) for text in result.warnings if text.code == "plus-sampling"
        ]
        assert widened == pytest.approx([1 + 4 * 0.05 + np.pi * 0.05**2] * (edges == "plus"), rel=1e-4)


@pytest.mark.parametrize(
    "design", [LineDesign(spacing=500, angle=40), ZigzagDesign(spacing=500), PointDesign(spacing=600)]
)
def test_plus_sampling_covers_awkward_strata_evenly(design):
    for figures in assess(park("plus"), design, 150, 3000).strata.values():
        assert figures.coverage.cv < 0.04


def test_a_zigzag_in_a_pointed_hull_is_called_uneven_and_one_in_its_rectangle_is_not():
    region = Region(labels=("a",), polygons=np.array([shapely.Polygon([(0, 0), (8000, -600), (8000, 600)])]))
    hull, box = (assess(region, ZigzagDesign(count=16, outline=o), 20, 3000) for o in ("convex-hull", "rectangle"))
    assert warned(hull, "coverage-uneven")
    assert not box.warnings
    assert hull.total.off_effort.mean < 0.01 * box.total.off_effort.mean


def test_travel_between_parallel_lines_is_their_spacing():
    total = assess(square("minus"), LineDesign(count=10), 0.01, 20).total
    assert (total.effort.value, total.off_effort.value, total.return_length.value) == pytest.approx((10, 0.9, 0.9))
    assert (total.off_effort.minimum, total.off_effort.maximum) == pytest.approx((0.9, 0.9))
    assert (total.spacing, total.covered_area.mean) == pytest.approx((0.1, 0.2))


@pytest.mark.parametrize(
    "design", [LineDesign(spacing=300), ZigzagDesign(count=12), PointDesign(count=80, placement="random")]
)
def test_the_route_through_the_features_is_as_long_as_on_and_off_effort_together(design):
    result = assess(lake(), design, 50, 5)
    route = shapely.LineString(shapely.get_coordinates(result.transects.geometries()))
    on_effort = 0 if isinstance(design, PointDesign) else result.total.effort.value
    assert route.length == pytest.approx(on_effort + result.total.off_effort.value)
    assert result.transects.data["effort"].sum() == pytest.approx(result.total.effort.value)


def test_random_points_are_visited_in_a_short_tour():
    assert assess(square("minus"), PointDesign(count=400, placement="random"), 0.01, 20).total.off_effort.mean < 20


def test_the_layout_depends_on_the_seed_and_not_on_the_assessment():
    def drawn(**settings):
        return shapely.to_wkb(assess(park(), LineDesign(count=20), 50, **settings).transects.geometries()).tolist()

    assert drawn(replicates=2) == drawn(replicates=9, cell_size=900) != drawn(replicates=2, seed=2)


def test_few_transects_are_warned_of():
    assert (first := assess(park(), LineDesign(spacing=500), 50, 5).warnings[0]).code == "few-transects"
    assert first.subject == "Hill" and "4 transects" in first


def test_effort_for_a_target_cv():
    pilot = Pilot(effort=5000, detections=20)
    assert pilot.effort_for(0.1) == pytest.approx(75_000)
    assert (pilot.cv_at(75_000), pilot.detections_at(75_000)) == pytest.approx((0.1, 300))
