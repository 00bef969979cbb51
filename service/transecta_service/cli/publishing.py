"""Commands that publish a job or an edition on a server."""

from typing import Annotated, Any

import typer

from transecta.errors import InputError
from transecta_service.cli.analysis import LOCAL, Server, connect
from transecta_service.cli.programmes import AnyReason, EditionId, edition_app

app = typer.Typer()

JobId = Annotated[str, typer.Argument(help="The job's id.")]
Text = Annotated[str | None, typer.Option(help="For its readers, and for the catalogue.")]
Species = Annotated[list[str] | None, typer.Option(help="A name to find it by. Repeat it for several.")]
Period = Annotated[str | None, typer.Option(help="Such as 2024 or 2019/2024.")]
Extent = Annotated[str | None, typer.Option(help="West,south,east,north in degrees.")]
_CELL = "For a sensitive species: the smallest cell that outsiders see, in metres. `none` lifts the limit."


@app.command("publish")
def publish_job(
    job: JobId,
    title: Text = None,
    description: Text = None,
    species: Species = None,
    period: Period = None,
    extent: Extent = None,
    licence: Text = None,
    contact: Text = None,
    creator: Text = None,
    citation: Text = None,
    finest_cell: Annotated[str | None, typer.Option(help=_CELL)] = None,
    server: Server = LOCAL,
) -> None:
    """Let anyone read a job's result on a server, and print how to cite it."""
    told = _told(extent, title=title, description=description, species=species, period=period)
    told |= _told(None, licence=licence, contact=contact, creator=creator, citation=citation)
    told |= {"finest_cell": _metres(finest_cell)} if finest_cell is not None else {}
    print(connect(server).job(job).publish(**told)["properties"]["citation"])


@app.command("withdraw")
def withdraw_job(job: JobId, server: Server = LOCAL) -> None:
    """Close a published job to outsiders again."""
    connect(server).job(job).withdraw()


@edition_app.command("publish")
def publish_edition(
    edition: EditionId,
    title: Text = None,
    description: Text = None,
    species: Species = None,
    period: Period = None,
    extent: Extent = None,
    licence: Text = None,
    contact: Text = None,
    creator: Text = None,
    citation: Text = None,
    finest_cell: Annotated[
        list[str] | None, typer.Option(help=f"{_CELL} For single species, give each as in `kite=10000`.")
    ] = None,
    supersedes: Annotated[str | None, typer.Option(help="The id of a published edition that it corrects.")] = None,
    reason: AnyReason = None,
    server: Server = LOCAL,
) -> None:
    """Let anyone read an approved edition, lock its data for good, and print its address."""
    told = _told(extent, title=title, description=description, species=species, period=period, licence=licence)
    told |= _told(None, contact=contact, creator=creator, citation=citation, supersedes=supersedes, reason=reason)
    cells = {value: _metres(size) for value, _, size in (one.rpartition("=") for one in finest_cell or ())}
    told |= {"finest_cell": cells.pop("")} if "" in cells else {}
    told |= {"finest_cells": cells} if cells else {}
    (client := connect(server)).edition(edition).publish(**told)
    print(f"{client.url}/editions/{edition}")


def _told(extent: str | None, **fields: Any) -> dict[str, Any]:
    fields["extent"] = extent and [_number(side, "--extent") for side in extent.split(",")]
    return {name: value for name, value in fields.items() if value is not None}


def _metres(text: str) -> float | None:
    return None if text.lower() == "none" else _number(text, "--finest-cell")


def _number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"'{text}' in {flag} is not a number.", "Write it without a unit.", code="setting-invalid"
        ) from None
