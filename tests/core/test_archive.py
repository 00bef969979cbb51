"""What is stored comes back as it was."""

from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support.samples import mapped_survey
from transecta.geometry.frames import LOCAL
from transecta.geometry.grid import Grid
from transecta.layers import Layer, Raster
from transecta.plots.figures import Map, MapLayer
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.tables import Table
from transecta.units import Units
from transecta_models.archive import pack, unpack


def assert_same(found, expected):
    assert type(found) is type(expected)
    if is_dataclass(expected):
        for part in fields(expected):
            assert_same(getattr(found, part.name), getattr(expected, part.name))
    elif isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_column_type=False)
    elif isinstance(expected, dict):
        assert list(found) == list(expected)
        for key in expected:
            assert_same(found[key], expected[key])
    else:
        np.testing.assert_array_equal(found, expected, strict=True)


def survey():
    sightings, transects, region = (Source(*file) for file in mapped_survey())
    options = SurveyOptions(transect_type="line", units=Units(distance="m", area="ha"), crs="EPSG:4326")
    return read_survey(sightings, options, transects=transects, region=region)


def table():
    data = {
        "a\0": [0.1, np.nan],
        "n": [2**60, 1],
        "text": ["007", None],
        "flag": [True, False],
        "some": pd.array([1, None]),
    }
    return Table(pd.DataFrame(data, index=[5, 9]), np.array([shapely.Point(1 / 3, 2), None]), LOCAL, {"n": "m"})


def grid():
    cells = Grid.over(shapely.Point(0, 0).buffer(10), 3)
    return Table(pd.DataFrame({"area": cells.area}), cells, LOCAL)


def raster():
    return Layer("height", Raster(np.array([[1, np.nan]], np.float32), (1.0, 0.0, 0.0, 0.0, -1.0, 0.0), LOCAL, "m"))


@pytest.mark.parametrize("make", [survey, table, grid, raster, lambda: Table(pd.DataFrame(index=[2, 3]))])
def test_round_trip(make):
    assert_same(unpack(pack(make())), make())


def test_a_map_refers_to_an_output_instead_of_repeating_it():
    cells = grid()
    content = pack(Map("Area", [MapLayer(cells, "m²", "area")]), {"grid": cells})
    assert unpack(content, {"grid": cells}.get).layers[0].table is cells
