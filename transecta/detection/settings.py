"""What the analyst chooses about the detection function."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import Annotated, Any, Literal, get_args

from annotated_types import Ge, Gt, Interval, Len, MaxLen

from transecta.errors import InputError, require_one_of

Key = Literal["half-normal", "hazard-rate", "uniform", "gamma", "negative-exponential"]
Adjustment = Literal["none", "cosine", "polynomial", "hermite"]
Criterion = Literal["aic", "aicc", "qaic"]
ModelUncertainty = Literal["include", "ignore", "average"]
Observers = Literal["independent", "trial", "removal"]
Independence = Literal["point", "full"]
ColumnName = Annotated[str, Len(1, 200)]

MAX_TERMS = 5
SHAPED_KEYS = ("hazard-rate", "gamma")
MAX_FUNCTIONS = 500
_REACH = ("truncation", "truncation_percent", "cutpoints")


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One model for the detection function: g(x) = key(x)·(1 + Σ aⱼ pⱼ(x/w)), scaled so that g(0) = 1."""

    key: Key = "half-normal"
    """The basic shape. A uniform key without adjustment is a strip count. The gamma key is 1 at a peak away from the
    transect, for aerial surveys with a blind strip. The negative exponential is for comparison with older results."""
    adjustment: Adjustment = "none"
    """The series that adjusts the key. An adjusted curve is held within 0 and 1 and may not rise."""
    orders: Annotated[tuple[Annotated[int, Interval(ge=1, le=20)], ...], Len(1, MAX_TERMS)] | None = None
    """The orders of the terms. Left out, terms are added one at a time while the criterion falls."""
    max_terms: Annotated[int, Interval(ge=1, le=MAX_TERMS)] = MAX_TERMS
    """The most terms to add where `orders` is left out."""
    monotonicity: Literal["strict", "ten-points"] = "strict"
    """Where an adjusted curve may not rise. `strict` means anywhere; `ten-points` checks only where Distance does,
    and gives its fit even when that rises in between."""
    covariates: Annotated[tuple[ColumnName, ...], MaxLen(20)] = ()
    """Columns of the sightings, transects or strata that the log of the key's scale is linear in. Text gives classes.
    An entry may also be terms of a formula, such as `factor(month)`, `log(size)` or `observer * wind`."""
    recapture: Annotated[tuple[ColumnName, ...], MaxLen(20)] | None = None
    """With `observers`: the terms that the logit of an observer's chance of seeing a group is linear in. They are like
    `covariates`, and may also use `distance` and `observer`. By default `distance` and its square are each tried,
    and for independent observers also with a difference between the two."""
    independence: Independence = "point"
    """With `observers`: whether they are taken as independent only on the transect (`point`), or at every distance
    (`full`). Full independence uses no key, and runs low if some groups are plainer to both observers than others."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "covariates", tuple(self.covariates))
        require_one_of(self.key, get_args(Key), "key")
        require_one_of(self.adjustment, get_args(Adjustment), "adjustment")
        require_one_of(self.monotonicity, ("strict", "ten-points"), "monotonicity")
        if self.covariates and self.key == "uniform":
            raise InputError(
                "The uniform key has no scale for covariates to act on.", "Use another key.", code="settings-conflict"
            )
        if self.key == "gamma" and self.adjustment != "none":
            raise InputError(
                "The gamma key rises to a peak, so it takes no adjustment terms.",
                "Leave them out.",
                code="settings-conflict",
            )
        if len({name.strip().casefold() for name in self.covariates}) < len(self.covariates):
            raise InputError("A covariate is named twice.", "Name each once.", code="setting-invalid")
        if self.recapture is not None:
            object.__setattr__(self, "recapture", tuple(self.recapture))
        require_one_of(self.independence, get_args(Independence), "independence")
        if self.independence == "full" and (self.key != "half-normal" or self.adjustment != "none" or self.covariates):
            raise InputError(
                "Under full independence there is no key, so `key`, `adjustment` and `covariates` would do nothing.",
                "Leave them out, and put covariates among the `recapture` terms.",
                code="settings-conflict",
            )
        if self.orders is not None:
            object.__setattr__(self, "orders", tuple(sorted(self.orders)))
            self._check_orders(self.orders)

    @property
    def has_shape(self) -> bool:
        """Whether the key has a shape b beside its scale σ."""
        return self.key in SHAPED_KEYS

    @property
    def series_orders(self) -> tuple[int, ...]:
        """The orders that the model has, or may gain in turn."""
        if self.adjustment == "none":
            return ()
        return self.orders or tuple(self._step * term for term in range(self._first, self._first + self.max_terms))

    def name(self, terms: int | None = None) -> str:
        """Such as "half-normal + cosine(2, 3) ~ observer", with the first `terms` orders or else as it was given."""
        orders = self.orders if terms is None else self.series_orders[:terms]
        text: str = self.key
        if orders:
            text += f" + {self.adjustment}({', '.join(map(str, orders))})"
        elif orders is None and self.adjustment != "none":
            text += f" + {self.adjustment}"
        if self.covariates:
            text += f" ~ {' + '.join(self.covariates)}"
        text = "full independence" if self.independence == "full" else text
        return text if self.recapture is None else f"{text}; recapture ~ {' + '.join(self.recapture) or '1'}"

    @property
    def _step(self) -> int:
        return 1 if self.adjustment == "cosine" else 2

    @property
    def _first(self) -> int:
        return 1 if self.key == "uniform" else 2

    def _check_orders(self, orders: tuple[int, ...]) -> None:
        if self.adjustment == "none":
            raise InputError(
                "`orders` needs an `adjustment`.", "Choose cosine, polynomial or hermite.", code="setting-missing"
            )
        lowest = self._step * self._first
        if len(set(orders)) < len(orders) or any(order < lowest or order % self._step for order in orders):
            raise InputError(
                f"The orders {list(orders)} do not suit a {self.key} key with {self.adjustment} terms.",
                f"Use different {'even ' if self._step == 2 else ''}orders from {lowest} up.",
                code="setting-invalid",
            )


@dataclass(frozen=True, kw_only=True)
class OwnDetection:
    """The settings of one value's detection function. What is left out is taken from the outer settings."""

    truncation: Annotated[float, Gt(0)] | None = None
    """Sightings beyond this distance are left out. With it, the outer cutpoints do not apply."""
    truncation_percent: Annotated[float, Interval(gt=0, lt=100)] | None = None
    """Instead of `truncation`: the percentage of sightings, the farthest, to leave out."""
    left_truncation: Annotated[float, Ge(0)] | None = None
    """Sightings nearer than this are left out, and so is that part of the covered area."""
    cutpoints: Annotated[tuple[Annotated[float, Ge(0)], ...], MaxLen(201)] | None = None
    """The limits of bins (lower, upper] to analyse the distances in. With them, the outer truncation does not apply."""
    candidates: Annotated[tuple[Candidate, ...], Len(1, 50)] | None = None
    """The models to choose among."""
    criterion: Criterion | None = None
    """What terms and candidates are chosen by."""
    overdispersion: Annotated[float, Ge(1)] | None = None
    """For QAIC: the factor ĉ."""
    gof_cutpoints: Annotated[tuple[Annotated[float, Ge(0)], ...], Len(3, 201)] | None = None
    """For exact distances: the bins of the chi-square test and of the histogram."""
    model_uncertainty: ModelUncertainty | None = None
    """What to do about the doubt over which candidate is right."""
    observers: Observers | None = None
    """How its two observers worked. This is never taken from the outer settings: left out, each group counts once."""


