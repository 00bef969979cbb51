"""The checks of a density surface as they are reported, in the survey's units."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ResidualCheck:
    """Whether the counts vary as the model says, by their randomised quantile residuals."""

    distribution: str
    """What the counts were compared with."""
    sd: float
    """The standard deviation of the residuals, which should be near 1."""
    ks_distance: float
    """The largest gap between their distribution and the standard normal one (Kolmogorov–Smirnov)."""
    p_value: float
    """Of that gap. It is too large rather than too small, for the model was fitted to the same counts."""
    zeros_observed: int
    """The segments on which nothing was seen."""
    zeros_expected: float
    """How many the model expects."""


@dataclass(frozen=True, kw_only=True)
class ObservedExpected:
    """The counts on the segments that share a value, or a range of values, of one column."""

    value: str
    """The value or the range."""
    n_segments: int
    """The segments that have it."""
    observed: float
    """The sum of their counts."""
    expected: float
    """The sum of their fitted counts."""
    ratio: float | None
    """Observed over expected."""
    lower: float
    """The lower end of the range in which the observed sum should lie, at the confidence level."""
    upper: float
    """Its upper end."""
    p_value: float
    """The chance of a sum so far from the expected one."""


@dataclass(frozen=True, kw_only=True)
class Extrapolation:
    """The cells whose covariates each lie in their sampled range, but in a combination that was not sampled."""

    variables: tuple[str, ...]
    """The numeric covariates of the formula that were compared."""
    n_novel: int
    """How many such cells there are."""
    share_of_area: float
    """Their share of the mapped area."""
    share_of_total: float
    """Their share of the mapped animals."""


@dataclass(frozen=True, kw_only=True)
class ValidatedModel:
    """How well one model predicts the counts of segments that it was not fitted to."""

    formula: str
    """Its formula."""
    family: str
    """Its family."""
    method: str
    """Its `correlation.method`, or `independent`."""
    mapped: bool
    """Whether it is the model of the map."""
    deviance: float | None = None
    """The Poisson deviance of its predictions. Less is better."""
    skill: float | None = None
    """The share of a constant density's deviance that it removes. Below zero, it predicts worse than no map."""
    skill_se: float | None = None
    """The standard error of the skill."""
    behind_best: float | None = None
    """The skill of the best model less its own."""
    behind_best_se: float | None = None
    """The standard error of that difference. A difference of less than two of these may be chance."""
    rmse: float | None = None
    """The root mean squared error of the predicted counts."""
    predicted_over_observed: float | None = None
    """The sum of its predictions over that of the counts."""
    failure: str | None = None
    """Why it could not be fitted in some fold."""


@dataclass(frozen=True, kw_only=True)
class ValidationSummary:
    """Models compared by cross-validation."""

    leave_out: str
    """`blocks` or `transects`."""
    block_size: float | None
    """The side of a block in metres."""
    n_parts: int
    """The blocks or transects that hold segments."""
    folds: int
    """How many times each model was fitted."""
    n_unscored: int
    """Segments that some model could not predict, as in a level that occurs in one fold only. No score has them."""
    models: tuple[ValidatedModel, ...]
    """The best first. The constant density is among them."""


@dataclass(frozen=True, kw_only=True)
class MapChecks:
    """Whether the model suits the counts, and where the data support the map."""

    residuals: ResidualCheck
    """The randomised quantile residuals."""
    extrapolation: Extrapolation | None
    """Null where the formula has fewer than two numeric covariates."""
    cross_validation: ValidationSummary | None
    """Null unless it was asked for."""


@dataclass(frozen=True, kw_only=True)
class Exceedance:
    """Where density exceeds a threshold. Areas are in the survey's unit."""

    threshold: float
    """The density."""
    expected_area: float
    """The area that is expected to exceed it: the sum of each cell's area times its chance."""
    likely_area: float
    """The area of the cells whose chance is at least one half."""
    sure_area: float
    """The area of the cells whose chance is at least the confidence level."""
    possible_area: float
    """The area of the cells whose chance is above one less the confidence level."""


@dataclass(frozen=True, kw_only=True)
class CoreArea:
    """The smallest area that holds a share of the mapped animals: the densest cells."""

    share: float
    """The share of the animals."""
    area: float
    """In the survey's unit. The last cell counts with the part of it that is needed."""
    share_of_area: float
    """Its share of the mapped area."""
    least_density: float
    """The density of its last cell."""
