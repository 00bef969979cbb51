"""Every process describes itself, and its example gives every output that it offers."""

import io
import json

import jsonschema
import pytest
from PIL import Image

from tests.support.places import assert_places_withheld
from transecta.examples import write_example
from transecta_workers.processes import all_processes

PROCESSES = list(all_processes())
MAPPED = ("abundance", "density-surface", "survey-design", "plot-abundance")
"""Between them these store every kind of output and geometry, so they also run on PostGIS."""
SCIENCE = pytest.mark.science


def undescribed(schema, path):
    if isinstance(schema, list):
        return [name for item in schema for name in undescribed(item, path)]
    if not isinstance(schema, dict):
        return []
    fields = schema.get("properties", {})
    names = [f"{path}.{name}" for name, field in fields.items() if "description" not in field and "const" not in field]
    names += [name for key, field in fields.items() for name in undescribed(field, f"{path}.{key}")]
    return names + undescribed([schema.get(key) for key in ("items", "anyOf", "oneOf", "additionalProperties")], path)


@pytest.mark.parametrize("process", PROCESSES)
def test_every_input_is_described(embedded, process):
    inputs = embedded.http.get(f"/processes/{process}").json()["inputs"]
    assert undescribed({"properties": {name: one["schema"] for name, one in inputs.items()}}, process) == []
    assert {name for name, one in inputs.items() if one["x-common"]} == set(all_processes()[process].common)


@pytest.mark.parametrize("process", [pytest.param(one, marks=() if one in MAPPED else SCIENCE) for one in PROCESSES])
def test_the_example_runs_and_gives_the_same_numbers_again(service, mode, process, tmp_path):
    job = service.client.submit_request(write_example(process, tmp_path)).wait()
    summary, described = job.summary, service.http.get(f"/processes/{process}").json()
    jsonschema.validate(summary, described["outputs"]["summary"]["schema"])
    assert [notice["text"] for notice in summary["notices"]] == summary["warnings"]
    assert [notice for notice in summary["notices"] if notice["code"] == "general" or not notice["field"]] == []
    assert summary["methods"] and len(job.table("estimates")) > 0
    assert service.client.run(process, summary["provenance"]["inputs"]).summary == summary
    (run,) = service.client.compare([job])["runs"]
    assert run["estimate"]["value"]["estimate"] == job.table("estimates")["estimate"][0]

    for name, output in job.outputs.items():
        if output["kind"] == "features":
            assert (
                len({feature["geometry"]["type"] for feature in job.features(name)["features"] if feature["geometry"]})
                <= 1
            )
        if mode == "postgis":  # Files are made from the same stored bytes in both modes.
            continue
        if output["kind"] == "figure":
            assert Image.open(io.BytesIO(job.download(name))).width > 400
        elif name == "report" and process not in ("survey-design", "simulation"):  # Word draws every figure again.
            assert job.download(name)
        else:
            assert all(job.download(name, format) for format in output["formats"])
    if mode == "embedded":
        assert_places_withheld(service, job)


def test_the_service_offers_an_examples_files(embedded):
    request = embedded.http.get("/examples/density-surface").json()
    region = request["uploads"]["survey"]["files"]["region"]
    assert json.loads(embedded.http.get(f"/examples/density-surface/files/{region}").content)["features"]
    assert embedded.http.get("/examples/density-surface/files/other.csv").status_code == 404
