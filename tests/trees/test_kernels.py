"""Kernels and seed rain against quadrature and against the formulas written out."""

import numpy as np
import pytest

from tests.support.trees import TRUTHS, points, rain, seed_study
from transecta.geometry.grid import Grid
from transecta.trees import FixedParameters, SeedDispersalSettings, fit_seed_dispersal
from transecta.trees.seeds.data import Paths, read_study
from transecta.trees.seeds.kernels import KERNELS
from transecta.trees.seeds.model import candidate_models

EXTRAS = {"drift": 0.6, "direction": 70, "interaction": 0.4, "theta": 5}
EVERYTHING = {"direction": True, "interaction": True, "family": "negative-binomial"}
SHAPES = [("lognormal", 0.3), ("lognormal", 2.3), ("ribbens", 0.3), ("ribbens", 3), ("2dt", 0.9), ("2dt", 20)]


@pytest.mark.parametrize("drift", [0, 0.4, 1.5])
@pytest.mark.parametrize(("name", "shape"), SHAPES)
def test_a_kernel_integrates_to_one_and_has_its_stated_distances(name, shape, drift):
    settings = SeedDispersalSettings(kernel=name, direction=True)
    (model,) = candidate_models(
        read_study(points([(0, 0)]), seed_study("2dt", TRUTHS["2dt"], 0)[1], settings), settings
    )
    step, x = 0.02, np.array([0, 0, 2, np.log(shape), drift, 1, 0, 0])
    log_r, angle = np.meshgrid(np.arange(-18, 30, step), np.arange(48) * np.pi / 24)
    paths = Paths(*(values.reshape(-1, 1) for values in (log_r, np.sin(angle), np.cos(angle))))
    density = np.exp(model.log_rain(x, [paths])).reshape(log_r.shape).mean(axis=0)
    r, kernel = np.exp(log_r[0]), KERNELS[name]
    shares = density * 2 * np.pi * r**2 * step
    assert shares.sum() == pytest.approx(1, abs=1e-8)
    assert shares @ r == pytest.approx(np.exp(2 + kernel.log_distance("mean_distance", shape, drift)), rel=1e-6)
    median = 2 + kernel.log_distance("median_distance", shape, drift)
    assert np.interp(median, log_r[0] + step / 2, shares.cumsum()) == pytest.approx(0.5, abs=5e-4)
    assert kernel.drifted_density(log_r[0] - 2, shape, drift) / np.exp(4) == pytest.approx(
        density, abs=1e-3 * density.max()
    )


@pytest.mark.parametrize(("mu", "sigma", "mean", "peak"), [(4.11, 1.35, 152, 1.6), (9.25, 2.32, 153_311, 0.22)])
def test_the_lognormal_mean_and_mode(mu, sigma, mean, peak):
    found = [
        np.exp(mu + KERNELS["lognormal"].log_distance(name, sigma, 0)) for name in ("mean_distance", "modal_distance")
    ]
    assert found == pytest.approx([mean, peak], rel=0.006)


def test_a_heavy_2dt_tail_has_no_mean():
    assert KERNELS["2dt"].log_mean(np.array([0.2, 0.5])).tolist() == [np.inf, np.inf]


@pytest.mark.parametrize("name", KERNELS)
def test_fitted_counts_rain_and_likelihood_follow_the_formula(name):
    from scipy.stats import nbinom

    truth = TRUTHS[name] | EXTRAS
    trees, traps = seed_study(name, truth, 1)
    result = fit_seed_dispersal(
        trees, traps, SeedDispersalSettings(kernel=name, fixed=FixedParameters(**truth), **EVERYTHING)
    )
    expected = rain(name, truth, trees.points(), trees.numbers("dbh"), traps.points())
    assert result.traps.data["fitted"].to_numpy() == pytest.approx(0.5 * expected)
    assert result.seed_rain(Grid.on_points(*traps.points().T, 1)).data["density"].to_numpy() == pytest.approx(expected)
    assert result.log_likelihood == pytest.approx(
        nbinom.logpmf(traps.numbers("count"), 5, 5 / (5 + 0.5 * expected)).sum()
    )
    assert result.aic == -2 * result.log_likelihood
    assert result.trees.data["fitted_seeds"].to_numpy() == pytest.approx(
        2e4 * (trees.numbers("dbh") / result.mean_dbh) ** 2
    )


@pytest.mark.parametrize("name", KERNELS)
def test_the_gradient_is_the_likelihoods(name):
    settings = SeedDispersalSettings(kernel=name, **EVERYTHING)
    (model,) = candidate_models(read_study(*seed_study(name, TRUTHS[name], 2), settings), settings)
    x = np.array([9.5, 1.7, 2.6, 0.1, 0.3, 2, 0.2, 1.5])
    numeric = [(model.log_likelihood(x + step) - model.log_likelihood(x - step)) / 2e-7 for step in 1e-7 * np.eye(8)]
    assert model.score(x)[1] == pytest.approx(numeric, rel=1e-4)
