"""The service under bulk work: large uploads, many submissions, long queues and long lists."""

import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
import psutil
from sqlalchemy import insert, select

from benchmarks.services import Row, memory_of, timed
from tests.support import samples
from tests.support.service import Service
from transecta import Units
from transecta.abundance import Bootstrap, estimate_abundance
from transecta.client import Client
from transecta.detection import Detection
from transecta.readers import Source, SurveyOptions, read_survey
from transecta_models import schema

MILLION, RESAMPLES = 1_000_000, 199


def small_inputs(api: Client) -> dict[str, Any]:
    """Those of a half-normal fit to 96 distances."""
    return {"survey": api.upload_survey(samples.flat_file(), **samples.UNITS)["id"], "detection": samples.DETECTION}


def status_during(service: Service, what: str, action: Callable[[], Any]) -> Row:
    """The p95 of status requests while three clients do something."""
    job, waits = service.client.submit("abundance", small_inputs(service.client)), []
    with ThreadPoolExecutor(3) as pool:
        going = [pool.submit(action) for _ in range(3)]
        while len(waits) < 2 or not all(one.done() for one in going):
            waits.append(timed(job.status))
            time.sleep(0.02)
        for one in going:
            one.result()
    p95 = statistics.quantiles(waits, n=20, method="inclusive")[-1]
    found = f"{p95 * 1000:.0f} ms; at most {max(waits) * 1000:.0f} ms"
    return f"A status request during three {what}, p95", "under 200 ms", found, p95 < 0.2


def uploads(service: Service) -> Iterator[Row]:
    """The first large upload also starts the process that reads it. The submissions' jobs are dismissed."""
    file, ids = samples.large_file(MILLION), []

    def upload() -> None:
        ids.append(service.client.upload_survey(file, **samples.UNITS)["id"])

    for which in ("the first", "a later one"):
        seconds = timed(upload)
        yield f"Upload a million rows of CSV, {which}", "under 5 s", f"{seconds:.1f} s", seconds < 5
    body = {"survey": ids[0], "detection": samples.DETECTION}
    with memory_of([psutil.Process(service.processes[0].pid)]) as memory, ThreadPoolExecutor(40) as pool:
        started = time.perf_counter()
        list(pool.map(lambda _: service.client.submit("abundance", body).dismiss(), range(40)))
        found = f"{max(memory):,.0f} MB, in {time.perf_counter() - started:.0f} s"
    yield "The API's memory in 40 submissions at once on them", "under 2 GB", found, max(memory) < 2048
    yield status_during(service, "such uploads", upload)


def reports(service: Service) -> Iterator[Row]:
    """Each report of a density surface draws all of its figures."""
    job = service.client.run("density-surface", samples.surface(samples.upload_mapped(service.client), 100))
    yield status_during(service, "reports", lambda: job.download("report"))


def bootstrap(service: Service) -> Iterator[Row]:
    """The processor time of the API and the workers. The distances are in bins, as those of cameras are."""
    random, count, edges = np.random.default_rng(1), 100_000, (0, 20, 40, 60, 80, 100)
    columns = {"transect": np.sort(random.integers(200, size=count)), "effort": 5}
    table = pd.DataFrame(columns | {"distance": np.abs(random.normal(0, 40, count)).round(1)})
    file = "many.csv", table.to_csv(index=False).encode()
    survey = read_survey(Source(*file), SurveyOptions(transect_type="line", units=Units(**samples.UNITS["units"])))
    inputs = {"survey": service.client.upload_survey(file, **samples.UNITS)["id"], "detection": {"cutpoints": edges}}
    processes = [psutil.Process(service.processes[0].pid), *service.worker_processes()]
    for replicates in (20, RESAMPLES):  # The first round loads the numerical code.
        settings, started = {"replicates": replicates, "seed": 1}, time.process_time()
        due = estimate_abundance(survey, Detection(cutpoints=edges), bootstrap=Bootstrap(**settings)).bootstrap
        own, before = time.process_time() - started, sum(sum(one.cpu_times()[:2]) for one in processes)
        summary = service.client.run("abundance", inputs | {"bootstrap": settings}).summary
        used = sum(sum(one.cpu_times()[:2]) for one in processes) - before
    assert np.isclose(summary["bootstrap"]["individuals"]["total"]["density"]["se"], due.individuals.total.density.se)
    found = f"{used / own:.2f}× ({used:.1f} s against {own:.1f} s)"
    yield "A bootstrap of 100,000 distances, against the library's CPU", "at most 1.3×", found, used / own <= 1.3


def runs(service: Service) -> Iterator[Row]:
    """One real result is copied 5,000 times. A page has 100 runs, and none is asked for twice."""
    job = service.client.run("abundance", small_inputs(service.client))
    ids = [schema.new_id() for _ in range(5000)]
    with service.backend.database.writing() as connection:
        for column in (schema.jobs.c.id, schema.job_inputs.c.job, schema.job_chunks.c.owner):
            for row in connection.execute(select(column.table).where(column == job.id)).mappings().all():
                if not row.get("name") or row["name"] in ("inputs", "summary", "headlines"):
                    connection.execute(insert(column.table), [_copy(row, column.name, id) for id in ids])

    def page(offset: int) -> None:
        listed = service.http.get("/runs", params={"offset": offset}).json()["runs"]
        assert len(listed) == 100 and all(run["estimate"] for run in listed)

    seconds = statistics.median(timed(lambda offset=offset: page(offset)) for offset in range(0, 5000, 200))
    yield "A page of `/runs` among 5,000 jobs", "under 60 ms", f"{seconds * 1000:.0f} ms", seconds < 0.06


def _copy(row: Any, owner: str, id: str) -> dict[str, Any]:
    return {**row, owner: id} | ({"created": schema.now(), "idempotency_key": None} if "created" in row else {})


def fair_share(service: Service) -> Iterator[Row]:
    """Each of the 300 jobs is one step. From here on the service wants keys."""
    with Client(service.url, key=service.make_key("bulk")) as bulk, Client(service.url, key=service.make_key()) as own:
        many, one = small_inputs(bulk), small_inputs(own)
        workers = service.worker_processes()
        for worker in workers:
            worker.suspend()
        try:
            waiting = [bulk.submit("abundance", many) for _ in range(300)]
        finally:
            for worker in workers:
                worker.resume()
        waiting[0].wait()
        status = own.run("abundance", one).status()
    jobs = schema.jobs.c
    with service.backend.database.reading() as connection:
        created, started = connection.execute(select(jobs.created, jobs.started).filter_by(id=status["jobID"])).one()
        others = connection.scalars(select(jobs.started).filter_by(workspace="bulk")).all()
    assert sum(other is None or other > started for other in others) > 200
    ahead = sum(other is not None and created < other < started for other in others)
    yield "Steps that start before a small job, behind 300 of another workspace", "at most 3", str(ahead), ahead <= 3
