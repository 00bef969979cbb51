"""Detection functions: how the chance of seeing an animal falls with its distance."""

from transecta.detection.fit import DetectionFit
from transecta.detection.fits import DetectionFits, DetectionSummaries
from transecta.detection.fitting import fit_detection
from transecta.detection.observers.fit import ObserverFit, fit_observers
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
