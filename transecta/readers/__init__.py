"""Surveys and layers from the files that people have. Units and coordinate systems are settled here, once."""

from transecta.readers.layer import read_layer
from transecta.readers.options import CameraOptions, LayerOptions, SurveyOptions
from transecta.readers.source import Source
from transecta.readers.surveys.reading import read_survey

__all__ = ["CameraOptions", "LayerOptions", "Source", "SurveyOptions", "read_layer", "read_survey"]
