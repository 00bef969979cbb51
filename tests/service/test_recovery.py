"""Recovery from faults that are nobody's death: an outage, a frozen worker, a result published as it expires."""

import threading
from datetime import timedelta

import pytest
from sqlalchemy import update

from transecta_models import jobs, schema, steps
from transecta_models.database import UNAVAILABLE, Database
from transecta_models.idempotency import Attempt
from transecta_models.upgrade import upgrade
from transecta_workers import sweeper
from transecta_workers.backend import Backend
from transecta_workers.settings import Settings


def claimed(database):
    upgrade(database)
    job = jobs.NewJob(process="abundance", inputs={}, delivery={}, pieces=0)
    with database.writing() as connection:
        id = jobs.add(connection, job, (), Attempt(schema.DEFAULT_WORKSPACE, None, ""))
        return steps.claim(connection, id, "worker")[0]


@pytest.fixture
def backend(tmp_path):
    backend = Backend.of(Settings(data_dir=tmp_path, lease_seconds=60))
    yield backend
    backend.database.close()


@pytest.mark.parametrize("alive", [True, False])
def test_after_an_outage_a_step_is_taken_only_from_a_worker_that_stays_silent(backend, monkeypatch, alive):
    claim = claimed(backend.database)
    with backend.database.writing() as connection:
        connection.execute(update(schema.steps).values(heartbeat=schema.now() - timedelta(minutes=5)))

    def meanwhile(seconds):
        if alive:
            with backend.database.writing() as connection:
                steps.hold(connection, claim)

    monkeypatch.setattr(sweeper.time, "sleep", meanwhile)
    sweeper.sweep(backend)
    assert len(sweeper.steps_of(backend, "worker")) == alive


def test_a_result_that_is_published_as_it_expires_is_kept(backend):
    id = claimed(backend.database).job.id
    with backend.database.writing() as connection:
        jobs.enter(connection, jobs.lock(connection, id), "successful", "Finished")
        (old,) = jobs.expired(connection, schema.now() + timedelta(days=1))
        for published, status in ((True, "successful"), (False, "dismissed")):
            jobs.publish(connection, old.workspace, id, published)
            jobs.expire(connection, old, "Expired")
            assert jobs.lock(connection, id).status == status


def test_a_worker_that_freezes_with_a_job_locked_loses_the_lock(postgres, monkeypatch):
    database = Database(postgres.new_database())
    claim = claimed(database)
    with database.reading() as connection:
        (step,) = steps.running(connection)

    def take_back():
        with database.writing() as connection:
            steps.take_back(connection, step, 3)

    other = threading.Thread(target=take_back, daemon=True)
    with pytest.raises(UNAVAILABLE), database.writing() as frozen:
        with monkeypatch.context() as patch:
            patch.setattr(jobs, "SILENT_MILLISECONDS", 300)
            jobs.lock(frozen, claim.job.id)
        other.start()
        other.join(30)
        steps.hold(frozen, claim)
    with pytest.raises(steps.ClaimLost), database.writing() as connection:
        steps.hold(connection, claim)
    database.close()
