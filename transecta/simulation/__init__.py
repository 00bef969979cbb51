"""Simulation studies: survey known populations many times, and see how the estimates fall."""

from transecta.detection.known import TrueDetection
from transecta.detection.observers.known import TrueObservers
from transecta.simulation.analysis import Analysis
from transecta.simulation.populations import (
    Clusters,
    Gradient,
    GroupSize,
    Hotspot,
    Hotspots,
    Inhibition,
    Surface,
    Uniform,
)
from transecta.simulation.replicate import Replicate
from transecta.simulation.results import Simulation
from transecta.simulation.scenario import Scenario
from transecta.simulation.study import Study, simulate

__all__ = [
    "Analysis",
    "Clusters",
    "Gradient",
    "GroupSize",
    "Hotspot",
    "Hotspots",
    "Inhibition",
    "Replicate",
    "Scenario",
    "Simulation",
    "Study",
    "Surface",
    "TrueDetection",
    "TrueObservers",
    "Uniform",
    "simulate",
]
