"""The bootstrap, against what resampling must give in theory."""

import numpy as np
import pandas as pd
import pytest

from tests.support.abundance import HALF_NORMAL, STRIP, counted, distances, seen_at, survey
from tests.support.notices import codes, refused
from tests.support.resampling import drawn_transects
from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance
from transecta.abundance.bootstrap import density_resampling
from transecta.detection import Candidate, Detection, fit_detection
from transecta.errors import LimitError
from transecta.limits import Limits

COUNTS = [2, 5, 0, 9, 4, 4, 1, 7]


def resampled(rows, detection=STRIP, replicates=3000, choose_model=False, **estimation):
    bootstrap = Bootstrap(replicates=replicates, seed=1, choose_model=choose_model)
    return estimate_abundance(survey(rows), detection, estimation=Estimation(**estimation), bootstrap=bootstrap)


def test_transects_are_resampled_within_their_strata():
    found = resampled(pd.concat([counted(COUNTS), counted([30] * 5, stratum="B")])).bootstrap.individuals
    assert found.strata["B"].density.se == pytest.approx(0, abs=1e-9)
    assert found.total.abundance.se == pytest.approx(10 * np.std(COUNTS) / np.sqrt(8) / 0.2, rel=0.04)
    assert found.total.abundance.estimate == pytest.approx(1700)


def test_multipliers_are_redrawn_with_their_mean_and_error():
    multiplier = Multiplier(name="unseen", estimate=2, se=0.5, operation="multiply")
    found = resampled(counted([2] * 6), multipliers=[multiplier])
    assert found.resampled_densities.mean() == pytest.approx(20, rel=0.02)
    assert found.bootstrap.individuals.total.density.cv == pytest.approx(0.25, rel=0.05)


def test_classes_share_their_draws_and_replicate_surveys_are_drawn_too():
    opposite = pd.concat([counted(COUNTS), counted(10 - np.array(COUNTS), stratum="B")])
    assert resampled(opposite, replicates=50, stratification="classes").resampled_densities == pytest.approx(50)
    years = pd.concat(counted([count] * 5, stratum=f"Y{year}") for year, count in enumerate(COUNTS))
    found = resampled(years, stratification="replicates").bootstrap.individuals.total
    assert found.density.se == pytest.approx(np.std(COUNTS) / np.sqrt(8) / 0.2, rel=0.04)


def test_each_year_keeps_its_own_number_of_transects():
    later = counted([3] * 5, year=2).assign(transect=lambda rows: rows.transect + "b")
    found = resampled(pd.concat([counted(COUNTS, year=1), later]), by=("year",)).bootstrap.by
    assert found["2"].groups.total.density.se == pytest.approx(0, abs=1e-9)
    assert found["1"].groups.total.density.se == pytest.approx(np.std(COUNTS) / np.sqrt(8) / 0.2, rel=0.04)


def varied():
    random = np.random.default_rng(6)
    rows = seen_at(distances(240, shape=3), size=random.integers(1, 9, 240), kind=random.choice(["x", "y"], 240))
    return rows.assign(transect=random.integers(0, 30, 240))


@pytest.mark.parametrize("group_size", ["observed", "regression"])
def test_a_replicate_is_what_the_resampled_survey_gives_when_analysed_afresh(group_size):
    rows, estimation = varied(), Estimation(group_size=group_size, sampled_fraction=0.5)
    detection = Detection(truncation=100, candidates=[Candidate(key="hazard-rate", covariates=["kind"])])
    fit = fit_detection(survey(rows), detection)
    labels = fit.survey.transects.label[drawn_transects(fit.survey, 9, 4)]
    again = pd.concat(rows[rows.transect == int(label)].assign(transect=slot) for slot, label in enumerate(labels))
    afresh = estimate_abundance(survey(again), detection, estimation=estimation).individuals.total.density.estimate
    piece = density_resampling(fit, estimation, Bootstrap(seed=9)).run(range(6))
    assert piece["densities"][4, 0, 0, -1] == pytest.approx(afresh, 1e-5)


