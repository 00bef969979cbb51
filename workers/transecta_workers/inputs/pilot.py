"""The `pilot` input of a survey design."""

from typing import Annotated

from pydantic import Field

from transecta.abundance.design import design_estimates
from transecta.design.effort import USUAL_DISPERSION, Pilot
from transecta.detection.dispatch import check_survey, fit_survey
from transecta.detection.settings import Detection
from transecta.errors import AnalysisError, InputError
from transecta.filters import Filter, filter_sightings, filter_warnings
from transecta.notices import Notice
from transecta.simulation.pilot import LikePilot, like_pilot
from transecta.survey import Survey, TransectType
from transecta_workers.contract import Context, Model, SurveyId

_ENOUGH_SIGHTINGS = 60


class PilotInput(Model):
    """An earlier survey, whose encounter rate and precision are taken to hold in the new one."""

    survey: SurveyId
    """The pilot survey."""
    filter: Filter | None = None
    """Which sightings to use: for each column a value, a list of values, or `min` and `max`. All effort is kept,
    unless the column describes visits."""
    detection: Detection | None = None
    """The truncation and the detection functions to try, in the pilot's own distance unit."""
    dispersion: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """The sightings times the squared CV of density. By default it is estimated where `detection` is given or the pilot
    has 60 sightings, and is 3 otherwise."""

    def check(self, context: Context, transect_type: TransectType) -> None:
        """Refuse a pilot that says nothing about this design."""
        survey = self._truncated(context)
        survey.require_effort("pilot.survey")
        if survey.transect_type != transect_type:
            raise InputError(
                f"The pilot survey has {survey.transect_type} transects, and the design {transect_type} transects.",
                "Use a pilot of the same kind.",
                field="pilot.survey",
            )
        if not len(survey.sightings):
            raise InputError("The pilot survey has no sightings to judge the effort by.", field="pilot")

    def resolve(self, context: Context) -> tuple[Pilot, list[str]]:
        """What it showed, and warnings."""
        survey = self._truncated(context)
        effort, n = float(survey.transects.effort.sum()), len(survey.sightings)
        warnings = filter_warnings(context.survey(self.survey), self.filter)
        if n < _ENOUGH_SIGHTINGS:
            warnings.append(
                Notice(
                    "few-sightings",
                    f"The pilot has only {n} sightings, so the effort that follows from it is itself uncertain, by at "
                    f"least {n**-0.5:.0%} (one standard error).",
                )
            )
        if self.dispersion is not None or (self.detection is None and n < _ENOUGH_SIGHTINGS):
            return Pilot(effort=effort, detections=n, dispersion=self.dispersion or USUAL_DISPERSION), warnings
        fit = fit_survey(filter_sightings(context.survey(self.survey), self.filter), self.detection)
        estimates = design_estimates(fit.survey, fit.correction)
        cv = estimates.individuals.total.density.cv
        if not cv:
            raise AnalysisError("The pilot survey gives no CV to scale. Give `pilot.dispersion`; 3 is usual.")
        warnings += [f"In the pilot survey: {warning}" for warning in (*fit.warnings, *estimates.warnings)]
        return Pilot(effort=effort, detections=n, dispersion=n * cv**2), warnings

    def scenario(
        self, context: Context, pilot: Pilot, area: float, effort: float, truncation: float
    ) -> tuple[LikePilot | None, list[str]]:
        """The population and detection to simulate a design with, and warnings."""
        survey, detection = filter_sightings(context.survey(self.survey), self.filter), self.detection
        why = "It has two observers or several detection functions."
        if not (detection and (detection.by or detection.observers)):
            try:
                found = like_pilot(pilot, survey, detection, area=area, effort=effort, truncation=truncation)
            except (InputError, AnalysisError) as error:
                why = str(error)
            else:
                narrow = (
                    f"Only {found.share_seen:.0%} of the pilot's sightings lie within this design's truncation of "
                    f"{truncation:g} m, but the expected CV and sightings count them all. Widen `truncation`, or "
                    "truncate the pilot at the same distance."
                )
                return found, [narrow] * (found.share_seen < 0.9)
        return None, [f"A simulation of this design cannot take its animals and detection from the pilot. {why}"]

    def _truncated(self, context: Context) -> Survey:
        survey = filter_sightings(context.survey(self.survey), self.filter)
        return survey if self.detection is None else check_survey(survey, self.detection)
