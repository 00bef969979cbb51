"""What GDAL reads from the service: the system's GDAL, which is 3.6 on Debian 12, and the newer one in pyogrio."""

import asyncio
import io
import json
import shutil
import subprocess

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import shapely

from tests.support.samples import surface, upload_mapped
from transecta_service.downloads import RangedFile, RecentFiles

ROWS = 1100
"""More than the first page, from which GDAL would guess the types."""
TABLES = {
    "a leading id": {"id": [*range(ROWS - 1), 5_000_000_000], "density": [0.0] * (ROWS - 1) + [0.25]},
    "a lone id": {"id": [f"tree {n}" for n in range(ROWS)]},
    "large integers": {"tag": [1] * (ROWS - 1) + [2**31], "kg/ha": [2.5] * ROWS},
}


def system_gdal(*command):
    if not shutil.which(command[0]):
        pytest.skip("install gdal-bin")
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def read_with_both(address, *options):
    """The columns as each GDAL gives them."""
    about, _, _, columns = pyogrio.raw.read(address, layer=0)
    yield [(name, values.tolist()) for name, values in zip(about["fields"], columns, strict=True)]
    text = system_gdal("ogr2ogr", "-f", "GeoJSON", "-lco", "SIGNIFICANT_FIGURES=17", "/vsistdout/", address, *options)
    rows = [feature["properties"] for feature in json.loads(text)["features"]]
    yield [(name, [row[name] for row in rows]) for name in rows[0]]


def upload_points(service, columns):
    points, buffer = shapely.points(10 + np.arange(ROWS) / 1e4, 50), io.BytesIO()
    values = [np.array(one, dtype=object if isinstance(one[0], str) else None) for one in columns.values()]
    about = {"driver": "GPKG", "layer": "points", "geometry_type": "Point", "crs": "EPSG:4326"}
    pyogrio.raw.write(buffer, shapely.to_wkb(points), values, np.array(list(columns), dtype=object), **about)
    layer = service.client.upload_layer(("points.gpkg", buffer.getvalue()))
    return f"OAPIF:{service.url}/collections/{layer['id']}-features"


@pytest.fixture
def job(api):
    return api.run("density-surface", surface(upload_mapped(api), cell_size=200))


@pytest.mark.parametrize("case", TABLES)
def test_gdal_reads_each_column_once_and_whole(service, case):
    address = upload_points(service, TABLES[case])
    assert pyogrio.read_info(address)["crs"] == "EPSG:4326"
    for columns in read_with_both(address, "-oo", "PAGE_SIZE=1000"):
        assert columns == list(TABLES[case].items())


def test_integers_that_a_real_number_would_round_come_as_text(service):
    tags = [1] * (ROWS - 1) + [2**53 + 1]
    for columns in read_with_both(upload_points(service, {"tag": tags}), "-oo", "PAGE_SIZE=1000"):
        assert columns == [("tag", list(map(str, tags)))]


def test_a_newer_gdal_does_not_take_plot_coordinates_for_degrees(service):
    layer = service.client.upload_layer(("trees.csv", b"x,y,dbh\n250.5,310,20\n3,4,7\n"), crs="local")
    address = f"OAPIF:{service.url}/collections/{layer['id']}-features"
    about, _, shapes, _ = pyogrio.raw.read(address, bbox=(200, 300, 260, 320))
    assert not about["crs"] and shapely.get_coordinates(shapely.from_wkb(shapes)).tolist() == [[250.5, 310]]


def test_gdal_reads_a_geotiff_and_a_geopackage_in_place(service, job):
    address, table = f"/vsicurl/{job.outputs['grid']['href']}", job.table("grid")
    for columns in read_with_both(f"{address}.gpkg", "features"):
        np.testing.assert_allclose(dict(columns)["density"], table["density"], rtol=1e-14)
    with rasterio.open(io.BytesIO(job.download("grid", "tif"))) as whole:
        expected, checksums = whole.read(), [whole.checksum(band) for band in whole.indexes]
    for ending in (".tif", "?f=tif"):
        with rasterio.open(address + ending) as raster:
            np.testing.assert_array_equal(raster.read(), expected)
        about = json.loads(system_gdal("gdalinfo", "-json", "-checksum", address + ending))
        assert [band["checksum"] for band in about["bands"]] == checksums
    parts = {line["path"] for line in service.log() if line.get("status") == 206 and line.get("job_id") == job.id}
    assert {path.rpartition("/")[2] for path in parts} == {"grid", "grid.tif", "grid.gpkg"}


