"""Rings round a footprint as zones."""

import math

import pytest
import shapely

from tests.support.notices import codes, refused
from tests.support.surface import clustered_survey, features, fit
from transecta.geometry.frames import LOCAL
from transecta.surface import Zones

FARM = shapely.box(8000, 8000, 11_000, 11_000)


def areas(zones, region=None):
    return {name: shape.area / 1e6 for name, shape in zones.shapes(LOCAL, region).items()}


def test_rings_have_the_areas_of_steiner_s_formula():
    halves = features([shapely.box(8000, 8000, 9000, 11_000), shapely.box(9000, 8000, 11_000, 11_000)])
    near, far = (9 + 12 * km + math.pi * km**2 for km in (0.5, 4))
    expected = {"footprint": 9, "0 to 0.5 km": near - 9, "0.5 to 4 km": far - near}
    expected |= {"within 0.5 km": near, "within 4 km": far, "beyond 4 km": 400 - far}
    found = areas(Zones(halves, rings=[4000, 500, 500]), shapely.box(0, 0, 20_000, 20_000))
    assert list(found) == list(expected) and found == pytest.approx(expected, rel=1e-3)


def test_each_named_footprint_has_its_own_rings_and_a_point_has_no_area():
    masts = features(shapely.points([(0, 0), (5000, 0)]), name=["north", "south"])
    one = {"0 to 100 m": 0.01 * math.pi, "100 to 200 m": 0.03 * math.pi, "within 200 m": 0.04 * math.pi}
    expected = {f"{mast}: {ring}": area for mast in ("north", "south") for ring, area in one.items()}
    assert areas(Zones(masts, "name", [100, 200])) == pytest.approx(expected, rel=1e-3)


def test_the_footprint_the_rings_and_the_rest_add_up_to_the_map():
    found = fit(clustered_survey()[0], options={"zones": Zones(features([FARM]), rings=[2000, 4000])})
    zones = {name: one.abundance.estimate for name, one in found.trend.zones.items()}
    assert zones["footprint"] + zones["0 to 2 km"] + zones["2 to 4 km"] == pytest.approx(zones["within 4 km"])
    assert zones["within 4 km"] + zones["beyond 4 km"] == pytest.approx(found.trend.total.abundance.estimate)
    assert "grid-differs-from-survey" not in codes(found)


@pytest.mark.parametrize("rings", [[0], [-5], [math.nan], range(1, 40)])
def test_impossible_distances_are_refused(rings):
    with refused("setting-invalid", field="zones.rings"):
        Zones(features([FARM]), rings=rings)
