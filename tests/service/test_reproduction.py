"""The request at the end of a report gives the same result again, or says why it cannot."""

import json
from hashlib import sha256

import pytest

from tests.support.notices import refused
from tests.support.samples import STRIP, UNITS
from transecta.client.requests import read_request
from transecta.readers.source import load
from transecta.report.content import provenance_lines
from transecta.report.request import file_paths, request_file
from transecta_workers.local import as_stored
from transecta_workers.local_requests import run_request

COUNTS = {2020: 16, 2021: 8, 2022: 4}


def sheet(n):
    rows = [f"{line},2,{at}" for line in range(6) for at in range(n + line % 3 + (line * n) % 5)]
    return "\n".join(["transect,effort,distance", *rows]).encode()


def write(folder, request):
    (folder / "request.json").write_text(json.dumps(request))
    return folder / "request.json"


def laid_out(folder, provenance, contents):
    """The report's request, beside the files where it looks for them."""
    for path, content in zip(file_paths(provenance).values(), contents, strict=True):
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_bytes(content)
    return write(folder, request_file(provenance))


def numbers(summary):
    with_ids = ("provenance", "warnings", "notices", "reading", "surveys")
    return {name: value for name, value in summary.items() if name not in with_ids}


@pytest.fixture(scope="module")
def served(embedded):
    """A trend of three years that were each uploaded as obs.csv, and a study of power that builds on it."""
    api = embedded.client
    first, *more = (api.upload_survey(("obs.csv", sheet(n)), **UNITS)["id"] for n in COUNTS.values())
    trend = api.run("trend", {"survey": first, "more_surveys": more, "survey_times": list(COUNTS), "detection": STRIP})
    power = api.run("power", {"trend": trend.id, "decline": {"percent": 30, "years": 10}, "years": [5, 10]})
    summaries = trend.summary, power.summary
    trend.dismiss()
    return summaries


def test_files_of_one_name_stay_apart(served, tmp_path):
    trend = served[0]
    path = laid_out(tmp_path, trend["provenance"], map(sheet, COUNTS.values()))
    again = as_stored(run_request(read_request(path))[0])
    assert numbers(again) == numbers(trend) and again["rate"]["estimate"] < 0.7
    assert [name for name, _ in provenance_lines({}, trend)[-3:]] == [f"survey{at}/obs.csv" for at in (1, 2, 3)]


def test_a_file_that_is_not_the_original_is_refused(served, tmp_path):
    path = laid_out(tmp_path, served[0]["provenance"], [sheet(16), sheet(4), sheet(9)])
    with refused("file-changed", field="uploads.survey2") as caught:
        read_request(path)
    swapped, changed = caught.value.problems
    assert str(tmp_path / "survey3" / "obs.csv") in swapped.remedy and changed.field == "uploads.survey3"


def test_a_request_runs_the_job_that_it_builds_on_with_and_without_a_server(served, embedded, tmp_path):
    power = served[1]
    path = laid_out(tmp_path, power["provenance"], map(sheet, COUNTS.values()))
    here, there = as_stored(run_request(read_request(path))[0]), embedded.client.submit_request(path).wait().summary
    assert numbers(here) == numbers(there) == numbers(power)
    assert request_file(here["provenance"]) == request_file(there["provenance"]) == json.loads(path.read_text())


def test_a_package_that_was_read_from_its_folder_is_found_there(tmp_path):
    (tmp_path / "cameras").mkdir()
    for name in ("deployments.csv", "observations.csv", "datapackage.json"):
        (tmp_path / "cameras" / name).write_text("{}")
    packed = load(tmp_path / "cameras")
    upload = {"files": {"observations": packed.name}, "checksums": {"observations": sha256(packed.content).hexdigest()}}
    request = {"uploads": {"a": upload | {"route": "surveys"}}, "process": "abundance", "inputs": {}}
    assert read_request(write(tmp_path, request)).uploads["a"].files == {"observations": tmp_path / "cameras"}


def test_only_files_that_could_be_confused_get_folders():
    files = {"a": {"observations": "Obs.csv", "transects": "obs.csv", "region": "../park.zip"}}
    files["b"] = {"observations": "request.json", "region": "park.zip"}
    provenance = {
        "uploads": {id: {"route": "surveys", "files": names} for id, names in files.items()},
        "checksums": {
            "a": {"observations": "1", "transects": "2", "region": "3"},
            "b": {"observations": "4", "region": "3"},
        },
    }
    assert list(file_paths(provenance).values()) == [
        "survey1/Obs.csv",
        "survey1-transects/obs.csv",
        "park.zip",
        "survey2/request.json",
        "park.zip",
    ]
