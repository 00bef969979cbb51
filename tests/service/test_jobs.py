"""OGC API - Processes: execution modes, response forms, the job list and dismissal."""

import base64
import email
import hashlib
import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from tests.support.notices import summary, upload
from tests.support.samples import ASYNC, DETECTION, STRIP, UNITS, flat_file, study
from tests.support.servers import until
from transecta.client import JobFailed
from transecta.errors import Refusal
from transecta.readers import Source
from transecta_models import steps
from transecta_models.schema import now

EXECUTE = "/processes/abundance/execution"


@pytest.fixture
def inputs(api):
    return {"survey": api.upload_survey(flat_file(), **UNITS)["id"], "detection": STRIP}


def abundance(summary):
    return summary["individuals"]["total"]["abundance"]["estimate"]


def test_without_a_preference_the_reply_is_the_result(service, inputs):
    reply = service.http.post(
        EXECUTE, json={"inputs": inputs | {"detection": {"value": STRIP}}, "response": "document"}
    )
    summary = reply.json()["summary"]["value"]
    assert reply.status_code == 200 and abundance(summary) == pytest.approx(1000)
    assert summary["provenance"]["checksums"] == {
        inputs["survey"]: {"observations": hashlib.sha256(flat_file()[1]).hexdigest()}
    }
    assert service.http.get(reply.links["monitor"]["url"]).json()["status"] == "successful"
    for name, output in reply.json().items():
        assert name == "summary" or service.http.get(output["href"]).headers["Content-Type"].startswith(output["type"])


@pytest.mark.parametrize(
    ("done", "pieces", "clause"), [(2, 40, "; about 19 minutes left"), (1, 601, "; about 10 hours left"), (9, 10, "")]
)
def test_a_long_job_says_how_long_is_left(done, pieces, clause):
    assert steps.time_left(now() - timedelta(minutes=1), done, pieces) == clause


def test_an_asynchronous_job_reports_progress_and_can_be_cancelled(service, inputs):
    reply = service.http.post("/processes/simulation/execution", json={"inputs": study(1_000_000)}, headers=ASYNC)
    address = reply.headers["Location"]
    assert (reply.status_code, reply.headers["Preference-Applied"]) == (201, "respond-async")
    until(lambda: "pieces done" in service.http.get(address).json()["message"])
    early = service.http.get(f"{address}/results")
    assert early.status_code == 404 and early.json()["type"].endswith("result-not-ready")

    assert abundance(service.client.run("abundance", inputs).summary) == pytest.approx(1000)
    assert service.http.get(address).json()["status"] == "running", "the one worker let the small job go first"

    assert service.http.delete(address).json()["status"] == "dismissed"
    service.client.run("abundance", inputs)
    assert service.http.get(address).json()["status"] == "dismissed"
    assert service.http.get(f"{address}/results").status_code == 404


def test_waiting_is_bounded(service):
    reply = service.http.post(
        "/processes/simulation/execution", json={"inputs": study(1_000_000)}, headers={"Prefer": "wait=1"}
    )
    service.http.delete(reply.headers["Location"])
    assert reply.status_code == 201 and reply.json()["status"] in ("accepted", "running")


