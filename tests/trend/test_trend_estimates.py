"""Changes and rates against closed forms, and against what `estimate_abundance` gives for each year."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.studies.trend_coverage import Monitoring
from tests.support.abundance import HALF_NORMAL, STRIP, public
from tests.support.notices import notice, refused
from tests.support.trend import monitored, paired_cv, random_counts, trend_of, with_distances, yearly
from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance
from transecta.detection import Candidate, Detection
from transecta.trend import Decline, TrendSettings, estimate_trend, tables
from transecta.trend.regression import Line

YEAR = TrendSettings(time="year")


def test_shared_errors_cancel_in_the_change():
    counts = random_counts(3)
    table = with_distances(yearly(counts), 20)
    dung = Estimation(multipliers=[Multiplier(name="decay", estimate=100, se=30)])
    found = trend_of(table, detection=HALF_NORMAL, estimation=dung)
    assert found.times[0].density.cv > 0.3
    assert found.change.estimate == pytest.approx(counts[2].sum() / counts[0].sum())
    assert [one.ratio.cv for one in found.changes] == pytest.approx(
        [paired_cv(counts[s], counts[t]) for s, t in ((0, 1), (0, 2), (1, 2))]
    )


def test_a_multiplier_of_one_year_does_not_cancel():
    counts = random_counts(2)
    own = Estimation(multipliers=[Multiplier(name="g0", estimate=0.5, se=0.1, where={"year": 2021})])
    found = trend_of(yearly(counts), estimation=own).change
    assert found.estimate == pytest.approx(2 * counts[1].sum() / counts[0].sum())
    assert found.cv == pytest.approx(np.hypot(paired_cv(*counts), 0.2))


def test_new_transects_are_independent():
    counts = np.full((2, 20), -1)
    counts[0, :10], counts[1, 10:] = random_counts(2, 10)
    found = trend_of(yearly(counts))
    first, second = (one.density.cv for one in found.times)
    df = (first**2 + second**2) ** 2 / (first**4 / 9 + second**4 / 9)
    reach = stats.t.ppf(0.975, df) * np.sqrt(np.log1p(first**2 + second**2))
    assert found.covariance[0][1] == 0
    assert found.change.upper == pytest.approx(found.change.estimate * np.exp(reach))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"encounter_variance": "O2"},
        {"encounter_variance": "S2", "group_size": "mean"},
        {"encounter_variance": "P2", "group_size": "regression", "pool_group_size": True},
        {"encounter_variance": "poisson"},
    ],
)
def test_each_time_has_the_estimate_of_abundance(settings):
    counts, random = random_counts(3), np.random.default_rng(2)
    counts[1, :3] = -1
    parts = yearly(counts, effort=np.linspace(1, 2, 12)), yearly(random_counts(3, 5, seed=3), stratum="B", area=30.0)
    table = with_distances(pd.concat([*parts, yearly([[4], [2], [5]], stratum="C")], ignore_index=True))
    survey = monitored(table.assign(size=table["distance"] * 0 + random.integers(1, 6, len(table))))
    found = estimate_trend(survey, YEAR, HALF_NORMAL, estimation=Estimation(**settings))
    each = estimate_abundance(survey, HALF_NORMAL, estimation=Estimation(by="year", **settings)).by
    for at, one in enumerate(found.times):
        expected = each[one.time].individuals
        assert vars(one.abundance) == pytest.approx(vars(expected.total.abundance))
        assert vars(found.by_stratum["B"].times[at].density) == pytest.approx(vars(expected.strata["B"].density))
        assert found.covariance[at][at] == pytest.approx(one.density.se**2)
    assert np.linalg.eigvalsh(found.covariance).min() > 0


def test_a_gradient_does_not_pass_for_a_correlation_in_a_systematic_design():
    random, mean = np.random.default_rng(4), np.linspace(2, 60, 60)
    counts = random.poisson([mean, mean])
    found = trend_of(yearly(counts), estimation=Estimation(encounter_variance="O2"))
    assert found.change.cv == pytest.approx(np.sqrt(2 / mean.sum()), rel=0.25)


def test_with_equal_errors_the_line_is_ordinary_regression():
    time, random = np.arange(9.0), np.random.default_rng(1)
    y = -0.05 * time + random.normal(0, 0.3, 9)
    line, expected = Line(time, y, np.full(9, 0.01)), stats.linregress(time, y)
    error = line.error(line.operator[1] ** 2 @ line.own, 20)
    assert line.slope == pytest.approx(expected.slope)
    assert line.year_variance == pytest.approx(np.sum((y - line.fitted) ** 2) / 7 - 0.01, rel=1e-4)
    assert error.reach(0.95) == pytest.approx(stats.t.ppf(0.975, 7) * expected.stderr)
    assert 2 * min(error.confidence(-line.slope), error.confidence(line.slope)) == pytest.approx(expected.pvalue)


def test_years_that_happen_to_lie_on_a_line_keep_the_error_of_the_survey():
    found = trend_of(yearly([[9, 3, 4, 0], [1, 5, 0, 2], [0, 0, 3, 1]]))
    assert found.rate.estimate == pytest.approx(0.5) and found.direction == "uncertain"


def test_the_verdicts_follow_the_interval():
    steep, slight = (trend_of(yearly(random_counts(12, 20, 30, rate))) for rate in (0.9, 1.02))
    assert (steep.direction, steep.threshold.verdict) == ("declining", "passed")
    assert (slight.direction, slight.threshold.verdict) == ("increasing", "not passed")
    assert steep.threshold.change.upper == pytest.approx(steep.rate.upper**10)
    assert "is declining" in steep.conclusion and "passes the threshold of 30% in 10 years" in steep.conclusion
    edge = TrendSettings(time="year", threshold=Decline(percent=100 * (1 - steep.rate.upper), years=1))
    assert trend_of(yearly(random_counts(12, 20, 30, 0.9)), settings=edge).threshold.confidence == pytest.approx(0.975)


def test_two_times_give_a_change_but_no_verdict():
    found = trend_of(yearly(random_counts(2, 20, 30, 0.5)))
    assert found.change.upper < 0.7 and found.rate.estimate == pytest.approx(found.change.estimate)
    assert (found.direction, found.threshold, found.year_sd) == ("uncertain", None, None)


def test_the_index_follows_a_fall_and_a_recovery():
    truth = np.exp(0.03 * (np.arange(13) - 6) ** 2 - 1.08)
    found = trend_of(yearly(np.random.default_rng(1).poisson(40 * truth[:, None], (13, 15))))
    assert [one.index.estimate for one in found.times] == pytest.approx(truth, rel=0.12)
    assert found.times[6].index.upper < 0.5 and found.direction == "uncertain"


def test_a_year_without_sightings_is_data():
    found = trend_of(yearly([[5] * 4, [4, 2, 3, 3], [2, 1, 0, 1], [0] * 4]))
    assert vars(found.times[-1].density) == pytest.approx(
        {"estimate": 0, "se": None, "cv": None, "lower": 0, "upper": stats.chi2.ppf(0.975, 2) / 2 / 0.8}
    )
    share = stats.binomtest(0, 20).proportion_ci().high
    assert (found.change.estimate, found.change.upper) == pytest.approx((0, share / (1 - share)))
    assert found.rate.estimate < trend_of(yearly([[5] * 4, [4, 2, 3, 3], [2, 1, 0, 1]])).rate.estimate
    assert notice(found, "time-without-sightings").subject == "2023"


def test_series_that_start_empty_or_stay_empty():
    found = trend_of(yearly([[0, 0], [2, 1], [4, 6]]), yearly([[0, 0]] * 3, stratum="B"))
    assert found.change is None and found.rate.estimate > 1
    assert found.by_stratum["B"].rate is None and "Nothing was seen at any time" in found.by_stratum["B"].conclusion
    assert len(tables.changes_table(found)) == 9 and len(tables.verdicts_table(found)) == 3


def test_neither_a_new_stratum_nor_a_shift_of_effort_is_a_trend():
    rich, poor = [[10, 12] * 3, [10, 12] + [-1] * 4], [[1, 3] + [-1] * 4, [1, 3] * 3]
    parts = yearly(rich, area=np.nan), yearly(poor, stratum="B", area=np.nan)
    found = trend_of(*parts, yearly([[50, 60]], first=2021, stratum="C", area=np.nan))
    assert found.change.estimate == pytest.approx(1) and found.strata == ("A", "B")
    assert notice(found, "stratum-unsurveyed").subject == "C"


def test_each_species_has_its_own_trend_and_all_of_the_effort():
    deer, boar = random_counts(4, rate=0.8), random_counts(4, mean=1, rate=1.3, seed=2)
    table = pd.concat([yearly(deer, species="deer"), yearly(boar, species="boar").dropna()], ignore_index=True)
    table["species"] = table["species"].where(table["distance"].notna())
    found = trend_of(table, estimation=Estimation(by="species"))
    assert found.by["boar"].change.cv == pytest.approx(paired_cv(boar[0], boar[3]))
    assert found.change.cv == pytest.approx(paired_cv(deer[0] + boar[0], deer[3] + boar[3]))
    assert vars(trend_of(table, target={"species": "deer"}).rate) == pytest.approx(vars(found.by["deer"].rate))


def test_a_loss_of_detectability_is_pointed_out_and_can_be_allowed_for():
    survey, _ = Monitoring(rate=1, scale_rate=0.92, per_visit=12).survey(np.random.default_rng(1))
    shared = estimate_trend(survey, YEAR, HALF_NORMAL)
    assert shared.direction == "declining" and "This verdict depends on how detection" in shared.conclusion
    assert shared.warnings[0].fix.patch == {"detection_over_time": "drifting"}
    for offered in shared.detection_over_time[1:]:
        settings = TrendSettings(time="year", detection_over_time=offered.detection_over_time)
        found = estimate_trend(survey, settings, HALF_NORMAL)
        assert found.rate == offered.rate and found.rate.lower < 1 < found.rate.upper


def test_separate_functions_share_the_truncation_and_add_their_errors():
    survey = monitored(with_distances(yearly(random_counts(2, mean=20))))
    found = estimate_trend(
        survey, TrendSettings(time="year", detection_over_time="separate"), Detection(candidates=[Candidate()])
    )
    each = found.detection.summary.each.values()
    assert len({one.truncation for one in each}) == 1 and found.detection.summary.n == len(survey.sightings)
    shared = found.detection_over_time[0].change.cv
    assert found.change.cv**2 == pytest.approx(shared**2 + sum(one.p.cv**2 for one in each))


def test_a_strip_count_has_no_detection_to_change():
    with refused("settings-conflict", field="detection_over_time"):
        trend_of(yearly(random_counts(3)), settings=TrendSettings(time="year", detection_over_time="varying"))


def test_the_bootstrap_keeps_a_transects_years_together():
    survey = monitored(yearly(random_counts(4, 30, 20)))
    analytic, resampled = (estimate_trend(survey, YEAR, STRIP, bootstrap=one) for one in (None, Bootstrap(seed=1)))
    assert resampled.change.cv == pytest.approx(analytic.change.cv, rel=0.1)
    assert resampled.change.cv != analytic.change.cv


def test_the_sparrows_of_two_uploads():
    years = [public(f"Savannah_sparrow_{year}") for year in (1980, 1981)]
    settings = TrendSettings(survey_times=(1980, 1981), detection_over_time="separate")
    detection = Detection(truncation=55, candidates=[Candidate()])
    found = estimate_trend(years, settings, detection)
    assert found.strata == ("PASTURE 1", "PASTURE 2", "PASTURE 3")
    for survey, one in zip(years, found.by_stratum["PASTURE 2"].times, strict=True):
        alone = estimate_abundance(survey, detection).individuals.strata["PASTURE 2"].density
        assert vars(one.density) == pytest.approx(vars(alone), rel=1e-5)


def test_three_bins_are_enough_for_a_scale_in_each_year():
    survey = monitored(with_distances(yearly(random_counts(4))))
    binned = Detection(cutpoints=[0, 25, 50, 100], candidates=[Candidate()])
    varying, separate = estimate_trend(survey, YEAR, binned).detection_over_time[2:]
    assert varying.n_parameters == 4 and varying.delta_aic == pytest.approx(separate.delta_aic, abs=1e-5)
    assert varying.change.estimate == pytest.approx(separate.change.estimate, rel=1e-4)


def test_a_sudden_crash_is_said_first():
    counts = random_counts(6)
    counts[5] = 0
    assert trend_of(yearly(counts)).conclusion.startswith("Density was clearly lower in 2025 than in 2020")
