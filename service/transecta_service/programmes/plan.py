"""What a programme says, and the runs that it asks for on one version of its survey."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from transecta.counts import Counts
from transecta.errors import InputError
from transecta.filters import filter_sightings
from transecta.notices import merged
from transecta.survey import Survey
from transecta.tables import labels
from transecta.wording import listed, quoted
from transecta_service.texts import Name, Reason
from transecta_workers.contract import Model, Process, SurveyId
from transecta_workers.documents import Document
from transecta_workers.processes import all_processes
from transecta_workers.validation import validated

MAX_VALUES = 1000


class RareValues(Model):
    """How values with too few sightings for a detection function of their own are still estimated."""

    min_sightings: Annotated[int, Field(ge=1)] = 10
    """A value with fewer sightings than this is left out all the same."""
    share_with: Literal["rare", "all"] = "rare"
    """Whose sightings the shared function is fitted to: those of the other rare values, or those of all values."""


class Each(Model):
    """One run for each value of a column, such as each species."""

    column: Name
    """The column of the sightings."""
    min_sightings: Annotated[int, Field(ge=1)] = 60
    """The fewest sightings, after the analysis's filter, with which a value gets a detection function of its own.
    In a survey of counts, it is the fewest animals with which a value is run."""
    rare: RareValues | None = None
    """Lets the values with fewer sightings share a detection function. Without it they are left out."""


class Analysis(Model):
    """One analysis of a programme."""

    name: Name
    """What the editions call it. Results are compared between editions by this name."""
    process: Name
    """The id of a process that takes a survey."""
    inputs: dict[str, Any] = Field(default_factory=dict)
    """The inputs of the process, without the survey."""
    each: Each | None = None
    """Without it, the analysis is run once."""
    overrides: dict[str, dict[str, Any] | None] = Field(default_factory=dict, max_length=MAX_VALUES)
    """For single values: a JSON merge patch of the inputs, or null to leave the value out."""


class ProgrammeRequest(Model):
    """A named set of analyses on a survey."""

    name: Name
    survey: SurveyId
    """Any version of the survey. An edition always runs on the newest."""
    analyses: Annotated[list[Analysis], Field(min_length=1, max_length=50)]
    reason: Reason | None = None
    """Why it was made or changed. A change needs one."""

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        names = [one.name for one in self.analyses]
        if twice := {name for name in names if names.count(name) > 1}:
            message = f"More than one analysis is called {listed(sorted(twice))}."
            raise InputError(message, "Give each its own name.", field="analyses", code="label-repeated")
        return self


class LeftOut(Document):
    """A value that an analysis was not run for."""

    analysis: str
    value: str
    """Empty for the sightings that have no value."""
    sightings: int
    reason: Literal["too few sightings", "left out by an override", "no value"]


@dataclass(frozen=True, kw_only=True)
class PlannedRun:
    """One job of an edition."""

    analysis: str
    value: str | None = None
    sightings: int | None = None
    shared: bool = False
    process: str
    inputs: Model


@contextmanager
def within(path: str) -> Iterator[None]:
    """Name the fields of the block's refusals from further out. A fix would patch the wrong thing there."""
    try:
        yield
    except InputError as error:
        fields = (".".join(filter(None, (path, one.field))) for one in error.problems)
        raise error.of(
            replace(one, field=field, fix=None) for one, field in zip(error.problems, fields, strict=True)
        ) from None


def plan(programme: ProgrammeRequest, survey: Survey, survey_id: str) -> tuple[list[PlannedRun], list[LeftOut]]:
    """The runs, each with valid inputs, and the values that are left out."""
    found: list[PlannedRun | LeftOut] = []
    for at, analysis in enumerate(programme.analyses):
        with within(f"analyses.{at}"):
            found += _runs(analysis, survey, survey_id)
    return [one for one in found if isinstance(one, PlannedRun)], [one for one in found if isinstance(one, LeftOut)]


def check_overrides(programme: ProgrammeRequest, survey: Survey) -> None:
    """Refuse an override of a value that the survey does not have, which is most likely misspelt."""
    for at, analysis in enumerate(programme.analyses):
        known = set(labels(survey.sighting_column(analysis.each.column))) if analysis.each else set()
        for value in (value for value in analysis.overrides if value not in known):
            remedy = f"The values are {listed(sorted(filter(None, known)), 30)}." if known else "Set `each` as well."
            field = f"analyses.{at}.overrides.{value}"
            raise InputError(f"No sighting has the value {quoted(value)}.", remedy, field=field, code="label-unknown")


