"""Penalised smooths and random effects, fixed to a sample, in columns that make each penalty diagonal."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints
from transecta.errors import InputError
from transecta.formula import splines
from transecta.formula.bases import Basis
from transecta.formula.coding import Coding, code_part, require_distinct
from transecta.formula.grammar import require_columns
from transecta.formula.smooth_settings import least_size, usual_size
from transecta.formula.terms import Expression, Formula, Margin, Part, Smooth

_SHRINKAGE = 0.1
"""With shrinkage, the functions without roughness have this share of the least penalty of the others."""


@dataclass(frozen=True, eq=False)
class SmoothColumns:
    """One smooth's place in the design's matrix."""

    label: str
    """Such as `s(x,y)`, or `s(depth):season[summer]`."""
    part: Part
    level: str | None
    """Of the factor in `by`."""
    columns: slice
    penalties: Floats
    """A row for each smoothing parameter: the diagonal of its penalty."""
    kept: Ints
    """Which of the basis's columns it has. Those that an earlier term already holds are left out."""
    sizes: tuple[int, ...]
    """The `k` of each margin."""

    @property
    def is_random(self) -> bool:
        """Whether it is a random effect."""
        return self.part.smooth is not None and self.part.smooth.is_random


@dataclass(frozen=True, eq=False)
class SmoothCoding:
    """How one call of `s()`, `te()` or `ti()` becomes columns."""

    arguments: tuple[Coding, ...]
    by: Coding | None
    basis: Basis | None
    """A random effect has none."""
    smooths: tuple[SmoothColumns, ...] = ()
    factor: Coding | None = None
    """Of a factor smooth, whose columns are those of the basis for each level in turn."""

    @property
    def inputs(self) -> tuple[Coding, ...]:
        """The arguments, and `by` or the factor."""
        return (*self.arguments, *filter(None, (self.by, self.factor)))

    @property
    def level_names(self) -> tuple[str, ...]:
        """Of a random effect's columns."""
        return tuple(map(":".join, itertools.product(*(one.levels for one in self.arguments if one.levels))))

    def values(self, data: pd.DataFrame, field: str) -> Floats:
        """The arguments of a smooth that is not a random effect, as columns."""
        return np.hstack([coding.columns(data, field) for coding in self.arguments])

    def columns(self, data: pd.DataFrame, field: str) -> Floats:
        """Before they are multiplied by `by`."""
        if self.basis is not None:
            columns = self.basis(self.values(data, field))
            return _row_products([self.factor.columns(data, field), columns]) if self.factor else columns
        each = [(coding, coding.columns(data, field)) for coding in self.arguments]
        return _row_products([np.nan_to_num(own) if coding.levels else own for coding, own in each])

    def fill(self, matrix: Floats, data: pd.DataFrame, field: str) -> None:
        """Write its columns into the design's matrix."""
        columns, by = self.columns(data, field), self.by.columns(data, field) if self.by else None
        for at, smooth in enumerate(self.smooths):
            own = columns if len(smooth.kept) == columns.shape[1] else columns[:, smooth.kept]
            matrix[:, smooth.columns] = own if by is None else own * by[:, at, None]


def code_smooths(formula: Formula, data: pd.DataFrame, parametric: Floats) -> tuple[SmoothCoding, ...]:
    """Fix each smooth to the sample. `parametric` is the design's matrix so far, whose columns are orthogonal."""
    codings, field, start = [], formula.field, parametric.shape[1]
    free, labels = parametric / math.sqrt(len(data)), set[str]()
    for part in formula.smooths:
        assert part.smooth is not None
        coding, penalties, sizes, unpenalised = _code(part, part.smooth, data, start, field)
        by = coding.by.columns(data, field) if coding.by else np.ones((len(data), 1))
        smooths = []
        for at, tag in enumerate(coding.by.names(contrasts=False) if coding.by else [""]):
            kept = np.ones(penalties.shape[1], bool)
            for position, column in zip(np.flatnonzero(~penalties.any(axis=0)), unpenalised.T, strict=True):
                column = column * by[:, at]
                rest = column - free @ (column @ free)
                kept[position] = np.linalg.norm(rest) > 1e-6 * np.linalg.norm(column)
                if kept[position]:
                    free = np.column_stack([free, rest / np.linalg.norm(rest)])
            label = part.smooth.name + (f":{tag}" if tag else "")
            label = label if label not in labels else part.label + (f":{tag}" if tag else "")
            level = coding.by.levels[at] if coding.by and coding.by.levels else None
            columns = slice(start, start := start + int(kept.sum()))
            smooths.append(SmoothColumns(label, part, level, columns, penalties[:, kept], np.flatnonzero(kept), sizes))
            labels.add(label)
        codings.append(replace(coding, smooths=tuple(smooths)))
    return tuple(codings)


