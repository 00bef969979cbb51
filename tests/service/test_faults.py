"""An accepted job ends in a result or a stated failure, exactly once, whatever dies."""

import shutil

import pytest
from sqlalchemy import func, select

from tests.support.samples import STRIP, UNITS, flat_file, study, surface, upload_mapped
from tests.support.servers import until
from tests.support.service import alive, start_service
from transecta.client import JobFailed
from transecta_models import jobs, schema, steps
from transecta_models.idempotency import Attempt

STUDY = study(4900)  # Two whole pieces and a little.
FINE = 35  # Metres: a grid of 65,000 cells, which takes several transactions to store.


@pytest.fixture(scope="module")
def fragile(request, mode):
    settings = {"lease_seconds": 4, "resend_seconds": 0.5, "shutdown_seconds": 100}
    with start_service(request, mode, **settings) as service:
        service.small = {"survey": service.client.upload_survey(flat_file(), **UNITS)["id"], "detection": STRIP}
        service.expected = service.client.run("simulation", STUDY).summary
        yield service


@pytest.fixture(autouse=True)
def running(fragile):
    if not fragile.processes:
        fragile.start()


def count(service, table, **where):
    with service.backend.database.reading() as connection:
        return connection.scalar(select(func.count()).select_from(table).filter_by(**where))


def midway(service):
    """A study with a piece done and another running."""
    job = service.client.submit("simulation", STUDY)
    until(lambda: count(service, schema.steps, job=job.id, state="done") and service.holder(job))
    return job


def kill_workers(service):
    for worker in service.worker_processes():
        worker.kill()


def finishes(service, job, message="job finished"):
    return [line for line in service.log() if line.get("job_id") == job.id and line["message"] == message]


def test_finished_pieces_survive_a_workers_death(fragile):
    job = midway(fragile)
    kill_workers(fragile)
    assert job.wait().summary == fragile.expected
    pieces = [line["step"] for line in finishes(fragile, job, "piece finished")]
    assert len(pieces) > 2 and len(set(pieces)) == len(pieces)


def test_a_result_appears_whole_or_not_at_all(fragile):
    job = fragile.client.submit("density-surface", surface(upload_mapped(fragile.client), FINE))
    stored = count(fragile, schema.features)
    until(lambda: count(fragile, schema.features) >= stored + 10_000)
    kill_workers(fragile)
    assert fragile.http.get(f"/collections/{job.id}-grid").status_code == 404
    assert fragile.http.get(f"/jobs/{job.id}/results").status_code == 404
    cells, segments = job.wait().summary["grid"]["n_cells"], job.summary["model"]["n_segments"]
    assert fragile.http.get(f"/collections/{job.id}-grid").json()["n_features"] == cells
    owned = [
        fragile.http.get(output["collection"]).json()["n_features"]
        for output in job.outputs.values()
        if "collection" in output
    ]
    assert segments in owned and count(fragile, schema.features) == stored + sum(owned)


def test_jobs_survive_the_death_of_the_whole_service_and_an_emptied_queue(fragile):
    running, waiting = midway(fragile), fragile.client.submit("abundance", fragile.small)
    orphans = [*fragile.fork_servers(), *fragile.worker_processes()]
    for process in fragile.processes:
        process.kill()
    until(lambda: not any(map(alive, orphans)))
    fragile.kill()
    if fragile.redis:
        fragile.redis.close()
        fragile.redis.start()
    else:
        shutil.rmtree(fragile.folder / "data" / "queue")
    fragile.start()
    assert running.wait().summary == fragile.expected and waiting.wait().summary["detection"]["n"] == 96


def test_workers_outlive_their_fork_server_and_are_replaced_from_a_new_one(fragile):
    fragile.client.run("abundance", fragile.small)
    (fork_server,), (worker,) = fragile.fork_servers(), fragile.worker_processes()
    fork_server.kill()
    assert fragile.client.run("abundance", fragile.small).summary["detection"]["n"] == 96 and alive(worker)
    worker.kill()
    assert fragile.client.run("abundance", fragile.small).summary["detection"]["n"] == 96


def test_a_message_delivered_twice_changes_nothing(fragile):
    job = fragile.client.submit("abundance", fragile.small)
    fragile.backend.queue.send(job.id)
    finished = job.wait().status()
    fragile.backend.queue.send(job.id)
    fragile.backend.queue.send("no-such-job")
    fragile.client.run("abundance", fragile.small)
    assert job.status() == finished and len(finishes(fragile, job)) == 1


def test_a_stalled_worker_cannot_finish_a_step_that_was_taken_from_it(fragile):
    """The test plays the worker: it claims a step, and sends no heartbeat."""
    database, delivery = fragile.backend.database, {"outputs": {}, "response": None}
    new = jobs.NewJob(process="abundance", inputs=fragile.small, delivery=delivery, pieces=0)
    with database.writing() as connection:
        job = fragile.client.job(jobs.add(connection, new, [], Attempt("default", None, "")))
        claim, _ = steps.claim(connection, job.id, "stalled")
    assert job.wait().summary["detection"]["n"] == 96
    with pytest.raises(steps.ClaimLost), database.writing() as connection:
        steps.hold(connection, claim)


def test_a_job_that_always_kills_its_worker_fails_after_three_tries(fragile):
    job, killed = fragile.client.submit("density-surface", surface(upload_mapped(fragile.client), 15)), [None]
    for _ in range(3):
        killed.append(until(lambda: (worker := fragile.holder(job)) not in killed and worker))
        kill_workers(fragile)
    with pytest.raises(JobFailed, match="3 times"):
        job.wait()
    assert count(fragile, schema.collections, job=job.id) == 0
    assert fragile.client.run("abundance", fragile.small).summary["detection"]["n"] == 96


@pytest.mark.cluster
def test_jobs_are_accepted_while_redis_is_down_and_run_when_it_is_back_empty(fragile):
    running = midway(fragile)
    fragile.redis.close()
    accepted = fragile.client.submit("abundance", fragile.small)
    assert fragile.http.get("/health/ready").json() == {"status": "ready", "queue": "down"}
    fragile.redis.start()
    assert running.wait().summary == fragile.expected and accepted.wait().summary["detection"]["n"] == 96


@pytest.mark.cluster
def test_the_answer_is_503_while_the_database_is_down_and_jobs_go_on_afterwards(fragile):
    job = midway(fragile)
    fragile.postgres.stop()
    try:
        replies = [fragile.http.get(f"/jobs/{job.id}"), fragile.http.get("/health/ready")]
        replies.append(fragile.http.post("/processes/abundance/execution", json={"inputs": fragile.small}))
        assert [(reply.status_code, reply.headers["Retry-After"]) for reply in replies] == [(503, "2")] * 3
        assert fragile.http.get("/health/live").status_code == 200
    finally:
        fragile.postgres.start()
    assert job.wait().summary == fragile.expected


def test_shutting_down_lets_the_running_step_finish(fragile):
    job = fragile.client.submit("density-surface", surface(upload_mapped(fragile.client), FINE))
    until(lambda: fragile.holder(job))
    workers = fragile.worker_processes()
    fragile.stop()
    assert count(fragile, schema.jobs, id=job.id, status="successful") == 1
    assert workers and not any(map(alive, workers))
