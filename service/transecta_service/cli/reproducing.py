"""Checking an edition's archive, running it again without a server, and saying what agrees."""

import hashlib
import json
import math
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from transecta.client.requests import read_request, with_ids
from transecta.errors import InputError, Problem, Refusal
from transecta.progress import Progress, within
from transecta.report.request import FILE_NAME
from transecta.version import __version__
from transecta.wording import counted
from transecta_service.cli import display
from transecta_service.cli.administration import default_workers
from transecta_service.cli.local import local_limits
from transecta_service.cli.temporary import signals_as_exits
from transecta_service.programmes.layout import CHECKSUMS, EDITION, METADATA, SUMMARY, run_folder
from transecta_workers.local import LocalContext, LocalJob, as_stored
from transecta_workers.local_requests import add_upload, run_earlier_jobs

TOLERANCE = 1e-6
"""The relative difference within which two numbers agree. Processors and libraries round differently."""
_NOT_RESULTS = ("provenance", "warnings", "notices", "reading", "references")
_ANOTHER_COPY = "Fetch the archive again, or use another copy."


def reproduce_archive(path: Path) -> bool:
    """Print what agrees, and return whether everything does. An archive with a changed file is refused."""
    with ExitStack() as stack:
        folder = path if path.is_dir() else _unpacked(path, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        display.paragraph(f"All {_check(folder):,} files have their checksums.")
        edition = json.loads((folder / EDITION).read_bytes())
        runs, context = [run for run in edition["runs"] if run["status"] == "successful"], LocalContext()
        read: dict[str, str] = {}
        lines, made_by = [], set()
        with signals_as_exits(), local_limits().applied(), display.progress_bar() as progress:
            for at, run in enumerate(runs):
                name, own = " for ".join(filter(None, (run["analysis"], run["value"]))), folder / run_folder(run)
                stored = json.loads((own / SUMMARY).read_bytes())
                made_by.add(stored["provenance"]["version"])
                try:
                    again = _run(own, context, read, within(progress, at / len(runs), (at + 1) / len(runs)))
                except Refusal as error:
                    lines.append(f"{name} could not be run again. {error}")
                    continue
                kept = {key: value for key, value in stored.items() if key not in _NOT_RESULTS}
                if found := list(differences(kept, again)):
                    lines.append(f"{name} differs in {counted(len(found), 'number')}, such as {found[0]}.")
    for line in lines:
        display.paragraph(line)
    if made_by - {__version__}:
        made = ", ".join(sorted(made_by))
        display.paragraph(f"The edition was made with Transecta {made}, and this is {__version__}. See the changelog.")
    if lacking := len(edition["runs"]) - len(runs):
        display.paragraph(f"The edition has no result for {counted(lacking, 'run')}, so nothing was tried there.")
    agreed = f"{len(runs) - len(lines)} of {counted(len(runs), 'run')}"
    display.paragraph(f"In {agreed}, every number of the summary agrees to one part in a million.", style="bold")
    return not lines


def differences(stored: Any, again: Any, path: str = "") -> Iterator[str]:
    """Each number of a stored summary that a new one does not repeat. Words may change between versions.

    >>> list(differences({"a": [1.0, 2.0], "b": "Old words"}, {"a": [1.0, 2.5], "b": "New words", "c": 3}))
    ['a.1: 2.0 then, 2.5 now']
    """
    if isinstance(stored, list):
        stored, again = dict(enumerate(stored)), dict(enumerate(again)) if isinstance(again, list) else {}
        if len(again) > len(stored):
            yield f"{path}: {len(stored)} entries then, {len(again)} now"
    if isinstance(stored, dict):
        for key, value in stored.items():
            yield from differences(
                value, again.get(key) if isinstance(again, dict) else None, f"{path}.{key}".lstrip(".")
            )
    elif isinstance(stored, int | float):
        if not (isinstance(again, int | float) and math.isclose(stored, again, rel_tol=TOLERANCE, abs_tol=1e-12)):
            yield f"{path}: {stored} then, {again} now"
    elif stored is None and isinstance(again, int | float):
        yield f"{path}: none then, {again} now"


def _run(folder: Path, context: LocalContext, read: dict[str, str], progress: Progress) -> dict[str, Any]:
    """`read` has the ids of the uploads that earlier runs have read, since most runs share their survey."""
    request, ids, limits, workers = read_request(folder / FILE_NAME), {}, local_limits(), default_workers()
    for name, upload in request.uploads.items():
        key = json.dumps([upload.checksums, upload.options])
        ids[name] = read[key] = read.get(key) or add_upload(context, upload)
    ids = run_earlier_jobs(request, context, ids, within(progress, 0, 0), limits, workers)
    job = LocalJob.checked(request.process, with_ids(request.inputs, ids), context)
    return as_stored(job.run(progress, limits, workers)[0])


def _unpacked(path: Path, folder: Path) -> Path:
    problems = []
    try:
        with zipfile.ZipFile(path) as packed:
            for member in packed.infolist():
                try:
                    packed.extract(member, folder)
                except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
                    problems.append(_changed(member.filename, "It is damaged."))
    except (OSError, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", None) or "it is not a whole zip file"
        raise InputError(
            f"The archive cannot be read: {cause}.", _ANOTHER_COPY, file=path.name, code="file-unreadable"
        ) from None
    if problems:
        raise InputError.of(problems)
    # A folder that was unpacked and zipped again lies one level down.
    return next((found.parent for found in folder.glob(f"*/{CHECKSUMS}")), folder)


def _check(folder: Path) -> int:
    """Count the files. Each checksum stands in two lists, so that a changed list is told from a changed file."""
    if not (folder / CHECKSUMS).is_file():
        message = f"This is not the archive of an edition: it has no {CHECKSUMS}."
        raise InputError(message, "Use `transecta run` for a single request.", code="file-unsuited")
    lines = (folder / CHECKSUMS).read_text("utf-8", "replace").splitlines()
    listed = {line[66:]: line[:64] for line in lines}
    found = {
        file.relative_to(folder).as_posix(): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in folder.rglob("*")
        if file.is_file()
    }
    try:
        described = {
            one["name"]: one["sha256"]
            for one in json.loads((folder / METADATA).read_bytes())["@graph"]
            if "sha256" in one
        }
    except (OSError, ValueError, KeyError, TypeError):
        described = {}
    is_trusted = bool(described) and listed.get(METADATA) == found.get(METADATA)
    problems = [
        _changed(
            name, "It is not the file that was archived: its checksum differs." if name in found else "It is missing."
        )
        for name, digest in (described | {METADATA: listed[METADATA]} if is_trusted else listed).items()
        if found.get(name) != digest
    ]
    if (is_trusted and listed != described | {METADATA: listed[METADATA]}) or METADATA not in listed:
        problems.append(_changed(CHECKSUMS, f"It does not list the checksums that {METADATA} has."))
    if problems:
        raise InputError.of(problems)
    return len(listed)


def _changed(file: str, message: str) -> Problem:
    return Problem(message, _ANOTHER_COPY, file=file, code="file-changed")
