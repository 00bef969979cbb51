"""Each fix that a variogram or kriging offers mends what it is offered for."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.geostat import field_table
from tests.support.notices import codes, mended, summary
from tests.support.trees import points
from transecta.citations import works
from transecta.geostat import Samples, fit_variogram
from transecta.geostat.reporting import scores_table

TABLE = field_table()


def run(process, table):
    layer = points(table[["x", "y"]], **{name: table[name].to_numpy() for name in table if name not in "xy"})
    return lambda inputs: summary(process, {"layer": "cores", "value": "z"} | inputs, cores=layer)


def test_samples_without_a_covariate_are_left_out():
    table = TABLE.assign(w=TABLE.w.where(TABLE.index != 3))
    assert mended("covariate-missing", run("variogram", table), {"trend": "w"})["n_dropped"] == 1


def test_zeros_take_another_transform():
    table = TABLE.assign(z=(TABLE.z - 2).clip(0))
    found = mended(
        "transform-impossible", run("variogram", table), {"transform": "log", "estimator": "cressie-hawkins"}
    )
    assert found["references"] == [works()["cressie-1993"], works()["cressie-1980"]]


def test_square_roots_give_no_negative_prediction():
    table = TABLE.assign(z=(np.sin(TABLE.x / 150) * np.sin(TABLE.y / 150)).clip(0))
    assert mended("negative-predictions", run("kriging", table), {})["prediction"]["min"] >= 0


def test_a_marginal_trend_is_tested_again_by_reml():
    inputs = {"trend": "x", "model": "spherical"}
    flat = run("variogram", TABLE)(inputs)["trend"]
    slope, needed = flat["coefficients"]["x"], stats.t.ppf(0.99, flat["coefficient_df"]["x"])
    table = TABLE.assign(z=TABLE.z + (needed * slope["se"] - slope["estimate"]) * TABLE.x)
    assert works()["satterthwaite-1946"] in mended("trend-doubtful", run("variogram", table), inputs)["references"]


def test_a_rectangle_that_the_samples_half_fill_is_cut_to_their_outline():
    x, y = (values.ravel() for values in np.meshgrid(*[np.linspace(0, 1000, 21)] * 2))
    table = pd.DataFrame({"x": x, "y": y, "z": 50 + x / 20 + np.sin(x / 70) * np.cos(y / 90)})
    attempt = run("kriging", table[(x <= 200) | (y <= 200)])
    inputs = {"grid": {"cell_size": 20}}
    grid = attempt(inputs)["grid"]
    # The letter L covers 0.36 km². Its inner corner is cut off by a side of at most four mean spacings.
    assert 0.36e6 <= (1 - grid["share_outside"]) * grid["n_cells"] * 20**2 < 0.38e6
    found = mended("grid-beyond-samples", attempt, inputs)
    assert found["grid_mean"]["estimate"] == pytest.approx(50 + (0.2 * 500 + 0.16 * 100) / 0.36 / 20, rel=0.005)
    assert "grid-beyond-samples" not in codes(run("kriging", TABLE)({}))


def test_samples_in_a_row_have_an_outline_too():
    table = pd.DataFrame({"x": np.arange(60.0), "y": np.arange(60.0), "z": np.sin(np.arange(60) / 5)})
    assert mended("grid-beyond-samples", run("kriging", table), {})["grid"]["n_cells"] > 100


def test_a_variogram_gives_the_inputs_of_its_kriging():
    fitted = run("variogram", TABLE)({"trend": "x", "bin_width": 40, "weights": "pairs"})
    kriged = run("kriging", TABLE)(fitted["kriging"])
    assert kriged["variogram"] == fitted["variogram"] and kriged["grid"]["share_outside"] == 0
    assert kriged["cross_validation"] == pytest.approx(fitted["cross_validation"])


def test_the_scores_of_the_validation_make_a_table():
    scores = fit_variogram(Samples.from_table(TABLE, "z")).cross_validation
    values = scores_table(scores, "z", "z", 0.95).data.value.tolist()
    assert {scores.rmse, scores.trend_rmse, scores.mean_squared_z, 100 * scores.coverage} <= set(values)
