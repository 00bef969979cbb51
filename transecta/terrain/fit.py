"""The detection function of slant distance, and the effective areas that follow from it.

With Aⱼ(r) the map area of transect j that is in view at slant distance r, its effective area is Eⱼ = ∫ g(r) dAⱼ(r).
The likelihood of the slant distances is Π g(rᵢ)/E, where E is that of the sighting's stratum.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import shapely
from numpy.typing import NDArray

from transecta.arrays import Bools, Floats, Ints
from transecta.citations import Methods, paragraph
from transecta.detection.correction import Correction
from transecta.detection.curves import Curves, pooled
from transecta.detection.distances import Availability, Window
from transecta.detection.fitted import DetectionFit
from transecta.detection.selection import fit_detection, prepare_detection
from transecta.detection.settings import Detection
from transecta.errors import AnalysisError, InputError
from transecta.notices import Notice
from transecta.progress import Progress, silent, within
from transecta.resampling import Resamples
from transecta.segments import Segments
from transecta.survey import Survey
from transecta.terrain.coverage import CoveredGround, cover, cover_transects
from transecta.terrain.elevation import Terrain, stations
from transecta.terrain.ground import Ground
from transecta.terrain.sightings import Located, locate, require_slant
from transecta.wording import listed

LEVEL = 1e-3
"""Ground whose relief is less than this fraction of the truncation distance is flat."""
STRATUM_ROUNDS = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Slanted:
    """A survey on its ground, checked and ready to fit."""

    survey: Survey
    """The sightings on surveyed ground, with slant distances as their distances."""
    located: Located
    """The distances and places of all the sightings that were given."""
    ground: Ground
    window: Window
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class TerrainFit:
    """A detection function of slant distance, and the ground that it applies to. Arrays are in metres."""

    reported: DetectionFit
    """The detection function. The distances of its sightings are slant distances."""
    kept: Bools
    """Which of the given survey's sightings those are."""
    map_distance: Floats
    """Their distances on the map; NaN where unknown."""
    ground: Ground
    coverage: CoveredGround
    """The ground covered in one visit to each transect."""
    passes: Floats
    """For each transect: its visits, times its recorded length over its length on the map."""
    warnings: tuple[Notice, ...]
    """About the terrain and the detection function."""

    @cached_property
    def available(self) -> Availability:
        """For each transect and node of the likelihood: square metres of map in view, over all its visits."""
        return availability(self.coverage.area * self.passes[:, None], self.reported.window)

    @property
    def widths(self) -> Floats:
        """For each line, the mean width on the map of its left and its right side, in view or not."""
        return self.coverage.sides / shapely.length(self.survey.transects.geometry)[:, None]

    @property
    def survey(self) -> Survey:
        """The survey with only the sightings that were kept."""
        return self.reported.survey

    @property
    def varies_by_sighting(self) -> bool:
        """Whether detection has a covariate of the sightings."""
        return self.reported.varies_by_sighting

    @cached_property
    def correction(self) -> Correction:
        """Each sighting counts 1/p, where p is the mean of its g over the ground that its stratum's strips cover.

        That area is shared among the transects by their effective areas, since their counts are compared by it.
        """
        return self.reported.across_models(lambda one: replace(self, reported=one)._own_correction())

    def _own_correction(self) -> Correction:
        survey, weights = self.survey, self.available.weights
        stratum, ground, effective = survey.transects.stratum, by_stratum(survey, weights), weights @ self.mean_curve[0]
        area = effective * ground.sum(axis=1)[stratum] / by_stratum(survey, effective)[stratum]
        curves, available = self.reported.model.curves(), Availability(self.available.nodes, ground)
        return self.reported.corrected(area, *curves.average(available, stratum[survey.sightings.transect]))

    def each_model(self) -> dict[str, Correction]:
        """The correction by each candidate alone, the chosen one first."""
        return {one.model.name: replace(self, reported=one).correction for one in self.reported.alone}

    def refit(self, resamples: Resamples, choose_model: bool) -> tuple[Correction, NDArray[np.str_]]:
        """The correction of each resample, in which every transect brings its own ground with it."""
        survey, nodes, g, count = self.survey, self.available.nodes, self.mean_curve[0], len(resamples)
        stratum, strata, rows = survey.transects.stratum, len(survey.strata), np.arange(count)[:, None]
        times = np.zeros((count, len(stratum)))
        np.add.at(times, (rows, resamples.transects), resamples.present)
        members = (stratum == h for h in range(strata))
        weights = np.stack([np.einsum("rj,jm->rm", times[:, own], self.available.weights[own]) for own in members], 1)
        cell = resamples.replicate * strata + stratum[survey.sightings.transect[resamples.sightings]]
        counts = np.bincount(cell, minlength=count * strata).reshape(count, -1).astype(float)
        window = replace(self.reported.window, availability=pooled(Availability(nodes, weights), counts, g))
        refits = self.reported.fit_resamples(resamples.sightings, resamples.replicate, count, choose_model, window)
        ground = Availability(nodes, weights.reshape(-1, len(nodes)))
        p = partial(Curves.average, ground=ground, row=cell) if strata > 1 else None
        scale = weights.sum(axis=2) / np.maximum(np.einsum("rhm,m->rh", weights, g), 1e-300)
        area = (self.available.weights @ g)[resamples.transects] * scale[rows, stratum[resamples.transects]]
        return refits.correction(area.ravel(), p), refits.names

    @cached_property
    def mean_curve(self) -> tuple[Floats, Floats]:
        """g at the nodes, averaged over the animals that the sightings stand for, and its gradient."""
        model = self.reported.model
        if not model.covariates:
            return model.curve(self.available.nodes)
        curves, plain = model.curves(), self.reported.alone[0].correction
        _, first, kind = np.unique(curves.kind, return_index=True, return_inverse=True)
        g, slopes = curves.curve(first, self.available.nodes)
        shares = np.bincount(kind, plain.weight) / plain.weight.sum()
        reweighting = (g[kind] - shares @ g).T @ plain.weight_gradient / plain.weight.sum()
        return shares @ g, np.einsum("i,imk->mk", shares, slopes) + reweighting

    def on_segments(self, segments: Segments, progress: Progress = silent) -> Correction:
        """Effective areas with weights of 1, or covered areas with 1/p where detection varies by sighting."""
        window = self.reported.window
        covered = cover(self.ground, segments.geometry, segments.transect, window.truncation, progress=progress).area
        weights = availability(covered * self.passes[segments.transect, None], window).weights
        return self.reported.across_models(
            lambda one: replace(self, reported=one)._on_segments(segments, weights, self.varies_by_sighting)
        )

    def _on_segments(self, segments: Segments, weights: Floats, by_sighting: bool) -> Correction:
        """By one model, given each segment's ground at the nodes."""
        whole, survey, ones = self.correction, self.survey, np.ones(len(self.survey.sightings))
        area, gradient = self._effective(weights, segments.transect)
        if not by_sighting:
            return whole.on_effective_areas(area, gradient)
        # Divide out the stratum's mean p, which is n/Σ(1/p). A stratum without sightings takes that of all.
        sums = np.zeros((len(survey.strata), 2 + gradient.shape[1]))
        columns = np.column_stack([ones, whole.weight, np.asarray(whole.weight_gradient)])
        np.add.at(sums, survey.transects.stratum[survey.sightings.transect], columns)
        sums[sums[:, 0] == 0] = sums.sum(axis=0)
        means = (sums[:, 1:] / sums[:, :1])[survey.transects.stratum[segments.transect]]
        slopes = gradient * means[:, :1] + area[:, None] * means[:, 1:]
        return replace(whole, area=area * means[:, 0], area_gradient=slopes)

    def _effective(self, weights: Floats, transect: Ints) -> tuple[Floats, Floats]:
        """Square metres of effective map area for each row of ground on a transect, and the gradient.

        Where detection has covariates of the transects, each row has its own curve; where it has covariates of the
        sightings, all have the mean curve.
        """
        fit = self.reported
        if fit.varies_by_sighting or not fit.model.covariates:
            return weights @ self.mean_curve[0], weights @ self.mean_curve[1]
        curves = fit.model.curves(fit.survey.transect_column, len(fit.survey.transects))
        p, gradient = curves.average(Availability(self.available.nodes, weights), np.arange(len(weights)), transect)
        return p * weights.sum(axis=1), gradient * weights.sum(axis=1)[:, None]

    @property
    def methods(self) -> Methods:
        """A few sentences on how the terrain entered, and on what was fitted."""
        return paragraph(self.approach, self.reported.methods)

    @property
    def approach(self) -> str:
        """A few sentences on how the terrain entered."""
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
    coverage = cover_transects(slanted.ground, transects.geometry, window.truncation, within(progress, 0, 0.7))
    if coverage.missing.any():
        names = listed(transects.label[coverage.missing], 5)
        raise terrain.not_covering(f"part of the strips of the transects {names}", window.truncation)
    passes, notes = _passes(survey, coverage, window.truncation)
    ground = availability(by_stratum(survey, coverage.area * passes[:, None]), window)
    if not (ground.weights.sum(axis=1) > 0)[transects.stratum].all():
        raise AnalysisError(
            "No ground within the truncation distances is in view in a stratum. Check `terrain.eye_height`.",
            code="not-estimable",
        )
    fit = _fit_by_stratum(slanted.survey, detection, ground, confidence_level, within(progress, 0.7, 1))
    kept = slanted.located.surveyed.copy()
    kept[kept] = fit.kept
    return TerrainFit(
        reported=fit,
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
            code="setting-unsuited",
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
            "No distance was recorded to take a truncation from.",
            "Give it.",
            field="detection.truncation",
            code="setting-missing",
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
        g = fit.model.curves().curve(typical[None], ground.nodes)[0][0]
    return fit


def _passes(survey: Survey, coverage: CoveredGround, truncation: float) -> tuple[Floats, list[Notice]]:
    transects, notes = survey.transects, list[Notice]()
    if survey.transect_type == "point":
        return transects.effort, notes
    drawn = shapely.length(transects.geometry)
    excess = transects.effort.sum() / (drawn @ transects.visits) - 1
    if abs(excess) > 0.01:
        notes.append(
            Notice(
                "terrain-lines-doubtful",
                f"The recorded lengths are {abs(excess):.0%} {'more' if excess > 0 else 'less'} than those of the "
                "lines on the map, and the areas were scaled to them. If they were measured along the slope, density "
                "is too low by as much: leave the column of effort out, so that the lengths on the map are used.",
            )
        )
    if (folded := coverage.flat < 0.8 * 2 * truncation * drawn).any():
        notes.append(
            Notice(
                "terrain-lines-doubtful",
                f"{folded.sum()} of the lines bend so tightly that their strips overlap themselves by more than a "
                "fifth. Such ground was counted once, so each animal must be recorded once, from the nearest point "
                "of its line. Upload a line that was searched out and back as a single pass with two `visits`.",
            )
        )
    return transects.effort / drawn, notes
