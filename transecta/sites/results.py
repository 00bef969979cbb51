"""What a model of abundance at sites reports."""

from dataclasses import dataclass, field

from transecta.estimates import Estimate
from transecta.sites.settings import Family


@dataclass(frozen=True, kw_only=True)
class ModelRow:
    """One candidate."""

    formula: str
    """The formula of abundance."""
    family: Family
    """How abundance varies among sites."""
    detection: str | None
    """The detection function, where there are distances."""
    removal: str | None
    """The formula of removal, where there are minutes of first detection."""
    visits: str | None
    """The formula of visits, where they were repeated."""
    n_parameters: int
    """How many parameters were estimated."""
    log_likelihood: float | None
    """With every constant, so that all models of the same data can be compared."""
    aic: float | None
    """AIC, or the criterion that `detection.criterion` names."""
    delta_aic: float | None
    """Its distance from the lowest."""
    weight: float | None
    """The Akaike weight."""
    mean_abundance: float | None
    """The animals at a site by this model alone. It is null if the model gives no estimate."""
    chosen: bool
    """Whether this is the model that is reported."""
    failure: str | None
    """Why it gives no estimate."""


@dataclass(frozen=True, kw_only=True)
class Coefficient:
    """One parameter of the chosen model."""

    part: str
    """`abundance`, `distances`, `removal` or `visits`."""
    name: str
    """The term."""
    scale: str
    """What it is measured on, such as log or logit."""
    value: Estimate
    """Its estimate."""


@dataclass(frozen=True, kw_only=True)
class FitTest:
    """One comparison of the survey with those that were simulated from the model."""

    of: str
    """What is compared: `counts`, `site totals`, `visits to a site`, `distances` or `periods`."""
    chi_square: float
    """Pearson's χ² in the real survey."""
    simulated_mean: float
    """Its mean in the simulated surveys."""
    ratio: float
    """The one over the other, which is often written ĉ. It is near 1 where the model fits."""
    p_value: float
    """The share of the surveys that fitted at least as poorly."""


@dataclass(frozen=True, kw_only=True)
class AreaTotal:
    """The animals that the model expects in an area."""

    area: float
    """In the survey's unit."""
    abundance: Estimate
    """The number of animals."""
    density: Estimate
    """Animals in a unit of area."""


@dataclass(frozen=True, kw_only=True)
class Totals:
    """The totals over the grid or, without one, over the strata. With several times they are those of one time."""

    total: AreaTotal
    """For all of the ground."""
    strata: dict[str, AreaTotal] = field(default_factory=dict)
    """For each stratum, if there are several."""
    zones: dict[str, AreaTotal] = field(default_factory=dict)
    """For the part of each zone that the grid covers."""
    time: str | None = None
    """The time that they refer to."""


@dataclass(frozen=True, kw_only=True)
class SiteMeans:
    """Means over some sites."""

    sites: int
    """How many sites."""
    mean_count: Estimate
    """The animals that were detected on a visit. This is an index, which does not rest on the model."""
    mean_abundance: Estimate | None
    """The animals that the model expects at a site. It is null if abundance cannot be told from detection."""
    mean_density: Estimate | None
    """The same in a unit of area, where the sites' areas are known."""
    density_present: Estimate | None
    """With distances and repeated visits: the density of the animals that are present and detectable on one visit."""
