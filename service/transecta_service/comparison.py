"""Runs side by side, in one table and one figure. A criterion is compared only among runs of the same data."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from transecta.plots.figures import Chart, Mark, Panel
from transecta.report.cells import with_aside
from transecta.tables import Table
from transecta.wording import quoted
from transecta_service.runs import Run
from transecta_workers.documents import Document
from transecta_workers.headlines import RunDetection, RunEstimate


class ComparedRun(Run):
    """A run among others."""

    label: str
    """Its name, or its process, after its number in the comparison."""
    data_set: int | None = None
    """Runs with the same number fitted the same distances in the same way. Only their scores can be compared."""
    delta: float | None = None
    """Its score less the lowest of its data set; null where no other run is of that set."""


class Comparison(Document):
    """Runs in the order in which they were asked for."""

    runs: list[ComparedRun]
    left_out: list[Run]
    """The jobs that were asked for and have no result, as when it has been deleted."""
    warnings: list[str]


def compare(asked: Sequence[Run]) -> Comparison:
    """Number the data sets, and rank the runs within each. A run keeps its number when another has lost its result."""
    runs, lost = ([run for run in asked if (run.status == "successful") == kept] for kept in (True, False))
    scores: dict[str, list[float]] = defaultdict(list)
    for run in runs:
        if run.detection:
            scores[run.detection.data].append(run.detection.score)

    def ranked(fit: RunDetection | None) -> dict[str, Any]:
        if fit is None:
            return {}
        rivals = scores[fit.data]
        delta = fit.score - min(rivals) if len(rivals) > 1 else None
        return {"data_set": list(scores).index(fit.data) + 1, "delta": delta}

    compared = [
        ComparedRun(**dict(run), label=f"{at}. {run.name or run.processID}", **ranked(run.detection))
        for at, run in enumerate(asked, 1)
        if run.status == "successful"
    ]
    warnings = [f"{quoted(run.name or run.jobID)} has no result, so it is left out." for run in lost]
    return Comparison(runs=compared, left_out=lost, warnings=warnings + _warnings(runs, len(scores)))


def _warnings(runs: Sequence[Run], data_sets: int) -> list[str]:
    found = []
    if data_sets > 1:
        found.append(
            "These runs did not all fit the same data: they differ in survey, filter, truncation, bins, observers or "
            "overdispersion. An AIC says nothing across data sets, so it is compared only within each."
        )
    if any(run.processID == "density-surface" for run in runs):
        found.append("The AIC is that of the detection function. It does not rank the models of density on a map.")
    if len({str(run.selection) for run in runs}) > 1:
        found.append("The runs have different filters or targets, so their estimates may be of different animals.")
    if len({run.estimate.confidence_level for run in runs if run.estimate}) > 1:
        found.append("The intervals have different confidence levels.")
    if {run.estimate.interval for run in runs if run.estimate} >= {"analytic", "bootstrap"}:
        found.append("Some intervals come from a bootstrap and others are analytic, so their widths may differ.")
    return found


def comparison_table(comparison: Comparison) -> Table:
    """One row for each run, with the runs of a data set together."""
    rows = []
    for run in sorted(comparison.runs, key=lambda run: run.data_set or 0):
        row: dict[str, Any] = {"run": run.label, "process": run.processID}
        row |= {"survey": run.survey_name, "data_set": run.data_set}
        if run.detection:
            row |= run.detection.model_dump(exclude={"data"}) | {"delta": run.delta}
        if run.estimate:
            row |= run.estimate.model_dump(exclude={"value"}) | asdict(run.estimate.value)
        selection = {name: json.dumps(value, ensure_ascii=False) for name, value in (run.selection or {}).items()}
        grave = "; ".join(dict.fromkeys(with_aside(one.title, one.subject) for one in run.grave_notices))
        row |= {"notes": run.notes, "job": run.jobID}
        rows.append(
            row | {"filter": selection.get("filter"), "target": selection.get("target"), "serious_warnings": grave}
        )
    return Table(pd.DataFrame(rows).convert_dtypes())


def comparison_chart(comparison: Comparison) -> Chart:
    """Each run's estimate with its interval. Different quantities and units have their own panels."""
    alike: dict[tuple[str, str], dict[str, RunEstimate]] = defaultdict(dict)
    for run in comparison.runs:
        if run.estimate:
            alike[run.estimate.quantity, run.estimate.unit][run.label] = run.estimate
    panels = []
    for (quantity, unit), found in alike.items():
        values = pd.DataFrame([asdict(one.value) for one in found.values()], dtype=float)
        estimate, lower, upper = (values[name].to_numpy() for name in ("estimate", "lower", "upper"))
        mark = Mark("points", range(len(found)), estimate, lower=lower, upper=upper)
        label = with_aside(quantity.capitalize(), unit)
        panels.append(Panel("", label, [mark], categories=list(found), y_from_zero=not (values < 0).any(axis=None)))
    resampled = any(run.estimate and run.estimate.interval == "bootstrap" for run in comparison.runs)
    caption = "Each run's estimate with its confidence interval" + (
        ", its bootstrap's if it has one." if resampled else "."
    )
    return Chart("The runs side by side", panels, caption)
