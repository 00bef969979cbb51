"""The estimators on uneven ground, against `abundance` on a plain, closed forms and simulated truth."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.optimize import minimize_scalar
from scipy.special import erf
from shapely.ops import substring

from tests.support.notices import warned
from tests.support.resampling import drawn_transects
from tests.support.terrain import (
    SIDE,
    elevation,
    flat,
    half_normal,
    observe,
    rough,
    straight_lines,
    survey_of,
    winding_lines,
)
from transecta.abundance import Bootstrap, Estimation, estimate_abundance
from transecta.detection import Candidate, Detection
from transecta.segments import Segments
from transecta.terrain import Terrain, Viewing, estimate_terrain_abundance
from transecta.terrain.fit import fit_on_terrain
from transecta.units import Units

W, G = 150.0, half_normal(70)
PLAIN = Detection(truncation=W, candidates=[Candidate()])
POINTS = shapely.points(np.mgrid[200:SIDE:400, 200:SIDE:800].reshape(2, -1).T)
HALVES = [0] * 4 + [1] * 4


def sighted(lines, height, density=60, seed=1, g=G, **viewing):
    random = np.random.default_rng(seed)
    seen = observe(lines, height, g, density, W, random, **viewing)
    return seen.assign(size=1 + random.poisson(2, len(seen)))


def density(found):
    return found.individuals.total.density


@pytest.mark.parametrize(
    "detection",
    [
        PLAIN,
        Detection(truncation=W, candidates=[Candidate(key="hazard-rate")]),
        Detection(truncation=120),
        Detection(truncation_percent=5, candidates=[Candidate(covariates=["size"])]),
        replace(PLAIN, left_truncation=17),
        Detection(cutpoints=[0, 22, 51, 93, W], candidates=[Candidate()]),
    ],
)
@pytest.mark.parametrize("points", [False, True])
def test_on_flat_ground_it_is_the_conventional_estimate(detection, points):
    lines = POINTS if points else straight_lines()
    stratum, visits = np.arange(len(lines)) * 2 // len(lines), 1.0 + np.arange(len(lines)) % 3
    survey = survey_of(lines, sighted(lines, flat, 300 if points else 60), (), stratum=stratum, visits=visits)
    plain, found = (
        estimate_abundance(survey, detection),
        estimate_terrain_abundance(survey, Terrain(elevation(flat)), detection),
    )
    for ours, theirs in [
        (found.individuals.total, plain.individuals.total),
        (found.groups.strata["B"], plain.groups.strata["B"]),
    ]:
        assert asdict(ours.abundance) == pytest.approx(asdict(theirs.abundance), rel=1e-3 if points else 1e-5)
    assert found.encounters.total.covered_area == pytest.approx(plain.encounters.total.covered_area, rel=1e-3)
    assert found.surface.total.individuals.estimate == pytest.approx(density(found).estimate)


def test_on_a_constant_slope_every_estimator_gives_the_closed_form():
    def slope(x, y):
        return 0.75 * x

    lines = straight_lines()
    survey = survey_of(lines, sighted(lines, slope))
    found = estimate_terrain_abundance(survey, Terrain(elevation(slope)), PLAIN)
    scale = found.detection.summary.scale.estimate
    effective = 0.8 * 2 * 8 * SIDE * scale * np.sqrt(np.pi / 2) * erf(W / scale / np.sqrt(2)) / 1e6
    assert len(found.estimators) == 7
    for estimates in found.estimators.values():
        assert density(estimates).estimate == pytest.approx(survey.sightings.size.sum() / effective, rel=1e-4)
    assert found.surface.total.surface_area == pytest.approx(16 * 1.25)
    assert found.surface.total.individuals.upper == pytest.approx(0.8 * density(found).upper)


@pytest.mark.parametrize(("lines", "hidden"), [(winding_lines(), False), (winding_lines(), True), (POINTS, False)])
def test_a_large_sample_on_rough_ground_gives_the_true_density(lines, hidden):
    seen = sighted(lines, rough, 1200, eye=1.6, hidden=hidden)
    terrain = Terrain(elevation(rough, cell=10), Viewing(eye_height=1.6, line_of_sight=hidden))
    found = estimate_terrain_abundance(survey_of(lines, seen), terrain, PLAIN)
    assert found.groups.total.density.estimate == pytest.approx(1200, rel=3 * np.sqrt(2 / len(seen)))
    assert found.detection.summary.scale.estimate == pytest.approx(70, rel=3 / np.sqrt(len(seen)))
    if hidden:
        assert found.estimators["conventional"].groups.total.density.estimate < 1130


def _half_hidden(x, y):
    """A plain in the west; in the east, ridges along the lines, which hide most of their flanks."""
    return np.where(x < SIDE / 2, 0, 25 * np.cos((x - 250) * 2 * np.pi / 500) - 25)


def test_each_stratum_has_its_own_ground_in_the_likelihood():
    lines = straight_lines()
    seen = sighted(lines, _half_hidden, [300] * 4 + [30] * 4, eye=1.6, hidden=True)
    terrain = Terrain(elevation(_half_hidden, cell=10), Viewing(eye_height=1.6, line_of_sight=True))
    fit = fit_on_terrain(survey_of(lines, seen, stratum=HALVES), terrain, PLAIN)
    ground, n = fit.available.weights.reshape(2, 4, -1).sum(axis=1), np.bincount(seen.transect // 4)

    def deviance(scale):
        g = half_normal(scale)
        return n @ np.log(ground @ g(fit.available.nodes)) - np.log(g(seen.slant_distance)).sum()

    best = minimize_scalar(deviance, bounds=(30, 200)).x
    assert ground[1].sum() < ground[0].sum() / 2
    assert fit.reported.summary.scale.estimate == pytest.approx(best, rel=1e-4)


def resampled(lines, seen, drawn):
    """The drawn lines, and their sightings as if each had been a line of its own."""
    rows = [seen[seen.transect == line].assign(transect=slot) for slot, line in enumerate(drawn)]
    return lines[drawn], pd.concat(rows, ignore_index=True)


@pytest.mark.parametrize("stratum", [None, [0] * 4 + [1] * 4])
def test_a_replicate_on_terrain_is_what_its_lines_give_when_analysed_afresh(stratum):
    lines, terrain = straight_lines(), Terrain(elevation(rough))
    seen = sighted(lines, rough, 40)
    survey = survey_of(lines, seen, stratum=stratum)
    found = estimate_terrain_abundance(survey, terrain, PLAIN, bootstrap=Bootstrap(replicates=20, seed=4))
    for replicate in (0, 19):
        again = survey_of(*resampled(lines, seen, drawn_transects(survey, 4, replicate)), stratum=stratum)
        afresh = density(estimate_terrain_abundance(again, terrain, PLAIN)).estimate
        assert found.resampled_densities[replicate] == pytest.approx(afresh, rel=1e-4)


@pytest.mark.parametrize("estimator", ["conventional", "staircase-mean", "staircase-frequency"])
def test_a_replicate_with_recorded_widths_is_what_its_lines_give_when_analysed_afresh(estimator):
    """The widths are whole bins of the bootstrap's coarser staircase, so that the two agree exactly."""
    lines, left = straight_lines(), W * np.array([2, 3, 4, 5, 6, 7, 4, 5]) / 8
    seen = sighted(lines, flat)
    seen = seen[seen.distance < np.where(seen.x < seen.foot_x, left[seen.transect], W)]

    def analysed(drawn, **more):
        widths = {"left_width": left[drawn], "right_width": np.full(8, W)}
        survey = survey_of(*resampled(lines, seen, drawn), (), widths=widths, geometry=None)
        return estimate_terrain_abundance(survey, None, PLAIN, estimator=estimator, **more)

    found = analysed(np.arange(8), bootstrap=Bootstrap(replicates=20, seed=4))
    for replicate in (0, 19):
        afresh = density(analysed(drawn_transects(found.detection.survey, 4, replicate))).estimate
        assert found.resampled_densities[replicate] == pytest.approx(afresh, rel=1e-4)


