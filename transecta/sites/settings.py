"""What the analyst chooses about a model of abundance at sites."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from annotated_types import Gt, Interval, Len, MaxLen

from transecta.detection.settings import ColumnName
from transecta.errors import InputError, require_one_of

Family = Literal["poisson", "negative-binomial", "zero-inflated-poisson"]
FormulaText = Annotated[str, Len(1, 2000)]
Formulas = Annotated[tuple[FormulaText, ...], MaxLen(50)]


@dataclass(frozen=True, kw_only=True)
class Visits:
    """The chance that an animal is counted on one visit or, with distances or minutes, that it is present then."""

    formula: FormulaText | None = None
    """What the logit of that chance is linear in, such as `wind + day`. By default the best of `candidates`, or else
    a constant."""
    candidates: Formulas = ()
    """Further formulas to compare by AIC."""


@dataclass(frozen=True, kw_only=True)
class Removal:
    """The chance that an animal gives a cue in one minute of the count."""

    formula: FormulaText | None = None
    """What the logit of that chance is linear in, such as `hour + day`. By default the best of `candidates`, or else
    a constant."""
    candidates: Formulas = ()
    """Further formulas to compare by AIC."""
    duration: Annotated[float, Gt(0)] | ColumnName | None = None
    """The minutes that a count lasted, or a column of the visits that holds them. Later detections are left out. By
    default every count lasted to the end of the last period in the file."""


@dataclass(frozen=True, kw_only=True)
class SiteModel:
    """The model of abundance, and of those parts of detection that do not come from distances."""

    formula: FormulaText | None = None
    """What the log of abundance is linear in, such as `forest + I(forest^2)`. It may use the columns of the sites,
    `stratum`, the `covariates`, and the map coordinates `x` and `y`. By default the best of `candidates`, or else the
    sum of the covariates and the stratum."""
    candidates: Formulas = ()
    """Further formulas to compare by AIC. Without `formula`, the best of them is used."""
    family: Family | None = None
    """How the number of animals varies among sites that are alike. By default AIC chooses among the three."""
    visits: Visits = field(default_factory=Visits)
    """Where sites were visited more than once: the chance that an animal is counted, or is present, on a visit."""
    removal: Removal = field(default_factory=Removal)
    """Where the minute of first detection was recorded: the chance that an animal gives a cue."""
    time: ColumnName | None = None
    """The column, such as the year, whose values each have animals of their own. Only the visits within one value
    count the same animals. By default it is the year, where the visits show one."""
    random_effect: ColumnName | None = None
    """What shares a random effect on log abundance: `site`, `none`, or a column such as the route. By default it is
    the site where sites were counted at several times."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "candidates", tuple(self.candidates))
        require_one_of(self.family or "poisson", get_args(Family), "family")


@dataclass(frozen=True, kw_only=True)
class FitCheck:
    """The parametric bootstrap, which simulates surveys from the fitted model and fits the model to each."""

    replicates: Annotated[int, Interval(ge=0, le=10_000)] = 199
    """How many surveys to simulate. With 0, the fit is not checked."""
    seed: Annotated[int, Interval(ge=0, lt=2**53)] = 1
    """The same seed gives the same numbers."""

    def __post_init__(self) -> None:
        if self.replicates and not self.replicates >= 19:
            message, remedy = "So few surveys cannot show a poor fit.", "Ask for at least 19, or for 0."
            raise InputError(message, remedy, field="replicates", code="setting-invalid")
