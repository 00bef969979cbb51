"""Files that are too large, that name other files, or that are damaged."""

import gzip
import os
import random
import sqlite3
import struct
import threading
import tracemalloc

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
    problems,
    raster,
    shapefile_parts,
    survey,
    warned,
    workbook,
    zipped,
)
from transecta.errors import InputError, LimitError
from transecta.limits import Limits
from transecta.readers import Source
from transecta.readers.findings import UNFORESEEN
from transecta.readers.previews import preview

POINTS = list(shapely.points(500_000 + np.arange(6.0), 5_500_000))
ROWS = [["x", "y"], *([point.x, point.y] for point in POINTS)]
SIX_ROWS = {
    "text": lambda: "\n".join(f"{x},{y}" for x, y in ROWS),
    "workbook": lambda: workbook(Data=ROWS),
    "GeoJSON": lambda: geojson(POINTS),
    "shapefile": lambda: zipped(shapefile_parts(POINTS, n=list(range(6)))),
    "GeoPackage": lambda: geopackage(points=(POINTS, {})),
    "GPX": lambda: "<gpx>" + '<wpt lat="50" lon="9"/>' * 6 + "</gpx>",
}


@pytest.mark.parametrize("make", SIX_ROWS.values(), ids=SIX_ROWS)
def test_the_limit_on_rows(make):
    file = make()
    with Limits(rows=6).applied():
        assert len(layer(file, crs=UTM).table()) == 6
    with Limits(rows=5).applied(), pytest.raises(LimitError, match="TRANSECTA_MAX_ROWS"):
        layer(file, crs=UTM)


def far_cell(sheet):
    sheet["A1"] = sheet["XFD1048576"] = 1


LARGE = 20_000_000
EXPANDING = {
    "zip": lambda: zipped({"a.csv": b"0" * LARGE}),
    "gzip with a false size": lambda: gzip.compress(b"0" * LARGE, 1) + gzip.compress(b"0"),
    "workbook": lambda: zipped({"xl/workbook.xml": b" " * LARGE}),
    "workbook with a far cell": lambda: workbook(Data=far_cell),
    "raster": lambda: raster(np.zeros((2000, 2000), np.uint8), compress="deflate"),
    "ASCII grid": lambda: "ncols 90000\nnrows 90000\nxllcorner 0\nyllcorner 0\ncellsize 1\n0",
    "short rows under a wide header": lambda: "x,y," + "c," * 2000 + "\n1,2" * 50_000,
    "one long row": lambda: "," * 1_000_000,
}


@pytest.mark.parametrize("make", EXPANDING.values(), ids=EXPANDING)
def test_the_limit_on_unpacked_size_comes_before_the_memory_is_spent(make):
    file = make()
    tracemalloc.start()
    try:
        with Limits(unpacked_bytes=2_000_000).applied(), pytest.raises(LimitError, match="MAX_UNPACKED_BYTES"):
            layer(file, crs=UTM)
        assert tracemalloc.get_traced_memory()[1] < LARGE / 2
    finally:
        tracemalloc.stop()


def test_an_archive_that_understates_its_size_is_not_unpacked():
    content = bytearray(zipped({"a.csv": b"0" * LARGE}).content)
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, 100)
    assert problem(layer, bytes(content)).code == "file-unreadable"


@pytest.fixture
def bait(tmp_path):
    """A named pipe that no reader may open. A thread notes it if one does."""
    path = tmp_path / "bait.tif"
    os.mkfifo(path)
    opened, done = [], threading.Event()

    def watch():
        while not done.is_set():
            path.open("wb").close()
            opened.append(not done.is_set())

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    yield path
    done.set()
    release = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    watcher.join()
    os.close(release)
    assert not any(opened)


@pytest.mark.parametrize("name", ["a.tif", "a.img", "a.asc", "a.shp", "a.gpkg", "a.geojson", "a.kml", "a.csv"])
def test_descriptions_of_other_files_are_refused_under_any_name(bait, name):
    source = f"<SimpleSource><SourceFilename>{bait}</SourceFilename></SimpleSource>"
    for text in (
        f'<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand>{source}</VRTRasterBand></VRTDataset>',
        f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{bait}</SrcDataSource></OGRVRTLayer>'
        "</OGRVRTDataSource>",
        f'{{"type": "gdal_streamed_alg", "command_line": "gdal vector pipeline ! read {bait}"}}',
        f'<!DOCTYPE gpx [<!ENTITY e SYSTEM "{bait}">]><gpx><wpt lat="1" lon="1"><name>&e;</name></wpt></gpx>',
    ):
        for file in (Source(name, text.encode()), zipped({name: text})):
            assert "Send CSV" in problem(layer, file, crs=UTM).remedy


@pytest.mark.parametrize("version", ["WKT1_ESRI", "WKT2_2019"])
@pytest.mark.parametrize("code", [4326, 32633])
def test_a_prj_file_alone_is_not_taken_for_a_table(code, version):
    file = Source("grid.prj", pyproj.CRS(code).to_wkt(version).encode())
    assert problem(layer, file, crs=UTM).code == "file-unsuited"


