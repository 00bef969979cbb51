"""Keys, workspaces, publishing, and the guards of a service without keys. test_roles.py goes through every route."""

import io
import re

import openpyxl
import pytest
from owslib.ogcapi.processes import Processes
from owslib.util import Authentication
from sqlalchemy import select

from tests.support.samples import DETECTION, STRIP, UNITS, flat_file, mapped_survey, study, surface, upload_mapped
from tests.support.service import start_service
from transecta.client import Client, ServiceError
from transecta_models.schema import api_keys

PORTAL = "https://portal.example"


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture(scope="module")
def keyed(request, mode):
    with start_service(request, mode, cors_origins=PORTAL, root_path="/surveys-api", sync_seconds=0.001) as service:
        service.ours, service.theirs = service.make_key("forest"), service.make_key("sea")
        service.api = Client(service.url, key=service.ours)
        service.survey = upload_mapped(service.api)
        service.layer = service.api.upload_layer(mapped_survey()[2])["id"]
        service.job = service.api.run("density-surface", surface(service.survey))
        yield service


def test_no_id_inside_a_job_reaches_another_workspace(keyed):
    other = Client(keyed.url, key=keyed.make_key("moor"))
    own, borrowed = upload_mapped(other), study(10)
    borrowed["scenarios"][0] |= {"region": {"layer": other.upload_layer(mapped_survey()[2])["id"]}}
    borrowed["scenarios"][0] |= {"population": {"process": "surface", "job": keyed.job.id, "size": 100}}
    for process, inputs in (
        ("abundance", {"survey": keyed.survey, "detection": STRIP}),
        ("abundance", {"survey": {"href": f"{keyed.url}/surveys-api/surveys/{keyed.survey}"}, "detection": STRIP}),
        ("density-surface", surface(own) | {"grid": {"region": keyed.layer}}),
        ("simulation", borrowed),
    ):
        with pytest.raises(ServiceError) as refused:
            other.submit(process, inputs)
        assert refused.value.codes == ["reference-unknown"]


def test_a_file_that_is_kept_for_its_owner_is_given_to_nobody_else(keyed):
    address, part = f"/jobs/{keyed.job.id}/results/segments.gpkg", {"Range": "bytes=0-5"}
    assert keyed.http.get(address, headers=part | bearer(keyed.ours)).content == b"SQLite"
    for method in ("GET", "HEAD"):
        assert keyed.http.request(method, address, headers=part | bearer(keyed.theirs)).status_code == 404
        assert keyed.http.request(method, address, headers=part).status_code == 401


def test_owslib_with_a_password_gets_the_results_of_a_job_that_outlasts_the_usual_wait(keyed):
    bounded = keyed.http.post("/processes/simulation/execution", json={"inputs": study(20)}, headers=bearer(keyed.ours))
    assert bounded.status_code == 201
    results = Processes(keyed.url, auth=Authentication("any", keyed.ours)).execute("simulation", study(20))
    assert results["summary"]["value"]["provenance"]["inputs"]["replicates"] == 20


def test_keys_are_made_and_revoked_on_the_command_line_and_stored_hashed(keyed):
    key = keyed.command("keys", "create", "--workspace", "forest", "--name", "GIS desk").stdout.strip()
    assert keyed.http.get(f"/surveys/{keyed.survey}", auth=("anyone", key)).status_code == 200
    with keyed.backend.database.reading() as connection:
        assert key[-30:] not in str(connection.execute(select(api_keys)).all())
    (line,) = [line for line in keyed.command("keys", "list").stdout.splitlines() if "GIS desk" in line]
    assert keyed.command("keys", "revoke", line.split()[0]).returncode == 0
    refused = keyed.http.get("/collections", headers=bearer(key))
    assert refused.status_code == 401
    assert refused.headers.get_list("WWW-Authenticate") == ['Basic realm="Transecta"', 'Bearer realm="Transecta"']
    assert key not in (keyed.folder / "log").read_text()


