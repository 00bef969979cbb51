"""What a parsed formula is made of, and the arithmetic that may appear in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from transecta.arrays import Floats

TRANSFORMS: dict[str, Callable[..., Floats]] = {
    "I": np.positive,
    "abs": np.abs,
    "cos": np.cos,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "log1p": np.log1p,
    "log2": np.log2,
    "sin": np.sin,
    "sqrt": np.sqrt,
}
COMPARISONS: dict[str, Callable[..., Floats]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
CENTRED, SCALED = "centred", "scaled"
"""The two steps of R's `scale()`. They depend on a sample, so `fixed` must turn them into arithmetic first."""
_OPERATIONS: dict[str, Callable[..., Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negative": np.negative,
    **TRANSFORMS,
    **COMPARISONS,
}


@dataclass(frozen=True)
class Operation:
    """An operator or a transform with its operands."""

    name: str
    operands: tuple["Expression", ...]


Expression = Operation | str | float
"""An operation, the name of a variable, or a number."""

PartKind = Literal["plain", "factor", "poly", "spline", "bs", "smooth"]
BasisName = Literal["tp", "ts", "cr", "cs", "cc", "re", "fs"]


@dataclass(frozen=True)
class Margin:
    """The basis for some of a smooth's arguments. `s()` has one margin, and a tensor product has several."""

    basis: BasisName
    dimension: int
    """How many arguments it takes."""
    k: int | None = None
    """The size that was asked for."""
    ends: tuple[float, float] | None = None
    """The two values at which a cyclic basis joins."""


@dataclass(frozen=True)
class Smooth:
    """The settings of `s()`, `te()` or `ti()`."""

    function: str
    margins: tuple[Margin, ...]
    by: Expression | None
    name: str = field(compare=False)
    """Without its settings, such as `s(x,y)`."""
    by_label: str = field(default="", compare=False)
    argument_labels: tuple[str, ...] = field(default=(), compare=False)

    @property
    def is_random(self) -> bool:
        """Whether it is a random effect."""
        return self.margins[0].basis == "re"

    @property
    def is_by_level(self) -> bool:
        """Whether it is a factor smooth, which gives each level of its factor a curve and a mean of its own."""
        return self.margins[0].basis == "fs"


@dataclass(frozen=True)
class Part:
    """One of the things that a term multiplies together, such as `log(depth)` or `spline(x, y, 10)`."""

    kind: PartKind
    arguments: tuple[Expression, ...]
    size: int = 1
    """The degree of a polynomial, or the columns of a spline."""
    label: str = field(default="", compare=False)
    smooth: Smooth | None = None

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that it reads."""
        by = () if self.smooth is None or self.smooth.by is None else (self.smooth.by,)
        return tuple(dict.fromkeys(name for argument in (*self.arguments, *by) for name in _names(argument)))


@dataclass(frozen=True)
class Formula:
    """The right-hand side of a linear model. It always has an intercept."""

    text: str
    terms: tuple[tuple[Part, ...], ...]
    """Main effects, then interactions of two parts, and so on."""
    field: str = "formula"
    """The request's field that it came from, for messages."""

    @property
    def parts(self) -> tuple[Part, ...]:
        """Each distinct part of any term."""
        return tuple(dict.fromkeys(part for term in self.terms for part in term))

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that it reads, in order of appearance."""
        return tuple(dict.fromkeys(name for part in self.parts for name in part.variables))

    @property
    def smooths(self) -> tuple[Part, ...]:
        """The penalised smooths and random effects. Each is a term by itself."""
        return tuple(part for part in self.parts if part.smooth)

    @property
    def groupings(self) -> tuple[str, ...]:
        """The variables that only random effects read."""
        others = [part for part in self.parts if not (part.smooth and part.smooth.is_random)]
        needed = {name for part in others for name in part.variables}
        needed |= {name for part in self.smooths if part.smooth and part.smooth.by for name in _names(part.smooth.by)}
        return tuple(name for name in self.variables if name not in needed)

    @property
    def parametric(self) -> "Formula":
        """Without the smooths."""
        return replace(self, terms=tuple(term for term in self.terms if not term[0].smooth))


def evaluate(expression: Expression, variables: Mapping[str, Floats]) -> Floats:
    """The value for each row; NaN where an input is missing or the result is undefined."""
    if isinstance(expression, str):
        return variables[expression]
    if not isinstance(expression, Operation):
        return np.asarray(expression)
    operands = [evaluate(operand, variables) for operand in expression.operands]
    with np.errstate(all="ignore"):
        value = np.asarray(_OPERATIONS[expression.name](*operands), float)
    defined = np.isfinite(value) & np.isfinite(operands[0]) & np.isfinite(operands[-1])
    return np.where(defined, value, np.nan)


def fixed(expression: Expression, sample: Mapping[str, Floats]) -> Expression:
    """The expression with this sample's centre and spread written into each `scale()`, for use on any rows."""
    if not isinstance(expression, Operation):
        return expression
    operands = tuple(fixed(operand, sample) for operand in expression.operands)
    if expression.name not in (CENTRED, SCALED):
        return Operation(expression.name, operands)
    values = np.atleast_1d(evaluate(operands[0], sample))
    values = values[~np.isnan(values)]
    with np.errstate(over="ignore"):
        if expression.name == CENTRED:
            return Operation("-", (operands[0], float(values.sum() / max(len(values), 1))))
        spread = float(np.sqrt(np.sum(values**2) / max(len(values) - 1, 1)))
    return Operation("/", (operands[0], spread or 1.0))  # A constant is refused later, for being constant.


def _names(expression: Expression) -> list[str]:
    if isinstance(expression, Operation):
        return [name for operand in expression.operands for name in _names(operand)]
    return [expression] if isinstance(expression, str) else []
