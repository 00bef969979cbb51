"""What is reported of a density surface over time, in the survey's units."""

from dataclasses import dataclass, field

from transecta.abundance.results import Amount
from transecta.estimates import Estimate
from transecta.tables import Table


@dataclass(frozen=True, kw_only=True)
class MapAtTime:
    """The sums of the best map at one time."""

    time: str
    """Its label."""
    value: float
    """The time as a number."""
    n_segments: int
    """The segments that were surveyed then."""
    n_sightings: int
    """The sightings on them."""
    n_extrapolated: int
    """Cells in which a variable then lay outside its sampled range."""
    total: Amount
    """Over the whole grid."""
    strata: dict[str, Amount]
    """For each stratum that has predicted cells."""
    zones: dict[str, Amount]
    """For each zone that has predicted cells."""
    design_based: Amount
    """The conventional estimate, over the strata that had effort then."""


@dataclass(frozen=True, kw_only=True)
class MappedChange:
    """The change in one area between two times. It is that of those very times, be they good or bad years."""

    first: str
    """The earlier time."""
    second: str
    """The later time."""
    ratio: Estimate | None
    """The later abundance over the earlier; null where nothing was seen at the earlier time."""
    difference: Estimate
    """The later abundance less the earlier."""
    chance_of_decline: float | None
    """The chance that the later abundance is the smaller; null where nothing was seen at either time."""
    map_ratio: float | None = None
    """The ratio of the map's own totals, where the area's counts have corrected it to give `ratio`; otherwise null."""


@dataclass(frozen=True, kw_only=True)
class ClassChange:
    """The change in one class, from the first time to the last."""

    change: MappedChange
    """Over the whole grid."""
    strata: dict[str, MappedChange]
    """In each stratum."""
    zones: dict[str, MappedChange]
    """In each zone."""


@dataclass(frozen=True, kw_only=True)
class ChangingField:
    """The part of the latent field that changes with time."""

    range: Estimate
    """The distance in metres at which its correlation has fallen to 0.14: about the width of a patch of change."""
    standard_deviation: Estimate
    """How much the change in log density from the first time to the last differs from place to place."""
    duration: Estimate | None
    """The time in which its correlation falls to 0.37, in the units of the times; null with two times."""


@dataclass(frozen=True, kw_only=True)
class ChangeSummary:
    """The totals at each time, and how they and the map changed."""

    conclusion: str
    """What the maps show, in words."""
    time_unit: str
    """`year`, or `unit of time` where the times are not years."""
    times: tuple[MapAtTime, ...]
    """The totals at each time, in order."""
    covariance: tuple[tuple[float, ...], ...]
    """The covariance between their total abundances."""
    change: MappedChange
    """Of the whole grid, from the first time to the last."""
    strata: dict[str, MappedChange]
    """The same for each stratum."""
    zones: dict[str, MappedChange]
    """The same for each zone."""
    classes: dict[str, ClassChange] = field(default_factory=dict)
    """The same for each of the `classes`."""
    changes: tuple[MappedChange, ...]
    """Of the whole grid, between every two times."""
    design_based_change: Estimate | None
    """The last density of individuals over the first, as `trend` gives it; null where it cannot."""
    share_declining: float
    """The share of the mapped area in whose cells the whole interval of the change lies below 1."""
    share_increasing: float
    """The share in whose cells it lies above 1."""
    changing_field: ChangingField | None
    """Null unless the model has a latent field that changes."""


@dataclass(frozen=True, eq=False, kw_only=True)
class MapsOverTime:
    """A map for each time, and the map of change from the first to the last."""

    summary: ChangeSummary
    """The totals and their change."""
    grid: Table = field(repr=False)
    """Each cell's density at each time, with its error and the covariates that change."""
    density_columns: dict[str, str]
    """For each time, the column of `grid` that holds its density."""
    change_grid: Table = field(repr=False)
    """Each cell's `ratio` of the last density to the first, with its interval and the `chance_of_decline`."""
    change_areas: Table | None = field(default=None, repr=False)
    """The outline of the cells that clearly declined, and that of those that clearly increased; None without any."""
