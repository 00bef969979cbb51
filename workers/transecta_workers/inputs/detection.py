"""The inputs and outputs of every process that fits a detection function to a survey."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from transecta.abundance.analysis import check_counting
from transecta.abundance.comparison import with_estimates
from transecta.abundance.results import Counted
from transecta.abundance.settings import Estimation
from transecta.detection.dispatch import check_survey
from transecta.detection.fitted_by_value import DetectionFits, Reported, by_function, functions
from transecta.detection.observers.fit import ObserverFit
from transecta.detection.observers.report import seen_table
from transecta.detection.settings import STANDARD_CANDIDATES, Detection
from transecta.detection.target import Target
from transecta.detection.unidentified import Unidentified
from transecta.estimates import ConfidenceLevel
from transecta.filters import Filter, filter_sightings, filter_warnings
from transecta.notices import Notice
from transecta.plots.detection import chart_of_each, detection_chart, models_chart, qq_chart
from transecta.plots.observers import conditional_chart, seen_chart
from transecta.survey import Survey
from transecta_workers.contract import Context, Model, Output, OutputValue, SurveyId
from transecta_workers.inputs.candidates import candidates_file

_STANDARD: list[Any] = [{"key": one.key, "adjustment": one.adjustment} for one in STANDARD_CANDIDATES]


class DetectionInputs(Model):
    """The base of such a process's inputs."""

    survey: SurveyId
    """The survey."""
    detection: Detection = Field(default=Detection(), json_schema_extra={"x-standard-candidates": _STANDARD})
    """Which distances to use, and which detection functions to try."""
    filter: Filter | None = None
    """What to use: for each column a value, a list of values, or `min` and `max`. A column of the strata, transects
    or visits chooses their effort too. A column of the animals keeps all of the effort."""
    confidence_level: ConfidenceLevel = 0.95
    """The level of every interval."""

    def filtered_survey(self, context: Context) -> Survey:
        """The survey with the sightings that pass the filter."""
        return filter_sightings(context.survey(self.survey), self.filter)

    def filter_warnings(self, context: Context) -> list[Notice]:
        """What should be known about the filter."""
        return filter_warnings(context.survey(self.survey), self.filter)

    def check_detection(self, context: Context) -> Survey:
        """Refuse what can be refused without fitting. Returns the survey, filtered and truncated."""
        return check_survey(self.filtered_survey(context), self.detection)


class TargetInputs(DetectionInputs):
    """The inputs of a process that can count fewer sightings than inform detection."""

    target: Filter | None = None
    """Which sightings to count: for each column a value, a list of values, or `min` and `max`. The others that pass
    `filter` still inform the detection function."""
    unidentified: Unidentified | None = None
    """Sightings that were not identified, to be shared among species in proportion to those that were."""

    def checked_target(self, context: Context, estimation: Estimation) -> Target:
        """What is counted. Its columns and values, and those of the multipliers, are checked against the survey."""
        target = Target(conditions=self.target, unidentified=self.unidentified)
        check_counting(context.survey(self.survey), self.filtered_survey(context), target, estimation)
        return target


DETECTION_OUTPUTS = {
    "models": Output("table", "Detection models", "The candidate detection functions, best first.", in_report=True),
    "detection_plot": Output("figure", "Detection function", "The fitted curve over the histogram of distances."),
    "models_plot": Output("figure", "Candidate detection functions", "The curve of every candidate that was fitted."),
    "candidates": Output("file", "Candidates", "Each candidate's settings, curve, parameters, tests and estimate."),
    "qq_plot": Output("figure", "Q–Q plot", "The fitted distribution of distances against the observed one."),
}


OBSERVER_OUTPUTS = {
    "seen_by": Output("table", "Who saw what", "Two observers' sightings and duplicates by distance.", in_report=True),
    "seen_by_plot": Output("figure", "Who saw what", "Each of two observers' sightings, and the duplicates."),
    "conditional_plot": Output("figure", "Conditional detection", "The chance of seeing what the other observer saw."),
}


def detection_outputs(
    fit: Reported, each_model: Mapping[str, Counted] | None = None, *, in_table: bool = True
) -> dict[str, OutputValue]:
    """The values of `DETECTION_OUTPUTS`. Any estimates by each candidate go into `candidates`.

    With `in_table` they go into the table of models too.
    """
    if not functions(fit):
        return {}
    models = with_estimates(fit.models_table(), fit.survey, (each_model or {}) if in_table else {})
    rivals = {"models_plot": models_chart(fit)} if any(len(one.alone) > 1 for one in functions(fit).values()) else {}
    plots = {"detection_plot": detection_chart(fit), **rivals, "qq_plot": qq_chart(fit)}
    return {"models": models, **plots, "candidates": candidates_file(fit, each_model or {}), **_of_observers(fit)}


def _of_observers(fit: Reported) -> dict[str, OutputValue]:
    """The values of `OBSERVER_OUTPUTS`, for the functions that had two observers."""
    each = fit.each if isinstance(fit, DetectionFits) else {"": fit}
    paired = {value: one for value, one in each.items() if isinstance(one, ObserverFit)}
    unit = fit.survey.units.distance
    tables = {value: seen_table(seen, unit) for value, one in paired.items() if (seen := one.summary.observers)}
    if not tables:
        return {}
    charts = {"seen_by_plot": seen_chart, "conditional_plot": conditional_chart}
    if isinstance(fit, ObserverFit):
        return {"seen_by": tables[""], **{name: chart(fit) for name, chart in charts.items()}}
    joined = {name: chart_of_each(paired, chart, fit.detection.by) for name, chart in charts.items()}
    return {"seen_by": by_function(tables), **joined}
