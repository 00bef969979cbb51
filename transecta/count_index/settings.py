"""What the analyst chooses about an index."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from annotated_types import Interval, MaxLen

from transecta.detection.settings import ColumnName
from transecta.errors import InputError, require_one_of
from transecta.trend.settings import USUAL_DECLINE, Decline

CombineVisits = Literal["mean", "maximum"]
AbsentRows = Literal["zero", "not-counted"]
LEAST_RESAMPLES, MOST_RESAMPLES = 50, 2000


@dataclass(frozen=True, kw_only=True)
class IndexSettings:
    """The years, the model and the series of an index."""

    time: ColumnName | None = None
    """The column that holds the year. By default it is `year`, or else the year of the column of visits."""
    time_values: Annotated[dict[str, Annotated[float, Interval(ge=-1e9, le=1e9)]], MaxLen(1000)] | None = field(
        default=None, hash=False
    )
    """For a `time` column of names or codes: the year that each stands for."""
    base_time: Annotated[float, Interval(ge=-1e9, le=1e9)] | None = None
    """The year in which the index is 1. By default it is the first."""
    by: Annotated[tuple[ColumnName, ...], MaxLen(3)] = ()
    """Gives an index for each value of these columns. For species, the main result is an indicator of them all."""
    classes: ColumnName | None = None
    """A column of the sites, such as their habitat. Each class changes in its own way from year to year."""
    weights: ColumnName | None = None
    """A column that says how many sites each site stands for. It weights the totals, and leaves the fit alone."""
    season: ColumnName | None = None
    """The month or round, where a site is counted several times a year. Each site then has a level of its own in each
    season, and the total adds up the seasons."""
    combine_visits: CombineVisits = "mean"
    """How the visits to a site within one year and season become one count."""
    adjust_for_effort: bool = True
    """Whether to allow for changes in a site's length or area. Turn it off if each count is of the whole site."""
    absent_rows: AbsentRows | None = None
    """What it means if a visit has rows for other species, and none for this one. By default it is a count of 0."""
    overdispersion: bool = True
    """Whether counts may vary more, or less, than Poisson counts do."""
    serial_correlation: bool = True
    """Whether a site that is above its expected count in one year tends to be so in the next."""
    threshold: Decline = USUAL_DECLINE
    """The decline that would call for action. The result says whether the rate passes it."""
    indicator_min_count: Annotated[float, Interval(ge=0, le=1e9)] = 5.0
    """A species is in the indicator if at least this many were counted in an average year."""
    resamples: Annotated[int, Interval(ge=LEAST_RESAMPLES, le=MOST_RESAMPLES)] = 400
    """The size of the bootstrap of the sites, from which the wider intervals come."""
    seed: Annotated[int, Interval(ge=0, lt=2**53)] = 1
    """The seed of that bootstrap. It is fixed, so that the same counts always get the same verdict."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "by", (self.by,) if isinstance(self.by, str) else tuple(self.by))
        require_one_of(self.combine_visits, get_args(CombineVisits), "combine_visits")
        if self.absent_rows is not None:
            require_one_of(self.absent_rows, get_args(AbsentRows), "absent_rows")
        if not LEAST_RESAMPLES <= self.resamples <= MOST_RESAMPLES:
            message = f"`resamples` must lie between {LEAST_RESAMPLES} and {MOST_RESAMPLES:,}."
            raise InputError(message, field="resamples", code="setting-invalid")
