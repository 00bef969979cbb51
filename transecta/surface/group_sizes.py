"""Groups are mapped and multiplied by their expected size, so that the field does not follow single large groups."""

from dataclasses import replace

import numpy as np

from transecta.arrays import Ints
from transecta.estimates import Estimate
from transecta.surface.counts import SegmentCounts, SharedError


def by_expected_size(
    groups: SegmentCounts, individuals: SegmentCounts, level: float, group: Ints | None, kind: Ints
) -> SegmentCounts:
    """The counts of groups, with the expected size in their area as a multiplier is, so that densities are of animals.

    The size is the ratio of the two sums, each corrected for detection. Its variance is that between segments.
    Each `group` of segments, which is a class at a time, has a size of its own. `kind` is the class alone.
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
    pooled = replace(groups, area=groups.area / size, errors=tuple(errors), group_size=estimate)
    return pooled if group is None else _in_each_group(pooled, groups, individuals, group, kind)


def _in_each_group(
    pooled: SegmentCounts, groups: SegmentCounts, animals: SegmentCounts, group: Ints, kind: Ints
) -> SegmentCounts:
    """With a size for each class and time, so that a change in it counts as a change of animals.

    The relative variance of one group's size is shared by a class's times. A time without sightings keeps the one size.
    """
    member, seen = np.equal.outer(group, np.arange(group.max() + 1)).astype(float), int(np.sum(groups.y > 0))
    member = member[:, (groups.y @ member > 0) & (animals.y @ member > 0)]
    if pooled.group_size is None or seen <= member.shape[1]:
        return pooled
    totals, sums, df = groups.y @ member, animals.y @ member, seen - member.shape[1]
    size = np.where(member.any(axis=1), member @ (sums / totals), pooled.group_size.estimate)
    alike = np.equal.outer(kind, kind[member.argmax(axis=0)])
    relative = np.square(animals.y / size - groups.y) @ alike / (groups.y @ alike) * seen / df
    errors = []
    for error, sized in zip(groups.errors, animals.errors, strict=True):
        by_size = (member / sums).T @ sized.response_gradient - (member / totals).T @ error.response_gradient
        errors.append(replace(error, offset_gradient=error.offset_gradient - member @ by_size))
    errors.append(SharedError("group_size", 0 * member, -member, np.diag(relative / totals), df))
    return replace(pooled, area=groups.area / size, errors=tuple(errors))
