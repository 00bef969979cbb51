import numpy as np
import pytest
import shapely

from tests.support.notices import codes, refused
from tests.support.surface import clustered_survey, features, fit
from transecta.errors import InputError
from transecta.geometry.spacing import cell_size_of


def lattice(width, height, angle=0.0):
    xy = np.array([(x, y) for x in range(20) for y in range(20) if (x - 9) ** 2 + (y - 9) ** 2 < 80]) * [width, height]
    return xy @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) + 5e5


@pytest.mark.parametrize("angle", [0, 0.4])
def test_the_size_of_square_cells_is_the_spacing_of_their_centres(angle):
    assert cell_size_of(lattice(300, 300, angle)) == 300


def test_oblong_cells_need_their_areas_and_are_drawn_with_the_same_area():
    with pytest.raises(InputError, match="even squares; most are about 400 m"):
        cell_size_of(lattice(400, 625))
    assert cell_size_of(lattice(400, 625), has_areas=True) == 500
    assert cell_size_of(lattice(200, 800, 0.3), has_areas=True) == 400
    assert cell_size_of(lattice(400, 410)) ** 2 == pytest.approx(400 * 410, rel=1e-5)


@pytest.mark.parametrize(
    "xy",
    [
        np.random.default_rng(1).random((500, 2)),
        lattice(300, 300)[:4],
        np.repeat(lattice(300, 300), 2, axis=0),
        np.r_[lattice(300, 300), lattice(600, 600) + 1e5],
        np.column_stack([np.arange(30.0), np.zeros(30)]),
        np.array([(x + y % 2 / 2, y * 0.75**0.5) for x in range(20) for y in range(20)]),
    ],
    ids=["scattered", "few", "doubled", "two sizes", "one row", "hexagons"],
)
def test_points_that_show_no_size_are_refused(xy):
    with refused("setting-unsuited", field="grid.cell_size"):
        cell_size_of(xy)


def test_a_grid_of_long_cells_with_their_areas_gets_no_warning():
    xy = np.array([(x, y) for x in range(250, 20_000, 500) for y in range(1000, 20_000, 2000)], float)
    options = {"cell_layer": features(shapely.points(xy), area=1.0), "area_column": "area"}
    found = fit(clustered_survey()[0], cell_size=None, options=options)
    assert found.cells.cell_size == 1000 and "grid-area-mismatch" not in codes(found)
