"""Past a limit, the refusal names it."""

import io
import json
import zipfile

import pytest

from tests.support.samples import ASYNC, STRIP, UNITS, flat_file, study, surface, upload_mapped
from tests.support.service import start_service
from transecta.client import JobFailed, ServiceError

LIMITS = {"upload_bytes": 100_000, "json_bytes": 50_000, "unpacked_bytes": 500_000, "rows": 500, "queued_jobs": 2}


@pytest.fixture(scope="module")
def tight(request):
    with start_service(
        request, "embedded", **{f"max_{name}": value for name, value in LIMITS.items()}, max_job_seconds=1
    ) as service:
        yield service


def refusal(action):
    with pytest.raises(ServiceError) as error:
        action()
    assert error.value.problem["type"] == "urn:transecta:problem:limit"
    return error.value.status, str(error.value).split("TRANSECTA_MAX_")[1].split(")")[0]


def test_files(tight):
    api, packed = tight.client, io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("lines.shp", bytes(5_000_000))
    assert refusal(lambda: api.upload_layer(("big.csv", bytes(200_000)))) == (413, "UPLOAD_BYTES")
    assert refusal(lambda: api.upload_layer(("lines.zip", packed.getvalue()))) == (422, "UNPACKED_BYTES")
    assert refusal(lambda: api.upload_layer(("long.csv", b"x,y\n" + b"1,2\n" * 600), crs="local")) == (422, "ROWS")


def test_a_body_that_does_not_declare_its_length_is_counted(tight):
    reply = tight.http.post("/processes/abundance/execution", content=(b" " * 10_000 for _ in range(6)))
    assert reply.status_code == 413 and "TRANSECTA_MAX_JSON_BYTES" in reply.text


@pytest.mark.parametrize("depth", [40, 20_000])
def test_nested_json(tight, depth):
    reply = tight.http.post("/processes/abundance/execution", content=b"[" * depth + b"]" * depth)
    assert reply.status_code == 422 and "TRANSECTA_MAX_JSON_DEPTH" in reply.text


def test_requests(tight):
    api, survey = tight.client, upload_mapped(tight.client)
    deep = surface(survey) | {"formula": "I(" + "(" * 30 + "y" + ")" * 31}
    assert refusal(lambda: api.submit("density-surface", deep)) == (422, "FORMULA_DEPTH")
    assert refusal(lambda: api.submit("density-surface", surface(survey, cell_size=0.5))) == (422, "GRID_CELLS")
    assert refusal(lambda: api.submit("simulation", study(3_000_000))) == (422, "REPLICATES")


def test_queued_jobs_and_time(tight):
    jobs = [tight.client.submit("simulation", study(1_000_000)) for _ in range(2)]
    third = tight.http.post("/processes/simulation/execution", content=json.dumps({"inputs": study(10)}), headers=ASYNC)
    assert third.status_code == 429 and "TRANSECTA_MAX_QUEUED_JOBS" in third.text
    for job in jobs:
        with pytest.raises(JobFailed, match="TRANSECTA_MAX_JOB_SECONDS") as failure:
            job.wait()
        assert failure.value.codes == ["past-limit"]


def test_memory_and_the_worker_is_replaced(request):
    crowded = study(200)
    crowded["scenarios"][0]["population"]["size"] = 5_000_000
    with start_service(request, "embedded", max_job_megabytes=500) as service:
        with pytest.raises(JobFailed, match="TRANSECTA_MAX_JOB_MEGABYTES"):
            service.client.run("simulation", crowded)
        survey = service.client.upload_survey(flat_file(), **UNITS)["id"]
        assert service.client.run("abundance", {"survey": survey, "detection": STRIP}).summary["detection"]["n"] == 96
