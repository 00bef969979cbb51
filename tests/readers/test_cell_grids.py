"""A grid of cells beside a survey's tables, or sent as its region."""

import numpy as np
import pandas as pd
import pytest

from tests.support.databases import r_file
from tests.support.notices import codes, mended, notice, upload
from transecta.readers import Source

OPTIONS = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "km2"}}
SEGMENTS = pd.DataFrame({"transect": ["a", "b"], "stratum": ["low", "high"], "effort": [2.0, 2.0]}, dtype=object)
SEGMENTS = SEGMENTS.astype({"effort": float})
SIGHTINGS = pd.DataFrame({"transect": np.array(list("aaab"), object), "distance": [1.0, 5, 9, 3]})


def grid(edge=4.0, step=2000.0):
    """Thirty cells of 2 by 2 km, of which six are low."""
    x, y = (one.ravel() * step for one in np.mgrid[:5, :6])
    stratum = pd.Series(np.where(x == 0, "low", "high"), dtype=object)
    return pd.DataFrame({"x": x + 5e5, "y": y, "stratum": stratum, "area": np.where((x > 0) & (y == 0), edge, 4.0)})


def with_region(table):
    tables = {"observations": SIGHTINGS, "transects": SEGMENTS, "region": table}
    files = {field: Source(f"{field}.csv", one.to_csv(index=False).encode()) for field, one in tables.items()}
    return lambda options: upload(files, options)


@pytest.mark.parametrize("headers", [["x", "y", "stratum", "area"], ["k1", "k2", "k3", "k4"]])
def test_a_grid_beside_the_survey_is_left_alone_and_offered_for_the_areas(headers):
    file = r_file({"sightings": SIGHTINGS, "segments": SEGMENTS, "t7": grid(1.0).set_axis(headers, axis=1)})
    seen = []

    def attempt(options):
        seen.append(upload({"observations": file}, options))
        return seen[-1]

    assert mended("grid-unused", attempt, OPTIONS)["read"].strata.area.tolist() == [24e6, 84e6]
    assert np.isnan(seen[0]["read"].strata.area).all()
    ratio = (3 * 24 + 1 * 84) / 108 / 2
    assert all(fact in notice(seen[0], "grid-unused")["text"] for fact in (repr(headers[3]), f"{ratio:.2f}"))


@pytest.mark.parametrize(
    ("edge", "code", "high"), [(4.0, "cells-taken-for-strata", 96e6), (1.0, "values-conflict", 84e6)]
)
def test_a_grid_that_is_sent_as_the_region_is_added_up_on_request(edge, code, high):
    assert mended(code, with_region(grid(edge)), OPTIONS)["read"].strata.area.tolist() == [24e6, high]


def test_a_cell_with_a_slip_in_its_stratum_still_counts():
    table = grid()
    table.loc[9, "stratum"] = "High."
    found = with_region(table)(OPTIONS | {"region_columns": {"cell_area": "area"}})
    assert found["read"].strata.area.tolist() == [24e6, 96e6]


def test_evenly_spaced_stations_with_the_area_of_their_stratum_are_no_grid():
    found = with_region(grid(step=400.0))(OPTIONS)
    assert found["read"].strata.area.tolist() == [4e6, 4e6] and "cells-taken-for-strata" not in codes(found)
