"""A bounded load run: 20 clients of two workspaces send jobs and editions, and a worker is killed every few seconds.

It fails unless every job is stored once and ends, and every result equals that of an undisturbed run.
"""

import random
import statistics
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import psutil
from sqlalchemy import func, select

from benchmarks.services import MODES, running
from tests.support import samples, scheme
from tests.support.service import Service
from transecta.client import Client, Job, JobFailed
from transecta.examples import write_example
from transecta_models import schema
from transecta_workers.outcome import DOCUMENTS

CLIENTS, JOBS, KILL_SECONDS, WORKERS = 20, 500, 4, 3
EXAMPLES = ("abundance", "variogram", "kriging", "mark-correlation", "survey-design")
Ending = tuple[str, float, Counter[str]]
"""How a job ended, its seconds, and the rows that it should have left."""


def undisturbed(api: Client) -> list[dict[str, Any]]:
    """The summary of each kind of job, whose provenance is the request that repeats it."""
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


@dataclass(frozen=True)
class Workspace:
    """A workspace's key and its programme, and what its jobs and an edition gave while nothing was killed."""

    key: str
    kinds: list[dict[str, Any]]
    programme: str
    edition: list[dict[str, Any]]

    @classmethod
    def prepared(cls, service: Service, name: str) -> Self:
        """One analysis of the programme has a bootstrap, so that its jobs are split by the workers."""
        with Client(service.url, key=(key := service.make_key(name))) as api:
            analyses = [scheme.analysis(), scheme.analysis("abundance", "Density")]
            analyses[1]["inputs"]["bootstrap"] = {"replicates": 4999}
            programme = api.create_programme("Birds", scheme.upload_scheme(api, 2020, 2021, 2022), analyses)
            edition = [job.wait().summary for job in jobs_of(api, programme.start_edition())]
            return cls(key, undisturbed(api), programme.id, edition)


def jobs_of(api: Client, edition: Any) -> list[Job]:
    """The jobs of an edition's runs, in order."""
    return [api.job(run["jobID"]) for run in edition.describe()["runs"]]


def ending(service: Service, workspace: Workspace, job: Job, expected: dict[str, Any], started: float) -> Ending:
    """Wait for a job, and compare its result."""
    try:
        job.wait(timeout=600)
    except JobFailed as failure:
        assert "TRANSECTA_MAX_ATTEMPTS" in str(failure), f"the job {job.id} failed otherwise: {failure}"
        return "failed", time.perf_counter() - started, Counter(jobs=1)
    seconds, headers = time.perf_counter() - started, {"Authorization": f"Bearer {workspace.key}"}
    assert job.summary == expected, f"the job {job.id} gave another result"
    kept = len(job.outputs.keys() - DOCUMENTS.keys())  # Those are made when they are asked for.
    addresses = [output["collection"] for output in job.outputs.values() if "collection" in output]
    sizes = [service.http.get(address, headers=headers).json()["n_features"] for address in addresses]
    return "successful", seconds, Counter(jobs=1, outputs=kept, collections=len(sizes), features=sum(sizes))


def run(mode: str, count: int) -> dict[str, str]:
    """The figures of one run. Each workspace starts an edition after every 100 jobs."""
    with running(mode, WORKERS) as service:
        workspaces = [Workspace.prepared(service, name) for name in ("forest", "sea")]
        before, done, kills = stored(service), threading.Event(), []

        def kill() -> None:
            chance = random.Random(1)
            while not done.wait(KILL_SECONDS):
                with suppress(psutil.NoSuchProcess, IndexError):
                    (victim := chance.choice(service.worker_processes())).kill()
                    kills.append(victim.pid)

        def one(number: int) -> list[Ending]:
            own, started = workspaces[number % 2], time.perf_counter()
            expected = [own.kinds[number // 2 % len(own.kinds)]]
            with Client(service.url, key=own.key) as api:
                jobs = [api.submit(expected[0]["provenance"]["process"], expected[0]["provenance"]["inputs"])]
                if number % 100 < 2:
                    jobs += jobs_of(api, api.programme(own.programme).start_edition())
                    expected += own.edition
                return [ending(service, own, *pair, started) for pair in zip(jobs, expected, strict=True)]

        threading.Thread(target=kill, daemon=True).start()
        started = time.perf_counter()
        try:
            with ThreadPoolExecutor(CLIENTS) as pool:
                each = list(pool.map(one, range(count)))
        finally:
            done.set()
        seconds, waits = time.perf_counter() - started, [some[0][1] for some in each]
        endings, _, rows = zip(*chain.from_iterable(each), strict=True)
        found, due = stored(service), sum(rows, before)
        assert found == due, f"a row is missing, or stored twice: {found} in place of {due}"
        return {
            "Jobs submitted one by one, and jobs of editions": f"{count} and {len(endings) - count}",
            "Successful, and equal to the undisturbed result": str(endings.count("successful")),
            "Failed, having lost a worker three times in one step": str(endings.count("failed")),
            "Lost, or stored twice": str(abs(found["jobs"] - before["jobs"] - len(endings))),
            "Workers killed": str(len(kills)),
            "Steps interrupted and run again": str(
                sum(line["message"] == "step interrupted" for line in service.log())
            ),
            "Whole run": f"{seconds:.0f} s",
            "Submit to result, median": f"{statistics.median(waits):.1f} s",
            "Submit to result, p95": f"{statistics.quantiles(waits, n=20)[-1]:.1f} s",
        }


def report(modes: Sequence[str], count: int = JOBS) -> None:
    """Print a Markdown table."""
    runs = [run(mode, count) for mode in modes]
    print("| Load run |", " | ".join(MODES[mode] for mode in modes), "|")
    print("|---" * (1 + len(modes)) + "|")
    for name in runs[0]:
        print("|", " | ".join([name, *(figures[name] for figures in runs)]), "|")
