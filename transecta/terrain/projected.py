"""The estimators that fit the distances on the map: the conventional one, and the five staircases."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from transecta.arrays import Floats
from transecta.detection.correction import Correction
from transecta.detection.distances import Availability
from transecta.detection.fitted import DetectionFit
from transecta.detection.selection import fit_detection, prepare_detection
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.resampling import Resamples
from transecta.survey import Survey
from transecta.terrain.fit import TerrainFit, require_exact_distances
from transecta.terrain.sightings import locate_without_ground
from transecta.terrain.staircase import STAIRCASES, Staircase, staircase_shares

STAIRCASE_BINS = 1024


@dataclass(frozen=True, eq=False, kw_only=True)
class Projected:
    """The sightings within the slant truncation, by their distances on the map."""

    survey: Survey
    detection: Detection
    """The settings, truncated at the widest reach on the map."""
    widths: Floats | None
    """For each line, the mean width in metres of its left and its right side; None for points."""
    warnings: tuple[Notice, ...] = ()

    def fit(self, confidence_level: float) -> "ProjectedFit":
        """Fit the candidates as on a plain."""
        return ProjectedFit(self, fit_detection(self.survey, self.detection, confidence_level=confidence_level))


@dataclass(frozen=True, eq=False)
class ProjectedFit:
    """A detection function of distance on the map."""

    data: Projected
    detection: DetectionFit

    @cached_property
    def covered_area(self) -> Floats:
        """For each line, in m²: (left width + right width)·length·visits."""
        assert self.data.widths is not None
        return self.data.widths.sum(axis=1) * self.detection.survey.transects.effort

    def staircases(self, widths: Floats, bins: int = STAIRCASE_BINS) -> Availability:
        """For each row of widths, the spread of animals over distance that each of `STAIRCASES` assumes."""
        edges = np.linspace(0, self.detection.window.truncation, bins + 1)
        return Availability.from_histogram(edges, np.array([staircase_shares(row.ravel(), edges) for row in widths]))

    def correction(self, estimator: Staircase) -> Correction:
        """D = n/(P·Σ wⱼlⱼ), where P is the mean of g under the estimator's staircase."""
        assert self.data.widths is not None
        every = self.staircases(self.data.widths[None])
        ground = Availability(every.nodes, every.weights[:, STAIRCASES.index(estimator)])
        row = np.zeros(len(self.detection.survey.sightings), int)
        return self.detection.across_models(
            lambda one: one.corrected(self.covered_area, *one.model.curves().average(ground, row))
        )

    def refit(self, estimator: Staircase, resamples: Resamples, choose: bool) -> tuple[Correction, NDArray[np.str_]]:
        """The correction of each resample, with a staircase from its own lines' widths."""
        assert self.data.widths is not None
        refits = self.detection.fit_resamples(resamples.sightings, resamples.replicate, len(resamples), choose)
        every = self.staircases(self.data.widths[resamples.transects] * resamples.present[..., None], 128)
        ground = Availability(every.nodes, every.weights[:, STAIRCASES.index(estimator)])
        area = self.covered_area[resamples.transects.ravel()]
        return refits.correction(area, lambda curves: curves.average(ground, resamples.replicate)), refits.names


def obstacle(detection: Detection, map_distance: Floats) -> str | None:
    """Why the distances on the map cannot be analysed, if they cannot."""
    if detection.left_truncation or (detection.cutpoints and detection.cutpoints[0]):
        return "a left truncation by slant distance is no single distance on the map"
    if unknown := int(np.isnan(map_distance).sum()):
        return f"{unknown} of the sightings have no distance on the map (record `inclination`, or their places)"
    return None


def project(fit: TerrainFit) -> Projected:
    """The sightings on the map, with the widths that the elevation model gives. Hidden ground is ignored."""
    survey = fit.survey
    widths = fit.widths if survey.transect_type == "line" else None
    return _projected(survey, fit.map_distance, fit.reported.detection, widths, fit.coverage.farthest)


def project_recorded(survey: Survey, detection: Detection) -> Projected:
    """The sightings on the map, with the widths that were recorded. This makes every check of input."""
    require_exact_distances(survey)
    widths, located = _recorded_widths(survey), locate_without_ground(survey)
    if detection.cutpoints or detection.truncation_percent:
        raise InputError(
            "Recorded widths hold for the field's own truncation distance, and for exact distances.",
            "Leave `detection.cutpoints` and `detection.truncation_percent` out, or give `terrain`.",
            field="detection",
            code="setting-unsuited",
        )
    limit = (detection.truncation or np.inf) * survey.units.distance_metres * (1 + 1e-9)
    kept = ~(located.slant > limit) & ~(located.distance > limit)
    if reason := obstacle(detection, located.distance[kept]):
        raise InputError(
            f"Without an elevation model nothing can be estimated, since {reason}.",
            file=survey.file,
            code="value-missing",
        )
    widths, notes, too_wide = np.minimum(widths, limit), [], widths.max() > 1.01 * limit
    own, side = widths[survey.sightings.transect], survey.sightings.measures.get("side", np.nan)
    width = np.where(side < 0, own[:, 0], np.where(side > 0, own[:, 1], own.max(axis=1)))
    if (outside := np.sum(kept & (located.distance > 1.05 * width))) > 0.05 * kept.sum():
        notes.append(
            Notice(
                "terrain-lines-doubtful",
                f"{outside} of the sightings lie outside the recorded width of their side of the line, but were "
                "counted. Check the widths and their unit, and give the slant `detection.truncation` that they were "
                "measured for.",
            )
        )
    if (located.slant[~kept] > 0).any() and (too_wide or (~kept & (located.distance < 0.8 * width)).any()):
        notes.append(
            Notice(
                "truncation-within-widths",
                "The truncation left out sightings that lie within the recorded widths. If those were measured for a "
                "longer slant distance, the estimates are too low: use that distance as `detection.truncation`.",
            )
        )
    found = _projected(survey.with_sightings(kept), located.distance[kept], detection, widths, 0.0)
    prepare_detection(found.survey, found.detection)
    return replace(found, warnings=tuple(notes))


def _projected(
    survey: Survey, distance: Floats, detection: Detection, widths: Floats | None, reach: float
) -> Projected:
    widest = max(reach, distance.max(initial=0), 0.0 if widths is None else widths.max())
    truncation = float(widest) / survey.units.distance_metres
    return Projected(
        survey=replace(survey, sightings=replace(survey.sightings, distance=distance)),
        detection=replace(
            detection, truncation=truncation, truncation_percent=None, cutpoints=None, gof_cutpoints=None
        ),
        widths=widths,
    )


def _recorded_widths(survey: Survey) -> Floats:
    transects = survey.transects
    if survey.transect_type == "point" or not {"left_width", "right_width"} <= set(transects.measures):
        raise InputError(
            "Nothing says how the ground limits the view from the transects.",
            "Give `terrain`, an elevation raster; or, for lines, upload `left_width` and `right_width` for each.",
            field="terrain",
            code="setting-missing",
        )
    widths = np.column_stack([transects.measures["left_width"], transects.measures["right_width"]])
    if (bad := ~(widths > 0).all(axis=1)).any():
        raise InputError(
            f"The transect '{transects.label[bad][0]}' has no usable `left_width` and `right_width`.",
            "Give both for every line. For a line searched on one side, repeat that width and set `sampled_fraction`.",
            file=survey.file,
            code="value-missing",
        )
    return widths
