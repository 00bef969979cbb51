from dataclasses import replace

import numpy as np
import pytest
import shapely

from benchmarks.landscapes import DETECTION
from tests.support.notices import refused
from tests.support.surface import LAND, clustered_survey, features, fit, halved, warns, with_columns
from transecta.abundance import Estimation, Multiplier
from transecta.covariates import Covariate
from transecta.detection import Candidate
from transecta.geostat.parameters import Search
from transecta.layers import Layer
from transecta.surface import CorrelationSettings, Zones

LATENT = CorrelationSettings(method="latent")


def latent(survey, correlation=LATENT, **settings):
    return fit(survey, correlation=correlation, **settings)


def total(surface):
    return surface.kriged.total.abundance


def variance_from(surface, source):
    return getattr(surface.kriged.total.variance_shares, source) * total(surface).cv ** 2


@pytest.fixture(scope="module")
def world():
    return clustered_survey(clusters=30, spread=1200, size=2000)


@pytest.fixture(scope="module")
def survey(world):
    return world[0]


@pytest.fixture(scope="module")
def surface(survey):
    return latent(survey)


def test_the_map_is_positive_and_nearer_to_the_truth_than_the_trend(world, surface):
    animals, cells = world[1], surface.grid.data
    present = np.histogram2d(animals[:, 1], animals[:, 0], 20, [(0, LAND.side)] * 2)[0].ravel()
    assert surface.model.formula == "s(cover, bs='ts')"
    assert surface.model.correlation.method == "latent"
    assert ((cells.lower > 0) & (cells.lower < cells.density) & (cells.density < cells.upper)).all()
    assert np.std(cells.density - present) < 0.75 * np.std(cells.density_trend - present)
    assert total(surface).lower < len(animals) < total(surface).upper
    assert cells.abundance.sum() == pytest.approx(total(surface).estimate)
    assert surface.segments.data.fitted.sum() == pytest.approx(surface.model.n_sightings, rel=2e-3)


@pytest.mark.parametrize("cell_size", [300, 5000])
def test_the_total_and_its_error_do_not_depend_on_the_cell_size(survey, cell_size):
    usual, other = (total(latent(survey, formula="1", cell_size=size)) for size in (1000, cell_size))
    assert other.estimate == pytest.approx(usual.estimate, rel=0.005)
    assert other.se == pytest.approx(usual.se, rel=0.05)


def test_a_sighting_on_a_very_short_segment_changes_next_to_nothing(survey):
    position = survey.sightings.position.copy()
    position[np.argsort(position[:, 1])[-3:], 1] = LAND.side - 0.001
    moved = replace(survey, sightings=replace(survey.sightings, position=position))
    whole, splintered = (latent(moved, segments=length) for length in (1000, 999.999))
    short = splintered.segments.data.query("effort < 1e-4")
    assert (len(short), short.sightings.sum()) == (8, 3)
    assert total(splintered).estimate == pytest.approx(total(whole).estimate, rel=0.01)
    assert total(splintered).se == pytest.approx(total(whole).se, rel=0.05)
    assert np.log(splintered.grid.data.density / whole.grid.data.density).abs().max() < 0.25


def test_strata_and_zones_add_up_with_their_covariances(survey):
    thirds = [shapely.box(0, south, LAND.side, north) for south, north in ((0, 6500), (6500, 9000), (9000, 20_000))]
    found = latent(halved(survey), options={"zones": Zones(features(thirds))})
    for parts in (found.kriged.strata, found.kriged.zones):
        assert sum(part.abundance.estimate for part in parts.values()) == pytest.approx(total(found).estimate)
    pairs = found.zone_covariances.data
    assert (pairs.covariance * np.where(pairs.zone == pairs.other_zone, 1, 2)).sum() == pytest.approx(
        total(found).se ** 2
    )


def test_groups_are_mapped_and_multiplied_by_their_expected_size(survey, surface):
    sizes = np.random.default_rng(1).geometric(0.2, len(survey.sightings)).astype(float)
    found = latent(with_columns(survey, size=sizes))
    expected = found.model.latent_field.group_size
    assert expected.estimate == pytest.approx(sizes.mean())
    assert expected.se == pytest.approx(sizes.std() / np.sqrt(len(sizes)), rel=0.25)
    assert found.grid.data.density.to_numpy() == pytest.approx(surface.grid.data.density * sizes.mean(), rel=1e-4)
    assert variance_from(found, "group_size") == pytest.approx(expected.cv**2, rel=1e-3)
    assert found.segments.data["count"].sum() == len(sizes)


