"""The crown index on crowns small enough to count by eye."""

import numpy as np
import pytest
import shapely

from tests.support.notices import refused
from tests.support.trees import points, polygons
from transecta.trees import crown_index

RADII = ["n", "ne", "e", "se", "s", "sw", "w", "nw"]
COMPASS = np.array([(np.sin(angle), np.cos(angle)) for angle in np.radians(np.arange(8) * 45)])


def with_radii(xy, radii):
    return points(xy, tree=np.arange(len(xy)), **dict(zip(RADII, np.array(radii, float).T, strict=True)))


def test_three_foreign_points_give_five_eighths():
    """The small crown's three western points are within 3 m of the large tree; no other comes near the small one."""
    trees = with_radii([(0, 0), (3.2, 0), (50, 50)], [[3, 3, 0.5, 3, 3, 3, 3, 3], [0.6] * 8, [4] * 8])
    assert crown_index(trees, radii=RADII).tolist() == [5 / 8, 1, 1]


def test_a_random_stand_matches_counting():
    rng = np.random.default_rng(2)
    xy, radii = rng.uniform(0, 30, (60, 2)), rng.uniform(1, 4, (60, 8))
    outlines = xy[:, None] + radii[:, :, None] * COMPASS
    nearest = np.argsort(np.linalg.norm(xy[:, None] - outlines.reshape(-1, 2), axis=2), axis=1)[:, :8]
    expected, trees = (nearest // 8 == np.arange(60)[:, None]).mean(axis=1), with_radii(xy, radii)
    assert crown_index(trees, radii=RADII) == pytest.approx(expected)
    octagons = shapely.polygons(outlines)[::-1]
    for shapes in (octagons, shapely.segmentize(octagons, 0.3)):
        assert crown_index(trees, crowns=polygons(shapes, tree=np.arange(60.0)[::-1])) == pytest.approx(expected)


def test_tied_points_are_shared():
    assert crown_index(with_radii([(0, 0), (0, 0)], [[2] * 8] * 2), radii=RADII).tolist() == [0.5, 0.5]
    assert crown_index(with_radii([(0, 0), (9, 0)], [[0] * 8] * 2), radii=RADII).tolist() == [1, 1]


def test_a_tree_without_a_whole_crown_has_no_index():
    trees = with_radii([(0, 0), (1, 0)], [[2] * 8, [np.nan] + [2] * 7])
    assert crown_index(trees, radii=RADII) == pytest.approx([1, np.nan], nan_ok=True)
    assert crown_index(trees, crowns=polygons([shapely.box(0, -1, 2, 1)], tree=[1])) == pytest.approx(
        [np.nan, 1], nan_ok=True
    )


def test_a_leaning_tree_has_its_crown_beside_it():
    crowns = polygons([shapely.Point(10, 0).buffer(2), shapely.Point(1, 0).buffer(2)], tree=["a", "b"])
    assert crown_index(points([(0, 0), (1, 0)], tree=["a", "b"]), crowns=crowns).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"radii": RADII}, "value-impossible"),
        ({"radii": RADII[:4]}, "setting-invalid"),
        ({}, "setting-missing"),
        ({"crowns": polygons([shapely.box(0, 0, 1, 1)] * 2, tree=[0, 0])}, "label-repeated"),
        ({"crowns": polygons([shapely.box(0, 0, 1, 1)], tree=[7])}, "label-unknown"),
    ],
)
def test_refusals(arguments, code):
    with refused(code):
        crown_index(with_radii([(0, 0), (5, 0)], [[2] * 8, [2] * 7 + [-1]]), **arguments)
