"""What the analyst chooses about a trend."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args

from annotated_types import Interval, MaxLen

from transecta.detection.settings import ColumnName
from transecta.errors import InputError, require_one_of

DetectionOverTime = Literal["shared", "drifting", "varying", "separate"]
MAX_TIMES = 100


@dataclass(frozen=True, kw_only=True)
class Decline:
    """A steady fall in density, such as 30 % in ten years."""

    percent: Annotated[float, Interval(gt=0, lt=100)] = 30.0
    """The percentage of the population that is lost."""
    years: Annotated[float, Interval(ge=1e-3, le=1e6)] = 10.0
    """The years that this takes, or the units of `time` where those are not years."""

    def __post_init__(self) -> None:
        if not (0 < self.percent < 100 and self.years > 0):
            raise InputError(
                "A decline needs a `percent` between 0 and 100, and more than 0 `years`.", code="setting-invalid"
            )

    @property
    def slope(self) -> float:
        """The change of log density in one year."""
        return math.log1p(-self.percent / 100) / self.years


USUAL_DECLINE = Decline()


@dataclass(frozen=True, kw_only=True)
class TrendSettings:
    """When each visit was made, and what is asked about the change."""

    time: ColumnName | None = None
    """The column of the visits, transects or strata that holds the year or another time. `year(date)` takes the year
    of a column of dates."""
    survey_times: Annotated[tuple[Annotated[float, Interval(ge=-1e9, le=1e9)], ...], MaxLen(MAX_TIMES)] = ()
    """Instead of `time`, where each time was uploaded as a survey of its own: the year of each survey, in order."""
    time_values: Annotated[dict[str, Annotated[float, Interval(ge=-1e9, le=1e9)]], MaxLen(1000)] | None = field(
        default=None, hash=False
    )
    """For a `time` column of names or codes: the year that each stands for, such as 2031.25 for "spring"."""
    detection_over_time: DetectionOverTime = "shared"
    """How detection changes. `shared` fits one function to all times. `drifting` lets its scale change steadily,
    `varying` gives each time its own scale, and `separate` its own function. The others are fitted for comparison."""
    threshold: Decline = USUAL_DECLINE
    """The decline that would call for action. The result says whether the rate passes it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "survey_times", tuple(self.survey_times))
        require_one_of(self.detection_over_time, get_args(DetectionOverTime), "detection_over_time")
        if self.survey_times and (self.time or self.time_values):
            raise InputError(
                "`survey_times` cannot be combined with `time`.",
                "Give one.",
                field="survey_times",
                code="settings-conflict",
            )
