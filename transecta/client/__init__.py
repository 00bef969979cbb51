"""A Python client for any Transecta server."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from transecta.client.client import Client
    from transecta.client.jobs import Job, JobFailed
    from transecta.client.programmes import Edition, Programme
    from transecta.client.session import ServiceError

__all__ = ["Client", "Edition", "Job", "JobFailed", "Programme", "ServiceError"]

# These load on first use, so that a request file can be read without loading an HTTP library.
_HOMES = {"Client": "client", "Job": "jobs", "JobFailed": "jobs", "ServiceError": "session"}
_HOMES |= {"Edition": "programmes", "Programme": "programmes"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
