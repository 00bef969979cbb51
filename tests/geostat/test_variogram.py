"""Variograms: their bins, their fits, and the samples that they are made from."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from tests.support.geostat import EXPONENTIAL, draw_field, field_samples, field_table, given
from tests.support.notices import refused, warned
from tests.support.trees import points
from transecta.errors import InputError
from transecta.geostat import Anisotropy, Covariance, Samples, Search, VariogramSettings, empirical, fit_variogram
from transecta.geostat.empirical import Bin, empirical_variogram
from transecta.geostat.least_squares import fit_least_squares
from transecta.geostat.parameters import CovarianceSettings
from transecta.progress import silent
from transecta_workers.inputs.samples import SampleInputs

REML = VariogramSettings(model="exponential", method="reml")


@pytest.mark.parametrize("seed", range(4))
def test_bins_equal_a_count_of_all_pairs(seed):
    rng = np.random.default_rng(seed)
    xy, values = rng.random((700, 2)) * rng.uniform(50, 100, 2), rng.normal(size=700)
    groups = rng.integers(0, seed + 1, 700)
    distance, squares = pdist(xy), pdist(values[:, None]) ** 2
    bins = empirical_variogram(xy, values, max_distance=60, bin_width=7, groups=groups)
    assert (len(bins), bins[-1].upper) == (9, 60)
    for one in bins:
        inside = (distance > one.lower) & (distance <= one.upper) & (pdist(groups[:, None]) == 0)
        assert one.n_pairs == inside.sum()
        assert (one.distance, one.semivariance) == pytest.approx((distance[inside].mean(), squares[inside].mean() / 2))


def test_a_pair_on_a_bins_upper_end_is_in_it_despite_rounding():
    xy = np.column_stack([np.arange(50) * 0.1, np.zeros(50)])
    bins = empirical_variogram(xy, np.arange(50.0), max_distance=0.7, bin_width=0.1)
    assert [(one.n_pairs, one.semivariance) for one in bins] == [(50 - k, k * k / 2) for k in range(1, 8)]


def test_a_distance_without_pairs_is_null_and_few_pairs_are_warned_of():
    x = np.arange(30) * 10.0
    samples = Samples.from_table({"x": x, "y": 0 * x, "z": np.sin(x / 40)}, "z")
    fit = fit_variogram(samples, VariogramSettings(max_distance=100, bin_width=5))
    assert (fit.bins[0].n_pairs, fit.bins[0].distance, fit.bins[0].semivariance) == (0, None, None)
    assert (
        warned(fit, "variogram-bins", "10 of the 20")
        and warned(fit, "variogram-bins", "30 pairs")
        and warned(fit, "few-samples")
    )


def test_too_many_pairs_are_thinned_evenly_and_said_so(monkeypatch):
    samples = field_samples(1000)
    full = fit_variogram(samples, given())
    monkeypatch.setattr(empirical, "MOST_PAIRS", 140_000)
    thinned = fit_variogram(samples, given())
    assert warned(thinned, "variogram-bins", "one in 3") and not warned(full, "variogram-bins", "one in")
    assert thinned.bins[8].n_pairs == pytest.approx(full.bins[8].n_pairs / 3, rel=0.05)
    assert thinned.bins[8].semivariance == pytest.approx(full.bins[8].semivariance, rel=0.1)


def test_robust_estimator_resists_an_outlier():
    table = field_table()
    spoilt = Samples.from_table(table.assign(z=table.z + 40 * (table.index == 7)), "z")

    def inflation(settings):
        after, before = (fit_variogram(one, settings).bins[9].semivariance for one in (spoilt, field_samples()))
        return after / before

    assert inflation(given()) > 4 and inflation(given(estimator="cressie-hawkins")) < 1.5


@pytest.mark.parametrize("weights", ["pairs", "pairs-over-distance-squared", "cressie"])
@pytest.mark.parametrize(
    "truth",
    [
        replace(EXPONENTIAL, nugget=3e8, partial_sill=9e8),
        Covariance(
            model="spherical", nugget=0, partial_sill=1e-8, scale=333, anisotropy=Anisotropy(angle=170, ratio=0.3)
        ),
        Covariance(model="gaussian", nugget=0.5, partial_sill=1, scale=60),
        Covariance(model="matern", nugget=0.1, partial_sill=1, scale=70, smoothness=1.7),
    ],
    ids=lambda truth: truth.model,
)
def test_least_squares_recovers_a_curve_from_its_own_values(truth, weights):
    bins = [
        Bin(direction=a, lower=h - 15, upper=h + 15, n_pairs=50, distance=h, semivariance=truth.semivariance(h, a)[0])
        for a in ((0, 45, 90, 135) if truth.anisotropy else (None,))
        for h in np.arange(15.0, 500, 30)
    ]
    settings = CovarianceSettings(model=truth.model, anisotropy=bool(truth.anisotropy))
    fit = fit_least_squares(bins, settings, weights=weights)
    xy = np.random.default_rng(0).uniform(0, 300, (20, 2))
    assert fit.converged and fit.r_squared == pytest.approx(1)
    assert fit.covariance.matrix(xy) == pytest.approx(truth.matrix(xy), abs=1e-4 * truth.partial_sill)


@pytest.mark.parametrize("method", ["least-squares", "reml"])
def test_anisotropy_is_recovered_from_a_field(method):
    truth = replace(EXPONENTIAL, nugget=0.02, anisotropy=Anisotropy(angle=120, ratio=0.3))
    settings = VariogramSettings(model="exponential", method=method, anisotropy=True, max_distance=250)
    found = fit_variogram(field_samples(500, truth, trend="w"), settings).variogram.anisotropy
    assert found.angle == pytest.approx(120, abs=12)
    assert found.ratio == pytest.approx(0.3, abs=0.12)


@pytest.mark.parametrize("method", ["least-squares", "reml"])
def test_automatic_choice_tells_a_smooth_field_from_a_rough_one(method):
    smooth = Covariance(model="gaussian", nugget=0.01, partial_sill=1, scale=90)
    rough = replace(EXPONENTIAL, nugget=0)
    fits = [fit_variogram(field_samples(250, one), VariogramSettings(method=method)) for one in (smooth, rough)]
    assert fits[0].variogram.model in ("gaussian", "matern")
    assert fits[1].variogram.model != "gaussian"
    assert [len(fit.models) for fit in fits] == [4, 4]


def test_automatic_choice_passes_over_a_model_that_cannot_krige():
    table = field_table(300).assign(z=lambda table: np.sin(table.x / 200) + np.cos(table.y / 150))
    fit = fit_variogram(Samples.from_table(table, "z"), VariogramSettings(nugget=False))
    (gaussian,) = (one for one in fit.models if one.model == "gaussian")
    assert gaussian.variogram is None and warned(gaussian, "candidate-failed")
    assert fit.cross_validation.r_squared > 0.99


@pytest.mark.parametrize("method", ["least-squares", "reml"])
@pytest.mark.parametrize("seed", range(3))
def test_pure_nugget_is_warned_of_and_has_validation_scores(method, seed):
    table = field_table(200).assign(z=np.random.default_rng(seed).normal(size=200))
    fit = fit_variogram(Samples.from_table(table, "z"), VariogramSettings(method=method))
    assert warned(fit, "no-spatial-correlation")
    assert fit.cross_validation.rmse == pytest.approx(fit.cross_validation.trend_rmse, rel=0.03)
    assert fit.cross_validation.trend_rmse == pytest.approx(table.z.std(ddof=0) * 200 / 199)


def test_a_variogram_without_a_sill_and_a_fit_on_a_bound_are_warned_of():
    table = field_table().assign(z=lambda table: table.z + table.x / 50)
    assert warned(fit_variogram(Samples.from_table(table, "z"), VariogramSettings(model="exponential")), "no-sill")
    bounded = fit_variogram(field_samples(), VariogramSettings(model="spherical", scale=Search(upper=150)))
    assert bounded.variogram.scale == pytest.approx(150) and warned(bounded, "variogram-unsettled", "(150)")
    assert not warned(fit_variogram(field_samples(), VariogramSettings(model="spherical")), "no-spatial-correlation")


def test_trend_test_keeps_its_size_where_ordinary_least_squares_does_not():
    rng, table = np.random.default_rng(0), field_table(80)
    xy, rejected, naive = table[["x", "y"]].to_numpy(), 0, 0
    for _ in range(100):
        samples = Samples.from_table(table.assign(z=draw_field(xy, EXPONENTIAL, rng)), "z", trend="x")
        rejected += fit_variogram(samples, given()).trend.coefficients["x"].p_value < 0.05
        naive += abs(np.corrcoef(samples.xy[:, 0], samples.values)[0, 1]) > 0.22
    assert rejected <= 10 and naive >= 25


def test_pooling_ignores_a_gap_between_dates_and_reml_warns_of_it():
    table = field_table()
    apart = Samples.from_table(table.assign(z=table.z + 10 * (table.date == "may")), "z", group="date")
    pooled, plain = (fit_variogram(one, given()).bins for one in (apart, field_samples(group="date")))
    assert [one.semivariance for one in pooled] == pytest.approx([one.semivariance for one in plain])
    assert warned(fit_variogram(apart, REML), "trend-doubtful", "factor(date)")


def test_rows_may_be_shuffled():
    table = field_table()
    fits = [
        fit_variogram(Samples.from_table(one, "z", trend="w + soil", group="date"), REML)
        for one in (table, table.sample(frac=1, random_state=1))
    ]
    assert fits[0].variogram.scale == pytest.approx(fits[1].variogram.scale, rel=1e-6)
    assert [one.n_pairs for one in fits[0].bins] == [one.n_pairs for one in fits[1].bins]


def test_samples_that_share_coordinates_are_averaged_within_their_group():
    table = pd.DataFrame({"x": [0, 5, 0, 0], "y": 1, "z": [1, 7, 100, 10], "date": [2, 2, 2, 10]})
    plain, dated = (Samples.from_table(table, "z", transform="log", group=group) for group in (None, "date"))
    assert np.exp(plain.values) == pytest.approx([10, 7]) and warned(plain, "samples-averaged", "3 rows")
    assert np.exp(dated.values) == pytest.approx([10, 7, 10]) and dated.group_labels == ("2", "10")


def test_missing_values_are_left_out_and_missing_covariates_refused_or_dropped():
    table = field_table()
    table.loc[3, "z"] = table.loc[8, "w"] = np.nan
    with pytest.raises(InputError, match="row 9, column 'w'"):
        Samples.from_table(table, "z", trend="w")
    samples = Samples.from_table(table, "z", trend="w", missing_covariates="drop")
    assert (len(samples), samples.n_dropped) == (148, 2)
    assert warned(samples, "samples-left-out", "row 4") and warned(samples, "samples-left-out", "row 9")


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"value": "zinc"}, "column-missing"),
        ({"value": "soil"}, "value-unreadable"),
        ({"value": "count", "transform": "log"}, "transform-impossible"),
        ({"value": "z", "trend": "z + w"}, "setting-unsuited"),
        ({"value": "z", "trend": "depth"}, "column-missing"),
    ],
)
def test_unusable_columns_are_refused(options, code):
    with refused(code):
        Samples.from_table(field_table().assign(count=np.arange(150)), **options)


@pytest.mark.parametrize(
    "options",
    [
        {"scale": 100},
        {"model": "linear"},
        {"directions": (10, 190)},
        {"directions": (0, 90), "anisotropy": True},
        {"angle_tolerance": 10},
        {"max_distance": 1000, "bin_width": 0.01},
    ],
)
def test_contradictory_settings_are_refused(options):
    with pytest.raises(InputError):
        VariogramSettings(**options)


def test_what_has_no_variogram_is_refused_with_the_reason():
    with refused("not-estimable"):
        fit_variogram(Samples.from_table(field_table().assign(z=lambda table: 0.1 * table.w), "z", trend="w"))
    with refused("setting-unsuited"):
        fit_variogram(field_samples(), VariogramSettings(max_distance=0.01))
    with pytest.raises(InputError, match="3 different places"):
        fit_variogram(field_samples(3))


@pytest.mark.parametrize("field", ["value", "trend", "group", "transform"])
def test_an_unknown_name_is_refused_with_its_field(field):
    with pytest.raises(InputError, match="'depth'") as caught:
        Samples.from_table(field_table(20), **{"value": "z", field: "depth"})
    assert caught.value.problems[0].field == field


def test_a_confidence_level_in_per_cent_is_refused():
    with pytest.raises(InputError, match="between 0 and 1"):
        fit_variogram(field_samples(20), confidence_level=95)


def test_a_covariate_that_the_trend_does_not_name_is_warned_of():
    table = field_table(20)
    layer = points(table[["x", "y"]], z=table.z.to_numpy())
    context = SimpleNamespace(layer=lambda _: layer, progress=silent)
    covariates = [{"name": "well", "layer": "wells", "method": "distance"}]
    assert warned(
        SampleInputs(layer="cores", value="z", covariates=covariates).samples(context), "trend-doubtful", "'well'"
    )
