"""What the analyst may ask about a map, beside the checks that are always made."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Literal, get_args

from annotated_types import Gt, Interval, MaxLen

from transecta.errors import InputError, require_one_of
from transecta.families import FamilyName
from transecta.surface.correlation import CorrelationSettings
from transecta.surface.settings import FormulaText, SurfaceSettings

LeaveOut = Literal["blocks", "transects"]
SpatialMethod = Literal["independent", "latent", "pseudo-likelihood", "variogram", "two-stage"]
CORE_SHARES = (0.5, 0.75, 0.9)


@dataclass(frozen=True, kw_only=True)
class AlternativeModel:
    """Another model of the same segments. What is left out is as in the model of the map."""

    formula: FormulaText | None = None
    """The terms of log density."""
    family: FamilyName | None = None
    """How the counts vary about their means."""
    method: SpatialMethod | None = None
    """A `correlation.method`, or `independent` for a model without `correlation`."""

    def __post_init__(self) -> None:
        require_one_of(self.family or "poisson", get_args(FamilyName), "family")
        require_one_of(self.method or "latent", get_args(SpatialMethod), "method")

    def applied(self, settings: SurfaceSettings, formula: str) -> SurfaceSettings:
        """Its settings, given those of the map and the formula that the map uses."""
        correlation, family = settings.correlation, self.family or settings.family
        if self.method and self.method != method_of(settings):
            correlation = None if self.method == "independent" else CorrelationSettings(method=self.method)
        can_propagate = correlation is None or correlation.method == "latent"
        return replace(
            settings,
            formula=self.formula or formula,
            candidates=(),
            family=family,
            tweedie_power=settings.tweedie_power if family == "tweedie" else None,
            correlation=correlation,
            detection_variance=settings.detection_variance if can_propagate else "delta",
        )


@dataclass(frozen=True, kw_only=True)
class CrossValidation:
    """Fits models without a part of the survey, and compares them by how well they predict its counts."""

    leave_out: LeaveOut = "blocks"
    """Square blocks of the map, or whole transects. Blocks also suit transects that were uploaded as short pieces."""
    folds: Annotated[int, Interval(ge=2, le=200)] = 10
    """Into how many sets the blocks or transects are dealt. Each set is left out once."""
    block_size: Annotated[float, Gt(0)] | None = None
    """The side of a block in metres. By default about 50 blocks cover the survey."""
    alternatives: Annotated[tuple[AlternativeModel, ...], MaxLen(20)] = ()
    """Further models to compare. The map's model, its `candidates` and a constant density always are, and so is a
    spatial model's formula without its `correlation`."""
    seed: Annotated[int, Interval(ge=0, lt=2**53)] = 0
    """Decides which blocks or transects share a fold."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "alternatives", tuple(self.alternatives))
        require_one_of(self.leave_out, get_args(LeaveOut), "leave_out")
        if self.folds < 2:
            raise InputError("Cross-validation needs at least two folds.", field="folds", code="setting-invalid")
        if self.block_size is not None and not 0 < self.block_size < math.inf:
            raise InputError(
                "The side of a block must be a positive number of metres.", field="block_size", code="setting-invalid"
            )
        if self.block_size is not None and self.leave_out != "blocks":
            raise InputError(
                "Only blocks have a size.",
                "Leave it out, or leave out 'blocks'.",
                field="block_size",
                code="settings-conflict",
            )


@dataclass(frozen=True, kw_only=True)
class CheckSettings:
    """The checks of a map, and the questions of its managers."""

    cross_validation: CrossValidation | None = None
    """Compares formulas, families and methods by how well they predict parts of the survey that were left out."""
    observed_by: Annotated[tuple[Annotated[str, MaxLen(200)], ...], MaxLen(20)] = ()
    """Further columns by which to set observed against expected counts: covariates, or columns of the transects, visits
    or strata, such as `observer` or `month(date)`. The strata and the covariates in use always are."""
    threshold: Annotated[float, Gt(0)] | None = None
    """A density, in the survey's units. Each cell gets the chance that its density is higher."""
    core_shares: Annotated[tuple[Annotated[float, Interval(gt=0, lt=1)], ...], MaxLen(6)] = CORE_SHARES
    """For each of these shares of the animals, the smallest area that holds it is found."""

    def __post_init__(self) -> None:
        names = (self.observed_by,) if isinstance(self.observed_by, str) else tuple(self.observed_by)
        object.__setattr__(self, "observed_by", names)
        object.__setattr__(self, "core_shares", tuple(sorted(set(self.core_shares))))
        if self.threshold is not None and not 0 < self.threshold < math.inf:
            raise InputError("The threshold must be a density above zero.", field="threshold", code="setting-invalid")
        if not all(0 < share < 1 for share in self.core_shares):
            raise InputError(
                "A share must lie between 0 and 1.", "Write 50% as 0.5.", field="core_shares", code="setting-invalid"
            )


def method_of(settings: SurfaceSettings) -> str:
    """The settings' `correlation.method`, or `independent`."""
    return settings.correlation.method if settings.correlation else "independent"
