"""What a seed dispersal analysis can be asked for."""

import math
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal, get_args

from annotated_types import Interval, Len

from transecta.errors import InputError
from transecta.estimates import ConfidenceLevel, check_confidence_level
from transecta.trees.seeds.kernels import KERNELS, KernelName

CountFamily = Literal["poisson", "negative-binomial"]
Method = Literal["maximum-likelihood", "importance-sampling"]
Range = Annotated[list[float], Len(2, 2)]

ALLOWED = {
    "fecundity": (1e-9, 1e15),
    "size_exponent": (-5, 10),
    "mu": (-10, 20),
    "sigma": KERNELS["lognormal"].shape_bounds,
    "scale": (1e-9, 1e9),
    "drift": (0, 2.5),
    "direction": (-360, 720),
    "interaction": (-1, 5),
    "theta": (0.01, 1e5),
    **dict.fromkeys(("mean_distance", "median_distance", "modal_distance"), (1e-9, 1e9)),
}
"""The values that a parameter can be held at or searched among. Each kernel has its own for `shape`."""


@dataclass(frozen=True, kw_only=True)
class SeedColumns:
    """The headers of the columns that are read."""

    dbh: str = "dbh"
    """The trees' diameter at breast height, or another size, in any unit."""
    area: str = "area"
    """The traps' collecting area in m²."""
    count: str = "count"
    """The seeds in each trap. A trap whose cell is empty is left out of the fit."""


@dataclass(frozen=True, kw_only=True)
class FixedParameters:
    """Parameters to hold at a value instead of estimating them."""

    fecundity: float | None = None
    """The seeds of a tree of mean size."""
    size_exponent: float | None = None
    """The power of size to which fecundity is proportional: 2 for basal area, 0 for no effect."""
    mu: float | None = None
    """The lognormal kernel's mean of ln(distance in metres)."""
    sigma: float | None = None
    """The lognormal kernel's standard deviation of ln(distance)."""
    scale: float | None = None
    """The Ribbens or 2Dt kernel's scale in metres."""
    shape: float | None = None
    """The Ribbens kernel's exponent θ, or the 2Dt kernel's shape."""
    drift: float | None = None
    """The strength of the drift: seed goes exp(2·drift) times as far with it as against it."""
    direction: float | None = None
    """Where seed drifts to, in degrees clockwise from north."""
    interaction: float | None = None
    """A trap's j-th largest source counts with the weight j^−interaction."""
    theta: float | None = None
    """The negative binomial's θ: a count of mean μ has the variance μ + μ²/θ."""


@dataclass(frozen=True, kw_only=True)
class Prior:
    """A box of [lower, upper] ranges. It is uniform in the logarithm of fecundity, sigma, scale, shape, theta and the
    distances, and in the other parameters themselves. What is left out gets a wide range, given in the result.
    """

    fecundity: Range | None = None
    """The seeds of a tree of mean size."""
    size_exponent: Range | None = None
    """The power of size to which fecundity is proportional."""
    mu: Range | None = None
    """The lognormal kernel's μ."""
    sigma: Range | None = None
    """The lognormal kernel's σ."""
    scale: Range | None = None
    """The Ribbens or 2Dt kernel's scale in metres."""
    shape: Range | None = None
    """The Ribbens or 2Dt kernel's shape."""
    mean_distance: Range | None = None
    """The mean distance in metres, in place of `mu` or `scale`."""
    median_distance: Range | None = None
    """The median distance in metres, in place of `mu` or `scale`."""
    modal_distance: Range | None = None
    """The lognormal kernel's mode in metres, in place of `mu`; together with `mean_distance`, of `sigma` too."""
    drift: Range | None = None
    """The strength of the drift."""
    direction: Range | None = None
    """Where seed drifts to, in degrees clockwise from north; [-30, 30] is northwards."""
    interaction: Range | None = None
    """The exponent of the weights by rank."""
    theta: Range | None = None
    """The negative binomial's θ."""


