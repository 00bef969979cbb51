"""Sightings with a file of transects and a region."""

import numpy as np
import pyproj
import pytest
import shapely

from tests.support.readers import (
    UTM,
    geojson,
    geopackage,
    line,
    problem,
    problems,
    shapefile_parts,
    survey,
    warned,
    zipped,
)
from transecta.readers import Source
from transecta.units import Units

EARTH = pyproj.Geod(ellps="WGS84")
SHAPES = [line((100, 0), (100, 1000)), line((700, 0), (700, 500))]
LINES = geojson(SHAPES, transect=[1.0, 2.0])
HALVES = [shapely.box(0, 0, 400, 1000), shapely.box(400, 0, 1000, 1000)]
STRATA = geojson(HALVES, "strata.geojson", stratum=["West", "East"])
WHOLE = geojson([shapely.box(0, 0, 1000, 1000)], "region.geojson")
ONE = "transect,distance\n1,5"


def plot(*files, **options):
    return survey(*files, crs="local", **options)


def test_geometry_gives_the_effort_and_the_region_the_area():
    read = plot("transect,distance\n2,5\n02,6\n2.0,7", LINES, WHOLE)
    assert (read.transects.label.tolist(), read.transects.length.tolist()) == (["1", "2"], [1000, 500])
    assert (read.strata.area.tolist(), read.sightings.transect.tolist()) == ([1e6], [1, 1, 1])


def test_an_unknown_transect_is_refused_with_its_rows():
    found = problem(plot, "transect,distance\n1,5\n9,5\n9,6", LINES)
    assert (found.row, found.column) == (3, "transect")
    assert "no transect '9'" in found.message
    assert "row 4 too" in found.message


def test_a_survey_may_have_seen_nothing():
    read = plot("transect,distance\n", LINES)
    assert (len(read.transects), len(read.sightings)) == (2, 0)


def test_three_tables_as_in_r():
    read = survey(
        "Region.Label,Sample.Label,distance\nS,1,5\nN,1,6",
        "Region.Label,Sample.Label,Effort\nN,1,2\nN,2,3\nS,1,4",
        "Region.Label,Area\nS,10\nN,20\nFar,5",
    )
    assert (read.sightings.transect.tolist(), read.strata.area.tolist()) == ([2, 0], [200_000, 100_000])
    assert warned(read, "stratum-incomplete", "'Far'")


def test_a_label_in_two_strata_needs_the_stratum_or_a_position():
    lines = geojson(SHAPES, transect=[1, 1], stratum=["West", "East"])
    assert problem(plot, ONE, lines).code == "value-unclear"
    assert plot("transect,distance,x,y\n1,5,690,20", lines).sightings.transect.tolist() == [1]


def test_row_numbers_are_not_taken_for_labels():
    lines = geojson(SHAPES, code=[2, 1])
    found = problem(plot, ONE, lines)
    assert found.field == "transect_columns.transect"
    assert "'code' holds all" in found.message
    assert plot(ONE, lines, transect_columns={"transect": "code"}).sightings.transect.tolist() == [1]
    nearest = plot("transect,distance,x,y\n1,5,690,20", lines)
    assert nearest.sightings.transect.tolist() == [1]
    assert warned(nearest, "sightings-linked-by-position")


def test_pieces_under_one_label_are_one_transect():
    pieces = [line((0, 0), (0, 300)), line((0, 300), (400, 300)), line((900, 0), (900, 100))]
    read = plot(ONE, geojson(pieces, transect=[1, 1, 1], wind=[1, 2, 3], day=[4, 4, 4], visits=[1, 1, 9]))
    assert read.transects.geometry[0].wkt == "MULTILINESTRING ((0 0, 0 300, 400 300), (900 0, 900 100))"
    assert (read.transects.length.tolist(), read.transects.effort.tolist()) == ([800], [1600])
    np.testing.assert_array_equal(read.transects.attributes[["wind", "day"]], [[np.nan, 4]])


@pytest.mark.parametrize("efforts", [[0.51, 0.51], [1.02, 1.02], [0.5, 0.52]])
def test_pieces_give_their_own_effort_or_repeat_the_total(efforts):
    pieces = geojson([line((0, 0), (0, 500)), line((0, 600), (0, 1100))], transect=[1, 1], effort=efforts)
    assert plot(ONE, pieces).transects.effort == pytest.approx([1020])


