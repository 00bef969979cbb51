"""Every route for every role and for another workspace, an admin's keys, independent review, and the audit log."""

import csv
import io
import re

import pytest
from fastapi.routing import iter_route_contexts
from sqlalchemy import insert

from tests.support import rasters
from tests.support.provider import service_with_provider
from tests.support.samples import mapped_survey
from tests.support.scheme import DETECTION, analysis, append_year, upload_scheme
from transecta.client import Client, ServiceError
from transecta_models import keys
from transecta_models.schema import api_keys, now
from transecta_service.app import create_app
from transecta_service.rules import RULES

MAY = {
    "viewer": "read",
    "analyst": "read analyse comment",
    "reviewer": "read comment review publish audit",
    "admin": "read analyse comment review publish audit manage",
    "nobody": "",
    "anonymous": "",
    "read-only key of 1.1": "read",
    "read-write key of 1.1": "read analyse comment review publish audit",
}
ANALYSES = [analysis("abundance", "Density", each=None)]
FORMULA = '=HYPERLINK("x")\r\n,ü'


@pytest.fixture(scope="module")
def agency(request):
    """The workspace `forest` holds one of each thing, and nothing that is published."""
    with service_with_provider(request, "embedded") as service:
        api = service.client_of("analyst")
        survey = upload_scheme(api, 2020)
        programme = api.create_programme("Birds", survey, ANALYSES)
        edition = programme.start_edition().wait(timeout=120)
        with service.backend.database.writing() as connection:
            service.ids = {"keys": keys.create(connection, "forest")[0]}
        service.ids |= {"surveys": survey, "programmes": programme.id, "editions": edition.id}
        service.ids |= {"layers": api.upload_layer(rasters.geotiff(rasters.numbers()))["id"]}
        service.ids |= {"jobs": edition.describe()["runs"][0]["jobID"]}
        service.ids["collections"] = f"{api.upload_layer(mapped_survey()[2])['id']}-features"
        yield service


def key_of_an_earlier_release(service, read_only):
    key = f"tk_old_{read_only}"
    row = {"id": key, "workspace": "forest", "digest": keys.digest(key), "name": "", "read_only": read_only}
    with service.backend.database.writing() as connection:
        connection.execute(insert(api_keys).values(created=now(), **row))
    return {"Authorization": f"Bearer {key}"}


def ask(service, route, headers, id=None):
    """A sound request for the route, about the stored thing that its path calls for unless `id` names another."""
    method, path = route.split()
    kind = path.split("/")[1]
    parts = {"output": "estimates", "processID": "abundance", "field": "file" if kind == "layers" else "observations"}
    parts["tileMatrixSetId"] = "WebMercatorQuad"
    own = id or service.ids.get(kind, "1")
    address = re.sub(r"{(id|jobID|keyID|collectionId)}", own, path)
    address = re.sub(r"{(\w+)[^}]*}", lambda found: parts.get(found[1], "1"), address)
    body = {
        "POST /surveys/{id}/versions": {"reason": "Why", "corrections": [], "options": {"name": "Ours"}},
        "POST /programmes/{id}/versions": {"name": "Ours", "survey": "1", "analyses": ANALYSES, "reason": "Why"},
        "POST /editions/{id}/reviews": {"verdict": "comment", "text": "Why"},
    }.get(route, {"name": "Ours"} if method == "PATCH" else None)
    query = {
        "DELETE /editions/{id}/publication": "?reason=Why",
        "GET /runs/comparison": f"?jobIDs={service.ids['jobs']}",
    }
    return service.http.request(method, address + query.get(route, ""), json=body, headers=headers)


def test_every_route_has_a_rule_and_none_lets_a_reader_write(agency):
    routes = iter_route_contexts(create_app(agency.backend).routes)
    assert {f"{method} {one.path}" for one in routes for method in one.methods or ()} == set(RULES)
    lax = [route for route, rule in RULES.items() if rule in ("open", "published", "read")]
    assert [route for route in lax if not route.startswith("GET ")] == ["DELETE /session"]


