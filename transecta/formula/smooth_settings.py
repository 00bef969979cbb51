"""The settings of `s()`, `te()` and `ti()`, which are written as in the R package mgcv."""

import math
from collections.abc import Mapping, Sequence
from typing import cast, get_args

from transecta.errors import InputError
from transecta.formula.terms import BasisName, Expression, Margin, Operation, Part, Smooth

MAX_ARGUMENTS = 4
_BASES = (
    "Use tp (thin plate), cr (cubic), ts or cs (the same with shrinkage), cc (cyclic), re (random effect) or fs (a "
    "curve for each level of a factor)."
)


def least_size(margin: Margin) -> int:
    """The smallest `k` that leaves the basis something to penalise."""
    return 4 if margin.basis == "cc" else {1: 3, 2: 4, 3: 11}[margin.dimension]


def usual_size(function: str, margin: Margin) -> int:
    """The `k` that mgcv takes when none is given."""
    return {1: 10, 2: 30, 3: 110}[margin.dimension] if function == "s" else 5**margin.dimension


def smooth_part(
    function: str,
    arguments: Sequence[tuple[Expression, str]],
    settings: Mapping[str, tuple[tuple[Expression, ...], str]],
    label: str,
    field: str,
) -> Part:
    """Check a call. Each argument and each setting comes with its text."""

    def invalid(message: str, remedy: str | None = None) -> InputError:
        return InputError(f"In '{label}', {message}", remedy, field=field, code="formula-invalid")

    def whole_numbers(name: str) -> list[int]:
        values = settings[name][0]
        if not all(isinstance(value, float) and value.is_integer() and 1 <= value <= 1e6 for value in values):
            raise invalid(f"`{name}` must be a whole number from 1 to 1,000,000.")
        return [int(cast(float, value)) for value in values]

    def for_each_margin(name: str, values: Sequence) -> list:
        if len(values) not in (1, len(dimensions)):
            several = "" if len(dimensions) == 1 else f", or {len(dimensions)} as c(...)"
            raise invalid(f"`{name}` takes one value{several}.")
        return list(values) * (len(dimensions) // len(values))

    known = ("k", "bs", "by", "knots", *(("d",) if function != "s" else ()))
    if unknown := [name for name in settings if name not in known]:
        remedy = f"The settings are {', '.join(known)}. For a curve without a penalty, use spline(depth, 4)."
        raise invalid(f"there is no setting '{unknown[0]}'.", remedy)
    values = tuple(value for value, _ in arguments)
    if not 1 <= len(values) <= MAX_ARGUMENTS or not all(Part("plain", (value,)).variables for value in values):
        raise invalid(
            f"there must be one to {MAX_ARGUMENTS} variables.", "Give the size by its name, as in s(depth, k=5)."
        )
    if len(set(values)) < len(values):
        raise invalid("a variable is given twice.")
    dimensions = [len(values)] if function == "s" else whole_numbers("d") if "d" in settings else [1] * len(values)
    if sum(dimensions) != len(values):
        raise invalid(f"`d` must add up to the number of variables, {len(values)}.")
    bases = for_each_margin("bs", settings["bs"][0]) if "bs" in settings else [None] * len(dimensions)
    sizes = for_each_margin("k", whole_numbers("k")) if "k" in settings else [None] * len(dimensions)
    ends = _ends(settings["knots"][0]) if "knots" in settings else None
    if "knots" in settings and (ends is None or bases.count("cc") != 1):
        remedy = "Write, say, s(day, bs='cc', knots=c(0, 365))."
        raise invalid("`knots` must be the two ends of one cyclic smooth, the lower first.", remedy)

    margins = []
    for dimension, basis, k in zip(dimensions, bases, sizes, strict=True):
        basis = basis or ("cr" if function != "s" and dimension == 1 else "tp")
        if basis not in get_args(BasisName) or (basis in ("re", "fs") and function != "s"):
            coast = " To keep the map from crossing land, use the latent field." if basis in ("so", "sf", "sw") else ""
            raise invalid(f"the basis '{settings['bs'][1]}' cannot be used.", _BASES + coast)
        if basis == "fs" and (dimension < 2 or "by" in settings):
            raise invalid("the basis 'fs' takes numbers and one factor, and no `by`.", "Write s(x, y, kind, bs='fs').")
        dimension -= basis == "fs"
        if dimension > {"tp": 3, "ts": 3, "fs": 3, "re": MAX_ARGUMENTS}.get(basis, 1):
            raise invalid(f"the basis '{basis}' cannot take {dimension} variables.", "Use te() to join several bases.")
        margins.append(
            Margin(cast(BasisName, basis), dimension, None if basis == "re" else k, ends if basis == "cc" else None)
        )
        if basis != "re" and k is not None and k < least_size(margins[-1]):
            raise invalid(f"`k` must be at least {least_size(margins[-1])}.")

    by, by_label = settings.get("by", ((None,), ""))
    if len(by) > 1 or (by[0] is not None and not Part("plain", (by[0],)).variables):
        raise invalid("`by` must be one variable.")
    texts = tuple(text for _, text in arguments)
    name = f"{function}({','.join(texts)})"
    size = max(1, math.prod(margin.k - 2 for margin in margins if margin.k))
    return Part("smooth", values, size, label, Smooth(function, tuple(margins), by[0], name, by_label, texts))


def _ends(values: Sequence[Expression]) -> tuple[float, float] | None:
    ends = []
    for value in values:
        negative = isinstance(value, Operation) and value.name == "negative"
        number = cast(Operation, value).operands[0] if negative else value
        ends.append((-number if negative else number) if isinstance(number, float) else math.nan)
    return (ends[0], ends[1]) if len(ends) == 2 and -math.inf < ends[0] < ends[1] < math.inf else None
