"""Fitting to a survey: truncation, bins, covariates, choice, and what is said about the result."""

import numpy as np
import pytest
from scipy import stats

from tests.support.abundance import HALF_NORMAL, STRIP, distances, seen_at, survey
from tests.support.notices import codes, refused
from transecta.detection import Between, Candidate, Detection, filter_sightings, fit_detection
from transecta.errors import InputError
from transecta.filters import filter_warnings
from transecta.plots import render
from transecta.plots.detection import detection_chart, qq_chart

X = distances(200)


def fitted(rows, *candidates, kind="line", **settings):
    settings = settings if "cutpoints" in settings else {"truncation": 100} | settings
    return fit_detection(survey(rows, kind), Detection(candidates=candidates or [Candidate()], **settings))


def two_observers(n=400):
    x = np.r_[distances(n, 25, seed=2), distances(n, 50, seed=3)]
    return seen_at(x, observer=["Ann"] * n + ["Bo"] * n, code=[7] * n + [9] * n, noise=np.sin(np.arange(2 * n)))


def test_an_untruncated_half_normal_has_its_closed_form():
    found = fitted(seen_at(X), truncation=5000).summary
    assert found.scale.estimate == pytest.approx(np.sqrt(np.mean(X**2)), rel=1e-6)
    assert found.effective_distance.estimate == pytest.approx(np.sqrt(np.pi / 2 * np.mean(X**2)), rel=1e-6)
    circle = fitted(seen_at(X), kind="point", truncation=5000).summary.effective_distance
    assert circle.estimate == pytest.approx(np.sqrt(np.mean(X**2)), rel=1e-6)


def test_clean_data_give_no_warning_and_the_standard_set_is_reported():
    fit = fit_detection(survey(seen_at(X.round(1))), Detection(truncation=100))
    rows = fit.summary.models
    assert fit.warnings == ()
    assert sorted(row.model.split()[0] for row in rows) == ["half-normal", "hazard-rate", "uniform"]
    assert [row.aic for row in rows] == sorted(row.aic for row in rows)
    assert [row.chosen for row in rows] == [True, False, False]
    assert sum(row.weight for row in rows) == pytest.approx(1)
    assert "chosen by AIC from: half-normal + cosine" in fit.methods


def test_terms_are_added_only_while_the_criterion_falls():
    rows = seen_at(distances(600, 25, shape=3))
    chosen = fitted(rows, Candidate(key="uniform", adjustment="cosine")).summary
    aic = [
        fitted(rows, Candidate(key="uniform", adjustment="cosine", orders=tuple(range(1, terms + 1)))).summary.aic
        for terms in range(1, 6)
    ]
    assert len(chosen.orders) == 1 + np.argmax(np.diff(aic, append=np.inf) > 0) > 1
    assert fitted(rows, Candidate(key="uniform", adjustment="cosine", max_terms=1)).summary.orders == (1,)


def test_aicc_and_qaic_penalise_as_they_should():
    rows, both = seen_at(distances(300, 50, shape=6)), (Candidate(), Candidate(key="hazard-rate"))
    row = fitted(rows, *both, criterion="aicc").summary.models[0]
    assert (row.model, row.aicc) == ("hazard-rate", pytest.approx(row.aic + 12 / 297))
    row = fitted(rows, *both, criterion="qaic", overdispersion=50).summary.models[0]
    assert (row.model, row.qaic) == ("half-normal", pytest.approx(-row.log_likelihood / 25 + 4))
    once = fitted(seen_at(X), both[1], cutpoints=np.linspace(0, 100, 11)).summary.gof.chi_square
    repeated = fitted(seen_at(np.repeat(X, 6)), *both, criterion="qaic", cutpoints=np.linspace(0, 100, 11))
    assert repeated.summary.overdispersion == pytest.approx(6 * once.statistic / once.df, rel=1e-4)
    assert "overdispersed-distances" in codes(repeated)


