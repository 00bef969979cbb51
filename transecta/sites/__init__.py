"""Abundance at sites from distances, the minute of first detection, repeated visits, or any of them together."""

from transecta.sites.analysis import SiteAbundance, estimate_site_abundance
from transecta.sites.settings import FitCheck, Removal, SiteModel, Visits

__all__ = ["FitCheck", "Removal", "SiteAbundance", "SiteModel", "Visits", "estimate_site_abundance"]
