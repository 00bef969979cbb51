"""Commands for whoever runs the service."""

import os
import signal
import socket
import sys
import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from transecta.errors import TransectaError
from transecta_service.cli import display, portability
from transecta_workers.startup import loading

if TYPE_CHECKING:
    from transecta_workers.backend import Backend
    from transecta_workers.settings import Settings

app = typer.Typer()
DataDir = Annotated[Path | None, typer.Option(help="The folder of the embedded store; by default ./transecta-data.")]
LISTENING = "Transecta is listening on "


def default_workers() -> int:
    """One for each core, up to four."""
    return min(4, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def read_settings(data_dir: Path | None = None) -> "Settings":
    """The settings from the environment, or an error that names each variable at fault."""
    from pydantic import ValidationError

    from transecta_workers.settings import Settings

    try:
        return Settings(data_dir=data_dir) if data_dir else Settings()
    except ValidationError as error:
        lines = (
            "".join(f"TRANSECTA_{name}: ".upper() for name in one["loc"][:1]) + one["msg"] for one in error.errors()
        )
        raise TransectaError("\n".join(lines)) from None


@loading()
def open_backend(data_dir: Path | None, *, create: bool = True) -> "Backend":
    """The backend, its store brought up to date."""
    from sqlalchemy.exc import DBAPIError

    from transecta_models.upgrade import upgrade
    from transecta_workers import logs
    from transecta_workers.backend import Backend

    settings = read_settings(data_dir)
    logs.configure(settings.log_level)
    backend = Backend.of(settings)
    try:
        if not settings.database_url:
            if not create and not settings.data_dir.is_dir():
                raise TransectaError(
                    f"There is no store in {settings.data_dir}. Give --data-dir or TRANSECTA_DATABASE_URL."
                )
            settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        upgrade(backend.database)
    except (OSError, DBAPIError) as error:
        raise TransectaError(f"The store cannot be opened: {getattr(error, 'orig', error)}") from None
    return backend


def _open_with_queue(data_dir: Path | None, *, create: bool) -> "Backend":
    backend = open_backend(data_dir, create=create)
    if backend.settings.broker_url and "ssl_cert_reqs=" in backend.settings.broker_url:
        backend.queue.require_trust()
    return backend


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs an API key or sign-in.")
    ] = "127.0.0.1",
    data_dir: DataDir = None,
    workers: Annotated[
        int | None, typer.Option(min=0, help="By default one for each core, up to four; with Redis, none.")
    ] = None,
) -> None:
    """Start the API and, in embedded mode, its workers."""
    backend = _open_with_queue(data_dir, create=True)
    with loading():
        import uvicorn

        from transecta_models import keys
        from transecta_workers.settings import is_loopback
    with backend.database.reading() as connection:
        if not (is_loopback(host) or backend.settings.oidc_issuer or keys.any_made(connection)):
            raise TransectaError(
                f"With no API keys the service listens on loopback only, not {host}. Run `transecta keys create` first."
            )
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=1024
        )
    except OSError as error:
        raise TransectaError(f"Cannot listen on port {port} of {host}: {error.strerror}. Try another --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if workers is None:
        workers = 0 if backend.settings.broker_url else default_workers()
    with loading():
        from transecta_service.app import create_app

        portability.use_standard_media_types()
        api = create_app(backend, workers)
    config = uvicorn.Config(
        api,
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=5,
    )
    print(f"{LISTENING}http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}", flush=True)
    # A request takes the interpreter's lock dozens of times. While a figure is drawn, it waits this long each time.
    sys.setswitchinterval(0.0005)
    server = uvicorn.Server(config)
    api.state.is_stopping = lambda: server.should_exit
    try:
        server.run([listener])
    finally:
        backend.database.close()  # Windows cannot delete a file that is open.


@app.command()
def worker(
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes; by default one for each core, up to four.")
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Start workers for a service that runs elsewhere."""
    with loading():
        from transecta_workers.supervisor import Supervisor

    stop = threading.Event()
    for name in ("SIGTERM", "SIGINT", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *ignored: stop.set())
    with Supervisor(_open_with_queue(data_dir, create=False), workers or default_workers()):
        while not stop.is_set():
            time.sleep(0.1)  # On Windows, Ctrl-C does not interrupt the wait for an event.


@app.command()
def migrate(data_dir: DataDir = None) -> None:
    """Create the store, or bring it up to date. `serve` and `worker` do so too."""
    open_backend(data_dir)
    print("The store is up to date.")


@app.command("compile")
def compile_code() -> None:
    """Compile the numerical code once, so that no analysis has to wait for it."""
    from transecta_workers import compilation

    with display.progress_bar() as progress:
        compilation.compile_all(progress)
    print("The numerical code is compiled.")


@app.command()
def openapi() -> None:
    """Print the API definition as YAML."""
    from transecta_service.app import create_app
    from transecta_service.openapi import as_yaml
    from transecta_workers.backend import Backend
    from transecta_workers.settings import Settings

    print(as_yaml(create_app(Backend.of(Settings()))), end="")
