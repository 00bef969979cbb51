"""A finished job's outputs as files. The service and the command line make the same ones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import orjson

from transecta import plots
from transecta.exports import export
from transecta.report.content import Report
from transecta.report.request import request_file
from transecta_workers.outcome import DOCUMENTS

_LEADING = ("estimates", "change", "by_stratum")
_TABULAR = ("table", "features")


@dataclass(frozen=True)
class Finished:
    """A result, as far as one reader may see it."""

    process_title: str
    status: Mapping[str, Any]
    """The job's status document."""
    summary: Mapping[str, Any]
    listed: Sequence[Any]
    """The outputs, each with the fields of `outcome.Listed`."""
    load: Callable[[str], Any]
    """Gives an output's table or figure, or the bytes of a file."""
    title: str | None = None
    """The title under which it is published, for an outsider."""

    def content(self, name: str, extension: str) -> bytes:
        """The summary, a document or a listed output, in one of its formats."""
        if name == "summary":
            return orjson.dumps(self.summary)
        if name in DOCUMENTS:
            return {"html": self._html, "docx": self._word, "xlsx": self._workbook}[extension]()
        return output_content(next(row.kind for row in self.listed if row.name == name), self.load(name), extension)

    def report(self) -> Report:
        """What its reports say."""
        return Report.of(**self._parts())

    def _html(self) -> bytes:
        from transecta.report.document import render_html

        return render_html(self.report()).encode()

    def _word(self) -> bytes:
        from transecta.report.word import render_word

        return render_word(self.report())

    def _workbook(self) -> bytes:
        from transecta.report.workbook import render_workbook

        rows = sorted((row for row in self._in_order() if row.kind in _TABULAR), key=lambda row: not row.in_report)
        tables = ((row.title, row.description, self.load(row.name)) for row in rows)
        return render_workbook(title=self._title(), job=self.status, summary=self.summary, tables=tables)

    def _parts(self) -> dict[str, Any]:
        tables = [row for row in self._in_order() if row.in_report and row.kind in _TABULAR]
        return {
            "title": self._title(),
            "job": self.status,
            "summary": self.summary,
            "tables": [(row.title, self.load(row.name)) for row in tables],
            "leading": sum(row.name in _LEADING for row in tables),
            "notes": {row.title: row.description for row in tables},
            "figures": [self.load(row.name) for row in self.listed if row.kind == "figure"],
            "request": None if "finest_cell" in self.summary else request_file(self.summary["provenance"]),
        }

    def _in_order(self) -> list[Any]:
        return sorted(self.listed, key=lambda row: (*_LEADING, row.name).index(row.name))

    def _title(self) -> str:
        if self.title:
            return self.title
        title = self.process_title
        for upload in list(self.summary["provenance"]["uploads"].values())[:1]:
            title += f": {upload['options'].get('name') or next(iter(upload['files'].values()))}"
        return f"{title} ({self.status['name']})" if self.status.get("name") else title


def output_content(kind: str, value: Any, extension: str, band: str | None = None) -> bytes:
    """A table, a figure or a file in one of its formats. `band` is a column of a grid."""
    if kind == "file":
        return bytes(value)
    return plots.render(value, extension) if kind == "figure" else export(value, extension, band=band)  # type: ignore[arg-type]
