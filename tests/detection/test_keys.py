"""The gamma and negative exponential keys, against closed forms and mrds 3.0.1."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from tests.support.abundance import public, seen_at, survey
from tests.support.notices import codes, refused
from transecta.detection import Candidate, Detection, fit_detection
from transecta.detection.distances import Window
from transecta.detection.known import known_probability

GAMMA = Candidate(key="gamma")


@pytest.mark.parametrize("kind", ["line", "point"])
def test_the_integrals_are_those_of_the_incomplete_gamma_function(kind):
    random, power = np.random.default_rng(1), 1 + (kind == "point")
    for _ in range(200):
        peak, b, left = 10 ** random.uniform(-2.5, 1), 10 ** random.uniform(-1, 1.69), random.choice([0, 0.3])
        window, rate = Window(transect_type=kind, truncation=1.0, left_truncation=left * min(peak, 1)), b / peak
        ends, ground = np.array([window.left_truncation, 1]), (1 - window.left_truncation**power) / power
        whole = np.exp(b * (1 - np.log(peak)) + special.gammaln(b + power) - (b + power) * np.log(rate))
        exact = whole * np.diff(special.gammainc(b + power, rate * ends)) / ground
        assert known_probability("gamma", window, [peak], b) == pytest.approx(exact, rel=1e-7, abs=0)
        exact = peak**power * np.diff(special.gammainc(power, ends / peak)) / ground
        assert known_probability("negative-exponential", window, [peak]) == pytest.approx(exact, rel=1e-7, abs=0)


def test_the_negative_exponential_matches_the_mean_distance():
    x = stats.truncexpon.rvs(100 / 30, scale=30, size=200, random_state=1)
    found = fit_detection(
        survey(seen_at(x)), Detection(truncation=100, candidates=[Candidate(key="negative-exponential")])
    )
    scale = optimize.brentq(lambda s: s - 100 / np.expm1(100 / s) - x.mean(), 5, 500)
    assert found.summary.scale.estimate == pytest.approx(scale, rel=1e-5)
    assert found.summary.effective_distance.estimate == pytest.approx(-scale * np.expm1(-100 / scale), rel=1e-5)
    assert "no-shoulder" in codes(found)


def test_without_truncation_the_gamma_key_is_the_gamma_distribution():
    x = stats.gamma.rvs(3.5, scale=40, size=300, random_state=2)
    found = fit_detection(survey(seen_at(x)), Detection(truncation=2000, candidates=[GAMMA, Candidate()])).summary
    r, _, scale = stats.gamma.fit(x, floc=0)
    assert (found.shape.estimate, found.scale.estimate) == pytest.approx((r - 1, (r - 1) * scale), rel=1e-4)
    assert found.effective_distance.estimate == pytest.approx(
        1 / stats.gamma.pdf((r - 1) * scale, r, scale=scale), rel=1e-4
    )


@pytest.mark.parametrize(
    ("covariates", "aic", "p", "se"),
    [((), 41.691674, 0.556441, 0.066687), (("stratum",), 38.590471, 0.536427, 0.061249)],
)
def test_the_gamma_key_matches_mrds(covariates, aic, p, se):
    settings = Detection(
        truncation=1.5, left_truncation=0.05, candidates=[Candidate(key="gamma", covariates=covariates)]
    )
    found = fit_detection(public("minke"), settings).summary
    assert found.aic == pytest.approx(aic, abs=1e-3)
    assert found.p.estimate == pytest.approx(p, rel=1e-3)
    assert found.p.cv == pytest.approx(se / p, rel=5e-3)


def test_what_the_gamma_key_cannot_do_is_said():
    with refused("not-estimable"):
        fit_detection(survey(seen_at(np.arange(30.0))), Detection(candidates=[GAMMA]))
    with refused("settings-conflict"):
        Candidate(key="gamma", adjustment="cosine")
