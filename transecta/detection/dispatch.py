"""From a survey and its settings to a fitted detection, of whichever kind the settings ask for."""

from transecta.detection.fit import fit_detection, prepare_detection
from transecta.detection.interface import MappableDetection
from transecta.detection.observers.fit import check_observers, fit_observers
from transecta.detection.settings import Detection
from transecta.progress import Progress, silent
from transecta.survey import Survey


def fit_survey(
    survey: Survey, detection: Detection | None = None, *, confidence_level: float = 0.95, progress: Progress = silent
) -> MappableDetection:
    """The fitted detection that every estimator on a plain starts from."""
    return _fit_one(survey, detection or Detection(), confidence_level, progress)


def check_survey(survey: Survey, detection: Detection) -> Survey:
    """Refuse what can be refused without fitting. Returns the survey with the sightings that would be counted."""
    return _check_one(survey, detection)


def _fit_one(survey: Survey, detection: Detection, level: float, progress: Progress) -> MappableDetection:
    """One detection function for all of these sightings."""
    if detection.observers:
        return fit_observers(survey, detection, confidence_level=level, progress=progress)
    return fit_detection(survey, detection, confidence_level=level, progress=progress)


def _check_one(survey: Survey, detection: Detection) -> Survey:
    return check_observers(survey, detection) if detection.observers else prepare_detection(survey, detection)[0]
