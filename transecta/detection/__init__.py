"""Detection functions: how the chance of seeing an animal falls with its distance."""

from transecta.detection.fitted import DetectionFit
from transecta.detection.fitted_by_value import DetectionFits, DetectionSummaries
from transecta.detection.observers.fit import ObserverFit, fit_observers
from transecta.detection.selection import fit_detection
from transecta.detection.settings import Candidate, Detection, OwnDetection
from transecta.detection.summary import DetectionSummary
from transecta.detection.unidentified import Unidentified
from transecta.filters import Between, filter_sightings

__all__ = [
    "Between",
    "Candidate",
    "Detection",
    "DetectionFit",
    "DetectionFits",
    "DetectionSummaries",
    "DetectionSummary",
    "ObserverFit",
    "OwnDetection",
    "Unidentified",
    "filter_sightings",
    "fit_detection",
    "fit_observers",
]
