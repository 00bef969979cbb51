"""What HTTP and the OGC standards require of every route."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import rasters
from tests.support.samples import STRIP, UNITS, flat_file, mapped_survey, surface, upload_mapped
from tests.support.servers import until
from tests.support.service import Service

FEATURES = ("/", "/conformance", "/openapi.json", "/collections")
PLOT_CRS = "http://www.opengis.net/def/crs/OGC/0/Engineering2D"


@pytest.fixture(scope="module")
def known():
    """The routes of each shared service, so that its job is run once."""
    return {}


@pytest.fixture
def routes(service, known):
    """Each path of the definition, with its operations and an address at which it works."""
    if service.url not in known:
        survey, layer = (
            upload_mapped(service.client),
            service.client.upload_layer(rasters.geotiff(rasters.numbers()))["id"],
        )
        inputs = {name: value for name, value in surface(survey, cell_size=2000).items() if name != "survey"}
        analysis = {"name": "Map", "process": "density-surface", "inputs": inputs}
        programme = service.client.create_programme("Maps", survey, [analysis])
        edition = programme.start_edition().wait()
        edition.review("approve")
        edition.publish()
        job, own = edition.job("Map"), {"surveys": survey, "layers": layer}
        own |= {"programmes": programme.id, "editions": edition.id}
        ids = {"jobID": job.id, "collectionId": f"{job.id}-grid", "featureId": 1, "output": "grid"}
        ids |= {"processID": "density-surface", "name": "sightings.csv"}
        ids |= {"recordId": edition.id, "tileMatrixSetId": "WebMercatorQuad"}
        ids |= {"tileMatrix": 0, "tileRow": 0, "tileCol": 0}
        queries = {"/runs/comparison": f"?jobIDs={job.id}", "/base-map/coastlines": "?bbox=10,54,11,55"}
        known[service.url] = []
        for path, operations in service.http.get("/openapi.json").json()["paths"].items():
            if path.startswith(("/keys", "/session")) or "/latest/" in path:  # These need a sign-in, or only redirect.
                continue
            ids |= {"id": own.get(path.split("/")[1]), "field": "observations" if "surveys" in path else "file"}
            query = queries.get(path, "?limit=2" if path in ("/surveys", "/layers", "/runs") else "")
            known[service.url].append((path, operations, path.format(**ids) + query))
    return known[service.url]


def readable(routes):
    return [(path, operations["get"], address) for path, operations, address in routes if "get" in operations]


def with_parameter(address, parameter):
    return f"{address}{'&' if '?' in address else '?'}{parameter}"


def links_in(node):
    if isinstance(node, dict) and "rel" in node and isinstance(node.get("href"), str):
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from links_in(child)


def test_head_answers_as_get_does_and_links_hold_no_null(service, routes):
    links = []
    for address in [*(address for *_, address in readable(routes)), "/docs", "/static/app.js"]:
        got, head = service.http.get(address), service.http.head(address)
        assert (got.status_code, head.status_code, head.content) == (200, 200, b""), address
        is_dated = address == "/metrics" or re.fullmatch(r"/editions/\w+/\w+", address)  # It holds the time of asking.
        for name in ("content-type", "etag", *([] if is_dated else ["content-length"])):
            assert head.headers.get(name) == got.headers.get(name), address
        links += links_in(got.json() if got.headers["content-type"].endswith("json") else None)
    assert len(links) > 100
    assert [link for link in links if None in link.values() or "type" not in link] == []
    assert service.http.head("/jobs/unknown").status_code == 404


def test_allow_names_every_method_of_a_path(service, routes):
    for _, operations, address in [*routes, (None, ["get"], "/docs"), (None, ["get"], "/static/app.js")]:
        reply, expected = service.http.request("TRACE", address), {method.upper() for method in operations}
        assert reply.status_code == 405, address
        assert set(reply.headers["Allow"].split(", ")) == expected | ({"HEAD"} if "GET" in expected else set()), address


def test_an_unknown_parameter_is_refused_unless_a_release_took_it(service, routes):
    refusing = set()
    for path, operation, address in readable(routes):
        address = with_parameter(address, "colour=red")
        status = service.http.head(address).status_code
        assert status in (200, 400), path
        refusing |= {path} if status == 400 else set()
        if path in FEATURES or (path.startswith("/collections/") and "/map/" not in path):
            free_form = any(one["schema"].get("additionalProperties") for one in operation.get("parameters", ()))
            assert free_form == (status == 200), path
        strict = service.http.get(address, headers={"Prefer": "handling=strict"})
        assert (strict.status_code, strict.json()["errors"][0]["field"]) == (400, "colour"), path
    new = {"/runs", "/runs/comparison", "/surveys/{id}/distances", "/base-map", "/base-map/coastlines"}
    later = r"/(programmes|editions|workspace|audit|collections/catalogue)\b.*|.*/(versions|publication)"
    assert {path for path in refusing if not re.fullmatch(later, path)} == {"/collections/{collectionId}/items", *new}
    for page in ("/?f=html&utm_source=mail", "/docs?v=2", "/static/app.js?v=2"):
        assert service.http.get(page).status_code == 200
    assert service.http.get("/jobs?limit=1&status=failed", headers={"Prefer": "handling=strict"}).status_code == 200


def test_an_invalid_value_is_refused(service, routes):
    tried = 0
    for path, operation, address in readable(routes):
        for one in operation.get("parameters", ()):
            typed = one["schema"].get("type") in ("integer", "number", "boolean") or "enum" in one["schema"]
            if one["in"] == "query" and (typed or re.fullmatch("bbox.*|crs|datetime|filter", one["name"])):
                reply = service.http.get(with_parameter(address.partition("?bbox")[0], f"{one['name']}=[1]"))
                assert reply.status_code == 400, (path, one["name"])
                tried += 1
    assert tried > 25


def test_the_box_is_declared_as_the_standard_has_it(routes):
    boxes = [one for _, get, _ in readable(routes) for one in get.get("parameters", ()) if one["name"] == "bbox"]
    assert len(boxes) == 4
    for box in boxes:
        assert (box["style"], box["explode"], box["required"]) == ("form", False, False)
        assert [box["schema"][key] for key in ("type", "minItems", "maxItems")] == ["array", 4, 6]


def test_an_empty_box_is_ignored_where_no_box_applies(service, routes):
    (grid,) = [address for path, _, address in routes if path.endswith("{output}")]
    assert service.http.get(f"{grid}?f=csv&bbox=").status_code == 200
    assert service.http.get(f"{grid}?f=csv&bbox=0,0,1,1").status_code == 400


def test_a_box_also_matches_features_without_geometry(service):
    sightings, transects, region = mapped_survey()
    sightings = (sightings[0], sightings[1] + b"\nT3,12.5,,")
    survey = service.client.upload_survey(sightings, transects, region, **UNITS, crs="EPSG:4326")["id"]
    items = f"/collections/{survey}-sightings/items"
    for box in ("bbox=0,0,1,1", "bbox=179,0,-179,1", "bbox=0,0,-5,1,1,5", "bbox=0&bbox=0&bbox=1&bbox=1"):
        page = service.http.get(f"{items}?{box}&datetime=2016-12-31T23:59:60Z").json()
        assert page["numberMatched"] == 1 and page["features"][0]["geometry"] is None
    ids = [one["id"] for one in service.http.get(f"{items}?bbox=9,49,11,51").json()["features"]]
    assert ids == list(range(1, 152))


def test_plot_coordinates_are_never_announced_as_longitude_and_latitude(service):
    layer = service.client.upload_layer(("trees.csv", b"x,y,dbh\n250.5,310,20\n3,4,7\n"), crs="local")
    address = f"/collections/{layer['id']}-features"
    about = service.http.get(address).json()
    assert about["extent"]["spatial"] == {"bbox": [[3, 4, 250.5, 310]], "crs": PLOT_CRS}
    assert (about["crs"], about["storageCrs"]) == ([PLOT_CRS], PLOT_CRS)
    for path in ("items", "items/1"):
        reply = service.http.get(f"{address}/{path}")
        assert reply.headers["Content-Crs"] == f"<{PLOT_CRS}>" and "metres" in reply.json()["coordinates_note"]
    degrees = {"crs": "http://www.opengis.net/def/crs/OGC/1.3/CRS84"}
    assert service.http.get(f"{address}/items", params=degrees).status_code == 400


def test_preferences_count_on_every_line(service):
    request = {"inputs": {"survey": service.client.upload_survey(flat_file(), **UNITS)["id"], "detection": STRIP}}
    for lines, status in [
        (["handling=lenient", "respond-async"], 201),
        (["respond-async", 'Wait = "60"; why=not'], 200),
        (["wait=60", "wait=0"], 200),
        (['note="a, respond-async, b"'], 200),
    ]:
        headers = [("Prefer", line) for line in lines]
        assert service.http.post("/processes/abundance/execution", json=request, headers=headers).status_code == status


def test_a_service_that_stops_tells_those_who_wait_where_their_jobs_are(tmp_path):
    with ThreadPoolExecutor() as pool, Service(tmp_path, workers=0) as service:
        request = {"inputs": {"survey": service.client.upload_survey(flat_file(), **UNITS)["id"], "detection": STRIP}}
        replies = [
            pool.submit(service.http.post, "/processes/abundance/execution", json=request, headers=headers)
            for headers in ({"Prefer": "respond-sync"}, {})
        ]
        until(lambda: len(service.http.get("/jobs").json()["jobs"]) == 2)
        addresses = {f"{service.url}/jobs/{job['jobID']}" for job in service.http.get("/jobs").json()["jobs"]}
        service.stop()
        endless, bounded = (reply.result() for reply in replies)
    assert (endless.status_code, bounded.status_code) == (503, 201)
    assert {endless.headers["Location"], bounded.headers["Location"]} == addresses
    assert endless.headers["Location"] in endless.json()["detail"]
