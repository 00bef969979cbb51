"""Coefficients and tests of terms, in the one shape that every model with a formula reports."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from transecta.arrays import Floats
from transecta.estimates import Estimate
from transecta.formula.design import Design
from transecta.tables import Table


@dataclass(frozen=True)
class Coefficient(Estimate):
    """A coefficient, with the test of whether it is zero."""

    statistic: float | None = None
    """The estimate over its standard error."""
    p_value: float | None = None
    """Two-sided."""


@dataclass(frozen=True, kw_only=True)
class TermTest:
    """Whether a term can be left out while the others stay."""

    df: int
    """The term's coefficients."""
    statistic: float
    """F, or χ² where `residual_df` is null."""
    residual_df: float | None
    """The denominator's degrees of freedom."""
    p_value: float
    """The chance of so large a statistic if the term had no effect."""

    @classmethod
    def of(cls, chi_square: float, df: int, residual_df: float = math.inf) -> "TermTest":
        """From a Wald statistic or a scaled deviance; `residual_df` is infinite where the scale is known."""
        chi_square = max(float(chi_square), 0.0)
        if math.isinf(residual_df):
            return cls(df=df, statistic=chi_square, residual_df=None, p_value=float(chdtrc(df, chi_square)))
        p_value = float(fdtrc(df, residual_df, chi_square / df))
        return cls(df=df, statistic=chi_square / df, residual_df=residual_df, p_value=p_value)


def named_coefficients(
    design: Design, coefficients: Floats, covariance: Floats, level: float, df: float | Mapping[str, float] = math.inf
) -> dict[str, Coefficient]:
    """Name the coefficients of a fit to `design.matrix`, and give each a t test on `df`, or on its own `df` by name."""
    values, covariance = design.named(coefficients, covariance)
    found = {}
    for name, value, variance in zip(design.names, values, np.diag(covariance), strict=True):
        own = df[name] if isinstance(df, Mapping) else df
        estimate = Estimate.normal(value, variance, level, own)
        statistic = estimate.estimate / estimate.se if estimate.se else None
        p_value = None if statistic is None else TermTest.of(statistic**2, 1, own).p_value
        found[name] = Coefficient(**asdict(estimate), statistic=statistic, p_value=p_value)
    return found


def wald_tests(design: Design, coefficients: Floats, covariance: Floats, df: float = math.inf) -> dict[str, TermTest]:
    """Wald's test of each term, from a fit to `design.matrix`."""
    return {term: TermTest.of(*found, df) for term, found in design.wald(coefficients, covariance).items()}


def coefficients_table(coefficients: Mapping[str, Coefficient]) -> Table:
    """A row for each coefficient."""
    data = pd.DataFrame([asdict(one) for one in coefficients.values()], dtype=float).drop(columns="cv")
    data.insert(0, "coefficient", list(coefficients))
    return Table(data)


def terms_table(tests: Mapping[str, TermTest]) -> Table:
    """A row for each term that was tested."""
    data = pd.DataFrame([asdict(one) for one in tests.values()], columns=list(TermTest.__dataclass_fields__))
    data = data.astype(float).astype({"df": int})
    data.insert(0, "term", pd.Series(list(tests), dtype="str"))
    return Table(data)
