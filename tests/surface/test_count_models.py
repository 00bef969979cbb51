"""The figures are those of R 4.2 on `counts_table`: stats::glm, MASS::glm.nb, mgcv, and nlme::gls iterated."""

import numpy as np
import pytest
from scipy.integrate import quad

from tests.support.surface import counts_table
from transecta.families import THETA_BOUNDS, tweedie_log_series
from transecta.formula import Design, parse_formula
from transecta.formula.inference import named_coefficients
from transecta.gam.glm import Regression, fit_glm
from transecta.geostat.parameters import Search
from transecta.progress import silent
from transecta.surface.correlation import CorrelationSettings, fit_spatial, residual_variogram
from transecta.surface.count_model import CountModel
from transecta.surface.selection import deviance_explained, term_tests

TABLE = counts_table()
XY = TABLE[["x", "y"]].to_numpy()


def model(family, formula="depth + soil", response="count", correlation=None, **options):
    design = Design.fit(parse_formula(formula), TABLE)
    data = Regression(TABLE[response].to_numpy(), design.matrix(TABLE), np.log(TABLE.area.to_numpy()))
    fit = fit_glm(data, family, **options)
    return CountModel(design, fit, correlation and fit_spatial(fit, XY, correlation), ())


def coefficient(fitted, name):
    found = named_coefficients(fitted.design, fitted.trend.coefficients, fitted.covariance, 0.95, fitted.df)[name]
    return found.estimate, found.se, found.p_value


def test_poisson():
    fitted = model("poisson")
    fit = fitted.trend
    assert coefficient(fitted, "(Intercept)") == pytest.approx((-0.68841444922, 0.204472943083, 7.605263596e-04))
    assert -2 * fit.family.log_likelihood(fit.data.y, fit.mean) + 8 == pytest.approx(670.3043577208)
    assert (fit.deviance, deviance_explained(fit)) == pytest.approx((330.5306518456, 0.3279542462))
    soil = term_tests(fitted, silent)["soil"]
    assert (soil.statistic, soil.df, soil.p_value) == pytest.approx((29.700495, 2, 3.5532e-07), rel=1e-4)


def test_quasipoisson():
    fitted = model("quasipoisson")
    assert fitted.trend.dispersion == pytest.approx(2.1334487008)
    assert coefficient(fitted, "soil[peat]") == pytest.approx((0.69346547163, 0.23989285464, 4.430725666e-03))
    assert term_tests(fitted, silent)["soil"].statistic == pytest.approx(13.921354 / 2)


def test_negative_binomial():
    fitted = model("negative-binomial")
    fit = fitted.trend
    assert (fit.family.theta, fit.deviance) == pytest.approx((2.379152358, 171.740275034))
    assert -2 * fit.family.log_likelihood(fit.data.y, fit.mean) + 10 == pytest.approx(615.808318289)
    assert coefficient(fitted, "soil[peat]") == pytest.approx((0.6908117476, 0.237316784806, 3.603586316e-03))


def test_negative_binomial_of_even_counts_is_poisson():
    data = Regression(np.array([3.0, 4] * 20), np.ones((40, 1)), np.zeros(40))
    fit = fit_glm(data, "negative-binomial")
    assert (fit.family.theta, fit.mean[0]) == pytest.approx((THETA_BOUNDS[1], 3.5))


def test_tweedie():
    held = model("tweedie", response="weight", power=1.4)
    assert coefficient(held, "soil[peat]") == pytest.approx((0.90676435288, 0.331025730183, 6.925621246e-03), rel=1e-5)
    free = model("tweedie", response="weight").trend
    assert free.family.power == pytest.approx(1.39588, abs=1e-4)
    assert free.family.log_likelihood(free.data.y, free.mean) == pytest.approx(-402.9760667)


