"""From a survey and its settings to the abundance at its sites."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from transecta import limits, removal
from transecta.citations import Methods
from transecta.counts import MINUTE_FROM, MINUTE_TO, Counts
from transecta.covariates.attachment import Covariate, check_names
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.estimates import Estimate, check_confidence_level
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.geometry.grid import Grid
from transecta.layers import Layer
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent, within
from transecta.resampling import Piece, Resampling
from transecta.sites import notes, tables
from transecta.sites.check import Checker
from transecta.sites.data import SiteData
from transecta.sites.mapping import Cells, SiteMap
from transecta.sites.quantities import Quantities
from transecta.sites.results import Coefficient, FitTest, ModelRow, SiteMeans, Totals
from transecta.sites.selection import Candidates
from transecta.sites.settings import FitCheck, Removal, SiteModel, Visits
from transecta.sites.variables import Variables
from transecta.survey import Survey
from transecta.tables import Table, match_column
from transecta.zones import Zones


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteAbundance:
    """Abundance at sites, in the survey's units. If the data cannot tell it from detection, there is an index only."""

    means: SiteMeans
    """The mean abundance, density and count over all sites and times."""
    by_time: dict[str, SiteMeans]
    """The same for the sites of each time, if there are several."""
    individuals: Totals | None
    """The totals over the grid or, without one, over strata of known area."""
    detection: dict[str, Estimate]
    """The mean of each factor of detection (`distances`, `removal`, `visits`), and of their product (`overall`)."""
    models: tuple[ModelRow, ...]
    """The candidates, best first."""
    coefficients: tuple[Coefficient, ...]
    """The parameters of the chosen model."""
    fit_check: tuple[FitTest, ...]
    """The tests of the parametric bootstrap."""
    grid: Table | None
    """The density in each cell."""
    warnings: tuple[Notice, ...]
    """What should be known before relying on the numbers."""
    methods: Methods
    """A paragraph on what was run."""
    quantities: Quantities = field(repr=False)
    """The fitted models, for the plots."""

    @property
    def model(self) -> ModelRow:
        """The model that is reported."""
        return next(row for row in self.models if row.chosen)

    @cached_property
    def sites(self) -> Table:
        """The abundance of each site at each time, given its own counts."""
        return tables.sites_table(self.quantities)

    @property
    def estimates(self) -> Table:
        """Every estimate with its interval. The first row is the one to report."""
        return tables.site_estimates_table(self.quantities, self.individuals, self.means, self.by_time)


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteAnalysis:
    """The inputs, and the steps that a job takes with them."""

    survey: Survey
    model: SiteModel
    detection: Detection
    filter: Mapping[str, Condition] | None = None
    covariates: Sequence[Covariate] = ()
    grid: Grid | None = None
    cell_layer: Layer | None = None
    zones: Zones | None = None
    predict_at: Mapping[str, float | str] | None = None
    fit_check: FitCheck
    level: float = 0.95

    @cached_property
    def candidates(self) -> Candidates:
        """The data and the models, checked against each other."""
        self._check_settings()
        survey = filter_sightings(self.survey, self.filter)
        variables = Variables(survey, self.model, self.detection, self.covariates)
        data = SiteData.of(survey, self.model, self.detection, variables.times, variables.usable)
        if not data.is_repeated and self.model.visits != Visits():
            raise _unused("visits", "No site was visited twice" + (" at one time" if data.times else ""))
        return Candidates(variables, data)

    @cached_property
    def cells(self) -> Cells | None:
        """The grid, if there is one."""
        if self.grid is None:
            return None
        at = self.predict_at or {}
        return Cells(candidates=self.candidates, grid=self.grid, layer=self.cell_layer, zones=self.zones, predict_at=at)

    def check(self) -> None:
        """Refuse what can be refused without fitting."""
        self.candidates.check()
        if self.cells:
            self.cells.check()

    def piece_size(self) -> int:
        """How many simulated surveys take a second or two. Each piece must first fit the candidates again."""
        data = self.candidates.data
        work = (len(data.rows) + 2 * data.counts.sum() + 2000) * (1 if self.candidates.group is None else 5)
        return int(max(1.5e6 // work, 25))

    def resampling(self, progress: Progress) -> Resampling:
        """The check of fit, ready to run."""
        return self._resampling(Checker(self.candidates.select(progress).chosen, self.detection))

    def run(self, pieces: Iterable[Piece] = (), progress: Progress = silent) -> SiteAbundance:
        """Fit and report. `pieces` are those of the check of fit that were run elsewhere."""
        self.check()
        selection = self.candidates.select(within(progress, 0, 0.4))
        quantities, fit = Quantities(selection, self.level), selection.chosen
        warnings = [*filter_warnings(self.survey, self.filter), *notes.data_warnings(self.candidates)]
        warnings += notes.model_warnings(selection, means := quantities.means(), self.level)
        mapped = SiteMap(self.cells, quantities) if self.cells and fit.has_estimate else None
        totals = mapped.totals if mapped else quantities.strata_totals()
        warnings += mapped.warnings() if mapped else ()
        tests: tuple[FitTest, ...] = ()
        simulated = 0
        if self.fit_check.replicates:
            checker = Checker(fit, self.detection)
            usable = self._resampling(checker).finish(pieces, within(progress, 0.4, 1)).usable
            tests, simulated = checker.tests(usable), len(usable)
            warnings += notes.fit_warnings(tests, selection, simulated)
        return SiteAbundance(
            means=means,
            by_time={time: quantities.means(at) for at, time in enumerate(fit.data.times)},
            individuals=totals,
            detection=quantities.chances() if fit.has_estimate else {},
            models=tables.model_rows(selection),
            coefficients=quantities.coefficients() if fit.has_estimate else (),
            fit_check=tests,
            grid=mapped.table if mapped else None,
            warnings=tuple(warnings),
            methods=notes.methods(selection, self.level, simulated, bool(mapped), bool(totals)),
            quantities=quantities,
        )

    def _resampling(self, checker: Checker) -> Resampling:
        settings = self.fit_check
        return Resampling(statistic=checker.replicate, replicates=settings.replicates, seed=settings.seed, at_once=5)

    def _check_settings(self) -> None:
        survey, detection = self.survey, self.detection
        check_confidence_level(self.level)
        check_names(self.covariates)
        survey.require_effort()
        limits.require("replicates", self.fit_check.replicates, "Simulated surveys", "Ask for fewer.")
        if survey.cameras or survey.signs or survey.multiplier_columns or "point_count" in survey.sightings.measures:
            message = "This model is for animals that were counted at sites, without cameras, signs or multipliers."
            raise InputError(message, "Use `abundance`.", field="survey", code="reference-unsuited")
        if detection.by or detection.observers:
            name = "by" if detection.by else "observers"
            message, remedy = f"This model cannot use `{name}`.", "Leave it out. A column can be a covariate instead."
            raise InputError(message, remedy, field=f"detection.{name}", code="setting-unsuited")
        if detection.criterion == "qaic" and detection.overdispersion is None:
            message, remedy = "QAIC needs a given `overdispersion` here.", "Give the ratio from the check of fit."
            raise InputError(message, remedy, field="detection.overdispersion", code="setting-missing")
        ranking = Detection(criterion=detection.criterion, overdispersion=detection.overdispersion)
        if isinstance(survey, Counts) and detection != ranking:
            raise _unused("detection", "The survey has no distances")
        if not removal.has_periods(survey) and self.model.removal != Removal():
            raise _unused("removal", "The survey has no minutes of first detection")
        minutes = [survey.columns[role] for role in (MINUTE_FROM, MINUTE_TO) if role in survey.columns]
        if name_ := next((name for name in self.filter or () if match_column(minutes, name)), None):
            message = "A filter on the minutes would leave out animals without shortening the count."
            raise InputError(message, "Use `removal.duration`.", field=f"filter.{name_}", code="setting-unsuited")
        if self.grid is None and (self.zones or self.predict_at):
            name = "zones" if self.zones else "predict_at"
            raise InputError(f"`{name}` needs a `grid`.", "Give one.", field=name, code="setting-missing")


def _unused(name: str, reason: str) -> InputError:
    fix = Fix(f"Leave out the settings of {name}", {name: None})
    return InputError(
        f"{reason}, so `{name}` would do nothing.", "Leave it out.", field=name, code="part-missing", fix=fix
    )


def estimate_site_abundance(
    survey: Survey,
    model: SiteModel | None = None,
    detection: Detection | None = None,
    *,
    covariates: Sequence[Covariate] = (),
    grid: Grid | None = None,
    cell_layer: Layer | None = None,
    zones: Zones | None = None,
    predict_at: Mapping[str, float | str] | None = None,
    fit_check: FitCheck | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> SiteAbundance:
    """Estimate abundance at sites from distances, minutes of first detection, repeated visits, or any of them.

    The survey decides which of these parts the model has. It needs no starting values and no largest abundance.

    Parameters
    ----------
    survey
        The survey, as `read_survey` or `filter_sightings` gives it.
    model
        The formulas and the family. By default the formulas are constant, and AIC chooses the family.
    detection
        Where there are distances: the truncation, bins and candidate detection functions.
    covariates
        Variables that are read from map layers, at the sites and in the cells.
    grid
        The cells to map density on, in the survey's frame.
    cell_layer
        The layer of points that the grid lies on, whose columns are the cells' covariates.
    zones
        Polygons to give totals for. They need a grid.
    predict_at
        Values that variables take in every cell, such as the year to map.
    fit_check
        The parametric bootstrap. By default it simulates 199 surveys.
    confidence_level
        The level of the intervals.
    progress
        A function that is called with the fraction done and a few words on the current step.

    Returns
    -------
    SiteAbundance
        The means over the sites, any totals and map, each site's abundance, the models and the check of fit.

    References
    ----------
    Royle, J. A. (2004). N-mixture models for estimating population size from spatially replicated counts. Biometrics
    60, 108–115.

    Chandler, R. B., Royle, J. A. and King, D. I. (2011). Inference about density and temporary emigration in unmarked
    populations. Ecology 92, 1429–1435.
    """
    analysis = SiteAnalysis(
        survey=survey,
        model=model or SiteModel(),
        detection=detection or Detection(),
        covariates=covariates,
        grid=grid,
        cell_layer=cell_layer,
        zones=zones,
        predict_at=predict_at,
        fit_check=fit_check or FitCheck(),
        level=confidence_level,
    )
    return analysis.run(progress=progress)
