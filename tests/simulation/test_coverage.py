"""Intervals that hold the truth too seldom are warned of, in a simulation and in a real survey."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.studies.cluster_coverage import scenario, surveys
from tests.support.abundance import distances, public, seen_at, survey
from transecta.abundance import estimate_abundance
from transecta.abundance.clustering import design_effect
from transecta.design import LineDesign
from transecta.detection import Candidate, Detection
from transecta.simulation import simulate


def coded(result, prefix):
    return {one.code: one for one in result.warnings if one.code.startswith(prefix)}


@pytest.mark.parametrize(
    ("setting", "code", "cause"),
    [
        (scenario("16 lines", 40, 800), None, None),
        (replace(scenario("16 lines", 150, 30), analysis="known"), None, None),
        (scenario("16 lines", 40, 800, fixed_size=False), "coverage-of-expected-size", "realised_coverage_percent"),
        (scenario("16 lines", 150, 30), "coverage-low", "clusters are so tight"),
        (
            replace(scenario("16 lines", 15, 800), design=LineDesign(count=1), analysis="known"),
            "coverage-low",
            "Poisson",
        ),
    ],
)
def test_a_simulation_names_the_cause_of_a_low_coverage(setting, code, cause):
    found = simulate([setting], replicates=500, seed=1)
    assert (found.scenarios[0].estimators["conventional"].coverage_percent < 92) == bool(code)
    warned = coded(found, "coverage")
    assert list(warned) == [code] * bool(code) and all(cause in text for text in warned.values())


@pytest.mark.parametrize(("spread", "least", "most"), [(30, 16, 20), (800, 0, 1)])
def test_a_survey_of_tight_clusters_is_warned_and_one_of_loose_clusters_is_not(spread, least, most):
    detection = Detection(truncation=250, candidates=[Candidate()])
    drawn = itertools.islice(surveys(scenario("200 points", 150, spread)), 20)
    assert least <= sum(len(coded(estimate_abundance(one, detection), "distances-clustered")) for one in drawn) <= most


def test_every_distance_recorded_four_times_has_a_design_effect_of_four():
    read = survey(seen_at(np.tile(distances(50), 4), transects=50))
    effect, p_value = design_effect(read, np.ones(200))
    assert effect == pytest.approx(4) and p_value < 1e-9


def test_a_difference_between_transects_that_a_covariate_explains_is_not_taken_for_clusters():
    wooded = np.arange(360) % 2 == 0
    seen = np.where(wooded, distances(360, 15), distances(360, 50, seed=2))
    read = survey(seen_at(seen, habitat=np.where(wooded, "wood", "heath")))
    found = [
        estimate_abundance(read, Detection(truncation=100, candidates=[Candidate(covariates=covariates)]))
        for covariates in ((), ("habitat",))
    ]
    assert [len(coded(one, "distances-clustered")) for one in found] == [1, 0]


@pytest.mark.parametrize("name", ["minke", "LTExercise", "wren_lt", "sikadeer", "wren_5min", "wren_cuecount"])
def test_of_some_public_surveys_only_the_count_of_the_same_birds_songs_is_warned(name):
    found = estimate_abundance(public(name), Detection(truncation_percent=5, candidates=[Candidate()]))
    assert bool(coded(found, "distances-clustered")) == (name == "wren_cuecount")
