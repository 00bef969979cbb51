"""What each segment contributes to the count model: its response, and the area that is its offset."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from transecta.abundance.plan import EstimationPlan
from transecta.arrays import Floats, Ints
from transecta.detection.fit import DetectionFit
from transecta.progress import Progress
from transecta.segments import Segments
from transecta.surface.model import SharedError
from transecta.surface.settings import Response
from transecta.terrain.fit import TerrainFit, by_stratum


@dataclass(frozen=True, eq=False, kw_only=True)
class SegmentCounts:
    """Each array has a row for each segment."""

    groups: Ints
    individuals: Floats
    """What was seen."""
    y: Floats
    """The count, or Σ size/p where detection has covariates of the sightings."""
    area: Floats
    """Effective, or covered where `y` is corrected; over all visits, in the survey's unit."""
    corrected: bool
    """Whether `y` is corrected for detection."""
    errors: tuple[SharedError, ...]

    def select(self, rows: Ints) -> Self:
        """Of the segments at these positions."""
        arrays = {name: getattr(self, name)[rows] for name in ("groups", "individuals", "y", "area")}
        return replace(self, **arrays, errors=tuple(error.select(rows) for error in self.errors))


def count_segments(
    segments: Segments,
    fit: DetectionFit,
    terrain: TerrainFit | None,
    plan: EstimationPlan,
    response: Response,
    progress: Progress,
) -> SegmentCounts:
    """E[y] = area·density. Sampled fractions and multipliers go into the area."""
    survey, model = fit.survey, fit.model
    corrected = fit.varies_by_sighting
    weight, weight_gradient = np.ones(len(survey.sightings)), np.zeros((len(survey.sightings), model.n_parameters))
    if corrected:
        p, gradient = (terrain or model).probability()
        weight, weight_gradient = 1 / p, -gradient / p[:, None] ** 2
    area, offset_gradient = _areas(segments, fit, terrain, progress)
    if terrain and corrected:  # The areas hold the stratum's mean p, n/Σ(1/p), which the response corrects for too.
        factor, slope = _mean_weights(fit, weight, weight_gradient)
        stratum = survey.transects.stratum[segments.transect]
        area, offset_gradient = area * factor[stratum], offset_gradient + slope[stratum]
    where = segments.locate(survey)

    def summed(values: Floats) -> Floats:
        sums = np.zeros((len(segments), *values.shape[1:]))
        np.add.at(sums, where, values)
        return sums

    size = survey.sightings.size if response == "individuals" else np.ones(len(where))
    errors = [
        SharedError("detection", summed(size[:, None] * weight_gradient), offset_gradient, model.covariance, model.df)
    ]
    for multiplier, strata in zip(plan.estimation.multipliers, plan.applies, strict=True):
        applies = strata[survey.transects.stratum[segments.transect]]
        area = area / np.where(applies, multiplier.estimate**multiplier.power, 1.0)
        variance = np.full((1, 1), (multiplier.se / multiplier.estimate) ** 2)
        unmoved = np.zeros((len(area), 1))
        errors.append(SharedError("multipliers", unmoved, 1.0 * applies[:, None], variance, multiplier.df or math.inf))
    return SegmentCounts(
        groups=np.bincount(where, minlength=len(segments)),
        individuals=summed(survey.sightings.size),
        y=summed(size * weight),
        area=area * plan.fraction[segments.transect] / survey.units.area_square_metres,
        corrected=corrected,
        errors=tuple(errors),
    )


def effective_half_width(fit: DetectionFit) -> float:
    """Metres from the transect to the edge of the mean effective strip or circle, which area covariates are read in."""
    window, p = fit.window, fit.summary.p.estimate
    power = 1 if window.transect_type == "line" else 2
    return float(((1 - p) * window.left_truncation**power + p * window.truncation**power) ** (1 / power))


def _areas(
    segments: Segments, fit: DetectionFit, terrain: TerrainFit | None, progress: Progress
) -> tuple[Floats, Floats]:
    """Square metres over all visits, and the gradient of their logarithm."""
    if terrain:
        area, gradient = terrain.effective_areas(segments.geometry, segments.transect, progress=progress)
        return area * terrain.passes[segments.transect], gradient / np.maximum(area, 1e-300)[:, None]
    if fit.varies_by_sighting:
        area, gradient = fit.covered_area, np.zeros((len(fit.covered_area), fit.model.n_parameters))
    else:
        area, gradient = fit.effective_area()
    return area[segments.transect] * segments.share, (gradient / np.maximum(area, 1e-300)[:, None])[segments.transect]


def _mean_weights(fit: DetectionFit, weight: Floats, gradient: Floats) -> tuple[Floats, Floats]:
    """For each stratum, the mean of 1/p (that of all sightings where it has none), and the gradient of its log."""
    survey = fit.survey
    sums = np.zeros((len(survey.transects), 2 + gradient.shape[1]))
    np.add.at(sums, survey.sightings.transect, np.column_stack([np.ones(len(weight)), weight, gradient]))
    sums = by_stratum(survey, sums)
    sums[sums[:, 0] == 0] = sums.sum(axis=0)
    return sums[:, 1] / sums[:, 0], sums[:, 2:] / sums[:, 1:2]
