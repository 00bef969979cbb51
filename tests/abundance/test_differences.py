"""Differences and before-and-after comparisons against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.abundance import HALF_NORMAL, STRIP, counted, public, survey
from tests.support.notices import codes, refused
from tests.support.trend import monitored, paired_cv, random_counts, with_distances, yearly
from transecta.abundance import BeforeAfter, Estimation, Multiplier, estimate_abundance
from transecta.detection import Candidate, Detection

NORTH, SOUTH = random_counts(2, 10, seed=1), random_counts(2, 14, rate=0.5, seed=2)
BOTH = pd.concat([yearly(NORTH, stratum="North"), yearly(SOUTH, stratum="South", area=30.0)], ignore_index=True)
DESIGN = {
    "before": {"year": 2020},
    "after": {"year": 2021},
    "impact": {"stratum": "South"},
    "control": {"stratum": "North"},
}


def test_two_strip_counted_strata_give_welchs_test():
    found = estimate_abundance(monitored(BOTH), STRIP, differences=["stratum"]).differences[0]
    north, south = NORTH.sum(axis=0) / 0.4, SOUTH.sum(axis=0) / 0.4
    assert (found.first, found.second) == ("North", "South")
    for difference, samples in ((found.density, (south, north)), (found.abundance, (30 * south, 10 * north))):
        expected = stats.ttest_ind(*samples, equal_var=False).confidence_interval()
        assert (difference.lower, difference.upper) == pytest.approx(tuple(expected))


def test_detection_and_multipliers_cancel_in_a_ratio():
    dung = Estimation(multipliers=[Multiplier(name="decay", estimate=100, se=30)])
    found = estimate_abundance(monitored(with_distances(BOTH, 20)), HALF_NORMAL, estimation=dung, differences="stratum")
    strip = estimate_abundance(monitored(BOTH), STRIP, differences=["stratum"])
    assert vars(found.differences[0].ratio) == pytest.approx(vars(strip.differences[0].ratio))
    assert "detection-assumed-equal" in codes(found)


def test_years_are_compared_transect_by_transect_overall_and_in_each_stratum():
    whole, north, south = estimate_abundance(monitored(BOTH), STRIP, differences=["year"]).differences
    assert (whole.within, south.within) == ({}, {"stratum": "South"})
    assert south.ratio.cv == pytest.approx(paired_cv(*SOUTH))
    expected = stats.ttest_rel(NORTH[1] / 0.2, NORTH[0] / 0.2).confidence_interval()
    assert (north.density.lower, north.density.upper) == pytest.approx(tuple(expected))
    assert whole.abundance.se == pytest.approx(np.hypot(north.abundance.se, south.abundance.se))


def test_species_on_the_same_transects_are_paired_as_a_column_and_as_strata():
    first, second = NORTH + 1
    column = survey(pd.concat([counted(first, kind="a"), counted(second, kind="b")]))
    strata = survey(pd.concat([counted(first, stratum="a"), counted(second, stratum="b")]))
    classes = Estimation(stratification="classes")
    for found in (
        estimate_abundance(column, STRIP, differences=["kind"]),
        estimate_abundance(strata, STRIP, estimation=classes, differences=["stratum"]),
    ):
        assert found.differences[0].ratio.cv == pytest.approx(paired_cv(first, second))


def test_strata_are_also_compared_within_each_value_of_by():
    found = estimate_abundance(monitored(BOTH), STRIP, estimation=Estimation(by="year"), differences=["stratum"])
    assert [one.within for one in found.differences] == [{}, {"year": "2020"}, {"year": "2021"}]
    assert found.differences[2].ratio.estimate == pytest.approx(SOUTH[1].mean() / NORTH[1].mean())


def test_before_and_after_against_a_control():
    found = estimate_abundance(monitored(BOTH), STRIP, before_after=BeforeAfter(**DESIGN)).before_after
    assert found.ratio.estimate == pytest.approx(SOUTH[1].sum() / SOUTH[0].sum() * NORTH[0].sum() / NORTH[1].sum())
    assert found.ratio.cv == pytest.approx(np.hypot(paired_cv(*NORTH), paired_cv(*SOUTH)))
    gains = [np.diff(counts, axis=0)[0] / 0.2 for counts in (SOUTH, NORTH)]
    expected = stats.ttest_ind(*gains, equal_var=False).confidence_interval()
    assert (found.difference.lower, found.difference.upper) == pytest.approx(tuple(expected))


def test_an_impact_on_some_transects_of_one_stratum():
    table = pd.concat([yearly(NORTH, plot="left"), yearly(SOUTH, plot="felled")], ignore_index=True)
    table["transect"] += table["plot"]
    design = BeforeAfter(**DESIGN | {"impact": {"plot": "felled"}, "control": {"plot": "left"}})
    found = estimate_abundance(monitored(table), STRIP, before_after=design).before_after
    assert found.ratio.cv == pytest.approx(np.hypot(paired_cv(*NORTH), paired_cv(*SOUTH)))


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"differences": ["effort"]}, "column-unsuited"),
        ({"differences": ["nothing"]}, "column-missing"),
        ({"before_after": BeforeAfter(**DESIGN | {"after": {"year": [2020, 2021]}})}, "settings-conflict"),
        ({"before_after": BeforeAfter(**DESIGN | {"after": {"year": 2022}})}, "label-unknown"),
        ({"before_after": BeforeAfter(**DESIGN | {"after": {"distance": 10}})}, "column-unsuited"),
    ],
)
def test_comparisons_that_cannot_be_made(options, code):
    with refused(code):
        estimate_abundance(monitored(BOTH), STRIP, **options)


def test_the_minke_strata_have_the_covariance_that_their_total_implies():
    detection = Detection(truncation=1.5, candidates=[Candidate(key="hazard-rate")])
    found = estimate_abundance(public("minke"), detection, differences=["Region.Label"])
    each = sum(one.abundance.se**2 for one in found.individuals.strata.values())
    assert found.differences[0].abundance.se ** 2 == pytest.approx(2 * each - found.individuals.total.abundance.se**2)
