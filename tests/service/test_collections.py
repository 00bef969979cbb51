"""OGC API - Features, read directly and with the clients that portals and GIS programs use."""

import io
import json

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import rasterio
import shapely
from owslib.ogcapi.features import Features
from owslib.ogcapi.processes import Processes
from sqlalchemy import text

from tests.support.samples import STRIP, surface, upload_mapped


@pytest.fixture
def job(api):
    return api.run("density-surface", surface(upload_mapped(api), cell_size=200))


def shapes(collection):
    return shapely.from_geojson([json.dumps(feature["geometry"]) for feature in collection["features"]])


def test_a_box_selects_exactly_the_features_that_meet_it(service, job):
    items, box = job.outputs["grid"]["collection"] + "/items", (10.02, 50.03, 10.05, 50.06)
    expected = np.flatnonzero(shapely.intersects(shapes(job.features("grid")), shapely.box(*box))) + 1
    address, found = f"{items}?bbox={','.join(map(str, box))}&limit=50", []
    while address:
        page = service.http.get(address).json()
        assert page["numberMatched"] == len(expected) and page["numberReturned"] == len(page["features"]) <= 50
        found += [feature["id"] for feature in page["features"]]
        address = next((link["href"] for link in page["links"] if link["rel"] == "next"), None)
    assert len(found) > 100 and found == expected.tolist()


def test_a_box_is_tested_against_the_shape_and_not_its_bounds(service):
    line = {
        "type": "Feature",
        "properties": {},
        "geometry": {"type": "LineString", "coordinates": [[10, 50], [10.1, 50.1]]},
    }
    layer = service.client.upload_layer(
        ("line.geojson", json.dumps({"type": "FeatureCollection", "features": [line]}).encode())
    )
    items = f"/collections/{layer['id']}-features/items"
    assert service.http.get(items, params={"bbox": "10.04,50.04,10.06,50.06"}).json()["numberMatched"] == 1
    assert service.http.get(items, params={"bbox": "10.08,50.00,10.1,50.02"}).json()["numberMatched"] == 0
    for flat in ("10.05,49,10.05,51", "9,50.05,11,50.05"):
        assert service.http.get(items, params={"bbox": flat}).json()["numberMatched"] == 1


def test_a_box_may_run_past_the_antimeridian_as_web_maps_send_it(service):
    layer = service.client.upload_layer(("reef.csv", b"x,y,n\n179.9,-17,1\n-179.9,-17,2\n"), crs="EPSG:4326")
    items = f"/collections/{layer['id']}-features/items"
    for west, east, found in ((179, 181, [1, 2]), (-181, -179, [1, 2]), (180.05, 181, [2]), (0, 360, [1, 2])):
        page = service.http.get(items, params={"bbox": f"{west},-18,{east},-16"}).json()
        assert [feature["id"] for feature in page["features"]] == found


def test_parameters(service, job):
    items = job.outputs["grid"]["collection"] + "/items"
    count = job.summary["grid"]["n_cells"]
    for limit, returned in ((10**12, count), (0, 1), (-5, 1)):
        assert service.http.get(items, params={"limit": limit}).json()["numberReturned"] == returned
    for query in ({"bbox": "1,2,3"}, {"bbox": "0,5,1,4"}, {"limit": "many"}, {"colour": "red"}, {"datetime": "soon"}):
        assert service.http.get(items, params=query).status_code == 400
    one = service.http.get(f"{items}/{count}").json()
    assert one["properties"] == job.features("grid")["features"][-1]["properties"]
    assert service.http.get(f"{items}/{count + 1}").status_code == 404


def test_a_survey_across_the_antimeridian_gives_the_same_total_and_valid_cells(service, job):
    across = service.client.run("density-surface", surface(upload_mapped(service.client, west=179.951), cell_size=200))
    totals = [one.summary["trend"]["total"]["abundance"]["estimate"] for one in (job, across)]
    assert totals[1] == pytest.approx(totals[0], rel=1e-4)
    cells = shapes(across.features("grid"))
    assert shapely.is_valid(cells).all() and set(shapely.get_type_id(cells)) == {shapely.GeometryType.MULTIPOLYGON}
    assert shapely.area(cells).sum() == pytest.approx(0.01, rel=1e-3)
    page = service.http.get(across.outputs["grid"]["collection"] + "/items", params={"bbox": "179,49,-179,51"}).json()
    assert page["numberMatched"] == len(cells)


