"""Surveys and layers: storing, describing, refusing and deleting."""

import hashlib
import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.samples import STRIP, UNITS, flat_file, mapped_survey, study, upload_mapped
from transecta.client import ServiceError


def post(service, file, key=None, **form):
    headers = {"Idempotency-Key": key} if key else {}
    return service.http.post(
        "/surveys", files={"observations": file}, data={"options": json.dumps(UNITS), **form}, headers=headers
    )


def stored(service):
    return len(service.http.get("/surveys", params={"limit": 10_000}).json()["surveys"])


def test_a_survey_is_described_and_its_original_comes_back(service):
    name, content = 'zäh"lung\r\n.csv', flat_file()[1]
    reply = post(service, (name, content))
    survey = reply.json()
    assert reply.status_code == 201 and service.http.get(reply.headers["Location"]).json() == survey
    assert (survey["n_strata"], survey["n_transects"], survey["n_sightings"]) == (1, 12, 96)
    assert (survey["effort"], survey["area"], survey["columns"]["transect"]) == (24, 50, "Sample.Label")
    assert sum(survey["distances"]["counts"]) == 96
    assert survey["files"][0]["sha256"] == hashlib.sha256(content).hexdigest()
    original = service.http.get(f"/surveys/{survey['id']}/files/observations")
    assert original.content == content and original.headers["Content-Disposition"].count('"') == 2


def test_bad_input_names_file_row_and_column_and_stores_nothing(service):
    name, content = flat_file()
    before = stored(service)
    reply = post(service, (name, content + b'\n"North",50,3,2,far\n"North",50,3,2,-4'))
    assert (reply.status_code, reply.headers["Content-Type"]) == (422, "application/problem+json")
    assert {(one["file"], one["row"], one["column"]) for one in reply.json()["errors"]} == {
        (name, 98, "distance"),
        (name, 99, "distance"),
    }
    assert stored(service) == before


def test_a_dry_run_stores_nothing(service):
    before = stored(service)
    described = service.client.upload_survey(flat_file(), dry_run=True, **UNITS)
    assert (described["id"], described["n_sightings"], stored(service)) == (None, 96, before)


@pytest.mark.parametrize(
    ("form", "field"),
    [
        ({"regoin": "x"}, "regoin"),
        ({"region": "region.zip"}, "region"),
        ({"options": "{units"}, "options"),
        ({"options": '{"transect_type": "line"}'}, "units.distance"),
        ({"options": json.dumps(UNITS | {"unit": "m"})}, "options.unit"),
    ],
)
def test_nothing_in_a_form_is_ignored(embedded, form, field):
    reply = post(embedded, flat_file(), **form)
    assert reply.status_code in (400, 422) and reply.json()["errors"][0]["field"] == field


def test_an_idempotency_key_makes_one_survey_of_many_tries(service):
    key, before = uuid.uuid4().hex, stored(service)
    with ThreadPoolExecutor(4) as pool:
        ids = set(pool.map(lambda _: post(service, flat_file(), key).json()["id"], range(4)))
    assert (len(ids), stored(service)) == (1, before + 1)
    assert post(service, flat_file("South"), key).status_code == 409


def test_lists_are_paged_newest_first(service):
    ids = [service.client.upload_layer(mapped_survey()[2], name=f"a\0{n}")["id"] for n in range(3)]
    first = service.http.get("/layers", params={"limit": 2}).json()
    second = service.http.get(next(link["href"] for link in first["links"] if link["rel"] == "next")).json()
    assert [layer["id"] for layer in first["layers"] + second["layers"][:1]] == ids[::-1]


def test_an_upload_stays_while_a_job_needs_it_and_results_outlive_it(service):
    api, survey = service.client, upload_mapped(service.client)
    done = api.run("abundance", {"survey": survey, "detection": STRIP})
    blockers = [api.submit("simulation", study(1_000_000))]
    long = {"survey": survey, "detection": STRIP, "bootstrap": {"replicates": 100_000}}
    blockers.append(api.submit("abundance", long))
    refused = service.http.delete(f"/surveys/{survey}")
    for job in blockers:
        job.dismiss()
    assert refused.status_code == 409 and blockers[1].id in refused.json()["detail"]
    assert service.http.delete(f"/surveys/{survey}").status_code == 204
    assert service.http.get(f"/surveys/{survey}").status_code == 404
    assert service.http.get(f"/collections/{survey}-sightings").status_code == 404
    assert b"<svg" in done.download("report") or b"<img" in done.download("report")
    with pytest.raises(ServiceError) as error:
        api.submit("abundance", long)
    assert error.value.codes == ["reference-unknown"]


def test_a_preview_shows_the_columns_before_units_are_known(embedded):
    preview = embedded.http.post("/previews", files={"file": flat_file()}).json()
    assert preview["headers"] == ["Region.Label", "Area", "Sample.Label", "Effort", "distance"]