def test_where_groups_are_larger_the_map_has_more_animals(survey, surface):
    east = survey.sightings.position[:, 0] > LAND.side / 2
    sizes = 1.0 + np.random.default_rng(1).poisson(np.where(east, 9, 1))
    found = latent(halved(with_columns(survey, size=sizes)))
    ratio, x = found.grid.data.density / surface.grid.data.density, found.grid.data.x
    assert (ratio[x < 6000].mean(), ratio[x > 14_000].mean()) == pytest.approx((2, 10), rel=0.15)
    assert total(found).estimate == pytest.approx(found.design_based.total.abundance.estimate, rel=0.1)


def test_far_from_the_transects_density_is_no_more_than_the_survey_found():
    """Animals in a few patches and none between: a log-normal field would expect far greater patches elsewhere."""
    rng = np.random.default_rng(3)
    animals = LAND.animals(rng, 3000, clusters=40, spread=350)
    survey = LAND.survey(rng, animals, LAND.lines(rng, 20)[:6])
    found = latent(survey, covariates=[], segments=500)
    far = found.grid.data.query("x > 12_000").density
    assert (factor := found.model.latent_field.distant_factor) < 0.9
    assert f"multiplied by {factor:.2f}" in found.methods
    assert far.mean() == pytest.approx(found.design_based.total.density.estimate, rel=0.02)
    assert far.std() < 0.02 * far.mean()


def test_a_term_is_tested_with_the_field_allowed_for(survey):
    with_field, without = latent(survey, formula="x"), fit(survey, formula="x", family="poisson")
    slope = with_field.model.coefficients["x"]
    assert with_field.model.terms["x"].statistic == pytest.approx((slope.estimate / slope.se) ** 2)
    assert slope.se > 2 * without.model.coefficients["x"].se


def test_detection_and_multipliers_add_their_squared_cvs(survey, surface):
    found = latent(
        survey, options={"estimation": Estimation(multipliers=(Multiplier(name="g0", estimate=0.5, se=0.1),))}
    )
    assert total(found).estimate == pytest.approx(2 * total(surface).estimate, rel=1e-4)
    assert variance_from(found, "multipliers") == pytest.approx(0.2**2, rel=1e-3)
    assert variance_from(found, "detection") == pytest.approx(found.detection.summary.p.cv**2, rel=1e-3)


def test_with_one_detection_probability_propagating_its_error_is_adding_it(survey, surface):
    found = latent(survey, detection_variance="propagate")
    assert total(found).estimate == pytest.approx(total(surface).estimate, rel=0.005)
    assert variance_from(found, "detection") == pytest.approx(variance_from(surface, "detection"), rel=0.02)
    assert total(found).se == pytest.approx(total(surface).se, rel=0.02)


def test_a_covariate_of_the_sightings_without_effect_leaves_the_map_as_it_was(survey, surface):
    sized = with_columns(survey, size=1.0 + np.arange(len(survey.sightings)) % 2)
    by_size = replace(DETECTION, candidates=(Candidate(key="half-normal", adjustment="none", covariates=("size",)),))
    found = latent(sized, detection=by_size, response="groups")
    assert found.model.offset == "covered-area"
    assert found.grid.data.density.to_numpy() == pytest.approx(surface.grid.data.density, rel=0.1)
    assert total(found).se == pytest.approx(total(surface).se, rel=0.1)


@pytest.mark.parametrize("family", ["poisson", "negative-binomial", "tweedie"])
def test_every_family_finds_about_the_same_total(survey, surface, family):
    assert total(latent(survey, family=family)).estimate == pytest.approx(total(surface).estimate, rel=0.08)


@pytest.mark.parametrize("shape", [shapely.box(9900, -9e3, 10_100, 3e4), shapely.LineString([(1e4, -9e3), (1e4, 3e4)])])
def test_the_field_does_not_cross_a_barrier(shape):
    rng = np.random.default_rng(2)
    animals = rng.uniform(0, LAND.side, (6000, 2))
    animals = animals[(animals[:, 0] < 10_000) | (rng.random(6000) < 0.05)]
    survey = LAND.survey(
        rng, animals, np.array([shapely.LineString([(x, 0), (x, 2e4)]) for x in range(1250, 20_000, 2500)])
    )

    def step(**options):
        cells = latent(survey, covariates=[], options=options).grid.data
        return cells.density[cells.x == 9500].mean() / cells.density[cells.x == 10_500].mean()

    assert step() < 5
    assert 13 < step(barrier=features([shape])) < 30  # The truth is 20.


