"""The estimators on arrays, for one survey or for many replicates laid end to end.

Each is D = Σ (a·n₁ + b·n₂) / Σ e over the transects, with n₁ the sightings from the line and n₂ those from its point
counts. With μ the effective half-width of the line, ν the effective circle, w the radius of a point count and L the
planned length:

| Estimator | Layout | a | b | e |
|---|---|---|---|---|
| `length-weighted` | interrupted, half circle | 1/2μ | 2w/ν | L |
| `length-weighted` | overlapping | 1/2μ | 0 | L |
| `mark-recapture` | overlapping | 1/(2μ·g(0)) | 0 | L |
| `pooled` | all | 1 | 1 | 2μ·(length walked) + ν·(circles counted) |
| `lines` | all | 1/2μ | 0 | length walked |
"""

from dataclasses import dataclass

import numpy as np

from transecta.abundance.encounter import rate_variance
from transecta.adaptive.layouts import SHAPES, Layout
from transecta.arrays import Bools, Floats, Ints
from transecta.detection.correction import Correction


@dataclass(frozen=True, eq=False, kw_only=True)
class AdaptiveCounts:
    """Effort and sightings with their effective widths. Gradients are by the parameters of both curves together."""

    layout: Layout
    radius: float
    width: float
    """The width of a line's strip, both sides together."""
    length: Floats
    """For each transect: the planned length."""
    points: Floats
    """For each transect: the point counts made."""
    from_point: Bools
    """For each sighting, whether it was made from a point count."""
    effective: Floats
    """For each sighting: μ, or ν for a whole circle."""
    gradient: Floats

    @property
    def walked(self) -> Floats:
        """The length of each transect that was searched as a line."""
        return np.maximum(self.length - self.points * SHAPES[self.layout].replaces * self.radius, 0)

    def length_weighted(self) -> Correction:
        """Each stretch of line has the estimate of whichever method covered it."""
        shape = SHAPES[self.layout]
        return self._weights(self.length, shape.replaces * self.radius / shape.circle)

    def lines(self) -> Correction:
        """The stretches that were walked, as if they were the whole survey."""
        return self._weights(self.walked, 0.0)

    def pooled(self, effective: Floats, gradient: Floats) -> Correction:
        """All sightings over all effective area, given each transect's μ and ν as a row, and their gradients."""
        effort = np.column_stack([2 * self.walked, SHAPES[self.layout].circle * self.points])
        return Correction(
            area=np.sum(np.where(effort > 0, effort * effective, 0.0), axis=1),
            area_gradient=np.einsum("jm,jmk->jk", effort, gradient),
            weight=np.ones(len(self.effective)),
            weight_gradient=np.zeros(self.gradient.shape),
        )

    def _weights(self, length: Floats, stretch: float) -> Correction:
        """On the area of the lines' strips. A sighting from a point stands for `stretch`/ν of length."""
        share = np.where(self.from_point, stretch, 0.5) * self.width
        return Correction(area=self.width * length, weight=share).over(
            np.where(share > 0, self.effective, 1.0), self.gradient
        )


def g0_ratio(
    seen: Floats, g: Floats, slopes: Floats, transect: Ints, replicate: Ints, replicates: int
) -> tuple[Floats, Floats, Floats]:
    """For each replicate: g(0) of the line, its gradient, and its variance between transects.

    Each animal seen ahead of a point count is a trial of the line, which then passes it: `seen` says whether the line
    recorded it, and `g` is the line's curve at its distance. Then g(0) = Σ seen/Σ g. Animals behind the point are no
    trials, for it was their being seen that put the point there. `transect` is each trial's, and `replicate` each
    transect's.
    """
    found, expected = (np.bincount(transect, values, len(replicate)).astype(float) for values in (seen, g))
    with np.errstate(divide="ignore", invalid="ignore"):
        total = np.bincount(replicate, expected, replicates)
        g0 = np.bincount(replicate, found, replicates) / total
        by_parameter = np.zeros((replicates, slopes.shape[1]))
        np.add.at(by_parameter, replicate[transect], slopes)
        variance = rate_variance("R2", found, expected, replicate, replicates)[0]
        return np.where(g0 > 0, g0, np.nan), -(g0 / total)[:, None] * by_parameter, variance
