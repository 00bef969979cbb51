"""With a full disk, new work is refused with its cause, and accepted jobs wait for room. The test plays the worker.

SQLite is really full, at its limit of pages. PostgreSQL has no such limit, so triggers raise its error for a full disk.
"""

import errno
from pathlib import Path

import numpy as np
from sqlalchemy import func, select

from tests.support.samples import STRIP, UNITS, flat_file, surface, upload_mapped
from tests.support.servers import until
from tests.support.service import start_service
from transecta_models import schema
from transecta_workers import lifecycle, sweeper
from transecta_workers.queue import JobQueue
from transecta_workers.settings import Settings

REFUSE = """
CREATE FUNCTION no_rows() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
CREATE FUNCTION no_tables() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
CREATE TRIGGER no_rows BEFORE INSERT ON outputs EXECUTE FUNCTION no_rows()
"""


def test_a_full_disk_refuses_new_work_and_keeps_accepted_jobs(request, mode):
    settings = {"max_store_bytes": 4_000_000, "lease_seconds": 0.01, "resend_seconds": 0.01, "workers": 0}
    with start_service(request, mode, **settings) as service:
        api, backend = service.client, service.backend

        def execute(statement):
            with backend.database.writing() as connection:
                connection.exec_driver_sql(statement)

        def unused():
            with backend.database.reading() as connection:
                return settings["max_store_bytes"] - 4096 * connection.exec_driver_sql("PRAGMA page_count").scalar()

        def upload(size):
            name, content = flat_file()
            note = np.random.default_rng(size).bytes(size // 2).hex().encode()
            content = content.replace(b"\n", b",\n").replace(b"distance,", b"distance,note") + b",n" + note
            return api.upload_survey((name, content), **UNITS)["id"]

        small = {"survey": upload(0), "detection": STRIP}
        job = api.submit("density-surface", surface(upload_mapped(api), 170))
        filling = []
        while mode == "embedded" and unused() > 700_000:
            filling.append(upload(unused() // 8))
        if mode == "postgis":
            execute(REFUSE)
        for _ in range(4):  # More often than a step may be interrupted.
            lifecycle.work(backend, "worker")
            assert job.status()["status"] == "running" and "disk is full" in job.status()["message"]
            with backend.database.reading() as connection:
                assert not connection.scalar(select(func.count()).where(schema.collections.c.job == job.id))
            until(lambda: sweeper.sweep(backend) or backend.queue.length())

        waiting = api.submit("abundance", small)
        if mode == "postgis":
            execute("CREATE EVENT TRIGGER no_tables ON ddl_command_start EXECUTE FUNCTION no_tables()")
            until(lambda: service.http.get("/health/ready").status_code == 503)
        while (ready := service.http.get("/health/ready")).status_code == 200:
            filling.append(upload(40_000))
        assert (ready.status_code, ready.json()["type"]) == (503, "urn:transecta:problem:store-full")
        replies = [service.http.post("/processes/abundance/execution", json={"inputs": small})]
        replies.append(service.http.post("/surveys", files={"observations": flat_file()}))
        assert [(one.status_code, one.json()["type"]) for one in replies] == [(507, ready.json()["type"])] * 2
        assert "transecta_store_full 1.0" in service.http.get("/metrics").text
        for _ in range(sweeper.MAX_RESENDS + 2):
            lifecycle.work(backend, "worker")
            sweeper.sweep(backend)
        assert waiting.status()["status"] == "accepted"

        if mode == "postgis":
            execute("DROP EVENT TRIGGER no_tables; DROP TRIGGER no_rows ON outputs")
        for id in filling:
            assert service.http.delete(f"/surveys/{id}").status_code == 204
        until(lambda: service.http.get("/health/ready").status_code == 200)
        for _ in range(2):
            sweeper.sweep(backend)
            lifecycle.work(backend, "worker")
        assert [one.status()["status"] for one in (job, waiting)] == ["successful"] * 2


def test_a_message_that_finds_no_room_leaves_no_draft(tmp_path, monkeypatch):
    def write_nothing(path, *ignored, **options):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_text", write_nothing)
    assert not JobQueue(Settings(data_dir=tmp_path)).send("a-job")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
