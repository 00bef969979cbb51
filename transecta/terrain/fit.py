"""The detection function of slant distance, and the effective areas that follow from it.

With Aⱼ(r) the map area of transect j that is in view at slant distance r, its effective area is Eⱼ = ∫ g(r) dAⱼ(r).
The likelihood of the slant distances is Π g(rᵢ)/E, where E is that of the sighting's stratum.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from transecta.abundance.design import Corrected
from transecta.arrays import Bools, Floats, Geometries, Ints
from transecta.detection.distances import Availability, Window
from transecta.detection.fit import DetectionFit, fit_detection, prepare_detection
from transecta.detection.settings import Detection
from transecta.errors import AnalysisError, InputError
from transecta.progress import Progress, silent, within
from transecta.survey import Survey
from transecta.terrain.coverage import CoveredGround, cover
from transecta.terrain.curves import Curves, pooled
from transecta.terrain.elevation import Terrain, stations
from transecta.terrain.ground import Ground
from transecta.terrain.sightings import Located, locate, require_slant

LEVEL = 1e-3
"""Ground whose relief is less than this fraction of the truncation distance is flat."""
STRATUM_ROUNDS = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Slanted:
    """A survey on its ground, checked and ready to fit."""

    survey: Survey
    """The sightings on surveyed ground, with slant distances as their distances."""
    located: Located
    """Of all the sightings that were given."""
    ground: Ground
    window: Window
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class TerrainFit:
    """A detection function of slant distance, and the ground that it applies to. Arrays are in metres."""

    detection: DetectionFit
    """Its `survey` has the sightings that were kept, and their distances are slant distances."""
    kept: Bools
    """Which of the given survey's sightings those are."""
    map_distance: Floats
    """Their distances on the map; NaN where unknown."""
    ground: Ground
    coverage: CoveredGround
    """Of one visit to each transect."""
    passes: Floats
    """For each transect: its visits, times its recorded length over its length on the map."""
    warnings: tuple[str, ...]
    """About the terrain and the detection function."""

    @cached_property
    def available(self) -> Availability:
        """For each transect and node of the likelihood: square metres of map in view, over all its visits."""
        return availability(self.coverage.area * self.passes[:, None], self.detection.window)

    @property
    def widths(self) -> Floats:
        """For each line, the mean width on the map of its left and its right side, in view or not."""
        return self.coverage.sides / shapely.length(self.detection.survey.transects.geometry)[:, None]

    def probability(self) -> tuple[Floats, Floats]:
        """For each sighting, the mean of its g over the ground that its stratum's strips cover, and the gradient."""
        survey = self.detection.survey
        ground = Availability(self.available.nodes, by_stratum(survey, self.available.weights))
        stratum = survey.transects.stratum[survey.sightings.transect]
        return Curves.of_model(self.detection.model).average(ground, stratum)

    def corrected(self) -> Corrected:
        """Each sighting counts 1/p on its stratum's covered area.

        That area is shared among the transects by their effective areas, since their counts are compared by it.
        """
        survey, weights, (p, gradient) = self.detection.survey, self.available.weights, self.probability()
        stratum, ground, effective = survey.transects.stratum, by_stratum(survey, weights), weights @ self.mean_curve[0]
        return replace(
            Corrected.of(self.detection),
            area=effective * ground.sum(axis=1)[stratum] / by_stratum(survey, effective)[stratum],
            weight=1 / p,
            weight_gradient=-gradient / p[:, None] ** 2,
        )

    @cached_property
    def mean_curve(self) -> tuple[Floats, Floats]:
        """g at the nodes, averaged over the animals that the sightings stand for, and its gradient."""
        model = self.detection.model
        if not model.data.coding.covariates:
            return model.curve(self.available.nodes)
        p, p_slopes = model.probability()
        weights, count = 1 / p / np.sum(1 / p), len(model.data.design)
        g, slopes = model.curve(self.available.nodes, np.arange(count)[:, None])
        by_profile = np.bincount(model.data.profile, weights, count)
        mean = by_profile @ g
        reweighting = (g[model.data.profile] - mean).T @ (-(weights / p)[:, None] * p_slopes)
        return mean, np.einsum("i,imk->mk", by_profile, slopes) + reweighting

    def effective_areas(
        self, pieces: Geometries, transect: Ints, *, progress: Progress = silent
    ) -> tuple[Floats, Floats]:
        """Square metres of effective map area in one visit to each piece of a transect, and the gradient.

        The pieces of each `transect` must be in order along it. Where detection has covariates of the transects, each
        piece has its own curve; where it has covariates of the sightings, all have the mean curve.
        """
        fit = self.detection
        area = cover(self.ground, pieces, transect, fit.window.truncation, progress=progress).area
        weights = availability(area, fit.window).weights
        if fit.varies_by_sighting or not fit.model.data.coding.covariates:
            return weights @ self.mean_curve[0], weights @ self.mean_curve[1]
        design = fit.model.data.coding.design(fit.survey.transect_column, len(fit.survey.transects))
        profiles, profile = np.unique(design, axis=0, return_inverse=True)
        fits = replace(fit.model.fits, distances=replace(fit.model.fits.distances, design=profiles))
        g, slopes = fits.curve(0, self.available.nodes, np.arange(len(profiles))[:, None])
        own = profile[transect]
        gradients = [np.einsum("im,im->i", weights, slopes[own, :, k]) for k in range(fit.model.n_parameters)]
        return np.einsum("im,im->i", weights, g[own]), np.column_stack(gradients)

    @property
    def methods(self) -> str:
        """A few sentences on how the terrain entered, and on what was fitted."""
        return f"{self.approach} {self.detection.methods}"

    @property
    def approach(self) -> str:
        """The first of those alone."""
        viewing = self.ground.viewing
        eye = f", from an eye {viewing.eye_height:g} m above the ground" if viewing.eye_height else ""
        mask = " Ground hidden from there was not counted as surveyed." if viewing.line_of_sight else ""
        return (
            f"Detection was modelled on the slant distance from the nearest point of the transect{eye}.{mask} The "
            "effective area is the detection function integrated over the map, with slant distances from an elevation "
            f"model of {self.ground.cell_size:.3g} m cells."
        )


