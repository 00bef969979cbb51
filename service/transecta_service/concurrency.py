"""Limits on how many costly requests the API handles at once. Those that wait hold no thread and no connection."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, Literal, TypeVar

import anyio
from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from transecta.readers import Source
from transecta_models import uploads
from transecta_workers.backend import Backend
from transecta_workers.kept import Kept

T = TypeVar("T")
WorkKind = Literal["outputs", "published", "uploads", "maps", "checks", "large checks", "links"]
MAX_CONCURRENT: dict[WorkKind, int] = {
    "outputs": 3,
    "published": 1,
    "uploads": 3,
    "maps": 1,
    "checks": 4,
    "large checks": 1,
    "links": 3,
}
"""Readers of published results have a limit of their own, so that they cannot hold up the owners. So do the checks of
submissions on large uploads, so that they cannot hold up small jobs."""
LARGE_ROWS, LARGE_BYTES = 50_000, 3 << 20
_COUNTS = ("n_sightings", "n_transects", "n_visits", "n_plots", "n_features")


def new_semaphores() -> dict[WorkKind, anyio.Semaphore]:
    """Make the semaphores of one app, one for each kind of work."""
    return {kind: anyio.Semaphore(count) for kind, count in MAX_CONCURRENT.items()}


def has_many_rows(backend: Backend, workspace: str, ids: Collection[str]) -> bool:
    """Whether the uploads among these ids are large together."""
    with backend.database.reading() as connection:
        described = uploads.descriptions(connection, workspace, ids).values()
    return sum(one.get(name) or 0 for one in described for name in _COUNTS) >= LARGE_ROWS


async def run_limited(request: Request, kind: WorkKind, work: Callable[[], T]) -> T:
    """Do `work` in a thread once the limit allows, unless the caller has gone. Read the request's body first."""
    async with request.app.state.semaphores[kind]:
        if await request.is_disconnected():
            raise ClientDisconnect
        return await run_in_threadpool(work)


async def run_reading(
    request: Request, files: Iterable[Source], function: Callable[..., T], *arguments: Any, is_large: bool = False
) -> T:
    """Call `function(backend, *arguments)`, which reads these files. All that it takes and gives must pickle."""
    apart = is_large or sum(len(file.content) for file in files) >= LARGE_BYTES
    return await run_limited(request, "uploads", lambda: request.app.state.readers.call(apart, function, *arguments))


async def run_checking(request: Request, kind: WorkKind, check: Callable[[Kept], T]) -> T:
    """Check a submission. Large checks that wait in line take over the uploads that the one before has loaded."""
    if kind != "large checks":
        return await run_limited(request, kind, lambda: check(Kept(1)))
    state = request.app.state
    try:
        return await run_limited(request, kind, lambda: check(state.checked_uploads))
    finally:
        if state.semaphores[kind].value:  # Nobody was waiting.
            state.checked_uploads = Kept(2)
