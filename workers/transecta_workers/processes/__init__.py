"""The analyses. Each module here defines one, as `PROCESS`."""

import importlib
import pkgutil
from functools import cache
from typing import Any

from transecta_workers.contract import Process


@cache
def all_processes() -> dict[str, Process[Any]]:
    """Every process by its id."""
    modules = (importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return {module.PROCESS.id: module.PROCESS for module in modules}