def test_the_numbers_do_not_depend_on_the_split():
    fit = fit_detection(survey(varied()), Detection(truncation=100))
    estimation = Estimation(by=("kind",), multipliers=[Multiplier(name="rate", estimate=2, se=0.3)])
    resampling = density_resampling(fit, estimation, Bootstrap(replicates=30, seed=5, choose_model=True))
    whole = resampling.run(range(30))
    pieces = [resampling.run(part) for part in (range(1), range(1, 19), range(19, 30))]
    np.testing.assert_array_equal(resampling.finish(pieces[:2]).values, whole["densities"])
    for name in whole:
        np.testing.assert_array_equal(np.concatenate([piece[name] for piece in pieces]), whole[name])
    other = density_resampling(fit, estimation, Bootstrap(seed=6, choose_model=True)).run(range(30))
    assert not np.allclose(other["densities"], whole["densities"])


def test_the_error_is_close_to_the_analytic_one_and_the_model_may_be_chosen_again():
    found = resampled(varied(), HALF_NORMAL, 999)
    assert found.bootstrap.groups.total.density.se == pytest.approx(found.groups.total.density.se, rel=0.15)
    assert found.bootstrap.models == {"half-normal": 999}
    chosen = resampled(varied(), Detection(truncation=100), 100, choose_model=True)
    assert len(chosen.bootstrap.models) > 1
    assert "few-resamples" in codes(chosen)


def test_failed_and_empty_replicates_are_counted_and_the_run_goes_on():
    rows = counted([1, 0, 6, 0, 0, 0])
    rows.loc[rows.distance.notna(), "distance"] = [20, 5, 10, 15, 30, 45, 60]
    found = resampled(rows, HALF_NORMAL, 2000)
    # Empty: neither T0 nor T2 is drawn. Failed: T0 once and T2 never, which leaves one distance.
    assert found.bootstrap.empty == pytest.approx(2000 * (4 / 6) ** 6, rel=0.2)
    assert found.bootstrap.failed == pytest.approx(2000 * (4 / 6) ** 5, rel=0.2)
    assert found.bootstrap.individuals.total.density.lower == 0
    assert codes(found).count("resamples-failed") == 2


def test_a_bootstrap_that_is_too_large_or_pointless_is_refused():
    with Limits(replicates=100).applied(), pytest.raises(LimitError):
        resampled(counted(COUNTS), replicates=101)
    with refused("too-few-data", field="bootstrap"):
        resampled(counted([9]))


def test_a_resample_without_any_group_size_is_left_out():
    rows = pd.concat([counted([2] * 6, size=None), counted([2], size=10).assign(transect="sized")])
    found = resampled(rows, replicates=50, group_size="mean").bootstrap
    assert found.failed > 0
    assert found.individuals.total.density.lower == pytest.approx(100)


def test_what_narrows_the_overall_interval_is_pointed_out():
    wood = counted([30] * 5, habitat="wood").assign(transect=lambda rows: rows.transect + "b")
    rows = pd.concat([counted(COUNTS, habitat="heath"), wood])
    assert "bootstrap-limited" in codes(resampled(rows, replicates=20, by=("habitat",)))
    rows = rows.assign(stratum=rows.habitat)
    found = resampled(rows, replicates=20, by=("habitat",), stratification="replicates")
    assert len([one for one in found.warnings if one.code == "bootstrap-limited"]) == 1


def test_an_error_that_a_few_wild_resamples_make_is_pointed_out():
    rows = seen_at([31, 31.5, 32, 33, 34, 35, 36, 38, 50, 65, 80, 95])
    found = resampled(rows, Detection(truncation=100, left_truncation=30, candidates=[Candidate()]), 400)
    assert "resamples-failed" in codes(found)