def test_a_distance_on_a_limit_is_kept_and_bins_are_closed_above():
    fit = fitted(seen_at([0, 0.1, 0.1 + 0.2, 0.3, 0.31, 0.6, 0.7, 0.9, 0.91]), cutpoints=[0, 0.3, 0.6, 0.9])
    assert (fit.summary.gof.chi_square.observed, fit.summary.n_left_out) == ((4, 2, 2), 1)


def test_truncation_by_percent_and_by_default():
    rows = seen_at(np.arange(1.0, 102))
    found = fitted(rows, truncation=None, truncation_percent=10).summary
    assert (found.truncation, found.n) == (91, 91)
    assert fitted(rows, truncation=None).summary.truncation == 101


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"cutpoints": [0, 30, 60, 100], "truncation": 80}, "setting-unsuited"),
        ({"cutpoints": [0, 30, 60, 100], "left_truncation": 5}, "setting-unsuited"),
        ({"cutpoints": [0, 100]}, "setting-invalid"),
        ({"cutpoints": [0, 50, 100], "truncation": 50}, "setting-unsuited"),
        ({"cutpoints": [0, 50, 100], "candidates": [Candidate(key="hazard-rate")]}, "setting-unsuited"),
        ({"cutpoints": [0, 60, 50]}, "setting-invalid"),
        ({"truncation": 10, "left_truncation": 10}, "settings-conflict"),
        ({"truncation": 10, "truncation_percent": 5}, "settings-conflict"),
        ({"candidates": [Candidate(covariates=["wind"])]}, "column-missing"),
    ],
)
def test_impossible_settings_are_refused_with_the_reason(settings, code):
    with refused(code):
        fit_detection(survey(seen_at(X)), Detection(**settings))


@pytest.mark.parametrize(
    "settings",
    [
        {"key": "uniform", "covariates": ["size"]},
        {"adjustment": "cosine", "orders": [1]},
        {"adjustment": "hermite", "orders": [5]},
        {"adjustment": "polynomial", "orders": [4, 4]},
        {"orders": [2]},
        {"key": "hn"},
    ],
)
def test_impossible_candidates_are_refused(settings):
    with pytest.raises(InputError):
        Candidate(**settings)


def test_bands_as_columns_or_letters_are_analysed_as_bins():
    limits = np.array([0, 20, 45, 70, 100])
    band = np.searchsorted(limits, X) - 1
    expected = fitted(seen_at(X), cutpoints=limits).summary
    columns = survey(seen_at(X, distbegin=limits[band], distend=limits[band + 1]).drop(columns="distance"))
    bands = {letter: (limits[b], limits[b + 1]) for b, letter in enumerate("ABCD")}
    letters = survey(seen_at(X, band=np.array(list("ABCD"))[band]).drop(columns="distance"), bands=bands)
    for banded in (columns, letters):
        found = fit_detection(banded, Detection(candidates=[Candidate()])).summary
        assert (found.cutpoints, found.aic) == (expected.cutpoints, pytest.approx(expected.aic))
        assert found.gof.cramer_von_mises is None
    assert fit_detection(letters, Detection(cutpoints=[0, 45, 100])).summary.n == 200
    with refused("setting-unsuited", field="detection.cutpoints", row=4):
        fit_detection(letters, Detection(cutpoints=[0, 30, 70, 100]))
    with refused("setting-unsuited", field="detection.truncation"):
        fit_detection(letters, Detection(truncation=50))


def test_a_factor_gives_each_class_the_scale_that_it_has_alone():
    rows = two_observers()
    alone = [fitted(rows[rows.observer == name]).summary.scale.estimate for name in ("Ann", "Bo")]
    for covariate, name in (("observer", "observer[Bo]"), ("factor(code)", "factor(code)[9]")):
        found = fitted(rows, Candidate(covariates=[covariate])).summary.coefficients
        assert found["(Intercept)"].estimate == pytest.approx(np.log(alone[0]), abs=1e-6)
        assert found[name].estimate == pytest.approx(np.log(alone[1] / alone[0]), abs=1e-6)


