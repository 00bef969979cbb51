"""Bulk work shares the workers and the API with other work."""

import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import anyio
import psutil
import pytest

from tests.support.samples import DETECTION, STRIP, UNITS, flat_file, large_file
from tests.support.servers import until
from tests.support.service import alive
from transecta.abundance import Bootstrap, estimate_abundance
from transecta.abundance.analysis import AbundanceAnalysis
from transecta.readers import Source
from transecta_models import jobs, keys, steps, turns, uploads
from transecta_models.idempotency import Attempt
from transecta_models.upgrade import upgrade
from transecta_service import concurrency, ingest, submission
from transecta_workers import kept, lifecycle
from transecta_workers.backend import Backend
from transecta_workers.processes import all_processes
from transecta_workers.settings import Settings


@pytest.fixture
def backend(request, mode, tmp_path):
    url = request.getfixturevalue("postgres").new_database() if mode == "postgis" else None
    backend = Backend.of(Settings(data_dir=tmp_path, database_url=url))
    upgrade(backend.database)
    yield backend
    backend.database.close()


def add(connection, workspace, name, pieces=0, inputs=None):
    delivery = {"unchecked": "1"} if name.startswith("edition") else {}
    job = jobs.NewJob(process="abundance", inputs=inputs or {}, delivery=delivery, pieces=pieces, name=name)
    return jobs.add(connection, job, (), Attempt(workspace, None, ""))


def taken(connection, count, finished=True):
    """The names of the jobs of the next steps."""
    names = []
    for _ in range(count):
        claim = steps.claim(connection, turns.next_job(connection), "worker")[0]
        if finished and claim.is_piece:
            steps.finish_piece(connection, claim, b"")
        elif finished:
            jobs.enter(connection, claim.job, "successful", "Finished")
        names.append(claim.job.name)
    return names


def test_workspaces_take_turns_and_a_single_run_passes_an_edition(backend):
    with backend.database.writing() as connection:
        keys.create(connection, "sea")
        for at in range(300):
            add(connection, "default", f"edition {at}", pieces=1)
        assert taken(connection, 3) == ["edition 0", "edition 0", "edition 1"]
        add(connection, "sea", "whales")
        add(connection, "default", "wrens")
        assert taken(connection, 3) == ["whales", "wrens", "edition 1"]
        add(connection, "sea", "study", pieces=50)
        add(connection, "default", "long", pieces=50)
        assert taken(connection, 8) == ["study", "long", "study", "edition 2"] * 2
        add(connection, "sea", "seals")
        assert "seals" in taken(connection, 3)


def test_a_workspace_with_long_steps_does_not_come_to_hold_every_worker(backend):
    with backend.database.writing() as connection:
        keys.create(connection, "sea")
        add(connection, "default", "slow", pieces=9)
        add(connection, "sea", "quick", pieces=9)
        assert taken(connection, 1, finished=False) == ["slow"]
        assert taken(connection, 3) == ["quick"] * 3


@pytest.mark.science
def test_a_worker_fits_once_for_all_its_pieces_of_a_bootstrap(backend, monkeypatch):
    upload, fits = ingest.survey({"observations": Source(*flat_file())}, UNITS), []
    process, resampling = all_processes()["abundance"], AbundanceAnalysis.resampling
    monkeypatch.setattr(AbundanceAnalysis, "piece_size", lambda self: 10)
    monkeypatch.setattr(AbundanceAnalysis, "resampling", lambda *given: fits.append(1) or resampling(*given))
    sent = [{"survey": upload.id, "detection": DETECTION, "bootstrap": {"replicates": 45, "seed": n}} for n in (1, 2)]
    with backend.database.writing() as connection:
        uploads.add(connection, upload, Attempt("default", None, ""))
        ids = [add(connection, "default", "bootstrap", 4, inputs) for inputs in sent]
    for _ in range(10):
        lifecycle.work(backend, "worker")
    assert len(fits) == 2
    for seed, id in enumerate(ids, 1):
        detection = process.inputs.model_validate(sent[0]).detection
        due = estimate_abundance(upload.content, detection, bootstrap=Bootstrap(replicates=45, seed=seed)).bootstrap
        with backend.database.reading() as connection:
            found = jobs.summary(connection, id)["bootstrap"]["individuals"]["total"]["density"]
        assert found["se"] == pytest.approx(due.individuals.total.density.se, rel=1e-12)