def _code(
    part: Part, smooth: Smooth, data: pd.DataFrame, start: int, field: str
) -> tuple[SmoothCoding, Floats, tuple[int, ...], Floats]:
    """The coding, its penalties, the sizes of its margins, and its unpenalised columns over the sample."""

    def coded(value: Expression, label: str, *, factor: bool = False) -> Coding:
        return code_part(Part("factor" if factor else "plain", (value,), label=label), data, field)

    by = None if smooth.by is None else coded(smooth.by, smooth.by_label)
    copies = len(by.levels) or 1 if by else 1
    arguments = tuple(coded(value, value if isinstance(value, str) else part.label) for value in part.arguments)
    if smooth.is_random:
        if not any(coding.levels for coding in arguments):  # Groups are often numbered, as years or observers are.
            arguments = (coded(part.arguments[0], arguments[0].part.label, factor=True), *arguments[1:])
        width = math.prod(len(coding.levels) or 1 for coding in arguments)
        require_columns(start + copies * width)
        return SmoothCoding(arguments, by, None), np.ones((1, width)), (width,), np.empty((len(data), 0))
    factor = None
    if smooth.is_by_level:  # Its factor is the last text, or else the last variable.
        at = max((at for at, one in enumerate(arguments) if one.levels), default=len(arguments) - 1)
        factor = coded(part.arguments[at], arguments[at].part.label, factor=True)
        arguments, copies = (*arguments[:at], *arguments[at + 1 :]), len(factor.levels)
    for argument in arguments:
        if argument.levels:
            name, example = argument.part.label, argument.levels[0]
            remedy = f"Use {name} as a term by itself, s({name}, bs='re'), or s(depth, by={name})."
            raise InputError(
                f"'{part.label}' needs numbers, but '{name}' is text such as '{example}'.",
                remedy,
                field=field,
                code="column-unsuited",
            )

    coding = SmoothCoding(arguments, by, None, factor=factor)
    values = coding.values(data, field)
    edges = itertools.pairwise(itertools.accumulate((margin.dimension for margin in smooth.margins), initial=0))
    spans = [slice(*edge) for edge in edges]
    places = [_distinct_rows(values[:, span]) for span in spans]
    sizes = tuple(_size(part, *pair, field) for pair in zip(smooth.margins, places, strict=True))
    require_columns(start + copies * math.prod(size - (smooth.function == "ti") for size in sizes) - copies)
    margins = [
        _spline(margin, distinct, values[:, span], size, part, field)
        for margin, distinct, span, size in zip(smooth.margins, places, spans, sizes, strict=True)
    ]
    centred = by is None or bool(by.levels)
    unpenalised: Floats
    if factor:
        basis, penalties = _of_each_level(margins[0], smooth.margins[0], values)
        penalties, unpenalised = np.tile(penalties, copies), np.empty((len(data), 0))
    elif smooth.function == "s":
        basis, penalties, unpenalised = _single(margins[0], smooth.margins[0], values, centred)
    else:
        basis, penalties, unpenalised = _tensor(margins, smooth, spans, values, centred)
    return replace(coding, basis=basis), penalties, sizes, unpenalised


def _distinct_rows(values: Floats) -> Floats:
    ordered = values[np.lexsort(values.T[::-1])]
    return ordered[np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)])]


def _size(part: Part, margin: Margin, places: Floats, field: str) -> int:
    """A size that was not asked for is cut down to the number of distinct values."""
    assert part.smooth is not None
    require_distinct(part, len(places), margin.k or least_size(margin), field)
    return margin.k or min(usual_size(part.smooth.function, margin), len(places))


def _spline(margin: Margin, places: Floats, values: Floats, k: int, part: Part, field: str) -> splines.Spline:
    if margin.ends and not margin.ends[0] <= places[0, 0] <= places[-1, 0] <= margin.ends[1]:
        message = f"In '{part.label}', the values run from {places[0, 0]:g} to {places[-1, 0]:g}, beyond the `knots`."
        raise InputError(message, "Give the two ends of the whole cycle.", field=field, code="setting-unsuited")
    if margin.basis == "cc":
        return splines.cyclic(places[:, 0], k, margin.ends)
    if margin.basis in ("cr", "cs"):
        return splines.cubic(places[:, 0], k)
    if margin.dimension > 1 and np.linalg.eigvalsh(np.corrcoef(places.T))[0] < 1e-10:
        message = f"The variables of '{part.label}' lie on one straight line in these data."
        raise InputError(message, "Use a smooth of only one of them.", field=field, code="not-estimable")
    return splines.thin_plate(places, values.mean(axis=0), k)


