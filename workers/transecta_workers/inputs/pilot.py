"""The `pilot` input of a survey design."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated

from pydantic import Field

from transecta.abundance.design import design_estimates
from transecta.counts import Counts
from transecta.design.effort import USUAL_DISPERSION, Pilot
from transecta.detection.dispatch import check_survey, fit_survey
from transecta.detection.settings import Detection
from transecta.errors import AnalysisError, InputError, Refusal
from transecta.filters import Filter, filter_sightings, filter_warnings
from transecta.notices import Fix, Notice
from transecta.simulation.pilot import LikePilot, like_pilot
from transecta.species import pooled_species_warnings
from transecta.survey import Survey, TransectType
from transecta_workers.contract import Context, Model, SurveyId
from transecta_workers.inputs.design import plot_counts

_ENOUGH_SIGHTINGS = 60
_PLACES = {name: f"pilot.{name}" for name in ("survey", "filter", "detection")}
"""Where the inputs of an analysis stand in a design's."""


@contextmanager
def _of_pilot() -> Iterator[None]:
    try:
        yield
    except Refusal as error:
        raise error.moved("In the pilot survey: ", _PLACES) from None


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
        context.survey(self.survey).require_distances("pilot.survey")
        survey = self._truncated(context)
        survey.require_effort("pilot.survey")
        if survey.transect_type != transect_type:
            raise InputError(
                f"The pilot survey has {survey.transect_type} transects, and the design {transect_type} transects.",
                "Use a pilot of the same kind.",
                field="pilot.survey",
                code="reference-unsuited",
            )
        if not len(survey.sightings):
            raise InputError(
                "The pilot survey has no sightings to judge the effort by.", field="pilot", code="too-few-data"
            )

    def resolve(self, context: Context) -> tuple[Pilot, float | None, list[Notice]]:
        """What it showed, the dispersion that its own analysis gives, and warnings."""
        survey = self._truncated(context)
        effort, n = float(survey.transects.effort.sum()), len(survey.sightings)
        warnings = [one.moved("", _PLACES) for one in filter_warnings(context.survey(self.survey), self.filter)]
        if n < _ENOUGH_SIGHTINGS:
            warnings.append(
                Notice(
                    "few-sightings",
                    f"The pilot has only {n} sightings, so the effort that follows from it is itself uncertain, by at "
                    f"least {n**-0.5:.0%} (one standard error).",
                    field="pilot.survey",
                )
            )
        if self.dispersion is not None or self.assumes(n):
            own = None
            with suppress(Refusal):  # The pilot's own dispersion is only to compare with.
                own = self._own_dispersion(context, n)[0]
            return Pilot(effort=effort, detections=n, dispersion=self.dispersion or USUAL_DISPERSION), own, warnings
        own, found = self._own_dispersion(context, n)
        return Pilot(effort=effort, detections=n, dispersion=own), own, warnings + found

    def counts(self, context: Context) -> tuple[Counts, list[Notice]]:
        """The counts of a pilot for a sample of plots, and warnings."""
        whole = plot_counts(context.survey(self.survey), "pilot.survey")
        with _of_pilot():
            chosen = plot_counts(filter_sightings(whole, self.filter), "survey")
        warnings = (*filter_warnings(whole, self.filter), *pooled_species_warnings(chosen))
        return chosen, [one.moved("In the pilot survey: ", _PLACES) for one in warnings]

    def assumes(self, sightings: int) -> bool:
        """Whether the usual dispersion is taken, because none is given and the pilot is small."""
        return self.dispersion is None and self.detection is None and sightings < _ENOUGH_SIGHTINGS

    def scenario(
        self, context: Context, pilot: Pilot, area: float, effort: float, truncation: float
    ) -> tuple[LikePilot | None, list[Notice]]:
        """The population and detection to simulate a design with, and warnings."""
        survey, detection = filter_sightings(context.survey(self.survey), self.filter), self.detection
        why = "It has two observers or several detection functions."
        if not (detection and (detection.by or detection.observers)):
            try:
                found = like_pilot(pilot, survey, detection, area=area, effort=effort, truncation=truncation)
            except (InputError, AnalysisError) as error:
                why = str(error)
            else:
                narrow = Notice(
                    "design-truncation-short",
                    f"Only {found.share_seen:.0%} of the pilot's sightings lie within this design's truncation of "
                    f"{truncation:g} m, but the expected CV and sightings count them all. Widen `truncation`, or "
                    "truncate the pilot at the same distance.",
                    fix=Fix(f"Use the pilot's truncation of {found.truncation:g} m", {"truncation": found.truncation}),
                )
                return found, [narrow] if found.share_seen < 0.9 else []
        text = f"A simulation of this design cannot take its animals and detection from the pilot. {why}"
        return None, [Notice("pilot-not-simulated", text)]

    def _own_dispersion(self, context: Context, sightings: int) -> tuple[float, list[Notice]]:
        with _of_pilot():
            fit = fit_survey(filter_sightings(context.survey(self.survey), self.filter), self.detection)
            estimates = design_estimates(fit.survey, fit.correction)
        cv = estimates.individuals.total.density.cv
        if not cv:
            raise AnalysisError(
                "The pilot survey gives no CV to scale. Give `pilot.dispersion`; 3 is usual.", code="not-estimable"
            )
        warnings = [one.moved("In the pilot survey: ", _PLACES) for one in (*fit.warnings, *estimates.warnings)]
        return sightings * cv**2, warnings

    @_of_pilot()
    def _truncated(self, context: Context) -> Survey:
        survey = filter_sightings(context.survey(self.survey), self.filter)
        return survey if self.detection is None else check_survey(survey, self.detection)
