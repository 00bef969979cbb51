"""Names, counts and quantities as they stand in sentences."""

import math
import re
from collections.abc import Iterable

_LARGER = {"m2": ((1e6, "km2", 1e6), (1e5, "ha", 1e4)), "m": ((2e4, "km", 1e3),), "ft": ((1e5, "mi", 5280.0),)}
"""For a unit: from which size on another is used, that other unit, and how many of the first it holds."""
_PER_LARGER = {"m2": ((1e-4, "km2", 1e6), (1e-2, "ha", 1e4)), "m": ((0.1, "km", 1e3),), "ft": ((0.01, "mi", 5280.0),)}
"""The same for a rate or a density, which changes its unit below a size."""


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def listed(values: Iterable[object], most: int = 6) -> str:
    """The first few values, quoted unless they are row numbers."""
    every = list(values)
    shown = ", ".join(str(value) if isinstance(value, int) else quoted(value) for value in every[:most])
    return f"{shown} and {len(every) - most:,} more" if len(every) > most else shown or "none"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """A number of things.

    >>> counted(1, "transect"), counted(1200, "stratum", "strata")
    ('1 transect', '1,200 strata')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def unit_text(text: str) -> str:
    """Text with the squares of its units of area raised.

    >>> unit_text("Density (per km2)")
    'Density (per km²)'
    """
    return re.sub(r"\b(c?m|km|ft|n?mi)2\b", r"\1²", text)


def readable_unit(unit: str, size: float) -> tuple[str, float]:
    """The unit for quantities of up to this size, and what to multiply them by.

    >>> readable_unit("deer per m2", 0.003)
    ('deer per ha', 10000.0)
    """
    for least, other, holds in _LARGER.get(unit, ()):
        if size >= least:
            return other, 1 / holds
    if rate := re.fullmatch(r"(.*\bper )(\w+)", unit):
        for most, other, holds in _PER_LARGER.get(rate[2], ()):
            if 0 < size < most:
                return rate[1] + other, holds
    return unit, 1.0


def quantity(value: float, unit: str) -> str:
    """A length or an area in a unit that suits its size. Advice on a setting must keep the setting's own unit.

    >>> quantity(127_159_004_700, "m2"), quantity(83_417, "m"), quantity(2.5, "m")
    ('127,159 km²', '83.4 km', '2.5 m')
    """
    unit, factor = readable_unit(unit, abs(value))
    value *= factor
    return f"{format(value, ',.0f' if math.isfinite(value) and abs(value) >= 100 else '.3g')} {unit_text(unit)}"
