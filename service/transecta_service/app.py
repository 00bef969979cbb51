"""The FastAPI app, put together."""

from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.staticfiles import StaticFiles

from transecta_service import access, concurrency, problems
from transecta_service.downloads import RecentFiles
from transecta_service.metrics import Metrics
from transecta_service.middleware import RequestMiddleware
from transecta_service.parameters import STRICT_IF_ASKED
from transecta_service.programmes.results import Findings
from transecta_service.publishing.entries import enter_earlier
from transecta_service.reading_processes import ReadingProcesses
from transecta_service.routes import (
    base_map,
    catalogue,
    collections,
    distances,
    editions,
    examples,
    health,
    jobs,
    landing,
    manual,
    maps,
    previews,
    processes,
    programmes,
    runs,
    session,
    uploads,
    versions,
    workspace,
)
from transecta_service.tiling import RecentMaps
from transecta_service.web import STATIC_FOLDERS
from transecta_workers.backend import Backend
from transecta_workers.kept import Kept
from transecta_workers.processes import all_processes
from transecta_workers.startup import loading
from transecta_workers.supervisor import Supervisor

_SENT_HEADERS = "Authorization Content-Type Idempotency-Key If-Match If-None-Match If-Range Prefer Range X-Request-ID"
_RECEIVED_HEADERS = (
    "Accept-Ranges Allow Content-Crs Content-Disposition Content-Range ETag Link Location Preference-Applied "
    "Retry-After X-Request-ID"
)


def create_app(backend: Backend, workers: int = 0) -> FastAPI:
    """The API on a store that is up to date, with `workers` worker processes for as long as it runs."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with ExitStack() as stack:
            if workers:
                stack.enter_context(Supervisor(backend, workers))
            with loading():
                all_processes()
            enter_earlier(backend.database)
            yield

    app = FastAPI(
        lifespan=lifespan,
        openapi_url=None,
        dependencies=[access.ENFORCED, STRICT_IF_ASKED],
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.backend, app.state.metrics, app.state.semaphores = backend, Metrics(backend), concurrency.new_semaphores()
    app.state.downloads, app.state.findings = RecentFiles(), Findings()
    app.state.readers, app.state.checked_uploads = ReadingProcesses(backend), Kept(2)
    app.state.provider = None
    if backend.settings.oidc_issuer:  # Its libraries are loaded only where they are used.
        from transecta_service.signin.provider import Provider

        app.state.provider = Provider(backend.settings)
    app.state.maps = RecentMaps()
    app.state.is_stopping = lambda: False  # Whoever runs the server replaces this.
    for router in (
        landing.router,
        manual.router,
        base_map.router,
        session.router,
        workspace.router,
        *uploads.routers,
        *(m.router for m in (versions, distances, previews, processes, examples, jobs, runs)),
        *(m.router for m in (programmes, editions, catalogue, collections, maps, health)),
    ):
        app.include_router(router)
    for prefix, folder in STATIC_FOLDERS.items():
        app.mount(prefix, StaticFiles(directory=folder))
    problems.install(app)
    app.add_middleware(RequestMiddleware, settings=backend.settings, metrics=app.state.metrics)
    if backend.settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=backend.settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"],
            allow_headers=[*_SENT_HEADERS.split(), access.WORKSPACE_HEADER],
            expose_headers=_RECEIVED_HEADERS.split(),
        )
    return app