def test_the_units_of_covariates_do_not_matter():
    rows, candidate = two_observers(), Candidate(key="hazard-rate", covariates=["code", "noise"])
    plain = fitted(rows, candidate).summary
    scaled = fitted(rows.assign(code=rows.code * 1e6 + 1e9, noise=rows.noise * 1e-6), candidate).summary
    assert scaled.aic == pytest.approx(plain.aic, abs=1e-6)
    assert scaled.coefficients["code"].estimate * 1e6 == pytest.approx(plain.coefficients["code"].estimate, rel=1e-5)
    assert scaled.coefficients["noise"].se * 1e-6 == pytest.approx(plain.coefficients["noise"].se, rel=1e-5)


def test_adjusted_curves_do_not_rise_for_any_covariate_value():
    rows = two_observers(100)
    rows.loc[::4, "distance"] = 45.0
    model = fitted(rows, Candidate(adjustment="cosine", orders=[2, 3], covariates=["observer"])).model
    g = model.curve(np.linspace(0, 100, 500), [[0], [1]])[0]
    assert (g - np.minimum.accumulate(g, axis=1)).max() < 0.004


def test_a_bad_covariate_cell_is_refused_by_row_unless_truncated():
    rows = two_observers().astype({"noise": object})
    rows.loc[5, "noise"] = None
    with refused("value-missing", row=7, column="noise"):
        fitted(rows, Candidate(covariates=["noise"]))
    assert (
        fitted(
            rows.assign(distance=rows.distance.mask(rows.index == 5, 150)), Candidate(covariates=["noise"])
        ).kept.sum()
        == 799
    )
    rows.loc[5, "noise"] = "O.5"
    with refused("value-unreadable", row=7, column="noise"):
        fitted(rows, Candidate(covariates=["noise"]))


def test_failed_candidates_are_ranked_last_and_do_not_fail_the_fit():
    failing = (Candidate(covariates=["observer", "code"]), Candidate(covariates=["area"]))
    fit = fitted(two_observers(), *failing, Candidate())
    assert [row.failure is None for row in fit.summary.models] == [True, False, False]
    assert "candidate-failed" in codes(fit)
    assert fit.models_table().data["aic"].isna().tolist() == [False, True, True]
    with refused("not-estimable"):
        fitted(two_observers(), *failing)


def test_a_hazard_rate_that_collapses_to_a_spike_is_not_used():
    rows = seen_at(np.r_[np.zeros(60), X[:60]])
    fit = fitted(rows, Candidate(key="hazard-rate"), Candidate())
    assert fit.summary.model == "half-normal"
    assert "spike" in fit.summary.models[1].failure
    assert "distances-heaped" in codes(fit)
    with refused("not-estimable"):
        fitted(seen_at(X / 10), cutpoints=[0, 30, 60, 100])
    with refused("not-estimable"):
        fitted(seen_at(np.r_[np.zeros(5), X], who=["a"] * 5 + ["b"] * 200), Candidate(covariates=["who"]))


def test_a_curve_whose_coefficients_are_infinite_is_still_reported():
    found = fitted(seen_at(X / 2), Candidate(key="uniform", adjustment="hermite", orders=[2])).summary
    assert (found.p.estimate, found.coefficients) == (pytest.approx(2 / 3), {})


def test_too_many_combinations_of_covariates_are_refused(monkeypatch):
    monkeypatch.setattr("transecta.detection.model.MAX_PROFILES", 100)
    with refused("past-limit", field="detection.candidates"):
        fitted(two_observers(), Candidate(covariates=["noise"]))


def test_a_uniform_key_without_terms_is_a_strip_count():
    found = fit_detection(survey(seen_at(X)), STRIP).summary
    assert (found.p.estimate, found.p.se, found.n_parameters) == (1, 0, 0)
    assert found.log_likelihood == pytest.approx(-200 * np.log(100))


