"""What the analyst chooses about a density surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, get_args

from annotated_types import Interval, MaxLen

from transecta.covariates.attachment import Covariate, MissingCovariates
from transecta.detection.settings import ColumnName
from transecta.errors import InputError, require_one_of
from transecta.families import FamilyName
from transecta.formula import Formula, parse_formula
from transecta.formula.grammar import MAX_LENGTH
from transecta.notices import Fix
from transecta.segments import SegmentSettings
from transecta.surface.correlation import USE_LATENT, CorrelationSettings

Response = Literal["individuals", "groups"]
DetectionVariance = Literal["delta", "propagate"]
FormulaText = Annotated[str, MaxLen(MAX_LENGTH)]
DROP_MISSING = Fix("Leave out the places without a value", {"missing_covariates": "drop"})
USE_QUASIPOISSON = Fix("Use the quasi-Poisson family", {"family": "quasipoisson"})


@dataclass(frozen=True, kw_only=True)
class SurfaceSettings:
    """How transects become counts, and how the counts are modelled."""

    segments: SegmentSettings | None = None
    """How lines are cut into segments. Without it, each transect is one segment, except that the latent field cuts
    long lines by itself."""
    formula: FormulaText | None = None
    """The terms of log density, such as `habitat + s(depth) + s(x, y, k=50)`. It may use the covariates, the
    map coordinates `x` and `y`, `stratum`, and columns of the transects. By default the best of `candidates`, or else
    the sum of the covariates; with the latent field, each numeric covariate then gets a smooth."""
    candidates: Annotated[tuple[FormulaText, ...], MaxLen(50)] = ()
    """Further formulas to compare by AIC. Without `formula`, the best of them is used."""
    response: Response = "individuals"
    """What is counted and mapped."""
    family: FamilyName = "quasipoisson"
    """How the counts vary about their means."""
    tweedie_power: Annotated[float, Interval(ge=1.01, le=1.99)] | None = None
    """Holds the power of the Tweedie family. By default it is estimated, between 1.1 and 1.9."""
    correlation: CorrelationSettings | None = None
    """Makes neighbouring places alike, and adds the kriged map. The `method` `latent` gives the best map. Without
    `correlation`, segments are taken as independent."""
    detection_variance: DetectionVariance = "delta"
    """How the error of the detection function reaches the map. `delta` adds it afterwards. `propagate` makes it part of
    the count model, so that the counts also inform detection; use it where detection depends on the segment."""
    missing_covariates: MissingCovariates = "refuse"
    """Whether a segment or cell without a value of a covariate is refused, or dropped and counted."""
    predict_at: Annotated[dict[str, float | str], MaxLen(50)] | None = None
    """Values that every cell takes, for variables that describe the survey and not the place, such as sea state."""
    average_over: Annotated[tuple[ColumnName, ...], MaxLen(5)] = ()
    """Columns of the formula, such as the season, that the map is the mean over. Each surveyed value counts equally."""
    classes: ColumnName | None = None
    """A column of the sightings that names kinds which add up, such as flying and swimming birds. The formula may use
    it. Each class gets its own totals, and the map is their sum."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "candidates", tuple(self.candidates))
        object.__setattr__(self, "average_over", tuple(self.average_over))
        for name, known in (
            ("response", Response),
            ("family", FamilyName),
            ("detection_variance", DetectionVariance),
            ("missing_covariates", MissingCovariates),
        ):
            require_one_of(getattr(self, name), get_args(known), name)
        if self.tweedie_power is not None and not (self.family == "tweedie" and 1 < self.tweedie_power < 2):
            remedy = "Set `family` to 'tweedie', or leave the power out."
            raise InputError(
                "Only the Tweedie family has a power, between 1 and 2.",
                remedy,
                field="tweedie_power",
                code="settings-conflict",
            )
        if self.detection_variance == "propagate" and self._correlates_residuals:
            raise InputError(
                "The error of detection cannot be propagated in a model with correlated residuals.",
                "Set `correlation.method` to 'latent', leave out `correlation`, or use 'delta'.",
                field="detection_variance",
                code="latent-field-needed",
                fix=USE_LATENT,
            )

    @property
    def is_latent(self) -> bool:
        """Whether the model has a latent field."""
        return self.correlation is not None and self.correlation.method == "latent"

    @property
    def _correlates_residuals(self) -> bool:
        return self.correlation is not None and not self.is_latent

    def formulas(self, covariates: Sequence[Covariate]) -> list[Formula]:
        """`formula` and then the candidates, each model once."""
        found = [parse_formula(text, field=f"candidates.{at}", smooths=True) for at, text in enumerate(self.candidates)]
        if self.formula is not None or not found:
            names = (formula_name(one.name) for one in covariates)
            text = (" + ".join(names) or "1") if self.formula is None else self.formula
            found.insert(0, parse_formula(text, smooths=True))
        smooths = [part for formula in found for part in formula.smooths]
        if smooths and self._correlates_residuals:
            raise InputError(
                f"A penalised smooth such as '{smooths[0].label}' cannot be fitted with correlated residuals.",
                "Set `correlation.method` to 'latent', leave out `correlation`, or write spline(depth, 4).",
                field="correlation",
                code="latent-field-needed",
                fix=USE_LATENT,
            )
        distinct: dict[frozenset, Formula] = {}
        for formula in found:
            distinct.setdefault(frozenset(map(frozenset, formula.terms)), formula)
        return list(distinct.values())


def formula_name(name: str) -> str:
    """A variable's name as a formula writes it."""
    return name if name.isidentifier() else f"`{name}`"
