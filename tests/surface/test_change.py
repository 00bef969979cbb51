from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

from benchmarks.changing import FARM, LAND, Population
from benchmarks.landscapes import DETECTION
from benchmarks.studies.change_coverage import RINGS, trial
from tests.support.notices import notice, refused
from tests.support.surface import features, fit, halved, warns
from transecta import plots
from transecta.abundance import Bootstrap
from transecta.covariates import Covariate, CovariateOverTime
from transecta.errors import InputError
from transecta.surface import CheckSettings, CorrelationSettings, CrossValidation, TimeSettings, Zones
from transecta.trend import TrendSettings, estimate_trend

LATENT = CorrelationSettings(method="latent")
YEAR = TimeSettings(time="year")


def over_time(surveys, times=YEAR, covariates=(), options=None, **settings):
    return fit(surveys, covariates=covariates, options={"times": times, **(options or {})}, **settings)


def world(kind, years, seed=0, mean=8):
    rng = np.random.default_rng(seed)
    population = Population.of(rng, kind, years, mean)
    return population, population.surveys(rng)


def relabelled(surveys, years):
    return [
        replace(one, transects=replace(one.transects, attributes=pd.DataFrame({"year": [year] * len(one.transects)})))
        for one, year in zip(surveys, years, strict=True)
    ]


@pytest.fixture(scope="module")
def east():
    return world("east", 2)


@pytest.fixture(scope="module")
def front():
    return world("front", 3)


@pytest.fixture(scope="module")
def fallen(east):
    halves = features([shapely.box(x, 0, x + 8000, LAND.side) for x in (0, 12_000)], name=["west", "east"])
    return over_time(east[1], correlation=LATENT, options={"zones": Zones(halves, "name")})


def test_the_map_shows_where_density_fell(east, fallen):
    truth, summary, cells = east[0].cells(20), fallen.over_time.summary, fallen.over_time.change_grid.data
    ratio = truth[1] / truth[0]
    assert np.corrcoef(np.log(cells.ratio), np.log(ratio))[0, 1] > 0.8
    assert cells.chance_of_decline[ratio < 0.4].mean() > 0.95
    assert (cells.direction[ratio > 0.95] == "declining").mean() < 0.05
    assert summary.zones["east"].ratio.upper < summary.zones["west"].ratio.lower
    for name, columns in (("west", slice(8)), ("east", slice(12, None))):
        first, last = truth.reshape(2, 20, 20)[:, :, columns].sum(axis=(1, 2))
        assert summary.zones[name].ratio.lower < last / first < summary.zones[name].ratio.upper
    assert summary.change.ratio.lower < east[0].totals[1] / east[0].totals[0] < summary.change.ratio.upper
    assert summary.share_declining == pytest.approx((cells.ratio_upper < 1).mean())
    assert ((cells.chance_of_decline > 0.975) == (cells.ratio_upper < 1)).all()
    assert "The chance that it fell is above 99%" in summary.conclusion


def test_the_usual_results_are_those_of_the_last_time(fallen):
    last, grid = fallen.over_time.summary.times[-1], fallen.over_time.grid.data
    assert fallen.grid.data.density.to_numpy() == pytest.approx(grid.density_2031.to_numpy())
    assert fallen.kriged.total.abundance.estimate == pytest.approx(last.total.abundance.estimate)
    assert fallen.kriged.total.abundance.se == pytest.approx(last.total.abundance.se)
    assert fallen.design_based.total.density == last.design_based.density
    by_time = fallen.by_stratum.data.set_index("by").density
    assert list(by_time.index) == ["2030", "2031"] and by_time["2031"] == last.design_based.density.estimate
    assert grid.density_2030 @ grid.area == pytest.approx(fallen.over_time.summary.times[0].total.abundance.estimate)


@pytest.mark.parametrize("figure", [plots.time_maps, plots.change_map, plots.decline_map, plots.times_chart])
def test_the_figures_are_drawn(fallen, figure):
    assert plots.render(figure(fallen), "png").startswith(b"\x89PNG")
    assert figure(replace(fallen, over_time=None)) is None


def test_intervals_hold_the_truth():
    found = pd.DataFrame([trial(name, seed) for name in ("steady", "patches") for seed in range(3)]).mean()
    assert found["cells"] > 0.9
    assert found["totals"] > 0.8
    assert found["change"] > 0.8
    assert found["falsely declining"] < 0.025