@pytest.mark.parametrize("key", ["half-normal", "hazard-rate"])
def test_distances_that_do_not_thin_out_give_p_of_1_and_a_warning(key):
    fit = fitted(seen_at(100 * np.linspace(0.01, 1, 100) ** 0.7), Candidate(key=key))
    assert fit.summary.p.estimate == pytest.approx(1, abs=1e-4)
    assert "flat-detection" in codes(fit)


def test_no_sightings_is_an_error_that_can_be_acted_on():
    with refused("too-few-data"):
        fit_detection(survey(seen_at(X + 200)), HALF_NORMAL)


def test_few_sightings_heaping_and_poor_fit_give_an_answer_with_a_warning():
    assert "few-sightings" in codes(fitted(seen_at(X[:59])))
    assert "few-sightings" not in codes(fitted(seen_at(X[:60])))
    heaped = np.where(np.arange(200) % 2, X.round(), np.ceil(X / 10) * 10)
    assert "distances-heaped" in codes(fitted(seen_at(heaped)))
    assert "distances-heaped" in codes(fitted(seen_at(np.ceil(X / 25) * 25)))
    assert not any(
        "distances-heaped" in codes(fitted(seen_at(distances(150, seed=seed).round()))) for seed in range(10)
    )
    assert "poor-fit" in codes(fitted(seen_at(distances(900, 50, shape=12))))


def test_a_point_sighting_at_zero_distance_is_usable():
    found = fitted(seen_at(np.r_[0, distances(100, point=True)]), kind="point").summary
    assert np.isfinite(found.aic)
    assert found.scale.estimate == pytest.approx(40, rel=0.15)


def test_goodness_of_fit_agrees_with_scipy():
    found = fitted(seen_at(X), gof_cutpoints=[0, 10, 30, 55, 100]).summary
    cdf = stats.truncnorm(0, 100 / found.scale.estimate, scale=found.scale.estimate).cdf
    pearson = stats.chisquare(np.histogram(X, [0, 10, 30, 55, 100])[0], 200 * np.diff(cdf([0, 10, 30, 55, 100])), 1)
    for ours, theirs in (
        (found.gof.cramer_von_mises, stats.cramervonmises(X, cdf)),
        (found.gof.kolmogorov_smirnov, stats.kstest(X, cdf)),
        (found.gof.chi_square, pearson),
    ):
        assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-6)
        assert ours.p_value == pytest.approx(theirs.pvalue, abs=0.01)


def test_effective_areas_follow_covariates_of_the_transects():
    rows = two_observers()
    assert fitted(rows, Candidate(covariates=["observer"])).varies_by_sighting
    fit = fitted(rows.assign(transect=rows.observer), Candidate(covariates=["observer"]))
    assert not fit.varies_by_sighting
    assert fit.effective_area()[0] == pytest.approx(2000 * fit.model.effective()[0][[0, -1]])


def test_filters_choose_by_value_list_and_range():
    whole = survey(two_observers(10))
    for conditions, n in (
        ({"OBSERVER": "Ann"}, 10),
        ({"code": [7, "9"]}, 20),
        ({"code": Between(min=9), "observer": ["Ann", "Bo"]}, 10),
        ({"code": 7.0, "observer": "Bo"}, 0),
    ):
        assert len(filter_sightings(whole, conditions).sightings) == n
    with refused("label-unknown", field="filter.observer", column="observer"):
        filter_sightings(whole, {"observer": ["Ann", "Al"]})
    assert not filter_warnings(whole, {"observer": "Ann"})
    assert len(filter_sightings(whole, {"transect": "T1"}).transects) == 1


