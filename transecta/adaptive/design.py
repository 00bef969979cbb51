"""The `adaptive` design of a simulated scenario: lines, and point counts where sightings come close together."""

from dataclasses import dataclass
from typing import Annotated, Literal

from annotated_types import Interval

from transecta.adaptive.layouts import Layout
from transecta.adaptive.walk import Trigger
from transecta.design.settings import LineDesign
from transecta.detection.known import TrueDetection


@dataclass(frozen=True, kw_only=True)
class AdaptiveDesign(LineDesign):
    """Parallel lines on which the observer stops for a point count where animals are dense."""

    type: Literal["adaptive"] = "adaptive"  # type: ignore[assignment]
    """The kind of design."""
    layout: Layout = "interrupted"
    """How a point count lies on its line. `interrupted` replaces the next two radii of line with a circle,
    `half-circle` the next radius with a half circle, and with `overlapping` the line goes on."""
    trigger: Trigger
    """When a point count is made. Counting starts afresh after each, and none is made that would overrun the line."""
    point_detection: TrueDetection
    """How animals are really detected from a point. Its truncation distance is the radius of a point count."""
    g0: Annotated[float, Interval(gt=0, le=1)] = 1.0
    """The chance that an animal on the line is seen from it. Only `mark-recapture`, when overlapping, allows for it."""
