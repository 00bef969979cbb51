"""Two observers whose chances are known: the truth of a simulation."""

from dataclasses import dataclass
from typing import Annotated, get_args

import numpy as np
from annotated_types import Interval
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import expit, logit

from transecta.arrays import Floats
from transecta.detection.distances import Window
from transecta.detection.known import TrueDetection
from transecta.detection.observers.recapture import quadrature
from transecta.detection.settings import Observers
from transecta.errors import InputError

Chance = Annotated[float, Interval(gt=0, le=1)]
Spread = Annotated[float, Interval(ge=0, le=3)]


@dataclass(frozen=True, kw_only=True)
class TrueObservers:
    """Two observers, who each see a group with their own g(0) times the scenario's detection function.

    Each group also has a visibility, a standard normal number that both observers share and neither records. Given
    that, they are independent.
    """

    configuration: Observers = "independent"
    """How they work, and so how the survey is analysed."""
    g0: Chance = 0.8
    """The first observer's chance of seeing a group of middling visibility on the transect."""
    second_g0: Chance | None = None
    """The second observer's. By default it is the same."""
    scale_spread: Spread = 0.0
    """What a unit of visibility adds to log σ. Above 0, full independence fails, but point independence holds."""
    g0_spread: Spread = 0.0
    """What a unit of visibility adds to the logit of g(0). Above 0, point independence fails too."""

    def __post_init__(self) -> None:
        if self.configuration not in get_args(Observers):
            remedy = f"Use one of {', '.join(get_args(Observers))}."
            raise InputError(f"'{self.configuration}' is not a known configuration.", remedy, code="setting-invalid")
        if not (0 < self.g0 <= 1 and (self.second_g0 is None or 0 < self.second_g0 <= 1)):
            raise InputError("`g0` and `second_g0` are chances, above 0 and up to 1.", code="setting-invalid")

    def chances(self, truth: TrueDetection, distance: Floats, size: Floats | None, visibility: Floats) -> Floats:
        """Each observer's chance, along a further, last axis. The arrays are broadcast together."""
        g = truth.probability(distance, size, np.exp(self.scale_spread * visibility))
        on_line = logit(np.array([self.g0, self.second_g0 or self.g0]))
        return np.asarray(expit(on_line + self.g0_spread * visibility[..., None]) * g[..., None])

    def probability(self, truth: TrueDetection, window: Window, size: Floats) -> Floats:
        """The chance that a group of each size is counted, over all distances in the window and all visibilities."""
        sizes, position = np.unique(size, return_inverse=True)
        steps = np.r_[0, np.geomspace(1e-3, 1, 16)] * window.truncation
        (distance, ground), (visibility, share) = quadrature(window, steps), hermegauss(24)
        each = self.chances(truth, distance[:, None], sizes[:, None, None], visibility)
        counted = each[..., 0] if self.configuration == "trial" else 1 - np.prod(1 - each, axis=-1)
        mean = counted @ (share / share.sum()) @ ground.sum(axis=1)
        return np.asarray(np.broadcast_to(mean, len(sizes))[position])
