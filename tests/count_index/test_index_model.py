"""TRIM's model against closed forms, a direct solution of its equations, rtrim's figures and a known truth."""

import numpy as np
import pytest

from benchmarks.schemes import Scheme, as_rows, as_survey
from tests.support.counts import counts
from tests.support.reference import reference_file
from transecta.count_index import IndexSettings, estimate_count_index
from transecta.count_index.model import SiteTable, fit_index
from transecta.readers import SurveyOptions, read_survey

POISSON = {"overdispersion": False, "serial_correlation": False}


def index(survey, **settings):
    return estimate_count_index(survey, IndexSettings(**{"resamples": 50} | settings))


def table_of(seed, **changes):
    drawn = Scheme(sites=12, years=6, count=20, missing=0.25).draw(np.random.default_rng(seed))[0]
    parts = {"counts": drawn, "effort": np.ones(drawn.shape), "weights": np.ones(drawn.shape)}
    return SiteTable(**parts | {"site": np.arange(12), "steps": np.arange(6), "empty": np.zeros(6, bool)} | changes)


def test_a_complete_table_gives_its_sums_with_poisson_errors():
    found = index(counts("site,2030,2031,2032\nA,10,5,9\nB,30,20,11\nC,0,0,0\n"), **POISSON)
    assert [(one.total.estimate, one.total.se**2) for one in found.times] == [
        pytest.approx((total, total)) for total in (40, 25, 20)
    ]
    assert found.times[2].index.se == pytest.approx(0.5 * (1 / 40 + 1 / 20) ** 0.5)
    assert found.rate.estimate == pytest.approx(0.5**0.5) and found.n_sites == 2
    assert index(counts("site,2030,2031\nA,10,5\nB,30,20\n"), base_time=2031).times[0].index.estimate == pytest.approx(
        1.6
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_fit_and_its_covariance_are_those_of_the_whole_matrices(seed):
    random = np.random.default_rng(seed)
    effort, weights = random.uniform(0.8, 1.25, (2, 12, 6))
    table = table_of(seed, effort=effort, weights=weights, steps=np.array([0, 1, 2, 4, 5, 6]))
    fit = fit_index([table], overdispersion=True, serial_correlation=True).classes[0]
    site, year = np.indices((12, 6)).reshape(2, -1)
    design, made = np.column_stack([np.eye(12)[site], np.eye(6)[year, 1:]]), table.made.ravel()
    mean, lag = (fit.expected * effort).ravel()[made], np.abs(np.subtract.outer(*[table.steps[year[made]]] * 2))
    variance = fit.dispersion * np.outer(mean, mean) ** 0.5 * fit.correlation**lag * np.equal.outer(*[site[made]] * 2)
    weighted = np.linalg.solve(variance, mean[:, None] * design[made]).T
    assert fit.correlation and weighted @ (table.counts.ravel()[made] - mean) == pytest.approx(0, abs=1e-5)
    influence = np.linalg.solve(weighted @ (mean[:, None] * design[made]), weighted)
    by_year = np.eye(6)[year].T * weights.ravel()
    gradient = (by_year / effort.ravel())[:, made] + by_year * fit.expected.ravel() * ~made @ design @ influence
    assert fit.covariance() == pytest.approx(gradient @ variance @ gradient.T, rel=1e-6)


def test_a_resample_is_the_fit_of_the_sites_repeated_by_their_weights():
    table, times = table_of(1), np.array([5, 1, 1, 2, 1, 3, 1, 1, 4, 1, 1, 2])
    found, settled = fit_index([table], **POISSON).classes[0].resampled(times[:, None].astype(float))
    repeated = fit_index([table.select(np.repeat(np.arange(12), times))], **POISSON).classes[0]
    assert settled.all() and found[0] == pytest.approx(repeated.totals, rel=2e-4)


@pytest.mark.parametrize(
    ("settings", "figures"),
    [
        ({"serial_correlation": False}, (0.129276, 1.049716, 0.012975)),
        ({"overdispersion": False}, (0.111863, 1.048923, 0.012755)),
        ({"weights": "weight"}, (0.122475, 1.020307, 0.015835)),
        ({"weights": "weight", "classes": "habitat"}, (0.122912, 0.955006, 0.024162)),
    ],
)
def test_the_skylarks_are_as_in_rtrim(settings, figures):
    found = index(read_survey(reference_file("sites/skylarks.csv"), SurveyOptions(transect_type="plot")), **settings)
    assert (found.times[-1].index.se, found.rate.estimate, found.rate.se) == pytest.approx(figures, abs=2e-6)
    assert found.trim_class == ("uncertain" if "weights" in settings else "moderate increase")


def test_the_wider_intervals_hold_the_truth_where_sites_and_years_differ():
    scheme, held = Scheme(sites=40, count=30, trend_sd=0.08, year_sd=0.15), []
    for seed in range(30):
        drawn, truth = scheme.draw(np.random.default_rng(seed))
        found = index(as_survey(as_rows(drawn)))
        pairs = (found.wide_rate, scheme.rate), (found.times[-1].wide_index, truth[-1]), (found.rate, scheme.rate)
        held.append([one.lower < true < one.upper for one, true in pairs])
    wide_rate, wide_index, trim_rate = np.sum(held, axis=0)
    assert wide_rate >= 25 and wide_index >= 25 and trim_rate <= 21


def test_a_large_scheme_recovers_its_overdispersion_and_its_decline():
    found = index(as_survey(as_rows(Scheme(sites=300, years=20, correlation=0).draw(np.random.default_rng(1))[0])))
    assert found.overdispersion == pytest.approx(2, rel=0.08)
    assert found.wide_rate.estimate == pytest.approx(0.97, abs=0.004)
    assert (found.direction, found.wide_class) == ("declining", "moderate decline")