@pytest.mark.parametrize(("power", "dispersion", "mean"), [(1.1, 2, 5), (1.5, 0.5, 1), (1.8, 0.01, 50)])
def test_the_tweedie_density_integrates_to_one(power, dispersion, mean):
    rate = mean ** (2 - power) / (2 - power) / dispersion

    def density(y):
        series = tweedie_log_series(np.array([y]), power, dispersion)[0]
        return np.exp(series + y * mean ** (1 - power) / (1 - power) / dispersion - rate)

    assert np.exp(-rate) + quad(density, 0, 15 * mean, points=[mean, 2 * mean], limit=200)[0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("formula", "deviance"),
    [
        ("spline(depth, 4)", 358.0763765),
        ("bs(depth, 5)", 358.514271),
        ("poly(depth, 3) * soil", 308.9549563),
        ("ns(x, 3) * ns(y, df=2)", 388.7404621),
    ],
)
def test_curves_are_those_of_r(formula, deviance):
    assert model("poisson", formula).trend.deviance == pytest.approx(deviance)


def test_a_term_inside_an_interaction_is_not_tested():
    assert list(term_tests(model("poisson", "depth * soil + x"), silent)) == ["x", "depth:soil"]


@pytest.mark.parametrize("scale", [None, Search(start=5000.0)])
def test_pseudo_likelihood(scale):
    fitted = model("quasipoisson", correlation=CorrelationSettings(scale=scale))
    found = fitted.spatial.reml.covariance
    sill = found.nugget + found.partial_sill
    assert (sill, found.scale, found.nugget / sill) == pytest.approx((2.119130793, 893.73587, 0.576365), rel=2e-3)
    assert coefficient(fitted, "depth")[:2] == pytest.approx((0.0206038253, 0.003104946639), rel=1e-3)
    assert term_tests(fitted, silent)["soil"].statistic == pytest.approx(7.44197461, rel=1e-3)


def test_parameters_are_held_and_bounded():
    settings = CorrelationSettings(nugget=1.0, scale=Search(upper=500.0))
    spatial = model("quasipoisson", correlation=settings).spatial
    assert (spatial.reml.covariance.nugget, spatial.reml.covariance.scale) == pytest.approx((1, 500))
    assert "upper bound" in spatial.warnings[0]


def test_without_a_partial_sill_the_spatial_model_is_the_independent_one():
    fitted = model("quasipoisson", correlation=CorrelationSettings(partial_sill=0.0))
    assert fitted.spatial.reml.covariance.nugget == pytest.approx(2.1334487008, rel=1e-4)
    assert coefficient(fitted, "soil[peat]")[:2] == pytest.approx((0.69346547163, 0.23989285464), rel=1e-4)


def test_the_variogram_fit_solves_the_estimating_equations_with_its_own_parameters():
    fitted = model("negative-binomial", correlation=CorrelationSettings(method="variogram"))
    fit, covariance = fitted.trend, fitted.spatial.reml.covariance
    spread = np.sqrt(fit.mean + fit.mean**2 / fit.family.theta)
    sigma = covariance.matrix(XY) * np.outer(spread, spread)
    score = (fit.data.matrix * fit.mean[:, None]).T @ np.linalg.solve(sigma, fit.data.y - fit.mean)
    assert score @ fitted.covariance @ score < 1e-5
    bins = [one for one in residual_variogram(fitted.independent, XY) if one.n_pairs]
    assert covariance.semivariance(np.array([one.distance for one in bins])) == pytest.approx(
        [one.semivariance for one in bins], rel=0.15
    )


def test_two_stages_keep_the_independent_coefficients_with_sandwich_errors():
    fitted = model("quasipoisson", correlation=CorrelationSettings(method="two-stage"))
    mean, columns = fitted.trend.mean, fitted.design.named_matrix(TABLE)
    sigma = fitted.spatial.reml.covariance.matrix(XY) * np.sqrt(np.outer(mean, mean))
    influence = np.linalg.solve(columns.T @ (mean[:, None] * columns), columns.T)[1]
    assert coefficient(fitted, "depth")[:2] == pytest.approx((0.02096278333, np.sqrt(influence @ sigma @ influence)))
    assert fitted.spatial.reml.covariance.scale == pytest.approx(893.075, rel=2e-3)
