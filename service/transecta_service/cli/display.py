"""Progress and results on a terminal, within 80 columns. Labels and messages are users' text, never markup."""

import math
import re
import textwrap
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from transecta import progress
from transecta.errors import Problem, Refusal, TransectaError
from transecta.notices import gravest_first
from transecta_service.cli import fixes

if TYPE_CHECKING:
    import pandas as pd

    from transecta.client import Job
    from transecta.report.cells import PrintedColumn

MOST_ROWS, WIDTH = 40, 80
_STYLES = {"grave": "bold red", "caution": "bold yellow", "note": "bold"}
out = Console(markup=False, highlight=False, emoji=False, width=WIDTH)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


@contextmanager
def progress_bar() -> Iterator[progress.Progress]:
    """Yields a callback that moves a progress bar; where that cannot be drawn, it prints a step now and then."""
    columns = (BarColumn(20), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=err, disable=not err.is_terminal, transient=True) as bar:
        task, printed = bar.add_task("", total=1), time.monotonic()

        def show(fraction: float, message: str) -> None:
            nonlocal printed
            if not err.is_terminal and message != bar.tasks[0].description and time.monotonic() > printed + 2:
                printed = time.monotonic()
                err.print(_harmless(f"{fraction:4.0%} {message}"), width=WIDTH)
            bar.update(task, completed=fraction, description=_harmless(message))

        yield show


def wait(job: "Job") -> None:
    """Wait for a job, showing its progress."""
    with progress_bar() as show:
        job.wait(progress=show)


def result(summary: Mapping[str, Any], estimates: "pd.DataFrame", advice: fixes.Advice = fixes.in_request) -> None:
    """Print the conclusions, the estimates as the report rounds them, the methods and the warnings."""
    from transecta import tables
    from transecta.report.cells import estimate_columns, headlines
    from transecta.report.content import alert, confidence_level, readings

    level, whole = confidence_level(summary), tables.Table(estimates, units=estimates.attrs.get("units", {}))
    paragraph(alert(summary), style=_STYLES["grave"])
    for conclusion in summary.get("conclusions", ()):
        paragraph(conclusion)
    for one in () if summary.get("conclusions") else headlines(whole, level):
        paragraph(f"{one.title}: {one.estimate} {one.unit}", style="bold")
        paragraph(one.precision, indent="  ")
    columns = [one for one in estimate_columns(whole, level) if one.heading not in ("Standard error", "Scope")]
    for title, part in _narrow_tables(_with_totals_named(columns, estimates)):
        out.print()
        paragraph(title, style="bold")
        print_columns(part)
    if len(estimates) > MOST_ROWS:
        out.print(f"... and {len(estimates) - MOST_ROWS:,} more rows.")
    out.print()
    for name, sentences in readings(summary):
        paragraph(f"How {name} was read", style="bold")
        paragraph(" ".join(sentences), indent="  ")
        out.print()
    paragraph(summary["methods"])
    warnings(summary, advice)


def table(data: "pd.DataFrame") -> None:
    """Print a small table, numbers to four figures."""
    from transecta.report.cells import PrintedColumn

    print_columns(
        [
            PrintedColumn(name, list(map(_cell, values)), "number" if values.dtype.kind in "fi" else "text")
            for name, values in data.items()
        ]
    )


def warnings(summary: Mapping[str, Any], advice: fixes.Advice = fixes.in_request) -> None:
    """Print a result's warnings, each with how to apply its fix. The gravest come last, next to the prompt."""
    from transecta.report.content import PrintedNotice

    for notice in reversed(gravest_first(reversed(summary["notices"]))):
        out.print()
        mark = "!! " if notice["severity"] == "grave" else ""  # A file or a pipe shows no colour.
        paragraph(mark + PrintedNotice.of(notice).heading, style=_STYLES[notice["severity"]])
        paragraph(notice["text"], indent="  ")
        if notice["fix"]:
            out.print(_advice(advice(notice["fix"], fixes.place_of(notice, summary)), "  "), soft_wrap=True)


