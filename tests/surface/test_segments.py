from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.support.notices import refused
from tests.support.surface import clustered_survey
from transecta.errors import LimitError
from transecta.segments import Segments, SegmentSettings


def cut(lines, length, equal=False):
    return Segments.cut(np.array(lines), SegmentSettings(length=length, equal=equal))


def test_the_last_segment_is_shorter_or_all_are_equal():
    line = shapely.LineString([(0, 0), (0, 150), (90, 150)])
    segments = cut([line], 100)
    assert shapely.length(segments.geometry) == pytest.approx([100, 100, 40])
    assert segments.geometry[1].equals_exact(shapely.LineString([(0, 100), (0, 150), (50, 150)]), 1e-9)
    np.testing.assert_allclose(segments.centres, [(0, 50), (0, 150), (70, 150)], atol=1e-9)
    assert shapely.length(cut([line], 100, equal=True).geometry) == pytest.approx([120, 120])


def test_rounding_makes_no_sliver_and_a_short_line_stays_whole():
    segments = cut([shapely.LineString([(0, 0), (300 + 1e-7, 0)]), shapely.LineString([(0, 5), (1, 5)])], 100)
    assert segments.transect.tolist() == [0, 0, 0, 1]
    assert segments.number.tolist() == [1, 2, 3, 1]


def test_a_gap_in_a_line_has_no_length():
    segments = cut([shapely.MultiLineString([[(0, 0), (150, 0)], [(1000, 0), (1150, 0)]])], 100)
    assert shapely.length(segments.geometry) == pytest.approx([100, 100, 100])
    assert shapely.get_num_geometries(segments.geometry).tolist() == [1, 2, 1]


@pytest.mark.parametrize("seed", range(3))
def test_pieces_of_winding_lines_add_up_and_lie_where_they_say(seed):
    rng = np.random.default_rng(seed)
    lines = shapely.linestrings(5e6 + rng.normal(0, 80, (20, 30, 2)).cumsum(axis=1).repeat(2, axis=1))
    segments = cut(lines, rng.uniform(30, 900))
    whole = shapely.length(lines)[segments.transect]
    np.testing.assert_allclose(shapely.length(segments.geometry), segments.share * whole, atol=1e-4)
    np.testing.assert_allclose(np.bincount(segments.transect, segments.share), 1)
    middle = shapely.line_interpolate_point(lines[segments.transect], whole * (segments.start + segments.stop) / 2)
    np.testing.assert_allclose(segments.centres, shapely.get_coordinates(middle), rtol=0, atol=1e-4)


def test_a_sighting_goes_to_the_nearest_segment_of_its_own_transect():
    survey, _ = clustered_survey()
    sightings = replace(survey.sightings, transect=np.roll(survey.sightings.transect, 50))
    sightings.position[:2, 1] = -500, 99_000
    segments = cut(survey.transects.geometry, 700)
    distance = shapely.distance(shapely.points(sightings.position)[:, None], segments.geometry)
    distance[sightings.transect[:, None] != segments.transect] = np.inf
    np.testing.assert_array_equal(segments.locate(replace(survey, sightings=sightings)), distance.argmin(axis=1))


def test_a_sighting_without_a_position_is_named_unless_its_transect_is_one_segment():
    survey, _ = clustered_survey()
    survey.sightings.position[3] = np.nan
    with refused("value-missing", row=5):
        cut(survey.transects.geometry, 700).locate(survey)
    np.testing.assert_array_equal(Segments.cut(survey.transects.geometry).locate(survey), survey.sightings.transect)


def test_kilometres_given_as_metres_are_refused_before_any_cutting():
    with pytest.raises(LimitError, match="in metres"):
        cut([shapely.LineString([(0, 0), (3e6, 0)])], 2)
