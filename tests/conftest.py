"""The running services that API tests share. Nothing is mocked: these are the real processes."""

import os
import shutil
import signal
from pathlib import Path

import pytest

from tests.support import reference
from tests.support.servers import Missing, Postgres
from tests.support.service import start_service
from transecta_workers.startup import loading

MODES = ("embedded", "postgis")
TESTS = Path(__file__).parent
SERVICE_FOLDERS = {TESTS / "service", TESTS / "web"}
SERVICE_FIXTURES = {"mode", "postgres", *MODES}
FIRST = [TESTS / name for name in ("service/test_compilation.py", "readers", "formula", "promises", "service", "web")]
"""One process compiles the kernels while the other runs tests that need few of them. The long files come next, so that
only short ones are left at the end, and the processes finish together."""
THOROUGH = tuple(line for line in (TESTS / "thorough.txt").read_text().splitlines() if line.startswith("tests/"))
collect_ignore = ["support/without_posix.py", "support/loaded.py"]  # They act as soon as they are imported.


def pytest_addoption(parser):
    parser.addoption("--mode", choices=MODES, help="run the API tests in one mode only")
    parser.addoption("--library", action="store_true", help="leave out tests that need a service, PostGIS or a browser")
    parser.addoption("--quick", action="store_true", help="leave out the long tests that thorough.txt lists")


def pytest_configure(config):
    config.addinivalue_line("markers", "both_modes: it is outside tests/service, but its queries differ by database")
    config.addinivalue_line("markers", "cluster: for PostGIS and Redis only")
    config.addinivalue_line("markers", "science: a test under service/ whose outcome does not depend on the mode")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that a run that is ended still stops its servers.


@pytest.hookimpl(wrapper=True)
def pytest_collection(session):
    with loading():
        return (yield)


def pytest_ignore_collect(collection_path, config):
    return True if config.getoption("--library") and collection_path in SERVICE_FOLDERS else None


def pytest_generate_tests(metafunc):
    """The service's own tests run in both modes. The science is the same code in both, so it runs once."""
    if "mode" in metafunc.fixturenames:
        test, chosen = metafunc.definition, metafunc.config.getoption("--mode")
        both = test.path.parent == TESTS / "service" and not test.get_closest_marker("science")
        both = both or test.get_closest_marker("both_modes")
        metafunc.parametrize("mode", [chosen] if chosen else MODES if both else ["embedded"], scope="module")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Tests go to the processes file by file. Those of the shared PostGIS service go to one, so that it starts once."""

    def mode_of(item):
        return item.callspec.params["mode"] if "mode" in item.fixturenames else None

    def turn(item):
        return next((at for at, path in enumerate(FIRST) if item.path.is_relative_to(path)), len(FIRST))

    chosen = config.getoption("--mode")
    if config.getoption("--library"):
        items[:] = [item for item in items if SERVICE_FIXTURES.isdisjoint(item.fixturenames)]
    items[:] = [item for item in items if not item.get_closest_marker("cluster") or mode_of(item) == "postgis"]
    items[:] = [
        item for item in items if not item.get_closest_marker("science") or mode_of(item) != "postgis" or chosen
    ]
    if config.getoption("--quick"):
        items[:] = [item for item in items if not item.nodeid.startswith(THOROUGH)]
    items.sort(key=turn)
    for item in items:
        shared = "postgis" in item.fixturenames or ("service" in item.fixturenames and mode_of(item) == "postgis")
        item.add_marker(pytest.mark.xdist_group("postgis" if shared else f"{item.path.parent.name}.{item.path.stem}"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI a skipped test fails, whatever it lacks. pytest also counts an expected failure as skipped; that stands."""
    report = yield
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        waived = reference.WAIVED and reference.ABSENT in str(report.longrepr)
        if not waived:
            report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def postgres():
    try:
        server = Postgres()
    except Missing as error:
        pytest.skip(str(error))
    yield server
    server.close()


@pytest.fixture(scope="session")
def embedded(request):
    with start_service(request, "embedded") as service:
        yield service


@pytest.fixture(scope="session")
def postgis(request):
    with start_service(request, "postgis") as service:
        yield service


@pytest.fixture
def without_posix(tmp_path_factory, monkeypatch):
    """Every interpreter that the test starts lacks what Python on Windows lacks."""
    folder = tmp_path_factory.mktemp("site")
    shutil.copy(TESTS / "support" / "without_posix.py", folder / "sitecustomize.py")
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)


@pytest.fixture
def service(request, mode):
    """The shared service, in each mode that the test runs in."""
    return request.getfixturevalue(mode)


@pytest.fixture
def api(service):
    """A client of it."""
    return service.client