@pytest.mark.parametrize("kind", ["line", "point"])
def test_the_histogram_is_on_the_scale_of_the_curve(kind):
    x = distances(40_000, point=kind == "point")
    fit = fitted(seen_at(x, wind=np.arange(len(x)) % 7), Candidate(covariates=["wind"]), kind=kind, left_truncation=20)
    chart = detection_chart(fit)
    bars, curve = chart.panels[0].marks
    assert bars.y == pytest.approx(np.interp((bars.x[1:] + bars.x[:-1]) / 2, curve.x, curve.y), abs=0.03)
    assert curve.y == pytest.approx(np.exp(-0.5 * (curve.x / 40) ** 2), abs=0.01)
    points = qq_chart(fit).panels[0].marks[1]
    assert points.y == pytest.approx(points.x, abs=0.01)
    assert b"Radial distance" in render(chart, "svg") if kind == "point" else chart.panels[1].title == "By wind"


def test_a_filter_says_when_it_drops_blanks_or_truncates():
    whole = survey(seen_at(X[:24], wind=[1, 5, None] * 8))
    assert codes(filter_warnings(whole, {"wind": Between(max=4)})) == ["filter-missing-values"]
    assert codes(filter_warnings(whole, {"Distance": Between(min=10)})) == ["filter-biases"]


def test_distance_is_no_covariate_of_its_own_detection():
    with refused("column-unsuited", field="detection.candidates"):
        fitted(seen_at(X), Candidate(covariates=["log1p(distance)"]))


def test_strata_that_are_numbered_are_classes():
    rows = seen_at(np.concatenate([distances(60, scale) for scale in (25, 60, 25)]))
    numbered, named = (
        fitted(rows.assign(stratum=np.repeat(labels, 60)), Candidate(covariates=["stratum"])).summary
        for labels in ([1, 2, 3], ["a", "b", "c"])
    )
    assert (numbered.n_parameters, numbered.aic) == (3, pytest.approx(named.aic))


def test_a_distance_on_the_limit_of_its_band_stays_in_that_band():
    x = X.round(-1)
    lower = np.minimum(x // 20 * 20, 80)
    lower[::2] = np.maximum(np.ceil(x[::2] / 20) - 1, 0) * 20
    rows = seen_at(x, distbegin=lower, distend=lower + 20)
    for limits in ({}, {"left_truncation": 20, "truncation": 80}):
        both, bands = (fitted(one, **limits).summary for one in (rows, rows.drop(columns="distance")))
        assert both.gof.chi_square.observed == bands.gof.chi_square.observed


def test_limits_that_follow_from_the_sightings_are_pointed_out():
    lower = np.repeat([10, 40, 70], [30, 20, 5])
    rows = seen_at(lower, distbegin=lower, distend=lower + 30).drop(columns="distance")
    assert "nearest-band-empty" in codes(fitted(rows))
    assert "nearest-band-empty" not in codes(fitted(rows, left_truncation=10))
    assert "strip-width-assumed" in codes(fitted(seen_at(X), Candidate(key="uniform"), truncation=None))


def test_a_flat_curve_that_was_chosen_from_few_sightings_is_not_silent():
    rows = seen_at(np.linspace(2, 98, 12).round(1))
    fit = fit_detection(survey(rows), Detection(truncation=100))
    assert fit.summary.n_parameters == 0
    assert "few-sightings" in codes(fit)
    assert "flat-detection" in codes(fit)
    assert fit_detection(survey(rows), STRIP).warnings == ()


def test_a_class_whose_curve_vanishes_before_the_left_truncation_fails_its_candidate():
    rows = seen_at([30.0] * 40 + [60.0] * 20 + [90.0] * 8 + [30.0], day=["first"] * 68 + ["second"])
    settings = Detection(cutpoints=(20, 45, 75, 100), candidates=[Candidate(covariates=["day"]), Candidate()])
    chosen, failed = fit_detection(survey(rows), settings).summary.models
    assert (chosen.model, "collapsed" in failed.failure) == ("half-normal", True)
