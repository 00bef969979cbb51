"""What Windows and macOS need: workers without fork or signals. And no process outlives its parent."""

import json
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from pydantic import ValidationError

from tests.support.samples import study
from tests.support.servers import until
from tests.support.service import TRANSECTA, Service, alive, environment
from transecta.errors import LimitError
from transecta.limits import Limits
from transecta.readers import Source
from transecta.readers.formats.isolation import run_parser
from transecta_models import jobs, steps
from transecta_workers.queue import QUEUE, JobQueue
from transecta_workers.settings import Settings


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def test_spawned_workers_run_are_replaced_and_stop_cleanly(tmp_path, without_posix):
    with Service(tmp_path, worker_start="spawn", shutdown_seconds=100) as service:
        assert service.http.get("/static/app.js").headers["Content-Type"].startswith("text/javascript")
        job = service.client.submit("simulation", study(2400))
        first = until(lambda: service.holder(job))
        (worker,) = descendants(service.processes[0])
        worker.kill()
        until(lambda: service.holder(job) not in (first, None))
        assert job.wait().status()["status"] == "successful"
        messages = [line["message"] for line in service.log()]
        assert messages.count("step interrupted") == messages.count("worker died") == 1

        running = service.client.submit("simulation", study(1_000_000))
        until(lambda: service.holder(running))
        (worker,) = descendants(service.processes[0])
        service.stop()
        assert not alive(worker)
        lines = [line["message"] for line in service.log() if line.get("job_id") == running.id]
        assert "piece finished" in lines and "step interrupted" not in lines
        with service.backend.database.reading() as connection:
            assert steps.running(connection) == []
            assert jobs.get(connection, "default", running.id).status == "running"


def test_a_killed_command_leaves_no_process_and_no_copy_of_the_data(tmp_path, without_posix):
    """A limit that only a service can enforce makes `run` start one, as `demo` always does."""
    (tmp_path / "request.json").write_text(json.dumps({"process": "simulation", "inputs": study(1_000_000)}))
    (scratch := tmp_path / "scratch").mkdir()
    settings = environment(max_job_seconds=1000, worker_start="spawn") | {"TMPDIR": str(scratch)}
    with subprocess.Popen([*TRANSECTA, "run", "request.json"], cwd=tmp_path, env=settings) as command:
        try:
            until(lambda: command.poll() is not None or list(scratch.glob("*/queue")))
            left = descendants(command)
        finally:
            command.kill()
    until(lambda: not any(map(alive, left)))
    assert len(left) > 1 and list(scratch.iterdir()) == []


def test_a_killed_command_leaves_none_of_the_processes_that_shared_its_replicates():
    script = (
        "from transecta.limits import Limits; from transecta_workers import local\n"
        f"job = local.LocalJob.checked('simulation', {study(1_000_000)!r}, local.LocalContext())\n"
        "job.run(lambda *ignored: print(flush=True), Limits(), 2)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as command:
        try:
            assert all(command.stdout.readline() for _ in range(3))  # The third piece comes from another process.
            left = descendants(command)
        finally:
            command.kill()
    assert len(left) >= 2
    until(lambda: not any(map(alive, left)))


def test_a_killed_supervisor_leaves_no_worker_and_no_compiler(tmp_path, without_posix):
    settings = environment(data_dir=tmp_path, worker_start="spawn", compile_at_start=True)
    settings["NUMBA_CACHE_DIR"] = str(tmp_path / "empty")
    with subprocess.Popen([*TRANSECTA, "worker", "--workers=1"], env=settings, stderr=subprocess.PIPE) as command:
        try:
            messages = {json.loads(command.stderr.readline())["message"] for _ in range(2)}
            left = descendants(command)
            priorities = [one.nice() for one in left if "transecta_workers.compilation" in one.cmdline()]
        finally:
            command.kill()
    until(lambda: not any(map(alive, left)))
    assert messages == {"compiling the numerical code", "worker started"} and len(left) == 2 and priorities == [19]


def test_only_linux_forks(monkeypatch):
    assert Settings().worker_start == "fork"
    monkeypatch.setattr(sys, "platform", "darwin")
    with pytest.raises(ValidationError, match="use spawn"):
        Settings(worker_start="fork")


def test_a_message_that_another_worker_has_open_is_passed_over(tmp_path, monkeypatch):
    queue = JobQueue(Settings(data_dir=tmp_path))
    for job in ("first", "second"):
        queue.send(job)
    held, unlink = min(tmp_path.rglob("*.json")), Path.unlink

    def as_on_windows(path):
        if path == held:
            raise PermissionError(13, "The file is being used by another process")
        unlink(path)

    monkeypatch.setattr(Path, "unlink", as_on_windows)
    with queue.celery.connection_for_read() as connection:
        assert connection.default_channel.basic_get(QUEUE, no_ack=True).decode()[0] == ["second"]
    assert queue.length() == 1


def test_a_parser_is_stopped_for_its_memory_where_it_cannot_limit_itself(tmp_path, monkeypatch, without_posix):
    script = tmp_path / "greedy.py"
    script.write_text("import time\ndef main(content):\n    held = b'x' * 400_000_000\n    time.sleep(100)")
    monkeypatch.setattr(Path, "with_name", lambda path, name: script)
    with Limits(unpacked_bytes=1000).applied(), pytest.raises(LimitError, match="UNPACKED_BYTES"):
        run_parser("greedy.py", Source("a.xlsx", b""), kind="workbook", smaller="", remedy="")
