"""A density surface as it is reported, in the survey's units."""

from dataclasses import dataclass, field

from transecta.abundance.results import Amount, Amounts, Counted
from transecta.arrays import Floats
from transecta.citations import Methods
from transecta.detection.fitted_by_value import Reported
from transecta.families import FamilyName
from transecta.formula.inference import Coefficient, TermTest
from transecta.geostat.covariance import CovarianceSummary
from transecta.geostat.empirical import Bin
from transecta.notices import Notice
from transecta.surface.change_results import MapsOverTime
from transecta.surface.check_results import CoreArea, Exceedance, MapChecks, ObservedExpected
from transecta.surface.correlation import CorrelationMethod
from transecta.surface.effects import Effect
from transecta.surface.latent.summary import FieldSummary
from transecta.surface.partial_effects import PartialEffect
from transecta.surface.propagation import PropagationSummary
from transecta.surface.selection import FormulaRow
from transecta.surface.settings import Response
from transecta.surface.smooth_summaries import SmoothSummary
from transecta.survey import Survey
from transecta.tables import Table


@dataclass(frozen=True, kw_only=True)
class MappedAmount(Amount):
    """The sum of the cells in an area. Among its variance's shares, `encounter_rate` is that of the count model."""

    area: float
    """The area of the cells that were predicted, which the abundance and the density refer to."""


@dataclass(frozen=True, kw_only=True)
class MappedAmounts:
    """Sums of a map's cells, with the covariances between cells and the error of detection."""

    total: MappedAmount
    """Over the whole grid."""
    strata: dict[str, MappedAmount]
    """For each stratum that has predicted cells."""
    zones: dict[str, MappedAmount]
    """For each zone that has predicted cells."""


@dataclass(frozen=True, kw_only=True)
class MappedClass(MappedAmounts):
    """The totals of one class in the best map."""

    n_sightings: int
    """Its sightings on the segments that were used."""
    covariance: dict[str, float]
    """Between its total abundance and that of each class."""
    design_based: Amounts | None
    """Its conventional estimate; null for a map over time."""


@dataclass(frozen=True, kw_only=True)
class SurfaceBootstrap(MappedAmounts):
    """The totals of the best map, with the standard deviation and the percentiles of their resamples."""

    replicates: int
    """Resamples drawn."""
    failed: int
    """How many resamples were left out because a model could not be fitted."""
    empty: int
    """How many resamples had no sighting. They count as 0."""
    seed: int
    """The seed."""
    models: dict[str, int]
    """How often each detection function was used."""
    classes: dict[str, MappedAmounts] = field(default_factory=dict)
    """The same totals for each of the `classes`."""


@dataclass(frozen=True, kw_only=True)
class CorrelationSummary(CovarianceSummary):
    """The covariance of the Pearson residuals, or of the latent field."""

    method: CorrelationMethod
    """How the model was fitted; `two-stage` also where the method asked for did not settle."""
    algebra: str
    """`exact`, `vecchia` for Vecchia's approximation, or `lattice` for the latent field."""
    iterations: int
    """Rounds of the fit."""
    mean_segment_area: float
    """The mean offset, in the area unit: kriging predicts for a segment of this size."""


@dataclass(frozen=True, kw_only=True)
class ModelSummary:
    """The count model."""

    formula: str
    """The one that was used."""
    response: Response
    """What was counted."""
    family: FamilyName
    """How the counts vary."""
    offset: str
    """`effective-area` with counts as the response, or `covered-area` with Σ size/p."""
    n_segments: int
    """The segments that it was fitted to."""
    n_dropped: int
    """Segments left out for lack of a covariate, or of any ground in view."""
    n_sightings: int
    """Sightings on the segments that were used."""
    coefficients: dict[str, Coefficient]
    """The coefficients of log density in the survey's unit. Their errors take the detection function as known,
    unless its error was propagated."""
    terms: dict[str, TermTest]
    """Tests of the terms that no interaction contains, other than smooths."""
    smooths: dict[str, SmoothSummary] = field(default_factory=dict)
    """The penalised smooths and random effects, with their tests and checks."""
    edf: float
    """The effective degrees of freedom of the formula. Without smooths, it is the number of coefficients."""
    dispersion: float
    """What the family's variance is multiplied by: 1, Pearson's scale, or for a spatial model the sill.
    With smooths it is Fletcher's estimate for the quasi-Poisson family, and REML's for the Tweedie."""
    pearson_scale: float
    """Pearson's χ² over its degrees of freedom."""
    theta: float | None
    """The parameter of the negative binomial, whose variance is μ + μ²/theta."""
    tweedie_power: float | None
    """The power of the Tweedie family, whose variance is dispersion·μ^power."""
    deviance: float
    """The deviance of the trend."""
    deviance_explained: float
    """The share of the deviance of a constant density that the formula removes, for independent counts."""
    residual_df: int | float
    """Segments less `edf`, not counting those of a level in which nothing was seen."""
    correlation: CorrelationSummary | None
    """Null for the independent model."""
    propagation: PropagationSummary | None = None
    """How far the counts moved the detection probabilities; null unless their error was propagated."""
    latent_field: FieldSummary | None = None
    """Null unless `correlation.method` is `latent`."""
    formulas: tuple[FormulaRow, ...]
    """The formula and the candidates, by AIC."""
    residual_variogram: tuple[Bin, ...]
    """The variogram of the Pearson residuals."""

    @property
    def counted(self) -> Response:
        """What the segments' counts are of. The latent field counts groups, and multiplies by their size."""
        return "groups" if self.latent_field and self.latent_field.group_size else self.response


