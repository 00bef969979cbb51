"""The `transecta` command and the client, as users run them."""

import html
import json
import re
import signal
import subprocess

import pytest

from tests.support.samples import STRIP, UNITS, flat_file
from tests.support.servers import free_port
from tests.support.service import TRANSECTA, environment
from transecta.client import Client, ServiceError
from transecta_service.cli.temporary import signals_as_exits


def transecta(folder, *arguments, status=0):
    done = subprocess.run([*TRANSECTA, *arguments], cwd=folder, env=environment(), capture_output=True, text=True)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done.stdout.strip() if status == 0 else done.stderr


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "survey.csv").write_bytes(flat_file("[bold]Łódź")[1] + b"\nSouth,10,1,2,")
    upload = {"route": "surveys", "files": {"observations": "survey.csv"}, "options": UNITS}
    request = {"uploads": {"mine": upload}, "process": "abundance", "inputs": {"survey": "$mine", "detection": STRIP}}
    (tmp_path / "request.json").write_text(json.dumps(request))
    return tmp_path


def estimate(folder):
    return json.loads((folder / "summary.json").read_text())["individuals"]["total"]["abundance"]["estimate"]


def test_run_needs_no_server_and_the_reports_request_reproduces_it(folder, embedded, without_posix, monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}.items():
        monkeypatch.setenv(name, value)  # Like a code page of Windows, this encoding lacks most letters.
    (folder / "models").mkdir()
    (folder / "models" / "__init__.py").write_text("raise SystemExit('the user has a package of the same name')")
    assert "[bold]Łódź" in transecta(folder, "run", "request.json")
    assert estimate(folder / "results") == pytest.approx(1000)

    (request,) = re.findall(r"<pre[^>]*>(.*?)</pre>", (folder / "results" / "report.html").read_text(), re.DOTALL)
    (folder / "again.json").write_text(html.unescape(re.sub("</?code>", "", request)))
    transecta(folder, "run", "again.json", "-o", "again", "--server", embedded.url)
    assert estimate(folder / "again") == estimate(folder / "results")


def test_upload_submit_wait_and_fetch_against_a_server(folder, embedded):
    server = f"--server={embedded.url}"
    uploaded = transecta(folder, "upload", "survey", "survey.csv", "--options", json.dumps(UNITS), server)
    assert json.loads(uploaded)["n_sightings"] == 96
    job = transecta(folder, "submit", "request.json", server)
    transecta(folder, "wait", job, server)
    assert transecta(folder, "fetch", job, "summary", "detection_plot.svg", server).split() == [
        "results/summary.json",
        "results/detection_plot.svg",
    ]
    assert estimate(folder / "results") == pytest.approx(1000)


def test_errors_are_words_and_a_status(folder, embedded):
    (folder / "survey.csv").write_bytes(flat_file()[1] + b"\nNorth,50,3,2,far")
    assert "survey.csv, row 98, column 'distance'" in transecta(
        folder, "submit", "request.json", f"--server={embedded.url}", status=1
    )
    (folder / "survey.csv").unlink()
    assert "There is no file survey.csv" in transecta(folder, "run", "request.json", status=1)
    assert "Try another --port" in transecta(folder, "serve", f"--port={embedded.port}", status=1)


def test_the_client_says_when_the_server_cannot_be_reached():
    with pytest.raises(ServiceError, match="cannot be reached"):
        Client(f"http://127.0.0.1:{free_port()}", retry_seconds=0).job("any").status()


def test_a_command_that_is_killed_unwinds_so_that_its_service_ends(request):
    before = signal.signal(signal.SIGTERM, signal.SIG_DFL)
    request.addfinalizer(lambda: signal.signal(signal.SIGTERM, before))
    with pytest.raises(SystemExit, match="143"), signals_as_exits():
        signal.getsignal(signal.SIGTERM)(signal.SIGTERM, None)
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
