"""A raster in tiles gives exactly what the same raster gives as one array, and reads only the tiles it must."""

import pickle
from dataclasses import fields, replace

import numpy as np
import pytest
import shapely

from tests.support import rasters
from transecta.covariates.coverage import covered_cells
from transecta.geometry import tiles
from transecta.geometry.frames import LOCAL
from transecta.layers import Raster
from transecta.readers import LayerOptions, Source, read_layer
from transecta.readers.layer import read_tiled_layer
from transecta.terrain import windows
from transecta.terrain.beams import along_straight_lines
from transecta.terrain.ground import Ground, Viewing
from transecta.terrain.sweep import look, sweep

VALUES = np.random.default_rng(0).normal(0, 3, (101, 150))
VALUES[40:43, 60:70] = np.nan
WHOLE = Raster(VALUES, (10.0, 0.0, 0.0, 0.0, -10.0, 1010.0), LOCAL)


def tiled(fetched):
    """`WHOLE` in tiles of 16 cells square, which notes each tile that it fetches."""

    def fetch(places):
        fetched.extend(places)
        return [tiles.Tile(VALUES[16 * row :, 16 * column :][:16, :16]) for row, column in places]

    return replace(WHOLE, values=tiles.Tiles(VALUES.shape, fetch, 16))


@pytest.mark.parametrize("cells", [np.s_[:, :], np.s_[15:17, 16:32], np.s_[90:999, -7:], np.s_[5:5, :], np.s_[200:, :]])
def test_a_window_is_that_of_the_array(cells):
    np.testing.assert_array_equal(tiled([]).values[cells], VALUES[cells], strict=True)


def test_points_and_polygons_fetch_only_the_tiles_under_them_and_each_once():
    raster = tiled(fetched := [])
    x, y = np.array([5, 1495, -5, 6, np.nan]), np.array([1005, 5, 5, 990, 1])
    np.testing.assert_array_equal(raster.sample(x, y, LOCAL), WHOLE.sample(x, y, LOCAL))
    strip = np.array([shapely.box(100, 900, 200, 950)])
    np.testing.assert_array_equal(list(covered_cells(raster, strip, LOCAL)), list(covered_cells(WHOLE, strip, LOCAL)))
    assert fetched == [(0, 0), (6, 9), (0, 1)]
    with pytest.raises(IndexError):
        raster.values[np.array([0]), np.array([150])]


def test_tiles_are_let_go_when_they_take_too_much_memory(monkeypatch):
    monkeypatch.setattr(tiles, "KEPT_BYTES", 2 * 16 * 16 * 8)
    values = tiled(fetched := []).values
    np.testing.assert_array_equal(values[:16, :48], VALUES[:16, :48])
    np.testing.assert_array_equal(values[:16, :48], VALUES[:16, :48])
    assert fetched == [(0, 0), (0, 1), (0, 2), (0, 0)]


def test_terrain_has_the_same_heights_and_views_in_windows(monkeypatch):
    monkeypatch.setattr(windows, "SIDE", 24)
    common = {"frame": LOCAL, "near": (500, 500), "viewing": Viewing(eye_height=2, line_of_sight=True)}
    whole, ground = Ground(raster=WHOLE, **common), Ground(raster=tiled(fetched := []), **common)

    for start, end in (((210, 800), (270, 750)), ((600, 500), (700, 700)), ((1400, 30), (1520, -20))):
        beams = along_straight_lines(np.array([start], float), np.array([end], float), 10)
        found, expected = sweep(beams, ground, 25, 1), sweep(beams, whole, 25, 1)
        assert expected.area.sum() > 0
        for part in fields(expected):
            np.testing.assert_array_equal(getattr(found, part.name), getattr(expected, part.name))
    assert len(fetched) <= 15

    rng = np.random.default_rng(1)
    places = np.vstack([rng.uniform(-20, [1520, 1030], (3000, 2)), [[0, 0], [1500, 1010], [160, 850], [np.nan, 1]]])
    animals = places + rng.uniform(-40, 40, places.shape)
    np.testing.assert_array_equal(ground.heights(places), whole.heights(places))
    np.testing.assert_array_equal(ground.surface_ratios(places), whole.surface_ratios(places))
    np.testing.assert_array_equal(look(ground, places, animals, 60), look(whole, places, animals, 60))
    block = VALUES[48:55, 47:54]
    assert ground.extremes(np.array([[505.0, 495.0]]), 20) == (block.min(), block.max())


@pytest.mark.parametrize("kind", ["uint8", "int16", "uint16", "int32", "float32", "float64"])
def test_a_file_is_read_in_its_own_type_and_the_library_gives_an_array(kind):
    source = Source(*rasters.geotiff(rasters.numbers().astype(kind)))
    values = pickle.loads(pickle.dumps(read_tiled_layer(source, LayerOptions()))).raster().values
    assert {tile.numbers.dtype.name for _, tile in values.items()} == {kind}
    np.testing.assert_array_equal(read_layer(source).raster().values, rasters.values(), strict=True)


def test_a_code_is_counted_and_cleared_across_tiles():
    numbers, expected = rasters.numbers(), rasters.values()
    rows, columns = [200, 7, 290], [3, 515, 300]
    numbers[rows, columns], expected[rows, columns] = 65535, np.nan
    layer = read_layer(Source(*rasters.geotiff(numbers)))
    (warning,) = layer.warnings
    assert "65535, in 3 cell(s), the first in row 8 and column 516" in warning and "from 1 to 200" in warning
    np.testing.assert_array_equal(layer.raster().values, expected)