def refusal(error: TransectaError) -> str:
    """Each cause of an error, whether it arose here or on a server, and then how to apply any fix."""
    sent = getattr(error, "problem", {})
    problems = error.problems if isinstance(error, Refusal) else [Problem(**one) for one in sent.get("errors", ())]
    notes = [note.split("\n") for note in getattr(error, "__notes__", ())]
    notes += [fixes.in_request(notice["fix"], None) for notice in sent.get("notices", ()) if notice["fix"]]
    return "\n".join([*map(wrapped, list(map(str, problems)) or [str(error)]), *map(_advice, notes)])


def written(paths: Sequence[Path], folder: Path) -> None:
    """Say where the outputs are."""
    out.print()
    paragraph(f"Wrote {len(paths)} files; start with {folder / 'report.html'}, or with report.docx and tables.xlsx.")


def paragraph(text: str, *, style: str | None = None, indent: str = "") -> None:
    """Print wrapped text."""
    for line in wrapped(text, indent).splitlines():
        out.print(line, style=style, soft_wrap=True)


def wrapped(text: str, indent: str = "") -> str:
    """Text in lines that fit the width. A path or another long word stays whole."""
    lines = textwrap.TextWrapper(WIDTH, indent, indent, break_long_words=False, break_on_hyphens=False)
    return lines.fill(_harmless(text))


def _advice(lines: Sequence[str], indent: str = "") -> str:
    """A wrapped sentence, and then the lines that are to be copied whole."""
    return "\n".join([wrapped(lines[0], indent), *(f"{indent}  {_harmless(line)}" for line in lines[1:])])


def _with_totals_named(columns: list["PrintedColumn"], estimates: "pd.DataFrame") -> list["PrintedColumn"]:
    """The columns with "(total)" for a stratum or zone, in place of the column that tells totals from those."""
    places = [column for column in columns if column.heading in ("Stratum", "Zone")]
    if "scope" not in estimates or not places:
        return columns
    cells = [
        "(total)" if scope == "total" else cell
        for scope, cell in zip(estimates["scope"], places[0].cells, strict=False)
    ]
    return [replace(column, cells=cells) if column is places[0] else column for column in columns]


def _narrow_tables(columns: list["PrintedColumn"]) -> Iterator[tuple[str, Sequence["PrintedColumn"]]]:
    """Titled tables that fit the width: where one does not, there is a table for each quantity and unit."""
    from transecta.report.cells import with_aside
    from transecta.report.layout import parts_within

    naming = [column for column in columns if column.heading in ("Quantity", "Unit")]
    groups: dict[str, list[int]] = {}
    apart = len(naming) == 2 and sum(column.width for column in columns) > WIDTH + 2
    apart &= (
        len(set(zip(*(column.cells for column in naming), strict=True))) < len(columns[0].cells) if columns else False
    )
    for row in range(min(MOST_ROWS, len(columns[0].cells)) if columns else 0):
        quantity, unit = (column.cells[row] for column in naming) if apart else ("", "")
        groups.setdefault(with_aside(quantity[:1].upper() + quantity[1:], unit), []).append(row)
    for title, rows in groups.items():
        own = [replace(one, cells=[one.cells[row] for row in rows]) for one in columns if not (apart and one in naming)]
        for at, part in enumerate(parts_within([column for column in own if any(column.cells)], WIDTH + 2)):
            yield "" if at else title, part


def print_columns(columns: Sequence["PrintedColumn"]) -> None:
    shown = Table(box=None, pad_edge=False)
    squeezed = sum(column.width for column in columns) > WIDTH + 2
    for column in columns:
        shown.add_column(
            _harmless(column.header),
            justify="left" if column.style == "text" else "right",
            overflow="fold",
            width=column.least_width - 2 if squeezed else None,
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        shown.add_row(*map(_harmless, row))
    out.print(shown)


def _harmless(text: str) -> str:
    """Text without the control characters that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    return "" if math.isnan(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
