"""Grids for a GIS: totals that add up, single bands and styles. `make qgis` draws them in QGIS itself."""

import io
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from tests.support.notices import refused
from transecta.exports import export
from transecta.geometry.frames import LOCAL
from transecta.geometry.grid import Grid
from transecta.readers import LayerOptions, Source, read_layer
from transecta.tables import Table


def mapped(grid, density):
    area = grid.area / 1e6
    data = pd.DataFrame({"density": density, "abundance": density * area, "area": area, "kind": "sea"})
    return Table(data, grid, LOCAL, {"density": "per km2"})


def bands(table, **asked):
    with rasterio.open(io.BytesIO(export(table, "tif", **asked))) as raster:
        return dict(zip(raster.descriptions, raster.read(), strict=True))


def classes(style):
    root = ElementTree.fromstring(style)
    limits = [float(one.get("upper")) for one in root.iter("range")]
    assert limits == [float(one.get("value")) for one in root.iter("item")] == sorted(set(limits))
    return root.find("renderer-v2").get("attr"), limits


@pytest.mark.parametrize("seed", range(20))
def test_abundance_and_area_add_up_on_any_grid(seed):
    """The cells are turned, closer or further apart than their size, repeated, and some have no value."""
    random = np.random.default_rng(seed)
    lattice = (np.arange(12)[:, None] * random.uniform(40, 160) + 1j * np.arange(9) * random.uniform(40, 160)).ravel()
    points = random.choice(lattice * np.exp(1j * random.uniform(0, 1)), random.integers(1, 200))
    density = np.where(random.random(len(points)) < 0.1 * (seed % 2), np.nan, random.lognormal(size=len(points)))
    table = mapped(Grid.on_points(points.real, points.imag, 100), density)
    found = bands(table)
    for name in ("abundance", "area"):
        assert np.nansum(found[name]) == pytest.approx(table.data[name].sum(), rel=1e-12)
    assert seed % 2 or (np.isnan(found["density"]) == np.isnan(found["abundance"])).all()


def test_the_cells_of_a_laid_grid_are_the_pixels():
    grid = Grid.over(shapely.Point(500_000.1, 7e6).buffer(1000), 33.3)
    table = mapped(grid, np.random.default_rng(1).lognormal(size=len(grid)))
    for name, band in bands(table).items():
        assert list(band[::-1][np.isfinite(band[::-1])]) == list(table.data[name])


def test_a_geotiff_is_cloud_optimised_and_gives_any_band_alone():
    grid = Grid.covering((0, 0, 600, 20), 1)
    table = mapped(grid, grid.square_x)
    with rasterio.open(io.BytesIO(export(table, "tif"))) as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG" and raster.overviews(1) == [2, 4]
        assert [one.name for one in raster.colorinterp] == ["gray", "undefined", "undefined"]
        assert raster.units[0] == "per km2"
    alone = bands(table, band="abundance")
    assert list(alone) == ["abundance"] and (alone["abundance"] == bands(table)["abundance"]).all()
    with refused("column-missing", field="band"):
        export(table, "tif", band="kind")
    with refused("setting-invalid", field="band"):
        export(table, "csv", band="density")


def test_a_geopackage_has_its_style_and_reads_back_as_one_layer():
    grid = Grid.covering((0, 0, 70, 10), 1)
    table = mapped(grid, 1000 + np.arange(700) / 100)
    package = export(table, "gpkg")
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(package)
        [(style,)] = database.execute("SELECT styleQML FROM layer_styles WHERE useAsDefault")
    column, limits = classes(style)
    assert (column, limits[:-1]) == ("density", [1001, 1002, 1003, 1004, 1005, 1006])
    assert len(read_layer(Source("grid.gpkg", package), LayerOptions(crs="local")).table()) == 700


@pytest.mark.parametrize("name", ['a "<b>" & c', "ratio", "difference"])
@pytest.mark.parametrize("values", [[np.nan] * 9, [0.0] * 9, [True, False, False] * 3, [0] * 8 + [1e9], range(9)])
def test_any_column_has_a_style(name, values):
    table = Table(pd.DataFrame({"first": 1.0, name: values}), Grid.covering((0, 0, 3, 3), 1), LOCAL)
    column, limits = classes(export(table, "qml", band=name))
    assert column == name and len(limits) >= min(2, table.data[name].nunique())
