"""Tables as files, read back by other programs."""

import csv
import io
import json
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely

from tests.support.notices import refused
from transecta.exports import export
from transecta.geometry.frames import LOCAL, LONLAT, Frame
from transecta.tables import Table

UTM = Frame.parse("EPSG:32633")


def test_no_label_becomes_a_spreadsheet_formula():
    labels = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "-5", "Süd", 'a,"b"\n=c']
    content = export(Table(pd.DataFrame({"=head": labels, "value": -1.5})), "csv")
    header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    assert content.startswith(b"\xef\xbb\xbf") and header == ["'=head", "value"]
    assert [row[0] for row in rows] == [f"'{label}" for label in labels[:6]] + labels[6:]
    assert {row[1] for row in rows} == {"-1.5"}


def test_geojson_keeps_floats_and_has_one_geometry_type_and_no_nan():
    shapes = np.array([shapely.box(0, 0, 1, 1, ccw=False), shapely.MultiPolygon([shapely.box(2, 2, 3, 3)]), None])
    data = pd.DataFrame({"density": [0.0, np.nan, np.inf], "n": [1, 2, 3], "name": ["a", None, "c"]})
    content = export(Table(data, shapes, LOCAL), "geojson")
    first, second, third = json.loads(content)["features"]
    assert b'"density":0.0,"n":1,' in content and second["properties"] == {"density": None, "n": 2, "name": None}
    assert (first["geometry"]["type"], third["geometry"], third["properties"]["density"]) == (
        "MultiPolygon",
        None,
        None,
    )
    assert shapely.LinearRing(first["geometry"]["coordinates"][0][0]).is_ccw


def test_gpx_reads_back_as_named_tracks():
    lines = shapely.linestrings([[(500_000, 6e6), (500_000, 6.001e6)], [(501_000, 6e6), (501_000, 6.001e6)]])
    content = export(Table(pd.DataFrame({"transect": ["<A&B>", "2"]}), lines, UTM), "gpx")
    _, _, shapes, (names,) = pyogrio.raw.read(content, layer="tracks", columns=["name"])
    assert names.tolist() == ["<A&B>", "2"]
    back = LONLAT.move(shapely.from_wkb(shapes), UTM)
    assert shapely.get_coordinates(back) == pytest.approx(shapely.get_coordinates(lines), abs=0.02)


def test_a_users_column_is_never_overwritten():
    data = pd.DataFrame({"fid": [7, 7], "x": [1.5, 2.5], "X": ["a", None], "geom": [True, False]})
    table = Table(data, shapely.points([(10, 20), (30, 40)]), LOCAL)
    assert export(table, "csv").splitlines()[:2] == [b"fid,x,X,geom,x_,y", b"7,1.5,a,True,10.0,20.0"]
    _, _, _, columns = pyogrio.raw.read(export(table, "gpkg"))
    assert [column.tolist() for column in columns] == [[7, 7], [1.5, 2.5], ["a", None], [True, False]]
    with refused("setting-invalid"):
        export(table, "gpx")


def test_whole_numbers_and_booleans_with_gaps_keep_their_types_in_a_geopackage(tmp_path):
    data = pd.DataFrame({"n": pd.array([2**53 + 1, None]), "seen": pd.array([True, None]), "x": [0.5, np.nan]})
    (tmp_path / "t.gpkg").write_bytes(export(Table(data, shapely.points([(1, 2), (3, 4)]), LOCAL), "gpkg"))
    assert pyogrio.read_info(tmp_path / "t.gpkg")["dtypes"].tolist() == ["int64", "bool", "float64"]
    with closing(sqlite3.connect(tmp_path / "t.gpkg")) as package:
        assert package.execute("SELECT n, seen, x FROM features").fetchall() == [(2**53 + 1, 1, 0.5), (None,) * 3]


def as_published(shape, frame):
    (feature,) = json.loads(export(Table(pd.DataFrame({"n": [1]}), np.array([shape]), frame), "geojson"))["features"]
    return shapely.geometry.shape(feature["geometry"])


def test_a_line_across_the_antimeridian_keeps_its_order():
    frame = Frame.parse("EPSG:32760")
    walk = shapely.LineString([(-179.99, -17), (179.99, -17), (179.99, -17.01), (-179.99, -17.01)])
    cut = as_published(LONLAT.move(walk, frame), frame)
    longitudes = [shapely.get_coordinates(part)[:, 0].tolist() for part in cut.geoms]
    assert longitudes == [[-179.99, -180], [180, 179.99, 179.99, 180], [-180, -179.99]]


@pytest.mark.parametrize("crs", ["EPSG:6931", "EPSG:6932"])
def test_regions_round_a_pole_keep_their_area(crs):
    cap = shapely.Point(1e5, 2e5).buffer(3e6)
    belt = cap - shapely.Point(0, 0).buffer(2e6)
    for region in (cap, belt, belt - shapely.box(0, -1e5, 4e6, 1e5)):
        shape = as_published(region, Frame.parse(crs))
        equal_area = LONLAT.move(shapely.segmentize(shape, 0.1), Frame.parse("EPSG:6933"))
        assert shape.is_valid and equal_area.area == pytest.approx(region.area, rel=1e-4)
