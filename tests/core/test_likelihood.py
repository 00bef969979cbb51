"""The shared fitter, against closed forms."""

import numpy as np
import pytest
from scipy.special import expit

from transecta.likelihood import maximise


def normal(values):
    """The score of a normal sample, by its mean and the logarithm of its standard deviation."""

    def score(parameters):
        z = (values - parameters[0]) / np.exp(parameters[1])
        gradient = np.array([z.sum() / np.exp(parameters[1]), z @ z - len(z)])
        return -len(z) * parameters[1] - z @ z / 2, gradient

    return score


@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.parametrize("seed", range(8))
def test_a_normal_sample_gives_its_moments_and_their_covariance_from_a_poor_start(seed):
    random = np.random.default_rng(seed)
    values = random.normal(random.normal(0, 5), random.lognormal(), 50)
    found = maximise(normal(values), random.normal(0, 2, 2), tolerance=1e-12)
    assert found.converged
    assert not found.at_bound.any()
    assert found.parameters == pytest.approx([values.mean(), np.log(values.std())], abs=1e-5)
    assert found.covariance == pytest.approx(np.diag([values.var() / 50, 1 / 100]), rel=1e-4, abs=1e-6)


def test_a_parameter_that_is_held_or_on_a_bound_counts_as_known():
    values = np.array([1.0, 2, 4, 5])
    held = maximise(normal(values), [0, 0], held={0: 1.0})
    bounded = maximise(normal(values), [0, 0], [(-np.inf, 1), (-9, 9)])
    for found in held, bounded:
        assert found.converged
        assert found.parameters == pytest.approx([1, np.log(26 / 4) / 2], abs=1e-3)
        assert found.covariance == pytest.approx(np.diag([0, 1 / 8]), rel=1e-2)
    assert (held.free.tolist(), held.at_bound.tolist()) == ([1], [False, False])
    assert (bounded.free.tolist(), bounded.at_bound.tolist()) == ([0, 1], [True, False])
    assert maximise(normal(values), [0, 0], held={0: 0, 1: 0}).log_likelihood == -23


def test_the_highest_of_several_maxima_is_kept_and_an_impossible_start_is_passed_over():
    def score(x):
        return (np.nan, x) if x[0] > 5 else (x[0] - (x[0] ** 2 - 4) ** 2, 1 - 4 * x * (x**2 - 4))

    assert maximise(score, [-3]).parameters[0] < 0
    assert not maximise(score, [9]).converged
    assert maximise(score, [[9], [-3], [1]]).parameters == pytest.approx([np.roots([-4, 0, 16, 1]).max()], abs=1e-3)


def test_a_likelihood_without_a_maximum_has_not_converged():
    assert not maximise(lambda x: (x[0], np.ones(1)), [0]).converged


def test_parameters_that_the_data_cannot_tell_apart_have_no_covariance():
    def score(b):
        return 3 * b.sum() - 10 * np.logaddexp(0, b.sum()), np.full(2, 3 - 10 * expit(b.sum()))

    found = maximise(score, [0, 0])
    assert expit(found.parameters.sum()) == pytest.approx(0.3, abs=1e-3)
    assert np.isnan(found.covariance).all()
