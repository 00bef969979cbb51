from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import integrate, stats
from scipy.spatial.distance import cdist

from benchmarks.landscapes import DETECTION
from tests.support.surface import LAND, clustered_survey, features, fit, halved, warns, with_columns
from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance
from transecta.covariates import Covariate
from transecta.detection import Candidate, Detection
from transecta.errors import InputError
from transecta.families import Family, tweedie_log_series
from transecta.surface import AlternativeModel, CheckSettings, CorrelationSettings, CrossValidation
from transecta.surface.checks.extrapolation import exdet
from transecta.surface.checks.residuals import count_distribution

LATENT = CorrelationSettings(method="latent")


def checked(survey, *, checks=None, bootstrap=None, estimation=None, **settings):
    options = {"checks": CheckSettings(**checks or {}), "bootstrap": bootstrap, "estimation": estimation}
    return fit(survey, options=options, **settings)


@pytest.fixture(scope="module")
def survey():
    return clustered_survey(clusters=30, spread=1200, size=2000)[0]


@pytest.fixture(scope="module")
def latent(survey):
    checks = {"threshold": 5, "cross_validation": CrossValidation(folds=3, block_size=2000)}
    return checked(survey, formula="1", correlation=LATENT, checks=checks)


def test_the_distributions_of_counts_are_scipys():
    number, mean = np.arange(-1.0, 8), np.full(9, 2.5)
    assert count_distribution(number, mean, Family("poisson"), 1) == pytest.approx(stats.poisson.cdf(number, 2.5))
    expected = stats.nbinom.cdf(number, 1.25, 1 / 3)
    assert count_distribution(number, mean, Family("negative-binomial", theta=1.25), 1) == pytest.approx(expected)
    assert count_distribution(number, mean, Family("quasipoisson"), 3) == pytest.approx(expected)


@pytest.mark.parametrize(("mean", "number"), [(0.4, 2.0), (6.0, 3.0), (3000.0, 3200.0)])
def test_the_tweedie_distribution_is_the_integral_of_its_density(mean, number):
    def density(y):
        return np.exp(tweedie_log_series(np.array([y]), 1.4, 2.0)[0] + (y * mean**-0.4 / -0.4 - mean**0.6 / 0.6) / 2)

    expected = np.exp(-(mean**0.6) / 1.2) + integrate.quad(density, 0, number + 0.5)[0]
    found = count_distribution(np.array([number]), np.array([mean]), Family("tweedie", power=1.4), 2.0)
    assert found[0] == pytest.approx(expected, rel=1e-4)


def test_quantile_residuals_are_normal_only_for_a_model_that_suits_the_counts(survey, latent):
    wrong = checked(survey, formula="1", family="poisson").checks.residuals
    assert (wrong.p_value < 0.001, wrong.sd > 1.25, wrong.zeros_observed > wrong.zeros_expected) == (True,) * 3
    found, expected = latent.checks.residuals, stats.kstest(latent.segments.data.quantile_residual, "norm")
    assert found.ks_distance == pytest.approx(expected.statistic)
    assert found.p_value == pytest.approx(expected.pvalue, abs=0.02)
    assert found.p_value > 0.05
    assert found.sd == pytest.approx(1, abs=0.12)


def test_observed_and_expected_counts_are_sums_of_the_segments(survey):
    teams = with_columns(survey, of_transects={"team": list("ab") * 4})
    blind = teams.with_sightings((teams.sightings.transect % 2 == 0) | (np.arange(len(teams.sightings)) % 8 == 0))
    found = checked(blind, family="poisson", checks={"observed_by": ["Team"]})
    data, rows = found.segments.data, found.observed_expected["team"]
    sums = data.groupby(pd.factorize(data.transect)[0] % 2)[["count", "fitted"]].sum()
    assert np.array([(row.observed, row.expected) for row in rows]) == pytest.approx(sums.to_numpy())
    assert (rows[0].lower, rows[0].upper) == stats.poisson.interval(0.95, rows[0].expected)
    assert sum(row.n_segments for row in found.observed_expected["cover"]) == len(data)
    assert warns(found, "map-predicts-poorly", "one value of 'team'")  # Which one could tell a place.


