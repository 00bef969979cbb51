"""Sums that nearly cancel are right with 64-bit floats alone, and so on every system."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from transecta.formula import Design, parse_formula
from transecta.formula.compensated import compensated_product

exactly = np.vectorize(Fraction, otypes=[object])


def test_the_product_agrees_with_exact_arithmetic_where_the_plain_one_loses_twelve_digits():
    rng = np.random.default_rng(0)
    north = 6e6 + rng.uniform(0, 10, 50)
    left, centres = north[:, None] ** np.arange(3), 6e6 + rng.uniform(-2, -1, 400)
    right = np.array([centres**2, -2 * centres, np.ones(400)]) / 3
    exact = (exactly(left) @ exactly(right)).astype(float)
    assert np.abs(left @ right / exact - 1).max() > 1e-4
    assert compensated_product(left, right) == pytest.approx(exact, rel=1e-15, abs=0)


@pytest.mark.parametrize("north", [0, 5e5, 6e6, 9.9e6])
def test_rounding_adds_no_variable_to_the_rows_of_one_date(north):
    y = north + np.random.default_rng(1).uniform(0, 100, 80)
    sample = pd.DataFrame({"y": y, "date": ["may", "june"] * 40})
    matrix = Design.fit(parse_formula("date * (y + I(y**2))"), sample).matrix(sample)
    assert matrix.T @ matrix / 80 == pytest.approx(np.eye(6), abs=1e-3)
    assert [np.linalg.matrix_rank(matrix[first::2], tol=1e-8) for first in (0, 1)] == [3, 3]


def test_no_number_type_whose_size_depends_on_the_system_is_used():
    """C's long double has 64 bits on Windows and Apple Silicon, and its long has 32 bits on Windows."""
    varying = re.compile(r"longdouble|float96|float128|complex256|\b(np|numpy)\.u?long\b|\bc_u?long\b|\bu?long_\b")
    sources = [
        path
        for top in ("transecta", "workers", "models", "service")
        for path in (Path(__file__).parents[2] / top).rglob("*.py")
    ]
    assert len(sources) > 300
    assert [path.name for path in sources if varying.search(path.read_text(encoding="utf-8"))] == []
