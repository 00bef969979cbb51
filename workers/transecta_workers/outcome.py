"""What a finished job has, whether it ran in the service or from the command line: a summary, outputs and documents."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import BaseModel

from transecta import citations
from transecta.exports.formats import MEDIA_TYPES, formats
from transecta.tables import Table
from transecta.version import __version__
from transecta_workers.contract import Download, Model, OutputValue, Process, Result, references
from transecta_workers.notices import job_notices

FIGURE_FORMATS = {"png": "image/png", "svg": "image/svg+xml"}


class Provenance(BaseModel):
    """What is needed to get the same numbers again."""

    version: str
    """The version of Transecta."""
    process: str
    inputs: dict[str, Any]
    """The inputs with every default filled in."""
    checksums: dict[str, dict[str, str]]
    """The SHA-256 of each uploaded file, by the upload's id and the file's form field."""
    uploads: dict[str, dict[str, Any]]
    """The `route`, file names and `options` of each upload, by its id, as a request file has them."""
    seed: int | None
    """The seed, where chance was used."""
    jobs: dict[str, dict[str, Any]] = {}
    """The provenance of each earlier job that it builds on, by that job's id."""


@dataclass(frozen=True)
class Listed:
    """What is known of an output, short of its content."""

    name: str
    kind: Literal["table", "features", "figure", "file", "report"]
    title: str
    description: str
    formats: dict[str, str]
    """Its media types by extension, the default first."""
    in_report: bool = False

    @classmethod
    def of(cls, process: Process[Any], name: str, value: OutputValue) -> Self:
        """The entry for one of a process's outputs."""
        declared = process.outputs[name]
        about = declared.title, getattr(value, "caption", "") or declared.description
        if isinstance(value, Download):
            return cls(name, "file", *about, {value.extension: value.media_type}, declared.in_report)
        if isinstance(value, Table):
            types = {extension: MEDIA_TYPES[extension] for extension in formats(value)}
            return cls(name, "features" if "geojson" in types else "table", *about, types, declared.in_report)
        return cls(name, "figure", *about, FIGURE_FORMATS, True)


def offered(stored: dict[str, str]) -> dict[str, str]:
    """The formats of a stored output. The grids of versions 1.0 and 1.1 have a style too."""
    return stored | {"qml": MEDIA_TYPES["qml"]} if {"geojson", "tif"} <= set(stored) else stored


_OFFICE = "application/vnd.openxmlformats-officedocument"
DOCUMENTS = {
    "report": Listed(
        "report",
        "report",
        "Report",
        "Estimates, warnings, figures, methods and references in one file, to print or to edit in Word.",
        {"html": "text/html", "docx": f"{_OFFICE}.wordprocessingml.document"},
    ),
    "tables": Listed(
        "tables",
        "file",
        "All tables",
        "One Excel workbook with a sheet for each table, its numbers unrounded.",
        {"xlsx": f"{_OFFICE}.spreadsheetml.sheet"},
    ),
}
"""The outputs that every job has, which are made from its others on request."""


def summary(
    process: str,
    inputs: Model,
    result: Result,
    uploads: Mapping[str, dict[str, Any]],
    earlier: Mapping[str, dict[str, Any]],
) -> dict[str, Any]:
    """The result's summary with its provenance, and with the warnings of the uploads and earlier jobs that it used.

    `uploads` holds descriptions and `earlier` holds summaries, both by id.
    """
    kinds = {str(id): id.kind for _, id in references(inputs) if id.kind != "job"}
    described = {id: uploads[id] for id in kinds}
    resolved = inputs.model_dump(mode="json")
    provenance = Provenance(
        version=__version__,
        process=process,
        inputs=resolved,
        checksums={id: {file["field"]: file["sha256"] for file in upload["files"]} for id, upload in described.items()},
        uploads={id: _as_requested(kind, described[id]) for id, kind in kinds.items()},
        seed=resolved.get("seed", (resolved.get("bootstrap") or {}).get("seed")),
        jobs={str(id): earlier[id]["provenance"] for _, id in references(inputs) if id.kind == "job"},
    )
    notices = job_notices(inputs, result.summary.warnings, described, earlier)
    return result.summary.model_dump() | {
        "warnings": [one["text"] for one in notices],
        "methods": str(result.summary.methods),
        "provenance": provenance.model_dump(),
        "notices": notices,
        "reading": {id: list(described[id].get("reading", ())) for id, kind in kinds.items() if kind == "survey"},
        "references": citations.references(result.summary.methods),
    }


def _as_requested(kind: str, description: dict[str, Any]) -> dict[str, Any]:
    files = {file["field"]: file["name"] for file in description["files"]}
    return {"route": f"{kind}s", "files": files, "options": description["options"]}
