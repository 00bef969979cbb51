"""Transects are where the design says, and animals meet the transects that they are near."""

import math

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from tests.support.notices import refused, warned
from tests.support.simulation import HILL, LAKE, lake, park, square
from transecta.design import LineDesign, PointDesign, Region, StratumDesign, UploadedDesign, ZigzagDesign
from transecta.design.aligned import AlignedPolygon
from transecta.design.assessment import transect_table
from transecta.design.encounters import find_encounters
from transecta.design.plan import DesignPlan
from transecta.errors import LimitError
from transecta.geometry.frames import LOCAL


def draw(design, region, replicates=1, truncation=0.01, seed=1):
    return DesignPlan.of(design, region, truncation).draw(replicates, np.random.default_rng(seed))


@pytest.mark.parametrize("angle", [0, 37, 90, -120])
def test_clipping_agrees_with_shapely(angle):
    sheet = AlignedPolygon(shapely.union(LAKE, HILL), angle)
    lines = np.random.default_rng(1).uniform(-1000, 11_000, (300, 4))
    legs, source = sheet.clip(lines)
    whole = shapely.linestrings(np.stack(sheet.to_map(lines[:, ::2], lines[:, 1::2]), axis=2))
    lengths = np.bincount(source, np.hypot(*(legs[:, 2:] - legs[:, :2]).T), len(lines))
    assert lengths == pytest.approx(shapely.length(shapely.intersection(whole, sheet.polygon)), abs=1e-6)
    assert len(source) > len(set(source))


@pytest.mark.parametrize("angle", [0, 30, 90, 135])
def test_lines_run_at_their_angle_and_spacing(angle):
    layout = draw(LineDesign(spacing=400, angle=angle), lake())
    dx, dy = (layout.legs[:, 2:] - layout.legs[:, :2]).T
    assert np.degrees(np.arctan2(dx, dy)) == pytest.approx(angle)
    across = layout.legs[:, 0] * math.cos(math.radians(angle)) - layout.legs[:, 1] * math.sin(math.radians(angle))
    assert across - across[0] == pytest.approx(400 * layout.leg_transect, abs=1e-6)
    assert shapely.contains(LAKE.buffer(1e-6), layout.geometries()).all()
    assert shapely.length(layout.geometries()) == pytest.approx(layout.effort)


@pytest.mark.parametrize(
    "design",
    [
        LineDesign(effort=60_000, angle=20),
        ZigzagDesign(effort=60_000, angle=20),
        ZigzagDesign(effort=60_000, outline="convex-hull"),
        PointDesign(effort=60, angle=20),
        PointDesign(count=60, placement="systematic-rows"),
    ],
)
def test_mean_effort_is_what_was_asked_for_and_is_shared_by_area(design):
    layouts = draw(design, park(), 3000)
    effort = np.bincount(layouts.stratum, layouts.effort) / 3000
    wanted = design.effort or design.count
    assert effort.sum() == pytest.approx(wanted, rel=0.01)
    assert effort[1] / wanted == pytest.approx(HILL.area / (HILL.area + LAKE.area), abs=0.01)


@pytest.mark.parametrize("placement", ["systematic", "random", "non-overlapping"])
def test_a_count_of_lines_is_exact_and_in_order(placement):
    layouts = draw(LineDesign(count=13, placement=placement), park(), 50, 50)
    assert (np.diff(layouts.first) == 13).all()
    x = layouts.legs[np.searchsorted(layouts.leg_transect, np.arange(len(layouts))), 0].reshape(50, 13)
    assert (np.diff(x) > 0).all()


def test_a_stratum_may_have_its_own_amount_and_angle():
    layout = draw(LineDesign(count=8, strata={"Hill": StratumDesign(spacing=250, angle=90)}), park())
    assert np.bincount(layout.stratum).tolist() == [8, 16]
    hill = layout.legs[layout.stratum[layout.leg_transect] == 1]
    assert hill[:, 1] == pytest.approx(hill[:, 3])


