"""The request file that reproduces a result, made from the result's provenance."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

Provenance = Mapping[str, Any]
FILE_NAME = "request.json"


def request_file(provenance: Provenance) -> dict[str, Any]:
    """The job as `transecta run` takes it, with the jobs that it builds on, and with names in place of ids."""
    names, paths = _names(provenance), file_paths(provenance)
    uploads = {
        names[id]: {**upload, "files": {field: paths[id, field] for field in upload["files"]}, "checksums": checksums}
        for id, (upload, checksums) in _uploads(provenance).items()
    }
    jobs = {names[id]: _job(earlier, names) for id, earlier in _earlier_jobs(provenance)}
    return {"uploads": uploads, **({"jobs": jobs} if jobs else {}), **_job(provenance, names)}


def file_paths(provenance: Provenance) -> dict[tuple[str, str], str]:
    """Where the request looks for each file, by the upload's id and the form field.

    Different files of one name keep that name, and each has a folder. Some systems ignore the case of letters.
    """
    names, files = _names(provenance), {}
    contents: dict[str, set[str]] = defaultdict(set, {FILE_NAME: {""}})
    for id, (upload, checksums) in _uploads(provenance).items():
        for field, name in upload["files"].items():
            name = PureWindowsPath(name).name  # Without any folder that the sender wrote before it.
            name = name if name.strip(".") else field
            files[id, field] = f"{names[id]}-{field}" if field not in ("observations", "file") else names[id], name
            contents[name.casefold()].add(name + checksums[field])
    return {
        key: f"{folder}/{name}" if len(contents[name.casefold()]) > 1 else name for key, (folder, name) in files.items()
    }


def file_lines(provenance: Provenance) -> Iterator[tuple[str, str]]:
    """Each file's path in the request, and what tells it from the others."""
    paths = file_paths(provenance)
    for id, (upload, checksums) in _uploads(provenance).items():
        name = upload["options"].get("name")
        for field, checksum in checksums.items():
            yield paths[id, field] + (f" ({name})" if name and "/" in paths[id, field] else ""), checksum


def _earlier_jobs(provenance: Provenance) -> Iterator[tuple[str, Provenance]]:
    """Each comes after those that it builds on."""
    for id, earlier in provenance.get("jobs", {}).items():
        yield from _earlier_jobs(earlier)
        yield id, earlier


def _uploads(provenance: Provenance) -> dict[str, tuple[Mapping[str, Any], Mapping[str, str]]]:
    """The job's own and then those of its earlier jobs, each with its checksums."""
    jobs = [provenance, *(earlier for _, earlier in _earlier_jobs(provenance))]
    return {id: (upload, job["checksums"][id]) for job in jobs for id, upload in job.get("uploads", {}).items()}


def _names(provenance: Provenance) -> dict[str, str]:
    uploads = {id: f"{one['route'][:-1]}{at}" for at, (id, (one, _)) in enumerate(_uploads(provenance).items(), 1)}
    return uploads | {id: f"job{at}" for at, id in enumerate(dict(_earlier_jobs(provenance)), 1)}


def _job(provenance: Provenance, names: Mapping[str, str]) -> dict[str, Any]:
    def named(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: named(item) for key, item in value.items()}
        if isinstance(value, list):
            return [named(item) for item in value]
        return f"${names[value]}" if isinstance(value, str) and value in names else value

    return {"process": provenance["process"], "inputs": named(provenance["inputs"])}
