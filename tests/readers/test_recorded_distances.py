"""Each way of recording where an animal was gives its distance on the map."""

import numpy as np
import pyproj
import pytest
import shapely

from tests.support.readers import geojson, line, problem, problems, survey, warned
from transecta.units import Units

BENT = geojson([line((0, 0), (0, 1000), (1000, 1000))], transect=["A"])
NORTHWARD = geojson([line((0, 0), (0, 1000))], transect=["A"])


def flat(header, *rows, **options):
    return survey("\n".join([f"transect,effort,{header}", *(f"A,1,{row}" for row in rows)]), **options)


def test_signed_distances_are_folded_only_when_asked():
    assert "signed_distances" in problem(flat, "distance", -5, 7).remedy
    sightings = flat("distance", -5, 7, signed_distances=True).sightings
    assert (sightings.distance.tolist(), sightings.measures["side"].tolist()) == ([5, 7], [-1, 1])


def test_radial_distance_and_angle():
    read = flat("radial distance,angle", "100,30", "100,-90", "100,330", "100,150", "100,0")
    np.testing.assert_allclose(read.sightings.distance, [50, 100, 50, 50, 0])


def test_a_radial_distance_alone_serves_points_but_not_lines():
    assert flat("radial distance,angle", "100,30", transect_type="point").sightings.distance.tolist() == [100]
    assert problem(flat, "radial distance", 100).field == "columns.angle"
    assert problem(flat, "radial distance,angle", "100,30", "100,").row == 3


def test_a_bare_distance_beside_an_angle_is_not_guessed():
    assert problem(flat, "distance,angle", "100,30").field == "columns.distance"
    assert flat("distance,angle", "100,30", columns={"distance": "distance"}).sightings.distance == pytest.approx([100])
    radial = flat("distance,angle", "100,30", columns={"radial_distance": "distance"})
    assert radial.sightings.distance == pytest.approx([50])


def test_bearing_and_a_heading_that_changes():
    read = flat("radial,bearing,heading", "100,20,350", "100,90,180")
    np.testing.assert_allclose(read.sightings.distance, [50, 100])
    assert problem(flat, "radial,bearing", "100,20").code == "value-missing"


def test_bearing_from_a_straight_line():
    read = survey("transect,radial,bearing\nA,100,30\nA,100,270", NORTHWARD, crs="local")
    np.testing.assert_allclose(read.sightings.distance, [50, 100])


def test_bearing_from_a_bent_line_needs_the_observers_place():
    assert problem(survey, "transect,radial,bearing\nA,100,30", BENT, crs="local").row == 2
    read = survey("radial,bearing,observer_x,observer_y\n100,30,4,200\n100,60,500,997", BENT, crs="local")
    np.testing.assert_allclose(read.sightings.distance, [50, 50])
    np.testing.assert_allclose(read.sightings.position, [[50, 200 + 50 * 3**0.5], [500 + 50 * 3**0.5, 1050]])
    by_along = survey("radial,bearing,along\n100,30,0.2\n100,60,1.5", BENT, crs="local")
    np.testing.assert_allclose(by_along.sightings.position, read.sightings.position)


def test_bearings_are_from_true_north_not_from_the_maps():
    # A meridian at the edge of a UTM zone leans by more than 2°.
    x, y = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform([12, 12], [60, 60.05])
    meridian = geojson([line(*zip(x, y, strict=True))], transect=["A"])
    read = survey("transect,radial,bearing\nA,1000,0\nA,1000,30", meridian, crs="EPSG:32632")
    np.testing.assert_allclose(read.sightings.distance, [0, 500], atol=0.5)


def test_positions_alone_are_measured_to_the_bent_line():
    read = survey("x,y\n30,500\n600,1040\n-30,1040\n0,-70", BENT, crs="local")
    np.testing.assert_allclose(read.sightings.distance, [30, 40, 50, 70])
    assert warned(read, "positions-doubtful", "row 5")


def test_measured_distances_agree_with_the_ellipsoid():
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd([20, 20], [-40.1, -40.3], [90, 270], [750, 2000])
    sightings = geojson(shapely.points(lon, lat))
    read = survey(sightings, geojson([line((20, -40), (20, -40.5))]))
    np.testing.assert_allclose(read.sightings.distance, [750, 2000], rtol=1e-4)


def test_a_blank_distance_is_not_replaced_by_a_position_that_may_be_the_observers():
    assert problem(survey, "x,y,distance\n0,500,30\n0,600,", BENT, crs="local").row == 3


def test_slant_distances():
    header = "slant_distance,inclination,angle,side,along,left_width,right_width"
    read = flat(header, "100,-60,,L,0.25,40,50", "100,60,30,R,0.5,40,50", "100,,,right,,40,50")
    np.testing.assert_allclose(read.sightings.distance, [50, 25, np.nan])
    np.testing.assert_array_equal(read.sightings.measures["side"], [-1, 1, 1])
    np.testing.assert_array_equal(read.sightings.measures["along"], [250, 500, np.nan])
    assert {role: values.tolist() for role, values in read.transects.measures.items()} == {
        "left_width": [40],
        "right_width": [50],
    }


def test_point_counts_along_a_line():
    text = "transect,effort,point_count,distance,angle\nA,1,,5,\nA,1,1,30,10\nA,1,2,,\nB,1,1,20,100\nC,1,,,"
    read = survey(text)
    assert (read.sightings.distance.tolist(), read.warnings) == ([5, 30, 20], ())
    np.testing.assert_array_equal(read.sightings.measures["point_count"], [np.nan, 0, 2])
    assert read.transects.measures["point_counts"].tolist() == [2, 1, 0]


def test_bands_as_two_columns():
    sightings = flat("distbegin,distend", "0,10", "10,30", units=Units(distance="ft", effort="km", area="ha")).sightings
    np.testing.assert_allclose(sightings.bands, [[0, 3.048], [3.048, 9.144]])
    np.testing.assert_allclose(sightings.distance, [1.524, 6.096])
    assert [p.row for p in problems(flat, "distbegin,distend", "0,", "30,10")] == [2, 3]


def test_bands_as_letters():
    bands = {"A": (0, 50), "B": (50, 200), "C": None}
    read = flat("Bin", "A", "b", "C", bands=bands)
    assert read.sightings.bands.tolist() == [[0, 50], [50, 200]]
    assert warned(read, "bands-read", "'C'")
    assert problem(flat, "Bin", "A", "D", bands=bands).row == 3


def test_letters_without_limits_are_refused_even_with_positions():
    found = problem(survey, "x,y,Bin\n0,500,B\n0,600,A", BENT, crs="local")
    assert (found.field, found.column) == ("bands", "Bin")
    assert "'A', 'B'" in found.message


def test_bands_that_spell_their_own_limits():
    assert flat("band", "0-10", '"(10,25]"', "25 to 62.5").sightings.bands.tolist() == [[0, 10], [10, 25], [25, 62.5]]


def test_an_exact_distance_must_lie_in_its_band():
    assert flat("distance,distbegin,distend", "7,0,10").sightings.distance.tolist() == [7]
    assert problem(flat, "distance,distbegin,distend", "17,0,10").code == "values-conflict"