def test_counts_by_a_column_of_the_visits_leave_the_map_as_it_is(survey):
    old, late = survey.transects, np.arange(len(survey.sightings)) % 4 == 0
    twice = {name: np.tile(getattr(old, name), 2) for name in ("label", "stratum", "length", "visits", "geometry")}
    visit = np.repeat(np.array(["1", "2"], object), 8)
    transects = replace(old, **twice, visit=visit, attributes=pd.DataFrame({"season": ["dry"] * 8 + ["wet"] * 8}))
    sightings = replace(survey.sightings, transect=survey.sightings.transect + 8 * late)
    visited = replace(survey, transects=transects, sightings=sightings)
    found = checked(visited, checks={"observed_by": ["season"]})
    dry, wet = found.observed_expected["season"]
    assert (dry.observed, wet.observed) == ((~late).sum(), late.sum())
    assert [dry.expected, wet.expected] == pytest.approx([len(late) / 2] * 2, rel=1e-4)
    assert found.trend == checked(visited).trend


def test_exdet_is_the_relative_mahalanobis_distance_within_the_ranges():
    sample = np.random.default_rng(1).multivariate_normal([0, 50], [[1, 9], [9, 100]], 200)
    cells, inverse = np.array([[0.1, 51], [1.5, 35], [sample[:, 0].max() + 1, 50]]), np.linalg.inv(np.cov(sample.T))
    own, theirs = (cdist(rows, [sample.mean(axis=0)], "mahalanobis", VI=inverse)[:, 0] ** 2 for rows in (sample, cells))
    assert exdet(sample, cells) == pytest.approx([*theirs[:2] / own.max(), -1 / np.ptp(sample[:, 0])])
    assert exdet(sample, cells)[1] > 1


def test_a_corner_without_transects_is_a_new_combination(survey):
    side, west = LAND.side, shapely.bounds(survey.transects.geometry)[:, 0]
    lines = [shapely.LineString([(x, 0), (x, side if x < side / 3 else side / 3)]) for x in west]
    kept = (survey.sightings.position < side / 3).any(axis=1)
    transects = replace(survey.transects, geometry=np.array(lines), length=shapely.length(lines))
    edges = {"east": [(0, 0), (0, side)], "north": [(0, 0), (side, 0)]}
    covariates = [
        Covariate(name=name, layer=features([shapely.LineString(ends)]), method="distance")
        for name, ends in edges.items()
    ]
    found = checked(replace(survey.with_sightings(kept), transects=transects), covariates=covariates)
    cells = found.grid.data.query("not extrapolated")
    assert cells.novel_combination[(cells.east > side / 2) & (cells.north > side / 2)].all()
    assert not cells.novel_combination[cells.north < side / 3].any()
    assert warns(found, "extrapolated", "east and north")


def test_the_chance_of_exceeding_a_cells_own_limit_is_that_of_the_interval(survey, latent):
    cell = latent.grid.data.iloc[150]
    again = checked(survey, formula="1", correlation=LATENT, checks={"threshold": cell.upper})
    assert again.grid.data.chance_above[150] == pytest.approx(0.025)
    found = latent.exceedance
    assert found.sure_area < found.likely_area < found.possible_area
    assert found.expected_area == pytest.approx(latent.grid.data.eval("area * chance_above").sum())


def test_a_core_area_is_the_fewest_cells_that_hold_the_share(latent):
    cells = latent.grid.data
    for core in latent.core_areas:
        inside = cells[cells.core_share < core.share]
        assert len(inside) == np.ceil(core.area) == np.sum(cells.density > core.least_density * (1 - 1e-8))
        assert inside.abundance.sum() - inside.abundance.min() < core.share * cells.abundance.sum()
        assert core.share * cells.abundance.sum() <= inside.abundance.sum()


def test_leaving_out_a_transect_predicts_it_from_the_mean_of_the_others_in_its_stratum(survey):
    checks = {"cross_validation": CrossValidation(leave_out="transects")}
    found = checked(halved(survey), formula="stratum", checks=checks)
    data = found.segments.data
    others = data.groupby("stratum")[["count", "area"]].transform("sum")
    others -= data.groupby("transect")[["count", "area"]].transform("sum")
    expected = others["count"] / others.area * data.area
    own = next(row for row in found.checks.cross_validation.models if row.mapped)
    assert data.predicted_left_out.to_numpy() == pytest.approx(expected, rel=1e-5)
    gain = stats.poisson.logpmf(data["count"], data["count"]) - stats.poisson.logpmf(data["count"], expected)
    assert own.deviance == pytest.approx(2 * gain.sum(), rel=1e-5)


