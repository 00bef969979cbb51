"""Importance sampling against quadrature and against known truths."""

import numpy as np
import pytest

from tests.support.notices import warned
from tests.support.trees import TRUTHS, kernel, points, seed_study
from transecta.geometry.grid import Grid
from transecta.progress import silent
from transecta.trees import FixedParameters, Prior, SeedDispersalSettings, fit_seed_dispersal
from transecta.trees.seeds.importance import effective_size, importance_sample
from transecta.trees.seeds.results import POSTERIOR_MAPS

RADII = np.array([2.0, 4, 8, 16, 25])
TOTALS = np.array([610, 540, 330, 130, 66])
"""The seeds in the eight traps of 0.2 m² on each ring around one birch."""


def sample(trees, traps, seed=1, **settings):
    return fit_seed_dispersal(trees, traps, SeedDispersalSettings(method="importance-sampling", **settings), seed=seed)


def birch(**settings):
    r, angle = np.repeat(RADII, 8), np.tile(np.arange(8) * np.pi / 4, 5)
    count = np.repeat(TOTALS // 8, 8) + (np.tile(np.arange(8), 5) < np.repeat(TOTALS % 8, 8))
    traps = points(np.column_stack([r * np.sin(angle), r * np.cos(angle)]), area=0.2, count=count)
    return sample(points([(0, 0)]), traps, kernel="lognormal", **settings)


def quadrature(mu, sigma):
    """Posterior means over a grid of kernels. Under a log-uniform prior, fecundity integrates out in closed form."""
    catch = 1.6 * kernel("lognormal", RADII, {"mu": mu[..., None], "sigma": sigma[..., None]})
    log_weight = np.log(catch / catch.sum(axis=-1, keepdims=True)) @ TOTALS
    weight = np.exp(log_weight - log_weight.max())
    values = {"mu": mu, "sigma": sigma, "fecundity": TOTALS.sum() / catch.sum(axis=-1)}
    return {name: np.average(value, weights=weight) for name, value in values.items()}


def midpoints(lower, upper):
    return lower + (np.arange(300) + 0.5) / 300 * (upper - lower)


@pytest.mark.parametrize("fecundity", [None, [2e5, 2e6]])
def test_a_box_on_the_parameters_matches_quadrature(fecundity):
    posterior = birch(prior=Prior(fecundity=fecundity, mu=[2, 6], sigma=[0.5, 2])).posterior
    expected = quadrature(*np.meshgrid(midpoints(2, 6), np.exp(midpoints(*np.log([0.5, 2])))))
    assert {name: posterior.means[name] for name in expected} == pytest.approx(expected, rel=0.01)
    assert 1500 < posterior.effective_sample_size < posterior.draws == 4000


def test_a_box_on_mode_and_mean_matches_quadrature_and_says_that_it_binds():
    result = birch(prior=Prior(modal_distance=[1, 3], mean_distance=[20, 70]))
    mode, mean = np.meshgrid(midpoints(*np.log([1, 3])), midpoints(*np.log([20, 70])))
    expected = quadrature((4 * mean + mode) / 5, np.sqrt(0.4 * (mean - mode)))
    assert {name: result.posterior.means[name] for name in expected} == pytest.approx(expected, rel=0.005)
    assert result.posterior.mean_distance.upper < 70 < result.mean_distance.upper
    assert result.posterior.prior["modal_distance"] == [1, 3]
    assert warned(result, "prior-limits", "mean_distance")


@pytest.mark.parametrize("name", TRUTHS)
def test_known_parameters_are_recovered_where_a_uniform_proposal_would_collapse(name):
    truth = TRUTHS[name] | {"drift": 0.4, "direction": 358}
    trees, traps = seed_study(name, truth, 8, trees=10, area=5)
    result = sample(trees, traps, kernel=name, direction=True, draws=1500, confidence_level=0.998)
    assert result.posterior.effective_sample_size > 500
    for parameter, value in truth.items():
        found, likeliest = result.posterior.parameters[parameter], result.parameters[parameter]
        assert found.lower < value < found.upper
        assert found.estimate == pytest.approx(likeliest.estimate, abs=0.25 * likeliest.se)
        assert found.se == pytest.approx(likeliest.se, rel=0.15)
    rain = result.seed_rain(Grid.on_points(*traps.points().T, 1)).data
    gap = np.log(5 * rain["density_posterior"].to_numpy() / result.traps.data["fitted_posterior"].to_numpy())
    assert (np.abs(gap) < 4 * rain["cv"] / np.sqrt(POSTERIOR_MAPS)).all()


def test_the_seed_repeats_the_draws_and_a_held_parameter_has_no_spread():
    one, same, other = (birch(seed=seed, draws=500, fixed=FixedParameters(sigma=1.3)).posterior for seed in (1, 1, 2))
    assert one == same != other
    assert (one.parameters["sigma"].estimate, one.parameters["sigma"].se) == (pytest.approx(1.3), None)


def test_the_proposal_learns_a_curved_ridge_from_a_poor_start():
    def banana(y, progress):
        return -0.5 * (y[:, 0] ** 2 + (y[:, 1] - y[:, 0] ** 2) ** 2 / 0.04)

    box, generator = np.array([[-8.0, 8], [-5, 60]]), np.random.default_rng(0)
    start = np.array([[3.0, 20]]), np.diag([4.0, 15])[None]
    y, weights = importance_sample(banana, box, *start, draws=200_000, generator=generator, progress=silent)
    assert effective_size(weights) > 50_000
    assert weights @ y == pytest.approx([0, 1], abs=0.03)