def test_a_zigzag_is_one_path_with_equally_spaced_turns():
    layout = draw(ZigzagDesign(count=8), square("minus"))
    assert layout.legs[1:, :2] == pytest.approx(layout.legs[:-1, 2:])
    assert np.diff(layout.legs[1:, 0]) == pytest.approx(1 / 8)
    assert np.abs(np.diff(layout.legs[1:, 1])) == pytest.approx(1)
    assert layout.effort.sum() == pytest.approx(8 * math.hypot(1, 1 / 8))


def test_a_zigzag_in_the_convex_hull_turns_on_a_convex_boundary():
    disc = Region(labels=("a",), polygons=np.array([shapely.Point(0, 0).buffer(1000, quad_segs=64)]))
    layout = draw(ZigzagDesign(count=10, outline="convex-hull", angle=25), disc)
    assert layout.legs[1:, :2] == pytest.approx(layout.legs[:-1, 2:], abs=1e-6)
    assert np.hypot(*layout.legs[:, :2].T) == pytest.approx(1000, rel=1e-3)


def test_non_overlapping_transects_keep_apart_across_a_wrapped_edge():
    x = draw(LineDesign(count=24, placement="non-overlapping"), square(), 200, 0.02).legs[:, 0].reshape(200, 24)
    assert (np.diff(x, append=x[:, :1] + 1) >= 0.04 - 1e-12).all()
    points = draw(PointDesign(count=300, placement="non-overlapping"), square(), 1, 0.02).legs[:, :2]
    gaps = [pdist(points[:, [axis]]) for axis in (0, 1)]
    assert np.hypot(*(np.minimum(gap, 1 - gap) for gap in gaps)).min() >= 0.04


@pytest.mark.parametrize(("placement", "even"), [("systematic-columns", 0), ("systematic-rows", 1)])
def test_a_grid_may_be_even_on_one_axis_only(placement, even):
    points = draw(PointDesign(rows=5, columns=5, placement=placement), square()).legs
    assert np.diff(np.unique(points[:, even])) == pytest.approx([0.2] * 4)
    assert len(np.unique(points[:, 1 - even])) == 5
    assert np.diff(np.unique(points[:, 1 - even])).std() > 0.01


@pytest.mark.parametrize("edges", ["minus", "wrap", "mirror"])
@pytest.mark.parametrize(
    "design", [LineDesign(count=7, angle=33), ZigzagDesign(count=5), PointDesign(count=40, placement="random")]
)
def test_encounters_agree_with_a_search_of_every_pair(design, edges):
    region, reach = Region.rectangle((2, -1, 4, 0), edges=edges), 0.11
    layouts = draw(design, region, 3, reach)
    points = np.random.default_rng(2).uniform((2, -1), (4, 0), (600, 2))
    first = np.array([0, 250, 250, 600])
    found = find_encounters(region, layouts, *points.T.copy(), first, reach)

    def images(values, low, high):
        beyond = {"wrap": [values - high + low, values + high - low], "mirror": [2 * low - values, 2 * high - values]}
        return [values, *beyond.get(edges, [])]

    expected = []
    for leg, (start, end) in enumerate(layouts.legs.reshape(-1, 2, 2)):
        own = np.arange(*first[layouts.replicate[layouts.leg_transect[leg]] :][:2])
        shape = shapely.Point(start) if isinstance(design, PointDesign) else shapely.LineString([start, end])
        for x in images(points[own, 0], 2, 4):
            for y in images(points[own, 1], -1, 0):
                distance = shapely.distance(shape, shapely.points(x, y))
                near = distance <= reach
                if shape.length:
                    near &= shapely.intersects_xy(shape.buffer(2 * reach, cap_style="flat"), x, y)
                expected += [(leg, animal, d) for animal, d in zip(own[near], distance[near], strict=True)]
    assert len(expected) > 100
    rows = sorted(zip(found.leg, found.animal, found.distance, strict=True))
    np.testing.assert_allclose(rows, sorted(expected), atol=1e-12)


def test_an_offset_is_positive_on_the_right_and_along_runs_from_the_start():
    design = UploadedDesign(geometry=np.array([shapely.LineString([(0.5, 0.1), (0.5, 0.9)])]), frame=LOCAL)
    layout, x, y = draw(design, square("minus")), np.array([0.53, 0.48]), np.array([0.3, 0.95])
    found = find_encounters(square("minus"), layout, x, y, None, 0.05)
    assert (found.offset, found.along) == (pytest.approx([0.03]), pytest.approx([0.2]))
    longer = find_encounters(square("minus"), layout, x, y, None, 0.05, overhang=0.1)
    assert sorted(longer.offset) == pytest.approx([-0.02, 0.03])