def test_plot_coordinates_stay_as_they_are_and_say_so(service):
    layer = service.client.upload_layer(("trees.csv", b"x,y,dbh\n250.5,310,20\n3,4,0.0\n"), crs="local")
    page = service.http.get(f"/collections/{layer['id']}-features/items", params={"bbox": "200,300,260,320"}).json()
    assert [feature["geometry"]["coordinates"] for feature in page["features"]] == [[250.5, 310]]
    assert "Plot coordinates" in page["coordinates_note"]
    assert service.http.get(f"/collections/{layer['id']}-features/items?bbox=260,0,200,320").status_code == 400


def test_postgis_holds_real_geometry(postgis):
    job = postgis.client.run("density-surface", surface(upload_mapped(postgis.client)))
    query = "SELECT sum(ST_Area(geometry::geography)), min(ST_SRID(geometry)) FROM features"
    query += " JOIN collections ON key = collection"
    with postgis.backend.database.reading() as connection:
        area, srid = connection.execute(text(f"{query} WHERE id = :id"), {"id": f"{job.id}-grid"}).one()
    assert srid == 4326 and area == pytest.approx(7162 * 11123, rel=1e-3)


def test_gdal_reads_a_whole_grid_with_its_values_intact(service, job):
    expected = job.table("grid")
    about, _, geometry, columns = pyogrio.raw.read(f"OAPIF:{job.outputs['grid']['collection']}")
    read = dict(zip(about["fields"], columns, strict=True))
    assert len(geometry) == len(expected) > 1000
    for name in ("density", "abundance", "se", "cv"):
        np.testing.assert_array_equal(read[name], expected[name])


def test_gdal_keeps_columns_whose_first_values_are_small_and_whole(service):
    rows = "x,y,density,tag\n" + "".join(f"{10 + n / 1e4},50,0,1\n" for n in range(1500)) + "10.2,50,0.25,5000000000\n"
    layer = service.client.upload_layer(("cells.csv", rows.encode()), crs="EPSG:4326")
    address = f"OAPIF:{service.url}/collections/{layer['id']}-features"
    _, _, _, (density, tag) = pyogrio.raw.read(address, columns=["density", "tag"])
    assert (len(density), density[-1], tag[-1]) == (1501, 0.25, 5_000_000_000)


def test_owslib_runs_a_job_and_reads_its_features(service):
    processes, features = Processes(service.url), Features(service.url)
    assert "abundance" in [one["id"] for one in processes.processes()] and processes.api()["openapi"].startswith("3.0")
    assert "http://www.opengis.net/spec/ogcapi-processes-1/1.0/conf/core" in processes.conformance()["conformsTo"]
    survey = upload_mapped(service.client)
    results = processes.execute("abundance", {"survey": survey, "detection": STRIP})
    assert results["summary"]["value"]["detection"]["n"] == 150
    assert processes.execute("abundance", {"survey": survey, "detection": STRIP}, async_=True)["jobID"]
    assert f"{survey}-transects" in features.feature_collections()
    assert len(features.collection_items(f"{survey}-transects", limit=5)["features"]) == 5


def test_a_grid_is_the_same_in_every_format(job):
    density = job.table("grid")["density"].to_numpy()
    np.testing.assert_allclose(pd.read_csv(io.BytesIO(job.download("grid", "csv")))["density"], density, rtol=1e-12)
    _, _, cells, (packaged,) = pyogrio.raw.read(job.download("grid", "gpkg"), layer="features", columns=["density"])
    np.testing.assert_array_equal(packaged, density)
    inside = shapely.get_coordinates(shapely.point_on_surface(shapely.from_wkb(cells)))
    with rasterio.open(io.BytesIO(job.download("grid", "tif"))) as raster:
        band = raster.read(raster.descriptions.index("density") + 1)
        np.testing.assert_array_equal(
            band[tuple(np.int64(rasterio.transform.rowcol(raster.transform, *inside.T)))], density
        )
