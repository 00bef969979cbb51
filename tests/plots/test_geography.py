import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb

from tests.support.figures import colours_at, shapes, svg_texts
from transecta.geometry.coastlines import CREDIT, coastlines_within
from transecta.geometry.frames import LONLAT, Frame
from transecta.plots import draw, render
from transecta.plots.drawn.geography import LAND, WATER
from transecta.plots.figures import Map, MapLayer


def corners(frame, *places):
    """A map in this frame that spans these longitudes and latitudes."""
    return Map("", [MapLayer(shapes(LONLAT.move(shapely.points(places), frame), frame), "Corners")])


def on_map(frame, *places):
    return np.column_stack(LONLAT.move_points(*np.transpose(places), frame))


@pytest.mark.parametrize(
    ("place", "is_land"),
    [
        ((2.35, 48.85), True),  # Paris
        ((-70, 37), False),  # The Atlantic
        ((33, -1), False),  # Lake Victoria
        ((178, -17.8), True),  # Viti Levu
        ((-182, -17.8), True),  # The same, seen from across the antimeridian
        ((184, 67), True),  # Chukotka
        ((0.5, -80), True),  # Antarctica
    ],
)
def test_known_places_are_land_or_water(place, is_land):
    lon, lat = place
    found = coastlines_within((lon - 4, lat - 4, lon + 4, lat + 4))
    under = found.is_land[shapely.contains_xy(found.areas, lon, lat)]
    assert bool(len(under) and under[-1]) == is_land


def test_the_cuts_in_the_files_are_not_shores():
    assert not len(coastlines_within((179, 66.5, 181, 68)).shores)
    assert not len(coastlines_within((-5, -90, 5, -80)).shores)


def test_the_border_of_canada_follows_the_49th_parallel():
    found = coastlines_within((-112, 47, -104, 51))
    np.testing.assert_allclose(shapely.get_coordinates(found.borders)[:, 1], 49, atol=0.02)
    assert shapely.length(found.borders).sum() == pytest.approx(8, abs=0.01)


@pytest.mark.parametrize(
    ("crs", "span", "land", "sea"),
    [
        ("EPSG:32618", [(-78, 34), (-72, 41)], (-77.4, 37.5), (-73.3, 36.5)),
        ("EPSG:3460", [(176.5, -19), (-179, -16)], (178.1, -17.8), (-179.7, -18.2)),
        ("EPSG:3031", [(lon, -68) for lon in (0, 90, 180, -90)], (40, -83), (-175, -73)),
    ],
)
def test_land_and_sea_are_drawn_where_they_are(crs, span, land, sea):
    frame = Frame.parse(crs)
    seen = colours_at(draw(corners(frame, *span)), *on_map(frame, land, sea))
    np.testing.assert_allclose(seen, [to_rgb(LAND), to_rgb(WATER)], atol=0.02)


def test_a_tick_stands_where_its_meridian_or_parallel_meets_the_side():
    frame = Frame.parse("EPSG:32618")
    axes = draw(corners(frame, (-78, 34), (-72, 41))).axes[0]
    x, y = axes.get_xticks(), axes.get_yticks()
    lon, _ = frame.move_points(x, np.full(len(x), axes.get_ylim()[0]), LONLAT)
    _, lat = frame.move_points(np.full(len(y), axes.get_xlim()[0]), y, LONLAT)
    assert len(x) > 2 and len(y) > 2
    assert [float(one.get_text().removesuffix("°W")) for one in axes.get_xticklabels()] == pytest.approx(-lon, abs=1e-3)
    assert [float(one.get_text().removesuffix("°N")) for one in axes.get_yticklabels()] == pytest.approx(lat, abs=1e-3)


def test_the_arrow_points_to_true_north():
    """At 90° east, this projection has the South Pole to the left."""
    axes = draw(corners(Frame.parse("EPSG:3031"), (89.9, -71), (90.1, -71.1))).axes[0]
    (arrow,) = (text for text in axes.texts if hasattr(text, "xyann"))
    across, up = np.subtract(arrow.xy, arrow.xyann)
    assert across > 0 and abs(up) < 0.02 * across


def test_a_small_map_has_degrees_but_no_coarse_coastline():
    texts = svg_texts(render(corners(LONLAT, (-5.36, 36.11), (-5.33, 36.15)), "svg"))
    assert "36.12°N" in texts and CREDIT not in texts


@pytest.mark.filterwarnings("error", "ignore:Conversion of an array:DeprecationWarning:pyproj")  # With numpy 2.3.
def test_a_map_of_the_whole_earth_can_be_drawn():
    world = corners(LONLAT, *[(lon, lat) for lon in range(-170, 180, 40) for lat in (-60, 10, 70)])
    assert CREDIT in svg_texts(render(world, "svg"))