@dataclass(frozen=True, kw_only=True)
class GridSummary:
    """The cells of the map."""

    n_cells: int
    """How many there are."""
    cell_size: float
    """Their side in metres."""
    area: float
    """Their area in the survey's unit."""
    n_dropped: int
    """Cells left out of the grid for lack of a covariate."""
    n_extrapolated: int
    """Cells in which a variable lies outside its sampled range."""
    n_unseen_level: int
    """Cells with a level that was never sampled."""
    n_unpredicted: int
    """Cells without a density, for such a level or because a transform is undefined there."""
    n_negative: int | None
    """Cells whose kriged density was below zero before it was cut."""
    rescaling: float | None
    """What the kriged densities were then multiplied by, to keep their total."""


@dataclass(frozen=True, eq=False, kw_only=True)
class DensitySurface:
    """A fitted count model, its map, and three estimates of the total side by side."""

    detection: Reported = field(repr=False)
    """The detection function, or with `Detection.by` a `DetectionFits` that holds that of each value."""
    survey: Survey = field(repr=False)
    """The survey with only the sightings that were counted."""
    model: ModelSummary
    """The count model."""
    design_based: Amounts
    """The conventional estimate, from the same detection function."""
    by_stratum: Table | None = field(default=None, repr=False)
    """The same as a table, with each stratum's area, effort and sightings."""
    trend: MappedAmounts
    """The totals from the covariates alone."""
    kriged: MappedAmounts | None
    """The totals from the covariates and the residuals nearby; None without `correlation`."""
    classes: dict[str, MappedClass] = field(default_factory=dict)
    """The totals of each of the settings' `classes`. The other totals and the map are their sum."""
    class_columns: dict[str, str] = field(default_factory=dict, repr=False)
    """For each class, the column of `grid` that holds its density."""
    cells: GridSummary
    """Figures on the grid."""
    grid: Table = field(repr=False)
    """The map: `density`, `abundance`, `se` and `cv` of the best model, flags, and the covariates."""
    segments: Table = field(repr=False)
    """Counts, fitted values, residuals and covariates of the segments that were used."""
    zones: Table | None = field(repr=False)
    """The best model's estimates for each zone, with its outline."""
    footprint: Table | None = field(default=None, repr=False)
    """What the zones are rings round; None for other zones."""
    zone_covariances: Table | None = field(repr=False)
    """Between the zones' abundances."""
    effects: tuple[Effect, ...] = field(repr=False)
    """How density changes with each variable."""
    partial_effects: tuple[PartialEffect, ...] = field(default=(), repr=False)
    """What each penalised smooth adds to log density."""
    checks: MapChecks | None = field(default=None, repr=False)
    """Quantile residuals, extrapolation and any cross-validation."""
    observed_expected: dict[str, tuple[ObservedExpected, ...]] = field(default_factory=dict, repr=False)
    """Observed against expected counts, by each column. Like `segments`, they can tell where animals were seen."""
    core_areas: tuple[CoreArea, ...] = ()
    """The smallest areas that hold given shares of the animals."""
    exceedance: Exceedance | None = None
    """Where density exceeds the threshold; None without one."""
    chosen_model: MappedAmounts | None = field(default=None, repr=False)
    """The totals of the best map by the chosen detection function alone, without any doubt about the choice. None if
    there is only one candidate, or if the probability of detection differs between sightings."""
    design_based_by_model: dict[str, Counted] = field(default_factory=dict, repr=False)
    """The conventional estimate by each candidate detection function alone, the chosen one first."""
    bootstrap: SurfaceBootstrap | None = None
    """None unless it was asked for."""
    resampled_totals: Floats | None = field(default=None, repr=False)
    """The map's total in each resample of the bootstrap; NaN where it failed."""
    over_time: MapsOverTime | None = field(default=None, repr=False)
    """With `times`, the map of each time and the change. The other maps and totals are then those of the last time."""
    warnings: tuple[Notice, ...]
    """What should be known before relying on it."""
    methods: Methods
    """A paragraph on what was done."""
