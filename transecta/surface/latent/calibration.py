"""A check on the density far from the transects, where it rests on the upper tail of a log-normal distribution.

There the posterior mean is exp(x'β + σ²/2). Real populations seldom have so long a tail, and the mean is then too high.
So it is held to what was seen: applied to the segments, it may not predict more than their counts (after Duan 1983).
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree
from scipy.special import k1

from transecta.arrays import Floats
from transecta.gam.field.expected import expected_counts
from transecta.gam.field.posterior import FieldFit


@dataclass(frozen=True, eq=False)
class Calibration:
    """What multiplies the posterior of density away from the segments."""

    factor: float
    """Far from all of them. It is at most 1."""
    segments: KDTree
    range: float

    @classmethod
    def of(cls, fit: FieldFit) -> Self:
        """From the counts that the segments would be given if nothing were known of the field."""
        data = fit.data
        variance = fit.sd**2 + np.square(data.matrix @ fit.joint.root.T).sum(axis=1)
        unknown = expected_counts(data.log_mean(fit.coefficients), variance).sum()
        return cls(min(float(data.y.sum() / unknown), 1.0), KDTree(fit.block.xy), fit.range)

    def log_factor(self, xy: Floats) -> Floats:
        """It grows as (1 − ρ²)², where ρ is the field's correlation with the nearest segment."""
        scaled = self.segments.query(xy)[0] * math.sqrt(8) / self.range + 1e-9
        return np.asarray(math.log(self.factor) * (1 - (scaled * k1(scaled)) ** 2) ** 2)
