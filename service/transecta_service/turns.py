"""Work that takes much of the API's memory and time waits its turn, holding no thread and no connection meanwhile."""

from collections.abc import Callable
from typing import Literal, TypeVar

import anyio
from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

T = TypeVar("T")
Line = Literal["outputs", "published", "uploads"]
AT_ONCE: dict[Line, int] = {"outputs": 3, "published": 1, "uploads": 3}
"""Readers of published results have a line of their own, so that they cannot hold up the owners."""


def new_lines() -> dict[Line, anyio.Semaphore]:
    """The lines of one app."""
    return {line: anyio.Semaphore(count) for line, count in AT_ONCE.items()}


async def in_turn(request: Request, line: Line, work: Callable[[], T]) -> T:
    """Do `work` in a thread when its turn comes, unless the caller has gone. The request's body must have been read."""
    async with request.app.state.lines[line]:
        if await request.is_disconnected():
            raise ClientDisconnect
        return await run_in_threadpool(work)
