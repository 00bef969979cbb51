"""Commands for whoever has data: upload, run, wait and fetch."""

import json
import os
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from transecta.errors import InputError
from transecta_service.cli import display
from transecta_service.cli.administration import default_workers
from transecta_service.cli.temporary import temporary_service
from transecta_workers.startup import loading

if TYPE_CHECKING:
    from transecta.client import Client

app = typer.Typer()
upload_app = typer.Typer(no_args_is_help=True, help="Send a survey or a layer to a server, and print its description.")
app.add_typer(upload_app, name="upload")

LOCAL = "http://127.0.0.1:8000"
_LIMITS_OF_A_SERVICE = ("JOB_SECONDS", "JOB_MEGABYTES", "UPLOAD_BYTES", "JSON_BYTES", "JSON_DEPTH")
"""Only a service can enforce these, so `run` starts one if any is set."""
Server = Annotated[str, typer.Option(envvar="TRANSECTA_SERVER", help="Its key is read from TRANSECTA_API_KEY.")]
RequestFile = Annotated[Path, typer.Argument(help="JSON with `uploads`, `process` and `inputs`; see `example`.")]
JobId = Annotated[str, typer.Argument(help="The job's id.")]
Options = Annotated[str, typer.Option(help="The upload's options: JSON, or the path of a JSON file.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Only check the files.")]
Folder = Annotated[Path, typer.Option("--output", "-o", help="The folder to write to.")]


def connect(server: str) -> "Client":
    """A client of the server at this address."""
    from transecta.client import Client

    if not server.startswith(("http://", "https://")):
        raise InputError(f"'{server}' is not a server's address.", f"Give one such as {LOCAL}.", code="setting-invalid")
    return Client(server, retry_seconds=10)


def json_object(text: str, field: str = "--options") -> dict[str, Any]:
    """JSON that was typed, or that is in the file which was named."""
    try:
        return dict(json.loads(text if text.lstrip().startswith("{") else Path(text).read_bytes()))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"This is neither a JSON object nor a file that holds one ({error}).",
            field=field,
            code="setting-invalid",
        ) from None


@app.command()
def run(
    request: RequestFile,
    output: Folder = Path("results"),
    server: Annotated[str | None, typer.Option(envvar="TRANSECTA_SERVER", help="By default none is needed.")] = None,
) -> None:
    """Do a whole job from a request file: upload, run, print the estimates and write every output."""
    with loading():
        from transecta.client.requests import read_request

    asked = read_request(request)
    if not server and not any(os.environ.get(f"TRANSECTA_MAX_{name}") for name in _LIMITS_OF_A_SERVICE):
        with loading():
            from transecta_service.cli import local
        return local.finish(local.prepare(asked), output)
    with ExitStack() as stack:
        job = connect(server or stack.enter_context(temporary_service(default_workers()))).submit_request(request)
        if server:
            display.err.print(f"Job {job.id}")
        display.wait(job)
        display.result(job.summary, job.table("estimates"))
        return display.written(job.save(output), output)


@app.command()
def example(
    process: Annotated[str, typer.Argument(help="Such as `abundance`.")], output: Folder = Path("example")
) -> None:
    """Write a process's example: a request file to run or to copy, and its generated data."""
    from transecta.examples import write_example

    print(write_example(process, output))


@upload_app.command("survey")
def upload_survey(
    observations: Annotated[Path, typer.Argument(help="A flat file, or a table of sightings.")],
    options: Options,
    transects: Annotated[Path | None, typer.Option(help="The transects.")] = None,
    region: Annotated[Path | None, typer.Option(help="The region or its strata.")] = None,
    triggers: Annotated[Path | None, typer.Option(help="The times at which cameras were triggered.")] = None,
    signs: Annotated[Path | None, typer.Option(help="Marked dung or nests, with their ages and states.")] = None,
    trials: Annotated[Path | None, typer.Option(help="Sightability trials, for counts on plots.")] = None,
    dry_run: DryRun = False,
    server: Server = LOCAL,
) -> None:
    """Send a survey."""
    described = connect(server).upload_survey(
        observations,
        transects,
        region,
        triggers=triggers,
        signs=signs,
        trials=trials,
        dry_run=dry_run,
        **json_object(options),
    )
    print(json.dumps(described, indent=2))


@upload_app.command("layer")
def upload_layer(
    file: Annotated[Path, typer.Argument(help="A raster, a vector file or a table with coordinates.")],
    options: Options = "{}",
    dry_run: DryRun = False,
    server: Server = LOCAL,
) -> None:
    """Send a layer."""
    print(json.dumps(connect(server).upload_layer(file, dry_run=dry_run, **json_object(options)), indent=2))


@app.command()
def submit(request: RequestFile, server: Server = LOCAL) -> None:
    """Start a request file's job on a server and print its id, without waiting."""
    print(connect(server).submit_request(request).id)


@app.command()
def wait(job: JobId, server: Server = LOCAL) -> None:
    """Show a job's progress until it ends. The exit status is 1 unless it is successful."""
    display.wait(connect(server).job(job))


@app.command()
def fetch(
    job: JobId,
    names: Annotated[list[str] | None, typer.Argument(help="Such as `report` or `grid.tif`; by default all.")] = None,
    band: Annotated[
        str | None, typer.Option(help="Write this column of a grid alone, as a GeoTIFF with its style.")
    ] = None,
    output: Folder = Path("results"),
    server: Server = LOCAL,
) -> None:
    """Write a finished job's outputs, and print their paths."""
    print(*connect(server).job(job).save(output, names or (), band=band), sep="\n")


@app.command()
def dismiss(job: JobId, server: Server = LOCAL) -> None:
    """Cancel a job, or delete its results if it has finished."""
    connect(server).job(job).dismiss()
