"""Samples that are spread over an ocean or the globe, whose distances are chords."""

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support.geostat import csv, given
from tests.support.notices import refused, warned
from tests.support.reference import reference_file
from transecta.exports.geojson import published
from transecta.geometry.frames import LONLAT
from transecta.geometry.grid import Grid
from transecta.geostat import Covariance, KrigingSettings, Samples, VariogramSettings, fit_variogram, krige, summation
from transecta.geostat.factorisation import factorise
from transecta.geostat.grids import default_grid, region_grid
from transecta.geostat.summation import CovarianceProduct
from transecta.readers import Source, read_layer

RADIUS = 6_371_008.8
WIDE = Covariance(model="exponential", nugget=0.1, partial_sill=1.0, scale=2e6)
TARGETS = np.array([[179.5, -1], [-178.5, 1.5], [-20.5, 1], [40, 89.5], [100, -60]])


def chords(a, b):
    """By the haversine formula."""
    (lon, lat), (east, north) = np.radians(a).T[:, :, None], np.radians(b).T
    half = np.sin((lat - north) / 2) ** 2 + np.cos(lat) * np.cos(north) * np.sin((lon - east) / 2) ** 2
    return 2 * RADIUS * np.sqrt(half)


def covariances(a, b):
    return np.exp(-chords(a, b) / WIDE.scale)


def scattered(n, seed=0):
    rng = np.random.default_rng(seed)
    return np.column_stack([rng.uniform(-180, 180, n), np.degrees(np.arcsin(rng.uniform(-1, 1, n)))])


def field(places, seed=1):
    matrix = covariances(places, places) + WIDE.nugget * np.eye(len(places))
    return 5 + np.linalg.cholesky(matrix) @ np.random.default_rng(seed).normal(size=len(places))


def samples_at(places, values, **options):
    return Samples.from_table({"x": places[:, 0], "y": places[:, 1], "z": values}, "z", frame=LONLAT, **options)


def textbook(places, values, target):
    ones = np.ones((len(places), 1))
    matrix = np.block([[covariances(places, places) + WIDE.nugget * np.eye(len(places)), ones], [ones.T, 0]])
    side = np.append(covariances(target[None], places), 1)
    solution = np.linalg.solve(matrix, side)
    return solution[:-1] @ values, WIDE.nugget + 1 - solution @ side


def region(*bounds):
    return read_layer(Source("region.geojson", shapely.to_geojson(shapely.box(*bounds)).encode()))


@pytest.mark.parametrize("options", [{}, {"neighbours": 12}, {"radius": 3e6}])
def test_kriging_is_the_textbook_s_with_chords(options):
    places = scattered(200)
    values = field(places)
    samples = samples_at(places, values)
    grid = Grid.on_points(*LONLAT.move_points(*TARGETS.T, samples.frame), 1000)
    result = krige(samples, grid, KrigingSettings(variogram=given(WIDE), **options))
    for target, found in zip(TARGETS, result.cells.data[["prediction", "variance"]].to_numpy(), strict=True):
        distance = chords(target[None], places)[0]
        near = np.argsort(distance)[: options.get("neighbours", (distance <= options.get("radius", np.inf)).sum())]
        assert found == pytest.approx(textbook(places[near], values[near], target), rel=1e-6)
    assert "chords" in result.methods


def test_the_bins_and_the_likelihood_use_chords():
    places = scattered(250)
    values = field(places)
    fit = fit_variogram(samples_at(places, values), VariogramSettings(model="exponential", method="reml"))
    first, second = np.triu_indices(len(places), 1)
    distance, halves = chords(places, places)[first, second], (values[first] - values[second]) ** 2 / 2
    for one in fit.bins:
        inside = (distance > one.lower) & (distance <= one.upper)
        assert (one.n_pairs, one.semivariance) == pytest.approx((inside.sum(), halves[inside].mean()))
    model = fit.variogram
    matrix = model.partial_sill * np.exp(-chords(places, places) / model.scale) + model.nugget * np.eye(len(places))
    inverse = np.linalg.inv(matrix)
    rest = values - inverse.sum(axis=0) @ values / inverse.sum()
    deviance = 249 * np.log(2 * np.pi) + np.linalg.slogdet(matrix)[1] + np.log(inverse.sum()) + rest @ inverse @ rest
    assert fit.models[0].log_likelihood == pytest.approx(-deviance / 2, abs=1e-4)


def test_the_approximations_for_many_samples_hold_on_the_sphere():
    samples = samples_at(scattered(2100), np.arange(2100.0))
    positions, columns = samples.positions, np.random.default_rng(2).normal(1, 1, (2100, 1))
    exact = WIDE.matrix(positions, positions) @ columns
    assert CovarianceProduct(WIDE, positions)(columns) == pytest.approx(exact, rel=1e-4)
    found, right = (
        factorise(positions[::3], WIDE, method=method).predict(positions[1::30], columns[::3])
        for method in ("vecchia", "exact")
    )
    assert found[0] == pytest.approx(right[0], abs=1e-3)
    assert found[1] == pytest.approx(right[1], rel=2e-3)


