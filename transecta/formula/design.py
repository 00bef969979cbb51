"""A formula fixed to a sample: its levels, knots and ranges, and a well-conditioned basis for its columns."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from transecta import tables
from transecta.arrays import Bools, Floats
from transecta.errors import InputError
from transecta.formula import bases
from transecta.formula.grammar import require_columns
from transecta.formula.terms import Formula, Part, evaluate, fixed

INTERCEPT = "(Intercept)"
_MAX_AMPLIFICATION = 1e13
"""A column whose own share is smaller than this, beside the columns it is told apart from, is rounding error."""
_DELICATE = 1e7
"""Past this amplification a column is summed in extended precision. Otherwise, where some rows cannot tell terms apart
(as within one date), its rounding error would pass for one more variable."""


@dataclass(frozen=True, eq=False)
class _Coding:
    """How one part becomes columns: by its levels, by a basis, or as it is."""

    part: Part
    """With the sample's centre and spread in place of each `scale()`."""
    levels: tuple[str, ...] = ()
    basis: bases.Basis | None = None
    width: int = 1

    def names(self, contrasts: bool) -> list[str]:
        if not self.levels and self.basis is None:
            return [self.part.label]
        tags = self.levels[int(contrasts) :] or range(1, self.width + 1)
        return [f"{self.part.label}[{tag}]" for tag in tags]

    def columns(self, data: pd.DataFrame, field: str) -> Floats:
        if self.levels:
            codes = pd.Index(self.levels).get_indexer(_labels(self.part, data, field))
            return np.where(codes[:, None] < 0, np.nan, codes[:, None] == np.arange(len(self.levels)))
        values = _arguments(self.part, data, field)
        return values if self.basis is None else self.basis(values)


