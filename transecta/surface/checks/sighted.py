"""What each sighting adds to the count of its segment."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from transecta.abundance.multipliers import multiplied
from transecta.arrays import Floats, Ints
from transecta.surface.segment_data import SegmentData


@dataclass(frozen=True, eq=False, kw_only=True)
class Sighted:
    """Each array has a row for each sighting that is counted."""

    segment: Ints
    """Its position in the `SegmentData`, or −1 where its segment was dropped."""
    weight: Floats
    """The groups that it stands for."""
    size: Floats
    """Its animals, or 1 where groups are mapped."""
    segments: int

    @classmethod
    def of(cls, data: SegmentData) -> Self:
        """For segments that do not repeat."""
        every, of_sightings = data.inputs.segments, [one for one in data.plan.scopes if not one.whole_transects]
        position = np.full(len(every), -1)
        position[data.rows] = np.arange(len(data.rows))
        return cls(
            segment=position[every.locate(data.detection.survey)],
            weight=multiplied(data.detection.on_segments(every), of_sightings).weight,
            size=data.plan.survey.sightings.size,
            segments=len(data.rows),
        )

    def summed(self, values: Floats) -> Floats:
        """The sum of the sightings' values on each segment."""
        return np.bincount(self.segment + 1, values, self.segments + 1)[1:].astype(float)