def _runs(analysis: Analysis, survey: Survey, survey_id: str) -> Iterator[PlannedRun | LeftOut]:
    process, each = _process(analysis), analysis.each
    sent = analysis.inputs | {"survey": survey_id}
    whole: Any = seeded_inputs(process, sent, analysis.name, "inputs")
    about: dict[str, Any] = {"analysis": analysis.name}
    if each is None:
        yield PlannedRun(**about, process=process.id, inputs=whole)
        return
    counts = _counts(survey, whole, each.column)
    rare = [value for value, count in counts.items() if value and count < each.min_sightings]
    for value, count in counts.items():
        about |= {"value": value, "sightings": count}
        shared = value in rare and each.rare is not None and count >= each.rare.min_sightings
        override = analysis.overrides.get(value, {})
        if not value or override is None or (value in rare and not shared and not override):
            reason = "no value" if not value else "left out by an override" if override is None else "too few sightings"
            yield LeftOut(**about, reason=reason)  # type: ignore[arg-type]
            continue
        shared = shared and not isinstance(survey, Counts)  # They have no detection function to share.
        choice: dict[str, Any] = {"target" if shared or sent.get("target") else "filter": {each.column: value}}
        if each.rare and shared and each.rare.share_with == "rare":
            choice["filter"] = {each.column: rare}
        own = merged(merged(sent, choice), override) | {"survey": survey_id}
        inputs = seeded_inputs(process, own, f"{analysis.name} {value}", f"overrides.{value}" if override else "inputs")
        yield PlannedRun(**about, shared=shared, process=process.id, inputs=inputs)


def _process(analysis: Analysis) -> Process[Any]:
    each = analysis.each
    needed = {"survey", *(["filter"] if each else []), *(["target"] if each and each.rare else [])}
    suited = {id: one for id, one in all_processes().items() if needed <= one.inputs.model_fields.keys()}
    if analysis.process not in suited:
        message = f"{quoted(analysis.process)} is not a process that can be run on a survey in this way."
        raise InputError(message, f"Use one of {listed(suited, 20)}.", field="process", code="setting-invalid")
    return suited[analysis.process]


def _counts(survey: Survey, inputs: Any, column: str) -> dict[str, int]:
    """The sightings of each value that the analysis would count, or in counts its animals, in the values' order."""
    try:
        survey.sighting_column(column)
    except InputError as error:
        raise error.about(field="each.column") from None
    kept = filter_sightings(filter_sightings(survey, inputs.filter), getattr(inputs, "target", None))
    # A row of counts may hold no animals or hundreds.
    each = np.nan_to_num(kept.sightings.size) if isinstance(kept, Counts) else np.ones(len(kept.sightings))
    counts = pd.Series(each).groupby(labels(kept.sighting_column(column)).fillna("").to_numpy(object)).sum().round()
    counts = counts[(counts > 0) | (counts.index != "")]
    if len(counts) > MAX_VALUES:
        message = f"The column {quoted(column)} has {len(counts):,} values, and at most {MAX_VALUES:,} can be run."
        raise InputError(message, "Name the column of species.", field="each.column", code="column-unsuited")
    return {str(value): int(count) for value, count in counts.items()}


def seeded_inputs(process: Process[Any], sent: dict[str, Any], run: str, field: str) -> Model:
    """A seed that is left open follows from the run's name, so that the same data give the same numbers every year."""
    with within(field):
        drawn = validated(process.inputs, sent).model_dump(mode="json")
    seed = int.from_bytes(hashlib.sha256(run.encode(errors="replace")).digest()[:4]) >> 1
    return validated(process.inputs, _with_seed(drawn, sent, seed))


def _with_seed(drawn: Any, sent: Any, seed: int) -> Any:
    if not isinstance(drawn, Mapping):
        return drawn
    given = sent if isinstance(sent, Mapping) else {}
    return {
        name: seed if name == "seed" and given.get(name) is None else _with_seed(value, given.get(name), seed)
        for name, value in drawn.items()
    }
