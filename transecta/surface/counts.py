"""What each segment contributes to the count model: its response, and the area that is its offset."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from transecta.abundance.multipliers import multiplied
from transecta.abundance.plan import EstimationPlan
from transecta.arrays import Floats, Ints
from transecta.counts import Counts, counts_animals
from transecta.detection.correction import BlockSource
from transecta.detection.fitted import DetectionFit
from transecta.detection.fitted_by_value import functions
from transecta.detection.interface import MappableDetection
from transecta.estimates import Estimate
from transecta.progress import Progress
from transecta.segments import Segments, line_lengths
from transecta.surface.settings import Response


@dataclass(frozen=True, eq=False)
class SharedError:
    """Parameters θ that were estimated apart from the count model, and how the segments' data depend on them."""

    source: BlockSource | Literal["group_size"]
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
    """Or the animals, in counts that do not tell the groups."""
    individuals: Floats
    """What was seen."""
    y: Floats
    """The count, or Σ size/p where detection has covariates of the sightings."""
    area: Floats
    """Effective, or covered where `y` is corrected; over all visits, in the survey's unit."""
    corrected: bool
    """Whether `y` is corrected for detection."""
    errors: tuple[SharedError, ...]
    group_size: Estimate | None = None
    """Where `y` counts groups and `area` is divided by this, so that densities are of individuals."""

    def select(self, rows: Ints) -> Self:
        """The counts of the segments at these positions."""
        arrays = {name: getattr(self, name)[rows] for name in ("groups", "individuals", "y", "area")}
        return replace(self, **arrays, errors=tuple(error.select(rows) for error in self.errors))


def count_segments(
    segments: Segments, fitted: MappableDetection, plan: EstimationPlan, response: Response, progress: Progress
) -> SegmentCounts:
    """E[y] = area·density. Sampled fractions and multipliers go into the area; those of only some sightings, into y."""
    survey, of_sightings = fitted.survey, [one for one in plan.scopes if not one.whole_transects]
    found = multiplied(fitted.on_segments(segments, progress), of_sightings)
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
    # The parameters of all the detection functions come first, and make one error.
    others = [(block.source, own, block.df) for block, own in found.block_columns() if block.source != "detection"]
    detection = slice(others[0][1].start if others else None)
    errors = [
        SharedError(
            "detection",
            by_response[:, detection],
            by_offset[:, detection],
            covariance[detection, detection],
            float(found.df),
        )
    ]
    errors += [
        SharedError(source, by_response[:, own], by_offset[:, own], covariance[own, own], float(df))
        for source, own, df in others
    ]
    for scope in (one for one in plan.scopes if one.whole_transects):
        applies, unmoved = scope.transects[segments.transect], np.zeros((len(area), 1))
        area = area / np.where(applies, scope.factor, 1.0)
        errors.append(SharedError("multipliers", unmoved, 1.0 * applies[:, None], scope.variance, scope.df))
    return SegmentCounts(
        groups=np.ceil(
            summed(survey.sightings.size if counts_animals(survey) else survey.sightings.share) - 1e-9
        ).astype(np.int64),
        individuals=summed(survey.sightings.size * survey.sightings.share),
        y=summed(size * weight),
        area=area * plan.fraction[segments.transect] / survey.units.area_square_metres,
        corrected=fitted.varies_by_sighting,
        errors=tuple(errors),
    )


def effective_half_width(fitted: MappableDetection) -> float:
    """Metres from the transect to the edge of the mean effective strip or circle, which area covariates are read in."""
    if isinstance(fitted.survey, Counts):
        shapes, area = fitted.survey.transects.geometry, fitted.survey.areas
        length = 0.0 if shapes is None else line_lengths(shapes).sum()
        return float(area.sum() / length / 2 if length else np.sqrt(area.mean() / np.pi))
    fits = list(functions(fitted.reported).values())
    return float(
        np.average([_half_width(fit) for fit in fits], weights=[fit.survey.transects.effort.sum() for fit in fits])
    )


def _half_width(fit: DetectionFit) -> float:
    window, p = fit.window, fit.summary.p.estimate
    power = 1 if window.transect_type == "line" else 2
    return float(((1 - p) * window.left_truncation**power + p * window.truncation**power) ** (1 / power))