def test_a_repeated_line_is_a_visit_only_when_that_is_said():
    twice = geojson([SHAPES[0], SHAPES[0].reverse()], transect=[1, 1])
    assert "repeat_visits" in problem(plot, ONE, twice).remedy
    transects = plot(ONE, twice, repeat_visits=True).transects
    assert (transects.length.tolist(), transects.visits.tolist()) == ([1000], [2])
    table = "transect,effort\n1,2\n1,3"
    assert problem(survey, ONE, table).row == 3
    assert survey(ONE, table, repeat_visits=True).transects.effort.tolist() == [5000]


def test_an_effort_column_wins_but_is_compared_with_the_map():
    read = plot(ONE, geojson(SHAPES, transect=[1, 2], effort=[0.8, 0.5]))
    assert read.transects.length.tolist() == [800, 500]
    assert warned(read, "effort-differs-from-map", "for transect '1';")
    assert problem(plot, ONE, geojson(SHAPES, transect=[1, 2], effort=[1000, 500])).field == "units.effort"


def test_lengths_and_areas_that_a_gis_wrote_in_its_own_units_are_not_used():
    region = geojson([shapely.box(0, 0, 1000, 1000)], AREA=[1e6])
    read = plot(ONE, geojson(SHAPES, transect=[1, 2], Length=[1000, 500]), region)
    assert (read.transects.length.tolist(), read.strata.area.tolist()) == ([1000, 500], [1e6])
    assert len(read.warnings) == 2


def test_the_files_must_agree_on_the_effort():
    found = problem(survey, "transect,effort,distance\n1,3,5", "transect,effort\n1,2")
    assert "3 for its effort here, but 2 in transects.csv" in found.message


def test_visits_must_be_known_for_every_transect():
    assert "Transect '2' has no visits" in problem(plot, "transect,visits,distance\n1,3,5", LINES).message


def test_an_area_column_wins_but_is_compared_with_the_region():
    read = plot("area,transect,distance\n80,1,5", LINES, WHOLE)
    assert read.strata.area.tolist() == [800_000]
    assert warned(read, "area-differs-from-map", "0.8 times")
    assert plot("area,transect,distance\n0,1,5", LINES, WHOLE).strata.area.tolist() == [1e6]
    assert problem(plot, "area,transect,distance\n1,1,5", LINES, WHOLE).field == "units.area"


def test_transects_take_their_stratum_from_the_region():
    read = plot(ONE, LINES, STRATA)
    assert (read.strata.label.tolist(), read.strata.area.tolist()) == (["West", "East"], [400_000, 600_000])
    assert shapely.equals(read.strata.geometry, HALVES).all()


def test_a_line_is_cut_between_strata_and_loses_no_effort():
    there_and_back = geojson([line((-50, 500), (900, 500), (300, 500))], transect=[1], effort=[3.1])
    read = plot("transect,distance,x,y\n1,5,100,505\n1,5,800,505", there_and_back, STRATA)
    assert read.transects.length == pytest.approx([1100, 2000])
    assert read.transects.geometry[1].wkt == "LINESTRING (400 500, 900 500, 400 500)"
    assert read.sightings.transect.tolist() == [0, 1]
    assert problem(plot, ONE, there_and_back, STRATA).code == "value-unclear"


def test_a_slight_overshoot_does_not_make_a_transect():
    read = plot(ONE, geojson([line((0, 500), (402, 500))], transect=[1]), STRATA)
    assert (read.strata.label.tolist(), read.transects.length.tolist()) == (["West"], [402])


def test_strata_that_are_years_share_the_lines_and_the_region():
    flat = "stratum,transect,effort,distance\n2020,1,1,5\n2020,2,0.5,\n2021,1,1,6\n2021,2,0.5,7"
    assert "strata_share_region" in problem(plot, flat, LINES, WHOLE).remedy
    read = plot(flat, LINES, WHOLE, strata_share_region=True)
    assert (read.strata.area.tolist(), read.transects.effort.sum()) == ([1e6, 1e6], 3000)
    assert read.sighting_column("stratum").tolist() == [2020, 2021, 2021]


