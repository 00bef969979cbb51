"""The map and its totals against the formulas, evaluated directly on dense matrices in the counts' own scale."""

from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

from benchmarks.studies.surface_coverage import SCENARIOS, replicate
from tests.support.surface import LAND, clustered_survey, features, fit, halved, warns
from transecta.surface import CorrelationSettings, Zones, prediction

ZONES = features(
    [shapely.box(0, 0, 7300, 9000), shapely.box(7300, 0, 20_000, 9000), shapely.box(0, 0, 20_000, 9000)],
    name=["a", "b", "both"],
)
PATCHY = {"clusters": 25, "spread": 700}


@pytest.fixture(scope="module")
def survey():
    return halved(clustered_survey(1, **PATCHY)[0])


@pytest.fixture(scope="module")
def surface(survey):
    correlation = CorrelationSettings(nugget=0.4)
    return fit(survey, segments=1100, cell_size=900, correlation=correlation, options={"zones": Zones(ZONES, "name")})


@pytest.fixture(scope="module")
def dense(surface):
    segments, cells, c = surface.segments.data, surface.grid.data, surface.model.correlation
    beta = np.array([one.estimate for one in surface.model.coefficients.values()])
    x, x0 = (np.column_stack([np.ones(len(one)), one.cover]) for one in (segments, cells))
    area = segments.area.mean()
    mu, mu0 = segments.area.to_numpy() * np.exp(x @ beta), area * np.exp(x0 @ beta)

    def shared(a, mean_a, b, mean_b):
        correlation = np.exp(-cdist(a[["x", "y"]], b[["x", "y"]]) / c.scale)
        return c.partial_sill * correlation * np.sqrt(np.outer(mean_a, mean_b))

    precision = np.linalg.inv(shared(segments, mu, segments, mu) + np.diag(c.nugget * mu))
    cross, d, d0 = shared(cells, mu0, segments, mu), mu[:, None] * x, mu0[:, None] * x0
    covariance, g = np.linalg.inv(d.T @ precision @ d), d0 - cross @ precision @ d
    errors = shared(cells, mu0, cells, mu0) - cross @ precision @ cross.T + g @ covariance @ g.T
    return SimpleNamespace(
        trend=mu0 / area,
        trend_errors=d0 @ covariance @ d0.T / area**2,
        linear=(mu0 + cross @ precision @ (segments["count"].to_numpy() - mu)) / area,
        errors=errors / area**2,
        nugget=c.nugget * mu0 / area**2,
        areas=cells.area.to_numpy(),
        cv=surface.detection.summary.p.cv,
    )


def test_the_predictor_and_its_mspe(surface, dense):
    cells = surface.grid.data
    np.testing.assert_allclose(cells.density_trend, dense.trend, rtol=1e-9)
    np.testing.assert_allclose(cells.density_linear, dense.linear, atol=1e-8)
    np.testing.assert_allclose(cells.mspe, dense.errors.diagonal() + dense.nugget, rtol=1e-4)
    np.testing.assert_allclose(cells.se**2, dense.errors.diagonal() + (dense.cv * dense.linear) ** 2, rtol=1e-4)


def test_totals_have_the_covariances_between_cells_and_the_error_of_detection(surface, dense):
    for found, density, errors in (
        (surface.trend, dense.trend, dense.trend_errors),
        (surface.kriged, dense.linear, dense.errors),
    ):
        total, abundance = dense.areas @ density, found.total.abundance
        variance = dense.areas @ errors @ dense.areas + (dense.cv * total) ** 2
        assert (abundance.estimate, abundance.se**2) == pytest.approx((total, variance), rel=1e-3)
        assert found.total.variance_shares.detection == pytest.approx((dense.cv * total) ** 2 / variance, rel=1e-3)


