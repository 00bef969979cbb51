"""A scenario: where, what lives there, how it is surveyed and how the survey is analysed."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from annotated_types import Interval, Len, MaxLen

from transecta.abundance.settings import EncounterVariance
from transecta.design.region import Region
from transecta.design.settings import Design
from transecta.detection.known import TrueDetection
from transecta.detection.observers.known import TrueObservers
from transecta.detection.settings import MAX_FUNCTIONS
from transecta.simulation.analysis import Analysis
from transecta.simulation.populations import Population
from transecta.terrain.relief import ProfileRelief, RasterRelief

Text = Annotated[str, Len(1, 300)]


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioSettings:
    """The parts of a scenario that need no map data."""

    name: Text | None = None
    """What to call it in tables and figures."""
    labels: Annotated[dict[Text, Text], MaxLen(30)] = field(default_factory=dict)
    """Further columns for its rows in the tables, by header. `vary` fills these in."""
    detection: TrueDetection
    """How animals are really detected."""
    stratum_detection: Annotated[dict[Text, TrueDetection], MaxLen(MAX_FUNCTIONS)] = field(default_factory=dict)
    """The same for strata that differ from it, as where another platform surveys them. None may reach farther."""
    observers: TrueObservers | None = None
    """Two observers in place of one, who miss some groups even on the transect."""
    analysis: Literal["known"] | Analysis = "known"
    """`known` estimates with the true detection function; otherwise these candidates are fitted in each replicate."""
    redraw: Annotated[tuple[Literal["population", "design"], ...], MaxLen(2)] = ("population", "design")
    """What changes between replicates, besides which animals are detected. The rest is drawn once."""
    encounter_variance: EncounterVariance | None = None
    """The estimator of the variance between transects for the intervals: by default R2 for lines, P2 for points."""
    poisson_factor: Annotated[float, Interval(gt=0, le=1e6)] = 1.0
    """A count's variance over its mean where it is taken as Poisson: with `poisson`, or for a lone transect."""
    seed: Annotated[int, Interval(ge=0, lt=2**53)] | None = None
    """In place of the study's seed. Vary it to try several fixed populations or layouts."""
    expected_cv: Annotated[float, Interval(gt=0, le=1e6)] | None = None
    """The CV that a survey design foresaw, as a fraction. A warning says why, if the simulation gives another."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario(ScenarioSettings):
    """One setting to replicate. All its lengths are in the region's unit, which is the metre for a real region."""

    region: Region
    """The study area."""
    population: Population
    """Where the animals are."""
    design: Design
    """Where the transects are."""
    terrain: ProfileRelief | RasterRelief | None = None
    """Relief, over which animals are detected by slant distance."""
