"""A bounded load run: 20 clients send 500 mixed jobs while a worker is killed every few seconds.

It fails unless every job is stored once and ends, and every result equals that of an undisturbed run.
"""

import random
import statistics
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import psutil
from sqlalchemy import func, select

from benchmarks.services import MODES, running
from tests.support import samples
from tests.support.service import Service
from transecta.client import Client, JobFailed
from transecta.examples import write_example
from transecta_models import schema
from transecta_workers.outcome import DOCUMENTS

CLIENTS, JOBS, KILL_SECONDS, WORKERS = 20, 500, 4, 3
EXAMPLES = ("abundance", "variogram", "kriging", "mark-correlation", "survey-design")


def undisturbed(service: Service) -> list[dict[str, Any]]:
    """The summary of each kind of job, whose provenance is the request that repeats it."""
    api = service.client
    survey = samples.upload_mapped(api)
    with tempfile.TemporaryDirectory() as folder:
        jobs = [api.submit_request(write_example(process, folder)) for process in EXAMPLES]
    jobs.append(api.submit("density-surface", samples.surface(survey, cell_size=200)))
    jobs.append(
        api.submit("abundance", {"survey": survey, "detection": samples.DETECTION, "bootstrap": {"replicates": 999}})
    )
    jobs.append(api.submit("simulation", samples.study(2600)))
    return [job.wait().summary for job in jobs]


def stored(service: Service) -> Counter[str]:
    """The rows in each table that jobs write to."""
    tables = (schema.jobs, schema.steps, schema.outputs, schema.collections, schema.features)
    with service.backend.database.reading() as connection:
        return Counter({table.name: connection.scalar(select(func.count()).select_from(table)) for table in tables})


def run(mode: str) -> dict[str, str]:
    """The figures of one run."""
    with running(mode, WORKERS) as service:
        kinds, done, kills = undisturbed(service), threading.Event(), []
        before = stored(service)

        def kill() -> None:
            chance = random.Random(1)
            while not done.wait(KILL_SECONDS):
                with suppress(psutil.NoSuchProcess, IndexError):
                    (victim := chance.choice(service.worker_processes())).kill()
                    kills.append(victim.pid)

        def one(number: int) -> tuple[str, float, Counter[str]]:
            """How a job ended, its seconds, and the rows that it should have left."""
            expected, started = kinds[number % len(kinds)], time.perf_counter()
            with Client(service.url) as api:
                job = api.submit(expected["provenance"]["process"], expected["provenance"]["inputs"])
                try:
                    job.wait(timeout=600)
                except JobFailed as failure:
                    assert "TRANSECTA_MAX_ATTEMPTS" in str(failure), f"the job {job.id} failed otherwise: {failure}"
                    return "failed", time.perf_counter() - started, Counter(jobs=1)
                seconds, outputs = time.perf_counter() - started, job.outputs.values()
                assert job.summary == expected, f"the job {job.id} gave another result"
                kept = len(job.outputs.keys() - DOCUMENTS.keys())  # Those are made when they are asked for.
            sizes = [service.http.get(out["collection"]).json()["n_features"] for out in outputs if "collection" in out]
            return (
                "successful",
                seconds,
                Counter(jobs=1, outputs=kept, collections=len(sizes), features=sum(sizes)),
            )

        threading.Thread(target=kill, daemon=True).start()
        started = time.perf_counter()
        try:
            with ThreadPoolExecutor(CLIENTS) as pool:
                endings, waits, rows = zip(*pool.map(one, range(JOBS)), strict=True)
        finally:
            done.set()
        seconds = time.perf_counter() - started
        found, due = stored(service), sum(rows, before)
        assert found == due, f"a row is missing, or stored twice: {found} in place of {due}"
        return {
            "Successful, and equal to the undisturbed result": str(endings.count("successful")),
            "Failed, having lost a worker three times in one step": str(endings.count("failed")),
            "Lost, or stored twice": str(JOBS - len(endings)),
            "Workers killed": str(len(kills)),
            "Steps interrupted and run again": str(
                sum(line["message"] == "step interrupted" for line in service.log())
            ),
            "Whole run": f"{seconds:.0f} s",
            "Submit to result, median": f"{statistics.median(waits):.1f} s",
            "Submit to result, p95": f"{statistics.quantiles(waits, n=20)[-1]:.1f} s",
        }


def report() -> None:
    """Print a Markdown table."""
    runs = [run(mode) for mode in MODES]
    print("| Load run | Embedded | PostGIS and Redis |\n|---|---|---|")
    for name in runs[0]:
        print("|", " | ".join([name, *(figures[name] for figures in runs)]), "|")
