"""The choice between the exact system and the approximate one."""

from typing import Literal

import numpy as np

from transecta.arrays import Floats
from transecta.errors import LimitError
from transecta.geostat.covariance import Covariance
from transecta.geostat.exact import ExactSystem
from transecta.geostat.system import KrigingSystem
from transecta.geostat.vecchia import VecchiaSystem
from transecta.progress import Progress, silent, within

Method = Literal["auto", "exact", "vecchia"]

EXACT_SAMPLES = 3_000
"""The most samples for which `auto` is exact."""
MOST_EXACT_SAMPLES = 5_000
"""The most for which exact algebra may be asked for: a fit then holds about 1.5 GB."""
MOST_SAMPLES = 250_000
"""The most that variograms and kriging put in one system, which then stays under 2 GB."""


def factorise(
    xy: Floats, covariance: Covariance, *, method: Method = "auto", progress: Progress = silent
) -> KrigingSystem:
    """The system of the samples at `xy`: exact for a few thousand of them, and by Vecchia's approximation beyond."""
    xy = np.ascontiguousarray(xy, float)
    if method == "vecchia" or (method == "auto" and len(xy) > EXACT_SAMPLES):
        return VecchiaSystem(xy, covariance, within(progress, 0, 0))
    if len(xy) > MOST_EXACT_SAMPLES:
        raise LimitError(
            f"Exact algebra is limited to {MOST_EXACT_SAMPLES:,} samples, and there are {len(xy):,}.",
            "Let the method be chosen by size.",
        )
    return ExactSystem(xy, covariance)
