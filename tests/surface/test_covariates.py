import numpy as np
import pytest
import shapely

from tests.support.notices import refused
from tests.support.surface import features
from transecta.covariates.attachment import Covariate, Places, attach
from transecta.errors import InputError
from transecta.geometry.frames import LOCAL, LONLAT, Frame
from transecta.geometry.grid import Grid
from transecta.layers import Layer, Raster

STRIPES = features([shapely.box(0, 0, 4, 9), shapely.box(4, 0, 7, 9), shapely.box(7, 0, 10, 9)], v=[1.0, 5.0, 5.0])


def read(layer, method, shapes, column=None, frame=LOCAL):
    shapes = np.array(shapes)
    places = Places(shapely.get_coordinates(shapely.centroid(shapes)), frame, lambda rows: shapes[rows])
    return Covariate(name="v", layer=layer, method=method, column=column).values(places)


def raster(values, transform=(1, 0, 0, 0, 1, 0), frame=LOCAL):
    return Layer("raster", Raster(np.array(values, float), transform, frame))


@pytest.mark.parametrize("layer", [STRIPES, raster([[1] * 4 + [5] * 6] * 9)], ids=["polygons", "raster"])
def test_the_three_ways_of_reading_values(layer):
    shapes = [shapely.box(0, 0, 10, 2), shapely.box(1, 0, 5, 2), shapely.box(-9, 0, 1, 2), shapely.box(20, 0, 22, 2)]
    np.testing.assert_allclose(read(layer, "point", shapes), [5, 1, np.nan, np.nan])
    np.testing.assert_allclose(read(layer, "area-mean", shapes), [3.4, 2, 1, np.nan])
    np.testing.assert_allclose(read(layer, "area-majority", shapes), [5, 1, 1, np.nan])


def test_text_is_read_from_polygons_and_cannot_be_averaged():
    layer = features(STRIPES.geometries(), kind=["wood", "heath", None])
    shapes = [shapely.box(0, 0, 5, 2), shapely.box(3, 0, 10, 2), shapely.box(8, 0, 9, 2)]
    assert read(layer, "area-majority", shapes, "kind").fillna("none").tolist() == ["wood", "heath", "none"]
    with pytest.raises(InputError, match="not a number"):
        read(layer, "area-mean", shapes, "kind")


@pytest.mark.parametrize("transform", [(1, 0, 0, 0, 1, 0), (1.3, 0, -2, 0, -0.7, 13), (1, 0.3, -1, -0.3, 1, 2)])
def test_raster_means_equal_an_overlay_of_every_cell(transform):
    rng = np.random.default_rng(3)
    values = np.where(rng.random((12, 15)) < 0.1, np.nan, rng.normal(size=(12, 15)))
    rows, columns = np.indices(values.shape).reshape(2, -1)
    a, b, c, d, e, f = transform
    cells = shapely.box(columns, rows, columns + 1, rows + 1)
    cells = shapely.transform(cells, lambda xy: xy @ np.array([[a, d], [b, e]]) + (c, f))
    shapes = shapely.buffer(shapely.linestrings(rng.uniform(-2, 16, (25, 5, 2))), 0.6)
    weights = shapely.area(shapely.intersection(shapes[:, None], cells)) * np.isfinite(values.ravel())
    expected = weights @ np.nan_to_num(values.ravel()) / weights.sum(axis=1)
    np.testing.assert_allclose(read(raster(values, transform), "area-mean", shapes), expected, atol=1e-7)


def test_a_strip_across_the_antimeridian_stays_in_one_piece():
    frame = Frame("+proj=laea +lat_0=0 +lon_0=180 +datum=WGS84")
    layer = raster([[2, 4]] * 2, (1, 0, 179, 0, -1, 1), LONLAT)
    shapes = [shapely.box(-1e4, -1e3, 3e4, 1e3), shapely.box(-2e5, -1e3, -1e4, 1e3)]
    np.testing.assert_allclose(read(layer, "area-mean", shapes, frame=frame), [3.5, 2], rtol=1e-4)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (shapely.MultiPoint([(3, 4), (50, 50)]), [5, 7]),
        (shapely.LineString([(-9, 2), (9, 2), (9, 30)]), [2, 1]),
        (shapely.box(-1, -1, 4, 9), [0, 6]),
    ],
)
def test_distance_is_to_the_nearest_feature_and_zero_inside(shape, expected):
    np.testing.assert_allclose(read(features([shape]), "distance", shapely.points([(0, 0), (10, 4)])), expected)


@pytest.mark.parametrize(
    ("layer", "method", "column", "reason"),
    [
        (raster([[1]]), "distance", None, "needs features"),
        (raster([[1]]), "point", "v", "reads no column"),
        (features(shapely.points([(0, 0)])), "point", None, "holds points"),
        (STRIPES, "point", "height", "no column 'height'"),
    ],
)
def test_the_wrong_layer_is_refused(layer, method, column, reason):
    with pytest.raises(InputError, match=reason):
        Covariate(name="v", layer=layer, method=method, column=column)


def test_a_covariate_cannot_hide_a_coordinate():
    with refused("label-repeated"):
        attach([Covariate(name="X", layer=raster([[1]]))], Places(np.zeros((1, 2)), LOCAL))


@pytest.mark.parametrize("seam", [0, -180])
def test_a_cell_across_the_seam_of_a_global_raster_reads_both_sides(seam):
    raster = Raster(np.arange(360.0)[None], (1, 0, seam, 0, -2, 1), LONLAT)
    frame, grid = Frame(f"+proj=laea +lon_0={seam} +datum=WGS84"), Grid.on_points(np.array([250.0]), np.zeros(1), 1000)
    covariate = Covariate(name="warmth", layer=Layer("warmth", raster), method="area-mean")
    assert covariate.values(Places(grid.centres, frame, grid.polygons))[0] == pytest.approx(359 / 4)
