"""An index as it is reported. What has `wide` in its name allows for the choice of sites, and is the one to report."""

from dataclasses import dataclass
from typing import Literal

from transecta.estimates import Estimate
from transecta.trend.results import ThresholdTest

TrendClass = Literal[
    "strong increase", "moderate increase", "stable", "moderate decline", "strong decline", "uncertain"
]


@dataclass(frozen=True, kw_only=True)
class IndexAtTime:
    """The estimates for one year."""

    time: str
    """Its label."""
    value: float
    """The year as a number."""
    n_sites: int | None
    """The sites that were counted in it, among those that ever had animals; null for an indicator."""
    n_species: int | None
    """For an indicator, the species that have an index in this year."""
    counted: float | None
    """The animals that were counted, without weights."""
    imputed_share: float | None
    """The share of the total that comes from the model, and not from counts."""
    total: Estimate | None
    """The counts that were made and the expected counts of the other sites, with TRIM's error."""
    index: Estimate
    """The total over that of the base year, with TRIM's error, which takes the sites as fixed."""
    wide_total: Estimate | None
    """The total, with the error that it has if the sites are a sample."""
    wide_index: Estimate
    """The index, with an interval that allows for the choice of sites."""
    fitted: float | None
    """The index on the line of the steady `wide_rate`."""


@dataclass(frozen=True, kw_only=True)
class IndexSeries:
    """The yearly indices of one population, and what follows from them."""

    conclusion: str
    """What the series shows, in words."""
    base_time: str
    """The year in which the index is 1."""
    times: tuple[IndexAtTime, ...]
    """The estimates for each year, in order."""
    wide_rate: Estimate
    """The factor by which the counts change in a year: 0.95 is a fall of 5 %. Its interval allows for the choice of
    sites and for good and bad years."""
    wide_class: TrendClass
    """TRIM's classes, applied to the interval of `wide_rate`."""
    direction: Literal["declining", "increasing", "uncertain"]
    """`declining` or `increasing` where the whole interval of `wide_rate` lies on one side of 1. It is `uncertain` for
    two years."""
    confidence_of_decline: float
    """The one-sided confidence that `wide_rate` is below 1."""
    threshold: ThresholdTest | None
    """`wide_rate` against the threshold; null where the series is too short for a direction."""
    year_sd: Estimate | None
    """The standard deviation of the log index between good and bad years; null with two years."""
    rate: Estimate
    """TRIM's rate: the least-squares slope of the log totals. It describes these sites in these years."""
    trim_class: TrendClass
    """The class that TRIM gives to `rate`."""


@dataclass(frozen=True, kw_only=True)
class ClassedSeries(IndexSeries):
    """The series of all the sites, with its model and the series of each class of site."""

    n_sites: int | None
    """The sites that ever had animals. The others say nothing about change."""
    overdispersion: float | None
    """The variance of the counts over that of Poisson counts; null if it was not estimated."""
    serial_correlation: float | None
    """The correlation between a site's residuals in successive years; null if it was not estimated."""
    by_class: dict[str, IndexSeries]
    """The series of each class. Classes that had to share their yearly changes are joined by " + "."""
