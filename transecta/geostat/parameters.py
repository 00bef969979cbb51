"""Which parameters of a covariance are estimated and within what bounds, for least squares and REML alike."""

import math
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from annotated_types import Interval

from transecta.arrays import Floats
from transecta.errors import InputError
from transecta.geostat.covariance import Anisotropy, Covariance, CovarianceModel, Length, Smoothness, Variance
from transecta.notices import Notice
from transecta.wording import quantity

PURE_NUGGET = (
    "The variogram is pure nugget, or cannot be told from it: even the nearest samples show little or no spatial "
    "correlation. Its scale means little, and kriging adds nothing to the mean or trend. Closer samples may show more."
)

_Bound = Annotated[float, Interval(ge=0, le=1e100)]
_DIFFERENCE = 1e-6
_MOST_STRETCH = 2.0
"""The bound on each component of the anisotropy, whose length is −log(ratio)."""


@dataclass(frozen=True, kw_only=True)
class Search:
    """A parameter to estimate. What is left out is chosen from the data."""

    start: _Bound | None = None
    """Where the search starts."""
    lower: _Bound | None = None
    """The least value allowed."""
    upper: _Bound | None = None
    """The greatest value allowed."""

    def __post_init__(self) -> None:
        given = [value for value in (self.lower, self.start, self.upper) if value is not None]
        if given != sorted(given):
            raise InputError("A search needs `lower` ≤ `start` ≤ `upper`.", code="setting-invalid")
        if self.upper is not None and self.upper == (self.lower or 0):
            raise InputError(
                "The bounds leave nothing to search.",
                "To hold a parameter, give it as a number.",
                code="setting-invalid",
            )


@dataclass(frozen=True, kw_only=True)
class ParameterSettings:
    """A covariance's parameters. One that is given as a number is held at it; the others are estimated."""

    nugget: bool | Variance | Search = True
    """The variance that no two observations share: true to estimate it, false for none, a number, or a search."""
    partial_sill: Variance | Search | None = None
    """The variance that is spatially correlated: a number, a search, or null to estimate it."""
    scale: Length | Search | None = None
    """What distances are divided by, in metres: a number, a search, or null to estimate it."""
    smoothness: Smoothness | Search | None = None
    """The Matérn model's ν, from 0.1 to 10: a number, a search, or null to estimate it between 0.2 and 5."""
    anisotropy: bool | Anisotropy = False
    """False for the same correlation in all directions, true to estimate an angle and a ratio, or the two to hold."""

    def __post_init__(self) -> None:
        if self.nugget == 0 and self.partial_sill == 0:
            raise InputError(
                "The nugget and the partial sill cannot both be zero.", field="partial_sill", code="settings-conflict"
            )
        for name, least, most in (("smoothness", 0.1, 10), ("scale", 1e-9, 1e12)):
            search = getattr(self, name)
            given = (search.start, search.lower or None, search.upper) if isinstance(search, Search) else (search,)
            if any(value is not None and not least <= value <= most for value in given):
                raise InputError(
                    f"The {name} must lie between {least:g} and {most:g}.", field=name, code="setting-invalid"
                )
        if self.smoothness is not None and getattr(self, "model", None) != "matern":
            raise InputError(
                "Only the Matérn model has a smoothness.",
                "Set `model` to 'matern'.",
                field="smoothness",
                code="settings-conflict",
            )


@dataclass(frozen=True, kw_only=True)
class CovarianceSettings(ParameterSettings):
    """A covariance model to fit. A parameter that is given as a number is held at it."""

    model: CovarianceModel = "exponential"
    """The shape of the correlation's decline with distance."""

    def estimated(self) -> list[str]:
        """The names of the parameters that are not held."""
        names = ["nugget", "partial_sill", "scale"] + ["smoothness"] * (self.model == "matern")
        free = [name for name in names if isinstance(value := getattr(self, name), Search | None) or value is True]
        free += ["anisotropy"] * (self.anisotropy is True)
        return [name for name in free if name == "nugget"] if self.partial_sill == 0 else free

    def n_estimated(self) -> int:
        """How many numbers are estimated; anisotropy is two."""
        return len(self.estimated()) + ("anisotropy" in self.estimated())

    def guess(self, variance: float, scale: float, structure: float = 0.7) -> Covariance:
        """A covariance with the held and started values, and otherwise this variance, scale and structured share."""

        def value(name: str, default: float) -> float:
            given = getattr(self, name)
            given = given.start if isinstance(given, Search) else given
            return default if given is None or given is True else float(given)

        return Covariance(
            model=self.model,
            nugget=value("nugget", variance * (1 - structure)),
            partial_sill=value("partial_sill", variance * (structure if self.nugget else 1)),
            scale=value("scale", scale),
            smoothness=value("smoothness", 1.0) if self.model == "matern" else None,
            anisotropy=self.anisotropy if isinstance(self.anisotropy, Anisotropy) else None,
        )


