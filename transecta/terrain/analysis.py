"""The whole analysis of a survey on uneven ground, with the other estimators beside the chosen one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from transecta.abundance.analysis import Abundance, gather_abundance, piece_ranges
from transecta.abundance.bootstrap import Piece, check_bootstrap, refit_piece
from transecta.abundance.comparison import compare
from transecta.abundance.design import Corrected
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import Counted
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.abundance.size_bias import check_size_treatment
from transecta.detection.fit import DetectionFit
from transecta.detection.settings import Detection
from transecta.errors import AnalysisError, InputError
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.progress import Progress, silent, within
from transecta.survey import Survey
from transecta.terrain.elevation import Terrain
from transecta.terrain.fit import TerrainFit, fit_on_terrain, prepare_on_terrain
from transecta.terrain.projected import ProjectedFit, obstacle, project, project_recorded
from transecta.terrain.resampling import staircase_piece, terrain_piece
from transecta.terrain.staircase import STAIRCASES, Staircase
from transecta.terrain.surface import SurfaceDensities, surface_densities

TerrainEstimator = Literal["terrain", "conventional", Staircase]
RESAMPLES_AT_ONCE = 250
PIECES_TO_A_SWEEP = 5
"""A worker must sweep the ground before it can resample, so it takes this many ordinary pieces at once."""

_BIASED = (
    "The estimator '{}' is biased where slopes differ: in simulations the conventional one was up to a quarter too "
    "low, and the staircases up to several times too high. Only `terrain`, which needs an elevation model, is not."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class TerrainAbundance(Abundance):
    """Density per map area and abundance by the chosen estimator, in the survey's units."""

    estimator: TerrainEstimator
    """The chosen estimator."""
    estimators: dict[str, Counted]
    """The estimates of every estimator that the data allow, the chosen one first."""
    surface: SurfaceDensities | None
    """The chosen estimator's density per surface area; None without an elevation model."""
    fits: "TerrainFits"
    """The detection functions, and the ground that the transects cover."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TerrainFits:
    """The detection function of slant distance and that of distance on the map, as far as each can be had."""

    estimator: TerrainEstimator
    slant: TerrainFit | None
    projected: ProjectedFit | None
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls,
        survey: Survey,
        terrain: Terrain | None,
        detection: Detection,
        estimator: TerrainEstimator | None,
        level: float,
        progress: Progress = silent,
    ) -> Self:
        """Fit both. Where the fit on the map is only for comparison, its failure is a warning."""
        estimator = _chosen(survey, terrain, estimator)
        if terrain is None:
            data = project_recorded(survey, detection)
            return cls(estimator=estimator, slant=None, projected=data.fit(level), warnings=data.warnings)
        slant = fit_on_terrain(survey, terrain, detection, confidence_level=level, progress=progress)
        notes = [note for note in slant.warnings if note not in slant.detection.warnings]
        projected, reason = None, obstacle(detection, slant.map_distance)
        if reason is None:
            try:
                projected = project(slant).fit(level)
            except AnalysisError:
                if estimator != "terrain":
                    raise
                reason = "no detection function could be fitted to the distances on the map"
        if reason and estimator != "terrain":
            raise InputError(f"The estimator '{estimator}' cannot be used, since {reason}.", field="estimator")
        if reason:
            notes.append(f"The other estimators are not given for comparison, since {reason}.")
        return cls(estimator=estimator, slant=slant, projected=projected, warnings=tuple(notes))

    @property
    def detection(self) -> DetectionFit:
        """That of the chosen estimator."""
        fit = self.slant if self.estimator == "terrain" else self.projected
        assert fit is not None
        return fit.detection

    @cached_property
    def corrected(self) -> dict[str, Corrected]:
        """The sightings as each estimator corrects them."""
        found: dict[str, Corrected] = {} if self.slant is None else {"terrain": self.slant.corrected()}
        if self.projected is not None:
            found["conventional"] = Corrected.of(self.projected.detection)
            if self.projected.data.widths is not None:
                found |= {name: self.projected.corrected(name) for name in STAIRCASES}
        return found

    def piece(
        self, estimation: Estimation, bootstrap: Bootstrap, replicates: range, progress: Progress = silent
    ) -> Piece:
        """These replicates of the chosen estimator's bootstrap."""
        fit, parts = self.detection, []
        plan = EstimationPlan.of(fit.survey, estimation)
        check_bootstrap(plan, bootstrap)
        # A resample holds the ground of every stratum, and integrates over it for every distinct row of covariates.
        step = max(RESAMPLES_AT_ONCE // (1 + len(fit.survey.strata) // 20 + len(fit.model.data.design) // 5), 1)
        step = min(step, len(piece_ranges(fit.survey, fit.detection, estimation, bootstrap)[0]))
        for start in range(0, len(replicates), step):
            progress(start / len(replicates), "Resampling transects")
            parts.append(self._resampled(plan, bootstrap, replicates[start : start + step]))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _resampled(self, plan: EstimationPlan, bootstrap: Bootstrap, replicates: range) -> Piece:
        estimator = self.estimator
        if estimator == "terrain":
            assert self.slant is not None
            return terrain_piece(self.slant, plan, bootstrap, replicates)
        assert self.projected is not None
        if estimator == "conventional":
            return refit_piece(self.detection, plan, bootstrap, replicates)
        return staircase_piece(self.projected, estimator, plan, bootstrap, replicates)


def estimate_terrain_abundance(
    survey: Survey,
    terrain: Terrain | None = None,
    detection: Detection | None = None,
    *,
    estimator: TerrainEstimator | None = None,
    estimation: Estimation | None = None,
    filter: Mapping[str, Condition] | None = None,
    bootstrap: Bootstrap | None = None,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> TerrainAbundance:
    """Estimate D = n/E, where E = ∬ g(r(s)) ds over the map within the slant truncation distance.

    Without `terrain`, the transects' recorded widths serve for the staircase estimators of Afonso (2009).
    """
    detection, estimation, share = detection or Detection(), estimation or Estimation(), 0.3 if bootstrap else 1.0
    chosen = filter_sightings(survey, filter)
    fits = TerrainFits.of(chosen, terrain, detection, estimator, confidence_level, within(progress, 0, share))
    rest = within(progress, share, 1)
    pieces = [fits.piece(estimation, bootstrap, range(bootstrap.replicates), rest)] if bootstrap else []
    return gather_terrain(fits, estimation, bootstrap, pieces, filter_warnings(survey, filter))


def check_terrain(
    survey: Survey,
    terrain: Terrain | None,
    detection: Detection,
    estimator: TerrainEstimator | None,
    estimation: Estimation,
    bootstrap: Bootstrap | None,
) -> None:
    """Refuse what can be refused without fitting."""
    _chosen(survey, terrain, estimator)
    if terrain is None:
        kept = project_recorded(survey, detection).survey
    else:
        slanted = prepare_on_terrain(survey, terrain, detection)
        kept = slanted.survey.with_sightings(slanted.window.contains(slanted.survey.sightings.distance))
    plan = EstimationPlan.of(kept, estimation)
    check_size_treatment(kept, detection, estimation)
    if bootstrap:
        check_bootstrap(plan, bootstrap)


def terrain_ranges(survey: Survey, detection: Detection, estimation: Estimation, bootstrap: Bootstrap) -> list[range]:
    """The bootstrap's replicates in pieces that are worth a sweep of the ground each."""
    size = PIECES_TO_A_SWEEP * len(piece_ranges(survey, detection, estimation, bootstrap)[0])
    return [range(bootstrap.replicates)[start : start + size] for start in range(0, bootstrap.replicates, size)]


def gather_terrain(
    fits: TerrainFits,
    estimation: Estimation,
    bootstrap: Bootstrap | None,
    pieces: Iterable[Piece],
    warnings: Iterable[str] = (),
) -> TerrainAbundance:
    """The result, from the fits and the bootstrap's pieces."""
    fit, notes = fits.detection, [*warnings, *fits.warnings]
    if fits.estimator != "terrain":
        notes.append(_BIASED.format(fits.estimator))
    main = gather_abundance(fit, estimation, bootstrap, pieces, notes, corrected=fits.corrected[fits.estimator])
    return TerrainAbundance(
        **vars(replace(main, methods=f"{_methods(fits)} {main.methods}")),
        estimator=fits.estimator,
        estimators=compare(fits.corrected, fits.estimator, estimation, fit.confidence_level),
        surface=surface_densities(fits.slant, EstimationPlan.of(fit.survey, estimation), main) if fits.slant else None,
        fits=fits,
    )


def _chosen(survey: Survey, terrain: Terrain | None, estimator: TerrainEstimator | None) -> TerrainEstimator:
    if estimator is None:
        return "terrain" if terrain else "conventional"
    if estimator not in ("terrain", "conventional", *STAIRCASES):
        raise InputError(f"'{estimator}' is not a known estimator.", field="estimator")
    if estimator == "terrain" and terrain is None:
        raise InputError("The estimator 'terrain' needs an elevation model.", "Give `terrain`.", field="estimator")
    if estimator in STAIRCASES and survey.transect_type == "point":
        raise InputError("The staircase estimators are for lines.", "Use 'terrain'.", field="estimator")
    return estimator


def _methods(fits: TerrainFits) -> str:
    if fits.estimator == "terrain":
        assert fits.slant is not None
        return fits.slant.approach
    if fits.estimator == "conventional":
        return "Distances were projected on the map and analysed as on a plain, out to the widest strip."
    source = "recorded" if fits.slant is None else "taken from the elevation model"
    return (
        f"Distances were projected on the map, and the detection function was averaged over the staircase of estimator "
        f"{STAIRCASES.index(fits.estimator) + 1} of Afonso (2009), with the width of each side of each line {source}."
    )
