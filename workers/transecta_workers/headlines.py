"""What a list of runs shows of a result. It is stored with the result, so that the list need not open any."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Literal

import orjson
import pandas as pd

from transecta.estimates import Estimate
from transecta.report.cells import bootstrap_first, without_interval_kind
from transecta.report.content import confidence_level
from transecta.tables import Table
from transecta_workers.documents import Document

_NUMBERS = [one.name for one in fields(Estimate)]
_SHAPING_INPUTS = ("survey", "more_surveys", "filter", "terrain", "estimator", "layout", "time", "time_values")
"""The inputs that decide which distances a detection function is fitted to, or how they are measured."""


class RunDetection(Document):
    """The chosen detection function. With `detection.by`, texts name each function, and numbers are their sums."""

    model: str
    truncation: str
    """The distances that were used, with their unit and the number of any bins."""
    n: int
    """The sightings that it was fitted to."""
    n_parameters: int
    criterion: Literal["aic", "qaic"]
    score: float
    """The value of the criterion."""
    data: str
    """A digest of the survey, filter, truncation, bins, observers and ĉ. Scores compare only where it is the same."""


class RunEstimate(Document):
    """The estimate that a job leads with."""

    quantity: str
    of: str
    """The row's other labels, such as its stratum."""
    unit: str
    confidence_level: float | None
    interval: Literal["analytic", "bootstrap"] | None = None
    """Where its error and its interval come from. Null if it has none."""
    value: Estimate


class GraveNotice(Document):
    """A warning that the result may be far out."""

    code: str
    title: str
    subject: str | None = None
    text: str


class Headlines(Document):
    """A result in brief. It is stored, so a new field needs a default."""

    detection: RunDetection | None = None
    estimate: RunEstimate | None = None
    grave_notices: tuple[GraveNotice, ...] = ()


def headlines(summary: dict[str, Any], inputs: dict[str, Any], estimates: Table, *, has_survey: bool) -> Headlines:
    """Those of a result, from its summary as JSON has it and its table `estimates`."""
    return Headlines(
        detection=_detection(summary, inputs) if has_survey and summary.get("detection") else None,
        estimate=headline(summary, estimates),
        grave_notices=[one for one in summary["notices"] if one["severity"] == "grave"],  # type: ignore[arg-type]
    )


def headline(summary: Mapping[str, Any], estimates: Table) -> RunEstimate | None:
    """The estimate that a result leads with, from its summary and its table `estimates`."""
    estimates, kind = without_interval_kind(bootstrap_first(estimates))
    table = estimates.data
    if not len(table) or not set(_NUMBERS) <= set(table.columns):
        return None
    row: dict[Any, Any] = {name: None if pd.isna(value) else value for name, value in table.iloc[0].items()}
    resampled = "bootstrap" in (kind, row.get("method"))
    apart = (*_NUMBERS, "quantity", "unit", "method" if resampled else "")
    labels = [value for name, value in row.items() if name not in apart]
    return RunEstimate(
        quantity=str(row.get("quantity") or "estimate"),
        of=", ".join(str(label) for label in labels if label),
        unit=str(row.get("unit") or ""),
        confidence_level=confidence_level(summary),
        interval=None if row["lower"] is None else "bootstrap" if resampled else "analytic",
        value=Estimate(**{name: row[name] for name in _NUMBERS}),
    )


def _detection(summary: dict[str, Any], inputs: dict[str, Any]) -> RunDetection:
    whole = summary["detection"]
    each: dict[str, Any] = whole.get("each") or {"": whole}
    quasi = any(one["criterion"] == "qaic" for one in each.values())
    chosen = [next(row for row in one["models"] if row["chosen"]) for one in each.values()]
    windows = {value: _window(one) for value, one in each.items()}
    first = next(iter(windows.values()))
    alike = all(window == first for window in windows.values())
    data = [{name: inputs.get(name) or None for name in _SHAPING_INPUTS}, whole["n"]]
    data.append(first if alike else [whole["by"], windows])
    return RunDetection(
        model=_joined({value: one["model"] for value, one in each.items()}, always=True),
        truncation=_joined({value: _reach(one, summary["units"]["distance"]) for value, one in each.items()}),
        n=whole["n"],
        n_parameters=whole["n_parameters"],
        criterion="qaic" if quasi else "aic",
        score=sum(row["aic"] if row["qaic"] is None else row["qaic"] for row in chosen),
        data=hashlib.sha256(orjson.dumps(data, option=orjson.OPT_SORT_KEYS)).hexdigest()[:16],
    )


def _window(function: dict[str, Any]) -> list[Any]:
    """What the likelihood of one function depends on, besides the model and the sightings that were offered."""
    observers = (function.get("observers") or {}).get("configuration")
    return [*(function[name] for name in ("left_truncation", "truncation", "cutpoints", "overdispersion")), observers]


def _reach(function: dict[str, Any], unit: str) -> str:
    left = f"{function['left_truncation']:g} to " if function["left_truncation"] else ""
    bins = f", {len(function['cutpoints']) - 1} bins" if function["cutpoints"] else ""
    return f"{left}{function['truncation']:g} {unit}{bins}"


def _joined(texts: dict[str, str], always: bool = False) -> str:
    if len(texts if always else set(texts.values())) == 1:
        return next(iter(texts.values()))
    return "; ".join(f"{value}: {text}" for value, text in texts.items())