def test_only_the_latest_values_are_kept_and_not_for_long(monkeypatch):
    values, made = kept.Kept(2), []
    for key in "abacab":
        assert values.get(key, lambda key=key: made.append(key) or key) == key
    monkeypatch.setattr(kept, "UNUSED_SECONDS", -1)
    for key in "ba":
        values.get(key, lambda key=key: made.append(key))
    assert "".join(made) == "abcba"


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="other allocators are left as they are")
def test_a_new_worker_does_not_fault_in_the_same_memory_again_and_again():
    script = """
from resource import RUSAGE_SELF, getrusage
from transecta_workers.startup import keep_freed_memory
for _ in "ab":
    before = getrusage(RUSAGE_SELF).ru_minflt
    for _ in range(50):
        len([bytearray(b"x") * 400_000 for _ in range(10)])
    print(getrusage(RUSAGE_SELF).ru_minflt - before)
    keep_freed_memory()
"""
    fresh, tuned = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert tuned < fresh / 10


def test_large_checks_go_one_by_one_and_load_their_survey_once():
    state = SimpleNamespace(semaphores=concurrency.new_semaphores(), checked_uploads=kept.Kept(1))
    request, events = SimpleNamespace(app=SimpleNamespace(state=state), is_disconnected=anyio.lowlevel.checkpoint), []

    def large(loaded):
        events.append("(")
        until(lambda: "small" in events)
        loaded.get("survey", lambda: events.append("load"))
        events.append(")")

    async def submit():
        async with anyio.create_task_group() as group:
            for _ in range(5):
                group.start_soon(concurrency.run_checking, request, "large checks", large)
            group.start_soon(concurrency.run_checking, request, "checks", lambda _: events.append("small"))

    anyio.run(submit)
    assert [one for one in events if one in "()"] == list("()" * 5) and events.count("load") == 1
    assert state.checked_uploads.get("survey", lambda: "freed") == "freed"


@pytest.mark.science
def test_a_large_file_is_read_in_another_process(service, api):
    name, content = large_file(75_000)
    assert len(content) > concurrency.LARGE_BYTES
    small, large = (api.upload_survey(file, **UNITS) for file in (flat_file(), (name, content)))
    assert large["n_sightings"] == 75_000
    bodies = [{"inputs": {"survey": one["id"], "detection": STRIP}} for one in (small, large)]
    kinds = [submission.kind_of_work(service.backend, body, "default", service.url) for body in bodies]
    assert kinds == ["checks", "large checks"]
    bodies[1]["inputs"]["filter"] = {"observer": "nobody"}
    with ThreadPoolExecutor(4) as pool:
        replies = pool.map(lambda _: service.http.post("/processes/abundance/execution", json=bodies[1]), range(4))
        assert [reply.status_code for reply in replies] == [422] * 4

    with pytest.raises(Exception, match="row 75002, column 'distance'"):
        api.upload_survey((name, content + b"Stratum 0,1000,Line 0,5,0,far,1,A\n"), **UNITS)
    version = api.add_survey_version(large["id"], large_file(900), change="replace", reason="Fewer")
    assert version["n_sightings"] == 900
    children = psutil.Process(service.processes[0].pid).children()
    (reader,) = [child for child in children if alive(child) and "reading_processes" in " ".join(child.cmdline())]
    reader.kill()
    for id in (version["id"], large["id"]):
        assert service.http.delete(f"/surveys/{id}").status_code == 204
