"""What GIS, GPS and spreadsheet programs write that could pass for something else."""

import datetime
import io
import json
import re
import zipfile

import numpy as np
import pytest
import shapely

from tests.support.readers import (
    UTM,
    layer,
    line,
    problem,
    problems,
    raster,
    shapefile_parts,
    survey,
    warned,
    workbook,
    zipped,
)

SEEN = "transect,distance\nA,5\n"
ENDS = "transect,start_x,start_y,end_x,end_y\nA,5e5,55e5,5e5,5501e3\nB,501e3,55e5,{}\nC,502e3,55e5,502e3,5501e3"


@pytest.mark.parametrize("end", ["0,0", "-9999,-9999"])
def test_a_code_for_no_position_is_not_the_end_of_a_line(end):
    found = problem(survey, SEEN, ENDS.format(end), crs=UTM)
    assert (found.row, found.code) == (3, "value-impossible")


def test_a_lost_digit_or_sign_is_pointed_out():
    assert warned(survey(SEEN, ENDS.format("501e3,550100"), crs=UTM), "positions-doubtful", "transects.csv, row 3")
    assert not survey(SEEN, ENDS.format("501e3,5501e3"), crs=UTM).warnings
    assert warned(layer("lon,lat\n-3.1,55.1\n-3.11,55.12\n3.12,55.1\n-3.13,55.11"), "positions-doubtful", "row 4")
    assert not layer("lon,lat\n179.99,5\n179.98,5.01\n-179.99,5\n179.97,5").warnings


def test_the_unit_of_coordinates_may_not_contradict_their_system():
    assert problem(layer, "x (km),y (km)\n500,5500\n501,5501", crs=UTM).code == "crs-unsuited"
    assert problem(layer, "x_ft,y_ft\n10,20\n100,200", crs="local").code == "crs-unsuited"
    assert not layer("x_ft,y_ft\n1000000,200000\n1000100,200100", crs="EPSG:2263").warnings


def test_hemispheres_in_columns_of_their_own():
    read = layer("lat,N/S,lon,lon_hem\n33.1,S,70.1,W\n33.11,S,70.11,W")
    assert warned(read, "crs-doubtful", "north") and warned(read, "crs-doubtful", "east")
    assert not layer("lat,N/S,lon,lon_hem\n-33.1,S,70.1,E\n-33.11,S,70.11,E").warnings


def test_a_sign_gives_the_side_where_its_column_is_empty():
    read = survey("transect,effort,distance,side\nA,1,-5,\nA,1,5,R", signed_distances=True)
    assert read.sightings.measures["side"].tolist() == [-1, 1]


def test_headers_shortened_for_a_shapefile():
    lines = [line((5e5, 55e5), (5e5, 5501e3)), line((501e3, 55e5), (501e3, 5501e3))]
    parts = shapefile_parts(lines, transect=["A", "B"], line_length=[0.5, 0.7], **{"Region.Label": ["N", "S"]})
    read = survey("transect,distance,clstr_s\nA,5,3", zipped(parts))
    assert all(
        any(f"`columns.{role}`" in one or f"_columns.{role}`" in one for one in read.warnings)
        for role in ("size", "stratum", "effort")
    )


@pytest.mark.parametrize("page", [b"65001\r\n", b""])
def test_code_pages_that_gdal_does_not_know(page):
    parts = shapefile_parts([shapely.Point(5e5, 55e5)], site=["Süd"]) | {"data.cpg": page}
    assert layer(zipped(parts)).content.data["site"].tolist() == ["Süd"]


def test_no_placemark_is_lost_in_silence():
    mark = "<Placemark><name>{0}</name><{1}><coordinates>{2}</coordinates></{1}></Placemark>".format
    first = mark("A", "LineString", "9,50 9,50.01")
    assert warned(
        survey(SEEN, f"<kml>{first}{mark('B', 'LinearRing', '9,50 9.1,50 9,50.1 9,50')}</kml>"),
        "shapes-left-out",
        "'B'",
    )
    assert problem(survey, SEEN, f"<kml>{first}{mark('B', 'LineString', '9,50,0,9,50.01,0')}</kml>").row == 2


