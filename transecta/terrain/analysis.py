"""The whole analysis of a survey on uneven ground, with the other estimators beside the chosen one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from transecta.abundance.assembly import Abundance, abundance_from
from transecta.abundance.bootstrap import check_bootstrap
from transecta.abundance.comparison import compare
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import Counted
from transecta.abundance.settings import Bootstrap, Estimation
from transecta.abundance.size_bias import check_size_treatment
from transecta.citations import Methods, paragraph
from transecta.detection.correction import Correction
from transecta.detection.fitted import DetectionFit
from transecta.detection.settings import Detection
from transecta.errors import AnalysisError, InputError, require_one_of
from transecta.filters import Condition, filter_sightings, filter_warnings
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent, within
from transecta.resampling import Piece, Resamples
from transecta.survey import Survey
from transecta.terrain.elevation import Terrain
from transecta.terrain.fit import TerrainFit, fit_on_terrain, prepare_on_terrain
from transecta.terrain.projected import ProjectedFit, obstacle, project, project_recorded
from transecta.terrain.staircase import STAIRCASES, Staircase
from transecta.terrain.surface import SurfaceDensities, surface_densities

TerrainEstimator = Literal["terrain", "conventional", Staircase]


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
    notes: tuple[Notice, ...]
    """Warnings about the terrain."""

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
            return cls(estimator=estimator, slant=None, projected=data.fit(level), notes=data.warnings)
        slant = fit_on_terrain(survey, terrain, detection, confidence_level=level, progress=progress)
        notes = [note for note in slant.warnings if note not in slant.reported.warnings]
        projected, reason = None, obstacle(detection, slant.map_distance)
        if reason is None:
            try:
                projected = project(slant).fit(level)
            except AnalysisError:
                if estimator != "terrain":
                    raise
                reason = "no detection function could be fitted to the distances on the map"
        if reason and estimator != "terrain":
            raise InputError(
                f"The estimator '{estimator}' cannot be used, since {reason}.",
                field="estimator",
                code="setting-unsuited",
            )
        if reason:
            notes.append(
                Notice("terrain-not-compared", f"The other estimators are not given for comparison, since {reason}.")
            )
        return cls(estimator=estimator, slant=slant, projected=projected, notes=tuple(notes))

    @property
    def reported(self) -> DetectionFit:
        """The detection function of the chosen estimator."""
        if self.slant and self.estimator == "terrain":
            return self.slant.reported
        assert self.projected is not None
        return self.projected.detection

    @property
    def survey(self) -> Survey:
        """The survey with only the sightings that were kept."""
        return self.reported.survey

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What should be known about the terrain, the estimator and the detection function."""
        biased = Notice(
            "terrain-estimator-biased",
            f"The estimator '{self.estimator}' is biased where slopes differ: in simulations the conventional one was "
            "up to a quarter too low, and the staircases up to several times too high. Only 'terrain', which needs an "
            "elevation model, is not.",
            fix=Fix("Report the estimate that follows the terrain", {"estimator": "terrain"}) if self.slant else None,
        )
        return (*self.notes, *([] if self.estimator == "terrain" else [biased]), *self.reported.warnings)

    @property
    def methods(self) -> Methods:
        """A few sentences on how the terrain entered, and on what was fitted."""
        return paragraph(_approach(self), self.reported.methods, cites=["afonso-2009"])

    @cached_property
    def corrections(self) -> dict[str, Correction]:
        """The correction by each estimator that the data allow."""
        found = {} if self.slant is None else {"terrain": self.slant.correction}
        if self.projected is not None:
            found["conventional"] = self.projected.detection.correction
            if self.projected.data.widths is not None:
                found |= {name: self.projected.correction(name) for name in STAIRCASES}
        return found

    @property
    def correction(self) -> Correction:
        """The correction by the chosen estimator."""
        return self.corrections[self.estimator]

    def each_model(self) -> dict[str, Correction]:
        """The chosen estimator's correction by each candidate alone."""
        if self.projected and self.estimator != "terrain" and self.estimator != "conventional":
            each = {one.model.name: replace(self.projected, detection=one) for one in self.reported.alone}
            return {name: one.correction(self.estimator) for name, one in each.items()}
        return (self.slant if self.slant and self.estimator == "terrain" else self.reported).each_model()

    def refit(self, resamples: Resamples, choose_model: bool) -> tuple[Correction, NDArray[np.str_]]:
        """The chosen estimator's correction of each resample, and each model's name."""
        if self.projected and self.estimator != "terrain" and self.estimator != "conventional":
            return self.projected.refit(self.estimator, resamples, choose_model)
        return (self.slant if self.slant and self.estimator == "terrain" else self.reported).refit(
            resamples, choose_model
        )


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
    pieces: Iterable[Piece] = (),
) -> TerrainAbundance:
    """Estimate D = n/E, where E = ∬ g(r(s)) ds over the map within the slant truncation distance.

    Parameters
    ----------
    survey
        The survey, with slant distances or what they can be worked out from.
    terrain
        The elevation model. Without it, the transects' recorded widths serve for the staircase estimators.
    detection
        The truncation, bins and candidates. The distances are slant distances.
    estimator
        The estimator to report. By default it is `terrain`, or `conventional` without an elevation model.
    estimation
        The variance estimator, the treatment of group size, multipliers, and how strata combine.
    filter
        Which sightings to use. For each column it gives a value, a list of values, or a `Between`.
    bootstrap
        Asks for errors and intervals by resampling transects, beside the analytic ones.
    confidence_level
        The level of every interval.
    progress
        A function that is called with the fraction done and a few words on the current step.
    pieces
        Pieces of the bootstrap that were run elsewhere, as the service's workers do.

    Returns
    -------
    TerrainAbundance
        Density and abundance by that estimator, with those of the other estimators beside it.

    References
    ----------
    Afonso, A. (2009). Amostragem por distâncias: efeito da distribuição espacial e adaptação para terrenos
    montanhosos. Doctoral thesis, Universidade de Évora. Chapter 4.

    Jenness, J. S. (2004). Calculating landscape surface area from digital elevation models. Wildlife Society
    Bulletin 32, 829–839.
    """
    chosen, share = filter_sightings(survey, filter), 0.3 if bootstrap else 1.0
    first, rest = within(progress, 0, share), within(progress, share, 1)
    fits = TerrainFits.of(chosen, terrain, detection or Detection(), estimator, confidence_level, first)
    estimation = estimation or Estimation()
    main = abundance_from(fits, estimation, bootstrap, filter_warnings(survey, filter), pieces, rest)
    return TerrainAbundance(
        **vars(main),
        estimator=fits.estimator,
        estimators=compare(fits.survey, fits.corrections, fits.estimator, estimation, fits.reported.confidence_level),
        surface=surface_densities(fits.slant, EstimationPlan.of(fits.survey, estimation), main) if fits.slant else None,
        fits=fits,
    )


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


def _chosen(survey: Survey, terrain: Terrain | None, estimator: TerrainEstimator | None) -> TerrainEstimator:
    if estimator is None:
        return "terrain" if terrain else "conventional"
    require_one_of(estimator, ("terrain", "conventional", *STAIRCASES), "estimator")
    if estimator == "terrain" and terrain is None:
        raise InputError(
            "The estimator 'terrain' needs an elevation model.",
            "Give `terrain`.",
            field="estimator",
            code="setting-missing",
        )
    if estimator in STAIRCASES and survey.transect_type == "point":
        raise InputError(
            "The staircase estimators are for lines.", "Use 'terrain'.", field="estimator", code="setting-unsuited"
        )
    return estimator


def _approach(fits: TerrainFits) -> str:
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