@pytest.mark.parametrize("who", MAY)
def test_every_route_for_every_role(agency, who):
    if "key" in who:
        headers = key_of_an_earlier_release(agency, "only" in who)
    else:
        headers = {} if who == "anonymous" else agency.provider.bearer(who)
    for route, rule in RULES.items():
        if rule in ("open", "published"):
            continue
        if rule not in MAY[who].split():
            assert ask(agency, route, headers).status_code == (401 if who == "anonymous" else 403), route
        elif route.startswith("GET "):
            assert ask(agency, route, headers).status_code == 200, route
        else:  # It gets past the rule, and then finds nothing to change.
            assert ask(agency, route, headers, id="absent").status_code in (400, 404, 415, 422), route


def test_no_route_reaches_another_workspace(agency):
    outsider, viewer, own = (agency.provider.bearer(who) for who in ("outsider", "viewer", "admin"))
    before = agency.http.get("/audit", headers=own).json()
    for route in RULES:
        if re.search(r"{(id|jobID|keyID|collectionId)}|comparison", route):
            assert ask(agency, route, outsider).status_code == 404, route
            assert ask(agency, route, {}).status_code in (401, 404), route
            assert ask(agency, route, outsider | {"Transecta-Workspace": "forest"}).status_code in (403, 404), route
        elif route.startswith("GET ") and RULES[route] != "open":
            assert not any(id in ask(agency, route, outsider).text for id in agency.ids.values()), route
    for route in ("GET /jobs/{jobID}/results/{output}", "GET /editions/{id}", "GET /collections/{collectionId}/items"):
        assert ask(agency, route, viewer).status_code == 200
    assert agency.http.get("/audit", headers=own).json() == before
    assert agency.http.get("/audit", headers=outsider).json()["entries"] == []


def test_someone_in_two_workspaces_names_one_and_has_its_role(agency):
    both = agency.provider.bearer("both")
    found = agency.http.get("/session", headers=both).json()["workspaces"]
    assert [(one["id"], one["roles"]) for one in found] == [("forest", ["viewer"]), ("sea", ["analyst"])]
    assert agency.http.get("/surveys", headers=both).status_code == 400
    assert refusal(lambda: upload_scheme(agency.client_of("both", workspace="forest"), 2020)) == 403
    assert refusal(lambda: agency.client_of("both", workspace="sea").edition(agency.ids["editions"]).describe()) == 404


def refusal(act):
    with pytest.raises(ServiceError) as caught:
        act()
    return caught.value.status


def test_an_admin_cannot_approve_their_own_edition_unnoticed(agency):
    admin, api = agency.provider.bearer("admin"), agency.client_of("admin")
    asked = {"name": "The reviewer", "roles": ["reviewer", "analyst"]}
    made = agency.http.post("/keys", json=asked, headers=admin).json()
    assert agency.http.post("/keys", json=asked | {"roles": ["admin"]}, headers=admin).status_code == 422
    assert (
        made["key"] not in agency.http.get("/keys", headers=admin).text + agency.http.get("/audit", headers=admin).text
    )
    with_key = Client(agency.url, key=made["key"])
    edition = with_key.programme(agency.ids["programmes"]).start_edition().wait(timeout=120)
    assert refusal(lambda: agency.client_of("analyst").edition(edition.id).review("approve")) == 403

    api.edition(edition.id).review("approve")
    assert edition.describe()["events"][-1]["details"]["by_its_author"]
    agency.http.patch("/workspace", json={"independent_review": True}, headers=admin).raise_for_status()
    assert refusal(edition.publish) == 403
    assert refusal(lambda: edition.review("approve")) == 403
    assert refusal(lambda: api.edition(edition.id).review("approve")) == 403
    agency.client_of("namesake").edition(edition.id).review("approve")  # Another person, of the same name.

    agency.http.delete(f"/keys/{made['id']}", headers=admin).raise_for_status()
    assert refusal(edition.describe) == 401
    log = agency.http.get("/audit?limit=6", headers=admin).json()["entries"][::-1]
    assert [one["action"] for one in log] == ["create", "run", "approve", "change", "approve", "revoke"]
    assert [one["identity"].partition("#")[2] for one in log] == ["admin"] * 4 + ["namesake", "admin"]
    assert (log[1]["person"], log[1]["key"]) == ("The reviewer (a key made by The admin)", made["id"])


