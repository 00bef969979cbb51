"""The estimates from counts on plots as they are reported, in the survey's units."""

from dataclasses import dataclass

from transecta.citations import Methods
from transecta.estimates import Estimate
from transecta.formula.inference import Coefficient
from transecta.geostat.covariance import CovarianceSummary
from transecta.notices import Notice
from transecta.tables import Table


@dataclass(frozen=True, kw_only=True)
class VarianceParts:
    """The parts that the variance of an abundance is the sum of."""

    sampling: float
    """From the plots that were not counted."""
    sightability: float = 0.0
    """From the chance of seeing or missing each group."""
    model: float = 0.0
    """From the error of the model of sightability."""
    multipliers: float = 0.0
    """From the multipliers."""


@dataclass(frozen=True, kw_only=True)
class PlotAmount:
    """How many there are in a stratum, in a zone or overall."""

    abundance: Estimate | None
    """In the whole area. It is null where the size of the region is unknown."""
    density: Estimate | None
    """Per unit of area, or per plot where no areas are known. It is null where strata cannot be weighted."""
    seen: float
    """The animals that were counted. A plot that was counted several times gives its mean."""
    corrected: float
    """The animals on the counted plots, after the correction for sightability."""
    plots_counted: int
    """The plots that were counted."""
    plots: float | None = None
    """The plots that there is room for, where that is known."""
    variance: VarianceParts | None = None
    """The parts of the variance of the abundance."""


@dataclass(frozen=True, kw_only=True)
class PlotAmounts:
    """The estimates overall, by stratum and by zone."""

    total: PlotAmount
    """Over all the strata."""
    strata: dict[str, PlotAmount]
    """For each stratum."""
    zones: dict[str, PlotAmount]
    """For each zone."""


@dataclass(frozen=True, kw_only=True)
class FrameModel:
    """The model that predicted the plots which were not counted."""

    formula: str
    """What density depends on."""
    coefficients: dict[str, Coefficient]
    """On the scale of density for block kriging, and of its logarithm for the latent field."""
    covariance: CovarianceSummary | None = None
    """For block kriging, the nugget and the exponential covariance."""
    range: float | None = None
    """For the latent field, the metres at which its correlation has fallen to 0.14."""
    sd: float | None = None
    """For the latent field, its standard deviation on the scale of log density."""
    negative_plots: int = 0
    """The plots in which fewer than no animals are predicted."""


@dataclass(frozen=True, kw_only=True)
class PlotLevel:
    """The estimates for all that the filter keeps, or for one value of the `by` columns."""

    individuals: PlotAmounts
    """The estimates by the chosen method."""
    design_based: PlotAmounts | None
    """Beside `latent` or `block-kriging`, the estimates of the ratio estimator, which assume no model."""
    ratios: dict[str, Estimate | None]
    """The ratios of classes, which are always design-based. One is null where its denominator is 0."""
    model: FrameModel | None
    """The model of `latent` or `block-kriging`."""


@dataclass(frozen=True, kw_only=True)
class SightabilitySummary:
    """The logistic model of the chance that a group is seen."""

    formula: str
    """What the chance depends on."""
    coefficients: dict[str, Coefficient]
    """On the logit scale."""
    n_trials: int | None = None
    """The trials; null for a published model."""
    n_seen: int | None = None
    """Those in which the group was seen."""
    candidates: dict[str, float]
    """The AIC of each formula that was fitted."""


@dataclass(frozen=True, kw_only=True)
class PlotAbundance(PlotLevel):
    """Totals and densities from counts on plots."""

    by: dict[str, PlotLevel]
    """The results by each value of the `by` columns; several values are joined by " / "."""
    sightability: SightabilitySummary | None
    """The correction for groups that were missed, if there is one."""
    plots: Table
    """Each plot's count and, with a model, its prediction."""
    units: dict[str, str]
    """The units of areas and of densities."""
    warnings: tuple[Notice, ...]
    """What should be known before relying on the estimates."""
    methods: Methods
    """A paragraph on how they were found."""
