"""What a report says, whether it is then written as HTML or for Word."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

from transecta.notices import SEVERITY_NAMES, gravest_first
from transecta.plots.figures import Chart, Map
from transecta.report.cells import Headline, estimate_columns, headlines, plain_columns, with_aside
from transecta.report.layout import PrintedTable
from transecta.report.request import FILE_NAME, file_lines, file_paths
from transecta.tables import Table
from transecta.wording import counted

_LINE = 104
REQUEST_USAGE = (
    f"Save it as `{FILE_NAME}` beside the files that it names, and run `transecta run {FILE_NAME}`. Different files of "
    "one name go into the folders that it gives. A file whose checksum has changed is refused."
)
_CV = "The CV is the standard error as a share of the estimate: the smaller it is, the more precise the estimate."


@dataclass(frozen=True)
class PrintedNotice:
    """A warning under a heading that gives its severity, its title and its subject."""

    severity: str
    heading: str
    text: str

    @classmethod
    def of(cls, notice: Mapping[str, Any]) -> Self:
        """From one of a summary's `notices`."""
        heading = with_aside(f"{SEVERITY_NAMES[notice['severity']]}: {notice['title']}", notice["subject"])
        return cls(notice["severity"], heading, notice["text"])


@dataclass(frozen=True, kw_only=True)
class Report:
    """A report's parts in their order, with every number rounded."""

    title: str
    subtitle: str
    alert: str
    conclusions: Sequence[str]
    headlines: Sequence[Headline]
    estimates: PrintedTable | None
    leading: Sequence[PrintedTable]
    """The tables that stand with the estimates, before the warnings."""
    warnings: Sequence[PrintedNotice]
    reading: Sequence[tuple[str, Sequence[str]]]
    figures: Sequence[Chart | Map]
    tables: Sequence[PrintedTable]
    methods: str
    references: Sequence[str]
    provenance: Sequence[tuple[str, str]]
    request: str | None

    @classmethod
    def of(
        cls,
        *,
        title: str,
        job: Mapping[str, Any],
        summary: Mapping[str, Any],
        tables: Sequence[tuple[str, Table]],
        figures: Sequence[Chart | Map],
        request: Mapping[str, Any] | None,
        leading: int = 1,
        notes: Mapping[str, str] | None = None,
    ) -> Self:
        """The report of a result.

        `job` is the job's status document. `tables` are titled; the first holds the estimates, and the first `leading`
        of them come before the warnings. `notes` explain tables, by title. `request` is what reproduces the result;
        with None, that section is left out.
        """
        level, shown = confidence_level(summary), []
        for at, (name, table) in enumerate(tables):
            columns = plain_columns(table, level) if at else estimate_columns(table, level)
            explained = [(notes or {}).get(name, ""), *(_CV for one in columns if not at and one.heading == "CV")]
            shown.append(PrintedTable.of(name, columns, len(table), explained, upright=at < leading))
        return cls(
            title=title,
            subtitle=" · ".join(filter(None, ["Transecta report", _moment(job.get("finished"))])),
            alert=alert(summary),
            conclusions=summary.get("conclusions", ()),
            headlines=headlines(tables[0][1], level) if tables else (),
            estimates=shown[0] if shown else None,
            leading=shown[1:leading],
            warnings=list(map(PrintedNotice.of, gravest_first(summary.get("notices", ())))),
            reading=readings(summary),
            figures=figures,
            tables=sorted(shown[leading:], key=lambda table: table.landscape),  # So that the page turns only once.
            methods=summary.get("methods", ""),
            references=summary.get("references", ()),
            provenance=provenance_lines(job, summary),
            request=None if request is None else _compact_json(request),
        )


def alert(summary: Mapping[str, Any]) -> str:
    """What stands before the numbers of a result that has grave warnings."""
    grave = [notice["title"] for notice in summary.get("notices", ()) if notice["severity"] == "grave"]
    titles = "".join(f" {title}." for title in list(dict.fromkeys(grave))[:4])
    return f"This result has {counted(len(grave), 'serious warning')}, explained below.{titles}" if grave else ""


def readings(summary: Mapping[str, Any]) -> list[tuple[str, Sequence[str]]]:
    """The sentences on what each survey was taken to be, under its name. Surveys that were read alike share them."""
    found: dict[tuple[str, ...], list[str]] = {}
    for id, sentences in summary.get("reading", {}).items():
        provenance = summary["provenance"]
        name = provenance["uploads"][id]["options"].get("name") or file_paths(provenance)[id, "observations"]
        found.setdefault(tuple(sentences), []).append(name)
    return [(", ".join(names), sentences) for sentences, names in found.items() if sentences]


def confidence_level(summary: Mapping[str, Any]) -> float | None:
    """The level of a result's intervals, where it has one."""
    inputs = (summary.get("provenance") or {}).get("inputs", {})
    return summary.get("confidence_level") or inputs.get("confidence_level")


def provenance_lines(job: Mapping[str, Any], summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """What a result was made by and from, as names and values."""
    provenance = summary.get("provenance") or {}
    known = {
        "Transecta version": provenance.get("version"),
        "Process": job.get("processID"),
        "Job": job.get("jobID"),
        "Notes": job.get("notes"),
        "Random seed": provenance.get("seed"),
    }
    lines = [(name, str(value)) for name, value in known.items() if value is not None]
    return lines + [(path, f"SHA-256 `{checksum}`") for path, checksum in file_lines(provenance)]


def _moment(time: datetime | str | None) -> str | None:
    if time is None:
        return None
    moment = datetime.fromisoformat(time) if isinstance(time, str) else time
    moment = moment.astimezone(UTC) if moment.tzinfo else moment
    return f"{moment.day} {moment:%B %Y, %H:%M} UTC"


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