def test_one_band_comes_with_its_style(service, job, tmp_path):
    raster, style = job.save(tmp_path, band="cv")
    assert (raster.name, style.name) == ("grid-cv.tif", "grid-cv.qml") and b'attr="cv"' in style.read_bytes()
    with rasterio.open(raster) as alone, rasterio.open(io.BytesIO(job.download("grid", "tif"))) as whole:
        np.testing.assert_array_equal(alone.read(), whole.read([whole.descriptions.index("cv") + 1]))
    address = f"/jobs/{job.id}/results"
    assert 'filename="grid-cv.qml"' in service.http.get(f"{address}/grid.qml?band=cv").headers["Content-Disposition"]
    for asked in ("grid.tif?band=none", "grid.geojson?band=cv", "segments.gpkg?band=count", "report?band=cv"):
        assert service.http.get(f"{address}/{asked}").status_code in (400, 422)


def assert_ranges_work(http, address):
    whole = http.get(address)
    content, size, tag = whole.content, len(whole.content), whole.headers["ETag"]
    assert whole.headers["Accept-Ranges"] == "bytes" and http.head(address).headers["Content-Length"] == str(size)
    for asked, start, stop in [
        ("0-0", 0, 1),
        ("100-199", 100, 200),
        ("100-", 100, size),
        ("-7", size - 7, size),
        (f"-{size + 5}", 0, size),
        (f"{size - 1}-{10**20}", size - 1, size),
    ]:
        part = http.get(address, headers={"Range": f"bytes={asked}", "If-Range": tag})
        assert (part.status_code, part.content) == (206, content[start:stop])
        assert (part.headers["Content-Range"], part.headers["ETag"]) == (f"bytes {start}-{stop - 1}/{size}", tag)
    for asked in (f"{size}-", "-0"):
        beyond = http.get(address, headers={"Range": f"bytes={asked}"})
        assert (beyond.status_code, beyond.headers["Content-Range"]) == (416, f"bytes */{size}")
    for headers in (
        *({"Range": asked} for asked in ("bytes=9-2", "bytes=0-1,5-6", "rows=1-2", "bytes=-")),
        *({"Range": "bytes=0-9", "If-Range": other} for other in ('"another"', f"W/{tag}")),
    ):
        reply = http.get(address, headers=headers)
        assert (reply.status_code, reply.content) == (200, content)
    assert http.get(address, headers={"If-None-Match": f'"another", W/{tag}'}).status_code == 304
    assert [http.get(address, headers={"If-Match": one}).status_code for one in (tag, '"another"')] == [200, 412]


def test_ranges_of_outputs(service, job):
    address = job.outputs["grid"]["href"]
    for extension in ("tif", "gpkg"):
        assert_ranges_work(service.http, f"{address}.{extension}")
    assert service.http.get(f"{address}.tif.aux.xml").status_code == 404
    service.http.delete(f"/jobs/{job.id}")
    assert service.http.get(f"{address}.tif", headers={"Range": "bytes=0-9"}).status_code == 404


def test_ranges_of_an_uploaded_file(service):
    assert_ranges_work(service.http, f"/surveys/{upload_mapped(service.client)}/files/observations")


def test_a_file_that_is_made_again_has_the_same_bytes(api):
    """Another API process, or the same one later, must give parts that fit those already read."""
    survey = upload_mapped(api)
    first, second = (api.run("density-surface", surface(survey)) for _ in range(2))
    for extension in ("tif", "gpkg"):
        assert first.download("grid", extension) == second.download("grid", extension)


def test_kept_files_are_bounded_in_size_and_in_time():
    async def kept():
        recent = RecentFiles(max_bytes=10, seconds=0)
        for name, size in [("a", 4), ("b", 4), ("a", 4), ("c", 4)]:
            recent.keep(name, RangedFile.of(bytes(size)))
        assert [name for name in "abc" if recent.find(name)] == ["a", "c"]
        recent.keep("d", RangedFile.of(bytes(11)))
        assert [name for name in "abcd" if recent.find(name)] == ["d"]
        await asyncio.sleep(0.01)
        assert recent.find("d") is None

    asyncio.run(kept())
