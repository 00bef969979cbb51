"""A job's result as one self-contained HTML file, as a Word document, and as an Excel workbook of its tables."""

from typing import Any


def render_report(**parts: Any) -> str:
    """One HTML file with no scripts and no links to other files, from the arguments of `content.Report.of`."""
    # Imported here, so that a command can round and print its estimates without loading the templates.
    from transecta.report.content import Report
    from transecta.report.document import render_html

    return render_html(Report.of(**parts))