def test_the_audit_log_holds_every_act_once_and_nothing_that_was_refused(agency):
    api, analyst, reviewer = agency.client_of("analyst"), *map(agency.provider.bearer, ("analyst", "reviewer"))
    first = agency.http.get("/audit?limit=1", headers=reviewer).json()["entries"][0]["number"]

    def send(who, method, path, status=200, **body):
        assert agency.http.request(method, path, json=body or None, headers=who).status_code == status

    survey = upload_scheme(api, 2020)
    send(analyst, "PATCH", f"/surveys/{survey}", name=FORMULA)
    later = append_year(api, survey, 2021)["id"]
    send(analyst, "DELETE", f"/surveys/{survey}", 409)
    again, run = analyst | {"Idempotency-Key": "once"}, {"inputs": {"survey": later, "detection": DETECTION}}
    job, same = (agency.http.post("/processes/abundance/execution", json=run, headers=again) for _ in range(2))
    assert job.headers["Location"] == same.headers["Location"]
    send(analyst, "PATCH", job.headers["Location"], name="First try")
    send(reviewer, "PUT", f"{job.headers['Location']}/publication")
    send(analyst, "DELETE", job.headers["Location"], 403)
    send(reviewer, "DELETE", f"{job.headers['Location']}/publication")
    send(analyst, "DELETE", job.headers["Location"])
    programme = api.create_programme("Owls", later, ANALYSES)
    send(
        analyst,
        "POST",
        f"/programmes/{programme.id}/versions",
        201,
        name="Owls",
        survey=later,
        analyses=ANALYSES,
        reason="Why",
    )
    programme.start_edition()
    send(analyst, "DELETE", f"/programmes/{programme.id}", 204)
    send(analyst, "DELETE", f"/surveys/{later}", 204)
    edition = f"/editions/{agency.ids['editions']}"
    send(analyst, "POST", f"{edition}/reviews", 201, verdict="comment", text="Look at it")
    send(reviewer, "POST", f"{edition}/reviews", 201, verdict="approve")
    send(reviewer, "PUT", f"{edition}/publication")
    send(reviewer, "DELETE", f"{edition}/publication?reason=Wrong")

    log, address = [], "/audit?limit=7"
    while address:
        page = agency.http.get(address, headers=reviewer).json()
        log += page["entries"]
        address = next((link["href"] for link in page["links"] if link["rel"] == "next"), None)
    assert [f"{one['person'][4:]} {one['action']} {one['kind']}" for one in log[::-1] if one["number"] > first] == [
        *("analyst upload survey", "analyst change survey", "analyst change survey", "analyst run job"),
        *("analyst change job", "reviewer publish job", "reviewer withdraw job", "analyst delete job"),
        *("analyst create programme", "analyst change programme", "analyst run edition", "analyst delete edition"),
        *("analyst delete programme", "analyst delete survey", "analyst comment edition", "reviewer approve edition"),
        *("reviewer publish edition", "reviewer withdraw edition"),
    ]
    deleted = agency.http.get(f"/audit?action=delete&subject={later}&person=The analyst", headers=reviewer).json()
    assert [one["name"] for one in deleted["entries"]] == [FORMULA]

    exported = agency.http.get("/audit?f=csv", headers=reviewer).content
    rows = list(csv.DictReader(io.StringIO(exported.decode("utf-8-sig"), newline="")))
    assert [int(row["number"]) for row in rows] == [one["number"] for one in log]
    assert [row["name"] for row in rows if row["subject"] == later] == [f"'{FORMULA}"] * 2
    printed = agency.command("audit", "--workspace", "forest", "--limit", 1000).stdout.splitlines()
    assert [line.split("\t")[2] for line in printed] == [one["action"] for one in log]
