"""A formula fixed to a sample: its levels, knots and ranges, and a well-conditioned basis for its columns."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from transecta.arrays import Bools, Floats
from transecta.errors import InputError
from transecta.formula.coding import Coding, code_part, numbers, part_labels
from transecta.formula.compensated import compensated_product
from transecta.formula.grammar import require_columns
from transecta.formula.smooths import SmoothCoding, SmoothColumns, code_smooths
from transecta.formula.terms import Formula, Part

INTERCEPT = "(Intercept)"
_MAX_AMPLIFICATION = 1e13
"""A column whose own share is smaller than this, beside the columns it is told apart from, is rounding error."""
_DELICATE = 1e7
"""Past this amplification a column is summed with compensation. Otherwise, where some rows cannot tell terms apart
(as within one date), its rounding error would pass for one more variable."""


@dataclass(frozen=True, eq=False)
class Design:
    """The columns of a linear model, for the sample that fixed them or for any other rows.

    Models are fitted to `matrix`, which spans the same space as the named columns but is orthogonal over the sample,
    so that squares of map coordinates do no harm. `named` turns the result back into the coefficients people expect.
    The columns of any smooths follow the named ones.

    >>> from transecta.formula import parse_formula
    >>> sample = pd.DataFrame({"depth": [1.0, 2, 4, 8], "soil": ["clay", "sand", "clay", "sand"]})
    >>> Design.fit(parse_formula("log(depth) + soil"), sample).names
    ('(Intercept)', 'log(depth)', 'soil[sand]')
    """

    formula: Formula
    names: tuple[str, ...]
    """Of the coefficients outside smooths; the first is the intercept."""
    terms: Mapping[str, slice]
    """The positions among `names` of each term's coefficients."""
    ranges: Mapping[str, tuple[float, float]]
    """The least and greatest sampled value of each variable that is used as a number."""
    _codings: Mapping[Part, Coding]
    _centre: Floats
    _mixing: Floats
    _delicate: Bools
    _smooth_codings: tuple[SmoothCoding, ...]

    @classmethod
    def fit(cls, formula: Formula, data: pd.DataFrame | Mapping[str, Any]) -> Self:
        """Fix the design to a sample without missing values. Text columns are factors, based on their first level."""
        data, whole, formula = pd.DataFrame(data), formula, formula.parametric
        codings = {part: code_part(part, data, formula.field) for part in formula.parts}
        labels = [[codings[p].names(_has_margin(formula, term, p)) for p in term] for term in formula.terms]
        widths = [math.prod(map(len, term)) for term in labels]
        require_columns(1 + sum(widths))
        names = (INTERCEPT, *(":".join(parts) for term in labels for parts in itertools.product(*term)))
        if len(data) < len(names):
            message = f"The formula has {len(names)} coefficients, but there are only {len(data)} rows to fit it to."
            raise InputError(message, "Use fewer terms.", field=formula.field, code="too-few-data")
        edges = itertools.pairwise(itertools.accumulate(widths, initial=1))
        terms = {":".join(p.label for p in term): slice(*edge) for term, edge in zip(formula.terms, edges, strict=True)}
        named = _expand(formula, codings, data)
        centre, mixing, delicate = _orthogonalise(named, names, formula.field)
        smooths = code_smooths(whole, data, (named - centre) @ mixing) if whole.smooths else ()
        inputs = [*codings.values(), *(coding for smooth in smooths for coding in smooth.inputs)]
        numeric = {name for coding in inputs if not coding.levels for name in coding.part.variables}
        values = {name: numbers(data, name, formula.field) for name in whole.variables if name in numeric}
        ranges = {name: (float(column.min()), float(column.max())) for name, column in values.items()}
        return cls(whole, names, terms, ranges, codings, centre, mixing, delicate, smooths)

    @property
    def smooths(self) -> tuple[SmoothColumns, ...]:
        """The columns and penalties of each smooth; a smooth `by` a factor is one for each level."""
        return tuple(one for coding in self._smooth_codings for one in coding.smooths)

    @property
    def width(self) -> int:
        """The number of columns of `matrix`."""
        return self.smooths[-1].columns.stop if self.smooths else len(self.names)

    @property
    def factors(self) -> tuple[str, ...]:
        """The variables whose values are levels."""
        inputs = [*self._codings.values(), *(coding for smooth in self._smooth_codings for coding in smooth.inputs)]
        sources = (coding.part.arguments[0] for coding in inputs if coding.levels)
        return tuple(dict.fromkeys(source for source in sources if isinstance(source, str)))

    def matrix(self, data: pd.DataFrame | Mapping[str, Any]) -> Floats:
        """The working columns: ones, then columns of mean 0 and variance 1 that are uncorrelated over the sample.

        A row is NaN where a value is missing, a transform is undefined, or a level was never sampled. A random
        effect is zero for such a level.
        """
        data = pd.DataFrame(data)
        with np.errstate(invalid="ignore", over="ignore"):
            named = self.named_matrix(data)
            matrix = (named - self._centre) @ self._mixing
            if self._delicate.any():
                matrix[:, self._delicate] = compensated_product(named, self._from_named[:, self._delicate])
            if self._smooth_codings:
                parametric, matrix = matrix, np.zeros((len(data), self.width))
                matrix[:, : len(self.names)] = parametric
                for coding in self._smooth_codings:
                    coding.fill(matrix, data, self.formula.field)
        matrix[~np.isfinite(matrix).all(axis=1)] = np.nan
        return matrix

    def coding_of(self, smooth: SmoothColumns) -> SmoothCoding:
        """How one of `smooths` becomes columns."""
        return next(one for one in self._smooth_codings if smooth in one.smooths)

    def named_matrix(self, data: pd.DataFrame | Mapping[str, Any]) -> Floats:
        """The columns as `names` describes them."""
        return _expand(self.formula.parametric, self._codings, pd.DataFrame(data))

    def named(self, coefficients: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """Coefficients of `matrix` and their covariance, as those of the named columns."""
        back, count = self._from_named, len(self.names)
        return back @ coefficients[:count], back @ covariance[:count, :count] @ back.T

    def wald(self, coefficients: Floats, covariance: Floats) -> dict[str, tuple[float, int]]:
        """For each term, b'·cov(b)⁻¹·b of its named coefficients b, and how many they are."""
        found, count = {}, len(self.names)
        coefficients, covariance = coefficients[:count], covariance[:count, :count]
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
        values = {name: numbers(data, name, self.formula.field) for name in self.ranges}
        slack = {name: 1e-9 * (high - low) for name, (low, high) in self.ranges.items()}
        return {
            name: (values[name] < low - slack[name]) | (values[name] > high + slack[name])
            for name, (low, high) in self.ranges.items()
        }

    def unseen(self, data: pd.DataFrame | Mapping[str, Any]) -> dict[str, Bools]:
        """For each factor, the rows that have a level which the sample did not."""
        data, found = pd.DataFrame(data), {}
        for coding in (
            *self._codings.values(),
            *(one for smooth in self._smooth_codings for one in (smooth.by, smooth.factor) if one),
        ):
            if coding.levels:
                labels = part_labels(coding.part, data, self.formula.field)
                found[coding.part.label] = (labels.notna() & ~labels.isin(coding.levels)).to_numpy()
        return found

    @property
    def _from_named(self) -> Floats:
        """What the named columns are multiplied by to give the working ones. The intercept's row centres them."""
        weights = self._mixing.copy()
        weights[0] -= self._centre @ self._mixing
        return weights


def _has_margin(formula: Formula, term: tuple[Part, ...], part: Part) -> bool:
    """Whether the term without this part is in the model too; a factor then needs no column for its first level."""
    rest = set(term) - {part}
    return not rest or any(rest == set(other) for other in formula.terms)


def _expand(formula: Formula, codings: Mapping[Part, Coding], data: pd.DataFrame) -> Floats:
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
        raise InputError(
            "The formula gives numbers too large to compute with.",
            "Rescale them.",
            field=field,
            code="value-impossible",
        )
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
            code="not-estimable",
        )
    return centre, mixing / size[:, None], amplification > _DELICATE
