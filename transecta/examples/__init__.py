"""An example request for every process, on data generated from a known truth.

Each process has a module here, named after it with underscores, that holds:

- `REQUEST`: `{"uploads": {name: {"route", "files", "options"}}, "process": ..., "inputs": ...}`, the format of a
  request file. In the inputs, `"$name"` stands for the id of that upload.
- `files()`: the content of each file that `REQUEST` names, the same at every call.
"""

import importlib
import json
import pkgutil
from pathlib import Path
from typing import Any

from transecta.errors import InputError

__all__ = ["example_files", "example_request", "write_example"]


def example_request(process: str) -> dict[str, Any]:
    """Give the example request of a process.

    Parameters
    ----------
    process : str
        The id of the process, such as "abundance" or "density-surface".

    Returns
    -------
    dict[str, Any]
        The content of a request file, with `uploads`, `process` and `inputs`.

    Examples
    --------
    >>> example_request("abundance")["process"]
    'abundance'
    """
    return dict(_module(process).REQUEST)


def example_files(process: str) -> dict[str, bytes]:
    """Generate the data files that the example request of a process names.

    Parameters
    ----------
    process : str
        The id of the process, such as "abundance" or "density-surface".

    Returns
    -------
    dict[str, bytes]
        The content of each file, by its name.
    """
    return dict(_module(process).files())


def write_example(process: str, folder: str | Path) -> Path:
    """Write the example of a process to a folder: its data files and `request.json`.

    Parameters
    ----------
    process : str
        The id of the process, such as "abundance" or "density-surface".
    folder : str | Path
        The folder to write to. It is made if it does not exist, and files of the same names are replaced.

    Returns
    -------
    Path
        The path of `request.json`, which `transecta run` takes.
    """
    request = json.dumps(example_request(process), indent=2)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, content in {**example_files(process), "request.json": request.encode()}.items():
        Path(folder, name).write_bytes(content)
    return Path(folder, "request.json")


def _module(process: str) -> Any:
    known = [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]
    if process not in known:
        raise InputError(f"There is no process '{process}'.", f"Use one of {', '.join(known)}.", code="setting-invalid")
    return importlib.import_module(f"{__name__}.{process.replace('-', '_')}")