def test_raw_responses(embedded):
    inputs = {"survey": embedded.client.upload_survey(flat_file(), **UNITS)["id"], "detection": STRIP}

    def ask(outputs, response="raw"):
        return embedded.http.post(EXECUTE, json={"inputs": inputs, "outputs": outputs, "response": response})

    assert abundance(ask({"summary": {}}).json()) == pytest.approx(1000)
    assert ask({"estimates": {"format": {"mediaType": "application/json"}}}).json()["rows"]
    linked = ask({"estimates": {"transmissionMode": "reference"}})
    assert linked.status_code == 204 and "estimate" in embedded.http.get(linked.links["item"]["url"]).text

    mixed = ask({"summary": {}, "estimates": {"transmissionMode": "reference"}})
    message = email.message_from_bytes(
        f"Content-Type: {mixed.headers['Content-Type']}\r\n\r\n".encode() + mixed.content
    )
    summary, estimates = message.get_payload()
    assert message.get_content_type() == "multipart/related"
    assert abundance(json.loads(summary.get_payload(decode=True))) == pytest.approx(1000)
    assert (estimates["Content-ID"], estimates.get_payload()) == ("<estimates>", "") and estimates["Content-Location"]

    inline = ask({"detection_plot": {"transmissionMode": "value"}}, "document").json()
    assert list(inline) == ["detection_plot"] and base64.b64decode(inline["detection_plot"]["value"])[1:4] == b"PNG"
    assert ask({"nothing": {}}).status_code == 422


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"survey": "unknown"}, "survey"),
        ({"detection": {"truncation": 100, "candidates": [{"key": "normal"}]}}, "detection.candidates.0.key"),
        ({"detection": STRIP | {"truncaton": 1}}, "detection.truncaton"),
        ({"confidence_level": 95}, "confidence_level"),
    ],
)
def test_bad_inputs_are_refused_before_anything_is_queued(service, inputs, change, field):
    newest = service.http.get("/jobs", params={"limit": 1}).json()["jobs"]
    reply = service.http.post(EXECUTE, json={"inputs": inputs | change})
    assert reply.status_code == 422 and field in [one["field"] for one in reply.json()["errors"]]
    assert [job["jobID"] for job in service.http.get("/jobs", params={"limit": 1}).json()["jobs"]] == [
        job["jobID"] for job in newest
    ]


def test_a_job_that_cannot_be_computed_fails_with_a_reason(service):
    rows = b"Sample.Label,Effort,distance\n1,1,0\n2,1,0\n3,1,0"
    survey = service.client.upload_survey(("zeros.csv", rows), **UNITS)["id"]
    job = service.client.submit("abundance", {"survey": survey, "detection": DETECTION})
    with pytest.raises(JobFailed) as failure:
        job.wait()
    reply = service.http.get(f"/jobs/{job.id}/results")
    assert reply.status_code == 422 and reply.json()["detail"] == str(failure.value)
    assert "Traceback" not in reply.text and failure.value.problem == reply.json()
    (cause,), (notice,) = reply.json()["errors"], reply.json()["notices"]
    with pytest.raises(Refusal) as here:
        read = upload({"observations": Source("zeros.csv", rows)}, UNITS)["read"]
        summary("abundance", {"survey": "s", "detection": DETECTION}, s=read)
    assert notice == here.value.problems[0].document() and cause["message"] == here.value.problems[0].message
    assert failure.value.codes == [here.value.code]


def test_an_idempotency_key_makes_one_job_of_many_tries(service, inputs):
    headers = ASYNC | {"Idempotency-Key": uuid.uuid4().hex}
    with ThreadPoolExecutor(4) as pool:
        replies = list(
            pool.map(lambda _: service.http.post(EXECUTE, json={"inputs": inputs}, headers=headers), range(4))
        )
    assert len({reply.json()["jobID"] for reply in replies}) == 1
    assert (
        service.http.post(EXECUTE, json={"inputs": inputs | {"detection": DETECTION}}, headers=headers).status_code
        == 409
    )


def test_the_job_list_filters(service, inputs):
    job = service.client.run("abundance", inputs)
    created = job.status()["created"]

    def listed(**query):
        return job.id in [one["jobID"] for one in service.http.get("/jobs", params=query).json()["jobs"]]

    assert listed(processID="kriging,abundance", status=["failed", "successful"], type="process")
    assert listed(datetime=created) and listed(datetime=f"{created}/..") and listed(minDuration=0, maxDuration=3600)
    for query in ({"processID": "kriging"}, {"status": "failed"}, {"type": "wps"}, {"minDuration": 3600}):
        assert not listed(**query)
    assert not listed(datetime="../2020-01-01T00:00:00+02:00")
    assert service.http.get("/jobs", params={"datetime": "yesterday"}).status_code == 400


def test_dismissing_a_finished_job_removes_its_results(service, inputs):
    job = service.client.run("abundance", inputs)
    job.dismiss()
    assert job.status()["status"] == "dismissed"
    assert service.http.get(f"/jobs/{job.id}/results/estimates").status_code == 404


@pytest.mark.parametrize(
    ("path", "kind"),
    [("/jobs/x%00", "no-such-job"), ("/jobs/x/results", "no-such-job"), ("/processes/x", "no-such-process")],
)
def test_unknown_things_have_the_standards_problem_types(service, path, kind):
    reply = service.http.get(path)
    assert (reply.status_code, reply.json()["type"]) == (
        404,
        f"http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/{kind}",
    )
