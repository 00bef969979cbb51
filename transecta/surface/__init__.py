"""Density surfaces: counts along transects modelled by covariates and by their neighbours, and mapped."""

from transecta.segments import SegmentSettings
from transecta.surface.analysis import fit_density_surface
from transecta.surface.checks.settings import AlternativeModel, CheckSettings, CrossValidation
from transecta.surface.correlation import CorrelationSettings
from transecta.surface.results import DensitySurface
from transecta.surface.settings import SurfaceSettings
from transecta.surface.times import TimeSettings
from transecta.zones import Zones

__all__ = [
    "AlternativeModel",
    "CheckSettings",
    "CorrelationSettings",
    "CrossValidation",
    "DensitySurface",
    "SegmentSettings",
    "SurfaceSettings",
    "TimeSettings",
    "Zones",
    "fit_density_surface",
]
