"""The ways in which detection may change over time, and whether the choice among them changes the trend."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from transecta.detection.settings import Detection, with_covariate
from transecta.errors import InputError
from transecta.notices import Fix, Notice
from transecta.trend.results import DetectionChoice
from transecta.trend.settings import DetectionOverTime
from transecta.trend.times import TimedSurvey
from transecta.trend.wording import percentage

_FIELD = "detection_over_time"
_TITLES = {
    "shared": "Use one detection function for all times",
    "drifting": "Let detection change steadily",
    "varying": "Let detection differ at each time",
    "separate": "Fit a detection function to each time",
}
UNTESTED = Notice(
    "detection-over-time-unsure",
    "It could not be tested whether detection changed over time. If it did, that change is in the trend.",
)
_SUPPORTED = 2.0
"""A model whose AIC is no more than this above another's has much the same support."""


def over_time(detection: Detection, timed: TimedSurvey, choice: DetectionOverTime) -> Detection:
    """The settings with time in them."""
    if choice == "shared":
        return detection
    if choice == "separate":
        if detection.by is not None:
            message = f"There is already a function for each value of '{detection.by}'."
            raise InputError(
                message, "Use 'varying', or leave `detection.by` out.", field=_FIELD, code="settings-conflict"
            )
        return replace(detection, by=timed.label_column)
    column = timed.number_column if choice == "drifting" else timed.label_column
    each = {
        value: replace(own, candidates=own.candidates and with_covariate(own.candidates, column))
        for value, own in (detection.each or {}).items()
    }
    candidates = with_covariate(detection.models, column)
    return replace(detection, candidates=candidates, each=each or None, model_uncertainty=detection.uncertainty)


def choice_warnings(choices: Sequence[DetectionChoice], unit: str, criterion: str) -> Iterator[Notice]:
    """Where the distances support another choice, and it gives another answer."""
    used, fitted = next(one for one in choices if one.used), [one for one in choices if one.delta_aic is not None]
    if len(fitted) == 1 and used.detection_over_time == "shared":
        yield UNTESTED
    if rival := decisive_rival(choices):
        assert used.rate and rival.rate and used.delta_aic is not None and rival.delta_aic is not None
        gain = used.delta_aic - rival.delta_aic
        support = f"better ({criterion} {gain:.1f} lower)" if gain > _SUPPORTED else "about as well"
        change = f", and the change from first to last {percentage(rival.change.estimate)}" if rival.change else ""
        yield Notice(
            "detection-changed",
            f"The answer depends on how detection changed over time. With `{_FIELD}` set to "
            f"'{rival.detection_over_time}', which fits the distances {support}, the rate would be "
            f"{percentage(rival.rate.estimate)} per {unit} ({rival.direction}) instead of "
            f"{percentage(used.rate.estimate)} ({used.direction}){change}.",
            fix=_fix(rival),
        )
    best = min(fitted, key=lambda one: one.delta_aic or 0)
    if (used.delta_aic or 0) > _SUPPORTED and (rival is None or (rival.delta_aic or 0) > _SUPPORTED):
        yield Notice(
            "detection-over-time-unsure",
            f"The distances are fitted better with `{_FIELD}` set to '{best.detection_over_time}' "
            f"({criterion} {used.delta_aic:.1f} lower). That changes the trend little, but it may change single "
            "times.",
            fix=_fix(best),
        )


def decisive_rival(choices: Sequence[DetectionChoice]) -> DetectionChoice | None:
    """The best choice that fits better and shows another direction, or much better and moves an estimate by its se."""
    used = next((one for one in choices if one.used), None)
    if used is None or used.delta_aic is None:
        return None
    rivals = [one for one in choices if one.delta_aic is not None and one.delta_aic < used.delta_aic and one.rate]
    clear = [one for one in rivals if (one.delta_aic or 0) < used.delta_aic - _SUPPORTED and _moves(used, one)]
    rivals = clear + [one for one in rivals if one.direction != used.direction]
    return min(rivals, key=lambda one: one.delta_aic or 0, default=None)


def _fix(choice: DetectionChoice) -> Fix:
    return Fix(_TITLES[choice.detection_over_time], {_FIELD: choice.detection_over_time})


def _moves(used: DetectionChoice, rival: DetectionChoice) -> bool:
    pairs = ((used.rate, rival.rate), (used.change, rival.change))
    return any(a and b and a.cv and b.estimate and abs(math.log(b.estimate / a.estimate)) > a.cv for a, b in pairs)
