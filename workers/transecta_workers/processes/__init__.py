"""The analyses. Each module here defines one, as `PROCESS`, and is named after its id."""

import importlib
import pkgutil
from functools import cache
from typing import Any

from transecta.errors import InputError
from transecta_workers.contract import Process


@cache
def all_processes() -> dict[str, Process[Any]]:
    """Every process by its id."""
    modules = (importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return {module.PROCESS.id: module.PROCESS for module in modules}


def process_named(id: str) -> Process[Any]:
    """One process, without loading the others."""
    known = [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__)]
    if id not in known:
        raise InputError(
            f"There is no process '{id}'.", f"Use one of {', '.join(known)}.", field="process", code="setting-invalid"
        )
    return importlib.import_module(f"{__name__}.{id.replace('-', '_')}").PROCESS
