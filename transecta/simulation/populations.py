"""The kinds of population: point processes, and the sizes of the groups that their points stand for."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Literal

from annotated_types import Interval, MaxLen

from transecta.design.region import MAX_STRATA
from transecta.design.settings import Angle
from transecta.errors import InputError
from transecta.layers import Raster
from transecta.tables import Table
from transecta.units import Length

Size = Annotated[float, Interval(ge=1, le=1e12)]
Share = Annotated[float, Interval(ge=0, le=1)]
Width = Annotated[float, Interval(ge=1e-4, le=100)]
RelativeDensity = Annotated[dict[str, Annotated[float, Interval(ge=0, le=1e12)]], MaxLen(MAX_STRATA)]


@dataclass(frozen=True, kw_only=True)
class GroupSize:
    """Animals in a group: one, plus a Poisson number whose mean may vary between groups."""

    mean: Annotated[float, Interval(ge=1, le=1e6)]
    """The mean number of animals in a group."""
    sd: Annotated[float, Interval(ge=0, le=1e6)] | None = None
    """Their standard deviation. The default is the Poisson's, √(mean − 1), which is also the least."""
    distribution: Literal["negative-binomial", "log-normal"] = "negative-binomial"
    """The shape of sizes that vary more than the Poisson's. With `log-normal`, fewer groups are very small and a few
    are very large."""

    def __post_init__(self) -> None:
        least = math.sqrt(self.mean - 1)
        if self.sd is not None and (self.sd < least * (1 - 1e-9) or (self.sd > 0 and self.mean == 1)):
            allowed = f"at least {least:.4g}" if least else "0"
            raise InputError(
                f"With a mean group size of {self.mean:g}, `sd` must be {allowed}.", code="setting-invalid"
            )


@dataclass(frozen=True, kw_only=True)
class PointProcess:
    """What all populations have."""

    fixed_size: bool = True
    """Whether every population has exactly `size` members. If not, `size` is the expected number."""
    group_size: GroupSize | None = None
    """For herds. `size` then counts groups, and the true abundance is `size` times the mean group size."""


@dataclass(frozen=True, kw_only=True)
class SizedProcess(PointProcess):
    """A population whose size must be given."""

    size: Size
    """The number of animals, or of groups where there is a `group_size`; or its expectation."""

    def __post_init__(self) -> None:
        if self.fixed_size and self.size % 1:
            raise InputError(
                "A fixed `size` must be a whole number.",
                "Round it, or set `fixed_size` to false.",
                code="setting-invalid",
            )


@dataclass(frozen=True, kw_only=True)
class Uniform(SizedProcess):
    """Complete spatial randomness."""

    process: Literal["uniform"] = "uniform"
    """The kind of population."""
    relative_density: RelativeDensity = field(default_factory=dict)
    """The density of strata relative to each other, by label; 1 for any that is not named."""


@dataclass(frozen=True, kw_only=True)
class Inhibition(SizedProcess):
    """Territorial animals, placed one by one wherever no earlier one is too near."""

    process: Literal["inhibition"] = "inhibition"
    """The kind of population."""
    min_distance: Length
    """The least distance between two animals, in metres."""


@dataclass(frozen=True, kw_only=True)
class Gradient(SizedProcess):
    """Density that follows a normal curve in one direction and is constant at right angles to it."""

    process: Literal["gradient"] = "gradient"
    """The kind of population."""
    centre: Share = 0.5
    """Where density peaks, as a fraction of the region's extent in that direction."""
    sd: Width = 0.13
    """The curve's standard deviation, as a fraction of the same extent."""
    angle: Angle = 90.0
    """The direction in which density changes: degrees clockwise from north."""


@dataclass(frozen=True, kw_only=True)
class Hotspot:
    """A round normal bump of density."""

    x: Share
    """Its centre, as a fraction of the way from the region's west end to its east end."""
    y: Share
    """The same from south to north."""
    spread: Length
    """Its standard deviation, in metres."""
    weight: Annotated[float, Interval(ge=1e-9, le=1e9)] = 1.0
    """Its number of animals relative to the other hotspots, before it is cut at the region's edge."""


@dataclass(frozen=True, kw_only=True)
class Hotspots(SizedProcess):
    """Density concentrated in fixed places."""

    process: Literal["hotspots"] = "hotspots"
    """The kind of population."""
    hotspots: Annotated[tuple[Hotspot, ...], MaxLen(1000)] = ()
    """Where. By default, the four unequal zones of Afonso (2009), stretched over the region's bounds."""
    background: Share = 0.0
    """The share of the animals that is spread evenly instead."""


@dataclass(frozen=True, kw_only=True)
class Clusters(SizedProcess):
    """Animals scattered normally around a Poisson number of parents, which are not themselves counted."""

    process: Literal["clusters"] = "clusters"
    """The kind of population."""
    parents: Size
    """The expected number of clusters in the region."""
    spread: Length
    """The standard deviation of each coordinate about the parent, in metres."""
    relative_density: RelativeDensity = field(default_factory=dict)
    """The density of strata relative to each other, by label; 1 for any that is not named."""


@dataclass(frozen=True, kw_only=True)
class SurfaceProcess(PointProcess):
    """The settings of a population that follows a map of density."""

    process: Literal["surface"] = "surface"
    """The kind of population."""
    size: Size | None = None
    """The number of animals, or of groups where there is a `group_size`; or its expectation. By default, what a fitted
    surface holds inside the region. A raster, or herds, need it given."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Surface(SurfaceProcess):
    """Animals placed independently, in proportion to a map of density."""

    density: Raster | Table
    """A raster, or the grid of a fitted density surface with its column `density`."""


Population = Uniform | Inhibition | Gradient | Hotspots | Clusters | Surface
