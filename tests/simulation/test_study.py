"""Whole studies, against closed forms and against the analysis of a real survey."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import integrate

from tests.support.notices import refused, warned
from tests.support.simulation import LAKE, lake, park, square
from transecta.abundance.design import design_estimates
from transecta.abundance.settings import Estimation
from transecta.design import LineDesign, PointDesign, StratumDesign, UploadedDesign, ZigzagDesign, design_survey
from transecta.detection.selection import fit_detection
from transecta.detection.settings import Candidate
from transecta.errors import LimitError
from transecta.geometry.frames import LOCAL
from transecta.plots import render
from transecta.plots.simulation import replicate_map, simulation_chart
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.simulation import (
    Analysis,
    Clusters,
    Gradient,
    GroupSize,
    Scenario,
    Study,
    TrueDetection,
    Uniform,
    simulate,
    study,
    tables,
)
from transecta.simulation.batch import Estimates
from transecta.simulation.performance import performance
from transecta.units import Units

BASE = Scenario(
    region=square(),
    population=Uniform(size=510),
    design=LineDesign(count=10),
    detection=TrueDetection(scale=0.01, truncation=0.0195),
)
FIELD = replace(
    BASE, region=park("plus"), population=Uniform(size=600), detection=TrueDetection(scale=60, truncation=120)
)
HERDS = Uniform(size=700, group_size=GroupSize(mean=4, sd=3))
SEEN = 10 * 0.01 * math.sqrt(2 * math.pi) * math.erf(1.95 / math.sqrt(2))
"""The chance that an animal of `BASE` is seen."""


def run(scenario=BASE, replicates=2000, **changes):
    return simulate([replace(scenario, **changes)], replicates=replicates, seed=1).scenarios[0]


def assert_unbiased(figures, allowance=0.0):
    assert abs(figures.bias_percent) < 3.5 * figures.monte_carlo_errors.bias_percent + allowance


@pytest.mark.parametrize(("fixed_size", "dispersion"), [(True, 1 - SEEN), (False, 1)])
def test_sightings_are_binomial_or_poisson(fixed_size, dispersion):
    result = run(replicates=6000, population=Uniform(size=510, fixed_size=fixed_size), redraw=("population",))
    figures, variance = result.estimators["conventional"], result.detections_variance
    assert result.mean_detections == pytest.approx(510 * SEEN, abs=0.5)
    assert variance.true == pytest.approx(510 * SEEN * dispersion, abs=3.5 * variance.monte_carlo_error)
    cv = 100 * math.sqrt(dispersion / (510 * SEEN))
    assert figures.cv_percent == pytest.approx(cv, abs=3.5 * figures.monte_carlo_errors.cv_percent)
    means = {name: one.mean / (510 * SEEN) for name, one in variance.estimators.items()}
    assert means.pop("double-poisson") == pytest.approx(2, rel=0.01)
    assert means == pytest.approx(
        dict.fromkeys(["poisson", "R2", "R3", "R4", "S1", "S2", "O1", "O2", "O3"], 1), rel=0.03
    )


def test_points_are_unbiased():
    """The published bias of −17.7% came from using the lines' truncation distance in the estimate."""
    result = run(design=PointDesign(rows=9, columns=15), detection=TrueDetection(scale=0.01, truncation=0.0215))
    assert result.mean_detections == pytest.approx(510 * 135 * 2e-4 * math.pi * -math.expm1(-(2.15**2) / 2), rel=0.01)
    assert_unbiased(result.estimators["conventional"])


def test_a_hazard_rate_gives_its_integral():
    detection = TrueDetection(key="hazard-rate", scale=0.01, shape=3, truncation=0.03)
    half_width = integrate.quad(lambda x: -math.expm1(-((x / 0.01) ** -3)), 0, 0.03)[0]
    result = run(detection=detection)
    assert result.mean_detections == pytest.approx(510 * 20 * half_width, rel=0.005)
    assert_unbiased(result.estimators["conventional"])


