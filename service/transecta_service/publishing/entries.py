"""Publishing a job or an edition: its entries in the catalogue, and the coarse grids that outsiders get."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from sqlalchemy import Connection

from transecta.errors import InputError
from transecta.exports.coarsening import coarsened
from transecta.species import names_a_species
from transecta.survey import Survey
from transecta_models import collections, jobs, keys, outputs, publications, uploads
from transecta_models.database import Database, Record
from transecta_models.editions import Edition
from transecta_models.schema import now
from transecta_service.publishing.describing import described, span, union
from transecta_service.publishing.requests import PublicationDetails, days_of
from transecta_workers.processes import all_processes

_TOLD = [name for name in PublicationDetails.model_fields if name != "finest_cell"]


def publish_job(database: Database, connection: Connection, workspace: str, id: str, sent: PublicationDetails) -> None:
    """Let anyone read a result. A field that is not sent stays as it was, even after a withdrawal."""
    jobs.publish(connection, workspace, id, True)
    before = publications.find(connection, id)
    given = (before.given if before else {}) | sent.model_dump(exclude_unset=True)
    job = _limited(connection, jobs.get(connection, workspace, id), given.get("finest_cell"))
    # A program that sends no body was promised that the uploads stay private, so they are not read for it.
    found = described(connection, job, _surveys(database, workspace) if given else None)
    _put(connection, id, _told(found, given), job.process, job=id, given=given)


def publish_edition(
    database: Database,
    connection: Connection,
    edition: Edition,
    programme: Mapping[str, Any],
    given: Mapping[str, Any],
    cells: Mapping[str, float | None],
) -> None:
    """Enter an edition and each of its results. `cells` holds the finest cell of each run, by its job."""
    row, survey_of, every = edition.row, _surveys(database, edition.row.workspace), []
    columns = {one["name"]: one["each"] and one["each"]["column"] for one in programme["analyses"]}
    first = publications.find(connection, row.id)
    shared = {"edition": row.id, "created": first.created if first else now()}
    for run in edition.runs:
        own = publications.find(connection, run.job)
        cell = max(cells[run.job] or 0, (own and own.given.get("finest_cell")) or 0) or None
        job = _limited(connection, jobs.get(connection, row.workspace, run.job), cell)
        if run.status == "successful":
            found = described(connection, job, survey_of)
            about = {"title": f"{given['title']}: {', '.join(filter(None, (run.value, run.analysis)))}"}
            is_species = run.value is not None and names_a_species(columns[run.analysis])
            told = _told(found, {**given, **about, "species": [run.value] if is_species else found["species"]})
            told["species"] = told["species"] or given["species"] or []
            every.append(told := told | {"analysis": run.analysis, "value": run.value})
            _put(connection, run.job, told, job.process, job=run.job, **shared)
    whole = {
        "species": sorted({name for one in every for name in one["species"]}),
        "period": span(end for one in every if one["period"] for end in one["period"].split("/")),
        "extent": union(one["extent"] for one in every),
    }
    _put(connection, row.id, _told(whole, given), None, **shared)


def enter_earlier(database: Database) -> None:
    """Enter the jobs that releases 1.0 and 1.1 published, from nothing but what they already show."""
    with database.reading() as connection:
        earlier = publications.lacking(connection)
    for job in earlier:
        with database.writing() as connection:
            keys.lock_workspace(connection, job.workspace)
            if jobs.get(connection, job.workspace, job.id).published and not publications.find(connection, job.id):
                told = _told(described(connection, job, None), {})
                _put(connection, job.id, told, job.process, job=job.id, created=job.updated)


def _surveys(database: Database, workspace: str) -> Callable[[str], Survey]:
    return cache(lambda id: uploads.load(database, workspace, "survey", id))


def _told(found: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    return {name: given.get(name) or found.get(name) for name in _TOLD}


def _put(connection: Connection, id: str, told: dict[str, Any], process: str | None, **own: Any) -> None:
    words = [told["title"], told["description"], *(told["species"] or ()), told["creator"]]
    words.append(process and all_processes()[process].title)
    days = days_of(told["period"]) if told["period"] else ()
    publications.put(connection, id, told, " ".join(filter(None, words)), days, **own)


def _limited(connection: Connection, job: Record, cell: float | None) -> Record:
    """The job with this finest cell, and with a coarse copy of each of its grids."""
    if cell == job.finest_cell:
        return job
    outputs.remove_coarse(connection, job.id)
    collections.remove_coarse(connection, job.id)
    for row in outputs.listed(connection, job.id, with_sensitive=False):
        if not cell or "tif" not in row.formats:
            continue
        fine = outputs.load(connection, job.id, row.name)
        if 10 * cell < (side := float(fine.geometry.area.max()) ** 0.5):
            message = f"The map's own cells are {side:,.0f} m wide, so a finest cell of {cell:g} m would hide nothing."
            raise InputError(message, "Give it in metres.", field="finest_cell", code="setting-invalid")
        if table := coarsened(fine, cell):
            outputs.add_coarse(connection, job.id, row.name, cell, table)
            collections.add_coarse(connection, job, row.name, row.title, table)
    jobs.change(connection, job.id, finest_cell=cell)
    return jobs.get(connection, job.workspace, job.id)
