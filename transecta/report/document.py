"""Putting the parts of a report together."""

import base64
import json
import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from transecta.plots.drawing import render
from transecta.plots.figures import Chart, Map
from transecta.report.cells import estimate_columns, headlines, page_wide_parts, plain_columns
from transecta.tables import Table

_LINE = 104


def render_report(
    *,
    title: str,
    job: Mapping[str, Any],
    summary: Mapping[str, Any],
    tables: Sequence[tuple[str, Table]],
    figures: Sequence[Chart | Map],
    request: Mapping[str, Any] | None,
) -> str:
    """One HTML file with no scripts and no links to other files.

    `job` is the job's status document. `tables` are titled, and the first holds the estimates. `request` is what
    reproduces the result; with None, that section is left out.
    """
    provenance = summary.get("provenance") or {}
    level = summary.get("confidence_level") or provenance.get("inputs", {}).get("confidence_level")
    shown = [
        {
            "title": name,
            "rows": len(table),
            "parts": page_wide_parts(plain_columns(table) if at else estimate_columns(table, level)),
        }
        for at, (name, table) in enumerate(tables)
    ]
    return _template().render(
        title=title,
        job=job,
        finished=_moment(job.get("finished")),
        estimates=shown[0] if shown else None,
        headlines=headlines(tables[0][1], level) if tables else (),
        tables=shown[1:],
        conclusions=summary.get("conclusions", ()),
        warnings=summary.get("warnings", ()),
        figures=[(figure, base64.b64encode(render(figure, "svg", titled=False)).decode()) for figure in figures],
        methods=summary.get("methods"),
        provenance=provenance,
        request=None if request is None else _compact_json(request),
    )


@cache
def _template() -> Template:
    loader = PackageLoader("transecta.report", ".")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["with_code"] = _with_code
    return environment.get_template("report.html")


def _moment(time: datetime | str | None) -> str | None:
    if time is None:
        return None
    moment = datetime.fromisoformat(time) if isinstance(time, str) else time
    moment = moment.astimezone(UTC) if moment.tzinfo else moment
    return f"{moment.day} {moment:%B %Y, %H:%M} UTC"


def _with_code(text: str) -> Markup:
    """Escaped text in which `this` is code."""
    parts = re.split("`([^`]+)`", text)
    return Markup().join(Markup("<code>%s</code>") % part if at % 2 else part for at, part in enumerate(parts))


def _compact_json(value: Any, indent: str = "") -> str:
    """Indented JSON with as much on each line as fits, so that a request does not fill pages."""
    whole, inner = json.dumps(value, ensure_ascii=False), indent + "  "
    if len(whole) + len(indent) <= _LINE - 20 or not isinstance(value, dict | list):
        return whole
    names = [f"{json.dumps(key, ensure_ascii=False)}: " if isinstance(value, dict) else "" for key in value]
    lines: list[str] = []
    for name, item in zip(names, value.values() if isinstance(value, dict) else value, strict=True):
        text = name + _compact_json(item, inner)
        if lines and "\n" not in lines[-1] + text and len(lines[-1]) + len(text) < _LINE:
            lines[-1] += f", {text}"
        else:
            lines.append(inner + text)
    return whole[0] + "\n" + ",\n".join(lines) + whole[-1]
