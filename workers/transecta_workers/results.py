"""Storing a result so that it appears whole or not at all."""

import logging
from dataclasses import asdict, replace
from typing import Any

import orjson

from transecta.plots.figures import Map
from transecta.progress import Progress
from transecta.tables import Table
from transecta_models import archive, collections, jobs, outputs, steps, uploads
from transecta_models.database import Database
from transecta_workers import outcome
from transecta_workers.backend import Backend
from transecta_workers.contract import Download, Model, OutputValue, Process, Result, references
from transecta_workers.headlines import Headlines, headlines

log = logging.getLogger(__name__)


def store(
    backend: Backend, claim: steps.Claim, process: Process[Any], inputs: Model, result: Result, progress: Progress
) -> None:
    """Write the features unseen, in short transactions; then make everything visible, and end the job, in one."""
    database, job = backend.database, claim.job
    summary = _summary(database, claim, inputs, result)
    tables = {name: value for name, value in result.outputs.items() if isinstance(value, Table)}
    rows = [_output_row(process, name, value, tables) | {"job": job.id} for name, value in result.outputs.items()]
    brief, writers = _headlines(database, job.id, summary, tables["estimates"]), {}
    for row in (row for row in rows if row["kind"] == "features"):
        title = f"{process.title}: {row['title']}"
        with database.writing() as connection:
            steps.hold(connection, claim)
            owner = {"workspace": job.workspace, "job": job.id, "sensitive": row["sensitive"]}
            writer = writers[row["name"]] = collections.Writer(connection, tables[row["name"]], title, **owner)
        for number, chunk in enumerate(writer.chunks()):
            progress(number * collections.CHUNK / len(writer.table), f"Storing the {row['name']}")
            backend.room.require()
            with database.writing() as connection:
                steps.hold(connection, claim)
                writer.write(connection, chunk)
    backend.room.require(sum(len(row["content"]) for row in rows))
    with database.writing() as connection:
        locked = steps.hold(connection, claim)
        outputs.add(connection, rows)
        for name, writer in writers.items():
            writer.reveal(connection, collections.collection_id(job.id, name))
        jobs.add_document(connection, job.id, "summary", summary)
        jobs.add_document(connection, job.id, "headlines", brief)
        jobs.enter(connection, locked, "successful", "Finished", progress=100)


def _summary(database: Database, claim: steps.Claim, inputs: Model, result: Result) -> dict[str, Any]:
    used = {str(id): id.kind for _, id in references(inputs) if id.kind != "job"}
    builds_on = {str(id) for _, id in references(inputs) if id.kind == "job"}
    with database.reading() as connection:
        described = {id: uploads.description(uploads.get(connection, claim.job.workspace, used[id], id)) for id in used}
        earlier = {id: jobs.summary(connection, id) for id in builds_on}
    return outcome.summary(claim.job.process, inputs, result, described, earlier)


def _headlines(database: Database, id: str, summary: dict[str, Any], estimates: Table) -> dict[str, Any]:
    with database.reading() as connection:
        inputs = jobs.documents(connection, [id], "inputs")
        has_survey = bool(jobs.surveys_behind(connection, inputs))
    plain = orjson.loads(orjson.dumps(summary, option=orjson.OPT_SERIALIZE_NUMPY))
    try:
        return headlines(plain, inputs[id], estimates, has_survey=has_survey).model_dump()
    except Exception:  # The result itself is sound, and is not given up for its line in a list.
        log.exception("the headlines of a result could not be made")
        return Headlines().model_dump()


def _output_row(process: Process[Any], name: str, value: OutputValue, tables: dict[str, Table]) -> dict[str, Any]:
    listed = outcome.Listed.of(process, name, value)
    sensitive = process.outputs[name].sensitive
    if isinstance(value, Map):  # What is withheld as a table is withheld on a map too.
        withheld = {id(table) for other, table in tables.items() if process.outputs[other].sensitive}
        layers = [replace(one, sensitive=one.sensitive or id(one.table) in withheld) for one in value.layers]
        value = replace(value, layers=layers)
        sensitive = sensitive or all(layer.sensitive for layer in layers)
    if isinstance(value, Download):
        content = value.content
    else:
        content = archive.pack(value, None if isinstance(value, Table) else tables)
    return asdict(listed) | {"position": list(process.outputs).index(name), "sensitive": sensitive, "content": content}
