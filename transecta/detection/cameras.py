"""The defaults of a camera survey, where one animal gives many distances and may pass under the lens unseen."""

from dataclasses import replace

import numpy as np

from transecta.arrays import Floats
from transecta.detection.settings import Detection
from transecta.notices import Fix, Notice
from transecta.survey import Survey

_BINS, _FEWEST_BINS, _MOST_VALUES = 12, 5, 30
_BLIND, _FAINT = 0.5, 0.1
"""Sightings per area, as shares of the highest: less marks a blind zone near by, and far off it ends the fit."""
_PARTLY_BLIND = 0.8
"""The share below which a blind zone is taken to reach into the bin after it."""
_NEAR = 0.2
"""The share of the truncation distance within which a blind zone may lie."""
_QAIC = Notice(
    "camera-defaults",
    "The detection function was chosen by QAIC instead of AIC, since one animal gives a camera many distances. To "
    "choose as AIC does, set `detection.criterion` to 'qaic' and `detection.overdispersion` to 1.",
)


def camera_defaults(survey: Survey, detection: Detection) -> tuple[Detection, tuple[Notice, ...]]:
    """The settings with QAIC for AIC, and with bins and truncation where none were given; and notes that say so."""
    if survey.cameras is None or detection.observers:
        return detection, ()
    if detection.criterion != "aic":
        return _binned(survey, detection)
    settled, notes = _binned(survey, replace(detection, criterion="qaic"))
    return settled, (*notes, _QAIC) if detection.chooses else notes


def _binned(survey: Survey, detection: Detection) -> tuple[Detection, tuple[Notice, ...]]:
    distance = survey.sightings.distance[np.isfinite(survey.sightings.distance)] / survey.units.distance_metres
    if detection.cutpoints or len(np.unique(distance)) < _FEWEST_BINS:
        return detection, ()
    if (bands := survey.sightings.bands) is not None and np.isfinite(bands).any():
        return detection, ()
    recorded = _recorded_limits(distance)
    limits = _equal_limits(distance) if recorded is None else recorded
    blind, reach = _reach(distance, limits)
    left, right = detection.left_truncation or blind, detection.truncation or reach
    unbinned = _blind_zone(detection, blind, survey.units.distance)
    if detection.truncation_percent or (recorded is None and detection.truncation):
        return detection, unbinned
    cutpoints = (left, *limits[(limits > left) & (limits < right)].tolist(), right)
    if len(cutpoints) <= _FEWEST_BINS - 1:
        return detection, unbinned
    cause = "" if recorded is None else ", since they have so few different values"
    note = (
        f"The cameras' distances were analysed in bins with the limits {', '.join(f'{one:g}' for one in cutpoints)} "
        f"{survey.units.distance}{cause}."
    )
    if left and not detection.left_truncation:
        note += " Nearer ones were left out because they are too few, as when animals pass under the camera."
    settled = replace(detection, cutpoints=cutpoints, left_truncation=left)
    return settled, (Notice("camera-defaults", f"{note} Set `detection.cutpoints` to choose others."),)


def _blind_zone(detection: Detection, blind: float, unit: str) -> tuple[Notice, ...]:
    """Where the distances are analysed as the user gave them, and so no blind zone is left out."""
    if not blind or detection.left_truncation or blind >= (detection.truncation or np.inf):
        return ()
    text = (
        f"There are too few sightings within {blind:g} {unit} of the cameras, as when animals pass under them. That "
        "ground was counted as watched, so the estimates may be too low. Set `detection.left_truncation`."
    )
    fix = Fix(f"Leave out the nearest {blind:g} {unit}", {"detection": {"left_truncation": blind}})
    return (Notice("camera-blind-zone", text, fix=fix),)


def _recorded_limits(distance: Floats) -> Floats | None:
    """Where a few values stand for bands: the limits that have them as their middles, or else lie halfway between."""
    values = np.unique(distance)
    if len(values) > min(_MOST_VALUES, len(distance) / 5):
        return None
    limits = [max(1.5 * values[0] - values[1] / 2, 0.0)]
    for value in values:
        limits.append(2 * value - limits[-1])
    widths = np.diff(limits)
    if widths[0] <= 0 or (np.diff(widths) < -1e-6 * values[-1]).any():
        limits = [0.0, *(values[1:] + values[:-1]) / 2, 1.5 * values[-1] - values[-2] / 2]
    return np.round([0.0, *limits[1:]], 9)


def _equal_limits(distance: Floats) -> Floats:
    """About a dozen bins of a round width, which hold all but the farthest few. None ends beyond the distances."""
    width = np.quantile(distance, 0.99) / _BINS
    steps = 10 ** np.floor(np.log10(width)) * np.array([1, 2, 2.5, 5, 10])
    width = steps[np.abs(np.log(steps / width)).argmin()]
    return np.round(width * np.arange(int(distance.max() / width * (1 + 1e-3)) + 1)[: 3 * _BINS], 9)


def _reach(distance: Floats, limits: Floats) -> tuple[float, float]:
    """The end of any blind zone, and that of the first bin in which the sightings have grown faint.

    The highest rate is taken over pairs of bins, and not within the nearest tenth of the sightings, where a single
    animal can decide it.
    """
    counts = np.diff(np.searchsorted(np.sort(distance), limits[1:], "right"), prepend=0)
    area, share = np.diff(limits**2), np.cumsum(counts) / counts.sum()
    pooled = (counts[1:] + counts[:-1]) / (area[1:] + area[:-1])
    steady = np.flatnonzero(share[1:] >= 0.1)
    peak = int(steady[pooled[steady].argmax()])
    rate = counts / area / pooled[peak]
    faint = np.flatnonzero((rate < _FAINT) & (np.arange(len(rate)) > peak))
    right = limits[faint[0] + 1] if len(faint) else limits[-1]
    within = np.cumsum(counts) / limits[1:] ** 2 / pooled[peak]
    blind = np.flatnonzero((within < _BLIND) & (rate < _BLIND) & (limits[1:] <= _NEAR * right))
    if not len(blind):
        return 0.0, float(right)
    first = blind[-1] + 1
    return float(limits[first + (rate[first] < _PARTLY_BLIND)]), float(right)
