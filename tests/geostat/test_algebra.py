"""The covariance models and both kinds of system, against dense formulas."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.special import gamma, kv

from tests.support.geostat import EXPONENTIAL, draw_field
from tests.support.notices import refused, warned
from transecta.errors import InputError, LimitError
from transecta.geostat import Anisotropy, Covariance, Search
from transecta.geostat.covariance import CovarianceSummary
from transecta.geostat.factorisation import factorise
from transecta.geostat.likelihood import Blocks, GeneralisedFit
from transecta.geostat.parameters import CovarianceSettings
from transecta.geostat.reml import fit_reml
from transecta.geostat.summation import CovarianceProduct
from transecta.geostat.vecchia import coarse_to_fine, nearest_predecessors

MODELS = [
    EXPONENTIAL,
    Covariance(model="spherical", nugget=0, partial_sill=2, scale=300),
    Covariance(model="gaussian", nugget=0.05, partial_sill=1, scale=100),
    Covariance(
        model="matern", nugget=2, partial_sill=1, scale=90, smoothness=1.3, anisotropy=Anisotropy(angle=30, ratio=0.4)
    ),
]
each_model = pytest.mark.parametrize("covariance", MODELS, ids=lambda one: one.model)


def places(n, seed=0):
    return np.random.default_rng(seed).uniform(0, 1000, (n, 2)) + np.array([5e5, 6e6])


def problem(n, covariance=EXPONENTIAL):
    xy = places(n)
    return xy, draw_field(xy, covariance, np.random.default_rng(1)), np.column_stack([np.ones(n), xy[:, 0] - 5e5])


@pytest.mark.parametrize("smoothness", [0.1, 0.5, 1, 2.7, 10])
def test_matern_table_follows_the_bessel_function(smoothness):
    u = np.geomspace(1e-9, 80, 3001)
    covariance = Covariance(model="matern", nugget=0, partial_sill=1, scale=1, smoothness=smoothness)
    expected = 2 ** (1 - smoothness) / gamma(smoothness) * u**smoothness * kv(smoothness, u)
    assert covariance.correlate(u.copy()) == pytest.approx(expected, abs=1e-10)
    assert covariance.correlate(u[::10].copy()) == pytest.approx(expected[::10], abs=1e-12)
    assert covariance.correlate(np.array([0, 1e9])).tolist() == [1, 0]


@each_model
def test_practical_range_is_where_correlation_has_gone(covariance):
    summary = CovarianceSummary.of(covariance)
    left = 1 - (covariance.semivariance(summary.practical_range)[0] - covariance.nugget) / covariance.partial_sill
    assert left == pytest.approx(0 if covariance.model == "spherical" else np.exp(-3), abs=1e-9)
    assert summary.relative_structure == covariance.partial_sill / (covariance.nugget + covariance.partial_sill)


def test_anisotropy_is_clockwise_from_north():
    covariance = replace(EXPONENTIAL, anisotropy=Anisotropy(angle=60, ratio=0.25))
    along, across = np.array([3**0.5, 1]) * 60, np.array([1, -(3**0.5)]) * 15
    assert covariance.matrix(np.zeros((1, 2)), np.array([along, across]))[0] == pytest.approx(np.exp(-1))
    assert covariance.semivariance(np.array([120, 30]), np.array([60, 150])) == pytest.approx(1.2 - np.exp(-1))


@each_model
@pytest.mark.parametrize(("method", "n", "tolerance"), [("exact", 200, 1e-9), ("vecchia", 40, 1e-4)])
def test_system_equals_the_dense_formulas(covariance, method, n, tolerance):
    xy, values, design = problem(n, covariance)
    targets, columns = places(70, seed=2), np.column_stack([values, design / design.max(axis=0)])
    weights = sparse.csr_array(np.array([np.ones(70), np.arange(70) < 20]))
    matrix, cross = covariance.matrix(xy), covariance.matrix(targets, xy)
    error = covariance.matrix(targets, targets) - cross @ np.linalg.solve(matrix, cross.T)
    system = factorise(xy, covariance, method=method)
    kriged, variance = system.predict(targets, columns)
    assert system.method == method
    assert system.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
    assert np.sum(system.whiten(values) ** 2) == pytest.approx(values @ np.linalg.solve(matrix, values))
    assert system.precision(columns)[1] == pytest.approx(np.linalg.inv(matrix).diagonal())
    assert kriged == pytest.approx(cross @ np.linalg.solve(matrix, columns), abs=tolerance)
    assert variance == pytest.approx(error.diagonal(), abs=1e-9)
    assert system.sum_covariance(targets, weights) == pytest.approx(weights @ error @ weights.T, rel=tolerance)


@each_model
def test_vecchia_is_close_to_exact_where_it_leaves_most_pairs_out(covariance):
    xy, values, _ = problem(700, covariance)
    targets = places(1500, seed=2)
    exact, vecchia = (factorise(xy, covariance, method=method) for method in ("exact", "vecchia"))
    (mean, variance), (near_mean, near_variance) = (one.predict(targets, values) for one in (exact, vecchia))
    assert near_mean == pytest.approx(mean, abs=2e-3)
    assert (near_variance >= variance - 1e-9).all()
    assert near_variance.mean() < 1.05 * variance.mean()
    assert 0 <= (vecchia.log_determinant - exact.log_determinant) / 700 < 0.02
    cross = covariance.matrix(xy, targets).sum(axis=1)
    total = covariance.matrix(targets, targets).sum() - cross @ exact.solve(cross)
    assert vecchia.sum_covariance(targets, np.ones((1, 1500)))[0, 0] == pytest.approx(total, rel=2e-3)


@pytest.mark.parametrize(
    ("covariance", "digits"),
    [(replace(EXPONENTIAL, nugget=1e40, partial_sill=5e40), 5), (replace(MODELS[2], nugget=1e-5), 8)],
)
def test_single_precision_is_used_for_large_grids_only_where_it_is_accurate(covariance, digits, monkeypatch):
    system, targets = factorise(places(400), covariance), places(500, seed=2)
    plain = system.predict(targets, np.ones(400))[1]
    monkeypatch.setattr("transecta.geostat.exact._MUCH_WORK", 0)
    quick = system.predict(targets, np.ones(400))[1]
    assert quick == pytest.approx(plain, rel=10.0**-digits, abs=0)
    assert np.array_equal(quick, plain) == (covariance.model == "gaussian")


@pytest.mark.parametrize("scale", [0.5, 20, 5000])
@pytest.mark.parametrize("shape", ["square", "slanting strip", "line"])
def test_fast_summation_equals_the_matrix_product(scale, shape):
    stretch = {"square": np.eye(2), "slanting strip": [[1, 1], [0, 0.02]], "line": [[1, 0], [0, 0]]}[shape]
    xy, covariance = places(2100) @ np.array(stretch), replace(EXPONENTIAL, scale=scale)
    columns = np.random.default_rng(3).random((2100, 1))
    assert CovarianceProduct(covariance, xy)(columns) == pytest.approx(covariance.matrix(xy, xy) @ columns, rel=2e-4)


def test_predecessors_are_the_nearest_earlier_points_whatever_the_order_of_rows():
    xy = places(400)
    ordered = xy[coarse_to_fine(xy)]
    assert np.array_equal(ordered, xy[::-1][coarse_to_fine(xy[::-1])])
    found, distance = nearest_predecessors(ordered, 10), cdist(ordered, ordered)
    for i in range(400):
        assert set(found[i]) - {-1} == set(np.argsort(distance[i, :i])[:10])


@pytest.mark.parametrize("method", ["exact", "vecchia"])
def test_gradient_is_the_slope_of_the_deviance(method):
    xy, values, design = problem(200)
    blocks = Blocks.of(xy, EXPONENTIAL, np.arange(200) % 2, method)
    names, step = ("nugget", "partial_sill", "scale"), 1e-6
    moved = [replace(EXPONENTIAL, **{name: getattr(EXPONENTIAL, name) * (1 + step)}) for name in names]
    fit = GeneralisedFit(blocks, values, design)
    deviances = np.array([GeneralisedFit(blocks.with_covariance(one), values, design).deviance for one in moved])
    gradient, _ = fit.derivatives([(name, one, step) for name, one in zip(names, moved, strict=True)])
    assert gradient == pytest.approx((deviances - fit.deviance) / step, abs=1e-3)


def test_reml_by_vecchia_agrees_with_exact_reml():
    exact, vecchia = (fit_reml(*problem(600), CovarianceSettings(), method=method) for method in ("exact", "vecchia"))
    assert exact.converged and vecchia.converged
    for name in ("nugget", "partial_sill", "scale"):
        assert getattr(vecchia.covariance, name) == pytest.approx(getattr(exact.covariance, name), rel=0.03)
    se = np.sqrt(exact.coefficient_covariance.diagonal())
    assert (np.abs(vecchia.coefficients - exact.coefficients) < 0.1 * se).all()


def test_weighted_reml_reports_the_dense_likelihood_and_a_warm_start_reaches_the_same_peak():
    xy, values, design = problem(120)
    weights = np.random.default_rng(4).uniform(0.2, 5, 120)
    values = values / np.sqrt(weights)
    fit = fit_reml(xy, values, design, CovarianceSettings(), weights=weights)
    matrix = fit.covariance.matrix(xy) / np.sqrt(np.outer(weights, weights))
    information, residuals = design.T @ np.linalg.solve(matrix, design), values - design @ fit.coefficients
    deviance = 118 * np.log(2 * np.pi) + np.linalg.slogdet(matrix)[1] + np.linalg.slogdet(information)[1]
    assert -2 * fit.log_likelihood == pytest.approx(deviance + residuals @ np.linalg.solve(matrix, residuals))
    assert fit.coefficient_covariance == pytest.approx(np.linalg.inv(information))
    warm = fit_reml(xy, values, design, CovarianceSettings(), steps=1)
    for _ in range(30):
        warm = fit_reml(xy, values, design, CovarianceSettings(), weights=weights, previous=warm, steps=1)
    assert warm.converged
    assert warm.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-4)


def test_reml_holds_and_bounds_parameters():
    fit = fit_reml(*problem(150), CovarianceSettings(nugget=0.3, scale=Search(start=20, upper=40)))
    assert fit.converged
    assert (fit.covariance.nugget, fit.covariance.scale) == (0.3, pytest.approx(40))
    assert warned(fit, "variogram-unsettled", "scale")


def test_reml_copes_with_a_nugget_that_is_bounded_very_near_zero():
    fit = fit_reml(*problem(60), CovarianceSettings(nugget=Search(upper=1e-12)))
    without = fit_reml(*problem(60), CovarianceSettings(nugget=False))
    assert fit.log_likelihood == pytest.approx(without.log_likelihood, abs=1e-4)


@pytest.mark.parametrize("factor", [1e-6, 1e7])
def test_reml_does_not_depend_on_units(factor):
    xy, values, design = problem(120)
    plain, scaled = (fit_reml(xy * f, values * f, design, CovarianceSettings()).covariance for f in (1, factor))
    assert (scaled.nugget / factor**2, scaled.scale / factor) == pytest.approx((plain.nugget, plain.scale), rel=1e-3)


@pytest.mark.parametrize("method", ["exact", "vecchia"])
def test_repeated_places_need_a_nugget(method):
    xy = np.vstack([places(60)] * 2)
    values = draw_field(xy, EXPONENTIAL, np.random.default_rng(1))
    fit = fit_reml(xy, values, np.ones((120, 1)), CovarianceSettings(), method=method)
    assert fit.converged
    assert fit.covariance.nugget == pytest.approx(0.2, rel=0.4)
    with refused("not-estimable"):
        fit_reml(xy, values, np.ones((120, 1)), CovarianceSettings(nugget=False), method=method)


def test_method_is_chosen_by_size_and_exact_algebra_is_limited():
    assert [factorise(places(n), EXPONENTIAL).method for n in (300, 3001)] == ["exact", "vecchia"]
    with pytest.raises(LimitError):
        factorise(places(5001), EXPONENTIAL, method="exact")


@pytest.mark.parametrize(
    "build",
    [
        lambda: Search(start=5, upper=2),
        lambda: Search(lower=2, upper=2),
        lambda: CovarianceSettings(nugget=False, partial_sill=0),
        lambda: CovarianceSettings(smoothness=1.5),
        lambda: CovarianceSettings(model="matern", smoothness=Search(upper=50)),
        lambda: CovarianceSettings(scale=Search(start=0)),
        lambda: replace(EXPONENTIAL, model="matern"),
        lambda: replace(EXPONENTIAL, scale=0),
    ],
)
def test_impossible_parameters_are_refused(build):
    with pytest.raises(InputError):
        build()
