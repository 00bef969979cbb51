from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from benchmarks.studies import latent_mcmc
from transecta.gam import Regression
from transecta.gam.field.expected import averaged
from transecta.gam.field.lattice import Lattice
from transecta.gam.field.matern import FieldBlock, FieldRows
from transecta.gam.field.normal import JointCovariance
from transecta.gam.field.posterior import fit_field
from transecta.gam.field.resolution import FieldLayout


def block_over(xy, spacing):
    return FieldBlock(Lattice.over(xy, xy[:0], spacing, 5000), xy, 1.0, 1.0, np.empty((2, 2)))


def dense_precision(block, field):
    root = field.kappa2 * np.eye(len(block.lattice)) + block.lattice.laplacian.toarray()
    return field.scale * root @ root


def intercept_only(y, area=1.0):
    return Regression(np.asarray(y, float), np.ones((len(y), 1)), np.log(area) + np.zeros(len(y)))


@pytest.mark.parametrize("seed", range(3))
def test_the_banded_algebra_is_that_of_dense_matrices(seed):
    rng = np.random.default_rng(seed)
    turn = rng.uniform(0, 2.5, 60)
    xy = np.column_stack([np.cos(turn), np.sin(turn)]) * rng.uniform(9, 12, (60, 1))
    block, matrix, weights = block_over(xy, 1.0), rng.normal(size=(60, 3)), rng.exponential(size=60)
    rows, field, prior = FieldRows.at(block.lattice, xy), block.precision(np.log([4.0, 0.8])), np.array([1e-6, 1, 2])
    joint = JointCovariance.of(matrix, rows, weights, prior, field)
    whole = np.hstack([matrix, rows.matrix.toarray()])
    precision = whole.T @ (whole * weights[:, None]) + np.diag(np.pad(prior, (0, len(block.lattice))))
    precision[3:, 3:] += dense_precision(block, field)
    covariance = np.linalg.inv(precision)
    assert joint.times(whole.T) == pytest.approx(covariance @ whole.T, abs=1e-9)
    assert joint.variances(matrix, rows) == pytest.approx(np.diag(whole @ covariance @ whole.T))
    assert (whole @ joint.draws(4000, rng)).var(axis=1) == pytest.approx(joint.variances(matrix, rows), rel=0.12)


def test_the_prior_has_the_matern_correlation_and_the_same_variance_everywhere():
    xy = np.vstack([[(15.0, 15.0)], np.random.default_rng(0).uniform(0, 30, (300, 2))])
    block = block_over(xy, 1.0)
    rows = FieldRows.at(block.lattice, xy).levelled(block.correlation(np.log(8))).matrix.toarray()
    covariance = rows @ np.linalg.solve(dense_precision(block, block.precision(np.log([8, 2]))), rows.T)
    scaled = np.hypot(*(xy[1:] - xy[0]).T) * np.sqrt(8) / 8
    assert np.diag(covariance) == pytest.approx(4)
    assert covariance[0, 1:] / 4 == pytest.approx(scaled * special.k1(scaled), abs=0.06)


def test_clustered_counts_have_the_derivatives_of_the_negative_binomial_with_linear_variance():
    y, eta, own, step = np.array([0.0, 1, 2, 7, 30]), np.log([0.5, 0.1, 2.0, 6.0, 25.0]), -0.4, 1e-4

    def loss(shift=0.0, other=0.0):
        excess = np.exp(own + other)
        penalty = 1.5 * np.log1p(excess / 0.1) / len(y)
        return penalty - stats.nbinom.logpmf(y, np.exp(eta + shift) / excess, 1 / (1 + excess))

    found = averaged(y, "quasipoisson").expected(np.array([own]), eta, np.zeros(5))
    gradient, curvature, of_slope = found.by_own
    mixed = (loss(step, step) - loss(step, -step) - loss(-step, step) + loss(-step, -step)) / (4 * step**2)
    assert found.slope == pytest.approx((loss(step) - loss(-step)) / (2 * step), abs=1e-6)
    assert found.weight == pytest.approx((loss(step) - 2 * loss() + loss(-step)) / step**2, abs=1e-4)
    assert gradient[0] == pytest.approx(np.sum(loss(0, step) - loss(0, -step)) / (2 * step), abs=1e-6)
    assert curvature[0, 0] == pytest.approx(np.sum(loss(0, step) - 2 * loss() + loss(0, -step)) / step**2, abs=1e-4)
    assert of_slope[:, 0] == pytest.approx(mixed, abs=1e-4)


def test_the_posterior_of_a_sparse_survey_is_near_to_that_of_mcmc():
    y = latent_mcmc.sparse_counts(0)
    ours, exact = latent_mcmc.approximated(y, known=True), latent_mcmc.sampled(y, known=True, rounds=5000)
    ratios = latent_mcmc.ratios(ours, exact)
    assert np.mean(y == 0) > 0.7
    assert ratios["Total estimate"] == pytest.approx(1, abs=0.025)
    assert [ratios[name] for name in ("Total lower", "Total upper", "Cell upper")] == pytest.approx([1] * 3, abs=0.07)
    assert ratios["Scatter of cell means"] < 0.05
    assert 1 < ratios["Cell lower"] < 1.25  # The exact posterior has a longer lower tail than any normal one.


def test_range_strength_and_dispersion_are_recovered():
    rng = np.random.default_rng(0)
    xy = np.indices((36, 36)).reshape(2, -1).T * 100.0
    scaled = np.maximum(np.linalg.norm(xy[:, None] - xy, axis=2) * np.sqrt(8) / 900, 1e-9)
    mean = 8 * np.exp(0.7 * np.linalg.cholesky(scaled * special.k1(scaled)) @ rng.normal(size=len(xy)))
    y = rng.negative_binomial(mean / 2, 1 / 3)
    fit = fit_field(
        intercept_only(y), FieldLayout(xy=xy, lengths=np.full(len(xy), 100.0), targets=xy).block(2500), "quasipoisson"
    )
    errors = np.sqrt(np.diag(fit.parameter_covariance))
    assert errors.max() < 0.25
    assert (np.abs(np.log([fit.range / 900, fit.sd / 0.7, (fit.dispersion - 1) / 2])) < 2.5 * errors).all()
    assert fit.mean.sum() == pytest.approx(y.sum(), rel=1e-3)


@pytest.mark.parametrize("family", ["poisson", "quasipoisson", "negative-binomial", "tweedie"])
@pytest.mark.parametrize("counts", ["one", "heap", "even", "huge", "half"])
def test_odd_counts_settle(family, counts):
    xy = np.indices((5, 12)).reshape(2, -1).T * [2500.0, 1000.0]
    y = {
        "one": np.arange(60) == 17,
        "heap": 400 * (np.arange(60) == 17) + (np.arange(60) % 13 == 0),
        "even": np.full(60, 3) + (np.arange(60) == 17),
        "huge": np.random.default_rng(0).poisson(1e5 * np.exp(np.sin(xy[:, 1] / 2000))),
        "half": 40 * (xy[:, 1] > 5000),
    }[counts]
    block = FieldLayout(xy=xy, lengths=np.full(60, 1000.0), targets=xy).block(300)
    fit = fit_field(intercept_only(y), block, family)
    again = fit_field(intercept_only(y).select(np.arange(5, 60)), replace(block, xy=xy[5:]), family, start=fit)
    assert np.isfinite(again.mean).all()
    if "poisson" in family:
        assert fit.mean.sum() == pytest.approx(y.sum(), rel=0.03)
