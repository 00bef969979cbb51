"""A whole job without a server: read the files, run the process, print the estimates and write every output."""

import os
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from transecta.client.requests import Request, usual_files, with_ids
from transecta.errors import InputError
from transecta.limits import Limits
from transecta.tables import Table
from transecta_service.cli import display, fixes
from transecta_service.cli.administration import default_workers, read_settings
from transecta_service.cli.temporary import signals_as_exits
from transecta_workers.contract import Download, OutputValue, Process
from transecta_workers.local import LocalContext, LocalJob, as_stored
from transecta_workers.local_requests import add_upload, run_earlier_jobs
from transecta_workers.outcome import DOCUMENTS, Listed
from transecta_workers.processes import process_named
from transecta_workers.startup import loading


def prepare(request: Request, advice: fixes.Advice = fixes.in_request) -> LocalJob:
    """Read a request's files, run the jobs that it builds on, and check its inputs."""
    with loading():
        process_named(request.process)
    context, ids, limits = LocalContext(), dict[str, str](), local_limits()
    with limits.applied():
        for name, upload in request.uploads.items():
            with fixes.advising(advice, "other file" if ids and upload.route == "layers" else "main file"):
                ids[name] = add_upload(context, upload)
        if request.jobs:
            with signals_as_exits(), display.progress_bar() as progress:
                ids = run_earlier_jobs(request, context, ids, progress, limits, default_workers())
        with fixes.advising(advice, "inputs"):
            return LocalJob.checked(request.process, with_ids(request.inputs, ids), context)


def finish(job: LocalJob, folder: Path, advice: fixes.Advice = fixes.in_request) -> None:
    """Run the job. The estimates are printed before anything is drawn."""
    limits = local_limits()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _cannot_write(error) from None
    with limits.applied(), signals_as_exits(), fixes.advising(advice, "inputs"), display.progress_bar() as progress:
        found, outputs = job.run(progress, limits, default_workers())
    summary, estimates = as_stored(found), outputs["estimates"]
    assert isinstance(estimates, Table)
    rows = estimates.data.copy()
    rows.attrs["units"] = dict(estimates.units)
    try:
        display.result(summary, rows, advice)
    finally:  # A reader of the output that stops early, such as `head`, must not cost the files.
        paths = _write(job.process, summary, outputs, folder)
    display.written(paths, folder)


def _write(
    process: Process[Any], summary: dict[str, Any], outputs: Mapping[str, OutputValue], folder: Path
) -> list[Path]:
    from transecta_models import archive
    from transecta_service.presentation import Finished

    # The stored form settles the types of columns, so the files are those that a server would give.
    values = {
        name: value.content if isinstance(value, Download) else archive.unpack(archive.pack(value))
        for name, value in outputs.items()
    }
    listed = [Listed.of(process, name, outputs[name]) for name in process.outputs if name in outputs]
    status = {"processID": process.id, "finished": datetime.now(UTC)}
    finished = Finished(process.title, status, summary, listed, values.__getitem__)
    formats = {"summary": ["json"]} | {one.name: list(one.formats) for one in (*listed, *DOCUMENTS.values())}
    paths = [folder / file for file in usual_files(formats)]
    for path in paths:
        content = finished.content(*path.name.split("."))
        try:
            path.write_bytes(content)
        except OSError as error:
            raise _cannot_write(error) from None
    return paths


def local_limits() -> Limits:
    """The library's limits, as `TRANSECTA_MAX_<NAME>` sets them."""
    return read_settings().limits if any(name.startswith("TRANSECTA_MAX_") for name in os.environ) else Limits()


def _cannot_write(error: OSError) -> InputError:
    remedy = "Close it if it is open in another program, or give another `--output`."
    return InputError(
        f"This cannot be written: {error.strerror}.", remedy, file=str(error.filename), code="file-unwritable"
    )
