"""A report as one HTML file."""

import base64
import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from transecta.plots.drawing import render
from transecta.report.content import REQUEST_USAGE, Report


def render_html(report: Report) -> str:
    """One HTML file with no scripts and no links to other files."""
    return _template().render(vars(report), usage=REQUEST_USAGE)


@cache
def _template() -> Template:
    loader = PackageLoader("transecta.report", ".")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["with_code"] = _with_code
    environment.filters["svg"] = lambda figure: base64.b64encode(render(figure, "svg", titled=False)).decode()
    return environment.get_template("report.html")


def _with_code(text: str) -> Markup:
    """Escaped text in which `this` is code."""
    parts = re.split("`([^`]+)`", text)
    return Markup().join(Markup("<code>%s</code>") % part if at % 2 else part for at, part in enumerate(parts))