def test_without_a_region_the_map_covers_the_transects_less_the_land(survey):
    unbounded = replace(survey, strata=replace(survey.strata, geometry=None))
    east = shapely.bounds(survey.transects.geometry)[:2, 0].mean()
    island = shapely.Point(east, 9000).buffer(800)
    areas = [
        latent(unbounded, covariates=[], options={"barrier": barrier}).cells.area
        for barrier in (None, features([island]), features([island.exterior]))
    ]
    assert 17.5 * 20 < areas[0] < 19 * 22
    assert areas[1:] == pytest.approx([areas[0] - island.area / 1e6] * 2)


def test_a_barrier_that_is_misplaced_is_pointed_out(survey):
    def with_barrier(*bounds):
        return latent(survey, covariates=[], options={"barrier": features([shapely.box(*bounds)])})

    assert warns(with_barrier(1e6, 1e6, 2e6, 2e6), "barrier-misplaced")
    covered = with_barrier(0, 0, 20_000, 5000)
    assert warns(covered, "barrier-misplaced", "25% of the segments") and warns(
        covered, "barrier-misplaced", "25% of the grid"
    )


def test_the_default_formula_suits_each_covariate(survey):
    cover, halves = LAND.covariate(), [shapely.box(-1e4, -1e4, 3e4, 9000), shapely.box(-1e4, 9000, 3e4, 3e4)]
    raster = cover.layer.raster()
    classes = Layer("classes", replace(raster, values=np.round(raster.values.T * 1.4)))
    covariates = [
        replace(cover, name="tree cover"),
        Covariate(name="soil", layer=features(halves, soil=["clay", "sand"])),
        Covariate(name="steps", layer=classes),
    ]
    assert latent(survey, covariates=covariates).model.formula == "s(`tree cover`, bs='ts') + soil + steps"


def test_a_request_that_chooses_no_model_stays_independent_and_is_told_of_the_field():
    plain = fit(clustered_survey(clusters=0, size=1000)[0])
    assert (plain.kriged, plain.model.formula) == (None, "cover")
    assert warns(plain, "map-follows-formula")


def test_long_lines_are_cut_by_default(survey, surface):
    found = latent(survey, segments=None)
    assert found.segments.data.effort.max() == pytest.approx(0.5)
    assert total(found).estimate == pytest.approx(total(surface).estimate, rel=0.03)


def test_a_raster_that_ends_just_short_of_the_region_is_extended_but_a_gap_is_refused(survey, surface):
    def ending_at(column):
        cover = LAND.covariate()
        values = cover.layer.raster().values.copy()
        values[:, :column] = np.nan
        return [replace(cover, layer=Layer("cover", replace(cover.layer.raster(), values=values)))]

    found = latent(survey, covariates=ending_at(16))
    assert warns(found, "covariate-filled", "'cover' (0 segments, 20 cells)") and found.cells.n_dropped == 0
    assert total(found).estimate == pytest.approx(total(surface).estimate, rel=0.01)
    with refused("covariate-missing"):
        latent(survey, covariates=ending_at(19))


def test_parameters_can_be_held_or_bounded(survey):
    found = latent(survey, replace(LATENT, scale=2000.0, partial_sill=Search(upper=0.1))).model.correlation
    assert (found.scale, found.partial_sill) == pytest.approx((2000, 0.1))


@pytest.mark.parametrize("given", [{"model": "spherical"}, {"nugget": 1.0}, {"anisotropy": True}, {"algebra": "exact"}])
def test_settings_of_the_other_methods_are_refused(given):
    with refused("settings-conflict", field=next(iter(given))):
        CorrelationSettings(method="latent", **given)


def test_a_barrier_needs_the_latent_field_and_lines_or_polygons(survey):
    with refused("latent-field-needed"):
        fit(survey, options={"barrier": features([shapely.box(0, 0, 1, 1)])})
    with refused("geometry-unsuited"):
        latent(survey, options={"barrier": features([shapely.Point(0, 0)])})
