"""Power and coverage against simulated programmes and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.studies.trend_coverage import Monitoring, study
from tests.support.abundance import STRIP, counted, survey
from tests.support.notices import codes, refused
from tests.support.reference import reference_file
from tests.support.trend import monitored, random_counts, yearly
from transecta import Units
from transecta.readers import SurveyOptions, read_survey
from transecta.trend import Decline, Programme, Variation, estimate_power, tables
from transecta.trend.power import chance_of_detection
from transecta.trend.power_notes import pilot_warnings

PILOT = Variation(transects=20, visit_cv=0.5, transect_cv=0.6, transect_year_cv=0.2, year_cv=0.05)


@pytest.mark.parametrize("year_sd", [0, 0.2])
def test_intervals_cover_and_a_steady_population_is_seldom_called_declining(year_sd):
    """So few surveys can show only that the coverage is consistent with a value from 92 to 98 %."""
    found = study(Monitoring(rate=1, year_sd=year_sd), 150)
    least, most = stats.binom.ppf([0.1, 0.9], 150, [0.92, 0.98]) / 1.5
    assert found[["change", "rate"]].between(least, most).all() and found["declining"] <= 5


def test_power_is_how_often_simulated_programmes_detect_the_decline():
    monitoring = Monitoring(years=7, year_sd=0.05)
    assert 0.3 < monitoring.power() < 0.7
    assert study(monitoring, 200)["declining"] == pytest.approx(100 * monitoring.power(), abs=7)


def test_where_only_years_vary_power_is_that_of_the_noncentral_t():
    only_years = Variation(transects=20, visit_cv=0, year_cv=np.sqrt(np.expm1(0.1**2)))
    shift = -np.log(0.7) / 10 / 0.1 * np.sqrt(10 * 99 / 12)
    expected = stats.nct.sf(stats.t.ppf(0.975, 8), 8, shift)
    assert chance_of_detection(only_years, Programme(), 10, 20, 1, 0.95) == pytest.approx(expected, abs=0.003)


def test_the_variation_of_a_long_pilot_is_recovered():
    monitoring = Monitoring(years=40, transects=150, rate=1, visits=2, per_visit=2, year_sd=0.15)
    fit, _ = monitoring.fit(np.random.default_rng(1))
    found = fit.series(Decline(), "year", 2.0).variation
    expected = [2**-0.5, 0.6, 0.2 * np.sqrt(1.36), 0.15]
    assert [found.visit_cv, found.transect_cv, found.transect_year_cv, found.year_cv] == pytest.approx(
        expected, rel=0.2
    )


def test_the_least_effort_is_the_least():
    found = estimate_power(PILOT, Programme(years=(4, 10, 15), visits=(1, 3)))
    assert {one.years for one in found.least_transects} == {10, 15} and "even 10,000" in found.conclusions[1]
    for one in found.least_transects:
        assert (
            chance_of_detection(PILOT, Programme(), one.years, one.transects - 1, one.visits, 0.95) < 0.8 <= one.power
        )
    assert found.least_effort.total_visits == min(one.total_visits for one in found.least_transects)
    assert chance_of_detection(PILOT, Programme(), found.least_years.years - 1, 20, 1, 0.95) < 0.8
    power = tables.efforts_table(found.programmes).data["power"].to_numpy().reshape(3, 3, 2)
    assert all((np.diff(power, axis=axis) > 0).all() for axis in range(3))


def test_new_transects_and_rarer_surveys_cost_power():
    usual = Programme(years=(11,), transects=(20,), visits=(1,))
    same, new, rarer = (
        estimate_power(PILOT, replace(usual, **change)).programmes[0]
        for change in ({}, {"same_transects": False}, {"every": 2})
    )
    assert new.power < same.power > rarer.power and rarer.total_visits == 120


def test_a_pilot_of_one_year_says_what_it_assumes():
    counts = np.array([1, 9, 4, 0, 12, 4])
    found = estimate_power(survey(counted(counts)), detection=STRIP)
    assert found.variation.visit_cv == pytest.approx(5**-0.5)
    assert found.variation.transect_year_cv**2 == pytest.approx(counts.var(ddof=1) / 25 - 1 / 5)
    assert codes(found)[:2] == ["year-variation-uncertain", "pilot-limited"]


def test_programmes_and_pilots_that_cannot_show_a_decline():
    with refused("setting-invalid", field="years"):
        Programme(years=(6,), every=3)
    with refused("too-few-data", field="survey"):
        estimate_power(survey(counted([3])), detection=STRIP)


def test_a_pilot_survey_of_several_years_is_not_taken_for_one():
    years = monitored(yearly(random_counts(2)))
    with refused("reference-unsuited", field="survey"):
        estimate_power(years, detection=STRIP)
    assert estimate_power(years, detection=STRIP, filter={"year": 2021}).variation.visits == 1


@pytest.mark.parametrize(("name", "repeats"), [("amakihi", True), ("Savannah_sparrow_1980", False)])
def test_a_pilot_whose_strata_are_repeat_surveys_is_warned_of(name, repeats):
    options = SurveyOptions(transect_type="point", units=Units(distance="m", area="ha"))
    warnings = list(pilot_warnings(read_survey(reference_file(f"flat/{name}.csv"), options)))
    assert codes(warnings) == ["pilot-strata-may-be-repeats"] * repeats