@pytest.mark.parametrize("edges", ["wrap", "mirror", "plus"])
@pytest.mark.parametrize(
    "design", [LineDesign(count=4), LineDesign(count=4, placement="random"), PointDesign(count=16, placement="random")]
)
def test_edge_rules_leave_no_bias_for_animals_crowded_at_the_edge(edges, design):
    strip = TrueDetection(key="uniform", truncation=0.1)
    crowded = Gradient(size=40, centre=0, sd=0.1)
    result = run(region=square(edges), population=crowded, design=design, detection=strip, redraw=("design",))
    assert_unbiased(result.estimators["conventional"])


def test_minus_sampling_loses_the_strip_beyond_the_edge():
    """Of a strip of half-width w at a uniform place in a unit square, w/2 lies outside on average."""
    scenario = replace(BASE, region=square("minus"), detection=TrueDetection(key="uniform", truncation=0.05))
    result = simulate([scenario], replicates=2000, seed=1)
    assert result.scenarios[0].estimators["conventional"].bias_percent == pytest.approx(-2.5, abs=0.2)
    assert warned(result, "edge-bias")


@pytest.mark.parametrize(
    "design",
    [
        LineDesign(spacing=400, angle=30, strata={"Hill": StratumDesign(spacing=150)}),
        ZigzagDesign(effort=80_000),
        PointDesign(spacing=350, angle=20),
    ],
)
def test_strata_of_unequal_density_and_awkward_shape_are_unbiased(design):
    population = Uniform(size=600, fixed_size=False, relative_density={"Hill": 4})
    figures = run(FIELD, design=design, population=population).estimators["conventional"]
    assert_unbiased(figures)
    assert figures.coverage_percent > 93


def test_refitting_is_nearly_unbiased_and_its_intervals_cover():
    result = run(population=Uniform(size=510, fixed_size=False), analysis=Analysis())
    figures = result.estimators["conventional"]
    assert_unbiased(figures, 0.5)
    assert figures.mean_se == pytest.approx(figures.sd, rel=0.04)
    assert figures.coverage_percent == pytest.approx(95, abs=1.6)
    assert result.models == {"half-normal": 2000}


def test_the_true_key_is_usually_chosen():
    candidates = (Candidate(key="half-normal"), Candidate(key="hazard-rate"))
    detection = TrueDetection(key="hazard-rate", scale=0.015, shape=8, truncation=0.03)
    models = run(replicates=60, detection=detection, analysis=Analysis(candidates=candidates)).models
    assert models["hazard-rate"] == 60 - models["half-normal"] > 55


def test_large_herds_seen_from_afar_bias_the_mean_size_and_not_the_weighted_sum():
    detection = TrueDetection(scale=0.005, truncation=0.03, size_coefficient=0.12)
    known = run(replicates=500, population=HERDS, detection=detection).estimators
    assert (known["conventional"].truth, known["groups"].truth) == (2800, 700)
    assert_unbiased(known["conventional"])
    assert_unbiased(known["groups"])
    assert known["mean-size"].bias_percent > 20
    assert abs(known["size-regression"].bias_percent) < 10
    with_size = Analysis(candidates=(Candidate(covariates=("size",)),))
    assert_unbiased(
        run(replicates=200, population=HERDS, detection=detection, analysis=with_size).estimators["conventional"], 1
    )
    plain = run(replicates=200, population=HERDS, detection=detection, analysis=Analysis()).estimators
    assert plain["mean-size"].mean / plain["groups"].mean > 5
    assert plain["size-regression"].mean / plain["groups"].mean == pytest.approx(4, rel=0.1)


def test_random_lines_have_an_honest_variance_and_systematic_ones_an_overstated_one():
    gradient = Gradient(size=510, fixed_size=False, sd=0.2)
    random, even = (
        run(population=gradient, design=LineDesign(count=12, placement=placement)).detections_variance.estimators
        for placement in ("random", "systematic")
    )
    assert random["R2"].ratio == pytest.approx(1, abs=0.15)
    assert random["poisson"].ratio < 0.2
    assert even["R2"].ratio > 2 * even["O2"].ratio > 2


def test_a_fixed_population_is_held_against_its_own_size_and_shared_between_scenarios():
    fixed = replace(BASE, population=Clusters(size=510, fixed_size=False, parents=9, spread=0.04), redraw=("design",))
    first, second, other = simulate(
        [fixed, replace(fixed, design=LineDesign(count=5)), replace(fixed, seed=2)], replicates=1000, seed=1
    ).scenarios
    assert first.true_abundance == first.mean_population == second.true_abundance != other.true_abundance
    assert first.true_abundance != 510
    assert_unbiased(first.estimators["conventional"])


