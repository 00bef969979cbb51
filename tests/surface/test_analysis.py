from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from benchmarks.landscapes import DETECTION
from tests.support import terrain as mountains
from tests.support.notices import refused
from tests.support.surface import LAND, clustered_survey, features, fit, halved, warns, with_columns
from transecta.abundance import Estimation, Multiplier, estimate_abundance
from transecta.covariates import Covariate
from transecta.detection import Candidate, Detection
from transecta.errors import InputError
from transecta.surface import CorrelationSettings, Zones
from transecta.survey import Strata
from transecta.terrain.elevation import Terrain

TRANSECT_ARRAYS = ("label", "stratum", "length", "visits", "geometry")


@pytest.fixture(scope="module")
def survey():
    return clustered_survey()[0]


def with_detection_covariate(name):
    return replace(DETECTION, candidates=(Candidate(key="half-normal", adjustment="none", covariates=(name,)),))


def variance_from(amount, source):
    return getattr(amount.variance_shares, source) * amount.abundance.se**2


def assert_is_the_conventional_estimate(surface, conventional):
    """A constant density is the design-based one, and so is the part of its variance that is not between segments."""
    assert surface.design_based.total.abundance.se == pytest.approx(conventional.total.abundance.se)
    assert surface.trend.total.abundance.estimate == pytest.approx(conventional.total.abundance.estimate)
    for source in ("detection", "multipliers"):
        assert variance_from(surface.trend.total, source) == pytest.approx(variance_from(conventional.total, source))