def prepare_on_terrain(survey: Survey, terrain: Terrain, detection: Detection) -> Slanted:
    """Work out the slant distances. This makes every check that needs neither a sweep of the strips nor a fit."""
    require_exact_distances(survey)
    reach = _reach(survey, detection)
    ground, places = terrain.under(survey, reach), stations(survey)
    least, most = ground.extremes(places, reach)
    located = locate(survey, ground, reach, level=(most - least) * ground.metres < LEVEL * reach)
    if located.off_raster:
        raise terrain.not_covering(f"the places of {located.off_raster} of the sightings", reach)
    require_slant(survey, located, reach)
    far = np.where(np.isnan(located.slant), located.distance, located.slant)
    slanted = replace(survey, sightings=replace(survey.sightings, distance=far)).with_sightings(located.surveyed)
    window = prepare_detection(slanted, detection)[2][0].distances.window
    terrain.viewing.require_reach(window.truncation)
    warnings = (*terrain.doubts(ground, places, window.truncation), *located.warnings)
    return Slanted(survey=slanted, located=located, ground=ground, window=window, warnings=warnings)


def fit_on_terrain(
    survey: Survey,
    terrain: Terrain,
    detection: Detection | None = None,
    *,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> TerrainFit:
    """Fit the candidates to the slant distances, given the ground that lies at each."""
    detection = detection or Detection()
    slanted = prepare_on_terrain(survey, terrain, detection)
    window, transects = slanted.window, survey.transects
    assert transects.geometry is not None
    whole = np.arange(len(transects))
    coverage = cover(slanted.ground, transects.geometry, whole, window.truncation, progress=within(progress, 0, 0.7))
    if coverage.missing.any():
        names = ", ".join(f"'{label}'" for label in transects.label[coverage.missing][:5])
        more = ", ..." if coverage.missing.sum() > 5 else ""
        raise terrain.not_covering(
            f"part of the strips of {coverage.missing.sum()} transects ({names}{more})", window.truncation
        )
    passes, notes = _passes(survey, coverage, window.truncation)
    ground = availability(by_stratum(survey, coverage.area * passes[:, None]), window)
    if not (ground.weights.sum(axis=1) > 0)[transects.stratum].all():
        raise AnalysisError("No ground within the truncation distances is in view in a stratum. Check `eye_height`.")
    fit = _fit_by_stratum(slanted.survey, detection, ground, confidence_level, within(progress, 0.7, 1))
    kept = slanted.located.surveyed.copy()
    kept[kept] = fit.kept
    return TerrainFit(
        detection=fit,
        kept=kept,
        map_distance=slanted.located.distance[kept],
        ground=slanted.ground,
        coverage=coverage,
        passes=passes,
        warnings=(*slanted.warnings, *notes, *fit.warnings),
    )


def availability(area: Floats, window: Window) -> Availability:
    """From rows of area in equal bins of slant distance, the likelihood's nodes and weights within a window."""
    bins = area.shape[1]
    equal, step = np.linspace(0, window.truncation, bins + 1, retstep=True)
    limits = [window.left_truncation] if window.cutpoints is None else window.cutpoints
    edges = np.union1d(equal[equal > window.left_truncation], limits)
    source = np.minimum((edges[:-1] + edges[1:]) / 2 // step, bins - 1).astype(int)
    return Availability.from_histogram(edges, area[:, source] * (np.diff(edges) / step))


def by_stratum(survey: Survey, values: Floats) -> Floats:
    """The sums of the transects' rows in each stratum."""
    sums = np.zeros((len(survey.strata), *values.shape[1:]))
    np.add.at(sums, survey.transects.stratum, values)
    return sums


def require_exact_distances(survey: Survey) -> None:
    """Refuse distances that were recorded as bands on the map."""
    if survey.sightings.bands is not None and np.isfinite(survey.sightings.bands).any():
        raise InputError(
            "Bands of distance on the map do not give slant distances.",
            "For bands of slant distance, put each band's middle in `slant_distance` and its limits in `cutpoints`.",
            file=survey.file,
        )


def _reach(survey: Survey, detection: Detection) -> float:
    """The truncation in metres, or the largest distance recorded where it is yet to be taken from the data."""
    given = detection.truncation or (detection.cutpoints[-1] if detection.cutpoints else None)
    if given:
        return given * survey.units.distance_metres
    measures = survey.sightings.measures
    recorded = [measures[role] for role in ("slant_distance", "radial_distance") if role in measures]
    largest = np.nanmax(np.concatenate([[0.0], survey.sightings.distance, *recorded]))
    if not largest > 0:
        raise InputError(
            "No distance was recorded to take a truncation from.", "Give it.", field="detection.truncation"
        )
    return float(largest)


def _fit_by_stratum(
    survey: Survey, detection: Detection, ground: Availability, level: float, progress: Progress
) -> DetectionFit:
    """Maximise Π g(rᵢ)/E with each stratum's own E: pool their ground, fit, and pool again with the fitted curve."""
    counts, g = ground.weights.sum(axis=1), np.ones_like(ground.nodes)
    for done in range(STRATUM_ROUNDS):
        step = within(progress, done / STRATUM_ROUNDS, (done + 1) / STRATUM_ROUNDS)
        both = pooled(ground, counts, g)
        fit = fit_detection(survey, detection, confidence_level=level, availability=both, progress=step)
        stratum = survey.transects.stratum[fit.survey.sightings.transect]
        if len(counts) == 1 or not len(stratum):
            break
        typical = np.argsort(fit.model.probability()[0])[len(stratum) // 2]
        counts = np.bincount(stratum, minlength=len(counts)).astype(float)
        g = fit.model.curve(ground.nodes, fit.model.data.profile[typical])[0]
    return fit


def _passes(survey: Survey, coverage: CoveredGround, truncation: float) -> tuple[Floats, list[str]]:
    transects, notes = survey.transects, list[str]()
    if survey.transect_type == "point":
        return transects.effort, notes
    drawn = shapely.length(transects.geometry)
    excess = transects.effort.sum() / (drawn @ transects.visits) - 1
    if abs(excess) > 0.01:
        notes.append(
            f"The recorded lengths are {abs(excess):.0%} {'more' if excess > 0 else 'less'} than those of the lines on "
            "the map, and the areas were scaled to them. If they were measured along the slope, density is too low by "
            "as much: leave the column of effort out, so that the lengths on the map are used."
        )
    if (folded := coverage.flat < 0.8 * 2 * truncation * drawn).any():
        notes.append(
            f"{folded.sum()} of the lines bend so tightly that their strips overlap themselves by more than a fifth. "
            "Such ground was counted once, so each animal must be recorded once, from the nearest point of its line. "
            "Upload a line that was searched out and back as a single pass with two `visits`."
        )
    return transects.effort / drawn, notes
