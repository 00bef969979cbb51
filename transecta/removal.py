"""The minute of a count in which animals were first detected, and the chance of being detected at all that it gives.

An animal that has not been detected yet gives a cue with the chance p in each minute (Farnsworth et al. 2002). The
functions here take the rate of cues, −log(1 − p), and give derivatives by that rate.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.counts import MINUTE_FROM, MINUTE_TO, Counts
from transecta.notices import Notice
from transecta.survey import Survey

_MOST_CLASSES, _UNLIKELY = 50, math.log(1e-5)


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


def poor_fit(p_value: float, subject: object = None) -> Notice:
    """The warning that a test of the periods failed."""
    return Notice(
        "removal-poor-fit",
        f"The first detections do not fall off over the minutes as the model expects (p = {p_value:.2g}). If some "
        "animals give cues more often than others, the estimates are too low.",
        subject=subject,
    )


def duration_warnings(survey: Survey, duration: float, remedy: str) -> Iterator[Notice]:
    """Where the visits of one year, observer or other class have no late detections, as if they were shorter."""
    (start, end), row = minutes(survey), survey.sightings.transect
    columns = {"stratum": survey.strata.label[survey.transects.stratum], **dict(survey.transects.attributes.items())}
    for name, values in columns.items():
        code, known = pd.factorize(pd.Series(values), use_na_sentinel=False)
        for at in range(len(known) if 1 < len(known) <= _MOST_CLASSES else 0):
            own = code[row] == at
            last = end[own].max(initial=0)
            if not own.any() or own.all() or last >= duration:
                continue
            if own.sum() * math.log1p(-np.mean(start >= last)) < _UNLIKELY:
                yield Notice(
                    "count-durations-differ",
                    f"Where '{name}' is '{known[at]}', nothing was first detected after minute {last:g}. If those "
                    f"counts were shorter than the others, the estimates are biased. {remedy}",
                    subject=str(known[at]),
                )
                return
