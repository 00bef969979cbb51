"""The output `candidates`: all that is needed to judge each detection function, and to ask for it alone."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import orjson

from transecta.abundance.results import Counted
from transecta.detection.fitted import DetectionFit
from transecta.detection.fitted_by_value import DetectionFits, Reported
from transecta.detection.summary import DetectionSummary
from transecta.estimates import Estimate
from transecta.plots.detection import detection_chart
from transecta_workers.contract import Download


def candidates_file(fit: Reported, each_model: Mapping[str, Counted]) -> Download:
    """A JSON list with an entry for each distinct candidate, best first within each function."""
    each = fit.each if isinstance(fit, DetectionFits) else {None: fit}
    entries = []
    for value, function in each.items():
        alone = {one.model.name: one for one in function.alone}
        for row in {row.model: row for row in sorted(function.summary.models, key=lambda row: row.chosen)}.values():
            entry = {"function": value, **asdict(row)}
            if not row.failure:
                named = row.model if value is None else f"{value}: {row.model}"
                counted = each_model.get(next(iter(each_model), "") if row.chosen else named)
                total = counted.individuals.total if counted else None
                entry |= _described(alone[row.model])
                entry |= {"density": total and total.density, "abundance": total and total.abundance}
            entries.append(entry)
    order = list(each)
    entries.sort(key=lambda one: (order.index(one["function"]), not one["chosen"], _delta(one)))
    return Download(orjson.dumps(entries, option=orjson.OPT_SERIALIZE_NUMPY), "application/json", "json")


def _delta(entry: dict[str, Any]) -> float:
    return np.inf if entry["failure"] else float(entry["delta"])


def _described(fit: DetectionFit) -> dict[str, Any]:
    summary = fit.summary
    panels = [panel for panel in detection_chart(fit).panels if not panel.title]
    return {
        "candidate": fit.model.candidate,
        "parameters": _parameters(summary),
        "gof": summary.gof,
        "g0": summary.g0,
        "plots": [
            {"x_label": panel.x_label, "y_label": panel.y_label}
            | {
                mark.kind: {"x": np.asarray(mark.x, float).tolist(), "y": np.asarray(mark.y, float).tolist()}
                for mark in panel.marks
            }
            for panel in panels
        ],
    }


def _parameters(summary: DetectionSummary) -> dict[str, Estimate]:
    """The scale and shape in place of their logarithms, then the other coefficients."""
    found = {"scale": summary.scale, "shape": summary.shape}
    logged = {"(Intercept)": summary.scale, "log(shape)": summary.shape}
    for name, value in summary.coefficients.items():
        if not logged.get(name):
            is_term = name.startswith(f"{summary.adjustment}(") or name == "log(shape)"
            found[name if is_term else f"log scale: {name}"] = value
    if summary.key is None:
        found = {}
    if summary.observers:
        found |= {f"recapture: {name}": value for name, value in summary.observers.coefficients.items()}
    return {name: value for name, value in found.items() if value}
