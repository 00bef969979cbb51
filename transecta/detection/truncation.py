"""From a survey and the analyst's settings to the distances that count."""

from dataclasses import replace

import numpy as np

from transecta.arrays import Floats
from transecta.detection.distances import TOLERANCE, Availability, Window
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.survey import Survey


def survey_window(survey: Survey, detection: Detection, availability: Availability | None = None) -> Window:
    """The truncation distances and bins in metres, checked against each other and against any recorded bands."""
    survey.require_distances()
    metres, bands = survey.units.distance_metres, survey.sightings.bands
    left = detection.left_truncation * metres
    right = None if detection.truncation is None else detection.truncation * metres
    cutpoints = None if detection.cutpoints is None else np.array(detection.cutpoints, float) * metres
    if cutpoints is None and bands is not None and np.isfinite(bands).any():
        cutpoints = _band_limits(survey, bands, detection)
    if cutpoints is not None:
        first = _position(cutpoints, left, "left_truncation", metres) if left else 0
        last = len(cutpoints) - 1 if right is None else _position(cutpoints, right, "truncation", metres)
        cutpoints = cutpoints[first : last + 1]
        if len(cutpoints) < 2:
            raise InputError(
                "No bin lies between the truncation distances.",
                field="detection.left_truncation",
                code="setting-unsuited",
            )
        left, right = float(cutpoints[0]), float(cutpoints[-1])
    elif right is None:
        right = _from_distances(survey.sightings.distance, detection, left)
    window = Window(
        transect_type="line" if survey.transect_type == "line" else "point",
        truncation=right,
        left_truncation=left,
        cutpoints=cutpoints,
        availability=availability,
    )
    if bands is not None and cutpoints is not None:
        _check_bands(survey, bands, cutpoints)
    _check_bins(window, detection)
    return window


def within_bands(survey: Survey, window: Window) -> Survey:
    """The survey with each distance on a limit of its own band moved just inside, so that it is binned in that band."""
    sightings, margin = survey.sightings, 10 * TOLERANCE * window.truncation
    if sightings.bands is None:
        return survey
    inside = np.clip(sightings.distance, sightings.bands[:, 0] + margin, sightings.bands[:, 1] - margin)
    return replace(
        survey, sightings=replace(sightings, distance=np.where(np.isnan(inside), sightings.distance, inside))
    )


def gof_cutpoints(window: Window, detection: Detection, metres: float, n: int) -> Floats:
    """The bins of the chi-square test and the histogram, in metres."""
    if window.cutpoints is not None:
        return window.cutpoints
    if detection.gof_cutpoints is None:
        return np.linspace(window.left_truncation, window.truncation, int(np.clip(round(n**0.5), 2, 100)) + 1)
    given, margin = np.array(detection.gof_cutpoints) * metres, TOLERANCE * window.truncation
    inner = given[(given > window.left_truncation + margin) & (given < window.truncation - margin)]
    return np.r_[window.left_truncation, inner, window.truncation]


def _from_distances(distance: Floats, detection: Detection, left: float) -> float:
    known = distance[np.isfinite(distance)]
    right = float(np.quantile(known, 1 - (detection.truncation_percent or 0) / 100)) if len(known) else 0.0
    if not right > left:
        raise InputError(
            f"No distance beyond {'the left truncation' if left else 'zero'} is left to take a truncation from.",
            "Give `truncation`, and check `filter`.",
            field="detection.truncation",
            code="too-few-data",
        )
    return right


def _band_limits(survey: Survey, bands: Floats, detection: Detection) -> Floats:
    """The limits that occur, with the truncation distances where they fall outside every band."""
    if detection.truncation_percent is not None:
        raise InputError(
            "Distances recorded as bands cannot be truncated by percent.",
            "Give a band's limit as `truncation`.",
            field="detection.truncation_percent",
            code="setting-unsuited",
        )
    limits = bands[np.isfinite(bands)]
    for given in (detection.left_truncation, detection.truncation):
        end = (given or 0) * survey.units.distance_metres
        if end and not ((bands[:, 0] < end) & (end < bands[:, 1])).any():
            limits = np.append(limits, end)
    limits = np.unique(limits)
    return limits[np.r_[True, np.diff(limits) > TOLERANCE * limits[-1]]]


def _position(cutpoints: Floats, distance: float, name: str, metres: float) -> int:
    nearest = int(np.abs(cutpoints - distance).argmin())
    if abs(cutpoints[nearest] - distance) > TOLERANCE * cutpoints[-1]:
        raise InputError(
            f"{distance / metres:g} is not a cutpoint, so the bin that it falls in could be neither kept nor left out.",
            f"Use one of {', '.join(f'{value / metres:g}' for value in cutpoints)}.",
            field=f"detection.{name}",
            code="setting-unsuited",
        )
    return nearest


def _check_bands(survey: Survey, bands: Floats, cutpoints: Floats) -> None:
    margin = TOLERANCE * cutpoints[-1]
    cut = np.searchsorted(cutpoints, bands[:, 0] + margin) < np.searchsorted(cutpoints, bands[:, 1] - margin)
    if cut.any():
        first, rows = int(cut.argmax()), survey.sightings.attributes.index
        lower, upper = bands[first] / survey.units.distance_metres
        raise InputError(
            f"The band from {lower:g} to {upper:g} lies across a cutpoint, so its sightings belong to no one bin.",
            "Give `cutpoints` that are limits of every set of bands in use.",
            file=survey.file,
            row=rows[first] if len(rows) else None,
            field="detection.cutpoints",
            code="setting-unsuited",
        )


def _check_bins(window: Window, detection: Detection) -> None:
    """Refuse bins that can support none of the candidates."""
    fewest = min(
        (candidate.key != "uniform") + candidate.has_shape + len(candidate.orders or ())
        for candidate in detection.models
    )
    strip = all(candidate.key == "uniform" and candidate.adjustment == "none" for candidate in detection.models)
    if window.bins == 1 and not strip:
        raise InputError(
            "One bin says nothing of how detection falls with distance.",
            "Keep at least two bins, or use the uniform key alone for a strip count.",
            field="detection.cutpoints",
            code="setting-unsuited",
        )
    if window.bins is not None and fewest >= window.bins:
        raise InputError(
            f"{window.bins} bins can support at most {window.bins - 1} parameters, and the model has {fewest}.",
            "Use more bins or a simpler model.",
            field="detection.candidates",
            code="setting-unsuited",
        )