class ParameterSpace:
    """The estimated parameters as a vector in a box, each in a form in which a step of 1 is large.

    The nugget is a share of the data's variance, so that it can reach zero; the partial sill, scale and smoothness
    are logarithms. Anisotropy is −log(ratio)·(cos 2·angle, sin 2·angle), which is smooth through isotropy.
    """

    def __init__(self, settings: CovarianceSettings, variance: float, shortest: float, longest: float) -> None:
        """`shortest` and `longest` are the distances between which the data say anything about correlation."""
        self.settings, self.variance, self.shortest, self.longest = settings, variance, shortest, longest
        self.free = settings.estimated()
        self.names = [name for name in self.free if name != "anisotropy"]
        self._template = settings.guess(variance, longest)
        box = [[self._encode(name, end) for end in self._bounds(name)] for name in self.names]
        box += [[-_MOST_STRETCH, _MOST_STRETCH]] * (2 * ("anisotropy" in self.free))
        self.lower, self.upper = np.array(box).reshape(-1, 2).T

    def vector(self, covariance: Covariance) -> Floats:
        """The point of the box nearest to a covariance."""
        values = [self._encode(name, getattr(covariance, name)) for name in self.names]
        if "anisotropy" in self.free:
            shape = covariance.anisotropy or Anisotropy(angle=0, ratio=1)
            turn = math.radians(2 * shape.angle)
            values += [-math.log(shape.ratio) * math.cos(turn), -math.log(shape.ratio) * math.sin(turn)]
            if self._scale_is_mean:
                values[self.names.index("scale")] += math.log(shape.ratio) / 2
        return np.clip(values, self.lower, self.upper)

    def covariance(self, vector: Floats) -> Covariance:
        """The covariance at a point."""
        values: dict = {
            name: float(value) * self.variance if name == "nugget" else math.exp(value)
            for name, value in zip(self.names, vector, strict=False)
        }
        if "smoothness" in values:
            values["smoothness"] = min(max(values["smoothness"], 0.1), 10.0)
        if "anisotropy" in self.free:
            a, b = vector[-2:]
            stretch = math.hypot(a, b)
            values["anisotropy"] = Anisotropy(angle=math.degrees(math.atan2(b, a)) / 2 % 180, ratio=math.exp(-stretch))
            if self._scale_is_mean:
                values["scale"] *= math.exp(stretch / 2)
        return replace(self._template, **values)

    def moves(self, vector: Floats) -> list[tuple[str, Covariance, float]]:
        """A small step in each parameter, inwards from an upper bound; but the nugget only rises, lest it pass zero."""
        steps = np.where(vector + _DIFFERENCE > self.upper, -_DIFFERENCE, _DIFFERENCE)
        if self.names[:1] == ["nugget"]:
            steps[0] = _DIFFERENCE * max(vector[0], 1e-3)
        return [(str(at), self.covariance(vector + move), steps[at]) for at, move in enumerate(np.diag(steps))]

    def warnings(self, vector: Floats, *, correlated: bool = True) -> list[Notice]:
        """What a user should know of a fit that ended here. `correlated` is false if it is no better than none."""
        fitted = self.covariance(vector)
        faint = not correlated or fitted.partial_sill < 0.01 * (fitted.nugget + fitted.partial_sill)
        if self.free and (faint or ("scale" in self.free and fitted.reach() < self.shortest)):
            return [Notice("no-spatial-correlation", PURE_NUGGET)]
        found = []
        labels = self.names + ["anisotropy"] * (len(vector) - len(self.names))
        for name, value, lower, upper in zip(labels, vector, self.lower, self.upper, strict=True):
            if min(value - lower, upper - value) < 1e-5:
                found.append(self._bound_warning(name, "lower" if value - lower < upper - value else "upper", fitted))
        if "scale" in self.free and fitted.reach() > 2 * self.longest:
            found.append(
                Notice(
                    "no-sill",
                    f"The practical range ({quantity(fitted.reach(), 'm')}) is far beyond the distances fitted "
                    f"({quantity(self.longest, 'm')}): the variogram reaches no sill, so its scale and sill are poorly "
                    "determined. A trend may be missing from the model.",
                )
            )
        return list(dict.fromkeys(found))

    @property
    def _scale_is_mean(self) -> bool:
        """Whether the vector holds the geometric mean of the two axes' scales, unless the user bounds the longer."""
        return "anisotropy" in self.free and self.settings.scale is None

    def _encode(self, name: str, value: float) -> float:
        return value / self.variance if name == "nugget" else math.log(max(value, 1e-300))

    def _bounds(self, name: str) -> tuple[float, float]:
        lower, upper = {
            "nugget": (0.0, 1e4 * self.variance),
            "partial_sill": (1e-6 * self.variance, 1e4 * self.variance),
            "scale": (self.shortest / 10, self.longest * 10),
            "smoothness": (0.2, 5.0),
        }[name]
        search = getattr(self.settings, name)
        if not isinstance(search, Search):
            return lower, upper
        if search.start:
            lower, upper = min(lower, search.start), max(upper, search.start)
        if search.upper:
            lower = min(lower, search.upper / 2)
        if search.lower:
            upper = max(upper, search.lower * 2)
        return search.lower or lower, search.upper or upper

    @staticmethod
    def _bound_warning(name: str, side: str, fitted: Covariance) -> Notice:
        if name == "anisotropy":
            return Notice(
                "variogram-unsettled",
                "The anisotropy is as strong as the fit allows. Look for a trend across that direction.",
            )
        if name == "nugget" and fitted.nugget < 1e-5 * fitted.partial_sill:
            return Notice(
                "nugget-zero",
                "The fitted nugget sits on its lower bound, zero: all the variance is taken as spatially correlated, "
                "so errors close to the samples may be understated.",
            )
        return Notice(
            "variogram-unsettled",
            f"The fitted {name.replace('_', ' ')} sits on its {side} bound ({getattr(fitted, name):.4g}), so the "
            "bound and not the data decided it. Try another model, or other bounds.",
        )