def test_the_bootstrap_chooses_among_models_with_covariates():
    lines = straight_lines()
    detection = Detection(truncation=W, candidates=[Candidate(key="hazard-rate"), Candidate(covariates=["size"])])
    found = estimate_terrain_abundance(
        survey_of(lines, sighted(lines, rough), stratum=HALVES),
        Terrain(elevation(rough)),
        detection,
        bootstrap=Bootstrap(replicates=40, seed=1, choose_model=True),
    )
    assert len(found.bootstrap.models) == 2
    assert density(found.bootstrap).lower < density(found).estimate < density(found.bootstrap).upper


def test_recorded_widths_give_the_two_step_formula():
    lines = straight_lines()
    seen = sighted(lines, flat)
    seen = seen[seen.distance < np.where(seen.x < seen.foot_x, 90, W)]
    widths = {"left_width": np.full(8, 90.0), "right_width": np.full(8, W)}
    survey = survey_of(lines, seen, (), widths=widths, geometry=None)
    found = estimate_terrain_abundance(survey, None, PLAIN, estimator="staircase-frequency")
    scale = found.detection.summary.scale.estimate
    near, far = scale * np.sqrt(np.pi / 2) * erf(np.array([90, W]) / scale / np.sqrt(2))
    p = ((90 + W) / 90 * near + 90 / (W - 90) * (far - near)) / (2 * 90 + W)
    assert found.groups.total.density.estimate == pytest.approx(len(seen) / (p * 240 * 8 * SIDE) * 1e6, rel=1e-4)
    assert "terrain" not in found.estimators
    assert found.surface is None
    assert warned(found, "terrain-estimator-biased")


