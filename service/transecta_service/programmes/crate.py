"""An edition's archive: an RO-Crate 1.1 of its data, requests, results and reviews, with a checksum of every file."""

import hashlib
import io
import mimetypes
import platform
import re
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import PureWindowsPath
from typing import Any
from urllib.parse import quote

import orjson

from transecta.report.edition import title_of
from transecta.report.request import FILE_NAME, file_paths, request_file
from transecta.version import __version__
from transecta_models import jobs, outputs, programmes, versions
from transecta_models.errors import Conflict, NotFound
from transecta_service.presentation import output_content
from transecta_service.programmes.layout import CHECKSUMS, EDITION, ENVIRONMENT, METADATA, SUMMARY, run_folder
from transecta_service.programmes.printed import Contents
from transecta_service.versions.files import as_read

_README = f"""This is one edition of a monitoring programme, as Transecta ran it.

To check every file and to run every analysis again, with no server, install Transecta and type:

    transecta reproduce ARCHIVE

{EDITION} holds the table of results, the reviews and the record of who did what.
programme.json holds the analyses, and versions.json the history of the survey.
data/ holds the files as they were read. A file that was appended to or corrected is a zip of the files as they were
sent, with a list of the corrections.
runs/ has a folder for each run, with its request and its results.
{ENVIRONMENT} lists the versions of the libraries, and {CHECKSUMS} the SHA-256 of every other file.
"""


def archive(contents: Contents) -> bytes:
    """The content of the zip file."""
    described: dict[str, dict[str, Any]] = {}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        actions: list[dict[str, Any]] = []
        for path, content in _files(contents, actions):
            packed.writestr(path, content)
            described[path] = {"sha256": hashlib.sha256(content).hexdigest(), "contentSize": str(len(content))}
        packed.writestr(METADATA, crate := _json(_metadata(contents, described, actions)))
        sums = {path: one["sha256"] for path, one in described.items()} | {METADATA: hashlib.sha256(crate).hexdigest()}
        packed.writestr(CHECKSUMS, "".join(f"{digest}  {path}\n" for path, digest in sums.items()))
    return buffer.getvalue()


def _files(contents: Contents, actions: list[dict[str, Any]]) -> Iterator[tuple[str, bytes]]:
    """Each file of the archive. What made each run's files is added to `actions`."""
    connection, edition = contents.connection, contents.document
    yield "README.txt", _README.encode()
    yield EDITION, _json(edition.model_dump(mode="json"))
    yield "programme.json", _json(programmes.get(connection, contents.workspace, edition.programme).definition)
    history = (
        row for row in versions.history(connection, edition.survey) if row.number <= (edition.survey_version or 1)
    )
    names = ("id", "number", "created", "author", "reason", "files", "changes")
    yield "versions.json", _json([{name: getattr(row, name) for name in names} for row in history])
    yield (
        ENVIRONMENT,
        _json({"python": platform.python_version(), "system": platform.platform(), "libraries": _libraries()}),
    )
    places: dict[str, str] = {}
    stored: set[str] = set()
    for run in (run for run in edition.runs if run.status == "successful"):
        summary, folder = jobs.stored_summary(connection, run.jobID), run_folder(run.model_dump())
        for id in sorted({id for id, _ in file_paths(summary["provenance"])} - stored):
            stored.add(id)
            yield from _data(contents, id, places)
        request = request_file(summary["provenance"])
        read = [places[digest] for upload in request["uploads"].values() for digest in upload["checksums"].values()]
        for upload in request["uploads"].values():
            upload["files"] = {field: f"../../{places[digest]}" for field, digest in upload["checksums"].items()}
        yield f"{folder}/{FILE_NAME}", _json(request)
        results = {f"{folder}/{SUMMARY}": _json(summary)}
        for row in outputs.listed(connection, run.jobID, with_sensitive=True):
            if row.kind in ("table", "features"):
                extension = "csv" if row.kind == "table" else next(iter(row.formats))
                value = outputs.load(connection, run.jobID, row.name)
                results[f"{folder}/{row.name}.{extension}"] = output_content(row.kind, value, extension)
        yield from results.items()
        actions.append(
            {"@id": f"#{run.jobID}", "@type": "CreateAction", "instrument": {"@id": "#transecta"}}
            | {"name": ": ".join(filter(None, (run.analysis, run.value)))}
            | {"object": _links([f"{folder}/{FILE_NAME}", *read]), "result": _links(results)}
        )


def _data(contents: Contents, id: str, places: dict[str, str]) -> Iterator[tuple[str, bytes]]:
    """The files of one upload that the archive does not have yet. `places` has their paths by their checksums."""
    try:
        files = list(as_read(contents.connection, contents.workspace, id))
    except NotFound:
        raise Conflict(f"The edition rests on the upload {id}, which was deleted. Run a new edition.") from None
    for file in files:
        if (digest := hashlib.sha256(file.content).hexdigest()) not in places:
            name = re.sub(r'[<>:"|?*\x00-\x1f]', "_", PureWindowsPath(file.name).name).strip(". ") or "file"
            places[digest] = f"data/{digest[:12]}/{name}"
            yield places[digest], file.content


def _metadata(contents: Contents, files: dict[str, dict[str, Any]], actions: list[dict[str, Any]]) -> dict[str, Any]:
    edition, publication = contents.document, contents.document.publication
    title = title_of(edition.model_dump(mode="json"))
    root = {
        "@id": "./",
        "@type": "Dataset",
        "identifier": edition.id,
        "name": title,
        "description": (publication and publication.description) or f"The data, requests and results of {title}.",
        "datePublished": (publication or edition).created.date().isoformat(),
        "license": (publication and publication.licence) or "No licence was stated.",
        "creativeWorkStatus": edition.status,
        "hasPart": _links(files),
        "mentions": [{"@id": action["@id"]} for action in actions],
    }
    descriptor = {"@id": METADATA, "@type": "CreativeWork", "about": {"@id": "./"}}
    descriptor["conformsTo"] = {"@id": "https://w3id.org/ro/crate/1.1"}
    program = {"@id": "#transecta", "@type": "SoftwareApplication", "name": "Transecta", "version": __version__}
    parts = [
        {"@id": quote(path), "@type": "File", "name": path, **about}
        | {"encodingFormat": mimetypes.guess_type(path)[0] or "application/octet-stream"}
        for path, about in files.items()
    ]
    context = ["https://w3id.org/ro/crate/1.1/context", {"sha256": "http://schema.org/sha256"}]
    return {"@context": context, "@graph": [descriptor, root, program, *actions, *parts]}


def _libraries() -> dict[str, str]:
    """Transecta and what it needs, as they are installed now. Each result's provenance has the version that made it."""
    needs = (re.split(r"[^\w.-]", line)[0] for line in metadata.requires("transecta") or () if "extra ==" not in line)
    installed = {one.name.lower().replace("_", "-"): one.version for one in metadata.distributions()}
    return {"transecta": __version__} | {name: installed[name.lower()] for name in needs if name.lower() in installed}


def _links(paths: Any) -> list[dict[str, str]]:
    return [{"@id": quote(path)} for path in dict.fromkeys(paths)]


def _json(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_INDENT_2)
