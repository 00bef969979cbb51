"""Where a Camtrap DP package keeps the two tables that are read."""

import json
import posixpath
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

DESCRIPTOR = "datapackage.json"
_TABLES = ("observations", "deployments")


def package_tables(paths: Collection[str], read: Callable[[str], bytes]) -> dict[str, list[str]]:
    """For `observations.csv` and `deployments.csv`, the files among `paths` that hold them. Empty if it is no package.

    The descriptor may give a table any name, or divide it among several files. An address is never followed.
    """
    descriptors = [path for path in paths if posixpath.basename(path) == DESCRIPTOR]
    stated = _resources(descriptors[0], read) if len(descriptors) == 1 else {}
    tables = {}
    for table in _TABLES:
        if not (parts := stated.get(table)) or not all(part in paths for part in parts):
            usual = (f"{table}.csv", f"{table}.csv.gz")
            found = ([path for path in paths if posixpath.basename(path) == name] for name in usual)
            if len(parts := next(filter(None, found), [])) != 1:
                return {}
        tables[f"{table}.csv"] = parts
    return tables


def _resources(descriptor: str, read: Callable[[str], bytes]) -> dict[str, list[str]]:
    stated, folder = {}, posixpath.dirname(descriptor)
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        for resource in json.loads(read(descriptor))["resources"]:
            parts = [path] if isinstance(path := resource.get("path", []), str) else path
            stated[resource["name"]] = list(dict.fromkeys(posixpath.normpath(posixpath.join(folder, p)) for p in parts))
    return stated


def package_files(folder: Path) -> tuple[str, ...]:
    """The files to read, if the folder is a package. None of them lies outside it."""
    if not folder.is_dir():
        return ()

    def read(name: str) -> bytes:
        return (folder / name).read_bytes()

    names = [DESCRIPTOR, *(table + ending for table in _TABLES for ending in (".csv", ".csv.gz"))]
    if described := (folder / DESCRIPTOR).is_file():
        stated = [Path(part) for parts in _resources(DESCRIPTOR, read).values() for part in parts]
        names += [part.as_posix() for part in stated if not part.anchor and ".." not in part.parts]
    tables = package_tables({name for name in names if (folder / name).is_file()}, read)
    files = [part for parts in tables.values() for part in parts]
    return (*files, DESCRIPTOR) if files and described else tuple(files)