def test_zones_take_their_share_of_each_cell(surface, dense):
    inside = shapely.area(shapely.intersection(surface.grid.geometries(), ZONES.geometries()[0])) / 1e6
    zones = {name: one.abundance for name, one in surface.kriged.zones.items()}
    variance = inside @ dense.errors @ inside + (dense.cv * inside @ dense.linear) ** 2
    assert zones["a"].estimate == pytest.approx(inside @ surface.grid.data.density)
    assert zones["a"].se ** 2 == pytest.approx(variance, rel=1e-3)
    between = surface.zone_covariances.data.set_index(["zone", "other_zone"]).covariance["a", "b"]
    assert zones["both"].se ** 2 == pytest.approx(zones["a"].se ** 2 + zones["b"].se ** 2 + 2 * between)
    assert surface.zones.data.abundance.tolist() == [one.estimate for one in zones.values()]


def test_no_density_is_negative_and_the_total_is_kept(survey):
    surface = fit(survey, cell_size=400, correlation=CorrelationSettings(model="gaussian"))
    cells, total = surface.grid.data, surface.kriged.total.abundance.estimate
    assert surface.cells.n_negative == (cells.density_linear < 0).sum() > 0
    assert cells.density.min() == 0 and warns(surface, "negative-predictions")
    assert [cells.abundance.sum(), cells.density_linear @ cells.area] == pytest.approx([total, total])
    assert sum(one.abundance.estimate for one in surface.kriged.strata.values()) == pytest.approx(total)


def test_halving_the_cells_keeps_the_total_and_the_map(survey):
    coarse, fine, third = (fit(survey, cell_size=size, correlation=CorrelationSettings()) for size in (600, 300, 200))
    totals = [one.kriged.total.abundance for one in (coarse, fine)]
    assert totals[0].estimate == pytest.approx(totals[1].estimate, rel=0.01)
    assert totals[0].se == pytest.approx(totals[1].se, rel=0.05)
    same_centres = coarse.grid.data.round({"x": 3, "y": 3}).merge(
        third.grid.data.round({"x": 3, "y": 3}), on=["x", "y"]
    )
    assert len(same_centres) > 1000
    np.testing.assert_allclose(same_centres.density_linear_x, same_centres.density_linear_y, atol=1e-6)


def test_cells_too_large_for_the_correlation_are_pointed_out(survey):
    assert warns(fit(survey, cell_size=5000, correlation=CorrelationSettings()), "cells-too-large")


def test_vecchia_agrees_with_exact_algebra():
    survey, _ = clustered_survey(2, lines=14)
    exact, near = (
        fit(survey, segments=500, correlation=CorrelationSettings(algebra=name)) for name in ("exact", "vecchia")
    )
    assert (exact.model.correlation.algebra, near.model.correlation.algebra) == ("exact", "vecchia")
    assert "Vecchia" in near.methods
    assert near.model.correlation.scale == pytest.approx(exact.model.correlation.scale, rel=0.02)
    assert near.kriged.total.abundance.estimate == pytest.approx(exact.kriged.total.abundance.estimate, rel=1e-3)
    assert near.kriged.total.abundance.se == pytest.approx(exact.kriged.total.abundance.se, rel=0.01)
    np.testing.assert_allclose(near.grid.data.se, exact.grid.data.se, rtol=0.02)


def test_chunks_change_nothing(survey, monkeypatch):
    whole = fit(survey, cell_size=500, correlation=CorrelationSettings())
    monkeypatch.setattr(prediction, "_ENTRIES_AT_ONCE", 1)
    chunked = fit(survey, cell_size=500, correlation=CorrelationSettings())
    assert len(whole.grid) == (LAND.side / 500) ** 2 > 1000
    np.testing.assert_allclose(chunked.grid.data[["density", "se"]], whole.grid.data[["density", "se"]], atol=1e-9)
    assert chunked.kriged.total.abundance.se == pytest.approx(whole.kriged.total.abundance.se)


def test_intervals_cover_clustered_populations():
    estimate, lower, upper = np.array([replicate(SCENARIOS[4], number)[0] for number in range(40)]).T
    assert np.mean((lower <= 1) & (upper >= 1)) >= 0.9
    assert estimate.mean() == pytest.approx(1, abs=0.05)
    assert np.median(upper - lower) < 6 * estimate.std()
