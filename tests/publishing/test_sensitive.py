"""A finest cell holds on every route. test_examples.py looks for places in the outputs of every process."""

import io
import zipfile

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely

from tests.support.reserve import map_of_each_species
from tests.support.samples import DETECTION
from transecta.exports.coarsening import coarsened
from transecta.geometry.frames import LOCAL
from transecta.geometry.grid import Grid
from transecta.tables import Table


def text_of(reply):
    content = reply.raise_for_status().content
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as packed:
        return b"".join(map(packed.read, packed.namelist()))


def test_every_output_in_every_format_keeps_to_the_finest_cell(keyed, job, tmp_path):
    results, grid, fine = f"/jobs/{job.id}/results", f"/collections/{job.id}-grid", job.table("grid")
    job.publish()
    before = {
        path: keyed.http.get(path).content
        for path in (f"{results}/grid.tif", f"{grid}/map/tiles/WebMercatorQuad/10/347/540")
    }
    assert b"Secret" in text_of(keyed.http.get(f"{results}/estimates"))
    kilometres = keyed.http.put(f"/jobs/{job.id}/publication", headers=keyed.own, json={"finest_cell": 4})
    assert (kilometres.status_code, kilometres.json()["errors"][0]["field"]) == (422, "finest_cell")
    job.publish(finest_cell=4000)
    job.withdraw()
    job.publish()
    assert all(keyed.http.get(path).content != content for path, content in before.items())
    assert all(keyed.http.get(path, headers=keyed.own).content == content for path, content in before.items())

    shown = keyed.http.get(f"/jobs/{job.id}/outputs").json()
    assert shown.keys() == {"estimates", "grid", "density_map", "detection_plot", "qq_plot", "report", "tables"}
    paths = [f"/jobs/{job.id}", results, f"{results}/summary", "/collections", f"/collections/catalogue/items/{job.id}"]
    paths += [f"{grid}{part}" for part in ("", "/schema", "/items", "/items/1", "/map/legend", "/map/tiles")]
    paths += [
        f"{results}/{name}.{f}" for name, one in shown.items() for f in one["formats"] if f not in ("png", "docx")
    ]
    assert [path for path in paths if b"Secret" in text_of(keyed.http.get(path))] == []
    for headers in ({}, keyed.other):
        for name in job.outputs.keys() - shown.keys():
            assert keyed.http.get(f"{results}/{name}", headers=headers).status_code == 404
            assert keyed.http.get(f"/collections/{job.id}-{name}/items", headers=headers).status_code in (401, 404)
        cells = keyed.http.get(f"{grid}/items", headers=headers).json()["features"]
        assert 4 <= len(cells) <= 12 and cells == keyed.http.get(f"{results}/grid", headers=headers).json()["features"]
        assert sum(one["properties"]["abundance"] for one in cells) == pytest.approx(fine.abundance.sum())
    assert keyed.http.get(f"{grid}/map/legend?band=y").status_code == 400
    with rasterio.MemoryFile(keyed.http.get(f"{results}/grid.tif").content) as file, file.open() as raster:
        assert raster.res == (4000, 4000) and (raster.crs.to_dict()["lon_0"], raster.crs.to_dict()["lat_0"]) == (10, 50)
    (package := tmp_path / "grid.gpkg").write_bytes(keyed.http.get(f"{results}/grid.gpkg").content)
    shapes = pyogrio.raw.read(package, layer="features")[2]
    np.testing.assert_allclose(shapely.area(shapely.from_wkb(shapes)), 4000**2)
    assert keyed.http.get(grid, headers=keyed.own).json()["n_features"] == len(fine)
    assert f"{job.id}-grid/coarse" not in keyed.http.get("/collections", headers=keyed.own).text

    job.publish(finest_cell=None)
    assert keyed.http.get(grid).json()["n_features"] == len(fine)