def test_cross_validation_prefers_the_field_where_animals_are_clustered(latent):
    best, constant = latent.checks.cross_validation.models
    assert (best.method, best.mapped, constant.skill) == ("latent", True, 0)
    assert constant.behind_best == best.skill > 0.1


def test_other_methods_and_random_effects_are_compared_on_the_same_animals(survey):
    herds = with_columns(survey, size=np.full(len(survey.sightings), 3.0))
    others = [AlternativeModel(method=name) for name in ("latent", "two-stage")]
    others += [AlternativeModel(formula="s(transect, bs='re')"), AlternativeModel(formula="transect")]
    asked = CrossValidation(leave_out="transects", folds=2, alternatives=others[:3])
    found = checked(herds, checks={"cross_validation": asked}).checks.cross_validation
    assert (len(found.models), found.n_unscored) == (5, 0)
    assert all(0.6 < row.predicted_over_observed < 1.6 for row in found.models)
    unpredictable = checked(herds, checks={"cross_validation": replace(asked, alternatives=others[3:])})
    assert [row.failure is None for row in unpredictable.checks.cross_validation.models] == [True, True, False]


@pytest.mark.parametrize(
    ("checks", "words"),
    [
        ({"observed_by": ["wind"]}, "'wind' is no covariate"),
        ({"core_shares": [50]}, "between 0 and 1"),
        ({"cross_validation": CrossValidation(block_size=1e6)}, "at least three blocks"),
        ({"cross_validation": CrossValidation(alternatives=[AlternativeModel(formula="wind")])}, "alternatives.0"),
    ],
)
def test_a_check_that_cannot_be_made_is_refused(survey, checks, words):
    with pytest.raises(InputError, match=words):
        checked(survey, checks=checks)


@pytest.mark.parametrize("covariates", [(), ("size",)])
def test_the_bootstrap_of_a_density_for_each_stratum_is_the_design_based_one(survey, covariates):
    herds = with_columns(halved(survey), size=1.0 + np.arange(len(survey.sightings)) % 3)
    detection = replace(DETECTION, candidates=(Candidate(key="half-normal", adjustment="none", covariates=covariates),))
    estimation = Estimation(multipliers=(Multiplier(name="availability", estimate=0.5, se=0.1),))
    given = {"detection": detection, "estimation": estimation, "bootstrap": Bootstrap(replicates=20, seed=3)}
    found, expected = checked(herds, formula="stratum", **given), estimate_abundance(herds, **given)
    assert found.resampled_totals / 400 == pytest.approx(expected.resampled_densities, rel=1e-4)
    west = expected.bootstrap.individuals.strata["West"].density
    assert found.bootstrap.strata["West"].density.se == pytest.approx(west.se, rel=1e-3)
    assert found.grid.data.bootstrap_se[0] == pytest.approx(west.se, rel=1e-3)


@pytest.mark.parametrize("method", ["latent", "two-stage"])
def test_the_bootstrap_of_a_spatial_map_follows_the_design_based_one(survey, method):
    herds, bootstrap = with_columns(survey, size=1.0 + survey.sightings.transect % 3), Bootstrap(replicates=20, seed=3)
    correlation = CorrelationSettings(method=method)
    found = checked(herds, formula="1", correlation=correlation, segments=2500, cell_size=2500, bootstrap=bootstrap)
    expected = estimate_abundance(herds, DETECTION, bootstrap=bootstrap).resampled_densities * 400
    assert found.bootstrap.failed == 0
    assert np.corrcoef(found.resampled_totals, expected)[0, 1] > 0.8
    assert found.resampled_totals.mean() == pytest.approx(expected.mean(), rel=0.1)


@pytest.mark.parametrize("uncertainty", ["include", "average"])
def test_the_total_by_the_chosen_model_is_that_of_a_fit_without_the_doubt(survey, uncertainty):
    def fitted(uncertainty):
        return checked(survey, detection=Detection(truncation=DETECTION.truncation, model_uncertainty=uncertainty))

    found, expected = fitted(uncertainty).chosen_model.total.abundance, fitted("ignore").trend.total.abundance
    assert vars(found) == pytest.approx(vars(expected), rel=1e-5)