@dataclass(frozen=True, kw_only=True)
class SeedDispersalSettings:
    """The models to fit to the counts in seed traps, and how."""

    columns: SeedColumns = SeedColumns()
    """The headers, where they are not `dbh`, `area` and `count`."""
    kernel: KernelName | Annotated[list[KernelName], Len(1, 3)] | None = None
    """The dispersal kernel, or several to choose among by AIC. By default all three."""
    family: CountFamily | Annotated[list[CountFamily], Len(1, 2)] = "poisson"
    """The distribution of the counts, or both to choose between by AIC."""
    direction: bool = False
    """Whether seed goes further in one direction, as under a prevailing wind."""
    interaction: bool = False
    """Whether the trees' contributions to a trap are weighted by their rank rather than simply added."""
    fixed: FixedParameters = FixedParameters()
    """Parameters to hold at a value."""
    method: Method = "maximum-likelihood"
    """With `importance-sampling`, the posterior is given beside the maximum of the likelihood."""
    prior: Prior = Prior()
    """For importance sampling: the range of each parameter."""
    draws: Annotated[int, Interval(ge=500, le=200_000)] = 4000
    """For importance sampling: the draws from the final proposal."""
    confidence_level: ConfidenceLevel = 0.95
    """The level of the profile and credible intervals."""

    def __post_init__(self) -> None:
        choices: tuple[tuple[str, list[Any], Any], ...] = (
            ("kernel", self.kernels, KernelName),
            ("family", self.families, CountFamily),
            ("method", [self.method], Method),
        )
        for name, chosen, known in choices:
            if not chosen or not set(chosen) <= set(get_args(known)):
                raise InputError(f"Choose from {', '.join(get_args(known))}.", field=name, code="setting-invalid")
        check_confidence_level(self.confidence_level)
        if self.draws < 500:
            raise InputError("Importance sampling needs at least 500 draws.", field="draws", code="setting-invalid")
        for name, value in given(self.fixed).items():
            self._check_values(f"fixed.{name}", [value], every=False)
        if self.fixed.drift == 0:
            raise InputError(
                "Without a drift there is no direction.",
                "Set `direction` to false.",
                field="fixed.drift",
                code="settings-conflict",
            )
        self._check_prior()

    @property
    def kernels(self) -> list[KernelName]:
        """The kernels as a list."""
        if self.kernel is None:
            return list(get_args(KernelName))
        return [self.kernel] if isinstance(self.kernel, str) else list(dict.fromkeys(self.kernel))

    @property
    def families(self) -> list[CountFamily]:
        """The families as a list."""
        return [self.family] if isinstance(self.family, str) else list(dict.fromkeys(self.family))

    def _check_values(self, place: str, values: list[float], *, every: bool) -> None:
        """Refuse a parameter that no candidate has (or not `every` one), and values that it cannot take."""
        name = place.split(".")[1]
        lognormal = [kernel == "lognormal" for kernel in self.kernels]
        others = [not is_it for is_it in lognormal]
        needs = {
            **dict.fromkeys(("mu", "sigma", "modal_distance"), (lognormal, "`kernel` to 'lognormal'")),
            **dict.fromkeys(("scale", "shape"), (others, "`kernel` to 'ribbens' or '2dt'")),
            **dict.fromkeys(("drift", "direction"), ([self.direction], "`direction` to true")),
            "interaction": ([self.interaction], "`interaction` to true"),
            "theta": ([family != "poisson" for family in self.families], "`family` to 'negative-binomial'"),
        }
        having, remedy = needs.get(name, ([True], ""))
        if not (all(having) if every else any(having)):
            which = "Not every" if any(having) else "No"
            raise InputError(
                f"{which} model asked for has this parameter.", f"Set {remedy}.", field=place, code="settings-conflict"
            )
        shapes = [KERNELS[kernel].shape_bounds for kernel in self.kernels if kernel != "lognormal"]
        for least, most in shapes if name == "shape" else [ALLOWED[name]]:
            if not all(least <= value <= most for value in values):
                raise InputError(f"It must lie between {least:g} and {most:g}.", field=place, code="setting-invalid")

    def _check_prior(self) -> None:
        ranges, held = given(self.prior), given(self.fixed)
        if ranges and self.method != "importance-sampling":
            raise InputError(
                "A prior is used only with the `method` 'importance-sampling'.", field="prior", code="settings-conflict"
            )
        for name, (lower, upper) in ranges.items():
            self._check_values(f"prior.{name}", [lower, upper], every=True)
            if not lower < upper <= lower + (360 if name == "direction" else math.inf):
                raise InputError(
                    "A range is [lower, upper], rising, and at most a full turn.",
                    field=f"prior.{name}",
                    code="setting-invalid",
                )
            if name in held:
                raise InputError(
                    "A parameter that is `fixed` has no prior.", field=f"prior.{name}", code="settings-conflict"
                )
        stated = ranges.keys() | held.keys()
        distances = {name for name in ranges if name.endswith("_distance")}
        both = distances == {"mean_distance", "modal_distance"} and "sigma" not in stated
        if distances and (stated & {"mu", "scale"} or (len(distances) > 1 and not both)):
            raise InputError(
                "The kernel's prior is stated twice over.",
                "A distance takes the place of `mu` or `scale`; the mean and mode together that of `mu` and `sigma`.",
                field="prior",
                code="settings-conflict",
            )
        if both and ranges["mean_distance"][1] <= 1.03 * ranges["modal_distance"][0]:
            raise InputError(
                "A lognormal kernel's mean distance lies beyond its mode.",
                field="prior.mean_distance",
                code="settings-conflict",
            )


def given(values: FixedParameters | Prior) -> dict[str, Any]:
    """The fields that were set."""
    return {name: value for name, value in asdict(values).items() if value is not None}
