"""Groups are mapped and multiplied by their expected size, so that the field does not follow single large groups."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from transecta.arrays import Floats, Ints
from transecta.estimates import Estimate
from transecta.surface.counts import SegmentCounts, SharedError

_NOTABLE_RATIO = 1.3
"""Between the largest and the smallest mean size of the parts of a survey."""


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


def size_warnings(counts: SegmentCounts, centres: Floats, stratum: Ints) -> Iterator[str]:
    """Where one expected size does not suit the whole map: it differs between strata, or else between ninths of it."""
    seen = np.flatnonzero((counts.groups > 0) & (counts.individuals > 0))
    if counts.group_size is None or len(seen) < 10:
        return
    groups, animals = counts.groups[seen], counts.individuals[seen]
    east, north = (np.digitize(values, np.quantile(values, [1 / 3, 2 / 3])) for values in centres[seen].T)
    for what, labels in (("strata", stratum[seen]), ("parts of the survey", 3 * east + north)):
        part = np.unique(labels, return_inverse=True)[1]
        sizes = np.bincount(part, animals) / np.bincount(part, groups)
        if sizes.max() > _NOTABLE_RATIO * sizes.min() and _differ(animals / groups, groups, part):
            yield (
                f"The mean size of groups differs between {what}, from {sizes.min():.3g} to {sizes.max():.3g}, but the "
                f"map uses one expected size ({counts.group_size.estimate:.3g}). It has too few animals where groups "
                "are large and too many where they are small. Compare the design-based totals, or map the groups."
            )
            return


def _differ(sizes: Floats, groups: Ints, part: Ints) -> bool:
    """A weighted analysis of variance of the segments' mean sizes, on the log scale and at the 1 % level."""
    logs = np.log(sizes)
    means = (np.bincount(part, groups * logs) / np.bincount(part, groups))[part]
    between, within = groups @ (means - np.average(logs, weights=groups)) ** 2, groups @ (logs - means) ** 2
    df, residual_df = part.max(), len(part) - part.max() - 1
    return bool(residual_df > 0 and fdtrc(df, residual_df, between / df / max(within / residual_df, 1e-12)) < 0.01)
