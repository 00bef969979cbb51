"""How the mapped change in each stratum and zone compares with the counts that were made there.

A smooth model draws the changes of neighbouring areas together. Where they truly differ much, as across a sharp
border, an area's mapped change is biased, and its residuals show which way. So that change is multiplied by the change
in observed over expected counts, as in a model-assisted estimator. The residuals are independent of the model's own
error, so the two variances add.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.special import ndtri

from transecta.arrays import Bools, Floats
from transecta.gam.field.normal import predictor
from transecta.surface.interface import SurfaceModel
from transecta.surface.mapping import Mapped
from transecta.surface.segment_data import SegmentData
from transecta.surface.times import MapTimes

_FALSE_ALARMS = 0.005
"""The chance that any of the areas clearly disagrees although the model is right."""
_FEWEST_SIGHTINGS = 5
"""That the effort of each time must be expected to yield at the higher of an area's two densities."""
_LEAST_VARIANCE = 0.05
"""As a share of that of the counts. A fit that follows an area's counts more closely differs too little to matter."""


@dataclass(frozen=True, kw_only=True)
class OwnCounts:
    """The gap between one area's counts and what the model expects, from the first time to the last."""

    kind: str
    """`stratum`, `zone` or `class`."""
    label: str
    gap: float
    """The logarithm of what the area's mapped ratio is multiplied by."""
    variance: float
    """Of the gap."""
    score: float
    """The size of the gap, in the standard errors that it would have if the model were right."""


def compare_with_counts(data: SegmentData, last: Mapped, times: MapTimes) -> dict[int, OwnCounts]:
    """By the map's sum, for the areas with enough sightings.

    It is empty where the formula alone is to decide the change, and where residuals are correlated.
    """
    if not times.is_free or last.model.count_model.spatial:
        return {}
    time, y, mean, found = times.positions(data.variables), data.counts.y, last.model.fitted.mean, {}
    ends, sighting = np.array([time == 0, time == len(times.labels) - 1]), y.sum() / data.counts.groups.sum()
    for row, kind, label, inside in _areas(data, last):
        own = ends & inside
        observed, expected, effort = own @ y, own @ mean, own @ data.counts.area
        if not effort.all() or (expected / effort).max() * effort.min() < _FEWEST_SIGHTINGS * sighting:
            continue
        # Half a sighting is added to both sums, so that an area in which nothing was seen has a finite gap.
        observed, expected = observed + sighting / 2, expected + sighting / 2
        alone, followed = _variances(last.model, own * (mean / (expected * [-1, 1])[:, None]))
        variance, (before, after) = max(alone.sum() - followed, 0), observed / expected
        found[row] = OwnCounts(
            kind=kind,
            label=label,
            gap=math.log(after / before),
            # The logarithm of a count varies more where the count is less than the model expects.
            variance=variance + max(float(alone @ (expected / observed - 1)), -variance / 2),
            score=abs(after - before) / math.sqrt(max(variance, _LEAST_VARIANCE * alone.sum())),
        )
    return found


def clear_score(areas: Collection[OwnCounts]) -> float:
    """The score above which one of these areas clearly disagrees with the model."""
    return float(-ndtri(_FALSE_ALARMS / 2 / max(len(areas), 1)))


def _areas(data: SegmentData, last: Mapped) -> Iterator[tuple[int, str, str, Bools]]:
    """The sum, the kind, the label and the segments of each stratum and zone, and of each class in each of them."""
    survey = data.inputs.survey
    stratum = survey.strata.label[survey.transects.stratum[data.inputs.segments.transect[data.rows]]]
    strata, (x, y) = last.stratum_rows if len(survey.strata) > 1 else {}, data.centres.T
    areas = [(row, "stratum", label, stratum == label) for label, row in strata.items()]
    areas += [
        (row, "zone", label, shapely.intersects_xy(last.zone_shapes[label], x, y))
        for label, row in last.zone_rows.items()
    ]
    yield from areas
    for at, (name, first) in enumerate(last.class_rows.items()):
        yield first, "class", name, (own := data.classes == at)
        yield from ((first + row, kind, f"{label} ({name})", inside & own) for row, kind, label, inside in areas)


def _variances(model: SurfaceModel, shares: Floats) -> tuple[Floats, float]:
    """For each row's weighted sum of relative residuals, the variance of the counts alone.

    With it comes the part of the variance of all the rows together that the fit would have followed.
    """
    fit, field = model.fitted, model.field
    weights = field.weights if field else fit.root_weights**2 / fit.dispersion
    logs = np.divide(shares, weights, out=np.zeros(shares.shape), where=weights > 0)
    both = logs.sum(axis=0)[:, None]
    moved = (
        predictor(fit.data.matrix, field.rows, field.joint_shift(both)) if field else fit.data.matrix @ fit.shift(both)
    )
    return (shares * logs).sum(axis=1), float(shares.sum(axis=0) @ moved[:, 0])
