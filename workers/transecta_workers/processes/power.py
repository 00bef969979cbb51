"""The power of a monitoring programme to detect a decline."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any, Self

import pydantic

from transecta.counts import Counts
from transecta.detection.dispatch import check_survey
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.estimates import ConfidenceLevel
from transecta.filters import Filter, filter_sightings
from transecta.plot_abundance.searched import refuse_for_distances
from transecta.plot_abundance.settings import Sightability
from transecta.plots.trend import power_chart
from transecta.survey import Survey
from transecta.trend import Power, Programme, Variation, estimate_power, tables
from transecta.trend.power import check_pilot, plot_pilot_variation, sampling_limits
from transecta_workers.contract import Context, Model, Output, Process, Result, Summary, SurveyId, TrendJobId
from transecta_workers.inputs.flat import flattened, gathered

if TYPE_CHECKING:

    class _Programme(Model): ...

    class _Power(Model): ...

else:
    _Programme, _Power = flattened(Programme), flattened(Power, without=("warnings", "methods"))


class _Pilot(Model):
    trend: TrendJobId | None = None
    """An earlier `trend` job, whose counts show how much years, transects and visits vary."""
    survey: SurveyId | None = None
    """Instead of `trend`: a pilot survey of one year."""
    variation: Variation | None = None
    """Instead of either: the variation to assume."""
    by: str | None = None
    """With `trend`: the value of its `by` column to plan for, such as one species. By default all together."""
    stratum: str | None = None
    """With `trend`: the stratum to plan for. By default the whole area."""
    detection: Detection | None = None
    """With `survey`: which distances to use, and which detection functions to try."""
    filter: Filter | None = None
    """With `survey`: which sightings to use. For each column a value, a list of values, or `min` and `max`."""
    sightability: Sightability | None = None
    """With a `survey` of plots: the correction for groups that were missed. One with trials has it unasked."""


class PowerInputs(_Programme, _Pilot):
    """What is known of the counts, and the programmes to compare."""

    confidence_level: ConfidenceLevel = 0.95
    """The level of the interval that must lie wholly below a rate of 1."""

    @pydantic.model_validator(mode="after")
    def _check_settings(self) -> Self:
        gathered(Programme, self)
        if sum(one is not None for one in (self.trend, self.survey, self.variation)) != 1:
            raise InputError(
                "Power needs one pilot.", "Give one of `trend`, `survey` and `variation`.", code="setting-missing"
            )
        for name, needed in (
            ("by", "trend"),
            ("stratum", "trend"),
            ("detection", "survey"),
            ("filter", "survey"),
            ("sightability", "survey"),
        ):
            if getattr(self, name) is not None and getattr(self, needed) is None:
                raise InputError(
                    f"`{name}` is used only with `{needed}`.", "Leave it out.", field=name, code="settings-conflict"
                )
        return self


class PowerSummary(_Power, Summary):
    """The power of each programme, and the least effort that reaches the wanted power."""

    surveys: list[str] = pydantic.Field(default_factory=list)
    """The ids of the surveys that it rests on: the pilot, or those of the trend."""


def _surveys(inputs: PowerInputs, context: Context) -> list[str]:
    if inputs.trend is None:
        return [inputs.survey] if inputs.survey else []
    uploads = context.summary(inputs.trend)["provenance"]["uploads"]
    return [id for id, upload in uploads.items() if upload["route"] == "surveys"]


def _pilot(inputs: PowerInputs, context: Context) -> Variation | Survey:
    if inputs.survey is not None:
        return context.survey(inputs.survey)
    if inputs.trend is None:
        assert inputs.variation
        return inputs.variation
    series: dict[str, Any] = context.summary(inputs.trend)
    if "by_stratum" not in series or "rate" not in series:
        raise InputError(
            "That job is not a trend.", "Give a job of the process `trend`.", field="trend", code="reference-unsuited"
        )
    if series["units"]["time"] != "year":
        remedy = "Run it again with the year that each time stands for in `time_values`."
        raise InputError("The times of that trend are not years.", remedy, field="trend", code="reference-unsuited")
    for field, name, among in (("by", inputs.by, "by"), ("stratum", inputs.stratum, "by_stratum")):
        if name is not None and name not in series[among]:
            remedy = f"It has: {', '.join(series[among])}." if series[among] else "Leave it out."
            raise InputError(f"The trend has no series for '{name}'.", remedy, field=field, code="label-unknown")
        series = series if name is None else series[among][name]
    if series["variation"] is None:
        raise InputError(
            "Nothing was seen in that series, so it says nothing about power.", field="trend", code="too-few-data"
        )
    return Variation(**series["variation"])


def _check(inputs: PowerInputs, context: Context) -> None:
    pilot = _pilot(inputs, context)
    if isinstance(pilot, Counts):
        pilot = plot_pilot_variation(pilot, inputs.detection, inputs.filter, inputs.sightability)[0]
    if isinstance(pilot, Variation):
        sampling_limits(pilot, gathered(Programme, inputs))
    else:
        refuse_for_distances(inputs.sightability)
        check_pilot(check_survey(filter_sightings(pilot, inputs.filter), inputs.detection or Detection()))


def _run(inputs: PowerInputs, context: Context) -> Result:
    pilot, level = _pilot(inputs, context), inputs.confidence_level
    programme, progress = gathered(Programme, inputs), context.progress
    found = estimate_power(
        pilot,
        programme,
        inputs.detection,
        filter=inputs.filter,
        sightability=inputs.sightability,
        confidence_level=level,
        progress=progress,
    )
    parts = {one.name: getattr(found, one.name) for one in fields(Power)} | {"warnings": list(found.warnings)}
    outputs = {
        "estimates": tables.needs_table(found),
        "least_transects": tables.efforts_table(found.least_transects),
        "programmes": tables.efforts_table(found.programmes),
    }
    return Result(
        PowerSummary(units={"time": "year"}, surveys=_surveys(inputs, context), **parts),
        {**outputs, "power_plot": power_chart(found)},
    )


PROCESS = Process(
    id="power",
    question="plan",
    title="Power to detect a decline",
    description=(
        "Plans a monitoring programme. From a pilot survey or an earlier trend it gives the chance of detecting a "
        "decline, by the number of years, transects and visits, and the least effort that makes this likely."
    ),
    inputs=PowerInputs,
    common=("trend", "survey", "decline", "years", "transects", "visits", "year_cv", "wanted_power"),
    summary=PowerSummary,
    outputs={
        "estimates": Output("table", "Estimates", "The years needed, and the variation assumed.", in_report=True),
        "least_transects": Output(
            "table", "Least effort", "The fewest transects that reach the wanted power.", in_report=True
        ),
        "programmes": Output("table", "Power", "The chance that each programme detects the decline.", in_report=True),
        "power_plot": Output("figure", "Power", "The chance of detecting the decline, by years and effort."),
    },
    run=_run,
    check=_check,
    surveys=("distances", "counts"),
)
