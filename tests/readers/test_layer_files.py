"""Vector files, tables of points and rasters as layers, and previews of them."""

import numpy as np
import pyproj
import pytest
import shapely

from tests.support.readers import (
    FLAT,
    UTM,
    geojson,
    geopackage,
    layer,
    line,
    problem,
    raster,
    shapefile_parts,
    warned,
    workbook,
    zipped,
)
from transecta.geometry.frames import LONLAT
from transecta.readers import Source
from transecta.readers.options import FileOptions
from transecta.readers.previews import preview

POINTS = [shapely.Point(500_010, 5_500_020, 7), shapely.Point(500_030, 5_500_040, 8)]
XY = [[500_010, 5_500_020], [500_030, 5_500_040]]
GRID = "ncols 3\nnrows 2\nxllcorner 500000\nyllcorner 5500000\ncellsize 10\nNODATA_value -1\n0.1 2 3\n4 -1 6\n"


def test_a_system_that_is_true_to_scale_is_kept():
    read = layer("Easting,Northing,z\n500010,5500020,1\n500030,5500040,2", crs=UTM)
    assert (read.points().tolist(), read.source_frame, read.name) == (XY, None, "layer")
    assert read.columns == {"x": "Easting", "y": "Northing"}


def test_degrees_and_feet_become_metres():
    read = layer("lat,lon\n60,10\n60,10.1")
    assert np.hypot(*np.diff(read.points(), axis=0)[0]) == pytest.approx(5580.0, abs=0.1)
    assert read.source_frame.is_geographic
    feet = layer("x,y\n1000000,200000\n1001000,200000", crs="EPSG:2263")
    assert np.hypot(*np.diff(feet.points(), axis=0)[0]) == pytest.approx(304.8, abs=0.01)


def test_degrees_minutes_and_seconds():
    read = layer("lat;lon\n41°15'N;71°30'36\"W\nN 41 15,5;W071 30.0\n41,3;71.25 W")
    np.testing.assert_allclose(read.points(LONLAT), [[-71.51, 41.25], [-71.5, 41 + 15.5 / 60], [-71.25, 41.3]])
    assert problem(layer, "lat,lon\n71°30'W,41.2").column == "lat"


def test_coordinates_that_cannot_be_right():
    assert problem(layer, "x,y\n1,2").field == "crs"
    assert problem(layer, "x,y\n9.1,50.2\n9.2,50.3", crs=UTM).code == "crs-unsuited"
    assert warned(layer("x,y\n9.1,50.2\n9.2,50.3", crs="local"), "crs-doubtful")
    assert layer("x,y\n0.1,0.2\n0.9,0.8", crs="local").warnings == ()
    assert "swapped" in problem(layer, "lon,lat\n-33.9,151.2").remedy
    assert warned(layer("x,y\n5500020,500010", crs=UTM), "crs-doubtful", "swapped")
    assert problem(layer, "lon,lat\n9,50\n0,0\n9.1,50").row == 3
    assert problem(layer, "lon,lat,z\n9,50,1\n,,2").row == 3


def test_a_shapefile_in_a_folder_from_a_mac():
    parts = shapefile_parts(POINTS, name=["Süd", "007"], n=[1, 2], w=[0.1, 2])
    members = {f"My data/{name.upper()}": content for name, content in parts.items()}
    read = layer(zipped(members | {"__MACOSX/My data/._DATA.SHP": b"\0\5\x16\7"}))
    assert read.points().tolist() == XY
    assert not shapely.has_z(read.geometries()).any()
    assert read.table().data.to_dict("list") == {"name": ["Süd", "007"], "n": [1, 2], "w": [0.1, 2]}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_states_neither_system_nor_encoding(encoding):
    parts = shapefile_parts(POINTS, None, encoding, name=["Süd", "Œuf"])
    del parts["data.cpg"]
    assert problem(layer, zipped(parts)).field == "crs"
    assert layer(zipped(parts), crs=UTM).column("name").tolist() == ["Süd", "Œuf"]


def test_an_incomplete_shapefile():
    parts = shapefile_parts(POINTS, n=[1, 2])
    assert problem(layer, parts["data.shp"]).code == "file-missing"
    assert problem(layer, zipped(parts | {"data.shp": parts["data.shp"][:-20]})).code == "file-unreadable"
    shorter = shapefile_parts(POINTS[:1], n=[1])["data.dbf"]
    assert problem(layer, zipped(parts | {"data.dbf": shorter})).code == "file-unreadable"


def test_one_of_several_layers_must_be_named():
    package = geopackage(trees=(POINTS, {"dbh": np.float32([0.5, 0.7])}), traps=(POINTS[:1], {"count": [3]}))
    assert "'trees', 'traps'" in problem(layer, package).remedy
    read = layer(package, sheet="TREES", crs="EPSG:4326")
    assert (read.points().tolist(), read.numbers("dbh").tolist()) == (XY, [0.5, 0.7])


