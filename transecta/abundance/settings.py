"""What the analyst chooses about the step from sightings to density."""

import secrets
from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from annotated_types import Ge, Interval, Len, MaxLen

from transecta.detection.settings import ColumnName, Detection
from transecta.errors import InputError, require_one_of
from transecta.filters import Filter

EncounterVariance = Literal["R2", "R3", "R4", "S1", "S2", "O1", "O2", "O3", "P2", "P3", "poisson"]
GroupSize = Literal["observed", "mean", "regression"]
Stratification = Literal["places", "repeats", "replicates", "classes"]


@dataclass(frozen=True, kw_only=True)
class Multiplier:
    """A factor estimated elsewhere, such as a cue rate, the days that dung lasts, or g(0)."""

    name: Annotated[str, Len(1, 100)]
    """What it is. Several entries with one name give its value in different strata, or `where` they differ."""
    estimate: Annotated[float, Interval(ge=1e-12, le=1e12)]
    """Its value."""
    se: Annotated[float, Interval(ge=0, le=1e12)] = 0.0
    """Its standard error."""
    df: Annotated[float, Ge(1)] | None = None
    """The degrees of freedom of that error; by default infinite."""
    operation: Literal["divide", "multiply"] = "divide"
    """What is done to density with it. Rates of production, times to decay and g(0) all divide."""
    strata: Annotated[tuple[str, ...], Len(1, 10_000)] | None = None
    """The strata that it applies to; by default all."""
    where: Filter | None = field(default=None, hash=False)
    """The transects or sightings that it applies to: for each column a value, a list of values, or `min` and `max`."""

    def __post_init__(self) -> None:
        if not (self.estimate > 0 and self.se >= 0 and self.operation in ("divide", "multiply")):
            raise InputError(
                f"The multiplier '{self.name}' must be positive, and divide or multiply.", code="setting-invalid"
            )

    @property
    def power(self) -> int:
        """The power that it enters density with."""
        return -1 if self.operation == "divide" else 1


@dataclass(frozen=True, kw_only=True)
class Estimation:
    """How sightings, corrected for detection, become densities and their variances."""

    encounter_variance: EncounterVariance | None = None
    """How the variance between transects is estimated. By default R2 for lines and P2 for points. S and O estimators
    suit systematic designs and compare neighbours; `poisson` assumes that animals are scattered at random."""
    poisson_factor: Annotated[float, Interval(gt=0, le=1e6)] = 1.0
    """A count's variance over its mean, where it is taken as Poisson: with `poisson`, or on a lone transect."""
    transect_order: ColumnName | None = None
    """The column that puts transects in their order on the ground, for S and O estimators. By default the file's."""
    group_size: GroupSize = "observed"
    """How groups become individuals. `observed` sums size/p; `mean` multiplies groups by the mean size; `regression`
    multiplies them by the size predicted where detection is certain, from log size against g(x)."""
    pool_group_size: bool = False
    """Whether the mean or the regression is taken over all strata together rather than in each."""
    multipliers: Annotated[tuple[Multiplier, ...], MaxLen(500)] = ()
    """Factors that turn signs or cues into animals, or allow for animals missed on the transect."""
    sampled_fraction: Annotated[float, Interval(ge=1e-9, le=1)] | ColumnName = 1.0
    """The share of each strip or circle that was searched, or a column of the transects that holds it. It is 0.5 for
    one side of a line. A survey that was read with `cameras` has it from their field of view."""
    stratification: Stratification = "places"
    """What the strata are, and so how they combine. `places` add up by area. `repeats` (surveys of one area) are
    averaged by effort; `replicates` likewise, with the variance between them. `classes` (species, sexes) add up."""
    by: Annotated[tuple[ColumnName, ...], MaxLen(3)] = ()
    """Columns to give further results by, from the one detection function. A column of the sightings (species) leaves
    each class all of the effort; a column of the transects or strata (year) divides the effort too."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "multipliers", tuple(self.multipliers))
        object.__setattr__(self, "by", (self.by,) if isinstance(self.by, str) else tuple(self.by))
        require_one_of(self.encounter_variance or "R2", get_args(EncounterVariance), "encounter_variance")
        require_one_of(self.group_size, get_args(GroupSize), "group_size")
        require_one_of(self.stratification, get_args(Stratification), "stratification")
        if self.pool_group_size and self.group_size == "observed":
            remedy = "Set `group_size` to 'mean' or 'regression'."
            raise InputError(
                "Observed sizes are summed, so there is nothing to pool.",
                remedy,
                field="pool_group_size",
                code="settings-conflict",
            )
        if len(set(self.by)) < len(self.by):
            raise InputError("A column is named twice.", field="by", code="setting-invalid")


@dataclass(frozen=True, kw_only=True)
class Bootstrap:
    """Resampling of transects within strata, with the detection function refitted and the multipliers redrawn."""

    replicates: Annotated[int, Ge(20)] = 999
    """How many resamples."""
    seed: Annotated[int, Interval(ge=0, lt=2**53)] | None = None
    """The same seed gives the same numbers. Left out, one is drawn and reported."""
    choose_model: bool | None = None
    """Whether terms and candidates are chosen again in each resample, so that doubt about the model is included. By
    default they are, unless `detection.model_uncertainty` is `ignore`."""

    def __post_init__(self) -> None:
        if self.seed is None:
            object.__setattr__(self, "seed", secrets.randbelow(2**31))

    def chooses(self, detection: Detection) -> bool:
        """`choose_model`, or its default for these settings."""
        return detection.uncertainty != "ignore" if self.choose_model is None else self.choose_model
