"""A number with its uncertainty: the one shape that every estimate has."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Annotated, Self

import numpy as np
import pandas as pd
from annotated_types import Interval
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from transecta.arrays import Floats
from transecta.errors import InputError
from transecta.tables import Table

ConfidenceLevel = Annotated[float, Interval(gt=0, lt=1)]


def check_confidence_level(level: float) -> None:
    """Refuse a level that is not a fraction, such as 95."""
    if not 0 < level < 1:
        raise InputError(
            "The confidence level must lie between 0 and 1.", field="confidence_level", code="setting-invalid"
        )


@dataclass(frozen=True)
class Estimate:
    """An estimate with its standard error and confidence interval. What cannot be computed is null."""

    estimate: float
    """The estimate."""
    se: float | None = None
    """Its standard error."""
    cv: float | None = None
    """The standard error as a fraction of the estimate."""
    lower: float | None = None
    """The interval's lower end."""
    upper: float | None = None
    """The interval's upper end."""

    @classmethod
    def between(cls, estimate: float, se: float | None, lower: float | None, upper: float | None) -> Self:
        """With an interval found elsewhere, such as from percentiles or a profile likelihood."""
        se = _finite(se)
        cv = se / abs(estimate) if se is not None and estimate else None
        return cls(float(estimate), se, _finite(cv), _finite(lower), _finite(upper))

    @classmethod
    def normal(cls, estimate: float, variance: float, level: float = 0.95, df: float = math.inf) -> Self:
        """With the interval estimate ± t·se."""
        se = _root(variance)
        reach = _quantile(level, df) * se
        return cls.between(estimate, se, estimate - reach, estimate + reach)

    @classmethod
    def lognormal(cls, estimate: float, variance: float, level: float = 0.95, df: float = math.inf) -> Self:
        """With the interval estimate/C to estimate·C, where C = exp(t·√log(1 + cv²)). Zero has no such interval.

        Examples
        --------
        >>> round(Estimate.lognormal(100, 20**2).upper, 1)
        147.4
        """
        se = _root(variance)
        if not estimate > 0:
            return cls.between(estimate, se, None, None)
        cv = se / estimate
        spread = _quantile(level, df) * math.sqrt(math.log1p(cv * cv))
        factor = math.inf if spread > 700 else math.exp(spread)
        return cls.between(estimate, se, estimate / factor, estimate * factor)

    def scaled(self, factor: float) -> Self:
        """The same estimate in other units, or times a positive constant."""
        se, lower, upper = (None if value is None else value * factor for value in (self.se, self.lower, self.upper))
        return type(self)(self.estimate * factor, se, self.cv, lower, upper)


def satterthwaite(variances: ArrayLike, dfs: ArrayLike, axis: int = 0) -> Floats:
    """The degrees of freedom (Σv)²/Σ(v²/df) of a sum of independent variances, which lie along `axis`.

    They are infinite where the sum is 0 or undefined, or where every part is known exactly.

    >>> float(satterthwaite([1, 1], [10, math.inf]))
    40.0
    """
    parts = np.asarray(variances, float)
    squares = np.sum(parts**2 / np.where(parts == 0, np.inf, dfs), axis)
    return np.divide(parts.sum(axis) ** 2, squares, np.full(np.shape(squares), np.inf), where=squares > 0)


def estimates_table(rows: Iterable[tuple[Mapping[str, str], Estimate | None]]) -> Table:
    """One row per estimate: the labels that say what it is, then its five numbers. Absent estimates are left out."""
    data = pd.DataFrame([{**labels, **asdict(estimate)} for labels, estimate in rows if estimate is not None])
    numbers = list(Estimate.__dataclass_fields__)
    labels = [name for name in data.columns if name not in numbers]
    return Table(data.reindex(columns=labels + numbers).astype(dict.fromkeys(numbers, float)))


def interval_columns(name: str, estimate: Estimate | None) -> dict[str, float | None]:
    """An estimate and the ends of its interval, as three columns of a table."""
    values = (estimate.estimate, estimate.lower, estimate.upper) if estimate else (None, None, None)
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), values, strict=True))


def _quantile(level: float, df: float) -> float:
    return float(stdtrit(min(df, 1e10), 0.5 + level / 2))


def _root(variance: float) -> float:
    return math.sqrt(variance) if variance >= 0 else math.nan


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
