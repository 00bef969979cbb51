"""Yearly indices and a trend from counts with gaps."""

from collections import Counter
from dataclasses import fields
from typing import TYPE_CHECKING, Self

import pydantic

from transecta.count_index import CountIndex, IndexSettings, estimate_count_index, tables
from transecta.count_index.results import ClassedSeries
from transecta.count_index.sites import Sites
from transecta.estimates import ConfidenceLevel
from transecta.filters import Filter
from transecta.plots.count_index import count_index_chart, totals_chart
from transecta_workers.contract import Context, Model, Output, Process, Result, Summary, SurveyId
from transecta_workers.inputs.flat import flattened, gathered

if TYPE_CHECKING:

    class _Settings(Model): ...

    class _Series(Model): ...

else:
    _Settings, _Series = flattened(IndexSettings), flattened(ClassedSeries)


class _Counted(Model):
    survey: SurveyId
    """The counts of several years. A survey of distances will do, but its distances are not used."""
    filter: Filter | None = None
    """Which animals or visits to use, such as one species."""
    confidence_level: ConfidenceLevel = 0.95
    """The level of every interval."""


class CountIndexInputs(_Settings, _Counted):
    """Counts at the same sites over the years, and how to analyse them."""

    @pydantic.model_validator(mode="after")
    def _check_settings(self) -> Self:
        gathered(IndexSettings, self)
        return self


class CountIndexSummary(_Series, Summary):
    """The index of the whole survey or, with `by` species, the indicator of them all."""

    conclusions: list[str]
    """What the main series shows, in words, and how the values of `by` or the classes of site fare."""
    by: dict[str, ClassedSeries]
    """The index of each value of the `by` columns that has one; several values are joined by " / "."""
    indicator_species: tuple[str, ...]
    """The species that the main result is the indicator of; empty where it is an index of counts."""


def _check(inputs: CountIndexInputs, context: Context) -> None:
    Sites.of(context.survey(inputs.survey), gathered(IndexSettings, inputs), inputs.filter)


def _conclusions(found: CountIndex) -> list[str]:
    each = found.by or found.by_class
    if len(each) <= 5:
        return [found.conclusion, *(f"{name}: {series.conclusion}" for name, series in each.items())]
    classes = Counter(series.wide_class for series in each.values()).most_common()
    tally = "; ".join(f"{name}, {count}" for name, count in classes)
    return [found.conclusion, f"The {len(each)} series are classed as follows: {tally}."]


def _run(inputs: CountIndexInputs, context: Context) -> Result:
    found = estimate_count_index(
        context.survey(inputs.survey),
        gathered(IndexSettings, inputs),
        filter=inputs.filter,
        confidence_level=inputs.confidence_level,
        progress=context.progress,
    )
    summary = CountIndexSummary(
        warnings=list(found.warnings),
        units={"time": found.time_unit, "total": "individuals", "index": f"relative to {found.base_time}"},
        methods=found.methods,
        conclusions=_conclusions(found),
        by=found.by,
        indicator_species=found.indicator_species,
        **{one.name: getattr(found, one.name) for one in fields(ClassedSeries)},
    )
    outputs = {
        "estimates": tables.index_table(found),
        "verdicts": tables.verdicts_table(found),
        "trim": tables.trim_table(found),
        "indices": tables.yearly_table(found),
        "site_counts": found.site_counts,
        "index_plot": count_index_chart(found),
        "totals_plot": totals_chart(found),
    }
    return Result(summary, {name: one for name, one in outputs.items() if one is not None})


PROCESS = Process(
    id="count-index",
    title="Index from counts",
    description=(
        "Gives yearly indices and a trend from sites that were not all counted every year, as TRIM does, with wider "
        "intervals that allow for the choice of sites and for good and bad years. Many species also get an indicator."
    ),
    inputs=CountIndexInputs,
    common=("survey", "time", "filter", "by", "classes", "weights"),
    summary=CountIndexSummary,
    outputs={
        "estimates": Output(
            "table",
            "Estimates",
            "A rate or an index of 0.9 is a fall of 10 %. The intervals allow for the choice of sites, and that of the "
            "rate also for good and bad years.",
            in_report=True,
        ),
        "verdicts": Output(
            "table",
            "Verdicts",
            "The class, rate and warnings of each series. TRIM's own hold for these sites and years alone.",
            in_report=True,
        ),
        "trim": Output(
            "table", "TRIM's totals and indices", "These standard errors take the sites as fixed.", in_report=True
        ),
        "indices": Output("table", "All indices", "Every year of every series, with the wider errors and TRIM's."),
        "site_counts": Output(
            "table", "Counts by site", "Each site and year's count, or else its expected count.", sensitive=True
        ),
        "index_plot": Output("figure", "Yearly index", "Each year's index, with the steady rate."),
        "totals_plot": Output("figure", "Yearly totals", "Each year's total, and how much of it was counted."),
    },
    run=_run,
    check=_check,
    question="change",
    needs={"distances": ("n_visits",), "counts": ("n_visits",)},
    surveys=("distances", "counts"),
)
