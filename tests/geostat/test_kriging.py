"""Kriging, against the bordered system and simulated truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support.geostat import EXPONENTIAL, bordered_kriging, draw_field, field_samples, field_table, given
from tests.support.notices import refused, warned
from transecta.errors import InputError, LimitError
from transecta.geometry.frames import LONLAT, Frame
from transecta.geometry.grid import Grid
from transecta.geostat import KrigingSettings, Samples, factorisation, krige, predictors, transforms
from transecta.geostat.predictors import GlobalKriging, LocalKriging
from transecta.limits import Limits
from transecta.plots import render
from transecta.plots.geostat import prediction_map, standard_error_map, validation_chart, variogram_chart

GRID = Grid.covering((0, 0, 1000, 1000), 125)
both_ways = pytest.mark.parametrize("neighbours", [None, 15])


def settings(covariance=EXPONENTIAL, **options):
    return KrigingSettings(variogram=given(covariance), **options)


@both_ways
@pytest.mark.parametrize("trend", [None, "x + y", "poly(x, y, 2)"])
def test_cells_and_validation_equal_the_bordered_system(trend, neighbours):
    samples = field_samples(60, trend=trend)
    result = krige(samples, GRID, settings(neighbours=neighbours))

    def expected(target, row, leave_out=0):
        near = np.argsort(np.hypot(*(samples.xy - target).T))[leave_out:][:neighbours]
        data = samples.xy[near], samples.values[near], samples.matrix[near]
        return bordered_kriging(*data, target, row, EXPONENTIAL)[:2]

    rows = samples.design.matrix({"x": GRID.square_x, "y": GRID.square_y})
    cells = [expected(*place) for place in zip(GRID.centres, rows, strict=True)]
    left_out = np.array([expected(*place, 1) for place in zip(samples.xy, samples.matrix, strict=True)])
    assert result.cells.data[["prediction", "variance"]].to_numpy() == pytest.approx(np.array(cells), rel=1e-7)
    assert result.samples.data["predicted"].to_numpy() == pytest.approx(left_out[:, 0], rel=1e-7)
    assert result.samples.data["se"].to_numpy() ** 2 == pytest.approx(left_out[:, 1], rel=1e-7)


def test_smoothing_is_the_variance_that_the_prediction_lacks():
    samples = field_samples(40, trend="x")
    data = samples.xy, samples.values, samples.matrix, EXPONENTIAL
    weights = bordered_kriging(*(part[1:] for part in data[:3]), samples.xy[0], samples.matrix[0], EXPONENTIAL)[2]
    expected = 1.2 - weights @ EXPONENTIAL.matrix(samples.xy[1:]) @ weights
    rest = GlobalKriging(*(part[1:] for part in data[:3]), EXPONENTIAL)
    assert rest.predict(samples.xy[:1], samples.matrix[:1]).smoothing[0] == pytest.approx(expected)
    assert GlobalKriging(*data).leave_one_out().smoothing[0] == pytest.approx(expected)
    assert LocalKriging(*data, 39).leave_one_out().smoothing[0] == pytest.approx(expected)


@both_ways
def test_a_cell_on_a_sample_has_its_value_and_no_error(neighbours):
    table = field_table()
    samples = Samples.from_table(table.assign(v=np.exp(table.z)), "v", transform="log", trend="x")
    cells = krige(samples, Grid.on_points(table.x, table.y, 5), settings(neighbours=neighbours)).cells.data
    assert cells["prediction"].to_numpy() == pytest.approx(np.exp(table.z))
    assert cells["se"].max() < 1e-6


@both_ways
def test_a_cell_stays_on_its_sample_through_a_change_of_projection(neighbours):
    table = field_table().assign(x=lambda table: 15 + table.x / 5000, y=lambda table: 45 + table.y / 5000)
    samples, lon, lat = Samples.from_table(table, "z", frame=LONLAT), table.x.to_numpy(), table.y.to_numpy()
    own = LONLAT.working_frame(lon[:3], lat[:3])
    grid = Grid.on_points(*own.move_points(*LONLAT.move_points(lon, lat, own), samples.frame), 5)
    assert krige(samples, grid, settings(neighbours=neighbours)).cells.data["prediction"].to_numpy() == pytest.approx(
        table.z
    )


@pytest.mark.parametrize("transform", ["log", "log1p", "sqrt"])
def test_back_transformation_is_unbiased_where_the_plain_inverse_is_not(transform):
    rng = np.random.default_rng(0)
    xy, data = rng.uniform(0, 400, (6, 2)), (np.zeros(5), np.ones((5, 1)))
    fields = 4 + rng.normal(size=(400_000, 6)) @ np.linalg.cholesky(EXPONENTIAL.matrix(xy)).T
    weights = bordered_kriging(xy[1:], *data, xy[0], [1], EXPONENTIAL)[2]
    _, variance, smoothing = GlobalKriging(xy[1:], *data, EXPONENTIAL).predict(xy[:1], np.ones((1, 1)))
    truth, mean = transforms.inverse(transform, fields[:, 0]).mean(), fields[:, 1:] @ weights
    assert transforms.unbiased(transform, mean, variance, smoothing)[0].mean() == pytest.approx(truth, rel=0.006)
    assert transforms.inverse(transform, mean).mean() < 0.98 * truth


def test_intervals_of_cells_and_of_the_grids_mean_cover_the_truth():
    rng, table, grid = np.random.default_rng(0), field_table(40), Grid.covering((0, 0, 1000, 1000), 100)
    places, cells, means = np.vstack([table[["x", "y"]], grid.centres]), [], []
    for _ in range(100):
        smooth = draw_field(places, replace(EXPONENTIAL, nugget=0), rng) + places[:, 0] / 300
        field = smooth + rng.normal(0, EXPONENTIAL.nugget**0.5, len(places))
        samples = Samples.from_table(table.assign(z=field[:40]), "z", trend="x")
        result = krige(samples, grid, settings(), confidence_level=0.9)
        cells.append(np.mean((result.cells.data["lower"] < field[40:]) & (field[40:] < result.cells.data["upper"])))
        means.append(result.grid_mean.lower < smooth[40:].mean() < result.grid_mean.upper)
    assert np.mean(cells) == pytest.approx(0.9, abs=0.015)
    assert np.mean(means) == pytest.approx(0.9, abs=0.07)


@both_ways
def test_each_date_is_kriged_from_its_own_samples(neighbours):
    table, options = field_table(), settings(neighbours=neighbours)
    each = krige(Samples.from_table(table, "z", trend="x * factor(date)", group="date"), GRID, options)
    alone = krige(Samples.from_table(table[table.date == "may"], "z", trend="x"), GRID, options)
    one = krige(field_samples(trend="x", group="date"), GRID, replace(options, groups=("May",)))
    assert [group.group for group in each.groups] == ["june", "may"] and each.grid_mean is None
    assert "prediction_june" not in one.cells.data
    for result in (each, one):
        for name in ("prediction", "se"):
            assert result.cells.data[f"{name}_may"].to_numpy() == pytest.approx(alone.cells.data[name])
        assert result.groups[-1].grid_mean.se == pytest.approx(alone.grid_mean.se)
        assert result.groups[-1].cross_validation.rmse == pytest.approx(alone.cross_validation.rmse)


@both_ways
def test_a_curved_trend_for_each_date_does_not_depend_on_the_origin(neighbours):
    table, options = field_table(), settings(replace(EXPONENTIAL, scale=12), neighbours=neighbours)

    def predictions(north):
        plot = table.assign(x=table.x / 10, y=table.y / 10 + north)
        samples = Samples.from_table(plot, "z", trend="date * (x + y + I(y**2))", group="date")
        grid = Grid.on_points(GRID.square_x / 10, GRID.square_y / 10 + north, 12.5)
        return krige(samples, grid, options).cells.data["prediction_may"].to_numpy()

    assert predictions(6e6) == pytest.approx(predictions(0), abs=1e-3)


def test_a_date_with_one_sample_or_without_a_level_does_not_spoil_the_others():
    table = field_table()
    table.loc[table.index[table.soil == "clay"][0], "date"] = "april"
    soil = np.where(GRID.centres.sum(axis=1) < 900, "clay", "sand")
    samples = Samples.from_table(table, "z", trend="soil", group="date")
    result = krige(samples, GRID, settings(), covariates={"soil": soil})
    assert (result.cells.data["prediction_april"].isna() == (soil == "sand")).all()
    assert result.cells.data["prediction_may"].notna().all()
    assert result.groups[0].cross_validation is None and warned(result, "cells-unpredicted")


def test_local_trend_needs_only_the_levels_of_its_own_cell():
    grid, options = Grid.on_points(np.array([50.0, 50]), np.array([50.0, 60]), 10), settings(neighbours=8)
    found = krige(field_samples(trend="soil"), grid, options, covariates={"soil": ["clay", "sand"]}).cells.data
    assert found["prediction"][0] == pytest.approx(krige(field_samples(), grid, options).cells.data["prediction"][0])
    assert np.isnan(found["prediction"][1])


def test_cells_outside_the_sampled_range_or_with_an_unseen_level_are_flagged_and_counted():
    covariates = pd.DataFrame({"w": np.full(64, 0.5), "soil": "clay"})
    covariates.loc[[1, 2], "w"], covariates.loc[5, "soil"] = 9, "peat"
    result = krige(field_samples(trend="w + soil"), GRID, settings(), covariates=covariates)
    cells = result.cells.data
    assert (result.grid.n_extrapolated, result.grid.n_unseen_level, result.grid.n_unpredicted) == (2, 1, 1)
    assert cells.index[cells["extrapolated"]].tolist() == [1, 2]
    assert cells.index[cells["prediction"].isna()].tolist() == cells.index[cells["unseen_level"]].tolist() == [5]
    assert result.grid_mean.estimate == pytest.approx(cells["prediction"].mean()) and result.grid_mean.se > 0


def test_a_cell_without_its_covariate_is_refused_or_dropped():
    covariates = {"w": np.where(np.arange(64) < 4, np.nan, 0.5)}
    with pytest.raises(InputError, match="missing for 4 of the 64 cells"):
        krige(field_samples(trend="w"), GRID, settings(), covariates=covariates)
    result = krige(field_samples(trend="w", missing_covariates="drop"), GRID, settings(), covariates=covariates)
    assert (result.grid.n_cells, result.grid.n_dropped, len(result.cells)) == (60, 4, 60)
    assert np.array_equal(result.cells.geometry.centres, GRID.centres[4:])


def test_cells_with_no_sample_in_the_radius_are_empty_unless_the_mean_is_known():
    samples = field_samples()
    lonely = np.array([np.hypot(*(samples.xy - centre).T).min() > 50 for centre in GRID.centres])
    ordinary, simple = (krige(samples, GRID, settings(radius=50, mean=mean)) for mean in (None, 3.0))
    assert (ordinary.cells.data["prediction"].isna() == lonely).all() and warned(
        ordinary, "cells-unpredicted", "within the `radius`"
    )
    assert np.allclose(simple.cells.data.loc[lonely, ["prediction", "variance"]], [3, 1.2]) and lonely.any()
    with refused("not-estimable"):
        krige(samples, GRID, settings(radius=0.01))


def test_a_crowded_radius_is_capped_and_said_so(monkeypatch):
    monkeypatch.setattr(predictors, "MOST_NEIGHBOURS", 20)
    capped, nearest = (krige(field_samples(), GRID, settings(**one)) for one in ({"radius": 900}, {"neighbours": 20}))
    assert capped.prediction.mean == pytest.approx(nearest.prediction.mean) and warned(capped, "neighbours-limited")


def test_clipped_cells_count_by_their_area():
    grid = Grid.over(shapely.Polygon([(0, 0), (1000, 0), (0, 700)]), 200)
    result = krige(field_samples(), grid, settings())
    assert result.grid_mean.estimate == pytest.approx(result.cells.data["prediction"] @ grid.area / 350_000)


def test_many_samples_use_the_named_approximation_which_is_close(monkeypatch):
    samples = field_samples(500, trend="x")
    exact = krige(samples, GRID, settings())
    monkeypatch.setattr(factorisation, "EXACT_SAMPLES", 100)
    near = krige(samples, GRID, settings())
    assert (exact.approximation, near.approximation) == (None, "vecchia") and "Vecchia" in near.methods
    assert near.cells.data["prediction"].to_numpy() == pytest.approx(exact.cells.data["prediction"], abs=1e-3)
    assert near.cells.data["se"].to_numpy() == pytest.approx(exact.cells.data["se"], rel=1e-3)
    assert near.grid_mean.se == pytest.approx(exact.grid_mean.se, rel=1e-3)
    assert near.cross_validation.rmse == pytest.approx(exact.cross_validation.rmse, rel=5e-3)


def test_the_approximation_loses_nothing_to_a_large_mean_or_trend(monkeypatch):
    table = field_table(300)
    exact = krige(Samples.from_table(table, "z", trend="x"), GRID, settings()).cells.data["prediction"].to_numpy()
    monkeypatch.setattr(factorisation, "EXACT_SAMPLES", 100)
    near = krige(Samples.from_table(table.assign(z=table.z + 1e6 + 100 * table.x), "z", trend="x"), GRID, settings())
    assert near.cells.data["prediction"].to_numpy() - 1e6 - 100 * GRID.square_x == pytest.approx(exact, abs=1e-3)


def test_a_hundred_thousand_samples_are_kriged_in_chunks_that_report_progress():
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 100_000))
    samples, reports = Samples.from_table({"x": x, "y": y, "z": np.sin(x / 90) + y / 500}, "z"), []
    options = settings(replace(EXPONENTIAL, nugget=0), neighbours=6)
    result = krige(samples, GRID, options, progress=lambda fraction, _: reports.append(fraction))
    truth = np.sin(GRID.square_x / 90) + GRID.square_y / 500
    assert result.cells.data["prediction"].to_numpy() == pytest.approx(truth, abs=0.02)
    assert len(reports) > 5 and reports == sorted(reports)


def test_sizes_are_checked_before_any_work():
    reports = []
    with Limits(grid_cells=100).applied(), pytest.raises(LimitError, match="2 maps: 128"):
        krige(field_samples(group="date"), GRID, progress=lambda *report: reports.append(report))
    assert not reports


def test_degrees_for_metres_and_swapped_axes_are_named_as_likely_causes():
    assert warned(krige(field_samples(), GRID, settings(replace(EXPONENTIAL, scale=0.002))), "extrapolated")
    table = field_table().assign(x=lambda table: table.x + 50_000)
    swapped = Grid.on_points(GRID.square_y, GRID.square_x + 50_000, 125)
    assert warned(krige(Samples.from_table(table, "z"), swapped, settings()), "grid-misplaced")


def test_lon_lat_samples_give_the_map_of_their_projected_selves():
    utm, table = Frame("EPSG:32633"), field_table().assign(x=lambda table: table.x + 5e5, y=lambda table: table.y + 5e6)
    lon, lat = utm.move_points(table.x.to_numpy(), table.y.to_numpy(), LONLAT)
    scores = []
    for one, frame in ((table, utm), (table.assign(x=lon, y=lat), LONLAT)):
        result = krige(Samples.from_table(one, "z", frame=frame, trend="x + y"), 100.0, settings())
        assert warned(result, "trend-doubtful") == (frame == LONLAT)
        scores.append(result.cross_validation.rmse)
    assert scores[0] == pytest.approx(scores[1], rel=1e-3)


def test_wrong_variances_and_negative_predictions_are_warned_of():
    assert warned(
        krige(field_samples(), GRID, settings(replace(EXPONENTIAL, nugget=0.02, partial_sill=0.1))),
        "variogram-unsettled",
        "too small",
    )
    spiky = Samples.from_table(field_table().assign(z=100.0 * (np.arange(150) % 20 == 0)), "z")
    assert warned(krige(spiky, 40.0, settings(replace(EXPONENTIAL, model="gaussian"))), "negative-predictions")


@pytest.mark.parametrize(
    ("samples", "options", "code"),
    [
        ({"trend": "x"}, {"mean": 1}, "settings-conflict"),
        ({"trend": "w"}, {}, "column-missing"),
        ({"trend": "x * y"}, {"neighbours": 3}, "setting-unsuited"),
        ({}, {"groups": ("may",)}, "setting-missing"),
        ({"group": "date"}, {"groups": ("july",)}, "label-unknown"),
    ],
)
def test_impossible_requests_are_refused(samples, options, code):
    with refused(code):
        krige(field_samples(**samples), GRID, settings(**options))


def test_figures_show_the_group_that_is_asked_for():
    result = krige(field_samples(group="date"), GRID, KrigingSettings(variogram=given(directions=(0, 90))))
    cells, samples = standard_error_map(result, group="may").layers
    assert (cells.colour_by, len(samples.table), samples.sensitive) == ("se_may", 75, True)
    assert prediction_map(result).layers[0].colour_by == "prediction_june"
    chart = variogram_chart(result.bins, result.variogram)
    assert [panel.title for panel in chart.panels] == ["0° from north", "90° from north"]
    assert b"Observed z" in render(validation_chart(result), "svg")
