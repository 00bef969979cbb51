"""A survey divided by the values of `detection.by`, each with its own settings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Ints
from transecta.columns import divides_transects, holds_distances
from transecta.detection.fitted_by_value import function_name
from transecta.detection.settings import MAX_FUNCTIONS, Detection
from transecta.errors import AnalysisError, InputError
from transecta.survey import Survey
from transecta.tables import filled, labels, unknown_value

_POSITION = "position_in_survey"


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """The sightings of one value, and the transects on which they could be seen."""

    value: str
    name: str
    survey: Survey
    detection: Detection
    transects: Bools
    """Which of the whole survey's transects it has."""

    @property
    def position(self) -> Ints:
        """For each transect of the whole survey, its position in this part, or −1."""
        return np.where(self.transects, self.transects.cumsum() - 1, -1)

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        """Say which function an error is about."""
        try:
            yield
        except InputError as error:
            raise error.about(f"For {self.name}: ", subject=self.value, fix=None) from None
        except AnalysisError as error:
            pool = "If this value has too few sightings, use one function with that column as a covariate."
            remedy = f"{error.problems[0].remedy or ''} {pool}".strip()
            raise error.about(f"For {self.name}: ", subject=self.value, remedy=remedy) from None


def divide(survey: Survey, detection: Detection) -> list[Part]:
    """A column of the transects or strata divides the effort too. A column of the sightings does not."""
    name = detection.by or ""
    of_transects = divides_transects(survey, name)
    codes, values = _values(survey, name, of_transects)
    if unknown := [value for value in detection.each or () if value not in values]:
        raise unknown_value(name, unknown[0], values, f"detection.each.{unknown[0]}")
    measures = {**survey.sightings.measures, _POSITION: np.arange(len(survey.sightings), dtype=float)}
    survey = replace(survey, sightings=replace(survey.sightings, measures=measures))
    return [
        Part(
            value=value,
            name=function_name(detection, value),
            survey=survey.with_effort(codes == code) if of_transects else survey.with_sightings(codes == code),
            detection=detection.of(value),
            transects=codes == code if of_transects else np.ones(len(survey.transects), bool),
        )
        for code, value in enumerate(values)
    ]


def rejoin(survey: Survey, kept: Sequence[Survey]) -> tuple[Survey, list[Ints]]:
    """The survey with the sightings that its parts kept, and where each part's sightings are in it."""
    positions = [part.sightings.measures[_POSITION].astype(np.int64) for part in kept]
    every = np.sort(np.concatenate(positions))
    return survey.with_sightings(every), [np.searchsorted(every, own) for own in positions]


def _values(survey: Survey, name: str, of_transects: bool) -> tuple[Ints, list[str]]:
    field = "detection.by"
    if holds_distances(survey, name):
        message = "Detection functions cannot be fitted apart by distance."
        raise InputError(
            message, "Name a column such as the platform, stratum or species.", field=field, code="column-unsuited"
        )
    column = survey.transect_column(name) if of_transects else survey.sighting_column(name)
    filled(column, "The value that chooses the detection function", field, None if of_transects else survey.file)
    codes, values = pd.factorize(column, sort=True)
    if not 0 < len(values) <= MAX_FUNCTIONS:
        raise InputError(
            f"'{name}' has {len(values)} values, and there can be from 1 to {MAX_FUNCTIONS} detection functions.",
            "Use another column, or make this one a covariate of one function.",
            field=field,
            code="column-unsuited",
        )
    return codes, labels(pd.Series(values)).tolist()
