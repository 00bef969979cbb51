import numpy as np
import pytest
import shapely
from matplotlib import colormaps

from tests.support.figures import colours_at, shapes, svg_texts
from transecta.geometry.frames import LONLAT, Frame
from transecta.geometry.grid import Grid
from transecta.plots import draw, render
from transecta.plots.figures import Map, MapLayer

LOW, HIGH = (colormaps["viridis"](end)[:3] for end in (0.0, 1.0))
WHITE = (1, 1, 1)


def coloured(table, **options):
    return Map("Density", [MapLayer(table, "Density (per ha)", "value", **options)])


@pytest.mark.parametrize("as_polygons", [False, True])
def test_cells_have_their_own_colours_and_stop_at_the_boundary(as_polygons):
    region = shapely.Polygon([(0, 0), (40, 0), (0, 40)]).difference(shapely.box(12, 2, 18, 8))
    grid = Grid.over(region, 10)
    table = shapes(grid.polygons() if as_polygons else grid, value=(grid.square_y > 20).astype(float))
    inside, outside, hole = [(5, 5), (32, 2), (11, 5), (2, 32)], [(38, 8), (8, 38), (35, 35)], [(15, 5)]
    seen = colours_at(draw(coloured(table)), *inside, *outside, *hole)
    np.testing.assert_allclose(seen, [LOW, LOW, LOW, HIGH, *[WHITE] * 4], atol=0.01)


def test_cells_off_any_lattice_stay_where_they_are():
    grid = Grid.on_points(np.array([0.0, 14.0]), np.array([0.0, 3.0]), 10)
    seen = colours_at(draw(coloured(shapes(grid, value=[0.0, 1.0]))), (0, 0), (7, 2), (18, 7))
    np.testing.assert_allclose(seen, [LOW, WHITE, HIGH], atol=0.01)


def test_a_missing_value_is_neither_low_nor_blank():
    figure = coloured(shapes(Grid.covering((0, 0, 30, 10), 10), value=[0, np.nan, 1]))
    (seen,) = colours_at(draw(figure), (15, 5))
    assert 0.7 < seen.min() < seen.max() < 0.95
    assert "Density (per ha): no value" in svg_texts(render(figure, "svg"))


def test_a_quarter_of_a_million_cells_make_a_small_svg():
    grid = Grid.covering((0, 0, 500, 500), 1)
    svg = render(coloured(shapes(grid, value=np.sin(grid.square_x / 50) + grid.square_y / 200)), "svg")
    assert len(svg) < 400_000


def test_the_scale_bar_is_as_long_as_it_says_even_across_the_antimeridian():
    line = shapely.LineString([(179.5, 0), (-179.5, 0)])
    axes = draw(Map("", [MapLayer(shapes([line], LONLAT), "Transects")])).axes[0]
    (bar,) = axes.artists
    assert bar.txt_label.get_text() == "20 km"
    assert bar.size_bar.get_children()[0].get_width() == 20_000
    assert np.ptp(axes.collections[0].get_segments()[0][:, 0]) == pytest.approx(111_319, rel=1e-3)


def test_layers_in_other_frames_are_moved_to_the_first():
    utm = shapes([shapely.box(499_000, 0, 501_000, 2000)], Frame.parse("EPSG:32631"))
    axes = draw(Map("", [MapLayer(utm, "Region"), MapLayer(shapes([shapely.Point(3, 0)], LONLAT), "Camp")])).axes[0]
    np.testing.assert_allclose(axes.collections[1].get_offsets(), [[500_000, 0]], atol=0.01)


def test_levels_are_named_as_typed():
    table = shapes([shapely.Point(0, 0), None, shapely.Point(5, 5)], value=["<b>North</b>", None, "$x$"])
    texts = svg_texts(render(Map("", [MapLayer(table, "_Stratum", "value")]), "svg"))
    assert {"_Stratum: <b>North</b>", "_Stratum: $x$", "x (m)"} <= set(texts)


def test_a_diverging_scale_is_white_at_zero():
    figure = coloured(shapes(Grid.covering((0, 0, 30, 10), 10), value=[-1.0, 0, 9]), palette="diverging")
    low, zero, high = colours_at(draw(figure), (5, 5), (15, 5), (25, 5))
    assert zero.min() > 0.95 and low[2] > low[0] and high[0] > high[2]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("palette", "value"), [("sequential", 3.0), ("diverging", 0.0), ("logarithmic", 0.0), ("logarithmic", np.nan)]
)
def test_one_point_with_any_value_can_be_drawn(palette, value):
    figure = coloured(shapes([shapely.Point(1, 1)], value=[value]), palette=palette, size_by="value")
    assert any(text.startswith("Density (per ha)") for text in svg_texts(render(figure, "svg")))


def test_an_empty_map_says_so():
    texts = svg_texts(render(Map("", [MapLayer(shapes([]), "Sightings")]), "svg"))
    assert "There is nothing to show on this map." in texts


def test_classes_keep_their_colours_whatever_the_other_values():
    def seen(*values):
        table = shapes(Grid.covering((0, 0, 40, 10), 10), value=values)
        return colours_at(draw(coloured(table, classes=(0.3, 0.5, 1.0))), (5, 5), (15, 5), (25, 5), (35, 5))

    usual, wild = seen(0.1, 0.4, 0.7, 1.1), seen(0.29, 0.31, 0.99, 5000.0)
    np.testing.assert_allclose(usual, wild)
    assert (np.diff(np.sum(usual, axis=1)) < -0.2).all()
