"""What a camera survey changes about intervals: one animal gives many distances, so they come from a bootstrap."""

from collections.abc import Iterator

import numpy as np

from transecta.abundance.settings import Bootstrap
from transecta.notices import Notice
from transecta.survey import Survey


def default_bootstrap(survey: Survey, bootstrap: Bootstrap | None) -> Bootstrap | None:
    """A camera survey has one unasked, if it has cameras to resample."""
    if bootstrap or not survey.cameras or np.bincount(survey.transects.stratum[survey.transects.first_rows]).max() < 2:
        return bootstrap
    return Bootstrap(seed=1)


def camera_warnings(survey: Survey, *, resampled: bool = False, compared: bool = False) -> Iterator[Notice]:
    """Which of the intervals are analytic, and so too narrow."""
    if survey.cameras and resampled:
        yield Notice(
            "camera-intervals-narrow",
            "For a camera survey, report the bootstrap's intervals: the rows marked 'bootstrap', or in the summary "
            "`bootstrap.individuals`. Those in `individuals`, `groups` and `by` are analytic, and take the "
            "distances as independent, which they are not.",
        )
    if survey.cameras and compared:
        yield Notice(
            "camera-intervals-narrow",
            "The comparisons have analytic errors, which take the cameras' distances as independent. An error of "
            "detection cancels in a ratio with one detection function. In a difference, or where detection differs "
            "between the two sides, the interval is too narrow and the p-value may be too small.",
        )
