"""Time the service through HTTP, in both modes."""

import statistics
import sys
import time
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks import bulk
from benchmarks.services import Row, memory_of, running, timed
from tests.support import samples
from tests.support.service import Service

LONG_STUDY = samples.study(150_000)


def small_job(service: Service) -> Iterator[Row]:
    """The median of 30 synchronous requests, each a half-normal fit and its abundance."""
    survey = service.client.upload_survey(samples.flat_file(), **samples.UNITS)["id"]
    body = {"inputs": {"survey": survey, "detection": samples.DETECTION}}

    def ask() -> None:
        assert service.http.post("/processes/abundance/execution", json=body).status_code == 200

    seconds = statistics.median([timed(ask) for _ in range(31)][1:])
    yield "Submit to result, a small job", "under 300 ms", f"{seconds * 1000:.0f} ms", seconds < 0.3


def large_grid(service: Service) -> Iterator[Row]:
    """The time to store is the whole job's, with its model and its prediction."""
    survey = samples.upload_mapped(service.client)
    service.client.run("density-surface", samples.surface(survey))
    job = service.client.submit("density-surface", samples.surface(survey, cell_size=17.8))
    seconds = timed(job.wait)
    assert job.summary["grid"]["n_cells"] >= 250_000
    yield "Compute and store a grid of 250,000 cells", "under 15 s", f"{seconds:.1f} s", seconds < 15

    with memory_of([psutil.Process(service.processes[0].pid)]) as memory:
        started = time.perf_counter()
        with service.http.stream("GET", job.outputs["grid"]["href"]) as reply:
            size = sum(map(len, reply.iter_raw())) / 2**20
        seconds = time.perf_counter() - started
    yield "Stream it as GeoJSON", "under 15 s", f"{seconds:.1f} s for {size:.0f} MB", seconds < 15
    growth = max(memory) - memory[0]
    yield "Growth of the API's memory meanwhile", "flat", f"{growth:.0f} MB", growth < size / 4


def second_worker(service: Service) -> Iterator[Row]:
    """The same study with one worker and then with two; then status requests while both are busy."""

    def warm() -> None:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: service.client.run("simulation", samples.study(10_000)), range(4)))

    warm()
    one = timed(lambda: service.client.run("simulation", LONG_STUDY))
    service.start_workers(1)
    warm()
    two = timed(lambda: service.client.run("simulation", LONG_STUDY))
    found = f"{one / two:.2f}× ({one:.1f} s to {two:.1f} s)"
    yield "Two workers against one, on a long simulation", "1.9×", found, one / two >= 1.9

    job = service.client.submit("simulation", samples.study(2_000_000))
    time.sleep(1)
    waits = [timed(job.status) for _ in range(300) if not time.sleep(0.01)]
    assert job.status()["status"] == "running"
    job.dismiss()
    p95 = statistics.quantiles(waits, n=20)[-1]
    yield "A status request while every worker is busy, p95", "under 100 ms", f"{p95 * 1000:.0f} ms", p95 < 0.1


MEASURES = {
    "small-job": small_job,
    "grid": large_grid,
    "reports": bulk.reports,
    "uploads": bulk.uploads,
    "bootstrap": bulk.bootstrap,
    "workers": second_worker,
    "runs": bulk.runs,
    "fair-share": bulk.fair_share,
}
"""In the order in which they are run. `workers` leaves a second worker, and `fair-share` leaves keys."""


def measure(mode: str, only: Collection[str] = ()) -> list[Row]:
    """Every measure, or only some, in one mode."""
    with running(mode, workers=1) as service:
        service.client.run("abundance", bulk.small_inputs(service.client))
        found = []
        for row in (row for name, rows in MEASURES.items() if name in (only or MEASURES) for row in rows(service)):
            print(f"{mode}: {row[0]}: {row[2]}", file=sys.stderr, flush=True)
            found.append(row)
        return found
