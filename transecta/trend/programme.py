"""The monitoring programmes that a study of power compares, and its result."""

from dataclasses import dataclass
from typing import Annotated

from annotated_types import Interval, Len

from transecta.citations import Methods
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.trend.results import Variation
from transecta.trend.settings import USUAL_DECLINE, Decline

MOST_TRANSECTS = 10_000
USUAL_YEAR_CV = 0.1


@dataclass(frozen=True, kw_only=True)
class Programme:
    """The decline to detect, and the monitoring programmes to compare."""

    decline: Decline = USUAL_DECLINE
    """The decline that should be detected."""
    years: Annotated[tuple[Annotated[int, Interval(ge=3, le=100)], ...], Len(1, 20)] | None = None
    """The lengths of programme to try, by default 5, 10, 15 and 20. One of 10 years has surveys in years 1 to 10."""
    transects: Annotated[tuple[Annotated[int, Interval(ge=2, le=MOST_TRANSECTS)], ...], Len(1, 8)] | None = None
    """The numbers of transects to try, each like those of the pilot. By default half, once and twice its number."""
    visits: Annotated[tuple[Annotated[int, Interval(ge=1, le=1_000_000)], ...], Len(1, 6)] | None = None
    """The numbers of visits to each transect in a year to try. By default the pilot's, and twice as many."""
    every: Annotated[int, Interval(ge=1, le=20)] = 1
    """The years from one survey to the next."""
    same_transects: bool = True
    """Whether the same transects are surveyed every time, rather than new ones."""
    year_cv: Annotated[float, Interval(ge=0, le=10)] | None = None
    """How much density varies between good and bad years. By default the pilot's, or 0.1 if that has too few years."""
    wanted_power: Annotated[float, Interval(gt=0, lt=1)] = 0.8
    """The chance of detecting the decline that the programme should have."""

    def __post_init__(self) -> None:
        for name in ("years", "transects", "visits"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(sorted(set(values))))
        if not 0 < self.wanted_power < 1:
            raise InputError("`wanted_power` must lie between 0 and 1.", field="wanted_power", code="setting-invalid")
        if min(self.transects or (2,)) < 2 or min(self.visits or (1,)) < 1 or self.every < 1:
            raise InputError(
                "A programme needs two or more transects, and at least one visit to each.", code="setting-invalid"
            )
        if self.lengths[0] <= 2 * self.every:
            message = "Fewer than three surveys cannot tell a decline from a bad year."
            raise InputError(
                message, f"Give `years` of {2 * self.every + 1} or more.", field="years", code="setting-invalid"
            )

    @property
    def lengths(self) -> tuple[int, ...]:
        """`years`, or the first four of the usual lengths that hold three surveys."""
        usual = (5, 10, 15, 20, 30, 40, 50, 100)
        return self.years or tuple(years for years in usual if years > 2 * self.every)[:4] or usual[-1:]


@dataclass(frozen=True, kw_only=True)
class Effort:
    """One monitoring programme, and its power."""

    years: int
    """Its length."""
    transects: int
    """The transects in each survey."""
    visits: int
    """The visits to each transect in each survey."""
    total_visits: int
    """All its visits to transects, over all its surveys."""
    power: float
    """The chance that `trend` will call the population declining."""


@dataclass(frozen=True, kw_only=True)
class Power:
    """The power of some monitoring programmes."""

    conclusions: tuple[str, ...]
    """What it shows, in words."""
    programmes: tuple[Effort, ...]
    """Every combination of the years, transects and visits that were tried."""
    least_transects: tuple[Effort, ...]
    """For each of the years and visits, the fewest transects that reach the wanted power, where any number does."""
    least_effort: Effort | None
    """Of those, the programme with the fewest visits in all; null if there is none."""
    least_years: Effort | None
    """The shortest programme with the pilot's transects and visits that reaches it; null if it exceeds 100 surveys."""
    variation: Variation
    """The variation that was assumed."""
    wanted_power: float
    """The power that was asked for."""
    warnings: tuple[Notice, ...]
    """What should be known before relying on it."""
    methods: Methods
    """A few sentences on how it was found."""
