"""The first stage of a density surface: the segments with their counts and variables."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from transecta.abundance.plan import EstimationPlan
from transecta.arrays import Floats, Ints
from transecta.counts import counts_animals
from transecta.detection.interface import MappableDetection
from transecta.errors import AnalysisError
from transecta.progress import Progress, silent, within
from transecta.segments import line_lengths
from transecta.surface.counts import SegmentCounts, count_segments, effective_half_width
from transecta.surface.group_sizes import by_expected_size
from transecta.surface.inputs import SurfaceInputs
from transecta.survey import Survey


@dataclass(frozen=True, eq=False, kw_only=True)
class SegmentData:
    """The segments that the count model is fitted to, with their counts and variables."""

    inputs: SurfaceInputs
    detection: MappableDetection
    plan: EstimationPlan
    rows: Ints
    """Their positions among all the segments."""
    counts: SegmentCounts
    variables: pd.DataFrame

    @property
    def centres(self) -> Floats:
        """A row of x and y for each segment."""
        return self.inputs.segments.centres[self.rows]

    @property
    def lengths(self) -> Floats:
        """The metres that each segment spans on the map; zero for a point."""
        return line_lengths(self.inputs.segments.geometry[self.rows])

    @property
    def classes(self) -> Ints:
        """The position of each segment's class; 0 without classes."""
        return self.inputs.segment_classes[self.rows]

    @property
    def size_groups(self) -> Ints | None:
        """A number for each segment's class and time, where these have their own expected size of group."""
        return None if self.inputs.size_groups is None else self.inputs.size_groups[self.rows]

    @cached_property
    def conventional(self) -> tuple[MappableDetection, Survey]:
        """The detection and the counted sightings of the survey with its effort listed once, for all classes."""
        if (classes := self.inputs.classes) is None:
            return self.detection, self.plan.survey
        detection = replace(self.inputs, survey=classes.survey).fit_detection(silent)
        return detection, self.inputs.plan(detection.survey).survey

    def require_sightings(self) -> None:
        """Refuse segments on which nothing was seen."""
        if not self.counts.y.any():
            raise AnalysisError(
                "Nothing was seen on the segments, so there is no density to model. Check the truncation, any filter, "
                "and that the covariates cover the places of the sightings.",
                code="too-few-data",
            )

    def select(self, rows: Ints) -> Self:
        """The segments at these positions, which may repeat."""
        variables = self.variables.iloc[rows].reset_index(drop=True)
        return replace(self, rows=self.rows[rows], counts=self.counts.select(rows), variables=variables)


def prepare(inputs: SurfaceInputs, progress: Progress) -> SegmentData:
    """Fit detection, count the sightings on each segment, and read its variables."""
    inputs.check()
    inputs = inputs.with_visits_merged()
    segments, variables, detection = inputs.segments, inputs.variables, inputs.fit_detection(within(progress, 0, 0.5))
    plan = inputs.plan(detection.survey)
    counts = count_segments(segments, detection, plan, inputs.settings.response, within(progress, 0.5, 0.75))
    if (
        inputs.settings.is_latent
        and inputs.settings.response == "individuals"
        and (plan.survey.sightings.size != 1).any()
        and not counts_animals(plan.survey)
    ):
        groups = count_segments(segments, detection, plan, "groups", within(progress, 0.75, 0.75))
        counts = by_expected_size(groups, counts, inputs.confidence_level, inputs.size_groups, inputs.segment_classes)
    table = variables.of_segments(segments, effective_half_width(detection), within(progress, 0.75, 1))
    usable, every = inputs.usable_segments(table, variables.names(*variables.formulas)), np.arange(len(segments))
    data = SegmentData(inputs=inputs, detection=detection, plan=plan, rows=every, counts=counts, variables=table)
    return data.select(usable[counts.area[usable] > 0])
