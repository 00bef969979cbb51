"""What is reported of two observers, beside the detection function."""

from dataclasses import dataclass

from transecta.detection.settings import Independence, Observers
from transecta.estimates import Estimate


@dataclass(frozen=True, kw_only=True)
class SeenBy:
    """Who saw the groups between two distances, and what the recapture model expects of those groups."""

    lower: float
    """The nearer distance, in the distance unit."""
    upper: float
    """The farther distance."""
    first_only: int
    """Groups that only the first observer saw. In a removal survey, all that the first saw."""
    second_only: int
    """Groups that only the second observer saw."""
    both: int | None
    """Duplicates; null for a removal survey."""
    expected_first_only: float | None
    """What the model expects; null for a trial, which does not use these groups to fit it."""
    expected_second_only: float
    """What the model expects."""
    expected_both: float | None
    """What the model expects; null for a removal survey."""


@dataclass(frozen=True, kw_only=True)
class CountTest:
    """Pearson's test of observed against expected counts."""

    statistic: float
    """Σ (observed − expected)²/expected."""
    df: int
    """Its degrees of freedom."""
    p_value: float | None
    """The chance of a statistic as large if the model is right; null without degrees of freedom."""


@dataclass(frozen=True, kw_only=True)
class ObserverSummary:
    """The recapture model of the chosen candidate."""

    configuration: Observers
    """How the observers worked."""
    labels: tuple[str, str]
    """The first observer and the second, as the file names them."""
    independence: Independence
    """Whether they are taken as independent only on the transect, or at every distance."""
    recapture: tuple[str, ...]
    """The terms that the logit of an observer's chance is linear in."""
    coefficients: dict[str, Estimate]
    """Their coefficients, with distance in the distance unit."""
    g0_first: Estimate
    """The first observer's own chance of seeing a group on the transect."""
    g0_second: Estimate | None
    """The second observer's; null for a trial."""
    seen: SeenBy
    """Who saw what, over all distances."""
    by_distance: tuple[SeenBy, ...]
    """The same in bins of distance."""
    recapture_gof: CountTest
    """The test of who saw what in those bins. Neighbouring bins are pooled until few expected counts are small."""
    total_gof: CountTest
    """That test and the chi-square test of the distances, added."""
    covered_groups: dict[Independence, float]
    """The groups in the covered area with these recapture terms, under each assumption that could be fitted."""
