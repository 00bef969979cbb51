"""From any fitted detection to the whole result: the estimates, those by each model, and the bootstrap."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from transecta.abundance.activity import Activity, ActivityPattern
from transecta.abundance.availability import CueAvailability, RemovalCurve
from transecta.abundance.bootstrap import bootstrap_estimates, chooses_again
from transecta.abundance.cameras import camera_warnings
from transecta.abundance.clustering import beside_bootstrap
from transecta.abundance.comparison import compare
from transecta.abundance.decay import Decay, DecayCurve
from transecta.abundance.design import design_estimates
from transecta.abundance.differences import Difference
from transecta.abundance.impact import Impact
from transecta.abundance.own_multipliers import Fitted, own_multipliers
from transecta.abundance.results import BootstrapSummary, Counted, DesignEstimates
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.abundance.size_bias import check_size_treatment, size_bias_warnings
from transecta.abundance.truncation_scan import AtTruncation
from transecta.abundance.zones import ZoneEstimates
from transecta.arrays import Floats
from transecta.citations import paragraph
from transecta.detection.fitted import DetectionFit
from transecta.detection.fitted_by_value import Reported, warnings_of_each
from transecta.detection.interface import FittedDetection
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent
from transecta.resampling import Piece


@dataclass(frozen=True, eq=False, kw_only=True)
class Abundance(DesignEstimates):
    """Density and abundance of individuals and groups, in the survey's units."""

    detection: Reported
    """The detection function, or with `Detection.by` a `DetectionFits` that holds that of each value."""
    estimation: Estimation
    """The settings."""
    bootstrap: BootstrapSummary | None = None
    """The bootstrap's errors and intervals."""
    resampled_densities: Floats | None = None
    """The overall density of individuals in each resample; NaN where it failed."""
    each_model: dict[str, Counted] = field(default_factory=dict)
    """The estimates by each candidate detection function alone, the chosen one first."""
    truncation_scan: tuple[AtTruncation, ...] | None = None
    """The estimates at other truncation distances, if they were asked for."""
    differences: tuple[Difference, ...] = ()
    """The comparison of every two values of each column that was named in `differences`."""
    before_after: Impact | None = None
    """The change in an affected area against that in a control area."""
    zones: dict[str, ZoneEstimates] = field(default_factory=dict)
    """The estimates for each zone that has effort, if zones were given."""
    own_multipliers: tuple[Fitted, ...] = ()
    """The fits behind `activity`, `removal` and `decay`."""

    @property
    def activity(self) -> tuple[Activity, ...]:
        """The activity of each species, where the survey's times of triggering gave it."""
        level = self.detection.confidence_level
        return tuple(one.summary(level) for one in self.own_multipliers if isinstance(one, ActivityPattern))

    @property
    def removal(self) -> tuple[CueAvailability, ...]:
        """The share of animals that give a cue, where the survey's minutes of first detection gave it."""
        level = self.detection.confidence_level
        return tuple(one.summary(level) for one in self.own_multipliers if isinstance(one, RemovalCurve))

    @property
    def decay(self) -> Decay | None:
        """The mean life of signs, where the survey's marked signs gave it."""
        level = self.detection.confidence_level
        return next((one.summary(level) for one in self.own_multipliers if isinstance(one, DecayCurve)), None)

    @property
    def chosen_model(self) -> Counted:
        """The estimates by the chosen detection function alone, without any doubt about the choice."""
        return next(iter(self.each_model.values()))


def abundance_from(
    fitted: FittedDetection,
    estimation: Estimation,
    bootstrap: Bootstrap | None = None,
    warnings: Iterable[Notice] = (),
    pieces: Iterable[Piece] = (),
    progress: Progress = silent,
) -> Abundance:
    """The estimates from any fitted detection. `pieces` are those of the bootstrap that were run elsewhere."""
    fit = fitted.reported
    check_size_treatment(fit.survey, fit.detection, estimation)
    estimates = design_estimates(fitted.survey, fitted.correction, estimation, confidence_level=fit.confidence_level)
    found, methods = [*warnings, *fitted.warnings, *estimates.warnings], paragraph(fitted.methods, estimates.methods)
    found += size_bias_warnings(fit, estimation)
    if fit.survey.transect_type == "point" and not (bootstrap and bootstrap.choose_model):
        found += warnings_of_each(fit, _ignored_doubt)
    alone = fitted.each_model()
    each = {name: Counted(individuals=estimates.individuals, groups=estimates.groups) for name in alone}
    if len(alone) > 1:
        each = compare(fitted.survey, alone, next(iter(alone)), estimation, fit.confidence_level)
    summary = resampled = None
    own = tuple(own_multipliers(fitted.survey, estimation.multipliers).values())
    if bootstrap:
        summary, more, densities = bootstrap_estimates(fitted, estimation, estimates, bootstrap, pieces, progress)
        resampled = densities[:, 0, 0, -1].copy()
        found = [*beside_bootstrap(found), *more, *camera_warnings(fitted.survey, resampled=True)]
        refit = "choosing the model again" if chooses_again(bootstrap, fit) else "refitting the chosen model"
        methods = paragraph(
            methods,
            f"The bootstrap drew {summary.replicates:,} resamples of the transects within strata (seed {summary.seed})"
            f", {refit}{' and redrawing the multipliers' if estimation.multipliers else ''} in each; its intervals "
            "are percentiles.",
            "The activity, removal or decay was estimated again in each, from its resampled data." if own else "",
            cites=["efron-1993"],
        )
    changed = vars(replace(estimates, warnings=tuple(found), methods=methods))
    return Abundance(
        **changed,
        each_model=each,
        detection=fit,
        estimation=estimation,
        bootstrap=summary,
        resampled_densities=resampled,
        own_multipliers=own,
    )


def _ignored_doubt(fit: DetectionFit) -> Iterator[Notice]:
    if fit.detection.chooses and fit.detection.uncertainty == "ignore":
        setting = "`bootstrap.choose_model`"
        patch: dict[str, Any] = {"bootstrap": {"choose_model": True}}
        if len(fit.alone) > 1:
            setting = "`detection.model_uncertainty` set to 'include'"
            patch = {"detection": {"model_uncertainty": "include"}}
        yield Notice(
            "model-doubt-left-out",
            "The detection function was chosen from the data, and the intervals leave that doubt out. For points "
            f"it matters: they are too narrow. With {setting} they include it.",
            fix=Fix("Include the doubt about the model", patch),
        )
