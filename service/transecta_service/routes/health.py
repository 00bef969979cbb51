"""Liveness, readiness and metrics."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from transecta_models import keys
from transecta_models.room import StoreFull
from transecta_service import openapi, problems
from transecta_service.access import Reader, backend_of
from transecta_workers.documents import Document

router = APIRouter(tags=["Operations"])


class Health(Document):
    """The service's state."""

    status: Literal["live", "ready"]
    queue: Literal["up", "down"] | None = None
    """With the queue down, jobs are still accepted, and run when it is back."""


@router.get("/health/live", response_model_exclude_none=True)
async def liveness() -> Health:
    """200 whenever the process answers."""
    return Health(status="live")


@router.get("/health/ready", response_model=Health)
def readiness(request: Request) -> Health | Response:
    """200 if the database answers and has room, and 503 if not."""
    backend = backend_of(request)
    with backend.database.reading() as connection:
        keys.any_made(connection)
    if not backend.room.is_left():
        return problems.explain(StoreFull(), 503)
    return Health(status="ready", queue="down" if backend.queue.length() is None else "up")


@router.get("/metrics", **openapi.any_content())
def metrics(request: Request, workspace: Reader) -> Response:
    """Prometheus metrics of the whole service. Any key may read them."""
    return Response(request.app.state.metrics.text(), media_type=CONTENT_TYPE_LATEST)