def test_results_follow_the_surveys_units_and_not_the_order_of_rows():
    lines, terrain = winding_lines(4), Terrain(elevation(rough))
    seen = sighted(lines, rough)
    metric = estimate_terrain_abundance(survey_of(lines, seen), terrain, PLAIN)
    imperial = replace(survey_of(lines, seen.sample(frac=1, random_state=1)), units=Units(distance="ft", area="ha"))
    found = estimate_terrain_abundance(imperial, terrain, replace(PLAIN, truncation=W / 0.3048))
    for name, estimates in found.estimators.items():
        assert 100 * density(estimates).upper == pytest.approx(density(metric.estimators[name]).upper, rel=1e-6)


def test_without_a_region_the_surface_is_measured_on_the_strips():
    lines = winding_lines()
    survey = survey_of(lines, sighted(lines, rough))
    unmapped = replace(survey, strata=replace(survey.strata, geometry=None))
    whole, strips = (
        estimate_terrain_abundance(one, Terrain(elevation(rough)), PLAIN).surface.total for one in (survey, unmapped)
    )
    assert (whole.measured_over, strips.measured_over) == ("region", "strips")
    assert strips.surface_ratio == pytest.approx(whole.surface_ratio, rel=0.01)


@pytest.mark.parametrize("covariates", [[], ["size"], ["side_of_valley"]])
def test_the_effective_areas_of_segments_and_their_gradients(covariates):
    lines = winding_lines(4)
    survey = survey_of(lines, sighted(lines, rough), attributes=pd.DataFrame({"side_of_valley": list("abab")}))
    detection = Detection(truncation=W, candidates=[Candidate(covariates=covariates)])
    fit = fit_on_terrain(survey, Terrain(elevation(rough)), detection)
    pieces = np.array([substring(line, at, at + 0.25, normalized=True) for line in lines for at in np.arange(4) / 4])
    start = np.arange(16) % 4 / 4
    segments = Segments(transect=np.arange(16) // 4, start=start, stop=start + 0.25, geometry=pieces)
    found, corrected = fit.on_segments(segments), fit.correction
    n, effective = np.bincount(survey.sightings.transect, found.weight), found.area.reshape(4, 4).sum(axis=1)
    by_transect = np.average(n / effective, weights=fit.coverage.area.sum(axis=1))
    assert by_transect == pytest.approx(corrected.weight.sum() / corrected.area.sum(), rel=0.002)

    model = fit.reported.model
    nudged = replace(model, fits=replace(model.fits, parameters=model.fits.parameters + 1e-6))
    moved = replace(fit, reported=replace(fit.reported, models=(nudged,))).on_segments(segments)
    np.testing.assert_allclose((moved.area - found.area) / 1e-6, found.area_gradient.sum(axis=1), rtol=1e-3)


def test_the_bootstrap_by_a_column_of_the_transects_keeps_their_own_effective_areas():
    def banks(x, y):
        """In the east each line runs along a terrace, 40 m from its brinks."""
        return 500 - (x > SIDE / 2) * np.maximum(np.abs(x % 250 - 125) - 40, 0)

    lines = straight_lines(16)
    seen = sighted(lines, banks, 40, eye=2.0, hidden=True)
    survey = survey_of(lines, seen, attributes=pd.DataFrame({"ground": ["plain"] * 8 + ["terrace"] * 8}))
    terrain = Terrain(elevation(banks, cell=10.0), Viewing(eye_height=2, line_of_sight=True))
    found = estimate_terrain_abundance(
        survey, terrain, PLAIN, estimation=Estimation(by=("ground",)), bootstrap=Bootstrap(replicates=100, seed=1)
    )
    for level in found.bootstrap.by.values():
        assert np.sqrt(density(level).lower * density(level).upper) == pytest.approx(density(level).estimate, rel=0.05)
