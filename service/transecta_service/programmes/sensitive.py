"""The finest cell that outsiders see of each run of an edition."""

from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import Connection

from transecta.errors import InputError
from transecta.wording import listed, quoted
from transecta_models import editions
from transecta_models.editions import Edition


def limits(connection: Connection, edition: Edition, sent: Mapping[str, Any]) -> dict[str, Any]:
    """The limits that were sent. Others are those last published, so that forgetting one gives nothing away."""
    every = [edition, *editions.of_programme(connection, edition.row.workspace, edition.row.series)]
    last: Mapping[str, Any] = next((event.details for one in every if (event := one.last("publish"))), {})
    known = {value for _, value in _values(edition)}
    for value in sorted((sent.get("finest_cells") or {}).keys() - known - (last.get("finest_cells") or {}).keys()):
        remedy = f"The values are {listed(sorted(known), 30)}." if known else "Set `finest_cell` for the whole edition."
        message = f"The edition has no run for {quoted(value)}."
        raise InputError(message, remedy, field=f"finest_cells.{value}", code="label-unknown")
    cells = (last.get("finest_cells") or {}) | (sent.get("finest_cells") or {})
    return {
        "finest_cell": sent.get("finest_cell", last.get("finest_cell")),
        "finest_cells": {value: size for value, size in cells.items() if size},
    }


def run_cells(edition: Edition, programme: Mapping[str, Any], details: Mapping[str, Any]) -> dict[str, float | None]:
    """By job. A run that is not split by a sensitive species' column may hold that species, so it takes its limit."""
    column = {one["name"]: one["each"] and one["each"]["column"] for one in programme["analyses"]}
    pairs = {(column[analysis], value) for analysis, value in _values(edition)}
    columns_of = {value: {name for name, one in pairs if one == value} for value in details["finest_cells"]}

    def holds(run: Any, value: str) -> bool:
        return run.value in (None, value) or bool(columns_of[value] and column[run.analysis] not in columns_of[value])

    def cell(run: Any) -> float | None:
        own = [details["finest_cells"][value] for value in columns_of if holds(run, value)]
        return max([details["finest_cell"] or 0, *own]) or None

    return {run.job: cell(run) for run in edition.runs}


def _values(edition: Edition) -> Iterator[tuple[str, str]]:
    """Each analysis with each value that it was run for, or that it left out."""
    yield from ((run.analysis, run.value) for run in edition.runs if run.value is not None)
    yield from ((one["analysis"], one["value"]) for one in edition.row.left_out if one["value"])
