"""What each segment contributes to the count model: its response, and the area that is its offset."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from transecta.abundance.plan import EstimationPlan
from transecta.arrays import Floats, Ints
from transecta.detection.fit import DetectionFit
from transecta.detection.interface import MappableDetection
from transecta.progress import Progress
from transecta.segments import Segments
from transecta.surface.settings import Response


@dataclass(frozen=True, eq=False)
class SharedError:
    """Parameters θ that were estimated apart from the count model, and how the segments' data depend on them."""

    source: Literal["detection", "multipliers"]
    response_gradient: Floats
    """∂y/∂θ, a row for each segment."""
    offset_gradient: Floats
    """∂log(area)/∂θ."""
    covariance: Floats
    df: float

    def select(self, rows: Ints) -> Self:
        """For the segments at these positions."""
        return replace(self, response_gradient=self.response_gradient[rows], offset_gradient=self.offset_gradient[rows])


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
        """The counts of the segments at these positions."""
        arrays = {name: getattr(self, name)[rows] for name in ("groups", "individuals", "y", "area")}
        return replace(self, **arrays, errors=tuple(error.select(rows) for error in self.errors))


def count_segments(
    segments: Segments, fitted: MappableDetection, plan: EstimationPlan, response: Response, progress: Progress
) -> SegmentCounts:
    """E[y] = area·density. Sampled fractions and multipliers go into the area."""
    survey, found = fitted.survey, fitted.on_segments(segments, progress)
    area, weight, covariance = found.area, found.weight, np.asarray(found.covariance)
    weight_gradient, area_gradient = (
        np.zeros((len(values), len(covariance))) if gradient is None else gradient
        for values, gradient in ((weight, found.weight_gradient), (area, found.area_gradient))
    )
    where = segments.locate(survey)

    def summed(values: Floats) -> Floats:
        sums = np.zeros((len(segments), *values.shape[1:]))
        np.add.at(sums, where, values)
        return sums

    size = survey.sightings.size if response == "individuals" else np.ones(len(where))
    by_response, by_offset = summed(size[:, None] * weight_gradient), area_gradient / np.maximum(area, 1e-300)[:, None]
    errors = [SharedError("detection", by_response, by_offset, covariance, float(found.df))]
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
        corrected=fitted.varies_by_sighting,
        errors=tuple(errors),
    )


def effective_half_width(fit: DetectionFit) -> float:
    """Metres from the transect to the edge of the mean effective strip or circle, which area covariates are read in."""
    window, p = fit.window, fit.summary.p.estimate
    power = 1 if window.transect_type == "line" else 2
    return float(((1 - p) * window.left_truncation**power + p * window.truncation**power) ** (1 / power))
