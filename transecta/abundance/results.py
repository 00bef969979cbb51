"""The design-based estimates as they are reported, in the survey's units."""

from dataclasses import dataclass

from transecta.citations import Methods
from transecta.estimates import Estimate
from transecta.notices import Notice


@dataclass(frozen=True, kw_only=True)
class VarianceShares:
    """Where the variance of an estimate comes from. The shares add up to 1."""

    detection: float = 0.0
    """The share that comes from the detection function's parameters."""
    encounter_rate: float = 0.0
    """The share that comes from differences between transects, and from group sizes where those are summed."""
    group_size: float = 0.0
    """The share that comes from the mean or the regression of group size."""
    multipliers: float = 0.0
    """The share that comes from the multipliers."""
    identification: float = 0.0
    """The share that comes from the proportions in which unidentified sightings were shared."""


@dataclass(frozen=True, kw_only=True)
class Amount:
    """How many there are in a stratum, or overall."""

    density: Estimate
    """Per unit of area."""
    abundance: Estimate | None
    """In the whole area; null where the area is unknown."""
    df: float | None = None
    """Satterthwaite's degrees of freedom for the interval; null where infinite, and in a bootstrap."""
    variance_shares: VarianceShares | None = None
    """The parts of the variance; null where it is 0, and in a bootstrap."""


@dataclass(frozen=True, kw_only=True)
class Amounts:
    """Density and abundance, overall and by stratum."""

    total: Amount
    """Over all strata that have effort."""
    strata: dict[str, Amount]
    """The estimates for each stratum that has effort."""


@dataclass(frozen=True, kw_only=True)
class Encounter:
    """What was searched and seen in a stratum, or overall."""

    area: float | None
    """In the area unit; null where unknown."""
    covered_area: float
    """The area searched, counted once for each visit."""
    effort: float
    """The length of line travelled, or the visits to points."""
    n_transects: int
    """Transects, whether or not anything was seen."""
    n: int
    """Sightings that were counted. Shares of unidentified sightings are added up, and the sum is rounded up."""
    encounter_rate: Estimate
    """Sightings per unit of effort."""
    mean_group_size: Estimate | None
    """The mean size of the groups seen; null without any."""
    expected_group_size: Estimate | None
    """The density of individuals over that of groups; null without any."""


@dataclass(frozen=True, kw_only=True)
class EncounterSummary:
    """Effort and sightings, overall and by stratum."""

    total: Encounter
    """Over all strata."""
    strata: dict[str, Encounter]
    """The effort and sightings of each stratum that has effort."""


@dataclass(frozen=True, kw_only=True)
class Counted:
    """Estimates of individuals and of groups. They are the same where sizes were not recorded."""

    individuals: Amounts
    """Individuals."""
    groups: Amounts
    """Groups."""


@dataclass(frozen=True, kw_only=True)
class Level(Counted):
    """The estimates for one value, or combination of values, of the `by` columns."""

    levels: dict[str, str]
    """The value of each column."""
    encounters: EncounterSummary
    """Its effort and sightings."""


@dataclass(frozen=True, kw_only=True)
class DesignEstimates(Counted):
    """Everything that follows from the survey's design and a detection function."""

    encounters: EncounterSummary
    """Effort and sightings."""
    by: dict[str, Level]
    """The results by each value of the `by` columns; several values are joined by " / "."""
    warnings: tuple[Notice, ...]
    """What should be known before relying on them."""
    methods: Methods
    """A few sentences on how they were found."""


@dataclass(frozen=True, kw_only=True)
class BootstrapSummary(Counted):
    """The same estimates, with the standard deviation and the percentiles of their resamples."""

    replicates: int
    """Resamples drawn."""
    failed: int
    """How many resamples were left out because no detection function could be fitted."""
    empty: int
    """How many resamples had no sighting. They count as 0."""
    seed: int
    """The seed."""
    models: dict[str, int]
    """How often each detection function was used."""
    by: dict[str, Counted]
    """The results by each value of the `by` columns."""