def test_geojson_that_is_not_in_degrees():
    legacy = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    assert layer(geojson(POINTS, crs=legacy)).points().tolist() == XY
    assert layer(geojson(POINTS), crs=UTM).points().tolist() == XY
    assert "probably metres" in problem(layer, geojson(POINTS[:1])).remedy


def test_geojson_in_degrees_stays_so_whatever_crs_says():
    latitude_first = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4326"}}
    for file in (geojson([shapely.Point(9, 50)]), geojson([shapely.Point(9, 50)], crs=latitude_first)):
        np.testing.assert_allclose(layer(file, crs=UTM).points(LONLAT), [[9, 50]])


def test_features_without_a_shape_or_of_another_kind():
    read = layer(geojson([None, *POINTS], n=[1, 2, 3]), crs=UTM)
    assert read.column("n").to_dict() == {2: 2, 3: 3}
    assert warned(read, "shapes-left-out", "row 1")
    assert problem(layer, geojson([*POINTS, line(*XY)]), crs=UTM).row == 3


@pytest.mark.parametrize("driver", ["GTiff", "HFA"])
def test_a_raster_keeps_its_cells_and_loses_its_no_data(driver):
    read = layer(raster(np.int16([[1, 2, 3], [4, -5, 6]]), driver, nodata=-5)).raster()
    np.testing.assert_array_equal(read.values, [[1, 2, 3], [4, np.nan, 6]])
    assert read.sample(np.array([500_025.0]), np.array([5_500_005.0]), read.frame).tolist() == [6]


def test_scale_offset_and_unit():
    def describe(dataset):
        dataset.scales, dataset.offsets, dataset.units = (0.5,), (100,), ("ft",)

    file = raster(np.uint8([[2, 255]]), nodata=255, edit=describe)
    np.testing.assert_array_equal(layer(file).raster().values, [[101, np.nan]])
    assert (layer(file).raster().unit, layer(file, unit="m").raster().unit) == ("ft", "m")


def test_no_data_that_the_file_does_not_declare():
    read = layer(raster(np.float32([[1, -9999, np.finfo("float32").min]])))
    np.testing.assert_array_equal(read.raster().values, [[1, np.nan, np.nan]])
    assert warned(read, "missing-value-assumed", "-9999")


def test_one_of_several_bands_must_be_named():
    file = raster(np.uint8([[[1]], [[2]]]))
    assert problem(layer, file).field == problem(layer, file, band=3).field == "band"
    assert layer(file, band=2).raster().values.tolist() == [[2]]


def test_an_ascii_grid():
    assert problem(layer, GRID).field == "crs"
    prj = pyproj.CRS(UTM).to_wkt("WKT1_ESRI")
    for read in (layer(GRID.replace(".", ","), crs=UTM), layer(zipped({"dem.asc": GRID, "dem.prj": prj}))):
        np.testing.assert_array_equal(read.raster().values, [[0.1, 2, 3], [4, np.nan, 6]])
        assert read.raster().transform == (10, 0, 500_000, 0, -10, 5_500_020)
    assert problem(layer, GRID.replace(" 6", " x"), crs=UTM).code == "file-unreadable"
    assert "has 5 values" in problem(layer, GRID.replace(" 6", ""), crs=UTM).message


def test_a_raster_needs_its_place():
    bare = raster(np.uint8([[1]]), crs=None, transform=None)
    assert problem(layer, bare, crs=UTM).code == "geometry-missing"
    read = layer(zipped({"a.tif": bare.content, "a.tfw": "10\n0\n0\n-10\n500005\n5500015\n"}), crs=UTM)
    assert read.raster().transform == (10, 0, 500_000, 0, -10, 5_500_020)
    degrees = raster(np.uint8([[1]]), crs=None, transform=(0.01, 0, 9, 0, -0.01, 50))
    assert problem(layer, degrees, crs=UTM).code == "crs-unsuited"
    assert problem(layer, GRID, crs="EPSG:4326").code == "crs-unsuited"


def test_the_preview_of_a_table():
    seen = preview(Source("flat.csv", FLAT.replace("Effort", "Effort (km)").encode()))
    assert (seen.kind, seen.row_count, seen.rows[0][:2]) == ("table", 5, ("Süd", "1250.5"))
    assert (seen.columns["effort"], seen.header_units) == ("Effort (km)", {"effort": "km"})
    assert seen.levels["observer"] == ("Ann", "José", "Zoë")
    assert "band" in {role.name for role in seen.roles}


def test_the_preview_of_files_with_parts():
    package = geopackage(trees=(POINTS, {"dbh": [1, 2]}), tracks=([line(*XY)], {"Length": [3]}))
    seen = preview(package, use="transects")
    assert (seen.sheets, seen.sheet, seen.kind) == (("trees", "tracks"), "tracks", "lines")
    assert seen.crs == "WGS 84 / UTM zone 32N"
    assert preview(workbook(a=[["p", "q"]], b=[["r", "s"], [1, 2]]), FileOptions(sheet="b")).rows == (("1", "2"),)
    assert preview(raster(np.uint8([[[1]], [[2]]])), use="layer").band_count == 2
