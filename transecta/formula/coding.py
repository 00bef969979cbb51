"""How one part of a formula becomes columns of numbers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from transecta import tables
from transecta.arrays import Bools, Floats
from transecta.errors import InputError
from transecta.formula import bases
from transecta.formula.terms import Part, evaluate, fixed


@dataclass(frozen=True, eq=False)
class Coding:
    """How one part becomes columns: by its levels, by a basis, or as it is."""

    part: Part
    """With the sample's centre and spread in place of each `scale()`."""
    levels: tuple[str, ...] = ()
    basis: bases.Basis | None = None
    width: int = 1

    def names(self, contrasts: bool) -> list[str]:
        """Of its columns; with `contrasts`, a factor has none for its first level."""
        if not self.levels and self.basis is None:
            return [self.part.label]
        tags = self.levels[int(contrasts) :] or range(1, self.width + 1)
        return [f"{self.part.label}[{tag}]" for tag in tags]

    def columns(self, data: pd.DataFrame, field: str) -> Floats:
        """NaN where a value is missing or a level was never sampled."""
        if self.levels:
            codes = pd.Index(self.levels).get_indexer(part_labels(self.part, data, field))
            return np.where(codes[:, None] < 0, np.nan, codes[:, None] == np.arange(len(self.levels)))
        values = _arguments(self.part, data, field)
        return values if self.basis is None else self.basis(values)


def code_part(part: Part, data: pd.DataFrame, field: str) -> Coding:
    """Fix its levels or its basis to the sample."""
    first = part.arguments[0]
    is_text = isinstance(first, str) and not _is_numeric(_column(data, first, field))
    if not all(isinstance(argument, str) for argument in part.arguments):
        sample = {name: numbers(data, name, field) for name in part.variables}
        part = replace(part, arguments=tuple(fixed(argument, sample) for argument in part.arguments))
    if part.kind == "factor" or (part.kind == "plain" and is_text):
        labels = part_labels(part, data, field)
        require_defined(part, labels.isna().to_numpy(), field)
        levels = sorted(labels.unique())
        as_numbers = pd.to_numeric(pd.Series(levels), errors="coerce")
        if as_numbers.notna().all():
            levels = [levels[at] for at in np.argsort(as_numbers.to_numpy(), kind="stable")]
        require_distinct(part, len(levels), 2, field)
        return Coding(part, levels=tuple(levels))
    values = _arguments(part, data, field)
    require_defined(part, np.isnan(values.sum(axis=1)), field)
    is_surface = part.kind == "spline" and values.shape[1] == 2
    distinct = len(np.unique(values, axis=0)) if is_surface else min(len(np.unique(one)) for one in values.T)
    require_distinct(part, distinct, part.size + 1, field)
    if part.kind == "plain":
        return Coding(part)
    curves = {"poly": bases.polynomial, "spline": bases.natural_spline, "bs": bases.b_spline}
    basis = (bases.thin_plate if is_surface else curves[part.kind])(values, part.size)
    return Coding(part, basis=basis, width=basis(values[:1]).shape[1])


def _column(data: pd.DataFrame, name: str, field: str) -> pd.Series:
    found = tables.find_column(data, name)
    if found is None:
        raise InputError(
            f"There is no variable '{name}'.",
            f"There are: {', '.join(data.columns)}.",
            field=field,
            code="column-missing",
        )
    return found


def _is_numeric(column: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(column))


def numbers(data: pd.DataFrame, name: str, field: str) -> Floats:
    """A variable that is used as a number; NaN where it is missing."""
    column = _column(data, name, field)
    converted = column if _is_numeric(column) else pd.to_numeric(column, errors="coerce")
    values = converted.to_numpy(float, na_value=np.nan)
    if converted is not column and len(text := column[np.isnan(values) & column.notna().to_numpy()]):
        message = f"'{name}' is used as a number, but holds text such as '{text.iloc[0]}'."
        raise InputError(message, f"Correct that value, or use factor({name}).", field=field, code="column-unsuited")
    return np.where(np.isfinite(values), values, np.nan)


def _arguments(part: Part, data: pd.DataFrame, field: str) -> Floats:
    variables = {name: numbers(data, name, field) for name in part.variables}
    return np.column_stack([np.broadcast_to(evaluate(one, variables), len(data)) for one in part.arguments])


def part_labels(part: Part, data: pd.DataFrame, field: str) -> pd.Series:
    """Each row's level of a factor."""
    source = part.arguments[0]
    values = _column(data, source, field) if isinstance(source, str) else pd.Series(_arguments(part, data, field)[:, 0])
    return tables.labels(values)


def require_defined(part: Part, undefined: Bools, field: str) -> None:
    """Refuse a sample with gaps."""
    if undefined.any():
        raise InputError(
            f"'{part.label}' is missing or undefined for {undefined.sum():,} of {len(undefined):,} rows.",
            "Fill in the values, or use a transform that takes them all, such as log1p() where there are zeros.",
            field=field,
            code="value-missing",
        )


def require_distinct(part: Part, found: int, needed: int, field: str) -> None:
    """Refuse a sample with too few different values."""
    if found < needed:
        message = f"'{part.label}' needs at least {needed} different values, but the sample has {found}."
        raise InputError(message, "Remove the term, or make it smaller.", field=field, code="too-few-data")
