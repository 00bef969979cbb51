"""Limits on how many costly requests the API handles at once. Those that wait hold no thread and no connection."""

from collections.abc import Callable
from typing import Literal, TypeVar

import anyio
from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

T = TypeVar("T")
WorkKind = Literal["outputs", "published", "uploads", "maps"]
MAX_CONCURRENT: dict[WorkKind, int] = {"outputs": 3, "published": 1, "uploads": 3, "maps": 1}
"""Readers of published results have a limit of their own, so that they cannot hold up the owners."""


def new_semaphores() -> dict[WorkKind, anyio.Semaphore]:
    """Make the semaphores of one app, one for each kind of work."""
    return {kind: anyio.Semaphore(count) for kind, count in MAX_CONCURRENT.items()}


async def run_limited(request: Request, kind: WorkKind, work: Callable[[], T]) -> T:
    """Do `work` in a thread once the limit allows, unless the caller has gone. Read the request's body first."""
    async with request.app.state.semaphores[kind]:
        if await request.is_disconnected():
            raise ClientDisconnect
        return await run_in_threadpool(work)
