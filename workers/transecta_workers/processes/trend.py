"""The trend of a population that was surveyed at several times."""

from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Self

import pydantic

from transecta.abundance import Bootstrap
from transecta.detection import DetectionSummaries, DetectionSummary
from transecta.detection.target import Target
from transecta.errors import InputError
from transecta.plot_abundance.results import SightabilitySummary
from transecta.plot_abundance.settings import Sightability
from transecta.plots.trend import index_chart, trend_chart
from transecta.trend import TrendSettings, tables
from transecta.trend.analysis import TrendAnalysis
from transecta.trend.of_plots import PlotTrendAnalysis
from transecta.trend.results import DetectionChoice, StratifiedSeries
from transecta.trend.settings import MAX_TIMES
from transecta.trend.times import TimedSurvey
from transecta_workers.contract import Context, Model, Output, Process, Result, Summary, SurveyId
from transecta_workers.inputs.detection import DETECTION_OUTPUTS, OBSERVER_OUTPUTS, TargetInputs, detection_outputs
from transecta_workers.inputs.estimation import EstimationInputs
from transecta_workers.inputs.flat import flattened, gathered
from transecta_workers.resampling import analysis_split, with_intervals_named

if TYPE_CHECKING:

    class _Settings(Model): ...

    class _Series(Model): ...

else:
    _Settings, _Series = flattened(TrendSettings), flattened(StratifiedSeries)

_MOST_CONCLUSIONS = 10


class TrendInputs(EstimationInputs, _Settings, TargetInputs):
    """Surveys at several times, and how to analyse them."""

    more_surveys: Annotated[list[SurveyId], pydantic.Field(max_length=MAX_TIMES - 1)] = []  # noqa: RUF012
    """Further surveys of the same area, where the times were uploaded apart. Equal labels mean the same place."""
    sightability: Sightability | None = None
    """For counts on plots: the correction for groups that were missed. A survey with trials has it unasked."""
    bootstrap: Bootstrap | None = None
    """Takes the covariance between the densities from resampled transects, instead of from formulas."""

    @pydantic.model_validator(mode="after")
    def _check_settings(self) -> Self:
        gathered(TrendSettings, self)
        return self


class TrendSummary(_Series, Summary):
    """The trend of the whole population, in the units of the first survey."""

    conclusions: list[str]
    """What the whole series shows, in words, and then the series of the first few values of `by`."""
    by: dict[str, StratifiedSeries]
    """The trend for each value of the `by` columns; several values are joined by " / "."""
    detection: DetectionSummary | DetectionSummaries | None
    """The detection function, or that of each time or of each value of `detection.by`; null for counts on plots."""
    detection_over_time: tuple[DetectionChoice, ...]
    """The trend under each way in which detection may have changed; empty for a strip count."""
    sightability: SightabilitySummary | None = None
    """For counts on plots, the correction for groups that were missed, if there is one."""


def _analysis(inputs: TrendInputs, context: Context) -> TrendAnalysis:
    """A job of an edition is checked, split and run in one step, and its large survey is filtered only once."""
    return context.once(inputs.model_dump_json(), lambda: _new_analysis(inputs, context))


def _new_analysis(inputs: TrendInputs, context: Context) -> TrendAnalysis:
    ids, settings = [inputs.survey, *inputs.more_surveys], gathered(TrendSettings, inputs)
    if len(set(ids)) < len(ids):
        raise InputError("A survey is given twice.", "Give each once.", field="more_surveys", code="setting-invalid")
    return TrendAnalysis(
        timed=TimedSurvey.of([context.survey(one) for one in ids], settings, inputs.filter),
        settings=settings,
        detection=inputs.detection,
        estimation=inputs.estimation,
        target=Target(conditions=inputs.target, unidentified=inputs.unidentified),
        bootstrap=inputs.bootstrap,
        level=inputs.confidence_level,
    )


def _check(inputs: TrendInputs, context: Context) -> None:
    _analysis(inputs, context).suited(inputs.filter, inputs.sightability).checked()


def _run(inputs: TrendInputs, context: Context) -> Result:
    analysis = _analysis(inputs, context)
    suited = analysis.suited(inputs.filter, inputs.sightability)
    found, is_of_plots = suited.run(context.parts(), context.progress), suited is not analysis
    model = suited.plots.sightability if isinstance(suited, PlotTrendAnalysis) else None
    others = [f"{name}: {series.conclusion}" for name, series in found.by.items()][:_MOST_CONCLUSIONS]
    summary = TrendSummary(
        warnings=list(found.warnings),
        units=found.units | {"time": found.time_unit},
        methods=found.methods,
        conclusions=[f"All together: {found.conclusion}" if others else found.conclusion, *others],
        by=found.by,
        detection=None if is_of_plots else found.detection.summary,
        sightability=model.summary if model else None,
        detection_over_time=found.detection_over_time,
        **{one.name: getattr(found, one.name) for one in fields(StratifiedSeries)},
    )
    outputs = {
        "estimates": tables.trend_table(found),
        "verdicts": tables.verdicts_table(found),
        "detection_over_time": tables.choices_table(found),
        "changes": tables.changes_table(found),
        "covariance": tables.covariance_table(found),
        "trend_plot": trend_chart(found),
        "index_plot": index_chart(found),
    }
    given = {name: one for name, one in outputs.items() if one is not None}
    result = Result(summary, given | detection_outputs(found.detection))
    return with_intervals_named(result, analysis.bootstrap, "estimates", "verdicts", "changes", "covariance")


PROCESS = Process(
    id="trend",
    question="change",
    title="Trend",
    description=(
        "Says whether a population is going up or down. From surveys at several times it gives each time's density, "
        "the change between times, and the yearly rate with good and bad years allowed for, by stratum and species."
    ),
    inputs=TrendInputs,
    common=("survey", "time", "detection", "filter", "threshold"),
    summary=TrendSummary,
    outputs={
        "estimates": Output(
            "table", "Estimates", "A rate or a change of 0.9 is a fall of 10 %, and 1 is no change.", in_report=True
        ),
        "verdicts": Output(
            "table", "Verdicts", "The direction, threshold and warnings of each series.", in_report=True
        ),
        "detection_over_time": Output(
            "table", "Detection over time", "The trend if detection changed. The lowest AIC fits best.", in_report=True
        ),
        "changes": Output("table", "Changes", "The later density over the earlier, for every two times."),
        "covariance": Output("table", "Covariance", "The covariance between the densities at every two times."),
        "trend_plot": Output("figure", "Density over time", "Each time's estimate, with the steady rate."),
        "index_plot": Output("figure", "Smooth index", "The population against its start, with six or more times."),
        **DETECTION_OUTPUTS,
        **OBSERVER_OUTPUTS,
    },
    run=_run,
    check=_check,
    split=analysis_split(_analysis),
    surveys=("distances", "counts"),
)