def test_uploaded_transects_are_cut_to_each_stratum():
    lines = np.array(
        [shapely.LineString([(-2000, 1500), (5000, 1500), (11_000, 500)]), shapely.LineString([(0, 9e3), (9e3, 9e3)])]
    )
    plan = DesignPlan.of(UploadedDesign(geometry=lines, frame=LOCAL, visits=np.array([2.0, 1.0])), park(), 50)
    assert plan.fixed.stratum.tolist() == [0, 1]
    assert plan.effort == pytest.approx([2 * lines[0].intersection(part).length for part in (LAKE, HILL)])
    assert warned(plan, "transects-uploaded")


@pytest.mark.parametrize("design", [LineDesign(count=12, angle=40), PointDesign(count=200)])
def test_a_laid_design_comes_back_whole_where_widened_strata_overlap(design):
    region = Region(labels=("West", "East"), polygons=shapely.box([0, 1], 0, [1, 2], 1), edges="plus")
    layout = draw(design, region, truncation=0.1)
    again = DesignPlan.of(UploadedDesign.from_table(transect_table(layout, region)), region, 0.1).fixed
    assert again.stratum.tolist() == layout.stratum.tolist()
    assert again.effort == pytest.approx(layout.effort)


def test_too_many_lines_for_a_detailed_boundary_are_refused():
    coast = Region(labels=("a",), polygons=np.array([shapely.Point(0, 0).buffer(1000, quad_segs=2000)]))
    with refused("setting-unsuited", field="design"):
        DesignPlan.of(ZigzagDesign(count=100_000), coast, 1)


@pytest.mark.parametrize(
    ("design", "region", "truncation", "code"),
    [
        (LineDesign(count=26, placement="non-overlapping"), square(), 0.02, "setting-unsuited"),
        (PointDesign(count=500, placement="non-overlapping"), square(), 0.02, "setting-unsuited"),
        (LineDesign(), square(), 0.02, "setting-missing"),
        (LineDesign(spacing=3000), park(), 50, "setting-unsuited"),
        (LineDesign(count=1), park(), 50, "setting-unsuited"),
        (ZigzagDesign(effort=100), lake(), 50, "setting-unsuited"),
        (LineDesign(count=5, strata={"Sea": StratumDesign(count=1)}), park(), 50, "label-unknown"),
        (LineDesign(count=5), square(), 20, "setting-unsuited"),
        (UploadedDesign(geometry=shapely.points([(100, 100)]), frame=LOCAL), park(), 50, "places-apart"),
    ],
)
def test_impossible_designs_are_refused_with_the_reason(design, region, truncation, code):
    with refused(code):
        DesignPlan.of(design, region, truncation)


@pytest.mark.parametrize("kind", [LineDesign, ZigzagDesign, PointDesign])
def test_a_spacing_in_the_wrong_unit_is_refused_before_any_work(kind):
    with pytest.raises(LimitError, match="Transects"):
        DesignPlan.of(kind(spacing=0.001), park(), 50)


def test_regions_that_cannot_be_right_are_refused():
    with refused("setting-unsuited", field="region.edges"):
        lake("wrap")
    with refused("geometry-unsuited", field="region"):
        Region(labels=("a", "b"), polygons=shapely.box([0, 1], 0, [2, 3], 1))
    with refused("setting-invalid", field="region.bounds"):
        Region.rectangle((1, 0, 0, 1))


def test_plus_sampling_with_transects_that_stop_at_the_boundary_is_pointed_out():
    region = Region.rectangle((0, 0, 1000, 1000), edges="plus")
    for beyond, warnings in ((0, 1), (100, 0)):
        lines = np.array([shapely.LineString([(500, -beyond), (500, 1000 + beyond)])])
        assert len(DesignPlan.of(UploadedDesign(geometry=lines, frame=region.frame), region, 100).warnings) == warnings