def test_the_error_of_a_mean_needs_only_a_share_of_the_near_pairs(monkeypatch):
    monkeypatch.setattr(summation, "_SUMMED_ROWS", 700)
    samples = samples_at(scattered(100), np.arange(100.0))
    grid = default_grid(samples, 450_000)
    cells, weights = samples.coordinates.positions(grid.centres), grid.area / grid.area.sum()
    shared = WIDE.matrix(samples.positions, cells) @ weights
    right = weights @ WIDE.matrix(cells, cells) @ weights - shared @ np.linalg.solve(
        WIDE.matrix(samples.positions), shared
    )
    assert factorise(samples.positions, WIDE).sum_covariance(cells, weights[None]) == pytest.approx(right, rel=0.01)


def test_a_flat_map_stays_where_it_is_true_or_directions_need_it():
    places, values = scattered(80), np.random.default_rng(0).normal(size=80)
    assert "chords" not in fit_variogram(samples_at(places / 20, values), given(WIDE)).methods
    assert "chords" in fit_variogram(samples_at(places / 4, values), given(WIDE)).methods
    fit = fit_variogram(samples_at(places / 4, values), given(WIDE, directions=(0, 90)))
    farthest = np.hypot(*samples_at(places / 4, values).xy.T).max() / (2 * RADIUS)  # The sine of half the angle.
    assert "chords" not in fit.methods and warned(fit, "map-distorted", f"{(1 - farthest**2) ** -0.5 - 1:.0%}")
    with refused("setting-unsuited", field="anisotropy"):
        krige(samples_at(places, values), None, KrigingSettings(variogram=VariogramSettings(anisotropy=True)))
    assert warned(samples_at(places, values, trend="x"), "trend-doubtful")


@pytest.mark.parametrize("longitudes", [range(-180, 181, 20), range(0, 360, 20), range(-170, 180, 20)])
def test_a_worldwide_lattice_is_read_and_each_place_counts_once(longitudes):
    table = pd.DataFrame([(lon, lat, 1.0) for lon in longitudes for lat in range(-90, 91, 15)], columns=list("xyz"))
    layer = read_layer(Source(*csv("sea.csv", table.rename(columns={"x": "lon", "y": "lat"}))))
    assert len(Samples.from_layer(layer, "z")) == 18 * 11 + 2


@pytest.mark.parametrize(
    "bounds", [(-180, -90, 180, 90), (0, -60, 360, 60), (-180, -90, 180, -40), (120, -50, 290, 60), (-70, 0, 0, 60)]
)
def test_a_grid_covers_its_region_wherever_the_map_is_centred(bounds):
    west, south, east, north = np.radians(bounds)
    area = RADIUS**2 * (east - west) * (np.sin(north) - np.sin(south))
    layer = region(*bounds)
    assert shapely.area(layer.geometries()).sum() == pytest.approx(area, rel=0.01)
    for centre in ((150, -30), (-30, 30)):
        samples = samples_at(scattered(30) / 4 + centre, np.arange(30.0))
        grid = region_grid(samples, layer, 250_000)
        assert grid.area.sum() == pytest.approx(area, rel=0.06)  # The 7° round the far point have no cells.
        latitude = samples.frame.move_points(*grid.centres.T, LONLAT)[1]
        assert bounds[1] - 0.1 <= latitude.min() and latitude.max() <= bounds[3] + 0.1


def test_the_default_grid_of_the_globe_can_be_published():
    samples = samples_at(scattered(300), np.arange(300.0))
    grid = default_grid(samples, 1e6)
    assert grid.area.sum() == pytest.approx(4 * np.pi * RADIUS**2, rel=0.01)
    assert shapely.area(published(grid.polygons(), samples.frame)).sum() == pytest.approx(360 * 180, rel=0.03)


def test_the_buoys_on_both_sides_of_the_antimeridian():
    buoys, targets = (
        read_layer(reference_file(f"../field/kriging-worldwide/{name}.csv")) for name in ("buoys", "targets")
    )
    settings = KrigingSettings(variogram=VariogramSettings(model="exponential", nugget=0, partial_sill=25, scale=1.5e6))
    result = krige(Samples.from_layer(buoys, "temp"), Grid.on_points(*targets.points(buoys.frame).T, 1000), settings)
    assert result.cells.data["prediction"][:2].tolist() == pytest.approx([29.43, 29.15], abs=0.005)


def test_the_service_maps_the_globe(api):
    places = scattered(120)
    table = pd.DataFrame({"lon": places[:, 0], "lat": places[:, 1], "z": field(places)})
    inputs = {"layer": api.upload_layer(csv("buoys.csv", table))["id"], "value": "z", "grid": {"cell_size": 1e6}}
    summary = api.run("kriging", inputs).summary
    assert summary["grid"]["n_unpredicted"] == 0
    assert summary["grid_mean"]["lower"] < table["z"].mean() < summary["grid_mean"]["upper"]
