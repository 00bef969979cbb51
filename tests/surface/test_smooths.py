"""Smooths, random effects, propagated detection error and cell areas, through the whole analysis."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from benchmarks.studies.smooth_coverage import BY_WIND, SCENARIOS, simulate
from tests.support.notices import refused
from tests.support.surface import LAND, clustered_survey, features, fit, warns, with_columns
from transecta import plots
from transecta.detection import Candidate, Detection
from transecta.errors import InputError
from transecta.gam import reml
from transecta.geometry.grid import Grid
from transecta.progress import silent
from transecta.surface import CorrelationSettings, SegmentSettings, SurfaceSettings, fitting
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.segment_data import prepare


@pytest.fixture(scope="module")
def survey():
    return clustered_survey(2, lines=10, clusters=0, size=12_000)[0]


@pytest.fixture(scope="module")
def windy():
    return simulate(SCENARIOS[-1], 0)[0]


def test_the_band_of_a_partial_effect_holds_the_true_curve():
    held = []
    for seed in range(20):
        surface = fit(clustered_survey(seed, clusters=0)[0], formula="s(cover)", family="poisson", cell_size=5000)
        (cover,) = surface.partial_effects
        truth = LAND.slope * (cover.axes[0] - surface.segments.data.cover.mean())
        held.append((cover.lower < truth) & (truth < cover.upper))
        assert np.median(cover.upper - cover.lower) < 0.5
    assert np.mean(held) > 0.88


def test_a_smooth_with_shrinkage_vanishes_where_there_is_no_effect(survey):
    surface = fit(survey, formula="s(cover) + s(x, y, bs='ts')", family="poisson")
    assert np.nanmax(np.abs(surface.partial_effects[1].effect)) < 0.15
    smooths = surface.model.smooths
    assert smooths["s(cover)"].p_value < 1e-10 and smooths["s(x,y)"].p_value > 0.01
    assert surface.model.edf == pytest.approx(1 + sum(one.edf for one in smooths.values()), abs=1e-4)
    assert "REML" in surface.methods


def test_every_kind_of_smooth_is_drawn(survey):
    columns = {"boat": list("abcabcabca"), "season": ["dry", "wet"] * 5}
    formula = "season + s(cover, by=season, k=4) + te(x, y, k=3) + s(boat, bs='re')"
    surface = fit(with_columns(survey, of_transects=columns), formula=formula, predict_at={"season": "wet"})
    chart = plots.smooths_chart(surface)
    titles = [panel.title.partition(", edf")[0] for panel in chart.panels]
    assert titles == ["s(cover):season[dry]", "s(cover):season[wet]", "te(x,y)", "s(boat)"]
    assert chart.panels[-1].categories == ("a", "b", "c") and b"<svg" in plots.render(chart, "svg")
    assert list(surface.model.terms) == ["season"]


@pytest.mark.parametrize("family", ["quasipoisson", "negative-binomial"])
def test_smooths_compete_with_other_candidates(family):
    survey = clustered_survey(1, lines=10, clusters=12, spread=2000)[0]
    surface = fit(survey, candidates=("cover", "s(x, y)", "s(x, y, k=500)", "s(cover)"), family=family)
    first, *_, last = surface.model.formulas
    assert (first.formula, first.chosen) == ("s(x, y)", True) and "500 different values" in last.failure
    assert surface.model.edf + 1 <= first.n_parameters < surface.model.edf + 6


def test_a_basis_that_is_too_small_and_concurvity_are_reported():
    survey = clustered_survey(1, lines=10, clusters=25, spread=1200, size=20_000)[0]
    assert warns(fit(survey, formula="s(x, y, k=12)", family="poisson"), "smooths-doubtful", "`k`")
    assert warns(fit(survey, formula="s(x, y, k=60) + s(cover)", family="poisson"), "smooths-doubtful", "'s(cover)'")


def test_the_map_is_the_mean_over_a_random_effect_that_the_cells_lack():
    survey = clustered_survey(3, lines=10, clusters=15, spread=500)[0]
    survey = with_columns(survey, of_transects={"line": np.arange(10)})
    surface = fit(survey, formula="s(line, bs='re')", family="poisson")
    found, design = surface.trend.total.abundance, surface.design_based.total.abundance
    assert surface.model.smooths["s(line)"].standard_deviation > 0.6
    assert found.estimate == pytest.approx(design.estimate, rel=1e-3) and 0.7 < found.se / design.se < 1.5
    assert "line" not in surface.grid.data and "mean over the random effects of line" in surface.methods
    one = fit(survey, formula="s(line, bs='re')", family="poisson", predict_at={"line": 4})
    assert one.trend.total.density.estimate == pytest.approx(one.segments.data.fitted_density[80])


def test_propagation_changes_nothing_where_detection_is_the_same_everywhere(survey):
    delta, propagated = (
        fit(survey, formula="s(cover)", family="poisson", detection_variance=method)
        for method in ("delta", "propagate")
    )
    assert vars(propagated.trend.total.abundance) == pytest.approx(vars(delta.trend.total.abundance), rel=1e-3)
    assert propagated.grid.data.se.to_numpy() == pytest.approx(delta.grid.data.se.to_numpy(), rel=1e-2)
    assert propagated.model.propagation.largest_shift < 1e-3 and delta.model.propagation is None


def test_counts_that_contradict_the_distances_are_reported(windy):
    options = {"detection": BY_WIND, "family": "poisson", "detection_variance": "propagate"}
    assert not warns(fit(windy, **options), "counts-contradict-distances")
    wind = windy.transects.attributes.wind.to_numpy()[windy.sightings.transect]
    kept = np.random.default_rng(0).random(len(wind)) < np.exp(-1.5 * (wind + 1))  # The wind also drives animals off.
    surface = fit(replace(windy, sightings=windy.sightings.select(np.flatnonzero(kept))), **options)
    segments = surface.segments.data
    assert (
        warns(surface, "counts-contradict-distances")
        and surface.model.propagation.least_ratio == segments.detection_ratio.min() < 0.7
    )
    assert (segments.fitted_density * segments.area).to_numpy() == pytest.approx(segments.fitted.to_numpy())


def test_propagation_gives_way_where_it_cannot_apply(survey):
    sized = with_columns(survey, size=1.0 + np.arange(len(survey.sightings)) % 3)
    by_size = Detection(truncation=250, candidates=(Candidate(key="half-normal", covariates=("size",)),))
    asked, usual = (fit(sized, detection=by_size, detection_variance=method) for method in ("propagate", "delta"))
    assert asked.trend.total == usual.trend.total and warns(asked, "detection-not-propagated")
    strip = Detection(truncation=50, candidates=(Candidate(key="uniform", adjustment="none"),))
    assert fit(survey, detection=strip, detection_variance="propagate").model.propagation is None


@pytest.mark.parametrize("settings", [{"formula": "s(cover)"}, {"detection_variance": "propagate"}])
def test_correlated_residuals_take_no_blocks(survey, settings):
    with refused("latent-field-needed"):
        fit(survey, correlation=CorrelationSettings(), **settings)


def test_a_refit_keeps_the_bases_and_follows_the_new_counts(windy):
    segments = SegmentSettings(length=1000)
    settings = SurfaceSettings(segments=segments, formula="s(x, y)", family="poisson", detection_variance="propagate")
    grid = Grid.covering((0, 0, LAND.side, LAND.side), 2000)
    data = prepare(SurfaceInputs(survey=windy, detection=BY_WIND, settings=settings, grid=grid), silent)
    model, half = fitting.fit(data, silent)[0], data.select(np.arange(0, len(data.rows), 2))
    again = model.refit(half)
    assert again.count_model.design is model.count_model.design and again.count_model.is_propagated
    assert again.fitted.mean.sum() == pytest.approx(half.counts.y.sum())
    assert again.refit(data).fitted.mean == pytest.approx(model.fitted.mean, rel=5e-3)


def cells(areas, **options):
    x, y = np.meshgrid(*[np.arange(1000, LAND.side, 2000)] * 2)
    return {"cell_layer": features(shapely.points(x.ravel(), y.ravel()), area=areas), "area_column": "area"} | options


def test_a_column_gives_the_cells_areas_in_any_unit(survey):
    areas = np.linspace(0, 4, 100)
    whole = fit(survey, cell_size=2000, options=cells(areas, area_column=None)).grid.data.density
    for options in (cells(areas), cells(areas * 100, area_unit="ha")):
        surface = fit(survey, cell_size=2000, options=options)
        assert surface.grid.data.abundance.to_numpy() == pytest.approx(whole * areas)
        assert (surface.trend.total.abundance.estimate, surface.trend.total.area) == pytest.approx((whole @ areas, 200))
    assert warns(fit(survey, cell_size=2000, options=cells(areas / 2.59)), "grid-area-mismatch")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (cells(np.full(100, 4e6)), "they would fit as m2"),
        (cells(np.full(100, 0.04)), "Give their unit"),
        (cells(np.r_[np.nan, np.ones(99)]), "missing or negative"),
        (cells(np.ones(100), area_column="size"), "size"),
        ({"area_column": "area"}, "needs a grid from a layer"),
    ],
)
def test_areas_that_cannot_be_right_are_refused(survey, options, words):
    with pytest.raises(InputError, match=words):
        fit(survey, cell_size=2000, options=options)


def test_the_search_goes_along_a_bound_that_turns_its_step_uphill(monkeypatch):
    """In a narrow valley that leaves through a bound, the least value lies on that bound."""
    hessian, beyond = np.array([[1, 0.99], [0.99, 1]]) * 1000, np.array([3.0, -3.0])

    def at(data, likelihood, parameters, *_):
        gradient, own = hessian @ (parameters - beyond), {"coefficients": None, "square": None, "room": np.empty(0)}
        own |= {"value": gradient @ (parameters - beyond) / 2, "gradient": gradient, "hessian": hessian}
        return SimpleNamespace(data=data, likelihood=likelihood, parameters=parameters, penalties=(), **own)

    monkeypatch.setattr(reml.Criterion, "at", at)
    start = at(None, SimpleNamespace(name="poisson"), np.array([-0.9, 1.0]))
    found = reml.minimise(start, np.array([[-9.0, 9], [0, 9]]), lambda *_: None)
    assert found.parameters == pytest.approx([3 - 0.99 * 3, 0], abs=2e-4)