def test_a_fixed_layout_is_the_one_that_the_survey_design_gives():
    scenario = replace(FIELD, design=LineDesign(spacing=700), redraw=("population",))
    laid = design_survey(scenario.region, scenario.design, truncation=120, seed=4, replicates=2).transects
    for number in (0, 700):
        drawn = Study([scenario], replicates=1, seed=4).replicate(0, number).transects
        assert shapely.equals_exact(drawn.geometries(), laid.geometries(), 0).all()


def test_visits_to_uploaded_transects_add_effort_and_sightings():
    lines = shapely.linestrings([[(x, 2700), (x + 100, 3200), (x, 3700)] for x in range(300, 2700, 400)])
    once, twice = (
        run(FIELD, region=lake(), design=UploadedDesign(geometry=lines, frame=LOCAL, visits=np.full(6, visits)))
        for visits in (1.0, 2.0)
    )
    assert (twice.mean_transects, twice.mean_effort) == pytest.approx((6, 2 * shapely.length(lines).sum()))
    assert twice.mean_detections == pytest.approx(2 * once.mean_detections, rel=0.02)
    assert LAKE.contains(shapely.multilinestrings(lines).buffer(120))
    assert_unbiased(twice.estimators["conventional"])


def test_empty_and_failed_replicates_are_counted_and_the_run_goes_on():
    rare = replace(BASE, population=Uniform(size=4, fixed_size=False))
    result = simulate([rare, replace(rare, analysis=Analysis())], replicates=2000, seed=1)
    known, fitted = result.scenarios
    assert known.empty == pytest.approx(2000 * math.exp(-4 * SEEN), abs=70)
    assert known.estimators["conventional"].failed == 0
    assert_unbiased(known.estimators["conventional"])
    assert fitted.empty < fitted.estimators["conventional"].failed == 2000 - fitted.models["half-normal"] < 2000
    assert warned(result, "replicates-failed", "Scenario 1: ")


@pytest.mark.parametrize("population", [Uniform(size=1), replace(HERDS, size=1, fixed_size=False)])
def test_a_scenario_in_which_nothing_is_ever_seen_still_has_tables_and_figures(population):
    unseen = TrueDetection(scale=1e-8, truncation=1e-8)
    candidates = (Candidate(covariates=("size",) if population.group_size else ()),)
    prepared = Study(
        [replace(BASE, population=population, detection=unseen, analysis=Analysis(candidates=candidates))],
        replicates=3,
        seed=1,
    )
    result = prepared.run()
    assert (result.scenarios[0].empty, result.scenarios[0].estimators["conventional"].mean) == (3, None)
    assert tables.replicate_table(result).data["estimate"].isna().all()
    assert tables.performance_table(result).data["failed"].eq(3).all()
    assert render(simulation_chart(result), "svg") and render(replicate_map(prepared.replicate(0, 0)), "svg")


def test_a_stratum_without_a_transect_fails_the_replicate_rather_than_counting_as_empty():
    design = PointDesign(spacing=500, strata={"Hill": StratumDesign(count=1)})
    figures = run(FIELD, 500, region=park(), design=design).estimators["conventional"]
    assert 20 < figures.failed < 250


def test_the_numbers_do_not_depend_on_the_split_the_length_or_the_other_scenarios(monkeypatch):
    scenarios = [replace(BASE, analysis=Analysis()), replace(FIELD, design=ZigzagDesign(count=12))]
    whole = simulate(scenarios, replicates=1300, seed=3)
    monkeypatch.setattr(study, "PIECE_SECONDS", 0.01)
    split = Study(scenarios, replicates=1300, seed=3)
    backwards = [split.run_piece(piece) for piece in reversed(range(split.pieces))]
    assert split.pieces >= 6
    assert split.gather(reversed(backwards)).scenarios == whole.scenarios
    alone = simulate(scenarios[1:], replicates=700, seed=3).estimates[0]["conventional"].estimate
    assert alone.tolist() == whole.estimates[1]["conventional"].estimate[:700].tolist()
    assert (
        split.replicate(1, 1299).estimates["conventional"].estimate == whole.estimates[1]["conventional"].estimate[-1]
    )
    assert len(set(whole.estimates[0]["conventional"].estimate)) > 1200
    assert simulate(scenarios, replicates=1300, seed=4).scenarios != whole.scenarios


