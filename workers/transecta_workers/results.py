"""Storing a result so that it appears whole or not at all."""

from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from transecta.exports.formats import MEDIA_TYPES, formats
from transecta.plots.figures import Map
from transecta.progress import Progress
from transecta.tables import Table
from transecta.version import __version__
from transecta_models import archive, collections, jobs, outputs, steps, uploads
from transecta_models.database import Database
from transecta_workers.context import references
from transecta_workers.contract import Download, Model, OutputValue, Process, Result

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


def store(
    database: Database, claim: steps.Claim, process: Process[Any], inputs: Model, result: Result, progress: Progress
) -> None:
    """Write the features unseen, in short transactions; then make everything visible, and end the job, in one."""
    job = claim.job
    summary = _summary(database, claim, inputs, result)
    tables = {name: value for name, value in result.outputs.items() if isinstance(value, Table)}
    rows = [_output_row(process, name, value, tables) | {"job": job.id} for name, value in result.outputs.items()]
    writers = {}
    for row in (row for row in rows if row["kind"] == "features"):
        title = f"{process.title}: {row['title']}"
        with database.writing() as connection:
            steps.hold(connection, claim)
            owner = {"workspace": job.workspace, "job": job.id, "sensitive": row["sensitive"]}
            writer = writers[row["name"]] = collections.Writer(connection, tables[row["name"]], title, **owner)
        for number, chunk in enumerate(writer.chunks()):
            progress(number * collections.CHUNK / len(writer.table), f"Storing the {row['name']}")
            with database.writing() as connection:
                steps.hold(connection, claim)
                writer.write(connection, chunk)
    with database.writing() as connection:
        locked = steps.hold(connection, claim)
        outputs.add(connection, rows)
        for name, writer in writers.items():
            writer.reveal(connection, collections.collection_id(job.id, name))
        jobs.enter(connection, locked, "successful", "Finished", progress=100, summary=summary)


def _summary(database: Database, claim: steps.Claim, inputs: Model, result: Result) -> dict[str, Any]:
    used = dict.fromkeys((id.kind, str(id)) for _, id in references(inputs) if id.kind != "job")
    with database.reading() as connection:
        described = {id: uploads.get(connection, claim.job.workspace, kind, id).description for kind, id in used}
    resolved = inputs.model_dump(mode="json")
    provenance = Provenance(
        version=__version__,
        process=claim.job.process,
        inputs=resolved,
        checksums={id: {file["field"]: file["sha256"] for file in upload["files"]} for id, upload in described.items()},
        uploads={id: _as_requested(kind, described[id]) for kind, id in used},
        seed=resolved.get("seed", (resolved.get("bootstrap") or {}).get("seed")),
    )
    inherited = [warning for upload in described.values() for warning in upload["warnings"]]
    warnings = list(dict.fromkeys([*result.summary.warnings, *inherited]))
    return result.summary.model_dump() | {"warnings": warnings, "provenance": provenance.model_dump()}


def _as_requested(kind: str, description: dict[str, Any]) -> dict[str, Any]:
    files = {file["field"]: file["name"] for file in description["files"]}
    return {"route": f"{kind}s", "files": files, "options": description["options"]}


def _output_row(process: Process[Any], name: str, value: OutputValue, tables: dict[str, Table]) -> dict[str, Any]:
    declared = process.outputs[name]
    sensitive = declared.sensitive
    if isinstance(value, Download):
        kind, types, content = "file", {value.extension: value.media_type}, value.content
    elif isinstance(value, Table):
        types = {extension: MEDIA_TYPES[extension] for extension in formats(value)}
        kind, content = "features" if "geojson" in types else "table", archive.pack(value)
    else:
        if isinstance(value, Map):  # What is withheld as a table is withheld on a map too.
            withheld = {id(table) for other, table in tables.items() if process.outputs[other].sensitive}
            layers = [replace(one, sensitive=one.sensitive or id(one.table) in withheld) for one in value.layers]
            value = replace(value, layers=layers)
            sensitive = sensitive or all(layer.sensitive for layer in layers)
        kind, types, content = "figure", FIGURE_FORMATS, archive.pack(value, tables)
    return {
        "name": name,
        "position": list(process.outputs).index(name),
        "kind": kind,
        "title": declared.title,
        "description": getattr(value, "caption", "") or declared.description,
        "formats": types,
        "in_report": declared.in_report or kind == "figure",
        "sensitive": sensitive,
        "content": content,
    }
