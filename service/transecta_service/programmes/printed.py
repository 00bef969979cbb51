"""An edition's Word report and workbook, made from its jobs' results."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from transecta.notices import SEVERITY_NAMES
from transecta.report import edition as report
from transecta.report.content import Report
from transecta.tables import Table
from transecta_models import jobs
from transecta_service.delivery import Outputs
from transecta_service.programmes.documents import EditionDocument


@dataclass(frozen=True)
class Contents:
    """An edition, as far as one reader may see it."""

    connection: Connection
    workspace: str
    document: EditionDocument
    owner: bool

    def successful(self) -> Iterator[tuple[dict[str, Any], dict[str, Any], Table]]:
        """For each run that has a result: its labels, its summary and its estimates."""
        for run in sorted(self.document.runs, key=lambda run: (run.analysis, run.value or "")):
            if run.status == "successful":
                labels = {"analysis": run.analysis, "value": run.value, "job": run.jobID}
                outputs = self.outputs(run.jobID)
                yield labels, outputs.summary(), outputs.load("estimates")

    def outputs(self, job: str) -> Outputs:
        """Those of one of its runs."""
        return Outputs(self.connection, jobs.get(self.connection, self.workspace, job), self.owner, "")


def word_report(contents: Contents) -> bytes:
    """The table, then a page for each analysis that was run once, and one for each species."""
    edition = contents.document.model_dump(mode="json")
    pages: dict[tuple[bool, str], list[dict[str, Any]]] = {}
    for run in sorted(edition["runs"], key=lambda run: run["analysis"]):
        pages.setdefault((run["value"] is not None, run["value"] or run["analysis"]), []).append(run)

    def of(run: dict[str, Any]) -> Report | None:
        return contents.outputs(run["jobID"]).finished().report() if run["status"] == "successful" else None

    return report.render_edition(edition, ((key[1], [(run, of(run)) for run in pages[key]]) for key in sorted(pages)))


def workbook(contents: Contents) -> bytes:
    """The table, every estimate of every run, every warning, and the values that were left out."""
    from transecta.report.workbook import render_workbook

    edition = contents.document.model_dump(mode="json")
    estimates, warnings = [], []
    for labels, summary, table in contents.successful():
        own = table.data.rename(columns={name: f"{name}_" for name in labels})
        estimates.append(pd.concat([pd.DataFrame(labels, index=own.index), own], axis=1))
        for one in summary["notices"]:
            about = {name: one[name] for name in ("title", "subject", "text", "code")}
            warnings.append(labels | {"severity": SEVERITY_NAMES[one["severity"]]} | about)
    sheets = [
        ("Results", "One row for each run. Those that need a look come first.", report.results_table(edition)),
        (
            "Estimates",
            "Every estimate of every run.",
            Table(pd.concat(estimates or [pd.DataFrame()], ignore_index=True)),
        ),
        ("Warnings", "Every warning of every run.", Table(pd.DataFrame(warnings))),
        ("Left out", "The values that were not estimated.", Table(pd.DataFrame(edition["left_out"]))),
    ]
    return render_workbook(
        title=report.title_of(edition),
        job={},
        summary={"conclusions": [*report.standing(edition), *report.record(edition)]},
        tables=[sheet for sheet in sheets if len(sheet[2])],
    )