@pytest.mark.parametrize(
    "scenario",
    [
        replace(BASE, analysis=Analysis(candidates=(Candidate(adjustment="cosine"), Candidate(key="hazard-rate")))),
        replace(BASE, population=HERDS, analysis=Analysis()),
        replace(BASE, design=PointDesign(count=400), analysis=Analysis(left_truncation=0.002, truncation=0.018)),
        replace(
            BASE,
            region=square("mirror"),
            analysis=Analysis(cutpoints=(0, 0.005, 0.01, 0.0195)),
            encounter_variance="O2",
        ),
        replace(
            FIELD,
            population=HERDS,
            design=ZigzagDesign(spacing=500),
            analysis=Analysis(candidates=(Candidate(covariates=("size",)),)),
        ),
        replace(
            FIELD, design=LineDesign(count=14), analysis=Analysis(), encounter_variance="poisson", poisson_factor=2
        ),
    ],
)
def test_a_replicate_read_back_as_a_survey_gives_its_own_estimates(scenario):
    replicate = Study([scenario], replicates=1, seed=1, confidence_level=0.9).replicate(0, 17)
    files = {name: Source(f"{name}.csv", content) for name, content in replicate.files.items()}
    options = SurveyOptions(**replicate.options | {"units": Units(**replicate.options["units"])})
    survey = read_survey(files.pop("observations"), options, **files)
    fit = fit_detection(survey, scenario.analysis.settings(scenario.detection))
    methods = {"conventional": "observed", "groups": "observed", "mean-size": "mean", "size-regression": "regression"}
    for name, own in replicate.estimates.items():
        estimation = Estimation(
            encounter_variance=scenario.encounter_variance,
            poisson_factor=scenario.poisson_factor,
            group_size=methods[name],
        )
        again = design_estimates(fit.survey, fit.correction, estimation, confidence_level=0.9)
        total = (again.groups if name == "groups" else again.individuals).total.abundance
        assert vars(total) == pytest.approx(vars(own), rel=1e-5)
    assert len(survey.sightings) == len(replicate.sightings) >= replicate.animals.data["detected"].sum() > 50


def test_monte_carlo_errors_match_the_spread_between_studies():
    rng, found = np.random.default_rng(1), []
    for _ in range(400):
        values = rng.gamma(4, 25, 400)
        estimates = Estimates(estimate=values, lower=values * 0.6, upper=values * 2)
        found.append(performance(estimates, 90, np.full(400, 90)))
    for name in ("mean", "bias_percent", "cv_percent", "rmse", "coverage_percent"):
        claimed = np.mean([getattr(one.monte_carlo_errors, name) for one in found])
        assert claimed == pytest.approx(np.std([getattr(one, name) for one in found]), rel=0.1)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"design": LineDesign(count=30, placement="non-overlapping")}, "setting-unsuited"),
        ({"analysis": Analysis(truncation=0.5)}, "settings-conflict"),
        ({"analysis": Analysis(cutpoints=(0.001, 0.005, 0.01))}, "settings-conflict"),
        ({"analysis": Analysis(candidates=(Candidate(covariates=("size",)),))}, "setting-missing"),
    ],
)
def test_an_impossible_scenario_is_refused_and_named(changes, code):
    with refused(code):
        Study([BASE, replace(BASE, **changes)], replicates=10, seed=1)


@pytest.mark.parametrize(
    ("scenario", "replicates", "limit"),
    [
        (BASE, 2_000_001, "REPLICATES"),
        (replace(BASE, population=HERDS), 600_000, "REPLICATES"),
        (replace(BASE, population=Uniform(size=4e6)), 100_000, "DRAWS"),
        (replace(BASE, population=Uniform(size=4e6), design=LineDesign(count=5000)), 1, "POPULATION"),
    ],
)
def test_too_much_work_is_refused_at_once(scenario, replicates, limit):
    with pytest.raises(LimitError, match=f"TRANSECTA_MAX_{limit}"):
        Study([scenario], replicates=replicates, seed=1)
