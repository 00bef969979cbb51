"""Totals and densities from counts on plots and strips that were searched whole."""

from transecta.plot_abundance.analysis import estimate_plot_abundance
from transecta.plot_abundance.results import PlotAbundance
from transecta.plot_abundance.settings import ClassRatio, PlotEstimation, PublishedTerm, Sightability

__all__ = ["ClassRatio", "PlotAbundance", "PlotEstimation", "PublishedTerm", "Sightability", "estimate_plot_abundance"]
