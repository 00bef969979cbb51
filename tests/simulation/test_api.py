"""Simulations and survey designs through the service."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from rasterio.io import MemoryFile
from rasterio.transform import Affine

from benchmarks.studies.documented import request_inputs
from tests.support.notices import codes
from tests.support.simulation import park_file
from transecta.client import ServiceError
from transecta.examples import example_files, example_request
from transecta.simulation import Study
from transecta_workers.inputs.scenario import resolve_scenarios
from transecta_workers.processes.simulation import SimulationInputs

SQUARE = {
    "region": {"bounds": [0, 0, 1, 1], "edges": "wrap"},
    "population": {"process": "uniform", "size": 510},
    "design": {"type": "line", "count": 10},
    "detection": {"key": "half-normal", "scale": 0.01, "truncation": 0.0195},
}
FIELD = SQUARE | {"detection": {"scale": 60, "truncation": 120}}


def shapes(job, output):
    return np.array([shapely.geometry.shape(feature["geometry"]) for feature in job.features(output)["features"]])


def assert_carried(job, earlier):
    assert earlier.summary["warnings"]
    for text in earlier.summary["warnings"]:
        assert sum(warning.endswith(text) for warning in job.summary["warnings"]) == 1


def upload_replicate(api, job):
    inspected = job.summary["inspected"]
    files = {name: (f"{name}.csv", job.download(output)) for name, output in inspected["files"].items()}
    return api.upload_survey(**files, **inspected["options"])["id"]


@pytest.fixture
def park(api):
    return {"layer": api.upload_layer(park_file())["id"], "stratum": "block"}


def test_a_crossed_study_in_pieces_gives_the_librarys_numbers_and_every_replicate(api):
    vary = {"design.count": [5, 10], "analysis": {"true": "known", "fitted": {"candidates": [{"key": "half-normal"}]}}}
    inputs = {
        "scenarios": [SQUARE],
        "vary": vary,
        "replicates": 4000,
        "seed": 5,
        "inspect": {"scenario": 3, "replicate": 3210},
    }
    job = api.run("simulation", inputs)
    study = Study(resolve_scenarios(SimulationInputs(**inputs).scenarios, None), replicates=4000, seed=5)
    assert study.pieces > 1
    scenarios = job.summary["scenarios"]
    assert [one["name"] for one in scenarios] == [
        "count 5, true",
        "count 5, fitted",
        "count 10, true",
        "count 10, fitted",
    ]
    assert scenarios[3]["labels"] == {"design.count": "10", "analysis": "fitted"}
    means = [one.estimators["conventional"].mean for one in study.run().scenarios]
    assert [one["estimators"]["conventional"]["mean"] for one in scenarios] == means

    replicates = pd.read_csv(io.BytesIO(job.download("replicates", "csv")))
    assert replicates.groupby("scenario")["estimate"].mean().tolist() == pytest.approx(means, rel=1e-12)
    (row,) = replicates.query("scenario == 3 and replicate == 3210").itertuples()
    assert job.summary["inspected"]["estimates"]["conventional"]["upper"] == pytest.approx(row.upper, rel=1e-12)
    assert (len(shapes(job, "replicate_animals")), len(shapes(job, "replicate_sightings"))) == (510, row.detections)
    assert job.table("performance")["design.count"].astype(int).tolist() == [5, 5, 10, 10]
    assert job.download("estimates_plot", "png").startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "design", [{"type": "zigzag", "effort": 70_000}, {"type": "point", "spacing": 300, "angle": 15}]
)
def test_a_replicate_in_a_real_region_can_be_uploaded_and_gives_its_own_estimate(api, park, design):
    scenario = FIELD | {
        "region": park | {"edges": "plus"},
        "population": {"process": "clusters", "size": 800, "parents": 50, "spread": 300, "group_size": {"mean": 3}},
        "design": design,
        "detection": {"scale": 45, "truncation": 120, "size_coefficient": 0.1},
        "analysis": {"candidates": [{"key": "half-normal", "covariates": ["size"]}, {"key": "hazard-rate"}]},
    }
    job = api.run("simulation", {"scenarios": [scenario], "replicates": 1, "seed": 1, "inspect": {"replicate": 77}})
    inspected = job.summary["inspected"]
    request = inspected["request"]
    again = api.run(request["process"], request["inputs"] | {"survey": upload_replicate(api, job)}).summary
    assert again["individuals"]["total"]["abundance"] == pytest.approx(inspected["estimates"]["conventional"], rel=1e-4)
    assert again["groups"]["total"]["abundance"] == pytest.approx(inspected["estimates"]["groups"], rel=1e-4)
    assert set(again["individuals"]["strata"]) == {"Lake", "Hill"}
    assert shapely.box(34.99, -2.01, 35.1, -1.95).contains(shapely.multipoints(shapes(job, "replicate_animals")))


def test_a_survey_and_the_surface_fitted_to_it_can_be_the_setting(api, park):
    eastward = {"process": "gradient", "size": 2000, "centre": 1, "sd": 0.4}
    source = FIELD | {"region": park, "population": eastward, "design": {"type": "line", "spacing": 500}}
    survey = upload_replicate(api, api.run("simulation", {"scenarios": [source], "replicates": 1, "seed": 1}))
    detection = {"truncation": 120, "candidates": [{"key": "half-normal"}]}
    fitted = api.run(
        "density-surface", {"survey": survey, "detection": detection, "segments": {"length": 500}, "formula": "x"}
    )
    scenario = FIELD | {
        "region": {"survey": survey},
        "population": {"process": "surface", "job": fitted.id, "fixed_size": False},
        "design": {"type": "uploaded", "survey": survey},
    }
    job = api.run("simulation", {"scenarios": [scenario], "replicates": 200, "seed": 1})
    (result,), grid = job.summary["scenarios"], fitted.table("grid")
    assert result["true_abundance"] == pytest.approx(grid["abundance"].sum(), rel=1e-3)
    assert result["mean_detections"] == pytest.approx(fitted.summary["detection"]["n"], rel=0.05)
    longitude = shapely.get_x(shapes(job, "replicate_animals")).mean()
    centres = shapely.get_x(shapely.centroid(shapes(fitted, "grid")))
    assert longitude == pytest.approx(np.average(centres, weights=grid["abundance"]), abs=0.002)
    assert longitude > centres.mean() + 0.01
    assert_carried(job, fitted)


def test_a_raster_and_a_laid_design_can_be_the_setting(api, park):
    with MemoryFile() as memory:
        place = {"crs": "EPSG:4326", "transform": Affine(0.05, 0, 34.98, 0, -0.2, -1.9)}
        with memory.open(driver="GTiff", width=3, height=1, count=1, dtype="float32", **place) as raster:
            raster.write(np.array([[[0, 1, 1]]], "float32"))
        layer = api.upload_layer(("habitat.tif", memory.read()))["id"]
    laid = api.run(
        "survey-design", {"region": park, "design": {"type": "line", "count": 20}, "truncation": 120, "replicates": 2}
    )
    scenario = FIELD | {"region": park, "design": {"type": "uploaded", "job": laid.id}}
    vary = {"population": [{"process": "surface", "layer": layer, "size": 300}]}
    job = api.run("simulation", {"scenarios": [scenario], "vary": vary, "replicates": 5})
    assert job.summary["scenarios"][0]["mean_effort"] == pytest.approx(laid.summary["total"]["effort"]["value"])
    assert job.summary["scenarios"][0]["mean_transects"] == 20
    assert shapely.get_x(shapes(job, "replicate_animals")).min() >= 35.03 - 1e-7
    assert_carried(job, laid)


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"vary": {"population": [{"process": "inhibition", "size": 2000, "min_distance": 0.025}]}}, "room for 1,018"),
        (
            {"vary": {"design.count": [5, 26], "design.placement": ["non-overlapping"]}},
            r"scenarios\.1\.design.*room for 25",
        ),
        ({"replicates": 3_000_000}, "TRANSECTA_MAX_REPLICATES"),
        (
            {"vary": {name: list(range(1, 200)) for name in ("seed", "design.count", "population.size")}},
            "MAX_SCENARIOS",
        ),
        ({"vary": {"design.cuont": [1, 2]}}, r"scenarios\.1\.design\.cuont"),
        ({"vary": {"design.count.x": [1, 2]}}, "no field 'design.count.x'"),
        ({"vary": {"design.count": 5}}, "list of values"),
        ({"vary": {"region": [{"layer": "absent"}]}}, "absent"),
        ({"inspect": {"scenario": 1}}, "no scenario 1"),
    ],
)
def test_an_impossible_study_is_refused_at_once_with_the_reason(api, inputs, reason):
    with pytest.raises(ServiceError, match=reason) as refusal:
        api.submit("simulation", {"scenarios": [SQUARE]} | inputs)
    assert 400 <= refusal.value.status < 500


def test_the_documented_study_has_every_published_setting_and_is_within_the_limits():
    inputs = request_inputs("afonso")
    study = Study(resolve_scenarios(inputs.scenarios, None), replicates=inputs.replicates, seed=inputs.seed)
    assert len({one.scenario.name for one in study.experiments}) == 6 * (7 + 8 + 2 * (5 + 4))
    assert SimulationInputs.model_validate_json(inputs.model_dump_json()).model_dump() == inputs.model_dump()


def test_a_design_comes_as_geojson_and_gpx_with_true_lengths(api, park):
    design = {"type": "line", "spacing": 400, "strata": {"Hill": {"count": 12, "angle": 90}}}
    job = api.run("survey-design", {"region": park, "design": design, "truncation": 50, "seed": 1, "replicates": 200})
    lines, summary = shapes(job, "transects"), job.summary
    on_the_globe = sum(pyproj.Geod(ellps="WGS84").geometry_length(line) for line in lines)
    assert summary["total"]["effort"]["value"] == pytest.approx(on_the_globe, rel=1e-4)
    assert summary["strata"]["Lake"]["coverage"]["mean"] == pytest.approx(0.25, abs=0.01)
    assert summary["strata"]["Hill"]["spacing"] == pytest.approx(4500 / 12, rel=0.01)
    gpx = ElementTree.fromstring(job.download("transects", "gpx"))
    assert [name.text for name in gpx.findall("{*}trk/{*}name")] == [str(at + 1) for at in range(len(lines))]
    assert len(gpx.findall(".//{*}trkseg")) == shapely.get_num_geometries(lines).sum() > len(lines)
    assert job.table("coverage")["coverage_probability"].between(0, 1).all()
    assert job.download("coverage_map", "png").startswith(b"\x89PNG")


def test_a_pilot_sets_the_effort_for_a_target_cv(api, park):
    options = example_request("survey-design")["uploads"]["pilot"]["options"]
    survey = api.upload_survey(("pilot.csv", example_files("survey-design")["pilot.csv"]), **options)["id"]
    inputs = {"region": park, "design": {"type": "zigzag"}, "truncation": 50, "target_cv": 0.2, "replicates": 50}
    detection = {"truncation": 130, "candidates": [{"key": "half-normal"}]}
    cv = api.run("abundance", {"survey": survey, "detection": detection}).summary["individuals"]["total"]["density"][
        "cv"
    ]
    fitted = api.run("survey-design", inputs | {"pilot": {"survey": survey, "detection": detection}}).summary
    assert fitted["precision"]["required_effort"] == pytest.approx(30_000 * (cv / 0.2) ** 2)
    assert fitted["total"]["effort"]["mean"] == pytest.approx(fitted["precision"]["required_effort"], rel=0.02)

    short = api.run(
        "survey-design", inputs | {"pilot": {"survey": survey}, "design": {"type": "line", "effort": 30_000}}
    ).summary
    assert short["precision"]["required_effort"] == pytest.approx(3 / 0.2**2 * 30_000 / 27)
    assert "effort-short" in codes(short)
    boxed = api.run("survey-design", inputs | {"pilot": {"survey": survey}, "region": {"bounds": [0, 0, 9000, 9000]}})
    assert ["region-unit-assumed" in codes(one) for one in (boxed.summary, short)] == [True, False]
    with pytest.raises(ServiceError, match="pilot of the same kind"):
        api.submit("survey-design", inputs | {"pilot": {"survey": survey}, "design": {"type": "point"}})
    with pytest.raises(ServiceError, match="needs a `pilot`"):
        api.submit("survey-design", inputs)
