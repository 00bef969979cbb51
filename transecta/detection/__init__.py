"""Detection functions: how the chance of seeing an animal falls with its distance."""

from transecta.detection.fit import DetectionFit, fit_detection
from transecta.detection.observers.fit import ObserverFit, fit_observers
from transecta.detection.settings import Candidate, Detection
from transecta.detection.summary import DetectionSummary
from transecta.filters import Between, filter_sightings

__all__ = [
    "Between",
    "Candidate",
    "Detection",
    "DetectionFit",
    "DetectionSummary",
    "ObserverFit",
    "filter_sightings",
    "fit_detection",
    "fit_observers",
]