@pytest.mark.parametrize("response", ["individuals", "groups"])
@pytest.mark.parametrize("detection", [DETECTION, replace(DETECTION, left_truncation=30), "size"])
def test_a_constant_density_is_the_conventional_estimate(survey, response, detection):
    sized = with_columns(survey, size=1.0 + np.arange(len(survey.sightings)) % 4 + survey.sightings.distance // 100)
    expected_offset = "covered-area" if detection == "size" else "effective-area"
    detection = with_detection_covariate("size") if detection == "size" else detection
    surface = fit(sized, detection=detection, formula="1", response=response)
    assert surface.model.offset == expected_offset
    assert warns(surface, "size-bias") == (response == "individuals" and expected_offset == "effective-area")
    assert_is_the_conventional_estimate(surface, getattr(estimate_abundance(sized, detection), response))


def test_visits_fractions_and_multipliers_enter_the_offset(survey):
    effort = replace(survey.transects, visits=1.0 + np.arange(8) % 3, length=survey.transects.length * 0.9)
    revisited = replace(survey, transects=effort)
    estimation = Estimation(sampled_fraction=0.5, multipliers=(Multiplier(name="g(0)", estimate=0.7, se=0.1),))
    surface = fit(revisited, formula="1", options={"estimation": estimation})
    conventional = estimate_abundance(revisited, DETECTION, estimation=estimation)
    assert_is_the_conventional_estimate(surface, conventional.individuals)
    assert surface.segments.data.effort.sum() == pytest.approx(effort.effort.sum() / 1000)


def test_a_covariate_of_the_transects_gives_each_its_own_strip():
    rng = np.random.default_rng(4)
    animals, lines = LAND.animals(rng, 8000), LAND.lines(rng, 8)
    rough = np.arange(8) % 2 == 1
    scale = np.where(rough[(animals[:, 0] // 2500).astype(int)], 60.0, 150.0)
    survey = with_columns(
        LAND.survey(rng, animals, lines, scale), of_transects={"sea": np.where(rough, "rough", "calm")}
    )
    surface = fit(survey, detection=with_detection_covariate("sea"))
    half_widths = surface.segments.data.area.to_numpy()[[0, 20]] * 1000 / 2
    assert surface.model.offset == "effective-area"
    assert half_widths == pytest.approx([170, 75], rel=0.12)
    assert surface.trend.total.abundance.lower < len(animals) < surface.trend.total.abundance.upper


def test_point_transects_recover_the_truth():
    rng = np.random.default_rng(5)
    animals = LAND.animals(rng, 20_000)
    points = shapely.points(np.indices((14, 14)).reshape(2, -1).T * 1400.0 + 900)
    survey = LAND.survey(rng, animals, points)
    covariate = replace(LAND.covariate(), method="area-mean")
    surface = fit(survey, segments=None, covariates=[covariate], family="poisson")
    slope, total = surface.model.coefficients["cover"], surface.trend.total.abundance
    assert slope.lower < LAND.slope < slope.upper and slope.se < 0.1
    assert total.lower < len(animals) < total.upper and total.cv < 0.07
    with refused("lines-uncuttable"):
        fit(survey)


def test_area_covariates_are_read_over_the_effective_strip(survey):
    east = shapely.bounds(survey.transects.geometry[0])[0]
    halves = [shapely.box(-1e3, -1e3, east + 50, 3e4), shapely.box(east + 50, -1e3, 3e4, 3e4)]
    covariate = Covariate(name="wet", layer=features(halves, wet=[0.0, 1.0]), method="area-mean")
    surface = fit(survey, covariates=[covariate])
    half_width = surface.detection.summary.effective_distance.estimate
    assert surface.segments.data.wet[0] == pytest.approx((half_width - 50) / (2 * half_width))
    assert surface.grid.data.wet @ surface.grid.data.area == pytest.approx(20 * (20 - (east + 50) / 1000))


def test_shuffled_rows_give_the_same_result(survey):
    rng = np.random.default_rng(0)
    order = rng.permutation(len(survey.transects))
    transects = replace(
        survey.transects, label=survey.transects.label[order], geometry=survey.transects.geometry[order]
    )
    sightings = replace(survey.sightings, transect=np.argsort(order)[survey.sightings.transect])
    shuffled = replace(survey, transects=transects, sightings=sightings.select(rng.permutation(len(sightings))))
    one, other = (
        fit(each, formula="cover + spline(x, y, 5)", correlation=CorrelationSettings()).kriged.total.abundance
        for each in (survey, shuffled)
    )
    assert (one.estimate, one.se) == pytest.approx((other.estimate, other.se), rel=1e-6)


def test_a_filter_keeps_all_the_effort(survey):
    attributes = pd.DataFrame({"species": np.where(survey.sightings.transect < 2, "fox", "hare")})
    mixed = replace(survey, sightings=replace(survey.sightings, attributes=attributes))
    segments = fit(mixed, options={"filter": {"species": "hare"}}).segments.data
    assert (len(segments), segments["count"][:40].sum()) == (160, 0)
    assert warns(fit(mixed), "species-pooled", "'species'")


@pytest.mark.parametrize("family", ["quasipoisson", "negative-binomial", "tweedie"])
@pytest.mark.parametrize("correlation", [None, CorrelationSettings()], ids=["independent", "spatial"])
def test_a_stratum_without_sightings_gets_zero_whatever_its_name(survey, family, correlation):
    western = halved(survey, ("<b>West</b>", "Total")).with_sightings(survey.sightings.transect < 4)
    surface = fit(western, formula="stratum + cover", family=family, correlation=correlation)
    best = surface.kriged or surface.trend
    assert best.strata["Total"].abundance.estimate == pytest.approx(0, abs=0.01)
    assert best.total.abundance.estimate == pytest.approx(surface.design_based.total.abundance.estimate, rel=0.1)
    assert 0.03 < best.total.abundance.cv < 0.3
    assert warns(surface, "map-few-sightings", "80 segments")
    alone = replace(survey.transects, **{name: getattr(survey.transects, name)[:4] for name in TRANSECT_ARRAYS})
    without = fit(replace(western, strata=survey.strata, transects=alone), family=family, correlation=correlation)
    assert surface.model.dispersion == pytest.approx(without.model.dispersion, rel=1e-3)
    assert surface.model.coefficients["cover"].se == pytest.approx(without.model.coefficients["cover"].se, rel=1e-3)


def test_cells_beyond_the_sample_are_flagged_and_counted(survey):
    east = shapely.bounds(survey.transects.geometry)[:, 0]
    kinds = [shapely.box(0, 0, 19_000, 9000), shapely.box(0, 9000, 19_000, 20_000), shapely.box(19_000, 0, 2e4, 2e4)]
    assert east.max() < 19_000 - 250
    covariate = Covariate(name="habitat", layer=features(kinds, habitat=["wood", "heath", "lake"]))
    surface = fit(survey, covariates=[covariate], formula="habitat + x", correlation=CorrelationSettings())
    cells = surface.grid.data
    np.testing.assert_array_equal(cells.extrapolated, (cells.x < east.min()) | (cells.x > east.max()))
    np.testing.assert_array_equal(cells.unseen_level, cells.habitat == "lake")
    np.testing.assert_array_equal(cells.density.isna(), cells.unseen_level)
    assert (surface.cells.n_extrapolated, surface.cells.n_unseen_level) == (cells.extrapolated.sum(), 20)
    assert surface.kriged.total.area == pytest.approx(380)
    assert warns(surface, "cells-unpredicted") and warns(surface, "extrapolated", "'x'")


def test_missing_covariates_are_refused_or_dropped_and_counted(survey):
    south = features([shapely.box(0, 0, 2e4, 8000), shapely.box(0, 8000, 2e4, 15_000)], soil=["clay", "sand"])
    covariates = [Covariate(name="soil", layer=south), LAND.covariate()]
    with pytest.raises(InputError, match="'soil' has no value for 40 of the 160 segments, first on transect '1'"):
        fit(survey, covariates=covariates)
    surface = fit(survey, covariates=covariates, missing_covariates="drop")
    assert (surface.model.n_segments, surface.model.n_dropped) == (120, 40)
    assert (surface.cells.n_cells, surface.cells.n_dropped) == (300, 100)
    assert surface.model.n_sightings == (survey.sightings.position[:, 1] < 15_000).sum()
    assert surface.detection.summary.n == len(survey.sightings)
    assert warns(surface, "grid-differs-from-survey", "'All' (75%)")
    assert fit(survey, covariates=covariates, formula="cover").model.n_dropped == 0


def test_a_column_of_the_transects_needs_a_value_for_the_cells(survey):
    crews = with_columns(survey, of_transects={"Crew": ["a", "b"] * 4})
    with refused("column-unsuited"):
        fit(crews, formula="crew")
    a, b = (fit(crews, formula="crew", predict_at={"crew": name}) for name in "ab")
    ratio = (survey.sightings.transect % 2 == 1).sum() / (survey.sightings.transect % 2 == 0).sum()
    assert b.trend.total.abundance.estimate / a.trend.total.abundance.estimate == pytest.approx(ratio)
    centres = features(shapely.points([(500, 500), (1500, 500)]), CREW=["b", "a"])
    mixed = fit(crews, formula="crew", options={"cell_layer": centres}).grid.data.density
    assert mixed.tolist() == pytest.approx([b.trend.total.density.estimate, a.trend.total.density.estimate])


def test_a_density_for_each_stratum_is_the_stratified_estimate(survey):
    surface = fit(halved(survey), formula="stratum")
    for label, amount in surface.design_based.strata.items():
        assert surface.trend.strata[label].abundance.estimate == pytest.approx(amount.abundance.estimate)


def test_a_stratum_narrower_than_a_cell_keeps_its_own_density(survey):
    east = shapely.bounds(survey.transects.geometry)[3, 0]
    river = shapely.box(east - 300, 0, east + 300, LAND.side)
    shapes = np.array([river, survey.strata.geometry[0] - river])
    strata = Strata(label=np.array(["River", "Rest"], object), area=shapely.area(shapes), geometry=shapes)
    narrow = replace(survey, strata=strata, transects=replace(survey.transects, stratum=1 * (np.arange(8) != 3)))
    surface = fit(narrow, formula="stratum", cell_size=2500)
    for label, amount in surface.design_based.strata.items():
        assert surface.trend.strata[label].abundance.estimate == pytest.approx(amount.abundance.estimate)
    assert surface.grid.data.abundance.sum() == pytest.approx(surface.design_based.total.abundance.estimate)

    held = CorrelationSettings(nugget=1.0, partial_sill=1.0, scale=2000.0)
    surface = fit(narrow, formula="stratum", cell_size=2500, correlation=held)
    total = surface.kriged.total.abundance.estimate
    assert surface.grid.data.abundance.sum() == pytest.approx(total)
    assert sum(amount.abundance.estimate for amount in surface.kriged.strata.values()) == pytest.approx(total)


def test_strata_that_are_numbers_can_have_a_slope(survey):
    years = halved(survey, ("2020", "2024"))
    slope, step = (fit(years, formula=text).model.coefficients for text in ("I(stratum)", "stratum"))
    assert 4 * slope["I(stratum)"].estimate == pytest.approx(step["stratum[2024]"].estimate)


def test_a_total_for_other_ground_than_the_surveys_is_warned_of(survey):
    def on_lattice(survey, across, up, north=2000.0, **options):
        places = (np.indices((across, up)).reshape(2, -1).T + 0.5) * [2000, north]
        return fit(
            survey, formula="1", cell_size=2000, options={"cell_layer": features(shapely.points(places)), **options}
        )

    assert warns(on_lattice(survey, 20, 10), "grid-differs-from-survey", "50%")
    assert warns(
        on_lattice(survey, 5, 10, estimation=Estimation(stratification="repeats")), "grid-differs-from-survey", "50%"
    )
    unsized = replace(survey, strata=replace(survey.strata, area=np.array([np.nan]), geometry=None))
    assert warns(on_lattice(unsized, 10, 5, north=4000.0), "grid-area-mismatch")
    assert not any(warning.code.startswith("grid-") for warning in on_lattice(survey, 10, 10).warnings)


def test_the_residuals_variogram_can_give_the_anisotropy():
    rng = np.random.default_rng(0)
    bands = np.column_stack([rng.uniform(0, LAND.side, 6000), rng.choice(rng.uniform(0, LAND.side, 20), 6000)])
    banded = LAND.survey(rng, bands, LAND.lines(rng, 20))
    shape = fit(banded, formula="1", correlation=CorrelationSettings(method="variogram", anisotropy=True))
    assert shape.model.correlation.anisotropy.angle == pytest.approx(90, abs=15)
    assert shape.model.correlation.anisotropy.ratio < 0.5


def test_strata_numbered_in_a_file_are_levels_and_lend_their_columns_to_the_cells(survey):
    numbered = halved(survey, ("1", "5"))
    strata = replace(numbered.strata, attributes=pd.DataFrame({"rain": [300.0, 450.0]}, index=[7, 8]))
    numbered = with_columns(replace(numbered, strata=strata), of_transects={"Block": [1] * 4 + [5] * 4})
    by_label, by_rain = (fit(numbered, formula=formula) for formula in ("block", "rain"))
    assert list(by_label.model.coefficients) == ["(Intercept)", "block[5]"]
    np.testing.assert_allclose(by_label.grid.data.density, by_rain.grid.data.density)


def test_a_layer_of_cells_names_the_strata_and_its_spacing_is_checked(survey):
    unmapped = replace(halved(survey), strata=replace(halved(survey).strata, geometry=None))
    places = np.indices((10, 10)).reshape(2, -1).T * 2000.0 + 1000
    options = {"cell_layer": features(shapely.points(places), stratum=["West"] * 50 + ["East"] * 50)}
    surface = fit(unmapped, formula="stratum", cell_size=2000, options=options)
    expected = surface.design_based.strata["East"].abundance.estimate
    assert surface.trend.strata["East"].abundance.estimate == pytest.approx(expected)
    assert not warns(surface, "grid-area-mismatch")
    assert warns(fit(unmapped, cell_size=2, options=options), "grid-area-mismatch", "2,000 m")


def test_strata_that_are_years_share_one_map(survey):
    years = halved(survey, ("2023", "2024"))
    whole = replace(years.strata, area=survey.strata.area.repeat(2), geometry=survey.strata.geometry.repeat(2))
    years, options = replace(years, strata=whole), {"estimation": Estimation(stratification="repeats")}
    surface = fit(years, formula="stratum", predict_at={"stratum": 2024.0}, options=options)
    expected = surface.design_based.strata["2024"].abundance.estimate
    assert (surface.trend.total.abundance.estimate, surface.trend.strata) == (pytest.approx(expected), {})
    with refused("strata-not-places"):
        fit(years)


def test_candidates_are_ranked_and_a_failure_is_listed():
    survey, _ = clustered_survey(clusters=0)
    candidates = ("1", "cover", "cover + spline(x, y, 20)", "log(cover)")
    surface = fit(survey, candidates=candidates)
    rows = surface.model.formulas
    assert [row.formula for row in rows if row.chosen] == [surface.model.formula] == [rows[0].formula] == ["cover"]
    assert sum(row.weight for row in rows[:3]) == pytest.approx(1)
    assert "undefined" in rows[3].failure and warns(surface, "formula-failed", "'log(cover)'")
    assert fit(survey, formula="1", candidates=candidates).model.formula == "1"


def test_a_model_that_ignores_clumping_says_so(survey):
    assert warns(fit(survey, family="poisson"), "counts-overdispersed")
    assert warns(fit(survey, segments=500), "residuals-correlated")
    assert not warns(fit(clustered_survey(clusters=0)[0]), "residuals-correlated")


def test_a_zone_beyond_the_grid_has_no_estimate(survey):
    zones = Zones(features([shapely.box(-5000, 0, 5000, 1000), shapely.box(3e4, 0, 4e4, 1000)]))
    surface = fit(survey, options={"zones": zones})
    assert list(surface.trend.zones) == ["1"]
    assert surface.zones.data.share_predicted.tolist() == pytest.approx([0.5, 0])
    assert warns(surface, "grid-differs-from-survey", "'1' (50%), '2' (0%)")


def test_a_fit_that_runs_away_is_made_in_two_stages(survey):
    surface = fit(survey, correlation=CorrelationSettings(nugget=0.01, partial_sill=50.0, scale=1e6))
    assert surface.model.correlation.method == "two-stage" and warns(surface, "fitted-in-two-stages")
    assert surface.trend.total.abundance.estimate == pytest.approx(fit(survey).trend.total.abundance.estimate)
    assert surface.kriged.total.abundance.estimate == pytest.approx(len(clustered_survey()[1]), rel=0.15)


def test_repeated_lines_share_coordinates_and_are_fitted(survey):
    twice = LAND.survey(np.random.default_rng(1), clustered_survey()[1], survey.transects.geometry.repeat(2))
    one, two = (fit(each, correlation=CorrelationSettings()) for each in (survey, twice))
    assert two.model.correlation.nugget > 0
    assert two.kriged.total.abundance.estimate == pytest.approx(one.kriged.total.abundance.estimate, rel=0.1)


def test_what_cannot_be_mapped_is_explained(survey):
    strip = Detection(truncation=250, candidates=(Candidate(key="uniform", adjustment="none"),))
    with refused("too-few-data"):
        fit(survey.with_sightings(np.arange(0)), detection=strip)
    with refused("geometry-missing"):
        fit(replace(survey, transects=replace(survey.transects, geometry=None)))
    with refused("too-few-data"):
        fit(survey, segments=None, formula="poly(x, 7)")
    unsized = with_columns(survey, size=np.full(len(survey.sightings), np.nan))
    with refused("sizes-needed"):
        fit(unsized)
    assert fit(unsized, response="groups").trend == fit(survey).trend


def mountain_survey(height, seed):
    rng, lines = np.random.default_rng(seed), mountains.winding_lines()
    seen = mountains.observe(lines, height, mountains.half_normal(70), 150, 140, rng)
    seen["size"] = 1.0 + rng.poisson(1 + seen.slant_distance / 70)
    return mountains.survey_of(lines, seen, ("slant_distance", "inclination", "position"))


@pytest.mark.parametrize("covariates", [(), ("size",)])
def test_terrain_gives_the_offset_on_rough_ground(covariates):
    survey = mountain_survey(mountains.rough, 0)
    candidate = Candidate(key="half-normal", adjustment="none", covariates=covariates)
    common = {"detection": Detection(truncation=140, candidates=(candidate,)), "covariates": [], "response": "groups"}
    options = {"terrain": Terrain(mountains.elevation(mountains.rough))}
    surface = fit(survey, segments=400, cell_size=500, options=options, **common)
    density, conventional = surface.trend.total.density, surface.design_based.total.density
    assert density.lower < 150 < density.upper and density.cv < 0.06
    assert density.estimate == pytest.approx(conventional.estimate, rel=0.01)
    assert variance_from(surface.trend.total, "detection") == pytest.approx(
        variance_from(surface.design_based.total, "detection"), rel=0.05
    )
    per_length = surface.segments.data.area / surface.segments.data.effort
    assert per_length.max() / per_length.min() > 1.15


def test_a_fit_in_two_stages_is_not_told_to_become_one(survey, monkeypatch):
    monkeypatch.setattr("transecta.surface.map_notes._TREND_AGREES", (0.0, 0.0))
    two_stage, joint = (fit(survey, correlation=CorrelationSettings(method=one)) for one in ("two-stage", "variogram"))
    assert warns(two_stage, "trend-unlike-kriging", "'latent'") and not warns(
        two_stage, "trend-unlike-kriging", "'two-stage'"
    )
    assert warns(joint, "trend-unlike-kriging", "'two-stage'")