def test_the_same_line_in_two_strata_cannot_be_chosen_by_position():
    years = geojson([SHAPES[0]] * 2, transect=[1, 2], stratum=[2020, 2021])
    assert problem(plot, "x,y\n90,20", years).row == 2
    assert plot("stratum,x,y\n2021,90,20", years).sightings.transect.tolist() == [1]


def test_the_stratum_of_an_empty_transect_is_not_guessed():
    lines = geojson([*SHAPES, line((5, 5), (9, 9))], transect=[1, 2, 3])
    found = problem(plot, "stratum,transect,distance\nWest,1,5\nEast,2,5", lines)
    assert found.field == "transect_columns.stratum"


def test_the_regions_labels_must_be_the_strata():
    flat = "stratum,transect,effort,distance\nwest,1,1,5\nEast,1,1,5"
    assert plot(flat, None, geojson(HALVES, NAME=["West", "East"])).strata.area.tolist() == [4e5, 6e5]
    assert "no stratum 'Ost'" in problem(plot, flat.replace("East", "Ost"), None, STRATA).message


def test_a_region_in_pieces_and_one_that_crosses_itself():
    overlapping = geojson([shapely.box(0, 0, 600, 1000), shapely.box(400, 0, 1000, 1000)])
    assert plot(ONE, LINES, overlapping).strata.area.tolist() == [1e6]
    read = plot(ONE, LINES, geojson([shapely.Polygon([(0, 0), (1000, 1000), (1000, 0), (0, 1000)])]))
    assert read.strata.area.tolist() == [500_000]
    assert warned(read, "polygons-repaired")
    assert warned(read, "effort-outside-stratum")


def test_the_wrong_kind_of_shape_is_refused():
    assert problems(plot, ONE, LINES, LINES)[0].code == "geometry-unsuited"
    assert "transect_type" in problems(plot, ONE, LINES, transect_type="point")[0].remedy
    assert problem(plot, ONE, LINES, geojson([shapely.box(2000, 0, 3000, 900)])).code == "places-apart"


@pytest.mark.parametrize(
    "table",
    [
        "transect,start_x,start_y,end_x,end_y\n1,100,0,100,1000\n2,700,0,700,500",
        "transect,x,y\n1,100,0\n2,700,0\n1,100,1000\n2,700,500",
        'transect,WKT\n1,"LINESTRING Z (100 0 5, 100 1000 900)"\n2,"LINESTRING (700 0, 700 500)"',
    ],
)
def test_lines_in_a_table(table):
    assert shapely.equals(plot(ONE, table).transects.geometry, SHAPES).all()


def test_point_transects():
    read = plot("x,y\n3,4\n500,12", "point,x,y,visits\nP,0,0,2\nQ,500,0,3\nR,900,0,1", transect_type="point")
    assert (read.sightings.distance.tolist(), read.transects.effort.tolist()) == ([5, 12], [2, 3, 1])
    assert problem(plot, "x,y\n3,4", "point,x,y\nP,0,0\nP,500,0", transect_type="point").code == "label-repeated"


def test_files_in_different_systems_come_into_one():
    lon, lat = [9.0, 9.0], [50.0, 50.1]
    mercator = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(lon, lat)
    lines = zipped(shapefile_parts([line(*zip(*mercator, strict=True))], "EPSG:3857", transect=[1]))
    region = geopackage(region=([shapely.box(499_000, 5_538_000, 501_000, 5_550_000)], {}))
    read = survey("Lat,Long\n50.05,9.001", lines, region)
    assert read.transects.length == pytest.approx([EARTH.line_length(lon, lat)], rel=1e-5)
    assert read.sightings.distance == pytest.approx([EARTH.line_length([9, 9.001], [50.05] * 2)], rel=1e-4)
    assert read.strata.area == pytest.approx([24e6 / 0.9996**2], rel=1e-4)


@pytest.mark.parametrize("east", [-179, 181])
def test_across_the_antimeridian(east):
    box = shapely.Polygon([(179, -17), (east, -17), (east, -16), (179, -16)])
    read = survey("lon,lat\n-179.9,-16.5", geojson([line((179.5, -16.5), (east - 0.5, -16.5))]), geojson([box]))
    expected = abs(EARTH.geometry_area_perimeter(shapely.segmentize(shapely.box(0, -17, 2, -16), 0.01))[0])
    assert read.strata.area == pytest.approx([expected], rel=1e-5)
    assert read.transects.length == pytest.approx([EARTH.line_length([0, 1], [-16.5] * 2)], rel=1e-4)
    assert read.sightings.distance[0] < 100