def test_a_poisson_change_has_its_closed_form_and_no_error_of_detection(east):
    before, after = (len(one.sightings) for one in east[1])
    found = over_time(east[1], family="poisson")
    change, error = found.over_time.summary.change, np.sqrt(1 / before + 1 / after)
    assert change.ratio.estimate == pytest.approx(after / before)
    assert change.ratio.cv == pytest.approx(error, rel=1e-4)
    assert found.over_time.change_grid.data.ratio_upper.to_numpy() == pytest.approx(
        after / before * np.exp(1.959964 * error), rel=1e-4
    )
    assert warns(found, "change-restricted")


def test_the_design_based_figures_are_those_of_the_trend(east):
    trend, summary = (
        estimate_trend(east[1], TrendSettings(time="year"), DETECTION),
        over_time(east[1]).over_time.summary,
    )
    assert summary.design_based_change == trend.change
    for mapped, conventional in zip(summary.times, trend.times, strict=True):
        assert mapped.design_based.density.estimate == pytest.approx(conventional.density.estimate)


@pytest.mark.parametrize(
    "settings",
    [
        {"formula": "s(warmth) + s(x, y)", "family": "negative-binomial"},
        {"correlation": LATENT},
        {"correlation": CorrelationSettings()},
    ],
    ids=["smooths", "latent", "pseudo-likelihood"],
)
def test_each_map_follows_its_own_raster(front, settings):
    population, surveys = front
    found = over_time(surveys, covariates=[population.covariate()], **settings)
    segments, grid, truth = found.segments.data, found.over_time.grid.data, population.cells(20)
    pixel = segments.time.astype(int) - 2030, *((segments[axis] // 250).astype(int) for axis in "yx")
    assert np.abs(segments.warmth - population.warmth[pixel]).max() < 0.06
    for at, one in enumerate(found.over_time.summary.times):
        assert np.abs(grid[f"warmth_{one.time}"] - population.warmth[at, 2::4, 2::4].ravel()).max() < 0.1
        assert np.argmax([np.corrcoef(grid[f"density_{one.time}"], other)[0, 1] for other in truth]) == at
        assert one.total.abundance.estimate == pytest.approx(population.totals[at], rel=0.2)
    assert np.corrcoef(np.log(found.over_time.change_grid.data.ratio), np.log(truth[2] / truth[0]))[0, 1] > 0.9
    assert found.grid.data.density.to_numpy() == pytest.approx(grid.density_2032.to_numpy())


def test_layers_in_any_order_are_read_by_area_at_their_own_time(front):
    layers = dict(reversed(front[0].covariate().layers.items()))
    by_area, at_points = (
        over_time(front[1], covariates=[CovariateOverTime(name="warmth", layers=layers, method=method)])
        for method in ("area-mean", "point")
    )
    assert np.abs(by_area.segments.data.warmth - at_points.segments.data.warmth).max() < 0.1
    assert np.abs(by_area.grid.data.warmth - front[0].warmth[2, 2::4, 2::4].ravel()).max() < 0.1


def test_a_formula_may_say_how_density_changes(front):
    steady = over_time(front[1], formula="year")
    first, second = (one.ratio.estimate for one in steady.over_time.summary.changes[::2])
    assert steady.model.formula == "year"
    assert first == pytest.approx(second)
    alone = over_time(front[1], replace(YEAR, change_by="formula"), [front[0].covariate()], correlation=LATENT)
    assert "time" not in alone.model.formula
    assert alone.over_time.summary.changing_field is None
    assert warns(alone, "change-restricted")


def test_a_change_in_the_size_of_groups_is_a_change_in_animals(east):
    first = east[1][0]
    sizes = np.random.default_rng(0).geometric(0.5, len(first.sightings)).astype(float)
    pair = [replace(first, sightings=replace(first.sightings, size=sizes * factor)) for factor in (2, 1)]
    options = {
        "bootstrap": Bootstrap(replicates=20),
        "checks": CheckSettings(cross_validation=CrossValidation(folds=2)),
    }
    found = over_time(relabelled(pair, [2030, 2031]), correlation=LATENT, segments=2000, options=options)
    assert found.over_time.summary.change.ratio.estimate == pytest.approx(0.5, rel=0.01)
    assert found.resampled_totals.mean() == pytest.approx(found.kriged.total.abundance.estimate, rel=0.15)
    assert not any(one.failure for one in found.checks.cross_validation.models)


def test_animals_that_gather_in_flocks_have_not_become_fewer(east):
    first = east[1][0]
    flocks = first.with_sightings(np.repeat(np.arange(0, len(first.sightings), 4), 4))
    change = over_time(relabelled([first, flocks], [2030, 2031]), correlation=LATENT).over_time.summary.change
    assert change.ratio.estimate == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("correlation", [None, LATENT, CorrelationSettings()])
def test_a_time_without_sightings_is_data(east, correlation):
    surveys = [east[1][0], east[1][1].with_sightings(np.arange(0))]
    found = over_time(surveys, family="poisson", correlation=correlation)
    summary, most = found.over_time.summary, stats.beta.ppf(0.975, 1, len(surveys[0].sightings))
    assert summary.change.ratio.estimate == summary.times[1].total.abundance.estimate == 0
    assert summary.change.ratio.upper == pytest.approx(most / (1 - most), rel=0.02)
    assert summary.times[1].total.abundance.upper > 0
    assert (found.over_time.change_grid.data.chance_of_decline > 0.999).all()
    risen = over_time(relabelled(surveys, [2031, 2030]), family="poisson", correlation=correlation).over_time.summary
    assert risen.change.ratio is None
    assert risen.change.chance_of_decline < 0.001


def test_strata_have_their_own_change(east):
    summary = over_time([halved(one) for one in east[1]], formula="stratum * time").over_time.summary
    assert summary.strata["East"].ratio.upper < summary.strata["West"].ratio.estimate
    parts = sum(one.difference.estimate for one in summary.strata.values())
    assert parts == pytest.approx(summary.change.difference.estimate)


def border_warnings(surface):
    return [text for text in surface.warnings if text.code == "change-across-border"]


@pytest.mark.parametrize("kind", ["stratum", "zone"])
def test_a_change_that_stops_at_a_border_is_warned_of_and_can_be_allowed_for(kind):
    surveys = world("border", 2, seed=8)[1]
    halves = features([shapely.box(x, 0, x + 10_000, LAND.side) for x in (0, 10_000)], zone=["West", "East"])
    surveys = [halved(one) for one in surveys] if kind == "stratum" else surveys
    given = {"correlation": LATENT, "options": {"zones": Zones(halves, "zone")} if kind == "zone" else None}
    spread = over_time(surveys, **given)
    covariates = [Covariate(name="zone", layer=halves)] if kind == "zone" else []
    mended = over_time(surveys, covariates=covariates, formula=f"{kind} * time", **given)
    before, after = (getattr(one.over_time.summary, "zones" if covariates else "strata") for one in (spread, mended))
    first, last = (np.sum(one.sightings.position[:, 0] > 10_000) for one in surveys)
    (warning,) = border_warnings(spread)
    assert "East" in warning.subject
    assert before["East"].map_ratio > 1.1 * before["East"].ratio.estimate
    for found in (before, after):
        assert found["East"].ratio.lower < 1 / 3 < found["East"].ratio.upper
        assert found["West"].ratio.lower < 1 < found["West"].ratio.upper
        assert found["East"].ratio.cv == pytest.approx(np.sqrt(1 / first + 1 / last), rel=0.15)
        assert found["East"].ratio.estimate == pytest.approx(last / first, rel=0.03)
    assert not border_warnings(mended)


def test_an_area_that_was_empty_at_first_is_warned_of(east):
    full = halved(east[1][0])
    western = full.with_sightings(np.flatnonzero(full.sightings.position[:, 0] < 10_000))
    found = over_time(relabelled([western, full], [2030, 2031]), correlation=LATENT)
    assert "East" in border_warnings(found)[0].subject
    assert found.over_time.summary.strata["East"].ratio.lower > 10


@pytest.fixture(scope="module")
def displaced():
    population, surveys = world("displaced", 2, mean=15)
    return population, over_time(surveys, correlation=LATENT, options={"zones": RINGS})


def test_a_fall_round_a_footprint_is_not_hidden_by_its_surroundings(displaced):
    population, found = displaced
    zones = found.over_time.summary.zones
    for name, shape in zip(found.zones.data.zone, found.zones.geometries(), strict=True):
        assert zones[name].ratio.lower < population.change_in(shape) < zones[name].ratio.upper
    assert zones["within 1 km"].ratio.upper < 1
    assert zones["within 1 km"].ratio.estimate < zones["within 1 km"].map_ratio


def test_a_zone_without_counts_of_its_own_is_warned_of(east):
    small = Zones(features([shapely.box(0, 0, 100, 100), shapely.box(0, 0, 9000, 9000)]))
    assert notice(over_time(east[1], options={"zones": small}), "zone-change-borrowed").subject == "1"


def test_the_map_of_change_marks_the_significant_cells_and_the_footprint(displaced, fallen):
    cells, areas = fallen.over_time.change_grid, fallen.over_time.change_areas
    fell = areas.geometries()[list(areas.data.direction).index("declining")]
    assert list(shapely.contains_xy(fell, *cells.geometry.centres.T)) == list(cells.data.ratio_upper < 1)
    assert "Significant fall" in [layer.label for layer in plots.change_map(fallen).layers]
    assert fallen.footprint is None
    assert plots.change_map(displaced[1]).layers[-1].table.geometries()[0].equals(FARM)


def test_a_gradual_change_is_not_taken_for_a_border(fallen):
    assert not border_warnings(fallen)


def test_a_change_in_detection_is_warned_of_and_can_be_allowed_for(east):
    rng = np.random.default_rng(3)
    lines, animals = LAND.lines(rng, 10), rng.uniform(0, LAND.side, (6000, 2))
    surveys = relabelled([LAND.survey(rng, animals, lines, scale) for scale in (140, 70)], [2030, 2031])
    shared = over_time(surveys)
    assert shared.over_time.summary.change.ratio.upper < 0.8
    assert warns(shared, "detection-changed")
    for choice in ("varying", "separate"):
        ratio = over_time(surveys, replace(YEAR, detection_over_time=choice)).over_time.summary.change.ratio
        assert ratio.lower < 1 < ratio.upper


@pytest.mark.parametrize(
    ("years", "times", "words"),
    [
        (["wet", "dry"], YEAR, "cannot be put in order"),
        ([2030, 2030], YEAR, "at one time"),
        (["wet", "dry"], replace(YEAR, time_values={"wet": 1, "dry": 2, "cold": 3}), "no effort at the time 'cold'"),
        ([2030, 2031], TimeSettings(), "when each visit was made"),
        ([2030, 2031], replace(YEAR, change_by="formula"), "Nothing in the formula changes"),
    ],
)
def test_bad_times_are_refused(east, years, times, words):
    with pytest.raises(InputError, match=words):
        over_time(relabelled(east[1], years), times)


def test_layers_must_match_the_times(east, front):
    covariate = front[0].covariate()
    with refused("label-unknown"):
        over_time(east[1], covariates=[covariate])
    with refused("setting-missing"):
        over_time(front[1], covariates=[east[0].covariate()])
    with refused("setting-missing"):
        fit(front[1][0], covariates=[covariate])
    with refused("settings-conflict"):
        over_time(front[1], formula="year", predict_at={"year": 2030})
    two = over_time(front[1], covariates=[covariate], options={"filter": {"year": [2030, 2031]}})
    assert two.grid.data.warmth.equals(two.over_time.grid.data.warmth_2031)


@pytest.mark.parametrize(
    ("years", "values", "keys"),
    [
        (["Spring", "autumn"], {"Spring": 2030.3, "autumn": 2030.8}, ["spring ", "Autumn"]),
        (["03/04/2030", "25/09/2030"], None, ["2030-04-03", "25/09/2030"]),
    ],
)
def test_layers_are_found_by_season_or_date(east, years, values, keys):
    covariate = CovariateOverTime(
        name="warmth", layers=dict(zip(keys, east[0].covariate().layers.values(), strict=True))
    )
    named = over_time(relabelled(east[1], years), replace(YEAR, time_values=values), [covariate])
    plain = over_time(east[1], covariates=[east[0].covariate()])
    assert [one.time for one in named.over_time.summary.times] == years
    assert named.grid.data.density.to_numpy() == pytest.approx(plain.grid.data.density.to_numpy())
