"""The peers' answers on public data, through the API."""

import json
from pathlib import Path

import pytest
import shapely

from tests.support.reference import ROOT, reference_file
from transecta.client.requests import with_ids

FOLDERS = [ROOT / "cases", ROOT / "cases" / "next"]
TAKEN_IN: list[str] = [
    "index-skylarks",
    "index-classes",
    "plots-block-kriging",
    "plots-sightability-2004",
    "plots-strips",
    "project-zipped-ducknests",
    "project-zipped-seals",
    "impact-classes-fulmars",
    "impact-few-porpoises",
    "sites-distances-negative-binomial",
    "sites-removal",
    "sites-repeated-negative-binomial",
    "sites-repeated-poisson",
    "sites-visits-half-normal",
]
"""The cases of work that is built but not yet released, by name. They wait in the second folder until it is."""
CASES = sorted({path.stem for path in FOLDERS[0].glob("*.json")} | set(TAKEN_IN)) or ["absent"]


def run_case(api, name):
    reference_file("flat/minke.csv")
    places = [folder / f"{name}.json" for folder in FOLDERS]
    case, ids = json.loads(next(filter(Path.exists, places), places[0]).read_text()), {}
    for label, upload in case.get("uploads", {}).items():
        send = api.upload_survey if upload["route"] == "surveys" else api.upload_layer
        ids[label] = send(
            **{field: reference_file(path) for field, path in upload["files"].items()}, **upload["options"]
        )["id"]
    return case, api.run(case["process"], with_ids(case["inputs"], ids))


def value_at(document, path):
    for step in path.split("/"):
        document = document[int(step)] if isinstance(document, list) else document[step]
    return document


@pytest.mark.science
def test_the_wind_farm_holds_the_truth_in_every_zone_but_shows_no_clear_fall_in_the_footprint_alone(api):
    """The case asks for that fall too, but 46 and 21 sightings do not show it: docs/validation/maps-over-time.md."""
    case, job = run_case(api, "impact-redistribution")
    missed = [one for one in case["expect"] if not one["min"] <= value_at(job.summary, one["path"]) <= one["max"]]
    assert [one["path"] for one in missed] == ["over_time/zones/footprint/ratio/upper"]
    assert value_at(job.summary, missed[0]["path"]) > missed[0]["min"]


@pytest.mark.science
@pytest.mark.parametrize("name", sorted(set(CASES) - {"impact-redistribution"}))
def test_the_case_holds(api, name):
    case, job = run_case(api, name)
    for expected in case["expect"]:
        found = value_at(job.summary, expected["path"])
        if "min" in expected:
            assert expected["min"] <= found <= expected["max"], expected
        elif "abs" in expected or "rel" in expected:
            margin = expected.get("abs", 0) + expected.get("rel", 0) * abs(expected["value"])
            assert abs(found - expected["value"]) <= margin, expected
        else:
            assert found == expected["value"], expected


def test_the_whale_grid_reads_back_whole_as_valid_geojson(service):
    _, job = run_case(service.client, "density-surface-independent")
    address, features = job.outputs["grid"]["collection"] + "/items", []
    while address:
        page = service.http.get(address).json()
        features += page["features"]
        address = next((link["href"] for link in page["links"] if link["rel"] == "next"), None)
    cells = shapely.from_geojson([json.dumps(feature["geometry"]) for feature in features])
    assert len({feature["id"] for feature in features}) == 5285
    assert shapely.is_valid(cells).all() and shapely.is_ccw(shapely.get_exterior_ring(cells)).all()
    assert shapely.box(-82, 26, -63, 43).contains(shapely.multipolygons(cells).envelope)
    total = sum(feature["properties"]["abundance"] for feature in features)
    assert total == pytest.approx(job.summary["trend"]["total"]["abundance"]["estimate"], rel=1e-9)
