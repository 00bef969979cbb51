"""A real service in its own processes: embedded, or on PostGIS and Redis with separate workers."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest

from tests.support.servers import Missing, Redis, free_port
from tests.support.starter import Started
from transecta.client import Client
from transecta_models import keys, steps
from transecta_workers.backend import Backend
from transecta_workers.settings import Settings

ROOT = Path(__file__).resolve().parents[2]
TRANSECTA = [sys.executable, "-P", "-m", "transecta_service"]


def environment(**settings):
    """This process's environment with only these Transecta settings. Tests compile only the code that they use."""
    settings = {"compile_at_start": False} | settings
    clean = {name: value for name, value in os.environ.items() if not name.startswith("TRANSECTA_")}
    return clean | {f"TRANSECTA_{name.upper()}": str(value) for name, value in settings.items()}


def start_service(request, mode, **settings):
    """A service of a test's or a fixture's own, in `embedded` or `postgis` mode. Use it in a `with` block."""
    postgres = request.getfixturevalue("postgres") if mode == "postgis" else None
    try:
        return Service(request.getfixturevalue("tmp_path_factory").mktemp(mode), postgres=postgres, **settings)
    except Missing as error:
        pytest.skip(str(error))


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def children_of(parents):
    found = []
    for parent in parents:
        with suppress(psutil.NoSuchProcess):
            found += psutil.Process(parent.pid).children()
    return found


class Service:
    """Starts at once. `settings` are the service's, in lower case; with `postgres` it runs in cluster mode."""

    def __init__(self, folder, *, postgres=None, workers=1, **settings):
        self.folder, self.postgres, self.workers = Path(folder), postgres, workers
        self.folder.mkdir(parents=True, exist_ok=True)
        self.settings = {"data_dir": self.folder / "data", "shutdown_seconds": 0.1, **settings}
        self.redis = Redis() if postgres and "broker_url" not in settings else None
        if postgres:
            self.settings["broker_url"] = settings.get("broker_url") or self.redis.url
            self.settings["database_url"] = settings.get("database_url") or postgres.new_database()
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.backend = Backend.of(Settings(**self.settings))
        self.http = httpx.Client(base_url=self.url, timeout=180, trust_env=False)
        self.client = Client(self.url)
        self.processes = []
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.kill()
        self.http.close()
        self.client.close()
        self.backend.database.close()
        if self.redis:
            self.redis.close()

    def start(self):
        api = self._spawn("serve", f"--port={self.port}", f"--workers={0 if self.postgres else self.workers}")
        if self.postgres and self.workers:
            self.start_workers(self.workers)
        assert self.url in api.stdout.readline(), (self.folder / "log").read_text()

    def start_workers(self, count):
        return self._spawn("worker", f"--workers={count}")

    def stop(self):
        """Ask every process to shut down, and wait."""
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            process.communicate(timeout=120)
        self.processes = []

    def kill(self):
        """End every process at once, with no chance to tidy up."""
        for process in [*self.processes, *children_of(self.processes), *self.worker_processes()]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        for process in self.processes:
            process.communicate()
        self.processes = []

    def fork_servers(self):
        return children_of(self.processes)

    def worker_processes(self):
        spawned = self.backend.settings.worker_start == "spawn"
        return children_of(self.processes if spawned else self.fork_servers())

    def holder(self, job):
        """The name of the worker that runs a step of the job, if any does."""
        with self.backend.database.reading() as connection:
            return next((step.worker for step in steps.running(connection) if step.job == job.id), None)

    def make_key(self, workspace="default", read_only=False):
        """From the first call on, the service wants keys."""
        with self.backend.database.writing() as connection:
            return keys.create(connection, workspace, read_only=read_only)[1]

    def command(self, *arguments, **options):
        """Run `transecta` with this service's settings."""
        return subprocess.run(
            [*TRANSECTA, *map(str, arguments)],
            env=environment(**self.settings),
            capture_output=True,
            text=True,
            **options,
        )

    def log(self):
        return [json.loads(line) for line in (self.folder / "log").read_text().splitlines() if line.startswith("{")]

    def _spawn(self, *arguments):
        """Benchmarks, and the tests of how processes start, get a new interpreter."""
        if "PYTEST_CURRENT_TEST" in os.environ and "worker_start" not in self.settings:
            self.processes.append(Started(arguments, environment(**self.settings), self.folder / "log"))
            return self.processes[-1]
        with (self.folder / "log").open("a") as log:
            process = subprocess.Popen(
                [*TRANSECTA, *arguments],
                env=environment(**self.settings),
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        self.processes.append(process)
        return process
