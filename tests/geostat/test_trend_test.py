"""The test of a trend allows for the error of a fitted variogram."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.studies.trend_test import AS_DEFAULT, p_values
from tests.support.geostat import EXPONENTIAL, field_samples, field_table, given
from tests.support.notices import warned
from transecta.geostat import Samples, VariogramSettings, fit_variogram, trend_fit


def test_false_trends_are_as_rare_as_they_should_be_where_n_minus_p_gives_too_many():
    found = np.array([p_values(replace(EXPONENTIAL, scale=300), 80, AS_DEFAULT, seed) for seed in range(200)])
    adjusted, plain, _ = (found < 0.05).sum(axis=0)
    assert 3 <= adjusted <= stats.binom.ppf(0.975, 200, 0.05) < plain


def test_plots_of_many_samples_count_as_in_a_nested_analysis_of_variance():
    """Samples of one plot are fully correlated, and the plots are independent. Then the exact tests are known."""
    rng, plot = np.random.default_rng(0), np.repeat(np.arange(12), 5)
    z = rng.normal(size=12)[plot] + rng.normal(0, 0.5, 60)
    table = pd.DataFrame({"x": 1e4 * plot + rng.uniform(0, 0.01, 60), "y": rng.uniform(0, 0.01, 60), "z": z})
    table = table.assign(kind=np.array(list("abc"))[plot % 3], layer=np.tile(np.arange(5), 12))
    settings = VariogramSettings(model="gaussian", scale=100, method="reml")
    trend = fit_variogram(Samples.from_table(table, "z", trend="kind + layer"), settings).trend
    means = z.reshape(4, 3, 5).mean(axis=2)
    assert [trend.terms[term].residual_df for term in ("kind", "layer")] == pytest.approx([9, 47], rel=1e-2)
    assert trend.terms["kind"].p_value == pytest.approx(stats.f_oneway(*means.T).pvalue, rel=1e-2)
    contrast = trend.coefficients["kind[b]"]
    assert contrast.upper - contrast.estimate == pytest.approx(stats.t.ppf(0.975, 9) * contrast.se, rel=1e-2)


@pytest.mark.parametrize("method", ["least-squares", "reml"])
def test_whichever_model_is_chosen_the_test_rests_on_the_exponential_one_by_reml(method):
    samples = field_samples(80, replace(EXPONENTIAL, model="gaussian", scale=200), trend="x + soil")
    found, expected = (fit_variogram(samples, one) for one in (VariogramSettings(method=method), AS_DEFAULT))
    assert found.variogram.model != "exponential" and found.trend == expected.trend
    assert vars(found.trend.variogram) == pytest.approx(vars(expected.variogram))
    assert "Satterthwaite" in found.methods


@pytest.mark.parametrize(
    ("model", "most_refitted", "doubted"),
    [("exponential", 150, False), ("exponential", 149, True), ("spherical", 150, True)],
)
def test_a_marginal_trend_is_doubted_where_the_test_may_not_hold_its_level(monkeypatch, model, most_refitted, doubted):
    monkeypatch.setattr(trend_fit, "MOST_REFITTED", most_refitted)
    table, settings = field_table(), VariogramSettings(model=model)
    flat = fit_variogram(Samples.from_table(table, "z", trend="x"), settings)
    slope, needed = flat.trend.coefficients["x"], stats.t.ppf(0.99, flat.trend.coefficient_df["x"])
    samples = Samples.from_table(
        table.assign(z=table.z + (needed * slope.se - slope.estimate) * table.x), "z", trend="x"
    )
    fitted, known = (fit_variogram(samples, one) for one in (settings, given(flat.trend.variogram)))
    assert fitted.trend.terms["x"].p_value == pytest.approx(0.02, rel=1e-2)
    assert [warned(one, "trend-doubtful", "reml") for one in (flat, fitted, known)] == [False, doubted, False]


@pytest.mark.parametrize(("plots", "weak"), [(4, True), (8, False)])
def test_a_test_that_rests_on_very_few_independent_places_says_so(plots, weak):
    rng, plot = np.random.default_rng(0), np.repeat(np.arange(plots), 10)
    table = {"x": 1e4 * plot + rng.random(len(plot)), "y": rng.random(len(plot))}
    table["z"] = np.resize([1, -1, -1, 1], plots)[plot] + rng.normal(0, 0.3, len(plot))
    fit = fit_variogram(Samples.from_table(table, "z", trend="x"), replace(AS_DEFAULT, model="gaussian", scale=1000))
    assert fit.trend.terms["x"].residual_df == pytest.approx(plots - 2, rel=1e-2)
    assert warned(fit, "trend-doubtful", "degrees of freedom") == weak
