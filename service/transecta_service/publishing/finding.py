"""Finding the job, the edition or the collection that a caller asks for: their own, or one that is published."""

from collections.abc import Iterator
from contextlib import contextmanager

from fastapi import Request
from sqlalchemy import Connection

from transecta_models import collections, jobs
from transecta_models.database import Record
from transecta_models.editions import Edition
from transecta_models.errors import NotFound
from transecta_service.access import KEY_NEEDED, Caller
from transecta_service.middleware import mark_public
from transecta_service.problems import Unauthorised


def job(request: Request, connection: Connection, caller: Caller, id: str) -> Record:
    """A job. Read its result through a `View`."""
    with _reading(request, caller):
        return jobs.get(connection, caller.workspace, id, or_published=True)


def edition(request: Request, connection: Connection, caller: Caller, id: str) -> Edition:
    """An edition, which may have been withdrawn."""
    with _reading(request, caller):
        return Edition.get(connection, caller.workspace, id, or_published=True)


def collection(request: Request, connection: Connection, caller: Caller, id: str) -> Record:
    """A collection. Where its job has a finest cell, an outsider gets the coarse one under the same id."""
    with _reading(request, caller):
        return collections.get(connection, caller.workspace, id)


@contextmanager
def _reading(request: Request, caller: Caller) -> Iterator[None]:
    if caller.workspace is None:
        mark_public(request)
    try:
        yield
    except NotFound:
        if caller.workspace is None:
            raise Unauthorised(KEY_NEEDED) from None
        raise
