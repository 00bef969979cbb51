"""How the mapped change in each stratum and zone compares with the counts that were made there.

The changing field is smooth, so it draws the changes of neighbouring areas together. Where they truly differ much, as
across a sharp border, that is a bias which the field's own variance does not hold. It shows in the area's residuals.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.special import ndtri

from transecta.arrays import Bools, Floats
from transecta.gam.field.normal import predictor
from transecta.gam.field.posterior import FieldFit
from transecta.surface.mapping import Mapped
from transecta.surface.segment_data import SegmentData
from transecta.surface.times import MapTimes

_FALSE_ALARMS = 0.005
"""The chance that any of the areas clearly disagrees although the model is right."""
_FEWEST_SIGHTINGS = 5
"""That an area must be expected to have at both times, for its gap to be near to normal."""
_LEAST_VARIANCE = 0.05
"""As a share of that of the counts. A fit that follows an area's counts more closely differs too little to matter."""


@dataclass(frozen=True, kw_only=True)
class OwnCounts:
    """One area's counts at the first and the last time, each divided by what the model expects."""

    name: str
    first: float
    last: float
    variance: float
    """Of the gap between the two, if the model is right."""

    @property
    def score(self) -> float:
        """The size of the gap, in its standard errors."""
        return abs(self.last - self.first) / math.sqrt(self.variance)

    @property
    def squared_bias(self) -> float:
        """Of the logarithm of the area's mapped ratio: the squared gap, less what chance alone adds to it."""
        return max((self.last - self.first) ** 2 - self.variance, 0.0)


def compare_with_counts(data: SegmentData, last: Mapped, times: MapTimes) -> dict[int, OwnCounts]:
    """By the map's sum, for the areas with enough sightings. It is empty unless the model has a changing field."""
    if (fit := last.model.field) is None or not times.is_free:
        return {}
    time, y, found = times.positions(data.variables), data.counts.y, {}
    ends = np.array([time == 0, time == len(times.labels) - 1])
    fewest = _FEWEST_SIGHTINGS * y.sum() / data.counts.groups.sum()
    for row, name, inside in _areas(data, last):
        own = ends & inside
        if (expected := own @ fit.mean).min() >= fewest:
            before, after = (own @ y / expected).tolist()
            variance = _residual_variance(fit, own[1] / expected[1] - own[0] / expected[0])
            found[row] = OwnCounts(name=name, first=before, last=after, variance=variance)
    return found


def clear_score(areas: Collection[OwnCounts]) -> float:
    """The score above which one of these areas clearly disagrees with the model."""
    return float(-ndtri(_FALSE_ALARMS / 2 / max(len(areas), 1)))


def _areas(data: SegmentData, last: Mapped) -> Iterator[tuple[int, str, Bools]]:
    """The sum, the name and the segments of each stratum and zone."""
    survey = data.inputs.survey
    stratum = survey.strata.label[survey.transects.stratum[data.inputs.segments.transect[data.rows]]]
    for row, label in enumerate(last.strata.labels if len(survey.strata) > 1 else (), 1):
        yield row, f"the stratum '{label}'", stratum == label
    x, y = data.centres.T
    for label, row in last.zone_rows.items():
        yield row, f"the zone '{label}'", shapely.intersects_xy(last.zone_shapes[label], x, y)


def _residual_variance(fit: FieldFit, contrast: Floats) -> float:
    """Of a weighted sum of the residuals: that of the counts, less the part that the fit would have followed."""
    weighted = contrast * fit.mean
    logs = np.divide(weighted, fit.weights, out=np.zeros(len(weighted)), where=fit.weights > 0)
    followed = predictor(fit.data.matrix, fit.rows, fit.joint_shift(logs[:, None]))[:, 0]
    return float(max(weighted @ (logs - followed), _LEAST_VARIANCE * weighted @ logs))
