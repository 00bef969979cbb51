"""The likelihood against sums and integrals that are done the long way."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

from tests.support.sites import PERIODS, birds, read, survey
from transecta.detection import Candidate, Detection
from transecta.progress import silent
from transecta.sites import FitCheck, Removal, SiteModel, Visits
from transecta.sites.analysis import SiteAnalysis

FAMILIES = ["poisson", "negative-binomial", "zero-inflated-poisson"]
EVERYTHING = {"visits": 2, "years": 2, "present": 0.7, "cues": 0.25, "scale": 60, "site_sd": 0.5}


def fitted(read_survey, detection=None, **model):
    detection, check = detection or Detection(), FitCheck(replicates=0)
    analysis = SiteAnalysis(survey=read_survey, model=SiteModel(**model), detection=detection, fit_check=check)
    return analysis.candidates.select(silent).chosen


def prior(family, n, mean, parameter):
    if family == "negative-binomial":
        return stats.nbinom.pmf(n, np.exp(parameter), np.exp(parameter) / (np.exp(parameter) + mean))
    zeros = expit(parameter) if family == "zero-inflated-poisson" else 0
    return zeros * (n == 0) + (1 - zeros) * stats.poisson.pmf(n, mean)


@pytest.mark.parametrize("family", FAMILIES)
def test_repeated_counts_with_a_random_effect_match_the_sum_over_every_number(family):
    fit = fitted(survey(sites=8, mean=1.5, visits=3, years=2, present=0.5), family=family, formula="forest")
    theta = np.array([0.4, 0.1, 0.3, -0.2, *[0.3] * (family != "poisson"), np.log(0.6)])
    effect, n = np.linspace(-4, 4, 61), np.arange(250)
    weight, counts = stats.norm.pdf(effect, 0, 0.6) * (effect[1] - effect[0]), fit.data.counts.reshape(16, 3)
    mean = np.exp(fit.model.abundance.matrix @ theta[:3] + effect[:, None])
    joint = prior(family, n, mean[..., None], 0.3) * stats.binom.pmf(counts[..., None], n, expit(-0.2)).prod(axis=1)
    by_site = joint.sum(axis=2).reshape(-1, 8, 2).prod(axis=2) * weight[:, None]
    assert fit.likelihood.score(theta)[0] == pytest.approx(np.log(by_site.sum(axis=0)).sum(), abs=2e-3)
    given = np.repeat(by_site / by_site.sum(axis=0), 2, axis=1)[..., None] * joint / joint.sum(axis=2, keepdims=True)
    first, second = given.sum(axis=0) @ n, given.sum(axis=0) @ n**2
    assert np.array(fit.likelihood.animals(theta)) == pytest.approx(np.array([first, second - first**2]), rel=5e-3)


def test_bands_periods_and_visits_together_are_a_multinomial_of_every_cell():
    seen, made = birds(sites=10, visits=2, present=0.7, cues=0.25, scale=60)
    edges = np.array([0, 30, 60, 100.0])
    fit = fitted(read(seen, made), Detection(cutpoints=tuple(edges), candidates=(Candidate(),)), family="poisson")
    bands = -np.diff(np.exp(-0.5 * (edges / 50) ** 2)) * 2 * 50**2 / 100**2
    cells = 0.6 * np.outer(bands, -np.diff(0.8**PERIODS)).ravel()
    expected = 0.0
    for site in range(10):
        n = np.arange(len(seen[seen.point == site]) + 60)
        terms = stats.poisson.pmf(n, 1.5 * np.pi)
        for date in made.date.unique():
            own = seen[(seen.point == site) & (seen.date == date)]
            y = np.histogram2d(own.distance - 1e-6, own.minute_from, (edges, PERIODS))[0].ravel()
            shares = stats.multinomial.pmf(y, y.sum(), cells / cells.sum()) if y.any() else 1
            terms = terms * stats.binom.pmf(y.sum(), n, cells.sum()) * shares
        expected += np.log(terms.sum())
    assert fit.likelihood.score(np.log([1.5, 0.5, 0.2 / 0.8, 0.6 / 0.4]))[0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("cutpoints", [None, (0, 20, 40, 60, 80, 100)])
def test_the_gradient_is_that_of_the_likelihood(family, cutpoints):
    curve = Candidate(key="hazard-rate", adjustment="cosine", orders=(2,), covariates=("wind",))
    detection = Detection(truncation=100, cutpoints=cutpoints, candidates=(curve,))
    parts = {"visits": Visits(formula="wind"), "removal": Removal(formula="wind")}
    fit = fitted(survey(sites=20, **EVERYTHING), detection, family=family, formula="forest", **parts)
    theta = fit.model.start(fit.data) + np.random.default_rng(1).normal(0, 0.03, len(fit.theta))
    score = fit.likelihood.constrained
    numerical = [(score(theta + step)[0] - score(theta - step)[0]) / 2e-6 for step in 1e-6 * np.eye(len(theta))]
    assert score(theta)[1] == pytest.approx(numerical, rel=1e-3, abs=5e-3)


def test_large_counts_need_no_cut_off():
    fit = fitted(survey(sites=25, mean=300, visits=3, present=0.7), family="poisson", formula="forest")
    assert fit.has_estimate and np.exp(fit.theta[0]) == pytest.approx(300, rel=0.25)
