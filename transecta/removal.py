"""The minute of a count in which animals were first detected, and the chance of being detected at all that it gives.

An animal that has not been detected yet gives a cue with the chance p in each minute (Farnsworth et al. 2002). The
functions here take the rate of cues, −log(1 − p), and give derivatives by that rate.
"""

import numpy as np

from transecta.arrays import Floats
from transecta.counts import MINUTE_FROM, MINUTE_TO, Counts
from transecta.survey import Survey


def has_periods(survey: Survey) -> bool:
    """Whether the count was divided into periods. A single period says nothing of the animals that were missed."""
    return survey.periods is not None and len(survey.periods) > 2 and MINUTE_TO in survey.sightings.measures


def minutes(survey: Survey) -> tuple[Floats, Floats]:
    """For each sighting, the minutes at which its period begins and ends."""
    return survey.sightings.measures[MINUTE_FROM], survey.sightings.measures[MINUTE_TO]


def durations(survey: Survey) -> Floats:
    """The minutes of each visit's count: to the end of the last period, or of its own if all visits list theirs."""
    assert survey.periods is not None
    whole, (start, end) = np.full(len(survey.transects), survey.periods[-1]), minutes(survey)
    if not isinstance(survey, Counts) or not (survey.sightings.size == 0).any():
        return whole
    first, last, row = np.full(len(whole), np.inf), np.zeros(len(whole)), survey.sightings.transect
    np.fmin.at(first, row, start)
    np.fmax.at(last, row, end)
    is_listed = (first == 0) & (np.bincount(row, start > 0, len(whole)) > 0)
    return last if is_listed.all() else whole


def first_cue(rate: Floats, start: Floats | float, end: Floats) -> tuple[Floats, Floats]:
    """The log of the chance that the first cue comes between two minutes, and its derivative by the rate.

    >>> log_chance, _ = first_cue(np.array([np.log(2)]), 1.0, np.array([3.0]))  # 1/4 + 1/8
    >>> np.exp(log_chance).round(3).tolist()
    [0.375]
    """
    length = end - start
    within = -np.expm1(-rate * length)
    return np.log(within) - rate * start, length * (1 - within) / within - start
