"""Each fix that a variogram or kriging offers mends what it is offered for."""

import numpy as np
from scipy import stats

from tests.support.geostat import field_table
from tests.support.notices import mended, summary
from tests.support.trees import points
from transecta.citations import works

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
