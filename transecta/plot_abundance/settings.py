"""How counts on plots become totals."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

import numpy as np
from annotated_types import Len, MaxLen

from transecta.abundance.settings import Multiplier
from transecta.errors import InputError, require_one_of
from transecta.estimates import ConfidenceLevel, check_confidence_level
from transecta.filters import Filter

Method = Literal["ratio", "block-kriging", "latent"]
Name = Annotated[str, Len(1, 200)]
FormulaText = Annotated[str, Len(1, 2000)]


@dataclass(frozen=True, kw_only=True)
class PublishedTerm:
    """One coefficient of a published model of sightability, on the logit scale."""

    term: Name
    """`intercept`, a column such as `obstruction`, a transform such as `log(size)`, or a level: `activity[moving]`."""
    estimate: float
    """Its coefficient."""


@dataclass(frozen=True, kw_only=True)
class Sightability:
    """The chance that a group is seen, from the survey's trials or from a published model."""

    formula: FormulaText | None = None
    """What the chance depends on in the trials, such as `obstruction + log(size)`. By default AIC chooses among the
    columns that both the trials and the groups have."""
    coefficients: Annotated[tuple[PublishedTerm, ...], MaxLen(30)] = ()
    """Instead of trials: the terms of a published model."""
    covariance: Annotated[tuple[tuple[float, ...], ...], MaxLen(30)] = ()
    """The covariance matrix of those coefficients, in their order. Without it they are taken as exact."""
    extrapolate: bool = False
    """Whether to correct groups whose covariates lie far beyond those of the trials. Otherwise they are refused."""
    correct: bool = True
    """False leaves the survey's trials unused."""

    def __post_init__(self) -> None:
        if self.formula and self.coefficients:
            message, remedy = "A published model has its own terms.", "Give either `formula` or `coefficients`."
            raise InputError(message, remedy, field="sightability.formula", code="settings-conflict")
        if not self.covariance:
            return
        count, place = len(self.coefficients), "sightability.covariance"
        if [len(row) for row in self.covariance] != [count] * count:
            remedy = "Give one row and one column for each of `coefficients`."
            raise InputError(f"The matrix is not {count} by {count}.", remedy, field=place, code="setting-invalid")
        matrix = np.array(self.covariance)
        spread = np.sqrt(np.abs(np.diag(matrix))) + 1e-100
        scaled = matrix / np.outer(spread, spread)
        if np.abs(scaled - scaled.T).max() > 1e-3 or np.linalg.eigvalsh(scaled).min() < -1e-3:
            message = "This is no covariance matrix: it is not symmetric, or it gives a variance below 0."
            raise InputError(message, "Check its numbers and their order.", field=place, code="setting-invalid")


@dataclass(frozen=True, kw_only=True)
class ClassRatio:
    """The ratio of two classes of animals, such as calves to cows."""

    name: Name
    """What to call it."""
    numerator: Name
    """The column that counts the first class. Several are added up: `bulls + yearlings`."""
    denominator: Name
    """The column that counts the second class."""


@dataclass(frozen=True, kw_only=True)
class PlotEstimation:
    """The method, the corrections, and what to give estimates for."""

    method: Method = "ratio"
    """`ratio` expands the density of the counted plots in each stratum. `latent` and `block-kriging` predict each plot
    that was not counted, and need the positions of all the plots."""
    formula: FormulaText | None = None
    """For `latent` and `block-kriging`: what density depends on, such as `stratum + elevation`. By default it is the
    stratum."""
    filter: Filter | None = field(default=None, hash=False)
    """The animals, plots or visits to use: for each column a value, a list of values, or `min` and `max`."""
    by: Annotated[tuple[Name, ...], MaxLen(3)] = ()
    """Columns, such as the species or the year, for each of whose values there are estimates."""
    sightability: Sightability | None = None
    """The correction for groups that were missed. A survey with trials is corrected even without this, by the model
    that fits them best."""
    ratios: Annotated[tuple[ClassRatio, ...], MaxLen(20)] = ()
    """Ratios of classes of animals, such as calves to cows."""
    multipliers: Annotated[tuple[Multiplier, ...], MaxLen(100)] = ()
    """Factors that were estimated elsewhere, such as the dung that an animal leaves in a day."""
    confidence_level: ConfidenceLevel = 0.95
    """The level of the intervals."""

    def __post_init__(self) -> None:
        require_one_of(self.method, get_args(Method), "method")
        check_confidence_level(self.confidence_level)
        if self.formula and self.method == "ratio":
            message, remedy = "The ratio estimator has no formula.", "Leave it out, or set `method` to latent."
            raise InputError(message, remedy, field="formula", code="settings-conflict")
        if len({one.name for one in self.ratios}) < len(self.ratios):
            raise InputError("Two ratios have one name.", "Rename one.", field="ratios", code="label-repeated")
        if any(one.where for one in self.multipliers):
            message, remedy = "A multiplier of counts applies to whole strata.", "Use its `strata` in place of `where`."
            raise InputError(message, remedy, field="multipliers", code="setting-unsuited")