@dataclass(frozen=True, kw_only=True)
class Detection:
    """Which distances to use and which models to try. Distances are in the survey's distance unit."""

    truncation: Annotated[float, Gt(0)] | None = None
    """Sightings beyond this distance are left out. By default the last cutpoint, or the largest distance."""
    truncation_percent: Annotated[float, Interval(gt=0, lt=100)] | None = None
    """Instead of `truncation`: the percentage of sightings, the farthest, to leave out."""
    left_truncation: Annotated[float, Ge(0)] = 0.0
    """Sightings nearer than this are left out, and so is that part of the covered area."""
    cutpoints: Annotated[tuple[Annotated[float, Ge(0)], ...], MaxLen(201)] | None = None
    """The limits of bins (lower, upper] to analyse the distances in. Recorded bands are bins without this."""
    candidates: Annotated[tuple[Candidate, ...], Len(1, 50)] | None = None
    """The models to choose among. By default half-normal + cosine, hazard-rate + polynomial and uniform + cosine."""
    criterion: Criterion = "aic"
    """What terms and candidates are chosen by. QAIC suits sightings that are not independent, so in a camera survey
    it takes the place of AIC. With an `overdispersion` of 1, QAIC chooses as AIC does."""
    overdispersion: Annotated[float, Ge(1)] | None = None
    """For QAIC: the factor ĉ. By default χ²/df of the model with the most parameters, and at least 1."""
    gof_cutpoints: Annotated[tuple[Annotated[float, Ge(0)], ...], Len(3, 201)] | None = None
    """For exact distances: the bins of the chi-square test (by default √n equal ones) and of the histogram."""
    model_uncertainty: ModelUncertainty | None = None
    """What to do about the doubt over which candidate is right. `include` adds it to the errors and intervals,
    `average` also averages the estimates over the candidates, and `ignore` takes the chosen one as right. By default
    it is included for the standard candidates, and ignored for your own."""
    observers: Observers | None = None
    """How two observers worked, which measures what is missed on the transect itself. They were `independent` of each
    other; or the second set up a `trial` for the first, who did not know of it; or in a `removal` survey the second
    knew of the first's sightings and added the rest. Left out, each group counts once, and g(0) is taken as 1."""
    by: ColumnName | None = None
    """A column of the transects, strata or sightings, such as the platform or species. Each of its values has a
    detection function of its own."""
    each: Annotated[dict[str, OwnDetection], MaxLen(MAX_FUNCTIONS)] | None = field(default=None, hash=False)
    """For values of `by`: their own truncation, candidates and so on, in place of these outer settings."""

    def __post_init__(self) -> None:
        for name in ("cutpoints", "candidates", "gof_cutpoints"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, tuple(getattr(self, name)))
        require_one_of(self.criterion, ("aic", "aicc", "qaic"), "criterion")
        require_one_of(self.uncertainty, ("include", "ignore", "average"), "model_uncertainty")
        if self.truncation_percent is not None and (self.truncation is not None or self.cutpoints is not None):
            raise InputError(
                "`truncation_percent` cannot be combined with `truncation` or `cutpoints`.",
                "Give one.",
                code="settings-conflict",
            )
        if self.truncation is not None and not 0 <= self.left_truncation < self.truncation:
            raise InputError("`left_truncation` must lie between 0 and `truncation`.", code="settings-conflict")
        if self.overdispersion is not None and self.criterion != "qaic":
            raise InputError(
                "`overdispersion` is used only by QAIC.",
                "Set `criterion` to 'qaic', or leave it out.",
                code="settings-conflict",
            )
        if self.observers is not None:
            require_one_of(self.observers, get_args(Observers), "observers")
            if self.criterion == "qaic" and self.overdispersion is None:
                raise InputError(
                    "With `observers`, QAIC needs a given `overdispersion`.",
                    "Give it, or use AIC.",
                    code="setting-missing",
                )
        if self.cutpoints is not None and len(self.cutpoints) < 3:
            raise InputError(
                "One bin says nothing of how detection falls with distance.",
                "Give at least three `cutpoints`; for a strip count, give `truncation` and the uniform key.",
                code="setting-invalid",
            )
        for name in ("cutpoints", "gof_cutpoints"):
            if any(upper <= lower for lower, upper in pairwise(getattr(self, name) or ())):
                raise InputError(f"`{name}` must increase.", code="setting-invalid")
        if self.each and self.by is None:
            raise InputError("`each` needs `by`.", "Name the column that has these values.", code="setting-missing")
        for value in self.each or ():
            try:
                self.of(value)
            except InputError as error:
                raise error.about(field=f"each.{value}") from None

    def of(self, value: str) -> "Detection":
        """The settings of the function for one value of `by`."""
        own = (self.each or {}).get(value) or OwnDetection()
        given: dict[str, Any] = {one.name: getattr(own, one.name) for one in fields(OwnDetection)}
        given = {name: setting for name, setting in given.items() if setting is not None}
        if given.keys() & set(_REACH):
            given = dict.fromkeys((*_REACH, "gof_cutpoints")) | given
        if given.get("criterion", "qaic") != "qaic":
            given.setdefault("overdispersion", None)
        if self.observers and own.observers is None and value in (self.each or {}):
            curves = (replace(one, recapture=None, independence="point") for one in self.candidates or ())
            given = {"observers": None, "candidates": tuple(dict.fromkeys(curves)) or None} | given
        return replace(self, **given, by=None, each=None)

    @property
    def all_models(self) -> tuple[Candidate, ...]:
        """The candidates, and those of each value of `by`."""
        return (*self.models, *(model for own in (self.each or {}).values() for model in own.candidates or ()))

    @property
    def models(self) -> tuple[Candidate, ...]:
        """The candidates, or the standard set."""
        return self.candidates or STANDARD_CANDIDATES

    @property
    def is_strip_count(self) -> bool:
        """Whether detection is taken as certain."""
        certain = all(model.key == "uniform" and model.adjustment == "none" for model in self.all_models)
        return certain and self.observers is None

    def reads(self, column: str) -> bool:
        """Whether `by` or a candidate's covariates name this column."""
        named = [self.by or "", *(covariate for model in self.all_models for covariate in model.covariates)]
        return any(re.search(rf"(?<!\w){re.escape(column)}(?!\w)", one, re.IGNORECASE) for one in named)

    @property
    def uncertainty(self) -> ModelUncertainty:
        """`model_uncertainty`, or its default for these candidates."""
        return self.model_uncertainty or ("ignore" if self.candidates else "include")

    @property
    def chooses(self) -> bool:
        """Whether the data decide among candidates or terms."""
        if self.observers and self.models[0].recapture is None:
            return True
        return len(self.models) > 1 or (self.models[0].adjustment != "none" and not self.models[0].orders)


def with_covariate(models: Sequence[Candidate], column: str) -> tuple[Candidate, ...]:
    """A uniform key has no scale to change, so it is left out or, where it is the only one, becomes a half-normal."""
    scaled = [model for model in models if model.key != "uniform"] or [Candidate()]
    return tuple(replace(model, covariates=(*model.covariates, column)) for model in scaled)


STANDARD_CANDIDATES = (
    Candidate(key="half-normal", adjustment="cosine"),
    Candidate(key="hazard-rate", adjustment="polynomial"),
    Candidate(key="uniform", adjustment="cosine"),
)