@dataclass(frozen=True, eq=False)
class Design:
    """The columns of a linear model, for the sample that fixed them or for any other rows.

    Models are fitted to `matrix`, which spans the same space as the named columns but is orthogonal over the sample,
    so that squares of map coordinates do no harm. `named` turns the result back into the coefficients people expect.

    >>> from transecta.formula import parse_formula
    >>> sample = pd.DataFrame({"depth": [1.0, 2, 4, 8], "soil": ["clay", "sand", "clay", "sand"]})
    >>> Design.fit(parse_formula("log(depth) + soil"), sample).names
    ('(Intercept)', 'log(depth)', 'soil[sand]')
    """

    formula: Formula
    names: tuple[str, ...]
    """Of the coefficients; the first is the intercept."""
    terms: Mapping[str, slice]
    """The positions among `names` of each term's coefficients."""
    ranges: Mapping[str, tuple[float, float]]
    """The least and greatest sampled value of each variable that is used as a number."""
    _codings: Mapping[Part, _Coding]
    _centre: Floats
    _mixing: Floats
    _delicate: Bools

    @classmethod
    def fit(cls, formula: Formula, data: pd.DataFrame | Mapping[str, Any]) -> Self:
        """Fix the design to a sample without missing values. Text columns are factors, based on their first level."""
        data = pd.DataFrame(data)
        codings = {part: _coding(part, data, formula.field) for part in formula.parts}
        labels = [[codings[p].names(_has_margin(formula, term, p)) for p in term] for term in formula.terms]
        widths = [math.prod(map(len, term)) for term in labels]
        require_columns(1 + sum(widths))
        names = (INTERCEPT, *(":".join(parts) for term in labels for parts in itertools.product(*term)))
        if len(data) < len(names):
            message = f"The formula has {len(names)} coefficients, but there are only {len(data)} rows to fit it to."
            raise InputError(message, "Use fewer terms.", field=formula.field)
        edges = itertools.pairwise(itertools.accumulate(widths, initial=1))
        terms = {":".join(p.label for p in term): slice(*edge) for term, edge in zip(formula.terms, edges, strict=True)}
        numeric = {name for part, coding in codings.items() if not coding.levels for name in part.variables}
        values = {name: _numbers(data, name, formula.field) for name in formula.variables if name in numeric}
        ranges = {name: (float(column.min()), float(column.max())) for name, column in values.items()}
        centre, mixing, delicate = _orthogonalise(_expand(formula, codings, data), names, formula.field)
        return cls(formula, names, terms, ranges, codings, centre, mixing, delicate)

    @property
    def factors(self) -> tuple[str, ...]:
        """The variables whose values are levels."""
        sources = (part.arguments[0] for part, coding in self._codings.items() if coding.levels)
        return tuple(source for source in sources if isinstance(source, str))

    def matrix(self, data: pd.DataFrame | Mapping[str, Any]) -> Floats:
        """The working columns: ones, then columns of mean 0 and variance 1 that are uncorrelated over the sample.

        A row is NaN where a value is missing, a transform is undefined, or a level was never sampled.
        """
        with np.errstate(invalid="ignore", over="ignore"):
            named = self.named_matrix(data)
            matrix = (named - self._centre) @ self._mixing
            if self._delicate.any():
                matrix[:, self._delicate] = (named.astype(np.longdouble) - self._centre) @ self._mixing[
                    :, self._delicate
                ]
        matrix[~np.isfinite(matrix).all(axis=1)] = np.nan
        return matrix

    def named_matrix(self, data: pd.DataFrame | Mapping[str, Any]) -> Floats:
        """The columns as `names` describes them."""
        return _expand(self.formula, self._codings, pd.DataFrame(data))

    def named(self, coefficients: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """Coefficients of `matrix` and their covariance, as those of the named columns."""
        back = self._mixing.copy()
        back[0] -= self._centre @ self._mixing
        return back @ coefficients, back @ covariance @ back.T

    def wald(self, coefficients: Floats, covariance: Floats) -> dict[str, tuple[float, int]]:
        """For each term, b'·cov(b)⁻¹·b of its named coefficients b, and how many they are."""
        found = {}
        for term, columns in self.terms.items():
            contrasts = np.linalg.qr(self._mixing[columns].T)[0].T
            effect = contrasts @ coefficients
            statistic = effect @ np.linalg.lstsq(contrasts @ covariance @ contrasts.T, effect, rcond=None)[0]
            found[term] = float(statistic), len(effect)
        return found

    def without(self, term: str) -> Floats:
        """Orthonormal combinations of the working columns that span the model without one term's named columns."""
        contrasts = self._mixing[self.terms[term]].T
        return np.linalg.qr(contrasts, mode="complete")[0][:, contrasts.shape[1] :]

    def outside(self, data: pd.DataFrame | Mapping[str, Any]) -> dict[str, Bools]:
        """For each variable used as a number, the rows where it lies beyond its sampled range."""
        data = pd.DataFrame(data)
        values = {name: _numbers(data, name, self.formula.field) for name in self.ranges}
        slack = {name: 1e-9 * (high - low) for name, (low, high) in self.ranges.items()}
        return {
            name: (values[name] < low - slack[name]) | (values[name] > high + slack[name])
            for name, (low, high) in self.ranges.items()
        }

    def unseen(self, data: pd.DataFrame | Mapping[str, Any]) -> dict[str, Bools]:
        """For each factor, the rows that have a level which the sample did not."""
        data, found = pd.DataFrame(data), {}
        for part, coding in self._codings.items():
            if coding.levels:
                labels = _labels(coding.part, data, self.formula.field)
                found[part.label] = (labels.notna() & ~labels.isin(coding.levels)).to_numpy()
        return found


def _coding(part: Part, data: pd.DataFrame, field: str) -> _Coding:
    first = part.arguments[0]
    is_text = isinstance(first, str) and not _is_numeric(_column(data, first, field))
    if not all(isinstance(argument, str) for argument in part.arguments):
        sample = {name: _numbers(data, name, field) for name in part.variables}
        part = replace(part, arguments=tuple(fixed(argument, sample) for argument in part.arguments))
    if part.kind == "factor" or (part.kind == "plain" and is_text):
        labels = _labels(part, data, field)
        _require_defined(part, labels.isna().to_numpy(), field)
        levels = sorted(labels.unique())
        as_numbers = pd.to_numeric(pd.Series(levels), errors="coerce")
        if as_numbers.notna().all():
            levels = [levels[at] for at in np.argsort(as_numbers.to_numpy(), kind="stable")]
        _require_distinct(part, len(levels), 2, field)
        return _Coding(part, levels=tuple(levels))
    values = _arguments(part, data, field)
    _require_defined(part, np.isnan(values.sum(axis=1)), field)
    is_surface = part.kind == "spline" and values.shape[1] == 2
    distinct = len(np.unique(values, axis=0)) if is_surface else min(len(np.unique(one)) for one in values.T)
    _require_distinct(part, distinct, part.size + 1, field)
    if part.kind == "plain":
        return _Coding(part)
    curves = {"poly": bases.polynomial, "spline": bases.natural_spline, "bs": bases.b_spline}
    basis = (bases.thin_plate if is_surface else curves[part.kind])(values, part.size)
    return _Coding(part, basis=basis, width=basis(values[:1]).shape[1])


def _has_margin(formula: Formula, term: tuple[Part, ...], part: Part) -> bool:
    """Whether the term without this part is in the model too; a factor then needs no column for its first level."""
    rest = set(term) - {part}
    return not rest or any(rest == set(other) for other in formula.terms)


def _expand(formula: Formula, codings: Mapping[Part, _Coding], data: pd.DataFrame) -> Floats:
    columns = {part: coding.columns(data, formula.field) for part, coding in codings.items()}
    blocks = [np.ones((len(data), 1))]
    for term in formula.terms:
        block = blocks[0]
        for part in term:
            own = columns[part][:, int(bool(codings[part].levels) and _has_margin(formula, term, part)) :]
            block = (block[:, :, None] * own[:, None, :]).reshape(len(data), block.shape[1] * own.shape[1])
        blocks.append(block)
    return np.hstack(blocks)


def _orthogonalise(columns: Floats, names: tuple[str, ...], field: str) -> tuple[Floats, Floats, Bools]:
    if not np.abs(columns).max() < 1e100:
        raise InputError("The formula gives numbers too large to compute with.", "Rescale them.", field=field)
    centre = columns.mean(axis=0)
    centre[0] = 0
    size = np.maximum(np.sqrt(np.mean(columns**2, axis=0)), 1e-150)
    triangle = np.asarray(np.linalg.qr((columns - centre) / (size * math.sqrt(len(columns))), mode="r"))
    triangle *= np.where(np.diag(triangle) < 0, -1, 1)[:, None]
    triangle[0] = np.eye(len(names))[0]
    np.fill_diagonal(triangle, np.maximum(np.diag(triangle), 1e-30))
    mixing = solve_triangular(triangle, np.eye(len(names)), check_finite=False)
    amplification = np.abs(mixing).sum(axis=0)
    aliased = np.flatnonzero(~(amplification < _MAX_AMPLIFICATION))
    if len(aliased):
        raise InputError(
            f"'{names[aliased[0]]}' cannot be told apart from the terms before it in these data.",
            "Remove one of them, merge levels that were never sampled together, or use poly() for high powers.",
            field=field,
        )
    return centre, mixing / size[:, None], amplification > _DELICATE


def _column(data: pd.DataFrame, name: str, field: str) -> pd.Series:
    header = tables.match_column(data.columns, name)
    if header is None:
        raise InputError(f"There is no variable '{name}'.", f"There are: {', '.join(data.columns)}.", field=field)
    return data[header]


def _is_numeric(column: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(column))


def _numbers(data: pd.DataFrame, name: str, field: str) -> Floats:
    column = _column(data, name, field)
    values = (column if _is_numeric(column) else pd.to_numeric(column, errors="coerce")).to_numpy(
        float, na_value=np.nan
    )
    text = column[np.isnan(values) & column.notna().to_numpy()]
    if len(text):
        message = f"'{name}' is used as a number, but holds text such as '{text.iloc[0]}'."
        raise InputError(message, f"Correct that value, or use factor({name}).", field=field)
    return np.where(np.isfinite(values), values, np.nan)


def _arguments(part: Part, data: pd.DataFrame, field: str) -> Floats:
    variables = {name: _numbers(data, name, field) for name in part.variables}
    return np.column_stack([np.broadcast_to(evaluate(one, variables), len(data)) for one in part.arguments])


def _labels(part: Part, data: pd.DataFrame, field: str) -> pd.Series:
    source = part.arguments[0]
    values = _column(data, source, field) if isinstance(source, str) else pd.Series(_arguments(part, data, field)[:, 0])
    return tables.labels(values)


def _require_defined(part: Part, undefined: Bools, field: str) -> None:
    if undefined.any():
        raise InputError(
            f"'{part.label}' is missing or undefined for {undefined.sum():,} of {len(undefined):,} rows.",
            "Fill in the values, or use a transform that takes them all, such as log1p() where there are zeros.",
            field=field,
        )


def _require_distinct(part: Part, found: int, needed: int, field: str) -> None:
    if found < needed:
        message = f"'{part.label}' needs at least {needed} different values, but the sample has {found}."
        raise InputError(message, "Remove the term, or make it smaller.", field=field)
