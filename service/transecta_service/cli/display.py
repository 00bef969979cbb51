"""Progress and results on a terminal. Labels and messages are users' text, never markup."""

import math
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Column, Table

if TYPE_CHECKING:
    import pandas as pd

    from transecta.client import Job

MOST_ROWS = 40
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def wait(job: "Job") -> None:
    """Wait for a job with a progress bar; where that cannot be drawn, print each new step."""
    columns = (BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=err, disable=not err.is_terminal) as bar:
        task = bar.add_task("", total=1)

        def show(fraction: float, message: str) -> None:
            if not err.is_terminal and message != bar.tasks[0].description:
                err.print(f"{fraction:4.0%} {message}")
            bar.update(task, completed=fraction, description=message)

        job.wait(progress=show)


def table(data: "pd.DataFrame") -> None:
    """Print the first rows of a table, numbers to four figures."""
    columns = [
        Column(name, justify="right" if kind.kind in "fi" else "left", no_wrap=True)
        for name, kind in data.dtypes.items()
    ]
    shown = Table(*columns, box=None, pad_edge=False)
    for row in data.head(MOST_ROWS).itertuples(index=False):
        shown.add_row(*map(_cell, row))
    Console(markup=False, highlight=False, emoji=False, width=400).print(shown)  # Numbers are never folded or cut.
    if len(data) > MOST_ROWS:
        out.print(f"... and {len(data) - MOST_ROWS:,} more rows.")


def warnings(job: "Job") -> None:
    """Print a result's warnings."""
    for warning in job.summary["warnings"]:
        out.print(f"Warning: {warning}", style="yellow", soft_wrap=True)


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    return "" if math.isnan(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
