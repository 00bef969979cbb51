"""Camera surveys, and the multipliers that a survey's own data give."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.special import expit

from tests.support.cameras import ACTIVITY, DENSITY, read_cameras, simulated_tables
from tests.support.notices import codes, mended, refused, summary
from tests.support.reference import reference_file
from transecta import Units
from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance, estimate_activity, estimate_decay
from transecta.abundance.activity import ActivityPattern
from transecta.abundance.decay import DecayCurve
from transecta.auxiliary import Cameras, MarkedSigns
from transecta.detection import Candidate, Detection, fit_detection
from transecta.plots import activity_chart, decay_chart, render
from transecta.readers import CameraOptions, LayerOptions, Source, SurveyOptions, read_layer, read_survey
from transecta.surface import fit_density_surface
from transecta.trend import TrendSettings, estimate_power, estimate_trend
from transecta_models.archive import pack, unpack

FEW = Bootstrap(replicates=20, seed=1)
HALF_NORMAL = Detection(candidates=[Candidate()])


def density(found):
    return found.individuals.total.density


@pytest.fixture(scope="module")
def simulated():
    return read_cameras(*simulated_tables(1))


def test_the_duikers_give_the_published_figures():
    options = SurveyOptions(
        transect_type="point", units=Units(distance="m", area="m2"), cameras=CameraOptions(hours_per_day=11.5)
    )
    times = reference_file("duikers/VideoStartTimes_FullDays.txt")
    survey = read_survey(reference_file("duikers/DaytimeDistances.txt"), options, triggers=times)
    model = Candidate(key="uniform", adjustment="cosine", orders=(1, 2, 3))
    found = estimate_abundance(survey, Detection(candidates=[model]), bootstrap=FEW)
    assert found.detection.summary.cutpoints == pytest.approx([2, 3, 4, 5, 6, 7, 8, 10, 12, 15])
    assert round(found.activity[0].level.estimate, 4) == 0.3346
    assert round(density(found).estimate * 1e6, 2) == 17.24
    assert density(found).cv == pytest.approx(np.hypot(0.2714, found.activity[0].level.cv), abs=1e-3)


def test_the_dung_gives_the_published_mean_life():
    options = SurveyOptions(transect_type="line", units=Units(distance="cm", effort="km", area="km2"))
    survey = read_survey(reference_file("flat/sikadeer.csv"), options, signs=reference_file("dung/persistence.csv"))
    life = estimate_decay(survey).mean_life
    assert (round(life.estimate, 2), round(life.se, 2)) == (163.40, 14.23)


def test_a_camera_survey_has_qaic_and_a_bootstrap_unasked(simulated):
    found = estimate_abundance(simulated, HALF_NORMAL)
    assert (found.detection.summary.criterion, found.bootstrap.replicates) == ("qaic", 999)
    assert found.detection.overdispersion > 3
    assert density(found.bootstrap).lower < DENSITY < density(found.bootstrap).upper
    assert found.activity[0].level.lower < ACTIVITY < found.activity[0].level.upper
    assert render(activity_chart(found), "svg")


def test_the_criterion_is_aic_by_default_and_cameras_say_how_to_choose_by_it(simulated):
    assert Detection().criterion == "aic"
    both = Detection(candidates=[Candidate(), Candidate(key="hazard-rate")])
    assert "camera-defaults" in codes(fit_detection(simulated, both))
    first, second = fit_detection(simulated, replace(both, criterion="qaic", overdispersion=1)).summary.models
    assert second.delta == pytest.approx(second.aic - first.aic)


def test_a_stored_camera_survey_gives_the_same_estimates(simulated):
    first, again = (estimate_abundance(one, HALF_NORMAL, bootstrap=FEW) for one in (simulated, unpack(pack(simulated))))
    assert (density(first), first.bootstrap) == (density(again), again.bootstrap)


@pytest.mark.parametrize(("blind", "left"), [(0, 0), (1.5, 2), (2, 2)])
def test_a_blind_zone_under_the_camera_is_left_out(blind, left):
    survey = read_cameras(*simulated_tables(2, blind=blind))
    assert fit_detection(survey, HALF_NORMAL).summary.left_truncation == left


def test_a_truncation_does_not_drop_the_blind_zone_in_silence():
    survey = read_cameras(*simulated_tables(2, blind=2))
    banded = replace(survey, sightings=replace(survey.sightings, distance=np.floor(survey.sightings.distance) + 0.5))
    default = fit_detection(banded, HALF_NORMAL).summary
    given = fit_detection(banded, replace(HALF_NORMAL, truncation=default.truncation)).summary
    assert (given.left_truncation, given.p) == (2, default.p)
    inputs = {"survey": "s", "detection": {"truncation": 12, "candidates": [{}]}, "bootstrap": {"replicates": 20}}
    found = mended("camera-blind-zone", lambda given: summary("abundance", given, s=survey), inputs)
    assert found["detection"]["left_truncation"] == 2


def test_density_is_the_count_over_snapshots_sectors_and_activity(simulated):
    strip = Detection(truncation=4, candidates=[Candidate(key="uniform")])
    transects, n = simulated.transects, np.sum(simulated.sightings.distance <= 4)
    watched = np.sum(transects.effort * np.pi * 4**2 * transects.measures["field_of_view"] / 360) / 1e6
    found = estimate_abundance(simulated, strip, bootstrap=FEW)
    assert density(found).estimate == pytest.approx(n / watched / found.activity[0].availability.estimate)
    own = Estimation(multipliers=[Multiplier(name="Activity", estimate=0.5)])
    found = estimate_abundance(simulated, strip, estimation=own, bootstrap=FEW)
    assert (density(found).estimate, found.activity) == (pytest.approx(2 * n / watched), ())
    with refused("setting-unsuited", field="sampled_fraction"):
        estimate_abundance(simulated, strip, estimation=Estimation(sampled_fraction=0.1))
    untimed = replace(simulated, cameras=Cameras())
    assert "multiplier-missing" in codes(estimate_abundance(untimed, strip, bootstrap=FEW))


def test_each_species_has_its_own_activity():
    (deer, deployments), boar = simulated_tables(3), simulated_tables(4)[0]
    boar["timestamp"] = boar.timestamp.dt.floor("D") + (boar.timestamp - boar.timestamp.dt.floor("D")) // 4
    seen = pd.concat([deer.assign(species="deer"), boar.assign(species="boar")])
    survey = read_cameras(seen, deployments, confirmed_values=["timestamp"])
    strip = Detection(truncation=6, candidates=[Candidate(key="uniform")])
    both = estimate_abundance(survey, strip, estimation=Estimation(by=["species"]), bootstrap=FEW)
    alone = estimate_abundance(survey, strip, filter={"species": "boar"}, bootstrap=FEW)
    assert density(both.by["boar"]).estimate == pytest.approx(density(alone).estimate)
    assert [one.level.estimate for one in estimate_activity(survey)] == pytest.approx([ACTIVITY / 4, ACTIVITY], rel=0.2)


@pytest.mark.parametrize(("first", "hours"), [(None, 24), (6, 12), (18, 12), (10, 4)])
def test_availability_is_the_mean_of_the_curve_in_the_surveyed_hours_over_its_peak(first, hours):
    hour = (np.random.default_rng(0).vonmises(0, 1, 50_000) / np.pi + 1) * 12
    expected = quad(lambda t: np.exp(np.cos((t - 12) / 12 * np.pi) - 1), first or 0, (first or 0) + hours)[0] / hours
    pattern = ActivityPattern(Cameras(hours_per_day=hours, first_hour=first), None, hour, None)
    assert pattern.estimate == pytest.approx(expected, rel=0.03)


def test_a_few_hours_a_day_need_their_place_in_the_day(simulated):
    with refused("setting-missing", field="multipliers"):
        estimate_abundance(replace(simulated, cameras=replace(simulated.cameras, hours_per_day=4.0)), HALF_NORMAL)


def test_a_trend_pools_the_triggers_of_its_surveys_and_resamples():
    surveys = []
    for year in (2031, 2032):
        sightings, deployments = simulated_tables(year, cameras=12)
        surveys.append(read_cameras(sightings, deployments.assign(year=year)))
    settings, strip = TrendSettings(time="year"), Detection(truncation=6, candidates=[Candidate(key="uniform")])
    found = estimate_trend(surveys, settings, strip)
    assert f"{sum(len(one.cameras.triggers.hour) for one in surveys):,} times of triggering" in found.methods
    assert "999" in found.methods and "multiplier-uncertain" in codes(found)
    with refused("reference-unsuited", field="more_surveys"):
        estimate_trend([surveys[0], replace(surveys[1], cameras=Cameras(hours_per_day=12.0))], settings, strip)


def marked(seed, n=150):
    random = np.random.default_rng(seed)
    age = random.uniform(5, 250, n)
    return MarkedSigns(age=age, present=random.random(n) < expit(4 - 0.04 * age))


def test_intervals_of_the_mean_life_cover_the_truth():
    truth = quad(lambda age: expit(4 - 0.04 * age) / expit(4), 0, 2000)[0]
    lives = [DecayCurve(marked(seed)).summary(0.95).mean_life for seed in range(400)]
    assert 0.92 <= np.mean([one.lower < truth < one.upper for one in lives]) <= 0.98


def test_repeated_rows_of_a_sign_add_no_certainty():
    once = marked(0)
    thrice = MarkedSigns(age=np.tile(once.age, 3), present=np.tile(once.present, 3), sign=np.tile(np.arange(150), 3))
    assert DecayCurve(thrice).se == pytest.approx(DecayCurve(once).se, rel=0.15)


def test_the_bootstrap_estimates_the_decay_again():
    """Every transect has the same count, so all that varies is the mean life."""
    flat = Source("dung.csv", ("transect,effort,distance\n" + "".join(f"T{n},1,1\n" for n in range(10))).encode())
    options = SurveyOptions(transect_type="line", units=Units(distance="m", effort="km", area="km2"))
    survey = replace(read_survey(flat, options), signs=marked(0))
    strip = Detection(truncation=2, candidates=[Candidate(key="uniform")])
    found = estimate_abundance(survey, strip, bootstrap=Bootstrap(replicates=300, seed=1))
    assert density(found).estimate == pytest.approx(250 / found.decay.mean_life.estimate)
    assert density(found).cv == pytest.approx(found.decay.mean_life.cv)
    assert density(found.bootstrap).cv == pytest.approx(found.decay.mean_life.cv, rel=0.2)
    assert "multiplier-missing" in codes(found)
    assert render(decay_chart(found), "svg")
    for name, twice in (("Decay rate", True), ("Defecation rate", False)):
        given = Estimation(multipliers=[Multiplier(name=name, estimate=25)])
        warnings = estimate_abundance(survey, strip, estimation=given).warnings
        assert ("multiplier-doubled" in codes(warnings)) == twice


@pytest.mark.parametrize(
    "cutpoints", [(0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 21, 25, 30, 40), (2, 4, 6, 8, 12, 20, 200, 500)]
)
def test_bins_far_beyond_the_distances_leave_the_choice_sound(cutpoints):
    options = SurveyOptions(transect_type="point", units=Units(distance="m", area="m2"), cameras=CameraOptions())
    survey = read_survey(reference_file("duikers/DaytimeDistances.txt"), options)
    fit = fit_detection(survey, Detection(cutpoints=cutpoints))
    assert 10 < fit.overdispersion < 100
    # From 2 to 15 m the effective area is 73π m².
    assert fit.summary.p.estimate * (cutpoints[-1] ** 2 - cutpoints[0] ** 2) == pytest.approx(73, rel=0.15)


def test_analytic_errors_of_cameras_are_warned_of():
    sightings, deployments = simulated_tables(1, cameras=12)
    survey = read_cameras(sightings, deployments.assign(habitat=["wood", "heath"] * 6))
    found = codes(estimate_abundance(survey, HALF_NORMAL, differences=["habitat"], bootstrap=FEW))
    assert found.count("camera-intervals-narrow") == 2 and "overdispersed-distances" in found


def test_the_map_of_a_camera_survey_says_that_its_errors_are_too_small():
    sightings, deployments = simulated_tables(1, cameras=12)
    placed = deployments.assign(x=np.arange(12) % 4 * 1000.0, y=np.arange(12) // 4 * 1000.0)
    survey = read_cameras(sightings, placed, crs="local")
    cells = read_layer(Source("cells.csv", placed[["x", "y"]].to_csv(index=False).encode()), LayerOptions(crs="local"))
    warnings = fit_density_surface(survey, HALF_NORMAL, cell_layer=cells, cell_size=1000).warnings
    assert "camera-intervals-narrow" in codes(warnings)


def test_a_steady_detection_by_cameras_is_compared_over_time_by_qaic():
    years = [read_cameras(*simulated_tables(seed, cameras=12)) for seed in (1, 2, 3)]
    settings = TrendSettings(survey_times=(2030, 2031, 2032))
    trend = estimate_trend(years, settings, HALF_NORMAL, bootstrap=FEW)
    varying = estimate_trend(years, replace(settings, detection_over_time="varying"), HALF_NORMAL, bootstrap=FEW)
    delta = {one.detection_over_time: one.delta_aic for one in trend.detection_over_time}
    gain = 2 * (varying.detection.summary.log_likelihood - trend.detection.summary.log_likelihood)
    assert delta["shared"] - delta["varying"] == pytest.approx(gain / trend.detection.overdispersion - 4, abs=1e-3)
    assert trend.variation.visits == 1


def test_power_takes_the_run_of_a_camera_as_one_visit(simulated):
    power = estimate_power(simulated, detection=HALF_NORMAL)
    assert "30 transects and one visit to each" in power.conclusions[0]
    assert "pilot-limited" in codes(power)