def test_an_edition_keeps_to_it_in_every_run_that_may_hold_the_species(keyed):
    every = {"name": "All", "process": "abundance", "inputs": {"detection": DETECTION, "by": ["transect"]}}
    edition = keyed.api.create_programme("Reserve", keyed.survey, [map_of_each_species(), every]).start_edition().wait()
    edition.review("approve")
    edition.publish(finest_cells={"kite": 4000})
    address = f"/editions/{edition.id}"
    runs = {
        run["value"]: keyed.http.get(f"/jobs/{run['jobID']}").json() for run in keyed.http.get(address).json()["runs"]
    }
    assert {value: one.get("finest_cell") for value, one in runs.items()} == {"kite": 4000, "Mésange": None, None: 4000}
    assert b"Secret" in text_of(keyed.http.get(f"{address}/tables"))

    edition.publish(finest_cell=2000)
    for path in (
        address,
        f"{address}/tables",
        f"{address}/report",
        f"/collections/catalogue/items?edition={edition.id}",
    ):
        assert b"Secret" not in text_of(keyed.http.get(path)), path
    public, own = (keyed.http.get(address, headers=headers).json()["runs"] for headers in ({}, keyed.own))
    assert [run["estimate"]["estimate"] for run in public] == [run["estimate"]["estimate"] for run in own]
    assert [keyed.http.get(f"{address}/archive", headers=one).status_code for one in ({}, keyed.other)] == [401, 404]
    edition.withdraw("It was a trial")


def square_grid(density):
    """Cells of 1 m from the origin, with `density` by row and column."""
    y, x = (along.ravel() + 0.5 for along in np.indices(density.shape))
    data = pd.DataFrame({"density": density.ravel(), "abundance": density.ravel(), "area": 1.0, "depth": x})
    return Table(data, Grid(x, y, 1.0), LOCAL, {"area": "m2"})


def test_coarse_cells_are_means_and_do_not_say_where_in_them_the_animals_are():
    density = np.random.default_rng(1).gamma(1, size=(8, 12))
    coarse = coarsened(square_grid(density), 4).data
    np.testing.assert_allclose(coarse.density, density.reshape(2, 4, 3, 4).mean(axis=(1, 3)).ravel())
    density[:4, :4] = density[:4, :4].T.copy()
    pd.testing.assert_frame_equal(coarsened(square_grid(density), 4).data, coarse)
    assert "depth" not in coarse
    for size in (0.5, 1.3, 5.7, 100):
        assert coarsened(square_grid(density), size).data.abundance.sum() == pytest.approx(density.sum())


def test_a_sliver_of_the_map_has_no_value_of_its_own():
    density = np.zeros((10, 11))
    density[0, 10] = 110
    coarse = coarsened(square_grid(density), 10).data
    assert coarse.density.tolist() == [1, 1] and coarse.pooled.all()


def test_an_index_is_shown_without_its_classes(keyed):
    text = b"site,valley,2030,2031,2032\nA,Secret,40,20,11\nB,Plain,5,10,20\nC,Secret,8,5,2\n"
    survey = keyed.api.upload_survey(("kites.csv", text), transect_type="plot")["id"]
    job = keyed.api.run("count-index", {"survey": survey, "classes": "valley", "resamples": 50})
    job.publish(finest_cell=10_000)
    results = f"/jobs/{job.id}/results"
    assert keyed.http.get(f"{results}/summary").json()["wide_rate"] == job.summary["wide_rate"]
    assert b"Secret" in text_of(keyed.http.get(f"{results}/index_plot.svg", headers=keyed.own))
    for output in ("summary", "estimates", "index_plot.svg"):
        assert b"Secret" not in text_of(keyed.http.get(f"{results}/{output}"))
    assert keyed.http.get(f"{results}/site_counts").status_code == 404
    job.dismiss()


def test_cells_that_stand_for_unequal_areas_keep_their_total():
    table = square_grid(np.array([[1.0, 3], [np.nan, 5]]))
    table.data["area"] = [1.0, 2, 3, 4]
    table.data["abundance"] = table.data.density * table.data.area
    (square,) = coarsened(table, 2).data.itertuples()
    assert (square.abundance, square.area, square.density) == pytest.approx((27, 7, 27 / 7))
