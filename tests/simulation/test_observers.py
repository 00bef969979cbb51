"""Two simulated observers: what each assumption costs, and that a replicate is analysed as a real survey is."""

from dataclasses import replace

import pytest

from benchmarks.studies.observers import LINES, ExactObservers
from tests.support.notices import refused
from tests.support.simulation import square
from transecta.abundance import estimate_abundance
from transecta.design import LineDesign, PointDesign
from transecta.detection import Candidate
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.simulation import Analysis, GroupSize, Scenario, Study, TrueDetection, TrueObservers, Uniform, simulate
from transecta.units import Units

HAZARD = Analysis(candidates=(Candidate(key="hazard-rate", recapture=("distance",)),))
BASE = Scenario(
    region=square(),
    population=Uniform(size=1200, fixed_size=False),
    design=LineDesign(count=20),
    detection=TrueDetection(key="hazard-rate", scale=0.005, shape=3, truncation=0.01),
    observers=TrueObservers(g0=0.7, scale_spread=0.35),
    analysis=HAZARD,
)


def run(replicates=300, **changes):
    return simulate([replace(BASE, **changes)], replicates=replicates, seed=1).scenarios[0]


@pytest.mark.parametrize("configuration", ["independent", "trial", "removal"])
def test_point_independence_finds_the_truth_where_the_other_assumptions_run_low(configuration):
    scenario = replace(LINES, observers=ExactObservers(configuration=configuration, g0=0.7))
    found = simulate([scenario], replicates=500, seed=1).scenarios[0].estimators
    point = found["point-independence"]
    assert abs(point.bias_percent) < 2
    assert point.coverage_percent > 92
    if configuration == "trial":
        # The parts of its variance are added as in mrds. The manual says that this errs on the wide side.
        assert point.mean_se > point.sd
    else:
        assert point.coverage_percent < 98
    assert point.failed == 0
    assert found["full-independence"].bias_percent < -15
    assert found["conventional"].bias_percent == pytest.approx(-30 if configuration == "trial" else -9, abs=1.5)


def test_differences_between_groups_are_what_bias_full_independence():
    alike, unlike = (run(100, observers=TrueObservers(g0=0.7, scale_spread=spread)) for spread in (0, 0.6))
    assert abs(alike.estimators["full-independence"].bias_percent) < 5
    assert unlike.estimators["full-independence"].bias_percent < -20


def test_differences_on_the_line_itself_bias_point_independence_too():
    found = run(100, observers=TrueObservers(g0=0.5, g0_spread=1.5)).estimators
    assert found["point-independence"].bias_percent < -10


@pytest.mark.parametrize("configuration", ["independent", "trial"])
def test_the_true_chances_give_the_truth(configuration):
    pair = TrueObservers(configuration=configuration, g0=0.6, second_g0=0.4, scale_spread=0.5, g0_spread=1)
    truth = TrueDetection(scale=0.02, truncation=0.04, size_coefficient=0.1)
    herds = replace(BASE.population, group_size=GroupSize(mean=3))
    result = run(observers=pair, analysis="known", design=PointDesign(count=64), detection=truth, population=herds)
    for one in result.estimators.values():
        assert abs(one.bias_percent) < 3 * one.monte_carlo_errors.bias_percent < 2


@pytest.mark.parametrize(
    ("configuration", "analysis"),
    [
        (
            "independent",
            Analysis(candidates=(Candidate(), Candidate(independence="full")), model_uncertainty="average"),
        ),
        ("trial", Analysis(candidates=(Candidate(covariates=("size",), recapture=("distance", "size")),))),
        ("removal", Analysis(cutpoints=(0, 0.002, 0.004, 0.007, 0.01), model_uncertainty="include")),
    ],
)
def test_a_replicate_read_back_as_a_survey_gives_its_own_estimate(configuration, analysis):
    scenario = replace(
        BASE,
        observers=replace(BASE.observers, configuration=configuration),
        analysis=analysis,
        population=replace(BASE.population, size=3000, group_size=GroupSize(mean=3)),
    )
    replicate = Study([scenario], replicates=1, seed=1).replicate(0, 3)
    files = {name: Source(f"{name}.csv", content) for name, content in replicate.files.items()}
    options = SurveyOptions(**replicate.options | {"units": Units(**replicate.options["units"])})
    survey = read_survey(files.pop("observations"), options, **files)
    found = estimate_abundance(survey, analysis.settings(scenario.detection, scenario.observers))
    assert vars(found.individuals.total.abundance) == pytest.approx(
        vars(next(iter(replicate.estimates.values()))), 1e-4
    )
    assert vars(found.groups.total.abundance) == pytest.approx(vars(replicate.estimates["groups"]), 1e-4)


@pytest.mark.parametrize("size", [1, 25])
def test_surveys_too_small_to_fit_are_counted_as_failed(size):
    result = run(40, population=Uniform(size=size), analysis=Analysis())
    failed = result.estimators["point-independence"].failed
    assert failed == 40 - sum(result.models.values()) > 0


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"observers": None}, "settings-conflict"),
        ({"analysis": Analysis(candidates=(Candidate(recapture=("wind",)),))}, "formula-invalid"),
        (
            {
                "observers": TrueObservers(configuration="removal"),
                "analysis": Analysis(candidates=(Candidate(recapture=("observer",)),)),
            },
            "settings-conflict",
        ),
    ],
)
def test_an_analysis_that_does_not_suit_the_observers_is_refused(changes, code):
    with refused(code):
        Study([replace(BASE, **changes)], replicates=1, seed=1)