def test_a_published_result_is_readable_without_its_sightings(keyed):
    job, own = keyed.api.run("density-surface", surface(keyed.survey)), bearer(keyed.ours)
    job.label(name="Nests", notes="One is by the old mill.")
    assert keyed.http.put(f"/jobs/{job.id}/publication", headers=own).json()["published"]
    results = keyed.http.get(f"/jobs/{job.id}/results").json()
    assert results["summary"]["value"] == job.summary and "grid" in results
    assert keyed.http.get(results["grid"]["href"]).json()["features"] == job.features("grid")["features"]
    assert [one["id"] for one in keyed.http.get("/collections").json()["collections"]] == [f"{job.id}-grid"]

    assert "segments" in job.outputs and "segments" not in results
    for headers in ({}, bearer(keyed.theirs)):
        for path in (
            f"/jobs/{job.id}/results/segments",
            f"/collections/{job.id}-segments/items",
            f"/collections/{keyed.survey}-sightings",
            f"/surveys/{keyed.survey}/distances",
            f"/runs/comparison?jobIDs={job.id}",
        ):
            assert keyed.http.get(path, headers=headers).status_code in (401, 404)
        assert keyed.http.delete(f"/jobs/{job.id}", headers=headers).status_code in (401, 404)
        assert keyed.http.patch(f"/jobs/{job.id}", headers=headers, json={}).status_code in (401, 404)
        assert not {"name", "notes"} & keyed.http.get(f"/jobs/{job.id}", headers=headers).json().keys()
    drawing = f"/jobs/{job.id}/results/density_map?f=svg"
    assert "Sightings" in keyed.http.get(drawing, headers=own).text and "Sightings" not in keyed.http.get(drawing).text

    keyed.http.delete(f"/jobs/{job.id}/publication", headers=own)
    assert keyed.http.get(f"/jobs/{job.id}/results").status_code == 401


def test_a_published_estimate_does_not_say_which_transects_had_animals(keyed):
    job = keyed.api.run("abundance", {"survey": keyed.survey, "detection": DETECTION})
    keyed.http.put(f"/jobs/{job.id}/publication", headers=bearer(keyed.ours))
    public = keyed.http.get(f"/jobs/{job.id}/outputs").json()
    assert job.outputs.keys() - public.keys() == {"transects", "sightings", "survey_map"}
    assert "Density on each transect" not in keyed.http.get(public["report"]["href"]).text
    own, shown = (
        set(openpyxl.load_workbook(io.BytesIO(content)).sheetnames)
        for content in (job.download("tables"), keyed.http.get(public["tables"]["href"]).content)
    )
    assert own - shown == {"Transects", "Sightings"}
    job.dismiss()


def test_cors_is_for_the_listed_origins(keyed):
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization,prefer"}
    assert keyed.http.options("/surveys", headers={"Origin": PORTAL} | asking).status_code == 200
    assert keyed.http.get("/jobs", headers={"Origin": PORTAL}).headers["Access-Control-Allow-Origin"] == PORTAL
    assert "Access-Control-Allow-Origin" not in keyed.http.get("/", headers={"Origin": "https://other.example"}).headers


@pytest.mark.parametrize("prefix", ["", "/surveys-api"])
def test_links_are_right_behind_a_proxy_that_strips_its_prefix_or_not(keyed, prefix):
    proxied = bearer(keyed.ours) | {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "agency.example"}
    for path in ("/", f"/jobs/{keyed.job.id}/results", f"/collections/{keyed.job.id}-grid/items?limit=1", "/surveys"):
        links = re.findall(r'"href":"([^"]+)"', keyed.http.get(prefix + path, headers=proxied).text)
        assert links and all(re.match(r"https://agency\.example/surveys-api/(?!surveys-api)", link) for link in links)
    assert keyed.http.get(f"{prefix}/static/leaflet/leaflet.js").status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.rebound.example"},
        {"Origin": "https://other.example"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"X-Forwarded-For": "192.0.2.7"},
    ],
)
def test_without_keys_foreign_requests_are_refused(embedded, headers):
    assert embedded.http.get("/surveys", headers=headers).status_code == 403
    assert (
        embedded.http.post(
            "/surveys", headers=headers, files={"observations": flat_file()}, data=UNITS | {"units": ""}
        ).status_code
        == 403
    )


def test_without_keys_the_service_listens_on_loopback_only(embedded):
    refused = embedded.command("serve", "--host", "0.0.0.0", "--port", 0, timeout=120)
    assert refused.returncode == 1 and "transecta keys create" in refused.stderr
    assert embedded.http.get("/surveys", headers={"Origin": embedded.url}).status_code == 200
