"""Survey design: lay lines, zigzags or points in a region, or draw a sample of plots, and judge the result."""

from transecta.design.assessment import SurveyDesign, design_survey
from transecta.design.effort import Pilot
from transecta.design.region import Region
from transecta.design.sampling.allocation import PlotDesign, StratumPlots
from transecta.design.sampling.frame import PlotFrame
from transecta.design.sampling.sample import PlotSample, sample_plots
from transecta.design.settings import LineDesign, PointDesign, StratumDesign, UploadedDesign, ZigzagDesign

__all__ = [
    "LineDesign",
    "Pilot",
    "PlotDesign",
    "PlotFrame",
    "PlotSample",
    "PointDesign",
    "Region",
    "StratumDesign",
    "StratumPlots",
    "SurveyDesign",
    "UploadedDesign",
    "ZigzagDesign",
    "design_survey",
    "sample_plots",
]
