"""The field in time against the same model written as dense matrices."""

import numpy as np
import pytest

from transecta.gam.field.lattice import Lattice
from transecta.gam.field.matern import FieldRows
from transecta.gam.field.timed import MOST_KNOTS, TimedBlock, TimedLattice

PARAMETERS = np.log([3.0, 0.8, 5.0, 0.4, 0.7])
TIMES = np.array([0, 0.2, 1])
PLACES = np.array([[0.0, 0], [3, 0], [0, 2], [3, 2]])


@pytest.fixture(scope="module")
def block():
    lattice = TimedLattice.of(Lattice.over(PLACES, PLACES, 1, 1000), TIMES)
    return TimedBlock(lattice, np.column_stack([PLACES, [0, 0.2, 1, 1]]), 1, 1, np.ones((5, 2)))


def dense_covariance(block, parameters):
    laplacian, (*of_fields, duration) = block.lattice.plane.laplacian.toarray(), np.exp(parameters)
    fields = []
    for reach, sd in (of_fields[:2], of_fields[2:]):
        inverse = np.linalg.inv(8 / reach**2 * np.eye(len(laplacian)) + laplacian)
        fields.append(32 * np.pi * (sd / reach) ** 2 * inverse @ inverse)
    process, centring = np.exp(-np.abs(TIMES[:, None] - TIMES) / duration), np.eye(3) - 1 / 3
    departures = centring @ process @ centring / (2 - 2 * process[0, -1])
    return np.kron(fields[0], np.ones((3, 3))) + np.kron(fields[1], departures)


def factor(block):
    return block.precision(PARAMETERS).factor(np.zeros(block.lattice.band.offsets[-1]))


def test_the_prior_is_a_lasting_field_plus_departures_that_are_correlated_in_time(block):
    covariance, rows = dense_covariance(block, PARAMETERS), FieldRows.at(block.lattice, block.xy)
    assert factor(block).solve(np.eye(len(covariance))) == pytest.approx(covariance, abs=1e-8)
    assert rows.variances(factor(block).inverse) == pytest.approx(np.diag(rows.matrix @ covariance @ rows.matrix.T))


def test_the_derivatives_are_those_of_the_expected_log_prior(block):
    rng, count = np.random.default_rng(0), len(block.lattice)
    mean, spread = rng.normal(size=count), rng.normal(size=(count, 2))
    moments = dense_covariance(block, PARAMETERS) + spread @ spread.T + np.outer(mean, mean)
    gradient, pull, solved = block.precision(PARAMETERS).derivatives(mean, factor(block).inverse, spread)
    for at, step in enumerate(1e-4 * np.eye(5)):
        above, below = (np.linalg.inv(dense_covariance(block, PARAMETERS + sign * step)) for sign in (1, -1))
        rise = np.vdot(above - below, moments) - np.linalg.slogdet(above)[1] + np.linalg.slogdet(below)[1]
        assert gradient[at] == pytest.approx(rise / 4e-4, rel=1e-4)
        assert pull[:, at] == pytest.approx((above - below) @ mean / 2e-4, rel=1e-3, abs=1e-2)
    assert solved == pytest.approx(dense_covariance(block, PARAMETERS) @ pull, abs=1e-6)


def test_many_times_are_interpolated_between_knots(block):
    times = np.linspace(0, 1, 15)
    lattice = TimedLattice.of(block.lattice.plane, times)
    rows = FieldRows.at(lattice, np.column_stack([np.ones((15, 2)), times]))
    assert len(lattice.knots) == MOST_KNOTS
    assert rows.matrix @ np.tile(lattice.knots, len(lattice.plane)) == pytest.approx(times)
