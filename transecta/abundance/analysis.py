"""The whole conventional analysis of a survey: detection, abundance and, if asked for, the bootstrap."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from transecta.abundance.bootstrap import Piece, check_bootstrap, refit_piece, summarise_bootstrap
from transecta.abundance.design import Corrected, design_estimates
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import BootstrapSummary, DesignEstimates
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.abundance.size_bias import check_size_treatment, size_bias_warnings
from transecta.arrays import Floats
from transecta.detection.fit import DetectionFit, fit_detection
from transecta.detection.settings import Detection
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.progress import Progress, silent, within
from transecta.survey import Survey

_PIECE_WORK = 4_000_000
"""Roughly a second's work, counted in sightings for the cheapest model."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Abundance(DesignEstimates):
    """Density and abundance of individuals and groups, in the survey's units."""

    detection: DetectionFit
    """The detection function."""
    estimation: Estimation
    """The settings."""
    bootstrap: BootstrapSummary | None = None
    """The bootstrap's errors and intervals."""
    resampled_densities: Floats | None = None
    """The overall density of individuals in each resample; NaN where it failed."""


def estimate_abundance(
    survey: Survey,
    detection: Detection | None = None,
    *,
    estimation: Estimation | None = None,
    filter: Mapping[str, Condition] | None = None,
    bootstrap: Bootstrap | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> Abundance:
    """Fit a detection function and estimate N = (A/a)·Σ sᵢ/pᵢ in each stratum, with its uncertainty."""
    estimation, share = estimation or Estimation(), 0.1 if bootstrap else 1.0
    chosen = filter_sightings(survey, filter)
    fit = fit_detection(chosen, detection, confidence_level=confidence_level, progress=within(progress, 0, share))
    pieces = _pieces(fit, estimation, bootstrap, within(progress, share, 1)) if bootstrap else ()
    return gather_abundance(fit, estimation, bootstrap, pieces, filter_warnings(survey, filter))


def gather_abundance(
    fit: DetectionFit,
    estimation: Estimation,
    bootstrap: Bootstrap | None,
    pieces: Iterable[Piece],
    warnings: Iterable[str] = (),
    *,
    corrected: Corrected | None = None,
) -> Abundance:
    """The result, from a fit and the bootstrap's pieces, wherever those were computed.

    `corrected` replaces the conventional correction for detection.
    """
    check_size_treatment(fit.survey, fit.detection, estimation)
    corrected = corrected or Corrected.of(fit)
    estimates = design_estimates(corrected, estimation, confidence_level=fit.confidence_level)
    found, methods = [*warnings, *fit.warnings, *estimates.warnings], f"{fit.methods} {estimates.methods}"
    found += size_bias_warnings(fit, estimation)
    if fit.survey.transect_type == "point" and fit.detection.chooses and not (bootstrap and bootstrap.choose_model):
        found.append(
            "The detection function was chosen from the data, and the intervals leave that doubt out. For points it "
            "matters: they are too narrow. A bootstrap with `choose_model` includes it."
        )
    summary = resampled = None
    if bootstrap:
        plan = EstimationPlan.of(corrected.survey, estimation)
        summary, more, densities = summarise_bootstrap(plan, estimates, bootstrap, pieces, fit.confidence_level)
        resampled = densities[:, 0, 0, -1].copy()
        found += more
        methods += (
            f" The bootstrap drew {summary.replicates:,} resamples of the transects within strata (seed {summary.seed})"
            f", {'choosing the model again' if bootstrap.choose_model else 'refitting the chosen model'}"
            f"{' and redrawing the multipliers' * bool(estimation.multipliers)} in each; its intervals are percentiles."
        )
    return Abundance(
        individuals=estimates.individuals,
        groups=estimates.groups,
        encounters=estimates.encounters,
        by=estimates.by,
        warnings=tuple(found),
        methods=methods,
        detection=fit,
        estimation=estimation,
        bootstrap=summary,
        resampled_densities=resampled,
    )


def piece_ranges(survey: Survey, detection: Detection, estimation: Estimation, bootstrap: Bootstrap) -> list[range]:
    """The replicates in pieces of about a second each, judged without fitting."""
    costs = [
        (1 + 2 * (one.key == "hazard-rate")) ** 2 * (1 + 3 * len(one.series_orders[:3])) * (8 if one.covariates else 1)
        for one in detection.models
    ]
    cost = (sum(costs) if bootstrap.choose_model else max(costs)) + 2 + 10 * len(estimation.by)
    size = min(max(_PIECE_WORK // (cost * (len(survey.sightings) + 100) + len(survey.transects)), 1), 2000)
    return [range(start, min(start + size, bootstrap.replicates)) for start in range(0, bootstrap.replicates, size)]


def _pieces(fit: DetectionFit, estimation: Estimation, bootstrap: Bootstrap, progress: Progress) -> Iterable[Piece]:
    plan = EstimationPlan.of(fit.survey, estimation)
    check_bootstrap(plan, bootstrap)
    for replicates in piece_ranges(fit.survey, fit.detection, estimation, bootstrap):
        progress(replicates.start / bootstrap.replicates, "Resampling transects")
        yield refit_piece(fit, plan, bootstrap, replicates)
