"""The figures are mgcv 1.8-41's with method = "REML"; its Tweedie family is tw(a = 1.1, b = 1.9)."""

import numpy as np
import pytest

from tests.support.smooths import fit_smooths, smooth_table
from transecta.gam import fit_counts
from transecta.surface.selection import deviance_explained
from transecta.surface.smooth_summaries import summarise_smooths

TABLE = smooth_table()
NEW = smooth_table(440)[400:].assign(depth=lambda rows: rows.depth * 1.2)
"""Some of these rows lie beyond the sampled depths."""

FITS = [
    ("s(x, y) + s(depth)", "poisson", [17.719, 4.886], 59.696, 2.719),
    ("s(x, y) + s(depth)", "quasipoisson", [13.547, 4.068], 60.028, 3.7469),
    ("s(x, y) + s(depth)", "negative-binomial", [12.854, 3.688], 59.42, 3.8343),
    ("s(x, y) + s(depth)", "tweedie", [13.014, 2.789], 106.94, 7.4214),
    ("s(depth, bs='ts') + s(noise, bs='ts')", "negative-binomial", [3.337, 0.883], 65.667, 4.421),
    ("s(depth, bs='cr', k=8) + s(noise, bs='cs')", "tweedie", [2.914, 0.914], 119.81, 8.5525),
    ("s(day, bs='cc') + log(depth + 1)", "quasipoisson", [3.21], 70.925, 4.7297),
    ("te(x, y) + s(depth)", "negative-binomial", [6.698, 3.714], 59.527, 3.7547),
    ("te(x, y, day, d=c(2,1), bs=c('tp','cc'), k=c(10,4))", "poisson", [19.016], 66.137, 2.7342),
    ("s(depth) + s(day) + ti(depth, day)", "negative-binomial", [3.303, 3.483, 1.0], 64.439, 4.4091),
    ("season + s(depth, by=season)", "tweedie", [1.544, 2.418], 119.82, 8.4488),
    ("s(depth) + s(x, y, by=noise, k=12)", "poisson", [4.975, 10.37], 57.844, 2.7684),
    ("s(depth) + s(boat, bs='re')", "negative-binomial", [3.618, 7.843], 64.069, 4.4393),
    ("s(depth) + s(boat, bs='re') + s(noise, boat, bs='re')", "quasipoisson", [3.924, 8.559, 0.002], 65.286, 4.2492),
    ("s(x, y, bs='ts', k=20) + season", "tweedie", [10.172], 117.56, 7.8635),
    ("s(noise, day, depth, k=30)", "negative-binomial", [9.012], 66.802, 4.8806),
]


@pytest.mark.parametrize(("formula", "family", "edf", "total", "se"), FITS)
def test_smoothness_and_a_predicted_total(formula, family, edf, total, se):
    model = fit_smooths(formula, family, TABLE)
    assert [one.edf for one in summarise_smooths(model, TABLE).values()] == pytest.approx(edf, abs=0.04)
    matrix = model.design.matrix(NEW)
    density = model.density(matrix)
    gradient = density @ matrix
    assert (density.sum(), np.sqrt(gradient @ model.covariance @ gradient)) == pytest.approx((total, se), rel=5e-4)


@pytest.mark.parametrize(
    ("family", "own", "explained", "statistics"),
    [
        ("poisson", (1, np.inf, 1), 0.35716, [225.70, 112.49]),
        ("quasipoisson", (2.1048, np.inf, 1), 0.34640, [5.6627, 10.374]),
        ("negative-binomial", (1, 1.635, 1), 0.30901, [90.112, 49.532]),
        ("tweedie", (3.2132, np.inf, 1.382), 0.20989, [4.3359, 5.3463]),
    ],
)
def test_each_familys_parameters_and_statistics(family, own, explained, statistics):
    model = fit_smooths("s(x, y) + s(depth)", family, TABLE)
    fit = model.trend
    assert (fit.dispersion, fit.family.theta, fit.family.power) == pytest.approx(own, rel=5e-4)
    assert deviance_explained(fit) == pytest.approx(explained, rel=1e-3)
    # mgcv reports one of two statistics, by the arbitrary sign of an eigenvector, and we report their mean.
    assert [one.statistic for one in summarise_smooths(model, TABLE).values()] == pytest.approx(statistics, rel=0.025)


@pytest.mark.parametrize(
    ("formula", "family", "p_values"),
    [
        ("season + s(depth, by=season)", "tweedie", [0.146119, 0.00633876]),
        ("s(depth, bs='ts') + s(noise, bs='ts')", "negative-binomial", [0, 0.00774709]),
        ("s(depth) + s(boat, bs='re')", "negative-binomial", [0, 0.000405564]),
        ("s(depth) + s(day) + ti(depth, day)", "negative-binomial", [0, 0, 0.839671]),
    ],
)
def test_p_values(formula, family, p_values):
    found = summarise_smooths(fit_smooths(formula, family, TABLE), TABLE)
    assert [one.p_value for one in found.values()] == pytest.approx(p_values, rel=0.06, abs=1e-6)


def test_the_check_of_k_and_concurvity():
    found = summarise_smooths(fit_smooths("s(x, y) + s(depth)", "poisson", TABLE), TABLE).values()
    assert [one.k_index for one in found] == pytest.approx([0.977895, 1.06424], rel=1e-4)
    assert [one.k_p_value for one in found] == pytest.approx([0.68, 0.985], abs=0.05)  # mgcv shuffles 400 times.
    assert [one.worst_concurvity for one in found] == pytest.approx([0.286983] * 2, rel=1e-4)
    assert [one.concurvity for one in found] == pytest.approx([0.00271901, 0.0186082], rel=1e-3)


def test_a_block_of_known_precision():
    """In mgcv it is a term in `paraPen` whose smoothing parameter is held at 1."""
    plain = fit_smooths("s(depth)", "negative-binomial", TABLE)
    gradient = 0.1 * np.column_stack([1 + TABLE.noise, TABLE.depth / 300])
    fit, width = fit_counts(plain.trend.data.with_error("detection", gradient), "negative-binomial"), plain.design.width
    matrix = plain.design.matrix(NEW)
    density = np.exp(matrix @ fit.coefficients[:width])
    se = np.sqrt(density @ matrix @ fit.covariance[:width, :width] @ matrix.T @ density)
    assert (density.sum(), se, fit.coefficients[width]) == pytest.approx((55.8868, 8.72903, 1.00164), rel=5e-4)