def test_routes_beside_tracks_are_pointed_out():
    points = '<{0} lon="9" lat="50"/><{0} lon="9" lat="50.01"/>'.format
    gpx = f"<gpx><rte>{points('rtept')}</rte><trk><name>A</name><trkseg>{points('trkpt')}</trkseg></trk></gpx>"
    assert warned(survey(SEEN, gpx), "table-chosen", "tracks")
    assert not survey(SEEN, gpx, transect_sheet="tracks").warnings


def test_formulas_that_were_never_calculated():
    cells = [
        '<c r="C2" t="str"><f>2+3</f></c>',  # R's openxlsx
        '<c r="C3"><f>2+3</f><v>0</v></c>',  # XlsxWriter
        '<c r="C4"><f t="shared" si="0"/><v/></c>',
        '<c r="C5" t="str"><f>""</f><v></v></c>',  # Calculated, and empty.
    ]
    book = workbook(data=[["transect", "effort", "distance"], *([label, 1, 5] for label in "ABCD")])
    with zipfile.ZipFile(io.BytesIO(book.content)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = re.sub(r'<c r="C([2-5])".*?</c>', lambda found: cells[int(found[1]) - 2], members[sheet])
    assert [found.row for found in problems(survey, zipped(members))] == [2, 3, 4]


@pytest.mark.parametrize(
    ("whole", "band", "what"),
    [
        ("<GeoTransform>6e5, 10, 0, 5500020, 0, -10</GeoTransform>", "", "position"),
        ("<SRS>EPSG:32633</SRS>", "", "coordinate system"),
        ("", "<NoDataValue>255</NoDataValue><Scale>0.1</Scale>", "no-data value and scale"),
        (f"<SRS>{UTM}</SRS><GeoTransform>5e5, 10, 0, 5500020, 0, -10</GeoTransform>", "<Scale>1</Scale>", None),
    ],
)
def test_an_auxiliary_file_may_not_contradict_its_raster(whole, band, what):
    auxiliary = f'<PAMDataset>{whole}<PAMRasterBand band="1">{band}</PAMRasterBand></PAMDataset>'
    files = zipped({"a.tif": raster(np.array([[1, 255]], "uint8")).content, "a.tif.aux.xml": auxiliary})
    if what:
        assert f"another {what}," in problem(layer, files).message
    else:
        assert layer(files).content.values.tolist() == [[1, 255]]


@pytest.mark.parametrize("rest", ["0 -nan", "NODATA_value NA\n0 nan", "NODATA -1\n0 -1", "0 9.96921e36"])
def test_other_spellings_of_no_data_in_a_grid(rest):
    grid = f"ncols 2\nnrows 1\nxllcorner 500000\nyllcorner 5500000\ncellsize 10\n{rest}"
    np.testing.assert_array_equal(layer(grid, crs=UTM).content.values, [[0, np.nan]])


def test_a_high_code_for_no_data_is_pointed_out():
    assert warned(layer(raster(np.array([[1, 65535]], "uint16"))), "missing-value-assumed")


def test_a_raster_far_from_its_systems_area_is_pointed_out():
    assert warned(
        layer("ncols 2\nnrows 1\nxllcorner 5500000\nyllcorner 500000\ncellsize 10\n1 2", crs=UTM),
        "crs-doubtful",
        "swapped",
    )


def test_geojson_whose_geometries_carry_the_system():
    def collection(*systems):
        point = {"type": "Point", "coordinates": [5e5, 55e5]}
        shapes = [point | {"crs": {"type": "name", "properties": {"name": name}}} for name in systems]
        return json.dumps({"type": "FeatureCollection", "features": [{"geometry": shape} for shape in shapes]})

    assert "32N" in layer(collection(UTM, UTM), crs="EPSG:32633").content.frame.name
    assert problem(layer, collection(UTM, "EPSG:32633")).code == "crs-unsuited"


def test_degrees_and_minutes_that_excel_took_for_a_time():
    book = workbook(data=[["lon", "lat"], [8.5, datetime.time(0, 41, 30, 500_000)]])
    assert problems(layer, book)[0].column == "lat"
