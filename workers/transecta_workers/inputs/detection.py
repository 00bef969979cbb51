"""The inputs and outputs of every process that fits a detection function to a survey."""

from collections.abc import Mapping

from transecta.abundance.comparison import with_estimates
from transecta.abundance.results import Counted
from transecta.detection.dispatch import check_survey
from transecta.detection.fit import DetectionFit
from transecta.detection.observers.fit import ObserverFit
from transecta.detection.observers.report import seen_table
from transecta.detection.settings import Detection
from transecta.estimates import ConfidenceLevel
from transecta.filters import Filter, filter_sightings, filter_warnings
from transecta.plots.detection import detection_chart, models_chart, qq_chart
from transecta.plots.observers import conditional_chart, seen_chart
from transecta.survey import Survey
from transecta_workers.contract import Context, Model, Output, OutputValue, SurveyId


class DetectionInputs(Model):
    """The base of such a process's inputs."""

    survey: SurveyId
    """The survey."""
    detection: Detection = Detection()
    """Which distances to use, and which detection functions to try."""
    filter: Filter | None = None
    """Which sightings to use: for each column a value, a list of values, or `min` and `max`. All effort is kept,
    unless the column describes visits."""
    confidence_level: ConfidenceLevel = 0.95
    """The level of every interval."""

    def filtered_survey(self, context: Context) -> Survey:
        """The survey with the sightings that pass the filter."""
        return filter_sightings(context.survey(self.survey), self.filter)

    def filter_warnings(self, context: Context) -> list[str]:
        """What should be known about the filter."""
        return filter_warnings(context.survey(self.survey), self.filter)

    def check_detection(self, context: Context) -> Survey:
        """Refuse what can be refused without fitting. Returns the survey, filtered and truncated."""
        return check_survey(self.filtered_survey(context), self.detection)


DETECTION_OUTPUTS = {
    "models": Output("table", "Detection models", "The candidate detection functions, best first.", in_report=True),
    "detection_plot": Output("figure", "Detection function", "The fitted curve over the histogram of distances."),
    "models_plot": Output("figure", "Candidate detection functions", "The curve of every candidate that was fitted."),
    "qq_plot": Output("figure", "Q–Q plot", "The fitted distribution of distances against the observed one."),
}


OBSERVER_OUTPUTS = {
    "seen_by": Output("table", "Who saw what", "Two observers' sightings and duplicates by distance.", in_report=True),
    "seen_by_plot": Output("figure", "Who saw what", "Each of two observers' sightings, and the duplicates."),
    "conditional_plot": Output("figure", "Conditional detection", "The chance of seeing what the other observer saw."),
}


def detection_outputs(fit: DetectionFit, each_model: Mapping[str, Counted] | None = None) -> dict[str, OutputValue]:
    """The values of `DETECTION_OUTPUTS`. The table gains the estimates by each candidate, where they are given."""
    models = with_estimates(fit.models_table(), fit.survey, each_model or {})
    rivals = {"models_plot": models_chart(fit)} if len(fit.alone) > 1 else {}
    plots = {"detection_plot": detection_chart(fit), **rivals, "qq_plot": qq_chart(fit)}
    return {"models": models, **plots, **_of_observers(fit)}


def _of_observers(fit: DetectionFit) -> dict[str, OutputValue]:
    """The values of `OBSERVER_OUTPUTS`, where there were two observers."""
    if not isinstance(fit, ObserverFit) or fit.summary.observers is None:
        return {}
    table = seen_table(fit.summary.observers, fit.survey.units.distance)
    return {"seen_by": table, "seen_by_plot": seen_chart(fit), "conditional_plot": conditional_chart(fit)}