MERIDIAN = geojson([line((10, 50), (10, 50.1))], transect=[1])


def test_swapped_latitude_and_longitude_are_named():
    assert "swapped" in problem(survey, "lon,lat\n50.05,10.001", MERIDIAN).remedy
    assert "swapped" in problem(survey, ONE, MERIDIAN, geojson([shapely.box(49, 9, 51, 11)])).remedy
    assert "sign of western" in problem(survey, "lon,lat\n-10.001,50.05", MERIDIAN).remedy


def test_degrees_passed_as_metres_and_metres_as_degrees():
    assert "look like degrees" in problem(survey, "x,y\n10.001,50.05", MERIDIAN, crs=UTM).message
    assert "probably metres" in problem(survey, "x,y\n571000,5545000", MERIDIAN, crs="EPSG:4326").remedy
    assert problem(survey, "x,y\n571000,5545000", MERIDIAN).field == "crs"


def test_a_sighting_far_from_its_transect_is_pointed_out():
    read = plot("transect,distance,x,y\n1,5,105,20\n1,8,708,20", LINES)
    assert warned(read, "positions-doubtful", "up to 608 m (sightings.csv, row 3)")


def test_gpx_tracks_and_waypoints_from_one_file():
    gpx = """<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">
    <wpt lat="50.005" lon="10.001"><name>deer</name></wpt>
    <trk><name>T1</name><trkseg><trkpt lat="50" lon="10"><ele>900</ele></trkpt><trkpt lat="50.01" lon="10"/></trkseg>
    <trkseg><trkpt lat="50.05" lon="10"/><trkpt lat="50.06" lon="10"/></trkseg></trk></gpx>"""
    read = survey(gpx, gpx, units=Units(distance="m", area="ha"))
    assert read.transects.label.tolist() == ["T1"]
    assert read.transects.length == pytest.approx([EARTH.line_length([10, 10], [50, 50.02])], rel=1e-4)
    assert read.sightings.distance == pytest.approx([71.7], abs=0.1)


def test_kmz_lines_tracks_and_region():
    kml = """<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"><Folder>
    <Placemark><name>1</name><ExtendedData><Data name="visits"><value>2</value></Data></ExtendedData>
      <MultiGeometry><Point><coordinates>10,50</coordinates></Point>
      <LineString><coordinates>10,50,0 10, 50.1, 0</coordinates></LineString></MultiGeometry></Placemark>
    </Folder><Folder>
    <Placemark><name>2</name>
      <ExtendedData><SchemaData><SimpleData name="visits">1</SimpleData></SchemaData></ExtendedData>
      <gx:Track><gx:coord>10.1 50 3</gx:coord><gx:coord>10.1 50.1 3</gx:coord></gx:Track></Placemark>
    <Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>9.9,49.9 10.2,49.9 10.2,50.2 9.9,50.2 9.9,49.9
      </coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder></kml>"""
    kmz = Source("plan.kmz", zipped({"doc.kml": kml, "files/icon.png": b"\x89PNG"}).content)
    read = survey("transect,distance\n2,5", kmz, kmz)
    metres = EARTH.line_length([10, 10], [50, 50.1])
    assert read.transects.effort == pytest.approx([2 * metres, metres], rel=1e-5)
    box = shapely.segmentize(shapely.box(9.9, 49.9, 10.2, 50.2), 0.01)
    assert read.strata.area == pytest.approx([abs(EARTH.geometry_area_perimeter(box)[0])], rel=1e-5)


def test_a_table_that_gives_each_year_the_whole_area_is_not_added_up():
    flat = "stratum,transect,effort,distance\n2020,1,1,5\n2021,1,1,6"
    for region in ("2020,100\n2021,100\n2022,100", "West,40\nEast,60"):
        read = survey(flat, None, f"stratum,area\n{region}", strata_share_region=True)
        assert read.strata.area.tolist() == [1e6, 1e6]
