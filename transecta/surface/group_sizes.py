"""Groups are mapped and multiplied by their expected size, so that the field does not follow single large groups."""

from dataclasses import replace

import numpy as np

from transecta.estimates import Estimate
from transecta.surface.counts import SegmentCounts, SharedError


def by_expected_size(groups: SegmentCounts, individuals: SegmentCounts, level: float) -> SegmentCounts:
    """The counts of groups, with the expected size in their area as a multiplier is, so that densities are of animals.

    The size is the ratio of the two sums, each corrected for detection. Its variance is that between segments.
    """
    seen, total, animals = int(np.sum(groups.y > 0)), groups.y.sum(), individuals.y.sum()
    if not animals > 0:
        return individuals
    size, df = float(animals / total), max(seen - 1, 1)
    relative = float(np.square(individuals.y - size * groups.y).sum() / animals**2 * seen / df)
    errors = []
    for error, sized in zip(groups.errors, individuals.errors, strict=True):
        by_size = sized.response_gradient.sum(axis=0) / animals - error.response_gradient.sum(axis=0) / total
        errors.append(replace(error, offset_gradient=error.offset_gradient - by_size))
    unmoved = np.zeros((len(groups.y), 1))
    errors.append(SharedError("group_size", unmoved, unmoved - 1, np.full((1, 1), relative), df))
    estimate = Estimate.lognormal(size, relative * size**2, level, df)
    return replace(groups, area=groups.area / size, errors=tuple(errors), group_size=estimate)
