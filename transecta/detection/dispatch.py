"""From a survey and its settings to a fitted detection, of whichever kind the settings ask for."""

from transecta.detection.division import divide, rejoin
from transecta.detection.interface import MappableDetection
from transecta.detection.observers.fit import check_observers, fit_observers
from transecta.detection.selection import fit_detection, prepare_detection
from transecta.detection.settings import Detection
from transecta.detection.several import FittedPart, SeveralDetections
from transecta.progress import Progress, silent, within
from transecta.survey import Survey


def fit_survey(
    survey: Survey, detection: Detection | None = None, *, confidence_level: float = 0.95, progress: Progress = silent
) -> MappableDetection:
    """The fitted detection that every estimator on a plain starts from."""
    survey.require_distances()
    detection, level = detection or Detection(), confidence_level
    if detection.by is None:
        return _fit_one(survey, detection, level, progress)
    parts, fits = divide(survey, detection), []
    for done, part in enumerate(parts):
        with part.naming_errors():
            step = within(progress, done / len(parts), (done + 1) / len(parts))
            fits.append(_fit_one(part.survey, part.detection, level, step))
    kept, places = rejoin(survey, [fit.survey for fit in fits])
    fitted = list(map(FittedPart, parts, fits, places))
    return SeveralDetections(survey=kept, detection=detection, parts=fitted, confidence_level=level)


def check_survey(survey: Survey, detection: Detection) -> Survey:
    """Refuse what can be refused without fitting. Returns the survey with the sightings that would be counted."""
    survey.require_distances()
    if detection.by is None:
        return _check_one(survey, detection)
    kept = []
    for part in divide(survey, detection):
        with part.naming_errors():
            kept.append(_check_one(part.survey, part.detection))
    return rejoin(survey, kept)[0]


def _fit_one(survey: Survey, detection: Detection, level: float, progress: Progress) -> MappableDetection:
    """One detection function for all of these sightings."""
    if detection.observers:
        return fit_observers(survey, detection, confidence_level=level, progress=progress)
    return fit_detection(survey, detection, confidence_level=level, progress=progress)


def _check_one(survey: Survey, detection: Detection) -> Survey:
    return check_observers(survey, detection) if detection.observers else prepare_detection(survey, detection)[0]
