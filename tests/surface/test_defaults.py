"""What a map says of the choices that were made for the user."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.support.surface import LAND, clustered_survey, features, fit, warns, with_columns
from transecta.surface import CorrelationSettings

LATENT = CorrelationSettings(method="latent")


@pytest.fixture(scope="module")
def survey():
    return clustered_survey(lines=12, clusters=1500, size=1500)[0]


@pytest.mark.parametrize("formula", [None, "cover", "s(x, y, k=10)"])
def test_every_map_of_independent_segments_points_to_the_latent_field_once(survey, formula):
    assert sum("'latent'" in warning for warning in fit(survey, formula=formula).warnings) == 1


def test_a_total_for_an_outline_that_nobody_gave_says_so(survey):
    bare = replace(survey, strata=replace(survey.strata, geometry=None, area=np.full(1, np.nan)))
    options = {"covariates": [], "correlation": LATENT, "segments": 4000, "cell_size": 4000}
    found = fit(bare, **options)
    assert warns(found, "region-assumed", f"{found.kriged.total.area:,.0f} km")
    assert not warns(fit(survey, **options), "region-assumed")


def test_columns_that_the_transects_share_with_the_grid_are_pointed_out(survey):
    x, y = (np.indices((10, 10)).reshape(2, -1) + 0.5) * LAND.side / 10
    cells = features(shapely.points(x, y), Depth=x / 2000, longitude=x, slope=y)
    deep = with_columns(survey, of_transects={name: np.arange(12.0) for name in ("depth", "longitude", "wind")})
    options = {"covariates": [], "cell_size": None, "options": {"cell_layer": cells}}
    found = fit(deep, **options)
    assert found.cells.cell_size == LAND.side / 10
    assert warns(found, "columns-unmodelled", "s(depth)")
    assert not warns(fit(deep, formula="1", **options), "columns-unmodelled")