def test_a_description_behind_a_formats_first_bytes_is_not_read(bait):
    text = f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{bait}</SrcDataSource></OGRVRTLayer>'.encode()
    parts = shapefile_parts(POINTS, n=list(range(6)))
    for start in (
        b"II*\0",
        b"EHFA_HEADER_TAG",
        b"SQLite format 3\0",
        b"ncols 1\nnrows 1\n",
        b"\0\0\x27\x0a" + bytes(24),
    ):
        assert problems(layer, zipped(parts | {"data.shp": start + text + b"</OGRVRTDataSource>"}), crs=UTM)


def test_links_in_kml_and_geojson_are_not_followed(bait):
    link = f"<NetworkLink><Link><href>{bait}</href></Link></NetworkLink>"
    mark = f"<Placemark><styleUrl>{bait}#s</styleUrl><Point><coordinates>9,50</coordinates></Point></Placemark>"
    assert warned(layer(f"<kml>{link}{mark}</kml>"), "content-left-out")
    linked = geojson(POINTS, crs={"type": "link", "properties": {"href": str(bait), "type": "proj4"}})
    assert problem(layer, linked).field == "crs"


def test_a_coordinate_system_cannot_name_a_file(bait):
    for crs in (f"+init={bait}:1", f"+proj=utm +zone=32 +nadgrids={bait}"):
        assert problem(layer, SIX_ROWS["text"](), crs=crs).code == "setting-invalid"
        assert problem(layer, zipped(shapefile_parts(POINTS, n=list(range(6))) | {"data.prj": crs})).field == "crs"


def test_rasters_that_name_other_files_are_refused(bait, tmp_path):
    placeholder = "x" * len(str(bait))
    overview = raster(np.uint8([[1]]), edit=lambda out: out.update_tags(ns="OVERVIEWS", OVERVIEW_FILX=placeholder))
    content = overview.content.replace(b"FILX", b"FILE").replace(placeholder.encode(), bytes(bait))
    assert problem(layer, content).code == "file-unsuited"
    assert problem(layer, raster(np.uint8([[1]]), "HFA", USE_SPILL="YES")).code == "file-unsuited"


def test_files_beside_a_raster_in_its_archive_are_not_opened(bait):
    pam = f'<PAMDataset><Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{bait}</MDI></Metadata></PAMDataset>'
    assert layer(zipped({"a.tif": raster(np.uint8([[7]])).content, "a.tif.aux.xml": pam})).raster().values == [[7]]


def test_a_geopackage_gives_only_its_plain_tables(bait):
    def altered(script):
        database = sqlite3.connect(":memory:")
        database.deserialize(geopackage(points=(POINTS, {})).content)
        database.executescript(script)
        content = database.serialize()
        database.close()
        return content

    sql = f"CREATE VIRTUAL TABLE v USING VirtualOGR(''{bait}'')"
    virtual = altered(f"PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, '{sql}')")
    assert problem(layer, virtual).code == "file-unsuited"
    listing = "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'attributes')"
    assert problems(layer, altered(f"CREATE VIEW v AS SELECT ogr_datasource_load_layers('{bait}'); {listing}"))
    view = altered(
        f"CREATE VIEW v AS WITH RECURSIVE n AS (SELECT 1 x UNION ALL SELECT x FROM n) SELECT x FROM n; {listing}"
    )
    assert len(layer(view).table()) == 6
    assert problem(layer, view, sheet="v").code == "table-unclear"


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(content) + 1)
        piece = rng.choice([b"", b"-", b",", b"\n", b'"', b"0", b"9e99", b"\xff", b"null", b"[", rng.randbytes(4)])
        content[at : at + rng.choice([len(piece), len(piece), 0, 7])] = piece
    return bytes(content)


def test_damaged_files_are_read_or_refused_but_raise_nothing_else():
    lines = [line((9, 50), (9, 50.1)), line((9.1, 50), (9.1, 50.1))]
    parts = shapefile_parts(lines, "EPSG:4326", transect=[1, 2])
    sightings = b"transect,radial,bearing,size,lon,lat\n1,50,20,2,9.001,50.05\n2,10,200,1,9.1,50.01\n"
    transects = geojson(lines, transect=[1, 2], effort=[11.1, 11.1]).content
    region = geojson([shapely.box(8.9, 50, 9.2, 50.04), shapely.box(8.9, 50.04, 9.2, 50.1)], stratum=["S", "N"]).content
    image = raster(np.int16([[1, 2]]), crs=pyproj.CRS(UTM).to_wkt()).content
    readings = [
        lambda spoil: survey(spoil(FLAT.encode())),
        lambda spoil: survey(spoil(sightings), transects, region),
        lambda spoil: survey(sightings, spoil(transects), region),
        lambda spoil: survey(sightings, transects, spoil(region)),
        lambda spoil: layer(zipped({name: spoil(c) if name[-3:] == "shp" else c for name, c in parts.items()})),
        lambda spoil: layer(spoil(zipped(parts).content)),
        lambda spoil: layer(spoil(image)),
        lambda spoil: preview(Source("a", spoil(FLAT.encode("utf-16")))),
    ]
    rng, refused = random.Random(1), 0
    for read in readings * 15:
        try:
            read(lambda content: damaged(content, rng))
        except InputError as error:
            refused += 1
            assert all(found.file and found.remedy and found.message != UNFORESEEN for found in error.problems)
    assert 20 < refused < len(readings) * 15
