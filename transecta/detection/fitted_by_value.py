"""What is reported of a survey that has a detection function for each value of a column."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from transecta.detection.fitted import DetectionFit
from transecta.detection.settings import Detection
from transecta.detection.summary import DetectionSummary
from transecta.notices import Fix, Notice
from transecta.survey import Survey
from transecta.tables import Table


@dataclass(frozen=True, kw_only=True)
class DetectionSummaries:
    """The detection functions of a survey that has one for each value of `detection.by`."""

    by: str
    """The column whose values have their own functions."""
    n: int
    """The sightings that they were fitted to."""
    n_left_out: int
    """Sightings outside their function's truncation distances, or without a distance."""
    n_parameters: int
    """How many parameters they have together."""
    log_likelihood: float
    """The sum of their log-likelihoods."""
    aic: float
    """The sum of their AICs. It compares with the AIC of one pooled function only at the same truncation and bins."""
    each: dict[str, DetectionSummary]
    """The detection function of each value."""


@dataclass(frozen=True, eq=False, kw_only=True)
class DetectionFits:
    """The detection functions that were fitted apart to the values of a column, such as platforms or species."""

    survey: Survey
    """The survey with only the sightings that were kept, and all of its effort."""
    detection: Detection
    """The settings."""
    each: Mapping[str, DetectionFit]
    """The detection function of each value."""
    confidence_level: float
    """The level of the intervals in `summary`."""

    @property
    def most_resamples(self) -> int:
        """How many resamples to refit at once."""
        return min(fit.most_resamples for fit in self.each.values())

    @cached_property
    def summary(self) -> DetectionSummaries:
        """The `detection` block of a summary."""
        each = {value: fit.summary for value, fit in self.each.items()}
        return DetectionSummaries(
            by=self.detection.by or "",
            n=sum(one.n for one in each.values()),
            n_left_out=sum(one.n_left_out for one in each.values()),
            n_parameters=sum(one.n_parameters for one in each.values()),
            log_likelihood=sum(one.log_likelihood for one in each.values()),
            aic=sum(one.aic for one in each.values()),
            each=each,
        )

    def models_table(self) -> Table:
        """The ranking of each function's candidates."""
        return by_function({value: fit.models_table() for value, fit in self.each.items()})


Reported = DetectionFit | DetectionFits


def functions(reported: Reported) -> dict[str, DetectionFit]:
    """Each detection function under a name such as "platform 'ship'". A lone function's name is empty."""
    if not isinstance(reported, DetectionFits):
        return {"": reported}
    return {function_name(reported.detection, value): fit for value, fit in reported.each.items()}


def function_name(detection: Detection, value: str) -> str:
    """What messages call the function of one value of `by`."""
    return f"{detection.by} '{value}'"


def about_function(detection: Detection, value: str, warning: Notice) -> Notice:
    """The warning of one value's function as one of the whole. Its fix changes that value's entry of `each`."""
    fix = warning.fix
    if fix and "detection" in fix.patch:
        own = {"observers": detection.of(value).observers} | fix.patch["detection"]
        fix = Fix(f"{fix.title} for {value}", fix.patch | {"detection": {"each": {value: own}}})
    return warning.about(f"For {function_name(detection, value)}: ", value, fix=fix)


def warnings_of_each(reported: Reported, warn: Callable[[DetectionFit], Iterable[Notice]]) -> list[Notice]:
    """What `warn` finds in each detection function."""
    if not isinstance(reported, DetectionFits):
        return list(warn(reported))
    return [about_function(reported.detection, value, one) for value, fit in reported.each.items() for one in warn(fit)]


def by_function(tables: Mapping[str, Table]) -> Table:
    """Each function's table in turn, with its value of `by` in a first column, `function`."""
    data = pd.concat({value: one.data for value, one in tables.items()}, names=["function", None])
    units = {name: unit for one in tables.values() for name, unit in one.units.items()}
    return Table(data.reset_index(level=0).reset_index(drop=True).astype({"function": "str"}), units=units)
