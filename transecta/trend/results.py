"""A trend as it is reported, in the survey's units."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from annotated_types import Interval

from transecta.citations import Methods
from transecta.detection.fitted_by_value import Reported
from transecta.estimates import Estimate
from transecta.notices import Notice
from transecta.trend.settings import DetectionOverTime

_Cv = Annotated[float, Interval(ge=0, le=1e6)]


@dataclass(frozen=True, kw_only=True)
class AtTime:
    """The estimates for one time."""

    time: str
    """Its label."""
    value: float
    """The time as a number."""
    n: int
    """Sightings that were counted; or the animals, in counts that do not tell the groups."""
    n_transects: int
    """Transects or plots, whether or not anything was seen."""
    density: Estimate
    """Individuals per unit of area."""
    abundance: Estimate | None
    """Individuals in the whole area; null where the area is unknown."""
    fitted: float | None
    """The density on the line of the steady `rate`."""
    smooth: float | None
    """The density on the smooth curve; null with fewer than six times."""
    index: Estimate | None
    """The smooth curve as a multiple of its value at the first time."""


@dataclass(frozen=True, kw_only=True)
class Change:
    """The change between two times. It is that of those very times, be they good or bad years."""

    first: str
    """The earlier time."""
    second: str
    """The later time."""
    ratio: Estimate | None
    """The later density over the earlier; null where the earlier is 0."""
    p_value: float | None
    """The two-sided p-value of equal densities."""


@dataclass(frozen=True, kw_only=True)
class ThresholdTest:
    """The rate against the decline that would call for action."""

    change: Estimate
    """The factor by which density changes over the threshold's years, if the rate holds for that long."""
    confidence: float
    """The one-sided confidence that the decline is steeper than the threshold."""
    verdict: Literal["passed", "not passed", "uncertain"]
    """`passed` or `not passed` where the whole interval lies on one side of the threshold."""


@dataclass(frozen=True, kw_only=True)
class Variation:
    """How counts vary, which decides the power of a programme. Each CV is relative to the mean count."""

    transects: Annotated[float, Interval(ge=1, le=1e7)]
    """The transects that were surveyed at one time."""
    visits: Annotated[float, Interval(gt=0, le=1e9)] = 1.0
    """The visits to each of them at one time."""
    visit_cv: _Cv
    """From chance alone, on one visit to one transect. It is 1/√(sightings on a visit) where no groups occur."""
    transect_cv: _Cv = 0.0
    """Between transects, as far as they differ in the same way every year."""
    transect_year_cv: _Cv = 0.0
    """Between transects, as far as they differ anew each year, beyond chance."""
    year_cv: _Cv | None = None
    """Between good and bad years, over the whole area; null where there are too few times to tell."""
    times: Annotated[int, Interval(ge=1, le=1000)] | None = None
    """The number of times that these were estimated from."""
    sampling_unit: Literal["transect", "plot"] = "transect"
    """What `transects` counts. A plot is searched whole, so further visits to it reduce only `sightability_cv`."""
    plots: Annotated[float, Interval(ge=1, le=1e12)] | None = None
    """The plots that the region holds. The other CVs then shrink as more of those are counted, and vanish with all."""
    sightability_cv: _Cv = 0.0
    """From seeing or missing each group, on one visit to one plot, and from what the trials' error does to a rate."""


@dataclass(frozen=True, kw_only=True)
class Series:
    """The densities of one population over time, and what follows from them."""

    conclusion: str
    """What the series shows, in words."""
    strata: tuple[str, ...]
    """The strata that it covers at every time."""
    times: tuple[AtTime, ...]
    """The estimates for each time, in order."""
    covariance: tuple[tuple[float, ...], ...]
    """The covariance between the densities. Times the squared area, it is that between the abundances."""
    change: Estimate | None
    """The last density over the first; null where the first is 0."""
    changes: tuple[Change, ...]
    """The change between every two times. In a very large analysis, only that from the first and from the previous."""
    rate: Estimate | None
    """The factor by which density changes in one unit of time: 0.95 is a fall of 5 %. Null without sightings."""
    direction: Literal["declining", "increasing", "uncertain"]
    """`declining` or `increasing` where the whole interval of the rate lies on one side of 1. It is
    `uncertain` for two times, and for times that span less than a year and a half."""
    confidence_of_decline: float | None
    """The one-sided confidence that the rate is below 1."""
    threshold: ThresholdTest | None
    """The rate against the threshold; null where the series is too short for a direction."""
    year_sd: Estimate | None
    """The standard deviation of log density between good and bad years; null with two times."""
    variation: Variation | None
    """How the counts vary, for a study of power."""


@dataclass(frozen=True, kw_only=True)
class StratifiedSeries(Series):
    """The series of the whole area, and that of each stratum."""

    by_stratum: dict[str, Series]
    """The series of each stratum that has effort at two or more times; empty where there is one stratum."""


@dataclass(frozen=True, kw_only=True)
class DetectionChoice:
    """The trend under one way in which detection may change over time."""

    detection_over_time: DetectionOverTime
    """The setting."""
    used: bool
    """Whether the other results rest on it."""
    n_parameters: int | None = None
    """The parameters of its detection functions."""
    delta_aic: float | None = None
    """Its AIC minus the lowest; or its QAIC, where detection was chosen by that."""
    change: Estimate | None = None
    """The last density over the first."""
    rate: Estimate | None = None
    """The factor for one unit of time."""
    direction: Literal["declining", "increasing", "uncertain"] | None = None
    """What the interval of the rate shows."""
    failure: str | None = None
    """Why it could not be fitted."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Trend(StratifiedSeries):
    """The trend of the whole population, in the units of the first survey."""

    by: dict[str, StratifiedSeries]
    """The trend for each value of the `by` columns; several values are joined by " / "."""
    time_unit: str
    """`year`, or `unit of time` where the times are not years."""
    detection: Reported
    """The detection function, or with separate ones a `DetectionFits`. For counts on plots, that holds none."""
    detection_over_time: tuple[DetectionChoice, ...]
    """The trend under each way in which detection may have changed; empty for a strip count."""
    warnings: tuple[Notice, ...]
    """What should be known before relying on it."""
    methods: Methods
    """A few sentences on how it was found."""
    warnings_by: dict[str, tuple[Notice, ...]] = field(default_factory=dict)
    """For each value of `by`, those of the `warnings` that concern it alone."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of each kind of number."""
