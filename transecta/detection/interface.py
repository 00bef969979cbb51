"""All that an estimator may ask of a fitted detection, whatever its kind."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from transecta.citations import Methods
from transecta.detection.correction import Correction
from transecta.detection.fitted_by_value import Reported
from transecta.notices import Notice
from transecta.progress import Progress, silent
from transecta.resampling import Resamples
from transecta.segments import Segments
from transecta.survey import Survey


class FittedDetection(Protocol):
    """A detection function on a plain, one on uneven ground, or the two of an adaptive survey."""

    @property
    def survey(self) -> Survey:
        """The survey with only the sightings that are counted, and all of its effort."""

    @property
    def reported(self) -> Reported:
        """The detection function, or functions, that the results describe and draw."""

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What should be known before relying on it."""

    @property
    def methods(self) -> Methods:
        """A few sentences on what was fitted."""

    @property
    def correction(self) -> Correction:
        """Each sighting's weight and each transect's area, with their gradients and the parameters' covariance."""

    def each_model(self) -> dict[str, Correction]:
        """The correction by each candidate alone, without any doubt about the choice. The chosen one is first."""

    def refit(self, resamples: Resamples, choose_model: bool) -> tuple[Correction, NDArray[np.str_]]:
        """Fit each resample afresh. Returns the correction of all their slots and sightings, and each model's name.

        Where no model could be fitted, the weights are NaN and the name is empty.
        """


class MappableDetection(FittedDetection, Protocol):
    """A fitted detection that can also give the offsets of a count model."""

    @property
    def varies_by_sighting(self) -> bool:
        """Whether detection depends on something that is known only for the sightings, such as group size."""

    def on_segments(self, segments: Segments, progress: Progress = silent) -> Correction:
        """Effective areas with weights of 1, or covered areas with 1/p where detection varies by sighting."""
