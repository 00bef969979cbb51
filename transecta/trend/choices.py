"""The trend under each way in which detection may have changed over time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from transecta.abundance.settings import Estimation
from transecta.detection.cameras import camera_defaults
from transecta.detection.dispatch import fit_survey
from transecta.detection.fitted_by_value import functions
from transecta.detection.interface import FittedDetection
from transecta.detection.settings import Candidate, Detection, with_covariate
from transecta.detection.target import Target
from transecta.detection.truncation import survey_window
from transecta.errors import TransectaError
from transecta.progress import Progress, silent
from transecta.trend import detectability
from transecta.trend.layout import Layout
from transecta.trend.results import DetectionChoice
from transecta.trend.settings import DetectionOverTime
from transecta.trend.times import TimedSurvey

_MANY_TIMES, _CLEARLY_WORSE = 12, 4.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Choices:
    """The ways of fitting detection to one survey with times."""

    timed: TimedSurvey
    detection: Detection
    """The settings without the time."""
    target: Target
    estimation: Estimation
    level: float

    def settings(self, choice: DetectionOverTime) -> Detection:
        """The settings of detection for one choice. Separate functions all have the truncation of the shared one."""
        detection, survey = self.detection, self.timed.survey
        if choice == "separate" and detection.by is None:
            detection = camera_defaults(survey, detection)[0]
        if choice == "separate" and detection.by is None and not (detection.truncation or detection.cutpoints):
            reach = survey_window(survey, detection, None).truncation / survey.units.distance_metres
            detection = replace(detection, truncation=reach, truncation_percent=None)
        return detectability.over_time(detection, self.timed, choice)

    def fit(
        self, choice: DetectionOverTime, progress: Progress = silent, models: tuple[Candidate, ...] = ()
    ) -> FittedDetection:
        """The detection for the sightings that are counted; with `models`, by those candidates alone."""
        detection = replace(self.settings(choice), candidates=models) if models else self.settings(choice)
        return self.target.of(fit_survey(self.timed.survey, detection, confidence_level=self.level, progress=progress))

    def compared(
        self, choice: DetectionOverTime, used: FittedDetection, progress: Progress = silent
    ) -> Iterator[DetectionChoice]:
        """A row for each way. `used` is the fit of the `choice` that the results rest on."""
        names = [one for one in get_args(DetectionOverTime) if one != "separate" or self.detection.by is None]
        found: list[tuple[DetectionChoice, float]] = []
        factor, shared, layout = overdispersion(used) or 1.0, None, None
        for done, name in enumerate(names):
            progress(done / len(names), "Testing whether detection changed")
            row = DetectionChoice(detection_over_time=name, used=name == choice)
            if name == "drifting" and len(self.timed.labels) == 2 and not row.used:
                continue
            try:
                fitted, score = self._scored(name, used if row.used else None, shared, factor)
            except TransectaError as error:
                found.append((replace(row, failure=str(error)), np.inf))
                continue
            shared = fitted if name == "shared" else shared
            if (
                layout is None
                or len(layout.plan.survey.sightings) != len(fitted.survey.sightings)
                or self.target.unidentified
            ):
                layout = Layout.of(self.timed, fitted.survey, self.estimation)
            extent = layout.extent
            assert extent
            fit = layout.fit(layout.densities(fitted.correction), *extent, self.level)
            row = replace(row, n_parameters=_size(fitted)[0], change=fit.change, rate=fit.over(1.0))
            found.append((replace(row, direction=fit.direction), score))
        least = min(aic for _, aic in found)
        yield from (row if row.failure else replace(row, delta_aic=aic - least) for row, aic in found)

    def _scored(
        self, name: DetectionOverTime, fitted: FittedDetection | None, shared: FittedDetection | None, factor: float
    ) -> tuple[FittedDetection, float]:
        """The fit of one way, and its AIC.

        Separate functions are scored by the shared function's model, since choosing again at every time lowers an AIC
        by luck. With many times, one model is tried first, and the others only if it does not fit clearly worse.
        """
        simple = None
        if shared and self.detection.chooses and not self.detection.observers and self.detection.by is None:
            own, quick = functions(shared.reported)[""], fitted is None and len(self.timed.labels) > _MANY_TIMES
            with suppress(TransectaError):
                if name == "separate":
                    simple = self.fit(name, models=(own.model.candidate,))
                    if quick and _score(simple, factor) > _score(shared, factor) + _CLEARLY_WORSE:
                        return simple, _score(simple, factor)
                elif name == "varying" and quick:
                    best = next((one.candidate for one in own.models if one.candidate.key != "uniform"), Candidate())
                    key = (replace(best, adjustment="none", orders=None),)
                    varying = self.fit(name, models=with_covariate(key, self.timed.label_column))
                    loss = _score(varying, factor) - _score(self.fit("shared", models=key), factor)
                    if loss > _CLEARLY_WORSE:
                        return varying, _score(shared, factor) + loss
        fitted = fitted or self.fit(name)
        return fitted, _score(simple or fitted, factor)


def overdispersion(fitted: FittedDetection) -> float | None:
    """The mean ĉ of the functions that were chosen by QAIC."""
    each = [one.overdispersion for one in functions(fitted.reported).values() if one.detection.criterion == "qaic"]
    return float(np.mean(each)) if each else None


def _size(fitted: FittedDetection) -> tuple[int, float]:
    """The parameters and the AIC of all the functions together."""
    each = [one.parameters_and_aic for one in functions(fitted.reported).values()]
    return sum(count for count, _ in each), sum(aic for _, aic in each)


def _score(fitted: FittedDetection, factor: float) -> float:
    count, aic = _size(fitted)
    return (aic - 2 * count) / factor + 2 * count