def _single(spline: splines.Spline, margin: Margin, values: Floats, centred: bool) -> tuple[Basis, Floats, Floats]:
    sample, penalty, nullity = spline.basis(values), spline.penalty, spline.nullity
    if margin.basis in ("ts", "cs"):
        sizes, directions = np.linalg.eigh(penalty)
        sizes[:nullity] = _SHRINKAGE * sizes[nullity]
        penalty, nullity = directions * sizes @ directions.T, 0
    allowed = _summing_to_zero(sample) if centred else np.eye(len(penalty))
    nullity = max(nullity - centred, 0)
    sizes, mixing = _diagonalised(penalty, allowed, nullity)
    return (lambda rows: spline.basis(rows) @ mixing), sizes[None], sample @ mixing[:, :nullity]


def _of_each_level(spline: splines.Spline, margin: Margin, values: Floats) -> tuple[Basis, Floats]:
    """One level of a factor smooth. Its roughness, its mean and each of its slopes have a penalty that all share.

    Over the sample, the rough columns are made uncorrelated with the slopes, so that those are each curve's tilt.
    """
    basis, roughness, slopes = _single(spline, margin, values, centred=True)
    count, width = 1 + slopes.shape[1], 1 + roughness.shape[1]
    penalties = np.vstack([np.append(0, roughness), np.eye(count, width)])
    mixing = np.eye(width - 1)
    mixing[: count - 1, count - 1 :] = -np.linalg.lstsq(slopes, basis(values)[:, count - 1 :], rcond=None)[0]
    return (lambda rows: np.column_stack([1 + 0 * rows[:, 0], basis(rows) @ mixing])), penalties


def _tensor(
    margins: Sequence[splines.Spline], smooth: Smooth, spans: Sequence[slice], values: Floats, centred: bool
) -> tuple[Basis, Floats, Floats]:
    """Products of the margins' columns, with a penalty along each margin (Wood 2006). `ti` centres the margins."""
    mixings, diagonals, whole = [], [], smooth.function == "te"
    for spline, margin, span in zip(margins, smooth.margins, spans, strict=True):
        sample = spline.basis(values[:, span])
        mixing: Floats = np.eye(len(spline.penalty))
        if margin.basis in ("tp", "ts") and margin.dimension == 1:  # Coefficients become heights, as in a cubic margin.
            evenly = np.linspace(values[:, span].min(axis=0), values[:, span].max(axis=0), len(mixing))
            mixing = np.linalg.pinv(spline.basis(evenly))
        sample, nullity = sample @ mixing, spline.nullity - 1
        constant = np.linalg.lstsq(sample, np.ones(len(sample)), rcond=None)[0]
        allowed = _summing_to_zero(constant[None] if whole else sample)
        sizes, directions = _diagonalised(mixing.T @ spline.penalty @ mixing, allowed, nullity)
        if margin.basis in ("ts", "cs"):
            sizes[:nullity] = _SHRINKAGE * sizes[nullity]
        if whole:
            sizes, directions = np.append(0, sizes), np.column_stack([constant / np.linalg.norm(constant), directions])
        mixings.append(mixing @ directions)
        diagonals.append(sizes)
    penalties = np.array([grid.ravel() for grid in np.meshgrid(*diagonals, indexing="ij")])
    first = int(whole and centred)  # The first column is the constant.

    def products(rows: Floats) -> Floats:
        each = zip(margins, spans, mixings, strict=True)
        return _row_products([spline.basis(rows[:, span]) @ mixing for spline, span, mixing in each])[:, first:]

    sample, penalties = products(values), penalties[:, first:]
    centre, scale = sample.mean(axis=0) * first, np.sqrt(np.mean(sample**2, axis=0)) + 1e-12
    free = ~penalties.any(axis=0)
    return (lambda rows: (products(rows) - centre) / scale), penalties / scale**2, ((sample - centre) / scale)[:, free]


def _summing_to_zero(sample: Floats) -> Floats:
    """Orthonormal combinations of the columns that sum to zero over these rows."""
    return np.asarray(np.linalg.qr(sample.mean(axis=0)[:, None], mode="complete")[0][:, 1:])


def _diagonalised(penalty: Floats, allowed: Floats, nullity: int) -> tuple[Floats, Floats]:
    """The penalty's eigenvalues within `allowed`, rising to 1, and their vectors."""
    sizes, directions = np.linalg.eigh(allowed.T @ penalty @ allowed)
    sizes = np.maximum(sizes / sizes[-1], 1e-15)
    sizes[:nullity] = 0
    return sizes, allowed @ directions


def _row_products(each: Sequence[Floats]) -> Floats:
    return reduce(lambda a, b: (a[:, :, None] * b[:, None, :]).reshape(len(a), a.shape[1] * b.shape[1]), each)
